//! From the bytes of a file to XML that the parser accepts, and from offsets back to lines and columns.

use crate::limits::{ATTRIBUTES, FILE_BYTES, PREFIXES};
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use foldhash::HashSet;
use std::ops::Range;
use stepfile_ifc::stepfile::Severity;
use stepfile_ifc::{Diagnostic, Error, Result};

/// The encoding that the first bytes show, and the bytes after the byte order mark.
fn evident_encoding(bytes: &[u8]) -> (Option<&'static Encoding>, &[u8]) {
    match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, mark)), _) => (Some(encoding), &bytes[mark..]),
        (None, [1..=255, 0, ..]) => (Some(UTF_16LE), bytes),
        (None, [0, 1..=255, ..]) => (Some(UTF_16BE), bytes),
        _ => (None, bytes),
    }
}

/// The encoding in the XML declaration of a file that is not UTF-16.
fn declared_encoding(bytes: &[u8]) -> Result<&'static Encoding> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(256)]);
    let label = declaration(&start).and_then(|span| start[span].split_once("encoding")?.1.split(['"', '\'']).nth(1));
    let Some(label) = label else { return Ok(UTF_8) };
    match Encoding::for_label_no_replacement(label.as_bytes()) {
        // Programs on Windows often declare UTF-16 and then save the text as UTF-8.
        Some(encoding) if encoding == UTF_16LE || encoding == UTF_16BE => Ok(UTF_8),
        Some(encoding) => Ok(encoding),
        None => Err(Lines::new("").error(0..0, "ids-syntax", format!("the encoding `{label}` is not known"))),
    }
}

pub(crate) fn decode(bytes: &[u8]) -> Result<String> {
    if bytes.len() > FILE_BYTES {
        let message = format!("the IDS file is larger than the limit of {} MiB", FILE_BYTES >> 20);
        return Err(Lines::new("").error(0..0, "limit-exceeded", message));
    }
    let (evident, bytes) = evident_encoding(bytes);
    let encoding = evident.map_or_else(|| declared_encoding(bytes), Ok)?;
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len()).expect("the size is within the limit");
    let mut text = String::with_capacity(room);
    match decoder.decode_to_string_without_replacement(bytes, &mut text, true).0 {
        DecoderResult::InputEmpty => Ok(text),
        _ => {
            let message = format!("the text is not {}; save it as UTF-8, or declare its encoding", encoding.name());
            Err(Lines::new(&text).error(text.len()..text.len(), "ids-syntax", message))
        }
    }
}

/// Where `<?xml ... ?>` is, if only white space comes before it.
pub(super) fn declaration(text: &str) -> Option<Range<usize>> {
    let rest = text.trim_start();
    let start = text.len() - rest.len();
    rest.strip_prefix("<?xml").filter(|after| after.starts_with(char::is_whitespace))?;
    Some(start..start + rest.find("?>")? + 2)
}

/// Where the name of the root element is.
pub(super) fn root_name(text: &str) -> Option<Range<usize>> {
    let mut rest = text.trim_start().strip_prefix('<')?;
    while rest.starts_with(['?', '!']) {
        rest = if rest.starts_with("!--") { rest.split_once("-->")?.1 } else { rest };
        rest = rest.split_once('<')?.1;
    }
    let start = text.len() - rest.len();
    Some(start..start + rest.find([' ', '\t', '\r', '\n', '/', '>']).unwrap_or(rest.len()))
}

pub(crate) fn has_ids_root(start: &[u8]) -> bool {
    let (encoding, bytes) = evident_encoding(start);
    let text = encoding.unwrap_or(UTF_8).decode_without_bom_handling(bytes).0;
    root_name(&text).is_some_and(|name| text[name].rsplit(':').next() == Some("ids"))
}

/// Refuses, before it is parsed, XML on which the parser would take quadratic time.
pub(super) fn check_limits(lines: &Lines<'_>) -> Result<()> {
    let (mut prefixes, mut offset) = (HashSet::default(), 0);
    // An attribute's value cannot hold a `<`, so each piece has all the attributes of one element.
    for piece in lines.text.split('<') {
        let before_signs = || piece.split('=').rev().skip(1);
        let names = before_signs().filter_map(|before| before.split_whitespace().next_back());
        prefixes.extend(names.filter(|name| name.contains("xmlns:")));
        let exceeded = if before_signs().count() > ATTRIBUTES {
            format!("an element has more than the limit of {ATTRIBUTES} attributes")
        } else if prefixes.len() > PREFIXES {
            format!("the file has more than the limit of {PREFIXES} namespace prefixes")
        } else {
            offset += piece.len() + 1;
            continue;
        };
        return Err(lines.error(offset..offset, "limit-exceeded", exceeded));
    }
    Ok(())
}

/// A text with the offset at which each of its lines starts.
pub(super) struct Lines<'t> {
    pub(super) text: &'t str,
    starts: Vec<usize>,
}

impl<'t> Lines<'t> {
    pub(super) fn new(text: &'t str) -> Self {
        let ends = text.match_indices(['\n', '\r']).filter(|&(at, _)| !text[at..].starts_with("\r\n"));
        Self { text, starts: [0].into_iter().chain(ends.map(|(at, _)| at + 1)).collect() }
    }

    pub(super) fn line_of(&self, offset: usize) -> u64 {
        self.starts.partition_point(|&start| start <= offset) as u64
    }

    pub(super) fn locate(&self, diagnostic: Diagnostic, span: Range<usize>) -> Diagnostic {
        let line = self.line_of(span.start);
        let start = self.starts[line as usize - 1];
        let before = self.text[start..].char_indices().take_while(|(at, _)| start + at < span.start).count();
        diagnostic.with_span(span.start as u64..span.end as u64).with_position(line, before as u64 + 1)
    }

    pub(super) fn error(&self, span: Range<usize>, code: &'static str, message: impl Into<String>) -> Error {
        self.locate(Diagnostic::new(Severity::Error, code, message), span).into()
    }
}
