//! Scans a whole text into rows, on all threads.
//!
//! Pieces start where an instance seems to. One thread then walks the file from the start and takes over
//! each piece that begins exactly where it has arrived. A guess that fell inside a string or a comment is
//! never arrived at, so that stretch is simply read again, and the result is that of one thread.

use crate::id::Row;
use crate::item::Mark;
use crate::lane::Lane;
use crate::scan::{Scanner, Step, Window};
use crate::syntax::count_blanks;
use crate::table::{Rows, Segment, Table};
use crate::{Diagnostics, Id, Limits, Options, threads};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

/// An item other than an instance, and the row that it stands before.
#[derive(Clone, Debug)]
pub(crate) struct PlacedMark {
    pub(crate) mark: Mark,
    pub(crate) span: Range<u64>,
    pub(crate) before: Row,
}

pub(super) struct Scanned {
    pub(super) scanner: Scanner,
    pub(super) table: Table,
    pub(super) marks: Vec<PlacedMark>,
    pub(super) diagnostics: Diagnostics,
    /// The start of the last statement that the tokenizer read outside a piece.
    pub(super) last_statement: u64,
}

/// A scanner at work on one text.
struct Walk<'a> {
    text: &'a [u8],
    at_end: bool,
    position: usize,
    last_statement: u64,
    scanner: Scanner,
    lane: Option<Lane>,
    rows: Rows,
    marks: Vec<(Mark, Range<u64>, (usize, u32))>,
    diagnostics: Diagnostics,
}

struct Piece {
    span: Range<usize>,
    failed_up_to: u64,
    highest_skipped_id: Option<Id>,
    segments: Vec<Segment>,
    diagnostics: Diagnostics,
}

impl<'a> Walk<'a> {
    fn new(text: &'a [u8], position: usize, scanner: Scanner, rows: Rows, options: &Options) -> Self {
        let (lane, diagnostics) = (Scanner::lane(options), options.diagnostics());
        Self { text, at_end: false, position, last_statement: 0, scanner, lane, rows, marks: Vec::new(), diagnostics }
    }

    /// Runs the lane no further than `limit`, or else reads one statement. False when there is no going on.
    fn advance(&mut self, limit: usize) -> bool {
        if let Some(lane) = self.lane.as_mut().filter(|_| self.scanner.lane_may_run()) {
            self.position = lane.run(&self.text[..limit], self.position, limit, &mut self.rows);
        }
        self.position += count_blanks(&self.text[self.position..]);
        if self.position == limit && limit < self.text.len() {
            return true;
        }
        let (start, window) = (self.position, &self.text[self.position..]);
        self.last_statement = start as u64;
        match self.scanner.step(Window { text: window, base: start as u64, at_end: self.at_end }, &mut self.diagnostics)
        {
            Step::Advanced { length, mark, instance } => {
                self.marks.extend(mark.map(|(mark, span)| (mark, span, self.rows.position())));
                if let Some(head) = instance {
                    self.rows.push(self.text, &head.moved(start));
                }
                self.position += length;
                true
            }
            Step::NeedMore | Step::Finished => false,
        }
    }

    fn take_over(&mut self, piece: Piece) {
        self.position = piece.span.end;
        self.scanner.failed_up_to = self.scanner.failed_up_to.max(piece.failed_up_to);
        self.scanner.frame.highest_skipped_id = self.scanner.frame.highest_skipped_id.max(piece.highest_skipped_id);
        self.rows.append(piece.segments);
        self.diagnostics.append(piece.diagnostics);
    }
}

fn new_rows(options: &Options) -> Rows {
    // Pieces overshoot their size a little, and should still make one segment.
    Rows::new(options.piece_bytes + options.piece_bytes / 8)
}

pub(super) fn scan(text: &[u8], options: &Options) -> Scanned {
    let mut walk = Walk { at_end: true, ..Walk::new(text, 0, Scanner::new(options), new_rows(options), options) };
    let wanted = |walk: &Walk<'_>| options.recover || walk.diagnostics.error_count() == 0;
    let mut going = true;
    while going && !walk.scanner.in_data() {
        going = walk.advance(text.len()) && wanted(&walk);
    }
    walk.position += count_blanks(&text[walk.position..]);
    let mut pieces = if going { scan_pieces(&walk, options) } else { Vec::new() }.into_iter().peekable();
    while going {
        walk.position += count_blanks(&text[walk.position..]);
        going = match pieces.next_if(|piece| piece.span.start <= walk.position) {
            Some(piece) => {
                let unaffected = walk.scanner.in_data() && walk.scanner.failed_up_to <= piece.span.start as u64;
                if piece.span.start == walk.position && unaffected {
                    walk.take_over(piece);
                }
                true
            }
            None => walk.advance(pieces.peek().map_or(text.len(), |piece| piece.span.start)),
        } && wanted(&walk);
    }
    finish(walk)
}

fn finish(mut walk: Walk<'_>) -> Scanned {
    if walk.rows.len() > Limits::MOST_INSTANCES {
        let message =
            format!("a document holds at most {} instances; read this file as a stream", Limits::MOST_INSTANCES);
        walk.scanner.give_up(&mut walk.diagnostics, "limit-exceeded", 0..0, message);
        (walk.rows, walk.marks) = (Rows::new(0), Vec::new());
    }
    let table = Table::new(walk.rows.take_segments());
    let place = |(mark, span, (segment, row)): (_, _, (usize, u32))| {
        let before = Row(table.segments.get(segment).map_or(table.len(), |segment| segment.rows().start) + row);
        PlacedMark { mark, span, before }
    };
    let marks = walk.marks.into_iter().map(place).collect();
    Scanned { scanner: walk.scanner, table, marks, diagnostics: walk.diagnostics, last_statement: walk.last_statement }
}

fn scan_pieces(walk: &Walk<'_>, options: &Options) -> Vec<Piece> {
    let (text, size) = (walk.text, options.piece_bytes);
    let count = (text.len() - walk.position) / size;
    if count < 2 {
        return Vec::new();
    }
    // A piece runs from the first likely start in its own stretch to the first in any later one.
    let guess = |index: usize| match index {
        0 => Some(walk.position),
        _ => likely_start(text, walk.position + index * size..text.len().min(walk.position + (index + 1) * size)),
    };
    // Each thread leaves a huge page partly used, which only a large share of text makes up for.
    let is_large = text.len() / threads::count_for(count) >= 24 << 20;
    // Used again, their memory need not be faulted in for each piece.
    let idle_rows = Mutex::new(Vec::new());
    let idle = || idle_rows.lock().unwrap_or_else(PoisonError::into_inner);
    let pieces = threads::map(count, |index| {
        let start = guess(index)?;
        let end = (index + 1..count).find_map(guess).unwrap_or(text.len());
        let used = idle().pop();
        let rows = used.unwrap_or_else(|| new_rows(options).in_huge_pages(is_large));
        let mut piece = Walk::new(&text[..end], start, walk.scanner.for_piece(), rows, options);
        while piece.advance(end) {}
        let segments = piece.rows.take_segments();
        idle().push(piece.rows);
        Some(Piece {
            span: start..piece.position,
            failed_up_to: piece.scanner.failed_up_to,
            highest_skipped_id: piece.scanner.frame.highest_skipped_id,
            segments,
            diagnostics: piece.diagnostics,
        })
    });
    pieces.into_iter().flatten().collect()
}

/// The first `#12=` in `stretch` that follows a `;`.
fn likely_start(text: &[u8], stretch: Range<usize>) -> Option<usize> {
    let within = &text[stretch.clone()];
    memchr::memchr_iter(b';', within).find_map(|semicolon| {
        let start = semicolon + 1 + count_blanks(&within[semicolon + 1..]);
        let id = within[start..].strip_prefix(b"#")?;
        let after = &id[id.iter().take_while(|byte| byte.is_ascii_digit()).count()..];
        (after.len() < id.len() && after[count_blanks(after)..].starts_with(b"=")).then_some(stretch.start + start)
    })
}
