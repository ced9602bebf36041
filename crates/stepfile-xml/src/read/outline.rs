//! All that is around the instances: the root element, the header, and the signs of the release.

use super::events::{Events, Markup, StartTag};
use super::faults::{Faults, excerpt};
use super::tag::{attribute_value, for_each_attribute};
use crate::mapping::{HEADER_FIELDS, URI_ESCAPES};
use quick_xml::Reader;
use quick_xml::events::Event;
use stepfile_ifc::express::Schema;
use stepfile_ifc::stepfile::Translation;
use stepfile_ifc::{Release, Value};

/// How much of a file is searched for its root element.
const START_BYTES: usize = 1 << 20;
const PART28_ROOT: &str = "iso_10303_28";

fn is_container(name: &str) -> bool {
    name.eq_ignore_ascii_case("ifcXML") || matches!(name, PART28_ROOT | "uos")
}

pub(super) fn has_root(start: &[u8]) -> bool {
    let start = String::from_utf8_lossy(&start[..start.len().min(START_BYTES)]);
    let mut reader = Reader::from_str(&start);
    loop {
        match reader.read_event() {
            Ok(Event::Start(root) | Event::Empty(root)) => {
                let name = root.local_name().into_inner();
                // The XSDs also allow a single instance as the root.
                return is_container(name) || (name.starts_with("Ifc") && version_in(root.attributes_raw()).is_some());
            }
            // Reading such a file as ifcXML tells where it is broken.
            Ok(Event::Eof) | Err(_) => {
                return ["<ifcXML", ":ifcXML", PART28_ROOT].iter().any(|root| start.contains(root));
            }
            Ok(_) => {}
        }
    }
}

/// The release that a namespace, a URL or a schema name mentions. `.../IFC4/3/ADD2` and `ifc4x3.xsd` give `IFC4X3`.
fn version_in(text: &str) -> Option<String> {
    let text = text.to_ascii_uppercase().replace("IFCXML4", "IFC4");
    text.split("IFC").skip(1).find_map(|rest| match *rest.as_bytes() {
        [major @ (b'2' | b'4'), b'X' | b'_' | b'/' | b'.', minor @ b'1'..=b'4', ..] => {
            Some(format!("IFC{}X{}", char::from(major), char::from(minor)))
        }
        [b'4', ..] => Some("IFC4".into()),
        _ => None,
    })
}

/// A mention of a schema.
struct Sign {
    /// The sign with the lowest rank counts.
    rank: u8,
    schema_name: String,
    offset: usize,
}

impl Sign {
    /// The rank of a schema's own name.
    const NAMED: u8 = 0;

    fn of(attribute: &str, value: &str, offset: usize) -> Option<Self> {
        let version = version_in(value);
        let rank = match attribute {
            "id" | "description" | "edo" => return None,
            "schema_name" => Self::NAMED,
            // Revit declares the namespace of IFC2X2 in files of every release.
            _ if version.as_deref() == Some("IFC2X2") => 4,
            "xmlns" => 1,
            _ if attribute.starts_with("xmlns:") => 2,
            _ => 3,
        };
        let schema_name = version.or_else(|| (rank == Self::NAMED && !value.is_empty()).then(|| value.to_owned()))?;
        Some(Self { rank, schema_name, offset })
    }
}

#[derive(Default)]
pub(super) struct Outline<'a> {
    root: Option<&'a str>,
    /// The text of each of the [`HEADER_FIELDS`].
    fields: [Option<String>; 8],
    header_offset: usize,
    sign: Option<Sign>,
    /// Set once the schema has been chosen.
    release: Option<Release>,
}

impl<'a> Outline<'a> {
    /// Whether the file has the flavour of IFC2X3, where an attribute's element never stands for an instance itself.
    pub(super) fn is_part28(&self) -> bool {
        matches!(self.root, Some(PART28_ROOT | "uos"))
    }

    /// Reads on until the start tag of an instance is ahead. Returns false if there are no more.
    pub(super) fn advance_to_instance(&mut self, events: &mut Events<'a>) -> bool {
        loop {
            let start = match events.ahead() {
                Markup::Start(start) => start,
                Markup::Stop => return false,
                other => {
                    if let Markup::Instruction(body) = other {
                        events.faults.invalid(body, || "this instruction is outside any instance".into());
                    }
                    events.advance();
                    continue;
                }
            };
            if self.root.is_none() || is_container(start.name) || start.name == "express" {
                self.root.get_or_insert(start.name);
                self.note_signs(start, &mut events.faults);
            }
            match start.name {
                "header" | "iso_10303_28_header" => self.read_header(start, events),
                // These describe the schema, and hold no data of the model.
                "express" | "schema_population" | "configuration" => {
                    events.advance();
                    events.skip_rest(drop);
                }
                name if is_container(name) => events.advance(),
                _ => return true,
            }
        }
    }

    fn note_signs(&mut self, start: StartTag<'a>, faults: &mut Faults<'a>) {
        let mut signs = Vec::new();
        for_each_attribute(start, faults, |name, raw, faults| {
            signs.extend(Sign::of(name, raw, faults.offset_of(name)))
        });
        let Some(best) = signs.into_iter().min_by_key(|sign| sign.rank) else { return };
        match self.release {
            Some(release) if best.rank <= 1 && Release::nearest(&best.schema_name) != Some(release) => {
                faults.invalid(start.name, || {
                    format!("this part is {}, but is read as {release}", excerpt(&best.schema_name))
                });
            }
            None if self.sign.as_ref().is_none_or(|known| best.rank < known.rank) => self.sign = Some(best),
            _ => {}
        }
    }

    /// The fields are child elements. Some programs write them as XML attributes.
    fn read_header(&mut self, start: StartTag<'a>, events: &mut Events<'a>) {
        self.header_offset = events.faults.offset_of(start.name);
        for_each_attribute(start, &mut events.faults, |name, raw, faults| {
            if name != "id" && name != "xmlns" && !name.contains(':') {
                self.set_field(name, attribute_value(raw, faults).into_owned(), faults);
            }
        });
        events.advance();
        while let Markup::Start(field) = events.ahead() {
            let mut texts = Vec::new();
            events.advance();
            events.skip_rest(|text| texts.push(text));
            // An author may have child elements for a name and an address.
            if texts.len() > 1 {
                texts.retain(|text| !text.trim().is_empty());
            }
            self.set_field(field.name, texts.join("\n"), &mut events.faults);
        }
    }

    fn set_field(&mut self, name: &str, text: String, faults: &mut Faults<'_>) {
        match HEADER_FIELDS.iter().position(|field| *field == name).map(|index| &mut self.fields[index]) {
            Some(Some(earlier)) => earlier.extend(["\n", &text]),
            Some(field) => *field = Some(text),
            None => faults.nonconforming(name, || format!("a header has no field {}; it is left out", excerpt(name))),
        }
    }

    /// The name for FILE_SCHEMA, and the schema to read with, if there is one.
    pub(super) fn choose_schema<'s>(
        &mut self,
        given: Option<&'s Schema>,
        faults: &mut Faults<'_>,
    ) -> (String, Option<&'s Schema>) {
        let name = match (&self.sign, given) {
            (Some(sign), _) => sign.schema_name.as_str(),
            (None, Some(schema)) => schema.name(),
            (None, None) => {
                let assumed = if self.is_part28() { Release::Ifc2x3 } else { Release::Ifc4 };
                if let Some(root) = self.root {
                    faults.nonconforming(root, || format!("no namespace names the release; read as {assumed}"));
                }
                assumed.schema_name()
            }
        };
        self.release = Release::nearest(name);
        let schema = given.or(self.release.map(Release::schema));
        if let Some(root) = self.root.filter(|_| schema.is_none()) {
            faults.error("unknown-schema", root, || {
                format!("the file names `{}`, and only IFC is built in; give its EXPRESS schema", excerpt(name))
            });
        }
        let published = self.release.filter(|release| release.to_string() == name).map(Release::schema_name);
        (published.unwrap_or(name).to_owned(), schema)
    }

    /// Writes all that comes before the first instance in Part 21.
    pub(super) fn write_header(&self, schema_name: &str, out: &mut Translation) {
        let [name, time_stamp, authors, organizations, preprocessor, system, authorization, description] =
            self.fields.each_ref().map(|field| field.as_deref().unwrap_or_default());
        let mut name = name.to_owned();
        if self.is_part28() {
            URI_ESCAPES.iter().rev().for_each(|(character, escape)| name = name.replace(escape, character));
        }
        let lines = |text: &str| text.split('\n').map(str::to_owned).collect::<Value<'_>>();
        let file_name = Value::List(vec![
            name.into(),
            time_stamp.trim().into(),
            lines(authors),
            lines(organizations),
            preprocessor.into(),
            system.into(),
            authorization.into(),
        ]);
        let start =
            format!("ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION({},'2;1');\nFILE_NAME{file_name};\n", lines(description));
        out.push(start.as_bytes(), self.header_offset);
        let schema = format!("FILE_SCHEMA(({}));\nENDSEC;\nDATA;\n", Value::from(schema_name));
        out.push(schema.as_bytes(), self.sign.as_ref().map_or(0, |sign| sign.offset));
    }
}
