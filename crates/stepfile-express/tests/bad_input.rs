//! Faulty and oversized input gets a located error, never a panic, a hang or a stack overflow.

mod common;

use proptest::prelude::*;
use proptest::sample::Index;
use stepfile_express::{ParseError, Schema};

const ORCHARD: &str = include_str!("common/orchard.exp");

fn parse(body: &str) -> Result<Schema, ParseError> {
    Schema::parse(format!("SCHEMA s;\n{body}\nEND_SCHEMA;"))
}

fn numbered(count: usize, declaration: impl Fn(usize, usize) -> String) -> String {
    (1..=count).map(|n| declaration(n, n - 1)).collect()
}

/// In each case `^` marks where the error is.
fn check(cases: &[(&str, &str)], line: usize, read: impl Fn(&str) -> Result<Schema, ParseError>) {
    for (marked, message) in cases {
        let error = read(&marked.replace('^', "")).expect_err(marked);
        let before = marked.split('^').next().unwrap();
        let place = (line + before.matches('\n').count(), before.rsplit('\n').next().unwrap().chars().count() + 1);
        assert!(error.message().contains(message), "{marked}: {error}");
        assert_eq!((error.line(), error.column()), place, "{marked}: {error}");
    }
}

#[test]
fn faulty_schemas() {
    let cases = [
        ("(* é *) ^@", "unexpected character"),
        ("^(* (* *)", "never closed"),
        ("ENTITY a;\r\n b : REAL ^END_ENTITY;", "expected `;`, found `END_ENTITY`"),
        ("TYPE t = REAL; WHERE ^'a;", "never closed"),
        ("TYPE t = REAL; WHERE 1 < 2 ^< 3; END_TYPE;", "expected `;`"),
        ("TYPE t = REAL; WHERE ^\"0000D800\"; END_TYPE;", "no valid characters"),
        ("TYPE t = STRING(^99999999999999999999); END_TYPE;", "64 bits"),
        ("^USE FROM other;", "long form"),
        ("END_SCHEMA; ^SCHEMA t;", "long form"),
        ("TYPE a = REAL; END_TYPE; ENTITY ^A; END_ENTITY;", "declared twice"),
        ("ENTITY a; x, ^X : REAL; END_ENTITY;", "declared twice"),
        ("TYPE t = REAL; END_TYPE; ENTITY a SUBTYPE OF (^t); END_ENTITY;", "an entity is needed"),
        ("ENTITY b SUBTYPE OF (a); END_ENTITY; ENTITY ^a SUBTYPE OF (a); END_ENTITY;", "its own supertype"),
        ("ENTITY a; END_ENTITY; ENTITY ^b SUBTYPE OF (a, a); END_ENTITY;", "twice"),
        ("TYPE b = a; END_TYPE; TYPE ^a = a; END_TYPE;", "defined as itself"),
        ("TYPE ^a = EXTENSIBLE SELECT BASED_ON a; END_TYPE;", "based on itself"),
        ("TYPE a = EXTENSIBLE SELECT; END_TYPE; TYPE b = ENUMERATION BASED_ON ^a; END_TYPE;", "same kind"),
        (r"ENTITY a; SELF\b.^x : REAL; END_ENTITY; ENTITY b; x : REAL; END_ENTITY;", "not a supertype"),
        (r"ENTITY a; x : REAL; SELF\a.^x : REAL; END_ENTITY;", "by a subtype"),
        ("ENTITY a; INVERSE x : a FOR ^y; END_ENTITY;", "not an explicit attribute of `a`"),
        ("ENTITY a; y : a; INVERSE ^x : LIST OF a FOR y; END_ENTITY;", "SET or BAG"),
        ("ENTITY a; UNIQUE ^x; END_ENTITY;", "not an attribute"),
    ];
    check(&cases, 2, parse);
}

#[test]
fn faulty_tables() {
    check(&[("^", "`format`"), ("format ^2", "only format 1"), ("format 1\n^", "`schema`")], 1, Schema::from_table);
    let cases = [
        ("^attribute x REAL", "cannot begin"),
        ("entity a < ^b", "not declared"),
        ("entity ^a < a", "its own supertype"),
        ("entity ^List", "keyword"),
        ("type t REAL ^é", "end of the line"),
        ("type t LIST [1:^\n2] OF REAL", "integer"),
    ];
    check(&cases, 3, |body| Schema::from_table(&format!("format 1\nschema s\n{body}")));
}

#[test]
fn every_kind_of_nesting_is_bounded() {
    const RULE: &str = "TYPE t = REAL; WHERE @; END_TYPE;";
    const BODY: &str = "PROCEDURE p; @ END_PROCEDURE;";
    let shapes = [
        (RULE, "(", "1", ")"),
        (RULE, "NOT ", "1", ""),
        (RULE, "1 = 1 + 1 * 1 ** f(", "1", ").a"),
        (RULE, "a[1:", "1", "]"),
        (RULE, "[1:", "1", "]"),
        (RULE, "{1 < 2 < ", "1", "}"),
        (RULE, "QUERY(a <* b | ", "1", ")"),
        ("TYPE t = STRING(@); END_TYPE;", "1 + 1 * 1 ** (", "1", ")"),
        ("TYPE t = @; END_TYPE;", "LIST OF ", "t", ""),
        ("TYPE t = @; END_TYPE;", "AGGREGATE OF ", "t", ""),
        ("ENTITY a SUPERTYPE OF (@); END_ENTITY;", "a ANDOR a AND ONEOF(", "a AND a ANDOR a", ")"),
        (BODY, "IF a THEN ", ";", "END_IF;"),
        (BODY, "CASE a OF 1 : ", ";", "END_CASE;"),
        (BODY, "REPEAT; ", ";", "END_REPEAT;"),
        (BODY, "BEGIN ", ";", "END;"),
        (BODY, "ALIAS a FOR b; ", ";", "END_ALIAS;"),
        (BODY, "FUNCTION f : REAL; ", ";", "END_FUNCTION;"),
    ];
    let test = move || {
        for (frame, open, core, close) in shapes {
            let nest = |depth| parse(&frame.replace('@', &[&open.repeat(depth), core, &close.repeat(depth)].concat()));
            let deepest = (95..=101).rev().find_map(|depth| nest(depth).ok()).expect(open);
            common::reload(&deepest);
            assert!(nest(5_000).unwrap_err().message().contains("nested"), "{open}");
        }
        for (start, open) in [("type t ", "SET [0:?] OF "), ("entity a\nsubtypes ", "AND(")] {
            let error = Schema::from_table(&format!("format 1\nschema s\n{start}{}", open.repeat(5_000))).unwrap_err();
            assert!(error.message().contains("nested"));
        }
    };
    std::thread::Builder::new().stack_size(1 << 20).spawn(test).unwrap().join().unwrap();
}

#[test]
fn long_runs_are_not_nesting() {
    let schema = parse(&format!("TYPE t = STRING(0{}); END_TYPE;", " + 1".repeat(50_000))).unwrap();
    assert_eq!(schema.defined_type("t").unwrap().underlying().to_string(), "STRING(50000)");
    parse(&format!("TYPE t = REAL; WHERE a{}; END_TYPE;", ".b[1]".repeat(50_000))).unwrap();
    parse(&["(*".repeat(50_000), "*)".repeat(50_000)].join(" ")).unwrap();
    parse(&(numbered(15_000, |n, m| format!("TYPE t{m} = t{n}; END_TYPE;")) + "TYPE t15000 = REAL; END_TYPE;"))
        .unwrap();
}

#[test]
fn growth_is_bounded() {
    let subtypes = numbered(5_000, |n, m| format!("ENTITY e{n} SUBTYPE OF (e{m}); END_ENTITY;"));
    let bases = numbered(5_000, |n, m| format!("TYPE t{n} = EXTENSIBLE SELECT BASED_ON t{m}; END_TYPE;"));
    for (body, message) in [
        (subtypes + "ENTITY e0; END_ENTITY;", "steps"),
        (bases + "TYPE t0 = EXTENSIBLE SELECT; END_TYPE;", "steps"),
        (numbered(20_001, |n, _| format!("ENTITY e{n}; END_ENTITY;")), "entities and types"),
        ("a".repeat(256), "longer"),
    ] {
        assert!(parse(&body).unwrap_err().message().contains(message));
    }
    // There are 2⁶⁰ paths to the top.
    let ladder =
        numbered(60, |n, m| ["a", "b"].map(|e| format!("ENTITY {e}{n} SUBTYPE OF (a{m}, b{m}); END_ENTITY;")).concat());
    let schema = parse(&(ladder + "ENTITY a0; x : REAL; END_ENTITY; ENTITY b0; END_ENTITY;")).unwrap();
    assert_eq!(schema.entity("a60").unwrap().attributes().len(), 1);
}

/// Swaps words and symbols about, which gets further into the parser than random bytes do.
fn mutate(text: &str, edits: &[(Index, Index, u8)]) -> String {
    let kind = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let mut pieces: Vec<&[u8]> = text.as_bytes().chunk_by(|a, b| kind(a) && kind(b)).collect();
    let names: Vec<&[u8]> = pieces.iter().copied().filter(|p| p.iter().any(u8::is_ascii_lowercase)).collect();
    for (at, with, how) in edits {
        let at = at.index(pieces.len());
        match how % 4 {
            0 => pieces[at] = b"",
            1 => pieces[at] = *with.get(&pieces),
            _ => pieces[at..].iter_mut().filter(|p| names.contains(p)).take(1).for_each(|p| *p = *with.get(&names)),
        }
    }
    String::from_utf8(pieces.concat()).unwrap()
}

proptest! {
    #[test]
    fn whatever_is_accepted_survives_its_table(edits in prop::collection::vec(any::<(Index, Index, u8)>(), 1..4)) {
        let table = Schema::parse(ORCHARD).unwrap().to_table();
        for schema in [Schema::parse(mutate(ORCHARD, &edits)), Schema::from_table(&mutate(&table, &edits))].iter().flatten() {
            common::reload(schema);
        }
    }
}
