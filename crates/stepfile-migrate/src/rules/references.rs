//! Classifications, documents and libraries.

use crate::draft::Draft;
use crate::report::ChangeKind::{Lost, Restated};
use foldhash::HashMap;
use stepfile_ifc::{Id, Value};

/// In IFC2X3 a document or a library lists its references, and later each reference names its owner. These are the
/// owner and its attribute, and the reference and its attribute.
const TURNED: [(&str, &str, &str, &str); 2] = [
    ("IfcDocumentInformation", "DocumentReferences", "IfcDocumentReference", "ReferencedDocument"),
    ("IfcLibraryInformation", "LibraryReference", "IfcLibraryReference", "ReferencedLibrary"),
];

/// Classification systems have a few levels. A longer chain of references is a cycle.
const MOST_LEVELS: usize = 64;

pub(super) fn from_ifc2x3(draft: &mut Draft<'_>) {
    for (owners, list, _, link) in TURNED {
        for owner in draft.all(owners) {
            for reference in draft.targets(owner, list) {
                draft.set(reference, link, owner);
                draft.note(Restated, owner, list, "becomes an attribute of each reference");
            }
            draft.take(owner, list);
        }
    }
    for document in draft.all("IfcDocumentInformation") {
        let Some(format) = draft.target(document, "ElectronicFormat") else { continue };
        let [extension, content, subtype] =
            ["FileExtension", "MimeContentType", "MimeSubtype"].map(|name| draft.text(format, name));
        let parts: Vec<_> = [content, subtype].into_iter().flatten().collect();
        if extension.is_some() && !parts.is_empty() {
            draft.note(Lost, format, "FileExtension", "has no place beside the media type in {to}");
        }
        draft.note(Restated, document, "ElectronicFormat", "becomes text");
        draft.set(
            document,
            "ElectronicFormat",
            if parts.is_empty() { extension } else { Some(parts.join("/").into()) },
        );
    }
    // Items and notations become references, whose identification is the text of their facets.
    for (entity, facets) in [("IfcClassificationItem", "Notation"), ("IfcClassificationNotation", "NotationFacets")] {
        for id in draft.all(entity) {
            let texts: Vec<_> =
                draft.targets(id, facets).into_iter().filter_map(|facet| draft.text(facet, "NotationValue")).collect();
            draft.take(id, facets);
            draft.note(Restated, id, facets, "becomes the Identification");
            draft.set(id, "Identification", texts.join(" "));
        }
    }
    for relationship in draft.all("IfcClassificationItemRelationship") {
        for item in draft.targets(relationship, "RelatedItems") {
            draft.set(item, "ItemOf", draft.get(relationship, "RelatingItem"));
            draft.note(Restated, item, "ItemOf", "names the parent item, which leads to the classification");
        }
        draft.note(Restated, relationship, "", "becomes the ReferencedSource of its items");
        draft.remove(relationship);
    }
}

pub(super) fn to_ifc2x3(draft: &mut Draft<'_>) {
    for (_, list, references, link) in TURNED {
        let mut listed = HashMap::<Id, Vec<Id>>::default();
        for reference in draft.all(references) {
            if let Some(owner) = draft.take(reference, link).as_id() {
                listed.entry(owner).or_default().push(reference);
                draft.note(Restated, reference, link, "becomes an entry in the list of its owner");
            }
        }
        listed.into_iter().for_each(|(owner, references)| draft.set(owner, list, references));
    }
    for document in draft.all("IfcDocumentInformation") {
        let Some(text) = draft.text(document, "ElectronicFormat") else { continue };
        let format = match text.split_once('/').map(|(content, subtype)| (content.to_owned(), subtype.to_owned())) {
            Some((content, subtype)) => draft.add(
                "IfcDocumentElectronicFormat",
                [("MimeContentType", content.into()), ("MimeSubtype", subtype.into())],
            ),
            None => draft.add("IfcDocumentElectronicFormat", [("FileExtension", text.into())]),
        };
        draft.set(document, "ElectronicFormat", format);
        draft.note(Restated, document, "ElectronicFormat", "becomes an IfcDocumentElectronicFormat");
    }
    for reference in draft.all("IfcClassificationReference") {
        let source_of = |id: &Id| draft.target(*id, "ReferencedSource");
        if source_of(&reference).is_some_and(|parent| draft.was(parent, "IfcClassificationReference")) {
            let mut ancestors = std::iter::successors(Some(reference), source_of).take(MOST_LEVELS);
            let system = ancestors.find(|&ancestor| draft.was(ancestor, "IfcClassification"));
            draft.set(reference, "ReferencedSource", system);
            draft.note(
                Lost,
                reference,
                "ReferencedSource",
                "names the classification, and no longer the parent reference",
            );
        }
    }
    // IFC2X3 cannot associate a classification as a whole, but it can associate a reference that names no class.
    for association in draft.all("IfcRelAssociatesClassification") {
        let system = draft.target(association, "RelatingClassification");
        if let Some(system) = system.filter(|&system| draft.was(system, "IfcClassification")) {
            let fields = [("Name", draft.get(system, "Name")), ("ReferencedSource", Value::Ref(system))];
            let reference = draft.add("IfcClassificationReference", fields);
            draft.set(association, "RelatingClassification", reference);
            draft.note(
                Restated,
                association,
                "RelatingClassification",
                "becomes a reference to the whole classification",
            );
        }
    }
}
