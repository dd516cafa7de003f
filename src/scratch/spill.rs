//! Byte sequences that stay in memory while they are small and move to a temporary file after.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};
use crate::store::{Device, PAYLOAD, Section, Transaction};

/// How much a spill on disk buffers, when writing and when reading.
pub(super) const BUFFER_BYTES: usize = 64 << 10;

/// The folder for temporary files. They have no names, so they vanish however the process ends.
#[derive(Clone)]
pub(crate) struct Scratch(Arc<Folder>);

struct Folder {
    path: PathBuf,
    written: AtomicU64,
    threads: usize,
}

impl Scratch {
    pub fn new(path: &Path, threads: usize) -> Self {
        Self(Arc::new(Folder { path: path.to_owned(), written: AtomicU64::new(0), threads }))
    }

    /// The most threads that the work which uses it may have, sorting included. 0 is one for each core.
    pub fn threads(&self) -> usize {
        self.0.threads
    }

    /// The bytes written to temporary files so far.
    pub fn spilled_bytes(&self) -> u64 {
        self.0.written.load(Ordering::Relaxed)
    }

    pub fn file(&self) -> Result<File> {
        tempfile::tempfile_in(&self.0.path).map_err(|error| self.failure("create", error))
    }

    fn failure(&self, action: &str, error: std::io::Error) -> Error {
        Error::io(&format!("{action} a temporary file"), error).in_file(&self.0.path)
    }
}

/// The first offset from `end` at which `length` bytes lie on one page, if they can at all.
pub(crate) fn unsplit(end: u64, length: usize) -> u64 {
    let fits_here = (end % PAYLOAD as u64) as usize + length <= PAYLOAD;
    if fits_here || length > PAYLOAD { end } else { end.next_multiple_of(PAYLOAD as u64) }
}

/// A growing sequence of bytes, or of records.
pub(crate) struct Spill {
    scratch: Scratch,
    memory: usize,
    file: Option<File>,
    /// How many bytes the file holds. `tail` has the rest.
    flushed: u64,
    tail: Vec<u8>,
}

impl Spill {
    /// A spill that moves to disk once it is larger than `memory` bytes.
    pub fn new(scratch: &Scratch, memory: usize) -> Self {
        Self { scratch: scratch.clone(), memory, file: None, flushed: 0, tail: Vec::new() }
    }

    pub fn len(&self) -> u64 {
        self.flushed + self.tail.len() as u64
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.tail.extend_from_slice(bytes);
        self.flush_if_full()
    }

    /// Appends bytes of a section to be, on the next page if they would straddle two. Returns their offset.
    pub fn append_unsplit(&mut self, bytes: &[u8]) -> Result<u64> {
        let offset = unsplit(self.len(), bytes.len());
        self.append(&[0; PAYLOAD][..(offset - self.len()) as usize])?;
        self.append(bytes).map(|()| offset)
    }

    /// Makes the bytes a section's content.
    pub fn install(self, transaction: &mut Transaction, section: Section) -> Result<()> {
        let (mut run, mut buffer) = (transaction.reserve(self.len())?, vec![0; BUFFER_BYTES]);
        for offset in (0..self.len()).step_by(BUFFER_BYTES) {
            let bytes = &mut buffer[..(self.len() - offset).min(BUFFER_BYTES as u64) as usize];
            self.read_at(bytes, offset)?;
            run.append(bytes)?;
        }
        transaction.install(section, run)
    }

    /// Appends a record, which [`Spill::records`] gives back whole.
    #[inline]
    pub fn push(&mut self, record: &[u8]) -> Result<()> {
        self.tail.put_slice(record);
        self.flush_if_full()
    }

    #[inline]
    fn flush_if_full(&mut self) -> Result<()> {
        if self.tail.len() > self.memory { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        let file = match self.file.take() {
            Some(file) => file,
            None => self.scratch.file()?,
        };
        let written = self.file.insert(file).write_at(&self.tail, self.flushed);
        written.map_err(|error| self.scratch.failure("write", error))?;
        self.scratch.0.written.fetch_add(self.tail.len() as u64, Ordering::Relaxed);
        self.flushed = self.len();
        self.memory = self.memory.min(BUFFER_BYTES);
        self.tail.clear();
        self.tail.shrink_to(2 * BUFFER_BYTES);
        Ok(())
    }

    /// How many of `length` bytes at `offset` are in the file, and where the rest start in the tail.
    fn split(&self, offset: u64, length: usize) -> (usize, usize) {
        let in_file = self.flushed.saturating_sub(offset).min(length as u64);
        (in_file as usize, offset.saturating_sub(self.flushed) as usize)
    }

    pub fn read_at(&self, bytes: &mut [u8], offset: u64) -> Result<()> {
        let (in_file, start) = self.split(offset, bytes.len());
        let (front, back) = bytes.split_at_mut(in_file);
        if let Some(file) = &self.file {
            file.read_at(front, offset).map_err(|error| self.scratch.failure("read", error))?;
        }
        back.copy_from_slice(&self.tail[start..start + back.len()]);
        Ok(())
    }

    /// Reads little-endian numbers.
    pub fn read_words(&self, words: &mut [u64], offset: u64) -> Result<()> {
        let mut bytes = vec![[0; 8]; words.len()];
        self.read_at(bytes.as_flattened_mut(), offset)?;
        words.iter_mut().zip(bytes).for_each(|(word, bytes)| *word = u64::from_le_bytes(bytes));
        Ok(())
    }

    /// Replaces bytes that were appended earlier.
    pub fn write_at(&mut self, bytes: &[u8], offset: u64) -> Result<()> {
        let (in_file, start) = self.split(offset, bytes.len());
        let (front, back) = bytes.split_at(in_file);
        if let Some(file) = &self.file {
            file.write_at(front, offset).map_err(|error| self.scratch.failure("write", error))?;
        }
        self.tail[start..start + back.len()].copy_from_slice(back);
        Ok(())
    }

    /// The records in the order in which they were pushed.
    pub fn records(&self) -> Records<'_> {
        Records { spill: self, position: Position::new(0, self.len(), BUFFER_BYTES) }
    }
}

/// A pass over a spill's records.
pub(crate) struct Records<'a> {
    spill: &'a Spill,
    position: Position,
}

impl Records<'_> {
    #[inline]
    pub fn next(&mut self) -> Result<Option<&[u8]>> {
        Ok(self.position.advance(self.spill)?.then(|| self.position.record()))
    }
}

/// A buffered position among the records of one stretch of a spill.
pub(super) struct Position {
    unread: u64,
    end: u64,
    block: usize,
    buffer: Vec<u8>,
    record: std::ops::Range<usize>,
}

impl Position {
    pub fn new(start: u64, end: u64, block: usize) -> Self {
        Self { unread: start, end, block, buffer: Vec::new(), record: 0..0 }
    }

    #[inline]
    pub fn record(&self) -> &[u8] {
        &self.buffer[self.record.clone()]
    }

    /// Moves to the next record, if there is one.
    #[inline]
    pub fn advance(&mut self, spill: &Spill) -> Result<bool> {
        const LONGEST_VARINT: usize = 10;
        self.fill(spill, LONGEST_VARINT)?;
        let mut cursor = Cursor(&self.buffer[self.record.end..]);
        if cursor.is_empty() {
            return Ok(false);
        }
        let length = cursor.varint()? as usize;
        self.record.end = self.buffer.len() - cursor.0.len();
        self.fill(spill, length)?;
        self.record = self.record.end..self.record.end + length;
        Ok(true)
    }

    /// Buffers `wanted` bytes after the current record, or all that are left.
    #[inline]
    fn fill(&mut self, spill: &Spill, wanted: usize) -> Result<()> {
        if self.buffer.len() - self.record.end >= wanted || self.unread == self.end {
            return Ok(());
        }
        self.buffer.drain(..self.record.end);
        self.record = 0..0;
        let kept = self.buffer.len();
        let more = ((wanted.max(self.block) - kept) as u64).min(self.end - self.unread);
        self.buffer.resize(kept + more as usize, 0);
        spill.read_at(&mut self.buffer[kept..], self.unread)?;
        self.unread += more;
        Ok(())
    }
}
