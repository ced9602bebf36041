//! Text as XML holds it.

use crate::mapping::is_xml_character;

/// Where a text stands, which decides the characters that must be escaped.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Element,
    Attribute,
    /// An item of a list with blanks between its items.
    Word,
}

pub(super) fn push_all<const N: usize>(out: &mut Vec<u8>, pieces: [&str; N]) {
    for piece in pieces {
        out.extend_from_slice(piece.as_bytes());
    }
}

pub(super) fn push_number(out: &mut Vec<u8>, number: impl itoa::Integer) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

/// Appends `text` so that a parser reads the same. Returns false if a character had to be replaced by U+FFFD.
pub(super) fn push_escaped(out: &mut Vec<u8>, text: &str, place: Place) -> bool {
    let (mut done, mut is_exact) = (0, true);
    for (offset, character) in text.char_indices() {
        let replacement = match character {
            '&' => "&amp;",
            '<' => "&lt;",
            '>' => "&gt;",
            '\r' => "&#13;",
            '"' if place != Place::Element => "&quot;",
            '\n' if place != Place::Element => "&#10;",
            '\t' if place != Place::Element => "&#9;",
            ' ' if place == Place::Word => "&#32;",
            _ if is_xml_character(character) => continue,
            _ => {
                is_exact = false;
                "\u{FFFD}"
            }
        };
        push_all(out, [&text[done..offset], replacement]);
        done = offset + character.len_utf8();
    }
    push_all(out, [&text[done..]]);
    is_exact
}
