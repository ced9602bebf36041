//! The laws that must hold for any input. Each function panics if its law is broken. The fuzz targets and the property
//! tests call the same ones. They are not part of the stable API.

mod chunked;
mod exercise;
mod reread;
mod tables;

pub use chunked::chunked;
pub use exercise::never_panics;
pub use reread::{reads_as_generated, reread};
pub use tables::{lane, off_lane, threads, without_lane};

use super::OwnedItem;
use crate::{Document, Limits, Options};
use std::fmt::Debug;

/// The input's length chooses the options, so that a file of bytes is all it takes to repeat a failure.
fn options_for(bytes: &[u8]) -> Options {
    let options = Options::new().recover(true).check_references(true);
    let limits = Limits::new().unpacked_bytes(1 << 16).unpack_ratio(0).diagnostics_per_code(usize::MAX);
    match bytes.len() % 16 {
        1 => options.limits(limits).encoding("shift_jis").expect("a known label"),
        2 => options.limits(limits).strict(true),
        3 => options.limits(limits.instance_bytes(300)),
        4 => options.limits(limits.nesting_depth(7)),
        5 => options.limits(limits.nesting_depth(2)),
        6 => options.limits(limits.diagnostics_per_code(2)),
        7 => options.limits(limits).encoding("windows-1251").expect("a known label"),
        8 => options.limits(limits).encoding("utf-8").expect("a known label"),
        _ => options.limits(limits),
    }
}

/// The same, but keeping only one diagnostic of each kind. The lane then counts the further warnings itself.
fn counting(options: &Options) -> Options {
    options.clone().limits(options.limits.diagnostics_per_code(1))
}

fn open<'a>(options: &Options, bytes: &'a [u8]) -> Document<'a> {
    options.parse(bytes).expect("with recovery, only I/O can fail")
}

fn items(document: &Document<'_>) -> Vec<OwnedItem> {
    document.items().map(OwnedItem::from).collect()
}

/// Shows only the first difference.
#[track_caller]
fn assert_same<T: PartialEq + Debug>(left: &[T], right: &[T], what: &str) {
    for index in 0..left.len().max(right.len()) {
        assert_eq!(left.get(index), right.get(index), "{what}, at {index}");
    }
}
