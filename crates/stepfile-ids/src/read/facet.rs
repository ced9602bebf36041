//! Reads the six facets. A function here that returns `None` has reported why.

use super::reader::{Element, Reader, name_of, remark};
use crate::audit;
use crate::constraint::Constraint;
use crate::specification::{Cardinality, Clause, EntityFacet, Facet, PropertyFacet, Relation};
use crate::wording::{self, listed, quoted};
use std::sync::Arc;
use stepfile_ifc::stepfile::Severity;

/// In the order that an applicability should have them in.
pub(super) const FACETS: [&str; 6] = ["entity", "partOf", "classification", "attribute", "property", "material"];

impl Reader<'_> {
    /// Reads a facet with its cardinality. `scope` is the entity facet of the applicability.
    pub(super) fn clause(&mut self, element: Element<'_>, scope: Option<&EntityFacet>) -> Option<Clause> {
        let own: &[&str] = match name_of(element) {
            "property" => &["dataType", "datatype"],
            "partOf" => &["relation"],
            _ => &[],
        };
        self.check_attributes(
            element,
            &[&["cardinality", "instructions", "uri", "minOccurs", "maxOccurs"], own].concat(),
        );
        let (cardinality, facet) = (self.cardinality(element), self.facet(element));
        let (cardinality, facet) = (cardinality?, facet?);
        if let Some(fault) = audit::fault(&facet, scope, self.may_suggest()) {
            self.report(Severity::Error, "ids-unsatisfiable", element, fault);
            return None;
        }
        match (&facet, cardinality) {
            (Facet::PartOf { .. }, Cardinality::Optional) => {
                return self.reject(element, "<partOf> cannot be optional");
            }
            (Facet::Entity(_), Cardinality::Optional | Cardinality::Prohibited) => {
                self.warn(element, "IDS 1.0 has no cardinality on <entity>, so other programs may ignore it");
            }
            _ => {}
        }
        let (expected, line) = (wording::expected(&facet, cardinality), self.line_of(element));
        Some(Clause {
            facet: Arc::new(facet),
            cardinality,
            instructions: remark(element, "instructions"),
            line,
            expected,
        })
    }

    fn cardinality(&mut self, element: Element<'_>) -> Option<Cardinality> {
        let attribute = |name| element.attribute(name).map(str::trim);
        let word = match (attribute("cardinality"), attribute("minOccurs"), attribute("maxOccurs")) {
            (word, None, None) => word.unwrap_or("required"),
            (None, least, most) => {
                let word = match (least, most) {
                    (None | Some("1"), None | Some("1" | "unbounded")) => "required",
                    (Some("0"), None | Some("1" | "unbounded")) => "optional",
                    (None | Some("0"), Some("0")) => "prohibited",
                    _ => return self.reject(element, "a facet has a cardinality, not minOccurs and maxOccurs"),
                };
                self.warn(element, format!("since IDS 1.0, this is written cardinality=\"{word}\""));
                word
            }
            _ => return self.reject(element, "a facet has a cardinality, not minOccurs and maxOccurs"),
        };
        let cardinality = match word.to_ascii_lowercase().as_str() {
            "required" => Cardinality::Required,
            "optional" => Cardinality::Optional,
            "prohibited" => Cardinality::Prohibited,
            _ => {
                let message = format!("the cardinality {} should be required, optional or prohibited", quoted(word));
                return self.reject(element, message);
            }
        };
        if word.contains(char::is_uppercase) {
            self.warn(element, "a cardinality should be in lower case");
        }
        Some(cardinality)
    }

    fn facet(&mut self, element: Element<'_>) -> Option<Facet> {
        Some(match name_of(element) {
            "entity" => Facet::Entity(self.entity(element)?),
            "property" => Facet::Property(Box::new(self.property(element)?)),
            "attribute" => {
                let [name, value] = self.parts(element, ["name", "value"]);
                Facet::Attribute { name: self.schema_name(element, name)?, value: self.optional(value)? }
            }
            "classification" => {
                let [value, system] = self.parts(element, ["value", "system"]);
                if system.is_none() {
                    self.warn(element, "<classification> should have a <system>; without one, any system will do");
                }
                Facet::Classification { system: self.optional(system)?, value: self.optional(value)? }
            }
            "material" => {
                let [value] = self.parts(element, ["value"]);
                Facet::Material { value: self.optional(value)? }
            }
            _ => {
                let [parent] = self.parts(element, ["entity"]);
                let parent = self.present(element, parent, "entity")?;
                self.check_attributes(parent, &[]);
                Facet::PartOf { parent: self.entity(parent)?, relation: self.relation(element)? }
            }
        })
    }

    fn present<'x>(&mut self, facet: Element<'_>, part: Option<Element<'x>>, name: &str) -> Option<Element<'x>> {
        part.or_else(|| self.reject(facet, format!("<{}> needs a <{name}>", name_of(facet))))
    }

    /// The constraint of a part that may be left out. The outer `None` is a fault.
    fn optional(&mut self, part: Option<Element<'_>>) -> Option<Option<Constraint>> {
        part.map_or(Some(None), |part| self.constraint(part, false).map(Some))
    }

    /// The name of an entity or an attribute.
    fn schema_name(&mut self, facet: Element<'_>, part: Option<Element<'_>>) -> Option<Constraint> {
        let part = self.present(facet, part, "name")?;
        self.constraint(part, true)
    }

    fn entity(&mut self, element: Element<'_>) -> Option<EntityFacet> {
        let [name, predefined_type] = self.parts(element, ["name", "predefinedType"]);
        let name = self.schema_name(element, name)?;
        // A wrong name among several leaves the others usable. If all are wrong, the audit rejects the facet.
        for option in name.options().iter().filter(|_| name.options().len() > 1) {
            if let Some(fault) = audit::entity_name_fault(option, self.may_suggest()) {
                self.report(Severity::Warning, "ids-unsatisfiable", element, fault);
            }
        }
        Some(EntityFacet { name, predefined_type: self.optional(predefined_type)? })
    }

    fn property(&mut self, element: Element<'_>) -> Option<PropertyFacet> {
        let old_name = element.children().find(|&child| child.is_element() && name_of(child) == "name");
        if let Some(old_name) = old_name {
            self.warn(old_name, "since IDS 1.0, the <name> of a property is written <baseName>");
        }
        let [set, name, value] = self.parts(element, ["propertySet", old_name.map_or("baseName", name_of), "value"]);
        let (set, name) = (self.present(element, set, "propertySet")?, self.present(element, name, "baseName")?);
        let written = element.attribute("dataType").or(element.attribute("datatype"));
        let data_type = written.map(|written| written.trim().to_uppercase()).filter(|data_type| !data_type.is_empty());
        if written != data_type.as_deref() || element.has_attribute("datatype") {
            self.warn(element, "a data type should be written in upper case, like dataType=\"IFCLABEL\"");
        } else if data_type.is_none() && value.is_some() {
            self.warn(element, "a <property> with a <value> should have a dataType; without one, any type will do");
        }
        let (set, name) = (self.constraint(set, false)?, self.constraint(name, false)?);
        Some(PropertyFacet { set, name, data_type, value: self.optional(value)? })
    }

    /// The outer `None` is a fault.
    fn relation(&mut self, element: Element<'_>) -> Option<Option<Relation>> {
        let Some(written) = element.attribute("relation") else { return Some(None) };
        let Some(relation) = Relation::ALL.into_iter().find(|known| known.name().eq_ignore_ascii_case(written.trim()))
        else {
            let known = listed(Relation::ALL.map(|relation| quoted(relation.name())), "or");
            return self.reject(element, format!("the relation {} should be {known}", quoted(written)));
        };
        if written != relation.name() {
            self.warn(element, format!("the relation should be written {}", relation.name()));
        }
        Some(Some(relation))
    }
}
