//! Styles, textures and layers, and the annotations and dimensions of IFC2X3.

use super::prelude::*;

const COLOURS: &[&str] = &["black", "red", "green", "blue", "yellow", "magenta", "cyan", "white", "by layer"];
const CURVE_FONTS: &[&str] = &["continuous", "chain", "chain double dash", "dashed", "dotted", "by layer"];
const POINT_MARKERS: &[&str] = &["asterisk", "circle", "dot", "plus", "square", "triangle", "x"];
const DIMENSION_SYMBOLS: &[&str] = &[
    "arc length",
    "conical taper",
    "counterbore",
    "countersink",
    "depth",
    "diameter",
    "plus minus",
    "radius",
    "slope",
    "spherical diameter",
    "spherical radius",
    "square",
];
const TERMINATORS: &[&str] = &[
    "blanked arrow",
    "blanked box",
    "blanked dot",
    "dimension origin",
    "filled arrow",
    "filled box",
    "filled dot",
    "integral symbol",
    "open arrow",
    "slash",
    "unfilled arrow",
];
const DIMENSIONS: &[Kind] = &[IfcAngularDimension, IfcDiameterDimension, IfcLinearDimension, IfcRadiusDimension];

pub(super) fn demand(entity: &str, label: &str, _: Release) -> Option<Demand> {
    style_demand(entity, label).or_else(|| annotation_demand(entity, label))
}

fn style_demand(entity: &str, label: &str) -> Option<Demand> {
    Some(match (entity, label) {
        ("IfcStyledItem", "WR11") => HasLength(Styles, 1),
        ("IfcStyledItem", "WR12" | "ApplicableItem") => IsNot(Item, &[IfcStyledItem]),
        ("IfcPresentationLayerAssignment", "ApplicableItems") => {
            Only(AssignedItems, &[IfcShapeRepresentation, IfcGeometricRepresentationItem, IfcMappedItem])
        }
        ("IfcPresentationLayerWithStyle", "ApplicableOnlyToItems") => {
            Only(AssignedItems, &[IfcGeometricRepresentationItem, IfcMappedItem])
        }
        ("IfcDraughtingPreDefinedColour", "WR31" | "PreDefinedColourNames") => TextIn(Name, COLOURS),
        ("IfcDraughtingPreDefinedCurveFont", "WR31" | "PreDefinedCurveFontNames") => TextIn(Name, CURVE_FONTS),
        ("IfcDraughtingPreDefinedTextFont", "WR31") => TextIn(Name, &["ISO 3098-1 font A", "ISO 3098-1 font B"]),

        ("IfcCurveStyle", "WR11" | "MeasureOfWidth") => special(
            has_valid_width,
            "CurveWidth must be an IfcPositiveLengthMeasure, or the IfcDescriptiveMeasure `by layer`",
        )
        .at(CurveWidth)
        .into(),
        ("IfcCurveStyle", "IdentifiableCurveStyle") => Given(&[CurveFont, CurveWidth, CurveColour]),
        ("IfcCurveStyleFontPattern", "WR01" | "VisibleLengthGreaterEqualZero") => {
            InRange(VisibleSegmentLength, AtLeast(0))
        }
        ("IfcFillAreaStyle", "WR11" | "MaxOneColour") => AtMost(1, FillStyles, IfcColour),
        ("IfcFillAreaStyle", "WR12" | "MaxOneExtHatchStyle") => AtMost(1, FillStyles, IfcExternallyDefinedHatchStyle),
        ("IfcFillAreaStyle", "WR13" | "ConsistentHatchStyleDef") => special(
            has_compatible_fills,
            "FillStyles must be one external hatch style alone, or at most one colour with either hatchings or tiles",
        )
        .at(FillStyles)
        .into(),
        ("IfcFillAreaStyleHatching", "WR21") => IsNot(StartOfNextHatchLine, &[IfcTwoDirectionRepeatFactor]),
        ("IfcFillAreaStyleHatching", "WR22" | "PatternStart2D") => HasDimension(PatternStart, 2),
        ("IfcFillAreaStyleHatching", "WR23" | "RefHatchLine2D") => HasDimension(PointOfReferenceHatchLine, 2),
        ("IfcSurfaceStyle", "WR11" | "MaxOneShading") => AtMost(1, Styles, IfcSurfaceStyleShading),
        ("IfcSurfaceStyle", "WR12" | "MaxOneLighting") => AtMost(1, Styles, IfcSurfaceStyleLighting),
        ("IfcSurfaceStyle", "WR13" | "MaxOneRefraction") => AtMost(1, Styles, IfcSurfaceStyleRefraction),
        ("IfcSurfaceStyle", "WR14" | "MaxOneTextures") => AtMost(1, Styles, IfcSurfaceStyleWithTextures),
        ("IfcSurfaceStyle", "WR15" | "MaxOneExtDefined") => AtMost(1, Styles, IfcExternallyDefinedSurfaceStyle),
        ("IfcTextLiteralWithExtent", "WR31") => IsNot(Extent, &[IfcPlanarBox]),
        ("IfcTextStyleFontModel", "WR31" | "MeasureOfFontSize") => {
            special(has_valid_font_size, "FontSize must be a length greater than 0").at(FontSize).into()
        }

        ("IfcBlobTexture", "WR11" | "SupportedRasterFormat") => TextIn(RasterFormat, &["BMP", "JPG", "GIF", "PNG"]),
        ("IfcBlobTexture", "RasterCodeByteStream") => {
            special(|blob| Some(blob.get(RasterCode).bits()? % 8 == 0), "RasterCode must consist of whole bytes")
                .at(RasterCode)
                .into()
        }
        ("IfcPixelTexture", "WR21" | "MinPixelInS") => InRange(Width, AtLeast(1)),
        ("IfcPixelTexture", "WR22" | "MinPixelInT") => InRange(Height, AtLeast(1)),
        ("IfcPixelTexture", "WR23" | "NumberOfColours") => InRange(ColourComponents, Within(1, 4)),
        ("IfcPixelTexture", "WR24" | "SizeOfPixelList") => {
            special(has_all_pixels, "the number of pixels must be Width times Height").at(Pixel).into()
        }
        ("IfcPixelTexture", "PixelAsByteAndSameLength") => {
            special(has_like_pixels, "all pixels must consist of the same number of whole bytes").at(Pixel).into()
        }
        ("IfcTextureMap", "WR11") => special(
            maps_faces,
            "it must belong to an IfcAnnotationSurface whose Item is a surface model or an IfcFacetedBrep",
        )
        .into(),
        _ => return None,
    })
}

fn annotation_demand(entity: &str, label: &str) -> Option<Demand> {
    Some(match (entity, label) {
        ("IfcAnnotationCurveOccurrence", "WR31") => IsIfGiven(Item, &[IfcCurve]),
        ("IfcAnnotationFillAreaOccurrence", "WR31") => IsIfGiven(Item, &[IfcAnnotationFillArea]),
        ("IfcAnnotationSymbolOccurrence", "WR31") => IsIfGiven(Item, &[IfcDefinedSymbol]),
        ("IfcAnnotationTextOccurrence", "WR31") => IsIfGiven(Item, &[IfcTextLiteral]),
        ("IfcAnnotationSurfaceOccurrence", "WR31") => {
            IsIfGiven(Item, &[IfcSurface, IfcFaceBasedSurfaceModel, IfcShellBasedSurfaceModel, IfcSolidModel])
        }
        ("IfcAnnotationSurface", "WR01") => Is(
            Item,
            &[
                IfcSurface,
                IfcFaceBasedSurfaceModel,
                IfcShellBasedSurfaceModel,
                IfcSolidModel,
                IfcBooleanResult,
                IfcCsgPrimitive3D,
            ],
        ),
        ("IfcPreDefinedDimensionSymbol", "WR31") => TextIn(Name, DIMENSION_SYMBOLS),
        ("IfcPreDefinedPointMarkerSymbol", "WR31") => TextIn(Name, POINT_MARKERS),
        ("IfcPreDefinedTerminatorSymbol", "WR31") => TextIn(Name, TERMINATORS),

        ("IfcDimensionCalloutRelationship", "WR11") => TextIn(Name, &["primary", "secondary"]),
        ("IfcDimensionPair", "WR11") => TextIn(Name, &["chained", "parallel"]),
        ("IfcDimensionCalloutRelationship" | "IfcDimensionPair", "WR12") => Is(RelatingDraughtingCallout, DIMENSIONS),
        ("IfcDimensionCalloutRelationship", "WR13") => {
            IsNot(RelatedDraughtingCallout, &[IfcDimensionCurveDirectedCallout])
        }
        ("IfcDimensionPair", "WR13") => Is(RelatedDraughtingCallout, DIMENSIONS),
        ("IfcDimensionCurve", "WR51") => Used(Use::InCallout, 1, usize::MAX),
        ("IfcDimensionCurve", "WR52") => {
            special(has_single_ends, "at most one of its terminators may be the ORIGIN, and at most one the TARGET")
                .into()
        }
        ("IfcDimensionCurve", "WR53") => special(
            |curve| Some(curve.users(Use::WithTerminator).all(|symbol| symbol.is(IfcDimensionCurveTerminator))),
            "each of its terminators must be an IfcDimensionCurveTerminator",
        )
        .into(),
        ("IfcDimensionCurveTerminator", "WR61") => Is(AnnotatedCurve, &[IfcDimensionCurve]),
        ("IfcDimensionCurveDirectedCallout", "WR41") => special(
            |callout| Some(callout.get(Contents).count(|content| content.is(IfcDimensionCurve))? == 1),
            "exactly one of Contents must be an IfcDimensionCurve",
        )
        .at(Contents)
        .into(),
        ("IfcDimensionCurveDirectedCallout", "WR42") => AtMost(2, Contents, IfcProjectionCurve),
        ("IfcStructuredDimensionCallout", "WR31") => special(
            has_known_texts,
            "each text in Contents must be named `dimension value`, `tolerance value`, `unit text`, `prefix text` or \
             `suffix text`",
        )
        .at(Contents)
        .into(),
        _ => return None,
    })
}

fn has_valid_width(style: Node<'_>) -> Truth {
    let width = style.get(CurveWidth);
    let is_by_layer = width.is_text_among(&["by layer"])? && width.has_type("IfcDescriptiveMeasure");
    Some(is_by_layer || width.has_type("IfcPositiveLengthMeasure"))
}

fn has_compatible_fills(style: Node<'_>) -> Truth {
    let count = |kind| style.get(FillStyles).count(|fill| fill.is(kind));
    let (colours, hatchings, tiles) =
        (count(IfcColour)?, count(IfcFillAreaStyleHatching)?, count(IfcFillAreaStyleTiles)?);
    Some(match count(IfcExternallyDefinedHatchStyle)? {
        0 => colours <= 1 && (hatchings == 0 || tiles == 0),
        1 => colours + hatchings + tiles == 0,
        _ => false,
    })
}

fn has_valid_font_size(font: Node<'_>) -> Truth {
    let size = font.get(FontSize);
    all([Some(size.has_type("IfcLengthMeasure")), Above(0).admit(size.number())])
}

fn has_all_pixels(texture: Node<'_>) -> Truth {
    Some(texture.get(Pixel).len()? as f64 == texture.get(Width).number()? * texture.get(Height).number()?)
}

fn has_like_pixels(texture: Node<'_>) -> Truth {
    let pixels = texture.get(Pixel);
    let first = pixels.at(0).bits().filter(|bits| bits % 8 == 0);
    pixels.has_only(|pixel| first.is_some() && pixel.bits() == first)
}

fn maps_faces(map: Node<'_>) -> Truth {
    let item = Value::from(map.users(Use::OnAnnotatedSurface).next()).get(Item);
    Some(item.is_any(&[IfcShellBasedSurfaceModel, IfcFaceBasedSurfaceModel, IfcFacetedBrep, IfcFacetedBrepWithVoids]))
}

fn has_single_ends(curve: Node<'_>) -> Truth {
    let count = |role| curve.users(Use::WithTerminator).filter(|symbol| symbol.get(Role).item() == Some(role)).count();
    Some(count("ORIGIN") <= 1 && count("TARGET") <= 1)
}

fn has_known_texts(callout: Node<'_>) -> Truth {
    const NAMES: &[&str] = &["dimension value", "tolerance value", "unit text", "prefix text", "suffix text"];
    let is_unknown = |text: &Value<'_>| text.get(Name).is_text_among(NAMES) == Some(false);
    callout.get(Contents).has_none(|content| content.is(IfcAnnotationTextOccurrence) && is_unknown(content))
}
