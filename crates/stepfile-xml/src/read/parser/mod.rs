//! From elements to instances and their values.
//!
//! There is a *frame* for each open element, on a stack of our own, so no depth of nesting can overflow the real one.
//! The Part 21 text of the values of all open instances is in one buffer, which also works as a stack:
//!
//! ```text
//! <IfcVertexPoint id="i1">                              the buffer is empty
//!   <VertexGeometry xsi:type="IfcCartesianPoint"        #2
//!                   id="i2" Coordinates="0 1">          #2(0.,1.)
//!   </VertexGeometry>                                   #2          the point has gone to the store
//! </IfcVertexPoint>                                                 and so has the vertex
//! ```
//!
//! An instance's id is known at its start tag. So the reference to it is delivered to its parent at once, and all that
//! follows in the buffer is its own.

mod instances;
mod values;

use super::events::{Events, Markup};
use super::faults::excerpt;
use super::rows::{Item, Pos};
use super::store::{Key, Slot, Store};
use super::tag::Tag;
use stepfile_ifc::express::{Attribute, Entity, Inverse, Schema, Type};
use stepfile_ifc::stepfile::Translation;

#[derive(Clone, Copy)]
enum Frame<'a> {
    /// Its children are attributes.
    Instance(OpenInstance<'a>),
    /// A reference. Its children can only be inverse attributes.
    Reference { key: Key, entity: Option<Entity<'a>> },
    /// An inverse attribute. Its children are the instances that refer to `owner`.
    Inverse { owner: Key, inverse: Inverse<'a> },
    /// Its children are the items of a list, or one value.
    Holder(Holder<'a>),
}

#[derive(Clone, Copy)]
struct OpenInstance<'a> {
    key: Key,
    entity: Entity<'a>,
    /// Its index in the store.
    index: usize,
    first_slot: usize,
    /// Where its values start in the buffer.
    start: usize,
}

#[derive(Clone, Copy)]
struct Holder<'a> {
    name: &'a str,
    ty: Type<'a>,
    to: Destination<'a>,
    array_size: Option<&'a str>,
    first_item: usize,
    /// Where its items start in the buffer.
    start: usize,
}

/// What a value is for.
#[derive(Clone, Copy)]
enum Target<'a> {
    /// It is an outermost instance, or it is read only for the instances that it defines.
    Nothing,
    /// An attribute of the innermost open instance.
    Slot { attribute: Attribute<'a>, at: &'a str },
    /// An item of the innermost holder.
    Item { pos: Option<Pos>, is_row: bool },
    /// An instance that refers to `owner`.
    Link { owner: Key, inverse: Inverse<'a> },
}

#[derive(Clone, Copy)]
struct Destination<'a> {
    target: Target<'a>,
    /// If this is set, the value is put in parentheses after it. It is the name of a type, or empty for a list of one.
    keyword: Option<&'a str>,
}

impl<'a> From<Target<'a>> for Destination<'a> {
    fn from(target: Target<'a>) -> Self {
        Self { target, keyword: None }
    }
}

pub(super) struct Parser<'a> {
    pub(super) events: Events<'a>,
    schema: &'a Schema,
    is_part28: bool,
    frames: Vec<Frame<'a>>,
    buffer: Vec<u8>,
    /// The values of all open instances.
    slots: Vec<Slot<'a>>,
    /// The indexes in `slots` of the lists whose rows only the rest of their instance can tell.
    flat_slots: Vec<usize>,
    /// The items of all open holders.
    items: Vec<Item>,
    /// Room to rearrange a list in.
    spare: Vec<u8>,
    store: Store<'a>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(events: Events<'a>, schema: &'a Schema, is_part28: bool) -> Self {
        Self {
            events,
            schema,
            is_part28,
            frames: Vec::new(),
            buffer: Vec::new(),
            slots: Vec::new(),
            flat_slots: Vec::new(),
            items: Vec::new(),
            spare: Vec::new(),
            store: Store::default(),
        }
    }

    /// Reads the element that is ahead, with all that is in it. If the file ends early, what was read is kept.
    pub(super) fn read_outermost_instance(&mut self) {
        loop {
            let markup = self.events.ahead();
            self.events.advance();
            match (markup, self.frames.last().copied()) {
                (Markup::Start(start), parent) => {
                    let tag = Tag::parse(start, &mut self.events.faults);
                    self.open(&tag, parent);
                }
                (Markup::Instruction(body), Some(Frame::Instance(open))) => self.instruction(body, open),
                (Markup::Instruction(body), _) => {
                    self.events.faults.invalid(body, || "this instruction is not directly within an instance".into());
                }
                (Markup::End | Markup::Stop, _) => match self.frames.pop() {
                    Some(Frame::Instance(open)) => self.close_instance(open),
                    Some(Frame::Holder(holder)) => self.close_holder(holder),
                    _ => {}
                },
            }
            if self.frames.is_empty() {
                return;
            }
        }
    }

    pub(super) fn finish(mut self, out: &mut Translation) {
        self.store.write(out, &mut self.events.faults);
    }

    /// Handles a start tag that has been passed. It either pushes a frame, or reads the element to its end.
    fn open(&mut self, tag: &Tag<'a>, parent: Option<Frame<'a>>) {
        match parent {
            None => self.named_instance(tag, Target::Nothing),
            Some(Frame::Inverse { owner, inverse }) => self.named_instance(tag, Target::Link { owner, inverse }),
            Some(Frame::Instance(open)) => self.attribute_element(tag, open),
            Some(Frame::Holder(holder)) => self.item(tag, holder.ty),
            Some(Frame::Reference { key, entity }) => match entity.and_then(|entity| entity.inverse(tag.name)) {
                Some(inverse) => self.inverse_element(tag, key, inverse),
                None => self
                    .refuse(tag, Target::Nothing.into(), |name| format!("a reference cannot have <{name}> of its own")),
            },
        }
    }

    /// Reports an element that cannot be read, and passes over it. `say` is given its name.
    fn refuse(&mut self, tag: &Tag<'a>, to: Destination<'a>, say: impl FnOnce(String) -> String) {
        self.events.faults.invalid(tag.name, || format!("{}; the element is not read", say(excerpt(tag.name))));
        self.events.skip_rest(drop);
        self.deliver_unset(to);
    }

    fn deliver_unset(&mut self, to: Destination<'a>) {
        self.buffer.push(b'$');
        self.deliver(self.buffer.len() - 1, to);
    }

    /// Hands over the value that is in the buffer from `start` on.
    fn deliver(&mut self, start: usize, to: Destination<'a>) {
        if let Some(keyword) = to.keyword.filter(|_| self.buffer[start..] != *b"$") {
            self.buffer.splice(start..start, keyword.bytes().map(|byte| byte.to_ascii_uppercase()).chain([b'(']));
            self.buffer.push(b')');
        }
        let text = start..self.buffer.len();
        match to.target {
            Target::Nothing | Target::Link { .. } => self.buffer.truncate(start),
            Target::Slot { attribute, at } => self.slots.push(Slot { position: attribute.position(), text, at }),
            Target::Item { pos, is_row } => self.items.push(Item { text, pos, is_row }),
        }
    }

    /// The name of the first child of the element whose start tag was passed last.
    fn first_child(&self) -> Option<&'a str> {
        if let Markup::Start(child) = self.events.ahead() { Some(child.name) } else { None }
    }
}
