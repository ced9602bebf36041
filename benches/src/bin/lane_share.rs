//! `lane_share FILE...`: for each exporter, how many instances the vector lane leaves to the tokenizer.

use std::collections::BTreeMap;
use stepfile::fuzzing::laws::off_lane;
use stepfile::{Options, Result};

/// The first word of the application, or else of the library, that wrote the file.
fn exporter(header: &stepfile::Header) -> String {
    let names = [header.originating_system(), header.preprocessor_version()].into_iter().flatten();
    let mut words = names.flat_map(|name| name.split(|c: char| !c.is_ascii_alphabetic())).filter(|word| word.len() > 2);
    words.next().unwrap_or("unnamed").to_ascii_lowercase()
}

fn main() -> Result<()> {
    let mut totals = BTreeMap::<String, [usize; 3]>::new();
    for path in std::env::args().skip(1) {
        let document = Options::new().recover(true).open(path)?;
        let off = off_lane(&document).count();
        for name in [exporter(document.header()), "(all)".into()] {
            let [files, instances, left] = totals.entry(name).or_default();
            (*files, *instances, *left) = (*files + 1, *instances + document.len(), *left + off);
        }
    }
    let mut totals: Vec<_> = totals.into_iter().filter(|(_, [_, instances, _])| *instances > 0).collect();
    totals.sort_by_key(|(_, [_, instances, _])| std::cmp::Reverse(*instances));
    println!("| exporter | files | instances | off the lane |\n| --- | ---: | ---: | ---: |");
    for (name, [files, instances, left]) in totals {
        println!("| {name} | {files} | {instances} | {:.2}% |", 100.0 * left as f64 / instances as f64);
    }
    Ok(())
}
