//! What becomes of text in a CSV file that is saved in Windows-1252, as Excel does unless it is told otherwise.
//!
//! A character that the encoding lacks becomes `?`, or a letter that looks like it: `Łódź` may come back as `?ód?` or
//! as `Lódz`. Nobody has edited such a cell, so it must not be taken for a change.

use encoding_rs::WINDOWS_1252;
use std::sync::LazyLock;
use unicode_normalization::UnicodeNormalization;

/// The characters that Windows-1252 has where Latin-1 has control characters.
static EXTRAS: LazyLock<String> =
    LazyLock::new(|| WINDOWS_1252.decode_without_bom_handling(&Vec::from_iter(0x80..0xA0)).0.into_owned());

/// Windows has look-alikes for Latin and Greek letters and for symbols, but not for the other scripts.
fn may_have_look_alike(character: char) -> bool {
    matches!(character, ..'\u{400}' | '\u{1E00}'..'\u{2E80}')
}

/// Whether Windows-1252 lacks the character.
pub(crate) fn lacks(character: char) -> bool {
    character > '\u{FF}' && !EXTRAS.contains(character)
}

/// How a cell can have come from a text by saving alone.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Loss {
    /// Each character that is lacking became `?`, or its letter without the accent.
    Certain,
    /// Some character became another, which a person may also have typed.
    Likely,
}

/// The letter without its accent, if Windows-1252 has that.
fn base_letter(character: char) -> Option<char> {
    let stroked = [('Ł', 'L'), ('ł', 'l'), ('Đ', 'Ð'), ('đ', 'd'), ('ı', 'i')];
    let stroked = stroked.iter().find(|(letter, _)| *letter == character).map(|&(_, base)| base);
    stroked.or_else(|| character.nfd().next()).filter(|&base| !lacks(base))
}

/// `None` unless `cell` is `text` with only those characters replaced that Windows-1252 lacks.
pub(crate) fn loss(text: &str, cell: &str) -> Option<Loss> {
    // A character of two UTF-16 units becomes two question marks in Excel, and one in LibreOffice.
    let is_doubled = cell.chars().count() > text.chars().count();
    let (mut saved, mut loss) = (cell.chars(), Loss::Certain);
    for character in text.chars() {
        let next = saved.next()?;
        if !lacks(character) {
            (next == character).then_some(())?;
        } else if next == '?' && is_doubled && character.len_utf16() == 2 {
            saved.next().filter(|&second| second == '?')?;
        } else if next != '?' && Some(next) != base_letter(character) {
            (next.is_ascii() && may_have_look_alike(character)).then_some(())?;
            loss = Loss::Likely;
        }
    }
    saved.next().is_none().then_some(loss)
}

/// The forms in which a name is likely to come back: with question marks, and with look-alikes where there are any.
pub(crate) fn saved_forms(name: &str) -> [String; 2] {
    let replace = |by: fn(char) -> Option<char>| {
        name.chars().map(|next| if lacks(next) { by(next).unwrap_or('?') } else { next }).collect()
    };
    [replace(|_| None), replace(base_letter)]
}

/// Whether text that was decoded as Windows-1252 seems to be in another encoding. Words in Western languages hardly
/// ever have three accented letters in a row, and Cyrillic, Greek or Chinese text in the wrong encoding has little else.
pub(crate) fn seems_misdecoded(text: &str) -> bool {
    text.split(|next: char| next.is_ascii()).any(|run| run.chars().count() >= 3)
}

/// What all single-byte encodings agree on. `Tür` and the `TŸr` from a Mac's encoding are both `T?r`.
pub(crate) fn ascii_outline(text: &str) -> String {
    text.replace(|next: char| !next.is_ascii(), "?")
}

/// Whether `cell` is what a program shows that reads the UTF-8 of `text` as Windows-1252: `TÃ¼r` for `Tür`.
pub(crate) fn is_garbled(text: &str, cell: &str) -> bool {
    !text.is_ascii() && WINDOWS_1252.decode_without_bom_handling(text.as_bytes()).0 == cell
}
