//! Runs the commands that the README and the manual show, each page in a folder of its own.
//!
//! In an `sh` block, each line that calls `stepfile` must succeed. In a `console` block, each `$` line must
//! print what follows it.

use crate::{Folder, Outcome, ROOT, finish};
use std::path::Path;

fn shell(folder: &Folder, line: &str) -> Outcome {
    let binaries = Path::new(env!("CARGO_BIN_EXE_stepfile")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    finish(folder.command("sh").args(["-c", line]).env("PATH", path), "")
}

#[test]
fn every_command_shown_does_what_is_shown() {
    let pages = std::fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let (mut count, mut shown) = (0, 0);
    for page in pages
        .filter(|page| page.extension().is_some_and(|extension| extension == "md"))
        .chain([Path::new(ROOT).join("README.md")])
    {
        let (text, folder) = (std::fs::read_to_string(&page).unwrap(), Folder::new());
        shown += text.lines().filter(|line| line.starts_with("$ ") || line.starts_with("stepfile ")).count();
        for (language, block) in text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
            for line in block
                .lines()
                .filter(|line| language == "sh" && (line.starts_with("stepfile ") || line.contains("| stepfile ")))
            {
                let outcome = shell(&folder, line);
                // These two exit with 1 when they find something, which is what their examples show.
                let may_find = line.starts_with("stepfile diff") || line.starts_with("stepfile ids");
                assert!(outcome.status <= i32::from(may_find), "{line}: {}", outcome.err);
                count += 1;
            }
            for example in format!("\n{block}").split("\n$ ").skip(1).filter(|_| language == "console") {
                let (line, shown) = example.split_once('\n').unwrap_or((example, ""));
                let outcome = shell(&folder, line);
                assert_eq!((outcome.err + &outcome.out).trim_end(), shown.trim_end(), "{}: {line}", page.display());
                count += 1;
            }
        }
    }
    assert!(count > 0);
    assert_eq!(count, shown, "{count} of {shown} commands stand in a block that is run");
}
