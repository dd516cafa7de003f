//! The distance from any vertex to the nearest of many targets, worked out on demand.
//!
//! It is a [`Field`](super::Field) whose climbs start in many leaves and merge on their way up.
//! Each target may carry a surcharge. A sum that outgrows the lanes counts as their largest value,
//! as does having no way, so every result is a lower bound and none prunes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use multiversion::multiversion;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::inside::Inside;
use super::kernel::{Row, WIDTH};
use super::region::{Region, malformed};
use super::spread::{Span, Spread};
use super::sweep::Tables;
use crate::error::Result;
use crate::graph::{Direction, Lane, Vertex};
use crate::store::Reader;

#[derive(Default)]
struct Lanes<L> {
    /// Ascending.
    targets: Vec<(Vertex, u64)>,
    /// For each region that holds a target: where its vertices' distances over paths inside one
    /// child start in `climbed`.
    holders: FxHashMap<u64, usize>,
    climbed: Vec<L>,
    known: Spread<L>,
    inside: Inside,
    rows: Vec<Row<L>>,
}

pub(crate) struct Basin {
    narrow: Lanes<u32>,
    wide: Lanes<u64>,
}

impl Basin {
    pub fn new() -> Self {
        Self { narrow: Lanes::default(), wide: Lanes::default() }
    }

    /// Takes new targets: vertices, each with what it costs to end there.
    pub fn drain_to(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        targets: &[(Vertex, u64)],
    ) -> Result<()> {
        match tables.matrices.wide {
            true => climb(&mut self.wide, reader, tables, targets),
            false => climb(&mut self.narrow, reader, tables, targets),
        }
    }

    #[inline]
    pub fn distance(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        vertex: Vertex,
    ) -> Result<u64> {
        match tables.matrices.wide {
            true => self.wide.distance(reader, tables, vertex),
            false => self.narrow.distance(reader, tables, vertex),
        }
    }
}

impl<L: Lane> Lanes<L> {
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
    fn hand_up(
        &mut self,
        parent: &Region,
        child: usize,
        count: usize,
        waiting: &mut BinaryHeap<Reverse<u64>>,
    ) -> Result<()> {
        let start = *self.holders.entry(parent.offset).or_insert_with(|| {
            waiting.push(Reverse(parent.offset));
            self.climbed.resize(self.climbed.len() + parent.size(), L::INFINITY);
            self.climbed.len() - parent.size()
        });
        let known = &mut self.climbed[start..start + parent.size()];
        for (number, &value) in
            parent.numbers(parent.slots_of(child)?).zip(&self.known.boundary[..count])
        {
            let least = known.get_mut(number).ok_or_else(malformed)?;
            *least = value.min(*least);
        }
        Ok(())
    }

    #[inline(always)]
    fn clear_boundary(&mut self, count: usize) {
        self.known.boundary.clear();
        self.known.boundary.resize(count + WIDTH, L::INFINITY);
    }

    /// Lowers a leaf's distances, which begin at `start`, by the ways to its own targets.
    fn search_inside(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        number: u32,
        start: usize,
    ) -> Result<()> {
        let first = self.targets.partition_point(|target| target.0.leaf < number);
        let count = self.targets[first..].partition_point(|target| target.0.leaf == number);
        if count == 0 {
            return Ok(());
        }
        let starts = self.targets[first..first + count].iter().map(|&(at, cost)| (at.index, cost));
        self.inside.search_from(reader, tables, (number, starts), Direction::Backward)?;
        // The boundary's are exact already.
        let own =
            (0..=u8::MAX).zip(&mut self.known.values[start..]).skip(self.known.boundary.len());
        own.for_each(|(vertex, value)| {
            *value = L::saturating(self.inside.distance(vertex)).min(*value)
        });
        Ok(())
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn climb<L: Lane>(
    basin: &mut Lanes<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
    targets: &[(Vertex, u64)],
) -> Result<()> {
    basin.known.forget();
    basin.holders.clear();
    basin.climbed.clear();
    let mut sorted = std::mem::take(&mut basin.targets);
    targets.clone_into(&mut sorted);
    sorted.sort_unstable();
    let mut waiting = BinaryHeap::new();
    for together in sorted.chunk_by(|a, b| a.0.leaf == b.0.leaf) {
        let entry = tables.tree.leaf(reader, together[0].0.leaf)?;
        basin.rows.clear();
        basin
            .rows
            .extend(together.iter().map(|&(at, cost)| (at.index.into(), L::saturating(cost))));
        basin.clear_boundary(entry.boundary.into());
        let rows = tables.rows::<L>(&entry, Direction::Backward);
        rows.relax(reader, &basin.rows, &mut basin.known.boundary)?;
        let parent = tables.tree.region(reader, entry.parent)?;
        basin.hand_up(
            &parent,
            entry.index_in_parent.into(),
            entry.boundary.into(),
            &mut waiting,
        )?;
    }
    basin.targets = sorted;
    // A region's record comes after those of all regions below it.
    while let Some(Reverse(offset)) = waiting.pop() {
        let region = tables.tree.region(reader, offset)?;
        let Some((parent, child)) = region.parent() else { continue };
        basin.clear_boundary(region.boundary);
        let known = &basin.climbed[basin.holders[&offset]..][..region.size()];
        let (boundary, separator) = known.split_at(region.boundary);
        basin.known.boundary[..region.boundary].copy_from_slice(boundary);
        basin.rows.clear();
        basin.rows.extend((0..).zip(separator.iter().copied()).filter(|row| row.1 < L::INFINITY));
        let inward = tables.outward::<L>(&region, Direction::Backward);
        inward.relax(reader, &basin.rows, &mut basin.known.boundary)?;
        basin.hand_up(
            &tables.tree.region(reader, parent)?,
            child,
            region.boundary,
            &mut waiting,
        )?;
    }
    Ok(())
}

/// Works out the distances of a leaf's vertices, and first of the regions above it that lack them.
#[multiversion(targets("x86_64+avx2"))]
fn spread_to_leaf<L: Lane>(
    basin: &mut Lanes<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
    number: u32,
) -> Result<Span> {
    basin.known.make_room();
    let entry = tables.tree.leaf(reader, number)?;
    let rows = tables.rows::<L>(&entry, Direction::Forward);
    rows.hint::<L>(reader, entry.vertices.into());
    let mut unknown = SmallVec::<[(Region, usize); 4]>::new();
    let (mut next, mut above) = (Some((entry.parent, usize::from(entry.index_in_parent))), None);
    while let Some((offset, child)) = next.take() {
        let region = tables.tree.region(reader, offset)?;
        if let Some(&start) = basin.known.regions.get(&offset) {
            above = Some((region, start, child));
        } else if unknown.len() <= usize::from(u8::MAX) {
            next = region.parent();
            unknown.push((region, child));
        }
    }
    while let Some((region, child)) = unknown.pop() {
        match &above {
            Some((parent, start, child)) => {
                basin.known.hand_down((parent, *start), *child, region.boundary)?
            }
            None if region.boundary == 0 => basin.known.boundary.clear(),
            None => return Err(malformed()),
        }
        let start = basin.known.values.len();
        basin.known.values.extend_from_slice(&basin.known.boundary);
        basin.known.values.resize(start + region.size(), L::INFINITY);
        let separator = &mut basin.known.values[start + region.boundary..];
        let outward = tables.outward::<L>(&region, Direction::Forward);
        outward.combine(reader, &basin.known.boundary, separator)?;
        if let Some(&held) = basin.holders.get(&region.offset) {
            let climbed = &basin.climbed[held + region.boundary..held + region.size()];
            tables.across::<L>(&region).combine(reader, climbed, separator)?;
        }
        basin.known.regions.insert(region.offset, start);
        above = Some((region, start, child));
    }
    let (parent, start, _) = above.ok_or_else(malformed)?;
    let span = basin.known.add_leaf(reader, (&parent, start), (number, &entry), rows)?;
    basin.search_inside(reader, tables, number, span.0).map(|()| span)
}
