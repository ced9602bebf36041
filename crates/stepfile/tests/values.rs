//! Every spelling of a value, legal or tolerated, and those that are refused.

mod common;

use common::{codes, file, findings, read, shown};
use stepfile::{Options, Value};

#[track_caller]
fn reads<'a>(spelled: &str, expected: impl Into<Value<'a>>, warnings: &[&str]) {
    let text = file(format!("#1=A({spelled},7);"));
    let document = read(&text);
    assert_eq!(document.get(1).expect(spelled).values(), [expected.into(), 7.into()], "{spelled}");
    assert_eq!((codes(&document), document.diagnostics().error_count()), (warnings.to_vec(), 0), "{spelled}");
    assert_eq!(Options::new().strict(true).parse(&text).is_ok(), warnings.is_empty(), "{spelled}");
}

#[test]
fn legal_strings() {
    for (spelled, text) in [
        ("''", ""),
        (r"'5'' \\ 3'", r"5' \ 3"),
        (r"'\S\''", "§"),
        (r"'\S\\\S\d'", "Üä"),
        (r"'\PB\\S\9\PA\\S\9'", "š¹"),
        (r"'\PG\\S\a\X\E1'", "αá"),
        (r"'\X\0A\X2\00E668EE\X0\\X4\0001F333\X0\'", "\næ森🌳"),
        (r"'\X2\D83CDF33\X0\'", "🌳"),
        (r"'\X2\D83C\X0\\X2\DF33\X0\'", "🌳"),
        ("'a\r\nb\\X\n2\\00\nE9\\X0\r\\'\n''", "abé'"),
        (r"'a\N\b\F\'", "ab"),
        ("');#2=B(/* ENDSEC;'", ");#2=B(/* ENDSEC;"),
    ] {
        reads(spelled, text, &[]);
    }
    reads(r"('\PE\\S\0','\S\0')", ["А", "°"], &[]);
}

#[test]
fn broken_strings_keep_their_text() {
    for (spelled, text, code) in [
        (r"'D:\plans\'", r"D:\plans\", "lone-backslash"),
        (r"'\X\G1'", r"\X\G1", "lone-backslash"),
        (r"'a\X2\DC00\X0\b'", "a\u{FFFD}b", "broken-escape"),
        (r"'a\X2\D800\X0\b'", "a\u{FFFD}b", "broken-escape"),
        (r"'\X4\00110000\X0\'", "\u{FFFD}", "broken-escape"),
        (r"'a\X2\\X0\b'", "ab", "broken-escape"),
        (r"'\X2\00E9 x'", "é x", "broken-escape"),
        (r"'\X2\0E9\X0\'", r"\X2\0E9\X0\", "broken-escape"),
        (r"'\X2\00e9\X0\'", "é", "lower-case"),
        ("'a\0b'", "ab", "nul-byte"),
    ] {
        reads(spelled, text, &[code]);
    }
}

#[test]
fn legal_numbers() {
    for integer in [0, -1, (1 << 53) + 1, i64::MAX, i64::MIN] {
        reads(&integer.to_string(), integer, &[]);
    }
    reads("+007", 7, &[]);
    reads("1\n2", 12, &[]);
    for real in
        ["3.", "-0.", "+02.50E+01", "9007199254740993.", "0.30000000000000004", "4.9E-324", "1.7976931348623157E308"]
    {
        reads(real, real.parse::<f64>().unwrap(), &[]);
    }
}

#[test]
fn loose_and_non_finite_reals_warn() {
    for real in [".25", "-.5", "2e-07", "1E3", "1.e3"] {
        reads(real, real.parse::<f64>().unwrap(), &["loose-real"]);
    }
    for nan in ["NAN", "nan", "-nan(ind)", "-1.#IND", "1.#QNAN0", "NaN."] {
        reads(nan, f64::NAN, &["non-finite-real"]);
    }
    for infinity in ["INF", "Infinity", "1.#INF00E+000", "1.E999"] {
        reads(infinity, f64::INFINITY, &["non-finite-real"]);
        reads(&format!("-{infinity}"), f64::NEG_INFINITY, &["non-finite-real"]);
    }
}

#[test]
fn other_values() {
    reads("\"23B\"", Value::Binary("23B".into()), &[]);
    reads("\"\"", Value::Binary("0".into()), &["empty-binary"]);
    reads("#PI", Value::Constant("#PI".into()), &[]);
    reads("#001", Value::Ref(1.into()), &[]);
    reads("B(C(((),$)))", Value::typed("B", Value::typed("C", [Value::List(vec![]), Value::Null])), &[]);
    reads("/*'*/ ( 1 /*,2*/ , \\N\\ 3 ) /*;*/", [1, 3], &[]);
    reads("(1,2,)", [1, 2], &["trailing-comma"]);
    reads(".north.", Value::enumeration("NORTH"), &["lower-case"]);
    reads(".3D.", Value::enumeration("3D"), &["loose-enumeration"]);
}

#[test]
fn what_has_no_certain_meaning_is_an_error() {
    let tokens = ["1.2.3", "#1.000", "1E", "-", ".T", "\"4F\"", "\u{2019}a\u{2019}", "#-1"]
        .map(|written| (written, "bad-token"));
    let grammar = ["1 2", "1,,2", "B()", "B(1,2)", "WORD", "<a>", "'a' 'b'", "(,)"].map(|written| (written, "syntax"));
    let sizes = ["9223372036854775808", "#18446744073709551616"].map(|written| (written, "number-too-large"));
    for (spelled, code) in tokens.into_iter().chain(grammar).chain(sizes) {
        let document = read(file(format!("#1=A({spelled});\n#2=B();")));
        assert_eq!(findings(document.diagnostics()), [format!("error {code} 3")], "{spelled}");
        assert_eq!(shown(&document), "#2=B();");
    }
}

#[test]
fn instances_in_every_form() {
    let document = read(file("#4294967297 = ( A ( ) B ( #1 , * ) ) ;#1=!OWN(#4294967297);#\n2=LO\r\nNG();#0=low();"));
    assert_eq!(shown(&document), "#4294967297=(A()B(#1,*));#1=!OWN(#4294967297);#2=LONG();#0=LOW();");
    assert_eq!(codes(&document), ["zero-id", "lower-case"]);
    assert_eq!(document.get(4294967297).unwrap().type_name(), "A+B");
    assert_eq!(["b", "Long", "LOW"].map(|name| document.instances_of(name).count()), [1; 3]);
}

#[test]
fn a_non_finite_real_may_have_a_point_and_zeros_added() {
    for (spellings, real) in [
        ("nan NaN -nan nan(snan) -nan(ind) NAN(QNAN) nan(0x7ff8) -1.#IND 1.#QNAN0 na\nn(in\nd\n)\n", f64::NAN),
        ("inf +inf Infinity 1.#INF ∞ +∞", f64::INFINITY),
        ("-inf -Infinity -1.#INF00 -∞", f64::NEG_INFINITY),
    ] {
        for spelling in spellings.split(' ') {
            for added in ["", ".", ".0", ".E0", ".000e-00"] {
                reads(&format!("{spelling}{added}"), real, &["non-finite-real"]);
            }
        }
    }
    reads("R(-nan(ind).)", Value::typed("R", f64::NAN), &["non-finite-real"]);
    reads("NAN(1)", Value::typed("NAN", 1), &[]);
    for spelled in ["nan(ind).5", "nan(ind)..", "nan(ind)0", "nan(other).", "inf.1", "inf.E1", "inf(ind).", "∞1", "1∞"]
    {
        assert_eq!(read(file(format!("#1=A({spelled});"))).diagnostics().error_count(), 1, "{spelled}");
    }
}

#[test]
fn decoding_while_stepping_gives_the_same_values() {
    let forms = [
        "'a'",
        "'it''s'",
        "-1.5E3",
        "7",
        "$",
        ".T.",
        "#1",
        "(1,2)",
        "A('x')",
        "A(2.)",
        "A( 2 )",
        "A(2 )",
        "A(B(1))",
        "a(1)",
        "A((1,2))",
        "1 ",
        "'a'/* , */",
        "1\n2",
        "NAN",
        "A(1) ",
    ];
    for (first, second) in forms.iter().flat_map(|first| forms.iter().map(move |second| (first, second))) {
        let text = format!("ISO-10303-21;HEADER;ENDSEC;DATA;#1=X({first},{second});ENDSEC;END-ISO-10303-21;");
        let document = stepfile::Document::parse(&text).unwrap();
        let instance = document.get(1).unwrap();
        let mut params = instance.parts().next().unwrap().1;
        let stepped: Vec<_> = std::iter::from_fn(|| params.next_value()).map(|value| value.to_string()).collect();
        assert_eq!(stepped, Vec::from_iter(instance.values().iter().map(|value| value.to_string())), "{text}");
    }
}
