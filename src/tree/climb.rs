//! The upward search: one end's distances to the boundary of each region above its leaf.

use super::kernel::{Row, WIDTH};
use super::layout::LeafEntry;
use super::leaf_search::LeafSearch;
use super::parts::Subtree;
use super::region::{Region, malformed};
use super::tables::Tables;
use crate::error::Result;
use crate::graph::{Direction, Endpoint, Word};
use crate::store::Reader;

/// A climb's arrival in a region, from one of its children.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    pub region: u64,
    pub child: usize,
    /// Where the distances to the child's boundary lie among the climb's values.
    pub start: usize,
    pub length: usize,
}

/// The distances of all stops are kept, since the path is unpacked from them.
#[derive(Default)]
pub(super) struct Climb<L> {
    pub direction: Direction,
    pub leaf: LeafEntry,
    /// The search of the leaf, if that has no rows.
    pub search: LeafSearch,
    pub stops: Vec<Stop>,
    pub values: Vec<L>,
    /// The separator vertices at the last stop that are worth going on from.
    pub rows: Vec<Row<L>>,
}

impl<L: Word> Climb<L> {
    #[inline(always)]
    pub fn last(&self) -> Stop {
        self.stops[self.stops.len() - 1]
    }

    /// The distances at the last stop.
    #[inline(always)]
    pub fn distances(&self) -> &[L] {
        &self.values[self.last().start..][..self.last().length]
    }

    #[inline(always)]
    pub fn nearest(&self) -> L {
        self.distances().iter().copied().fold(L::INFINITY, L::min)
    }

    /// Lists the separator vertices of `region` that the climb reached below `limit`, with their
    /// distances. Returns `false` if the climb did not come by that region.
    #[inline(always)]
    pub fn rows_in(&self, region: &Region, limit: L, rows: &mut Vec<Row<L>>) -> Result<bool> {
        let Some(stop) = self.stops.iter().find(|stop| stop.region == region.offset) else {
            return Ok(false);
        };
        rows.clear();
        let numbers = region.numbers(region.slots_of(stop.child)?);
        for (number, &value) in numbers.zip(&self.values[stop.start..]) {
            if number >= region.boundary && value < limit {
                rows.push(((number - region.boundary) as u32, value));
            }
        }
        Ok(true)
    }

    #[inline(always)]
    pub fn start(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        endpoint: &Endpoint,
        direction: Direction,
    ) -> Result<()> {
        self.prepare(reader, tables, endpoint, direction)?;
        self.leave_leaf(reader, tables, endpoint)
    }

    /// The first half of [`Self::start`], which says what the second will read.
    #[inline(always)]
    pub fn prepare(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        endpoint: &Endpoint,
        direction: Direction,
    ) -> Result<()> {
        (self.leaf, self.direction) = (tables.tree.leaf(reader, endpoint.leaf)?, direction);
        tables.tree.hint_region(reader, self.leaf.parent);
        tables.hint_start::<L>(reader, &self.leaf, endpoint, direction);
        Ok(())
    }

    #[inline(always)]
    pub fn leave_leaf(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        endpoint: &Endpoint,
    ) -> Result<()> {
        let (length, direction) = (usize::from(self.leaf.boundary), self.direction);
        let least = infinities(&mut self.values, 0, length);
        let starts = endpoint.open().map(|access| (access.vertex, access.cost));
        tables.reach_boundary(reader, &mut self.search, &self.leaf, starts, direction, least)?;
        self.stops.clear();
        self.stops.push(Stop {
            region: self.leaf.parent,
            child: self.leaf.index_in_parent.into(),
            start: 0,
            length,
        });
        Ok(())
    }

    /// Starts from every vertex on a subtree's boundary, at no cost.
    pub fn start_around(&mut self, subtree: &Subtree, direction: Direction) {
        self.direction = direction;
        let ((region, child), length) = (subtree.parent, subtree.boundary);
        infinities(&mut self.values, 0, length)[..length].fill(L::default());
        self.stops.clear();
        self.stops.push(Stop { region, child, start: 0, length });
    }

    /// Renumbers the last stop's distances for `region`, after them in `values`, and lists the
    /// separator vertices nearer than `limit`. Returns how many those are.
    #[inline(always)]
    pub fn enter(&mut self, region: &Region, limit: L) -> Result<usize> {
        let stop = self.last();
        let slots = region.slots_of(stop.child)?;
        if slots.len() != stop.length {
            return Err(malformed());
        }
        infinities(&mut self.values, stop.start + stop.length, region.size());
        let (before, after) = self.values.split_at_mut(stop.start + stop.length);
        if self.rows.len() <= stop.length {
            self.rows.resize(stop.length + 1, Row::default());
        }
        let (after, mut count) = (&mut after[..region.size()], 0);
        // Each row is written, and counted only if it is wanted: a branch here is unpredictable.
        for (number, &value) in region.numbers(slots).zip(&before[stop.start..]) {
            *after.get_mut(number).ok_or_else(malformed)? = value;
            self.rows[count] = (number.wrapping_sub(region.boundary) as u32, value);
            count += usize::from((number >= region.boundary) & (value < limit));
        }
        Ok(count)
    }

    /// Goes on from `region` to its parent, by the first `rows` that [`Self::enter`] listed.
    #[inline(always)]
    pub fn leave(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        region: &Region,
        rows: usize,
    ) -> Result<()> {
        let (stop, (parent, child)) = (self.last(), region.parent().ok_or_else(malformed)?);
        let start = stop.start + stop.length;
        tables.tree.hint_region(reader, parent);
        tables.outward::<L>(region, self.direction).relax(
            reader,
            &self.rows[..rows],
            &mut self.values[start..],
        )?;
        self.stops.push(Stop { region: parent, child, start, length: region.boundary });
        Ok(())
    }
}

/// Makes `length` values from `start` infinite, and more up to a whole vector. Room for another follows.
#[inline(always)]
pub(super) fn infinities<L: Word>(values: &mut Vec<L>, start: usize, length: usize) -> &mut [L] {
    let end = start + length.next_multiple_of(WIDTH);
    if values.len() < end + WIDTH {
        values.resize(end + WIDTH, L::INFINITY);
    }
    values[start..end].as_chunks_mut::<WIDTH>().0.fill([L::INFINITY; WIDTH]);
    &mut values[start..end + WIDTH]
}
