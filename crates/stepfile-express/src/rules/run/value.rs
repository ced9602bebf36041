//! The values that expressions have.

use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;

use super::{Kind, Outcome, Stop};
use crate::limits::MAX_VALUE_DEPTH;
use crate::model::AggregateKind;

/// The defined type that a value has, if any.
pub(crate) type Tag = Option<u16>;

#[derive(Clone, Default)]
pub(crate) enum Value<'a> {
    /// `?`
    #[default]
    Unset,
    /// `None` is `UNKNOWN`.
    Logical(Option<bool>, Tag),
    Integer(i64, Tag),
    Real(f64, Tag),
    String(Text<'a>, Tag),
    /// A `0` or `1` for each bit.
    Binary(Text<'a>, Tag),
    /// By its symbol.
    Item(u32, Tag),
    /// Of the file, by its index.
    Instance(u32),
    Built(Rc<Built<'a>>),
    Aggregate(Rc<Aggregate<'a>>, Tag),
}

#[derive(Clone)]
pub(crate) enum Text<'a> {
    Borrowed(&'a str),
    Shared(Rc<String>),
}

impl Deref for Text<'_> {
    type Target = str;

    fn deref(&self) -> &str {
        match self {
            Self::Borrowed(text) => text,
            Self::Shared(text) => text,
        }
    }
}

impl From<String> for Text<'_> {
    fn from(text: String) -> Self {
        Self::Shared(Rc::new(text))
    }
}

/// An instance that a rule has constructed.
#[derive(Clone)]
pub(crate) struct Built<'a> {
    pub kind: Kind,
    /// One for each slot of the shape.
    pub values: Vec<Value<'a>>,
    pub depth: u8,
}

#[derive(Clone)]
pub(crate) struct Aggregate<'a> {
    /// `None` for `[a, b]`, which takes the kind of what it meets.
    pub kind: Option<AggregateKind>,
    /// As declared.
    pub bounds: [Option<i64>; 2],
    pub items: Vec<Value<'a>>,
    pub depth: u8,
}

impl Aggregate<'_> {
    pub(super) fn first_index(&self) -> i64 {
        self.bounds[0].filter(|_| self.kind == Some(AggregateKind::Array)).unwrap_or(1)
    }

    /// The place in `items` for an index, which may lie past their end.
    pub(super) fn offset(&self, index: i64) -> Option<usize> {
        usize::try_from(index.checked_sub(self.first_index())?).ok()
    }

    pub(super) fn is_unordered(&self) -> bool {
        matches!(self.kind, Some(AggregateKind::Set | AggregateKind::Bag))
    }
}

/// The depth of what holds these values. It is bounded because dropping a value recurses.
pub(super) fn depth_around(values: &[Value<'_>]) -> Outcome<u8> {
    let depth = |value: &Value<'_>| match value {
        Value::Built(built) => built.depth,
        Value::Aggregate(aggregate, _) => aggregate.depth,
        _ => 0,
    };
    let deepest = values.iter().map(depth).max().unwrap_or(0);
    if usize::from(deepest) < MAX_VALUE_DEPTH { Ok(deepest + 1) } else { Err(Stop::Depth) }
}

impl<'a> Value<'a> {
    pub(super) fn logical(logical: impl Into<Option<bool>>) -> Self {
        Self::Logical(logical.into(), None)
    }

    pub(super) fn integer(integer: impl TryInto<i64>) -> Self {
        integer.try_into().map_or(Self::Unset, |integer| Self::Integer(integer, None))
    }

    pub(super) fn str(text: &'a str) -> Self {
        Self::String(Text::Borrowed(text), None)
    }

    pub(super) fn aggregate(kind: impl Into<Option<AggregateKind>>, items: Vec<Self>) -> Outcome<Self> {
        let depth = depth_around(&items)?;
        Ok(Self::Aggregate(Rc::new(Aggregate { kind: kind.into(), bounds: [None; 2], items, depth }), None))
    }

    pub(crate) fn is_unset(&self) -> bool {
        matches!(self, Self::Unset)
    }

    #[inline]
    pub(super) fn truth(&self) -> Outcome<Option<bool>> {
        match self {
            Self::Logical(logical, _) => Ok(*logical),
            Self::Unset => Ok(None),
            _ => Err(Stop::Type),
        }
    }

    pub(super) fn as_real(&self) -> Option<f64> {
        match *self {
            Self::Integer(integer, _) => Some(integer as f64),
            Self::Real(real, _) => Some(real),
            _ => None,
        }
    }

    /// `None` if it is indeterminate.
    #[inline]
    pub(super) fn whole(&self) -> Outcome<Option<i64>> {
        match *self {
            Self::Integer(integer, _) => Ok(Some(integer)),
            Self::Real(real, _) if real.fract() == 0.0 => Ok(Some(real as i64)),
            Self::Unset => Ok(None),
            _ => Err(Stop::Type),
        }
    }

    pub(crate) fn tag(&self) -> Option<u32> {
        use Value::*;
        match self {
            Logical(_, tag)
            | Integer(_, tag)
            | Real(_, tag)
            | String(_, tag)
            | Binary(_, tag)
            | Item(_, tag)
            | Aggregate(_, tag) => tag.map(u32::from),
            Unset | Instance(_) | Built(_) => None,
        }
    }

    /// Gives it a defined type, unless it has one.
    #[inline]
    pub(super) fn tagged(mut self, ty: u32) -> Self {
        use Value::*;
        if let Logical(_, tag)
        | Integer(_, tag)
        | Real(_, tag)
        | String(_, tag)
        | Binary(_, tag)
        | Item(_, tag)
        | Aggregate(_, tag) = &mut self
        {
            // The limit on declarations keeps the number within 16 bits.
            tag.get_or_insert(ty as u16);
        }
        self
    }

    /// Equal for values that are the same instance. It does not vary between runs, so neither do counts of steps.
    pub(crate) fn digest(&self) -> u64 {
        let of = |value: &dyn Fn(&mut std::hash::DefaultHasher)| {
            let mut hasher = std::hash::DefaultHasher::new();
            value(&mut hasher);
            hasher.finish()
        };
        match self {
            Self::Unset | Self::Built(_) | Self::Logical(..) => 0,
            Self::Integer(integer, _) => (*integer as f64).to_bits(),
            Self::Real(real, _) => (real + 0.0).to_bits(),
            Self::String(text, _) | Self::Binary(text, _) => {
                of(&|hasher| text.as_bytes()[text.len().saturating_sub(256)..].hash(hasher))
            }
            Self::Item(number, _) | Self::Instance(number) => u64::from(*number),
            Self::Aggregate(aggregate, _) if aggregate.depth == 1 && aggregate.items.len() <= 16 => {
                aggregate.items.iter().fold(0, |sum, item| sum.wrapping_add(of(&|hasher| item.digest().hash(hasher))))
            }
            Self::Aggregate(aggregate, _) => aggregate.items.len() as u64,
        }
    }
}
