//! Keeps the global rule IfcRepresentationContextSameWCS.
//!
//! The rule compares each geometric context with the first. Two contexts pass if they refer to the same instance as
//! their WorldCoordinateSystem. If they refer to two instances, those must be equal, and so must the precisions.
//! Models from two exporters rarely have the same precision, so simply putting them together breaks the rule.

use crate::ifc::{IfcAxis2Placement3D, IfcGeometricRepresentationContext, IfcGeometricRepresentationSubContext};
use crate::placement::axes_of;
use crate::{Model, Release, Transform, TypedView, View};
use stepfile::{Error, Id, Result, Value};

/// What the rule takes for an omitted precision.
const DEFAULT_PRECISION: f64 = 1e-6;
/// What a subcontext derives if its parent has no precision.
const DERIVED_PRECISION: f64 = 1e-5;
/// The rule takes two precisions as equal up to this factor.
const PRECISION_FACTOR: f64 = 1.001;
/// Two coordinate systems that differ by less than this differ only by rounding.
const ROUNDING: f64 = 1e-12;

/// What the rule sees of a context.
#[derive(Clone, Copy)]
struct Frame {
    /// The context that has these attributes: the context itself, or the parent of a subcontext.
    owner: Id,
    placement: Id,
    is_3d: bool,
    transform: Transform,
    precision: f64,
}

impl Frame {
    fn of(context: IfcGeometricRepresentationContext<'_>) -> Result<Self> {
        let (owner, default) = match context.cast::<IfcGeometricRepresentationSubContext>() {
            Some(subcontext) => (subcontext.parent_context()?, DERIVED_PRECISION),
            None => (context, DEFAULT_PRECISION),
        };
        let placement: View<'_> =
            owner.required_in(IfcGeometricRepresentationContext::NAME, "WorldCoordinateSystem")?;
        Ok(Self {
            owner: owner.id(),
            placement: placement.id(),
            is_3d: placement.is::<IfcAxis2Placement3D>(),
            transform: axes_of(placement)?,
            precision: owner.precision()?.unwrap_or(default),
        })
    }

    fn has_axes_of(&self, other: &Self, tolerance: f64) -> bool {
        let (own, other) = (self.transform.axes(), other.transform.axes());
        are_close(own[0], other[0], tolerance) && are_close(own[1], other[1], tolerance)
    }

    fn has_origin_of(&self, other: &Self, tolerance: f64) -> bool {
        are_close(self.transform.origin(), other.transform.origin(), tolerance)
    }

    /// Before IFC4X3, the schemas compare the origin of the first context with itself, so any origin passes.
    fn has_system_of(&self, first: &Self, release: Option<Release>) -> bool {
        let origin_counts = release == Some(Release::Ifc4x3);
        self.has_axes_of(first, first.precision) && (!origin_counts || self.has_origin_of(first, first.precision))
    }

    fn passes(&self, first: &Self, release: Option<Release>) -> bool {
        let is_same_precision = first.precision > 0.0
            && first.precision <= PRECISION_FACTOR * self.precision
            && self.precision <= PRECISION_FACTOR * first.precision
            && self.precision < 1.0;
        self.placement == first.placement || is_same_precision && self.has_system_of(first, release)
    }
}

fn are_close(first: [f64; 3], second: [f64; 3], tolerance: f64) -> bool {
    first.into_iter().zip(second).all(|(first, second)| (first - second).abs() < tolerance)
}

/// Whether the rule holds among the contexts that `is_included` accepts. It does not if one of them cannot be read.
/// That is a fault of its own, which the callers neither cause nor hide.
pub(super) fn rule_holds(model: &Model, is_included: impl Fn(Id) -> bool) -> bool {
    let contexts = model.all::<IfcGeometricRepresentationContext>().filter(|context| is_included(context.id()));
    let frames: Result<Vec<_>> = contexts.map(Frame::of).collect();
    frames.is_ok_and(|frames| frames.iter().all(|frame| frame.passes(&frames[0], model.release())))
}

/// Changes the contexts of a merged model, as little as possible, until the rule holds. No geometry moves.
/// `describe` names a context for a message.
pub(super) fn reconcile(merged: &mut Model, describe: impl Fn(Id) -> String, notes: &mut Vec<String>) -> Result<()> {
    let contexts: Vec<_> = merged.all::<IfcGeometricRepresentationContext>().map(|context| context.id()).collect();
    let frame_of = |model: &Model, context: Id| Frame::of(model.get(context)?);
    let Some(first) = contexts.first().map(|&context| frame_of(merged, context)).transpose()? else { return Ok(()) };
    for context in contexts {
        let frame = frame_of(merged, context)?;
        if frame.passes(&first, merged.release()) {
            continue;
        }
        let is_equal = frame.has_axes_of(&first, ROUNDING) && frame.has_origin_of(&first, ROUNDING);
        // Sharing the placement loses nothing. But a context in space cannot take a placement in a plane.
        if is_equal && (first.is_3d || !frame.is_3d) {
            set(merged, frame.owner, "WorldCoordinateSystem", first.placement.into())?;
            remove_if_unused(merged, frame.placement)?;
            continue;
        }
        set(merged, frame.owner, "Precision", first.precision.into())?;
        let (own, other) = (describe(frame.owner), describe(first.owner));
        if !frame_of(merged, context)?.passes(&first, merged.release()) {
            return Err(Error::refused(format!(
                "the models cannot be merged: {other} and {own} have different world coordinate systems, which the \
                 rule IfcRepresentationContextSameWCS forbids"
            )));
        }
        notes.push(format!(
            "{own} gets the precision {} of {other}, because one file can have only one",
            first.precision
        ));
    }
    Ok(())
}

fn set(model: &mut Model, id: Id, attribute: &str, value: Value<'_>) -> Result<()> {
    let (_, position) = model.get::<View<'_>>(id)?.known_slot(attribute)?;
    model.document_mut().set(id, position, value)
}

/// Removes a placement with its point and directions, as far as nothing else refers to them.
fn remove_if_unused(model: &mut Model, placement: Id) -> Result<()> {
    let mut pending = vec![placement];
    while let Some(id) = pending.pop() {
        if let Some(instance) = model.document().get(id).filter(|_| model.document().referrer_count(id) == 0) {
            instance.for_each_reference(|_, target| pending.push(target));
            model.document_mut().remove(id)?;
        }
    }
    Ok(())
}
