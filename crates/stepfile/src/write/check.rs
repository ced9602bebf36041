//! Refuses values that cannot be written in Part 21, so that no writer and no edit can make a malformed file.

use crate::diagnostic::excerpt;
use crate::syntax::{Place, is_enumeration, is_keyword};
use crate::{Error, Header, Record, Result, Value};

pub(super) fn require(valid: bool, text: &str, what: &str) -> Result<()> {
    if valid {
        Ok(())
    } else {
        Err(Error::refused(format!("`{}` cannot be written as {what}", excerpt(text.as_bytes()))))
    }
}

pub(crate) fn check_uri(uri: &str) -> Result<()> {
    require(uri.bytes().all(|byte| byte.is_ascii_graphic() && !b"<>".contains(&byte)), uri, "a URI")
}

pub(crate) fn is_base64(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+/=".contains(&byte))
}

/// `depth` is how many more parentheses may open.
pub(crate) fn check_value(value: &Value<'_>, place: Place, depth: usize) -> Result<()> {
    let deeper = || depth.checked_sub(1).ok_or_else(|| Error::refused("the value nests deeper than the limit"));
    match value {
        Value::Enum(item) => require(is_enumeration(item.as_bytes()), item, "an enumeration item"),
        Value::Binary(digits) => {
            let valid =
                matches!(digits.as_bytes(), [b'0'..=b'3', ..]) && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
            require(valid, digits, "a binary")
        }
        Value::Constant(name) => {
            let valid =
                name.strip_prefix(['#', '@']).is_some_and(|name| is_keyword(name.as_bytes()) && !name.starts_with('!'));
            require(valid, name, "a constant")
        }
        Value::Resource(uri) => {
            require(place == Place::Anchor, uri, "a resource outside an anchor").and(check_uri(uri))
        }
        Value::OutOfRange(size) => {
            Err(Error::refused(format!("an integer of about {size:.1e} does not fit in 64 bits with a sign")))
        }
        Value::Derived => require(place == Place::Record, "*", "the value of an anchor"),
        Value::Typed(name, inner) => {
            require(place == Place::Record && is_keyword(name.as_bytes()), name, "the type of a value")?;
            check_value(inner, place, deeper()?)
        }
        Value::List(items) => {
            deeper().and_then(|depth| items.iter().try_for_each(|item| check_value(item, place, depth)))
        }
        _ => Ok(()),
    }
}

pub(crate) fn check_records(records: &[Record<'_>], complex: bool, depth: usize) -> Result<()> {
    if records.is_empty() {
        return Err(Error::refused("a complex instance needs at least one part"));
    }
    let depth = depth.saturating_sub(1 + usize::from(complex));
    records.iter().try_for_each(|record| {
        require(is_keyword(record.name().as_bytes()), record.name(), "a type name")?;
        record.values().iter().try_for_each(|value| check_value(value, Place::Record, depth))
    })
}

pub(crate) fn check_header(header: &Header, depth: usize) -> Result<()> {
    header.entries().iter().try_for_each(|entry| {
        let reserved = ["ENDSEC", "DATA", "ANCHOR", "REFERENCE"].contains(&entry.name());
        require(!reserved, entry.name(), "a header entry")?;
        check_records(std::slice::from_ref(entry), false, depth)
    })
}
