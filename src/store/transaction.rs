//! The one commit path: new pages, a sync, then the header. Live pages are never overwritten.

use std::path::Path;
use std::sync::Arc;

use super::catalog::{Section, encode_record};
use super::device::Device;
use super::free::Allocator;
use super::header::{Extent, Header, SLOTS, Slots};
use super::page::{PageId, pages_for};
use super::page_map::Link;
use super::run::RunWriter;
use super::snapshot::{Snapshot, Store};
use crate::error::{Error, Result};

/// The next state of a file. Dropping it leaves the file's state as it was.
pub(crate) struct Transaction {
    store: Arc<Store>,
    slots: Slots,
    generation: u32,
    allocator: Allocator,
    sections: Vec<Section>,
    fingerprint: u64,
    pages_written: u64,
}

impl Transaction {
    /// The first commit of an empty device.
    pub fn create(path: &Path, device: Arc<dyn Device>) -> Self {
        Self {
            store: Store::on_device(path, device, 0),
            slots: Slots::default(),
            generation: 1,
            allocator: Allocator::new(1, SLOTS, Vec::new(), None),
            sections: Vec::new(),
            fingerprint: 0,
            pages_written: 0,
        }
    }

    /// Sets pages aside for a section of `length` bytes.
    pub fn reserve(&mut self, length: u64) -> Result<RunWriter> {
        Ok(RunWriter::new(&self.store.device, self.allocator.allocate(pages_for(length))?, length))
    }

    /// Gives back a reservation. Giving back the latest first leaves no hole.
    pub fn abandon(&mut self, run: RunWriter) {
        self.allocator.take_back(run.first, run.pages());
    }

    /// Makes what `run` wrote the content of `section`.
    pub fn install(&mut self, mut section: Section, run: RunWriter) -> Result<()> {
        section.length = run.length;
        section.root = Link::Run(self.finish(run)?).encode();
        self.sections.push(section);
        Ok(())
    }

    fn finish(&mut self, run: RunWriter) -> Result<PageId> {
        let first = run.first;
        self.pages_written += run.pages();
        self.fingerprint = self.fingerprint.wrapping_add(run.finish()?);
        Ok(first)
    }

    fn write_extent(&mut self, mut run: RunWriter, bytes: &[u8]) -> Result<Extent> {
        run.append(bytes)?;
        Ok(Extent { first: self.finish(run)?.number, bytes: bytes.len() as u32 })
    }

    /// The state so far, to read through a pool of its own.
    pub fn preview(&mut self, pool_bytes: u64) -> Result<Arc<Snapshot>> {
        let store = Store::on_device(&self.store.path, self.store.device.clone(), pool_bytes);
        let newest = Header {
            generation: self.generation,
            page_count: self.allocator.page_count,
            ..Header::default()
        };
        Ok(Snapshot::new(store, Slots { newest, ..Slots::default() }, self.sections.clone()))
    }

    /// Makes the new state durable, and returns how many pages that took.
    pub fn commit(mut self) -> Result<u64> {
        let catalog = encode_record(&self.sections)?;
        let run = self.reserve(catalog.len() as u64)?;
        let catalog = self.write_extent(run, &catalog)?;
        let length = self.allocator.encoded_length();
        let run = self.reserve(length as u64)?;
        let free_list = self.write_extent(run, &self.allocator.encode(length))?;
        let (generation, page_count) = (self.generation, self.allocator.page_count);
        let header =
            Header { generation, page_count, catalog, free_list, fingerprint: self.fingerprint };

        // Both slots get the header, so that damage to one loses nothing. The one that may be
        // stale goes first, and is durable before the other is touched.
        let device = &self.store.device;
        let write = |slot: u32| {
            device.write_at(&header.encode(slot), PageId { number: slot, generation }.offset())
        };
        let publish = || {
            device.sync()?;
            write(1 - self.slots.newest_slot)?;
            device.sync()?;
            write(self.slots.newest_slot)?;
            device.sync()
        };
        publish().map_err(|error| Error::io("write the database", error))?;
        Ok(self.pages_written + u64::from(SLOTS))
    }
}
