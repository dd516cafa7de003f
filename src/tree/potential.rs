//! The distance from any vertex to the nearest of many targets, worked out on demand.
//!
//! It is a [`LazyDistances`](super::LazyDistances) whose climbs start in many leaves and merge on their way up.
//! Each target may carry a surcharge. A sum that outgrows the words, and having no way, both give
//! the words' infinity as a finite number. So every result is a lower bound, and none is `NO_WAY`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use multiversion::multiversion;
use rustc_hash::FxHashMap;

use super::climb::infinities;
use super::derived::Derived;
use super::kernel::Row;
use super::leaf_search::LeafSearch;
use super::memo::{DistanceMemo, Span};
use super::region::{Region, malformed};
use super::tables::Tables;
use crate::error::Result;
use crate::graph::{Direction, Vertex, Word};
use crate::store::Reader;

#[derive(Default)]
struct State<L> {
    /// Ascending.
    targets: Vec<(Vertex, u64)>,
    /// For each region that holds a target: where its vertices' distances over paths inside one
    /// child start in `climbed`.
    holders: FxHashMap<u64, usize>,
    climbed: Vec<L>,
    known: DistanceMemo<L>,
    inside: LeafSearch,
    rows: Vec<Row<L>>,
    /// The distances from the boundary of the leaf or region that the climb is leaving.
    boundary: Vec<L>,
    /// The holders that the climb has yet to leave.
    waiting: BinaryHeap<Reverse<u64>>,
}

#[derive(Default)]
pub(crate) struct MultiTargetPotential {
    narrow: State<u32>,
    wide: State<u64>,
}

impl MultiTargetPotential {
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes new targets: vertices, each with what it costs to end there.
    pub fn set_targets(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        targets: &[(Vertex, u64)],
    ) -> Result<()> {
        in_words!(self, tables.matrices.wide, |words| climb(words, reader, tables, targets))
    }

    #[inline]
    pub fn distance(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        vertex: Vertex,
    ) -> Result<u64> {
        in_words!(self, tables.matrices.wide, |words| words.distance(reader, tables, vertex))
    }
}

impl<L: Word> State<L> {
    #[inline]
    fn distance(&mut self, reader: &mut Reader, tables: Tables<'_>, vertex: Vertex) -> Result<u64> {
        let span = match self.known.leaf(vertex.leaf) {
            Some(span) => span,
            None => spread_to_leaf(self, reader, tables, vertex.leaf)?,
        };
        Ok(self.known.get(span, vertex.index).ok_or_else(malformed)?.into())
    }

    /// Passes the first `count` of `boundary` from a child to its parent.
    #[inline(always)]
    fn hand_up(&mut self, parent: &Region, child: usize, count: usize) -> Result<()> {
        let start = *self.holders.entry(parent.offset).or_insert_with(|| {
            self.waiting.push(Reverse(parent.offset));
            self.climbed.resize(self.climbed.len() + parent.size(), L::INFINITY);
            self.climbed.len() - parent.size()
        });
        let known = &mut self.climbed[start..start + parent.size()];
        for (number, &value) in parent.numbers(parent.slots_of(child)?).zip(&self.boundary[..count])
        {
            let least = known.get_mut(number).ok_or_else(malformed)?;
            *least = value.min(*least);
        }
        Ok(())
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn climb<L: Word>(
    potential: &mut State<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
    targets: &[(Vertex, u64)],
) -> Result<()> {
    potential.known.forget();
    potential.holders.clear();
    potential.climbed.clear();
    potential.waiting.clear();
    let mut sorted = std::mem::take(&mut potential.targets);
    targets.clone_into(&mut sorted);
    sorted.sort_unstable();
    for together in sorted.chunk_by(|a, b| a.0.leaf == b.0.leaf) {
        let entry = tables.tree.leaf(reader, together[0].0.leaf)?;
        let starts = together.iter().map(|&(at, cost)| (at.index, cost));
        let (inside, least) =
            (&mut potential.inside, infinities(&mut potential.boundary, 0, entry.boundary.into()));
        tables.reach_boundary(reader, inside, &entry, starts, Direction::Backward, least)?;
        let parent = tables.tree.region(reader, entry.parent)?;
        potential.hand_up(&parent, entry.index_in_parent.into(), entry.boundary.into())?;
    }
    potential.targets = sorted;
    // A region's record comes after those of all regions below it, so children are left first.
    while let Some(Reverse(offset)) = potential.waiting.pop() {
        let region = tables.tree.region(reader, offset)?;
        let Some((parent, child)) = region.parent() else { continue };
        let known = &potential.climbed[potential.holders[&offset]..][..region.size()];
        let (boundary, separator) = known.split_at(region.boundary);
        let least = infinities(&mut potential.boundary, 0, region.boundary);
        least[..region.boundary].copy_from_slice(boundary);
        potential.rows.clear();
        potential
            .rows
            .extend((0..).zip(separator.iter().copied()).filter(|row| row.1 < L::INFINITY));
        tables.outward::<L>(&region, Direction::Backward).relax(reader, &potential.rows, least)?;
        potential.hand_up(&tables.tree.region(reader, parent)?, child, region.boundary)?;
    }
    Ok(())
}

/// Works out the distances of a leaf's vertices.
#[multiversion(targets("x86_64+avx2"))]
fn spread_to_leaf<L: Word>(
    potential: &mut State<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
    number: u32,
) -> Result<Span> {
    let State { targets, holders, climbed, known, inside, .. } = potential;
    let entry = tables.tree.leaf(reader, number)?;
    reader.hint_derived(
        Derived::Rows(Direction::Forward).key(tables.matrices, number),
        0..entry.block() as usize * L::BYTES,
    );
    let parent = known.descend_to(
        reader,
        tables.tree,
        entry.parent,
        #[inline(always)]
        |reader, region, boundary, separator| {
            let separator = &mut separator[..region.separator];
            tables.outward::<L>(region, Direction::Forward).combine(reader, boundary, separator)?;
            // To a target inside the region, the way need not touch its boundary.
            let Some(&held) = holders.get(&region.offset) else { return Ok(()) };
            let climbed = &climbed[held + region.boundary..held + region.size()];
            tables.across::<L>(region).combine(reader, climbed, separator)
        },
    )?;
    let span @ (start, _) = known.add_leaf(reader, tables, &parent, &entry, Direction::Backward)?;
    let own = &targets[targets.partition_point(|target| target.0.leaf < number)..];
    let own = &own[..own.partition_point(|target| target.0.leaf == number)];
    if !own.is_empty() {
        let starts = own.iter().map(|&(at, cost)| (at.index, cost));
        inside.search_from(reader, tables, number, starts, Direction::Backward)?;
        // The boundary's distances are exact already.
        let inner = (0..=u8::MAX).zip(&mut known.values[start..]).skip(entry.boundary.into());
        inner.for_each(|(vertex, value)| {
            *value = L::saturating(inside.distance(vertex)).min(*value)
        });
    }
    Ok(span)
}
