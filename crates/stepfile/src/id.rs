//! The numbers that name things in a file.

use std::fmt;

/// The name of an instance: the `12` of `#12`.
///
/// ```
/// let id = stepfile::Id::new(12);
/// assert_eq!((id.get(), id.to_string()), (12, "#12".to_owned()));
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(u64);

impl Id {
    /// The id with this number.
    pub const fn new(number: u64) -> Self {
        Self(number)
    }

    /// The number.
    pub const fn get(self) -> u64 {
        self.0
    }
}

impl From<u64> for Id {
    fn from(number: u64) -> Self {
        Self(number)
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("#{}", self.0))
    }
}

impl fmt::Debug for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

/// A type name as a small number, valid within one [`Document`](crate::Document).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeId(pub(crate) u32);

impl TypeId {
    /// The type that the table records for every complex instance. Its parts are read from the text on demand.
    pub(crate) const COMPLEX: Self = Self(u32::MAX);

    /// The position of the name in [`Document::type_names`](crate::Document::type_names).
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// The position of an instance in the table. The instances of the source come first, in file order, and then those that
/// were added.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Row(pub(crate) u32);

impl Row {
    pub(crate) const fn index(self) -> usize {
        self.0 as usize
    }
}
