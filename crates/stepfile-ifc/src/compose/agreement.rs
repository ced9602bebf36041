//! What models must agree on to be merged: their schema, their units and their place on the map.
//!
//! What cannot be read is not known to agree, so it leads to a refusal too.

use super::inputs::{Inputs, Place, Source, numbered};
use crate::diff::first_difference;
use crate::graph::Node;
use crate::ifc::{IfcCoordinateOperation, IfcProject, IfcProjectLibrary, IfcSite};
use crate::release::bare_name;
use crate::site::MapConversion;
use crate::units::{UnitDefinition, UnitKind, assigned_units};
use crate::{Model, TypedView};
use foldhash::{HashMap, HashSet};
use stepfile::{Error, Id, Result};

/// Exporters round conversion factors and directions differently.
const TOLERANCE: f64 = 1e-6;

/// Checks that there is a model, and that all have the same schema.
pub(super) fn check_schemas(models: &[&Model]) -> Result<()> {
    if models.is_empty() {
        return Err(Error::refused("there is no model to merge"));
    }
    let schemas = |model: &Model| {
        let names = model.document().header().schemas().into_iter();
        let name = |name| match model.release().filter(|release| release.is_named(name)) {
            Some(release) => release.schema_name().to_owned(),
            None => bare_name(name).escape_debug().to_string(),
        };
        names.map(name).collect::<Vec<_>>().join(", ")
    };
    for (source, model) in numbered(models).skip(1) {
        let (first, own, document) = (schemas(models[0]), schemas(model), model.document());
        if first != own || model.schema().name() != models[0].schema().name() {
            return Err(Source::FIRST.conflict(source, format!("their schemas differ, {first} and {own}")));
        }
        if document.anchors().next().is_some() || document.external_references().next().is_some() {
            return Err(Source::FIRST.conflict(source, "only the first may have an ANCHOR or a REFERENCE section"));
        }
    }
    Ok(())
}

/// The unit that a project uses for one kind of measure.
#[derive(Clone)]
enum UnitInUse<'m> {
    Assigned(UnitDefinition<'m>),
    /// The project assigns none, so its geometry is read in the SI unit of this name.
    Unset(&'static str),
}

impl UnitInUse<'_> {
    fn agrees_with(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Assigned(first), Self::Assigned(second)) => first.is_same_as(second),
            (Self::Assigned(unit), Self::Unset(_)) | (Self::Unset(_), Self::Assigned(unit)) => {
                unit.size().is_some_and(|size| (size.factor() - 1.0).abs() <= TOLERANCE)
            }
            (Self::Unset(_), Self::Unset(_)) => true,
        }
    }

    fn describe(&self) -> String {
        match self {
            Self::Unset(name) => format!("unset ({name})"),
            Self::Assigned(unit) => match (unit.name(), unit.size()) {
                (Some(name), _) => name.to_lowercase().escape_debug().to_string(),
                (None, Some(size)) => format!("{} of the SI unit", size.factor()),
                (None, None) => unit.view().to_string(),
            },
        }
    }
}

/// The units of each project. A model without a project is usually a library, and then that has the units.
pub(super) fn units_of(model: &Model) -> Result<Vec<Vec<UnitDefinition<'_>>>> {
    if model.project().is_some() {
        return model.all().map(assigned_units).collect();
    }
    let assignments = model.all::<IfcProjectLibrary>().filter_map(|library| library.units_in_context().transpose());
    assignments
        .map(|assignment| assignment?.targets("Units")?.into_iter().map(UnitDefinition::read).collect())
        .collect()
}

/// Whether every model has one project, and all have the same unit assignment, value for value. Their units then
/// agree whatever they mean.
fn have_identical_units(inputs: &Inputs<'_>) -> bool {
    let mut contents = inputs.iter().map(|(source, graph)| {
        let [project] = graph.model.all::<IfcProject>().collect::<Vec<_>>()[..] else { return None };
        // Dropping an error here makes the answer `false`, and the caller then returns an error of its own.
        Some(inputs.content(source.place_of(project.units_in_context().ok()??.view())))
    });
    let first = contents.next().flatten();
    first.is_some() && contents.all(|content| content == first)
}

/// Checks that the units agree. Returns the first unit of each kind, which the merged project must have.
pub(super) fn common_units(inputs: &Inputs<'_>) -> Result<Vec<Place>> {
    let (mut known, mut assigned_kinds, mut common) = (HashMap::default(), HashSet::default(), Vec::new());
    for (source, graph) in inputs.iter() {
        let assignments = match units_of(graph.model) {
            Ok(assignments) => assignments,
            // All dangling references have the same fingerprint, so with one of those, identical proves nothing.
            Err(error) if !is_dangling(&error) && have_identical_units(inputs) => return Ok(Vec::new()),
            Err(error) => return Err(source.unreadable("its units", &error)),
        };
        for units in assignments {
            let new_kinds = units.iter().filter(|unit| assigned_kinds.insert(unit.kind().clone()));
            common.extend(new_kinds.map(|unit| source.place_of(unit.view())));
            let in_use = with_unset_units(units);
            for (kind, unit) in &in_use {
                // A faulty project may have two units of one kind. Another model must then agree with both.
                let earlier: &[(Source, UnitInUse<'_>)] = known.get(kind).map_or(&[], Vec::as_slice);
                if let Some((first_source, first)) = earlier.iter().find(|(_, first)| !first.agrees_with(unit)) {
                    if have_identical_units(inputs) {
                        return Ok(Vec::new());
                    }
                    let cause = format!("their {kind} units differ, {} and {}", first.describe(), unit.describe());
                    return Err(first_source.conflict(source, cause));
                }
            }
            for (kind, unit) in in_use {
                // Two units that differ are enough to refuse any other.
                let earlier: &mut Vec<_> = known.entry(kind).or_default();
                if earlier.len() < 2 && !earlier.iter().any(|(_, first)| first.agrees_with(&unit)) {
                    earlier.push((source, unit));
                }
            }
        }
    }
    Ok(common)
}

fn is_dangling(error: &Error) -> bool {
    error.diagnostic().is_some_and(|diagnostic| diagnostic.code() == "dangling-reference")
}

/// Geometry without a unit would change its size under another model's unit, so lengths and angles always have an
/// entry. The length comes first, because it makes the most useful message.
fn with_unset_units(units: Vec<UnitDefinition<'_>>) -> Vec<(UnitKind, UnitInUse<'_>)> {
    let mut in_use: Vec<_> = units.into_iter().map(|unit| (unit.kind().clone(), UnitInUse::Assigned(unit))).collect();
    for (kind, name) in [(UnitKind::LENGTH, "metre"), (UnitKind::PLANE_ANGLE, "radian")] {
        if in_use.iter().all(|(assigned, _)| *assigned != kind) {
            in_use.push((kind, UnitInUse::Unset(name)));
        }
    }
    in_use.sort_by_key(|(kind, _)| (*kind != UnitKind::LENGTH, kind.clone()));
    in_use
}

/// Each coordinate operation must equal one of the first model that has any.
pub(super) fn check_coordinate_operations(inputs: &Inputs<'_>) -> Result<()> {
    let mut first = None;
    for (source, graph) in inputs.iter() {
        let operations = graph.model.all::<IfcCoordinateOperation>();
        let operations: Vec<_> = operations.map(|operation| Node::at(operation.index())).collect();
        let Some(&example) = operations.first() else { continue };
        let contents = || operations.iter().map(|&operation| graph.content(operation)).collect::<HashSet<_>>();
        let (earlier, known) = first.get_or_insert_with(|| (source.place(example), contents()));
        if let Some(&other) = operations.iter().find(|&&operation| !known.contains(&graph.content(operation))) {
            let difference = first_difference(&inputs[earlier.source], earlier.node, graph, other);
            return Err(earlier.source.conflict(source, format!("their map conversions differ: {difference}")));
        }
    }
    Ok(())
}

/// Checks that each site of `model` lies on the map where it did before. This finds what
/// [`check_coordinate_operations`] cannot: conversions in property sets, and contexts with another origin.
pub(super) fn check_map_positions(
    source: Source,
    model: &Model,
    merged: &Model,
    new_id: impl Fn(Id) -> Id,
) -> Result<()> {
    let check = |before: Result<Option<MapConversion>>, after: &dyn Fn() -> Result<Option<MapConversion>>| {
        let Some(before) = before.map_err(|error| source.unreadable("its map conversion", &error))? else {
            return Ok(());
        };
        let after = after().map_err(|error| source.unreadable("the map conversion that it would get", &error))?;
        if let Some(after) = after
            && is_same_position(&before, &after, merged)?
        {
            return Ok(());
        }
        Err(Error::refused(format!(
            "model {source} cannot be merged: the map conversions differ, and it would leave its place at {:?}",
            before.origin()
        )))
    };
    if model.all::<IfcSite>().next().is_none() {
        return check(model.map_conversion(), &|| merged.map_conversion());
    }
    let after = |site: IfcSite<'_>| merged.get::<IfcSite>(new_id(site.id()))?.map_conversion();
    model.all::<IfcSite>().try_for_each(|site| check(site.map_conversion(), &|| after(site)))
}

fn is_same_position(first: &MapConversion, second: &MapConversion, merged: &Model) -> Result<bool> {
    let position = |map: &MapConversion| {
        let system = map.crs().epsg().map(|code| code.to_string()).or(map.crs().name().map(str::to_owned));
        (system, map.origin(), map.transform())
    };
    let is_same_unit = match (first.crs().map_unit(), second.crs().map_unit()) {
        (None, None) => true,
        (Some(first), Some(second)) => (first / second - 1.0).abs() <= TOLERANCE,
        // An omitted map unit stands for the project's length unit.
        (Some(given), None) | (None, Some(given)) => {
            let project_unit = merged.unit("IfcLengthMeasure");
            let project_unit = project_unit.map_err(|error| Source::FIRST.unreadable("its map unit", &error))?;
            (given / project_unit.factor() - 1.0).abs() <= TOLERANCE
        }
    };
    let vertical_datums = first.crs().vertical_datum().zip(second.crs().vertical_datum());
    let is_same_datum = vertical_datums.is_none_or(|(first, second)| first.eq_ignore_ascii_case(second));
    Ok(position(first) == position(second) && is_same_unit && is_same_datum)
}

/// A note if the merged model has another true north than `model`. No geometry depends on that, so it is no conflict.
pub(super) fn north_note(source: Source, model: &Model, merged: &Model) -> Option<String> {
    const DEFAULT: [f64; 2] = [0.0, 1.0];
    let before = match model.true_north() {
        Ok(None) if model.project().is_none() => return None,
        Ok(north) => north.unwrap_or(DEFAULT),
        Err(error) => return Some(format!("the true north of model {source} cannot be read: {error}")),
    };
    // If that of the merged model cannot be read, the model that it comes from gets the note above.
    let after = merged.true_north().ok()?.unwrap_or(DEFAULT);
    ((before[0] - after[0]).hypot(before[1] - after[1]) > TOLERANCE)
        .then(|| format!("the true north of model {source} is replaced by another model's; no geometry is rotated"))
}
