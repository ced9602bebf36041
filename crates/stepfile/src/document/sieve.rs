//! Finding the instances that need a closer look at their references, without reading the others.
//!
//! Every reference starts with the sign `#` or `@`. The sieve searches the plain bytes of a segment for these signs,
//! and knows nothing of strings and comments. It may therefore pick an instance in vain, but it never misses one. The
//! caller then reads the picked instances properly.
//!
//! Take a search for dangling references, which picks an instance unless the sign is followed by a defined id:
//!
//! ```text
//! #1=A(2.5);          no sign, apart from the one that starts the instance
//! #2=B(#1);           #1 is defined
//! #3=C('room #9');    picked, and then found to have no reference
//! #4=D(#9);           picked, and then reported
//! ```

use super::Document;
use crate::Instance;
use crate::id::Row;
use crate::value::signs::{self, BLOCK};

/// How many blocks are searched at a time. Their text stays in the first-level cache.
const WINDOW_BLOCKS: usize = 128;

impl Document<'_> {
    /// Calls `found` for each unedited instance of a segment that has a sign which `picks` accepts. `picks` gets the
    /// text from the sign on.
    #[inline]
    pub(super) fn sieve<'a>(
        &'a self,
        segment_index: usize,
        picks: impl Fn(&[u8]) -> bool,
        mut found: impl FnMut(Instance<'a>),
    ) {
        let (text, segment) = (self.source.text(), &self.table.segments[segment_index]);
        let rows = segment.rows();
        let end =
            if rows.end < self.table.len() { self.table.entry(Row(rows.end)).offset as usize } else { text.len() };
        let starts: Vec<_> = segment.all_offsets().map(|offset| offset as usize).chain([end]).collect();
        // The first instance that starts after the previous window, and the first after the last one that was picked.
        let (mut next_in_window, mut next_to_pick) = (0, 0);
        let mut masks = [0; WINDOW_BLOCKS];
        for window in (starts[0]..end).step_by(WINDOW_BLOCKS * BLOCK) {
            let window_end = end.min(window + WINDOW_BLOCKS * BLOCK);
            let masks = &mut masks[..(window_end - window).div_ceil(BLOCK)];
            for (mask, block) in masks.iter_mut().zip(text[window..window_end].chunks(BLOCK)) {
                *mask = signs::mask(block, |byte| (byte == b'#') | (byte == b'@'));
            }
            // The sign that starts an instance is not a reference.
            while starts[next_in_window] < window_end {
                let offset = starts[next_in_window] - window;
                masks[offset / BLOCK] &= !(1 << (offset % BLOCK));
                next_in_window += 1;
            }
            for (&mask, block) in masks.iter().zip((window..).step_by(BLOCK)) {
                for sign in signs::offsets(mask).map(|offset| block + offset) {
                    if sign >= starts[next_to_pick] && picks(&text[sign..]) {
                        while starts[next_to_pick] <= sign {
                            next_to_pick += 1;
                        }
                        let row = Row(rows.start + next_to_pick as u32 - 1);
                        found(self.unedited(row, segment.entry(row)));
                    }
                }
            }
        }
    }
}
