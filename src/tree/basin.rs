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

use super::kernel::{Row, WIDTH};
use super::region::{Region, malformed};
use super::sweep::Tables;
use crate::error::Result;
use crate::graph::{Direction, Lane, Vertex};
use crate::store::Reader;

/// The most distances that are remembered. Beyond that they are worked out again.
const CAPACITY: usize = 1 << 22;

struct Lanes<L> {
    /// Ascending.
    targets: Vec<(Vertex, u64)>,
    /// For each region that holds a target: where its vertices' distances over paths inside one
    /// child start in `climbed`.
    holders: FxHashMap<u64, usize>,
    climbed: Vec<L>,
    /// Where the distances of each region's and each leaf's vertices start in `values`.
    regions: FxHashMap<u64, usize>,
    leaves: FxHashMap<u32, (usize, u8)>,
    last: Option<(u32, (usize, u8))>,
    values: Vec<L>,
    boundary: Vec<L>,
    rows: Vec<Row<L>>,
}

pub(crate) struct Basin {
    narrow: Lanes<u32>,
    wide: Lanes<u64>,
}

impl Basin {
    pub fn new() -> Self {
        Self { narrow: Lanes::new(), wide: Lanes::new() }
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
    fn new() -> Self {
        let (holders, regions, leaves) = Default::default();
        let [climbed, values, boundary] = Default::default();
        let (targets, rows) = Default::default();
        Self { targets, holders, climbed, regions, leaves, last: None, values, boundary, rows }
    }

    fn forget(&mut self) {
        self.regions.clear();
        self.leaves.clear();
        self.values.clear();
        self.last = None;
    }

    #[inline]
    fn distance(&mut self, reader: &mut Reader, tables: Tables<'_>, vertex: Vertex) -> Result<u64> {
        let (start, count) = match self.last {
            Some((leaf, known)) if leaf == vertex.leaf => known,
            _ => {
                let known = match self.leaves.get(&vertex.leaf) {
                    Some(&known) => known,
                    None => spread_to_leaf(self, reader, tables, vertex.leaf)?,
                };
                self.last.insert((vertex.leaf, known)).1
            }
        };
        let known = self.values[start..start + usize::from(count)].get(usize::from(vertex.index));
        Ok((*known.ok_or_else(malformed)?).into())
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
        for (number, &value) in parent.numbers(parent.slots_of(child)?).zip(&self.boundary[..count])
        {
            let least = known.get_mut(number).ok_or_else(malformed)?;
            *least = value.min(*least);
        }
        Ok(())
    }

    /// Makes `boundary` the distances of one child of a region whose own begin at `start`.
    #[inline(always)]
    fn hand_down(&mut self, above: &(Region, usize, usize), count: usize) -> Result<()> {
        let (parent, start, child) = above;
        let known = &self.values[*start..start + parent.size()];
        self.boundary.clear();
        for number in parent.numbers(parent.slots_of(*child)?) {
            self.boundary.push(*known.get(number).ok_or_else(malformed)?);
        }
        if self.boundary.len() == count { Ok(()) } else { Err(malformed()) }
    }

    #[inline(always)]
    fn clear_boundary(&mut self, count: usize) {
        self.boundary.clear();
        self.boundary.resize(count + WIDTH, L::INFINITY);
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
        let known = &mut self.values[start..];
        let mut distances = [L::INFINITY; 256];
        distances[..known.len()].copy_from_slice(known);
        for &(vertex, cost) in &self.targets[first..first + count] {
            let least = &mut distances[usize::from(vertex.index)];
            *least = L::saturating(cost).min(*least);
        }
        let leaf = tables.graph.leaf(reader, number)?;
        let weights = tables.metric.weights(reader, &leaf)?;
        let mut arcs: SmallVec<[(u8, u8, L); 256]> = (0..=u8::MAX)
            .zip(leaf.tails().iter().zip(leaf.heads()))
            .map(|(arc, (&tail, &head))| (tail, head, L::saturating(weights.get(arc))))
            .collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &(tail, head, weight) in &arcs {
                let (through, old) =
                    (distances[usize::from(head)].plus(weight), distances[usize::from(tail)]);
                changed |= through < old;
                distances[usize::from(tail)] = through.min(old);
            }
            arcs.reverse();
        }
        known.copy_from_slice(&distances[..known.len()]);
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
    basin.forget();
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
        rows.relax(reader, &basin.rows, &mut basin.boundary)?;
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
        basin.boundary[..region.boundary].copy_from_slice(boundary);
        basin.rows.clear();
        basin.rows.extend((0..).zip(separator.iter().copied()).filter(|row| row.1 < L::INFINITY));
        let inward = tables.outward::<L>(&region, Direction::Backward);
        inward.relax(reader, &basin.rows, &mut basin.boundary)?;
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
) -> Result<(usize, u8)> {
    if basin.values.len() > CAPACITY {
        basin.forget();
    }
    let entry = tables.tree.leaf(reader, number)?;
    let mut unknown = SmallVec::<[(Region, usize); 4]>::new();
    let (mut next, mut above) = (Some((entry.parent, usize::from(entry.index_in_parent))), None);
    while let Some((offset, child)) = next.take() {
        let region = tables.tree.region(reader, offset)?;
        if let Some(&start) = basin.regions.get(&offset) {
            above = Some((region, start, child));
        } else if unknown.len() <= usize::from(u8::MAX) {
            next = region.parent();
            unknown.push((region, child));
        }
    }
    while let Some((region, child)) = unknown.pop() {
        match &above {
            Some(above) => basin.hand_down(above, region.boundary)?,
            None if region.boundary == 0 => basin.boundary.clear(),
            None => return Err(malformed()),
        }
        let start = basin.values.len();
        basin.values.extend_from_slice(&basin.boundary);
        basin.values.resize(start + region.size(), L::INFINITY);
        let separator = &mut basin.values[start + region.boundary..];
        let outward = tables.outward::<L>(&region, Direction::Forward);
        outward.combine(reader, &basin.boundary, separator)?;
        if let Some(&held) = basin.holders.get(&region.offset) {
            let climbed = &basin.climbed[held + region.boundary..held + region.size()];
            tables.across::<L>(&region).combine(reader, climbed, separator)?;
        }
        basin.regions.insert(region.offset, start);
        above = Some((region, start, child));
    }
    basin.hand_down(&above.ok_or_else(malformed)?, entry.boundary.into())?;
    let (start, rows) = (basin.values.len(), tables.rows::<L>(&entry, Direction::Forward));
    basin.values.resize(start + usize::from(entry.vertices), L::INFINITY);
    rows.combine(reader, &basin.boundary, &mut basin.values[start..])?;
    basin.search_inside(reader, tables, number, start)?;
    // The same values, unless the rows are those of a lower metric than the matrices.
    basin.values[start..]
        .iter_mut()
        .zip(&basin.boundary)
        .for_each(|(value, &exact)| *value = exact);
    basin.leaves.insert(number, (start, entry.vertices));
    Ok((start, entry.vertices))
}
