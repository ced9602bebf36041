//! Whether a piece of geometry lies in the plane or in space, which the schema derives as `Dim`.
//!
//! An instance either knows its dimension, or takes it from one other instance. A trimmed curve takes it from its
//! circle, that from its placement, and that from its point, which counts its coordinates. Such a chain is followed in
//! a loop, and the result is remembered for every instance on it. So each instance is read once, however long the
//! chains are and however many rules ask.

use super::names::Attr::{self, *};
use super::names::Kind::{self, *};
use super::reader::{Doubt, Node};
use super::value::Value;
use crate::Release;
use foldhash::HashMap;
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Mutex, PoisonError};
use stepfile::{Instance, Param};

/// Where the instances of an entity get their dimension from.
#[derive(Clone, Copy)]
pub(super) enum Source {
    None,
    Fixed(u8),
    LengthOf(Attr),
    SameAs(Attr),
    SameAsFirstOf(Attr),
    /// Like `SameAs`, but only a curve counts.
    SameAsCurve(Attr),
    /// It is 2 if the position is in the plane and there are no coefficients for z, and otherwise 3.
    Polynomial,
}

/// The first row that fits an instance counts.
const SOURCES: &[(Source, &[Kind])] = &[
    (Source::LengthOf(Coordinates), &[IfcCartesianPoint]),
    (Source::LengthOf(DirectionRatios), &[IfcDirection]),
    (Source::Fixed(2), &[IfcCartesianPointList2D, IfcCurveSegment2D, IfcOffsetCurve2D]),
    (Source::Fixed(3), &[IfcCartesianPointList3D, IfcOffsetCurve3D, IfcOffsetCurveByDistances, IfcPcurve]),
    (Source::Fixed(3), &[IfcAlignmentCurve, IfcGradientCurve, IfcSegmentedReferenceCurve]),
    (Source::Fixed(3), &[IfcBoundingBox, IfcCsgPrimitive3D, IfcHalfSpaceSolid, IfcSectionedSpine, IfcSolidModel]),
    (Source::Fixed(3), &[IfcFaceBasedSurfaceModel, IfcShellBasedSurfaceModel, IfcTessellatedFaceSet]),
    (Source::SameAs(Location), &[IfcPlacement]),
    (Source::SameAs(LocalOrigin), &[IfcCartesianTransformationOperator]),
    (Source::SameAs(Orientation), &[IfcVector]),
    (Source::SameAs(Pnt), &[IfcLine]),
    (Source::SameAs(Points), &[IfcIndexedPolyCurve]),
    (Source::SameAs(Position), &[IfcConic, IfcSpiral, IfcElementarySurface, IfcSweptSurface]),
    (Source::SameAs(BasisCurve), &[IfcPointOnCurve, IfcPointByDistanceExpression]),
    (Source::SameAsCurve(BasisCurve), &[IfcTrimmedCurve]),
    (Source::SameAs(BasisSurface), &[IfcPointOnSurface, IfcCurveBoundedPlane, IfcRectangularTrimmedSurface]),
    (Source::SameAs(ParentCurve), &[IfcCompositeCurveSegment, IfcCurveSegment]),
    (Source::SameAs(FirstOperand), &[IfcBooleanResult]),
    (Source::SameAsFirstOf(Points), &[IfcPolyline]),
    (Source::SameAsFirstOf(Segments), &[IfcCompositeCurve]),
    (Source::SameAsFirstOf(ControlPointsList), &[IfcBSplineCurve]),
    (Source::SameAsFirstOf(Elements), &[IfcGeometricSet]),
    (Source::Polynomial, &[IfcPolynomialCurve]),
];

impl Source {
    /// For an entity of which `is` tells the kinds.
    pub(super) fn of(release: Release, is: impl Fn(Kind) -> bool) -> Self {
        if release >= Release::Ifc4 && is(IfcSurface) {
            return Self::Fixed(3);
        }
        SOURCES.iter().find(|(_, kinds)| kinds.iter().any(|&kind| is(kind))).map_or(Self::None, |row| row.0)
    }
}

/// What is remembered of an instance, in one byte: a dimension up to [`Code::HIGHEST`], or one of the constants.
#[derive(Clone, Copy, PartialEq)]
struct Code(u8);

impl Code {
    const HIGHEST: u8 = 250;
    const UNKNOWN: Self = Self(252);
    const CYCLE: Self = Self(253);
    const OUTSIDE: Self = Self(254);
    const NOT_YET: Self = Self(255);

    fn of_length(length: usize) -> Self {
        Self(length.min(Self::HIGHEST.into()) as u8)
    }
}

/// The dimensions that have been worked out, by the index of the instance. Threads that race store the same value.
pub(super) enum Dimensions {
    Dense(Vec<AtomicU8>),
    Sparse(Mutex<HashMap<usize, u8>>),
}

impl Dimensions {
    pub(super) fn for_all(instances: usize) -> Self {
        Self::Dense((0..instances).map(|_| AtomicU8::new(Code::NOT_YET.0)).collect())
    }

    pub(super) fn for_few() -> Self {
        Self::Sparse(Mutex::default())
    }

    #[inline]
    fn get(&self, index: usize) -> Code {
        match self {
            Self::Dense(codes) => Code(codes[index].load(Ordering::Relaxed)),
            Self::Sparse(codes) => codes
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .get(&index)
                .map_or(Code::NOT_YET, |&code| Code(code)),
        }
    }

    #[inline]
    fn set(&self, index: usize, code: Code) {
        match self {
            Self::Dense(codes) => codes[index].store(code.0, Ordering::Relaxed),
            Self::Sparse(codes) => _ = codes.lock().unwrap_or_else(PoisonError::into_inner).insert(index, code.0),
        }
    }
}

impl Value<'_> {
    #[inline]
    pub(super) fn dimension(&self) -> Option<u8> {
        self.node()?.dimension()
    }
}

impl<'a> Node<'a> {
    #[inline]
    pub(super) fn dimension(self) -> Option<u8> {
        let known = self.reader.facts.dimensions.get(self.index);
        match if known == Code::NOT_YET { self.work_out_dimension() } else { known } {
            Code::UNKNOWN => None,
            Code::CYCLE => self.reader.give_up(Doubt::Cycle),
            Code::OUTSIDE => self.reader.give_up(Doubt::Outside),
            Code(dimension) => Some(dimension),
        }
    }

    /// Counts the coordinates of a point or direction while its text is at hand, which saves finding it again.
    #[inline]
    pub(super) fn note_dimension(self, instance: &Instance<'_>) {
        if let Source::LengthOf(attribute) = self.shape.dimension
            && let Some(length) = instance.param(self.shape.position(attribute)).and_then(Param::list_len)
        {
            self.reader.facts.dimensions.set(self.index, Code::of_length(length));
        }
    }

    fn work_out_dimension(self) -> Code {
        let (dimensions, earlier_doubt) = (&self.reader.facts.dimensions, self.reader.take_doubt());
        let (mut current, mut waiting) = (self, Vec::new());
        let mut code = loop {
            let next = match current.own_dimension() {
                Ok(code) => break if self.reader.take_doubt().is_some() { Code::OUTSIDE } else { code },
                Err(next) => next,
            };
            waiting.push(current);
            // On a cycle, the chain sooner or later comes back to the instance that is halfway along it.
            if next == waiting[waiting.len() / 2] {
                break Code::CYCLE;
            }
            current = next;
        };
        dimensions.set(current.index, code);
        for node in waiting.into_iter().rev() {
            if matches!(node.shape.dimension, Source::Polynomial)
                && ![Code(2), Code::CYCLE, Code::OUTSIDE].contains(&code)
            {
                code = Code(3);
            }
            dimensions.set(node.index, code);
        }
        earlier_doubt.and_then(|doubt| self.reader.give_up::<()>(doubt));
        code
    }

    /// The dimension if this instance alone decides it, and otherwise the instance to ask next.
    fn own_dimension(self) -> Result<Code, Node<'a>> {
        let known = self.reader.facts.dimensions.get(self.index);
        let ask = |value: Value<'a>, otherwise| value.node().map_or(Ok(otherwise), Err);
        match self.shape.dimension {
            _ if known != Code::NOT_YET => Ok(known),
            Source::None => Ok(Code::UNKNOWN),
            Source::Fixed(dimension) => Ok(Code(dimension)),
            Source::LengthOf(attribute) => {
                Ok(self.get(attribute).list().map_or(Code::UNKNOWN, |list| Code::of_length(list.free_len())))
            }
            Source::SameAs(attribute) => ask(self.get(attribute), Code::UNKNOWN),
            Source::SameAsCurve(attribute) => ask(self.get(attribute).only(IfcCurve), Code::UNKNOWN),
            Source::SameAsFirstOf(attribute) => ask(self.get(attribute).at(0), Code::UNKNOWN),
            Source::Polynomial if self.has(CoefficientsZ) => Ok(Code(3)),
            Source::Polynomial => ask(self.get(Position), Code(3)),
        }
    }
}
