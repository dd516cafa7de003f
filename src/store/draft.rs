//! A section whose bytes are being changed, page by page, by copying.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::catalog::Section;
use super::output::Output;
use super::packed;
use super::page::{PAYLOAD, PageId, pages_for};
use super::pool::Frame;
use super::run::RunWriter;
use crate::error::{Error, Result};

pub(super) struct Draft {
    length: u64,
    /// The pages in memory, and whether each differs from what is on disk.
    waiting: BTreeMap<u64, (Vec<u8>, bool)>,
    /// The new numbers of the pages that were written.
    moved: BTreeMap<u64, PageId>,
    /// The tables and the packed pages that were read on the way to those.
    tables: FxHashMap<PageId, Arc<Frame>>,
}

impl Draft {
    pub fn of(section: &Section) -> Self {
        Self {
            length: section.length,
            waiting: BTreeMap::new(),
            moved: BTreeMap::new(),
            tables: FxHashMap::default(),
        }
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    /// How many pages it holds in memory.
    pub fn waiting(&self) -> usize {
        self.waiting.len() + self.tables.len()
    }

    /// `section` is as it was when the draft began.
    pub fn write(
        &mut self,
        output: &Output,
        section: &Section,
        mut offset: u64,
        mut bytes: &[u8],
    ) -> Result<()> {
        if offset > self.length {
            return Err(Error::damaged(format!(
                "a record lies outside the section {:?}",
                section.name
            )));
        }
        self.length = self.length.max(offset + bytes.len() as u64);
        while !bytes.is_empty() {
            let (index, start) = (offset / PAYLOAD as u64, (offset % PAYLOAD as u64) as usize);
            let (now, later) = bytes.split_at(bytes.len().min(PAYLOAD - start));
            let (page, changed) = match self.waiting.entry(index) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => entry.insert(match self.moved.get(&index) {
                    Some(&id) => (output.store.read_unpooled(id, &section.name)?, false),
                    None if index < section.pages() => {
                        (stored_page(&mut self.tables, output, section, index)?, false)
                    }
                    None => (vec![0; PAYLOAD], true),
                }),
            };
            let old = &mut page[start..start + now.len()];
            *changed = *changed || old != now;
            old.copy_from_slice(now);
            (offset, bytes) = (offset + now.len() as u64, later);
        }
        Ok(())
    }

    /// Writes the changed pages to free ones, neighbours together where there is room.
    pub fn flush(&mut self, output: &mut Output) -> Result<()> {
        self.tables.clear();
        let changed: Vec<_> = std::mem::take(&mut self.waiting)
            .into_iter()
            .filter(|(_, (_, changed))| *changed)
            .collect();
        let mut left = &changed[..];
        while !left.is_empty() {
            let count =
                output.allocator.next_gap().map_or(left.len(), |gap| left.len().min(gap as usize));
            let (now, later) = left.split_at(count);
            let mut run: RunWriter = output.reserve((count * PAYLOAD) as u64)?;
            now.iter().try_for_each(|(_, (page, _))| run.append(page))?;
            let first = output.finish(run)?;
            for (offset, (index, _)) in (0..).zip(now) {
                if let Some(superseded) = self.moved.insert(*index, first.after(offset)?) {
                    output.allocator.release(superseded, 1);
                }
            }
            left = later;
        }
        Ok(())
    }

    /// Writes what is left, and points `section` to it.
    pub fn settle(mut self, output: &mut Output, section: &mut Section) -> Result<()> {
        self.flush(output)?;
        let moved: Vec<_> = self.moved.into_iter().collect();
        let relinked = section.map(output.format).relink(pages_for(self.length), &moved, output)?;
        if let Some(packed) = &mut section.packed {
            packed.replaced = packed.replaced.saturating_add(relinked.replaced);
        }
        section.root = relinked.root;
        section.length = self.length;
        Ok(())
    }
}

fn stored_page(
    tables: &mut FxHashMap<PageId, Arc<Frame>>,
    output: &Output,
    section: &Section,
    index: u64,
) -> Result<Vec<u8>> {
    let read = |id: PageId| output.store.read_unpooled(id, &section.name);
    let mut fetch = |id: PageId, _: u64| match tables.get(&id) {
        Some(known) => Ok(known.clone()),
        None => Ok(tables.entry(id).or_insert(Frame::new(&read(id)?)).clone()),
    };
    match section.map(output.format).locate(index, |table| fetch(table, 1))? {
        Some(id) => read(id),
        None => {
            let packed = section.packed.as_ref().ok_or_else(packed::malformed)?;
            Ok(packed.unpack(index, index, &mut fetch)?.bytes[..PAYLOAD].to_vec())
        }
    }
}
