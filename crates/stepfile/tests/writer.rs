//! The streaming writer refuses whatever would make a malformed file, and writes nothing of it.

mod common;

use common::{read, shown};
use stepfile::{Anchor, ErrorKind, ExternalReference, Header, Id, Item, Record, Section, Value, Writer};

const ONE: Id = Id::new(1);
const TWO: Id = Id::new(2);

fn started() -> Writer<Vec<u8>> {
    let mut writer = Writer::new(Vec::new());
    writer.write(Item::Header(&Header::new("DEMO"))).unwrap();
    writer
}

#[track_caller]
fn refused<T: std::fmt::Debug>(result: stepfile::Result<T>) {
    assert_eq!(result.unwrap_err().kind(), ErrorKind::Refused);
}

#[track_caller]
fn finished(writer: Writer<Vec<u8>>) -> String {
    let document = read(writer.finish().unwrap());
    assert_eq!(document.diagnostics().iter().next(), None);
    shown(&document)
}

#[test]
fn values_without_a_spelling() {
    let mut writer = started();
    let deep = (0..64).fold(Value::Null, |inner, _| Value::List(vec![inner]));
    for value in [
        Value::enumeration("TWO WORDS"),
        Value::enumeration(""),
        Value::enumeration("5"),
        Value::Binary("4F".into()),
        Value::Binary("".into()),
        Value::Constant("PI".into()),
        Value::Resource("a".into()),
        Value::typed("A(", 1),
        deep,
    ] {
        refused(writer.write_instance(ONE, "A", &[value]));
    }
    for name in ["", "1A", "A;", "É"] {
        refused(writer.write_instance(ONE, name, &[]));
    }
    refused(writer.write_complex(ONE, &[]));
    writer.write_instance(ONE, "a", &["'\\\n\u{7F}é🌳".into(), 1e21.into(), 5e-324.into()]).unwrap();
    assert_eq!(finished(writer), r"#1=A('''\\\X\0A\X\7F\X2\00E9\X0\\X4\0001F333\X0\',1.E21,5.E-324);");
}

#[test]
fn items_out_of_order() {
    refused(Writer::new(Vec::new()).write_instance(ONE, "A", &[]));
    refused(Writer::new(Vec::new()).finish());
    let mut writer = started();
    refused(writer.write(Item::Header(&Header::new("DEMO"))));
    refused(writer.write(Item::Anchor(&Anchor::new("a b", Value::Null))));
    refused(writer.write(Item::Anchor(&Anchor::new("a", Value::Derived))));
    writer.write(Item::Reference(&ExternalReference::instance(TWO, "far.stp#a"))).unwrap();
    refused(writer.write(Item::Anchor(&Anchor::new("a", Value::Null))));
    refused(writer.write_instance(TWO, "A", &[]));
    writer.write_complex(ONE, &[Record::new("A", [TWO.into()])]).unwrap();
    refused(writer.write(Item::Signature("not;base64")));
    writer.write(Item::Signature("QUJD")).unwrap();
    refused(writer.write_instance(Id::new(3), "A", &[]));
    assert_eq!(finished(writer), "#1=(A(#2));");
}

#[test]
fn scopes_that_do_not_balance() {
    let mut writer = started();
    refused(writer.write(Item::ScopeEnd(&[])));
    writer.write(Item::ScopeStart(ONE)).unwrap();
    refused(writer.write(Item::Section(&Section::default())));
    refused(writer.write_instance(ONE, "A", &[]));
    writer.write(Item::ScopeEnd(&[])).unwrap();
    refused(writer.write_instance(TWO, "A", &[]));
    writer.write_instance(ONE, "A", &[]).unwrap();
    assert_eq!(finished(writer), "#1=A();");

    let mut open = started();
    open.write(Item::ScopeStart(ONE)).unwrap();
    refused(open.finish());
}

/// Takes a part of the first write and fails the second, as a disk does that is full for a moment.
#[derive(Debug, Default)]
struct Hiccup(usize);

impl std::io::Write for Hiccup {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0 += 1;
        match self.0 {
            1 => Ok(1),
            2 => Err(std::io::ErrorKind::StorageFull.into()),
            _ => Ok(bytes.len()),
        }
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_failed_write_cannot_be_finished_over() {
    let mut writer = Writer::new(Hiccup::default());
    writer.write(Item::Header(&Header::new("DEMO"))).unwrap();
    assert_eq!(writer.write_instance(ONE, "A", &["x".repeat(70_000).into()]).unwrap_err().kind(), ErrorKind::Io);
    refused(writer.write_instance(TWO, "A", &[]));
    refused(writer.finish());
}
