//! Which pages a commit may write to.

use std::collections::BTreeMap;
use std::ops::Range;

use super::header::SLOTS;
use super::page::PageId;
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};

const ENTRY_BYTES: usize = 16;

/// Consecutive pages that the newest commit does not use.
#[derive(Clone, Debug)]
pub(super) struct FreeRun {
    pub pages: Range<u32>,
    /// The commits that used them. A reader of any of those keeps them from being reused.
    needed_by: Range<u32>,
}

pub(super) fn decode(bytes: &[u8], page_count: u32) -> Result<Vec<FreeRun>> {
    let (mut cursor, mut runs) = (Cursor(bytes), Vec::new());
    while !cursor.is_empty() {
        let run = FreeRun {
            pages: cursor.u32()?..cursor.u32()?,
            needed_by: cursor.u32()?..cursor.u32()?,
        };
        if run.pages.is_empty() {
            continue;
        }
        if run.pages.start < SLOTS || run.pages.end > page_count {
            return Err(Error::damaged("the free list names pages outside the file"));
        }
        runs.push(run);
    }
    runs.sort_unstable_by_key(|run| run.pages.start);
    if runs.windows(2).any(|pair| pair[0].pages.end > pair[1].pages.start) {
        return Err(Error::damaged("the free list names a page twice"));
    }
    Ok(runs)
}

/// The free pages during one transaction.
pub(super) struct Allocator {
    pub generation: u32,
    pub stamp: u32,
    pub page_count: u32,
    /// Start and end of the runs that nobody needs. The lowest are used first, which keeps the
    /// long runs at the end of the file whole.
    available: BTreeMap<u32, u32>,
    waiting: Vec<FreeRun>,
}

impl Allocator {
    /// `held` is the generations that readers hold, or `None` if any might be.
    pub fn new(
        generation: u32,
        stamp: u32,
        page_count: u32,
        runs: Vec<FreeRun>,
        held: Option<&[Range<u64>]>,
    ) -> Self {
        let mut allocator =
            Self { generation, stamp, page_count, available: BTreeMap::new(), waiting: Vec::new() };
        for run in runs {
            let (born, freed) = (run.needed_by.start.into(), run.needed_by.end.into());
            let overlaps = |held: &Range<u64>| held.start < freed && held.end > born;
            if born < freed && held.is_none_or(|held| held.iter().any(overlaps)) {
                allocator.waiting.push(run);
            } else {
                allocator.make_available(run.pages);
            }
        }
        allocator
    }

    fn make_available(&mut self, Range { mut start, end }: Range<u32>) {
        if let Some((&before, &its_end)) = self.available.range(..start).next_back()
            && its_end == start
        {
            start = before;
        }
        let end = self.available.remove(&end).unwrap_or(end);
        self.available.insert(start, end);
    }

    /// The length of the run that a short allocation would take, unless that is the file's end.
    pub fn next_gap(&self) -> Option<u32> {
        self.available.first_key_value().map(|(start, end)| end - start)
    }

    /// The first of `count` consecutive pages.
    pub fn allocate(&mut self, count: u64) -> Result<PageId> {
        let fitting = self.available.iter().find(|&(&start, &end)| u64::from(end - start) >= count);
        let number = match fitting {
            _ if count == 0 => 0,
            Some((&start, &end)) => {
                self.available.remove(&start);
                if start + (count as u32) < end {
                    self.available.insert(start + count as u32, end);
                }
                start
            }
            None => {
                let end = u32::try_from(u64::from(self.page_count) + count);
                let end = end.map_err(|_| Error::limit("the file would be larger than 16 TiB"))?;
                std::mem::replace(&mut self.page_count, end)
            }
        };
        Ok(PageId { number, generation: self.generation, stamp: self.stamp })
    }

    /// Takes back pages that were allocated in this transaction and that nothing points to.
    pub fn take_back(&mut self, first: PageId, count: u64) {
        let end = first.number + count as u32;
        if end == self.page_count {
            self.page_count = first.number;
        } else if count > 0 {
            self.make_available(first.number..end);
        }
    }

    /// Frees pages for later commits.
    pub fn release(&mut self, first: PageId, count: u64) {
        let pages = first.number..first.number.saturating_add(count as u32);
        let needed_by = first.generation..self.generation;
        match self.waiting.last_mut() {
            Some(last) if last.pages.end == pages.start && last.needed_by == needed_by => {
                last.pages.end = pages.end
            }
            _ if pages.is_empty() => {}
            _ => self.waiting.push(FreeRun { pages, needed_by }),
        }
    }

    /// The size of the list now. Allocating never makes it longer.
    pub fn encoded_length(&self) -> usize {
        (self.available.len() + self.waiting.len()) * ENTRY_BYTES
    }

    /// The list, filled up to `length` with empty runs.
    pub fn encode(&self, length: usize) -> Vec<u8> {
        let available = self.available.iter().map(|(&start, &end)| [start, end, 0, 0]);
        let waiting = self
            .waiting
            .iter()
            .map(|run| [run.pages.start, run.pages.end, run.needed_by.start, run.needed_by.end]);
        let mut bytes = Vec::with_capacity(length);
        available.chain(waiting).flatten().for_each(|field| bytes.put_u32(field));
        bytes.resize(length, 0);
        bytes
    }
}
