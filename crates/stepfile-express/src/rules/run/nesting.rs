//! How deeply an aggregate is nested, which decides what `+` and `-` do with two aggregates.
//!
//! `rows + [1, 2]` appends one element if `rows` is a list of lists, and two if it is a list of integers. EXPRESS
//! decides that by the operands' types. Here the elements show the type, and an aggregate without elements falls back
//! on the type that it was declared with.

use crate::model::{Model, TypeRef};

/// How many levels of aggregates a type has: 1 for `LIST OF REAL`, and 2 for `LIST OF SET OF REAL`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Nesting {
    levels: u8,
    /// If not, there may be more levels, as in `LIST OF GENERIC`.
    is_exact: bool,
}

impl Nesting {
    /// Of a value that is no aggregate.
    pub(crate) const NONE: Self = Self { levels: 0, is_exact: true };
    /// Of a value of any type.
    pub(crate) const UNKNOWN: Self = Self { levels: 0, is_exact: false };

    pub(crate) fn of(model: &Model, mut ty: TypeRef) -> Self {
        // The bound ends a recursive type, such as `TYPE tree = LIST OF tree`.
        const MAX_LEVELS: u8 = 8;
        for levels in 0..MAX_LEVELS {
            match model.resolve(ty) {
                TypeRef::Aggregate(at) => ty = model.aggregates[at as usize].element,
                innermost => return Self { levels, is_exact: !matches!(innermost, TypeRef::Generic) },
            }
        }
        Self { levels: MAX_LEVELS, is_exact: false }
    }

    /// Of an aggregate whose elements have this nesting.
    pub(crate) const fn around(self) -> Self {
        Self { levels: self.levels.saturating_add(1), ..self }
    }

    /// Whether a value with this nesting can only be an element of one with `outer`, and not of the same type.
    pub(super) fn is_element_of(self, outer: Self) -> bool {
        self.is_exact && self.levels < outer.levels
    }

    /// Whether this tells anything about a value that `other` does not.
    pub(super) fn refines(self, other: Self) -> bool {
        !other.is_exact && (self.is_exact || self.levels > other.levels)
    }
}
