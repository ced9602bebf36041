//! The XML attributes of an element, sorted into those of ISO 10303-28 and those that hold values.

use super::events::{StartTag, expand, split_prefix};
use super::faults::{Faults, SYNTAX, excerpt};
use quick_xml::events::attributes::Attributes;
use std::borrow::Cow;

#[derive(Default)]
pub(super) struct Tag<'a> {
    pub(super) name: &'a str,
    pub(super) id: Option<&'a str>,
    /// From `ref` or `href`.
    pub(super) reference: Option<&'a str>,
    /// From `xsi:type`, without its prefix.
    pub(super) type_name: Option<&'a str>,
    pub(super) is_nil: bool,
    /// Whether the writer has marked it as a derived attribute.
    pub(super) is_derived: bool,
    pub(super) pos: Option<&'a str>,
    pub(super) array_size: Option<&'a str>,
    pub(super) extra_bits: Option<&'a str>,
    /// The other attributes, each with its value as it is written.
    pub(super) values: Vec<(&'a str, &'a str)>,
}

/// Gives `take` the name of each attribute, and its value as it is written.
pub(super) fn for_each_attribute<'a>(
    start: StartTag<'a>,
    faults: &mut Faults<'a>,
    mut take: impl FnMut(&'a str, &'a str, &mut Faults<'a>),
) {
    if start.attributes.is_empty() {
        return;
    }
    // The callers find repeated attributes themselves, which needs no allocation.
    for attribute in Attributes::new(start.attributes, 0).with_checks(false) {
        let Some((name, Cow::Borrowed(raw))) = attribute.ok().map(|attribute| (attribute.key.0, attribute.value))
        else {
            return faults.error(SYNTAX, start.name, || {
                format!("an attribute of <{}> is not written as name=\"value\"", excerpt(start.name))
            });
        };
        take(name, raw, faults);
    }
}

/// The value of an attribute. As XML demands, a tab or a line end is a space there, unless it is a character reference.
pub(super) fn attribute_value<'a>(raw: &'a str, faults: &mut Faults<'_>) -> Cow<'a, str> {
    if raw.bytes().fold(true, |is_plain, byte| is_plain & (byte >= b' ') & (byte != b'&')) {
        return raw.into();
    }
    let spaced = raw.replace("\r\n", " ").replace(['\t', '\n', '\r'], " ");
    expand(&spaced, raw, faults).into_owned().into()
}

impl<'a> Tag<'a> {
    pub(super) fn parse(start: StartTag<'a>, faults: &mut Faults<'a>) -> Self {
        let mut tag = Self { name: start.name, ..Self::default() };
        for_each_attribute(start, faults, |name, raw, faults| tag.add(name, raw, faults));
        tag
    }

    fn add(&mut self, name: &'a str, raw: &'a str, faults: &mut Faults<'a>) {
        let (field, value) = match split_prefix(name) {
            ("xmlns", _) | ("", "xmlns") => return,
            // These only repeat what the schema or the nesting says.
            (_, "cType" | "itemType" | "path" | "schemaLocation" | "noNamespaceSchemaLocation") => return,
            (_, "nil") => return self.is_nil = matches!(raw.trim_ascii(), "true" | "1"),
            (_, "attributeType") => return self.is_derived = raw == "derived",
            (_, "id") => (&mut self.id, raw),
            (_, "ref" | "href") => (&mut self.reference, raw),
            (_, "type") => (&mut self.type_name, split_prefix(raw).1),
            (_, "pos") => (&mut self.pos, raw),
            (_, "arraySize") => (&mut self.array_size, raw),
            (_, "extraBits") => (&mut self.extra_bits, raw),
            ("xml", _) => return faults.nonconforming(name, || format!("{} has no meaning in ifcXML", excerpt(name))),
            (_, local) => return self.values.push((local, raw)),
        };
        let value = value.trim_ascii();
        if !value.is_empty() && *field.get_or_insert(value) != value {
            faults.invalid(name, || format!("{} is given twice; the first counts", excerpt(name)));
        }
    }

    /// Reports the attributes with values, for an element that can have none.
    pub(super) fn refuse_values(&self, faults: &mut Faults<'_>) {
        for (name, _) in &self.values {
            faults.invalid(name, || {
                format!("<{}> cannot have {} here; it is not read", excerpt(self.name), excerpt(name))
            });
        }
    }
}
