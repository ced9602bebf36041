//! The lane: a fast path that checks ordinary instances hundreds of bytes at a time.
//!
//! # The idea
//!
//! A tokenizer looks at one byte and decides what to do next. The lane asks one question about many bytes at
//! once, such as "is this a digit?", and keeps the answers in a *mask* with one bit for each byte. The rules of
//! the grammar then become a few boolean operations and additions on masks, with no branch for any token.
//!
//! Take the rule "a number is followed by `,` or `)`". A dot is a zero bit here.
//!
//! ```text
//! text            #7=A(12,'x;',3 4);
//! quote           ........1..1......
//! in_string       ........111.......   set after an odd number of quotes
//! digit           .1...11......1.1..   this and the other classes leave out what is in a string
//! semicolon       .................1
//! number starts   .....1.......1.1..   a digit at the start of a token
//! after digits    .......1......1.1.   each bit has moved on to the end of its digits
//! after blanks    .......1.......11.   and then past any blanks
//! `,` or `)`      .......1....1...1.
//! fault           ...............1..   after blanks, and not `,` or `)`
//! ```
//!
//! Moving all bits to the ends of their runs takes a single addition, as [`Bits::scan`] shows. A statement whose
//! semicolon comes before the first fault is accepted if `head` finds `#id=TYPE` at its start. Here the fault at `4`
//! comes first, so the tokenizer reads #7 and reports the error.
//!
//! # The contract
//!
//! The lane never reports an error. It stops before the first instance that it is not sure of, and the tokenizer
//! reads that one. The lane may therefore refuse valid text, but it must never accept invalid text: what the lane
//! accepts, the tokenizer accepts with the same id, type and extent, and with exactly the warnings that the lane
//! counted.
//!
//! # Two modes
//!
//! The *plain* mode knows only what nearly all exporters write. The *tolerant* mode also knows comments, binaries,
//! long runs of blanks and the [`Departure`]s, and is somewhat slower. Both are compiled from the same code, with
//! the constant `TOLERANT` choosing between them. [`Lane::run`] starts in plain mode, and changes to tolerant mode
//! for a while when that meets an obstacle.
//!
//! Take a file that has `IfcWall` in every instance. Plain mode stops at the first instance. Tolerant mode finds the
//! lower case, but may not accept it yet, so the tokenizer reads the instance and words a warning. After a hundred of
//! those, no more warnings will be kept, and the caller adds lower case to the lane's [`Tolerance`]. From then on,
//! tolerant mode accepts the instances and only counts them.
//!
//! # Terms
//!
//! - A *window* is the text that is checked together, at most 4 KiB.
//! - A *plane* is the mask of one bit of every byte in a window. The eight planes hold the same as the text.
//! - A *stretch* is the part of a window that one register covers: 64 to 512 bytes, depending on the kernel.
//! - A *marker* is a bit that stands for a position, and a *scan* moves markers forward through a run of bytes.
//! - A *carry* is what an operation remembers from one stretch for the next.
//! - A *fault* is a byte at which the lane is not sure. It need not be an error.
//!
//! # Changing the lane
//!
//! Nothing here has to change when the tokenizer learns a new form, since the lane refuses what it does not know.
//! To bring a form onto the lane, add its bytes to `classes` and its shape to `tokens`, under `TOLERANT` so that
//! plain files do not pay for it. If it deserves a warning, add a [`Departure`]. Then add its parts to one of the
//! exhaustive tests in `tests`, which compare the lane with the tokenizer on every short sequence of them.
//!
//! # The parts
//!
//! | module | job |
//! | --- | --- |
//! | `windows` | the main loop: turns 4 KiB of text into eight *bit planes*, of which plane `n` holds bit `n` of every byte, and runs the steps below on them |
//! | `hidden` | tolerant mode only: turns comments and binaries into blanks |
//! | `classes` | makes the masks of digits, letters, commas and so on |
//! | `grammar` | finds strings, counts parentheses, and checks what may follow what |
//! | `tokens` | checks the shapes of numbers, ids, enumerations and keywords |
//! | `escapes` | checks the few backslashes one by one |
//! | `utf8`, `departures` | tolerant mode only: find and count what deserves a warning |
//! | `positions` | lists the offsets of the set bits of a mask |
//! | `head` | reads the `#12=TYPE` of each valid instance |
//! | `bits` | the operations on masks that all these are written in |
//! | `kernel` | chooses among `portable`, `avx2`, `avx512` and `neon`, which implement those operations |

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod bits;
mod classes;
mod departures;
mod escapes;
mod grammar;
mod head;
mod hidden;
mod kernel;
#[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
mod neon;
mod portable;
mod positions;
#[cfg(test)]
mod tests;
mod tokens;
mod utf8;
mod windows;

#[cfg(doc)]
use bits::Bits;
pub(crate) use departures::{Counts, Departure, Tolerance};
pub(crate) use head::Head;
pub(crate) use kernel::Kernel;
use std::ops::Range;
use windows::{Job, Scratch};
pub(crate) use windows::{Outcome, Sink};

/// The deepest nesting that the lane accepts, since it counts open parentheses in three bits.
pub(crate) const DEEPEST: usize = 7;

/// The least and the most bytes that the lane stays in tolerant mode before it tries plain mode again.
const SHORTEST_STAY: usize = 4 << 10;
const LONGEST_STAY: usize = 256 << 10;

/// A kernel with its working memory. One lane serves one file, or one piece of it, from front to back.
pub(crate) struct Lane {
    kernel: Kernel,
    longest_instance: usize,
    scratch: Box<Scratch>,
    /// The departures that may be accepted. At first there are none.
    pub(crate) tolerance: Tolerance,
    /// The offset in the file at which the current stay in tolerant mode ends, and the length of that stay.
    tolerant_until: u64,
    stay: usize,
    /// A long stretch of the file that tolerant mode has read in vain. In damaged text, each of many statements
    /// may seem to open a comment that ends far away. Reading that far from each would take quadratic time.
    wasted: Range<u64>,
}

impl Lane {
    /// `longest_instance` is the limit in bytes. The tokenizer reports an instance that passes it.
    pub(crate) fn new(kernel: Kernel, longest_instance: usize) -> Self {
        let (scratch, tolerance) = (Box::new(Scratch::new()), Tolerance::default());
        Self { kernel, longest_instance, scratch, tolerance, tolerant_until: 0, stay: SHORTEST_STAY, wasted: 0..0 }
    }

    /// Gives `sink` the instances from `start` on. It stops before an instance that it is not sure of, or soon
    /// after it has passed `enough`.
    ///
    /// `start` must lie between two statements. `base` is the offset of `text` in the file.
    pub(crate) fn run(&mut self, text: &[u8], base: u64, start: usize, enough: usize, sink: &mut impl Sink) -> Outcome {
        let in_file = |offset: usize| base + offset as u64;
        let mut job = Job { text, start, enough, longest_instance: self.longest_instance, tolerance: self.tolerance };
        // Each round runs plain mode until it meets an obstacle, and then tolerant mode for one stay. A stay that an
        // earlier call has begun is finished first.
        loop {
            if in_file(job.start) >= self.tolerant_until {
                let plain = self.kernel.run::<false>(job, &mut self.scratch, sink);
                if !plain.met_obstacle || self.wasted.contains(&in_file(plain.end)) {
                    return plain;
                }
                // If plain mode failed again at once, obstacles are everywhere and the next stay is longer.
                let is_frequent = plain.end - job.start < SHORTEST_STAY;
                self.stay = if is_frequent { LONGEST_STAY.min(2 * self.stay) } else { SHORTEST_STAY };
                job.start = plain.end;
                self.tolerant_until = in_file(job.start) + self.stay as u64;
            }
            let stay = Job { enough: enough.min((self.tolerant_until - base) as usize), ..job };
            let tolerant = self.kernel.run::<true>(stay, &mut self.scratch, sink);
            if tolerant.examined > tolerant.end + 2 * bits::WINDOW {
                // It begins after the first byte of the refused statement, so that a stream can retry that statement in
                // tolerant mode when more input arrives.
                let statement = tolerant.end + crate::syntax::count_blanks(&text[tolerant.end..]);
                self.wasted = in_file(statement + 1)..in_file(tolerant.examined);
                self.tolerant_until = 0;
            }
            // The next round is needed only if it was the stay that ended, and not the text or the job.
            if tolerant.met_obstacle || tolerant.end < stay.enough || tolerant.end >= enough {
                return tolerant;
            }
            job.start = tolerant.end;
        }
    }

    /// How many of the instances that were accepted since the last call have each departure.
    pub(crate) fn take_counts(&mut self) -> Counts {
        std::mem::take(&mut self.scratch.counts)
    }
}
