//! Runs the lane for a scanner, and turns the departures that it counts into warnings.
//!
//! The lane cannot describe a warning, only count it. So a departure is allowed only when it needs no warning in
//! this file, or when the diagnostics already hold as many warnings of its kind as they will keep. Until then the
//! tokenizer reads those instances, and the result is the same as if it had read all of them.

use super::{Scanner, Window};
use crate::lane::{self, Counts, Departure, Lane, Outcome, Sink, Tolerance};
use crate::syntax::{Quirk, Quirks, RawBytes};
use crate::{Diagnostics, Options, Severity};

/// The warnings that the lane can count.
pub(crate) const COUNTABLE: [Quirk; 4] = [Quirk::LowerCase, Quirk::LooseReal, Quirk::RawUtf8, Quirk::NotUtf8];

/// Those of [`COUNTABLE`] of which `found` will keep no more.
pub(crate) fn only_counted(found: &Diagnostics) -> Quirks {
    COUNTABLE.into_iter().filter(|quirk| found.is_full(Severity::Warning, quirk.code())).collect()
}

const LONGEST_PAUSE: u32 = 15;

/// What the tokenizer would make of a departure.
enum Verdict {
    Silent,
    Warning(Quirk),
    /// Only the tokenizer can tell.
    Unknown,
}

pub(crate) struct LaneDriver {
    lane: Lane,
    raw_bytes: RawBytes,
    /// Warnings that may be counted from the start, because enough of them come earlier in the file.
    assumed: Quirks,
    /// How many diagnostics had been kept when the lane's tolerance was last worked out.
    known_diagnostics: Option<usize>,
    /// How many runs in a row have accepted nothing. Where the lane refuses every instance, trying it on each would
    /// only add to the tokenizer's time, so it sits out the next `pause` statements.
    refusals: u32,
    pause: u32,
    /// Whether an instance of the last run has lower case, so that its keyword may not be used as it stands.
    pub(crate) saw_lower_case: bool,
}

impl LaneDriver {
    /// `None` if the options turn the lane off, or limit nesting to less than the lane accepts.
    pub(crate) fn new(options: &Options, assumed: Quirks) -> Option<Self> {
        let kernel = options.kernel.filter(|_| options.limits.nesting_depth >= lane::DEEPEST)?;
        let (lane, raw_bytes) = (Lane::new(kernel, options.limits.instance_bytes), options.charset.raw_bytes());
        Some(Self { lane, raw_bytes, assumed, known_diagnostics: None, refusals: 0, pause: 0, saw_lower_case: false })
    }

    /// Gives `sink` the instances from `range.start` on, stopping soon after `range.end` at the latest. Returns the
    /// end of the last one.
    pub(crate) fn run(
        &mut self,
        scanner: &Scanner,
        window: Window<'_>,
        range: std::ops::Range<usize>,
        sink: &mut impl Sink,
        found: &mut Diagnostics,
    ) -> usize {
        self.saw_lower_case = false;
        if !scanner.lane_may_run() || self.pause > 0 {
            self.pause = self.pause.saturating_sub(1);
            return range.start;
        }
        if self.known_diagnostics.replace(found.iter().len()) != Some(found.iter().len()) {
            self.lane.tolerance = self.tolerance(scanner, found);
        }
        let Outcome { end, met_obstacle, .. } = self.lane.run(window.text, window.base, range.start, range.end, sink);
        self.refusals = if met_obstacle && end == range.start { self.refusals.saturating_add(1) } else { 0 };
        self.pause = LONGEST_PAUSE.min(self.refusals / 4);
        let counts = self.lane.take_counts();
        self.saw_lower_case = counts[Departure::LowerCase] > 0;
        if counts != Counts::default() {
            for departure in Departure::ALL.into_iter().filter(|&departure| counts[departure] > 0) {
                if let Verdict::Warning(quirk) = self.verdict(departure, scanner) {
                    found.count(Severity::Warning, quirk.code(), counts[departure]);
                }
            }
        }
        end
    }

    fn tolerance(&self, scanner: &Scanner, found: &Diagnostics) -> Tolerance {
        let mut tolerance = Tolerance { mixed_encodings: self.raw_bytes == RawBytes::AllValid, ..Tolerance::default() };
        let full = only_counted(found);
        for departure in Departure::ALL {
            tolerance.allowed[departure] = match self.verdict(departure, scanner) {
                Verdict::Silent => true,
                Verdict::Warning(quirk) => full.contains(quirk) || self.assumed.contains(quirk),
                Verdict::Unknown => false,
            };
        }
        tolerance
    }

    fn verdict(&self, departure: Departure, scanner: &Scanner) -> Verdict {
        match (departure, self.raw_bytes) {
            (Departure::LowerCase, _) => Verdict::Warning(Quirk::LowerCase),
            (Departure::LooseReal, _) => Verdict::Warning(Quirk::LooseReal),
            (Departure::Utf8, RawBytes::Guessed) if scanner.edition_3 => Verdict::Silent,
            (Departure::Utf8, RawBytes::Guessed) => Verdict::Warning(Quirk::RawUtf8),
            (Departure::NotUtf8, RawBytes::Guessed) => Verdict::Warning(Quirk::NotUtf8),
            (Departure::Utf8, RawBytes::Utf8) | (_, RawBytes::AllValid) => Verdict::Silent,
            (_, RawBytes::Utf8 | RawBytes::Other) => Verdict::Unknown,
        }
    }
}
