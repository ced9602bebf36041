//! Puts the new units into the assignments of a converted model.

use super::NamedUnit;
use super::changes::{Changes, Target, contexts};
use super::copy::Copier;
use crate::ifc::{IfcDerivedUnit, IfcDerivedUnitElement, IfcUnitAssignment};
use crate::units::UnitKind;
use crate::{Model, TypedView, View};
use foldhash::HashSet;
use stepfile::{Id, Result, Value};

/// The old units go too, unless something else refers to them.
pub(super) fn replace_units(model: &mut Model, changes: &Changes<'_>) -> Result<()> {
    let owners: Vec<_> = contexts(model)?
        .iter()
        .map(|context| (context.view.id(), context.assignment.map(|assignment| assignment.id()), context.inherits))
        .collect();
    let (mut done, mut replaced, mut copier) = (HashSet::default(), Vec::new(), Copier::default());
    for (owner, assignment, inherits) in owners {
        if assignment.is_some_and(|assignment| !done.insert(assignment)) {
            continue;
        }
        let mut members = assignment.map_or(Ok(Vec::new()), |assignment| members_of(model, assignment))?;
        for change in changes.iter() {
            let place = members.iter().position(|member| member.kind.as_ref() == Some(&change.kind));
            let old = place.and_then(|place| members[place].value.as_id());
            let new = match (&change.target, old) {
                (_, None) if inherits => continue,
                (Target::Unknown, _) | (Target::DerivedSi, None) => continue,
                (Target::Named(unit), _) => Some(unit.add_to(model)?),
                (Target::Copy(unit), _) => Some(copier.copy(*unit, model, &|view, _| Ok(view.instance().values()))?),
                (Target::DerivedSi, Some(old)) => add_in_si(model, old)?,
            };
            let of_this_kind = members.extract_if(.., |member| member.kind.as_ref() == Some(&change.kind));
            replaced.extend(of_this_kind.filter_map(|member| member.value.as_id()));
            if let Some(new) = new {
                members.insert(place.unwrap_or(members.len()), Member { value: new.into(), kind: None });
            }
        }
        let units: Value<'_> = members.into_iter().map(|member| member.value).collect();
        match assignment {
            _ if units.as_list().is_some_and(<[_]>::is_empty) => model.repoint(owner, "UnitsInContext", None)?,
            // The members that stay may be faulty, which is no reason to refuse the others.
            Some(assignment) => model.unchecked().set(assignment, 0, units)?,
            None => {
                let assignment = model.add(IfcUnitAssignment::NAME, [("Units", units)])?;
                model.set(owner, "UnitsInContext", assignment)?;
            }
        }
    }
    model.remove_if_unused(replaced)
}

struct Member {
    value: Value<'static>,
    /// `None` for a member that is to stay.
    kind: Option<UnitKind>,
}

fn members_of(model: &Model, assignment: Id) -> Result<Vec<Member>> {
    let values: Vec<Value<'_>> = model.get::<View<'_>>(assignment)?.required_in(IfcUnitAssignment::NAME, "Units")?;
    let member = |value: Value<'_>| {
        // A member that cannot be read stays as it is. If it might have mattered, that has been an error before.
        let kind = value.as_id().and_then(|id| UnitKind::of(model.view(id)?).ok());
        Member { value: value.into_owned(), kind }
    };
    Ok(values.into_iter().map(member).collect())
}

/// Adds a derived unit like `old` that is made of SI units. There is none if a part is of a user-defined kind; without
/// an assignment, the values are then read in SI too.
fn add_in_si(model: &mut Model, old: Id) -> Result<Option<Id>> {
    let old = model.get::<IfcDerivedUnit>(old)?;
    let (kind, mut parts) = (old.unit_type()?, Vec::new());
    for element in old.elements()? {
        let element = element?;
        let Some(unit) = NamedUnit::si(element.unit()?.unit_type()?.as_str()) else { return Ok(None) };
        parts.push((unit, element.value("Exponent")?.into_owned()));
    }
    let mut elements = Vec::new();
    for (unit, exponent) in parts {
        let unit = unit.add_to(model)?;
        elements.push(model.unchecked().add(IfcDerivedUnitElement::NAME, [unit.into(), exponent])?);
    }
    model.create::<IfcDerivedUnit>().elements(elements).unit_type(kind).build().map(Some)
}
