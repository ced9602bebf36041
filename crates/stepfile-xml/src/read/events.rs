//! The XML as a sequence of tags, each with the text before it, and always read one tag ahead.
//!
//! Looking ahead tells what an element is before it is entered. After `<Name>` has been passed in `<Name>Oak</Name>`,
//! the end tag is ahead, with `Oak` before it. Text that nobody takes is an error, so none is dropped in silence.
//! Only the five predefined entities and character references are expanded, and a DTD is never read.

use super::encoding::BYTE_ORDER_MARK;
use super::faults::{Faults, SYNTAX, excerpt};
use crate::instruction;
use quick_xml::Reader;
use quick_xml::errors::{Error as XmlError, SyntaxError};
use quick_xml::escape::unescape;
use quick_xml::events::Event;
use std::borrow::Cow;

/// How deep elements may nest. Writers nest whole chains of instances, but reach a few hundred levels at most.
const DEEPEST: usize = 100_000;

#[derive(Clone, Copy)]
pub(super) struct StartTag<'a> {
    /// The name without its prefix.
    pub(super) name: &'a str,
    /// All that follows the name.
    pub(super) attributes: &'a str,
}

#[derive(Clone, Copy)]
pub(super) enum Markup<'a> {
    Start(StartTag<'a>),
    /// An end tag. An empty element has one too.
    End,
    /// The body of one of our own processing instructions.
    Instruction(&'a str),
    /// The end of the file, or a fault after which nothing can be read.
    Stop,
}

pub(super) struct Events<'a> {
    pub(super) faults: Faults<'a>,
    source: &'a str,
    reader: Reader<&'a [u8]>,
    ahead: Markup<'a>,
    /// The text before `ahead`. While it is borrowed, its line ends are not normalised yet.
    text: Cow<'a, str>,
    /// The source from where that text starts.
    text_source: &'a str,
    is_in_empty_element: bool,
    depth: usize,
    has_root: bool,
}

fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_whitespace())
}

fn first_character(text: &str) -> &str {
    &text[..text.chars().next().map_or(0, char::len_utf8)]
}

fn normalize_line_ends(text: &str) -> Cow<'_, str> {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text.into() }
}

/// Expands the references in `raw`, which stands at `at`. After an error, it is kept as it is.
pub(super) fn expand<'r>(raw: &'r str, at: &str, faults: &mut Faults<'_>) -> Cow<'r, str> {
    unescape(raw).unwrap_or_else(|_| {
        faults.error(SYNTAX, at, || {
            format!("`{}` holds a `&` that starts no character reference or predefined entity", excerpt(raw))
        });
        raw.into()
    })
}

impl<'a> Events<'a> {
    pub(super) fn new(text: &'a str, faults: Faults<'a>) -> Self {
        let source = text.trim_start_matches(BYTE_ORDER_MARK);
        let mut events = Self {
            faults,
            source,
            reader: Reader::from_str(source),
            ahead: Markup::Stop,
            text: "".into(),
            text_source: source,
            is_in_empty_element: false,
            depth: 0,
            has_root: false,
        };
        events.ahead = events.read();
        events
    }

    pub(super) fn ahead(&self) -> Markup<'a> {
        self.ahead
    }

    pub(super) fn has_text(&self) -> bool {
        !is_blank(&self.text)
    }

    /// The text before the markup that is ahead.
    pub(super) fn take_text(&mut self) -> Cow<'a, str> {
        match std::mem::take(&mut self.text) {
            Cow::Borrowed(raw) => normalize_line_ends(raw),
            owned => owned,
        }
    }

    /// Passes the markup that is ahead.
    pub(super) fn advance(&mut self) {
        if matches!(self.ahead, Markup::Stop) {
            return;
        }
        if self.has_text() {
            let (text, at) = (self.text.trim(), first_character(self.text_source.trim_start()));
            self.faults
                .invalid(at, || format!("the text `{}` belongs to no attribute, and is not read", excerpt(text)));
        }
        self.text = "".into();
        self.ahead = if std::mem::take(&mut self.is_in_empty_element) { self.close() } else { self.read() };
    }

    /// Passes the rest of the element whose start tag was passed last, and gives `take` each text in it.
    pub(super) fn skip_rest(&mut self, mut take: impl FnMut(Cow<'a, str>)) {
        let mut open = 1_usize;
        while open > 0 {
            match self.ahead {
                Markup::Start(_) => open += 1,
                Markup::End => open -= 1,
                Markup::Instruction(_) => {}
                Markup::Stop => return,
            }
            take(self.take_text());
            self.advance();
        }
    }

    fn close(&mut self) -> Markup<'a> {
        self.depth -= 1;
        Markup::End
    }

    fn position(&self) -> usize {
        self.reader.buffer_position() as usize
    }

    fn read(&mut self) -> Markup<'a> {
        self.text_source = &self.source[self.position()..];
        loop {
            let start = self.position();
            let event = match self.reader.read_event() {
                Ok(event) => event,
                Err(error) => return self.fail(&error),
            };
            let raw = &self.source[start..self.position()];
            let is_content = match event {
                Event::Text(_) => !is_blank(raw),
                _ => matches!(event, Event::Start(_) | Event::Empty(_) | Event::CData(_) | Event::GeneralRef(_)),
            };
            if self.depth == 0 && self.has_root && is_content {
                let at = raw.trim_start();
                self.faults.error("trailing-data", at, || "this follows the root element, and is not read".into());
                return Markup::Stop;
            }
            match event {
                Event::Start(_) => return self.open(&raw[1..raw.len() - 1]),
                Event::Empty(_) => {
                    self.is_in_empty_element = true;
                    return self.open(&raw[1..raw.len() - 2]);
                }
                Event::End(_) => return self.close(),
                Event::Text(_) if matches!(self.text, Cow::Borrowed("")) => self.text = raw.into(),
                Event::Text(_) => self.append(&normalize_line_ends(raw)),
                Event::CData(data) => self.append(&normalize_line_ends(&data)),
                Event::GeneralRef(_) => {
                    let expanded = expand(raw, raw, &mut self.faults);
                    self.append(&expanded);
                }
                Event::PI(_) => {
                    if let Some(body) = raw.get(2..raw.len() - 2).and_then(instruction::body) {
                        return Markup::Instruction(body);
                    }
                }
                Event::DocType(_) if raw.contains('[') => self.faults.error(SYNTAX, raw, || {
                    "the declarations of a DTD are not read, and their entities are not expanded; remove it".into()
                }),
                Event::DocType(_) => {
                    self.faults.nonconforming(raw, || "ifcXML has no DTD, so this is not loaded".into())
                }
                Event::Comment(_) | Event::Decl(_) => {}
                Event::Eof if self.depth == 0 && self.has_root => return Markup::Stop,
                Event::Eof => {
                    self.faults.error("truncated", raw, || "the file ends before its root element does".into());
                    return Markup::Stop;
                }
            }
        }
    }

    fn append(&mut self, more: &str) {
        let mut text = self.take_text().into_owned();
        text.push_str(more);
        self.text = text.into();
    }

    /// `content` is what stands between the angle brackets.
    fn open(&mut self, content: &'a str) -> Markup<'a> {
        let length = content.bytes().position(|byte| byte.is_ascii_whitespace()).unwrap_or(content.len());
        let (name, attributes) = content.split_at(length);
        (self.depth, self.has_root) = (self.depth + 1, true);
        if self.depth > DEEPEST {
            self.faults.error("limit-exceeded", name, || format!("elements nest more than {DEEPEST} levels deep"));
            return Markup::Stop;
        }
        Markup::Start(StartTag { name: split_prefix(name).1, attributes })
    }

    fn fail(&mut self, error: &XmlError) -> Markup<'a> {
        let rest = self.source.get(self.reader.error_position() as usize..).unwrap_or(&self.source[..0]);
        let at = first_character(rest);
        let is_cut = matches!(error, XmlError::Syntax(cause) if *cause != SyntaxError::InvalidBangMarkup);
        // The error may quote names of any length.
        let cause: String = error.to_string().chars().filter(|character| !character.is_control()).take(200).collect();
        self.faults.error(if is_cut { "truncated" } else { SYNTAX }, at, || format!("{cause}; nothing more is read"));
        Markup::Stop
    }
}

/// The prefix, which may be empty, and the local name.
pub(super) fn split_prefix(name: &str) -> (&str, &str) {
    name.bytes().position(|byte| byte == b':').map_or(("", name), |colon| (&name[..colon], &name[colon + 1..]))
}
