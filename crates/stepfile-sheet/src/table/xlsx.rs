//! Reads the cells of a workbook.

use super::limits::{Budget, CELL_BYTES, Metered, damaged};
use super::{Cell, Content, Dialect, Position, Sheet, Table};
use crate::text::ITEM_SEPARATOR;
use calamine::{DataRef, Reader, SheetType, Xlsx};
use stepfile_ifc::{Error, Result};

pub(super) fn read(bytes: &[u8]) -> Result<Table> {
    let mut budget = Budget::for_file(bytes);
    budget.charge_parts(bytes)?;
    let mut workbook = Xlsx::new(Metered::new(bytes)).map_err(damaged)?;
    let listed = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<_> = listed.map(|sheet| sheet.name.clone()).collect();
    let sheets = names.into_iter().map(|name| read_sheet(&mut workbook, name, &mut budget));
    Ok(Table { sheets: sheets.collect::<Result<_>>()?, dialect: Dialect::default() })
}

fn position((row, column): (u32, u32)) -> Position {
    Position { row, column }
}

fn read_sheet(workbook: &mut Xlsx<Metered<'_>>, name: String, budget: &mut Budget) -> Result<Sheet> {
    let mut sheet = Sheet { name, ..Sheet::default() };
    let mut reader = workbook.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
        if let Some(content) = content(cell.value, cell.formula.is_some()) {
            // Each item of a list takes as much as a cell.
            let text = content.text().unwrap_or_default();
            budget.charge((CELL_BYTES * text.split(ITEM_SEPARATOR).count() + text.len()) as u64)?;
            sheet.cells.push(Cell { at: position(cell.pos), content });
        }
    }
    drop(reader);
    sheet.cells.sort_by_key(|cell| cell.at);
    if let Some(pair) = sheet.cells.windows(2).find(|pair| pair[0].at == pair[1].at) {
        return Err(Error::refused(format!("{}: the workbook has two values for this cell", pair[0].at)));
    }
    if sheet.key_heading().is_some() {
        let merged = workbook.merge_cells_by_sheet_name(&sheet.name).map_err(damaged)?;
        budget.charge((merged.len() * CELL_BYTES) as u64)?;
        sheet.merged = merged.iter().map(|range| [position(range.start), position(range.end)]).collect();
    }
    Ok(sheet)
}

/// A formula counts as the result that was saved with it.
fn content(value: DataRef<'_>, is_formula: bool) -> Option<Content> {
    let text = |text: &str| (!text.trim().is_empty()).then(|| Content::Text(text.into()));
    Some(match value {
        DataRef::Empty if is_formula => Content::Unreadable(
            "the formula has no saved result; open the workbook in a spreadsheet, and save it again".into(),
        ),
        DataRef::Empty => return None,
        DataRef::String(string) | DataRef::DurationIso(string) => return text(&string),
        DataRef::SharedString(string) => return text(string),
        DataRef::Int(integer) => Content::Number(integer as f64),
        DataRef::Float(number) if number.is_finite() => Content::Number(number),
        DataRef::Float(_) => Content::Unreadable("the number is not finite".into()),
        DataRef::Bool(truth) => Content::Truth(truth),
        DataRef::DateTime(date) if date.is_duration() => {
            Content::Unreadable("the cell is formatted as a duration; format it as a number or as text".into())
        }
        DataRef::DateTime(date) => {
            let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
            Content::Date(format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}").into())
        }
        DataRef::DateTimeIso(date) => Content::Date(date.into()),
        DataRef::Error(error) => Content::Unreadable(format!("the cell holds the error {error}").into()),
    })
}
