//! Compares a cell with a number.
//!
//! A workbook keeps 15 digits of 12.345678901234567. CSV from Excel keeps only the 12.3456789 that the cell showed, and
//! that is no change either. If the column was formatted, it may keep just 12.35, and nobody can tell that from an edit.
//! So 12.35 is refused, unless another cell shows that the column had room for more digits.

use super::cell::{Comparison, Judged, Verdict, describe};
use crate::table::Content;
use crate::text::number::{self, Written, is_rounded_at, is_same, last_place_shown, rounded};
use crate::text::{mark, quoted};
use crate::unit::Conversion;
use stepfile_ifc::Value;

impl Comparison<'_, '_> {
    pub(super) fn number(&self, old: Option<&Value<'_>>, content: &Content) -> Judged {
        let not_a_number = || format!("{} is not a number", describe(content));
        let cell = match content {
            Content::Number(number) => return self.exact(old, *number, None, ""),
            Content::Text(cell) => number::narrowed(cell),
            _ => return Err(not_a_number()),
        };
        let mut written = number::parse(mark::content(&cell)).ok_or_else(not_a_number)?;
        if written.suffix == "%" && self.field.type_name().is_some_and(is_ratio) {
            let (value, last_place) = (rounded(written.value / 100.0, 15), written.last_place - 2);
            written = Written { value, last_place, integer: None, suffix: "", ..written };
        }
        let shown = match self.conversion(written.suffix) {
            Ok(conversion) => old.and_then(Value::as_real).map(|old| conversion.to_table(old)),
            Err(_) if written.suffix.is_empty() => old.and_then(Value::as_real).filter(|_| self.unit.is_none()),
            Err(reason) => return Err(format!("{}, and {reason}", not_a_number())),
        };
        let is_shown = |number: f64| shown.is_some_and(|shown| is_same(shown, number));
        if written.is_ambiguous && written.decimal_mark != self.dialect.decimal_mark {
            if is_shown(written.value) || is_shown(written.value * 1000.0) {
                return Ok(Verdict::default());
            }
            let (small, large) = (number::unambiguous(written.value), rounded(written.value * 1000.0, 15));
            return Err(format!("{} is ambiguous; write {large} or {small}", describe(content)));
        }
        // A spreadsheet leaves a list as it is, and so it does a number with a mark or a unit.
        let is_text = self.field.items.len() > 1 || !written.suffix.is_empty() || mark::unmarked(cell.trim()).is_some();
        let is_certain = is_text || !self.dialect.is_csv;
        match shown.filter(|_| !is_certain && !is_shown(written.value)) {
            Some(shown) if self.is_as_shown(shown, written, content)? => Ok(Verdict::default()),
            _ => self.exact(old, written.value, written.integer, written.suffix),
        }
    }

    /// Whether a number in CSV is the old one, rounded as a spreadsheet shows it by default. It is refused if a
    /// spreadsheet may have made it of the old one in some other way.
    fn is_as_shown(&self, old: f64, new: Written<'_>, content: &Content) -> Result<bool, String> {
        let is_rounded = is_rounded_at(old, new.value, new.last_place);
        // Excel writes a number with fewer digits, where those that it leaves out are zeros.
        if is_rounded && is_rounded_at(old, new.value, last_place_shown(old, new.has_exponent)) {
            return Ok(true);
        }
        let has_lost_mark = old.abs() >= 1.0 && new.integer.is_some_and(|new| new % 10 != 0);
        let how = if is_rounded && new.last_place <= self.filled.finest_place {
            "rounded for display"
        } else if has_lost_mark && is_same(old * 1000.0, new.value) {
            "with its decimal mark read as a thousands separator"
        } else if new.is_ambiguous && is_same(old, new.value * 1000.0) {
            "with a thousands separator"
        } else {
            return Ok(false);
        };
        let (old, advice) = (number::shortest(old), "restore it, or put an apostrophe before the new number");
        Err(format!("{} may be the old value {old} {how}; {advice}", describe(content)))
    }

    /// The conversion between the model's unit and the one after the number, or else the one in the heading.
    fn conversion(&self, suffix: &str) -> Result<Conversion, String> {
        let named = if suffix.is_empty() { self.filled.column.unit.as_deref() } else { Some(suffix) };
        let Some(symbol) = named else { return Ok(Conversion::NONE) };
        match &self.unit {
            Some(unit) => unit.conversion(symbol).ok_or_else(|| {
                format!("{} cannot be converted to the value's unit, {}", quoted(symbol), quoted(&unit.symbol))
            }),
            None => Err(format!("the model has no unit for this value, so it cannot be given in {}", quoted(symbol))),
        }
    }

    fn exact(&self, old: Option<&Value<'_>>, number: f64, integer: Option<i64>, suffix: &str) -> Judged {
        let is_old = |conversion: Conversion| match (old, integer) {
            (Some(&Value::Integer(old)), Some(new)) if conversion.is_none() => old == new,
            (Some(&Value::Integer(old)), None)
                if conversion.is_none() && old.unsigned_abs() < number::FIRST_INEXACT =>
            {
                old as f64 == number
            }
            _ => old.and_then(Value::as_real).is_some_and(|old| is_same(conversion.to_table(old), number)),
        };
        // A number without a unit is written as it is, also in a column whose other numbers have one.
        if self.unit.is_none() && is_old(Conversion::NONE) {
            return Ok(Verdict::default());
        }
        let conversion = self.conversion(suffix)?;
        let exact = integer.filter(|_| conversion.is_none());
        Ok(Verdict::changed_if(!is_old(conversion), exact.map_or(conversion.to_model(number).into(), Value::Integer)))
    }
}

fn is_ratio(type_name: &str) -> bool {
    type_name.to_ascii_uppercase().ends_with("RATIOMEASURE")
}
