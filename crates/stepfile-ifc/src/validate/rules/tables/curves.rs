//! Curves and surfaces.

use super::super::demand::Fit::Below;
use super::super::demand::Size::Of;
use super::prelude::*;
use foldhash::HashSet;

const KNOTS: &str = "the degree must be at least 1 and less than the number of control points; there must be at least \
    two knots, in rising order; each multiplicity must be from 1 to the degree, or one more at either end; and their \
    sum must be the degree plus the number of control points plus 1";

pub(super) fn demand(entity: &str, label: &str, _: Release) -> Option<Demand> {
    Some(match (entity, label) {
        ("IfcLine", "WR1" | "SameDim") => SameDimension(Pnt, Dir),
        ("IfcPolyline", "WR41" | "SameDim") => OneDimension(Points),
        ("IfcOffsetCurve2D", "WR1" | "DimIs2D") => HasDimension(BasisCurve, 2),
        ("IfcOffsetCurve3D", "WR1" | "DimIs2D") => HasDimension(BasisCurve, 3),
        ("IfcIndexedPolyCurve", "Consecutive") => {
            special(segments_join, "each segment must start with the index that the one before it ends with")
                .at(Segments)
                .into()
        }
        ("IfcTrimmedCurve", "WR41" | "Trim1ValuesConsistent") => {
            special(|curve| has_different_trims(curve, Trim1), "Trim1 must be a point, a parameter, or one of each")
                .at(Trim1)
                .into()
        }
        ("IfcTrimmedCurve", "WR42" | "Trim2ValuesConsistent") => {
            special(|curve| has_different_trims(curve, Trim2), "Trim2 must be a point, a parameter, or one of each")
                .at(Trim2)
                .into()
        }
        ("IfcTrimmedCurve", "WR43" | "NoTrimOfBoundedCurves") => IsNot(BasisCurve, &[IfcBoundedCurve]),
        ("IfcPolynomialCurve", "CorrectPositionDim") => {
            special(has_room_for_coefficients, "Position must be 3D, or 2D if there are no CoefficientsZ")
                .at(Position)
                .into()
        }
        ("IfcPolynomialCurve", "ValidCoefficients") => special(
            |curve| {
                Some([CoefficientsX, CoefficientsY, CoefficientsZ].iter().filter(|&&axis| curve.has(axis)).count() > 1)
            },
            "at least two of CoefficientsX, CoefficientsY and CoefficientsZ must be given",
        )
        .into(),

        ("IfcCompositeCurve", "WR41" | "CurveContinuous") => {
            special(is_continuous, "only the last segment may have the transition DISCONTINUOUS").at(Segments).into()
        }
        ("IfcCompositeCurve", "WR42" | "SameDim") => OneDimension(Segments),
        ("Ifc2DCompositeCurve", "WR1") | ("IfcBoundaryCurve", "IsClosed") => {
            special(is_closed, "it must be closed, so its last segment must not have the transition DISCONTINUOUS")
                .at(Segments)
                .into()
        }
        ("Ifc2DCompositeCurve", "WR2") => special(|curve| Some(curve.dimension()? == 2), "it must be 2D").into(),
        ("IfcCompositeCurveSegment", "WR1" | "ParentIsBoundedCurve") => Is(ParentCurve, &[IfcBoundedCurve]),
        ("IfcReparametrisedCompositeCurveSegment", "PositiveLengthParameter") => InRange(ParamLength, Above(0)),

        ("IfcPcurve", "DimIs2D") => HasDimension(ReferenceCurve, 2),
        ("IfcSurfaceCurve", "CurveIs3D") => HasDimension(Curve3D, 3),
        ("IfcSurfaceCurve", "CurveIsNotPcurve") => IsNot(Curve3D, &[IfcPcurve]),
        ("IfcIntersectionCurve" | "IfcSeamCurve", "TwoPCurves") => HasLength(AssociatedGeometry, 2),
        ("IfcIntersectionCurve", "DistinctSurfaces") => {
            special(|curve| not(has_equal_surfaces(curve)), "its two curves must lie on different surfaces")
                .at(AssociatedGeometry)
                .into()
        }
        ("IfcSeamCurve", "SameSurface") => {
            special(has_equal_surfaces, "its two curves must lie on the same surface").at(AssociatedGeometry).into()
        }
        ("IfcCompositeCurveOnSurface", "SameSurface") => {
            special(lies_on_one_surface, "its segments must be curves on one surface").at(Segments).into()
        }

        ("IfcBSplineCurve", "WR41" | "SameDim") => OneDimension(ControlPointsList),
        ("IfcBSplineCurveWithKnots", "CorrespondingKnotLists") => SameLength(KnotMultiplicities, Knots),
        ("IfcBSplineCurveWithKnots", "ConsistentBSpline") => {
            special(|curve| knots_fit(curve, [Degree, KnotMultiplicities, Knots], curve.get(ControlPointsList)), KNOTS)
                .at(KnotMultiplicities)
                .into()
        }
        ("IfcRationalBezierCurve", "WR1") | ("IfcRationalBSplineCurveWithKnots", "SameNumOfWeightsAndPoints") => {
            SameLength(WeightsData, ControlPointsList)
        }
        ("IfcRationalBezierCurve", "WR2") | ("IfcRationalBSplineCurveWithKnots", "WeightsGreaterZero") => {
            special(curve_weights_are_positive, "each weight must be greater than 0").at(WeightsData).into()
        }
        ("IfcBSplineSurfaceWithKnots", "CorrespondingULists") => SameLength(UMultiplicities, UKnots),
        ("IfcBSplineSurfaceWithKnots", "CorrespondingVLists") => SameLength(VMultiplicities, VKnots),
        ("IfcBSplineSurfaceWithKnots", "UDirectionConstraints") => special(
            |surface| knots_fit(surface, [UDegree, UMultiplicities, UKnots], surface.get(ControlPointsList)),
            KNOTS,
        )
        .at(UMultiplicities)
        .into(),
        ("IfcBSplineSurfaceWithKnots", "VDirectionConstraints") => special(
            |surface| knots_fit(surface, [VDegree, VMultiplicities, VKnots], surface.get(ControlPointsList).at(0)),
            KNOTS,
        )
        .at(VMultiplicities)
        .into(),
        ("IfcRationalBSplineSurfaceWithKnots", "CorrespondingWeightsDataLists") => {
            special(has_a_weight_for_each_point, "there must be one weight for each control point")
                .at(WeightsData)
                .into()
        }
        ("IfcRationalBSplineSurfaceWithKnots", "WeightValuesGreaterZero") => {
            special(surface_weights_are_positive, "each weight must be greater than 0").at(WeightsData).into()
        }

        ("IfcToroidalSurface", "MajorLargerMinor") => Fits(&[Below(Of(MinorRadius), Of(MajorRadius))]),
        ("IfcSweptSurface", "WR1") => IsNot(SweptCurve, &[IfcDerivedProfileDef]),
        ("IfcSweptSurface", "WR2" | "SweptCurveType") => ItemIs(&[SweptCurve, ProfileType], "CURVE"),
        ("IfcSurfaceOfLinearExtrusion", "WR41" | "DepthGreaterZero") => InRange(Depth, Above(0)),
        ("IfcRectangularTrimmedSurface", "WR1" | "U1AndU2Different") => Differ(U1, U2),
        ("IfcRectangularTrimmedSurface", "WR2" | "V1AndV2Different") => Differ(V1, V2),
        ("IfcRectangularTrimmedSurface", "WR3" | "UsenseCompatible") => {
            special(has_fitting_u_sense, "Usense must say whether U2 is greater than U1").at(Usense).into()
        }
        ("IfcRectangularTrimmedSurface", "WR4" | "VsenseCompatible") => {
            special(|surface| tells_order(surface, Vsense, V1, V2), "Vsense must say whether V2 is greater than V1")
                .at(Vsense)
                .into()
        }
        ("IfcGeometricSet", "WR21" | "ConsistentDim") => OneDimension(Elements),
        ("IfcGeometricCurveSet", "WR1" | "NoSurfaces") => NoneIs(Elements, &[IfcSurface], &[]),
        _ => return None,
    })
}

fn segments_join(curve: Node<'_>) -> Truth {
    let mut end = Value::UNKNOWN;
    all(curve.get(Segments).items().map(|segment| {
        let joins = segment.at(0).equals(&end);
        end = segment.last();
        joins
    }))
}

fn has_different_trims(curve: Node<'_>, trim: Attr) -> Truth {
    let trims = curve.get(trim);
    Some(trims.len()? == 1 || !trims.at(0).has_type_of(&trims.at(1)))
}

fn has_room_for_coefficients(curve: Node<'_>) -> Truth {
    let dimension = curve.get(Position).dimension()?;
    Some(dimension == 3 || dimension == 2 && !curve.has(CoefficientsZ))
}

fn is_closed(curve: Node<'_>) -> Truth {
    not(curve.get(Segments).last().get(Transition).is_item("DISCONTINUOUS"))
}

fn is_continuous(curve: Node<'_>) -> Truth {
    match curve.get(Segments).count(|segment| segment.get(Transition).is_item("DISCONTINUOUS") == Some(true))? {
        0 => Some(true),
        1 => not(is_closed(curve)),
        _ => Some(false),
    }
}

fn surface_of(pcurve: Value<'_>) -> Value<'_> {
    pcurve.only(IfcPcurve).get(BasisSurface)
}

fn has_equal_surfaces(curve: Node<'_>) -> Truth {
    let pcurves = curve.get(AssociatedGeometry);
    surface_of(pcurves.at(0)).equals(&surface_of(pcurves.at(1)))
}

/// Whether there is a surface that all curves within a composite curve lie on, however deeply they are nested.
fn lies_on_one_surface(composite: Node<'_>) -> Truth {
    // Before IFC4X3, the published rule looks at the first segment only.
    let sees_all_segments = composite.release() >= Ifc4x3;
    let (mut pending, mut seen) = (vec![Value::from(composite)], HashSet::default());
    let (mut common, mut has_several) = (None::<HashSet<Option<usize>>>, false);
    while let Some(curve) = pending.pop() {
        let index = |surface: Value<'_>| Some(surface.node()?.index);
        let mut surfaces: HashSet<_> = if curve.is(IfcPcurve) {
            HashSet::from_iter([index(surface_of(curve))])
        } else if !curve.is(IfcCompositeCurveOnSurface) {
            let pcurves = curve.only(IfcSurfaceCurve).get(AssociatedGeometry);
            pcurves.items().map(|pcurve| index(surface_of(pcurve)).map(Some)).collect::<Option<_>>()?
        } else {
            if seen.insert(index(curve.clone())) {
                let segments = curve.get(Segments);
                let is_counted = |segment: &Value<'_>| !sees_all_segments || segment.is(IfcSegment);
                let others: Vec<_> = segments.items().skip(1).filter(is_counted).collect();
                has_several |= !others.is_empty();
                pending.push(segments.at(0).get(ParentCurve));
                pending.extend(others.iter().filter(|_| sees_all_segments).map(|segment| segment.get(ParentCurve)));
            }
            continue;
        };
        surfaces.retain(|surface| common.as_ref().is_none_or(|common| common.contains(surface)));
        common = Some(surfaces);
    }
    // A surface that is missing is the same as no other.
    let common = common.or_else(|| composite.reader.give_up(Doubt::Cycle))?;
    Some(common.iter().any(|surface| surface.is_some() || !has_several))
}

/// The conditions of [`KNOTS`], for one direction of a B-spline.
fn knots_fit(spline: Node<'_>, [degree, multiplicities, knots]: [Attr; 3], control_points: Value<'_>) -> Truth {
    let numbers = |list: Attr| spline.get(list).items().map(|item| item.number()).collect::<Vec<_>>();
    let (degree, points) = (spline.get(degree).number(), control_points.len().map(|count| count as f64));
    let (knot_count, knots) = (spline.get(knots).len().map(|count| count as f64), numbers(knots));
    // Another rule reports lists of different lengths. This one takes a multiplicity for each knot.
    let mut multiplicities = numbers(multiplicities);
    multiplicities.resize(knots.len().max(1), None);

    let is_end = |index: usize| index == 0 || index + 1 == multiplicities.len();
    let is_allowed = |(index, &multiplicity): (usize, &Option<f64>)| {
        let highest = degree.map(|degree| degree + f64::from(is_end(index)));
        all([AtLeast(1).admit(multiplicity), at_most(multiplicity, highest)])
    };
    let sum: Option<f64> = multiplicities.iter().copied().sum();
    all([
        AtLeast(1).admit(degree),
        less(degree, points),
        AtLeast(2).admit(knot_count),
        all(knots.windows(2).map(|pair| less(pair[0], pair[1]))),
        all(multiplicities.iter().enumerate().map(is_allowed)),
        sum.zip(degree).zip(points).map(|((sum, degree), points)| sum == degree + points + 1.0),
    ])
}

fn are_positive(weights: &Value<'_>) -> Truth {
    all(weights.items().map(|weight| Above(0).admit(weight.number())))
}

/// The weights count only if there is one for each control point.
fn curve_weights_are_positive(curve: Node<'_>) -> Truth {
    let weights = curve.get(WeightsData);
    (weights.len()? == curve.get(ControlPointsList).len()?).then(|| are_positive(&weights))?
}

fn surface_weights_are_positive(surface: Node<'_>) -> Truth {
    let (weights, points) = (surface.get(WeightsData), surface.get(ControlPointsList));
    let columns = points.at(0).len()?;
    let is_full =
        weights.len()? == points.len()? && weights.has_none(|row| row.len().is_some_and(|len| len != columns))?;
    is_full.then(|| all(weights.items().map(|row| are_positive(&row))))?
}

fn has_a_weight_for_each_point(surface: Node<'_>) -> Truth {
    let (weights, points) = (surface.get(WeightsData), surface.get(ControlPointsList));
    let same_length = |one: &Value<'_>, other: &Value<'_>| Some(one.len()? == other.len()?);
    all([same_length(&weights, &points), same_length(&weights.at(0), &points.at(0))])
}

/// A surface that closes on itself can be trimmed either way round.
fn has_fitting_u_sense(surface: Node<'_>) -> Truth {
    let basis = surface.get(BasisSurface);
    let is_round = basis.is(IfcSurfaceOfRevolution) || basis.is(IfcElementarySurface) && !basis.is(IfcPlane);
    any([Some(is_round), tells_order(surface, Usense, U1, U2)])
}

fn tells_order(surface: Node<'_>, sense: Attr, start: Attr, end: Attr) -> Truth {
    surface.get(sense).is_logical(less(surface.get(start).number(), surface.get(end).number()))
}
