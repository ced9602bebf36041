//! The values that a path such as `Pset_WallCommon.FireRating` or `Layers./.*/.Width` leads to.

use super::Run;
use super::compare::Term;
use crate::ifc::IfcMonetaryUnit;
use crate::property::names_set;
use crate::{Property, PropertySet, PropertyValue, View};
use stepfile::{Diagnostic, Result, Severity, Value};

/// If the first terms of `path` match `name`, the remaining terms. Several words match a name that has dots in it, so
/// the path `Rev`, `1`, `Width` leaves `Width` after the name `Rev.1`.
fn after_name<'p>(path: &'p [Term], name: &str) -> Result<Option<&'p [Term]>> {
    let Some((first, rest)) = path.split_first() else { return Ok(None) };
    if first.matches(name)? {
        return Ok(Some(rest));
    }
    let mut remaining = name;
    for (position, term) in path.iter().enumerate() {
        let Term::Word(word) = term else { break };
        if remaining == word {
            return Ok(Some(&path[position + 1..]));
        }
        let Some(after) = remaining.strip_prefix(word.as_str()).and_then(|rest| rest.strip_prefix('.')) else { break };
        remaining = after;
    }
    Ok(None)
}

/// Like [`after_name`] for a set, which can also be named by its id or its entity.
fn after_set<'p>(path: &'p [Term], set: View<'_>, name: &str) -> Result<Option<&'p [Term]>> {
    match path.split_first() {
        Some((first, rest)) if first.text().is_some_and(|wanted| names_set(wanted, set, name)) => Ok(Some(rest)),
        _ => after_name(path, name),
    }
}

/// One of the three values of a range, by its key in JSON or by the name of its attribute.
pub(super) fn bound<'v, 'm>(value: &'v PropertyValue<'m>, name: &str) -> Option<&'v Value<'m>> {
    let PropertyValue::Bounded { lower, upper, set_point } = value else { return None };
    match name {
        "lower" | "LowerBoundValue" => Some(lower),
        "upper" | "UpperBoundValue" => Some(upper),
        "set_point" | "SetPointValue" => Some(set_point),
        _ => None,
    }
}

/// The values that a comparison sees. A range, a table, a reference or a complex property is compared as its text.
pub(super) fn comparable<'m>(value: &PropertyValue<'m>) -> Vec<Value<'m>> {
    match value.values() {
        [] => vec![Some(value.to_string()).filter(|text| !text.is_empty()).into()],
        values => values.to_vec(),
    }
}

impl<'m> Run<'m, '_> {
    /// The sets of `object` that the start of `path` names.
    pub(super) fn sets(&mut self, object: View<'m>, path: &[Term]) -> Result<Vec<PropertySet<'m>>> {
        let index = self.properties.get_or_insert_with(|| self.model.property_index(self.found));
        // The filter cannot fail, so it lets a set pass if matching its name fails. The loop below returns that error.
        let sets =
            index.all_sets_where(object, |set, name| !matches!(after_set(path, set, name), Ok(None)), self.found);
        for set in &sets {
            after_set(path, set.view(), set.name())?;
        }
        Ok(sets)
    }

    /// The values of all properties of `object` that `path` leads to.
    pub(super) fn property_values(&mut self, object: View<'m>, path: &[Term]) -> Result<Vec<Value<'m>>> {
        let mut values = Vec::new();
        for set in self.sets(object, path)? {
            if let Some(rest) = after_set(path, set.view(), set.name())? {
                self.collect(object, set.properties(), rest, &mut values)?;
            }
        }
        Ok(values)
    }

    fn collect(
        &mut self,
        object: View<'m>,
        members: &[Property<'m>],
        path: &[Term],
        values: &mut Vec<Value<'m>>,
    ) -> Result<()> {
        for member in members {
            let rest = match path.split_first() {
                Some((Term::Word(id), rest)) if id.starts_with('#') && *id == member.view().id().to_string() => {
                    Some(rest)
                }
                _ => after_name(path, member.name())?,
            };
            match (rest, member.value()) {
                (Some([]), _) => values.extend(comparable(&self.value_of(object, member)?)),
                (Some([Term::Word(name)]), PropertyValue::Bounded { .. }) => {
                    values.extend(bound(&self.value_of(object, member)?, name).cloned())
                }
                (Some(rest), _) => self.collect(object, member.members(), rest, values)?,
                (None, _) => {}
            }
        }
        Ok(())
    }

    /// The value of a property in the project's units, which are those of a query's numbers.
    pub(super) fn value_of(&mut self, object: View<'m>, property: &Property<'m>) -> Result<PropertyValue<'m>> {
        if !self.needs_units {
            return Ok(property.value().clone());
        }
        let error = match property.value_in_project_units(object) {
            Ok(value) => return Ok(value.into_owned()),
            Err(error) => error,
        };
        // Where the project has no comparable unit, the file's number is the only one there is. An amount in another
        // currency than the project's, however, would compare wrongly.
        let is_money = property.unit()?.is_some_and(|unit| unit.is::<IfcMonetaryUnit>());
        let has_no_target =
            |cause: &&Diagnostic| cause.code() == "missing-unit" || cause.code() == "not-supported" && !is_money;
        let Some(cause) = error.diagnostic().filter(has_no_target) else { return Err(error) };
        if self.unconverted.insert(cause.id()) {
            let message = format!("{}, so numbers in this unit are compared as they are written", cause.message());
            let warning = Diagnostic::new(Severity::Warning, cause.code(), message).with_span(cause.span());
            self.found.push(self.model.document().locate(warning.with_id(cause.id())));
        }
        Ok(property.value().clone())
    }
}
