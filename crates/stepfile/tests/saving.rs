//! Saving replaces a file completely or not at all, and keeps its owner, permissions and links.

mod common;

use common::file;
use std::fs;
use std::path::PathBuf;
use stepfile::Document;
use tempfile::TempDir;

/// A file that is large enough to be mapped.
fn large_file() -> (TempDir, PathBuf, Vec<u8>) {
    let folder = tempfile::tempdir().unwrap();
    let (path, bytes) = (folder.path().join("plot.stp"), file(format!("#1=A(1);\n#2=B('{}');", "x".repeat(1 << 20))));
    fs::write(&path, &bytes).unwrap();
    (folder, path, bytes)
}

#[test]
fn onto_the_open_file() {
    let (folder, path, bytes) = large_file();
    let mut document = Document::open(&path).unwrap();
    for text in ["longer than before", ""] {
        document.set(1, 0, text).unwrap();
        document.save(&path).unwrap();
        assert_eq!(Document::open(&path).unwrap().get(1).unwrap().values(), [text.into()]);
    }
    assert!(document.source() == bytes);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_missing_folder_is_named() {
    let (folder, path, _) = large_file();
    let error = Document::open(path).unwrap().save(folder.path().join("absent/plot.stp")).unwrap_err();
    assert!(error.io().is_some());
    assert!(error.to_string().contains("absent"));
}

#[cfg(unix)]
mod unix {
    use super::*;
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
    use std::os::unix::process::ExitStatusExt;
    use std::path::Path;
    use std::process::{Command, Output};

    const CHILD: &str = "STEPFILE_TEST_SAVE";

    /// Runs `test` again in a process that may write only small files, where it saves over `path`. Passing
    /// the limit kills a process in mid-write or, if it ignores the signal, fails the write.
    fn save_in_child(test: &str, path: &Path, prelude: &str) -> Output {
        let script = format!("{prelude} ulimit -c 0; ulimit -f 100; exec \"$0\" --exact unix::{test}");
        Command::new("sh")
            .arg("-c")
            .arg(script)
            .arg(std::env::current_exe().unwrap())
            .env(CHILD, path)
            .output()
            .unwrap()
    }

    fn as_child() -> Option<stepfile::Result<()>> {
        let path = std::env::var_os(CHILD)?;
        let mut document = Document::open(&path).unwrap();
        document.set(1, 0, 2).unwrap();
        Some(document.save(&path))
    }

    #[test]
    fn a_failing_write_leaves_the_old_file_and_nothing_else() {
        if let Some(saved) = as_child() {
            return assert!(saved.unwrap_err().io().is_some());
        }
        let (folder, path, bytes) = large_file();
        let child = save_in_child("a_failing_write_leaves_the_old_file_and_nothing_else", &path, "trap '' XFSZ;");
        assert!(String::from_utf8_lossy(&child.stdout).contains("1 passed"), "{child:?}");
        assert!(fs::read(&path).unwrap() == bytes);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_kill_in_mid_write_leaves_the_old_file() {
        if as_child().is_some() {
            return;
        }
        let (_folder, path, bytes) = large_file();
        let child = save_in_child("a_kill_in_mid_write_leaves_the_old_file", &path, "");
        assert!(child.status.signal().is_some(), "{child:?}");
        assert!(fs::read(&path).unwrap() == bytes);
    }

    #[test]
    fn permissions_and_links_stay() {
        let (folder, path, _) = large_file();
        let link = folder.path().join("link.stp");
        symlink(&path, &link).unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
        Document::from_bytes(file("")).unwrap().save(&link).unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read(&path).unwrap(), file(""));
        assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);
    }

    #[test]
    fn a_link_to_a_missing_file_creates_that_file() {
        let folder = tempfile::tempdir().unwrap();
        let (link, circle) = (folder.path().join("link.stp"), folder.path().join("circle.stp"));
        symlink("new.stp", &link).unwrap();
        symlink("circle.stp", &circle).unwrap();
        let document = Document::from_bytes(file("")).unwrap();
        document.save(&link).unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read(folder.path().join("new.stp")).unwrap(), file(""));
        assert!(document.save(&circle).unwrap_err().to_string().contains("symbolic links"));
    }

    #[test]
    fn hard_links_stay_and_an_open_document_keeps_its_text() {
        let (folder, path, bytes) = large_file();
        let mut document = Document::open(&path).unwrap();
        let link = folder.path().join("link.stp");
        fs::hard_link(&path, &link).unwrap();
        let bystander = Document::open(&link).unwrap();
        for text in ["y".repeat(2 << 20), "shorter".into()] {
            document.set(2, 0, &text).unwrap();
            document.save(&path).unwrap();
            assert!(fs::read(&link).unwrap() == file(format!("#1=A(1);\n#2=B('{text}');")));
            assert!(document.source() == bytes);
            assert!(bystander.source() == bytes);
        }
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }

    #[test]
    fn the_owner_and_the_group_stay() {
        let (_folder, path, _) = large_file();
        let before = fs::metadata(&path).unwrap();
        // Only root can give the file away. For anybody else, this checks that the file stays theirs.
        let owner =
            if chown(&path, Some(1234), Some(5678)).is_ok() { (1234, 5678) } else { (before.uid(), before.gid()) };
        Document::from_bytes(file("")).unwrap().save(&path).unwrap();
        let after = fs::metadata(&path).unwrap();
        assert_eq!((after.uid(), after.gid()), owner);
        assert_ne!(after.ino(), before.ino(), "the file is replaced by a rename");
    }
}
