//! Items that can be kept and compared.

use crate::{Anchor, ExternalReference, Header, Id, Item, Record, Section};

/// An [`Item`], decoded and borrowing nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OwnedItem {
    /// The whole HEADER section.
    Header(Header),
    /// An entry of the ANCHOR section.
    Anchor(Anchor),
    /// An entry of the REFERENCE section.
    Reference(ExternalReference),
    /// The start of a DATA section.
    Section(Section),
    /// An instance.
    Instance {
        /// Its name in the file.
        id: Id,
        /// Whether its records stand in parentheses.
        complex: bool,
        /// Its parts; a simple instance has one.
        records: Vec<Record<'static>>,
    },
    /// `#1=&SCOPE`
    ScopeStart(Id),
    /// `ENDSCOPE`, with the ids that it exports.
    ScopeEnd(Vec<Id>),
    /// The Base64 text of a SIGNATURE section.
    Signature(String),
}

impl From<Item<'_>> for OwnedItem {
    fn from(item: Item<'_>) -> Self {
        match item {
            Item::Header(header) => Self::Header(header.clone()),
            Item::Anchor(anchor) => Self::Anchor(anchor.clone()),
            Item::Reference(reference) => Self::Reference(reference.clone()),
            Item::Section(section) => Self::Section(section.clone()),
            Item::Instance(instance) => {
                let records = instance.records().into_iter().map(Record::into_owned).collect();
                Self::Instance { id: instance.id(), complex: instance.is_complex(), records }
            }
            Item::ScopeStart(owner) => Self::ScopeStart(owner),
            Item::ScopeEnd(exports) => Self::ScopeEnd(exports.to_vec()),
            Item::Signature(text) => Self::Signature(text.into()),
        }
    }
}
