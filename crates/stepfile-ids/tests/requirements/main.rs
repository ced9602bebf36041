//! Small IDS files against small models.

mod bcf;
mod damage;
mod facets;
mod properties;
mod reading;

use stepfile_ids::{Ids, Status};
use stepfile_ifc::{Model, Options};

const PROJECT: &str = "
    #900=IFCPROJECT('g',$,$,$,$,$,$,$,#901); #901=IFCUNITASSIGNMENT((#902,#903));
    #902=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.); #903=IFCSIUNIT(*,.THERMODYNAMICTEMPERATUREUNIT.,$,.DEGREE_CELSIUS.);";

/// A model in millimetres. `G,` stands for the GlobalId and the owner history.
fn model_in(schema: &str, data: &str) -> Model {
    let text = format!(
        "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('{schema}'));
        ENDSEC;DATA;{}{PROJECT}ENDSEC;END-ISO-10303-21;",
        data.replace("(G,", "('g',$,")
    );
    Model::from_document(Options::new().recover(true).parse_owned(text).unwrap())
}

fn model(data: &str) -> Model {
    model_in("IFC4", data)
}

/// An element that holds a constraint. `text` is a simple value, or the parts of a restriction, like `@length=3`.
fn part(name: &str, text: &str) -> String {
    let Some(parts) = text.strip_prefix('@') else {
        return format!("<{name}><simpleValue>{text}</simpleValue></{name}>");
    };
    let parts = parts.split('@').map(|part| part.split_once('=').unwrap());
    let parts: String = parts.map(|(kind, value)| format!("<xs:{kind} value='{value}'/>")).collect();
    format!("<{name}><xs:restriction base='xs:string'>{parts}</xs:restriction></{name}>")
}

/// A facet. `tag` may have attributes. A part whose text is empty is left out.
fn facet(tag: &str, parts: &[(&str, &str)]) -> String {
    let parts: String =
        parts.iter().filter(|(_, text)| !text.is_empty()).map(|(name, text)| part(name, text)).collect();
    format!("<{tag}>{parts}</{}>", tag.split(' ').next().unwrap())
}

fn entity(name: &str) -> String {
    facet("entity", &[("name", name)])
}

fn attribute(name: &str, value: &str) -> String {
    facet("attribute", &[("name", name), ("value", value)])
}

fn property(set: &str, name: &str, data_type: &str, value: &str) -> String {
    let tag = if data_type.is_empty() { "property".into() } else { format!("property dataType='{data_type}'") };
    facet(&tag, &[("propertySet", set), ("baseName", name), ("value", value)])
}

fn with_cardinality(cardinality: &str, facet: &str) -> String {
    let end = facet.find([' ', '>', '/']).unwrap();
    format!("{} cardinality='{cardinality}'{}", &facet[..end], &facet[end..])
}

/// A specification whose applicability is on its second line, and whose requirements are on its third.
fn specification(applicability: &str, requirements: &str) -> String {
    format!(
        "<specification name='s' ifcVersion='IFC4'>\n<applicability minOccurs='0' maxOccurs='unbounded'>{applicability}\
         </applicability>\n<requirements>{requirements}</requirements></specification>"
    )
}

fn file(specifications: &str) -> String {
    format!(
        "<ids xmlns='http://standards.buildingsmart.org/IDS' xmlns:xs='http://www.w3.org/2001/XMLSchema'>\
         <info><title>t</title></info><specifications>{specifications}</specifications></ids>"
    )
}

/// The ids of the elements that fail, each with what was found.
#[track_caller]
fn findings(model: &Model, applicability: &str, requirements: &str) -> Vec<(u64, String)> {
    let ids = Ids::from_bytes(file(&specification(applicability, requirements))).unwrap();
    let report = ids.check(model).unwrap();
    let outcome = report.outcomes().next().unwrap();
    assert_ne!(outcome.status(), Status::Invalid, "{:?}", outcome.messages());
    assert_ne!(outcome.applicable(), 0);
    let failures = outcome.failures();
    failures.map(|failure| (failure.element().id().get(), failure.reasons()[0].found().to_owned())).collect()
}

#[track_caller]
fn failing(model: &Model, applicability: &str, requirements: &str) -> Vec<u64> {
    findings(model, applicability, requirements).into_iter().map(|(id, _)| id).collect()
}

/// The ids of the elements that an applicability selects.
#[track_caller]
fn selected(model: &Model, applicability: &str) -> Vec<u64> {
    let ids = Ids::from_bytes(file(&specification(applicability, "").replace("unbounded", "0"))).unwrap();
    assert_eq!(ids.diagnostics().first_error(), None);
    let report = ids.check(model).unwrap();
    assert_eq!(report.diagnostics().first_error(), None);
    report.outcomes().flat_map(|outcome| outcome.failures()).map(|failure| failure.element().id().get()).collect()
}

const NONE: [u64; 0] = [];
