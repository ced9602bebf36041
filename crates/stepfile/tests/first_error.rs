//! Without recovery, a document and a stream stop at the same error, whatever the order of the faults.

use stepfile::Options;

const HEADER: &str = "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');\
    FILE_SCHEMA(('S'));ENDSEC;\n";

/// Statements that repeat ids, leave things open, and break each rule that is checked only later.
const STATEMENTS: [&str; 13] = [
    "#1=A();",
    "#1=A(1e5);",
    "#2=A(#3);",
    "#1=A(;",
    "#1=&SCOPE ",
    "#3=&SCOPE ",
    "ENDSCOPE A();",
    "ENDSEC;",
    "DATA;",
    "REFERENCE;#1=<a>;",
    "HEADER;FILE_NAME();",
    "ANCHOR;<a>=#4;",
    "END-ISO-10303-21;",
];

fn sequences(length: u32) -> impl Iterator<Item = String> {
    let count = STATEMENTS.len();
    (0..count.pow(length))
        .map(move |number| (0..length).map(|place| STATEMENTS[number / count.pow(place) % count]).collect())
}

#[test]
fn every_short_sequence_of_statements() {
    for strict in [false, true] {
        let options = Options::new().check_duplicates(true).check_references(true).strict(strict);
        for start in ["", "DATA;", "DATA;#5=&SCOPE "] {
            for body in (1..=3).flat_map(sequences) {
                let text = format!("{HEADER}{start}{body}");
                let streamed = options.stream(text.as_bytes()).skip_to_end().err().map(|error| error.to_string());
                assert_eq!(options.parse(&text).err().map(|error| error.to_string()), streamed, "{text}");
            }
        }
    }
}
