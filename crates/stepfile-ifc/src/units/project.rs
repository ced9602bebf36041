//! The units that a project assigns, and which project's units hold for an instance.

use super::definition::view_of;
use super::{Unit, UnitDefinition, UnitKind};
use crate::ifc::{IfcObjectDefinition, IfcProject, IfcRelDeclares, IfcUnitAssignment};
use crate::relation::Relation;
use crate::{TypedView, View};
use stepfile::Result;

/// From a member of nested complex properties to its set, the set's type and an object, few steps are needed. This
/// limit also ends a cycle.
const MOST_STEPS_TO_AN_OBJECT: usize = 16;

/// The UnitType that goes with a measure; `None` for ratios, counts and whatever else has no unit.
pub(crate) fn unit_type(measure: &str) -> Option<String> {
    let measure = measure.to_ascii_uppercase();
    let kind = match measure.strip_prefix("IFC")?.strip_suffix("MEASURE")? {
        "RATIO" | "POSITIVERATIO" | "NORMALISEDRATIO" | "COUNT" | "NUMERIC" | "DESCRIPTIVE" | "PH" => return None,
        "POSITIVELENGTH" | "NONNEGATIVELENGTH" => "LENGTH",
        "POSITIVEPLANEANGLE" => "PLANEANGLE",
        "THERMALCONDUCTIVITY" => "THERMALCONDUCTANCE",
        "SECTIONALAREAINTEGRAL" => "SECTIONAREAINTEGRAL",
        other => other,
    };
    Some(format!("{kind}UNIT"))
}

/// The project that an instance belongs to. In a file with several projects, that is the one above the instance in the
/// spatial structure, or above the first object that uses it. An instance that no project reaches gets the first.
pub(crate) fn owning_project(view: View<'_>) -> Result<Option<IfcProject<'_>>> {
    if let Some(project) = view.cast() {
        return Ok(Some(project));
    }
    let mut projects = view.model().all::<IfcProject>();
    let first = projects.next();
    Ok(if projects.next().is_some() { enclosing_project(view)?.or(first) } else { first })
}

fn enclosing_project(mut view: View<'_>) -> Result<Option<IfcProject<'_>>> {
    for _ in 0..MOST_STEPS_TO_AN_OBJECT {
        if let Some(object) = view.cast::<IfcObjectDefinition>() {
            let root = object.enclosing()?.last().map_or(view, |root| root.view());
            if let Some(project) = root.cast() {
                return Ok(Some(project));
            }
        }
        match first_user(view)? {
            Some(user) => view = user,
            None => break,
        }
    }
    Ok(None)
}

/// One step towards a project: from a property to its set, from a set or a type to an object that it defines, or from
/// a type to the project that declares it.
fn first_user(view: View<'_>) -> Result<Option<View<'_>>> {
    for (referrer, attribute) in view.referrers() {
        let defines = |relation: &Relation| {
            referrer.is_a(relation.entity) && attribute.is_some_and(|attribute| attribute.name() == relation.parent)
        };
        if let Some(relation) = [Relation::DEFINES, Relation::TYPES, Relation::MATERIALS].into_iter().find(defines) {
            return referrer.field("", relation.children)?.and_then(|objects| objects.targets().next()).transpose();
        } else if let Some(declaration) = referrer.cast::<IfcRelDeclares>() {
            let context = declaration.relating_context()?.view();
            if context != view {
                return Ok(Some(context));
            }
        } else if !view.is::<IfcObjectDefinition>() {
            return Ok(Some(referrer));
        }
    }
    Ok(None)
}

/// Each member of a unit assignment, in file order.
fn members<'m>(assignment: Option<IfcUnitAssignment<'m>>) -> Result<impl Iterator<Item = Result<View<'m>>>> {
    let units = assignment.map(|assignment| assignment.units()).transpose()?;
    Ok(units.into_iter().flatten().map(|unit| unit.map(view_of)))
}

/// All the units that a project assigns, in file order, or the first error. A faulty file may repeat a kind.
pub(crate) fn assigned_units(project: IfcProject<'_>) -> Result<Vec<UnitDefinition<'_>>> {
    members(project.units_in_context()?)?.map(|unit| UnitDefinition::read(unit?)).collect()
}

/// The project's one unit of the wanted kind.
pub(super) fn assigned_unit<'m>(
    project: Option<IfcProject<'m>>,
    is_wanted: impl Fn(&UnitKind) -> bool,
) -> Result<Option<UnitDefinition<'m>>> {
    unit_in(project.map_or(Ok(None), |project| project.units_in_context())?, is_wanted)
}

/// The one unit of the wanted kind in a unit assignment.
pub(super) fn unit_in<'m>(
    assignment: Option<IfcUnitAssignment<'m>>,
    is_wanted: impl Fn(&UnitKind) -> bool,
) -> Result<Option<UnitDefinition<'m>>> {
    let (mut found, mut unreadable) = (None::<UnitDefinition<'m>>, None);
    for member in members(assignment)? {
        match member.and_then(|unit| Ok((unit, UnitKind::of(unit)?))) {
            Ok((view, kind)) if is_wanted(&kind) => {
                let unit = UnitDefinition::read(view)?;
                if !found.get_or_insert_with(|| unit.clone()).is_same_as(&unit) {
                    return Err(view.fault("bad-unit", format!("the project has two different {kind} units")));
                }
            }
            Ok(_) => {}
            Err(error) => unreadable = unreadable.or(Some(error)),
        }
    }
    match (found, unreadable) {
        (None, Some(error)) => Err(error),
        // A project has one unit of each kind. Once that is found, an unreadable member is of another kind.
        (found, _) => Ok(found),
    }
}

/// Whether a number of this unit type needs no unit: an angle without one is in radians or steradians.
pub(super) fn is_angle(unit_type: &str) -> bool {
    matches!(unit_type, "PLANEANGLEUNIT" | "SOLIDANGLEUNIT")
}

/// The size of the project's unit for a measure; `None` if the project assigns none.
pub(super) fn size_for(project: Option<IfcProject<'_>>, measure: &str) -> Result<Option<Unit>> {
    let Some(wanted) = unit_type(measure) else { return Ok(Some(Unit::SI)) };
    match assigned_unit(project, |kind| matches!(kind, UnitKind::Standard(name) if *name == wanted))? {
        Some(unit) => unit.size().map_or_else(|| Unit::of(unit.view()), Ok).map(Some),
        None => Ok(is_angle(&wanted).then_some(Unit::SI)),
    }
}

pub(super) fn missing(measure: &str) -> String {
    format!("the project gives no unit for {}", measure.escape_debug())
}

/// The unit of `measure` in the project that `view` belongs to.
pub(crate) fn unit_at(view: View<'_>, measure: &str) -> Result<Unit> {
    size_for(owning_project(view)?, measure)?.ok_or_else(|| view.fault("missing-unit", missing(measure)))
}
