//! What the published XSDs say about ifcXML, beyond what follows from the EXPRESS schemas.

use stepfile_ifc::Release;
use stepfile_ifc::express::{Aggregate, Type};

pub(crate) const XSI_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema-instance";
/// The namespace of the elements that ISO 10303-28 defines for all schemas. Only IFC2X3 uses it.
pub(crate) const COMMON_NAMESPACE: &str = "urn:iso.org:standard:10303:part(28):version(2):xmlschema:common";

/// The target namespace of the release's XSD.
pub(crate) fn namespace(release: Release) -> &'static str {
    match release {
        Release::Ifc2x3 => "http://www.iai-tech.org/ifcXML/IFC2x3/FINAL",
        Release::Ifc4 => "http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2",
        Release::Ifc4x1 => "http://www.buildingsmart-tech.org/ifc/IFC4x1/final",
        Release::Ifc4x2 => "http://www.buildingsmart-tech.org/ifc/review/IFC4x2/unspecifiedrelease",
        _ => "https://standards.buildingsmart.org/IFC/RELEASE/IFC4/3/ADD2",
    }
}

/// How the element of an inverse attribute holds the instances that refer to its owner.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Holding {
    /// It has a child element for each.
    Children,
    /// It stands for one instance itself.
    Itself,
}

/// From IFC4 on, these inverse attributes are elements, and the attribute that each one inverts is left out. So an
/// IfcRelAggregates has no RelatingObject, and is listed under IsDecomposedBy of that object instead. The first row
/// that applies to a release counts.
const INVERSES: [(&str, &str, Holding, Option<Release>); 25] = [
    ("IfcCoordinateReferenceSystem", "HasCoordinateOperation", Holding::Itself, Some(Release::Ifc4x2)),
    ("IfcElement", "HasOpenings", Holding::Children, Some(Release::Ifc4x2)),
    ("IfcElement", "HasProjections", Holding::Children, Some(Release::Ifc4x2)),
    ("IfcClassification", "HasReferences", Holding::Children, None),
    ("IfcClassificationReference", "HasReferences", Holding::Children, None),
    ("IfcContext", "Declares", Holding::Children, None),
    ("IfcContext", "IsDefinedBy", Holding::Children, None),
    ("IfcElement", "HasOpenings", Holding::Itself, None),
    ("IfcElement", "HasProjections", Holding::Itself, None),
    ("IfcGeometricRepresentationContext", "HasCoordinateOperation", Holding::Itself, None),
    ("IfcGeometricRepresentationContext", "HasSubContexts", Holding::Children, None),
    ("IfcMaterial", "HasRepresentation", Holding::Itself, None),
    ("IfcMaterialDefinition", "HasProperties", Holding::Children, None),
    ("IfcObject", "IsDefinedBy", Holding::Children, None),
    ("IfcObject", "IsTypedBy", Holding::Itself, None),
    ("IfcObjectDefinition", "IsDecomposedBy", Holding::Children, None),
    ("IfcObjectDefinition", "IsNestedBy", Holding::Children, None),
    ("IfcOpeningElement", "HasFillings", Holding::Itself, None),
    ("IfcProductDefinitionShape", "HasShapeAspects", Holding::Children, None),
    ("IfcProfileDef", "HasProperties", Holding::Children, None),
    ("IfcRepresentationItem", "StyledByItem", Holding::Itself, None),
    ("IfcSpatialElement", "ContainsElements", Holding::Children, None),
    ("IfcSpatialElement", "ReferencesElements", Holding::Children, None),
    ("IfcTessellatedFaceSet", "HasColours", Holding::Itself, None),
    ("IfcTessellatedFaceSet", "HasTextures", Holding::Children, None),
];

/// The XSDs leave this attribute out, although the inverse that they offer in its place belongs to another attribute.
pub(crate) const LEFT_OUT: (&str, &str) = ("IfcRelDefinesByObject", "RelatingObject");

/// From IFC4 on, a list of strings is an XML attribute with blanks between its items, except for these.
pub(crate) const STRING_LISTS_AS_ELEMENTS: [(&str, &str); 3] = [
    ("IfcClassification", "ReferenceTokens"),
    ("IfcPostalAddress", "AddressLines"),
    ("IfcTextStyleFontModel", "FontFamily"),
];

/// The entity, name and form of each inverse attribute that is an element in this release. One may come twice, and then
/// the first counts.
pub(crate) fn inverses(release: Release) -> impl Iterator<Item = (&'static str, &'static str, Holding)> {
    let applies = move |only: Option<Release>| release != Release::Ifc2x3 && only.is_none_or(|only| only == release);
    INVERSES.into_iter().filter(move |row| applies(row.3)).map(|(entity, name, holding, _)| (entity, name, holding))
}

/// What a value of this type, or each item of such a list at any depth, is in the end.
pub(crate) fn innermost(ty: Type<'_>) -> Type<'_> {
    let mut ty = ty.resolved();
    // A schema may define a list of itself, so the depth is bounded.
    for _ in 0..8 {
        let Type::Aggregate(list) = ty else { break };
        ty = list.element().resolved();
    }
    ty
}

/// The type of the rows, if this is a list of lists.
pub(crate) fn row_type(list: Aggregate<'_>) -> Option<Aggregate<'_>> {
    if let Type::Aggregate(row) = list.element().resolved() { Some(row) } else { None }
}

/// The length of a list, if the schema allows only one.
pub(crate) fn fixed_length(list: Aggregate<'_>) -> Option<usize> {
    list.max().filter(|&most| most == list.min() && most > 0)
}

/// Whether XML 1.0 can hold this character, even if only as a character reference.
pub(crate) fn is_xml_character(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// Whether this can stand between the dots of an enumeration item in Part 21.
pub(crate) fn is_identifier(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// The fields of the header, in the order of the XSDs. A list, such as that of the authors, has one item on each line.
pub(crate) const HEADER_FIELDS: [&str; 8] = [
    "name",
    "time_stamp",
    "author",
    "organization",
    "preprocessor_version",
    "originating_system",
    "authorization",
    "documentation",
];

/// In IFC2X3 the name in the header is a URI, where these characters may make it invalid. `%` must be escaped first.
pub(crate) const URI_ESCAPES: [(&str, &str); 6] =
    [("%", "%25"), ("#", "%23"), (":", "%3A"), ("@", "%40"), ("[", "%5B"), ("]", "%5D")];
