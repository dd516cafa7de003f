//! Where a transaction's new pages go.

use std::sync::Arc;

use super::free::Allocator;
use super::page::{PageId, pages_for};
use super::page_map::Tables;
use super::run::RunWriter;
use super::snapshot::Store;
use crate::error::Result;

pub(super) struct Output {
    pub store: Arc<Store>,
    pub allocator: Allocator,
    pub fingerprint: u64,
    pub pages_written: u64,
}

impl Output {
    pub fn new(store: Arc<Store>, allocator: Allocator, fingerprint: u64) -> Self {
        Self { store, allocator, fingerprint, pages_written: 0 }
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
}

impl Tables for Output {
    fn read(&mut self, id: PageId) -> Result<Vec<u8>> {
        self.store.read_unpooled(id, "page-tables")
    }

    fn write(&mut self, payload: &[u8]) -> Result<PageId> {
        let mut run = self.reserve(payload.len() as u64)?;
        run.append(payload)?;
        self.finish(run)
    }

    fn release(&mut self, id: PageId) {
        self.allocator.release(id, 1);
    }
}
