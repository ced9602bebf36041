//! Brings all models into one coordinate system.
//!
//! The *reference* is the first model that has a map conversion. A later model with another conversion is moved so that
//! it keeps its place on the map, and loses its own conversion. A model without a conversion keeps its coordinates,
//! because nothing says where else it should be.

use super::map::{self, Located};
use crate::compose::inputs::{Source, numbered};
use crate::geometry::transform::selected_axes;
use crate::ifc::*;
use crate::placement::{base_of, local_transform, vector};
use crate::site::{MapConversion, model_context};
use crate::{Model, Transform, TypedView, View};
use glam::{DAffine3, DMat3};
use std::borrow::Cow;
use stepfile::{Error, Id, Result};

/// `models` are the `originals` in the units of the first. Returns the reference's conversion if another model has
/// lost its own.
pub(super) fn align(
    originals: &[&Model],
    models: &mut [Cow<'_, Model>],
    notes: &mut Vec<String>,
) -> Result<Option<MapConversion>> {
    let (mut located, mut unlocated) = (Vec::new(), Vec::new());
    for (source, &model) in numbered(originals) {
        match model.map_conversion().map_err(|error| source.unreadable("its map conversion", &error))? {
            Some(conversion) => located.push((source, model, conversion)),
            None if model.all::<IfcElement>().is_empty() => {}
            None => unlocated.push(source),
        }
    }
    let (reference, mut has_replaced) = (located.first().map_or(Source::FIRST, |(source, ..)| *source), false);
    for later in located.iter().skip(1) {
        let (first, later) = (with_unit(&located[0])?, with_unit(later)?);
        map::check_systems(&first, &later)?;
        if first.conversion != later.conversion || first.unit != later.unit {
            [&first, &later].into_iter().try_for_each(check_one_conversion)?;
            let movement = map::movement(&first, &later, notes)?;
            relocate(&first, later.source, models[later.source.index()].to_mut(), movement, notes)?;
            has_replaced = true;
        }
    }
    if !located.is_empty() {
        let note =
            |source| format!("model {source} has no map conversion, and is taken to have that of model {reference}");
        notes.extend(unlocated.into_iter().map(note));
    }
    share_world_coordinate_system(models, reference, notes)?;
    if has_replaced { models[reference.index()].map_conversion() } else { Ok(None) }
}

fn with_unit<'m>((source, model, conversion): &(Source, &'m Model, MapConversion)) -> Result<Located<'m>> {
    let unit = metres_in_unit(model).map_err(|error| source.unreadable("its units", &error))?;
    Ok(Located { source: *source, model, conversion: conversion.clone(), unit })
}

/// How many metres make the model's length unit. Without one, geometry is read in metres.
pub(super) fn metres_in_unit(model: &Model) -> Result<f64> {
    match model.unit("IfcLengthMeasure") {
        Err(error) if error.diagnostic().is_some_and(|found| found.code() == "missing-unit") => Ok(1.0),
        unit => Ok(unit?.factor()),
    }
}

/// A model can move only as a whole, so all its sites and contexts must lie on the map in the same way.
fn check_one_conversion(located: &Located<'_>) -> Result<()> {
    let Located { source, model, conversion, .. } = located;
    let numbers = |operation: View<'_>| {
        let target = operation.instance().param(1).and_then(|target| model.view(target.as_id()?));
        let numbers = operation.instance().params().skip(2).map(|param| param.value().into_owned());
        (target.and_then(|target| target.label("Name")), numbers.collect::<Vec<_>>())
    };
    let operations: Vec<_> = operations_of_contexts(model)?.into_iter().map(numbers).collect();
    let mut agree = operations.iter().all(|operation| *operation == operations[0]);
    for site in model.all::<IfcSite>().filter(|_| operations.is_empty()) {
        let own = site.map_conversion().map_err(|error| source.unreadable("its map conversion", &error))?;
        agree &= own.is_none_or(|own| own == *conversion);
    }
    let cause = format!("model {source} cannot be merged: the map conversions differ, also within that model");
    if agree { Ok(()) } else { Err(Error::refused(cause)) }
}

fn operations_of_contexts(model: &Model) -> Result<Vec<View<'_>>> {
    let mut operations = Vec::new();
    for operation in model.all::<IfcCoordinateOperation>() {
        if let IfcCoordinateReferenceSystemSelect::IfcGeometricRepresentationContext(_) = operation.source_crs()? {
            operations.push(operation.view());
        }
    }
    Ok(operations)
}

/// Moves a model by `movement`, which is in metres, and removes its map conversion.
fn relocate(
    reference: &Located<'_>,
    source: Source,
    model: &mut Model,
    movement: Transform,
    notes: &mut Vec<String>,
) -> Result<()> {
    let refuse =
        |error| reference.source.conflict(source, format!("model {source} cannot be moved to its place: {error}"));
    let mut stale = model.georeferencing_sets().map_err(refuse)?;
    stale.extend(operations_of_contexts(model).map_err(refuse)?.into_iter().map(Id::from));
    model.remove_all(stale).map_err(refuse)?;
    if movement == Transform::IDENTITY {
        return Ok(());
    }
    let DAffine3 { matrix3, translation } = movement.0;
    let in_unit = translation * metres_in_unit(model).map_err(refuse)?.recip();
    move_by(model, Transform(DAffine3::from_mat3_translation(matrix3, in_unit))).map_err(refuse)?;
    let ([x, y, z], angle) = (translation.to_array(), matrix3.x_axis.y.atan2(matrix3.x_axis.x).to_degrees());
    let turn = if angle == 0.0 { String::new() } else { format!("turned by {angle:.4}° and ") };
    notes.push(format!("model {source} is {turn}shifted by ({x:.3}, {y:.3}, {z:.3}) m, to keep its place on the map"));
    Ok(())
}

/// Moves everything that is placed in the project's own coordinates. All else is relative to that, and follows.
fn move_by(model: &mut Model, movement: Transform) -> Result<()> {
    let (mut local, mut unanchored) = (Vec::new(), Vec::new());
    for placement in model.all::<IfcObjectPlacement>() {
        match base_of(placement.view())? {
            Some(_) => {}
            None if placement.is::<IfcLocalPlacement>() => {
                local.push((placement.id(), movement * local_transform(placement.view())?));
            }
            // Its grid has no placement so far, and gets one below.
            None if placement.is::<IfcGridPlacement>() => {}
            None => unanchored.push((placement.id(), "PlacementRelTo")),
        }
    }
    for product in model.all::<IfcProduct>() {
        if product.object_placement()?.is_none() && (product.representation()?.is_some() || product.is::<IfcGrid>()) {
            unanchored.push((product.id(), "ObjectPlacement"));
        }
    }
    let mut norths = Vec::new();
    for context in main_contexts(model).filter(|_| movement.0.matrix3 != DMat3::IDENTITY) {
        if let Some(north) = context.true_north()? {
            norths.push((context.id(), north.id(), movement.0.matrix3 * vector(north.view())?));
        }
    }
    local.into_iter().try_for_each(|(placement, moved)| model.rebase(placement, None, moved))?;
    for (id, attribute) in unanchored {
        let placement = model.add_local_placement(None, movement)?;
        model.set(id, attribute, placement)?;
    }
    for (context, old, turned) in norths {
        let north = model.create::<IfcDirection>().direction_ratios([turned.x, turned.y]).build()?;
        model.edit::<IfcGeometricRepresentationContext>(context)?.set_true_north(north)?;
        model.remove_if_unused([old])?;
    }
    Ok(())
}

fn main_contexts(model: &Model) -> impl Iterator<Item = IfcGeometricRepresentationContext<'_>> {
    let contexts = model.all::<IfcGeometricRepresentationContext>();
    contexts.filter(|context| !context.is::<IfcGeometricRepresentationSubContext>())
}

/// The world coordinate system of the model's context. It is `None` also if it cannot be read. Only a map conversion
/// depends on it, and that has reported the error.
fn world_coordinate_system(model: &Model) -> Option<Transform> {
    let context = model_context(model.project()).ok().or_else(|| main_contexts(model).next())?;
    selected_axes(context.world_coordinate_system().ok()??).ok()
}

/// Gives each model the world coordinate system of the reference, as the schema asks of the contexts of one file.
fn share_world_coordinate_system(
    models: &mut [Cow<'_, Model>],
    reference: Source,
    notes: &mut Vec<String>,
) -> Result<()> {
    let Some(wanted) = world_coordinate_system(&models[reference.index()]) else { return Ok(()) };
    for (source, model) in numbered(models) {
        if world_coordinate_system(model).is_none_or(|own| own.0.abs_diff_eq(wanted.0, 1e-12)) {
            continue;
        }
        let model = model.to_mut();
        let axes = model.add_axes(wanted)?;
        for context in main_contexts(model).map(Id::from).collect::<Vec<_>>() {
            let old = model.get::<View<'_>>(context)?.value("WorldCoordinateSystem")?.as_id();
            model.edit::<IfcGeometricRepresentationContext>(context)?.set_world_coordinate_system(axes)?;
            model.remove_if_unused(old)?;
        }
        notes.push(format!(
            "model {source} gets the world coordinate system of model {reference}, which moves no element"
        ));
    }
    Ok(())
}

/// Property sets on a site georeference only that site. If the reference has them there, they move to the project.
pub(super) fn extend_to_all_sites(merged: &mut Model, conversion: &MapConversion) -> Result<()> {
    let sites = merged.all::<IfcSite>().filter(|_| merged.all::<IfcCoordinateOperation>().is_empty());
    if sites.map(|site| site.map_conversion()).collect::<Result<Vec<_>>>()?.contains(&None) {
        merged.set_map_conversion(conversion)?;
    }
    Ok(())
}
