//! Writing consecutive pages.

use std::sync::Arc;

use super::device::Device;
use super::page::{self, PAGE_SIZE, PAYLOAD, PageId, pages_for};
use crate::error::{Error, Result};

const PAGES_PER_WRITE: usize = 32;

/// Fills a run of new pages with a section's bytes, from first to last.
pub(crate) struct RunWriter {
    device: Arc<dyn Device>,
    pub(super) first: PageId,
    pub(super) length: u64,
    position: u64,
    /// Whole pages from `flushed` on. The last may be partly filled.
    buffer: Vec<u8>,
    flushed: u64,
    fingerprint: u64,
}

impl RunWriter {
    pub(super) fn new(device: &Arc<dyn Device>, first: PageId, length: u64) -> Self {
        Self {
            device: device.clone(),
            first,
            length,
            position: 0,
            buffer: Vec::new(),
            flushed: 0,
            fingerprint: 0,
        }
    }

    pub(super) fn pages(&self) -> u64 {
        pages_for(self.length)
    }

    pub fn append(&mut self, mut bytes: &[u8]) -> Result<()> {
        if bytes.len() as u64 > self.length - self.position {
            return Err(Error::damaged("a section's records do not fit its length"));
        }
        while !bytes.is_empty() {
            let filled = (self.position % PAYLOAD as u64) as usize;
            if filled == 0 {
                if self.buffer.len() == PAGES_PER_WRITE * PAGE_SIZE {
                    self.flush()?;
                }
                self.buffer.resize(self.buffer.len() + PAGE_SIZE, 0);
            }
            let (now, later) = bytes.split_at(bytes.len().min(PAYLOAD - filled));
            let start = self.buffer.len() - PAGE_SIZE + filled;
            self.buffer[start..start + now.len()].copy_from_slice(now);
            self.position += now.len() as u64;
            bytes = later;
        }
        Ok(())
    }

    /// Writes at `offset`, which is not before the last write's end. The gap is zeros.
    pub fn write(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        if offset < self.position {
            return Err(Error::damaged("a section's records overlap"));
        }
        while self.position < offset {
            self.append(&[0; PAYLOAD][..(offset - self.position).min(PAYLOAD as u64) as usize])?;
        }
        self.append(bytes)
    }

    fn flush(&mut self) -> Result<()> {
        let first = self.first.after(self.flushed)?;
        for page in self.buffer.chunks_exact_mut(PAGE_SIZE) {
            let sum = page::seal(page, self.first.after(self.flushed)?);
            self.fingerprint =
                self.fingerprint.wrapping_add(xxhash_rust::xxh3::xxh3_64(&sum.to_le_bytes()));
            self.flushed += 1;
        }
        if !self.buffer.is_empty() {
            self.device
                .write_at(&self.buffer, first.offset())
                .map_err(|error| Error::io("write the database", error))?;
        }
        self.buffer.clear();
        Ok(())
    }

    /// Writes what is left, and returns a hash of the pages.
    pub(super) fn finish(mut self) -> Result<u64> {
        self.write(self.length, &[])?;
        self.flush()?;
        Ok(self.fingerprint)
    }
}
