//! A stream gives what a document does, however it is cut.

use super::{assert_same, counting, items, open, options_for};
use crate::fuzzing::OwnedItem;
use crate::input::Unpacked;
use crate::{Diagnostic, Diagnostics, Options, Result};

/// The same items, and the same diagnostics on the same lines and columns.
pub fn chunked(bytes: &[u8]) {
    // A `Parser` does not unpack.
    if Unpacked::<&[u8]>::is_packed(bytes) {
        return;
    }
    chunked_with(bytes, options_for(bytes));
    chunked_with(bytes, counting(&options_for(bytes)));
}

fn chunked_with(bytes: &[u8], options: Options) {
    let whole = open(&options, bytes);
    let (valid, expected) = (whole.diagnostics().error_count() == 0, items(&whole));
    let smallest = if bytes.len() < 2000 { 1 } else { 13 };
    for size in [smallest, 50 + bytes.len() % 700, bytes.len() + 1] {
        let what = format!("chunks of {size}");
        let (items, diagnostics) = stream(&options, bytes, size).expect("with recovery, only I/O can fail");
        assert_same(&described(whole.diagnostics()), &described(&diagnostics), &what);
        assert_same(whole.diagnostics().tallies(), diagnostics.tallies(), &what);
        assert_same(&comparable(&expected, valid), &comparable(&items, valid), &what);
    }
    let stopping = options.recover(false);
    let error = stopping.parse(bytes).err().map(|error| error.to_string());
    assert_eq!(error.is_none(), valid, "without recovery");
    assert_eq!(error, stream(&stopping, bytes, 97).err().map(|error| error.to_string()), "without recovery");
}

fn stream(options: &Options, bytes: &[u8], size: usize) -> Result<(Vec<OwnedItem>, Diagnostics)> {
    let (mut parser, mut chunks, mut items) = (options.parser(), bytes.chunks(size), Vec::new());
    while !parser.is_done() {
        match chunks.next() {
            Some(chunk) => parser.feed(chunk),
            None => parser.finish(),
        }
        while let Some(item) = parser.next_item()? {
            items.push(item.into());
        }
    }
    Ok((items, parser.diagnostics().clone()))
}

/// A stream does not remember where an id was first defined.
fn described(diagnostics: &Diagnostics) -> Vec<Diagnostic> {
    let alike =
        |found: &Diagnostic| if found.code() == "duplicate-id" { found.clone().with_note("") } else { found.clone() };
    diagnostics.iter().map(alike).collect()
}

/// A document moves stray anchors and references to the front, and forgets scopes that never end.
fn comparable(items: &[OwnedItem], valid: bool) -> Vec<&OwnedItem> {
    let mut items: Vec<_> = items.iter().filter(|item| valid || !matches!(item, OwnedItem::ScopeStart(_))).collect();
    items.sort_by_key(|item| match item {
        OwnedItem::Header(_) => 0,
        OwnedItem::Anchor(_) => 1,
        OwnedItem::Reference(_) => 2,
        _ => 3,
    });
    items
}
