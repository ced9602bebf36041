//! Attribute names, which only a schema knows.

use crate::{Header, Result};
use foldhash::{HashMap, HashSet};

/// A source of attribute names, for JSON that has them. `stepfile_ifc::json::SchemaNames` is one.
pub trait Names {
    /// A name for each parameter of a type in a file with this header, or `None` if the type is not known.
    /// `is_part` asks for the parameters of one part of a complex instance.
    ///
    /// Names that are not all different are taken as `None`.
    ///
    /// # Errors
    ///
    /// If there are no names for this file at all.
    fn attributes(&self, header: &Header, type_name: &str, is_part: bool) -> Result<Option<Vec<String>>>;
}

/// The names for one file, each asked for once.
#[derive(Default)]
pub(super) struct Glossary {
    pub(super) source: Option<Box<dyn Names + Send>>,
    pub(super) header: Header,
    /// The names of simple instances, and those of parts. Unknown types are not cached, since a file can have any
    /// number of them.
    known: [HashMap<String, Vec<String>>; 2],
}

impl Glossary {
    pub(super) fn get(&mut self, type_name: &str, is_part: bool) -> Result<Option<&[String]>> {
        let (Some(source), known) = (&self.source, &mut self.known[usize::from(is_part)]) else { return Ok(None) };
        if !known.contains_key(type_name) {
            let distinct = |names: &Vec<String>| names.iter().collect::<HashSet<_>>().len() == names.len();
            let names = source.attributes(&self.header, type_name, is_part)?.filter(distinct);
            known.extend(names.map(|names| (type_name.to_owned(), names)));
        }
        Ok(known.get(type_name).map(Vec::as_slice))
    }
}
