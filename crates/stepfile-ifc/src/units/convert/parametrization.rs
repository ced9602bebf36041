//! How the parameter of a curve or a surface changes with the units.
//!
//! An IfcParameterValue has no unit by its type, but it takes one from its curve. On a circle it is an angle. On a line
//! it counts steps of the line's vector, whose magnitude is a length and is converted, so the count stays.
//!
//! The parameter of a composite curve runs through those of its segments in turn. After a polyline of one edge and an
//! arc of 90 degrees it has reached 91, and in radians that is 2.5708. Such a curve is converted piece by piece.

use super::changes::Changes;
use super::copy::DEEPEST;
use super::scale::{Scale, tidy};
use crate::geometry::curve::parameter_range;
use crate::ifc::*;
use crate::units::{Unit, UnitKind, unit_at};
use crate::{TypedView, View};
use foldhash::HashMap;
use std::sync::Arc;
use stepfile::{Error, Id, Result};

/// Curves and profiles that have the parameter of the curve in this attribute.
const DERIVED_CURVES: [(&str, &str); 9] = [
    ("IfcTrimmedCurve", "BasisCurve"),
    ("IfcOffsetCurve2D", "BasisCurve"),
    ("IfcOffsetCurve3D", "BasisCurve"),
    ("IfcOffsetCurveByDistances", "BasisCurve"),
    ("IfcPcurve", "ReferenceCurve"),
    ("IfcSurfaceCurve", "Curve3D"),
    ("IfcArbitraryOpenProfileDef", "Curve"),
    ("IfcArbitraryClosedProfileDef", "OuterCurve"),
    ("IfcDerivedProfileDef", "ParentProfile"),
];

/// Sums of parameters that differ by this share are the same but for rounding.
const NOISE: f64 = 1e-13;

#[derive(Clone, PartialEq)]
pub(super) enum Parametrization {
    Uniform(Scale),
    /// In ascending order. The last one is for parameters beyond the curve's end, which keep their distance from it.
    Pieces(Vec<Piece>),
}

/// The part of a composite curve's parameter that belongs to one segment.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Piece {
    old_start: f64,
    new_start: f64,
    /// `None` if the segment consists of pieces itself.
    factor: Option<f64>,
}

impl Parametrization {
    /// `None` within a segment that consists of pieces itself.
    pub(super) fn convert(&self, parameter: f64) -> Option<f64> {
        let pieces = match self {
            Self::Uniform(scale) => return Some(scale.apply(parameter)),
            Self::Pieces(pieces) => pieces,
        };
        let slack = NOISE * parameter.abs();
        let begun = &pieces[..pieces.partition_point(|piece| piece.old_start <= parameter + slack)];
        let Some(piece) = begun.last() else { return Some(parameter) };
        let within = parameter - piece.old_start;
        Some(tidy(piece.new_start + if within <= slack { 0.0 } else { within * piece.factor? }, NOISE))
    }
}

/// Works out parametrizations, each only once.
pub(super) struct Parametrizations<'c> {
    changes: &'c Changes<'c>,
    curves: HashMap<Id, Arc<Parametrization>>,
    ranges: HashMap<Id, f64>,
    /// The unit of angles before the conversion, once it has been needed.
    old_angle: Option<Unit>,
    /// Whether each vector that was asked about only gives alignment segments their direction.
    directions: HashMap<Id, bool>,
}

fn unsupported(view: View<'_>) -> Error {
    view.fault("not-supported", format!("a parameter of {view} cannot be converted, since its meaning is not defined"))
}

fn deeper(view: View<'_>, depth: usize) -> Result<usize> {
    let endless = || view.fault("bad-geometry", format!("{view} is defined by itself, or by too many others"));
    (depth < DEEPEST).then_some(depth + 1).ok_or_else(endless)
}

/// The curve whose parameter a derived curve has.
fn basis_of(curve: View<'_>) -> Result<Option<View<'_>>> {
    let derived = DERIVED_CURVES.iter().find(|(entity, _)| curve.is_a(entity));
    derived.map(|(entity, attribute)| curve.required_in(entity, attribute)).transpose()
}

pub(super) fn has_arcs(curve: IfcIndexedPolyCurve<'_>) -> Result<bool> {
    let segments = curve.segments()?.map_or(Ok(Vec::new()), |segments| segments.into_vec())?;
    Ok(segments.iter().any(|segment| matches!(segment, IfcSegmentIndexSelect::IfcArcIndex(_))))
}

impl<'c> Parametrizations<'c> {
    pub(super) fn new(changes: &'c Changes<'c>) -> Self {
        let (curves, ranges, directions) = Default::default();
        Self { changes, curves, ranges, old_angle: None, directions }
    }

    pub(super) fn length(&self, user: View<'_>) -> Result<Scale> {
        self.changes.scale_of(&UnitKind::LENGTH, user)
    }

    pub(super) fn angle(&self, user: View<'_>) -> Result<Scale> {
        self.changes.scale_of(&UnitKind::PLANE_ANGLE, user)
    }

    /// Whether only the lines of IfcCurveSegments use a vector. Readers of alignments take the parameter of such a line
    /// as a distance, whatever the magnitude. So the magnitude stays and the parameter changes, which suits any reader.
    pub(super) fn is_only_a_direction(&mut self, vector: IfcVector<'_>) -> bool {
        let is_of_segments = |line: View<'_>| {
            let mut users = line.referrers().map(|(user, _)| user).peekable();
            line.is::<IfcLine>() && users.peek().is_some() && users.all(|user| user.is::<IfcCurveSegment>())
        };
        *self.directions.entry(vector.id()).or_insert_with(|| vector.referrers().all(|(line, _)| is_of_segments(line)))
    }

    /// That of the parent curve of an IfcCurveSegment. Exporters give a clothoid's parameter there as a distance.
    pub(super) fn of_parent(&mut self, parent: View<'_>) -> Result<Arc<Parametrization>> {
        let step = parent.cast::<IfcLine>().map(|line| line.dir()).transpose()?;
        if parent.is::<IfcClothoid>() || step.is_some_and(|step| self.is_only_a_direction(step)) {
            return Ok(Arc::new(Parametrization::Uniform(self.length(parent)?)));
        }
        self.of_curve(parent)
    }

    pub(super) fn of_curve(&mut self, curve: View<'_>) -> Result<Arc<Parametrization>> {
        self.curve_at(curve, 0)
    }

    fn curve_at(&mut self, curve: View<'_>, depth: usize) -> Result<Arc<Parametrization>> {
        if let Some(known) = self.curves.get(&curve.id()) {
            return Ok(Arc::clone(known));
        }
        let depth = deeper(curve, depth)?;
        let parametrization = if let Some(basis) = basis_of(curve)? {
            let of_basis = self.curve_at(basis, depth)?;
            // The pieces would have to be counted from the trim.
            if curve.is::<IfcTrimmedCurve>() && matches!(*of_basis, Parametrization::Pieces(_)) {
                return Err(unsupported(curve));
            }
            of_basis
        } else if let Some(composite) = curve.cast() {
            Arc::new(self.composite(composite, depth)?)
        } else {
            Arc::new(Parametrization::Uniform(self.elementary(curve)?))
        };
        self.curves.insert(curve.id(), Arc::clone(&parametrization));
        Ok(parametrization)
    }

    fn elementary(&self, curve: View<'_>) -> Result<Scale> {
        if curve.is::<IfcConic>() || curve.is::<IfcCircleProfileDef>() || curve.is::<IfcEllipseProfileDef>() {
            self.angle(curve)
        } else if curve.is::<IfcClothoid>() {
            // Its parameter is the arc length in proportion to its constant.
            Ok(Scale::Same)
        } else if curve.is::<IfcSpiral>()
            || curve.is::<IfcPolynomialCurve>()
            || curve.is::<IfcCurveSegment2D>()
            || curve.is::<IfcAlignmentCurve>()
        {
            self.length(curve)
        } else if curve.is::<IfcLine>() || curve.is::<IfcBoundedCurve>() || curve.is::<IfcProfileDef>() {
            Ok(Scale::Same)
        } else {
            Err(unsupported(curve))
        }
    }

    fn composite(&mut self, curve: IfcCompositeCurve<'_>, depth: usize) -> Result<Parametrization> {
        let mut segments = Vec::new();
        for segment in curve.targets("Segments")? {
            let own = if segment.is::<IfcCurveSegment>() {
                Arc::new(Parametrization::Uniform(self.length(segment)?))
            } else if segment.is::<IfcReparametrisedCompositeCurveSegment>() {
                Arc::new(Parametrization::Uniform(Scale::Same))
            } else {
                self.curve_at(segment.require::<IfcCompositeCurveSegment>()?.parent_curve()?.view(), depth)?
            };
            segments.push((segment, own));
        }
        if let Some((_, first)) = segments.first()
            && matches!(**first, Parametrization::Uniform(_))
            && segments.iter().all(|(_, own)| own == first)
        {
            return Ok(Parametrization::clone(first));
        }
        let (mut pieces, mut old_start, mut new_start) = (Vec::new(), 0.0, 0.0);
        for (segment, own) in segments {
            let range = self.range(segment, depth)?;
            let factor = if let Parametrization::Uniform(scale) = *own { Some(scale.factor()) } else { None };
            pieces.push(Piece { old_start, new_start, factor });
            old_start += range;
            new_start += own.convert(range).filter(|range| range.is_finite()).ok_or_else(|| unsupported(segment))?;
        }
        pieces.push(Piece { old_start, new_start, factor: Some(1.0) });
        Ok(Parametrization::Pieces(pieces))
    }

    /// How far the parameter runs along a bounded curve or a segment, in the old units.
    fn range(&mut self, curve: View<'_>, depth: usize) -> Result<f64> {
        if let Some(&known) = self.ranges.get(&curve.id()) {
            return Ok(known);
        }
        let depth = deeper(curve, depth)?;
        let range = if let Some(segment) = curve.cast::<IfcReparametrisedCompositeCurveSegment>() {
            segment.param_length()?
        } else if let Some(segment) = curve.cast::<IfcCompositeCurveSegment>() {
            self.range(segment.parent_curve()?.view(), depth)?
        } else if let Some(trimmed) = curve.cast() {
            let angle = self.old_angle.map_or_else(|| unit_at(curve, "IfcPlaneAngleMeasure"), Ok)?;
            parameter_range(trimmed, *self.old_angle.insert(angle))?
        } else if let Some(polyline) = curve.cast::<IfcPolyline>() {
            polyline.points()?.len().saturating_sub(1) as f64
        } else if let Some(spline) = curve.cast::<IfcBSplineCurveWithKnots>() {
            let knots = spline.knots()?.to_reals()?;
            knots.first().zip(knots.last()).map(|(first, last)| last - first).ok_or_else(|| unsupported(curve))?
        } else if curve.is::<IfcCompositeCurve>() {
            curve.targets("Segments")?.into_iter().map(|segment| self.range(segment, depth)).sum::<Result<_>>()?
        } else {
            self.range(basis_of(curve)?.ok_or_else(|| unsupported(curve))?, depth)?
        };
        self.ranges.insert(curve.id(), range);
        Ok(range)
    }

    /// Those of the parameters u and v.
    pub(super) fn of_surface(&mut self, mut surface: View<'_>) -> Result<[Arc<Parametrization>; 2]> {
        let mut depth = 0;
        while let Some(basis) = surface.optional_in(IfcRectangularTrimmedSurface::NAME, "BasisSurface")? {
            (surface, depth) = (basis, deeper(surface, depth)?);
        }
        let uniform = |scale| Arc::new(Parametrization::Uniform(scale));
        let (length, angle) = (self.length(surface)?, self.angle(surface)?);
        Ok(if surface.is::<IfcPlane>() {
            [length, length].map(uniform)
        } else if surface.is::<IfcCylindricalSurface>() {
            [angle, length].map(uniform)
        } else if surface.is::<IfcSphericalSurface>() || surface.is::<IfcToroidalSurface>() {
            [angle, angle].map(uniform)
        } else if surface.is::<IfcBSplineSurface>() {
            [Scale::Same; 2].map(uniform)
        } else if let Some(swept) = surface.cast::<IfcSweptSurface>() {
            let along = self.of_curve(swept.swept_curve()?.view())?;
            // The second parameter of an extrusion is a share of its depth.
            if surface.is::<IfcSurfaceOfRevolution>() { [uniform(angle), along] } else { [along, uniform(Scale::Same)] }
        } else {
            return Err(unsupported(surface));
        })
    }
}
