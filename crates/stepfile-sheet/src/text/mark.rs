//! The apostrophe that marks a cell as text.
//!
//! A CSV file has no types, so a spreadsheet guesses them: `007` becomes 7, `1-2` a date, and `=A` a formula. With an
//! apostrophe in front, each stays as it is, and is saved again with the apostrophe.
//!
//! An apostrophe is a mark only before a text that could need one. So `'007` is read as `007` and `''007` as `'007`,
//! while `'s-Hertogenbosch` is read as it stands.

use super::{is_error, spreadsheet_truth};

/// The cell that unsets a value.
pub(crate) const UNSET: &str = "$";

/// How the names of the months start, in the languages of Western and Central Europe.
const MONTHS: [&str; 56] = [
    "jan", "jän", "ene", "gen", "sty", "led", "feb", "fev", "fév", "lut", "úno", "mar", "mär", "mrz", "mrt", "maa",
    "bře", "apr", "abr", "avr", "kwi", "dub", "may", "mai", "mag", "maj", "mei", "kvě", "jun", "jui", "giu", "cze",
    "jul", "lug", "lip", "čer", "aug", "ago", "aoû", "sie", "srp", "sep", "set", "wrz", "zář", "oct", "okt", "ott",
    "out", "paź", "nov", "lis", "dec", "dez", "déc", "dic",
];

/// The other letters that a spreadsheet accepts within a number, a time or an amount of money.
const NUMERIC_WORDS: [&str; 16] =
    ["e", "t", "z", "a", "p", "am", "pm", "eur", "chf", "kr", "zł", "kč", "gru", "年", "月", "日"];

/// Whether a spreadsheet would run the text as a formula.
pub(crate) fn is_formula(text: &str) -> bool {
    text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@'])
}

/// Whether a spreadsheet in some language might read the text as a number, a date or a time. A needless mark does no
/// harm, so this errs on that side.
pub(crate) fn looks_numeric(text: &str) -> bool {
    let is_numeric_word = |word: &str| {
        let word = word.to_lowercase();
        NUMERIC_WORDS.contains(&&*word) || word.len() <= 12 && MONTHS.iter().any(|month| word.starts_with(month))
    };
    let mut words = text.split(|next: char| !next.is_alphabetic()).filter(|word| !word.is_empty());
    text.contains(char::is_numeric) && !text.starts_with('#') && words.all(is_numeric_word)
}

/// Whether an apostrophe before this text is a mark.
fn takes_mark(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    text.is_empty()
        || text == UNSET
        || text.trim().len() < text.len()
        || is_formula(text)
        || is_error(text)
        || looks_numeric(text)
        || spreadsheet_truth(text).is_some()
}

/// Whether a text needs the mark in a cell that is known to hold text, as in xlsx.
pub(crate) fn needs_mark_in_xlsx(text: &str) -> bool {
    text.trim() == UNSET || is_error(text) || unmarked(text).is_some()
}

/// Whether a text needs the mark in CSV. A whole number of up to 11 digits is saved as it was read, and needs none.
pub(crate) fn needs_mark_in_csv(text: &str) -> bool {
    let is_whole_number = matches!(text.as_bytes(), [b'0'] | [b'1'..=b'9', ..])
        && text.len() <= 11
        && text.bytes().all(|byte| byte.is_ascii_digit());
    !text.is_empty() && !is_whole_number && takes_mark(text)
}

/// The text after the mark, if the cell has one.
pub(crate) fn unmarked(cell: &str) -> Option<&str> {
    cell.strip_prefix('\'').filter(|text| takes_mark(text))
}

/// What a cell says: the text after its mark, or else the text without the blanks around it.
pub(crate) fn content(cell: &str) -> &str {
    unmarked(cell.trim_start()).unwrap_or(cell.trim())
}
