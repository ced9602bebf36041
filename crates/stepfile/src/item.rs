//! The items that a file is made of. Readers give them, and writers take them.

use crate::{Header, Id, Instance, Value};

/// One piece of a file. Readers yield items in file order, and a [`Writer`](crate::Writer) takes them so.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Item<'a> {
    /// The entire HEADER section, which always comes first.
    Header(&'a Header),
    /// An entry of the ANCHOR section.
    Anchor(&'a Anchor),
    /// An entry of the REFERENCE section.
    Reference(&'a ExternalReference),
    /// The start of a DATA section.
    Section(&'a Section),
    /// An instance.
    Instance(Instance<'a>),
    /// `#1=&SCOPE` of edition 1: the instances up to the matching [`ScopeEnd`](Self::ScopeEnd) belong to `#1`.
    ScopeStart(Id),
    /// `ENDSCOPE`, with the ids that it exports. The next item is the instance that owns the scope.
    ScopeEnd(&'a [Id]),
    /// A SIGNATURE section: Base64 text, which is kept and never verified.
    Signature(&'a str),
}

/// A name by which other files may refer to something in this one: `<name>=value{tag:value};`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Anchor {
    name: String,
    value: Value<'static>,
    tags: Vec<(String, Value<'static>)>,
}

impl Anchor {
    /// An anchor without tags.
    pub fn new(name: impl Into<String>, value: Value<'static>) -> Self {
        Self { name: name.into(), value, tags: Vec::new() }
    }

    /// Adds a tag.
    #[must_use]
    pub fn with_tag(mut self, name: impl Into<String>, value: Value<'static>) -> Self {
        self.tags.push((name.into(), value));
        self
    }

    /// The name, without the angle brackets.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the name stands for.
    pub fn value(&self) -> &Value<'static> {
        &self.value
    }

    /// The name and value of each tag.
    pub fn tags(&self) -> impl ExactSizeIterator<Item = (&str, &Value<'static>)> {
        self.tags.iter().map(|(name, value)| (name.as_str(), value))
    }
}

/// An id that stands for something in another file: `#10=<other.stp#anchor>;`. Nothing is ever fetched.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExternalReference {
    id: Id,
    is_value: bool,
    uri: String,
}

impl ExternalReference {
    /// `#id=<uri>;`
    pub fn instance(id: Id, uri: impl Into<String>) -> Self {
        Self { id, is_value: false, uri: uri.into() }
    }

    /// `@id=<uri>;`
    pub fn value(id: Id, uri: impl Into<String>) -> Self {
        Self { id, is_value: true, uri: uri.into() }
    }

    /// The id that it defines.
    pub fn id(&self) -> Id {
        self.id
    }

    /// Whether it names a value (`@10`) and not an instance (`#10`).
    pub fn is_value(&self) -> bool {
        self.is_value
    }

    /// Where the target is, without the angle brackets.
    pub fn uri(&self) -> &str {
        &self.uri
    }
}

/// The start of a DATA section: `DATA;` by default, or `DATA('name',('SCHEMA'));`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Section {
    parameters: Vec<Value<'static>>,
}

impl Section {
    /// A section with a name and a governing schema.
    pub fn new(name: impl Into<String>, schema: impl Into<String>) -> Self {
        Self::from_parameters([name.into().into(), [schema.into()].into()])
    }

    /// A section with exactly these parameters.
    pub fn from_parameters(parameters: impl Into<Vec<Value<'static>>>) -> Self {
        Self { parameters: parameters.into() }
    }

    /// Its name.
    pub fn name(&self) -> Option<&str> {
        self.parameters.first()?.as_str()
    }

    /// The schema that governs it.
    pub fn schema(&self) -> Option<&str> {
        self.parameters.get(1)?.as_list()?.first()?.as_str()
    }

    /// Its parameters as written.
    pub fn parameters(&self) -> &[Value<'static>] {
        &self.parameters
    }
}

/// The owned form of every item but the header and instances.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Mark {
    Anchor(Anchor),
    Reference(ExternalReference),
    Section(Section),
    ScopeStart(Id),
    ScopeEnd { owner: Id, exports: Vec<Id> },
    Signature(String),
}

impl Mark {
    pub(crate) fn item(&self) -> Item<'_> {
        match self {
            Self::Anchor(anchor) => Item::Anchor(anchor),
            Self::Reference(reference) => Item::Reference(reference),
            Self::Section(section) => Item::Section(section),
            Self::ScopeStart(owner) => Item::ScopeStart(*owner),
            Self::ScopeEnd { exports, .. } => Item::ScopeEnd(exports),
            Self::Signature(text) => Item::Signature(text),
        }
    }

    /// The ids that it refers to.
    pub(crate) fn for_each_id(&self, mut found: impl FnMut(Id)) {
        match self {
            Self::Anchor(anchor) => {
                anchor.value.for_each_id(&mut found);
                anchor.tags().for_each(|(_, value)| value.for_each_id(&mut found));
            }
            Self::ScopeEnd { exports, .. } => exports.iter().copied().for_each(found),
            _ => {}
        }
    }
}
