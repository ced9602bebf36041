//! Broken, cut and foreign files: what is reported, and exactly what is skipped.

mod common;

use common::{OPENING, codes, file, findings, read, shown, tolerant};
use stepfile::{Document, ErrorKind, Limits, Options, Reader};

fn skipped(document: &Document<'_>) -> Vec<String> {
    let ranges = document.diagnostics().iter().filter_map(|diagnostic| diagnostic.skipped());
    ranges
        .map(|span| String::from_utf8_lossy(&document.source()[span.start as usize..span.end as usize]).into())
        .collect()
}

#[test]
fn a_broken_instance_costs_only_itself() {
    for (broken, code) in [
        ("#2=B((1,2);", "syntax"),
        ("#2=B(1));", "syntax"),
        ("#2=B(1)", "syntax"),
        ("#2=B(1,", "syntax"),
        ("#2 B(1);", "syntax"),
        ("#2=B('open,1);", "unclosed-string"),
        ("#2=B(shut',1);", "syntax"),
        ("#2=B('it's',1);", "syntax"),
        ("#2=B(?,';#9=X();',\n  2);", "bad-token"),
        ("<<<<<<< HEAD", "bad-token"),
    ] {
        for next in ["#3=C();", "#3=C('text');", "#3=C('',#1);"] {
            let document = read(file(format!("#1=A();\n{broken}\n{next}\n#4=D();")));
            assert_eq!(shown(&document), format!("#1=A();{next}#4=D();"), "{broken}");
            assert_eq!(findings(document.diagnostics()), [format!("error {code} 4")], "{broken}");
            assert_eq!(skipped(&document), [broken]);
        }
    }
}

#[test]
fn reading_resumes_within_a_line() {
    let document = read(file("#1=A(1.2.3);#2=B();#3=C(()#4=D();"));
    assert_eq!(shown(&document), "#2=B();#4=D();");
    assert_eq!(skipped(&document), ["#1=A(1.2.3);", "#3=C(()"]);
}

#[test]
fn an_unclosed_comment_says_what_it_swallowed() {
    let document = read(file("#1=A();\n/* open\n#2=B();"));
    assert_eq!(codes(&document), ["unclosed-comment", "truncated"]);
    assert_eq!(document.diagnostics().first_error().unwrap().note(), Some("skipped 41 bytes on lines 4 to 7"));
}

#[test]
fn no_cut_is_silent_and_what_came_before_is_kept() {
    let text = file("#1=A('it''s',/* c */1.5);\n#2=(B()C(\"0F\"));");
    for length in 0..text.len() - ";\n".len() {
        let cut = &text[..length];
        let complete = ["1.5);", "\"));"].iter().filter(|end| String::from_utf8_lossy(cut).contains(**end)).count();
        assert_eq!(read(cut).len(), complete, "{length}");
        assert_eq!(Document::parse(cut).unwrap_err().kind(), ErrorKind::Invalid, "{length}");
        assert!(Reader::new(cut).skip_to_end().is_err(), "{length}");
    }
}

#[test]
fn duplicates_and_dangling_references_have_their_lines() {
    let document = read(file("#1=A(1);\n#2=B(#1,\n#7);\n#01=A(2);"));
    assert_eq!(findings(document.diagnostics()), ["error dangling-reference 5", "error duplicate-id 6"]);
    assert_eq!(document.diagnostics().iter().last().unwrap().note(), Some("first defined on line 3"));
    assert_eq!(document.get(1).unwrap().values(), [1.into()]);
}

#[test]
fn ids_beyond_the_first_error_are_not_called_missing() {
    let checking = Options::new().check_references(true);
    let cut = format!("{OPENING}#1=A(#3);\n").into_bytes();
    for (text, code) in [(file("#1=A(#3);\n#2=B(?);\n#3=C();"), "bad-token"), (cut, "truncated")] {
        assert_eq!(checking.parse(&text).unwrap_err().diagnostic().unwrap().code(), code);
        assert_eq!(checking.stream(&text[..]).skip_to_end().unwrap_err().diagnostic().unwrap().code(), code);
    }
}

#[test]
fn a_new_id_is_not_that_of_a_skipped_instance() {
    let options = tolerant().limits(Limits::new().diagnostics_per_code(1));
    let mut document = options.parse_owned(file("#1=A();\n#2=B(?);\n#3=B(?);")).unwrap();
    assert_eq!(document.add("C", []).unwrap().get(), 4);
}

#[test]
fn what_follows_the_end_is_an_error_if_it_could_be_data() {
    let text = file("#1=A();");
    assert_eq!(findings(read([&text[..], &text].concat()).diagnostics()), ["error trailing-data 6"]);
    assert_eq!(findings(read([&text[..], b"Sent by mail"].concat()).diagnostics()), ["warning trailing-text 6"]);
}

#[test]
fn foreign_files_are_named() {
    for (text, name) in [
        ("", "empty"),
        ("\n<!DOCTYPE html>\n<html><body>Sign in</body></html>", "HTML"),
        ("version https://git-lfs.github.com/spec/v1\nsize 1\n", "Git LFS"),
        ("<?xml version=\"1.0\"?><ifcXML/>", "ifcXML"),
        ("{\"type\": 1}", "JSON"),
        ("%PDF-1.7", "PDF"),
        ("\0\0\0\0\0\0", "NUL"),
        ("Dear colleague,\n", "`Dear colleague,`"),
    ] {
        let document = read(text);
        assert_eq!(codes(&document), ["not-step"], "{name}");
        let message = document.diagnostics().first_error().unwrap().message();
        assert!(message.contains(name), "{message}");
    }
}

#[test]
fn limits_hold_exactly() {
    let verdicts = |limits: Limits, data: &str| {
        let (options, text) = (Options::new().limits(limits), file(data));
        let errors = [options.parse(&text).err(), options.stream(&text[..]).skip_to_end().err()];
        errors.map(|error| error.map(|error| error.diagnostic().unwrap().code()))
    };
    let nested = |depth: usize| format!("#1=A{}{};", "(".repeat(depth), ")".repeat(depth));
    for depth in [3, 7, 8, 64, 256] {
        assert_eq!(verdicts(Limits::new().nesting_depth(depth), &nested(depth)), [None; 2]);
        assert_eq!(verdicts(Limits::new().nesting_depth(depth), &nested(depth + 1)), [Some("limit-exceeded"); 2]);
    }
    let long = |bytes: usize| format!("#1=A('{}');", "x".repeat(bytes - 9));
    assert_eq!(verdicts(Limits::new().instance_bytes(5000), &long(5000)), [None; 2]);
    assert_eq!(verdicts(Limits::new().instance_bytes(5000), &long(5001)), [Some("limit-exceeded"); 2]);
}

#[test]
fn the_findings_that_are_kept_are_the_first_in_the_file() {
    let options = tolerant().limits(Limits::new().diagnostics_per_code(1));
    let text = file("#1=A(#8);\n#1=A();\n#2=&SCOPE ENDSCOPE /#9/ B();\nENDSEC;\nREFERENCE;\n#2=<a>;");
    let mut reader = options.stream(&text[..]);
    reader.skip_to_end().unwrap();
    let expected = ["error dangling-reference 3", "error duplicate-id 4", "warning structure 7"];
    assert_eq!(findings(options.parse(&text).unwrap().diagnostics()), expected);
    assert_eq!(findings(reader.diagnostics()), expected);
}

#[test]
fn conflict_markers_and_zeroed_blocks_are_named() {
    let zeroed = format!("#2=IFCWA{}3,4);", "\0".repeat(64));
    for (broken, cause) in [("<<<<<<< HEAD", "merge-conflict"), ("=======", "merge-conflict"), (&zeroed, "NUL bytes")] {
        let document = read(file(format!("#1=A(1);\n{broken}\n#3=C(1);")));
        let error = document.diagnostics().first_error().unwrap();
        assert!(error.message().contains(cause), "{error}");
        assert_eq!(document.len(), 2);
    }
}

#[test]
fn a_strict_stream_stops_at_the_error_that_a_document_does() {
    let options = Options::new().strict(true).check_duplicates(true);
    for again in ["#\x001=A();", "#1=A(1e5);"] {
        let text = file(format!("#1=A();\n{again}"));
        let error = options.stream(&text[..]).skip_to_end().unwrap_err();
        assert_eq!(error.diagnostic().unwrap().code(), "duplicate-id");
        assert_eq!(error.to_string(), options.parse(&text).unwrap_err().to_string());
    }
}
