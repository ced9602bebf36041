//! The laws of the fuzz targets, on files from fixed seeds. `STEPFILE_SEEDS=20000` tries more.

use stepfile::fuzzing::{NearMiss, OwnedItem, WellFormed, laws};
use stepfile::{Options, Value};

fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("STEPFILE_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

fn holds(law: fn(&[u8]), usual: u64) {
    for seed in seeds(usual) {
        let (valid, damaged) = (WellFormed::from_seed(seed), NearMiss::from_seed(seed));
        assert!(seed % 4 != 0 || std::panic::catch_unwind(|| law(valid.bytes())).is_ok(), "seed {seed}:\n{valid:?}");
        assert!(std::panic::catch_unwind(|| law(damaged.bytes())).is_ok(), "seed {seed}:\n{damaged:?}");
    }
}

#[test]
fn generated_files_read_as_generated() {
    for seed in seeds(300) {
        let file = WellFormed::from_seed(seed);
        assert!(std::panic::catch_unwind(|| laws::reads_as_generated(&file)).is_ok(), "seed {seed}:\n{file:?}");
    }
}

#[test]
fn nothing_panics_and_all_ways_to_decode_agree() {
    holds(laws::never_panics, 80);
}

#[test]
fn the_lane_agrees_with_the_tokenizer() {
    holds(laws::lane, 200);
}

#[test]
fn a_stream_agrees_with_a_document() {
    holds(laws::chunked, 80);
}

#[test]
fn many_threads_agree_with_one() {
    holds(laws::threads, 80);
}

#[test]
fn what_is_written_reads_back() {
    holds(laws::reread, 120);
}

#[test]
fn the_generators_reach_every_kind_of_item_value_and_fault() {
    let (mut items, mut values, mut codes) = (Vec::new(), Vec::new(), Vec::new());
    for seed in 0..150 {
        for item in WellFormed::from_seed(seed).items() {
            items.extend((!items.contains(&std::mem::discriminant(item))).then(|| std::mem::discriminant(item)));
            if let OwnedItem::Instance { records, .. } = item {
                for kind in records[0].values().iter().map(std::mem::discriminant::<Value<'static>>) {
                    values.extend((!values.contains(&kind)).then_some(kind));
                }
            }
        }
        let damaged = Options::new().recover(true).parse_owned(NearMiss::from_seed(seed).bytes()).unwrap();
        codes.extend(damaged.diagnostics().tallies().iter().map(|tally| tally.code()));
    }
    assert_eq!((items.len(), values.len()), (8, 12));
    for code in [
        "syntax",
        "bad-token",
        "unclosed-string",
        "truncated",
        "lower-case",
        "loose-real",
        "raw-utf8",
        "encoding-guessed",
    ] {
        assert!(codes.contains(&code), "{code}");
    }
}
