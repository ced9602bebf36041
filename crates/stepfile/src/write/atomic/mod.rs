//! Replacing a file so that a reader sees the old content or the new, never a part.
//!
//! The new content goes to a temporary file in the same folder, which is then renamed over the old file.
//! `target` finds out what a path leads to, `temporary` makes and deletes the temporary file, `identity` gives
//! it the old file's owner and permissions, and `in_place` handles the files that a rename would damage.

mod identity;
mod in_place;
mod target;
mod temporary;

use crate::{Error, Result};
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use target::Target;
use temporary::Temporary;

/// A file that takes the place of `path` only when it is [committed](Self::commit). Until then the old file
/// is intact, even after a full disk or a kill.
///
/// The new file keeps the old one's permissions and, on Unix, its owner and group. On Linux it also keeps the
/// access control list and the other extended attributes. A symbolic link is followed, and stays a link.
///
/// Two kinds of path cannot be replaced atomically:
///
/// - **A file that renaming would damage**: it has several hard links, it is a mount point, or this process may
///   not give a new file its owner and group. The commit copies the finished content into the old file.
///   Another process may see a mixture during that copy, and a crash may leave one.
/// - **A device, a pipe or an open descriptor**, such as `/dev/stdout` or `/dev/fd/3`. It is
///   [written directly](Self::writes_directly), and what it already holds is kept.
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
    /// The path as the caller gave it, for errors.
    path: PathBuf,
    plan: Plan,
}

/// Where the content is written, and what the commit does with it.
#[derive(Debug)]
enum Plan {
    Direct(File),
    Rename { temporary: Temporary, destination: PathBuf },
    CopyInto { temporary: Temporary, old: File },
}

impl AtomicFile {
    /// Starts a temporary file beside `path`, which nobody can read who could not read the old file. Dropping
    /// it without a commit deletes it.
    ///
    /// # Errors
    ///
    /// If the folder cannot be written to, or the file is read-only.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Ok(Self { plan: Plan::new(path).map_err(|error| Error::file(path, error))?, path: path.to_owned() })
    }

    /// Whether the path is a device, a pipe or an open descriptor. What is written to those cannot be taken back.
    pub fn writes_directly(&self) -> bool {
        matches!(self.plan, Plan::Direct(_))
    }

    /// Flushes the new file to the disk and puts it in place.
    pub fn commit(self) -> Result<()> {
        let committed = match self.plan {
            Plan::Direct(_) => Ok(()),
            Plan::Rename { temporary, destination } => temporary.rename_to(&destination),
            Plan::CopyInto { temporary, old } => temporary.copy_into(old),
        };
        committed.map_err(|error| Error::file(self.path, error))
    }

    /// Deletes the temporary files of all `AtomicFile`s in this process, and makes every later commit fail.
    /// A commit that is already changing its file finishes first.
    ///
    /// This is for a program that is about to end without running destructors, as after Ctrl-C. It takes a
    /// lock, so call it from an ordinary thread and not from within a signal handler. On most file systems of
    /// Linux the temporary files have no name, and vanish even without this call.
    pub fn abandon_all() {
        temporary::abandon_all();
    }

    fn file(&mut self) -> &mut File {
        match &mut self.plan {
            Plan::Direct(file) => file,
            Plan::Rename { temporary, .. } | Plan::CopyInto { temporary, .. } => &mut temporary.file,
        }
    }
}

impl Plan {
    fn new(path: &Path) -> io::Result<Self> {
        Ok(match Target::of(path)? {
            Target::Stream(file) => Self::Direct(file),
            Target::Absent(destination) => {
                Self::Rename { temporary: Temporary::beside(&destination, temporary::USUAL_MODE)?, destination }
            }
            Target::File(destination) => {
                // A rename needs no permission on the file itself. Opening it makes a read-only file fail.
                let old = File::options().write(true).open(&destination)?;
                let temporary = Temporary::beside(&destination, temporary::PRIVATE_MODE)?;
                match identity::transfer(&old, &temporary.file)? {
                    true => Self::Rename { temporary, destination },
                    false => Self::CopyInto { temporary, old },
                }
            }
        })
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file().flush()
    }
}
