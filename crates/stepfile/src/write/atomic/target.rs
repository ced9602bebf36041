//! What a path that is to be written leads to.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// Linux follows no longer chain of symbolic links either.
const MOST_LINKS: usize = 40;

/// The paths are absolute, and their last part is not a symbolic link.
pub(super) enum Target {
    Absent(PathBuf),
    File(PathBuf),
    /// A device, a pipe or an open descriptor, ready for writing.
    Stream(File),
}

impl Target {
    /// Follows symbolic links one at a time. Following all of them at once would pass through `/dev/stdout` to
    /// the file that the shell has opened, and a log behind `>>` would then be replaced.
    pub(super) fn of(path: &Path) -> io::Result<Self> {
        let mut path = std::path::absolute(path)?;
        for _ in 0..=MOST_LINKS {
            let metadata = match fs::symlink_metadata(&path) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Self::Absent(path)),
                metadata => metadata?,
            };
            #[cfg(unix)]
            if let Some(file) = open_descriptor(&path, &metadata)? {
                return Ok(Self::Stream(file));
            }
            if metadata.is_file() {
                return Ok(Self::File(path));
            } else if !metadata.is_symlink() {
                return File::options().write(true).open(path).map(Self::Stream);
            }
            path = folder_of(&path).join(fs::read_link(&path)?);
        }
        Err(io::Error::other("too many levels of symbolic links"))
    }
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// Opens `path` if it names a descriptor that a process has open, as `/dev/fd/1` and `/proc/self/fd/1` do.
#[cfg(unix)]
fn open_descriptor(path: &Path, metadata: &fs::Metadata) -> io::Result<Option<File>> {
    use std::os::fd::AsFd;

    let is_number = |name: &&str| name.bytes().all(|byte| byte.is_ascii_digit());
    let Some(number) = path.file_name().and_then(|name| name.to_str()).filter(is_number) else { return Ok(None) };
    let folder = fs::canonicalize(folder_of(path))?;
    let is_own = if folder.starts_with("/proc") && folder.ends_with("fd") {
        folder.starts_with(fs::canonicalize("/proc/self")?)
    } else if folder == Path::new("/dev/fd") {
        true
    } else {
        return Ok(None);
    };
    // The permissions of the entry show how the descriptor was opened. Linux would let us reopen an input for writing.
    if metadata.permissions().readonly() {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "this descriptor is not open for writing"));
    }
    // A duplicate shares its position with the shell's descriptor. Safe Rust can duplicate only the standard
    // ones, so any other is opened again for appending.
    Ok(Some(match number {
        "1" if is_own => io::stdout().as_fd().try_clone_to_owned()?.into(),
        "2" if is_own => io::stderr().as_fd().try_clone_to_owned()?.into(),
        _ => File::options().append(true).open(path)?,
    }))
}
