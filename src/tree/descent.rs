//! The leaves that hold something, from the nearest to a source outwards.
//!
//! After the source's climb, regions are opened from the root down, always the one whose boundary
//! is nearest. Regions that hold nothing are never opened.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use multiversion::multiversion;

use super::inside::Inside;
use super::kernel::{Block, Row, WIDTH};
use super::region::{Child, malformed};
use super::sweep::{Climb, Tables};
use crate::error::Result;
use crate::graph::{Anchor, Direction, Lane, NO_WAY};
use crate::store::Reader;

/// Gives a number that is the same for two leaves if nothing lies from the first up to the second.
pub(crate) type Census<'a> = dyn Fn(&mut Reader, u32) -> Result<u64> + 'a;

/// A region or a leaf that waits to be opened.
#[derive(Clone)]
struct Closed {
    child: Child,
    leaves: Range<u32>,
    /// Where the distances to its boundary lie.
    boundary: Range<usize>,
}

struct Lanes<L> {
    climb: Climb<L>,
    home: u32,
    inside: Inside,
    closed: Vec<Closed>,
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    values: Vec<L>,
    region: Vec<L>,
    rows: Vec<Row<L>>,
    /// The leaf opened last, with its rows.
    leaf: Option<(Closed, Block)>,
}

pub(crate) struct Descent {
    narrow: Lanes<u32>,
    wide: Lanes<u64>,
    is_wide: bool,
    /// How many regions and leaves were opened, over all descents.
    pub opened: u64,
}

impl Descent {
    pub fn new() -> Self {
        Self { narrow: Lanes::new(), wide: Lanes::new(), is_wide: false, opened: 0 }
    }

    /// No approach of `source` may cost more than the metric's largest weight.
    pub fn start(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        source: &Anchor,
    ) -> Result<()> {
        self.is_wide = tables.matrices.wide;
        match self.is_wide {
            true => start(&mut self.wide, reader, tables, source),
            false => start(&mut self.narrow, reader, tables, source),
        }
    }

    /// Nothing in a leaf still to come is nearer than this. [`NO_WAY`] once none is left.
    #[inline]
    pub fn bound(&self) -> u64 {
        let queue = if self.is_wide { &self.wide.queue } else { &self.narrow.queue };
        queue.peek().map_or(NO_WAY, |next| next.0.0)
    }

    /// Opens what is nearest. If that is a leaf, returns its number.
    pub fn open(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        source: &Anchor,
        census: &Census<'_>,
    ) -> Result<Option<u32>> {
        self.opened += 1;
        match self.is_wide {
            true => open(&mut self.wide, reader, tables, source, census),
            false => open(&mut self.narrow, reader, tables, source, census),
        }
    }

    /// The distance to a vertex of the leaf that was opened last, or [`NO_WAY`].
    #[inline]
    pub fn distance(&self, reader: &mut Reader, vertex: u8) -> Result<u64> {
        match self.is_wide {
            true => self.wide.distance(reader, vertex),
            false => self.narrow.distance(reader, vertex),
        }
    }
}

impl<L: Lane> Lanes<L> {
    fn new() -> Self {
        Self {
            climb: Climb::new(Direction::Forward),
            home: 0,
            inside: Inside::default(),
            closed: Vec::new(),
            queue: BinaryHeap::new(),
            values: Vec::new(),
            region: Vec::new(),
            rows: Vec::new(),
            leaf: None,
        }
    }

    #[inline(always)]
    fn queue_up(&mut self, bound: u64, closed: Closed) {
        self.queue.push(Reverse((bound, self.closed.len())));
        self.closed.push(closed);
    }

    #[inline]
    fn distance(&self, reader: &mut Reader, vertex: u8) -> Result<u64> {
        let (leaf, rows) = self.leaf.as_ref().ok_or_else(malformed)?;
        if vertex >= leaf.child.vertices {
            return Err(malformed());
        }
        let (row, mut least) =
            (Block { offset: rows.row_offset::<L>(vertex.into()), ..*rows }, [L::INFINITY]);
        row.combine(reader, &self.values[leaf.boundary.clone()], &mut least)?;
        let is_home = leaf.leaves.start == self.home;
        Ok(least[0].widen().min(if is_home { self.inside.distance(vertex) } else { NO_WAY }))
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn start<L: Lane>(
    lanes: &mut Lanes<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
    source: &Anchor,
) -> Result<()> {
    lanes.closed.clear();
    lanes.queue.clear();
    lanes.values.clear();
    (lanes.home, lanes.leaf) = (source.leaf, None);
    lanes.climb.start(reader, tables, source)?;
    loop {
        let region = tables.tree.region(reader, lanes.climb.last().region)?;
        let rows = lanes.climb.enter(&region, L::INFINITY)?;
        if region.parent().is_none() {
            break;
        }
        lanes.climb.leave(reader, tables, &region, rows)?;
    }
    let leaves = 0..tables.graph.record.leaves;
    lanes.queue_up(0, Closed { child: tables.tree.root(), leaves, boundary: 0..0 });
    Ok(())
}

#[multiversion(targets("x86_64+avx2"))]
fn open<L: Lane>(
    lanes: &mut Lanes<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
    source: &Anchor,
    census: &Census<'_>,
) -> Result<Option<u32>> {
    let Some(Reverse((_, index))) = lanes.queue.pop() else { return Ok(None) };
    let closed = lanes.closed[index].clone();
    if closed.child.height == 0 {
        let number = closed.leaves.start;
        let entry = tables.tree.leaf(reader, number)?;
        if usize::from(entry.boundary) != closed.boundary.len() {
            return Err(malformed());
        }
        if number == lanes.home {
            lanes.inside.search(reader, tables, source, Direction::Forward)?;
        }
        lanes.leaf = Some((closed, tables.rows::<L>(&entry, Direction::Backward)));
        return Ok(Some(number));
    }

    let region = tables.tree.region(reader, closed.child.offset)?;
    if region.boundary != closed.boundary.len() || region.height() != closed.child.height {
        return Err(malformed());
    }
    lanes.region.clear();
    lanes.region.extend_from_slice(&lanes.values[closed.boundary]);
    lanes.region.resize(region.size() + WIDTH, L::INFINITY);
    let (boundary, separator) = lanes.region.split_at_mut(region.boundary);
    let inward = tables.outward::<L>(&region, Direction::Backward);
    inward.combine(reader, boundary, &mut separator[..region.separator])?;
    if let Some(stop) = lanes.climb.stops.iter().find(|stop| stop.region == region.offset) {
        let numbers = region.numbers(region.slots_of(stop.child)?);
        lanes.rows.clear();
        for (number, &value) in numbers.zip(&lanes.climb.values[stop.start..]) {
            if number >= region.boundary && value < L::INFINITY {
                lanes.rows.push(((number - region.boundary) as u32, value));
            }
        }
        tables.across::<L>(&region).relax(reader, &lanes.rows, separator)?;
    }

    let mut before = census(reader, closed.leaves.start)?;
    for (index, (child, leaves)) in region.children_of(closed.leaves)?.into_iter().enumerate() {
        let after = census(reader, leaves.end)?;
        if std::mem::replace(&mut before, after) == after {
            continue;
        }
        let (start, mut least) = (lanes.values.len(), L::INFINITY);
        for number in region.numbers(region.slots_of(index)?) {
            let value = *lanes.region[..region.size()].get(number).ok_or_else(malformed)?;
            least = least.min(value);
            lanes.values.push(value);
        }
        let bound = if leaves.contains(&lanes.home) { 0 } else { least.widen() };
        if bound != NO_WAY {
            lanes.queue_up(bound, Closed { child, leaves, boundary: start..lanes.values.len() });
        }
    }
    Ok(None)
}
