//! Writes spans of text in the encoding that the source had.

use crate::input::utf16::Utf16;
use std::io::{self, BufWriter, Write};

pub(crate) struct SourceEncoder<'o> {
    out: BufWriter<&'o mut dyn Write>,
    utf16: Option<Utf16>,
}

impl<'o> SourceEncoder<'o> {
    const CHUNK: usize = 1 << 16;

    pub(crate) fn new(out: &'o mut dyn Write, utf16: Option<Utf16>) -> Self {
        Self { out: BufWriter::with_capacity(Self::CHUNK, out), utf16 }
    }

    /// `text` must not end inside a character.
    pub(crate) fn write(&mut self, mut text: &[u8]) -> io::Result<()> {
        let Some(utf16) = self.utf16 else { return self.out.write_all(text) };
        let mut encoded = Vec::new();
        while !text.is_empty() {
            let continuation = text.iter().skip(Self::CHUNK).take_while(|&byte| byte & 0xC0 == 0x80).count();
            let (chunk, rest) = text.split_at(text.len().min(Self::CHUNK + continuation));
            encoded.clear();
            utf16.encode(chunk, &mut encoded);
            self.out.write_all(&encoded)?;
            text = rest;
        }
        Ok(())
    }

    pub(crate) fn finish(mut self) -> io::Result<()> {
        self.out.write_all(self.utf16.and_then(|utf16| utf16.odd_byte).as_slice())?;
        self.out.flush()
    }
}
