//! Text for people. It has colour only on a terminal, and no text from a file can act as a terminal command.

use anstream::AutoStream;
use anstyle::{AnsiColor, Style};
use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use unicode_width::UnicodeWidthStr;

pub(crate) const BOLD: Style = Style::new().bold();
pub(crate) const DIM: Style = Style::new().dimmed();
pub(crate) const TYPE: Style = AnsiColor::Cyan.on_default();
pub(crate) const GOOD: Style = AnsiColor::Green.on_default().bold();
pub(crate) const WARNING: Style = AnsiColor::Yellow.on_default().bold();
pub(crate) const ERROR: Style = AnsiColor::Red.on_default().bold();

/// Standard output for text. Styles are dropped in a pipe and under `NO_COLOR`.
pub(crate) fn text_out() -> impl Write {
    BufWriter::with_capacity(1 << 16, crate::progress::Results::new(AutoStream::auto(io::stdout())))
}

/// Control characters, and those that reorder text, are shown as escapes.
pub(crate) fn safe(text: &str) -> Cow<'_, str> {
    let acts = |character: char| {
        character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
    };
    if !text.contains(acts) {
        return text.into();
    }
    text.chars()
        .map(|character| if acts(character) { character.escape_default().to_string() } else { character.to_string() })
        .collect()
}

/// Like [`safe`], and cut short after `longest` characters.
pub(crate) fn brief(text: &str, longest: usize) -> String {
    match text.char_indices().nth(longest) {
        Some((cut, _)) => format!("{}…", safe(&text[..cut])),
        None => safe(text).into_owned(),
    }
}

/// `text` and the spaces that fill `width` columns.
pub(crate) fn padded(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

/// `1,234,567`
pub(crate) fn grouped(number: impl Display) -> String {
    let digits = number.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}

/// `1 wall`, `1,200 walls`
pub(crate) fn counted(count: impl Display, noun: &str) -> String {
    let count = grouped(count);
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// Labels and their values, in two columns. The values must be [`safe`] already.
pub(crate) fn write_fields(out: &mut impl Write, indent: &str, fields: &[(impl AsRef<str>, String)]) -> io::Result<()> {
    let labels: Vec<_> = fields.iter().map(|(label, _)| brief(label.as_ref(), 60)).collect();
    let width = labels.iter().map(|label| label.width()).max().unwrap_or(0);
    labels.iter().zip(fields).try_for_each(|(label, (_, value))| match value.is_empty() {
        true => writeln!(out, "{indent}{DIM}{label}{DIM:#}"),
        false => writeln!(out, "{indent}{DIM}{}{DIM:#}  {value}", padded(label, width)),
    })
}

/// `IfcWall #49 South wall`
pub(crate) fn title(view: stepfile_ifc::View<'_>) -> String {
    let name = view.label("Name").filter(|name| !name.is_empty());
    let name = name.map(|name| format!(" {BOLD}{}{BOLD:#}", brief(&name, 100))).unwrap_or_default();
    format!("{TYPE}{}{TYPE:#} {DIM}{}{DIM:#}{name}", view.type_name(), view.id())
}
