//! The lane accepts the ordinary forms, and of all short sequences of tokens only those that the tokenizer accepts.

use super::{Counts, Departure, Head, Kernel, Lane, Tolerance};
use crate::syntax::{Charset, Cursor, Quirk, Token};

/// The instances that a lane accepts at the start of a file, and their departures.
fn accepted(lane: &mut Lane, text: &[u8]) -> (Vec<Head>, Counts) {
    let mut heads = Vec::new();
    lane.wasted = 0..0;
    // A lane that has a stay in tolerant mode ahead of it would never try plain mode.
    let stay = lane.tolerant_until;
    lane.run(text, 0, 0, text.len(), &mut heads);
    lane.tolerant_until = stay;
    (heads, lane.take_counts())
}

/// For each kernel, a lane that starts in plain mode and one that starts in tolerant mode.
fn lanes() -> Vec<Lane> {
    let lane =
        |kernel, tolerant_until| Lane { tolerance: Tolerance::FULL, tolerant_until, ..Lane::new(kernel, usize::MAX) };
    Kernel::available().flat_map(|kernel| [lane(kernel, 0), lane(kernel, 1 << 30)]).collect()
}

/// What the tokenizer makes of the first `count` instances. `None` if it finds a fault that the lane cannot count.
fn tokenized(text: &[u8], count: usize) -> Option<(Vec<Head>, Counts)> {
    let (mut heads, mut counts) = (Vec::<Head>::new(), Counts::default());
    while heads.len() < count {
        let mut cursor = Cursor::new(text, Charset::default(), super::DEEPEST);
        cursor.skip(heads.last().map_or(0, |head| head.end));
        let Token::Id(id) = cursor.next().ok()? else { return None };
        let start = cursor.span.start;
        cursor.expect(b'=', "").and_then(|()| cursor.peek()).ok()?;
        let keyword_start = cursor.position();
        let keyword_length = cursor.instance_body().ok()?.map_or(0, |keyword| keyword.raw.len());
        heads.push(Head { id, start, keyword_start, keyword_length, end: cursor.position() });
        for (quirk, _) in cursor.quirks {
            counts[match quirk {
                Quirk::LowerCase => Departure::LowerCase,
                Quirk::LooseReal => Departure::LooseReal,
                Quirk::RawUtf8 => Departure::Utf8,
                Quirk::NotUtf8 => Departure::NotUtf8,
                _ => return None,
            }] += 1;
        }
    }
    Some((heads, counts))
}

/// How many instances the lane accepts. The tokenizer must agree about each of them.
fn count_accepted(lane: &mut Lane, text: impl AsRef<[u8]>) -> usize {
    let text = text.as_ref();
    let found = accepted(lane, text);
    assert_eq!(Some(&found), tokenized(text, found.0.len()).as_ref(), "{:?}: {}", lane.kernel, text.escape_ascii());
    found.0.len()
}

fn vouches(lane: &mut Lane, text: &[u8]) -> bool {
    count_accepted(lane, text) > 0
}

/// An instance of exactly `length` bytes.
fn filler(length: usize) -> String {
    format!("#9=F('{}');", "x".repeat(length - 9))
}

/// Puts each byte of `form` at the start of a word, of a vector and of a window, between two other instances.
fn assert_accepted_everywhere(form: &[u8]) {
    let mut lanes = lanes();
    // Windows double from one step of 256 or 512 bytes, so the first full one ends at 7936 or 7680.
    for boundary in [192, 256, 384, 512, 768, 1024, 1536, 7680, 7936] {
        for before in 0..=form.len().min(boundary - 9) {
            let text = [filler(boundary - before).as_bytes(), form, b"#2=B();"].concat();
            for lane in &mut lanes {
                assert_eq!(count_accepted(lane, &text), 3, "{} at {}", form.escape_ascii(), boundary - before);
            }
        }
    }
}

#[test]
fn ordinary_forms_are_accepted_across_every_boundary() {
    for form in [
        "#1=A();",
        "\r\n#123456789012345 = IFCWALL ( 'a' , $ , * , #2 ) ;",
        "\n#1= A(\n\t(1,-2,+3),\r\n\t(0.,-1.5E-07,2.E+3,0.12345678901234567890));",
        r"#1=A('it''s','','\X2\00E968EE\X0\ \X\E9 \S\D \\\X4\0001F333\X0\',';/*');",
        "#1=(A()B(#1,(1,2)) C(.T.,L('x')));",
        "#1=A(L('x'),M((1.,2.)),(N(1),N(.A_1.)),());",
        "#1=IFCRELCONTAINEDINSPATIALSTRUCTURE(((((((1)))))));",
    ] {
        assert_accepted_everywhere(form.as_bytes());
        for kernel in Kernel::available() {
            let mut lane = Lane::new(kernel, usize::MAX);
            assert_eq!(lane.run(form.as_bytes(), 0, 0, form.len(), &mut Vec::new()).end, form.len());
            assert_eq!(lane.tolerant_until, 0, "{form} needs no tolerant mode");
        }
    }
}

#[test]
fn tolerated_forms_are_accepted_across_every_boundary() {
    for form in [
        &b"\n/* it's #2=B(); */ /*/*\n/#1/**/=/*=*/A/*(*/(/*\"*/'/*'/***/,1/*\0\xFF*/)/*;*/;"[..],
        b"#1=A(\"0\",L(\"3ABCDEF09\"),'\"',1.E-316);",
        b"#1=IfcWall(.true.,(Label('x'),1.5));",
        b"#1=A('\\X2\\00e4\\X0\\',1e-05,5E3,2.e1);",
        b"#1=(a()b(1));",
        "#1=A('é','森 🌳\u{800}\u{D7FF}\u{10000}\u{10FFFF}');".as_bytes(),
        b"#1=A('\xE4 \x80','\xF6');",
    ] {
        assert_accepted_everywhere(form);
    }
}

#[test]
fn comments_blanks_and_binaries_may_have_any_length() {
    for length in [63, 64, 130, 600, 9000] {
        let (comment, blanks) = (format!("/*{}*/", "';".repeat(length / 2)), " ".repeat(length));
        for gap in [comment, blanks] {
            let binary = format!("\"{}\"", "0".repeat(length));
            let valid = ["", "#1", "=", "(", "a", "(", "1", ",", &binary, ")", "B", "(", ")", ")", ";"].join(&gap);
            for lane in &mut lanes() {
                assert_eq!(count_accepted(lane, valid.repeat(2)), 2);
                for invalid in ["#1=A(1_2);", "#1=A(1,_);", "#1=A_?();", "#1=A(_,1);", "#1=A()_1;", "#1_2=A();"] {
                    assert_eq!(count_accepted(lane, invalid.replace('_', &gap)), 0);
                }
            }
        }
    }
}

#[test]
fn other_tokens_are_checked_amid_long_lists_of_numbers() {
    let valid = ["#12", ".ITEM.", "'1'", "$", "TYPE(1)"].map(|value| (value, 1));
    let invalid = ["#0", "1#1", ".A", ".A.1", "''1", "$1", "E", "1E", "#1234567890123456"].map(|value| (value, 0));
    let mut lanes = lanes();
    for (value, expected) in valid.into_iter().chain(invalid) {
        for length in 1000..1020 {
            let text = format!("#1=A({:>length$}{value}{});", "1,".repeat(500), ",1".repeat(600));
            for lane in &mut lanes {
                assert_eq!(count_accepted(lane, &text), expected, "{value} after {length}");
            }
        }
    }
}

#[test]
fn a_departure_that_is_not_allowed_stops_the_lane() {
    let forms: [&[u8]; 4] = [b"#2=a();", b"#2=A(1e5);", b"#2=A('\xC3\xA9');", b"#2=A('\xE9');"];
    for (departure, form) in Departure::ALL.into_iter().zip(forms) {
        for lane in &mut lanes() {
            lane.tolerance.allowed[departure] = false;
            let others: Vec<_> = forms.into_iter().filter(|&other| other != form).collect();
            assert_eq!(count_accepted(lane, [&others.concat(), form, b"#3=A();"].concat()), 3, "{departure:?}");
        }
    }
}

#[test]
fn the_lane_returns_to_plain_mode() {
    let text = format!("/**/{}", filler(100).repeat(400));
    for kernel in Kernel::available() {
        let mut lane = Lane::new(kernel, usize::MAX);
        assert_eq!(lane.run(text.as_bytes(), 0, 0, text.len(), &mut Vec::new()).end, text.len());
        assert!((1..text.len() as u64 / 2).contains(&lane.tolerant_until));
    }
}

#[test]
fn a_stretch_is_read_in_vain_only_once() {
    let text = "/* #1=A(); ".repeat(2000);
    let mut lane = Lane::new(Kernel::detect(), usize::MAX);
    let mut examined = |start| lane.run(text.as_bytes(), 0, start, text.len(), &mut Vec::new()).examined;
    assert_eq!(examined(0), text.len());
    assert!(examined(11) < 1000);
}

#[test]
#[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
fn arm_has_a_kernel_of_its_own() {
    assert_eq!(Kernel::available().map(Kernel::name).collect::<Vec<_>>(), ["portable", "neon"]);
}

/// Calls `visit` with each sequence of up to `longest` tokens after `start`.
fn sequences(start: &mut Vec<u8>, tokens: &[impl AsRef<[u8]>], longest: usize, visit: &mut impl FnMut(&[u8])) {
    visit(start);
    for token in tokens.iter().filter(|_| longest > 0) {
        start.extend(token.as_ref());
        sequences(start, tokens, longest - 1, visit);
        start.truncate(start.len() - token.as_ref().len());
    }
}

/// `STEPFILE_LANE_DEPTH=2` makes every sequence that much longer.
fn exhaust(start: &str, tokens: &[impl AsRef<[u8]>], longest: usize, end: &str) {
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
fn every_short_comment_and_tolerated_value() {
    exhaust("#1=A(", &["/", "*", "/*", "*/", "'", "\"", "0", "\n"], 4, ");");
    exhaust("#1=A(", &["1", ".", "e", "E", "-", "a", "(", "400"], 4, ");");
    exhaust("#1=A('\\X4\\", &["00", "0000", "0010", "11", "d8", "E9"], 4, "\\X0\\');");
}

#[test]
fn every_short_sequence_of_raw_bytes() {
    let edges = b"a\n\x7F\x80\x8F\x90\x9F\xA0\xBF\xC1\xC2\xDF\xE0\xED\xEF\xF0\xF4\xF5".map(|byte| [byte]);
    exhaust("#1=A('", &edges, 3, "');#2=B();");
    exhaust("#1=A('", &b"\x80\x8F\x90\xF0\xF4\xF5\xF8".map(|byte| [byte]), 4, "');");
}

#[test]
fn every_short_head() {
    exhaust("", &["#1", "=", "a", "/**/", ";", "(", "$"], 4, "();#2=B();");
    exhaust("", &["#1", "=", "A", "(", ")", " ", "1", "#1=", "''"], 4, "();");
}

#[test]
fn ids_of_every_length() {
    for digits in ["987654321098765432", "100000000000000000", "999999999999999999"] {
        for (length, before) in (1..=digits.len()).flat_map(|length| ["", "\n", "\r\n"].map(|before| (length, before)))
        {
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
    let (valid, mut lanes) = (b"\n#12=AB(1.5E3,'s',.T.,#2,L($),(*)/*c*/,\"0F\");", lanes());
    for (at, byte) in (0..valid.len()).flat_map(|at| (0..=255).map(move |byte| (at, byte))) {
        let mut text = [&valid[..], &[b' '; 40]].concat();
        text[at] = byte;
        for lane in &mut lanes {
            assert!(vouches(lane, &text) || byte != valid[at]);
        }
    }
}

#[test]
fn a_fault_is_seen_across_every_boundary() {
    let long = ["1".repeat(19), format!("#{}", "1".repeat(21)), format!("L('{}',2)", "x".repeat(600))];
    let short = [
        "1.2.3",
        "1.E400",
        "#0",
        "1 2",
        "L()",
        "L((1),2)",
        "(1,)",
        ".T",
        "'a' 'b'",
        "'\\x'",
        "(1)2",
        "-",
        "X",
        "1e400",
        "1/**/2",
        "\"4\"",
        "'é\u{0}'",
    ];
    for value in long.iter().map(String::as_str).chain(short) {
        for length in (40..70).chain([256, 512, 768, 1024, 1536].into_iter().flat_map(|end| end - 31..end + 4)) {
            let text = format!("{}#1=A({value});", filler(length));
            lanes().iter_mut().for_each(|lane| assert_eq!(count_accepted(lane, &text), 1, "{text}"));
        }
    }
}
