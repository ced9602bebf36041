//! Copying new content into an existing file, where a rename would break its hard links or change its owner.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

/// Makes `old` a copy of `new`. `folder` takes a temporary copy of the old content if a document has mapped it.
#[cfg_attr(not(all(feature = "mmap", unix)), expect(unused_variables))]
pub(super) fn overwrite(old: &mut File, new: &mut File, folder: &std::path::Path) -> io::Result<()> {
    #[cfg(all(feature = "mmap", unix))]
    let _no_new_maps = crate::input::map::detach_from(old, folder)?;

    let (old_length, new_length) = (old.metadata()?.len(), new.metadata()?.len());
    let shared = old_length.min(new_length);
    // The part that makes the file longer goes first. If the disk is full, cutting it off restores the old file.
    if let Err(error) = copy(new, old, shared..new_length).and_then(|()| old.sync_data()) {
        old.set_len(old_length)?;
        return Err(error);
    }
    let overwritten = copy(new, old, 0..shared).and_then(|()| old.set_len(new_length)).and_then(|()| old.sync_all());
    overwritten.map_err(|error| {
        io::Error::new(error.kind(), format!("{error}; the file was being overwritten in place, and may be damaged"))
    })
}

fn copy(from: &mut File, to: &mut File, range: std::ops::Range<u64>) -> io::Result<()> {
    from.seek(SeekFrom::Start(range.start))?;
    to.seek(SeekFrom::Start(range.start))?;
    io::copy(&mut from.take(range.end - range.start), to).map(drop)
}
