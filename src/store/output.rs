//! Where a transaction's new pages go.

use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64;

use super::format::Format;
use super::free::Allocator;
use super::page::{PageId, pages_for};
use super::page_map::{Link, Tables};
use super::run::RunWriter;
use super::snapshot::Store;
use crate::error::Result;

pub(super) struct Output {
    pub store: Arc<Store>,
    pub format: Format,
    pub allocator: Allocator,
    pub fingerprint: u64,
    pub pages_written: u64,
}

impl Output {
    pub fn new(store: Arc<Store>, format: Format, allocator: Allocator, fingerprint: u64) -> Self {
        Self { store, format, allocator, fingerprint, pages_written: 0 }
    }

    pub fn reserve(&mut self, length: u64) -> Result<RunWriter> {
        Ok(RunWriter::new(&self.store.device, self.allocator.allocate(pages_for(length))?, length))
    }

    /// Completes a run, and returns its first page.
    pub fn finish(&mut self, run: RunWriter) -> Result<PageId> {
        let first = run.first;
        self.pages_written += run.pages();
        self.fingerprint = self.fingerprint.wrapping_add(run.finish()?);
        Ok(first)
    }

    /// Fills a run with bytes that hold links. Their stamps may be random, and the same changes must
    /// give the same fingerprint, so that is made from `unstamped`: the links as format 1 has them.
    pub fn write_links(
        &mut self,
        mut run: RunWriter,
        bytes: &[u8],
        unstamped: &[u8],
    ) -> Result<PageId> {
        let fingerprint = self.fingerprint.wrapping_add(xxh3_64(unstamped));
        run.append(bytes)?;
        self.finish(run).inspect(|_| self.fingerprint = fingerprint)
    }
}

impl Tables for Output {
    fn read(&mut self, id: PageId) -> Result<Vec<u8>> {
        self.store.read_unpooled(id, "page-tables")
    }

    fn write(&mut self, links: &[Link]) -> Result<PageId> {
        let [payload, unstamped] = [self.format, Format::One].map(|format| {
            let mut bytes = Vec::new();
            links.iter().for_each(|link| link.write(format, &mut bytes));
            bytes
        });
        let run = self.reserve(payload.len() as u64)?;
        self.write_links(run, &payload, &unstamped)
    }

    fn release(&mut self, id: PageId) {
        self.allocator.release(id, 1);
    }
}
