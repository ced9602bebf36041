//! Hashes the values of one instance, and collects its references.
//!
//! Each value is serialized to a tag byte and a normal form, so that `1`, `1.` and `10.E-1` give the same bytes. The
//! items of a SET are hashed one by one and added up, so that their order has no effect. A reference leaves only a
//! marker in the bytes, because its id must not count. Its target is handed to the caller.

use super::node::{Edge, Fingerprint, Node, Positions, Slot};
use super::roles::Order;
use crate::Model;
use foldhash::HashMap;
use std::borrow::Cow;
use stepfile::{Id, Instance, Value, Visitor};

/// The hash of the URI of each id in the REFERENCE section.
pub(super) type Externals = HashMap<Id, Fingerprint>;

pub(super) fn externals(model: &Model) -> Externals {
    let externals = model.document().external_references();
    externals.map(|external| (external.id(), Fingerprint::of(external.uri().as_bytes()))).collect()
}

const NULL: u8 = b'$';

/// How the attributes of one instance are to be read.
#[derive(Default)]
pub(super) struct Attributes<'a> {
    pub(super) orders: Cow<'a, [Order]>,
    /// These are hashed as if they were unset.
    pub(super) skipped: Positions,
    /// The references at this position lead to members, and become no edges.
    pub(super) members: Option<usize>,
}

/// What the references turned out to be. They pile up until the caller takes them.
#[derive(Default)]
pub(super) struct Found {
    pub(super) edges: Vec<Edge>,
    pub(super) members: Vec<Node>,
    pub(super) skipped: Vec<Node>,
    /// The highest id that was mentioned, but is not defined in the file.
    pub(super) highest_undefined: u64,
}

/// A list or a typed value whose end has not been reached yet.
struct Open {
    /// Where its bytes start.
    start: usize,
    order: Order,
    is_typed: bool,
    /// For a set, the slot that all its references share.
    slot: Slot,
    /// For a set, the sum of the fingerprints of its items so far.
    sum: Fingerprint,
}

/// The state within one instance.
#[derive(Default)]
struct Progress<'a> {
    attributes: Attributes<'a>,
    is_complex: bool,
    position: usize,
    last_slot: Slot,
    /// The name of the innermost typed value.
    type_name: Cow<'a, str>,
}

pub(super) struct Digest<'a> {
    model: &'a Model,
    externals: &'a Externals,
    bytes: Vec<u8>,
    open: Vec<Open>,
    progress: Progress<'a>,
    pub(super) found: Found,
}

impl<'a> Digest<'a> {
    pub(super) fn new(model: &'a Model, externals: &'a Externals) -> Self {
        let (progress, found) = Default::default();
        Self { model, externals, bytes: Vec::new(), open: Vec::new(), progress, found }
    }

    #[inline]
    pub(super) fn instance(&mut self, instance: &Instance<'a>, attributes: Attributes<'a>) -> Fingerprint {
        self.bytes.clear();
        self.progress = Progress { attributes, is_complex: instance.is_complex(), ..Progress::default() };
        instance.visit(self);
        Fingerprint::of(&self.bytes)
    }

    pub(super) fn value(&mut self, value: &'a Value<'_>, order: Order) -> Fingerprint {
        self.bytes.clear();
        let attributes = Attributes { orders: vec![order].into(), ..Attributes::default() };
        self.progress = Progress { attributes, ..Progress::default() };
        value.visit(self);
        Fingerprint::of(&self.bytes)
    }

    #[inline]
    fn is_skipped(&self) -> bool {
        self.progress.attributes.skipped.contains(self.progress.position)
    }

    /// Ends the value whose bytes begin at `start`.
    #[inline]
    fn end_value(&mut self, start: usize) {
        match self.open.last_mut() {
            Some(set) if set.order.is_set() => {
                set.sum = set.sum.plus(Fingerprint::of(&self.bytes[start..]));
                self.bytes.truncate(start);
            }
            Some(_) => {}
            None => {
                if self.is_skipped() {
                    self.bytes.truncate(start);
                    self.bytes.push(NULL);
                }
                self.progress.position += 1;
            }
        }
    }

    #[inline]
    fn scalar<const N: usize>(&mut self, tag: u8, bytes: [u8; N]) {
        let start = self.bytes.len();
        self.bytes.push(tag);
        self.bytes.extend_from_slice(&bytes);
        self.end_value(start);
    }

    /// The byte 0xFF never occurs in UTF-8, so it can mark the end of a text.
    fn push_text(&mut self, tag: u8, text: &str) {
        self.bytes.push(tag);
        self.bytes.extend_from_slice(text.as_bytes());
        self.bytes.push(0xFF);
    }

    fn text(&mut self, tag: u8, text: &str) {
        let start = self.bytes.len();
        self.push_text(tag, text);
        self.end_value(start);
    }

    fn next_slot(&mut self) -> Slot {
        self.progress.last_slot = self.progress.last_slot.next();
        self.progress.last_slot
    }

    /// A reference to another file counts as its URI. A dangling reference counts as its id, which is all that is
    /// known of it. So two references that may have meant different things are never taken to be equal.
    fn undefined(&mut self, id: Id) {
        self.found.highest_undefined = self.found.highest_undefined.max(id.get());
        self.scalar(b'?', self.externals.get(&id).copied().unwrap_or(Fingerprint::of_number(id.get())).to_bytes());
    }

    fn close(&mut self) {
        let Some(open) = self.open.pop() else { return };
        if open.order.is_set() {
            self.bytes.extend_from_slice(&open.sum.to_bytes());
        }
        self.bytes.push(b')');
        self.end_value(open.start);
    }
}

impl<'a> Visitor<'a> for Digest<'a> {
    fn start_record(&mut self, name: Cow<'a, str>) {
        self.push_text(b'R', &name);
        if self.progress.is_complex {
            let own = self.model.schema().entity(&name).into_iter().flat_map(|part| part.own_attributes());
            self.progress.attributes.orders = own.map(|attribute| Order::of(attribute.ty())).collect();
            self.progress.position = 0;
        }
    }

    fn start_list(&mut self) {
        // Where the schema does not know the list, its order counts.
        let order = match self.open.last() {
            None => self.progress.attributes.orders.get(self.progress.position).copied().unwrap_or_default(),
            Some(outer) if outer.is_typed => {
                let defined = self.model.schema().defined_type(&self.progress.type_name);
                defined.map_or_else(Order::default, |defined| Order::of(defined.underlying()))
            }
            Some(outer) => outer.order.of_items(),
        };
        let slot = if order.is_set() { self.next_slot() } else { Slot::default() };
        self.open.push(Open { start: self.bytes.len(), order, is_typed: false, slot, sum: Fingerprint::default() });
        self.bytes.push(b'(');
    }

    fn end_list(&mut self) {
        self.close();
    }

    fn start_typed(&mut self, name: Cow<'a, str>) {
        let (order, slot, sum) = Default::default();
        self.open.push(Open { start: self.bytes.len(), order, is_typed: true, slot, sum });
        self.push_text(b'T', &name);
        self.progress.type_name = name;
    }

    fn end_typed(&mut self) {
        self.close();
    }

    fn null(&mut self) {
        self.scalar(NULL, []);
    }

    fn derived(&mut self) {
        self.scalar(b'*', []);
    }

    fn integer(&mut self, integer: i64) {
        let is_exact_as_real = integer as f64 as i128 == i128::from(integer);
        if is_exact_as_real {
            self.real(integer as f64);
        } else {
            self.scalar(b'i', integer.to_le_bytes());
        }
    }

    fn real(&mut self, real: f64) {
        // Adding zero turns -0 into 0.
        self.scalar(b'r', if real.is_nan() { f64::NAN } else { real + 0.0 }.to_le_bytes());
    }

    fn string(&mut self, text: Cow<'a, str>) {
        self.text(b's', &text);
    }

    fn enumeration(&mut self, item: Cow<'a, str>) {
        self.text(b'e', &item);
    }

    fn binary(&mut self, digits: Cow<'a, str>) {
        self.text(b'b', &digits.to_ascii_uppercase());
    }

    fn reference(&mut self, id: Id) {
        let Some((index, _)) = self.model.document().index_and_type(id) else { return self.undefined(id) };
        let target = Node::at(index);
        let slot_of_set = self.open.last().filter(|open| open.order.is_set()).map(|set| set.slot);
        if self.is_skipped() {
            self.found.skipped.push(target);
        } else if self.progress.attributes.members == Some(self.progress.position) {
            self.found.members.push(target);
            // The number of members must not count either, so a member in a list leaves no marker.
            if !self.open.is_empty() {
                return;
            }
        } else {
            let slot = slot_of_set.unwrap_or_else(|| self.next_slot());
            self.found.edges.push(Edge { target, slot });
        }
        if slot_of_set.is_none() {
            self.scalar(b'#', []);
        }
    }

    fn value_reference(&mut self, id: Id) {
        self.undefined(id);
    }

    fn constant(&mut self, name: Cow<'a, str>) {
        self.text(b'c', &name);
    }

    fn resource(&mut self, uri: Cow<'a, str>) {
        self.text(b'u', &uri);
    }
}
