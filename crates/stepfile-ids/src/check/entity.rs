//! The entity facet, and the partOf facet, which looks for an entity among an element's parents.

use super::facts::{Facts, Finding};
use super::problem::{Problem, Read};
use crate::ifc2x3;
use crate::limits::PARENTS;
use crate::specification::{EntityFacet, Relation};
use crate::wording::{brief, listed};
use foldhash::HashSet;
use std::borrow::Cow;
use stepfile_ifc::ifc::IfcObjectDefinition;
use stepfile_ifc::stepfile::Severity;
use stepfile_ifc::{Model, Release, Value, View};

const USER_DEFINED: &str = "USERDEFINED";

/// The further names that an instance of this entity can have in this model.
pub(super) fn kinds_of(model: &Model, entity: &str) -> &'static [&'static str] {
    if model.release() == Some(Release::Ifc2x3) { ifc2x3::kinds_of(entity) } else { &[] }
}

/// The names of an instance's own entity, in upper case. A complex instance has one for each of its most specific parts.
fn own_names(view: View<'_>) -> Vec<Cow<'_, str>> {
    let (instance, schema) = (view.instance(), view.model().schema());
    if !instance.is_complex() {
        return vec![instance.type_name()];
    }
    let parts = || instance.parts().filter_map(|(name, _)| schema.entity(&name));
    let supertypes: HashSet<_> = parts().flat_map(|part| part.supertypes()).map(|general| general.index()).collect();
    parts().filter(|part| !supertypes.contains(&part.index())).map(|part| part.name().to_uppercase().into()).collect()
}

/// The item in the PredefinedType attribute itself. Hundreds of entities declare it, so no typed view can read it.
fn item(view: View<'_>) -> Read<Option<Cow<'_, str>>> {
    let Some(attribute) = view.declaration().and_then(|entity| entity.attribute("PredefinedType")) else {
        return Ok(None);
    };
    Ok(if let Some(Value::Enum(item)) = view.get(attribute.name())? { Some(item) } else { None })
}

impl<'m> Facts<'_, 'm> {
    /// Whether `view` is of the entity, and if so, whether it has the predefined type.
    pub(super) fn find_entity(&self, view: View<'m>, facet: &EntityFacet) -> Read<Finding> {
        let mut is_named = false;
        for name in own_names(view) {
            let may_be_kind = || kinds_of(self.indexes.model, &name).iter().any(|kind| facet.name.accepts_text(kind));
            is_named = is_named
                || facet.name.accepts_text(&name)
                || (may_be_kind() && self.kind(view)?.is_some_and(|kind| facet.name.accepts_text(kind)));
        }
        Ok(match &facet.predefined_type {
            _ if !is_named => Finding::ABSENT,
            Some(wanted) => Finding::present(self.predefined_types(view)?.iter().any(|own| wanted.accepts_text(own))),
            None => Finding::present(true),
        })
    }

    pub(super) fn describe_entity(&self, view: View<'m>, facet: &EntityFacet) -> Read<String> {
        let name = self.kind(view)?.map_or_else(|| brief(&view.instance().type_name()), str::to_owned);
        if facet.predefined_type.is_none() || self.find_entity(view, facet)? == Finding::ABSENT {
            return Ok(name);
        }
        Ok(match self.predefined_types(view)?.first() {
            Some(own) => format!("{name} of predefined type {}", brief(own)),
            None => format!("{name} without a predefined type"),
        })
    }

    /// The name that a general element of IFC2X3 has by its type object.
    fn kind(&self, view: View<'m>) -> Read<Option<&'static str>> {
        let kinds = kinds_of(self.indexes.model, &view.instance().type_name());
        let Some(type_object) = (if kinds.is_empty() { None } else { self.indexes.type_object(view)? }) else {
            return Ok(None);
        };
        let name = type_object.instance().type_name();
        Ok(kinds.iter().copied().find(|&kind| name.strip_suffix("TYPE") == Some(kind)))
    }

    /// Its predefined type. One that the user defined matches both its own text and `USERDEFINED`.
    fn predefined_types(&self, view: View<'m>) -> Read<Vec<Cow<'m, str>>> {
        let Some(object) = view.cast::<IfcObjectDefinition>() else { return Ok(Vec::from_iter(item(view)?)) };
        let type_object = self.indexes.type_object(view)?;
        let effective = object.predefined_type_under(type_object.and_then(|type_object| type_object.cast()))?;
        let inherited = type_object.map(item).transpose()?.flatten().filter(|item| item != "NOTDEFINED");
        let deciding = if inherited.is_some() { inherited } else { item(view)? };
        Ok(effective.into_iter().chain(deciding.filter(|item| item == USER_DEFINED)).collect())
    }

    pub(super) fn find_parent(&self, facet: &EntityFacet, relation: Option<Relation>) -> Read<Finding> {
        let (parents, matched) = self.parents_up_to(facet, relation)?;
        Ok(if parents.is_empty() { Finding::ABSENT } else { Finding::present(matched) })
    }

    pub(super) fn describe_parents(&self, facet: &EntityFacet, relation: Option<Relation>) -> Read<String> {
        let (parents, matched) = self.parents_up_to(facet, relation)?;
        let relevant = &parents[if matched { parents.len() - 1 } else { 0 }..];
        let describe = |&parent: &View<'m>| Ok(format!("{} {}", self.describe_entity(parent, facet)?, parent.id()));
        let shown = relevant.iter().map(describe).collect::<Read<Vec<_>>>()?;
        Ok(if shown.is_empty() { "none".into() } else { listed(shown, "and") })
    }

    /// The element's parents and theirs, nearest first, up to the first that matches; and whether one does.
    fn parents_up_to(&self, facet: &EntityFacet, relation: Option<Relation>) -> Read<(Vec<View<'m>>, bool)> {
        let followed =
            self.indexes.parents.iter().filter(|(kind, _)| relation.is_none_or(|relation| relation == *kind));
        let (mut parents, mut seen, mut steps) = (Vec::new(), HashSet::from_iter([self.element]), 0);
        let (mut child, mut climbed) = (self.element, 0);
        loop {
            for parent in followed.clone().flat_map(|(_, links)| links.of(child)) {
                let parent = parent?;
                steps += 1;
                if steps > PARENTS {
                    let message = format!("{} has more than the limit of {PARENTS} parents", self.element);
                    return Err(Problem::at(self.element, Severity::Error, "limit-exceeded", message));
                }
                if seen.insert(parent) {
                    parents.push(parent);
                    if self.find_entity(parent, facet)?.matched {
                        return Ok((parents, true));
                    }
                }
            }
            let Some(&next) = parents.get(climbed) else { return Ok((parents, false)) };
            (child, climbed) = (next, climbed + 1);
        }
    }
}
