//! The hash of what one instance says by itself, and its references.

use crate::Model;
use crate::graph::roles::unordered_depths;
use foldhash::HashMap;
use std::borrow::Cow;
use stepfile::{Id, Instance, Value, Visitor};
use twox_hash::XxHash3_128;

pub(crate) fn hash_bytes(bytes: &[u8]) -> u128 {
    XxHash3_128::oneshot(bytes)
}

pub(crate) fn hash_pair(first: u128, second: u128) -> u128 {
    hash_bytes([first.to_le_bytes(), second.to_le_bytes()].as_flattened())
}

/// A reference. All those of one set share a slot, so their order leaves no trace.
#[derive(Clone, Copy, Default)]
pub(crate) struct Edge {
    pub(crate) target: u32,
    pub(crate) slot: u32,
}

struct Level {
    unordered: bool,
    start: usize,
    slot: u32,
    /// The hashes of the items of a set, which add up the same in any order.
    sum: u128,
    is_typed: bool,
    /// The unordered depths from this level down.
    below: u8,
}

pub(crate) struct Digest<'a> {
    model: &'a Model,
    /// The hash of the URI of each id in the REFERENCE section.
    externals: &'a HashMap<Id, u128>,
    unordered: Cow<'a, [u8]>,
    bytes: Vec<u8>,
    open: Vec<Level>,
    type_name: Cow<'a, str>,
    is_complex: bool,
    position: usize,
    slots: u32,
    ignored: u8,
    apart: Option<usize>,
    pub(crate) edges: Vec<Edge>,
    /// The targets in the attribute that is set apart.
    pub(crate) targets_apart: Vec<u32>,
    /// The targets in ignored attributes.
    pub(crate) targets_ignored: Vec<u32>,
    pub(crate) highest_missing: u64,
}

impl<'a> Digest<'a> {
    pub(crate) fn new(model: &'a Model, externals: &'a HashMap<Id, u128>) -> Self {
        let (unordered, bytes, open, type_name, edges, targets_apart, targets_ignored) = Default::default();
        Self {
            model,
            externals,
            unordered,
            bytes,
            open,
            type_name,
            is_complex: false,
            position: 0,
            slots: 0,
            ignored: 0,
            apart: None,
            edges,
            targets_apart,
            targets_ignored,
            highest_missing: 0,
        }
    }

    /// `ignored` has a bit for each of the first attributes that do not count.
    pub(crate) fn instance(
        &mut self,
        it: &Instance<'a>,
        unordered: &'a [u8],
        ignored: u8,
        apart: Option<usize>,
    ) -> u128 {
        self.reset(unordered.into());
        (self.ignored, self.apart, self.is_complex) = (ignored, apart, it.is_complex());
        it.visit(self);
        hash_bytes(&self.bytes)
    }

    pub(crate) fn value(&mut self, value: &'a Value<'_>, unordered: u8) -> u128 {
        self.reset(vec![unordered].into());
        value.visit(self);
        hash_bytes(&self.bytes)
    }

    fn reset(&mut self, unordered: Cow<'a, [u8]>) {
        self.bytes.clear();
        (self.unordered, self.position, self.slots) = (unordered, 0, 0);
    }

    fn is_ignored(&self) -> bool {
        self.position < 8 && self.ignored >> self.position & 1 == 1
    }

    /// Closes the value whose bytes begin at `start`.
    #[inline]
    fn done(&mut self, start: usize) {
        match self.open.last_mut() {
            Some(level) if level.unordered => {
                level.sum = level.sum.wrapping_add(hash_bytes(&self.bytes[start..]));
                self.bytes.truncate(start);
            }
            Some(_) => {}
            None => {
                if self.is_ignored() {
                    self.bytes.truncate(start);
                }
                self.position += 1;
            }
        }
    }

    #[inline]
    fn scalar<const N: usize>(&mut self, tag: u8, bytes: [u8; N]) {
        let start = self.bytes.len();
        self.bytes.push(tag);
        self.bytes.extend_from_slice(&bytes);
        self.done(start);
    }

    /// No UTF-8 holds 0xFF, so it ends a text.
    fn push_text(&mut self, tag: u8, text: &str) {
        self.bytes.push(tag);
        self.bytes.extend_from_slice(text.as_bytes());
        self.bytes.push(0xFF);
    }

    fn text(&mut self, tag: u8, text: &str) {
        let start = self.bytes.len();
        self.push_text(tag, text);
        self.done(start);
    }

    fn next_slot(&mut self) -> u32 {
        self.slots = self.slots.wrapping_add(1);
        self.slots
    }

    fn outside(&mut self, id: Id) {
        self.highest_missing = self.highest_missing.max(id.get());
        self.scalar(b'?', self.externals.get(&id).copied().unwrap_or(0).to_le_bytes());
    }

    fn close(&mut self) {
        let Some(level) = self.open.pop() else { return };
        if level.unordered {
            self.bytes.extend_from_slice(&level.sum.to_le_bytes());
        }
        self.bytes.push(b')');
        self.done(level.start);
    }
}

impl<'a> Visitor<'a> for Digest<'a> {
    fn start_record(&mut self, name: Cow<'a, str>) {
        self.push_text(b'R', &name);
        if self.is_complex {
            let own = self.model.schema().entity(&name).into_iter().flat_map(|part| part.own_attributes());
            (self.unordered, self.position) = (own.map(|it| unordered_depths(it.ty())).collect(), 0);
        }
    }

    fn start_list(&mut self) {
        let below = match self.open.last() {
            None => self.unordered.get(self.position).copied().unwrap_or(0),
            Some(level) if level.is_typed => {
                self.model.schema().defined_type(&self.type_name).map_or(0, |it| unordered_depths(it.underlying()))
            }
            Some(level) => level.below >> 1,
        };
        let slot = if below & 1 == 1 { self.next_slot() } else { 0 };
        self.open.push(Level {
            unordered: below & 1 == 1,
            start: self.bytes.len(),
            slot,
            sum: 0,
            is_typed: false,
            below,
        });
        self.bytes.push(b'(');
    }

    fn end_list(&mut self) {
        self.close();
    }

    fn start_typed(&mut self, name: Cow<'a, str>) {
        self.open.push(Level { unordered: false, start: self.bytes.len(), slot: 0, sum: 0, is_typed: true, below: 0 });
        self.push_text(b'T', &name);
        self.type_name = name;
    }

    fn end_typed(&mut self) {
        self.close();
    }

    fn null(&mut self) {
        self.scalar(b'$', []);
    }

    fn derived(&mut self) {
        self.scalar(b'*', []);
    }

    fn integer(&mut self, integer: i64) {
        if integer as f64 as i128 == i128::from(integer) {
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
        let Some((index, _)) = self.model.document().index_and_type(id) else { return self.outside(id) };
        let (target, set) = (index as u32, self.open.last().filter(|level| level.unordered).map(|level| level.slot));
        if self.is_ignored() {
            self.targets_ignored.push(target);
        } else if self.apart == Some(self.position) {
            self.targets_apart.push(target);
            if !self.open.is_empty() {
                return;
            }
        } else {
            let slot = set.unwrap_or_else(|| self.next_slot());
            self.edges.push(Edge { target, slot });
        }
        if set.is_none() {
            self.scalar(b'#', []);
        }
    }

    fn value_reference(&mut self, id: Id) {
        self.outside(id);
    }

    fn constant(&mut self, name: Cow<'a, str>) {
        self.text(b'c', &name);
    }

    fn resource(&mut self, uri: Cow<'a, str>) {
        self.text(b'u', &uri);
    }
}
