//! Removal that leaves a sound model.

use crate::{Model, View};
use foldhash::HashSet;
use std::collections::VecDeque;
use stepfile::{Error, Id, Result, Value};
use stepfile_express::{Attribute, Type};

/// References from something that only describes its target. They keep nothing alive, and their holder
/// goes when it has nothing left to describe.
pub(crate) const ANNOTATIONS: [(&str, &str); 13] = [
    ("IfcStyledItem", "Item"),
    ("IfcPresentationLayerAssignment", "AssignedItems"),
    ("IfcShapeAspect", "PartOfProductDefinitionShape"),
    ("IfcIndexedColourMap", "MappedTo"),
    ("IfcIndexedTextureMap", "MappedTo"),
    ("IfcTextureMap", "MappedTo"),
    ("IfcMaterialDefinitionRepresentation", "RepresentedMaterial"),
    ("IfcMaterialProperties", "Material"),
    ("IfcMaterialClassificationRelationship", "ClassifiedMaterial"),
    ("IfcProfileProperties", "ProfileDefinition"),
    ("IfcExternalReferenceRelationship", "RelatedResourceObjects"),
    ("IfcResourceApprovalRelationship", "RelatedResourceObjects"),
    ("IfcResourceConstraintRelationship", "RelatedResourceObjects"),
];

/// Objects that exist only on a host: the relationship, its attribute for the host, and that for them.
const FEATURES: [(&str, &str, &str); 4] = [
    ("IfcRelVoidsElement", "RelatingBuildingElement", "RelatedOpeningElement"),
    ("IfcRelProjectsElement", "RelatingElement", "RelatedFeatureElement"),
    ("IfcRelAdheresToElement", "RelatingElement", "RelatedSurfaceFeatures"),
    ("IfcRelConnectsPortToElement", "RelatedElement", "RelatingPort"),
];

/// With more users than this, a resource is taken to be in use without looking at each.
const SURELY_USED: usize = 32;

pub(crate) fn is_annotation(holder: View<'_>, attribute: Attribute<'_>) -> bool {
    // Unlike the others, these are referred to themselves, by their texture map.
    let indices = [("IfcTextureCoordinateIndices", "TexCoordsOf")];
    ANNOTATIONS.iter().chain(&indices).any(|(entity, name)| attribute.name() == *name && holder.is_a(entity))
}

#[derive(Default)]
struct Removal {
    doomed: HashSet<Id>,
    queue: VecDeque<Id>,
    /// Holders that cannot do without what has gone, with the reason. They may yet go themselves.
    broken: Vec<(Id, String)>,
    /// Placements that have lost their product but still place others.
    idle_placements: Vec<Id>,
}

impl Removal {
    fn doom(&mut self, id: Id) {
        self.queue.extend(self.doomed.insert(id).then_some(id));
    }
}

impl Model {
    /// Removes an instance, and gives the ids of all that went, in ascending order.
    ///
    /// It is taken out of lists and optional attributes. With it go the relationships that it leaves empty,
    /// its openings and ports, and the property sets, geometry and other resources that only it used. Its
    /// parts, its contents and its type stay.
    ///
    /// ```
    /// # use stepfile_ifc::{Model, ifc::*};
    /// # let mut model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
    /// let wall = model.all::<IfcWall>().next().unwrap().id();
    /// assert!(model.remove(wall)?.len() > 1);
    /// assert!(model.document().dangling_references().is_empty());
    /// # Ok::<(), stepfile_ifc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If something that stays cannot do without it.
    pub fn remove(&mut self, id: impl Into<Id>) -> Result<Vec<Id>> {
        self.remove_all([id.into()])
    }

    /// Like [`remove`](Self::remove), for several instances that may need each other.
    pub fn remove_all(&mut self, ids: impl IntoIterator<Item = Id>) -> Result<Vec<Id>> {
        let mut removal = Removal::default();
        ids.into_iter().for_each(|id| removal.doom(id));
        self.transaction(|model| {
            loop {
                while let Some(id) = removal.queue.pop_front() {
                    model.remove_one(id, &mut removal)?;
                }
                let Some(placement) = removal.idle_placements.pop() else { break };
                if !removal.doomed.contains(&placement) && model.bypass_placement(placement)? {
                    removal.doom(placement);
                }
            }
            if let Some((_, reason)) = removal.broken.iter().find(|(holder, _)| !removal.doomed.contains(holder)) {
                return Err(Error::refused(reason));
            }
            let mut removed: Vec<_> = removal.doomed.iter().copied().collect();
            removed.sort_unstable();
            Ok(removed)
        })
    }

    fn remove_one(&mut self, id: Id, removal: &mut Removal) -> Result<()> {
        let view = self.view_named(id, "")?;
        let (mut used, is_product) = (Vec::new(), view.is_a("IfcProduct"));
        view.instance().for_each_reference(|_, target| used.push(target));
        if is_product {
            let mut features = Vec::new();
            for (relation, host, feature) in FEATURES {
                features.extend(view.across(relation, host, feature).unwrap_or_default());
            }
            let nested = crate::relation::Relation::NESTS.children_of(view).unwrap_or_default();
            features
                .into_iter()
                .chain(nested.into_iter().filter(|it| it.is_a("IfcPort")))
                .for_each(|it| removal.doom(it.id()));
        }
        let holders: Vec<_> =
            self.document.referrers(id).map(|referrer| (referrer.id(), referrer.position())).collect();
        for (holder, position) in holders {
            if !removal.doomed.contains(&holder) {
                self.release_holder(holder, position, id, removal)?;
            }
        }
        self.document.remove(id)?;
        for target in used.into_iter().filter_map(|target| self.view(target)) {
            if is_unused_resource(target) {
                removal.doom(target.id());
            } else if is_product && must_place_a_product(target) {
                removal.idle_placements.push(target.id());
            }
        }
        Ok(())
    }

    /// Decides what becomes of `holder` when `gone` leaves its attribute at `position`.
    fn release_holder(&mut self, holder: Id, position: usize, gone: Id, removal: &mut Removal) -> Result<()> {
        let schema = self.schema_source();
        let view = self.view_named(holder, "")?;
        let Some(attribute) = view.attribute_at(position) else {
            let reason = format!(
                "{gone} cannot be removed: {view} uses it, and without its schema there is no telling whether it needs it"
            );
            removal.broken.push((holder, reason));
            return Ok(());
        };
        let annotates = is_annotation(view, attribute);
        let expendable = annotates || view.is_a("IfcRelationship") || view.is_a("IfcResourceLevelRelationship");
        // The same attribute, borrowed from the schema alone, so that the document can change.
        let Some(attribute) =
            schema.entity(attribute.declared_by().name()).and_then(|it| it.attribute(attribute.name()))
        else {
            return Ok(());
        };
        let may_be_unset = attribute.is_optional() && !annotates && attribute.name() != "PlacementRelTo";
        let copes = match attribute.ty().resolved() {
            Type::Aggregate(list) if !matches!(list.element().resolved(), Type::Aggregate(_)) => {
                match self.document.remove_reference(holder, position, gone) {
                    Ok(0) if may_be_unset => self.document.set(holder, position, Value::Null).map(|()| true)?,
                    Ok(left) => left >= list.min(),
                    Err(_) => may_be_unset,
                }
            }
            _ => match view.instance().param(position).map(|param| without(param.value(), gone)) {
                Some(Value::Null) | None => may_be_unset,
                Some(rest) => self.check("", attribute, &rest).is_ok(),
            },
        };
        if !copes && expendable {
            removal.doom(holder);
        } else if !copes {
            let (view, gone) = (self.view_named(holder, "")?, self.view_named(gone, "")?);
            removal.broken.push((holder, format!("{gone} cannot be removed: {view} needs it in {}", attribute.name())));
        }
        Ok(())
    }
}

fn without(value: Value<'_>, gone: Id) -> Value<'_> {
    match value {
        Value::Ref(id) if id == gone => Value::Null,
        Value::Typed(name, inner) => Value::Typed(name, Box::new(without(*inner, gone))),
        Value::List(items) => {
            items.into_iter().filter(|item| item.as_id() != Some(gone)).map(|item| without(item, gone)).collect()
        }
        other => other,
    }
}

fn is_unused_resource(view: View<'_>) -> bool {
    if view.model().document().referrer_count(view.id()) > SURELY_USED {
        return false;
    }
    // Objects stand for themselves, contexts belong to the project, and of an unknown type nothing is known.
    let is_resource =
        view.declarations().next().is_some() && !view.is_a("IfcRoot") && !view.is_a("IfcRepresentationContext");
    (is_resource || view.is_a("IfcPropertySetDefinition"))
        && view.referrers().all(|(holder, attribute)| attribute.is_some_and(|it| is_annotation(holder, it)))
}

/// IFC2X3 allows no placement without a product.
fn must_place_a_product(view: View<'_>) -> bool {
    let required =
        view.declaration().and_then(|entity| entity.inverse("PlacesObject")).is_some_and(|inverse| inverse.min() > 0);
    required && view.used_by("IfcProduct", "ObjectPlacement").is_empty()
}
