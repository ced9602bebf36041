//! A property's value as people type it.

use super::set::{Form, Plan};
use super::shape::{BOUNDED, REFERENCE, Shape, TABLE};
use super::target::about;
use crate::Model;
use crate::edit::{literal, parse_as};
use stepfile::{Error, Id, Result, Value};
use stepfile_express::{Schema, Type};

impl Model {
    /// Like [`set_property`](Self::set_property), with the value read from `text` by the type that it should have.
    pub(crate) fn set_property_from_text(&mut self, object: Id, set: &str, name: &str, text: &str) -> Result<()> {
        let value = Plan::new(self.get(object)?, set, name, &Value::Null).and_then(|plan| match &plan.form {
            Form::Member(shape) => read(self.schema(), shape, text),
            Form::Attribute { entity } => parse_as(text, plan.attribute(self, entity)?.ty()),
        });
        self.set_property(object, set, name, value.map_err(|error| about(object, set, Some(name), error))?)
    }
}

fn read(schema: &Schema, shape: &Shape, text: &str) -> Result<Value<'static>> {
    let (items, known) = (split_items(text), shape.value_type.as_deref());
    let has_items = shape.is_list() || shape.entity == BOUNDED;
    let written = || literal(text).filter(|value| value.as_list().is_some());
    let read_items = || {
        // The items of a list have one type, so if one of them is a word, all of them are labels.
        let has_word = items.iter().any(|item| *item != "$" && named(schema, item).is_none() && guess(item).is_none());
        let known = known.or(has_word.then_some("IfcLabel"));
        items.iter().map(|item| read_item(schema, known, item)).collect()
    };
    match shape.entity.as_str() {
        _ if text == "$" => Ok(Value::Null),
        REFERENCE => literal(text).ok_or_else(|| Error::refused("expected an id, such as #12")),
        TABLE => written().ok_or_else(|| Error::refused("expected a list of pairs, such as ((1,2.5),(2,4.))")),
        _ if has_items => written().map_or_else(read_items, Ok),
        _ if items.len() > 1 && items.iter().all(|item| named(schema, item).is_some()) => read_items(),
        _ => read_item(schema, known, text),
    }
}

/// Splits text at the commas outside parentheses, or at all commas if the parentheses are not balanced.
fn split_items(text: &str) -> Vec<&str> {
    let (mut depth, mut quoted) = (0usize, false);
    let is_separator = |c: char| {
        match c {
            '\'' if depth > 0 => quoted = !quoted,
            '(' if !quoted => depth += 1,
            ')' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        c == ',' && depth == 0
    };
    let items: Vec<_> = text.split(is_separator).map(str::trim).collect();
    if depth == 0 { items } else { text.split(',').map(str::trim).collect() }
}

/// The two parts of a value that names its own type, such as `IfcLengthMeasure(2.5)`.
fn named<'t>(schema: &Schema, text: &'t str) -> Option<(&'t str, &'t str)> {
    text.strip_suffix(')')?.split_once('(').filter(|(name, _)| schema.defined_type(name).is_some())
}

fn read_item(schema: &Schema, known: Option<&str>, text: &str) -> Result<Value<'static>> {
    let read_as = |type_name: &str, text: &str| match schema.defined_type(type_name) {
        Some(defined) => parse_as(text, Type::Defined(defined)),
        None => Ok(text.to_owned().into()),
    };
    match (named(schema, text), known) {
        (Some((type_name, inner)), _) => {
            let value = match inner.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')) {
                Some(bare) => literal(inner).unwrap_or_else(|| bare.to_owned().into()),
                None => read_as(type_name, inner)?,
            };
            Ok(Value::typed(type_name.to_owned(), value))
        }
        _ if text == "$" => Ok(Value::Null),
        (None, Some(type_name)) => read_as(type_name, text),
        (None, None) => Ok(guess(text).unwrap_or_else(|| text.to_owned().into())),
    }
}

/// A boolean or a number. Codes that only look like numbers, such as `007`, `01.02` and `12E3`, are neither.
fn guess(text: &str) -> Option<Value<'static>> {
    if let Ok(truth) = text.to_ascii_lowercase().parse::<bool>() {
        return Some(truth.into());
    }
    let digits = text.strip_prefix('-').unwrap_or(text);
    let is_padded = matches!(digits.as_bytes(), [b'0', b'0'..=b'9', ..]);
    literal(text).filter(|value| match value {
        Value::Integer(integer) => integer.to_string() == text,
        Value::Real(real) => real.is_finite() && !is_padded && digits.contains(['.', '-', '+']),
        _ => false,
    })
}
