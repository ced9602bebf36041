//! Serializes values as JSON.

use crate::write::push_integer;
use crate::{Id, Visitor};
use std::borrow::Cow;

pub(super) struct Serializer<'o> {
    out: &'o mut Vec<u8>,
    after_value: bool,
    /// Whether each record is an object of its own, as the parts of a complex instance are.
    wraps_records: bool,
}

impl<'o> Serializer<'o> {
    pub(super) fn new(out: &'o mut Vec<u8>) -> Self {
        Self::for_records(out, true)
    }

    pub(super) fn for_records(out: &'o mut Vec<u8>, wraps_records: bool) -> Self {
        Self { out, after_value: false, wraps_records }
    }

    #[inline]
    fn start(&mut self, opening: &str) -> &mut Vec<u8> {
        if std::mem::replace(&mut self.after_value, true) {
            self.out.push(b',');
        }
        self.out.extend_from_slice(opening.as_bytes());
        self.out
    }

    #[inline]
    fn open(&mut self, opening: &str) {
        self.out.extend_from_slice(opening.as_bytes());
        self.after_value = false;
    }

    #[inline]
    fn close(&mut self, closing: &str) {
        self.out.extend_from_slice(closing.as_bytes());
        self.after_value = true;
    }

    fn tagged(&mut self, opening: &str, text: &str) {
        push_string(self.start(opening), text);
        self.close("}");
    }
}

impl Visitor<'_> for Serializer<'_> {
    fn start_record(&mut self, name: Cow<'_, str>) {
        push_string(self.start(if self.wraps_records { "{\"type\":" } else { "\"type\":" }), &name);
        self.open(",\"args\":[");
    }

    fn end_record(&mut self) {
        self.close(if self.wraps_records { "]}" } else { "]" });
    }

    #[inline]
    fn start_list(&mut self) {
        self.start("");
        self.open("[");
    }

    #[inline]
    fn end_list(&mut self) {
        self.close("]");
    }

    fn start_typed(&mut self, name: Cow<'_, str>) {
        push_string(self.start("{\"type\":"), &name);
        self.open(",\"value\":");
    }

    fn end_typed(&mut self) {
        self.close("}");
    }

    #[inline]
    fn null(&mut self) {
        self.start("null");
    }

    fn derived(&mut self) {
        self.start("{\"derived\":true}");
    }

    #[inline]
    fn integer(&mut self, integer: i64) {
        push_integer(self.start(""), integer);
    }

    #[inline]
    fn real(&mut self, real: f64) {
        if real.is_finite() {
            self.start(zmij::Buffer::new().format_finite(real));
        } else {
            self.tagged("{\"real\":", super::non_finite_name(real));
        }
    }

    fn string(&mut self, text: Cow<'_, str>) {
        push_string(self.start(""), &text);
    }

    fn enumeration(&mut self, item: Cow<'_, str>) {
        self.tagged("{\"enum\":", &item);
    }

    fn binary(&mut self, digits: Cow<'_, str>) {
        self.tagged("{\"binary\":", &digits);
    }

    #[inline]
    fn reference(&mut self, id: Id) {
        push_integer(self.start("{\"ref\":"), id.get());
        self.close("}");
    }

    fn value_reference(&mut self, id: Id) {
        push_integer(self.start("{\"value_ref\":"), id.get());
        self.close("}");
    }

    fn constant(&mut self, name: Cow<'_, str>) {
        self.tagged("{\"constant\":", &name);
    }

    fn resource(&mut self, uri: Cow<'_, str>) {
        self.tagged("{\"resource\":", &uri);
    }
}

/// Escapes all control characters and line separators, so the text is also safe on a terminal and stays
/// on one line for every tool.
pub(super) fn push_string(out: &mut Vec<u8>, text: &str) {
    out.push(b'"');
    // 0xC2 and 0xE2 start the controls and separators beyond ASCII.
    static SUSPECT: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = 0;
        while byte < 256 {
            table[byte] = matches!(byte as u8, ..b' ' | b'"' | b'\\' | 0x7F | 0xC2 | 0xE2);
            byte += 1;
        }
        table
    };
    if !text.bytes().fold(false, |any, byte| any | SUSPECT[usize::from(byte)]) {
        out.extend_from_slice(text.as_bytes());
    } else {
        for character in text.chars() {
            match character {
                '"' | '\\' => out.extend([b'\\', character as u8]),
                '\n' => out.extend(b"\\n"),
                '\0'..' ' | '\u{7F}'..'\u{A0}' | '\u{2028}' | '\u{2029}' => {
                    out.extend(format!("\\u{:04x}", u32::from(character)).bytes());
                }
                _ => out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
            }
        }
    }
    out.push(b'"');
}
