//! Byte-order marks, UTF-16, raw bytes and line ends.

mod common;

use common::{codes, file, findings, read, written_as};
use stepfile::{Document, Format, Options};

fn first_text(document: &Document<'_>) -> String {
    document.get(1).unwrap().param(0).unwrap().as_str().unwrap().into()
}

fn utf16(text: &str, big_endian: bool) -> Vec<u8> {
    text.encode_utf16().flat_map(if big_endian { u16::to_be_bytes } else { u16::to_le_bytes }).collect()
}

#[test]
fn raw_utf8_warns_only_before_edition_3() {
    let text = String::from_utf8(file("#1=A('Grüße');")).unwrap();
    for (text, warnings) in [(text.replace("2;1", "4;1"), &[][..]), (text, &["raw-utf8"])] {
        let document = read(text);
        assert_eq!((&*first_text(&document), &*codes(&document)), ("Grüße", warnings));
    }
}

#[test]
fn other_bytes_are_windows_1252_with_a_warning() {
    let document = read(file(b"#1=A('\x80 f\xFCr');"));
    assert_eq!((&*first_text(&document), codes(&document)), ("€ für", vec!["encoding-guessed"]));
}

#[test]
fn a_named_encoding_may_end_a_character_in_a_backslash() {
    for (label, raw, text) in
        [("shift_jis", &b"\x95\\\x95\\"[..], "表表"), ("gbk", b"\xC9\xAD\x81\\", "森乗"), ("big5", b"\xA5\\", "功")]
    {
        let bytes = file([b"#1=A('", raw, b"',2);"].concat());
        let document = Options::new().encoding(label).unwrap().strict(true).parse(&bytes).unwrap();
        assert_eq!(document.get(1).unwrap().values(), [text.into(), 2.into()]);
        assert_eq!(written_as(&document, &Format::new()), bytes);
    }
    assert!(Options::new().encoding("iso-2022-jp").is_err());
    assert!(Options::new().encoding("runic").is_err());
}

#[test]
fn utf16_is_recognised_and_kept_through_an_edit() {
    for (mark, big_endian) in [("\u{FEFF}", false), ("\u{FEFF}", true), ("", false), ("", true)] {
        let text = format!("{mark}{}", String::from_utf8(file("#1=A('🌳',1);")).unwrap());
        let mut document = read(utf16(&text, big_endian));
        assert_eq!((&*first_text(&document), document.diagnostics().error_count()), ("🌳", 0));
        document.set(1, 1, 25).unwrap();
        assert_eq!(written_as(&document, &Format::new()), utf16(&text.replace(",1)", ",25)"), big_endian));
    }
}

#[test]
fn a_byte_order_mark_warns_and_padding_does_not() {
    let document = read([&b"\xEF\xBB\xBF"[..], &file("#1=A();"), b"\x1A\0\0\0"].concat());
    assert_eq!((document.len(), codes(&document)), (1, vec!["byte-order-mark"]));
}

#[test]
fn every_line_end_counts_and_columns_count_characters() {
    for line_end in ["\n", "\r\n", "\r"] {
        let text = String::from_utf8(file("#1=A();\n#2=B(/*é*/#9);")).unwrap();
        let document = read(text.replace('\n', line_end));
        assert_eq!(findings(document.diagnostics()), ["error dangling-reference 4"]);
        assert_eq!(document.diagnostics().first_error().unwrap().column(), 11);
    }
}
