//! The kinds of things that rules demand of an instance.

use super::logic::{self, Bounds, Truth, all, not};
use super::names::Attr::{self, RelatedObjects, RelatingType};
use super::names::Kind;
use super::reader::Node;
use super::uses::Use;
use super::value::{Data, Value};
use std::borrow::Cow;
use stepfile_express::Entity;

/// What a rule demands. Unless a variant says otherwise, an unknown value does not break it.
#[derive(Clone, Copy)]
pub(super) enum Demand {
    /// At least one of these attributes is given.
    Given(&'static [Attr]),
    /// If the first is given, so is one of the others.
    Needs(Attr, &'static [Attr]),
    /// Both are given, or neither.
    Together(Attr, Attr),
    /// If the first is `USERDEFINED`, the second is given.
    UserDefined(Attr, Attr),

    InRange(Attr, Bounds),
    /// Each of these comparisons between sizes holds.
    Fits(&'static [Fit]),
    TextIn(Attr, &'static [&'static str]),
    /// The enumeration item at the end of this path of attributes is this one.
    ItemIs(&'static [Attr], &'static str),
    ItemIsNot(Attr, &'static [&'static str]),
    /// The two are not the same instance, or not the same number.
    Differ(Attr, Attr),
    SameType(Attr, Attr),

    /// It is given, and an instance of one of these entities.
    Is(Attr, &'static [Kind]),
    IsIfGiven(Attr, &'static [Kind]),
    IsNot(Attr, &'static [Kind]),
    HasDimension(Attr, u8),
    SameDimension(Attr, Attr),

    HasLength(Attr, usize),
    SameLength(Attr, Attr),
    /// Each known item of the list is an instance of one of these entities.
    AllAre(Attr, &'static [Kind]),
    /// Like `AllAre`, but an unknown item breaks it.
    Only(Attr, &'static [Kind]),
    /// No item of the list is of the first entities, unless it is of the second.
    NoneIs(Attr, &'static [Kind], &'static [Kind]),
    /// At most this many items of the list are instances of this entity.
    AtMost(usize, Attr, Kind),
    /// All items of the list have the dimension of the first.
    OneDimension(Attr),
    /// All items of the list have the type of the first.
    OneType(Attr),
    /// All instances in the list have the same value in the second attribute.
    Alike(Attr, Attr),
    /// The instances in the list have different names.
    UniqueNames(Attr),
    /// The list does not hold the instance that has the rule.
    WithoutItself(Attr),
    /// The list does not hold the instance in the second attribute.
    Without(Attr, Attr),

    /// The number of instances that use it in this way is from the first number to the second.
    Used(Use, usize, usize),
    /// Each of the related objects in the first relationship that uses it in this way is of one of these entities.
    RelatesOnly(Use, &'static [Kind]),
    /// Its type object, if it has one, is of this entity. With `None`, it must not have one.
    TypedBy(Option<Entity<'static>>),

    Special(Special),
}

/// A demand that is of none of the common kinds.
#[derive(Clone, Copy)]
pub(super) struct Special {
    pub(super) test: fn(Node<'_>) -> Truth,
    /// What it demands, as a sentence about the instance.
    pub(super) sentence: &'static str,
    /// The attribute that a finding points at.
    pub(super) attribute: Option<Attr>,
    /// Says what an instance that breaks it has instead, in words that follow "but".
    pub(super) instead: Option<fn(Node<'_>) -> Option<String>>,
    pub(super) can_break_by_removal: bool,
}

impl Special {
    pub(super) fn at(self, attribute: Attr) -> Self {
        Self { attribute: Some(attribute), ..self }
    }

    pub(super) fn or_say(self, instead: fn(Node<'_>) -> Option<String>) -> Self {
        Self { instead: Some(instead), ..self }
    }

    /// Marks a demand that no loss of a reference can break, and that would be slow to check after each removal.
    pub(super) fn safe_from_removal(self) -> Self {
        Self { can_break_by_removal: false, ..self }
    }
}

/// A demand with a test of its own.
pub(super) fn special(test: fn(Node<'_>) -> Truth, sentence: &'static str) -> Special {
    Special { test, sentence, attribute: None, instead: None, can_break_by_removal: true }
}

impl From<Special> for Demand {
    fn from(special: Special) -> Self {
        Self::Special(special)
    }
}

/// A length that follows from the attributes of a profile or a solid.
#[derive(Clone, Copy)]
pub(super) enum Size {
    Of(Attr),
    Half(Attr),
    /// Half of the first, less all of the second.
    HalfLess(Attr, Attr),
    /// Half of the difference between the two.
    HalfGap(Attr, Attr),
    Sum(Attr, Attr),
}

impl Size {
    pub(super) fn of(self, node: Node<'_>) -> Option<f64> {
        let number = |attribute| node.get(attribute).number();
        Some(match self {
            Self::Of(whole) => number(whole)?,
            Self::Half(whole) => number(whole)? / 2.0,
            Self::HalfLess(whole, part) => number(whole)? / 2.0 - number(part)?,
            Self::HalfGap(whole, part) => (number(whole)? - number(part)?) / 2.0,
            Self::Sum(one, other) => number(one)? + number(other)?,
        })
    }
}

#[derive(Clone, Copy)]
pub(super) enum Fit {
    Below(Size, Size),
    NotAbove(Size, Size),
}

impl Fit {
    pub(super) fn holds_for(self, node: Node<'_>) -> Truth {
        match self {
            Self::Below(small, large) => logic::less(small.of(node), large.of(node)),
            Self::NotAbove(small, large) => logic::at_most(small.of(node), large.of(node)),
        }
    }
}

impl Demand {
    pub(super) fn is_met_by(&self, node: Node<'_>) -> Truth {
        let has_any = |attributes: &[Attr]| attributes.iter().any(|&attribute| node.has(attribute));
        match *self {
            Self::Given(attributes) => Some(has_any(attributes)),
            Self::Needs(attribute, needed) => Some(!node.has(attribute) || has_any(needed)),
            Self::Together(one, other) => Some(node.has(one) == node.has(other)),
            Self::UserDefined(choice, text) => Some(!node.get(choice).is_item("USERDEFINED")? || node.has(text)),

            Self::InRange(attribute, bounds) => bounds.admit(node.get(attribute).number()),
            Self::Fits(fits) => all(fits.iter().map(|fit| fit.holds_for(node))),
            Self::TextIn(attribute, texts) => node.get(attribute).is_text_among(texts),
            Self::ItemIs(path, item) => follow(node, path).is_item(item),
            Self::ItemIsNot(attribute, items) => Some(!items.contains(&node.get(attribute).item()?)),
            Self::Differ(one, other) => not(node.get(one).is_same_as(&node.get(other))),
            Self::SameType(one, other) => {
                let (one, other) = (node.get(one), node.get(other));
                (one.is_known() && other.is_known()).then(|| one.has_type_of(&other))
            }

            Self::Is(attribute, kinds) => Some(node.get(attribute).is_any(kinds)),
            Self::IsIfGiven(attribute, kinds) => {
                Some(node.get(attribute)).filter(Value::is_known).map(|value| value.is_any(kinds))
            }
            Self::IsNot(attribute, kinds) => Some(!node.get(attribute).is_any(kinds)),
            Self::HasDimension(attribute, dimension) => Some(node.get(attribute).dimension()? == dimension),
            Self::SameDimension(one, other) => Some(node.get(one).dimension()? == node.get(other).dimension()?),

            Self::HasLength(list, length) => Some(node.get(list).len()? == length),
            Self::SameLength(one, other) => Some(node.get(one).len()? == node.get(other).len()?),
            Self::AtMost(most, list, kind) => Some(node.get(list).count(|item| item.is(kind))? <= most),
            Self::UniqueNames(list) => Some(repeated_name(node.get(list).items())?.is_none()),
            Self::Used(way, least, most) => Some((least..=most).contains(&node.users(way).count())),
            Self::AllAre(..)
            | Self::Only(..)
            | Self::NoneIs(..)
            | Self::OneDimension(_)
            | Self::OneType(_)
            | Self::Alike(..)
            | Self::WithoutItself(_)
            | Self::Without(..)
            | Self::RelatesOnly(..)
            | Self::TypedBy(_) => Some(self.offender(node).is_none()),
            Self::Special(special) => (special.test)(node),
        }
    }

    /// For a demand on each of several values, the first that does not meet it.
    pub(super) fn offender<'a>(&self, node: Node<'a>) -> Option<Value<'a>> {
        match *self {
            Self::AllAre(list, kinds) => node.get(list).find(|item| !item.is_any(kinds)),
            Self::Only(list, kinds) => node.get(list).items().find(|item| !item.is_any(kinds)),
            Self::NoneIs(list, kinds, except) => node.get(list).find(|item| item.is_any(kinds) && !item.is_any(except)),
            Self::OneDimension(list) => {
                let mut items = node.get(list).list()?.items();
                let first = items.next()?.dimension()?;
                items.find(|item| item.dimension().is_some_and(|dimension| dimension != first))
            }
            Self::OneType(list) => {
                let list = node.get(list);
                let first = list.at(0);
                list.find(|item| !item.has_type_of(&first))
            }
            Self::Alike(list, attribute) => {
                let list = node.get(list);
                let first = list.at(0).get(attribute);
                list.find(|item| item.get(attribute).equals(&first) == Some(false))
            }
            Self::WithoutItself(list) => node.get(list).find(|item| item.node() == Some(node)),
            Self::Without(list, attribute) => {
                let excluded = node.get(attribute);
                node.get(list).find(|item| item.is_same_as(&excluded) == Some(true))
            }
            Self::RelatesOnly(way, kinds) => {
                node.users(way).next()?.get(RelatedObjects).find(|item| !item.is_any(kinds))
            }
            Self::TypedBy(entity) => {
                let own = node.users(Use::AsTypedObject).next()?.get(RelatingType);
                let fits = own.node().zip(entity).is_some_and(|(own, entity)| own.shape.entities.contains(&entity));
                (!fits).then_some(own)
            }
            _ => None,
        }
    }

    /// The attribute that a finding points at, if the demand is mainly about one.
    pub(super) fn attribute(&self) -> Option<Attr> {
        match *self {
            Self::Given(&[attribute])
            | Self::Needs(attribute, _)
            | Self::UserDefined(_, attribute)
            | Self::InRange(attribute, _)
            | Self::Fits(&[Fit::Below(Size::Of(attribute), _) | Fit::NotAbove(Size::Of(attribute), _), ..])
            | Self::TextIn(attribute, _)
            | Self::ItemIs(&[attribute, ..], _)
            | Self::ItemIsNot(attribute, _)
            | Self::Differ(_, attribute)
            | Self::SameType(_, attribute)
            | Self::Is(attribute, _)
            | Self::IsIfGiven(attribute, _)
            | Self::IsNot(attribute, _)
            | Self::HasDimension(attribute, _)
            | Self::SameDimension(_, attribute)
            | Self::HasLength(attribute, _)
            | Self::SameLength(attribute, _)
            | Self::AllAre(attribute, _)
            | Self::Only(attribute, _)
            | Self::NoneIs(attribute, ..)
            | Self::AtMost(_, attribute, _)
            | Self::OneDimension(attribute)
            | Self::OneType(attribute)
            | Self::Alike(attribute, _)
            | Self::UniqueNames(attribute)
            | Self::WithoutItself(attribute)
            | Self::Without(attribute, _) => Some(attribute),
            Self::Special(special) => special.attribute,
            _ => None,
        }
    }

    /// Whether an instance that meets this can stop doing so by losing a reference or a referrer. The other demands are
    /// not checked after a removal, which so stays fast even next to a relationship of 100,000 objects.
    pub(super) fn can_break_by_removal(&self) -> bool {
        match *self {
            Self::Given(_) | Self::Needs(..) | Self::Together(..) | Self::Is(..) => true,
            Self::HasLength(..) | Self::SameLength(..) => true,
            Self::Used(_, least, _) => least > 0,
            Self::Special(special) => special.can_break_by_removal,
            _ => false,
        }
    }
}

/// The value at the end of a path of attributes.
pub(super) fn follow<'a>(node: Node<'a>, path: &[Attr]) -> Value<'a> {
    path.iter().fold(node.into(), |value: Value<'a>, &attribute| value.get(attribute))
}

/// A name that two of the instances have, or `Some(None)` if all differ. It is `None` if one of the names is unknown.
pub(super) fn repeated_name<'a>(instances: impl Iterator<Item = Value<'a>>) -> Option<Option<Cow<'a, str>>> {
    let name_of = |instance: Value<'a>| match instance.get(Attr::Name) {
        Value { data: Data::Text(text), .. } => Some(text),
        // A value of another type, such as `IFCREAL(1.)`, counts by how it reads.
        other => other.is_known().then(|| other.to_string().into()),
    };
    let mut names = instances.map(name_of).collect::<Option<Vec<_>>>()?;
    names.sort_unstable();
    Some(names.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0].clone()))
}
