//! Counting the instances that deserve a warning.
//!
//! Some exporters depart from the standard in every instance, for example by writing `IfcWall` for `IFCWALL`. The
//! tokenizer gives one warning of each kind for each instance, but only the first hundred or so are kept, and the
//! rest are counted. Once no more will be kept, the lane may accept such instances and do the counting.
//!
//! To count instances and not bytes, the marks are scanned forward to the next semicolon, where they merge:
//!
//! ```text
//! text         #1=Ab(.t.);#2=C();#3=d();
//! lower case   ....1..1.............1...
//! scanned      ..........1.............1   two instances
//! ```
//!
//! If the departure is not allowed yet, those semicolons become faults, and the tokenizer reads the instances.

use super::bits::{Bits, Mask, WORDS, any_in};
use std::ops::{Index, IndexMut};

/// A departure from the standard that the lane can recognise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Departure {
    /// Lower case in a keyword, an enumeration, or the hex digits of an escape.
    LowerCase,
    /// A real such as `1e-05` or `5E3`.
    LooseReal,
    /// A string with a sequence of raw UTF-8.
    Utf8,
    /// A string with bytes above 0x7F that are not valid UTF-8.
    NotUtf8,
}

impl Departure {
    pub(crate) const ALL: [Self; 4] = [Self::LowerCase, Self::LooseReal, Self::Utf8, Self::NotUtf8];
}

/// One value for each [`Departure`], which is its index.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PerDeparture<T>([T; Departure::ALL.len()]);

impl<T> Index<Departure> for PerDeparture<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, departure: Departure) -> &T {
        &self.0[departure as usize]
    }
}

impl<T> IndexMut<Departure> for PerDeparture<T> {
    #[inline(always)]
    fn index_mut(&mut self, departure: Departure) -> &mut T {
        &mut self.0[departure as usize]
    }
}

/// How many instances have each departure.
pub(crate) type Counts = PerDeparture<u64>;

/// Where each departure is in a window: first at the bytes that show it, and then at the semicolons.
pub(super) type DepartureMasks = PerDeparture<Mask>;

impl DepartureMasks {
    pub(super) const EMPTY: Self = Self([[0; WORDS]; Departure::ALL.len()]);
}

/// The departures that an instance may have and still be accepted.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tolerance {
    pub(crate) allowed: PerDeparture<bool>,
    /// Whether an instance may have both [`Departure::Utf8`] and [`Departure::NotUtf8`]. Its warnings normally depend
    /// on whether the two share a string, which the lane does not know.
    pub(crate) mixed_encodings: bool,
}

#[cfg(any(test, feature = "arbitrary"))]
impl Tolerance {
    /// Every departure is allowed, as it is once a file has had many of each.
    pub(crate) const FULL: Self = Self { allowed: PerDeparture([true; Departure::ALL.len()]), mixed_encodings: false };
}

/// Follows the departures from window to window.
#[derive(Default)]
pub(super) struct Tracker {
    /// The carries of the scans: 1 if the unfinished statement has the departure.
    in_statement: PerDeparture<u32>,
    /// Whether the current window may have the departure. If not, its mask is empty and is skipped.
    present: PerDeparture<bool>,
}

impl Tracker {
    /// Moves the marks in `masks` to the semicolons, and adds a fault for each instance that `tolerance` does not
    /// allow. Returns whether it may have added any.
    #[inline(always)]
    pub(super) fn gather<B: Bits>(
        &mut self,
        masks: &mut DepartureMasks,
        semicolons: &Mask,
        faults: &mut Mask,
        words: usize,
        tolerance: Tolerance,
    ) -> bool {
        let mut refused = false;
        for departure in Departure::ALL {
            let (mask, carry) = (&mut masks[departure], &mut self.in_statement[departure]);
            self.present[departure] = *carry != 0 || any_in::<B>(mask, words);
            if !self.present[departure] {
                continue;
            }
            for word in B::offsets(words) {
                // A run is the text between two semicolons, so every marker of a statement stops at its semicolon.
                let within = !B::load(&semicolons[word..]);
                (B::load(&mask[word..]) & within).long_scan(within, carry).stops.store(&mut mask[word..]);
            }
            if !tolerance.allowed[departure] {
                faults.iter_mut().zip(&mask[..words]).for_each(|(fault, marked)| *fault |= marked);
                refused = true;
            }
        }
        if self.present[Departure::Utf8] && self.present[Departure::NotUtf8] && !tolerance.mixed_encodings {
            let both = masks[Departure::Utf8][..words].iter().zip(&masks[Departure::NotUtf8]);
            faults.iter_mut().zip(both).for_each(|(fault, (utf8, other))| *fault |= utf8 & other);
            refused = true;
        }
        refused
    }

    /// Counts the instances that end within the first `length` bytes of the window, which have been accepted.
    #[inline(always)]
    pub(super) fn count(&self, masks: &DepartureMasks, length: usize, counts: &mut Counts) {
        for departure in Departure::ALL {
            if self.present[departure] {
                let (complete, rest) = masks[departure].split_at(length / 64);
                let partial = rest.first().map_or(0, |word| word & ((1 << (length % 64)) - 1));
                let count = complete.iter().map(|word| word.count_ones()).sum::<u32>() + partial.count_ones();
                counts[departure] += u64::from(count);
            }
        }
    }
}
