//! Replacing a file so that a reader sees the old one or the new one, never a part.

use crate::{Error, Result};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::TempPath;

/// A file that takes the place of `path` only when it is [committed](Self::commit). Until then, and after
/// a full disk or a kill, the old file is whole.
///
/// The new file keeps the old one's permissions, and a symbolic link keeps pointing at it. A device or a
/// pipe cannot be replaced, and is written directly.
///
/// ```
/// use std::io::Write;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("report.txt");
/// let mut file = stepfile::AtomicFile::create(&path)?;
/// file.write_all(b"done")?;
/// assert!(!path.exists());
/// file.commit()?;
/// assert_eq!(std::fs::read(&path)?, b"done");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct AtomicFile {
    file: File,
    temporary: Option<TempPath>,
    path: PathBuf,
}

impl AtomicFile {
    /// Starts a temporary file beside `path`. Dropping it without a commit deletes it.
    ///
    /// # Errors
    ///
    /// If the folder cannot be written to, or the file is read-only.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        Self::start(path.as_ref()).map_err(|error| Error::file(path, error))
    }

    fn start(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return Ok(Self { file: File::options().write(true).open(path)?, temporary: None, path: path.to_owned() });
        }
        let path = if existing.is_some() { fs::canonicalize(path)? } else { path.to_owned() };
        if existing.is_some() {
            // Renaming would get round the file's own protection.
            File::options().write(true).open(&path)?;
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let temporary = tempfile::Builder::new().prefix(".stepfile-").make_in(folder, |path| File::create_new(path))?;
        let (file, temporary) = temporary.into_parts();
        if let Some(metadata) = existing {
            file.set_permissions(metadata.permissions())?;
        }
        Ok(Self { file, temporary: Some(temporary), path })
    }

    /// Flushes the new file to the disk and puts it in place.
    pub fn commit(self) -> Result<()> {
        let Self { file, temporary: Some(temporary), path } = self else { return Ok(()) };
        let synced = file.sync_all();
        drop(file);
        synced.and_then(|()| Ok(temporary.persist(&path)?)).map_err(|error| Error::file(path, error))
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
