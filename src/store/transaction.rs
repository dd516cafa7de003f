//! The one commit path: new pages, a sync, then the header. Live pages are never overwritten.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::catalog::{self, Section, encode_record};
use super::device::Device;
use super::draft::Draft;
use super::format::{Format, random_identity};
use super::free::{self, Allocator};
use super::header::{Extent, Header, SLOTS, Slots};
use super::output::Output;
use super::page::{LAST_GENERATION, PAGE_SIZE, PageId, pages_for};
use super::page_map::Link;
use super::run::RunWriter;
use super::snapshot::{Snapshot, Store};
use crate::error::{Error, Result, Term};

/// How many changed pages wait in memory before they are written.
const WAITING_PAGES: usize = 512;

/// The next state of a file. Dropping it leaves the file's state as it was.
pub(crate) struct Transaction {
    output: Output,
    slots: Slots,
    sections: Vec<Section>,
    /// The sections that are being changed in place, by name.
    drafts: BTreeMap<String, Draft>,
    /// The pages that were set aside for the catalog, if any were.
    catalog: Option<RunWriter>,
    /// Whether the file had no commit before, and so has no readers.
    is_first: bool,
}

impl Transaction {
    /// Sections on an empty device, to be previewed and then rewritten to their own file.
    pub fn staging(path: &Path, device: Arc<dyn Device>) -> Self {
        Self::create(path, device, Format::default(), 1, 0)
    }

    /// The first commit of an empty device. Its stamp is made from `identity`.
    pub(super) fn create(
        path: &Path,
        device: Arc<dyn Device>,
        format: Format,
        generation: u32,
        identity: u64,
    ) -> Self {
        let stamp = format.stamp(generation, identity);
        let allocator = Allocator::new(generation, stamp, SLOTS, Vec::new(), None);
        Self {
            output: Output::new(Store::on_device(path, device, 0), format, allocator, 0),
            slots: Slots::default(),
            sections: Vec::new(),
            drafts: BTreeMap::new(),
            catalog: None,
            is_first: true,
        }
    }

    /// The commit after `base`, which is the newest. The caller holds the writer's lock.
    pub fn after(base: &Snapshot) -> Result<Self> {
        let (store, header) = (&base.store, &base.slots.newest);
        if base.slots.other_is_behind {
            // The newest header may not be durable yet, and pages of the one before are about to be reused.
            let slots = [base.slots.newest_slot, 1 - base.slots.newest_slot];
            slots
                .into_iter()
                .try_for_each(|slot| header.write(&*store.device, slot))
                .map_err(|error| Error::io("write the database", error))?;
        }
        let runs = free::decode(
            &store.read_extent(header, header.free_list, "free-list")?,
            header.page_count,
        )?;
        // A damaged slot may have announced a later commit, whose readers are still about. Their
        // pages are about to be reused, and must not pass for what they were.
        let generation = base.next_generation()? + u32::from(base.slots.other_is_damaged);
        let mut allocator = Allocator::new(
            generation,
            header.format.stamp(generation, random_identity()),
            header.page_count,
            runs,
            store.device.held_generations().as_deref(),
        );
        for extent in [header.catalog, header.free_list] {
            allocator.release(header.first_page(extent), pages_for(extent.bytes.into()));
        }
        let output = Output::new(store.clone(), header.format, allocator, header.fingerprint);
        Ok(Self {
            output,
            slots: base.slots,
            sections: base.sections.clone(),
            catalog: None,
            drafts: BTreeMap::new(),
            is_first: false,
        })
    }

    /// The revision with which a new metric or set begins. It is above those of earlier commits,
    /// so that no index that was made for a removed namesake can pass for its own.
    pub fn first_revision(&self) -> u64 {
        u64::from(self.output.allocator.generation) << 32
    }

    /// Sets pages aside for a section of `length` bytes.
    pub fn reserve(&mut self, length: u64) -> Result<RunWriter> {
        self.output.reserve(length)
    }

    /// Sets pages aside for a catalog that will have exactly `length` bytes.
    pub(super) fn reserve_catalog(&mut self, length: usize) -> Result<()> {
        self.catalog = Some(self.reserve(length as u64)?);
        Ok(())
    }

    /// Completes a run, and returns its first page.
    pub(super) fn finish(&mut self, run: RunWriter) -> Result<PageId> {
        self.output.finish(run)
    }

    /// Adds a section that points to finished runs.
    pub(super) fn add_written(&mut self, section: Section) {
        self.sections.push(section);
    }

    /// Gives back a reservation. Giving back the latest first leaves no hole.
    pub fn abandon(&mut self, run: RunWriter) {
        self.output.allocator.take_back(run.first, run.pages());
    }

    /// Makes what `run` wrote the content of `section`, in place of any section of that name.
    pub fn install(&mut self, mut section: Section, run: RunWriter) -> Result<()> {
        section.length = run.length;
        (section.root, section.packed) = (Link::Run(self.finish(run)?), None);
        let index = self.position(&section.name).unwrap_or(self.sections.len());
        self.remove(&section.name)?;
        self.sections.insert(index, section);
        Ok(())
    }

    /// Makes `bytes` the content of `section`.
    pub fn put(&mut self, section: Section, bytes: &[u8]) -> Result<()> {
        let mut run = self.reserve(bytes.len() as u64)?;
        run.append(bytes)?;
        self.install(section, run)
    }

    /// Removes a section, if there is one of that name.
    pub fn remove(&mut self, name: &str) -> Result<()> {
        let Some(index) = self.position(name) else { return Ok(()) };
        let mut section = self.sections.remove(index);
        if let Some(draft) = self.drafts.remove(name) {
            draft.settle(&mut self.output, &mut section)?;
        }
        let Output { store, format, allocator, .. } = &mut self.output;
        section.walk(*format, &mut |id| store.read_unpooled(id, name), &mut |pages| {
            allocator.release(pages.first, pages.count)
        })
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.sections.iter().position(|section| section.name == name)
    }

    fn index_of(&self, name: &str) -> Result<usize> {
        self.position(name)
            .ok_or_else(|| Error::damaged(format!("the section {name:?} is missing")))
    }

    /// A section's length now, or `None` if there is no such section.
    pub fn length(&self, name: &str) -> Option<u64> {
        self.drafts
            .get(name)
            .map(Draft::length)
            .or_else(|| Some(self.sections[self.position(name)?].length))
    }

    /// Replaces a section's catalog record.
    pub fn set_record(&mut self, name: &str, record: &impl serde::Serialize) -> Result<()> {
        let index = self.index_of(name)?;
        self.sections[index].record = encode_record(record)?;
        Ok(())
    }

    /// Changes bytes of a section. Only pages that come out different are written. An `offset`
    /// at the section's end makes it longer.
    pub fn write(&mut self, name: &str, offset: u64, bytes: &[u8]) -> Result<()> {
        let section = &self.sections[self.index_of(name)?];
        let draft = match self.drafts.get_mut(name) {
            Some(draft) => draft,
            None => self.drafts.entry(name.to_owned()).or_insert_with(|| Draft::of(section)),
        };
        draft.write(&self.output, section, offset, bytes)?;
        if self.drafts.values().map(Draft::waiting).sum::<usize>() > WAITING_PAGES {
            self.drafts.values_mut().try_for_each(|draft| draft.flush(&mut self.output))?;
        }
        Ok(())
    }

    fn settle(&mut self) -> Result<()> {
        for section in &mut self.sections {
            if let Some(draft) = self.drafts.remove(&section.name) {
                draft.settle(&mut self.output, section)?;
            }
        }
        Ok(())
    }

    fn header(&self) -> Header {
        let Output { format, allocator, fingerprint, .. } = &self.output;
        Header {
            format: *format,
            stamp: allocator.stamp,
            generation: allocator.generation,
            page_count: allocator.page_count,
            fingerprint: *fingerprint,
            ..Header::default()
        }
    }

    /// The state so far, to read through a pool of its own. Later changes do not disturb it.
    pub fn preview(&mut self, pool_bytes: u64) -> Result<Arc<Snapshot>> {
        self.settle()?;
        let store =
            Store::on_device(&self.output.store.path, self.output.store.device.clone(), pool_bytes);
        Ok(Snapshot::new(
            store,
            Slots { newest: self.header(), ..Slots::default() },
            self.sections.clone(),
            None,
        ))
    }

    /// Makes the new state durable. Returns its generation, and how many pages were written.
    pub fn commit(mut self) -> Result<(u32, u64)> {
        self.settle()?;
        let catalog = catalog::encode(self.output.format, &self.sections)?;
        let run = self.catalog.take().map_or_else(|| self.reserve(catalog.len() as u64), Ok)?;
        let unstamped = catalog::encode(Format::One, &self.sections)?;
        let first = self.output.write_links(run, &catalog, &unstamped)?.number;
        let catalog = Extent { first, bytes: catalog.len() as u32 };
        let length = self.output.allocator.encoded_length();
        let mut run = self.reserve(length as u64)?;
        run.append(&self.output.allocator.encode(length))?;
        let free_list = Extent { first: self.finish(run)?.number, bytes: length as u32 };
        let header = Header { catalog, free_list, ..self.header() };

        let device = &self.output.store.device;
        let prepare = || {
            // The last pages may have been set aside and then left free.
            if device.size()? < u64::from(header.page_count) * PAGE_SIZE as u64 {
                device.write_at(
                    &[0; PAGE_SIZE],
                    u64::from(header.page_count - 1) * PAGE_SIZE as u64,
                )?;
            }
            device.sync()
        };
        let failed = |error| Error::io("write the database", error);
        prepare().map_err(failed)?;
        // Both slots get the header, so that damage to one loses nothing. The one that may be
        // stale goes first, and is durable before the other is touched.
        let [first, second] = [1 - self.slots.newest_slot, self.slots.newest_slot];
        if let Err(error) = header.write(&**device, first) {
            let is_unchanged = |slots: Slots| slots.newest != header && !slots.other_is_damaged;
            if self.is_first || Slots::read(&**device).is_ok_and(is_unchanged) {
                return Err(failed(error));
            }
            // Readers may have seen it, so there is no way back.
            header.write(&**device, first).map_err(|error| {
                Error::io("tell whether the commit took effect", error)
                    .advise("see {}", [Term::operation("info")])
                    .after_commit()
            })?;
        }
        // The commit has happened, and reporting a failure would invite the caller to repeat it. But a
        // new file has no name yet, and must not replace a sound one with a slot missing.
        if let (Err(error), true) = (header.write(&**device, second), self.is_first) {
            return Err(failed(error));
        }
        Ok((header.generation, self.output.pages_written + u64::from(SLOTS)))
    }
}

impl Snapshot {
    /// The number of the commit after this one.
    pub fn next_generation(&self) -> Result<u32> {
        if self.generation() + 2 > LAST_GENERATION {
            return Err(Error::limit("the database has had 2^31 commits; build it again"));
        }
        Ok(self.generation() + 1)
    }
}
