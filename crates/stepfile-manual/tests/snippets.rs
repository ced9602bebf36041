//! Every Rust snippet of the README and the manual runs, in a scratch folder that holds the fixtures.

include!(concat!(env!("OUT_DIR"), "/snippets.rs"));

#[test]
fn every_snippet_runs() -> std::io::Result<()> {
    let (folder, home) = (tempfile::tempdir()?, std::env::current_dir()?);
    std::fs::create_dir(folder.path().join("fixtures"))?;
    for fixture in std::fs::read_dir("../../fixtures")? {
        let fixture = fixture?;
        if fixture.file_type()?.is_file() {
            std::fs::copy(fixture.path(), folder.path().join("fixtures").join(fixture.file_name()))?;
        }
    }
    std::env::set_current_dir(&folder)?;
    assert!(SNIPPETS.len() > 10);
    SNIPPETS.iter().for_each(|run| run());
    std::env::set_current_dir(home)
}
