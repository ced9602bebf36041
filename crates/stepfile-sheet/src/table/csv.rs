//! Reads CSV as spreadsheets save it.
//!
//! The `csv` crate does not suit this job. It accepts a quote that is never closed, which swallows the following rows
//! without a word, and it skips empty lines, so that its rows are not those that the user sees.

use super::{Cell, Content, Dialect, Position, Sheet, Table, is_key_heading};
use crate::text::number;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;
use stepfile_ifc::{Error, Result};

const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];

pub(super) fn read(bytes: &[u8], label: Option<&str>) -> Result<Table> {
    let (text, may_be_narrow) = decode(bytes, label)?;
    let separator = separator(&text);
    let sheet = split(&text, separator)?;
    let dialect = Dialect {
        is_csv: true,
        may_be_narrow,
        is_guessed: label.is_none(),
        decimal_mark: decimal_mark(&sheet, separator),
    };
    Ok(Table { sheets: vec![sheet], dialect })
}

/// The text, and whether it may have been saved in Windows-1252. That holds for plain ASCII too, since that is what
/// remains when all other characters have become question marks.
fn decode<'b>(bytes: &'b [u8], label: Option<&str>) -> Result<(Cow<'b, str>, bool)> {
    let unknown = |label: &str| Error::refused(format!("there is no encoding `{}`", label.escape_debug()));
    let named = label.map(|label| Encoding::for_label(label.as_bytes()).ok_or_else(|| unknown(label))).transpose()?;
    let (encoding, start) = match (Encoding::for_bom(bytes), named, bytes) {
        (Some(marked), ..) => marked,
        (None, Some(named), _) => (named, 0),
        (None, None, [1..=255, 0, ..]) => (UTF_16LE, 0),
        (None, None, [0, 1..=255, ..]) => (UTF_16BE, 0),
        _ if bytes.is_ascii() || str::from_utf8(bytes).is_err() => (WINDOWS_1252, 0),
        _ => (UTF_8, 0),
    };
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[start..]);
    let text = text.ok_or_else(|| Error::refused(format!("the table is not valid {}", encoding.name())))?;
    Ok((text, encoding.output_encoding() != UTF_8))
}

/// The separator that stands beside the heading `GlobalId`. Counting separators would be misled by a title, and by
/// decimal commas.
fn separator(text: &str) -> char {
    let beside_heading = |line: &str| {
        let has_heading = |&separator: &char| {
            line.contains(separator)
                && line.split(separator).any(|field| is_key_heading(field.trim().trim_matches('"')))
        };
        SEPARATORS.into_iter().find(has_heading)
    };
    text.split(['\r', '\n']).find_map(beside_heading).unwrap_or(',')
}

fn split(mut text: &str, separator: char) -> Result<Sheet> {
    let (mut sheet, mut at, mut is_header) = (Sheet::default(), Position { row: 0, column: 0 }, false);
    loop {
        let complaint = "the quote that opens this cell is not closed at its end; double each quote within a cell";
        let (field, rest) = field(text, separator).ok_or_else(|| Error::refused(format!("{at}: {complaint}")))?;
        is_header |= sheet.width.is_none() && is_key_heading(&field);
        if !field.trim().is_empty() {
            sheet.cells.push(Cell { at, content: Content::Text(field.into()) });
        }
        let too_large = || Error::refused("the table has more than four billion rows or columns");
        at.column = at.column.checked_add(1).ok_or_else(too_large)?;
        if let Some(rest) = rest.strip_prefix(separator) {
            text = rest;
            continue;
        }
        if std::mem::take(&mut is_header) {
            sheet.width = Some(at.column);
        }
        let Some(rest) = rest.strip_prefix("\r\n").or(rest.strip_prefix(['\r', '\n'])) else { return Ok(sheet) };
        (text, at) = (rest, Position { row: at.row.checked_add(1).ok_or_else(too_large)?, column: 0 });
    }
}

/// The first field, and the text from its end on. `None` if it opens with a quote and does not end with one.
fn field(text: &str, separator: char) -> Option<(Cow<'_, str>, &str)> {
    let ends = [separator, '\r', '\n'];
    let Some(inside) = text.trim_start_matches(' ').strip_prefix('"') else {
        let (field, rest) = text.split_at(text.find(ends).unwrap_or(text.len()));
        return Some((field.into(), rest));
    };
    let mut end = inside.find('"')?;
    while inside[end + 1..].starts_with('"') {
        end += 2 + inside[end + 2..].find('"')?;
    }
    let rest = inside[end + 1..].trim_start_matches(' ');
    (rest.is_empty() || rest.starts_with(ends)).then(|| (inside[..end].replace("\"\"", "\"").into(), rest))
}

/// The decimal mark of those numbers that show theirs. If there are none, it is the one that goes with the separator.
fn decimal_mark(sheet: &Sheet, separator: char) -> Option<char> {
    let texts = sheet.cells.iter().filter_map(|cell| cell.content.text()).filter(|text| text.contains(['.', ',']));
    let numbers = texts.filter_map(|text| number::parse_whole_text(text.trim()));
    let mut marks = numbers.filter(|number| !number.is_ambiguous).filter_map(|number| number.decimal_mark);
    match (marks.next(), separator) {
        (Some(first), _) => marks.all(|mark| mark == first).then_some(first),
        (None, ',') => Some('.'),
        (None, ';') => Some(','),
        (None, _) => None,
    }
}
