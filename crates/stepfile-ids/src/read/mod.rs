//! Reads an IDS file.
//!
//! A fault has one of three effects. If the meaning is still certain, it is a warning. If the meaning of one
//! specification is in doubt, or no model can meet it, that specification is invalid and the others are still used. If
//! the XML is broken, or a specification may have been lost, the whole file is refused.

mod facet;
mod reader;
mod restriction;
mod text;
mod xml;

pub(crate) use text::{decode, has_ids_root};

use crate::pattern::Compiler;
use crate::specification::{Cardinality, Clause, EntityFacet, Facet, Specification};
use crate::wording::{brief, quoted};
use facet::FACETS;
use reader::{Element, Reader, elements, name_of, remark, text_of};
use std::mem::take;
use stepfile_ifc::{Diagnostics, Release, Result};
use text::Lines;
use xml::{IDS_NAMESPACE, Mended};

const INFO: [&str; 8] = ["title", "copyright", "version", "description", "author", "date", "purpose", "milestone"];
const VERSIONS: [&str; 3] = ["IFC2X3", "IFC4", "IFC4X3_ADD2"];

pub(crate) struct Contents {
    pub(crate) title: Option<String>,
    pub(crate) specifications: Vec<Specification>,
    pub(crate) diagnostics: Diagnostics,
}

pub(crate) fn read(text: &str) -> Result<Contents> {
    let (lines, mut found) = (Lines::new(text), Diagnostics::new());
    let mended = Mended::new(&lines, &mut found)?;
    let document = mended.parse(&lines)?;
    let root = document.root_element();
    let refuse = |element, message: String| lines.error(mended.span_of(element), "ids-syntax", message);
    if name_of(root) != "ids" {
        return Err(refuse(root, format!("this is not IDS: the root element is <{}>", brief(name_of(root)))));
    }
    let mut reader =
        Reader { lines: &lines, mended: &mended, found, patterns: Compiler::default(), faults: Vec::new() };
    if root.tag_name().namespace() != Some(IDS_NAMESPACE) {
        reader.warn(root, format!("<ids> should be in the namespace {IDS_NAMESPACE}"));
    }
    let [info, list] = reader.parts(root, ["info", "specifications"]);
    let listed = list.map_or_else(Vec::new, |list| reader.known_children(list, &["specification"]));
    if let Some(fault) = reader.found.first_error() {
        return Err(fault.clone().into());
    }
    if listed.is_empty() {
        return Err(refuse(list.unwrap_or(root), "the IDS file has no specification".into()));
    }
    let title = reader.title(root, info);
    let specifications = listed.into_iter().map(|element| reader.specification(element)).collect();
    reader.found.sort();
    Ok(Contents { title, specifications, diagnostics: reader.found })
}

impl Reader<'_> {
    /// Nothing in `<info>` changes a result, so its faults are only warnings.
    fn title(&mut self, root: Element<'_>, info: Option<Element<'_>>) -> Option<String> {
        let (known, unknown): (Vec<_>, Vec<_>) =
            info.into_iter().flat_map(elements).partition(|&child| INFO.contains(&name_of(child)));
        for child in unknown {
            self.warn(child, format!("<info> has no <{}>; it is ignored", brief(name_of(child))));
        }
        self.check_order(&known, &INFO);
        let title = known.into_iter().find(|&child| name_of(child) == "title");
        if title.is_none() {
            self.warn(info.unwrap_or(root), "the file should have an <info> with a <title>");
        }
        title.map(|title| text_of(title).trim().to_owned()).filter(|title| !title.is_empty())
    }

    fn specification(&mut self, element: Element<'_>) -> Specification {
        let line = self.line_of(element);
        let attributes = ["name", "ifcVersion", "identifier", "description", "instructions", "minOccurs", "maxOccurs"];
        self.check_attributes(element, &attributes);
        self.check_versions(element);
        let name = element.attribute("name").map(str::to_owned).unwrap_or_else(|| {
            self.warn(element, "<specification> should have a name");
            format!("The specification on line {line}")
        });
        let [selecting, requiring] = self.parts(element, ["applicability", "requirements"]);
        let cardinality = self.occurrence(element, selecting).unwrap_or(Cardinality::Required);
        let applicability = self.applicability(element, selecting);
        let scope = applicability.iter().find_map(|clause| match &*clause.facet {
            Facet::Entity(entity) => Some(entity),
            _ => None,
        });
        let requirements = requiring.map_or_else(Vec::new, |list| self.requirements(list, scope, cardinality));
        Specification {
            name,
            identifier: remark(element, "identifier"),
            description: remark(element, "description"),
            instructions: remark(element, "instructions"),
            line,
            cardinality,
            applicability,
            requirements,
            faults: take(&mut self.faults),
        }
    }

    /// The versions are only a note for the reader, so a wrong one changes no result.
    fn check_versions(&mut self, element: Element<'_>) {
        let versions = element.attribute("ifcVersion").unwrap_or("");
        if versions.trim().is_empty() {
            self.warn(element, "<specification> should have an ifcVersion");
        } else if let Some(version) = versions.split_whitespace().find(|version| !VERSIONS.contains(version)) {
            let meant = Release::nearest(version).map(Release::schema_name).filter(|name| VERSIONS.contains(name));
            let meant = meant.unwrap_or("IFC2X3, IFC4 or IFC4X3_ADD2");
            self.warn(element, format!("the ifcVersion {} should be {meant}", quoted(version)));
        }
    }

    /// Whether the model must, may or must not have applicable elements; `None` after a fault.
    fn occurrence(&mut self, specification: Element<'_>, applicability: Option<Element<'_>>) -> Option<Cardinality> {
        let has_limits =
            |element: &Element<'_>| element.has_attribute("minOccurs") || element.has_attribute("maxOccurs");
        let mut element = applicability?;
        if has_limits(&specification) {
            if has_limits(&element) {
                return self.reject(specification, "minOccurs and maxOccurs belong on <applicability> only");
            }
            self.warn(specification, "since IDS 1.0, minOccurs and maxOccurs belong on <applicability>");
            element = specification;
        }
        match (element.attribute("minOccurs").map(str::trim), element.attribute("maxOccurs").map(str::trim)) {
            (None | Some("1"), None | Some("unbounded")) => Some(Cardinality::Required),
            (Some("0"), None | Some("unbounded")) => Some(Cardinality::Optional),
            (None | Some("0"), Some("0")) => Some(Cardinality::Prohibited),
            _ => self.reject(element, "minOccurs and maxOccurs must be 1 and unbounded, 0 and unbounded, or 0 and 0"),
        }
    }

    fn applicability(&mut self, specification: Element<'_>, list: Option<Element<'_>>) -> Vec<Clause> {
        let Some(list) = list.filter(|&list| elements(list).next().is_some()) else {
            self.reject::<()>(specification, "the specification has no facet that says which elements it applies to");
            return Vec::new();
        };
        self.check_attributes(list, &["minOccurs", "maxOccurs"]);
        let mut children = self.known_children(list, &FACETS);
        self.check_order(&children, &FACETS);
        // The entity is read first, because it decides which attributes exist.
        children.sort_by_key(|&child| name_of(child) != "entity");
        let mut clauses: Vec<Clause> = Vec::new();
        for child in children {
            let first = clauses.first().map(|clause| &*clause.facet);
            let scope = if let Some(Facet::Entity(entity)) = first { Some(entity) } else { None };
            let Some(clause) = self.clause(child, scope) else { continue };
            if clause.cardinality != Cardinality::Required {
                self.reject::<()>(child, "a facet of the applicability cannot be optional or prohibited");
            }
            clauses.push(clause);
        }
        clauses
    }

    fn requirements(
        &mut self,
        list: Element<'_>,
        scope: Option<&EntityFacet>,
        cardinality: Cardinality,
    ) -> Vec<Clause> {
        if cardinality == Cardinality::Prohibited {
            if elements(list).next().is_some() {
                self.warn(list, "the specification prohibits its elements, so its requirements are ignored");
            }
            return Vec::new();
        }
        self.check_attributes(list, &["description"]);
        self.known_children(list, &FACETS).into_iter().filter_map(|child| self.clause(child, scope)).collect()
    }
}
