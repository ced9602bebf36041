//! What is written reads back the same.

use super::{assert_same, items, open, options_for};
use crate::fuzzing::{OwnedItem, WellFormed};
use crate::input::Unpacked;
use crate::{Document, Format, Options, Section, Writer};

/// A generated file gives its items, and no diagnostic.
pub fn reads_as_generated(file: &WellFormed) {
    let document = open(&Options::new().recover(true).check_references(true), file.bytes());
    assert_same(document.diagnostics().iter().as_slice(), &[], "diagnostics");
    assert_same(&items(&document), file.items(), "read and generated");
}

/// Lossless output is the input. Canonical output is valid ASCII with the same values, even for a damaged input, and
/// does not change when it is written again. A `Writer` makes the same bytes from the items.
pub fn reread(bytes: &[u8]) {
    let document = open(&options_for(bytes), bytes);
    if !Unpacked::<&[u8]>::is_packed(bytes) {
        assert_same(&written(&document, false), bytes, "lossless");
    }
    let canonical = written(&document, true);
    assert!(canonical.is_ascii());
    let again = open(&Options::new().recover(true), &canonical);
    let mut errors = again.diagnostics().iter().filter(|found| found.severity() == crate::Severity::Error);
    assert_eq!(errors.find(|error| error.code() != "duplicate-id"), None);
    assert_same(&without_bare_sections(&document), &without_bare_sections(&again), "canonical values");
    assert_same(&written(&again, true), &canonical, "canonical twice");

    let mut writer = Writer::new(Vec::new());
    let by_items = document.items().try_for_each(|item| writer.write(item)).and_then(|()| writer.finish());
    match by_items {
        Ok(text) => assert_same(&text, &canonical, "writer"),
        Err(error) => assert!(again.diagnostics().error_count() > 0, "the writer refuses a valid file: {error}"),
    }
}

pub(super) fn written(document: &Document<'_>, canonical: bool) -> Vec<u8> {
    let mut text = Vec::new();
    document.write_as(&mut text, &Format::new().canonical(canonical)).expect("memory takes any write");
    text
}

/// Writing supplies a `DATA;` where one is needed.
pub(super) fn without_bare_sections(document: &Document<'_>) -> Vec<OwnedItem> {
    let mut items = items(document);
    items.retain(|item| *item != OwnedItem::Section(Section::default()));
    items
}
