//! The memory map.
//!
//! Mapped bytes must never change. Saving usually renames a new file over the old one, which leaves a map of the
//! old one as it is. A file with hard links is overwritten in place instead. So every map is listed in a registry,
//! and [`detach_from`] moves the maps of such a file onto a private copy before the first byte is overwritten.

#![allow(unsafe_code)]

use memmap2::Mmap;
use std::fs::File;
use std::io;

pub(crate) struct Map(Mmap);

impl Map {
    pub(super) fn new(file: &File) -> io::Result<Self> {
        #[cfg(unix)]
        let (mut maps, identity) = (unix::maps(), unix::identity(file)?);
        // SAFETY: the map is read-only, and this crate detaches it before it changes the file. That no other code
        // changes or truncates the file is the documented condition of `Document::open`, and
        // `Options::memory_map` turns mapping off.
        let map = unsafe { Mmap::map(file) }?;
        #[cfg(unix)]
        maps.insert(map.as_ptr().expose_provenance(), unix::Mapped { identity, length: map.len() });
        Ok(Self(map))
    }

    #[inline]
    pub(super) fn bytes(&self) -> &[u8] {
        &self.0
    }
}

#[cfg(unix)]
pub(crate) use unix::detach_from;

#[cfg(unix)]
mod unix {
    use super::{File, Map, io};
    use std::collections::BTreeMap;
    use std::io::Write;
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::MetadataExt;
    use std::path::Path;
    use std::sync::{Mutex, MutexGuard, PoisonError};

    /// Every live map of a file, by its address.
    static MAPS: Mutex<BTreeMap<usize, Mapped>> = Mutex::new(BTreeMap::new());

    pub(super) struct Mapped {
        pub(super) identity: (u64, u64),
        pub(super) length: usize,
    }

    pub(super) fn maps() -> MutexGuard<'static, BTreeMap<usize, Mapped>> {
        MAPS.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The device and the inode, which all hard links of a file share.
    pub(super) fn identity(file: &File) -> io::Result<(u64, u64)> {
        file.metadata().map(|metadata| (metadata.dev(), metadata.ino()))
    }

    /// This runs before the field is dropped, so a map leaves the registry while it is still mapped.
    impl Drop for Map {
        fn drop(&mut self) {
            maps().remove(&self.0.as_ptr().addr());
        }
    }

    /// Makes every map of `file` show a copy in an unnamed file in `folder`, at the same address. No file can be
    /// mapped until the returned guard is dropped.
    pub(crate) fn detach_from(file: &File, folder: &Path) -> io::Result<impl Sized + use<>> {
        const FLAGS: libc::c_int = libc::MAP_SHARED | libc::MAP_FIXED;
        let (mut maps, identity) = (maps(), identity(file)?);
        for (&address, mapped) in maps.iter_mut().filter(|(_, mapped)| mapped.identity == identity) {
            let (start, mut copy) =
                (std::ptr::with_exposed_provenance_mut::<u8>(address), tempfile::tempfile_in(folder)?);
            // SAFETY: the map is alive, since dropping it would first wait for the lock that is held here.
            copy.write_all(unsafe { std::slice::from_raw_parts(start, mapped.length) })?;
            // SAFETY: this replaces exactly the pages of that map, in one step, by pages with the same content. No
            // reader can tell the difference, and nobody else can reach the copy to change it.
            let moved = unsafe { libc::mmap(start.cast(), mapped.length, libc::PROT_READ, FLAGS, copy.as_raw_fd(), 0) };
            if moved == libc::MAP_FAILED {
                return Err(io::Error::last_os_error());
            }
            mapped.identity = self::identity(&copy)?;
        }
        Ok(maps)
    }
}
