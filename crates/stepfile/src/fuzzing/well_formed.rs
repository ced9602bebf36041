//! Whole files of editions 1 to 3.

use super::OwnedItem;
use super::dice::{Dice, seeded};
use super::pen::Pen;
use crate::{Anchor, ExternalReference, Header, Id, Record, Section, Value};
use arbitrary::{Arbitrary, Unstructured};
use std::collections::BTreeSet;
use std::fmt;

/// A file that follows the grammar of edition 1, 2 or 3, and what it must read as.
///
/// Its ids are distinct and its references resolve, so reading it gives no diagnostic. It follows no
/// schema. Layout varies: line ends, spaces, comments, print hints, line breaks within tokens, and every
/// kind of escape.
#[derive(Clone)]
pub struct WellFormed {
    pub(super) text: String,
    items: Vec<OwnedItem>,
}

impl WellFormed {
    /// The same file for the same seed, within one version of this crate. Most have a few kilobytes.
    pub fn from_seed(seed: u64) -> Self {
        seeded(seed, Self::new)
    }

    /// The file.
    pub fn bytes(&self) -> &[u8] {
        self.text.as_bytes()
    }

    /// What it holds, in file order.
    pub fn items(&self) -> &[OwnedItem] {
        &self.items
    }

    fn new(dice: Dice<'_, '_>) -> Self {
        Self::written_with(Pen::new(dice, false))
    }

    /// With a careless pen, the result is no longer well formed.
    pub(super) fn written_with(pen: Pen<'_, '_>) -> Self {
        let mut author = Author { pen, items: Vec::new(), unwritten: Vec::new() };
        author.file();
        Self { text: author.pen.text, items: author.items }
    }
}

impl<'a> Arbitrary<'a> for WellFormed {
    fn arbitrary(source: &mut Unstructured<'a>) -> arbitrary::Result<Self> {
        Ok(Self::new(Dice(source)))
    }
}

/// Shows the file as it is, for the report of a failure.
impl fmt::Debug for WellFormed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

struct Author<'u, 'a> {
    pen: Pen<'u, 'a>,
    items: Vec<OwnedItem>,
    /// The ids that are still to be defined, the next one last.
    unwritten: Vec<Id>,
}

impl Author<'_, '_> {
    fn file(&mut self) {
        let edition = self.pen.edition;
        self.choose_ids();
        self.pen.statement("ISO-10303-21");
        self.header();
        if edition == 3 {
            self.anchors_and_references();
        }
        let sections = if edition == 1 { 1 } else { self.pen.dice.pick(&[1, 1, 2, 3]) };
        if edition < 3 || !self.unwritten.is_empty() {
            (0..sections).rev().for_each(|later| self.section(sections > 1, later));
        }
        self.pen.statement("END-ISO-10303-21");
        while edition == 3 && self.pen.dice.one_in(3) {
            self.signature();
        }
    }

    fn choose_ids(&mut self) {
        let dice = &mut self.pen.dice;
        let (most, order) = (dice.pick(&[4, 12, 40, 100]), dice.below(5));
        let (mut seen, mut last) = (BTreeSet::new(), if order == 1 { dice.number() >> 1 } else { 0 });
        for _ in 0..dice.below(most) {
            last = match order {
                2 => 1 + dice.below(300) as u64,
                3 => dice.number().max(1),
                _ => last + 1 + dice.below(3) as u64,
            };
            self.pen.ids.extend(seen.insert(last).then_some(Id::new(last)));
        }
        self.unwritten = self.pen.ids.iter().rev().copied().collect();
    }

    fn header(&mut self) {
        let pen = &mut self.pen;
        pen.statement("HEADER");
        // Raw UTF-8 is allowed only once the level is known.
        let edition = std::mem::replace(&mut pen.edition, 2);
        let mut entries = Vec::new();
        for (name, shape) in [("FILE_DESCRIPTION", "lv"), ("FILE_NAME", "ssllsss"), ("FILE_SCHEMA", "n")] {
            pen.token(name);
            let values = pen.list(shape.len(), |pen, field| match shape.as_bytes()[field] {
                b'l' => Value::List(pen.list(1, |pen, _| pen.string())),
                b'n' => Value::List(pen.list(1, |pen, _| plain(pen, "DEMO"))),
                b'v' => plain(pen, ["2;1", "3;1", "4;3"][edition - 1]),
                _ => pen.string(),
            });
            pen.end_statement();
            pen.edition = edition;
            entries.push(Record::new(name, values));
        }
        if pen.dice.one_in(4) {
            pen.token("!REMARK");
            entries.push(Record::new("!REMARK", pen.list(2, |pen, _| pen.string())));
            pen.end_statement();
        }
        pen.statement("ENDSEC");
        self.items.push(OwnedItem::Header(Header::from_entries(entries)));
    }

    fn anchors_and_references(&mut self) {
        let pen = &mut self.pen;
        let externals: Vec<_> = (0..pen.dice.below(4)).filter_map(|_| self.unwritten.pop()).collect();
        pen.value_ids = externals.iter().copied().filter(|_| pen.dice.one_in(2)).collect();
        pen.ids.retain(|id| !pen.value_ids.contains(id));
        pen.before_data = true;
        if pen.dice.one_in(2) {
            pen.statement("ANCHOR");
            for index in 0..pen.dice.below(4) {
                self.items.push(OwnedItem::Anchor(anchor(pen, index)));
            }
            pen.statement("ENDSEC");
        }
        if !externals.is_empty() {
            pen.statement("REFERENCE");
            for id in externals {
                let is_value = pen.value_ids.contains(&id);
                pen.id(if is_value { '@' } else { '#' }, id);
                pen.token("=");
                let make = if is_value { ExternalReference::value } else { ExternalReference::instance };
                self.items.push(OwnedItem::Reference(make(id, pen.resource("other.stp#"))));
                pen.end_statement();
            }
            pen.statement("ENDSEC");
        }
        pen.before_data = false;
    }

    fn section(&mut self, named: bool, later_sections: usize) {
        self.pen.token("DATA");
        let parameter = |pen: &mut Pen<'_, '_>, position| match position {
            0 => plain(pen, &format!("part {later_sections}")),
            _ => Value::List(pen.list(1, |pen, _| plain(pen, "DEMO"))),
        };
        let parameters = if named { self.pen.list(2, parameter) } else { Vec::new() };
        self.pen.end_statement();
        self.items.push(OwnedItem::Section(Section::from_parameters(parameters)));
        let left_over = self.unwritten.len() * later_sections / (later_sections + 1);
        while self.unwritten.len() > left_over {
            self.instance(0);
        }
        self.pen.statement("ENDSEC");
    }

    fn instance(&mut self, depth: usize) -> Option<Id> {
        let id = self.unwritten.pop()?;
        self.pen.id('#', id);
        self.pen.token("=");
        if self.pen.edition == 1 && depth < 3 && self.pen.dice.one_in(8) {
            self.scope(id, depth);
        }
        let pen = &mut self.pen;
        let complex = pen.dice.one_in(8);
        let parts = if complex { 1 + pen.dice.below(3) } else { 1 };
        pen.token(if complex { "(" } else { "" });
        let records = (0..parts).map(|_| pen.record()).collect();
        pen.token(if complex { ")" } else { "" });
        pen.end_statement();
        self.items.push(OwnedItem::Instance { id, complex, records });
        Some(id)
    }

    fn scope(&mut self, owner: Id, depth: usize) {
        self.pen.token("&SCOPE");
        self.pen.text.push(' ');
        self.items.push(OwnedItem::ScopeStart(owner));
        let mut exports: Vec<_> = (0..self.pen.dice.below(4)).filter_map(|_| self.instance(depth + 1)).collect();
        exports.retain(|_| self.pen.dice.one_in(2));
        self.pen.token("ENDSCOPE");
        for (index, &id) in exports.iter().enumerate() {
            self.pen.token(if index == 0 { "/" } else { "," });
            self.pen.id('#', id);
        }
        self.pen.token(if exports.is_empty() { " " } else { "/" });
        self.items.push(OwnedItem::ScopeEnd(exports));
    }

    fn signature(&mut self) {
        let text = self.pen.dice.pick(&["QUJD", "ENDSECab", "a+/9"]).repeat(1 + self.pen.dice.below(20));
        self.pen.token("SIGNATURE");
        self.pen.text.extend([self.pen.dice.pick(&[";\n", "\n", " ; "]), &text, "\nENDSEC;\n"]);
        self.items.push(OwnedItem::Signature(text));
    }
}

fn anchor(pen: &mut Pen<'_, '_>, index: usize) -> Anchor {
    let name = pen.resource(&format!("a{index}"));
    pen.token("=");
    let mut anchor = Anchor::new(name, pen.value(1));
    for _ in 0..pen.dice.below(3) {
        let tag = pen.dice.pick(&["unit", "Kind_2", "NAN"]);
        ["{", tag, ":"].into_iter().for_each(|token| pen.token(token));
        anchor = anchor.with_tag(tag, pen.value(1));
        pen.token("}");
    }
    pen.end_statement();
    anchor
}

fn plain(pen: &mut Pen<'_, '_>, text: &str) -> Value<'static> {
    pen.token(&format!("'{text}'"));
    text.to_owned().into()
}
