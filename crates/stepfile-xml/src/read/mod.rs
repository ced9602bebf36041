//! Translates ifcXML to Part 21.
//!
//! The reader goes by the EXPRESS schema and by the local names of elements. It does not go by an XSD, because programs
//! mix the forms of both flavours, and use many namespaces.
//!
//! | module | job |
//! | --- | --- |
//! | `encoding` | bytes to UTF-8 |
//! | `events`, `tag` | XML syntax, on quick-xml |
//! | `outline` | the root, the header and the release |
//! | `parser` | elements to instances and values, with `scalar` and `rows` |
//! | `store` | ids, inverted relationships and the final text |

mod encoding;
mod events;
mod faults;
mod outline;
mod parser;
mod rows;
mod scalar;
mod store;
mod tag;

use events::Events;
use faults::Faults;
use outline::Outline;
use parser::Parser;
use std::borrow::Cow;
use std::sync::Arc;
use stepfile_ifc::Diagnostics;
use stepfile_ifc::express::Schema;
use stepfile_ifc::stepfile::{Translation, Translator};

/// The reader of ifcXML, for [`Options::translator`](stepfile_ifc::Options::translator).
///
/// An id such as `i12` becomes `#12`. Instances with another id, or with none, get the numbers after the highest.
///
/// ```
/// use stepfile_ifc::Options;
///
/// let xml = "<ifcXML xmlns='http://www.buildingsmart-tech.org/ifcXML/IFC4/final'>
/// <IfcBlock XLength='wide'/></ifcXML>";
/// let error = Options::new().translator(stepfile_xml::IfcXml::new()).parse(xml).unwrap_err();
/// assert_eq!(error.to_string(), "line 2, column 11: XLength should be a number, and is `wide`");
/// ```
#[derive(Clone, Debug, Default)]
pub struct IfcXml {
    schema: Option<Arc<Schema>>,
    header_only: bool,
}

impl IfcXml {
    /// Reads with the built-in schema of the release that the file names.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads with this schema, whichever the file names.
    #[must_use]
    pub fn schema(mut self, schema: impl Into<Arc<Schema>>) -> Self {
        self.schema = Some(schema.into());
        self
    }

    /// Stops at the first instance. The document then has a header, and no instances.
    #[must_use]
    pub fn header_only(mut self, header_only: bool) -> Self {
        self.header_only = header_only;
        self
    }

    /// Whether a file that begins with these bytes has the root element of ifcXML. It must be unpacked, and not UTF-16.
    pub fn recognizes(start: &[u8]) -> bool {
        outline::has_root(start)
    }

    fn translate_text(&self, text: &str, found: &mut Diagnostics) -> Translation {
        let mut translation = Translation::new();
        let mut events = Events::new(text, Faults::new(text, found));
        let mut outline = Outline::default();
        let mut has_instance = outline.advance_to_instance(&mut events);
        let (schema_name, schema) = outline.choose_schema(self.schema.as_deref(), &mut events.faults);
        let parser = schema.filter(|_| !self.header_only).map(|schema| {
            let mut parser = Parser::new(events, schema, outline.is_part28());
            while has_instance {
                parser.read_outermost_instance();
                has_instance = outline.advance_to_instance(&mut parser.events);
            }
            parser
        });
        outline.write_header(&schema_name, &mut translation);
        if let Some(parser) = parser {
            parser.finish(&mut translation);
        }
        translation.push(b"ENDSEC;\nEND-ISO-10303-21;\n", text.len());
        translation
    }
}

impl Translator for IfcXml {
    fn translate(&self, text: &[u8], encoding: Option<&str>, found: &mut Diagnostics) -> Option<Translation> {
        if !Self::recognizes(text) {
            return None;
        }
        let decoded = encoding::decode(text, encoding, found);
        let mut translation = self.translate_text(&decoded, found);
        if let Cow::Owned(decoded) = decoded {
            translation.set_decoded_original(decoded);
        }
        Some(translation)
    }
}
