//! One thread's way into a snapshot: every page request goes through here and is counted.

mod derived;
mod fetch;
mod view;

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

pub(crate) use self::view::View;
use super::catalog::SectionId;
use super::counters::{IoCounts, IoStats, Tally};
use super::overlay::{Layer, Overlay};
use super::page::{self, PAYLOAD};
use super::pool::{Access, Frame, SLACK};
use super::shortcuts::Shortcuts;
use super::snapshot::Snapshot;
use crate::cancel::Interrupt;
use crate::error::{Error, Result};
use crate::parallel::Worker;

/// The processor notices a longer run of reads by itself.
const MOST_HINTED: usize = 8 << 10;

/// Of so many requests for a section's pages, one checks whether the query is to stop.
const CHECK_INTERVAL: u64 = 1024;

/// The kind of block that is a page of a derived section.
const DERIVED_PAGE: u8 = 31;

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
    /// The latest blocks that were too large for the pool. Their shortcuts work while they are here.
    oversized: VecDeque<Arc<Frame>>,
    access: Access,
    /// Whether a block is being derived. Its pages will not be needed again while it is in the pool.
    is_deriving: bool,
    /// The counts of the current query, or of the last one once it is `settled`.
    counts: Vec<IoCounts>,
    settled: bool,
    tally: Arc<Tally>,
    /// The section whose derived blocks are being noted, and the numbers of those asked for.
    watched: Option<SectionId>,
    seen: FxHashSet<u32>,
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
            oversized: VecDeque::new(),
            access: Access::Lookup,
            is_deriving: false,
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

    /// Starts to note which of a section's derived blocks are asked for.
    pub fn watch(&mut self, section: SectionId) {
        self.watched = Some(section);
    }

    /// Stops that, and returns their numbers.
    pub fn end_watch(&mut self) -> FxHashSet<u32> {
        self.watched = None;
        std::mem::take(&mut self.seen)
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
