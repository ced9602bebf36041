//! What is wrong with a value, and the words for it.

use stepfile::{Document, Value};

use super::tape::{Item, Values, bit_count};
use crate::model::{Model, TypeRef};
use crate::view::Type;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Problem {
    Missing,
    Derived,
    NotDerived,
    Type,
    Item,
    Member,
    Width,
    Bounds,
    Repeat,
    Target,
    Dangling,
    Depth,
}

/// Cheap to make, since most faults of a bad file are only counted.
pub(crate) struct Fault<'t, 'a> {
    pub problem: Problem,
    pub ty: TypeRef,
    /// The part of the value that is at fault.
    pub value: &'t [Item<'a>],
}

impl Fault<'_, '_> {
    pub(crate) fn code(&self) -> &'static str {
        match self.problem {
            Problem::Missing => "missing-value",
            Problem::Derived | Problem::NotDerived => "derived-attribute",
            Problem::Type | Problem::Member | Problem::Depth => "wrong-type",
            Problem::Item => "unknown-enumeration-item",
            Problem::Width => "wrong-width",
            Problem::Bounds => "aggregate-bounds",
            Problem::Repeat => "duplicate-element",
            Problem::Target => "wrong-reference-type",
            Problem::Dangling => "dangling-reference",
        }
    }

    pub(crate) fn describe(&self, model: &Model, document: &Document<'_>) -> String {
        let (ty, found) = (expected(Type::new(model, self.ty)), found(model, document, self.value));
        match (self.problem, &self.value[0]) {
            (Problem::Missing, _) => format!("expected {ty}, found `$`, but the attribute is not optional"),
            (Problem::Derived, _) => format!("expected {ty}, found `*`, but the attribute is not derived"),
            (Problem::NotDerived, _) => format!("expected `*`, since the attribute is derived, found {found}"),
            (Problem::Width, Item::String(text)) => format!("expected {ty}, found {} characters", text.chars().count()),
            (Problem::Width, Item::Binary(digits)) => format!("expected {ty}, found {} bits", bit_count(digits)),
            (Problem::Repeat, _) => format!("expected {ty} without repeats, found {found} more than once"),
            (Problem::Dangling, _) => format!("expected {ty}, found {found}, which is not defined"),
            (Problem::Depth, _) => format!("expected {ty}, found a value that is nested too deeply to check"),
            (Problem::Type, item)
                if !matches!(item, Item::Null) && matches!(model.resolve(self.ty), TypeRef::Select(_)) =>
            {
                format!("expected {ty}, found {found} without the name of a type around it")
            }
            _ => format!("expected {ty}, found {found}"),
        }
    }
}

/// A type by its name, and what that stands for.
fn expected(ty: Type<'_>) -> String {
    const SHOWN: usize = 8;
    let some = |names: &mut dyn ExactSizeIterator<Item = String>| {
        let more = names.len().saturating_sub(SHOWN);
        let shown = names.take(SHOWN).collect::<Vec<_>>().join(", ");
        if more > 0 { format!("{ty} ({shown} or {more} more)") } else { format!("{ty} ({shown})") }
    };
    match (ty, ty.resolved()) {
        (_, Type::Enumeration(items)) => {
            some(&mut items.items().map(|item| format!(".{}.", item.to_ascii_uppercase())))
        }
        (_, Type::Select(select)) => some(&mut select.members().map(|member| member.to_string())),
        (Type::Defined(_), resolved) => format!("{ty} ({resolved})"),
        _ => ty.to_string(),
    }
}

/// A value in a few words.
pub(crate) fn found(model: &Model, document: &Document<'_>, value: &[Item<'_>]) -> String {
    match &value[0] {
        Item::Null => "`$`".into(),
        Item::Derived => "`*`".into(),
        Item::Integer(integer) => format!("the integer {integer}"),
        Item::Real(real) => format!("the real {}", Value::Real(*real)),
        Item::String(text) => format!("the string '{}'", excerpt(text)),
        Item::Enum(item) => format!(".{}.", excerpt(item)),
        Item::Binary(digits) => format!("the binary \"{}\"", excerpt(digits)),
        Item::Ref(id) => match document.get(*id) {
            Some(target) => format!("{id} ({})", model.spelling(&excerpt(&target.type_name()))),
            None => id.to_string(),
        },
        Item::ValueRef(id) => format!("@{}", id.get()),
        Item::Named(name) => excerpt(name),
        Item::Typed(name) => format!("a value of type {}", model.spelling(&excerpt(name))),
        Item::List { .. } => format!("a list of {}", Values(&value[1..]).count()),
    }
}

/// Text from a file as a message may quote it: short, and on one line.
pub(crate) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 80;
    let mut characters = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let shown: String = characters.by_ref().take(LONGEST).collect();
    if characters.next().is_some() { shown + "..." } else { shown }
}
