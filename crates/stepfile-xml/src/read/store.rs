//! Keeps the instances until the file has been read, and then writes them as Part 21.
//!
//! Two things are known only at the end. One is which numbers are free for the instances whose id is not like `i12`.
//! Until then, a reference to such an instance holds a marker and an index. The other is what refers to a relationship
//! through an inverse attribute. If `#5` lists `#9` under IsDecomposedBy, that is a *link*, and it makes `#5` the
//! RelatingObject of `#9`.

use super::faults::{Faults, excerpt};
use foldhash::{HashMap, HashSet};
use std::ops::Range;
use stepfile_ifc::express::{Attribute, Entity, Inverse, Type};
use stepfile_ifc::stepfile::Translation;

/// Stands before the index of a fresh id. It cannot occur in the Part 21 text of a value.
const MARKER: u8 = 1;

/// An instance's id.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Key {
    /// The number in an id such as `i12`.
    Number(u64),
    /// An index among the other instances, which are numbered after the highest of those.
    Fresh(usize),
}

/// The value of one attribute.
pub(super) struct Slot<'a> {
    pub(super) position: usize,
    /// The Part 21 text, in a buffer.
    pub(super) text: Range<usize>,
    /// The name in the XML.
    pub(super) at: &'a str,
}

struct Record<'a> {
    key: Key,
    entity: Entity<'a>,
    at: &'a str,
    slots: Range<usize>,
}

pub(super) struct Link<'a> {
    /// The instance that is listed under the inverse attribute, and so refers to `owner`.
    pub(super) source: Key,
    pub(super) owner: Key,
    pub(super) inverse: Inverse<'a>,
    pub(super) at: &'a str,
}

#[derive(Default)]
pub(super) struct Store<'a> {
    texts: Vec<u8>,
    records: Vec<Record<'a>>,
    slots: Vec<Slot<'a>>,
    links: Vec<Link<'a>>,
    indexes: HashMap<&'a str, usize>,
    /// For each fresh id, its first mention, for as long as no instance has it.
    undefined: Vec<Option<&'a str>>,
    highest: u64,
}

fn push_number(out: &mut Vec<u8>, number: u64) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

/// The number that `text` starts with, and the rest.
fn leading_number(text: &[u8]) -> (u64, &[u8]) {
    let (digits, rest) = text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
    (digits.iter().fold(0, |number: u64, digit| number.wrapping_mul(10).wrapping_add(u64::from(digit - b'0'))), rest)
}

impl Key {
    /// The most digits of an id that keeps its number. This leaves room for the fresh ones.
    pub(super) const MOST_DIGITS: u32 = 18;

    pub(super) fn push_reference(self, out: &mut Vec<u8>) {
        let (sign, number) = match self {
            Self::Number(number) => (b'#', number),
            Self::Fresh(index) => (MARKER, index as u64),
        };
        out.push(sign);
        push_number(out, number);
    }
}

impl<'a> Store<'a> {
    /// The key of an id in the XML, or a new one for an instance that has none.
    pub(super) fn key(&mut self, id: Option<&'a str>) -> Key {
        // With leading zeros, two ids could have one number.
        let is_plain =
            |digits: &&[u8]| matches!(digits, [b'0'] | [b'1'..=b'9', ..]) && digits.len() <= Key::MOST_DIGITS as usize;
        let digits = id.and_then(|id| id.as_bytes().strip_prefix(b"i")).filter(is_plain);
        if let Some((number, [])) = digits.map(leading_number) {
            self.reserve(number);
            return Key::Number(number);
        }
        let next = self.undefined.len();
        let index = id.map_or(next, |id| *self.indexes.entry(id).or_insert(next));
        if index == next {
            self.undefined.push(id);
        }
        Key::Fresh(index)
    }

    /// Keeps fresh ids above this number.
    pub(super) fn reserve(&mut self, number: u64) {
        self.highest = self.highest.max(number);
    }

    /// Adds an instance without values yet, and gives its index.
    pub(super) fn start(&mut self, key: Key, entity: Entity<'a>, at: &'a str) -> usize {
        if let Key::Fresh(index) = key {
            self.undefined[index] = None;
        }
        self.records.push(Record { key, entity, at, slots: 0..0 });
        self.records.len() - 1
    }

    /// Gives an instance its values, whose text is in `texts`.
    pub(super) fn fill(&mut self, index: usize, slots: impl Iterator<Item = Slot<'a>>, texts: &[u8]) {
        let first = self.slots.len();
        for slot in slots {
            let start = self.texts.len();
            self.texts.extend_from_slice(&texts[slot.text]);
            self.slots.push(Slot { text: start..self.texts.len(), ..slot });
        }
        self.slots[first..].sort_by_key(|slot| slot.position);
        self.records[index].slots = first..self.slots.len();
    }

    pub(super) fn link(&mut self, link: Link<'a>) {
        self.links.push(link);
    }

    fn number(&self, key: Key) -> u64 {
        match key {
            Key::Number(number) => number,
            Key::Fresh(index) => self.highest + 1 + index as u64,
        }
    }

    /// Writes all instances, in the order of their start tags.
    pub(super) fn write(mut self, out: &mut Translation, faults: &mut Faults<'_>) {
        for (index, id) in self.undefined.iter().enumerate().filter_map(|(index, id)| Some((index, (*id)?))) {
            let number = self.number(Key::Fresh(index));
            faults.invalid(id, || format!("no instance has the id `{}`; it stands as #{number}", excerpt(id)));
        }
        self.links.sort_by_key(|link| link.source);
        let by_source = self.links.chunk_by(|one, other| one.source == other.source);
        let mut pending: HashMap<_, _> = by_source.map(|links| (self.number(links[0].source), links)).collect();
        let mut piece = Vec::new();
        for record in &self.records {
            let links = pending.remove(&self.number(record.key)).unwrap_or_default();
            self.write_record(record, links, &mut piece, out, faults);
        }
        for link in self.links.iter().filter(|link| pending.contains_key(&self.number(link.source))) {
            let (name, number) = (link.inverse.name(), self.number(link.source));
            faults.invalid(link.at, || format!("{name} lists #{number}, but the file does not define it"));
        }
    }

    fn write_record(
        &self,
        record: &Record<'a>,
        links: &[Link<'a>],
        piece: &mut Vec<u8>,
        out: &mut Translation,
        faults: &mut Faults<'_>,
    ) {
        let (entity, origin) = (record.entity, faults.offset_of(record.at));
        for link in links.iter().filter(|link| !entity.is_a(link.inverse.source())) {
            let (name, source) = (link.inverse.name(), link.inverse.source().name());
            faults.invalid(link.at, || format!("{name} lists {source}, and this is {}; it is left out", entity.name()));
        }
        piece.clear();
        piece.push(b'#');
        push_number(piece, self.number(record.key));
        piece.push(b'=');
        piece.extend(entity.name().bytes().map(|byte| byte.to_ascii_uppercase()));
        piece.push(b'(');
        out.push(piece, origin);
        let mut slots = self.slots[record.slots.clone()].iter().peekable();
        for (position, attribute) in entity.attributes().enumerate() {
            let slot = slots.next_if(|slot| slot.position == position);
            piece.clear();
            match slot {
                Some(slot) => self.push_resolved(piece, &self.texts[slot.text.clone()]),
                None => piece.push(if attribute.is_derived() { b'*' } else { b'$' }),
            }
            let inverts = |link: &&Link<'_>| {
                entity.is_a(link.inverse.source()) && link.inverse.attribute().name() == attribute.name()
            };
            self.add_owners(piece, attribute, links.iter().filter(inverts), faults);
            if position + 1 < entity.attributes().len() {
                piece.push(b',');
            }
            out.push(piece, slot.map_or(origin, |slot| faults.offset_of(slot.at)));
        }
        out.push(b");\n", origin);
    }

    /// Appends `text` with a number in place of each marker.
    fn push_resolved(&self, out: &mut Vec<u8>, text: &[u8]) {
        let mut parts = text.split(|&byte| byte == MARKER);
        out.extend_from_slice(parts.next().unwrap_or_default());
        for (index, rest) in parts.map(leading_number) {
            Key::Number(self.number(Key::Fresh(index as usize))).push_reference(out);
            out.extend_from_slice(rest);
        }
    }

    /// Makes `value` refer to the owner of each link, unless the file has said so already.
    fn add_owners<'l>(
        &self,
        value: &mut Vec<u8>,
        attribute: Attribute<'_>,
        links: impl Iterator<Item = &'l Link<'l>>,
        faults: &mut Faults<'_>,
    ) {
        let mut known: Option<HashSet<u64>> = None;
        for link in links {
            let mentioned = || value.split(|&byte| byte == b'#').skip(1).map(|part| leading_number(part).0).collect();
            let owner = self.number(link.owner);
            if !known.get_or_insert_with(mentioned).insert(owner) {
                continue;
            }
            let is_list = matches!(attribute.ty().resolved(), Type::Aggregate(_));
            let before: &[u8] = match (is_list, &value[..]) {
                (false, b"$") => b"",
                (true, b"$" | b"()") => b"(",
                (true, [b'(', .., b')']) => b",",
                _ => {
                    let (name, inverse) = (attribute.name(), link.inverse.name());
                    faults.invalid(link.at, || {
                        format!("this has another {name} already, so it cannot be under {inverse} of #{owner}")
                    });
                    continue;
                }
            };
            value.truncate(if before == b"," { value.len() - 1 } else { 0 });
            value.extend_from_slice(before);
            Key::Number(owner).push_reference(value);
            value.extend(is_list.then_some(b')'));
        }
    }
}
