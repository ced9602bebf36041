//! The parse loop, in process. It reads the file that `STEPFILE_BENCH_FILE` names, or else 20 MB of copies
//! of the example house.

#![allow(missing_docs)]

use divan::Bencher;
use divan::counter::BytesCount;
use std::sync::LazyLock;
use stepfile::{Document, Format, Id, Item, Reader, Value, Writer};

static TEXT: LazyLock<Vec<u8>> = LazyLock::new(|| match std::env::var_os("STEPFILE_BENCH_FILE") {
    Some(path) => std::fs::read(path).expect("STEPFILE_BENCH_FILE names a file"),
    None => houses(if cfg!(debug_assertions) { 10 } else { 2000 }).expect("the example house is sound"),
});

fn shifted(value: Value<'_>, by: u64) -> Value<'_> {
    match value {
        Value::Ref(id) => Id::new(id.get() + by).into(),
        Value::List(items) => items.into_iter().map(|item| shifted(item, by)).collect(),
        other => other,
    }
}

fn houses(copies: u64) -> stepfile::Result<Vec<u8>> {
    let house = Document::parse(include_bytes!("../../fixtures/house.ifc"))?;
    let mut writer = Writer::new(Vec::new());
    writer.write(Item::Header(house.header()))?;
    for by in (0..copies).map(|copy| copy * house.len() as u64) {
        for instance in &house {
            let values: Vec<_> = instance.values().into_iter().map(|value| shifted(value, by)).collect();
            writer.write_instance(Id::new(instance.id().get() + by), &instance.type_name(), &values)?;
        }
    }
    writer.finish()
}

fn on_text<T>(bencher: Bencher<'_, '_>, work: impl Fn(&'static [u8]) -> T + Sync) {
    bencher.counter(BytesCount::new(TEXT.len())).bench(|| work(&TEXT));
}

fn on_document<T>(bencher: Bencher<'_, '_>, work: impl Fn(&Document<'_>) -> T + Sync) {
    let document = Document::parse(&*TEXT).unwrap();
    on_text(bencher, |_| work(&document));
}

#[divan::bench(sample_count = 10)]
fn tokenizer_alone(bencher: Bencher<'_, '_>) {
    on_text(bencher, |text| stepfile::fuzzing::laws::without_lane().stream(text).skip_to_end().unwrap());
}

#[divan::bench(sample_count = 20)]
fn stream(bencher: Bencher<'_, '_>) {
    on_text(bencher, |text| Reader::new(text).skip_to_end().unwrap());
}

#[divan::bench(sample_count = 20)]
fn open(bencher: Bencher<'_, '_>) {
    on_text(bencher, |text| Document::parse(text).unwrap());
}

#[divan::bench(sample_count = 10)]
fn decode_by_visitor(bencher: Bencher<'_, '_>) {
    on_document(bencher, stepfile_benches::visit_all);
}

#[divan::bench(sample_count = 10)]
fn decode_to_trees(bencher: Bencher<'_, '_>) {
    on_document(bencher, stepfile_benches::build_all);
}

#[divan::bench(sample_count = 10, args = [false, true])]
fn write_canonical(bencher: Bencher<'_, '_>, canonical: bool) {
    on_document(bencher, |document| {
        let mut written = Vec::with_capacity(TEXT.len());
        document.write_as(&mut written, &Format::new().canonical(canonical)).map(|()| written).unwrap()
    });
}

fn main() {
    divan::main();
}
