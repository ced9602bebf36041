//! Files in which every instance has a comment or deserves a warning, at a size that is read in several pieces.

mod common;

use common::file;
use stepfile::fuzzing::laws;
use stepfile::{Diagnostics, Options};

const COUNT: u64 = 12_000;

/// About 3 MB, where `statement` follows each `#id=`.
fn large_file(statement: &[u8]) -> Vec<u8> {
    let comment = format!("/* {} */\n", "It's here. ".repeat(20));
    file((1..=COUNT).flat_map(|id| [format!("{comment}#{id}=").as_bytes(), statement].concat()).collect::<Vec<_>>())
}

fn totals(found: &Diagnostics) -> Vec<(&str, u64)> {
    found.tallies().iter().map(|tally| (tally.code(), tally.total())).collect()
}

#[test]
fn counted_warnings_are_those_of_the_tokenizer() {
    let text = large_file("IfcWall('Wänd',.notDefined.,1e-05);\n".as_bytes());
    let expected = laws::without_lane().parse(&text).unwrap();
    assert_eq!(totals(expected.diagnostics()), [("loose-real", COUNT), ("lower-case", COUNT), ("raw-utf8", COUNT)]);
    let document = Options::new().parse(&text).unwrap();
    assert_eq!(document.diagnostics(), expected.diagnostics());
    assert_eq!(document.type_counts(), [("IFCWALL".into(), COUNT as usize)]);
    assert_eq!(laws::off_lane(&document).count(), 0);

    let mut reader = Options::new().stream(&text[..]);
    while let Some(instance) = reader.next_instance().unwrap() {
        assert_eq!(instance.type_name(), "IFCWALL");
    }
    assert_eq!(reader.diagnostics(), expected.diagnostics());
}

#[test]
fn raw_bytes_are_judged_by_the_named_encoding() {
    let text = large_file(b"A('\xD2\xE5\xEA');\n");
    for (label, expected) in [
        (None, vec![("encoding-guessed", COUNT)]),
        (Some("windows-1251"), vec![]),
        (Some("windows-1253"), vec![("undecodable", COUNT)]),
        (Some("utf-8"), vec![("undecodable", COUNT)]),
    ] {
        let options = label.map_or(Options::new(), |label| Options::new().encoding(label).unwrap());
        assert_eq!(totals(options.parse(&text).unwrap().diagnostics()), expected, "{label:?}");
    }
}

#[test]
fn warnings_within_a_comment_do_not_use_up_those_that_are_shown() {
    let instances = |ids: std::ops::Range<u32>| ids.map(|id| format!("#{id}=a();\n")).collect::<String>();
    // Pieces start within the comment too, and find many warnings there.
    let text = file(format!("#1=A();/*\n{}*/{}", instances(2..100), instances(100..200)));
    laws::threads(&text);
    assert_eq!(Options::new().parse(&text).unwrap().diagnostics().iter().len(), 100);
}
