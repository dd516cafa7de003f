//! An open file, and one committed state of it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use super::catalog::{self, LARGEST_CATALOG, Section, SectionId};
use super::counters::{IoCounts, IoStats, Ledger};
use super::device::{Device, IoMode, ReadOnly, is_named, read_pages};
use super::format::Format;
use super::header::{Extent, Header, SLOTS, Slots};
use super::locks::{self, Lease};
use super::page::{self, PAGE_SIZE, PAYLOAD, PageId, pages_for};
use super::pool::Pool;
use crate::error::{Error, Result};
use crate::fork::ForkSafeMutex;

/// A file with its pool and counters, shared by all its snapshots.
pub(crate) struct Store {
    pub path: PathBuf,
    pub(super) device: Arc<dyn Device>,
    pub(super) pool: Pool,
    pub(super) ledger: Ledger,
    /// With its generation.
    newest_lease: ForkSafeMutex<(u32, Weak<Lease>)>,
}

impl Store {
    pub fn open(path: &Path, mode: IoMode, pool_bytes: u64) -> Result<Arc<Self>> {
        Ok(Self::on_device(path, Arc::new(ReadOnly::open(path, mode)?), pool_bytes))
    }

    pub fn on_device(path: &Path, device: Arc<dyn Device>, pool_bytes: u64) -> Arc<Self> {
        let (pool, (ledger, newest_lease)) = (Pool::new(pool_bytes), Default::default());
        Arc::new(Self { path: path.to_owned(), device, pool, ledger, newest_lease })
    }

    /// Whether another file has taken this one's name.
    pub fn is_replaced(&self, name: &Path) -> bool {
        self.device.file().is_some_and(|file| matches!(is_named(file, name), Ok(false)))
    }

    /// Everything read since the file was opened, by finished queries.
    pub fn io_stats(&self) -> IoStats {
        self.ledger.stats()
    }

    /// The newest commit. Its pages are not reused while the snapshot lives.
    pub fn newest(self: &Arc<Self>) -> Result<Arc<Snapshot>> {
        let lease = self.device.reopen().map(|file| file.map(Lease::on_all));
        let slots = Slots::read(&*self.device)?;
        self.ledger.add("header", IoCounts::unpooled(SLOTS.into()));
        let generation = slots.newest.generation;
        let lease = match (lease, self.device.file()) {
            (Some(Ok(lease)), _) => Some(self.share(lease, generation)),
            (Some(Err(_)), Some(file)) => {
                locks::hold_for_good(file, generation);
                None
            }
            _ => None,
        };
        let sections = self.read_catalog(&slots.newest)?;
        Ok(Snapshot::new(self.clone(), slots, sections, lease))
    }

    /// The one lease of all snapshots of a generation, so that they take one file descriptor.
    fn share(&self, lease: Lease, generation: u32) -> Arc<Lease> {
        lease.narrow_to(generation);
        let mut newest = self.newest_lease.lock();
        newest.1.upgrade().filter(|_| newest.0 == generation).unwrap_or_else(|| {
            let lease = Arc::new(lease);
            *newest = (generation, Arc::downgrade(&lease));
            lease
        })
    }

    fn read_catalog(&self, header: &Header) -> Result<Vec<Section>> {
        if header.catalog.bytes as usize > LARGEST_CATALOG {
            return Err(Error::damaged("the catalog is impossibly large"));
        }
        let sections =
            catalog::decode(header.format, &self.read_extent(header, header.catalog, "catalog")?)?;
        let pages =
            sections.iter().fold(0_u64, |sum, section| sum.saturating_add(section.file_pages()));
        if pages > header.page_count.into() {
            return Err(Error::damaged("the sections are larger than the file"));
        }
        Ok(sections)
    }

    pub(super) fn read_extent(
        &self,
        header: &Header,
        extent: Extent,
        name: &str,
    ) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        for index in 0..pages_for(extent.bytes.into()) {
            bytes.extend(self.read_unpooled(header.first_page(extent).after(index)?, name)?);
        }
        bytes.truncate(extent.bytes as usize);
        Ok(bytes)
    }

    /// A page's verified payload, read round the pool and counted under `name`.
    pub(super) fn read_unpooled(&self, id: PageId, name: &str) -> Result<Vec<u8>> {
        let mut bytes = vec![0; PAGE_SIZE];
        read_pages(&*self.device, id.number, &mut bytes)?;
        self.ledger.add(name, IoCounts::unpooled(1));
        page::verify(&bytes, id)?;
        bytes.truncate(PAYLOAD);
        Ok(bytes)
    }
}

/// The sections as one commit left them.
pub(crate) struct Snapshot {
    pub store: Arc<Store>,
    pub sections: Vec<Section>,
    pub(super) slots: Slots,
    pub(super) names: Arc<[String]>,
    pub(super) content_hashes: Vec<u64>,
    _lease: Option<Arc<Lease>>,
}

impl Snapshot {
    pub(super) fn new(
        store: Arc<Store>,
        slots: Slots,
        sections: Vec<Section>,
        _lease: Option<Arc<Lease>>,
    ) -> Arc<Self> {
        let names = sections.iter().map(|section| section.name.clone()).collect();
        let content_hashes = sections.iter().map(Section::content_hash).collect();
        Arc::new(Self { store, sections, slots, names, content_hashes, _lease })
    }

    /// The commit's number. A build is commit 1.
    pub fn generation(&self) -> u32 {
        self.slots.newest.generation
    }

    pub fn format(&self) -> Format {
        self.slots.newest.format
    }

    /// A hash of everything written up to this commit.
    pub fn fingerprint(&self) -> u64 {
        self.slots.newest.fingerprint
    }

    pub fn page_count(&self) -> u64 {
        self.slots.newest.page_count.into()
    }

    /// The header slot that could not be read, and may have held a later commit.
    pub fn damaged_slot(&self) -> Option<u32> {
        self.slots.other_is_damaged.then_some(1 - self.slots.newest_slot)
    }

    pub fn find(&self, name: &str) -> Option<SectionId> {
        self.sections.iter().position(|section| section.name == name).map(SectionId)
    }

    pub fn require(&self, name: &str) -> Result<SectionId> {
        self.find(name).ok_or_else(|| Error::damaged(format!("the section {name:?} is missing")))
    }

    pub fn section(&self, id: SectionId) -> &Section {
        &self.sections[id.0]
    }
}
