//! The temporary file behind an `AtomicFile`, which must not outlive the process.
//!
//! On Linux it has no name until the commit, so nothing is left however the process ends. Elsewhere, and on file
//! systems without such files, its name is listed in a registry that [`abandon_all`] empties.

use super::in_place;
use super::target::folder_of;
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The Unix permissions of any new file, before the umask takes some away.
pub(super) const USUAL_MODE: u32 = 0o666;
pub(super) const PRIVATE_MODE: u32 = 0o600;

/// Every step that creates a name, or changes the target, holds this lock. An interruption thus comes before
/// or after such a step, and never in the middle.
static REGISTRY: Mutex<Registry> = Mutex::new(Registry { names: BTreeSet::new(), abandoned: false });

struct Registry {
    names: BTreeSet<PathBuf>,
    abandoned: bool,
}

fn registry() -> MutexGuard<'static, Registry> {
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Locks the registry, unless it is too late to create or commit anything.
fn proceed() -> io::Result<MutexGuard<'static, Registry>> {
    let registry = registry();
    if registry.abandoned { Err(io::Error::other("the program was interrupted")) } else { Ok(registry) }
}

pub(super) fn abandon_all() {
    let mut registry = registry();
    registry.abandoned = true;
    for name in std::mem::take(&mut registry.names) {
        // The process is ending, and there is nothing else to try for a file that cannot be deleted.
        _ = fs::remove_file(name);
    }
}

#[derive(Debug)]
pub(super) struct Temporary {
    pub(super) file: File,
    folder: PathBuf,
    name: Option<Name>,
}

/// The path of a temporary file. Dropping it deletes the file, unless that has been renamed.
#[derive(Debug)]
struct Name(PathBuf);

impl Name {
    /// Calls `create` with random paths in `folder` until one is free.
    fn create<T>(folder: &Path, create: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(T, Self)> {
        let mut registry = proceed()?;
        let made = tempfile::Builder::new().prefix(".stepfile-").disable_cleanup(true).make_in(folder, create)?;
        let (created, path) = made.into_parts();
        registry.names.insert(path.to_path_buf());
        Ok((created, Self(path.to_path_buf())))
    }
}

impl Drop for Name {
    fn drop(&mut self) {
        let mut registry = registry();
        if registry.names.remove(&self.0) {
            // A destructor cannot report anything, and the target is intact either way.
            _ = fs::remove_file(&self.0);
        }
    }
}

impl Temporary {
    /// An empty file in the folder of `destination`. `mode` matters only on Unix.
    pub(super) fn beside(destination: &Path, mode: u32) -> io::Result<Self> {
        let folder = folder_of(destination).to_owned();
        #[cfg(target_os = "linux")]
        if let Some(file) = unnamed::create(&folder, mode) {
            return Ok(Self { file, folder, name: None });
        }
        Self::named(folder, mode)
    }

    #[cfg_attr(not(unix), expect(unused_variables))]
    fn named(folder: PathBuf, mode: u32) -> io::Result<Self> {
        let mut options = File::options();
        options.read(true).write(true).create_new(true);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
        let (file, name) = Name::create(&folder, |path| options.open(path))?;
        Ok(Self { file, folder, name: Some(name) })
    }

    /// Puts the file in the place of `destination`, and makes that last through a power cut.
    pub(super) fn rename_to(mut self, destination: &Path) -> io::Result<()> {
        self.file.sync_all()?;
        #[cfg(target_os = "linux")]
        if self.name.is_none() {
            // A link cannot replace a file, so the file gets a name of its own first.
            self.name = Some(Name::create(&self.folder, |path| unnamed::link(&self.file, path))?.1);
        }
        let renamed = self.name.as_mut().map_or(Ok(()), |Name(path)| {
            let mut registry = proceed()?;
            fs::rename(&path, destination).inspect(|()| _ = registry.names.remove(path))
        });
        match renamed {
            // The destination is a mount point, as a file that is shared with a container is.
            Err(error) if error.kind() == io::ErrorKind::ResourceBusy => {
                self.copy_into(File::options().write(true).open(destination)?)
            }
            renamed => renamed.and_then(|()| sync_folder(&self.folder)),
        }
    }

    pub(super) fn copy_into(mut self, mut old: File) -> io::Result<()> {
        let registry = proceed()?;
        let copied = in_place::overwrite(&mut old, &mut self.file, &self.folder);
        // Dropping `self` takes the lock again.
        drop(registry);
        copied
    }
}

/// A rename is stored in the folder, so it is on the disk only once the folder is.
fn sync_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};

    if !cfg!(unix) {
        return Ok(());
    }
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        // Some file systems cannot sync a folder, and some folders may be written but not opened. The file is saved.
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => Ok(()),
        synced => synced,
    }
}

#[cfg(target_os = "linux")]
mod unnamed {
    use rustix::fs::{AtFlags, CWD, Mode, OFlags};
    use std::fs::File;
    use std::os::fd::AsRawFd;
    use std::path::Path;

    /// `None` on any failure. The caller then creates a named file, which fails too if the folder is at fault.
    pub(super) fn create(folder: &Path, mode: u32) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(mode)).ok()?);
        // Without `/proc`, the file could never be given a name.
        Path::new(&path_of(&file)).exists().then_some(file)
    }

    pub(super) fn link(file: &File, path: &Path) -> std::io::Result<()> {
        Ok(rustix::fs::linkat(CWD, path_of(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn path_of(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Write;

    /// This is one test, since abandoning lasts for the rest of the process. No other unit test saves a file.
    #[test]
    fn a_named_file_is_private_and_never_left_behind() {
        let folder = tempfile::tempdir().unwrap();
        let (target, count) = (folder.path().join("target"), || fs::read_dir(&folder).unwrap().count());
        let start = |content: &str| {
            let mut temporary = Temporary::named(folder.path().into(), PRIVATE_MODE).unwrap();
            temporary.file.write_all(content.as_bytes()).unwrap();
            temporary
        };
        let dropped = start("dropped");
        #[cfg(unix)]
        assert_eq!(std::os::unix::fs::MetadataExt::mode(&dropped.file.metadata().unwrap()) & 0o077, 0);
        assert_eq!(count(), 1);
        drop(dropped);
        assert_eq!(count(), 0);

        start("renamed").rename_to(&target).unwrap();
        start("copied").copy_into(File::options().write(true).open(&target).unwrap()).unwrap();
        let interrupted = start("interrupted");
        assert_eq!(count(), 2);
        abandon_all();
        assert_eq!(count(), 1);
        assert!(interrupted.rename_to(&target).is_err());
        assert_eq!(fs::read(&target).unwrap(), b"copied");
    }
}
