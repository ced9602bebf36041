//! What spreadsheets do to text, numbers and booleans. Nothing here knows the model.

pub(crate) mod codepage;
pub(crate) mod mark;
pub(crate) mod number;

use std::borrow::Cow;
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// The words for true and false that Excel and LibreOffice write in their languages, and then those that people type.
const TRUTHS: [(&str, &str); 31] = [
    ("true", "false"),
    ("wahr", "falsch"),
    ("vrai", "faux"),
    ("verdadero", "falso"),
    ("verdadeiro", "falso"),
    ("vero", "falso"),
    ("cert", "fals"),
    ("waar", "onwaar"),
    ("sant", "falskt"),
    ("sann", "usann"),
    ("sand", "falsk"),
    ("tosi", "epätosi"),
    ("tõene", "väär"),
    ("prawda", "fałsz"),
    ("pravda", "nepravda"),
    ("igaz", "hamis"),
    ("adevărat", "fals"),
    ("doğru", "yanlış"),
    ("doğru", "yanliş"),
    ("истина", "ложь"),
    ("істина", "хибність"),
    ("αληθες", "ψευδες"),
    ("αληθές", "ψευδές"),
    // The words from here on stay text in a spreadsheet.
    ("yes", "no"),
    ("ja", "nein"),
    ("ja", "nee"),
    ("oui", "non"),
    ("sí", "no"),
    ("t", "f"),
    (".t.", ".f."),
    ("1", "0"),
];
const SPREADSHEET_TRUTHS: usize = 23;

/// What stands between the items of a list. A comma would be confused with a decimal comma.
pub(crate) const ITEM_SEPARATOR: char = ';';

/// The most UTF-16 units that a cell holds in Excel, less one for the mark of text.
const LONGEST_CELL: usize = 32_766;

/// A longer text is cut to this many characters, and ends in [`CUT`].
const KEPT_OF_LONG_TEXT: usize = 1_000;
pub(crate) const CUT: &str = " [too long for a cell]";

fn truth_among(words: &[(&str, &str)], text: &str) -> Option<bool> {
    // No word is longer than this, and most cells can then be ruled out without a copy.
    let word = (text.len() <= 20).then(|| text.to_lowercase())?;
    words.iter().find_map(|&(yes, no)| (word == yes || word == no).then(|| word == yes))
}

/// The boolean that a spreadsheet would make of this text.
pub(crate) fn spreadsheet_truth(text: &str) -> Option<bool> {
    truth_among(&TRUTHS[..SPREADSHEET_TRUTHS], text)
}

/// The boolean that this text means where one is expected.
pub(crate) fn truth(text: &str) -> Option<bool> {
    truth_among(&TRUTHS, text)
}

/// Whether a spreadsheet writes this in place of a value: `#DIV/0!`, `#NAME?`, `#N/A`, `Err:502` or `####`.
pub(crate) fn is_error(text: &str) -> bool {
    if let Some(code) = text.strip_prefix("Err:").or(text.strip_prefix("Fehler:")) {
        return code.len() == 3 && code.bytes().all(|byte| byte.is_ascii_digit());
    }
    let Some(name) = text.strip_prefix('#').filter(|name| name.len() > 1) else { return false };
    name.ends_with(['!', '?']) && !name.contains(char::is_lowercase)
        || name.bytes().all(|byte| byte == b'#')
        || ["N/A", "NV", "N/D", "N/B", "I/T", "Н/Д"].contains(&name)
}

/// A text as a cell shows it. Control characters other than tabs and line breaks become escapes, since a spreadsheet
/// would drop them and a terminal would act on them. A text that no cell can hold is cut.
pub(crate) fn shown(text: &str) -> Cow<'_, str> {
    let mut shown = Cow::from(text);
    if text.contains(is_escaped) {
        let escape = |next: char| if is_escaped(next) { next.escape_unicode().to_string() } else { next.into() };
        shown = text.chars().map(escape).collect();
    }
    if shown.len() > LONGEST_CELL && shown.encode_utf16().count() > LONGEST_CELL {
        shown = shown.chars().take(KEPT_OF_LONG_TEXT).chain(CUT.chars()).collect();
    }
    shown
}

pub(crate) fn is_escaped(character: char) -> bool {
    character.is_control() && !matches!(character, '\t' | '\r' | '\n')
}

/// The text with one kind of line break, and with accents joined to their letters.
pub(crate) fn normalized(text: &str) -> Cow<'_, str> {
    let text =
        if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { Cow::from(text) };
    if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect() }
}

/// What is left of a name without its letter case, its blanks and its underscores.
pub(crate) fn folded(name: &str) -> String {
    name.nfkc().filter(|&next| !next.is_whitespace() && next != '_').flat_map(char::to_lowercase).collect()
}

/// The start of a text in backticks, for a message.
pub(crate) fn quoted(text: &str) -> String {
    let (start, dots) = text.char_indices().nth(60).map_or((text, ""), |(cut, _)| (&text[..cut], "…"));
    format!("`{}{dots}`", shown(start).replace(['\t', '\r', '\n'], " "))
}

/// Appends text as one field of comma-separated values, in quotes where it needs them. If a spreadsheet would run it
/// as a formula, an apostrophe is put before it.
///
/// ```
/// let mut out = Vec::new();
/// stepfile_sheet::write_csv_text(&mut out, "=SUM(1,2)");
/// assert_eq!(out, b"\"'=SUM(1,2)\"");
/// ```
pub fn write_csv_text(out: &mut Vec<u8>, text: &str) {
    write_csv_field(out, text, mark::is_formula(text), b",");
}

/// Appends a field, with the mark of text before it if `is_marked`. It gets quotes if it holds one of `separators`.
pub(crate) fn write_csv_field(out: &mut Vec<u8>, text: &str, is_marked: bool, separators: &[u8]) {
    let needs_quotes = text.bytes().any(|byte| matches!(byte, b'"' | b'\r' | b'\n') || separators.contains(&byte));
    out.extend(needs_quotes.then_some(b'"'));
    out.extend(is_marked.then_some(b'\''));
    if needs_quotes {
        out.extend_from_slice(text.replace('"', "\"\"").as_bytes());
        out.push(b'"');
    } else {
        out.extend_from_slice(text.as_bytes());
    }
}
