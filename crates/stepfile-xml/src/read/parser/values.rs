//! Simple values, typed values and lists, in XML attributes and in elements.

use super::{Destination, Frame, Holder, Parser, Target};
use crate::mapping::{fixed_length, innermost, row_type};
use crate::read::events::Markup;
use crate::read::faults::excerpt;
use crate::read::rows::{self, Pos};
use crate::read::scalar::{self, Remark};
use crate::read::tag::{Tag, attribute_value};
use std::borrow::Cow;
use stepfile_ifc::express::{Aggregate, AggregateKind, DefinedType, Type};

/// The wrappers of ISO 10303-28 for values whose type has no name, without `-wrapper`.
const PLAIN_WRAPPERS: [&str; 8] = ["double", "long", "integer", "decimal", "string", "boolean", "logical", "hexBinary"];

impl<'a> Parser<'a> {
    pub(super) fn xml_attribute(&mut self, name: &'a str, raw: &'a str, ty: Type<'a>, to: Destination<'a>) {
        match ty.resolved() {
            // This is split before references are expanded, so that `&#32;` is a space within an item.
            Type::Aggregate(list) if matches!(innermost(ty), Type::String(_)) => {
                let words = raw.split_ascii_whitespace().map(|word| attribute_value(word, &mut self.events.faults));
                let words: Vec<_> = words.collect();
                self.words(name, words.into_iter(), list, None, to);
            }
            _ => {
                let text = attribute_value(raw, &mut self.events.faults);
                self.text(name, &text, ty, None, to);
            }
        }
    }

    /// An element that stands for a value of the type `ty`.
    pub(super) fn value(&mut self, tag: &Tag<'a>, ty: Type<'a>, to: Destination<'a>) {
        let (resolved, leaf) = (ty.resolved(), innermost(ty));
        let entity = if let Type::Entity(entity) = leaf { Some(entity) } else { None };
        if let Type::Select(_) = resolved
            && let Some(defined) = tag.type_name.and_then(|name| self.defined_type(name))
            && !matches!(defined.underlying().resolved(), Type::Select(_))
        {
            return self.value(tag, defined.underlying(), Destination { keyword: Some(defined.name()), ..to });
        }
        let names_type = tag.type_name.is_some_and(|name| self.defined_type(name).is_some());
        if matches!(leaf, Type::Entity(_) | Type::Select(_)) && self.is_itself_an_instance(tag) && !names_type {
            return match resolved {
                // Early XSDs of IFC4 write some sets as their only member.
                Type::Aggregate(_) if to.keyword.is_none() => {
                    self.instance(tag, entity, Destination { keyword: Some(""), ..to })
                }
                Type::Aggregate(_) => self.refuse(tag, to, |name| format!("<{name}> should hold a list of instances")),
                _ => self.instance(tag, entity, to),
            };
        }
        if tag.reference.is_some() {
            return self.refuse(tag, to, |name| format!("<{name}> should hold a value, and is a reference"));
        }
        match (self.events.ahead(), resolved) {
            (Markup::End, Type::Entity(entity))
                if !self.is_part28 && !entity.is_abstract() && !self.events.has_text() =>
            {
                self.instance(tag, Some(entity), to);
            }
            (Markup::End, _) => {
                tag.refuse_values(&mut self.events.faults);
                self.element_text(tag, ty, to);
            }
            // The text may have been cut short.
            (Markup::Stop, _) => self.deliver_unset(to),
            _ => {
                tag.refuse_values(&mut self.events.faults);
                let (first_item, start) = (self.items.len(), self.buffer.len());
                self.frames.push(Frame::Holder(Holder {
                    name: tag.name,
                    ty,
                    to,
                    array_size: tag.array_size,
                    first_item,
                    start,
                }));
            }
        }
    }

    /// Reads an element without children to its end.
    fn element_text(&mut self, tag: &Tag<'a>, ty: Type<'a>, to: Destination<'a>) {
        let is_unset = tag.is_nil && !self.events.has_text();
        let text = self.events.take_text();
        self.events.advance();
        match (ty.resolved(), tag.extra_bits) {
            _ if is_unset => self.deliver_unset(to),
            (Type::Binary(_), Some(extra_bits)) => {
                let (start, extra_bits) = (self.buffer.len(), extra_bits.parse().unwrap_or(usize::MAX));
                let outcome = scalar::push_binary(&mut self.buffer, &text, extra_bits);
                self.conclude(tag.name, &text, start, outcome);
                self.deliver(start, to);
            }
            _ => self.text(tag.name, &text, ty, tag.array_size, to),
        }
    }

    fn text(&mut self, name: &'a str, text: &str, ty: Type<'a>, array_size: Option<&'a str>, to: Destination<'a>) {
        if let Type::Aggregate(list) = ty.resolved() {
            return self.words(name, text.split_ascii_whitespace().map(Cow::Borrowed), list, array_size, to);
        }
        let start = self.buffer.len();
        let outcome = scalar::push(&mut self.buffer, text, ty.resolved());
        self.conclude(name, text, start, outcome);
        self.deliver(start, to);
    }

    /// Reports how reading `text` went. After an error, the value at `start` is unset.
    fn conclude(&mut self, name: &'a str, text: &str, start: usize, outcome: Result<Remark, &'static str>) {
        match outcome {
            Ok(None) => {}
            Ok(Some(remark)) => self.events.faults.nonconforming(name, || format!("{} {remark}", excerpt(name))),
            Err(expected) => {
                let say = || format!("{} should be {expected}, and is `{}`", excerpt(name), excerpt(text.trim()));
                self.events.faults.invalid(name, say);
                self.buffer.truncate(start);
                self.buffer.push(b'$');
            }
        }
    }

    /// A list that is written as words with blanks between them.
    fn words<'w>(
        &mut self,
        name: &'a str,
        words: impl Iterator<Item = Cow<'w, str>>,
        list: Aggregate<'a>,
        array_size: Option<&'a str>,
        to: Destination<'a>,
    ) {
        let (start, leaf, mut remark) = (self.buffer.len(), innermost(list.element()), None);
        self.buffer.push(b'(');
        for (index, word) in words.enumerate() {
            self.buffer.extend((index > 0).then_some(b','));
            match scalar::push(&mut self.buffer, &word, leaf) {
                Ok(latest) => remark = remark.or(latest),
                failure => {
                    self.conclude(name, &word, start, failure);
                    return self.deliver(start, to);
                }
            }
        }
        self.buffer.push(b')');
        self.conclude(name, "", start, Ok(remark));
        self.deliver_list(
            Holder { name, ty: Type::Aggregate(list), to, array_size, first_item: 0, start },
            row_type(list),
        );
    }

    fn defined_type(&self, element_name: &str) -> Option<DefinedType<'a>> {
        self.schema.defined_type(element_name.strip_suffix("-wrapper").unwrap_or(element_name))
    }

    /// A child of an element that stands for a value of the type `holder_type`.
    pub(super) fn item(&mut self, tag: &Tag<'a>, holder_type: Type<'a>) {
        let pos = tag.pos.and_then(|text| {
            let pos = Pos::parse(text);
            if pos.is_none() {
                self.events
                    .faults
                    .invalid(text, || format!("pos should be one or two integers, and is `{}`", excerpt(text)));
            }
            pos
        });
        let to = |is_row| Destination::from(Target::Item { pos, is_row });
        let (leaf, list) = (
            innermost(holder_type),
            if let Type::Aggregate(list) = holder_type.resolved() { Some(list) } else { None },
        );
        let takes_instances = matches!(leaf, Type::Entity(_) | Type::Select(_));
        if let Some(entity) = self.schema.entity(tag.name).filter(|_| takes_instances) {
            return self.instance(tag, Some(entity), to(false));
        }
        let defined = self.defined_type(tag.name);
        let is_plain = || tag.name.strip_suffix("-wrapper").is_some_and(|name| PLAIN_WRAPPERS.contains(&name));
        let is_list = |defined: DefinedType<'_>| matches!(defined.underlying().resolved(), Type::Aggregate(_));
        let row = list.and_then(row_type);
        match (defined, leaf) {
            (Some(defined), Type::Select(_)) => match defined.underlying().resolved() {
                // A select's name is never written in Part 21.
                Type::Select(_) => self.value(tag, defined.underlying(), to(false)),
                _ => self.value(tag, defined.underlying(), Destination { keyword: Some(defined.name()), ..to(false) }),
            },
            // `<RefLatitude><IfcCompoundPlaneAngleMeasure>` names the whole list.
            (Some(defined), _) if is_list(defined) && row.is_none() && list.is_some() => {
                self.value(tag, holder_type, to(true))
            }
            (Some(defined), _) if !is_list(defined) && !takes_instances => self.value(tag, leaf, to(false)),
            (None, _) if is_plain() && !takes_instances => self.value(tag, leaf, to(false)),
            _ => match row {
                Some(row) => self.value(tag, Type::Aggregate(row), to(true)),
                None if defined.is_none() && takes_instances && !is_plain() => {
                    self.named_instance(tag, to(false).target)
                }
                None => self.refuse(tag, to(false), |name| format!("<{name}> is no value of the type {holder_type}")),
            },
        }
    }

    pub(super) fn close_holder(&mut self, holder: Holder<'a>) {
        let Holder { name, start, to, .. } = holder;
        let items = &mut self.items[holder.first_item..];
        let list = if let Type::Aggregate(list) = holder.ty.resolved() { Some(list) } else { None };
        let (row, whole_rows) = (list.and_then(row_type), items.iter().filter(|item| item.is_row).count());
        let holds_one = list.is_none() || (row.is_none() && whole_rows > 0);
        let is_consistent = if holds_one { items.len() == 1 } else { whole_rows == 0 || whole_rows == items.len() };
        let Some(list) = list.filter(|_| is_consistent && !holds_one) else {
            self.items.truncate(holder.first_item);
            if is_consistent {
                return self.deliver(start, to);
            }
            let say = || format!("the children of <{}> do not make one {}; it is not read", excerpt(name), holder.ty);
            self.events.faults.invalid(name, say);
            self.buffer.truncate(start);
            return self.deliver_unset(to);
        };
        let is_flat = row.is_some() && whole_rows == 0 && !items.is_empty();
        if is_flat {
            rows::number_rows(items);
        }
        if matches!(list.kind(), AggregateKind::List | AggregateKind::Array) || row.is_some() {
            rows::sort(items, name, &mut self.events.faults);
        }
        let by_rows = is_flat && rows::have_rows(items);
        self.spare.clear();
        rows::join(&mut self.spare, items, &self.buffer, by_rows);
        self.items.truncate(holder.first_item);
        self.buffer.truncate(start);
        self.buffer.extend_from_slice(&self.spare);
        self.deliver_list(holder, row.filter(|_| is_flat && !by_rows));
    }

    /// Hands over the list that is in the buffer. If it is still flat, `row` is the type of its rows.
    fn deliver_list(&mut self, holder: Holder<'a>, row: Option<Aggregate<'a>>) {
        let Holder { name, start, to, array_size, .. } = holder;
        let attribute = if let Target::Slot { attribute, .. } = to.target { Some(attribute) } else { None };
        let list = &self.buffer[start..];
        let replacement = if list == b"()" {
            // Programs write an optional list that has never been filled as an empty one, which the schema forbids.
            let needs_items = matches!(holder.ty.resolved(), Type::Aggregate(list) if list.min() > 0);
            let is_unset =
                needs_items && array_size.is_none() && attribute.is_some_and(|attribute| attribute.is_optional());
            is_unset.then(|| b"$".to_vec())
        } else if let Some(row) = row {
            let shape = array_size.and_then(rows::shape);
            let length = shape.map(|(_, length)| length).or(fixed_length(row));
            if length.is_none() && attribute.is_some() && to.keyword.is_none() {
                self.flat_slots.push(self.slots.len());
                return self.deliver(start, to);
            }
            let fits = shape.is_none_or(|(rows, length)| rows.checked_mul(length) == Some(rows::count(list)));
            Some(length.filter(|_| fits).and_then(|length| rows::cut(list, length)).unwrap_or_else(|| {
                let say = || {
                    format!(
                        "the {} items of {} do not make whole rows; it is not read",
                        rows::count(list),
                        excerpt(name)
                    )
                };
                self.events.faults.invalid(name, say);
                b"$".to_vec()
            }))
        } else {
            None
        };
        if let Some(replacement) = replacement {
            self.buffer.truncate(start);
            self.buffer.extend_from_slice(&replacement);
        }
        self.deliver(start, to);
    }
}
