//! One thread's way into a snapshot: every page request goes through here and is counted.

use std::ops::{Deref, Range};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::catalog::SectionId;
use super::counters::{IoCounts, IoStats, Tally};
use super::device::read_pages;
use super::overlay::{Layer, Overlay};
use super::packed;
use super::page::{self, PAGE_SIZE, PAYLOAD, PageId};
use super::pool::{Access, Frame, Key, SLACK};
use super::shortcuts::Shortcuts;
use super::snapshot::Snapshot;
use crate::cancel::Interrupt;
use crate::error::{Error, Result};
use crate::parallel::Worker;

/// The most pages that one read call fetches.
const LONGEST_READ: u64 = 32;

/// The processor notices a longer run of reads by itself.
const MOST_HINTED: usize = 8 << 10;

/// Of so many requests for a section's pages, one checks whether the query is to stop.
const CHECK_INTERVAL: u64 = 1024;

/// The kind of block that is a page of a derived section.
const DERIVED_PAGE: u8 = 31;

/// Some bytes of a section, or a derived block. Their frame stays pinned while the view lives.
#[derive(Clone)]
pub(crate) struct View {
    frame: Arc<Frame>,
    start: usize,
    length: usize,
}

impl View {
    /// A copy of bytes that are in no section yet.
    pub fn of(bytes: &[u8]) -> Self {
        Self::whole(Frame::new(bytes))
    }

    #[inline(always)]
    fn whole(frame: Arc<Frame>) -> Self {
        Self { length: frame.bytes.len() - SLACK, frame, start: 0 }
    }

    /// The bytes, followed by at least 64 more of no meaning.
    #[inline]
    pub fn padded(&self) -> &[u8] {
        &self.frame.bytes[self.start..]
    }
}

impl Deref for View {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.frame.bytes[self.start..self.start + self.length]
    }
}

/// Names a block that is computed from the file and kept in the pool.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct DerivedKey {
    /// The section or overlay layer on which the block depends. The block is served to no commit
    /// in which that differs, and to no other overlay.
    pub section: SectionId,
    /// Which of the things that are derived from that section it is. Small numbers are cheapest.
    pub kind: u8,
    pub number: u32,
}

#[derive(Clone, Copy)]
struct Extent {
    first_page: u64,
    length: u64,
    /// The stored section: this one, or the one that it overlays.
    base: SectionId,
}

pub(crate) struct Reader {
    snapshot: Arc<Snapshot>,
    /// The snapshot's sections, then the overlay's layers.
    extents: Vec<Extent>,
    overlay: Option<Arc<Overlay>>,
    /// By a page's number among the pages of all sections.
    shortcuts: Shortcuts,
    /// By section, kind and number.
    block_shortcuts: Vec<Vec<Shortcuts>>,
    access: Access,
    /// The counts of the current query, or of the last one once it is `settled`.
    counts: Vec<IoCounts>,
    settled: bool,
    tally: Arc<Tally>,
    /// The section whose records are being noted, and the offsets of those asked for.
    watched: Option<SectionId>,
    seen: FxHashSet<u64>,
    /// Checked at every miss, and at intervals among the hits.
    pub interrupt: Interrupt,
}

impl Reader {
    pub fn new(snapshot: &Arc<Snapshot>) -> Self {
        let extents = snapshot.sections.iter().enumerate().scan(1, |next, (index, section)| {
            let first_page = std::mem::replace(next, *next + section.pages());
            Some(Extent { first_page, length: section.length, base: SectionId(index) })
        });
        Self {
            snapshot: snapshot.clone(),
            extents: extents.collect(),
            overlay: None,
            shortcuts: Shortcuts::default(),
            block_shortcuts: Vec::new(),
            access: Access::Lookup,
            counts: vec![IoCounts::default(); snapshot.sections.len()],
            settled: false,
            tally: snapshot.store.ledger.open(&snapshot.names),
            watched: None,
            seen: FxHashSet::default(),
            interrupt: Interrupt::default(),
        }
    }

    /// A reader for a pass over much of the file, which must not empty the pool.
    pub fn for_scan(snapshot: &Arc<Snapshot>) -> Self {
        let mut reader = Self::new(snapshot);
        reader.set_scanning(true);
        reader
    }

    pub fn set_scanning(&mut self, scanning: bool) {
        self.access = if scanning { Access::Scan } else { Access::Lookup };
    }

    /// Shows an overlay in place of any earlier one. Its layers are read under the ids that
    /// [`Overlay::section`] gives; the stored sections keep theirs.
    #[inline]
    pub fn attach(&mut self, overlay: &Arc<Overlay>) {
        if self.overlay.as_ref().is_some_and(|own| Arc::ptr_eq(own, overlay)) {
            return;
        }
        // Page numbers are never used twice, so no shortcut leads into an earlier overlay.
        let mut first_page =
            self.extents.last().map_or(1, |last| last.first_page + page::pages_for(last.length));
        self.extents.truncate(self.snapshot.sections.len());
        self.block_shortcuts.truncate(self.snapshot.sections.len());
        for layer in &overlay.layers {
            let base = self.extents[layer.base.0];
            let length = layer.derived.as_ref().map_or(base.length, |derived| derived.0);
            let extent = Extent { first_page, length, ..base };
            first_page += page::pages_for(extent.length);
            self.extents.push(extent);
        }
        self.overlay = Some(overlay.clone());
    }

    /// Starts the counts of a query from zero.
    #[inline]
    pub fn begin_query(&mut self) {
        self.end_query();
        self.counts.fill(IoCounts::default());
        self.settled = false;
    }

    /// Adds the query's counts to the database's.
    #[inline]
    pub fn end_query(&mut self) {
        if !std::mem::replace(&mut self.settled, true) {
            self.tally
                .counts
                .lock()
                .iter_mut()
                .zip(&self.counts)
                .for_each(|(sum, &counts)| *sum += counts);
        }
    }

    /// The counts since the last query began.
    pub fn query_stats(&self) -> IoStats {
        let mut stats = IoStats::default();
        stats.add_all(&self.snapshot.names, &self.counts);
        stats
    }

    /// Starts to note which of a section's records are asked for.
    pub fn watch(&mut self, section: SectionId) {
        self.watched = Some(section);
    }

    /// Stops that, and returns their offsets.
    pub fn end_watch(&mut self) -> FxHashSet<u64> {
        self.watched = None;
        std::mem::take(&mut self.seen)
    }

    #[cold]
    fn note_record(&mut self, offset: u64) {
        self.seen.insert(offset);
    }

    /// Says that some bytes will be viewed soon. It is no request: it reads no page and pins none.
    #[inline(always)]
    pub fn hint(&self, section: SectionId, offset: u64, length: usize) {
        let mut page = self.extents[section.0].first_page + offset / PAYLOAD as u64;
        let mut start = (offset % PAYLOAD as u64) as usize;
        let mut end = start + length.min(MOST_HINTED);
        loop {
            self.shortcuts.hint(page, start..end.min(PAYLOAD));
            if end <= PAYLOAD {
                return;
            }
            (page, start, end) = (page + 1, 0, end - PAYLOAD);
        }
    }

    /// `length` bytes at `offset`. Bytes that span pages are copied together.
    #[inline(always)]
    pub fn view(&mut self, section: SectionId, offset: u64, length: usize) -> Result<View> {
        let extent = self.extents[section.0];
        if offset > extent.length || length as u64 > extent.length - offset {
            return Err(self.out_of_range(section));
        }
        let (page, start) = (offset / PAYLOAD as u64, (offset % PAYLOAD as u64) as usize);
        if length.wrapping_sub(1) < PAYLOAD - start {
            Ok(View { frame: self.frame(section, page, page)?, start, length })
        } else {
            self.gather(section, offset, length)
        }
    }

    /// The bytes from `offset` to the end of its page, or to `end` if that comes first.
    ///
    /// The caller means to read on to `end`, so a miss fetches the following pages too.
    #[inline(always)]
    pub fn view_towards(&mut self, section: SectionId, offset: u64, end: u64) -> Result<View> {
        if offset >= end || end > self.extents[section.0].length {
            return Err(self.out_of_range(section));
        }
        let (page, start) = (offset / PAYLOAD as u64, (offset % PAYLOAD as u64) as usize);
        let length = (end - offset).min((PAYLOAD - start) as u64) as usize;
        Ok(View { frame: self.frame(section, page, (end - 1) / PAYLOAD as u64)?, start, length })
    }

    /// At least `length` bytes at `offset`, and the rest of their page.
    #[inline(always)]
    pub fn view_to_page_end(
        &mut self,
        section: SectionId,
        offset: u64,
        length: usize,
    ) -> Result<View> {
        let mut view = self.view(section, offset, length)?;
        view.length = view.frame.bytes.len() - SLACK - view.start;
        Ok(view)
    }

    /// A record that begins with its own length as a `u32`.
    #[inline(always)]
    pub fn record(&mut self, section: SectionId, offset: u64) -> Result<View> {
        if self.watched == Some(section) {
            self.note_record(offset);
        }
        let mut view = self.view_to_page_end(section, offset, 4)?;
        let length = view.first_chunk().map_or(0, |&bytes| u32::from_le_bytes(bytes)) as usize;
        if length > view.length {
            return self.view(section, offset, length);
        }
        view.length = length;
        Ok(view)
    }

    #[cold]
    fn out_of_range(&self, section: SectionId) -> Error {
        Error::damaged(format!(
            "a record lies outside the section {:?}",
            self.snapshot.names[self.extents[section.0].base.0]
        ))
    }

    #[inline(never)]
    fn gather(&mut self, section: SectionId, offset: u64, length: usize) -> Result<View> {
        let end = offset + length as u64;
        let piece = |reader: &mut Self, done: usize| {
            reader.view_towards(section, offset + done as u64, end)
        };
        // The length may come from the file, so much memory is taken only as pages prove to be there.
        let frame = if length <= 1 << 20 {
            Frame::filled(length, |bytes| {
                let mut done = 0;
                while done < length {
                    let piece = piece(self, done)?;
                    bytes[done..done + piece.len()].copy_from_slice(&piece);
                    done += piece.len();
                }
                Ok::<_, Error>(())
            })?
        } else {
            let mut bytes = Vec::new();
            while bytes.len() < length {
                bytes.extend_from_slice(&piece(self, bytes.len())?);
            }
            Frame::new(&bytes)
        };
        Ok(View { frame, start: 0, length })
    }

    #[inline(always)]
    fn frame(&mut self, section: SectionId, index: u64, last_wanted: u64) -> Result<Arc<Frame>> {
        let extent = self.extents[section.0];
        let requested = &mut self.counts[extent.base.0].pages_requested;
        *requested += 1;
        if requested.is_multiple_of(CHECK_INTERVAL) {
            self.check_interrupt()?;
        }
        match self.shortcuts.get(extent.first_page + index) {
            Some(frame) => Ok(frame),
            None => self.frame_from_pool(section, index, last_wanted),
        }
    }

    #[cold]
    fn check_interrupt(&self) -> Result<()> {
        self.interrupt.check()
    }

    #[inline(never)]
    fn frame_from_pool(
        &mut self,
        section: SectionId,
        index: u64,
        last_wanted: u64,
    ) -> Result<Arc<Frame>> {
        let Extent { first_page, base, .. } = self.extents[section.0];
        let private = self.layer_frame(section, index)?;
        let frame = private.map_or_else(|| self.stored_frame(base, index, last_wanted), Ok)?;
        self.shortcuts.insert(first_page + index, &frame, self.snapshot.store.pool.capacity());
        Ok(frame)
    }

    /// The page that an overlay has in place of a stored one, if it has.
    fn layer_frame(&mut self, section: SectionId, index: u64) -> Result<Option<Arc<Frame>>> {
        let Some(layer) = self.layer(section) else { return Ok(None) };
        if layer.derived.is_none() {
            return Ok(layer.pages.get(&index).cloned());
        }
        let number = u32::try_from(index).map_err(|_| self.out_of_range(section))?;
        let (overlay, layer) = (self.overlay.clone(), section.0 - self.snapshot.sections.len());
        let derived = overlay.as_ref().and_then(|overlay| overlay.layers[layer].derived.as_ref());
        let Some((length, derive)) = derived else { return Ok(None) };
        let view = self.derived(DerivedKey { section, kind: DERIVED_PAGE, number }, |reader| {
            let fetch = &mut |section, bytes: Range<u64>| {
                Ok(reader.view(section, bytes.start, (bytes.end - bytes.start) as usize)?.to_vec())
            };
            let start = index * PAYLOAD as u64;
            let mut page = derive(fetch, start..(start + PAYLOAD as u64).min(*length))?;
            page.resize(PAYLOAD, 0);
            Ok(page)
        })?;
        Ok(Some(view.frame))
    }

    fn layer(&self, section: SectionId) -> Option<&Layer> {
        self.overlay.as_ref()?.layers.get(section.0.checked_sub(self.snapshot.sections.len())?)
    }

    fn stored_frame(
        &mut self,
        section: SectionId,
        index: u64,
        last_wanted: u64,
    ) -> Result<Arc<Frame>> {
        let Some(id) = self.locate(section, index)? else {
            return self.unpacked_frame(section, index, last_wanted);
        };
        if let Some(frame) = self.snapshot.store.pool.get(Key::Page(id), self.access) {
            return Ok(frame);
        }
        self.check_interrupt()?;
        let is_next =
            |reader: &mut Self, step, id| Ok(reader.locate(section, index + step)? == Some(id));
        let pages = self.missing_run(id, last_wanted - index + 1, is_next)?;
        self.load(section, id, pages, self.access)
    }

    /// A packed page is a derived block, which outlives the commits that leave that page alone.
    fn unpacked_frame(
        &mut self,
        section: SectionId,
        index: u64,
        last_wanted: u64,
    ) -> Result<Arc<Frame>> {
        let root = self.snapshot.section(section).packed.as_ref().map(|packed| packed.root.page());
        let key = Key::Unpacked { root: root.unwrap_or_default(), index: index as u32 };
        if let Some(frame) = self.snapshot.store.pool.get(key, self.access) {
            return Ok(frame);
        }
        self.check_interrupt()?;
        let snapshot = self.snapshot.clone();
        let packed = snapshot.section(section).packed.as_ref().ok_or_else(packed::malformed)?;
        // Only the unpacked page is read again, so the packed ones get no more room than a scan.
        let frame = packed.unpack(index, last_wanted, &mut |id, wanted| {
            self.fetch(section, id, wanted, Access::Scan)
        })?;
        self.admit_derived(section, key, &frame);
        Ok(frame)
    }

    /// Requests a page on the way to a section's own. A miss reads up to `wanted` from there on.
    fn fetch(
        &mut self,
        section: SectionId,
        id: PageId,
        wanted: u64,
        access: Access,
    ) -> Result<Arc<Frame>> {
        self.counts[section.0].pages_requested += 1;
        if let Some(frame) = self.snapshot.store.pool.get(Key::Page(id), access) {
            return Ok(frame);
        }
        let pages = self.missing_run(id, wanted, |_, _, _| Ok(true))?;
        self.load(section, id, pages, access)
    }

    /// `None` if the page is packed.
    fn locate(&mut self, section: SectionId, index: u64) -> Result<Option<PageId>> {
        let map = self.snapshot.section(section).map(self.snapshot.format());
        map.locate(index, |table| self.fetch(section, table, 1, self.access))
    }

    /// How many of the `wanted` pages from `first` on are neighbours in the file and not in the
    /// pool. `is_next` tells whether the one so many steps on is a certain page of the file.
    fn missing_run(
        &mut self,
        first: PageId,
        wanted: u64,
        is_next: impl Fn(&mut Self, u64, PageId) -> Result<bool>,
    ) -> Result<u64> {
        let room = self.snapshot.store.pool.capacity() as u64 / 8;
        let mut pages = 1;
        while pages < LONGEST_READ.min(room).min(wanted) {
            let next = first.after(pages)?;
            if !is_next(self, pages, next)? || self.snapshot.store.pool.contains(Key::Page(next)) {
                break;
            }
            pages += 1;
        }
        Ok(pages)
    }

    /// Reads `pages` into the pool with one call, and returns the first.
    fn load(
        &mut self,
        section: SectionId,
        first: PageId,
        pages: u64,
        access: Access,
    ) -> Result<Arc<Frame>> {
        let (store, counts) = (&self.snapshot.store, &mut self.counts[section.0]);
        counts.misses += 1;
        counts.read_calls += 1;
        counts.pages_read += pages;
        // A single page is read straight into its frame.
        let mut run = vec![0; if pages > 1 { pages as usize * PAGE_SIZE } else { 0 }];
        if pages > 1 {
            read_pages(&*store.device, first.number, &mut run)?;
        }
        let mut admit = |index: u64| -> Result<Arc<Frame>> {
            let id = first.after(index)?;
            let frame = Frame::filled(PAYLOAD, |bytes| {
                let page = &mut bytes[..PAGE_SIZE];
                match run.chunks(PAGE_SIZE).nth(index as usize) {
                    Some(read) => page.copy_from_slice(read),
                    None => read_pages(&*store.device, id.number, page)?,
                }
                page::verify(page, id)
            })?;
            counts.evictions += store.pool.insert(Key::Page(id), frame.clone(), access);
            Ok(frame)
        };
        let frame = admit(0)?;
        (1..pages).try_for_each(|index| admit(index).map(drop))?;
        Ok(frame)
    }
}

impl Reader {
    /// A derived block. If the pool does not have it, `derive` computes it.
    #[inline(always)]
    pub fn derived(
        &mut self,
        key: DerivedKey,
        derive: impl FnOnce(&mut Self) -> Result<Vec<u8>>,
    ) -> Result<View> {
        if let Some(view) = self.derived_if_present(key) {
            return Ok(view);
        }
        self.check_interrupt()?;
        let pool_key = self.pool_key(key);
        let frame = Frame::new(&derive(self)?);
        self.admit_derived(self.extents[key.section.0].base, pool_key, &frame);
        self.remember_block(key, &frame);
        Ok(View::whole(frame))
    }

    /// A derived block, if the pool has it.
    #[inline(always)]
    pub fn derived_if_present(&mut self, key: DerivedKey) -> Option<View> {
        self.counts[self.extents[key.section.0].base.0].blocks_requested += 1;
        let known = self.shortcuts_of(key).and_then(|table| table.get(key.number.into()));
        known.or_else(|| self.block_from_pool(key)).map(View::whole)
    }

    /// Says that some bytes of a derived block will be viewed soon. It derives nothing.
    #[inline(always)]
    pub fn hint_derived(&self, key: DerivedKey, bytes: Range<usize>) {
        if let Some(table) = self.shortcuts_of(key) {
            table.hint(key.number.into(), bytes.start..bytes.end.min(bytes.start + MOST_HINTED));
        }
    }

    #[inline(always)]
    fn shortcuts_of(&self, key: DerivedKey) -> Option<&Shortcuts> {
        self.block_shortcuts.get(key.section.0)?.get(usize::from(key.kind))
    }

    fn pool_key(&self, DerivedKey { section, kind, number }: DerivedKey) -> Key {
        let source = match self.layer(section) {
            Some(layer) => layer.serial,
            None => self.snapshot.content_hashes[section.0],
        };
        Key::Derived { source, kind, number }
    }

    #[inline(never)]
    fn block_from_pool(&mut self, key: DerivedKey) -> Option<Arc<Frame>> {
        let frame = self.snapshot.store.pool.get(self.pool_key(key), self.access)?;
        self.remember_block(key, &frame);
        Some(frame)
    }

    fn admit_derived(&mut self, section: SectionId, key: Key, frame: &Arc<Frame>) {
        let counts = &mut self.counts[section.0];
        counts.blocks_derived += 1;
        counts.bytes_derived += (frame.bytes.len() - SLACK) as u64;
        counts.evictions += self.snapshot.store.pool.insert(key, frame.clone(), self.access);
    }

    fn remember_block(&mut self, key: DerivedKey, frame: &Arc<Frame>) {
        self.block_shortcuts.resize_with(self.extents.len(), Vec::new);
        let (kinds, kind) = (&mut self.block_shortcuts[key.section.0], usize::from(key.kind));
        kinds.resize_with(kinds.len().max(kind + 1), Shortcuts::default);
        kinds[kind].insert(key.number.into(), frame, self.snapshot.store.pool.capacity_for(frame));
    }
}

impl Worker for Reader {
    fn fork(&self) -> Self {
        let mut fork = Self::new(&self.snapshot);
        (fork.access, fork.interrupt) = (self.access, self.interrupt.clone());
        self.overlay.iter().for_each(|overlay| fork.attach(overlay));
        fork
    }

    fn merge(&mut self, mut other: Self) {
        for (sum, counts) in self.counts.iter_mut().zip(&mut other.counts) {
            *sum += std::mem::take(counts);
        }
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        self.end_query();
        self.snapshot.store.ledger.close(&self.tally);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::catalog::Section;
    use crate::store::snapshot::Store;
    use crate::store::transaction::Transaction;

    #[test]
    fn a_block_is_served_only_while_its_section_is_the_same() -> Result<()> {
        let (path, file) = ("".as_ref(), Arc::new(tempfile::tempfile().unwrap()));
        let mut transaction = Transaction::staging(path, file.clone());
        transaction.put(Section::new("changes"), &[1])?;
        transaction.put(Section::new("stays"), &[2])?;
        transaction.commit()?;
        let store = Store::on_device(path, file, 1 << 20);
        let first = store.newest()?;
        let key = |section| DerivedKey { section, kind: 1, number: 70 };
        let doubled = |reader: &mut Reader, section| {
            let derive = |reader: &mut Reader| Ok(reader.view(section, 0, 1)?.repeat(2));
            reader.derived(key(section), derive).unwrap().to_vec()
        };
        let (changes, stays, mut reader) = (SectionId(0), SectionId(1), Reader::new(&first));
        let blocks = [changes, stays, changes].map(|section| doubled(&mut reader, section));
        assert_eq!(blocks, [[1, 1], [2, 2], [1, 1]]);
        let counts = reader.query_stats().total();
        assert_eq!(
            [counts.blocks_requested, counts.blocks_derived, counts.bytes_derived],
            [3, 2, 4]
        );

        for value in [5, 6] {
            let mut overlay = Overlay::over(&[changes]);
            overlay.write(&mut reader, 0, 0, &[value])?;
            reader.attach(&Arc::new(overlay));
            assert_eq!(doubled(&mut reader, Overlay::section(&first, 0)), [value; 2]);
        }

        let mut transaction = Transaction::after(&first)?;
        transaction.write("changes", 0, &[3])?;
        transaction.commit()?;
        let mut later = Reader::new(&store.newest()?);
        assert!(later.derived_if_present(key(stays)).is_some());
        assert!(later.derived_if_present(key(changes)).is_none());
        assert_eq!([doubled(&mut later, changes), doubled(&mut reader, changes)], [[3, 3], [1, 1]]);
        Ok(())
    }
}
