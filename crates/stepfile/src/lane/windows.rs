//! The main loop, which is compiled once for each kernel and mode.
//!
//! It takes the text one window at a time, without regard to where instances begin. Each window is transposed into
//! bit planes and checked. Every semicolon before the first fault ends a valid statement, whose head is read and
//! handed on. An instance may span any number of windows, since the rules carry their state from one to the next.
//!
//! Everything that this loop calls is `#[inline(always)]` unless it is rare. Only code that is inlined into a
//! kernel's entry point may use that kernel's instructions.

use super::bits::{Bits, Planes, WINDOW, WORDS};
use super::departures::{Counts, Departure, Tolerance, Tracker};
use super::escapes;
use super::grammar::{Grammar, Marks};
use super::head::{self, Head};
use super::hidden::{HiddenMasks, Hider};
use super::positions::{Positions, Queue, first_bit, list_bits};
use super::utf8::Utf8Rules;

/// The largest [`Bits::STEP`] of any kernel.
const WIDEST_STEP: usize = 512;

/// How many instances go to the sink together. Several short loops over a batch overlap better in the processor
/// than one long loop that does everything for each instance.
const HEADS: usize = 128;

/// Takes the instances that the lane accepts, in batches.
pub(crate) trait Sink {
    /// `heads` are in file order, and their offsets refer to `text`.
    fn accept(&mut self, text: &[u8], heads: &[Head]);
}

impl Sink for Vec<Head> {
    #[inline(always)]
    fn accept(&mut self, _: &[u8], heads: &[Head]) {
        self.extend_from_slice(heads);
    }
}

/// What to read: `text` from `start`, until soon after the offset `enough`. An instance of more than `longest_instance`
/// bytes, or with a departure that `tolerance` does not allow, ends the run.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub(super) text: &'a [u8],
    pub(super) start: usize,
    pub(super) enough: usize,
    pub(super) longest_instance: usize,
    pub(super) tolerance: Tolerance,
}

/// How far a run came.
pub(crate) struct Outcome {
    /// The end of the last instance that was accepted, or the start if there was none.
    pub(crate) end: usize,
    /// How far the text was looked at.
    pub(super) examined: usize,
    /// Whether it stopped at something that it was not sure of, and not because it had read enough or all.
    pub(crate) met_obstacle: bool,
}

/// Working memory. The masks come first, so that each starts on a cache line.
#[repr(C, align(64))]
pub(super) struct Scratch {
    masks: Masks,
    heads: [Head; HEADS],
    semicolons: Positions,
    starts: Positions,
    keywords: Positions,
    /// The departures of the accepted instances.
    pub(super) counts: Counts,
}

/// All masks of the current window.
struct Masks {
    planes: Planes,
    marks: Marks,
    hidden: HiddenMasks,
}

impl Scratch {
    pub(super) fn new() -> Self {
        Self {
            masks: Masks { planes: [[0; WORDS]; 8], marks: Marks::EMPTY, hidden: HiddenMasks::EMPTY },
            heads: [Head::default(); HEADS],
            semicolons: [0; WINDOW + 4],
            starts: [0; WINDOW + 4],
            keywords: [0; WINDOW + 4],
            counts: Counts::default(),
        }
    }
}

/// All that the checks remember from one window to the next. Plain mode uses only `grammar` and `escapes_end`.
struct Checker<'a, B, const TOLERANT: bool> {
    grammar: Grammar<B, TOLERANT>,
    /// The offset in the text at which the last escape ended.
    escapes_end: usize,
    hider: Hider<'a>,
    utf8: Utf8Rules<B>,
    departures: Tracker,
}

impl<'a, B: Bits, const TOLERANT: bool> Checker<'a, B, TOLERANT> {
    #[inline(always)]
    fn new(text: &'a [u8]) -> Self {
        let (utf8, departures) = (Utf8Rules::default(), Tracker::default());
        Self { grammar: Grammar::new(), escapes_end: 0, hider: Hider::new(text), utf8, departures }
    }

    /// Checks the window at `start`, whose planes have `words` words. Returns the offset in it of the first fault,
    /// or else [`WINDOW`].
    #[inline(always)]
    fn check(&mut self, job: &Job<'_>, start: usize, words: usize, masks: &mut Masks) -> usize {
        let Masks { planes, marks, hidden } = masks;
        let mut first_fault = WINDOW;
        if TOLERANT {
            first_fault = self.hider.hide::<B>(start, self.grammar.is_in_string(), planes, words, hidden);
        }
        let ahead = &job.text[job.text.len().min(start + 64 * words)..];
        let found = self.grammar.check(planes, words, marks, ahead);
        let Marks { semicolons, faults, backslashes, departures, .. } = marks;
        if found.backslashes {
            let (backslashes, lower_case) = (&backslashes[..words], &mut departures[Departure::LowerCase]);
            let refused =
                escapes::first_refused::<TOLERANT>(job.text, start, backslashes, &mut self.escapes_end, lower_case);
            first_fault = first_fault.min(refused);
        }
        // These two come last. Escapes may add to the departures, and those may add to the faults.
        let mut has_faults = found.faults;
        if TOLERANT {
            has_faults |= self.utf8.check(planes, words, departures, faults);
            has_faults |= self.departures.gather::<B>(departures, semicolons, faults, words, job.tolerance);
        }
        if has_faults { first_fault.min(first_bit(&faults[..words])) } else { first_fault }
    }
}

/// Gives `sink` the instances from `job.start` on, until one is doubtful or enough have been read.
#[inline(always)]
pub(super) fn run<B: Bits, const TOLERANT: bool>(job: Job<'_>, scratch: &mut Scratch, sink: &mut impl Sink) -> Outcome {
    let text = job.text;
    let mut checker = Checker::<B, TOLERANT>::new(text);
    let (mut accepted, mut window_start, mut met_obstacle) = (job.start, job.start, false);
    // Tolerant mode only. Each valid instance has one start mark and one keyword mark, so both queues keep step with
    // the semicolons. The run ends at any other statement.
    let (mut starts, mut keywords) = (Queue::new(&mut scratch.starts), Queue::new(&mut scratch.keywords));
    // Windows start small and double, so that a file full of doubtful instances wastes little on each.
    let mut size = B::STEP;
    while window_start < text.len() && accepted < job.enough && !met_obstacle {
        let window = &text[window_start..text.len().min(window_start + size)];
        let words = fill_planes::<B>(window, &mut scratch.masks.planes);
        let first_fault = checker.check(&job, window_start, words, &mut scratch.masks);

        if TOLERANT {
            starts.list(&scratch.masks.marks.starts[..words], window_start);
            keywords.list(&scratch.masks.marks.keywords[..words], window_start);
        }
        // An instance that ends before this offset cannot pass the limit on its size. One test thus serves for both.
        let limit = first_fault.min(accepted.saturating_add(job.longest_instance).saturating_sub(window_start));
        let count = list_bits(&scratch.masks.marks.semicolons[..words], &mut scratch.semicolons);
        for semicolons in scratch.semicolons[..count].chunks(HEADS) {
            // The heads of a batch are read into `scratch.heads`, up to the first statement that is refused.
            let mut read = 0;
            for (slot, &semicolon) in scratch.heads.iter_mut().zip(semicolons) {
                let end = window_start + usize::from(semicolon) + 1;
                if usize::from(semicolon) >= limit {
                    break;
                }
                let is_instance = match TOLERANT {
                    false => head::read::<B>(text, accepted, end, slot),
                    true => match (starts.next(), keywords.next()) {
                        (Some(start), Some(keyword)) => head::read_marked::<B>(text, start, keyword, end, slot),
                        _ => false,
                    },
                };
                if !is_instance {
                    break;
                }
                (accepted, read) = (end, read + 1);
            }
            sink.accept(text, &scratch.heads[..read]);
            if read < semicolons.len() {
                met_obstacle = true;
                break;
            }
        }
        if TOLERANT {
            let length = accepted.saturating_sub(window_start);
            checker.departures.count(&scratch.masks.marks.departures, length, &mut scratch.counts);
        }
        // A fault in the padding after the text only means that the last statement is not complete.
        met_obstacle |= first_fault < window.len();
        window_start += window.len();
        size = WINDOW.min(size * 2);
    }
    Outcome { end: accepted, examined: window_start.max(checker.hider.reach), met_obstacle }
}

/// Transposes `window`, padded with NUL to complete steps, and returns the number of words in each plane.
///
/// NUL belongs to no class, so the padding can never complete an instance.
#[inline(always)]
fn fill_planes<B: Bits>(window: &[u8], planes: &mut Planes) -> usize {
    let (steps, tail) = window.split_at(window.len() / B::STEP * B::STEP);
    for (step, word) in steps.chunks_exact(B::STEP).zip((0..WORDS).step_by(B::STEP / 64)) {
        B::transpose(step, planes, word);
    }
    if !tail.is_empty() {
        let mut padded = [0; WIDEST_STEP];
        padded[..tail.len()].copy_from_slice(tail);
        B::transpose(&padded[..B::STEP], planes, steps.len() / 64);
    }
    window.len().next_multiple_of(B::STEP) / 64
}
