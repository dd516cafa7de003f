//! Where a section's pages lie: a radix tree in which any branch may be one run of pages.
//!
//! A new section is a single run, which costs no reads to look up. A commit that replaces a page
//! expands only the branches above it into tables.

use std::ops::Range;

use super::page::{LAST_GENERATION, PAYLOAD, PageId};
use crate::bytes::Cursor;
use crate::error::{Error, Result};

/// The links in one table page.
pub(super) const FAN_OUT: u64 = PAYLOAD as u64 / 8;

/// A branch of the tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Link {
    /// The branch's pages are consecutive from this one.
    Run(PageId),
    /// This page lists the branch's children.
    Table(PageId),
}

impl Link {
    pub fn decode(word: u64) -> Self {
        let id = PageId { number: word as u32, generation: (word >> 32) as u32 & LAST_GENERATION };
        if word >> 63 == 0 { Self::Run(id) } else { Self::Table(id) }
    }

    pub fn encode(self) -> u64 {
        let (Self::Run(id) | Self::Table(id)) = self;
        u64::from(id.number)
            | u64::from(id.generation) << 32
            | u64::from(matches!(self, Self::Table(_))) << 63
    }

    /// Entry `index` of a table page.
    pub fn in_table(table: &[u8], index: u64) -> Result<Self> {
        Cursor(&table[index as usize * 8..]).u64().map(Self::decode)
    }
}

/// How many pages the root of a section of `pages` pages spans.
pub(super) fn root_span(pages: u64) -> u64 {
    let mut span = 1;
    while span < pages {
        span *= FAN_OUT;
    }
    span
}

fn too_deep() -> Error {
    Error::damaged("a page table stands where a page should")
}

/// Page `index` of a section. `entry` reads one entry of a table.
pub(super) fn locate(
    mut link: Link,
    pages: u64,
    mut index: u64,
    mut entry: impl FnMut(PageId, u64) -> Result<Link>,
) -> Result<PageId> {
    let mut span = root_span(pages);
    loop {
        match link {
            Link::Run(first) => return first.after(index),
            Link::Table(_) if span == 1 => return Err(too_deep()),
            Link::Table(table) => {
                span /= FAN_OUT;
                link = entry(table, index / span)?;
                index %= span;
            }
        }
    }
}

/// A part of a section's tree.
pub(super) enum Piece {
    /// These pages of the section are consecutive from that page of the file.
    Run(Range<u64>, PageId),
    Table(PageId),
}

/// Visits every table and run of a section, in order. `read` gives a table's payload.
pub(super) fn walk(
    root: Link,
    pages: u64,
    read: &mut dyn FnMut(PageId) -> Result<Vec<u8>>,
    visit: &mut dyn FnMut(Piece),
) -> Result<()> {
    let mut branches = vec![(root, 0, root_span(pages))];
    while let Some((link, start, span)) = branches.pop() {
        let end = pages.min(start + span);
        match link {
            _ if start == end => {}
            Link::Run(first) => {
                first.after(end - start)?;
                visit(Piece::Run(start..end, first));
            }
            Link::Table(_) if span == 1 => return Err(too_deep()),
            Link::Table(id) => {
                visit(Piece::Table(id));
                let (table, span) = (read(id)?, span / FAN_OUT);
                for index in (0..(end - start).div_ceil(span)).rev() {
                    branches.push((Link::in_table(&table, index)?, start + index * span, span));
                }
            }
        }
    }
    Ok(())
}

/// The pages that [`relink`] reads, writes and gives up.
pub(super) trait Tables {
    fn read(&mut self, id: PageId) -> Result<Vec<u8>>;
    fn write(&mut self, payload: &[u8]) -> Result<PageId>;
    fn release(&mut self, id: PageId);
}

/// The root of a section that had `old_pages`, now has `pages`, and whose pages `moved` (in
/// ascending order, every added one among them) have new page numbers.
pub(super) fn relink(
    root: Link,
    old_pages: u64,
    pages: u64,
    moved: &[(u64, PageId)],
    tables: &mut dyn Tables,
) -> Result<Link> {
    let span = root_span(pages);
    let mut edit = Edit { old_pages, old_span: root_span(old_pages), pages, tables };
    edit.branch(root, 0, span, moved)
}

struct Edit<'a> {
    old_pages: u64,
    old_span: u64,
    pages: u64,
    tables: &'a mut dyn Tables,
}

impl Edit<'_> {
    fn branch(
        &mut self,
        old: Link,
        start: u64,
        span: u64,
        mut moved: &[(u64, PageId)],
    ) -> Result<Link> {
        // When the tree grows taller, the old root becomes the first child of the new levels.
        let above_old_root = span > self.old_span && start == 0;
        let existed = start < self.old_pages;
        if moved.is_empty() && !above_old_root {
            return Ok(old);
        }
        if span == 1 {
            match old {
                _ if !existed => {}
                Link::Run(id) => self.tables.release(id),
                Link::Table(_) => return Err(too_deep()),
            }
            return Ok(Link::Run(moved[0].1));
        }
        let old_table = match old {
            Link::Table(id) if existed && !above_old_root => {
                self.tables.release(id);
                Some(self.tables.read(id)?)
            }
            _ => None,
        };
        let (span, mut table) = (span / FAN_OUT, Vec::with_capacity(PAYLOAD));
        for index in 0..FAN_OUT.min((self.pages - start).div_ceil(span)) {
            let start = start + index * span;
            let child = match (&old_table, old) {
                (Some(table), _) => Link::in_table(table, index)?,
                (None, Link::Run(first)) if start < self.old_pages => {
                    Link::Run(first.after(index * span)?)
                }
                (None, _) => old,
            };
            let (here, later) =
                moved.split_at(moved.partition_point(|&(page, _)| page < start + span));
            moved = later;
            table.extend(self.branch(child, start, span, here)?.encode().to_le_bytes());
        }
        self.tables.write(&table).map(Link::Table)
    }
}
