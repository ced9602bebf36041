//! Converts UTF-16 to UTF-8 and back without loss.
//!
//! A surrogate without its partner is encoded in three bytes, like any other number of its size (this is known as
//! WTF-8). General-purpose converters refuse or replace it, and saving would then change the file.

/// A decoder whose input may be split at any byte.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Utf16 {
    big_endian: bool,
    /// The first byte of a code unit whose second has not come. If the file ends here, saving writes it back.
    pub(crate) odd_byte: Option<u8>,
    high_surrogate: Option<u16>,
}

/// How many bytes [`detect`] looks at.
pub(crate) const ENOUGH: usize = 4;

/// Recognises UTF-16 by its byte-order mark, or by two ASCII characters.
pub(crate) fn detect(start: &[u8]) -> Option<Utf16> {
    let big_endian = match start {
        [0xFF, 0xFE, 0, 0, ..] => return None,
        [0xFF, 0xFE, ..] | [1..0x80, 0, 1..0x80, 0, ..] => false,
        [0xFE, 0xFF, ..] | [0, 1..0x80, 0, 1..0x80, ..] => true,
        _ => return None,
    };
    Some(Utf16 { big_endian, odd_byte: None, high_surrogate: None })
}

impl Utf16 {
    pub(crate) fn decode(&mut self, bytes: &[u8], out: &mut Vec<u8>) {
        for &byte in bytes {
            match self.odd_byte.take() {
                Some(first) if self.big_endian => self.unit(u16::from_be_bytes([first, byte]), out),
                Some(first) => self.unit(u16::from_le_bytes([first, byte]), out),
                None => self.odd_byte = Some(byte),
            }
        }
    }

    pub(crate) fn finish(&mut self, out: &mut Vec<u8>) {
        if let Some(high) = self.high_surrogate.take() {
            push_code(high.into(), out);
        }
    }

    #[inline]
    fn unit(&mut self, unit: u16, out: &mut Vec<u8>) {
        match (self.high_surrogate, unit) {
            (None, ..0x80) => out.push(unit as u8),
            (Some(high), 0xDC00..=0xDFFF) => {
                self.high_surrogate = None;
                push_code(0x10000 + (u32::from(high & 0x3FF) << 10 | u32::from(unit & 0x3FF)), out);
            }
            _ => {
                self.finish(out);
                if (0xD800..=0xDBFF).contains(&unit) {
                    self.high_surrogate = Some(unit)
                } else {
                    push_code(unit.into(), out)
                }
            }
        }
    }

    /// The reverse of [`decode`](Self::decode). `text` must not end inside a character.
    pub(crate) fn encode(self, text: &[u8], out: &mut Vec<u8>) {
        let mut push = |unit: u16| out.extend(if self.big_endian { unit.to_be_bytes() } else { unit.to_le_bytes() });
        for character in text.chunk_by(|_, next| next & 0xC0 == 0x80) {
            let lead = u32::from(character[0] & (0xFF >> character[0].leading_ones().min(7)));
            let code = character[1..].iter().fold(lead, |code, byte| code << 6 | u32::from(byte & 0x3F));
            match code.checked_sub(0x10000) {
                Some(beyond) => {
                    [0xD800 | (beyond >> 10) as u16, 0xDC00 | (beyond & 0x3FF) as u16].into_iter().for_each(&mut push)
                }
                None => push(code as u16),
            }
        }
    }
}

fn push_code(code: u32, out: &mut Vec<u8>) {
    match char::from_u32(code) {
        Some(character) => out.extend(character.encode_utf8(&mut [0; 4]).as_bytes()),
        None => out.extend([0xE0 | (code >> 12) as u8, 0x80 | (code >> 6 & 0x3F) as u8, 0x80 | (code & 0x3F) as u8]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn any_code_units_survive(units in prop::collection::vec(prop_oneof![any::<u16>(), 0xD7F0..0xE010_u16], 0..20)) {
            let bytes: Vec<u8> = [0xFEFF, 0x41].iter().chain(&units).flat_map(|unit| unit.to_le_bytes()).collect();
            let (mut decoder, mut text, mut again) = (detect(&bytes).unwrap(), Vec::new(), Vec::new());
            bytes.chunks(3).for_each(|chunk| decoder.decode(chunk, &mut text));
            decoder.finish(&mut text);
            decoder.encode(&text, &mut again);
            prop_assert_eq!(again, bytes);
        }
    }
}
