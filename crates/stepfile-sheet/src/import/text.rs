//! Compares a cell with a text, and tells an edit from the damage that a spreadsheet does by itself.

use super::cell::{Comparison, Judged, Verdict, describe};
use crate::field::Shown;
use crate::table::Content;
use crate::text::codepage::{self, Loss};
use crate::text::{CUT, is_escaped, mark, normalized, number, quoted, shown, spreadsheet_truth};
use unicode_normalization::UnicodeNormalization;

/// Whether a text starts like `2024-01-31`.
fn starts_with_iso_date(text: &str) -> bool {
    let fits = |(byte, pattern): (u8, u8)| if pattern == b'-' { byte == b'-' } else { byte.is_ascii_digit() };
    text.len() >= 10 && text.bytes().zip(*b"0000-00-00").all(fits)
}

/// The numbers in a text, without their leading zeros.
fn digit_groups(text: &str) -> Vec<&str> {
    let groups = text.split(|next: char| !next.is_ascii_digit()).filter(|group| !group.is_empty());
    groups.map(|group| group.trim_start_matches('0')).collect()
}

/// Whether `new` is what a spreadsheet makes of `old` when it takes that for a number, a boolean or a date.
fn is_conversion(old: &str, new: &str) -> bool {
    if let Some(old_truth) = spreadsheet_truth(old) {
        return spreadsheet_truth(new) == Some(old_truth);
    }
    if let (Some(before), Some(after)) = (number::parse_whole_text(old), number::parse_whole_text(new)) {
        // A spreadsheet drops zeros and rounds long numbers. It never adds a leading zero.
        let is_padded = matches!(new.as_bytes(), [b'0', b'0'..=b'9', ..]);
        let is_rounded = new.contains('E') && number::is_rounded_at(before.value, after.value, after.last_place);
        return !is_padded && (is_rounded || number::is_same(before.value, after.value));
    }
    if !starts_with_iso_date(old) || starts_with_iso_date(new) || !mark::looks_numeric(new) {
        return false;
    }
    // The month may have become a word, and the year may have lost its century.
    let (before, after) = (digit_groups(old), digit_groups(new));
    after.contains(&before[2]) && (after.contains(&before[0]) || after.contains(&old[2..4].trim_start_matches('0')))
}

/// What is left of a text without the letter case and the punctuation that AutoCorrect changes.
fn gist(text: &str) -> String {
    let plain = text.trim_end_matches('.').nfkc().map(|next| match next {
        '‘' | '’' | '‚' => '\'',
        '“' | '”' | '„' => '"',
        '–' | '—' => '-',
        other => other,
    });
    plain.flat_map(char::to_lowercase).collect()
}

impl Comparison<'_, '_> {
    /// A verdict of no change, if `cell` is the text that was `written`, or what saving the table has made of it.
    pub(super) fn if_untouched(&self, written: &str, cell: &str) -> Option<Verdict> {
        let content = mark::content(cell);
        if content == written && cell.trim() != mark::UNSET || cell == written && !mark::needs_mark_in_xlsx(cell) {
            return Some(Verdict::default());
        }
        let (written, readings) = (normalized(written), [normalized(content), normalized(cell)]);
        if cell.trim() == mark::UNSET {
            None
        } else if readings.iter().any(|reading| *reading == written || codepage::is_garbled(&written, reading)) {
            Some(Verdict::default())
        } else if self.dialect.may_be_narrow {
            // The lost characters may have been all that made the apostrophe a mark.
            let without_mark = readings[1].strip_prefix('\'').filter(|_| mark::needs_mark_in_csv(&written));
            let mut readings = readings.iter().map(|reading| &**reading).chain(without_mark);
            let is_certain = readings.find_map(|reading| codepage::loss(&written, reading))? == Loss::Certain;
            let doubt = format!("{} is taken for {}, which the table's encoding lacks", quoted(cell), quoted(&written));
            Some(Verdict { value: None, doubt: (!is_certain).then_some(doubt) })
        } else {
            None
        }
    }

    pub(super) fn text(&self, old: Option<&str>, content: &Content) -> Judged {
        let written = shown(old.unwrap_or_default());
        let (new, is_marked) = match content {
            Content::Text(cell) => {
                if let Some(verdict) = old.and_then(|_| self.if_untouched(&written, cell)) {
                    return Ok(verdict);
                }
                // Blanks around a text are usually a slip, unless the old text had them too.
                let marked = mark::unmarked(cell.trim_start());
                let new = marked.unwrap_or(if written.trim() == written { cell.trim() } else { cell });
                (normalized(new).into_owned(), marked.is_some())
            }
            other => (self.text_of(other, &written)?, false),
        };
        if old == Some(&new) {
            return Ok(Verdict::default());
        }
        // Text in a workbook is known to be text, so there a spreadsheet cannot have converted it.
        if !is_marked && (self.dialect.is_csv || content.text().is_none()) && is_conversion(&written, &new) {
            let (content, written) = (describe(content), quoted(&written));
            let advice = "restore it, or put an apostrophe before the new text";
            return Err(format!("{content} seems to be what a spreadsheet has made of the text {written}; {advice}"));
        }
        self.check_complete(old.unwrap_or_default(), &written, &new)?;
        let doubt = if self.dialect.may_be_narrow && new.matches('?').count() > written.matches('?').count() {
            Some(format!("a `?` in {} may stand for a character that the table's encoding lacks", quoted(&new)))
        } else {
            let reason = "only in letter case, punctuation or the kind of blank, as after AutoCorrect";
            (old.is_some() && gist(&new) == gist(&written))
                .then(|| format!("{} differs from {} {reason}", quoted(&new), quoted(&written)))
        };
        Ok(Verdict { value: Some(new.into()), doubt })
    }

    fn is_of_type(&self, name: &str) -> bool {
        self.field.type_name().is_some_and(|own| own.eq_ignore_ascii_case(name))
    }

    /// The text for a cell of a workbook that holds something else, where it is certain what was typed.
    fn text_of(&self, content: &Content, written: &str) -> Result<String, String> {
        let text = match content {
            Content::Truth(truth) => Some(Shown::Truth(*truth).into_text().into_owned()),
            // `1.10` and `1.1` are the same number, and so are `1,1` and `1.1`.
            Content::Number(number) => Some(number.to_string())
                .filter(|text| text == written || number.fract() == 0.0 && number.abs() < number::FIRST_INEXACT as f64),
            Content::Date(moment) => {
                let (day, time) = moment.split_once('T').unwrap_or((moment, "00:00:00"));
                let is_day = time == "00:00:00" && (self.is_of_type("IfcDate") || written == day);
                let is_moment = self.is_of_type("IfcDateTime") || written == &**moment;
                let forms = [(is_day, day.to_owned()), (is_moment, format!("{day}T{time}"))];
                let forms = forms.into_iter().chain([(self.is_of_type("IfcTime"), time.to_owned())]);
                forms.filter(|(fits, _)| *fits).map(|(_, text)| text).next()
            }
            Content::Text(_) | Content::Unreadable(_) => None,
        };
        let advice = "format the cell as text, and type it again";
        text.ok_or_else(|| format!("the value is text, but the cell holds {}; {advice}", describe(content)))
    }

    /// Refuses a new text that was edited from an incomplete form of the old one, or that cannot be understood.
    fn check_complete(&self, old: &str, written: &str, new: &str) -> Result<(), String> {
        let had_lacking = written.contains(codepage::lacks) && !new.contains(codepage::lacks);
        let has_lost = had_lacking && (new.contains('?') || !new.is_ascii());
        let is_misdecoded =
            || codepage::seems_misdecoded(new) || codepage::ascii_outline(written) == codepage::ascii_outline(new);
        let is_dated = self.is_of_type("IfcDate") || self.is_of_type("IfcDateTime");
        Err(if new.contains(CUT.trim_start()) || old.contains(is_escaped) && new.contains("\\u{") {
            "the table could not show the whole text, so it cannot be edited there; replace all of it".into()
        } else if self.dialect.may_be_narrow && (has_lost || self.dialect.is_guessed && is_misdecoded()) {
            let advice = "save the table as xlsx or in UTF-8, or name its encoding";
            format!("{} seems to have lost characters, or to be in another encoding; {advice}", quoted(new))
        } else if is_dated && !starts_with_iso_date(new) {
            format!("{} is not a date in the form 2024-01-31", quoted(new))
        } else {
            return Ok(());
        })
    }
}
