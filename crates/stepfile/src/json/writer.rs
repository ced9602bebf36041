//! The streaming writer of the JSON document, and of JSON Lines.

use super::from_part21::Conversion;
use super::names::Glossary;
use super::serialize::{Serializer, push_string};
use super::{FORMAT_NAME, Names, VERSION, write_instance, write_value};
use crate::stream::{Piece, Pipeline};
use crate::write::push_integer;
use crate::{Anchor, Error, Instance, Item, Params, Result, Value};
use std::fmt;
use std::io::{Read, Write};

/// Writes items as JSON, one a line, in bounded memory. The text is complete after [`finish`](Self::finish).
///
/// The header comes first; the other items are written as they are given.
///
/// ```
/// let text = &b"ISO-10303-21;HEADER;ENDSEC;DATA;#1=A(7);ENDSEC;END-ISO-10303-21;"[..];
/// let (mut reader, mut writer) = (stepfile::Reader::new(text), stepfile::json::Writer::new(Vec::new()));
/// while let Some(item) = reader.next_item()? {
///     writer.write(item)?;
/// }
/// assert!(writer.finish()?.ends_with(b"{\"id\":1,\"type\":\"A\",\"args\":[7]}\n]}\n"));
/// # Ok::<(), stepfile::Error>(())
/// ```
pub struct Writer<W: Write> {
    out: W,
    text: Vec<u8>,
    lines: bool,
    has_header: bool,
    glossary: Glossary,
    /// Set after a failure. An item may be half written, so the text cannot be continued.
    failed: bool,
}

impl<W: Write> Writer<W> {
    /// A writer of the document that a [`Reader`](super::Reader) reads back. It buffers its output.
    pub fn new(out: W) -> Self {
        Self { out, text: Vec::new(), lines: false, has_header: false, glossary: Glossary::default(), failed: false }
    }

    /// A writer of JSON Lines, which hold the instances and nothing else.
    pub fn lines(out: W) -> Self {
        Self { lines: true, ..Self::new(out) }
    }

    /// Writes parameters by name under `attributes`. Those without a name stay in `args`.
    #[must_use]
    pub fn names(mut self, names: impl Names + Send + 'static) -> Self {
        self.glossary.source = Some(Box::new(names));
        self
    }

    /// Writes an item.
    ///
    /// # Errors
    ///
    /// If the header is not first, the [`Names`] fail, or a write fails or has failed.
    pub fn write(&mut self, item: Item<'_>) -> Result<()> {
        self.admit(matches!(item, Item::Header(_)))?;
        if let Item::Header(header) = item {
            (self.has_header, self.glossary.header) = (true, header.clone());
        }
        self.serialize(item).and_then(|()| self.drain()).inspect_err(|_| self.failed = true)
    }

    /// Writes all the remaining items of a stream. The text is what [`write`](Self::write) would give, but it is made
    /// on all threads unless there are [`names`](Self::names). Only a few megabytes are held at a time.
    ///
    /// ```
    /// let text = &b"ISO-10303-21;HEADER;ENDSEC;DATA;#1=A(7);ENDSEC;END-ISO-10303-21;"[..];
    /// let mut writer = stepfile::json::Writer::lines(Vec::new());
    /// writer.write_from(&mut stepfile::Reader::new(text))?;
    /// assert_eq!(writer.finish()?, b"{\"id\":1,\"type\":\"A\",\"args\":[7]}\n");
    /// # Ok::<(), stepfile::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`write`](Self::write), and those of [`next_item`](crate::Reader::next_item). After one of the latter,
    /// all the items before it have been written.
    pub fn write_from(&mut self, reader: &mut crate::Reader<impl Read>) -> Result<()> {
        if self.glossary.source.is_some() {
            while let Some(item) = reader.next_item()? {
                self.write(item)?;
            }
            return Ok(());
        }
        let (mut pipeline, mut spare) = (Pipeline::new(), Vec::<Conversion>::new());
        let outcome = reader.for_each_piece(|piece| match piece {
            Piece::Item(item) => {
                self.write_conversions(|| pipeline.next_finished(), &mut spare)?;
                self.write(item)
            }
            Piece::Batch(batch) => {
                self.admit(false)?;
                let mut conversion = spare.pop().unwrap_or_default();
                conversion.lines = self.lines;
                std::mem::swap(&mut conversion.batch, batch);
                pipeline.push(conversion);
                self.write_conversions(|| pipeline.next_ready(), &mut spare)
            }
        });
        if !self.failed {
            self.write_conversions(|| pipeline.next_finished(), &mut spare)?;
        }
        outcome
    }

    /// Writes the JSON of each conversion that `next` gives, and keeps its memory in `spare`.
    fn write_conversions(
        &mut self,
        mut next: impl FnMut() -> Option<Conversion>,
        spare: &mut Vec<Conversion>,
    ) -> Result<()> {
        while let Some(conversion) = next() {
            let written = self.out.write_all(&self.text).and_then(|()| self.out.write_all(conversion.json()));
            written.inspect_err(|_| self.failed = true)?;
            self.text.clear();
            spare.push(conversion);
        }
        Ok(())
    }

    /// Closes the text, and gives back the flushed writer.
    ///
    /// # Errors
    ///
    /// If there was no header, or a write fails or has failed.
    pub fn finish(mut self) -> Result<W> {
        self.admit(false)?;
        self.text.extend_from_slice(if self.lines { b"" } else { b"\n]}\n" });
        self.out.write_all(&self.text)?;
        self.out.flush()?;
        Ok(self.out)
    }

    fn admit(&self, is_header: bool) -> Result<()> {
        if self.failed {
            Err(Error::refused("an earlier write failed, so the file cannot be completed"))
        } else if is_header == self.has_header {
            Err(Error::refused("the header must be written first, and once"))
        } else {
            Ok(())
        }
    }

    fn drain(&mut self) -> Result<()> {
        if self.text.len() >= 1 << 16 {
            self.out.write_all(&self.text)?;
            self.text.clear();
        }
        Ok(())
    }

    fn serialize(&mut self, item: Item<'_>) -> Result<()> {
        let out = &mut self.text;
        match item {
            Item::Instance(instance) => {
                push(out, if self.lines { "" } else { ",\n" });
                push_instance(out, &instance, &mut self.glossary)?;
                push(out, if self.lines { "\n" } else { "" });
                return Ok(());
            }
            _ if self.lines => return Ok(()),
            Item::Header(header) => {
                write!(out, "{{\"format\":\"{FORMAT_NAME}\",\"format_version\":{VERSION},\"items\":[\n{{\"header\":")?;
                push_array(out, header.entries(), |out, entry| entry.visit(&mut Serializer::new(out)));
            }
            Item::Anchor(anchor) => push_anchor(out, anchor),
            Item::Reference(reference) => {
                let kind = if reference.is_value() { Value::ValueRef } else { Value::Ref };
                write_value(push(out, ",\n{\"reference\":"), &kind(reference.id()));
                push_string(push(out, ",\"uri\":"), reference.uri());
            }
            Item::Section(section) => push_array(push(out, ",\n{\"section\":"), section.parameters(), write_value),
            Item::ScopeStart(owner) => push_integer(push(out, ",\n{\"scope\":"), owner.get()),
            Item::ScopeEnd(exports) => {
                push_array(push(out, ",\n{\"end_scope\":"), exports, |out, id| push_integer(out, id.get()));
            }
            Item::Signature(text) => push_string(push(out, ",\n{\"signature\":"), text),
        }
        out.push(b'}');
        Ok(())
    }
}

fn push<'o>(out: &'o mut Vec<u8>, text: &str) -> &'o mut Vec<u8> {
    out.extend_from_slice(text.as_bytes());
    out
}

fn comma(index: usize) -> &'static str {
    if index == 0 { "" } else { "," }
}

fn push_array<T>(out: &mut Vec<u8>, items: impl IntoIterator<Item = T>, serialize: impl Fn(&mut Vec<u8>, T)) {
    out.push(b'[');
    items.into_iter().enumerate().for_each(|(index, item)| serialize(push(out, comma(index)), item));
    out.push(b']');
}

fn push_anchor(out: &mut Vec<u8>, anchor: &Anchor) {
    push_string(push(out, ",\n{\"anchor\":"), anchor.name());
    write_value(push(out, ",\"value\":"), anchor.value());
    push_array(push(out, ",\"tags\":"), anchor.tags(), |out, (name, value)| {
        push_string(push(out, "{\"name\":"), name);
        write_value(push(out, ",\"value\":"), value);
        out.push(b'}');
    });
}

fn push_instance(out: &mut Vec<u8>, instance: &Instance<'_>, glossary: &mut Glossary) -> Result<()> {
    if glossary.source.is_none() {
        write_instance(out, instance);
        return Ok(());
    }
    let complex = instance.is_complex();
    push_integer(push(out, "{\"id\":"), instance.id().get());
    push(out, if complex { ",\"parts\":[{" } else { "," });
    for (index, (name, params)) in instance.parts().enumerate() {
        push_string(push(out, if index == 0 { "\"type\":" } else { "},{\"type\":" }), &name);
        push_params(out, params, glossary.get(&name, complex)?);
    }
    push(out, if complex { "}]}" } else { "}" });
    Ok(())
}

fn push_params(out: &mut Vec<u8>, params: Params<'_>, names: Option<&[String]>) {
    let mut params = params.peekable();
    if let Some(names) = names {
        push(out, ",\"attributes\":{");
        for (index, (name, param)) in names.iter().zip(&mut params).enumerate() {
            push_string(push(out, comma(index)), name);
            param.visit(&mut Serializer::new(push(out, ":")));
        }
        out.push(b'}');
    }
    if names.is_none() || params.peek().is_some() {
        push_array(push(out, ",\"args\":"), params, |out, param| param.visit(&mut Serializer::new(out)));
    }
}

impl<W: Write> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("lines", &self.lines).finish_non_exhaustive()
    }
}
