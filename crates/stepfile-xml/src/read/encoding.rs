//! From the bytes of a file to UTF-8.

use super::faults::{SYNTAX, excerpt};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use std::borrow::Cow;
use stepfile_ifc::stepfile::Severity;
use stepfile_ifc::{Diagnostic, Diagnostics};

pub(super) const BYTE_ORDER_MARK: &str = "\u{FEFF}";

/// The label in `<?xml version="1.0" encoding="..."?>`.
fn declared_label(bytes: &[u8]) -> Option<String> {
    let bytes = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(256)]);
    let (declaration, _) = start.split_once("?>")?;
    Some(declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?.to_owned())
}

/// A byte order mark counts first, then the encoding that the user named, and then the declaration.
pub(super) fn decode<'a>(bytes: &'a [u8], named: Option<&str>, found: &mut Diagnostics) -> Cow<'a, str> {
    let has_mark = bytes.starts_with(BYTE_ORDER_MARK.as_bytes());
    let label = named.map(str::to_owned).or_else(|| declared_label(bytes)).filter(|_| !has_mark);
    let encoding = label.map_or(UTF_8, |label| {
        let known = Encoding::for_label_no_replacement(label.as_bytes());
        if known.is_none() && !bytes.is_ascii() {
            let message = format!("the encoding `{}` is not known; name another one", excerpt(&label));
            found.push(Diagnostic::new(Severity::Error, SYNTAX, message));
        }
        // Programs on Windows often declare UTF-16 and then save the text as UTF-8.
        known.map_or(UTF_8, Encoding::output_encoding)
    });
    if encoding == UTF_8 && named.is_none() {
        return str::from_utf8(bytes).map_or_else(|_| guess(bytes, found).into(), Cow::Borrowed);
    }
    let (text, has_errors) = encoding.decode_without_bom_handling(bytes);
    if has_errors {
        let start = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0) as u64;
        let message = format!("these bytes are not {}; name the right encoding", encoding.name());
        found.push(Diagnostic::new(Severity::Error, SYNTAX, message).with_span(start..start + 3));
    }
    text
}

/// Keeps what is UTF-8, and reads the other bytes as Windows-1252.
fn guess(bytes: &[u8], found: &mut Diagnostics) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        let start = text.len() as u64;
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
        if !chunk.invalid().is_empty() {
            found.report(Severity::Warning, "encoding-guessed", None, |new| {
                let message =
                    "these bytes are not UTF-8, and are read as Windows-1252; if that is wrong, name the encoding";
                new(message.into()).with_span(start..text.len() as u64)
            });
        }
    }
    text
}
