//! The one commit path: new pages, a sync, then the header. Live pages are never overwritten.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::catalog::{Section, encode_record};
use super::device::Device;
use super::draft::Draft;
use super::free::{self, Allocator};
use super::header::{Extent, Header, SLOTS, Slots};
use super::output::Output;
use super::page::{LAST_GENERATION, PAGE_SIZE, pages_for};
use super::page_map::{self, Link, Piece};
use super::run::RunWriter;
use super::snapshot::{Snapshot, Store};
use crate::error::{Error, Result, Term};

/// How many changed pages wait in memory before they are written.
const WAITING_PAGES: usize = 1024;

/// The next state of a file. Dropping it leaves the file's state as it was.
pub(crate) struct Transaction {
    output: Output,
    slots: Slots,
    sections: Vec<Section>,
    /// The sections that are being changed in place, by name.
    drafts: BTreeMap<String, Draft>,
}

impl Transaction {
    /// The first commit of an empty device, which has the number `generation`.
    pub fn create(path: &Path, device: Arc<dyn Device>, generation: u32) -> Self {
        let output = Output::new(
            Store::on_device(path, device, 0),
            Allocator::new(generation, SLOTS, Vec::new(), None),
            0,
        );
        Self { output, slots: Slots::default(), sections: Vec::new(), drafts: BTreeMap::new() }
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
            header.page_count,
            runs,
            store.device.held_generations().as_deref(),
        );
        for extent in [header.catalog, header.free_list] {
            allocator.release(header.first_page(extent), pages_for(extent.bytes.into()));
        }
        let output = Output::new(store.clone(), allocator, header.fingerprint);
        Ok(Self {
            output,
            slots: base.slots,
            sections: base.sections.clone(),
            drafts: BTreeMap::new(),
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

    /// Gives back a reservation. Giving back the latest first leaves no hole.
    pub fn abandon(&mut self, run: RunWriter) {
        self.output.allocator.take_back(run.first, run.pages());
    }

    /// Makes what `run` wrote the content of `section`, in place of any section of that name.
    pub fn install(&mut self, mut section: Section, run: RunWriter) -> Result<()> {
        section.length = run.length;
        section.root = Link::Run(self.output.finish(run)?).encode();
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
        let Output { store, allocator, .. } = &mut self.output;
        page_map::walk(
            section.root(),
            section.pages(),
            &mut |id| store.read_unpooled(id, name),
            &mut |piece| match piece {
                Piece::Run(pages, first) => allocator.release(first, pages.end - pages.start),
                Piece::Table(id) => allocator.release(id, 1),
            },
        )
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
        let Output { allocator, fingerprint, .. } = &self.output;
        Header {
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
        ))
    }

    fn write_extent(&mut self, mut run: RunWriter, bytes: &[u8]) -> Result<Extent> {
        run.append(bytes)?;
        Ok(Extent { first: self.output.finish(run)?.number, bytes: bytes.len() as u32 })
    }

    /// Makes the new state durable. Returns its generation, and how many pages were written.
    pub fn commit(mut self) -> Result<(u32, u64)> {
        self.settle()?;
        let catalog = encode_record(&self.sections)?;
        let run = self.reserve(catalog.len() as u64)?;
        let catalog = self.write_extent(run, &catalog)?;
        let length = self.output.allocator.encoded_length();
        let run = self.reserve(length as u64)?;
        let free_list = self.write_extent(run, &self.output.allocator.encode(length))?;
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
        prepare().map_err(|error| Error::io("write the database", error))?;
        // Both slots get the header, so that damage to one loses nothing. The one that may be
        // stale goes first, and is durable before the other is touched.
        header.write(&**device, 1 - self.slots.newest_slot).map_err(|error| {
            Error::io("tell whether the commit took effect", error)
                .advise("see {}", [Term::operation("info")])
        })?;
        // The commit has happened. Reporting a failure now would invite the caller to repeat it.
        let _ = header.write(&**device, self.slots.newest_slot);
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
