//! From byte offsets to lines and columns. Only done for diagnostics, so clean files never pay for it.

use crate::syntax::BYTE_ORDER_MARK;

/// The line and column reached after some prefix of the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LineCursor {
    pub(crate) line: u64,
    pub(crate) column: u64,
    after_cr: bool,
}

impl LineCursor {
    /// The cursor before the first byte of a text that begins with `start`.
    pub(crate) fn before(start: &[u8]) -> Self {
        Self { line: 1, column: u64::from(!start.starts_with(BYTE_ORDER_MARK)), after_cr: false }
    }

    pub(crate) fn advance(&mut self, bytes: &[u8]) {
        let (Some(&first), Some(&last)) = (bytes.first(), bytes.last()) else { return };
        let mut last_line = bytes;
        if let Some(end) = memchr::memrchr2(b'\n', b'\r', bytes) {
            self.line += count_line_ends(&bytes[..=end]) - u64::from(self.after_cr && first == b'\n');
            self.column = 1;
            last_line = &bytes[end + 1..];
        }
        self.column += last_line.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u64;
        self.after_cr = last == b'\r';
    }
}

fn count_line_ends(bytes: &[u8]) -> u64 {
    let mut count = memchr::memchr_iter(b'\n', bytes).count() as u64;
    if memchr::memchr(b'\r', bytes).is_some() {
        // A CR counts only if no LF follows it. The sums are kept in bytes, over fewer than 256 items, because the
        // compiler turns that into vector code.
        for (these, following) in bytes.chunks(224).zip(bytes[1..].chunks(224)) {
            let lone = these.iter().zip(following).map(|(&this, &next)| u8::from((this == b'\r') & (next != b'\n')));
            count += u64::from(lone.fold(0, u8::wrapping_add));
        }
        count += u64::from(bytes.ends_with(b"\r"));
    }
    count
}

/// The line and column at every 16 KiB, so that a look-up scans only a little text. They are worked out on demand.
#[derive(Debug)]
pub(crate) struct LineIndex {
    checkpoints: Vec<LineCursor>,
}

impl LineIndex {
    const STRIDE: usize = 16 << 10;

    pub(crate) fn new(start: LineCursor) -> Self {
        Self { checkpoints: vec![start] }
    }

    pub(crate) fn place_of(&mut self, text: &[u8], offset: u64) -> LineCursor {
        let offset = offset.min(text.len() as u64) as usize;
        let wanted = offset / Self::STRIDE;
        for done in self.checkpoints.len() - 1..wanted {
            let mut next = self.checkpoints[done];
            next.advance(&text[done * Self::STRIDE..][..Self::STRIDE]);
            self.checkpoints.push(next);
        }
        let mut cursor = self.checkpoints[wanted];
        cursor.advance(&text[wanted * Self::STRIDE..offset]);
        cursor
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_end_counts_once_wherever_the_text_is_cut() {
        let text = "a\r\nb\rc\n\r\r\nd\u{e9}f".as_bytes();
        for cut in 0..text.len() {
            let mut cursor = LineCursor::before(text);
            cursor.advance(&text[..cut]);
            cursor.advance(&text[cut..]);
            assert_eq!((cursor.line, cursor.column), (6, 4), "cut at {cut}");
        }
    }
}
