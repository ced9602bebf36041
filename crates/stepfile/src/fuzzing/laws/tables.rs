//! The fast ways to fill the table give what the slow one does.

use super::{assert_same, counting, open, options_for};
use crate::lane::{Kernel, Lane, Tolerance};
use crate::{Document, Instance, Item, Options};

/// Every kernel gives the rows and diagnostics of the tokenizer alone.
pub fn lane(bytes: &[u8]) {
    lane_with(bytes, options_for(bytes));
    lane_with(bytes, counting(&options_for(bytes)));
}

fn lane_with(bytes: &[u8], options: Options) {
    let plain = open(&Options { kernel: None, ..options.clone() }, bytes);
    for kernel in Kernel::available() {
        let fast = open(&Options { kernel: Some(kernel), ..options.clone() }, bytes);
        assert_alike(&plain, &fast, &format!("tokenizer and {kernel:?}"));
    }
}

/// However small the pieces are, the result is that of one thread.
pub fn threads(bytes: &[u8]) {
    threads_with(bytes, options_for(bytes));
    threads_with(bytes, counting(&options_for(bytes)));
}

fn threads_with(bytes: &[u8], options: Options) {
    let verdict = |options: Options| options.recover(false).parse(bytes).err().map(|error| error.diagnostic().cloned());
    let (whole, whole_verdict) = (open(&options, bytes), verdict(options.clone()));
    for piece_bytes in [8 + bytes.len() % 23, 150 + bytes.len() % 400] {
        let (options, what) = (Options { piece_bytes, ..options.clone() }, format!("pieces of {piece_bytes}"));
        let pieced = open(&options, bytes);
        assert_alike(&whole, &pieced, &what);
        for instance in &whole {
            let found = |document: &Document<'_>| {
                let referrers: Vec<_> =
                    document.referrers(instance.id()).map(|referrer| (referrer.id(), referrer.position())).collect();
                (document.index_and_type(instance.id()).map(|place| place.0), referrers)
            };
            assert_eq!(found(&whole), found(&pieced), "{what}");
        }
        assert_eq!(whole_verdict, verdict(options), "{what}");
    }
}

fn assert_alike(left: &Document<'_>, right: &Document<'_>, what: &str) {
    let rows = |document: &Document<'_>| -> Vec<String> {
        let row = |item| match item {
            Item::Instance(instance) => format!("{} {} at {}", instance.id(), instance.keyword, instance.offset),
            other => format!("{other:?}"),
        };
        document.items().map(row).collect()
    };
    assert_same(left.diagnostics().iter().as_slice(), right.diagnostics().iter().as_slice(), what);
    assert_same(left.diagnostics().tallies(), right.diagnostics().tallies(), what);
    assert_same(&rows(left), &rows(right), what);
    assert_same(&left.type_counts(), &right.type_counts(), what);
}

/// Options that leave every instance to the tokenizer.
pub fn without_lane() -> Options {
    Options { kernel: None, ..Options::new() }
}

/// The instances that the lane leaves to the tokenizer even when their warnings are only counted.
pub fn off_lane<'a>(document: &'a Document<'_>) -> impl Iterator<Item = Instance<'a>> {
    let mut lane = Lane::new(Kernel::detect(), usize::MAX);
    lane.tolerance = Tolerance::FULL;
    document
        .instances()
        .filter(move |instance| lane.run(instance.source(), instance.offset, 0, 1, &mut Vec::new()).end == 0)
}
