//! Edits that need no schema. Each one either happens completely, or is refused and changes nothing.

use super::Document;
use super::overlay::{Change, Undo};
use super::splice::splice;
use crate::id::Row;
use crate::syntax::Place;
use crate::table::Entry;
use crate::write::{check_records, check_value, serialize_records, serialize_value};
use crate::{Error, Header, Id, Instance, Limits, Param, Record, Result, Value};

impl Document<'_> {
    /// Replaces the parameter at `position`, from 0; [`Value::Null`] unsets it. Only its bytes change, and
    /// none do if the value is the same.
    ///
    /// # Errors
    ///
    /// If there is no such parameter, or the value cannot be written or refers to a missing instance.
    pub fn set<'v>(&mut self, id: impl Into<Id>, position: usize, value: impl Into<Value<'v>>) -> Result<()> {
        let value = value.into();
        let (instance, param) = self.param_of(id.into(), position)?;
        check_value(&value, Place::Record, self.nesting_limit.saturating_sub(1 + usize::from(instance.is_complex())))?;
        if param.value() == value {
            return Ok(());
        }
        self.require_all(&value, None)?;
        let mut serialized = Vec::new();
        serialize_value(&mut serialized, &value);
        let text = splice(instance.source(), [(instance.range_of(param), serialized)]);
        self.put(instance.row, Change::Text(text));
        Ok(())
    }

    /// Adds an instance at the end of the last DATA section, with an id above all that the file mentions.
    ///
    /// ```
    /// use stepfile::{Document, Header};
    ///
    /// let mut document = Document::new(&Header::new("DEMO"))?;
    /// let point = document.add("Point", [[0.0, 1.5].into()])?;
    /// let mark = document.add("Mark", ["peg".into(), point.into()])?;
    /// assert_eq!(document.get(mark).unwrap().source(), b"#2=MARK('peg',#1);");
    /// # Ok::<(), stepfile::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the name or a value cannot be written, or a value refers to a missing instance.
    pub fn add<'v>(&mut self, type_name: &'v str, values: impl Into<Vec<Value<'v>>>) -> Result<Id> {
        self.add_records(&[Record::new(type_name, values)], false)
    }

    /// Like [`add`](Self::add), for a complex instance. The standard wants the parts in alphabetical order.
    pub fn add_complex(&mut self, parts: &[Record<'_>]) -> Result<Id> {
        self.add_records(parts, true)
    }

    fn add_records(&mut self, records: &[Record<'_>], complex: bool) -> Result<Id> {
        check_records(records, complex, self.nesting_limit)?;
        let frame = &self.outline.frame;
        let Some(offset) = frame.data_end.or_else(|| frame.file_end.filter(|_| self.sections().next().is_none()))
        else {
            return Err(Error::refused(
                "the file is cut short, so it has no place for a new instance; write it in canonical form first",
            ));
        };
        let first = self.edits.first_new_id.or_else(|| self.highest_source_id().checked_add(1));
        let id = first.and_then(|first| first.checked_add(self.edits.added.len() as u64)).map(Id::new);
        let Some(id) = id.filter(|_| self.index_end() < Limits::MOST_INSTANCES) else {
            return Err(Error::refused("the file has no unused id left; renumber it"));
        };
        self.edits.first_new_id = first;
        records.iter().flat_map(Record::values).try_for_each(|value| self.require_all(value, Some(id)))?;
        let mut text = Vec::new();
        serialize_records(&mut text, id, records, complex);
        let type_id = self.table.types.intern(if complex { "" } else { records[0].name() });
        self.append(Entry { id, offset, type_id }, text);
        Ok(id)
    }

    /// Makes every instance that refers to `old` refer to `new`. `old` itself stays.
    ///
    /// # Errors
    ///
    /// If `new` is missing.
    pub fn replace_references(&mut self, old: impl Into<Id>, new: impl Into<Id>) -> Result<()> {
        let (old, new) = (old.into(), new.into());
        self.require(new)?;
        let mut rows: Vec<_> = self.origins_of(old).into_iter().map(|(row, _)| row).filter(|_| old != new).collect();
        rows.dedup();
        let serialized = new.to_string();
        for row in rows {
            let Some(instance) = self.at(row) else { continue };
            let mut replacements = Vec::new();
            instance.mentions(|mention| {
                replacements
                    .extend((mention.number == old.get() && !mention.is_value).then_some((mention.span, &serialized)))
            });
            self.put(row, Change::Text(splice(instance.source(), replacements)));
        }
        Ok(())
    }

    /// Replaces the header. Only the fields and entries that differ are written anew.
    ///
    /// # Errors
    ///
    /// If it holds something that cannot be written, or the file has no HEADER section to put it in.
    pub fn set_header(&mut self, header: Header) -> Result<()> {
        crate::write::check_header(&header, self.nesting_limit)?;
        if self.outline.frame.header_end.is_none() {
            return Err(Error::refused("the file has no HEADER section; write it in canonical form first"));
        }
        let old = self.edits.header.replace(header);
        self.edits.record(Undo::Header(old));
        Ok(())
    }

    /// Runs `edit`, and undoes all its changes if it fails. Transactions may nest.
    ///
    /// # Errors
    ///
    /// The one that `edit` returns.
    pub fn transaction<T, E>(&mut self, edit: impl FnOnce(&mut Self) -> Result<T, E>) -> Result<T, E> {
        Self::transaction_within(self, |document| document, edit)
    }

    /// A [`transaction`](Self::transaction) for a type that owns a document. The closure `document` must return that
    /// document.
    ///
    /// # Errors
    ///
    /// The one that `edit` returns.
    pub fn transaction_within<O, T, E>(
        owner: &mut O,
        document: impl Fn(&mut O) -> &mut Self,
        edit: impl FnOnce(&mut O) -> Result<T, E>,
    ) -> Result<T, E> {
        let savepoint = document(owner).edits.undo.as_ref().map(Vec::len);
        document(owner).edits.undo.get_or_insert_default();
        let result = edit(owner);
        let document = document(owner);
        let mut log = document.edits.undo.take().unwrap_or_default();
        if result.is_err() {
            log.drain(savepoint.unwrap_or(0).min(log.len())..).rev().for_each(|undo| document.undo(undo));
        }
        document.edits.undo = savepoint.map(|_| log);
        result
    }

    /// Whether anything was edited.
    pub fn is_edited(&self) -> bool {
        self.edits.changes_instances() || *self.header() != self.outline.header
    }

    /// A number that changes with every edit, by which a cache can tell that it is stale.
    pub fn revision(&self) -> u64 {
        self.edits.revision
    }

    fn origins_of(&self, id: Id) -> Vec<(Row, usize)> {
        self.referrers(id).map(|referrer| (Row(referrer.index() as u32), referrer.position())).collect()
    }

    pub(super) fn param_of(&self, id: Id, position: usize) -> Result<(Instance<'_>, Param<'_>)> {
        let instance = self.get(id).ok_or_else(|| missing(id))?;
        let param = instance.param(position).ok_or_else(|| {
            Error::refused(format!("{id} has {} parameters, so none at position {position}", instance.params().count()))
        })?;
        Ok((instance, param))
    }

    pub(super) fn require(&self, id: Id) -> Result<()> {
        if self.contains(id) { Ok(()) } else { Err(missing(id)) }
    }

    pub(super) fn require_row(&self, id: Id) -> Result<Row> {
        self.live_row(id).ok_or_else(|| missing(id))
    }

    fn require_all(&self, value: &Value<'_>, own: Option<Id>) -> Result<()> {
        let mut absent = None;
        value.for_each_id(&mut |id| absent = absent.or((Some(id) != own && !self.contains(id)).then_some(id)));
        absent.map_or(Ok(()), |id| Err(missing(id)))
    }
}

fn missing(id: Id) -> Error {
    Error::refused(format!("there is no instance {id}"))
}
