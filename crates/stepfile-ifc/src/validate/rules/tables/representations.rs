//! Representations, their contexts, and coordinate reference systems.

use super::super::global::inherited;
use super::super::wording::joined;
use super::is_used_in_one_way;
use super::prelude::*;

pub(super) fn demand(entity: &str, label: &str, _: Release) -> Option<Demand> {
    Some(match (entity, label) {
        ("IfcProductDefinitionShape", "WR11" | "OnlyShapeModel") => AllAre(Representations, &[IfcShapeModel]),
        ("IfcMaterialDefinitionRepresentation", "WR11" | "OnlyStyledRepresentations") => {
            AllAre(Representations, &[IfcStyledRepresentation])
        }
        ("IfcRepresentationMap", "ApplicableMappedRepr") => Is(MappedRepresentation, &[IfcShapeModel]),
        ("IfcStyledRepresentation", "WR21" | "OnlyStyledItems") => AllAre(Items, &[IfcStyledItem]),
        ("IfcShapeModel", "WR11") => special(
            |shape| is_used_in_one_way(shape, [Use::InProductShape, Use::InMap, Use::InAspect]),
            "it must belong to exactly one product representation, representation map or shape aspect",
        )
        .into(),
        ("IfcShapeRepresentation", "WR21" | "CorrectContext") => {
            Is(ContextOfItems, &[IfcGeometricRepresentationContext])
        }
        ("IfcShapeRepresentation", "WR22" | "NoTopologicalItem") => {
            NoneIs(Items, &[IfcTopologicalRepresentationItem], &[IfcVertexPoint, IfcEdgeCurve, IfcFaceSurface])
        }
        ("IfcShapeRepresentation", "HasRepresentationIdentifier") => Given(&[RepresentationIdentifier]),
        ("IfcShapeRepresentation", "WR23" | "HasRepresentationType") | ("IfcTopologyRepresentation", "WR22") => {
            Given(&[RepresentationType])
        }
        ("IfcShapeRepresentation", "WR24" | "CorrectItemsForType") | ("IfcTopologyRepresentation", "WR23") => {
            special(|representation| Some(misfit(representation).is_none()), "Items must suit RepresentationType")
                .at(Items)
                .or_say(describe_misfit)
                .safe_from_removal()
                .into()
        }
        ("IfcTopologyRepresentation", "WR21") => AllAre(Items, &[IfcTopologicalRepresentationItem]),

        ("IfcGeometricRepresentationContext", "North2D") => special(
            |context| Some(inherited(context, TrueNorth).get(DirectionRatios).len()? == 2),
            "TrueNorth, which a subcontext takes from its parent, must be 2D",
        )
        .at(TrueNorth)
        .into(),
        ("IfcGeometricRepresentationSubContext", "WR31" | "ParentNoSub") => {
            IsNot(ParentContext, &[IfcGeometricRepresentationSubContext])
        }
        ("IfcGeometricRepresentationSubContext", "WR32" | "UserTargetProvided") => {
            UserDefined(TargetView, UserDefinedTargetView)
        }
        ("IfcGeometricRepresentationSubContext", "NoCoordOperation") => Used(Use::AsSourceOfOperation, 0, 0),

        ("IfcCoordinateReferenceSystem", "NameOrWKT") => special(
            |system| Some(system.has(Name) || system.users(Use::WithWellKnownText).count() == 1),
            "it must have a name or a well-known text",
        )
        .into(),
        ("IfcProjectedCRS", "IsLengthUnit" | "MapUnitIsLength") => ItemIs(&[MapUnit, UnitType], "LENGTHUNIT"),
        ("IfcGeographicCRS", "AngleUnitIsPlaneAngle") => ItemIs(&[AngleUnit, UnitType], "PLANEANGLEUNIT"),
        ("IfcGeographicCRS", "HeightUnitIsLength") => ItemIs(&[HeightUnit, UnitType], "LENGTHUNIT"),
        ("IfcMapConversion", "TargetCRSOnlyProjected") => Is(TargetCRS, &[IfcProjectedCRS]),
        ("IfcRigidOperation", "SameCoordinateType") => special(
            has_like_coordinates,
            "FirstCoordinate and SecondCoordinate must both be lengths, or both be angles",
        )
        .at(SecondCoordinate)
        .into(),
        _ => return None,
    })
}

fn has_like_coordinates(operation: Node<'_>) -> Truth {
    let are_both =
        |measure| [FirstCoordinate, SecondCoordinate].iter().all(|&own| operation.get(own).has_type(measure));
    Some(are_both("IfcLengthMeasure") || are_both("IfcPlaneAngleMeasure"))
}

/// What a type of representation asks of its items besides their entities.
#[derive(Clone, Copy)]
enum Also {
    Nothing,
    Dimension(u8),
    NotTapered,
    NoSurfaces,
    Alone,
}

/// The items that a type of shape representation allows. A type that the release does not define allows any.
fn shape_items(representation_type: &str, release: Release) -> Option<(&'static [Kind], Also)> {
    let is_old = release == Ifc2x3;
    let kinds: &[Kind] = match representation_type {
        "Curve2D" => return Some((&[IfcCurve], Also::Dimension(2))),
        "BoundingBox" => return Some((&[IfcBoundingBox], Also::Alone)),
        "GeometricCurveSet" => return Some((&[IfcGeometricSet, IfcPoint, IfcCurve], Also::NoSurfaces)),
        "GeometricSet" => &[IfcGeometricSet, IfcPoint, IfcCurve, IfcSurface],
        "Annotation2D" => &[
            IfcPoint,
            IfcCurve,
            IfcGeometricCurveSet,
            IfcAnnotationFillArea,
            IfcTextLiteral,
            IfcDefinedSymbol,
            IfcDraughtingCallout,
        ],
        "SolidModel" => &[IfcSolidModel],
        "Brep" => &[IfcFacetedBrep, IfcFacetedBrepWithVoids],
        "SectionedSpine" => &[IfcSectionedSpine],
        "MappedRepresentation" => &[IfcMappedItem],

        "SurfaceModel" if is_old => {
            &[IfcShellBasedSurfaceModel, IfcFaceBasedSurfaceModel, IfcFacetedBrep, IfcFacetedBrepWithVoids]
        }
        "SweptSolid" if is_old => &[IfcSweptAreaSolid],
        "AdvancedSweptSolid" if is_old => &[IfcSurfaceCurveSweptAreaSolid, IfcSweptDiskSolid],
        "CSG" if is_old => &[IfcBooleanResult],
        "Clipping" if is_old => &[IfcBooleanClippingResult],
        _ if is_old => return None,

        "Point" if release >= Ifc4x3 => &[IfcPoint, IfcCartesianPointList],
        "Segment" if release >= Ifc4x3 => &[IfcSegment],
        "SectionedSurface" if release >= Ifc4x3 => &[IfcSectionedSurface],
        "AdvancedSweptSolid" if release >= Ifc4x3 => {
            &[IfcSweptAreaSolid, IfcSweptDiskSolid, IfcSectionedSolidHorizontal]
        }

        "Curve3D" => return Some((&[IfcCurve], Also::Dimension(3))),
        "Surface2D" => return Some((&[IfcSurface], Also::Dimension(2))),
        "SweptSolid" => return Some((&[IfcExtrudedAreaSolid, IfcRevolvedAreaSolid], Also::NotTapered)),
        "Point" => &[IfcPoint],
        "PointCloud" => &[IfcCartesianPointList3D],
        "Curve" => &[IfcCurve],
        "Surface" | "Surface3D" => &[IfcSurface],
        "AdvancedSurface" => &[IfcBSplineSurface],
        "FillArea" => &[IfcAnnotationFillArea],
        "Text" => &[IfcTextLiteral],
        "Tessellation" => &[IfcTessellatedItem],
        "SurfaceModel" => &[IfcTessellatedItem, IfcShellBasedSurfaceModel, IfcFaceBasedSurfaceModel],
        "SurfaceOrSolidModel" => {
            &[IfcTessellatedItem, IfcShellBasedSurfaceModel, IfcFaceBasedSurfaceModel, IfcSolidModel]
        }
        "AdvancedSweptSolid" => &[IfcSweptAreaSolid, IfcSweptDiskSolid],
        "CSG" => &[IfcBooleanResult, IfcCsgPrimitive3D, IfcCsgSolid],
        "Clipping" => &[IfcBooleanClippingResult, IfcCsgSolid],
        "AdvancedBrep" => &[IfcManifoldSolidBrep],
        "LightSource" => &[IfcLightSource],
        _ => return None,
    };
    Some((kinds, Also::Nothing))
}

fn topology_items(representation_type: &str) -> Option<&'static [Kind]> {
    Some(match representation_type {
        "Vertex" => &[IfcVertex],
        "Edge" => &[IfcEdge],
        "Path" => &[IfcPath],
        "Face" => &[IfcFace],
        "Shell" => &[IfcOpenShell, IfcClosedShell],
        _ => return None,
    })
}

fn allowed_items(representation: Node<'_>) -> Option<(&'static [Kind], Also)> {
    let representation_type = representation.get(RepresentationType).into_text()?;
    if representation.is(IfcTopologyRepresentation) {
        topology_items(&representation_type).map(|kinds| (kinds, Also::Nothing))
    } else {
        shape_items(&representation_type, representation.release())
    }
}

/// The first item that the type of the representation does not allow.
fn misfit(representation: Node<'_>) -> Option<Value<'_>> {
    let (kinds, also) = allowed_items(representation)?;
    let fits = |index: usize, item: &Value<'_>| {
        item.is_any(kinds)
            && match also {
                Also::Nothing => true,
                Also::Dimension(dimension) => item.dimension() == Some(dimension),
                Also::NotTapered => !item.is_any(&[IfcExtrudedAreaSolidTapered, IfcRevolvedAreaSolidTapered]),
                Also::NoSurfaces => item.get(Elements).find(|element| element.is(IfcSurface)).is_none(),
                Also::Alone => index == 0,
            }
    };
    representation.get(Items).items().enumerate().find(|(index, item)| !fits(*index, item)).map(|(_, item)| item)
}

fn describe_misfit(representation: Node<'_>) -> Option<String> {
    let (kinds, also) = allowed_items(representation)?;
    let kinds = joined(kinds.iter().filter(|&&kind| representation.reader.facts.catalogue.has(kind)), "or");
    let allowed = match also {
        Also::Nothing => kinds,
        Also::Dimension(dimension) => format!("{kinds} in {dimension}D"),
        Also::NotTapered => format!("{kinds} without a taper"),
        Also::NoSurfaces => format!("{kinds} without surfaces"),
        Also::Alone => format!("a single {kinds}"),
    };
    let representation_type = representation.get(RepresentationType);
    Some(format!("{representation_type} allows only {allowed}, and one item is {}", misfit(representation)?))
}
