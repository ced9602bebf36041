//! Reading gzip.

use super::archive::{check_size, damaged};
use crate::Limits;
use flate2::bufread::GzDecoder;
use std::io::{self, BufRead, BufReader, Read};

/// Counts what is read, and remembers whether an error came from the input rather than from the decoder.
struct Metered<R> {
    reader: R,
    count: u64,
    failed: bool,
}

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let result = self.reader.read(buffer);
        self.failed = result.is_err();
        result.inspect(|&count| self.count += count as u64)
    }
}

/// The content of all members of a gzip file, one after another.
pub(crate) struct Gzip<R> {
    /// The decoder of the current member. `None` after the last one.
    member: Option<GzDecoder<BufReader<Metered<R>>>>,
    unpacked: u64,
    limits: Limits,
}

impl<R: Read> Gzip<R> {
    pub(super) fn new(reader: R, limits: Limits) -> Self {
        let input = BufReader::with_capacity(32 << 10, Metered { reader, count: 0, failed: false });
        Self { member: Some(GzDecoder::new(input)), unpacked: 0, limits }
    }
}

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // Reads are kept small, so that the limit is noticed before much memory is taken.
        let length = buffer.len().min(1 << 20);
        while let Some(member) = self.member.as_mut().filter(|_| length > 0) {
            let result = member.read(&mut buffer[..length]);
            let input = member.get_ref().get_ref();
            let count = result.map_err(|error| if input.failed { error } else { damaged(error) })?;
            if count > 0 {
                self.unpacked += count as u64;
                return check_size(self.limits, input.count, self.unpacked).map(|()| count);
            }
            let more = skip_padding(member.get_mut())?;
            self.member = self.member.take().filter(|_| more).map(|ended| GzDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}

/// Skips the zeros with which tapes and some uploaders fill the last block. Returns whether anything else follows.
fn skip_padding(input: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let buffered = input.fill_buf()?;
        match buffered.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!buffered.is_empty()),
            zeros => input.consume(zeros),
        }
    }
}
