//! The streaming reader of the JSON document.

use super::decode::{Decoder, Entry, quoted};
use super::input::Input;
use super::names::Glossary;
use super::order::Order;
use super::to_part21::copy_instance;
use super::tree::{Fault, Kind, Lexer, SYNTAX, Stop, count_blanks};
use super::{FORMAT_NAME, Names, VERSION};
use crate::id::Row;
use crate::id_set::IdSet;
use crate::item::Mark;
use crate::scan::ids::report_duplicate;
use crate::syntax::Charset;
use crate::value::Context;
use crate::{Diagnostics, Error, Id, Instance, Item, Options, Result, Severity, TypeId};
use std::fmt;
use std::io::{Read, Write};

const KEYS: [&str; 3] = ["format", "format_version", "items"];
const INSTANCE_KEYS: [&str; 5] = ["id", "type", "args", "attributes", "parts"];
const OTHER_VERSION: &str = "json-version";

/// How much deeper JSON may nest than Part 21. A complex instance has three brackets more than it has parentheses, and
/// a value such as `{"ref":1}` adds one.
const EXTRA_DEPTH: usize = 4;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Start,
    Keys { first: bool },
    Items { first: bool },
    Done,
}

/// Reads the document that a [`Writer`](super::Writer) makes, in memory bounded by its largest item.
///
/// Keys may come in any order and with any spacing. gzip and UTF-16 are decoded as they come. A key or a
/// version that is not known is an error. With [`Options::recover`], an item with an error is skipped
/// and broken JSON ends the reading; but a file without a header, or of another version, still fails.
///
/// ```
/// let json = r#"{"format":"stepfile","format_version":1,"items":[
///     {"header":[]}, {"section":[]}, {"id":1,"type":"POINT","args":[1.5]}]}"#;
/// let mut text = Vec::new();
/// stepfile::json::Reader::new(json.as_bytes()).write_part21(&mut text)?;
/// assert_eq!(stepfile::Document::parse(&text)?.get(1).unwrap().values(), [1.5.into()]);
/// # Ok::<(), stepfile::Error>(())
/// ```
pub struct Reader<R> {
    input: Input<R>,
    recover: bool,
    state: State,
    seen: [bool; KEYS.len()],
    decoder: Decoder,
    order: Order,
    ids: Option<IdSet>,
    diagnostics: Diagnostics,
    context: Context,
    mark: Option<Mark>,
    count: u64,
}

impl<R: Read> Reader<R> {
    /// Reads from `reader`, which needs no buffering. Nothing is read yet.
    pub fn new(reader: R) -> Self {
        Self::with_options(reader, &Options::new())
    }

    /// Like [`new`](Self::new), with the limits, the recovery and the check for duplicates of `options`.
    pub fn with_options(reader: R, options: &Options) -> Self {
        let (text, keyword, depth) = (Vec::new(), String::new(), options.limits.nesting_depth);
        Self {
            input: Input::new(reader, options.limits),
            recover: options.recover,
            state: State::Start,
            seen: Default::default(),
            decoder: Decoder { glossary: Glossary::default(), text, keyword, owner_id: None, depth },
            order: Order::default(),
            ids: options.check_duplicates.then(IdSet::default),
            diagnostics: options.diagnostics(),
            context: Context::default(),
            mark: None,
            count: 0,
        }
    }

    /// Gives the names by which to read `attributes`. Without them, that key is an error.
    #[must_use]
    pub fn names(mut self, names: impl Names + Send + 'static) -> Self {
        self.decoder.glossary.source = Some(Box::new(names));
        self
    }

    /// The next item, or `None` at the end of the file. The source of an instance is its canonical form.
    ///
    /// # Errors
    ///
    /// If reading fails, or at the first error in the file unless [`Options::recover`] is set.
    pub fn next_item(&mut self) -> Result<Option<Item<'_>>> {
        Ok(match self.advance().or_else(|error| self.stop(error))? {
            None => None,
            Some(Entry::Header(header)) => {
                self.decoder.glossary.header = header;
                Some(Item::Header(&self.decoder.glossary.header))
            }
            Some(Entry::Mark(mark)) => Some(self.mark.insert(mark).item()),
            Some(Entry::ScopeEnd(exports)) => {
                self.order.owner.map(|owner| self.mark.insert(Mark::ScopeEnd { owner, exports }).item())
            }
            Some(Entry::Instance(id)) => {
                // The context caches facts by their address in the text, which has changed.
                (self.context, self.count) = (Context::new(Charset::default()), self.count + 1);
                let (Decoder { text, keyword, .. }, context) = (&self.decoder, &self.context);
                let (row, type_id) = (Row((self.count - 1) as u32), TypeId::COMPLEX);
                Some(Item::Instance(Instance { id, text, keyword, context, offset: 0, row, type_id }))
            }
        })
    }

    /// Reads the whole file, and writes it as Part 21 in canonical form.
    ///
    /// # Errors
    ///
    /// Those of [`next_item`](Self::next_item), if that has been called before, or if writing fails.
    pub fn write_part21(&mut self, out: impl Write) -> Result<()> {
        if self.state != State::Start {
            return Err(Error::refused("the header has been read already, so the file would lack it"));
        }
        let mut writer = crate::Writer::new(out);
        while let Some(item) = self.next_item()? {
            let is_instance = matches!(item, Item::Instance(_));
            writer.write_unchecked(item)?;
            while is_instance && self.copy_next_instance()? {
                writer.write_canonical_instance(&self.decoder.text)?;
            }
        }
        writer.finish_unchecked().map(drop)
    }

    /// A shortcut for an ordinary instance that follows another, and so cannot be out of order. It leaves the Part 21
    /// text in the decoder. False if the next item has to be read in the general way.
    #[inline]
    fn copy_next_instance(&mut self) -> Result<bool> {
        let copied = self.input.try_parse(|lexer| {
            let item = lexer.rest.strip_prefix(b",")?;
            lexer.rest = &item[count_blanks(item)..];
            let at = lexer.at();
            copy_instance(lexer, self.decoder.depth, &mut self.decoder.text).map(|(id, _)| (id, at))
        });
        let Some((id, at)) = copied else { return Ok(false) };
        self.count += 1;
        self.define(id, at).inspect_err(|_| self.state = State::Done).map(|()| true)
    }

    /// The errors that reading has recovered from.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    fn stop(&mut self, error: Error) -> Result<Option<Entry>> {
        self.state = State::Done;
        let recovers = self.recover && self.order.has_header;
        match error.diagnostic().filter(|found| recovers && found.code() != OTHER_VERSION) {
            Some(found) => self.diagnostics.push(found.clone()),
            None => return Err(error),
        }
        Ok(None)
    }

    fn error(&self, fault: Fault) -> Error {
        self.input.locate(fault).into()
    }

    fn advance(&mut self) -> Result<Option<Entry>> {
        loop {
            match self.state {
                State::Done => return Ok(None),
                State::Start => {
                    self.input.parse(|lexer| lexer.expect(b'{', "the `{` that starts a stepfile document"))?;
                    self.state = State::Keys { first: true };
                }
                State::Keys { first } if self.input.parse(|lexer| lexer.goes_on(first, b'}'))? => self.member()?,
                State::Keys { .. } => self.end()?,
                State::Items { first } if self.input.parse(|lexer| lexer.goes_on(first, b']'))? => {
                    self.state = State::Items { first: false };
                    if let Some(entry) = self.item()? {
                        return Ok(Some(entry));
                    }
                }
                State::Items { .. } => {
                    self.order.may_end().map_err(|message| self.error(Fault::new(self.input.at() - 1, message)))?;
                    self.state = State::Keys { first: false };
                }
            }
        }
    }

    fn member(&mut self) -> Result<()> {
        let seen = self.seen;
        let index = self.input.parse(|lexer| member(lexer, seen))?;
        self.seen[index] = true;
        self.state = if KEYS[index] == "items" { State::Items { first: true } } else { State::Keys { first: false } };
        Ok(())
    }

    fn end(&mut self) -> Result<()> {
        self.state = State::Done;
        if let Some((key, _)) = KEYS.iter().zip(self.seen).find(|(_, seen)| !seen) {
            return Err(self.error(Fault::new(self.input.at() - 1, format!("the document lacks the key `{key}`"))));
        } else if self.input.peek()?.is_some() {
            let message = "there is more after the end of the document".into();
            return Err(self.error(Fault { code: SYNTAX, at: self.input.at(), message }));
        }
        Ok(())
    }

    /// `None` for an item that is skipped.
    fn item(&mut self) -> Result<Option<Entry>> {
        let decoder = &mut self.decoder;
        let (at, decoded) = self.input.parse(|lexer| {
            let at = lexer.at();
            if let Some(id) = decoder.copy_instance(lexer) {
                return Ok((at, Ok(Entry::Instance(id))));
            }
            let node = lexer.node(decoder.depth + EXTRA_DEPTH)?;
            Ok((node.at, decoder.entry(node)))
        })?;
        let (input, owner_id) = (&self.input, self.decoder.owner_id);
        let entry = match decoded {
            Ok(entry) => entry,
            Err(fault) if self.recover && self.order.has_header => {
                self.diagnostics.report(Severity::Error, fault.code, None, |_| input.locate(fault).with_id(owner_id));
                return Ok(None);
            }
            Err(fault) => return Err(input.locate(fault).with_id(owner_id).into()),
        };
        let defined = match &entry {
            Entry::Instance(id) if self.order.owner.is_none() => Some(*id),
            Entry::Mark(Mark::ScopeStart(owner)) => Some(*owner),
            Entry::Mark(Mark::Reference(reference)) => Some(reference.id()),
            _ => None,
        };
        self.order.admit(&entry, self.decoder.depth).map_err(|message| self.error(Fault::new(at, message)))?;
        defined.map_or(Ok(()), |id| self.define(id, at)).map(|()| Some(entry))
    }

    fn define(&mut self, id: Id, at: u64) -> Result<()> {
        if self.ids.as_mut().is_none_or(|ids| ids.insert(id)) {
            return Ok(());
        }
        report_duplicate(&mut self.diagnostics, id, at..at + 1, |found| {
            self.input.locate(Fault { code: found.code(), at, message: found.message().into() }).with_id(id)
        });
        self.diagnostics.first_error().filter(|_| !self.recover).map_or(Ok(()), |found| Err(found.clone().into()))
    }
}

/// Reads a member of the document, and returns its index in [`KEYS`]. Of `items`, only the opening bracket is read.
fn member(lexer: &mut Lexer<'_>, seen: [bool; KEYS.len()]) -> Result<usize, Stop> {
    let (at, key) = lexer.key()?;
    let Some(index) = KEYS.iter().position(|known| *known == key).filter(|&index| !seen[index]) else {
        let message = if !seen.contains(&true) && INSTANCE_KEYS.contains(&&*key) {
            "this looks like JSON Lines, which has no header and so cannot be read back; convert to json instead".into()
        } else {
            format!("a stepfile document has `format`, `format_version` and `items` once each, not {}", quoted(&key))
        };
        return Err(Fault::new(at, message).into());
    };
    if key == "items" {
        return lexer.expect(b'[', "an array of items").map(|()| index);
    }
    let node = lexer.node(EXTRA_DEPTH)?;
    match (&*key, node.kind) {
        ("format", Kind::String(name)) if name == FORMAT_NAME => Ok(index),
        ("format", _) => Err(Fault::new(node.at, format!("the format must be \"{FORMAT_NAME}\"")).into()),
        (_, Kind::Number(digits)) if digits.parse() == Ok(f64::from(VERSION)) => Ok(index),
        _ => {
            let message = format!("this release reads only version {VERSION} of the format; try a newer stepfile");
            Err(Fault { code: OTHER_VERSION, at: node.at, message }.into())
        }
    }
}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("instances", &self.count).finish_non_exhaustive()
    }
}
