//! Writing a document: as it was with its edits spliced in, or in canonical form.

use super::removal::map_in_tasks;
use super::{Document, Run};
use crate::id::Row;
use crate::item::Mark;
use crate::syntax::skip::{into_parentheses, statement_length};
use crate::write::{Renumbered, SourceEncoder, pack, serialize_entry, serialize_value};
use crate::{AtomicFile, Diagnostic, Error, Format, Header, Params, Result, Severity, Writer};
use std::io::{BufWriter, Write};
use std::ops::Range;
use std::path::Path;

/// Bytes of the source, and what is written in their place.
pub(super) type Patch<'a> = (Range<usize>, std::borrow::Cow<'a, [u8]>);

impl Document<'_> {
    /// Writes the source byte for byte, in its own encoding, except where it was edited.
    pub fn write(&self, out: impl Write) -> Result<()> {
        self.write_as(out, &Format::new())
    }

    /// Writes in the given format.
    pub fn write_as(&self, mut out: impl Write, format: &Format) -> Result<()> {
        if format.renumber && !format.canonical && self.has_unread_text() {
            return Err(Error::refused(
                "the input has errors, and text that cannot be read cannot be renumbered; the canonical form leaves it out",
            ));
        }
        pack(&mut out, format, &self.source, |out| match (format.canonical, format.renumber) {
            (false, false) => self.write_lossless(out),
            (false, true) => self.write_renumbered(out),
            (true, false) => self.write_canonical(out),
            (true, true) => {
                let out = BufWriter::with_capacity(1 << 16, out);
                self.write_canonical(&mut Renumbered::new(self, out))
            }
        })?;
        Ok(out.flush()?)
    }

    /// Writes to `path` in the [format that its name asks for](Format::for_path). The file is replaced
    /// [atomically](AtomicFile), so it may be the one that is open.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_as(&path, &Format::for_path(&path))
    }

    /// Like [`save`](Self::save), in the given format.
    pub fn save_as(&self, path: impl AsRef<Path>, format: &Format) -> Result<()> {
        let mut file = AtomicFile::create(&path)?;
        self.write_as(&mut file, format).map_err(|error| error.with_path(&path))?;
        file.commit()
    }

    /// A warning if the file is signed and writing it in `format` would void the signature.
    pub fn signature_warning(&self, format: &Format) -> Option<Diagnostic> {
        let signature = self.outline.marks.iter().find(|placed| matches!(placed.mark, Mark::Signature(_)))?;
        let message = "this signature is kept, but no longer matches the changed file; sign it again";
        let warning = Diagnostic::new(Severity::Warning, "signature-voided", message).with_span(signature.span.clone());
        let differs = |(range, replacement): &Patch<'_>| self.source.text()[range.clone()] != **replacement;
        (format.canonical || format.renumber || self.patches().iter().any(differs)).then(|| self.locate(warning))
    }

    fn write_canonical(&self, out: &mut dyn Write) -> Result<()> {
        let mut writer = Writer::new(out);
        for run in self.runs() {
            match run {
                Run::Item(item) => writer.write_unchecked(item)?,
                Run::Instances(instances) => writer.write_run(instances)?,
            }
        }
        writer.finish().map(drop)
    }

    /// All changes to the source text, in file order.
    pub(super) fn patches(&self) -> Vec<Patch<'_>> {
        let mut patches = self.edits.header.as_ref().map(|header| self.header_patches(header)).unwrap_or_default();
        let edited = self.edits.changes.keys().copied().filter(|row| row.0 < self.table.len());
        let mut rows: Vec<_> = self.edits.removals.rows().chain(edited).collect();
        rows.sort();
        patches.extend(map_in_tasks(&rows, |rows| self.instance_patches(rows)).into_iter().flatten());
        patches.extend(self.additions());
        patches.sort_by_key(|(range, _)| (range.start, range.end));
        patches
    }

    pub(super) fn write_lossless(&self, out: &mut dyn Write) -> Result<()> {
        let text = self.source.text();
        let (mut out, mut done) = (SourceEncoder::new(out, self.source.utf16), 0);
        for (range, replacement) in self.patches() {
            out.write(&text[done..range.start.max(done)])?;
            out.write(&replacement)?;
            done = range.end.max(done);
        }
        out.write(&text[done..])?;
        Ok(out.finish()?)
    }

    /// Whether reading skipped any text. Any error may mean that, except a duplicate id or a dangling reference.
    pub(super) fn has_unread_text(&self) -> bool {
        let errors = self.diagnostics.tallies().iter().filter(|tally| tally.severity() == Severity::Error);
        errors.map(|tally| tally.code()).any(|code| !matches!(code, "duplicate-id" | "dangling-reference"))
    }

    /// The patches for these rows of the source, in the same order. Removals that touch each other become one patch.
    fn instance_patches(&self, rows: &[Row]) -> Vec<Patch<'_>> {
        let (text, mut patches) = (self.source.text(), Vec::<Patch<'_>>::new());
        for &row in rows {
            let start = self.table.entry(row).offset as usize;
            let range = start..start + statement_length(&text[start..], self.context.charset);
            if let Some(edited) = self.at(row) {
                patches.push((range, edited.text.into()));
                continue;
            }
            let range = with_own_line(text, range);
            match patches.last_mut() {
                Some((last, replacement)) if replacement.is_empty() && last.end == range.start => last.end = range.end,
                _ => patches.push((range, Vec::new().into())),
            }
        }
        patches
    }

    fn additions(&self) -> Option<Patch<'_>> {
        let added = (self.table.len()..self.index_end() as u32).filter_map(|row| self.at(Row(row)));
        let mut lines: Vec<_> = added.map(|instance| instance.text).collect();
        let before = self.edits.added.first().filter(|_| !lines.is_empty())?.offset;
        if self.outline.frame.data_end.is_none() {
            lines.insert(0, b"DATA;");
            lines.push(b"ENDSEC;");
        }
        Some(insert_lines(self.source.text(), before as usize, lines))
    }

    /// Walks the old and the new entries side by side, and pairs those with the same keyword.
    fn header_patches(&self, header: &Header) -> Vec<Patch<'_>> {
        let (text, frame) = (self.source.text(), &self.outline.frame);
        let serialized = |entry| {
            let mut serialized = Vec::new();
            serialize_entry(&mut serialized, entry);
            serialized
        };
        let (mut patches, mut pending) = (Vec::new(), header.entries());
        for (place, (old, span)) in self.outline.header.entries().iter().zip(&frame.header_entries).enumerate() {
            let span = span.start as usize..span.end as usize;
            let Some(index) = pending.iter().position(|new| new.name() == old.name()) else {
                patches.push((with_own_line(text, span), Vec::new().into()));
                continue;
            };
            patches
                .extend((index > 0).then(|| insert_lines(text, span.start, pending[..index].iter().map(serialized))));
            let new = &pending[index];
            pending = &pending[index + 1..];
            if new.values().len() != old.values().len() || frame.repaired_entries.binary_search(&place).is_ok() {
                patches.extend((new != old).then(|| (span, serialized(new).into())));
                continue;
            }
            let params = Params::new(into_parentheses(&text[span.start..]), &self.context);
            for (param, value) in params.zip(new.values()).filter(|(param, value)| param.value() != **value) {
                let (start, mut replacement) = (text.len() - param.text.len(), Vec::new());
                serialize_value(&mut replacement, value);
                patches.push((start..start + param.source().len(), replacement.into()));
            }
        }
        let end = frame.header_end.filter(|_| !pending.is_empty());
        patches.extend(end.map(|end| insert_lines(text, end as usize, pending.iter().map(serialized))));
        patches
    }
}

fn is_indent(byte: &&u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

/// The start of the line that `offset` is on, if only indentation comes before it there.
fn own_line_start(text: &[u8], offset: usize) -> Option<usize> {
    let start = offset - text[..offset].iter().rev().take_while(is_indent).count();
    matches!(text[..start], [.., b'\n' | b'\r']).then_some(start)
}

/// `range` and the rest of its line, if nothing else stands there.
pub(super) fn with_own_line(text: &[u8], range: Range<usize>) -> Range<usize> {
    let end = range.end + text[range.end..].iter().take_while(is_indent).count();
    match (own_line_start(text, range.start), &text[end..]) {
        (Some(start), [b'\r', b'\n', ..]) => start..end + 2,
        (Some(start), [b'\r' | b'\n', ..]) => start..end + 1,
        _ => range,
    }
}

/// Puts `lines` before the statement at `offset`, each ended like the line before it.
fn insert_lines<'a>(text: &[u8], offset: usize, lines: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Patch<'a> {
    let line_end: &[u8] = match memchr::memrchr2(b'\n', b'\r', &text[..offset]).map(|last| &text[..=last]) {
        Some([.., b'\r', b'\n']) => b"\r\n",
        Some([.., b'\r']) => b"\r",
        Some(_) => b"\n",
        None => b"",
    };
    let line_start = own_line_start(text, offset);
    let mut inserted = if line_start.is_some() { Vec::new() } else { line_end.to_vec() };
    for line in lines {
        inserted.extend_from_slice(line.as_ref());
        inserted.extend_from_slice(line_end);
    }
    let at = line_start.unwrap_or(offset);
    (at..at, inserted.into())
}
