//! Puts the items of a list in order, and cuts a flattened list of lists into its rows.
//!
//! ifcXML writes `((1,2),(3,4))` as four items. Their rows follow from the first of these that is there: the `pos` of
//! the items, an `arraySize` on the list, a row length that the schema fixes, or another attribute of the instance.

use super::faults::Faults;
use std::ops::Range;

/// One child element of a list, whose Part 21 text is in a buffer.
pub(super) struct Item {
    pub(super) text: Range<usize>,
    pub(super) pos: Option<Pos>,
    /// Whether the text is a whole row of a list of lists.
    pub(super) is_row: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pos {
    row: Option<i64>,
    index: i64,
}

/// One or two integers, as in `pos` and `arraySize`.
fn numbers(text: &str) -> Option<(Option<i64>, i64)> {
    let mut words = text.split_ascii_whitespace().map(|word| word.parse().ok());
    match (words.next()?, words.next(), words.next()) {
        (only, None, _) => Some((None, only?)),
        (first, Some(second), None) => Some((Some(first?), second?)),
        _ => None,
    }
}

impl Pos {
    pub(super) fn parse(text: &str) -> Option<Self> {
        numbers(text).map(|(row, index)| Self { row, index })
    }

    /// Whether no position is missing between `self` and `next`.
    fn is_followed_by(self, next: Self) -> bool {
        let follows = |one: i64, other: i64| one.checked_add(1) == Some(other);
        match self.row.zip(next.row) {
            Some((row, next_row)) if row != next_row => follows(row, next_row),
            _ => self.row == next.row && follows(self.index, next.index),
        }
    }
}

/// The number of rows and their length, if `array_size` gives both.
pub(super) fn shape(array_size: &str) -> Option<(usize, usize)> {
    let (rows, length) = numbers(array_size)?;
    Some((usize::try_from(rows?).ok()?, usize::try_from(length).ok()?))
}

/// Gives each position its row, if the positions start again with each row, as in `0 1 2 0 1 2`.
pub(super) fn number_rows(items: &mut [Item]) {
    let Some(first @ Pos { row: None, .. }) = items[0].pos else { return };
    let steps = || items.windows(2).map(|pair| pair[0].pos.zip(pair[1].pos));
    let restarts = steps().flatten().filter(|&(_, next)| next == first).count();
    let advances = steps().flatten().filter(|&(pos, next)| pos.is_followed_by(next)).count();
    if restarts > 0 && advances > 0 && restarts + advances + 1 == items.len() {
        let mut row = 0;
        for pos in items.iter_mut().filter_map(|item| item.pos.as_mut()) {
            row += i64::from(*pos == first);
            pos.row = Some(row);
        }
    }
}

/// Sorts the items of an ordered list by their positions. Positions that make no order are reported and removed.
pub(super) fn sort(items: &mut [Item], name: &str, faults: &mut Faults<'_>) {
    if items.iter().all(|item| item.pos.is_none()) {
        return;
    }
    let mut positions: Vec<_> = items.iter().filter_map(|item| item.pos).collect();
    let is_in_order = positions.is_sorted();
    positions.sort_unstable();
    if positions.len() == items.len() && positions.windows(2).all(|pair| pair[0].is_followed_by(pair[1])) {
        return items.sort_by_key(|item| item.pos);
    }
    let has_gap = positions.len() == items.len() && positions.windows(2).all(|pair| pair[0] != pair[1]);
    if is_in_order && !has_gap {
        faults.nonconforming(name, || {
            format!("the items of {name} do not each have a pos of their own; they are read in file order")
        });
    } else {
        faults.invalid(name, || {
            format!("the pos of the items of {name} has gaps or repeats; they are read in file order")
        });
    }
    items.iter_mut().for_each(|item| item.pos = None);
}

/// Writes the items as a list. With `by_rows`, items whose positions name one row are put in parentheses.
pub(super) fn join(out: &mut Vec<u8>, items: &[Item], texts: &[u8], by_rows: bool) {
    let row_of = |item: &Item| item.pos.and_then(|pos| pos.row);
    out.extend_from_slice(if by_rows { b"((" } else { b"(" });
    for (index, item) in items.iter().enumerate() {
        if index > 0 {
            out.extend_from_slice(if by_rows && row_of(item) != row_of(&items[index - 1]) { b"),(" } else { b"," });
        }
        out.extend_from_slice(&texts[item.text.clone()]);
    }
    out.extend_from_slice(if by_rows { b"))" } else { b")" });
}

/// Whether every item has a position that names its row.
pub(super) fn have_rows(items: &[Item]) -> bool {
    items.iter().all(|item| item.pos.is_some_and(|pos| pos.row.is_some()))
}

/// The offsets of the commas between the items of a list in Part 21.
fn commas(list: &[u8]) -> impl Iterator<Item = usize> {
    let (mut depth, mut is_in_string) = (0_usize, false);
    list.iter().enumerate().filter_map(move |(offset, byte)| {
        match byte {
            b'\'' => is_in_string = !is_in_string,
            _ if is_in_string => {}
            b'(' => depth += 1,
            b')' => depth -= 1,
            b',' if depth == 1 => return Some(offset),
            _ => {}
        }
        None
    })
}

/// The number of items of a list that is not empty.
pub(super) fn count(list: &[u8]) -> usize {
    commas(list).count() + 1
}

/// Cuts a list that is not empty into rows of `length` items. `None` if they do not come out even.
pub(super) fn cut(list: &[u8], length: usize) -> Option<Vec<u8>> {
    let (mut out, mut done, mut items) = (Vec::with_capacity(list.len() * 5 / 4), 0, 1_usize);
    out.push(b'(');
    for comma in commas(list) {
        if items.is_multiple_of(length) {
            out.extend_from_slice(&list[done..comma]);
            out.extend_from_slice(b"),(");
            done = comma + 1;
        }
        items += 1;
    }
    out.extend_from_slice(&list[done..]);
    out.push(b')');
    items.is_multiple_of(length).then_some(out)
}

/// The length of the rows of `list`, as the instance's other attributes imply it. `sibling` gives their Part 21 text.
pub(super) fn implied_length<'t>(list: &[u8], sibling: impl Fn(&str) -> Option<&'t [u8]>) -> Option<usize> {
    let sum = |name: &str| {
        let mut numbers = str::from_utf8(sibling(name)?).ok()?.trim_matches(['(', ')']).split(',');
        numbers.try_fold(0_usize, |sum, number| sum.checked_add(number.parse().ok()?))
    };
    // Along each direction, a B-spline has as many control points as knots, less its degree and one.
    let of_surface = || sum("VMultiplicities")?.checked_sub(sum("VDegree")?)?.checked_sub(1);
    // A load configuration has one location for each of its values.
    let of_loads = || {
        Some((count(list), count(sibling("Values")?)))
            .filter(|(all, rows)| all % rows == 0)
            .map(|(all, rows)| all / rows)
    };
    of_surface().or_else(of_loads)
}
