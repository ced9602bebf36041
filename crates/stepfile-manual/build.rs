//! Turns each `rust` block of the README and the manual into a module with a `main` to call, and generates the
//! views that the manual uses as its example.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=../../README.md\ncargo::rerun-if-changed=../../docs");
    let mut pages = fs::read_dir("../../docs")?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md"));
    pages.push(PathBuf::from("../../README.md"));
    let (mut modules, mut calls) = (String::new(), Vec::new());
    for page in pages {
        for block in fs::read_to_string(&page)?.split("```rust\n").skip(1) {
            let (name, code) = (format!("snippet_{}", calls.len()), block.split("```").next().unwrap_or_default());
            modules += &format!("mod {name} {{\n{code}\npub(super) fn run() {{ main().expect({page:?}) }}\n}}\n");
            calls.push(format!("{name}::run"));
        }
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    println!("cargo::rerun-if-changed=../../fixtures/garden.express");
    let views = stepfile_views::generate(fs::read("../../fixtures/garden.express")?).map_err(io::Error::other)?;
    fs::write(out.join("garden.rs"), views)?;
    fs::write(out.join("snippets.rs"), format!("{modules}const SNIPPETS: &[fn()] = &[{}];\n", calls.join(", ")))
}
