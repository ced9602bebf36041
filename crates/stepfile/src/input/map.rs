//! The memory map.

#![allow(unsafe_code)]

use memmap2::Mmap;
use std::fs::File;
use std::io;

pub(super) fn map(file: &File) -> io::Result<Mmap> {
    // SAFETY: the map is read-only, and this crate replaces files by renaming, never in place, so it does
    // not change the mapped bytes itself. That no other process changes or truncates the file is the
    // documented condition of `Document::open`; `Options::memory_map` turns mapping off.
    unsafe { Mmap::map(file) }
}
