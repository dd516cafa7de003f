//! Shortcuts, and dividing one across a region into those across its children.

use std::ops::RangeInclusive;

use super::layout::Table;
use super::region::{Child, Region};
use super::tables::Tables;
use crate::error::{Error, Result};
use crate::graph::Path;
use crate::store::Reader;

/// How many shortcuts have their regions pinned at a time.
const PINNED: usize = 16;

#[cold]
pub(super) fn broken() -> Error {
    Error::damaged("a path does not follow from the stored distances")
}

/// Whether a path may come back to a vertex, as it can where a road costs nothing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cycles {
    None,
    Possible,
}

impl Cycles {
    #[inline(always)]
    pub fn possible_if(has_free_arc: bool) -> Self {
        if has_free_arc { Self::Possible } else { Self::None }
    }

    pub fn cut(self, reader: &mut Reader, tables: Tables<'_>, path: &mut Path) -> Result<()> {
        if self == Self::Possible { path.cut_cycles(reader, tables.graph) } else { Ok(()) }
    }
}

impl Tables<'_> {
    /// Shortcuts that cost nothing can repeat arcs, but only a damaged file gives a path more than this.
    pub(super) fn most_arcs(&self) -> u64 {
        4 * self.graph.record.arcs + 1024
    }
}

/// A stretch of the path across a leaf or a region, between two of its vertices.
#[derive(Clone, Copy)]
pub(crate) struct Shortcut {
    pub across: Child,
    pub from: usize,
    pub to: usize,
}

impl Shortcut {
    /// Walks a region's row of `next_hops` towards `to`, and visits the shortcuts across its children.
    #[inline(always)]
    fn divide(
        mut self,
        region: &Region,
        next_hops: &[u8],
        mut visit: impl FnMut(Self),
    ) -> Result<()> {
        for _ in 0..region.size() {
            if self.from == self.to {
                return Ok(());
            }
            // The slot names both the child that is crossed next, and the vertex at which it is left.
            let slot = region.hop_layout().slot(next_hops, self.from).ok_or_else(broken)?;
            let index = region.child_with(slot);
            let (across, slots) = (region.child(index)?, region.slots_of(index)?);
            let to = slot.wrapping_sub(slots.start);
            let mut numbers = region.numbers(slots);
            let from = numbers.clone().position(|number| number == self.from);
            let from = from.filter(|&from| from != to).ok_or_else(broken)?;
            self.from =
                numbers.nth(to).filter(|&number| number < region.size()).ok_or_else(broken)?;
            visit(Self { across, from, to });
        }
        Err(broken())
    }
}

/// A stretch of a path, as far as it is known.
#[derive(Default)]
pub(super) struct Chain {
    /// In order.
    pub shortcuts: Vec<Shortcut>,
    finer: Vec<Shortcut>,
}

impl Chain {
    /// Replaces each shortcut across a region by those across its children, until only leaves and
    /// regions of the `final_heights` are left. It goes level by level, since the reads of one level
    /// do not wait for each other.
    pub fn refine(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        final_heights: RangeInclusive<u8>,
    ) -> Result<()> {
        let is_coarse = |shortcut: &Shortcut| {
            shortcut.across.height > 0 && !final_heights.contains(&shortcut.across.height)
        };
        let (section, mut regions) =
            (tables.matrices.section(Table::NextHops), Vec::with_capacity(PINNED));
        while self.shortcuts.iter().any(is_coarse) {
            self.finer.clear();
            for shortcuts in self.shortcuts.chunks(PINNED) {
                // First prefetch each region's row of next hops, then walk them.
                for &Shortcut { across, from, to } in shortcuts.iter().filter(|it| is_coarse(it)) {
                    let region = tables.tree.region(reader, across.offset)?;
                    if from.max(to) >= region.size() || region.height() != across.height {
                        return Err(broken());
                    }
                    let row = region.next_hops().saturating_add(region.hop_layout().row_offset(to));
                    reader.hint(section, row, region.hop_layout().row_bytes());
                    regions.push((region, row));
                }
                let mut regions = regions.drain(..);
                for &shortcut in shortcuts {
                    match is_coarse(&shortcut).then(|| regions.next()).flatten() {
                        Some((region, row)) => {
                            let next_hops =
                                reader.view(section, row, region.hop_layout().row_bytes())?;
                            shortcut.divide(&region, &next_hops, |part| {
                                if is_coarse(&part) {
                                    tables.tree.hint_region(reader, part.across.offset);
                                }
                                self.finer.push(part);
                            })?;
                        }
                        None => self.finer.push(shortcut),
                    }
                }
                if self.finer.len() as u64 > tables.most_arcs() {
                    return Err(broken());
                }
            }
            std::mem::swap(&mut self.shortcuts, &mut self.finer);
        }
        Ok(())
    }
}
