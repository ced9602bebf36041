//! From JSON trees to values and items. Anything that has no meaning, or cannot be written in Part 21, is an error.

use super::names::Glossary;
use super::tree::{Fault, Kind, Member, Node};
use super::{TEXT_KEYS, value_of_text};
use crate::diagnostic::excerpt;
use crate::item::Mark;
use crate::syntax::{Place, is_keyword};
use crate::value::upper_case;
use crate::write::{check_header, check_uri, check_value, is_base64, serialize_records};
use crate::{Anchor, Error, ExternalReference, Header, Id, Record, Section, Value};
use std::borrow::Cow;

type Result<T> = std::result::Result<T, Fault>;

pub(super) enum Entry {
    Header(Header),
    Mark(Mark),
    ScopeEnd(Vec<Id>),
    /// An instance, whose Part 21 text is in [`Decoder::text`].
    Instance(Id),
}

pub(super) fn quoted(text: &str) -> String {
    format!("`{}`", excerpt(text.as_bytes()))
}

fn refusal(at: u64) -> impl Fn(Error) -> Fault {
    move |error| {
        Fault::new(at, error.diagnostic().map_or_else(|| error.to_string(), |diagnostic| diagnostic.message().into()))
    }
}

impl<'a> Node<'a> {
    fn expected<T>(&self, what: &str) -> Result<T> {
        Err(Fault::new(self.at, format!("expected {what}")))
    }

    fn text(self) -> Result<Cow<'a, str>> {
        if let Kind::String(text) = self.kind { Ok(text) } else { self.expected("a string") }
    }

    fn items(self) -> Result<impl Iterator<Item = Self>> {
        if let Kind::Array(items) = self.kind { Ok(items.into_iter()) } else { self.expected("an array") }
    }

    fn object(self) -> Result<Object<'a>> {
        if let Kind::Object(members) = self.kind {
            Ok(Object { at: self.at, members })
        } else {
            self.expected("an object")
        }
    }

    fn id(self) -> Result<Id> {
        let number = if let Kind::Number(digits) = self.kind { digits.parse().ok() } else { None };
        number.map_or_else(
            || self.expected("an id, which is an unsigned integer of at most 64 bits"),
            |number| Ok(Id::new(number)),
        )
    }

    fn text_if(self, valid: impl Fn(&str) -> bool, what: &str) -> Result<Cow<'a, str>> {
        let (at, text) = (self.at, self.text()?);
        if valid(&text) { Ok(text) } else { Err(Fault::new(at, format!("{} cannot be {what}", quoted(&text)))) }
    }

    fn keyword(self) -> Result<Cow<'a, str>> {
        self.text_if(|text| is_keyword(text.as_bytes()), "a type name").map(upper_case)
    }

    fn uri(self) -> Result<Cow<'a, str>> {
        self.text_if(|text| check_uri(text).is_ok(), "a URI")
    }

    /// `depth` is how many more parentheses may open.
    pub(super) fn value(self, place: Place, depth: usize) -> Result<Value<'a>> {
        let (at, value) = (self.at, self.unchecked()?);
        check_value(&value, place, depth).map_err(refusal(at)).map(|()| value)
    }

    fn values(self, depth: usize) -> Result<Vec<Value<'a>>> {
        self.items()?.map(|item| item.value(Place::Record, depth)).collect()
    }

    fn unchecked(self) -> Result<Value<'a>> {
        match self.kind {
            Kind::Null => Ok(Value::Null),
            Kind::Bool(_) => self.expected(r#"a value; true is {"enum":"T"} and false is {"enum":"F"}"#),
            Kind::Number(digits) => number(digits).map_or_else(|| self.expected("a number that fits 64 bits"), Ok),
            Kind::String(text) => Ok(Value::String(text)),
            Kind::Array(items) => {
                let mut values = Vec::with_capacity(items.len());
                for item in items {
                    values.push(item.unchecked()?);
                }
                Ok(Value::List(values))
            }
            Kind::Object(members) => {
                let mut object = Object { at: self.at, members };
                let value = match object.take("type") {
                    Some(name) => Value::Typed(name.keyword()?, Box::new(object.require("value")?.unchecked()?)),
                    None => object.tagged()?,
                };
                object.finish().map(|()| value)
            }
        }
    }
}

fn number(digits: &str) -> Option<Value<'static>> {
    // jq and Go write the real `-0.0` as `-0`. No integer is written that way, so it is read as the real.
    if digits == "-0" || digits.bytes().any(|byte| matches!(byte, b'.' | b'e' | b'E')) {
        fast_float2::parse(digits).ok().filter(|real: &f64| real.is_finite()).map(Value::Real)
    } else {
        digits.parse().ok().map(Value::Integer)
    }
}

/// The members of an object that have not been read yet.
struct Object<'a> {
    at: u64,
    members: Vec<Member<'a>>,
}

impl<'a> Object<'a> {
    fn take(&mut self, key: &str) -> Option<Node<'a>> {
        let index = self.members.iter().position(|member| member.key == key)?;
        Some(self.members.remove(index).value)
    }

    fn require(&mut self, key: &str) -> Result<Node<'a>> {
        self.take(key).ok_or_else(|| Fault::new(self.at, format!("this object lacks the key `{key}`")))
    }

    fn finish(self) -> Result<()> {
        let Some(Member { at, key, .. }) = self.members.first() else { return Ok(()) };
        Err(Fault::new(*at, format!("the key {} is repeated, or has no meaning here", quoted(key))))
    }

    fn tagged(&mut self) -> Result<Value<'a>> {
        if let Some(id) = self.take("ref") {
            return id.id().map(Value::Ref);
        } else if let Some(id) = self.take("value_ref") {
            return id.id().map(Value::ValueRef);
        } else if let Some(flag) = self.take("derived") {
            return if matches!(flag.kind, Kind::Bool(true)) { Ok(Value::Derived) } else { flag.expected("true") };
        }
        let found = TEXT_KEYS.iter().find_map(|key| Some((key, self.take(key)?)));
        let (key, node) = found.ok_or_else(|| {
            let keys = TEXT_KEYS.join(", ");
            Fault::new(self.at, format!("expected a value, with one of the keys type, ref, value_ref, derived, {keys}"))
        })?;
        let at = node.at;
        value_of_text(key, node.text()?).ok_or_else(|| Fault::new(at, r#"expected "inf", "-inf" or "nan""#))
    }
}

pub(super) struct Decoder {
    pub(super) glossary: Glossary,
    /// The last instance as Part 21, and its type unless it is complex.
    pub(super) text: Vec<u8>,
    pub(super) keyword: String,
    /// The id of the last item, if it has one.
    pub(super) owner_id: Option<Id>,
    pub(super) depth: usize,
}

impl Decoder {
    pub(super) fn entry(&mut self, node: Node<'_>) -> Result<Entry> {
        self.owner_id = None;
        let mut object = node.object()?;
        let entry = if let Some(id) = object.take("id") {
            self.instance(id.id()?, &mut object)?
        } else if let Some(entries) = object.take("header") {
            Entry::Header(self.header(entries)?)
        } else if let Some(exports) = object.take("end_scope") {
            Entry::ScopeEnd(exports.items()?.map(Node::id).collect::<Result<_>>()?)
        } else {
            Entry::Mark(self.mark(&mut object)?)
        };
        object.finish().map(|()| entry)
    }

    fn header(&self, entries: Node<'_>) -> Result<Header> {
        let at = entries.at;
        let entries = entries.items()?.map(|entry| {
            let mut entry = entry.object()?;
            let name = entry.require("type")?.keyword()?;
            let values = entry.require("args")?.values(self.depth.saturating_sub(1))?;
            entry.finish().map(|()| Record { name, values }.into_owned())
        });
        let header = Header { entries: entries.collect::<Result<_>>()? };
        check_header(&header, self.depth).map_err(refusal(at)).map(|()| header)
    }

    fn mark(&self, object: &mut Object<'_>) -> Result<Mark> {
        Ok(if let Some(parameters) = object.take("section") {
            let parameters = parameters.values(self.depth.saturating_sub(1))?.into_iter().map(Value::into_owned);
            Mark::Section(Section::from_parameters(parameters.collect::<Vec<_>>()))
        } else if let Some(name) = object.take("anchor") {
            Mark::Anchor(self.anchor(name, object)?)
        } else if let Some(id) = object.take("reference") {
            let (at, uri) = (id.at, object.require("uri")?.uri()?);
            Mark::Reference(match id.unchecked()? {
                Value::Ref(id) => ExternalReference::instance(id, uri),
                Value::ValueRef(id) => ExternalReference::value(id, uri),
                _ => return Err(Fault::new(at, r#"expected {"ref":1} or {"value_ref":1}"#)),
            })
        } else if let Some(owner) = object.take("scope") {
            Mark::ScopeStart(owner.id()?)
        } else if let Some(text) = object.take("signature") {
            Mark::Signature(text.text_if(is_base64, "Base64")?.into())
        } else {
            let keys = "id, header, anchor, reference, section, scope, end_scope, signature";
            return Err(Fault::new(object.at, format!("expected an item, with one of the keys {keys}")));
        })
    }

    fn anchor(&self, name: Node<'_>, object: &mut Object<'_>) -> Result<Anchor> {
        let value =
            |object: &mut Object<'_>| object.require("value")?.value(Place::Anchor, self.depth).map(Value::into_owned);
        let mut anchor = Anchor::new(name.uri()?, value(object)?);
        for tag in object.take("tags").map(Node::items).transpose()?.into_iter().flatten() {
            let (mut tag, valid) = (tag.object()?, |name: &str| is_keyword(name.as_bytes()) && !name.starts_with('!'));
            anchor = anchor.with_tag(tag.require("name")?.text_if(valid, "the name of a tag")?, value(&mut tag)?);
            tag.finish()?;
        }
        Ok(anchor)
    }

    fn instance(&mut self, id: Id, object: &mut Object<'_>) -> Result<Entry> {
        self.owner_id = Some(id);
        self.text.clear();
        self.keyword.clear();
        let Some(parts) = object.take("parts") else {
            let record = self.record(object, false)?;
            self.keyword.push_str(record.name());
            serialize_records(&mut self.text, id, &[record], false);
            return Ok(Entry::Instance(id));
        };
        let (at, mut records) = (parts.at, Vec::new());
        for part in parts.items()? {
            let mut part = part.object()?;
            records.push(self.record(&mut part, true)?);
            part.finish()?;
        }
        if records.is_empty() {
            return Err(Fault::new(at, "a complex instance needs at least one part"));
        }
        serialize_records(&mut self.text, id, &records, true);
        Ok(Entry::Instance(id))
    }

    fn record<'a>(&mut self, object: &mut Object<'a>, is_part: bool) -> Result<Record<'a>> {
        let (name, depth) = (object.require("type")?.keyword()?, self.depth.saturating_sub(1 + usize::from(is_part)));
        let Some(named) = object.take("attributes") else {
            return Ok(Record { name, values: object.require("args")?.values(depth)? });
        };
        let mut named = named.object()?;
        let names = self.glossary.get(&name, is_part).map_err(refusal(named.at))?.ok_or_else(|| {
            Fault::new(named.at, format!("the attributes of {} are not known; give its schema", quoted(&name)))
        })?;
        let given: Vec<_> = names.iter().map(|name| named.take(name)).collect();
        let at = named.at;
        named.finish()?;
        let surplus = object.take("args").map_or(Ok(Vec::new()), |args| args.values(depth))?;
        // Attributes may be left out at the end, as in Part 21. One that is left out in the middle would shift all that
        // follow.
        let count = given.iter().take_while(|node| node.is_some()).count();
        if count < names.len() && (!surplus.is_empty() || given[count..].iter().any(Option::is_some)) {
            return Err(Fault::new(at, format!("the attribute `{}` is missing; write null for none", names[count])));
        }
        let values = given.into_iter().flatten().map(|node| node.value(Place::Record, depth));
        Ok(Record { name, values: values.chain(surplus.into_iter().map(Ok)).collect::<Result<_>>()? })
    }
}
