//! Instances, references, and the attributes of an instance.

use super::{Destination, Frame, OpenInstance, Parser, Target};
use crate::instruction;
use crate::read::events::Markup;
use crate::read::faults::excerpt;
use crate::read::rows;
use crate::read::store::{Key, Link};
use crate::read::tag::Tag;
use stepfile_ifc::express::{Attribute, Entity, Inverse};
use stepfile_ifc::stepfile::Visitor;
use stepfile_ifc::{Id, Release};

/// Finds the highest id in a value.
struct HighestId(u64);

impl Visitor<'_> for HighestId {
    fn reference(&mut self, id: Id) {
        self.0 = self.0.max(id.get());
    }
}

impl<'a> Parser<'a> {
    /// An element that is named after its entity.
    pub(super) fn named_instance(&mut self, tag: &Tag<'a>, target: Target<'a>) {
        match self.schema.entity(tag.name) {
            None if tag.type_name.is_none() => self.refuse_entity(tag, tag.name, target.into()),
            entity => self.instance(tag, entity, target.into()),
        }
    }

    fn refuse_entity(&mut self, tag: &Tag<'a>, name: &str, to: Destination<'a>) {
        let schema = self.schema.name();
        self.refuse(tag, to, |_| {
            // Some programs write the namespace of IFC4 for every later release too.
            let newest = Release::ALL.iter().rfind(|release| release.schema().entity(name).is_some());
            let hint = newest.map(|release| format!(", though {release} has")).unwrap_or_default();
            format!("{schema} has no entity {}{hint}", excerpt(name))
        });
    }

    /// An element that defines an instance or refers to one. `entity` is its entity unless `xsi:type` says otherwise.
    pub(super) fn instance(&mut self, tag: &Tag<'a>, entity: Option<Entity<'a>>, to: Destination<'a>) {
        let entity = tag.type_name.map_or(entity, |name| self.schema.entity(name));
        if let Some(id) = tag.reference {
            return self.reference(tag, id, entity, to);
        }
        if tag.is_nil && tag.id.is_none() && tag.values.is_empty() && matches!(self.events.ahead(), Markup::End) {
            self.events.advance();
            return self.deliver_unset(to);
        }
        let Some(entity) = entity else {
            return match tag.type_name {
                Some(name) => self.refuse_entity(tag, name, to),
                None => {
                    self.refuse(tag, to, |name| format!("<{name}> needs an xsi:type, or a child that names its type"))
                }
            };
        };
        let key = self.store.key(tag.id);
        self.deliver_reference(key, tag.name, to);
        let index = self.store.start(key, entity, tag.name);
        let open = OpenInstance { key, entity, index, first_slot: self.slots.len(), start: self.buffer.len() };
        for &(name, raw) in &tag.values {
            match entity.attribute(name) {
                Some(attribute) => {
                    let target = self.slot_for(open, attribute, name, !raw.is_empty());
                    self.xml_attribute(name, raw, attribute.ty(), target.into());
                }
                None => self.unknown_attribute(entity, name, !raw.is_empty()),
            }
        }
        self.frames.push(Frame::Instance(open));
    }

    fn reference(&mut self, tag: &Tag<'a>, id: &'a str, entity: Option<Entity<'a>>, to: Destination<'a>) {
        let id = id.strip_prefix('#').unwrap_or(id);
        if id.contains(['#', '/']) {
            let say = || format!("`{}` is in another file, which is never opened", excerpt(id));
            self.events.faults.error("external-reference", id, say);
            self.events.skip_rest(drop);
            return self.deliver_unset(to);
        }
        tag.refuse_values(&mut self.events.faults);
        let key = self.store.key(Some(id));
        self.deliver_reference(key, tag.name, to);
        self.frames.push(Frame::Reference { key, entity });
    }

    fn deliver_reference(&mut self, key: Key, at: &'a str, to: Destination<'a>) {
        match to.target {
            Target::Nothing => {}
            Target::Link { owner, inverse } => self.store.link(Link { source: key, owner, inverse, at }),
            Target::Slot { .. } | Target::Item { .. } => {
                let start = self.buffer.len();
                key.push_reference(&mut self.buffer);
                self.deliver(start, to);
            }
        }
    }

    fn unknown_attribute(&mut self, entity: Entity<'a>, name: &'a str, has_value: bool) {
        let schema = self.schema.name();
        let say = || format!("{} has no attribute {} in {schema}; it is not read", entity.name(), excerpt(name));
        if has_value { self.events.faults.invalid(name, say) } else { self.events.faults.nonconforming(name, say) }
    }

    fn slot_at(&self, open: OpenInstance<'a>, attribute: Attribute<'a>) -> Option<usize> {
        (open.first_slot..self.slots.len()).find(|&index| self.slots[index].position == attribute.position())
    }

    /// Where the value of `attribute` goes. That is nowhere if it is derived, or has a value already.
    fn slot_for(
        &mut self,
        open: OpenInstance<'a>,
        attribute: Attribute<'a>,
        at: &'a str,
        has_value: bool,
    ) -> Target<'a> {
        if attribute.is_derived() {
            if has_value {
                self.events
                    .faults
                    .nonconforming(at, || format!("{at} is derived, so its value is not taken from the file"));
            }
        } else if self.slot_at(open, attribute).is_some() {
            self.events.faults.invalid(at, || format!("{at} is given twice; the first counts"));
        } else {
            return Target::Slot { attribute, at };
        }
        Target::Nothing
    }

    pub(super) fn attribute_element(&mut self, tag: &Tag<'a>, open: OpenInstance<'a>) {
        let is_empty = matches!(self.events.ahead(), Markup::End) && !self.events.has_text();
        let has_value = !is_empty || tag.reference.is_some() || tag.id.is_some() || !tag.values.is_empty();
        if let Some(attribute) = open.entity.attribute(tag.name) {
            let target = self.slot_for(open, attribute, tag.name, has_value);
            if attribute.is_derived() && !has_value {
                return self.events.advance();
            }
            self.value(tag, attribute.ty(), target.into());
        } else if let Some(inverse) = open.entity.inverse(tag.name) {
            self.inverse_element(tag, open.key, inverse);
        } else {
            self.unknown_attribute(open.entity, tag.name, has_value && !tag.is_derived);
            self.events.skip_rest(drop);
        }
    }

    pub(super) fn inverse_element(&mut self, tag: &Tag<'a>, owner: Key, inverse: Inverse<'a>) {
        if self.is_itself_an_instance(tag) {
            return self.instance(tag, Some(inverse.source()), Target::Link { owner, inverse }.into());
        }
        tag.refuse_values(&mut self.events.faults);
        self.frames.push(Frame::Inverse { owner, inverse });
    }

    /// Whether the element of an attribute stands for an instance, as in `<Location ref="i1"/>`, and does not hold one,
    /// as in `<Location><IfcCartesianPoint ref="i1"/></Location>`.
    pub(super) fn is_itself_an_instance(&self, tag: &Tag<'a>) -> bool {
        tag.reference.is_some()
            || match self.first_child() {
                Some(child) => !self.is_type_name(child),
                // In the flavour of IFC2X3 a list may have an id of its own.
                None => tag.type_name.is_some() || !tag.values.is_empty() || (tag.id.is_some() && !self.is_part28),
            }
    }

    /// No attribute of IFC starts with `Ifc`, so such a name is meant as a type even if the schema lacks it.
    fn is_type_name(&self, name: &str) -> bool {
        name.starts_with("Ifc")
            || name.contains('-')
            || self.schema.entity(name).is_some()
            || self.schema.defined_type(name).is_some()
    }

    /// Takes the value of an attribute from `Name='value'` in a processing instruction.
    pub(super) fn instruction(&mut self, body: &'a str, open: OpenInstance<'a>) {
        let mut highest = HighestId(0);
        let parsed = body.split_once('=').and_then(|(name, text)| {
            let value = instruction::parse_value(text.as_bytes())?;
            value.visit(&mut highest);
            Some((name, open.entity.attribute(name)?, value))
        });
        let Some((at, attribute, value)) = parsed.filter(|_| highest.0 < 10_u64.pow(Key::MOST_DIGITS)) else {
            let say = || format!("this instruction does not give an attribute of {} a value", open.entity.name());
            return self.events.faults.invalid(body, say);
        };
        let start = self.buffer.len();
        let existing = self.slot_at(open, attribute);
        // A far longer value cannot agree. Parsing it for each of many instructions would take quadratic time.
        let agrees = |shown: &[u8]| {
            shown.len() <= 16 * body.len() && instruction::parse_value(shown) == Some(instruction::visible(&value))
        };
        if existing.is_some_and(|index| !agrees(&self.buffer[self.slots[index].text.clone()])) {
            let say = || format!("this instruction contradicts the {at} of the element, which counts; remove one");
            return self.events.faults.invalid(at, say);
        }
        self.store.reserve(highest.0);
        self.buffer.extend_from_slice(value.to_string().as_bytes());
        match existing {
            Some(index) => self.slots[index].text = start..self.buffer.len(),
            None => self.deliver(start, Target::Slot { attribute, at }.into()),
        }
    }

    pub(super) fn close_instance(&mut self, open: OpenInstance<'a>) {
        while let Some(index) = self.flat_slots.pop_if(|index| *index >= open.first_slot) {
            let text_of = |index: usize| &self.buffer[self.slots[index].text.clone()];
            let sibling = |name: &str| self.slot_at(open, open.entity.attribute(name)?).map(text_of);
            let cut =
                rows::implied_length(text_of(index), sibling).and_then(|length| rows::cut(text_of(index), length));
            let (at, start) = (self.slots[index].at, self.buffer.len());
            if cut.is_none() {
                self.events.faults.invalid(at, || format!("nothing says where the rows of {at} end; it is not read"));
            }
            self.buffer.extend_from_slice(cut.as_deref().unwrap_or(b"$"));
            self.slots[index].text = start..self.buffer.len();
        }
        self.store.fill(open.index, self.slots.drain(open.first_slot..), &self.buffer);
        self.buffer.truncate(open.start);
    }
}
