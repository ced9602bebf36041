//! The values that expressions have.

use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;

use super::{BuiltKind, Nesting, Outcome, Stop};
use crate::limits::MAX_VALUE_DEPTH;
use crate::model::{AggregateKind, Model, TypeRef};
use crate::rules::ids::{InstanceIndex, Symbol};
use crate::rules::program::Bounds;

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
    /// An enumeration item.
    Item(Symbol, Tag),
    /// An instance of the file.
    Instance(InstanceIndex),
    /// An instance that a rule has constructed.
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
    pub kind: Rc<BuiltKind>,
    /// One for each slot of the shape.
    pub values: Vec<Value<'a>>,
    /// See [`depth_around`].
    pub depth: u8,
}

#[derive(Clone)]
pub(crate) struct Aggregate<'a> {
    /// `None` for an initializer such as `[a, b]`, which takes its kind from the variable or operand that it meets.
    pub kind: Option<AggregateKind>,
    /// The declared bounds, where they are known.
    pub bounds: Bounds<Option<i64>>,
    /// What [`Aggregate::nesting`] falls back on if no element shows it.
    pub declared_nesting: Nesting,
    pub items: Vec<Value<'a>>,
    /// See [`depth_around`].
    pub depth: u8,
}

/// What the declaration of a variable or attribute says about an aggregate.
#[derive(Clone, Copy)]
pub(super) struct Declared {
    pub kind: AggregateKind,
    pub bounds: Bounds<Option<i64>>,
    pub nesting: Nesting,
}

impl Declared {
    /// Of the aggregate type with this number in the model.
    pub(super) fn of(model: &Model, at: u32) -> Self {
        let def = &model.aggregates[at as usize];
        let nesting = Nesting::of(model, TypeRef::Aggregate(at));
        Self { kind: def.kind, bounds: Bounds { low: def.low, high: def.high }, nesting }
    }
}

impl<'a> Aggregate<'a> {
    /// An aggregate that has no declared type.
    pub(super) fn new(kind: Option<AggregateKind>, items: Vec<Value<'a>>) -> Outcome<Self> {
        let depth = depth_around(&items)?;
        Ok(Self { kind, bounds: Bounds::default(), declared_nesting: Nesting::UNKNOWN.around(), items, depth })
    }

    /// An aggregate of some of this one's elements, which knows their type even if it has none of them.
    pub(super) fn subset(&self, kind: Option<AggregateKind>, items: Vec<Value<'a>>) -> Outcome<Value<'a>> {
        let subset = Self { declared_nesting: self.nesting(), ..Self::new(kind, items)? };
        Ok(Value::Aggregate(Rc::new(subset), None))
    }

    pub(super) fn nesting(&self) -> Nesting {
        let shown = match self.items.first() {
            None | Some(Value::Unset) => return self.declared_nesting,
            Some(Value::Aggregate(element, _)) => element.nesting().around(),
            Some(_) => return Nesting::NONE.around(),
        };
        if self.declared_nesting.refines(shown) { self.declared_nesting } else { shown }
    }

    pub(super) fn first_index(&self) -> i64 {
        self.bounds.low.filter(|_| self.kind == Some(AggregateKind::Array)).unwrap_or(1)
    }

    /// The place in `items` for an index, which may lie past their end.
    pub(super) fn offset(&self, index: i64) -> Option<usize> {
        usize::try_from(index.checked_sub(self.first_index())?).ok()
    }

    pub(super) fn is_unordered(&self) -> bool {
        matches!(self.kind, Some(AggregateKind::Set | AggregateKind::Bag))
    }
}

/// How many levels deep an aggregate or instance is that holds these values. Dropping a value recurses through all
/// levels, so one that is too deep is refused.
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
        Ok(Self::Aggregate(Rc::new(Aggregate::new(kind.into(), items)?), None))
    }

    pub(crate) fn is_unset(&self) -> bool {
        matches!(self, Self::Unset)
    }

    /// The value as a `LOGICAL`, where `None` is `UNKNOWN`.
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

    /// The value as an integer, or `None` if it is indeterminate.
    #[inline]
    pub(super) fn as_integer(&self) -> Outcome<Option<i64>> {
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

    /// A hash that is equal for values that `:=:` finds equal. It has no random seed, so a rule takes the same number
    /// of steps in every run.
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
            Self::Item(symbol, _) => u64::from(symbol.0),
            Self::Instance(index) => index.get() as u64,
            Self::Aggregate(aggregate, _) if aggregate.depth == 1 && aggregate.items.len() <= 16 => {
                aggregate.items.iter().fold(0, |sum, item| sum.wrapping_add(of(&|hasher| item.digest().hash(hasher))))
            }
            Self::Aggregate(aggregate, _) => aggregate.items.len() as u64,
        }
    }
}
