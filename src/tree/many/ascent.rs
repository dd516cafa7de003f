//! The climbs of many ends, made together from the leaves to the root.

use std::ops::Range;

use super::panel::{Panel, Pick, Rows, most_picks};
use crate::error::Result;
use crate::graph::{Direction, Word};
use crate::store::Reader;
use crate::tree::kernel::WIDTH;
use crate::tree::leaf_search::LeafSearch;
use crate::tree::region::{Child, Region, malformed};
use crate::tree::tables::{Outward, Tables};

/// One access arc of one end.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub leaf: u32,
    /// The end's number among those of its side.
    pub owner: u32,
    pub vertex: u8,
    pub cost: u64,
}

/// The ends that arrive in a region from one child, with their distances to its boundary.
pub(super) struct Group {
    child: usize,
    /// Its stretch of the side's `owners` and `starts`.
    pub ends: Range<usize>,
    /// The size of the child's boundary.
    pub columns: usize,
    picks: Range<usize>,
}

/// The sources, or the targets, that have arrived in a region.
#[derive(Default)]
pub(super) struct Side<L> {
    pub groups: Vec<Group>,
    pub owners: Vec<u32>,
    /// Where each end's distances start in `values`.
    pub starts: Vec<usize>,
    pub values: Vec<L>,
    picks: Vec<Pick>,
}

impl<L: Word> Side<L> {
    fn clear(&mut self) {
        self.groups.clear();
        self.owners.clear();
        self.starts.clear();
        self.values.clear();
        self.picks.clear();
    }

    /// Adds an end whose distances are infinite, and returns them.
    #[inline]
    fn push(&mut self, owner: u32, columns: usize) -> &mut [L] {
        let start = self.values.len();
        self.owners.push(owner);
        self.starts.push(start);
        self.values.resize(start + columns.next_multiple_of(WIDTH), L::INFINITY);
        &mut self.values[start..]
    }

    /// Makes a group of the ends added since the last one.
    fn close_group(&mut self, child: usize, columns: usize) {
        let ends = self.groups.last().map_or(0, |group| group.ends.end)..self.owners.len();
        if !ends.is_empty() {
            self.groups.push(Group { child, ends, columns, picks: 0..0 });
        }
    }

    /// Lists the vertices of `region`'s separator that each group has reached.
    fn pick(&mut self, region: &Region) -> Result<()> {
        for group in &mut self.groups {
            let (numbers, first) =
                (region.numbers(region.slots_of(group.child)?), self.picks.len());
            if numbers.len() != group.columns || numbers.clone().any(|at| at >= region.size()) {
                return Err(malformed());
            }
            self.picks.extend(numbers.enumerate().filter_map(|(column, number)| {
                let separator = number.checked_sub(region.boundary)? as u16;
                Some(Pick { column: column as u16, separator })
            }));
            group.picks = first..self.picks.len();
        }
        Ok(())
    }

    #[inline]
    pub fn picks(&self, group: &Group) -> &[Pick] {
        &self.picks[group.picks.clone()]
    }
}

/// What joins the sources to the targets.
pub(super) trait Meet<L> {
    /// Looks for ways whose highest vertex is in the separator of `region`.
    fn meet(&mut self, reader: &mut Reader, region: &Region, sides: &[Side<L>; 2]) -> Result<()>;

    /// Whether an end may still gain from the regions above.
    fn goes_on(&self, _owner: u32) -> bool {
        true
    }
}

/// A region with its leaves, and which child of its parent it is.
struct Subtree {
    top: Child,
    leaves: Range<u32>,
    index: usize,
}

/// The buffers of a pass.
#[derive(Default)]
pub(super) struct Ascent<L> {
    /// A stack, so that each depth of the tree gets the same ones again.
    spare: Vec<[Side<L>; 2]>,
    panel: Panel<L>,
    inside: LeafSearch,
    starts: Vec<usize>,
    /// The vertices on both a child's boundary and its parent's, by their indexes on each.
    shared: Vec<(usize, usize)>,
}

impl<L: Word> Ascent<L> {
    /// Climbs from the entries of the sources and of the targets. Each are in order of leaf, with
    /// those of one end together.
    pub fn run(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        entries: [&[Entry]; 2],
        meet: &mut impl Meet<L>,
    ) -> Result<()> {
        let leaves = 0..tables.graph.record.leaves;
        if entries.iter().any(|side| side.last().is_some_and(|last| last.leaf >= leaves.end)) {
            return Err(malformed());
        }
        let root = Subtree { top: tables.tree.root(), leaves, index: 0 };
        self.region(reader, tables, root, entries, meet, &mut Default::default())
    }

    /// Climbs through the region `top` and all below it, and lets its ends meet. Those that go on
    /// are added to `above`.
    fn region(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        Subtree { top, leaves, index }: Subtree,
        mut entries: [&[Entry]; 2],
        meet: &mut impl Meet<L>,
        above: &mut [Side<L>; 2],
    ) -> Result<()> {
        let region = tables.tree.region(reader, top.offset)?;
        if region.height() != top.height {
            return Err(malformed());
        }
        let mut sides = self.spare.pop().unwrap_or_default();
        sides.iter_mut().for_each(Side::clear);
        for (index, (child, leaves)) in region.children_of(leaves)?.into_iter().enumerate() {
            let inside = entries.each_mut().map(|rest| {
                let inside;
                (inside, *rest) = rest.split_at(rest.partition_point(|at| at.leaf < leaves.end));
                inside
            });
            if inside.iter().all(|entries| entries.is_empty()) {
                continue;
            }
            if child.height == 0 {
                leave_leaf(
                    reader,
                    tables,
                    &mut self.inside,
                    child.first_leaf,
                    inside,
                    &mut sides,
                    index,
                )?;
            } else {
                let subtree = Subtree { top: child, leaves, index };
                self.region(reader, tables, subtree, inside, meet, &mut sides)?;
            }
        }
        sides.iter_mut().try_for_each(|side| side.pick(&region))?;
        if sides.iter().all(|side| !side.owners.is_empty()) {
            meet.meet(reader, &region, &sides)?;
        }
        if region.boundary > 0 {
            for ((side, above), direction) in sides.iter().zip(above).zip(Direction::BOTH) {
                self.leave(
                    reader,
                    &region,
                    tables.outward::<L>(&region, direction),
                    side,
                    meet,
                    above,
                )?;
                above.close_group(index, region.boundary);
            }
        }
        self.spare.push(sides);
        Ok(())
    }

    /// Adds a side's distances to the boundary of `region` to `above`, given its `outward` matrix.
    fn leave(
        &mut self,
        reader: &mut Reader,
        region: &Region,
        outward: Outward,
        side: &Side<L>,
        meet: &impl Meet<L>,
        above: &mut Side<L>,
    ) -> Result<()> {
        // The product's last vector may end beyond the boundary.
        let room = outward.first + outward.block.columns.next_multiple_of(WIDTH);
        let stride = region.boundary.max(room).next_multiple_of(WIDTH);
        for group in &side.groups {
            let numbers = region.numbers(region.slots_of(group.child)?).enumerate();
            self.shared.clear();
            self.shared.extend(numbers.filter(|&(_, number)| number < region.boundary));
            self.starts.clear();
            let first = above.values.len();
            for end in group.ends.clone().filter(|&end| meet.goes_on(side.owners[end])) {
                let below = &side.values[side.starts[end]..];
                let values = above.push(side.owners[end], stride);
                self.shared.iter().for_each(|&(column, number)| values[number] = below[column]);
                self.starts.push(side.starts[end]);
            }
            if self.starts.is_empty() {
                continue;
            }
            for picks in side.picks(group).chunks(most_picks(region.boundary)) {
                self.panel.load(reader, outward.block, picks)?;
                let rows = Rows { values: &side.values, starts: &self.starts, picks };
                self.panel.multiply(rows, &mut above.values[first + outward.first..], stride);
            }
        }
        Ok(())
    }
}

/// Adds the distances between a leaf's ends and its boundary to `above`.
fn leave_leaf<L: Word>(
    reader: &mut Reader,
    tables: Tables<'_>,
    inside: &mut LeafSearch,
    number: u32,
    entries: [&[Entry]; 2],
    above: &mut [Side<L>; 2],
    child: usize,
) -> Result<()> {
    let leaf = tables.tree.leaf(reader, number)?;
    let columns = usize::from(leaf.boundary);
    for ((entries, above), direction) in entries.into_iter().zip(above).zip(Direction::BOTH) {
        for end in entries.chunk_by(|a, b| a.owner == b.owner) {
            let starts = end.iter().map(|entry| (entry.vertex, entry.cost));
            let least = above.push(end[0].owner, columns);
            tables.reach_boundary(reader, inside, &leaf, starts, direction, least)?;
        }
        above.close_group(child, columns);
    }
    Ok(())
}
