//! Prints the table of an EXPRESS schema, and on standard error how long each form takes to load.
//!
//! `cargo run --release -p stepfile-express --example table -- SCHEMA.exp`

use std::error::Error;
use std::io::Write;
use std::time::Instant;

use stepfile_express::{ParseError, Schema};

fn main() -> Result<(), Box<dyn Error>> {
    let source = std::fs::read(std::env::args_os().nth(1).ok_or("usage: table SCHEMA.exp")?)?;
    let table = Schema::parse(&source).map_err(|error| error.to_string())?.to_table();
    std::io::stdout().write_all(table.as_bytes())?;
    time("parse", source.len(), || Schema::parse(&source))?;
    time("from_table", table.len(), || Schema::from_table(&table))?;
    Ok(())
}

fn time(what: &str, bytes: usize, load: impl Fn() -> Result<Schema, ParseError>) -> Result<(), ParseError> {
    // Keeping the schemas makes each round touch fresh memory, as a program does at start-up.
    let mut rounds = Vec::new();
    for _ in 0..21 {
        let start = Instant::now();
        let schema = load()?;
        rounds.push((start.elapsed(), schema));
    }
    rounds.sort_by_key(|round| round.0);
    eprintln!("{what}: {bytes} bytes, median {:.2?}", rounds[rounds.len() / 2].0);
    Ok(())
}
