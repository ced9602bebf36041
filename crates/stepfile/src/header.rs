//! The HEADER section.

use crate::{Record, Value};

/// The entries of the HEADER section, with typed access to the three that every file has.
///
/// Real headers leave fields out, so text is optional and a missing list is empty.
///
/// ```
/// let mut header = stepfile::Header::new("IFC4");
/// header.set_name("house.ifc").set_authors(["Studio North"]);
/// assert_eq!((header.name(), header.schemas()), (Some("house.ifc"), vec!["IFC4"]));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Header {
    pub(crate) entries: Vec<Record<'static>>,
}

/// The required entries in their order, each with a letter for each field: `s` for a string, `l` for a list of strings.
const REQUIRED: [(&str, &str); 3] = [("FILE_DESCRIPTION", "ls"), ("FILE_NAME", "ssllsss"), ("FILE_SCHEMA", "l")];

macro_rules! fields {
    (text: $($(#[$doc:meta])* $get:ident $set:ident $entry:literal $position:literal)*) => {$(
        $(#[$doc])*
        pub fn $get(&self) -> Option<&str> {
            self.field($entry, $position)?.as_str()
        }

        #[doc = concat!("Sets [`", stringify!($get), "`](Self::", stringify!($get), ").")]
        pub fn $set(&mut self, text: impl Into<String>) -> &mut Self {
            self.set_field($entry, $position, text.into().into())
        }
    )*};
    (list: $($(#[$doc:meta])* $get:ident $set:ident $entry:literal $position:literal)*) => {$(
        $(#[$doc])*
        pub fn $get(&self) -> Vec<&str> {
            let Some(field) = self.field($entry, $position) else { return Vec::new() };
            field.as_list().unwrap_or(std::slice::from_ref(field)).iter().filter_map(Value::as_str).collect()
        }

        #[doc = concat!("Sets [`", stringify!($get), "`](Self::", stringify!($get), ").")]
        pub fn $set(&mut self, texts: impl IntoIterator<Item = impl Into<String>>) -> &mut Self {
            self.set_field($entry, $position, texts.into_iter().map(Into::<String>::into).collect())
        }
    )*};
}

impl Header {
    /// A header with the three required entries. Their fields are empty, except for the schema and the level `2;1`.
    pub fn new(schema: impl Into<String>) -> Self {
        let mut header = Self::default();
        header.set_implementation_level("2;1").set_name("").set_schemas([schema]);
        header
    }

    /// A header of exactly these entries.
    pub fn from_entries(entries: impl IntoIterator<Item = Record<'static>>) -> Self {
        Self { entries: entries.into_iter().collect() }
    }

    fields! { text:
        /// The edition and conformance class, such as `2;1`.
        implementation_level set_implementation_level 0 1
        /// The name that the file had when it was written.
        name set_name 1 0
        /// When it was written, as `YYYY-MM-DDThh:mm:ss`.
        time_stamp set_time_stamp 1 1
        /// The library that wrote it.
        preprocessor_version set_preprocessor_version 1 4
        /// The application that the data comes from.
        originating_system set_originating_system 1 5
        /// Who authorised it.
        authorization set_authorization 1 6
    }

    fields! { list:
        /// What the file holds; IFC names its view definition here.
        description set_description 0 0
        /// Who wrote it.
        authors set_authors 1 2
        /// Their organisations.
        organizations set_organizations 1 3
        /// The schemas that govern the data, as written, so perhaps with an object identifier in braces.
        schemas set_schemas 2 0
    }

    /// Every entry, the optional and user-defined ones too.
    pub fn entries(&self) -> &[Record<'static>] {
        &self.entries
    }

    /// The first entry with this keyword, in any letter case.
    pub fn entry(&self, name: &str) -> Option<&Record<'static>> {
        self.entries.iter().find(|entry| entry.name.eq_ignore_ascii_case(name))
    }

    /// Replaces the first entry with the same keyword, or adds one at the end.
    pub fn set_entry(&mut self, entry: Record<'static>) -> &mut Self {
        match self.entries.iter_mut().find(|old| old.name == entry.name) {
            Some(old) => *old = entry,
            None => self.entries.push(entry),
        }
        self
    }

    fn field(&self, required: usize, position: usize) -> Option<&Value<'static>> {
        self.entry(REQUIRED[required].0)?.values.get(position)
    }

    fn set_field(&mut self, required: usize, position: usize, value: Value<'static>) -> &mut Self {
        let (name, shape) = REQUIRED[required];
        let index = self.entries.iter().position(|entry| entry.name == name).unwrap_or_else(|| {
            let index = required.min(self.entries.len());
            self.entries.insert(index, Record::new(name, []));
            index
        });
        let values = &mut self.entries[index].values;
        if values.len() <= position {
            let blanks = shape.bytes().skip(values.len());
            values.extend(blanks.map(|kind| if kind == b'l' { Value::from([""]) } else { Value::from("") }));
        }
        values[position] = value;
        self
    }

    /// Edition 3 allows raw UTF-8 in strings.
    pub(crate) fn is_edition_3(&self) -> bool {
        self.implementation_level().is_some_and(|level| level.starts_with('4'))
    }

    /// How the required entries depart from the standard, each with the index of the entry if it is there.
    pub(crate) fn faults(&self) -> Vec<(Option<usize>, String)> {
        let mut faults = Vec::new();
        let mut previous = None;
        for (name, shape) in REQUIRED {
            let mut found = self.entries.iter().enumerate().filter(|(_, entry)| entry.name == name);
            let Some((index, entry)) = found.next() else {
                faults.push((None, format!("the header has no {name}")));
                continue;
            };
            faults
                .extend(found.next().map(|(again, _)| (Some(again), format!("{name} is repeated; the first counts"))));
            if previous.replace(index) > Some(index) {
                faults.push((Some(index), format!("{name} is out of order")));
            }
            faults.extend(shape_fault(entry, shape).map(|fault| (Some(index), fault)));
        }
        faults
    }
}

/// Whether this is one of the required entries, with the fields that it should have.
pub(crate) fn is_well_formed(entry: &Record<'_>) -> bool {
    REQUIRED.iter().any(|(name, shape)| entry.name == *name && shape_fault(entry, shape).is_none())
}

fn shape_fault(entry: &Record<'_>, shape: &str) -> Option<String> {
    let Record { name, values } = entry;
    if values.len() != shape.len() {
        return Some(format!("{name} has {} fields and should have {}", values.len(), shape.len()));
    }
    let is_text = |value: &Value<'_>| value.as_str().is_some();
    values.iter().zip(shape.bytes()).enumerate().find_map(|(position, (value, kind))| {
        let (fits, wanted) = match kind {
            b'l' => (value.as_list().is_some_and(|items| items.iter().all(is_text)), "a list of strings"),
            _ => (is_text(value), "a string"),
        };
        (!fits).then(|| format!("field {} of {name} should be {wanted}", position + 1))
    })
}
