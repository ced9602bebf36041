//! Turns batches of instances into JSON by copying their text, rather than by decoding and serializing it.
//!
//! Most values have the same characters in both formats, so `(#12,1.50,'a')` becomes `[{"ref":12},1.5,"a"]` by
//! copying `12`, `1.5` and `a`. A value of any other form is decoded and given to the [`Serializer`], which defines
//! the output. A comma is written after every value, and the last one of a list is taken back.

use super::decimal::{Decimal, plain_decimal, plain_id};
use super::runs::{name_length, plain_string_length};
use super::serialize::Serializer;
use super::write_instance;
use crate::stream::{Batch, Entry, Job};
use crate::syntax::Nesting;
use crate::syntax::skip::{blanks, into_parentheses};
use crate::value::{Extent, walk};

/// The text from the start of a token on. A longer token is decoded.
type Window = [u8; Batch::PADDING];

/// Enough space for the JSON of any token that fits a window.
type Room = [u8; 2 * Batch::PADDING];

/// A batch and its JSON. It is used again for later batches, since fresh memory is slow.
#[derive(Default)]
pub(super) struct Conversion {
    pub(super) batch: Batch,
    /// Whether the JSON is for JSON Lines, and not for the document.
    pub(super) lines: bool,
    /// The JSON, and then spare bytes. A copy of a fixed size is faster than an exact one, and may run on into those.
    bytes: Vec<u8>,
    length: usize,
}

impl Conversion {
    pub(super) fn json(&self) -> &[u8] {
        &self.bytes[..self.length]
    }
}

impl Job for Conversion {
    fn run(&mut self) {
        let (mut out, mut decoded) = (Output { bytes: std::mem::take(&mut self.bytes), length: 0 }, Vec::new());
        let mut keyword = String::new();
        for entry in self.batch.entries() {
            if !self.lines {
                out.push(b",\n");
            }
            let start = out.length;
            if copy_instance(&mut out, &self.batch, entry, &mut decoded).is_none() {
                decoded.clear();
                write_instance(&mut decoded, &self.batch.instance(entry, &mut keyword));
                out.length = start;
                out.push(&decoded);
            }
            if self.lines {
                out.push(b"\n");
            }
        }
        (self.bytes, self.length) = (out.bytes, out.length);
    }
}

struct Output {
    bytes: Vec<u8>,
    length: usize,
}

impl Output {
    /// The next `size` bytes, which count as written only once `length` is raised.
    #[inline(always)]
    fn spare(&mut self, size: usize) -> &mut [u8] {
        let end = self.length + size;
        if end > self.bytes.len() {
            self.bytes = grown(std::mem::take(&mut self.bytes), end);
        }
        &mut self.bytes[self.length..end]
    }

    #[inline(always)]
    fn room(&mut self) -> Option<&mut Room> {
        self.spare(size_of::<Room>()).first_chunk_mut()
    }

    #[inline(always)]
    fn push(&mut self, text: &[u8]) {
        self.spare(text.len()).copy_from_slice(text);
        self.length += text.len();
    }
}

#[cold]
fn grown(mut bytes: Vec<u8>, needed: usize) -> Vec<u8> {
    let length = needed + (32 << 10);
    bytes.reserve_exact(length - bytes.len());
    bytes.resize(length, 0);
    bytes
}

/// Writes `text` at `at`, and gives its end.
#[inline(always)]
fn put(room: &mut Room, at: usize, text: &[u8]) -> usize {
    room[at..at + text.len()].copy_from_slice(text);
    at + text.len()
}

/// Gives `None` for a complex instance or an unusual head, and may then have written part of it.
#[inline(always)]
fn copy_instance(out: &mut Output, batch: &Batch, entry: &Entry, decoded: &mut Vec<u8>) -> Option<()> {
    let (head, (text, length)): (&Window, _) = (batch.text(entry).first_chunk()?, batch.keyword(entry)?);
    let (_, digits) = plain_id(&head[1..]).filter(|&(number, _)| number == entry.id.get())?;
    let keyword: &Window = text.first_chunk().filter(|_| length < size_of::<Window>())?;
    let room = out.room()?;
    let at = put(room, 0, b"{\"id\":");
    put(room, at, &head[1..33]);
    let at = put(room, at + digits, b",\"type\":\"");
    // A keyword has no character that needs an escape.
    put(room, at, keyword);
    if !entry.is_normal {
        room[at..at + size_of::<Window>()].make_ascii_uppercase();
    }
    out.length += put(room, at + length, b"\",\"args\":[");

    let mut rest = if keyword[length] == b'(' { &text[length + 1..] } else { into_parentheses(text) };
    let (mut open, mut after_value) = (Nesting::default(), false);
    loop {
        let window: &Window = rest.first_chunk()?;
        if window[0] == b')' {
            out.length -= usize::from(after_value);
            if open.depth == 0 {
                out.push(b"]}");
                return Some(());
            }
            out.push(&[if open.in_typed() { b'}' } else { b']' }, b',']);
            (open.depth, after_value) = (open.depth - 1, true);
            rest = &rest[1 + usize::from(window[1] == b',')..];
        } else if let Some((read, written)) = copy_token(window, out.room()?, &mut open, &mut after_value) {
            rest = &rest[read..];
            out.length += written;
        } else if blanks(rest).len() < rest.len() {
            rest = blanks(rest);
        } else {
            decoded.clear();
            rest = walk(rest, batch.charset(), Extent::OneValue, &mut Serializer::new(decoded));
            decoded.push(b',');
            out.push(decoded);
            after_value = true;
        }
    }
}

/// Gives how many bytes were read and how many were written, or `None` if the token has to be decoded.
#[inline(always)]
fn copy_token(window: &Window, room: &mut Room, open: &mut Nesting, after_value: &mut bool) -> Option<(usize, usize)> {
    let (read, written) = match window[0] {
        b'#' => {
            let (_, digits) = plain_id(&window[1..])?;
            let at = put(room, 0, b"{\"ref\":");
            put(room, at, &window[1..33]);
            (1 + digits, put(room, at + digits, b"},"))
        }
        b'0'..=b'9' | b'-' => {
            let Decimal { length, kept } = plain_decimal(window)?;
            put(room, 0, &window[..32]);
            // JSON needs a digit after the point.
            room[kept] = b'0';
            (length, put(room, kept + usize::from(window[kept - 1] == b'.'), b","))
        }
        b'$' => (1, put(room, 0, b"null,")),
        b'(' => {
            open.push(false);
            *after_value = false;
            return Some((1, put(room, 0, b"[")));
        }
        b'\'' => {
            let end = 1 + plain_string_length(&window[1..], b'\'')?;
            put(room, 0, window);
            room[0] = b'"';
            (end + 1, put(room, end, b"\","))
        }
        b'.' => {
            let length = name_length(&window[1..], b'.')?;
            let at = put(room, 0, b"{\"enum\":\"");
            put(room, at, &window[1..]);
            (length + 2, put(room, at + length, b"\"},"))
        }
        b',' | b' ' => return Some((1, 0)),
        _ => {
            // `NAN(` may also start a real, as in `NAN(IND)`.
            let length = name_length(window, b'(').filter(|_| !window.starts_with(b"NAN("))?;
            let at = put(room, 0, b"{\"type\":\"");
            put(room, at, window);
            open.push(true);
            *after_value = false;
            return Some((length + 1, put(room, at + length, b"\",\"value\":")));
        }
    };
    // After anything but these two delimiters, the token might go on.
    let delimiter = *window.get(read)?;
    *after_value = true;
    matches!(delimiter, b',' | b')').then_some((read + usize::from(delimiter == b','), written))
}
