//! Finds the end of a name or a line, eight bytes at a time. That is most of the work of loading a table.

const ONES: u64 = u64::from_le_bytes([1; 8]);
const HIGH: u64 = ONES * 0x80;

pub(crate) fn in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// How many letters, digits and underscores `bytes` begins with.
#[inline(always)]
pub(crate) fn name_len(bytes: &[u8]) -> usize {
    let stops = |word: u64| {
        let ascii = word & !HIGH;
        let allowed = within(ascii | (ONES * 0x20), b'a', b'z') | within(ascii, b'0', b'9') | within(ascii, b'_', b'_');
        (word | !allowed) & HIGH
    };
    run_len(bytes, stops, in_name)
}

/// How many bytes precede the first line feed, or the end.
#[inline(always)]
pub(crate) fn line_len(bytes: &[u8]) -> usize {
    let stops = |word: u64| {
        let difference = word ^ (ONES * u64::from(b'\n'));
        // The subtraction may borrow from a later byte and mark it wrongly, but only the first mark is used.
        difference.wrapping_sub(ONES) & !difference & HIGH
    };
    run_len(bytes, stops, |byte| byte != b'\n')
}

/// Sets the high bit of each byte in `low..=high`. No sum carries into the next byte, as all are ASCII.
fn within(ascii: u64, low: u8, high: u8) -> u64 {
    (ascii + ONES * u64::from(0x80 - low)) & !(ascii + ONES * u64::from(0x7F - high))
}

#[inline(always)]
fn run_len(bytes: &[u8], stops: impl Fn(u64) -> u64, goes_on: impl Fn(u8) -> bool) -> usize {
    let (words, tail) = bytes.as_chunks();
    for (at, word) in words.iter().enumerate() {
        let stops = stops(u64::from_le_bytes(*word));
        if stops != 0 {
            return 8 * at + stops.trailing_zeros() as usize / 8;
        }
    }
    8 * words.len() + tail.iter().take_while(|&&byte| goes_on(byte)).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_in_every_place_agrees_with_the_plain_test() {
        for (byte, at) in (0..=u8::MAX).flat_map(|byte| (0..19).map(move |at| (byte, at))) {
            let mut bytes = *b"aZ_09zA_bcdefghijkl";
            bytes[at] = byte;
            assert_eq!(name_len(&bytes), if in_name(byte) { 19 } else { at });
            assert_eq!(line_len(&bytes), if byte == b'\n' { at } else { 19 });
        }
    }
}
