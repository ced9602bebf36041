//! The streaming writer.

use super::check::{check_uri, require};
use super::serialize::{Serializer, push_head, serialize_body};
use super::{
    check_header, check_records, check_value, is_base64, serialize_entry, serialize_instance, serialize_value,
};
use crate::id_set::IdSet;
use crate::syntax::{Place, is_keyword};
use crate::{Error, Id, Instances, Item, Limits, Record, Result, Value};
use std::io::Write;
use std::sync::{Mutex, PoisonError};

/// The parts of a file, in their order.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Stage {
    Start,
    Header,
    Anchors,
    References,
    Data,
    Signatures,
}

/// Writes a file item by item, in canonical form, holding only a bit for each id.
///
/// It takes the items that a [`Reader`](crate::Reader) gives, and cannot produce a malformed file. An item that is out
/// of order, repeats an id or cannot be written in Part 21 is refused, and nothing of it is written. The file is
/// complete after [`finish`](Self::finish).
///
/// ```
/// use stepfile::{Header, Id, Item, Writer};
///
/// let mut writer = Writer::new(Vec::new());
/// writer.write(Item::Header(&Header::new("DEMO")))?;
/// writer.write_instance(Id::new(1), "POINT", &[[0.0, 1.5].into()])?;
/// assert!(writer.write_instance(Id::new(1), "POINT", &[]).is_err());
/// assert!(writer.finish()?.ends_with(b"#1=POINT((0.,1.5));\nENDSEC;\nEND-ISO-10303-21;\n"));
/// # Ok::<(), stepfile::Error>(())
/// ```
#[derive(Debug)]
pub struct Writer<W: Write> {
    out: W,
    text: Vec<u8>,
    stage: Stage,
    /// Before edition 3 a file must have a DATA section.
    needs_data: bool,
    ids: IdSet,
    scopes: Vec<Id>,
    /// The owner of the scope that just ended, whose record must come next.
    owner: Option<Id>,
    /// Set after a failed write. It is unknown how much of that write arrived, so the file cannot be continued.
    failed: bool,
}

const DEPTH: usize = Limits::new().nesting_depth;

impl<W: Write> Writer<W> {
    /// A writer that expects the header first. It buffers its output.
    pub fn new(out: W) -> Self {
        let (text, ids, scopes) = Default::default();
        Self { out, text, stage: Stage::Start, needs_data: false, ids, scopes, owner: None, failed: false }
    }

    /// Writes an item. An instance outside any section opens one.
    pub fn write(&mut self, item: Item<'_>) -> Result<()> {
        self.admit(item)?;
        self.write_unchecked(item)
    }

    /// Writes a simple instance from its values.
    pub fn write_instance(&mut self, id: Id, type_name: &str, values: &[Value<'_>]) -> Result<()> {
        self.write_records(id, &[Record::new(type_name, values)], false)
    }

    /// Writes a complex instance from its parts.
    pub fn write_complex(&mut self, id: Id, parts: &[Record<'_>]) -> Result<()> {
        self.write_records(id, parts, true)
    }

    /// Closes the file, and gives back the flushed writer.
    ///
    /// # Errors
    ///
    /// If there was no header, a scope is open, or a write fails or has failed.
    pub fn finish(self) -> Result<W> {
        self.admit_stage(Stage::Signatures)?;
        self.finish_unchecked()
    }

    /// Closes the file even if a scope is open. This is for input that ended early, with an error that has been
    /// reported.
    pub(crate) fn finish_unchecked(mut self) -> Result<W> {
        self.enter(Stage::Signatures);
        self.out.write_all(&self.text)?;
        self.out.flush()?;
        Ok(self.out)
    }

    fn write_records(&mut self, id: Id, records: &[Record<'_>], complex: bool) -> Result<()> {
        check_records(records, complex, DEPTH)?;
        self.admit_instance(id)?;
        self.instance(id, complex, |serializer| records.iter().for_each(|record| record.visit(serializer)));
        self.drain()
    }

    fn admit_stage(&self, stage: Stage) -> Result<()> {
        let in_scope = !self.scopes.is_empty() || self.owner.is_some();
        Err(Error::refused(match self.stage {
            _ if self.failed => "an earlier write failed, so the file cannot be completed",
            Stage::Start if stage != Stage::Header => "the header must be written first",
            now if now > stage || now == Stage::Header && stage == now => {
                "the order of a file is header, anchors, references, data, signatures"
            }
            _ if in_scope && stage != Stage::Data => "a scope is still open",
            _ => return Ok(()),
        }))
    }

    fn admit_id(&mut self, id: Id) -> Result<()> {
        if self.ids.insert(id) { Ok(()) } else { Err(Error::refused(format!("{id} has been written already"))) }
    }

    fn admit_instance(&mut self, id: Id) -> Result<()> {
        self.admit_stage(Stage::Data)?;
        match self.owner {
            Some(owner) if owner != id => Err(Error::refused(format!("{owner} must follow the end of its scope"))),
            Some(_) => Ok(()),
            None => self.admit_id(id),
        }
    }

    fn admit(&mut self, item: Item<'_>) -> Result<()> {
        let refuse_if = |fault: bool, reason: &str| if fault { Err(Error::refused(reason)) } else { Ok(()) };
        if !matches!(item, Item::Instance(_)) {
            refuse_if(self.owner.is_some(), "the owner of a scope must follow its end")?;
        }
        match item {
            Item::Header(header) => self.admit_stage(Stage::Header).and(check_header(header, DEPTH)),
            Item::Anchor(anchor) => {
                self.admit_stage(Stage::Anchors).and(check_uri(anchor.name()))?;
                check_value(anchor.value(), Place::Anchor, DEPTH)?;
                anchor.tags().try_for_each(|(name, value)| {
                    require(is_keyword(name.as_bytes()) && !name.starts_with('!'), name, "the name of a tag")?;
                    check_value(value, Place::Anchor, DEPTH)
                })
            }
            Item::Reference(reference) => {
                self.admit_stage(Stage::References).and(check_uri(reference.uri()))?;
                self.admit_id(reference.id())
            }
            Item::Section(section) => {
                self.admit_stage(Stage::Data).and(refuse_if(!self.scopes.is_empty(), "a scope is still open"))?;
                section.parameters().iter().try_for_each(|value| check_value(value, Place::Record, DEPTH - 1))
            }
            Item::Instance(instance) => self.admit_instance(instance.id()),
            Item::ScopeStart(owner) => {
                refuse_if(self.scopes.len() >= DEPTH, "scopes nest deeper than the limit")?;
                self.admit_instance(owner)
            }
            Item::ScopeEnd(_) => {
                self.admit_stage(Stage::Data).and(refuse_if(self.scopes.is_empty(), "no scope is open"))
            }
            Item::Signature(text) => self.admit_stage(Stage::Signatures).and(require(is_base64(text), text, "Base64")),
        }
    }

    /// Writes an item without checking it. This is for items that were read from a file: they are in order, and any
    /// duplicate ids among them have been reported.
    pub(crate) fn write_unchecked(&mut self, item: Item<'_>) -> Result<()> {
        match item {
            Item::Header(header) => {
                self.enter(Stage::Header);
                self.needs_data = !header.is_edition_3();
                header.entries().iter().for_each(|entry| self.entry(entry));
            }
            Item::Anchor(anchor) => {
                self.enter(Stage::Anchors);
                self.push(&format!("<{}>=", anchor.name()));
                serialize_value(&mut self.text, anchor.value());
                anchor.tags().for_each(|(name, value)| self.push(&format!("{{{name}:{value}}}")));
                self.push(";\n");
            }
            Item::Reference(reference) => {
                self.enter(Stage::References);
                let sign = if reference.is_value() { '@' } else { '#' };
                self.push(&format!("{sign}{}=<{}>;\n", reference.id().get(), reference.uri()));
            }
            Item::Section(section) => {
                (self.stage, self.needs_data) = (Stage::Data, false);
                self.push("ENDSEC;\n");
                match section.parameters() {
                    [] => self.push("DATA;\n"),
                    parameters => self.entry(&Record::new("DATA", parameters)),
                }
            }
            Item::Instance(instance) => {
                self.instance(instance.id(), instance.is_complex(), |serializer| instance.visit(serializer))
            }
            Item::ScopeStart(owner) => {
                self.enter(Stage::Data);
                self.push(&format!("{owner}=&SCOPE\n"));
                self.scopes.push(owner);
            }
            Item::ScopeEnd(exports) => {
                let exports = exports.iter().map(Id::to_string).collect::<Vec<_>>().join(",");
                self.push(&if exports.is_empty() { "ENDSCOPE ".into() } else { format!("ENDSCOPE /{exports}/ ") });
                self.owner = self.scopes.pop();
            }
            Item::Signature(text) => {
                self.enter(Stage::Signatures);
                self.push(&format!("SIGNATURE;\n{text}\nENDSEC;\n"));
            }
        }
        self.drain()
    }

    /// Writes the canonical text of an instance that directly follows another, without checking it.
    #[inline]
    pub(crate) fn write_canonical_instance(&mut self, text: &[u8]) -> Result<()> {
        self.text.extend_from_slice(text);
        self.text.push(b'\n');
        self.drain()
    }

    /// Serializes a run of a document's instances on all threads.
    pub(crate) fn write_run(&mut self, mut instances: Instances<'_>) -> Result<()> {
        // The first instance may have to open the section, or may own a scope, so it takes the general path.
        let Some(first) = instances.next() else { return Ok(()) };
        self.write_unchecked(Item::Instance(first))?;
        // Buffers are reused, since fresh memory costs a page fault for every few lines.
        let spare = Mutex::new(Vec::new());
        let lock_spare = || spare.lock().unwrap_or_else(PoisonError::into_inner);
        let serialize = |batch: Instances<'_>| {
            let mut text: Vec<u8> = lock_spare().pop().unwrap_or_default();
            text.clear();
            for instance in batch {
                serialize_instance(&mut text, &instance);
                text.push(b'\n');
            }
            text
        };
        instances.for_each_batch(serialize, |text| {
            self.out.write_all(&std::mem::take(&mut self.text))?;
            self.out.write_all(&text)?;
            lock_spare().push(text);
            Ok(())
        })
    }

    fn instance(&mut self, id: Id, complex: bool, records: impl FnOnce(&mut Serializer<'_>)) {
        self.enter(Stage::Data);
        if self.owner.take().is_none() {
            push_head(&mut self.text, id);
        }
        serialize_body(&mut self.text, complex, records);
        self.text.push(b'\n');
    }

    fn entry(&mut self, entry: &Record<'_>) {
        serialize_entry(&mut self.text, entry);
        self.text.push(b'\n');
    }

    fn enter(&mut self, stage: Stage) {
        if stage == Stage::Signatures && self.needs_data {
            self.enter(Stage::Data);
        }
        if std::mem::replace(&mut self.stage, stage) != stage {
            self.needs_data &= stage != Stage::Data;
            self.push(match stage {
                Stage::Start | Stage::Header => "ISO-10303-21;\nHEADER;\n",
                Stage::Anchors => "ENDSEC;\nANCHOR;\n",
                Stage::References => "ENDSEC;\nREFERENCE;\n",
                Stage::Data => "ENDSEC;\nDATA;\n",
                Stage::Signatures => "ENDSEC;\nEND-ISO-10303-21;\n",
            });
        }
    }

    fn push(&mut self, text: &str) {
        self.text.extend_from_slice(text.as_bytes());
    }

    fn drain(&mut self) -> Result<()> {
        if self.text.len() >= 1 << 16 {
            self.out.write_all(&self.text).inspect_err(|_| self.failed = true)?;
            self.text.clear();
        }
        Ok(())
    }
}
