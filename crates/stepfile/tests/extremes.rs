//! Inputs and edits that would take quadratic time or memory in a careless reader, in small.
//! `STEPFILE_SCALE=1000000 cargo test --release --test extremes` runs them in full size.

mod common;

use common::{CLOSING, OPENING, file, tolerant, written};
use stepfile::{Diagnostics, Document, Format, Id};

fn scale() -> usize {
    std::env::var("STEPFILE_SCALE").map_or(2000, |count| count.parse().unwrap())
}

fn each(count: usize, statement: impl Fn(usize) -> String) -> String {
    (1..=count).map(statement).collect()
}

/// Asserts the number of instances and of each code, for a document and for a stream.
#[track_caller]
fn verdict(text: Vec<u8>, instances: usize, expected: &[(&str, usize)]) {
    let totals = |found: &Diagnostics| -> Vec<_> {
        assert!(found.iter().len() <= 100 * found.tallies().len());
        found.tallies().iter().map(|tally| (tally.code(), tally.total() as usize)).collect()
    };
    let document = tolerant().parse(&text).unwrap();
    assert_eq!((document.len(), &totals(document.diagnostics())[..]), (instances, expected));
    document.write_as(std::io::sink(), &Format::new().canonical(true)).unwrap();
    drop(document);
    let mut reader = tolerant().stream(&text[..]);
    assert_eq!((reader.skip_to_end().unwrap() as usize, &totals(reader.diagnostics())[..]), (instances, expected));
}

#[test]
fn nested_parentheses() {
    let n = scale();
    verdict(file(format!("#1=A{}{};\n#2=B();", "(".repeat(n), ")".repeat(n))), 1, &[("limit-exceeded", 1)]);
}

#[test]
fn nested_scopes() {
    verdict(file(each(scale(), |id| format!("#{id}=&SCOPE\n"))), 0, &[("limit-exceeded", 1)]);
}

#[test]
fn unclosed_string() {
    verdict(file(format!("#1=A('{}\n#2=B();", "x".repeat(100 * scale()))), 1, &[("unclosed-string", 1)]);
}

#[test]
fn unclosed_comment() {
    verdict(file(format!("/*{}", "* /* ".repeat(20 * scale()))), 0, &[("truncated", 1), ("unclosed-comment", 1)]);
}

#[test]
fn an_error_in_every_instance() {
    let n = scale();
    verdict(file(each(n, |id| format!("#{id}=A(1.2.3);\n"))), 0, &[("bad-token", n)]);
    verdict(file(each(n, |id| format!("#{id}=A('open);\n"))), 0, &[("unclosed-string", n)]);
    verdict(file(each(n, |id| format!("#{id}=A(\n"))), 0, &[("syntax", n)]);
}

#[test]
fn errors_on_one_line() {
    let n = scale();
    verdict(file(each(n, |id| format!("#{id}=A(?);"))), 0, &[("bad-token", n)]);
    verdict(file(each(n, |_| "#1=A();".into())), n, &[("duplicate-id", n - 1)]);
}

#[test]
fn dangling_references() {
    let n = scale();
    verdict(file(format!("#1=A(({}$));", each(n, |id| format!("#{},", id + 1)))), 1, &[("dangling-reference", n)]);
}

#[test]
fn huge_sparse_descending_ids() {
    let (n, id) = (scale(), |index: usize| u64::MAX - index as u64 * 1_000_000_007);
    verdict(file(each(n, |index| format!("#{}=A(#{});\n", id(index), id(index % n + 1)))), n, &[]);
}

#[test]
fn distinct_type_names() {
    // More than a segment of the table can number.
    let n = scale().max(70_000);
    let text = file(each(n, |id| format!("#{id}=T{id:X}();")));
    assert!(
        Document::parse(&text)
            .unwrap()
            .instances()
            .all(|instance| instance.type_name() == format!("T{:X}", instance.id().get()))
    );
    verdict(text, n, &[]);
}

#[test]
fn false_instance_starts() {
    let n = scale();
    verdict(file(format!("#1=A('{}');", ";\n#2=B(#3,4);".repeat(8 * n))), 1, &[]);
    verdict(file(each(n, |id| format!("#{id}=A(';#1=A('';#2=B(/*');\n"))), n, &[]);
}

#[test]
fn many_sections_scopes_and_marks() {
    let n = scale();
    verdict(file(each(n, |id| format!("#{id}=A();ENDSEC;DATA('s',('DEMO'));\n"))), n, &[]);
    verdict(file(each(n, |id| format!("#{id}=&SCOPE ENDSCOPE /#{id}/ A();\n"))), n, &[]);
    let (anchors, references) = (each(n, |id| format!("<a{id}>=#{id};")), each(n, |id| format!("#{id}=<a>;")));
    let sections = format!("ANCHOR;{anchors}ENDSEC;REFERENCE;{references}ENDSEC;DATA;");
    verdict(
        [&OPENING.replace("DATA;", &sections), CLOSING, &"SIGNATURE;QUJD ENDSEC;".repeat(n)].concat().into(),
        0,
        &[],
    );
}

#[test]
fn many_header_entries() {
    let entries = "!OWN(1);\n".repeat(scale());
    verdict((OPENING.replace("ENDSEC;", &(entries + "ENDSEC;")) + CLOSING).into(), 0, &[]);
}

#[test]
fn comments_and_blanks() {
    let n = scale();
    verdict(file(each(n, |id| format!("/* it's */ #{id}=A();\n"))), n, &[]);
    verdict(file(format!("{0}#1=A({0}1{1});{1}#2=B();", " ".repeat(20 * n), "\n".repeat(20 * n))), 2, &[]);
}

#[test]
fn broken_lines() {
    verdict(file("?\n".repeat(10 * scale())), 0, &[("bad-token", 1)]);
}

/// Each line looks like a statement, and reading any of them runs on to the end of them all.
#[test]
fn statements_that_each_read_far_ahead() {
    let n = scale();
    for lines in [
        format!("{}.;", "ENDSCOPE\n".repeat(n)),
        format!("ENDSEC;\n{};DATA;", "ENDSCOPE\n".repeat(n)),
        format!("{}*/);", "#1=A('\\\\S\\',X /*\n".repeat(n)),
    ] {
        let text = file(format!("{lines}\n#2=B();"));
        let document = tolerant().parse(&text).unwrap();
        assert!(document.get(2).is_some());
        assert!(document.diagnostics().error_count() < 10);
        assert_eq!(tolerant().stream(&text[..]).skip_to_end().unwrap(), 1);
    }
}

/// Members `#1` to `#n`, and then the instance that lists them all.
fn group(n: usize) -> (Document<'static>, Id) {
    let list = each(n, |id| format!(",#{id}"));
    let text = format!("{}#{}=GROUP(({}),1);", each(n, |id| format!("#{id}=A('a');\n")), n + 1, &list[1..]);
    (Document::from_bytes(file(text)).unwrap(), Id::new(n as u64 + 1))
}

#[test]
fn many_sets() {
    let (n, mut document) = (scale() / 10, group(scale() / 10).0);
    (1..=n as u64).for_each(|id| document.set(id, 0, "b").unwrap());
    assert_eq!(written(&document).matches("A('b')").count(), n);
}

#[test]
fn many_removals_from_one_list() {
    let (mut document, group) = group(scale() / 10);
    (1..group.get()).for_each(|id| document.remove(id).unwrap());
    assert_eq!(written(&document).as_bytes(), file(format!("{group}=GROUP((),1);")));
}

#[test]
fn many_additions_to_one_list() {
    let (mut document, group) = group(1);
    for _ in 0..scale() / 10 {
        let member = document.add("A", []).unwrap();
        document.transaction(|document| document.push_reference(group, 0, member)).unwrap();
    }
    let saved = Document::from_bytes(written(&document)).unwrap();
    assert_eq!(saved.get(group).unwrap().param(0).unwrap().as_list().unwrap().count(), scale() / 10 + 1);
}
