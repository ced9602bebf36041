//! What raw bytes above 0x7F mean.

use super::{Quirk, Quirks};
use encoding_rs::{BIG5, Encoding, GB18030, GBK, SHIFT_JIS, UTF_8, WINDOWS_1252};

/// The encoding that the user named, if any.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Charset(Option<&'static Encoding>);

/// What can be said about raw bytes above 0x7F without decoding them.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RawBytes {
    /// No encoding was named. They are UTF-8 where that is valid, and otherwise Windows-1252.
    Guessed,
    /// They must be valid UTF-8.
    Utf8,
    /// Each byte is a character, so any sequence is valid.
    AllValid,
    Other,
}

impl Charset {
    pub(crate) fn raw_bytes(self) -> RawBytes {
        let Some(encoding) = self.0 else { return RawBytes::Guessed };
        let upper_half: [u8; 128] = std::array::from_fn(|index| 0x80 + index as u8);
        if encoding == UTF_8 {
            RawBytes::Utf8
        } else if encoding.is_single_byte() && !encoding.decode_without_bom_handling(&upper_half).1 {
            RawBytes::AllValid
        } else {
            RawBytes::Other
        }
    }

    pub(crate) fn name(self) -> Option<&'static str> {
        self.0.map(Encoding::name)
    }

    pub(crate) fn for_label(label: &str) -> Option<Self> {
        let encoding = Encoding::for_label(label.as_bytes())?;
        // UTF-16 is recognised by content and read as UTF-8, so naming it changes nothing.
        if encoding.name().starts_with("UTF-16") {
            return Some(Self(None));
        }
        encoding.is_ascii_compatible().then_some(Self(Some(encoding)))
    }

    /// Whether `lead` and `trail` are one character even if `trail` looks like a backslash.
    pub(super) fn pairs(self, lead: u8, trail: u8) -> bool {
        trail >= 0x40
            && self.0.is_some_and(|encoding| {
                if encoding == SHIFT_JIS {
                    matches!(lead, 0x81..=0x9F | 0xE0..=0xFC)
                } else {
                    [GBK, GB18030, BIG5].contains(&encoding) && matches!(lead, 0x81..=0xFE)
                }
            })
    }

    /// Appends the text of `raw`, which holds no escapes and no control bytes.
    pub(super) fn decode(self, raw: &[u8], out: &mut String, quirks: &mut Quirks) {
        if let Some(encoding) = self.0 {
            let (text, malformed) = encoding.decode_without_bom_handling(raw);
            quirks.add_if(malformed, Quirk::Undecodable);
            out.push_str(&text);
        } else if let Ok(text) = std::str::from_utf8(raw) {
            quirks.add_if(!text.is_ascii(), Quirk::RawUtf8);
            out.push_str(text);
        } else {
            quirks.add(Quirk::NotUtf8);
            out.push_str(&WINDOWS_1252.decode_without_bom_handling(raw).0);
        }
    }
}

/// The character that `\S\` gives for `byte` in the ISO 8859 part that `\PA\` to `\PI\` chose.
pub(super) fn upper_half(page: u8, byte: u8) -> Option<char> {
    use encoding_rs::*;
    let encoding = match page {
        b'B' => ISO_8859_2,
        b'C' => ISO_8859_3,
        b'D' => ISO_8859_4,
        b'E' => ISO_8859_5,
        b'F' => ISO_8859_6,
        b'G' => ISO_8859_7,
        b'H' => ISO_8859_8,
        // Windows-1254 equals ISO 8859-9 from 0xA0 up, and `\S\` reaches no lower bytes.
        b'I' => WINDOWS_1254,
        _ => return Some(char::from(byte + 0x80)),
    };
    encoding.decode_without_bom_handling_and_without_replacement(&[byte + 0x80])?.chars().next()
}
