//! Searching text for a few kinds of byte that occur every few dozen bytes, such as the `#` of a reference.
//!
//! A search that stops at each hit mispredicts a branch each time. Here, 64 bytes are compared at once, which gives a
//! *mask* with one bit for each byte. The hits are then read from its bits.
//!
//! ```text
//! text   A(#12,$,#7);
//! mask   ..1.....1...
//! ```

/// The number of bytes that one mask covers.
pub(crate) const BLOCK: usize = 64;

/// The mask of the first [`BLOCK`] bytes of `text`, with the first byte in the lowest bit.
///
/// `is_sign` should join its comparisons with `|`, so that the compiler vectorises them.
#[inline(always)]
pub(crate) fn mask(text: &[u8], is_sign: impl Fn(u8) -> bool) -> u64 {
    let Some(block) = text.first_chunk::<BLOCK>() else {
        return text.iter().rev().fold(0, |mask, &byte| mask << 1 | u64::from(is_sign(byte)));
    };
    let mut flags = [0; BLOCK];
    for (flag, &byte) in flags.iter_mut().zip(block) {
        *flag = u8::from(is_sign(byte));
    }
    // Without this barrier, the compiler merges the two loops and no longer vectorises the first.
    let flags = std::hint::black_box(&flags);
    let mut mask = 0;
    for (index, &eight) in flags.as_chunks::<8>().0.iter().enumerate() {
        // The multiplication gathers the lowest bit of each of the eight bytes in the top byte.
        mask |= (u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56) << (8 * index);
    }
    mask
}

/// The offsets of the set bits of a mask, in ascending order.
#[inline(always)]
pub(crate) fn offsets(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let offset = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(offset)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mask_has_the_signs_of_one_block() {
        let text: Vec<u8> = (0..400_u32).map(|index| if index * index % 7 < 2 { b'#' } else { index as u8 }).collect();
        for start in 0..=text.len() {
            let rest = &text[start..];
            let expected: Vec<_> = (0..rest.len().min(BLOCK)).filter(|&offset| rest[offset] == b'#').collect();
            assert_eq!(offsets(mask(rest, |byte| byte == b'#')).collect::<Vec<_>>(), expected);
        }
    }
}
