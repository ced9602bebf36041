//! The built-in schemas, and which of them a file asks for.

use std::fmt;
use std::path::Path;
use std::sync::{Arc, OnceLock};
use stepfile::{Diagnostic, Document, Error, Header, Result, Severity};
use stepfile_express::Schema;
use stepfile_model::Model;

/// An application protocol of ISO 10303 whose schema is built in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Protocol {
    /// Configuration controlled design, editions 1 and 2
    Ap203,
    /// Automotive design, edition 3
    Ap214,
    /// Managed model-based 3D engineering, edition 1
    Ap242,
}

/// How the names in FILE_SCHEMA start, with only their letters and digits.
const SPELLINGS: [(&str, Protocol); 9] = [
    ("AP203", Protocol::Ap203),
    ("CONFIGCONTROL", Protocol::Ap203),
    ("CONFIGURATIONCONTROL", Protocol::Ap203),
    // Edition 1 with modular extensions, as in CCD_CLA_GVP_AST.
    ("CCDCLA", Protocol::Ap203),
    ("AP214", Protocol::Ap214),
    ("AUTOMOTIVEDESIGN", Protocol::Ap214),
    ("AP242", Protocol::Ap242),
    ("MANAGEDMODELBASED3D", Protocol::Ap242),
    ("MODELBASEDINTEGRATED3D", Protocol::Ap242),
];

impl Protocol {
    /// All of them, oldest first.
    pub const ALL: &[Self] = &[Self::Ap203, Self::Ap214, Self::Ap242];

    /// The protocol that a name in FILE_SCHEMA stands for, in any of its drafts and editions.
    ///
    /// ```
    /// use stepfile_product::Protocol;
    ///
    /// assert_eq!(Protocol::nearest("CONFIG_CONTROL_DESIGN"), Some(Protocol::Ap203));
    /// assert_eq!(Protocol::nearest("AUTOMOTIVE_DESIGN_CC2 { 1 2 10303 214 -1 1 5 4 }"), Some(Protocol::Ap214));
    /// assert_eq!(Protocol::nearest("IFC4"), None);
    /// ```
    pub fn nearest(schema_name: &str) -> Option<Self> {
        let name = letters_and_digits(schema_name);
        let by_name = SPELLINGS.iter().find(|(start, _)| name.starts_with(start)).map(|&(_, protocol)| protocol);
        by_name.or_else(|| match part_and_version(schema_name)?.0 {
            "203" | "403" => Some(Self::Ap203),
            "214" => Some(Self::Ap214),
            "242" | "442" => Some(Self::Ap242),
            _ => None,
        })
    }

    /// The protocol that a header names. If it names several, this is the newest, which covers the others.
    pub fn of(header: &Header) -> Option<Self> {
        header.schemas().into_iter().filter_map(Self::nearest).max()
    }

    /// Its entities and types, without the bodies of its rules. Loaded on first use.
    pub fn schema(self) -> Arc<Schema> {
        static SCHEMAS: [OnceLock<Arc<Schema>>; 3] = [const { OnceLock::new() }; 3];
        let table = match self {
            Self::Ap203 => include_str!("../tables/AP203.table"),
            Self::Ap214 => include_str!("../tables/AP214.table"),
            Self::Ap242 => include_str!("../tables/AP242.table"),
        };
        let load = || Arc::new(Schema::from_static_table(table).expect("the built-in tables are tested"));
        Arc::clone(SCHEMAS[self as usize].get_or_init(load))
    }

    /// Whether the built-in table has everything that a file with this name in FILE_SCHEMA may use. It does not for a
    /// draft or a later edition.
    pub(crate) fn covers(self, schema_name: &str) -> bool {
        let name = letters_and_digits(schema_name);
        let is_own = name == letters_and_digits(self.schema().name());
        let version = part_and_version(schema_name).map(|(_, version)| version);
        match self {
            Self::Ap203 => is_own || name == "CONFIGCONTROLDESIGN",
            Self::Ap214 => is_own && !matches!(version, Some("-1" | "0")),
            Self::Ap242 => is_own && matches!(version, None | Some("1")),
        }
    }
}

/// In upper case, and without the object identifier.
fn letters_and_digits(schema_name: &str) -> String {
    let name = schema_name.chars().take_while(|&character| character != '{');
    name.filter(char::is_ascii_alphanumeric).map(|character| character.to_ascii_uppercase()).collect()
}

/// The two numbers after 10303 in an object identifier such as `{ 1 0 10303 442 3 1 4 }`.
fn part_and_version(schema_name: &str) -> Option<(&str, &str)> {
    let identifier = schema_name.split_once('{')?.1;
    let mut numbers = identifier.split([' ', '}']).filter(|word| !word.is_empty()).skip_while(|&word| word != "10303");
    numbers.nth(1).zip(numbers.next())
}

/// `AP214`
impl fmt::Display for Protocol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["AP203", "AP214", "AP242"][*self as usize])
    }
}

/// Opens a mechanical STEP file, packed or not, with the built-in schema that its FILE_SCHEMA names.
///
/// For other [`Options`](stepfile::Options), or a file in memory, read the document first and give it to
/// [`Model::new`] with the schema of [`Protocol::of`].
///
/// # Errors
///
/// If the file cannot be read, has an error, or names none of the [`Protocol`]s.
pub fn open(path: impl AsRef<Path>) -> Result<Model> {
    let document = Document::open(&path)?;
    let Some(protocol) = Protocol::of(document.header()) else {
        let message = "the file names none of AP203, AP214 and AP242; give its EXPRESS schema";
        let unknown = at_file_schema(&document, Diagnostic::new(Severity::Error, "unknown-schema", message));
        return Err(Error::from(unknown).with_path(path));
    };
    Ok(Model::new(document, protocol.schema()))
}

pub(crate) fn at_file_schema(document: &Document<'_>, diagnostic: Diagnostic) -> Diagnostic {
    let entry = document.header().entries().iter().position(|entry| entry.name() == "FILE_SCHEMA");
    document.locate(diagnostic.with_span(entry.and_then(|entry| document.header_span(entry)).unwrap_or(0..0)))
}
