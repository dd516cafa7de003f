//! Counts the lines that the XML reader takes, and stops it before one piece fills the memory.

use std::io::{self, BufRead, Read};

use crate::import::source::Source;

/// The longest tag, comment or run of text. Real ones have some hundreds of bytes.
const MAX_PIECE_BYTES: usize = 1 << 20;

const BUFFER_BYTES: usize = 32 << 10;

pub(super) struct CountingReader {
    source: Source,
    buffer: Vec<u8>,
    /// How much of the buffer has been taken.
    taken: usize,
    line: u64,
    piece: usize,
}

impl CountingReader {
    pub fn new(source: Source) -> Self {
        Self { source, buffer: Vec::new(), taken: 0, line: 1, piece: 0 }
    }

    /// Starts to measure the next piece, and returns the line on which it begins.
    pub fn begin_piece(&mut self) -> u64 {
        self.piece = 0;
        self.line
    }

    pub fn is_over_limit(&self) -> bool {
        self.piece > MAX_PIECE_BYTES
    }
}

impl Read for CountingReader {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(into)?;
        self.consume(length);
        Ok(length)
    }
}

impl BufRead for CountingReader {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.is_over_limit() {
            return Err(io::ErrorKind::InvalidData.into());
        }
        if self.taken == self.buffer.len() {
            self.buffer.clear();
            self.taken = 0;
            (&mut self.source).take(BUFFER_BYTES as u64).read_to_end(&mut self.buffer)?;
        }
        Ok(&self.buffer[self.taken..])
    }

    #[inline]
    fn consume(&mut self, length: usize) {
        let bytes = &self.buffer[self.taken..][..length];
        self.line += bytes.iter().filter(|&&byte| byte == b'\n').count() as u64;
        self.taken += length;
        self.piece += length;
    }
}
