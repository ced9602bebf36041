//! The units of the coordinate reference systems in the EPSG dataset.

use std::sync::OnceLock;

/// The unit of a system's horizontal axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum HorizontalUnit {
    Metres(f64),
    /// A geographic, geocentric or vertical system, which has no eastings and northings.
    NotProjected,
}

/// Consecutive codes with the same unit.
struct Codes {
    first: u32,
    last: u32,
    unit: HorizontalUnit,
}

/// `None` if the dataset has no such code.
pub(super) fn horizontal_unit(code: u32) -> Option<HorizontalUnit> {
    static TABLE: OnceLock<Vec<Codes>> = OnceLock::new();
    let table = TABLE.get_or_init(|| parse(include_str!("epsg-units.table")).expect("the built-in table is tested"));
    let codes = table.get(table.partition_point(|codes| codes.last < code))?;
    (codes.first <= code).then_some(codes.unit)
}

fn parse(text: &str) -> Result<Vec<Codes>, Box<dyn std::error::Error>> {
    let mut table = Vec::new();
    for line in text.lines().filter(|line| !line.starts_with('#')) {
        let (unit, ranges) = line.split_once(' ').ok_or("a line has no codes")?;
        let unit = if unit == "none" { HorizontalUnit::NotProjected } else { HorizontalUnit::Metres(unit.parse()?) };
        for range in ranges.split(' ') {
            let (first, last) = range.split_once('-').unwrap_or((range, range));
            table.push(Codes { first: first.parse()?, last: last.parse()?, unit });
        }
    }
    table.sort_unstable_by_key(|codes| codes.first);
    Ok(table)
}
