//! Validates files against an EXPRESS schema: `validate SCHEMA.exp [--no-rules] FILE...`

use std::error::Error;
use std::time::Instant;

use stepfile::Options;
use stepfile_express::{Schema, Validator};

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1).peekable();
    let schema = arguments.next().ok_or("usage: validate SCHEMA.exp [--no-rules] FILE...")?;
    let schema = Schema::parse(std::fs::read(schema)?)?;
    let validator = Validator::new(&schema).rules(arguments.next_if_eq("--no-rules").is_none());
    let options = Options::new().recover(true);
    for path in arguments {
        let start = Instant::now();
        let document = match options.open(&path) {
            Ok(document) => document,
            Err(error) => {
                eprintln!("{path}: {error}");
                continue;
            }
        };
        let mut found = document.diagnostics().clone();
        let summary = validator.run(&document, &mut found);
        let elapsed = start.elapsed();
        for finding in &found {
            println!(
                "{path}\t{}\t{}\t{}\t{finding}",
                finding.severity(),
                finding.code(),
                finding.rule().unwrap_or_default()
            );
        }
        eprintln!("{path}\t{elapsed:.1?}\t{summary:?}");
    }
    Ok(())
}
