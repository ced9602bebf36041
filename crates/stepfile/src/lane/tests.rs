//! The lane takes the ordinary forms, and of all short token sequences no other than the tokenizer does.

use super::{Head, Kernel, Lane};
use crate::syntax::{Charset, Cursor, Token};

fn accepted(lane: &mut Lane, text: &[u8]) -> Vec<Head> {
    let mut heads = Vec::new();
    lane.run(text, 0, text.len(), &mut heads);
    heads
}

/// The id, keyword and end of the first instance, if the tokenizer has nothing to say about it.
fn tokenized(text: &[u8]) -> Option<(u64, &[u8], usize)> {
    let mut cursor = Cursor::new(text, Charset::default(), super::DEEPEST);
    let Token::Id(id) = cursor.next().ok()? else { return None };
    cursor.expect(b'=', "").ok()?;
    let keyword = cursor.instance_body().ok()?.map_or(&[][..], |keyword| keyword.raw);
    cursor.quirks.is_empty().then(|| (id, keyword, cursor.position()))
}

fn lanes() -> Vec<Lane> {
    Kernel::available().map(|kernel| Lane::new(kernel, usize::MAX)).collect()
}

/// Whether the lane takes the first instance; if it does, the tokenizer must agree.
fn vouches(lane: &mut Lane, text: &[u8]) -> bool {
    let first = accepted(lane, text).first().map(|head| (head.id, head.keyword(text), head.end));
    assert!(first.is_none() || first == tokenized(text), "{:?}: {}", lane.kernel, text.escape_ascii());
    first.is_some()
}

/// An instance of exactly `length` bytes.
fn filler(length: usize) -> String {
    format!("#9=F('{}');", "x".repeat(length - 9))
}

#[test]
fn ordinary_forms_are_taken_across_every_boundary() {
    for form in [
        "#1=A();",
        "\r\n#123456789012345 = IFCWALL ( 'a' , $ , * , #2 ) ;",
        "\n#1= A(\n\t(1,-2,+3),\r\n\t(0.,-1.5E-07,2.E+3,0.12345678901234567890));",
        r"#1=A('it''s','','\X2\00E968EE\X0\ \X\E9 \S\D \\',';/*');",
        "#1=(A()B(#1,(1,2)) C(.T.,L('x')));",
        "#1=A(L('x'),M((1.,2.)),(N(1),N(.A_1.)),());",
        "#1=IFCRELCONTAINEDINSPATIALSTRUCTURE(((((((1)))))));",
    ] {
        // Windows double from one step of 256 or 512 bytes, so the first full one ends at 7936 or 7680.
        for boundary in [128, 256, 512, 768, 1024, 1536, 7680, 7936] {
            for before in 0..=form.len() {
                let text = format!("{}{form}#2=B();", filler(boundary - before));
                for lane in &mut lanes() {
                    assert_eq!(accepted(lane, text.as_bytes()).len(), 3, "{form} at {}", boundary - before);
                    assert!(before > 0 || vouches(lane, form.as_bytes()));
                }
            }
        }
    }
}

/// Calls `visit` with each sequence of up to `longest` tokens after `start`.
fn sequences(start: &mut Vec<u8>, tokens: &[&str], longest: usize, visit: &mut impl FnMut(&[u8])) {
    visit(start);
    for token in tokens.iter().filter(|_| longest > 0) {
        start.extend(token.as_bytes());
        sequences(start, tokens, longest - 1, visit);
        start.truncate(start.len() - token.len());
    }
}

/// `STEPFILE_LANE_DEPTH=2` makes every sequence that much longer.
fn exhaust(start: &str, tokens: &[&str], longest: usize, end: &str) {
    let more = std::env::var("STEPFILE_LANE_DEPTH").map_or(0, |more| more.parse().unwrap());
    let (mut lanes, mut taken) = (lanes(), 0);
    sequences(&mut start.into(), tokens, longest + more, &mut |text| {
        let text = [text, end.as_bytes()].concat();
        taken += lanes.iter_mut().map(|lane| usize::from(vouches(lane, &text))).sum::<usize>();
    });
    assert!(taken > 0);
}

#[test]
fn every_short_structure() {
    exhaust("#1=", &["(", ")", ",", "A(", "1"], 6, ");");
    exhaust("#1=(A(", &["(", ")", ",", "A(", "1"], 5, "));");
    exhaust("#1=A(A(", &["(", ")", ",", "A(", "1"], 5, "));");
}

#[test]
fn every_short_value() {
    exhaust("#1=A(", &["1", "0", ".", "E", "-", "#", "'", "$", " ", "\n", ","], 4, ");");
    exhaust("#1=A('", &["\\", "'", "S", "X", "\\X2\\", "\\X0\\", "00", "D8"], 4, "');");
}

#[test]
fn every_short_head() {
    exhaust("", &["#1", "=", "A", "(", ")", " ", "1", "#1=", "''"], 4, "();");
}

#[test]
fn ids_of_every_length() {
    for digits in ["987654321098765432", "100000000000000000", "999999999999999999"] {
        for (length, before) in (1..=digits.len()).flat_map(|length| ["", "\n", "\r\n"].map(|it| (length, it))) {
            // The quick way to read a head needs text after it.
            let text = format!("{before}#{}=A(1);{}", &digits[..length], filler(80));
            for lane in &mut lanes() {
                assert_eq!(vouches(lane, text.as_bytes()), length < 16, "{text}");
            }
        }
    }
}

#[test]
fn every_byte_in_every_place() {
    let (sound, mut lanes) = (b"\n#12=AB(1.5E3,'s',.T.,#2,L($),(*));", lanes());
    for (at, byte) in (0..sound.len()).flat_map(|at| (0..=255).map(move |byte| (at, byte))) {
        let mut text = [&sound[..], &[b' '; 40]].concat();
        text[at] = byte;
        for lane in &mut lanes {
            assert!(vouches(lane, &text) || byte != sound[at]);
        }
    }
}

#[test]
fn a_fault_is_seen_across_every_boundary() {
    let long = ["1".repeat(19), format!("#{}", "1".repeat(21)), format!("L('{}',2)", "x".repeat(600))];
    let short = ["1.2.3", "1.E400", "#0", "1 2", "L()", "L((1),2)", "(1,)", ".T", "'a' 'b'", "'\\x'", "(1)2", "-", "X"];
    for value in long.iter().map(String::as_str).chain(short) {
        for length in (40..70).chain([256, 512, 768, 1024, 1536].into_iter().flat_map(|end| end - 31..end + 4)) {
            let text = format!("{}#1=A({value});", filler(length));
            lanes().iter_mut().for_each(|lane| assert_eq!(accepted(lane, text.as_bytes()).len(), 1, "{text}"));
        }
    }
}
