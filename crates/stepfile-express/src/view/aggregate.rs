//! Arrays, lists, sets and bags.

use std::fmt;

use super::Type;
use crate::model::{AggregateDef, AggregateKind, Model};

/// An `ARRAY`, `LIST`, `SET` or `BAG` type. Two are equal if they are written alike.
///
/// A bound that depends on the instance, as in `LIST [1:count]`, is unknown here and limits nothing.
///
/// ```
/// use stepfile_express::{Schema, Type};
///
/// let schema = Schema::parse("SCHEMA s; TYPE row = ARRAY [-1:1] OF REAL; END_TYPE; END_SCHEMA;")?;
/// let Type::Aggregate(row) = schema.defined_type("row").unwrap().underlying() else { unreachable!() };
/// assert_eq!((row.min(), row.max(), row.first_index()), (3, Some(3), Some(-1)));
/// # Ok::<(), stepfile_express::ParseError>(())
/// ```
#[derive(Clone, Copy)]
pub struct Aggregate<'s> {
    model: &'s Model,
    def: &'s AggregateDef,
}

identity!(
    Aggregate,
    |this| (this.kind(), this.def.low, this.def.high, this.is_optional(), this.is_unique(), this.element()),
    Type::Aggregate(this)
);

impl<'s> Aggregate<'s> {
    pub(crate) fn new(model: &'s Model, index: u32) -> Self {
        Self { model, def: &model.aggregates[index as usize] }
    }

    /// Which of the four it is.
    pub fn kind(self) -> AggregateKind {
        self.def.kind
    }

    /// The fewest elements allowed; 0 if that is unknown. For an `ARRAY` it is the size.
    pub fn min(self) -> usize {
        let min = if self.kind() == AggregateKind::Array { self.max() } else { self.def.low.map(count) };
        min.unwrap_or(0)
    }

    /// The most elements allowed. `None` if there is no limit, or if it is unknown. For an `ARRAY` it is the size.
    pub fn max(self) -> Option<usize> {
        let high = self.def.high?;
        Some(match self.kind() {
            AggregateKind::Array => count(high.saturating_sub(self.def.low?).saturating_add(1)),
            _ => count(high),
        })
    }

    /// The index of the first element: the lower bound of an `ARRAY`, if it is known, and 1 for the other kinds.
    pub fn first_index(self) -> Option<i64> {
        if self.kind() == AggregateKind::Array { self.def.low } else { Some(1) }
    }

    /// Whether no element may occur twice: it is a `SET`, or declared `OF UNIQUE`.
    pub fn is_unique(self) -> bool {
        self.def.unique || self.kind() == AggregateKind::Set
    }

    /// Whether it is an `ARRAY OF OPTIONAL`, so that `$` may stand for an element.
    pub fn is_optional(self) -> bool {
        self.def.optional
    }

    /// The type of the elements.
    pub fn element(self) -> Type<'s> {
        Type::new(self.model, self.def.element)
    }

    pub(super) fn write(self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bound = |bound: Option<i64>| bound.map_or_else(|| "?".to_owned(), |bound| bound.to_string());
        let optional = if self.def.optional { "OPTIONAL " } else { "" };
        let unique = if self.def.unique { "UNIQUE " } else { "" };
        let (kind, low, high) = (self.kind().keyword(), bound(self.def.low), bound(self.def.high));
        write!(f, "{kind} [{low}:{high}] OF {optional}{unique}{}", self.element())
    }
}

fn count(bound: i64) -> usize {
    usize::try_from(bound.max(0)).unwrap_or(usize::MAX)
}
