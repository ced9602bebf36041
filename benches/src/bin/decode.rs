//! `decode visit|trees FILE`: opens a file and decodes every value, as a whole process to time.

use stepfile::{Document, Error, Result};
use stepfile_benches::{build_all, visit_all};

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (decode, path): (fn(&Document<'_>) -> u64, _) = match &arguments[..] {
        [way, path] if way == "visit" => (visit_all, path),
        [way, path] if way == "trees" => (build_all, path),
        _ => return Err(Error::refused("usage: decode visit|trees FILE")),
    };
    println!("{}", decode(&Document::open(path)?));
    Ok(())
}
