//! Scans a whole text into rows, on all threads.
//!
//! Where an instance starts cannot be known for sure without reading from the start of the file, since a string or a
//! comment may hold text such as `;#12=`. So the text is cut into *pieces* at places that look like the start of an
//! instance, and the pieces are scanned in parallel.
//!
//! One thread then walks the file from its start. When it arrives exactly at the start of a piece, the guess was right:
//! it takes over the piece's rows and jumps to its end. It never arrives at a wrong guess, and simply reads that
//! stretch itself. The result is therefore always the same as on one thread.

use crate::id::Row;
use crate::item::Mark;
use crate::scan::lane_driver::{COUNTABLE, LaneDriver, only_counted};
use crate::scan::{Scanner, Step, Window};
use crate::syntax::skip::blanks;
use crate::syntax::{Quirks, count_blanks};
use crate::table::{Rows, Segment, Table};
use crate::{Diagnostics, Id, Limits, Options, threads};
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

/// An item other than an instance, with its place among the instances.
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
    lane: Option<LaneDriver>,
    rows: Rows,
    marks: Vec<(Mark, Range<u64>, (usize, u32))>,
    diagnostics: Diagnostics,
}

/// What one thread has found in a part of the text.
struct Piece {
    span: Range<usize>,
    /// The warnings that it only counted from its start, since an earlier piece seemed to have kept enough of them.
    assumed: Quirks,
    failed_up_to: u64,
    highest_skipped_id: Option<Id>,
    segments: Vec<Segment>,
    diagnostics: Diagnostics,
}

impl<'a> Walk<'a> {
    fn new(text: &'a [u8], position: usize, scanner: Scanner, rows: Rows, options: &Options, assumed: Quirks) -> Self {
        let (lane, diagnostics) = (LaneDriver::new(options, assumed), options.diagnostics());
        Self { text, at_end: false, position, last_statement: 0, scanner, lane, rows, marks: Vec::new(), diagnostics }
    }

    /// Runs the lane up to `limit` at most, and then reads one statement with the tokenizer. Returns false if the text
    /// has ended, or if the statement cannot be read in this piece.
    fn advance(&mut self, limit: usize) -> bool {
        if let Some(lane) = &mut self.lane {
            let window = Window { text: &self.text[..limit], base: 0, at_end: false };
            self.position =
                lane.run(&self.scanner, window, self.position..limit, &mut self.rows, &mut self.diagnostics);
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

    /// Whether this walk would have read `piece` in just the same way.
    fn agrees_with(&self, piece: &Piece) -> bool {
        let full = only_counted(&self.diagnostics);
        piece.span.start == self.position
            && self.scanner.in_data()
            && self.scanner.failed_up_to <= piece.span.start as u64
            && piece.assumed.iter().all(|quirk| full.contains(quirk))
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
    // A piece is a little longer than its nominal size, and should still fit in one segment.
    Rows::new(options.piece_bytes + options.piece_bytes / 8)
}

pub(super) fn scan(text: &[u8], options: &Options) -> Scanned {
    let mut walk = Walk::new(text, 0, Scanner::new(options), new_rows(options), options, Quirks::default());
    walk.at_end = true;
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
                if walk.agrees_with(&piece) {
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
    // Each thread leaves one huge page partly unused. That pays off only if each thread has much text to read.
    let is_large = text.len() / threads::count_for(count) >= 24 << 20;
    // The row buffers are reused from piece to piece, since fresh memory costs page faults.
    let idle_rows = Mutex::new(Vec::new());
    let idle = || idle_rows.lock().unwrap_or_else(PoisonError::into_inner);
    // For each countable warning, the first piece that is known to have kept as many as will be shown.
    let first_full = COUNTABLE.map(|quirk| (quirk, AtomicUsize::new(usize::MAX)));
    let pieces = threads::map(count, |index| {
        let start = guess(index)?;
        let end = (index + 1..count).find_map(guess).unwrap_or(text.len());
        let used = idle().pop();
        let rows = used.unwrap_or_else(|| new_rows(options).in_huge_pages(is_large));
        let assumed =
            first_full.iter().filter(|(_, first)| first.load(Relaxed) < index).map(|(quirk, _)| *quirk).collect();
        let mut piece = Walk::new(&text[..end], start, walk.scanner.for_piece(), rows, options, assumed);
        while piece.advance(end) {}
        let full = only_counted(&piece.diagnostics);
        for (_, first) in first_full.iter().filter(|(quirk, _)| full.contains(*quirk)) {
            first.fetch_min(index, Relaxed);
        }
        let segments = piece.rows.take_segments();
        idle().push(piece.rows);
        Some(Piece {
            span: start..piece.position,
            assumed,
            failed_up_to: piece.scanner.failed_up_to,
            highest_skipped_id: piece.scanner.frame.highest_skipped_id,
            segments,
            diagnostics: piece.diagnostics,
        })
    });
    pieces.into_iter().flatten().collect()
}

/// The first place in `stretch` that follows a `;` and looks like the start of an instance. That is a `#12=`, or
/// the comments before one.
fn likely_start(text: &[u8], stretch: Range<usize>) -> Option<usize> {
    // Once a comment has turned out not to end, no later one is searched for its end. That keeps the time linear.
    let mut comments_end = true;
    let mut skip_gap = |text| {
        let rest = if comments_end { blanks(text) } else { &text[count_blanks(text)..] };
        comments_end &= !rest.starts_with(b"/");
        rest
    };
    let mut rest = &text[stretch.clone()];
    loop {
        rest = &rest[memchr::memchr(b';', rest)? + 1..];
        let start = stretch.end - rest.len() + count_blanks(rest);
        rest = skip_gap(rest);
        if let [b'#', digits @ ..] = rest
            && let count @ 1.. = digits.iter().take_while(|byte| byte.is_ascii_digit()).count()
        {
            rest = skip_gap(&digits[count..]);
            if rest.starts_with(b"=") {
                return Some(start);
            }
        }
    }
}
