//! JSON both ways, serde, and renumbering.

mod common;

use common::{file, findings, items, read, shown, tolerant, written_as};
use std::io::{Read, Write};
use stepfile::{Document, Format, Header, Id, Limits, Options, Result, Value, json};

/// Written by the first release. Every later one must read it, so it is never regenerated.
const STORED: &str = include_str!("../../../fixtures/version-1.json");
const EVERYTHING: &str = include_str!("../../../fixtures/version-1.stp");

/// `PAIR` has `left` and `right`, and brings only `right` as a part.
struct Pairs;

impl json::Names for Pairs {
    fn attributes(&self, _: &Header, type_name: &str, is_part: bool) -> Result<Option<Vec<String>>> {
        let names = ["left", "right"].into_iter().skip(is_part.into()).map(String::from);
        Ok((type_name == "PAIR").then(|| names.collect()))
    }
}

fn to_json(document: &Document<'_>) -> String {
    let mut writer = json::Writer::new(Vec::new()).names(Pairs);
    document.items().try_for_each(|item| writer.write(item)).unwrap();
    String::from_utf8(writer.finish().unwrap()).unwrap()
}

fn from_json(json: impl AsRef<[u8]>) -> Result<String> {
    let mut text = Vec::new();
    let options = Options::new().check_duplicates(true);
    json::Reader::with_options(json.as_ref(), &options).names(Pairs).write_part21(&mut text)?;
    Ok(String::from_utf8(text).unwrap())
}

/// A document in which `items` start on line 2.
fn holding(items: &str) -> String {
    format!("{{\"format\":\"stepfile\",\"format_version\":1,\"items\":[{{\"header\":[]}},\n{items}]}}")
}

fn refusal(json: impl AsRef<[u8]>) -> String {
    let error = from_json(json).unwrap_err();
    let found = error.diagnostic().unwrap();
    format!("{} {}:{} {}", found.code(), found.line(), found.column(), found.message())
}

fn renumbered(document: &Document<'_>, canonical: bool) -> String {
    String::from_utf8(written_as(document, &Format::new().renumber(true).canonical(canonical))).unwrap()
}

#[test]
fn the_stored_version_is_read_and_written() {
    assert_eq!(from_json(STORED).unwrap(), EVERYTHING);
    assert_eq!(to_json(&read(EVERYTHING)), STORED);
}

#[test]
fn key_order_spacing_and_encoding_do_not_matter() {
    fn reversed(value: &serde_json::Value) -> String {
        let (open, parts, close): (_, Vec<_>, _) = match value {
            serde_json::Value::Object(members) => {
                ("{", members.iter().rev().map(|(key, value)| format!("{key:?} :\t{}", reversed(value))).collect(), "}")
            }
            serde_json::Value::Array(items) => ("[", items.iter().map(reversed).collect(), "]"),
            other => return other.to_string().replace('🏠', r"\ud83c\uDFE0"),
        };
        format!("{open} {}\r\n{close}", parts.join(" , "))
    }
    let text = format!("\u{FEFF} {}", reversed(&serde_json::from_str(STORED).unwrap()));
    let mut forms = vec![text.clone().into_bytes(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()];
    if cfg!(feature = "archive") {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
        encoder.write_all(text.as_bytes()).unwrap();
        forms.push(encoder.finish().unwrap());
    }
    for form in forms {
        assert!(json::is_json(&form[..200]));
        assert_eq!(from_json(form).unwrap(), EVERYTHING);
    }
}

#[test]
fn the_window_may_end_anywhere() {
    let escaped = STORED.replace('🏠', r"\ud83c\udfe0");
    for cut in 0..escaped.len() {
        assert_eq!(from_json(" ".repeat((64 << 10) - cut) + &escaped).unwrap(), EVERYTHING, "{cut}");
    }
}

#[test]
fn an_endless_document_is_read_item_by_item() {
    struct Endless;
    impl Read for Endless {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            let count = (&br#",{"id":1,"type":"A","args":[]}"#[..]).read(buffer)?;
            Ok(if count == 30 { count } else { std::io::repeat(b' ').read(buffer)? })
        }
    }
    let mut reader = json::Reader::new(br#"{"items":[{"header":[]}"#.chain(Endless));
    assert!((0..10_000).all(|_| reader.next_item().unwrap().is_some()));
}

#[test]
fn names_cover_short_long_unknown_and_complex_instances() {
    let document = read(file("#1=PAIR(1,2);#2=PAIR(1);#3=PAIR(1,2,3);#4=ODD(1);#5=(ODD(1)PAIR(2,3));#6=PAIR();"));
    let json = to_json(&document);
    assert!(json.contains(r#"{"id":3,"type":"PAIR","attributes":{"left":1,"right":2},"args":[3]}"#));
    assert!(json.contains(r#"[{"type":"ODD","args":[1]},{"type":"PAIR","attributes":{"right":2},"args":[3]}]"#));
    assert_eq!(items(&read(from_json(&json).unwrap())), items(&document));
    assert!(json::Reader::new(json.as_bytes()).write_part21(Vec::new()).is_err());
}

#[test]
fn what_would_be_lost_is_refused_with_its_place() {
    let value = |json: &str| holding(&format!(r#"{{"id":1,"type":"A","args":[{json}]}}"#));
    for (json, start) in [
        (STORED.replace("\"format_version\":1", "\"format_version\":2"), "json-version 1:39"),
        (STORED.replace("\"format_version\":1,", ""), "json-format 20:2 the document lacks"),
        (STORED.replace("\"format\":", "\"extra\":1,\"format\":"), "json-format 1:2"),
        (format!("{STORED}{STORED}"), "json-syntax 21:1"),
        (r#"{"id":1,"type":"A","args":[]}"#.into(), "json-format 1:2 this looks like JSON Lines"),
        (holding(r#"{"id":1,"type":"A","args":[],"note":1}"#), "json-format 2:30 the key `note`"),
        (holding(r#"{"id":1,"type":"A","args":[],"args":[]}"#), "json-format 2:30 the key `args`"),
        (holding(r#"{"id":1,"type":"A B","args":[]}"#), "json-format 2:16"),
        (holding(r#"{"id":1,"parts":[]}"#), "json-format 2:17"),
        (holding(r#"{"id":1,"type":"PAIR","attributes":{"right":1}}"#), "json-format 2:36 the attribute `left`"),
        (holding(r#"{"id":1,"type":"PAIR","attributes":{"Left":1}}"#), "json-format 2:37"),
        (holding(r#"{"id":1,"type":"PAIR","attributes":{"left":1},"args":[3]}"#), "json-format 2:36"),
        (holding(r#"{"scope":1},{"end_scope":[]},{"id":2,"type":"A","args":[]}"#), "json-format 2:30 #1 must"),
        (holding(r#"{"scope":1}"#), "json-format 2:12 the scope"),
        (holding(r#"{"header":[]}"#), "json-format 2:1"),
        (holding(r#"{"signature":""},{"section":[]}"#), "json-format 2:18"),
        (holding(r#"{"scope":1},{"id":1,"type":"A","args":[]}"#), "duplicate-id 2:13"),
        (value("9223372036854775808"), "json-format 2:28"),
        (value("1e999"), "json-format 2:28"),
        (value("true"), "json-format 2:28"),
        (value(r#"{"ref":1.5}"#), "json-format 2:35"),
        (value(r#"{"ref":1,"enum":"T"}"#), "json-format 2:37"),
        (value(r#"{"enum":"T.);#2=B(.T"}"#), "json-format 2:28"),
        (value(r#""é\ud800 alone""#), "json-syntax 2:30"),
        (value("01"), "json-syntax 2:28"),
        (value("1,"), "json-syntax 2:30"),
        (value(&"[".repeat(100_000)), "limit-exceeded 2:"),
    ] {
        assert!(refusal(&json).starts_with(start), "{} is not {start}", refusal(&json));
    }
    (0..STORED.len() - 1).for_each(|cut| assert!(refusal(&STORED.as_bytes()[..cut]).starts_with("json-syntax")));
}

#[test]
fn recovery_skips_only_the_faulty_item() {
    let json = holding("{\"id\":1,\"type\":\"A\",\"args\":[true]},\n{\"id\":2,\"type\":\"a\",\"args\":[-0]},\n?");
    let (mut reader, mut text) = (json::Reader::with_options(json.as_bytes(), &tolerant()), Vec::new());
    reader.write_part21(&mut text).unwrap();
    assert_eq!(shown(&read(text)), "#2=A(-0.);");
    assert_eq!(findings(reader.diagnostics()), ["error json-format 2", "error json-syntax 4"]);
}

#[test]
fn the_deepest_values_and_late_anchors_come_back() {
    let options = Options::new().limits(Limits::new().nesting_depth(256));
    let nested = |depth: usize| format!("{}#1{}", "T(".repeat(depth), ")".repeat(depth));
    let text = file(format!("#1=A({});#2=(B({}));ENDSEC;ANCHOR;<a>=#1;", nested(255), nested(254)));
    let (mut reader, mut writer) = (options.stream(&text[..]), json::Writer::new(Vec::new()));
    while let Some(item) = reader.next_item().unwrap() {
        writer.write(item).unwrap();
    }
    let (json, mut back) = (writer.finish().unwrap(), Vec::new());
    json::Reader::with_options(&json[..], &options).write_part21(&mut back).unwrap();
    assert_eq!(items(&options.parse(&back).unwrap()), items(&options.parse(&text).unwrap()));
}

#[test]
fn serde_has_the_same_shape() {
    let document = read(EVERYTHING);
    let anchored = document.anchors().map(|anchor| anchor.value().clone());
    for value in document.instances().flat_map(|instance| instance.values()).chain(anchored) {
        let mut json = Vec::new();
        json::write_value(&mut json, &value);
        assert_eq!(serde_json::to_vec(&value).unwrap(), json);
        assert_eq!(serde_json::from_slice::<Value<'_>>(&json).unwrap(), value);
    }
    assert_eq!(serde_json::from_str::<Value<'_>>(r#"{"value":1,"type":"a"}"#).unwrap(), Value::typed("A", 1));
    for json in ["{}", "true", "9223372036854775808", r#"{"ref":1,"x":2}"#, r#"{"type":"A"}"#, r#"{"real":"1"}"#] {
        assert!(serde_json::from_str::<Value<'_>>(json).is_err(), "{json}");
    }
}

#[test]
fn renumbering_changes_nothing_but_ids() {
    let data = |a, b| format!("{a} = a( {b}, '#9 \\S\\' #7', /* it's #9 */ 1.#INF, #PI );\n{b}=(B(({a}))C());");
    let framed = |data| [file(data), b"was #9".to_vec()].concat();
    let document = read(framed(data("#009", "#7")));
    assert_eq!(renumbered(&document, false).into_bytes(), framed(data("#1", "#2")));

    let pasted = |data| String::from_utf8(file(data)).unwrap().replace("NAME(''", "NAME('Ann's #9'");
    assert_eq!(renumbered(&read(pasted("#9=A(#9);")), false), pasted("#1=A(#1);"));
}

#[test]
fn anchors_references_and_scopes_follow() {
    let document = read(EVERYTHING);
    let text = renumbered(&document, false);
    assert_eq!(text, renumbered(&document, true));
    for part in ["<peg>=(#3,", "#1=<other", "@2=<other", "#5=OTHERS($,*,#1,@2,", "#6=&SCOPE\n#7=&SCOPE\n#8=", "/#7/"] {
        assert!(text.contains(part), "{part}");
    }
    assert_eq!(read(text).diagnostics().error_count(), 0);
    assert!(document.signature_warning(&Format::new().renumber(true)).is_some());
}

#[test]
fn a_dangling_reference_stays_dangling() {
    let document = read(file("#10=A(#1,#20,#2,#1);#20=B();"));
    for canonical in [false, true] {
        assert_eq!(shown(&read(renumbered(&document, canonical))), "#1=A(#3,#2,#4,#3);#2=B();");
    }
    let damaged = read(file("#1=A(1.2.3);\n#5=B(#1);"));
    assert!(damaged.write_as(Vec::new(), &Format::new().renumber(true)).is_err());
    assert_eq!(shown(&read(renumbered(&damaged, true))), "#1=B(#2);");
}

#[test]
fn edits_are_renumbered_too() {
    let mut document = read(file("#10=A($);\n#20=B();\n#30=C();"));
    document.remove(20).unwrap();
    let added = document.add("D", &[Id::new(30).into()]).unwrap();
    document.set(10, 0, added).unwrap();
    assert_eq!(renumbered(&document, false).into_bytes(), file("#1=A(#3);\n#2=C();\n#3=D(#2);"));
}

#[test]
#[cfg(feature = "archive")]
fn the_member_of_an_archive_is_named_like_a_model() {
    for (path, member) in [("plan.v2.zip", "plan.v2.ifc"), ("part.STP.zip", "part.STP"), ("a.ifczip", "a.ifc")] {
        let packed = written_as(&read(file("")), &Format::for_path(path));
        let mut archive = zip::ZipArchive::new(std::io::Cursor::new(packed)).unwrap();
        assert!(archive.by_name(member).is_ok(), "{member}");
    }
}
