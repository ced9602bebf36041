//! The vector lane: checks ordinary instances many bytes at a time, and vouches for them.
//!
//! The lane never words an error. It stops before the first instance that it is unsure of and leaves that
//! to the tokenizer. Its law: what the lane accepts, the tokenizer accepts without a diagnostic and with
//! the same id, type and extent.
//!
//! A kernel turns a window of bytes into eight bit planes. `grammar` runs the rules over those as
//! boolean algebra, `escapes` looks at the few backslashes, and `head` reads `#12=TYPE` of each instance.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod bits;
mod escapes;
mod grammar;
mod head;
mod portable;
#[cfg(test)]
mod tests;

use bits::Bits;
use grammar::Grammar;
pub(crate) use head::Head;
use std::ffi::OsString;

/// The grammar counts parentheses in three bits.
pub(crate) const DEEPEST: usize = 7;

/// Bytes in a full window, which with its planes stays in the first-level cache.
const WINDOW: usize = 4096;
const WORDS: usize = WINDOW / 64;

/// The largest [`Bits::STEP`].
const WIDEST_STEP: usize = 512;

/// How many instances go to the sink together. Short loops over a batch overlap better in the processor
/// than one long loop that does everything for each instance.
const HEADS: usize = 128;

/// Bit `n` of every byte of a window, for each `n`.
type Planes = [[u64; WORDS]; 8];

/// The instruction set that the lane runs on.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Kernel {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Detected),
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Detected),
}

impl Kernel {
    /// Every kernel that this processor can run, the fastest last.
    pub(crate) fn available() -> impl Iterator<Item = Self> {
        let kernels = std::iter::once(Self::Portable);
        #[cfg(target_arch = "x86_64")]
        let kernels =
            kernels.chain(avx2::Detected::new().map(Self::Avx2)).chain(avx512::Detected::new().map(Self::Avx512));
        kernels
    }

    /// The fastest kernel, unless `STEPFILE_KERNEL` names another that the processor can run.
    pub(crate) fn detect() -> Self {
        let named = |name: OsString| Self::available().find(|kernel| name == kernel.name());
        std::env::var_os("STEPFILE_KERNEL").and_then(named).or(Self::available().last()).unwrap_or(Self::Portable)
    }

    fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
        }
    }
}

/// Takes the instances that the lane vouches for, a window's worth at a time.
pub(crate) trait Sink {
    fn accept(&mut self, text: &[u8], heads: &[Head]);
}

impl Sink for Vec<Head> {
    #[inline(always)]
    fn accept(&mut self, _: &[u8], heads: &[Head]) {
        self.extend_from_slice(heads);
    }
}

/// A kernel with its working memory.
pub(crate) struct Lane {
    kernel: Kernel,
    longest_instance: usize,
    scratch: Box<Scratch>,
}

#[repr(align(64))]
struct Scratch {
    planes: Planes,
    marks: grammar::Marks,
    /// Offsets of the window's semicolons, with room for writing a few too many.
    ends: [u16; WINDOW + 4],
    heads: [Head; HEADS],
}

impl Lane {
    pub(crate) fn new(kernel: Kernel, longest_instance: usize) -> Self {
        let (planes, marks) = ([[0; WORDS]; 8], grammar::Marks::new());
        let scratch = Scratch { planes, marks, ends: [0; WINDOW + 4], heads: [Head::default(); HEADS] };
        Self { kernel, longest_instance, scratch: Box::new(scratch) }
    }

    /// Accepts instances from `start`, which is between two statements, until one is doubtful or one
    /// ends at or after `enough`. Gives the end of the last one.
    pub(crate) fn run(&mut self, text: &[u8], start: usize, enough: usize, sink: &mut impl Sink) -> usize {
        let job = Job { text, start, enough, longest_instance: self.longest_instance };
        match self.kernel {
            Kernel::Portable => run::<u64>(job, &mut self.scratch, sink),
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx2(detected) => detected.run(job, &mut self.scratch, sink),
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx512(detected) => detected.run(job, &mut self.scratch, sink),
        }
    }
}

#[derive(Clone, Copy)]
struct Job<'a> {
    text: &'a [u8],
    start: usize,
    enough: usize,
    longest_instance: usize,
}

#[inline(always)]
fn run<B: Bits>(job: Job<'_>, scratch: &mut Scratch, sink: &mut impl Sink) -> usize {
    let text = job.text;
    let mut grammar = Grammar::<B>::new();
    let (mut accepted, mut window_start, mut escapes_end) = (job.start, job.start, job.start);
    // Windows start small, so that a file full of doubtful instances wastes little on each.
    let mut size = B::STEP;
    while window_start < text.len() && accepted < job.enough {
        let window = &text[window_start..text.len().min(window_start + size)];
        let words = fill_planes::<B>(window, &mut scratch.planes);
        let ahead = &text[window_start + window.len()..];
        let found = grammar.check(&scratch.planes, words, &mut scratch.marks, ahead);
        let mut sound = if found.faults { first_bit(&scratch.marks.faults[..words]) } else { WINDOW };
        if found.backslashes {
            let backslashes = &scratch.marks.backslashes[..words];
            sound = sound.min(escapes::first_doubtful(text, window_start, backslashes, &mut escapes_end));
        }
        let count = list_bits(&scratch.marks.semicolons[..words], &mut scratch.ends);
        for ends in scratch.ends[..count].chunks(HEADS) {
            let mut read = 0;
            for (slot, &semicolon) in scratch.heads.iter_mut().zip(ends) {
                let end = window_start + usize::from(semicolon) + 1;
                if usize::from(semicolon) >= sound || end - accepted > job.longest_instance {
                    break;
                }
                if !head::read::<B>(text, accepted, end, slot) {
                    break;
                }
                (accepted, read) = (end, read + 1);
            }
            sink.accept(text, &scratch.heads[..read]);
            if read < ends.len() {
                return accepted;
            }
        }
        if sound < WINDOW {
            break;
        }
        window_start += size;
        size = WINDOW.min(size * 2);
    }
    accepted
}

/// Transposes `window`, padded with NUL to whole steps, and gives the number of words in each plane.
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

fn first_bit(words: &[u64]) -> usize {
    words.iter().position(|&word| word != 0).map_or(WINDOW, |at| at * 64 + words[at].trailing_zeros() as usize)
}

/// Writes the position of each set bit. Two are written whatever the count, since a loop of a varying
/// length would be mispredicted at every word.
#[inline(always)]
fn list_bits(words: &[u64], positions: &mut [u16; WINDOW + 4]) -> usize {
    let mut count = 0;
    for (four, base) in words.as_chunks::<4>().0.iter().zip((0_u16..).step_by(4 * 64)) {
        // Within a long list of numbers there is none for a long way.
        if four[0] | four[1] | four[2] | four[3] == 0 {
            continue;
        }
        for (&word, base) in four.iter().zip([base, base + 64, base + 128, base + 192]) {
            let (mut bits, mut next) = (word, count);
            count += word.count_ones() as usize;
            loop {
                for position in &mut positions[next % WINDOW..][..2] {
                    *position = base + bits.trailing_zeros() as u16;
                    bits &= bits.wrapping_sub(1);
                }
                if bits == 0 {
                    break;
                }
                next += 2;
            }
        }
    }
    count
}
