//! Where a section's pages lie: a radix tree in which any branch may be one run of pages.
//!
//! A new section is a single run, which costs no reads to look up. A commit that replaces a page
//! expands only the branches above it into tables.

use std::ops::Range;
use std::sync::Arc;

use super::format::Format;
use super::page::{LAST_GENERATION, PAYLOAD, PageId};
use super::pool::Frame;
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};

/// A branch of the tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Link {
    /// The branch's pages are consecutive from this one.
    Run(PageId),
    /// This page lists the branch's children.
    Table(PageId),
    /// The branch's pages are still as they were packed.
    Packed,
}

impl Link {
    /// How many bytes a link takes.
    fn size(format: Format) -> usize {
        if format == Format::One { 8 } else { 12 }
    }

    pub fn read(format: Format, cursor: &mut Cursor<'_>) -> Result<Self> {
        let (number, word) = (cursor.u32()?, cursor.u32()?);
        let generation = word & LAST_GENERATION;
        let stamp = if format == Format::One { generation } else { cursor.u32()? };
        let id = PageId { number, generation, stamp };
        Ok(match word >> 31 {
            _ if number == 0 && format != Format::One => Self::Packed,
            0 => Self::Run(id),
            _ => Self::Table(id),
        })
    }

    pub fn write(self, format: Format, bytes: &mut Vec<u8>) {
        let id = self.page();
        bytes.put_u32(id.number);
        bytes.put_u32(id.generation | u32::from(matches!(self, Self::Table(_))) << 31);
        if format != Format::One {
            bytes.put_u32(id.stamp);
        }
    }

    /// The page to which it leads first. That is page 0 if it leads to none.
    pub fn page(self) -> PageId {
        match self {
            Self::Run(id) | Self::Table(id) => id,
            Self::Packed => PageId::default(),
        }
    }

    /// Entry `index` of a table page.
    fn in_table(format: Format, table: &[u8], index: u64) -> Result<Self> {
        Self::read(format, &mut Cursor(&table[index as usize * Self::size(format)..]))
    }
}

fn too_deep() -> Error {
    Error::damaged("a page table stands where a page should")
}

/// A part of a section's tree.
pub(super) enum Piece {
    /// These pages of the section are consecutive from that page of the file.
    Run(Range<u64>, PageId),
    Table(PageId),
}

/// The tree over some pages.
#[derive(Clone, Copy)]
pub(super) struct PageMap {
    pub format: Format,
    pub root: Link,
    pub pages: u64,
}

impl PageMap {
    /// The links in one table page.
    fn fan_out(self) -> u64 {
        (PAYLOAD / Link::size(self.format)) as u64
    }

    /// How many pages the root spans.
    fn span(self) -> u64 {
        let mut span = 1;
        while span < self.pages {
            span *= self.fan_out();
        }
        span
    }

    /// Page `index`, or `None` if it is packed. `read` gives a table.
    pub fn locate(
        self,
        mut index: u64,
        mut read: impl FnMut(PageId) -> Result<Arc<Frame>>,
    ) -> Result<Option<PageId>> {
        let (mut link, mut span) = (self.root, self.span());
        loop {
            match link {
                Link::Run(first) => return first.after(index).map(Some),
                Link::Packed => return Ok(None),
                Link::Table(_) if span == 1 => return Err(too_deep()),
                Link::Table(table) => {
                    span /= self.fan_out();
                    link = Link::in_table(self.format, &read(table)?.bytes, index / span)?;
                    index %= span;
                }
            }
        }
    }

    /// Visits every table and run, in order. `read` gives a table's payload.
    pub fn walk(
        self,
        read: &mut dyn FnMut(PageId) -> Result<Vec<u8>>,
        visit: &mut dyn FnMut(Piece),
    ) -> Result<()> {
        let mut branches = vec![(self.root, 0, self.span())];
        while let Some((link, start, span)) = branches.pop() {
            let end = self.pages.min(start + span);
            match link {
                _ if start == end => {}
                Link::Packed => {}
                Link::Run(first) => {
                    first.after(end - start)?;
                    visit(Piece::Run(start..end, first));
                }
                Link::Table(_) if span == 1 => return Err(too_deep()),
                Link::Table(id) => {
                    visit(Piece::Table(id));
                    let (table, span) = (read(id)?, span / self.fan_out());
                    for index in (0..(end - start).div_ceil(span)).rev() {
                        let link = Link::in_table(self.format, &table, index)?;
                        branches.push((link, start + index * span, span));
                    }
                }
            }
        }
        Ok(())
    }

    /// The tree once there are `pages`, of which those `moved` (in ascending order, every added
    /// one among them) have new page numbers.
    pub fn relink(
        self,
        pages: u64,
        moved: &[(u64, PageId)],
        tables: &mut dyn Tables,
    ) -> Result<Relinked> {
        let mut edit = Edit { old: self, pages, tables, replaced: 0 };
        let root = edit.branch(self.root, 0, Self { pages, ..self }.span(), moved)?;
        Ok(Relinked { root, replaced: edit.replaced })
    }
}

pub(super) struct Relinked {
    pub root: Link,
    /// How many of the moved pages had been packed.
    pub replaced: u32,
}

/// The pages that [`PageMap::relink`] reads, writes and gives up.
pub(super) trait Tables {
    fn read(&mut self, id: PageId) -> Result<Vec<u8>>;
    fn write(&mut self, links: &[Link]) -> Result<PageId>;
    fn release(&mut self, id: PageId);
}

struct Edit<'a> {
    old: PageMap,
    pages: u64,
    tables: &'a mut dyn Tables,
    replaced: u32,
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
        let above_old_root = span > self.old.span() && start == 0;
        let existed = start < self.old.pages;
        if moved.is_empty() && !above_old_root {
            return Ok(old);
        }
        if span == 1 {
            match old {
                _ if !existed => {}
                Link::Run(id) => self.tables.release(id),
                Link::Packed => self.replaced += 1,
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
        let (format, fan_out) = (self.old.format, self.old.fan_out());
        let (span, mut table) = (span / fan_out, Vec::new());
        for index in 0..fan_out.min((self.pages - start).div_ceil(span)) {
            let start = start + index * span;
            let child = match (&old_table, old) {
                (Some(table), _) => Link::in_table(format, table, index)?,
                (None, Link::Run(first)) if start < self.old.pages => {
                    Link::Run(first.after(index * span)?)
                }
                (None, _) => old,
            };
            let (here, later) =
                moved.split_at(moved.partition_point(|&(page, _)| page < start + span));
            moved = later;
            table.push(self.branch(child, start, span, here)?);
        }
        self.tables.write(&table).map(Link::Table)
    }
}
