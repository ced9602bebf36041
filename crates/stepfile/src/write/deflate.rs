//! Compresses on all threads into one ordinary Deflate stream.
//!
//! The text is cut into blocks of a fixed size, so the output does not depend on the number of threads. Each block is
//! compressed on its own, with the 32 KiB before it as its dictionary. That is as far back as Deflate can refer, so
//! almost no compression is lost. Every block but the last ends with a flush to a byte boundary and without the mark
//! that ends a stream, so the results can simply be joined.
//!
//! For example, 600 KiB of text is cut at 256 and 512 KiB. The second job sees the text from 224 to 512 KiB, and
//! compresses it from 256 KiB on.

use crate::Result;
use crate::stream::{Job, Pipeline};
use flate2::{Compress, Compression, Crc, FlushCompress, Status};
use std::io::{self, Write};

const BLOCK: usize = 256 << 10;
const DICTIONARY: usize = 32 << 10;

/// Models come out less than 0.5% larger than at the usual level 6, in about three quarters of the time.
const LEVEL: Compression = Compression::new(5);

/// What ZIP and gzip record about a Deflate stream.
#[derive(Default)]
pub(super) struct Totals {
    pub(super) checksum: Crc,
    pub(super) unpacked: u64,
    pub(super) packed: u64,
}

/// Gives `write_text` a writer that compresses into `out`.
pub(super) fn deflate(out: &mut dyn Write, write_text: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<Totals> {
    let mut deflater = Deflater { out, block: Block::after(&[]), pipeline: Pipeline::new(), totals: Totals::default() };
    write_text(&mut deflater)?;
    deflater.block.is_last = true;
    deflater.submit()?;
    while let Some(block) = deflater.pipeline.next_finished() {
        deflater.write_block(block)?;
    }
    Ok(deflater.totals)
}

/// Like [`deflate`], with the header and the trailer of gzip.
pub(super) fn gzip(out: &mut dyn Write, write_text: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    // The signature, the method, no flags, no time stamp, no hint of the level, and an unknown system.
    out.write_all(&[0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 0xFF])?;
    let Totals { checksum, unpacked, .. } = deflate(out, write_text)?;
    // gzip keeps only the low 32 bits of the size.
    Ok(out.write_all([checksum.sum(), unpacked as u32].map(u32::to_le_bytes).as_flattened())?)
}

struct Block {
    /// The dictionary, and from `start` on the text to compress.
    text: Vec<u8>,
    start: usize,
    is_last: bool,
    checksum: Crc,
    packed: io::Result<Vec<u8>>,
}

impl Block {
    fn after(earlier: &[u8]) -> Self {
        let text = earlier[earlier.len().saturating_sub(DICTIONARY)..].to_vec();
        Self { start: text.len(), text, is_last: false, checksum: Crc::new(), packed: Ok(Vec::new()) }
    }

    fn compress(&self) -> io::Result<Vec<u8>> {
        let (dictionary, text) = self.text.split_at(self.start);
        let mut compressor = Compress::new(LEVEL, false);
        if !dictionary.is_empty() {
            compressor.set_dictionary(dictionary)?;
        }
        let flush = if self.is_last { FlushCompress::Finish } else { FlushCompress::Sync };
        let mut packed = Vec::new();
        loop {
            packed.reserve(text.len() / 2 + 64);
            let status = compressor.compress_vec(&text[compressor.total_in() as usize..], &mut packed, flush)?;
            // A flush is complete once it leaves space unused.
            let is_flushed = compressor.total_in() == text.len() as u64 && packed.len() < packed.capacity();
            if status == Status::StreamEnd || is_flushed && !self.is_last {
                return Ok(packed);
            }
        }
    }
}

impl Job for Block {
    fn run(&mut self) {
        self.checksum.update(&self.text[self.start..]);
        self.packed = self.compress();
    }
}

struct Deflater<'o> {
    out: &'o mut dyn Write,
    /// The block that is being filled.
    block: Block,
    pipeline: Pipeline<Block>,
    totals: Totals,
}

impl Deflater<'_> {
    fn submit(&mut self) -> io::Result<()> {
        let next = Block::after(&self.block.text);
        self.pipeline.push(std::mem::replace(&mut self.block, next));
        while let Some(block) = self.pipeline.next_ready() {
            self.write_block(block)?;
        }
        Ok(())
    }

    fn write_block(&mut self, block: Block) -> io::Result<()> {
        let packed = block.packed?;
        self.totals.checksum.combine(&block.checksum);
        self.totals.unpacked += (block.text.len() - block.start) as u64;
        self.totals.packed += packed.len() as u64;
        self.out.write_all(&packed)
    }
}

impl Write for Deflater<'_> {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        if self.block.text.len() == self.block.start + BLOCK {
            self.submit()?;
        }
        let free = self.block.start + BLOCK - self.block.text.len();
        let taken = &text[..text.len().min(free)];
        self.block.text.reserve_exact(free);
        self.block.text.extend_from_slice(taken);
        Ok(taken.len())
    }

    /// Ending a block here would make the output depend on the calls, so the text waits for the end of the stream.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
