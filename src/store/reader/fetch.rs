//! Getting a page that the reader has no shortcut to: from the pool, or else from the file.

use std::sync::Arc;

use super::Reader;
use crate::error::Result;
use crate::store::catalog::SectionId;
use crate::store::device::read_pages;
use crate::store::packed;
use crate::store::page::{self, PAGE_SIZE, PAYLOAD, PageId};
use crate::store::pool::{Access, Frame, Key};

/// The most pages that one read call fetches.
const LONGEST_READ: u64 = 32;

impl Reader {
    fn page_access(&self) -> Access {
        if self.is_deriving && self.access == Access::Lookup {
            Access::Transient
        } else {
            self.access
        }
    }

    pub(super) fn stored_frame(
        &mut self,
        section: SectionId,
        index: u64,
        last_wanted: u64,
    ) -> Result<Arc<Frame>> {
        let Some(id) = self.locate(section, index)? else {
            return self.unpacked_frame(section, index, last_wanted);
        };
        if let Some(frame) = self.snapshot.store.pool.get(Key::Page(id), self.page_access()) {
            return Ok(frame);
        }
        self.check_interrupt()?;
        let is_next =
            |reader: &mut Self, step, id| Ok(reader.locate(section, index + step)? == Some(id));
        let pages = self.missing_run(id, last_wanted - index + 1, is_next)?;
        self.load(section, id, pages, self.page_access())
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
        if let Some(frame) = self.snapshot.store.pool.get(key, self.page_access()) {
            return Ok(frame);
        }
        self.check_interrupt()?;
        let snapshot = self.snapshot.clone();
        let packed = snapshot.section(section).packed.as_ref().ok_or_else(packed::malformed)?;
        // Only the unpacked page is read again.
        let frame = packed.unpack(index, last_wanted, &mut |id, wanted| {
            self.fetch(section, id, wanted, Access::Transient)
        })?;
        self.admit_derived(section, key, &frame, self.page_access());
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
