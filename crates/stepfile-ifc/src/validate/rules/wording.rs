//! The messages: what a rule demands, and what the file has instead.

use super::defined::TypeDemand;
use super::demand::{Demand, Fit, Size, follow, repeated_name};
use super::logic::Bounds;
use super::names::{Attr, Kind};
use super::reader::Node;
use super::value::{Data, Value};
use crate::validate::findings::quoted;
use std::fmt::{self, Display};
use stepfile_express::{Attribute, Type};

pub(super) fn violation(demand: &Demand, node: Node<'_>) -> String {
    let (view, sentence) = (node.view(), sentence(demand, node));
    match instead(demand, node) {
        Some(instead) => format!("{view}: {sentence}, but {instead}"),
        None => format!("{view}: {sentence}"),
    }
}

pub(super) fn type_violation(
    demand: TypeDemand,
    node: Node<'_>,
    attribute: Attribute<'_>,
    value: &Value<'_>,
) -> String {
    const ANGLE_PARTS: [&str; 4] = ["degrees", "minutes", "seconds", "millionths of a second"];
    let (holds_many, attribute) = (matches!(attribute.ty().resolved(), Type::Aggregate(_)), attribute.name());
    let (subject, verb) = if holds_many { ("each value in ", "one is") } else { ("", "is") };
    let sentence = match demand {
        TypeDemand::InRange(bounds) => format!("{subject}{attribute} must be {bounds}, but {verb} {value}"),
        TypeDemand::OneOf(texts) => format!("{subject}{attribute} must be {}, but {verb} {value}", any_text(texts)),
        TypeDemand::AnglePart(index, bounds) => {
            format!("the {} of {attribute} must be {bounds}, but are {}", ANGLE_PARTS[index], value.at(index))
        }
        TypeDemand::OneSign(_) => format!("the parts of the angle in {attribute} must all have the same sign"),
    };
    format!("{}: {sentence}", node.view())
}

fn sentence(demand: &Demand, node: Node<'_>) -> String {
    // A table's row serves several releases, so it may name entities that this one lacks.
    let catalogue = node.reader.facts.catalogue;
    let any_kind = |kinds: &[Kind]| format!("an {}", joined(kinds.iter().filter(|&&kind| catalogue.has(kind)), "or"));
    let any_attribute = |attributes: &[Attr]| {
        let is_declared = |attribute: &&Attr| node.shape.position(**attribute) < node.shape.parameters.len();
        joined(attributes.iter().filter(is_declared), "or")
    };
    match *demand {
        Demand::Given(attributes) => format!("{} must be given", any_attribute(attributes)),
        Demand::Needs(attribute, needed) => format!("{attribute} is given, so {} must be too", any_attribute(needed)),
        Demand::Together(one, other) => format!("{one} and {other} must both be given, or neither"),
        Demand::UserDefined(choice, text) => format!("{choice} is USERDEFINED, so {text} must say what it is"),
        Demand::InRange(attribute, bounds) => format!("{attribute} must be {bounds}"),
        Demand::Fits(fits) => misfit(fits, node).map(Fit::to_string).unwrap_or_default(),
        Demand::TextIn(attribute, texts) => format!("{attribute} must be {}", any_text(texts)),
        Demand::ItemIs(path, item) => {
            format!("{} must be {item}", path.iter().rev().map(|step| step.name()).collect::<Vec<_>>().join(" of "))
        }
        Demand::ItemIsNot(attribute, items) => format!("{attribute} must not be {}", joined(items.iter(), "or")),
        Demand::Differ(one, other) => format!("{one} and {other} must differ"),
        Demand::SameType(one, other) => format!("{one} and {other} must be of the same type"),
        Demand::Is(attribute, kinds) | Demand::IsIfGiven(attribute, kinds) => {
            format!("{attribute} must be {}", any_kind(kinds))
        }
        Demand::IsNot(attribute, kinds) => format!("{attribute} must not be {}", any_kind(kinds)),
        Demand::HasDimension(attribute, dimension) => format!("{attribute} must be {dimension}D"),
        Demand::SameDimension(one, other) => format!("{one} and {other} must have the same dimension"),
        Demand::HasLength(list, length) => format!("the number of items in {list} must be {length}"),
        Demand::SameLength(one, other) => format!("{one} and {other} must have the same number of items"),
        Demand::AllAre(list, kinds) | Demand::Only(list, kinds) => {
            format!("each of {list} must be {}", any_kind(kinds))
        }
        Demand::NoneIs(list, kinds, []) => format!("none of {list} may be {}", any_kind(kinds)),
        Demand::NoneIs(list, kinds, except) => {
            format!("none of {list} may be {} other than {}", any_kind(kinds), any_kind(except))
        }
        Demand::AtMost(most, list, kind) => format!("at most {most} of {list} may be an {kind}"),
        Demand::OneDimension(list) => format!("all of {list} must have the same dimension"),
        Demand::OneType(list) => format!("all of {list} must be of the same type"),
        Demand::Alike(list, attribute) => format!("all of {list} must have the same {attribute}"),
        Demand::UniqueNames(list) => format!("all of {list} must have different names"),
        Demand::WithoutItself(list) => format!("it must not be among its own {list}"),
        Demand::Without(list, attribute) => format!("{attribute} must not be among {list}"),
        Demand::Used(way, least, most) => {
            let (user, attribute) = way.source(node.release());
            match (least, most) {
                (0, 0) => format!("no {user} may have it in {attribute}"),
                (0, _) => format!("at most {most} {user} may have it in {attribute}"),
                _ => format!("at least {least} {user} must have it in {attribute}"),
            }
        }
        Demand::RelatesOnly(way, kinds) => {
            format!("each object that its {} relates must be {}", way.source(node.release()).0, any_kind(kinds))
        }
        Demand::TypedBy(Some(entity)) => format!("its type must be an {}", entity.name()),
        Demand::TypedBy(None) => "it must not have a type, since the rule asks for one that this release lacks".into(),
        Demand::Special(special) => special.sentence.into(),
    }
}

/// What the instance has instead, in words that follow "but".
fn instead(demand: &Demand, node: Node<'_>) -> Option<String> {
    Some(match *demand {
        Demand::InRange(attribute, _)
        | Demand::TextIn(attribute, _)
        | Demand::Is(attribute, _)
        | Demand::IsIfGiven(attribute, _)
        | Demand::IsNot(attribute, _) => format!("is {}", node.get(attribute)),
        Demand::ItemIs(path, _) => format!("is {}", follow(node, path)),
        Demand::Fits(fits) => {
            let (Fit::Below(small, large) | Fit::NotAbove(small, large)) = misfit(fits, node)?;
            format!("they are {} and {}", small.of(node)?, large.of(node)?)
        }
        Demand::Differ(one, _) => format!("both are {}", node.get(one)),
        Demand::SameType(one, other) => format!("are {} and {}", node.get(one), node.get(other)),
        Demand::HasDimension(attribute, _) => with_dimension(&node.get(attribute))?,
        Demand::SameDimension(one, other) => {
            format!("{} and {}", with_dimension(&node.get(one))?, with_dimension(&node.get(other))?)
        }
        Demand::HasLength(list, _) => format!("is {}", node.get(list).len()?),
        Demand::SameLength(one, other) => format!("have {} and {}", node.get(one).len()?, node.get(other).len()?),
        Demand::AllAre(..) | Demand::Only(..) | Demand::NoneIs(..) | Demand::RelatesOnly(..) => {
            format!("one is {}", demand.offender(node)?)
        }
        Demand::AtMost(_, list, kind) => format!("{} are", node.get(list).count(|item| item.is(kind))?),
        Demand::OneDimension(list) => {
            format!("{} and {}", with_dimension(&node.get(list).at(0))?, with_dimension(&demand.offender(node)?)?)
        }
        Demand::OneType(list) | Demand::Alike(list, _) => {
            format!("{} and {} differ", node.get(list).at(0), demand.offender(node)?)
        }
        Demand::UniqueNames(list) => format!("two are named {}", quoted(&repeated_name(node.get(list).items())??)),
        Demand::Used(way, ..) => match node.users(way).count() {
            0 => "none does".into(),
            1 => format!("{} does", node.users(way).next()?.id),
            count => format!("{count} do"),
        },
        Demand::TypedBy(_) => format!("it has {}", demand.offender(node)?),
        Demand::Special(special) => special.instead?(node)?,
        _ => return None,
    })
}

/// The first comparison that fails.
fn misfit<'f>(fits: &'f [Fit], node: Node<'_>) -> Option<&'f Fit> {
    fits.iter().find(|fit| fit.holds_for(node) == Some(false))
}

fn with_dimension(value: &Value<'_>) -> Option<String> {
    Some(format!("{value} is {}D", value.dimension()?))
}

fn any_text(texts: &[&str]) -> String {
    joined(texts.iter().map(|text| quoted(text)), "or")
}

/// `A`, `A or B`, `A, B or C`.
pub(super) fn joined(words: impl Iterator<Item: Display>, conjunction: &str) -> String {
    let words: Vec<_> = words.map(|word| word.to_string()).collect();
    match &words[..] {
        [before @ .., last] if !before.is_empty() => format!("{} {conjunction} {last}", before.join(", ")),
        _ => words.concat(),
    }
}

impl Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Above(low) => write!(f, "greater than {low}"),
            Self::AtLeast(low) => write!(f, "at least {low}"),
            Self::Within(low, high) => write!(f, "from {low} to {high}"),
            Self::UpTo(low, high) => write!(f, "at least {low} and less than {high}"),
        }
    }
}

impl Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Of(whole) => write!(f, "{whole}"),
            Self::Half(whole) => write!(f, "{whole} / 2"),
            Self::HalfLess(whole, part) => write!(f, "{whole} / 2 - {part}"),
            Self::HalfGap(whole, part) => write!(f, "({whole} - {part}) / 2"),
            Self::Sum(one, other) => write!(f, "{one} + {other}"),
        }
    }
}

impl Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Below(small, large) => write!(f, "{small} must be less than {large}"),
            Self::NotAbove(small, large) => write!(f, "{small} must be at most {large}"),
        }
    }
}

impl Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(defined) = self.named_type {
            write!(f, "the {} ", defined.name())?;
        }
        match &self.data {
            Data::Unknown => f.write_str("missing or unreadable"),
            Data::Instance(node) => write!(f, "{}", node.view()),
            Data::Integer(integer) => write!(f, "{integer}"),
            Data::Real(real) => write!(f, "{real:?}"),
            Data::Logical(truth) => f.write_str(truth.map_or("UNKNOWN", |truth| if truth { "TRUE" } else { "FALSE" })),
            Data::Text(text) | Data::Binary(text) => f.write_str(&quoted(text)),
            Data::Item(item) => f.write_str(item),
            Data::List(_) => f.write_str("(...)"),
        }
    }
}
