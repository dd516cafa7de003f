//! The leaves that hold something, from the nearest to a source outwards.
//!
//! The source climbs to a *top* region. Regions are opened from there down, always the one whose
//! boundary is nearest, and those that hold nothing never. That gives every distance below the
//! *horizon*, the least distance to the top's boundary. To go further, it begins again higher up.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use multiversion::multiversion;

use super::climb::{Climb, infinities};
use super::kernel::{Row, WIDTH, combine_in_page};
use super::leaf_search::LeafSearch;
use super::region::{Child, Region, malformed};
use super::tables::Tables;
use crate::error::Result;
use crate::graph::{Direction, Endpoint, NO_WAY, Word};
use crate::store::{Reader, View};

/// A prefix sum over the leaves: it is equal at both ends of a range of leaves that hold nothing.
pub(crate) type PrefixCount<'a> = dyn Fn(&mut Reader, u32) -> Result<u64> + 'a;

/// A region or a leaf that waits to be opened.
#[derive(Clone)]
struct Closed {
    child: Child,
    leaves: Range<u32>,
    /// Where the distances to its boundary lie.
    boundary: Range<usize>,
}

#[derive(Default)]
struct State<L> {
    climb: Climb<L>,
    /// The source's leaf.
    home: u32,
    horizon: u64,
    /// The bound of what was opened last. The next descent expects to go about as far.
    reached: Option<u64>,
    inside: LeafSearch,
    closed: Vec<Closed>,
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    values: Vec<L>,
    region: Vec<L>,
    rows: Vec<Row<L>>,
    /// The leaf opened last, with its rows. Without rows, `region` has its vertices' distances.
    leaf: Option<(Closed, Option<View>)>,
}

/// What a step of the descent came to.
pub(crate) enum Opened {
    Region,
    Leaf(u32),
    /// The descent restarts higher up, and repeats all leaves. Distances below this were exact.
    Anew(u64),
}

#[derive(Default)]
pub(crate) struct Descent {
    narrow: State<u32>,
    wide: State<u64>,
    is_wide: bool,
    /// How many regions and leaves were opened, over all descents.
    pub opened: u64,
}

impl Descent {
    pub fn new() -> Self {
        Self::default()
    }

    /// No access arc of `source` may cost more than the metric's largest weight.
    pub fn start(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        source: &Endpoint,
    ) -> Result<()> {
        self.is_wide = tables.matrices.wide;
        in_words!(self, self.is_wide, |words| start(words, reader, tables, source))
    }

    /// Nothing still to come is nearer than this. [`NO_WAY`] once nothing is left.
    #[inline]
    pub fn bound(&self) -> u64 {
        in_words!(self, self.is_wide, |words| {
            let exact =
                if words.horizon == NO_WAY { NO_WAY } else { words.horizon.saturating_sub(1) };
            words.queue.peek().map_or(exact, |next| next.0.0)
        })
    }

    /// Opens what is nearest.
    pub fn open(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        source: &Endpoint,
        prefix_count: &PrefixCount<'_>,
    ) -> Result<Opened> {
        self.opened += 1;
        in_words!(self, self.is_wide, |words| open(words, reader, tables, source, prefix_count))
    }

    /// The distance to a vertex of the leaf that was opened last, or [`NO_WAY`].
    #[inline]
    pub fn distance(&self, vertex: u8) -> Result<u64> {
        in_words!(self, self.is_wide, |words| words.distance(vertex))
    }
}

impl<L: Word> State<L> {
    #[inline(always)]
    fn queue_up(&mut self, bound: u64, closed: Closed) {
        self.queue.push(Reverse((bound, self.closed.len())));
        self.closed.push(closed);
    }

    #[inline]
    fn distance(&self, vertex: u8) -> Result<u64> {
        let (leaf, rows) = self.leaf.as_ref().ok_or_else(malformed)?;
        if vertex >= leaf.child.vertices {
            return Err(malformed());
        }
        let (boundary, mut least) = (&self.values[leaf.boundary.clone()], [L::INFINITY]);
        match rows {
            Some(rows) => {
                let row = &rows.padded()[usize::from(vertex) * size_of_val(boundary)..];
                combine_in_page(row, boundary, &mut least);
            }
            None => least[0] = self.region[usize::from(vertex)],
        }
        let is_home = leaf.leaves.start == self.home;
        Ok(least[0].widen().min(if is_home { self.inside.distance(vertex) } else { NO_WAY }))
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn start<L: Word>(
    words: &mut State<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
    source: &Endpoint,
) -> Result<()> {
    words.home = source.leaf;
    words.climb.start(reader, tables, source, Direction::Forward)?;
    let wanted = words.reached.map_or(NO_WAY, |reached| reached.saturating_mul(2));
    climb_beyond(words, reader, tables, wanted)
}

/// Climbs on until the horizon is beyond `wanted`, and lets the descent begin there.
#[inline(always)]
fn climb_beyond<L: Word>(
    words: &mut State<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
    wanted: u64,
) -> Result<()> {
    words.closed.clear();
    words.queue.clear();
    words.values.clear();
    (words.leaf, words.horizon) = (None, 0);
    let top = loop {
        let region = tables.tree.region(reader, words.climb.last().region)?;
        if region.parent().is_none() {
            words.horizon = NO_WAY;
            break region;
        }
        let rows = words.climb.enter(&region, L::INFINITY)?;
        words.climb.leave(reader, tables, &region, rows)?;
        words.horizon = words.climb.nearest().widen();
        if words.horizon > wanted {
            break region;
        }
    };
    // No way below the horizon passes the top's boundary.
    words.values.resize(top.boundary, L::INFINITY);
    let child = Child { offset: top.offset, height: top.height(), ..Child::default() };
    let leaves = leaves_of(reader, tables, &top)?;
    words.queue_up(0, Closed { child, leaves, boundary: 0..words.values.len() });
    Ok(())
}

/// A region's leaves end at the first leaf of its next sibling, or of an ancestor's next sibling.
fn leaves_of(reader: &mut Reader, tables: Tables<'_>, region: &Region) -> Result<Range<u32>> {
    let (first, mut above) = (region.child(0)?.first_leaf, region.parent());
    while let Some((offset, index)) = above {
        let parent = tables.tree.region(reader, offset)?;
        if index + 1 < parent.children {
            return Ok(first..parent.child(index + 1)?.first_leaf);
        }
        above = parent.parent();
    }
    Ok(first..tables.graph.record.leaves)
}

#[multiversion(targets("x86_64+avx2"))]
fn open<L: Word>(
    words: &mut State<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
    source: &Endpoint,
    prefix_count: &PrefixCount<'_>,
) -> Result<Opened> {
    let Some(Reverse((bound, index))) = words.queue.pop() else {
        let horizon = words.horizon;
        climb_beyond(words, reader, tables, horizon.saturating_mul(2))?;
        return Ok(Opened::Anew(horizon));
    };
    words.reached = Some(bound);
    let closed = words.closed[index].clone();
    if closed.child.height == 0 {
        let number = closed.leaves.start;
        let entry = tables.tree.leaf(reader, number)?;
        if (usize::from(entry.boundary), entry.vertices)
            != (closed.boundary.len(), closed.child.vertices)
        {
            return Err(malformed());
        }
        let rows = if tables.searches_leaves() {
            let least = &mut infinities(&mut words.region, 0, entry.vertices.into())
                [..entry.vertices.into()];
            let (inside, boundary) = (&mut words.inside, &words.values[closed.boundary.clone()]);
            tables.spread_from_boundary(
                reader,
                inside,
                &entry,
                boundary,
                Direction::Forward,
                least,
            )?;
            None
        } else {
            Some(tables.rows::<L>(reader, &entry, Direction::Backward)?)
        };
        if number == words.home {
            words.inside.search(reader, tables, source, Direction::Forward)?;
        }
        words.leaf = Some((closed, rows));
        return Ok(Opened::Leaf(number));
    }

    let region = tables.tree.region(reader, closed.child.offset)?;
    if region.boundary != closed.boundary.len() || region.height() != closed.child.height {
        return Err(malformed());
    }

    // The separator is reached through the boundary or, if the source is inside, by the climb.
    words.region.clear();
    words.region.extend_from_slice(&words.values[closed.boundary]);
    words.region.resize(region.size() + WIDTH, L::INFINITY);
    let (boundary, separator) = words.region.split_at_mut(region.boundary);
    let horizon = L::saturating(words.horizon);
    if boundary.iter().any(|&value| value < horizon) {
        let inward = tables.outward::<L>(&region, Direction::Backward);
        inward.block.hint::<L>(reader, region.separator);
        inward.combine(reader, boundary, &mut separator[..region.separator])?;
    }
    if words.climb.rows_in(&region, horizon, &mut words.rows)? {
        tables.across::<L>(&region).relax(reader, &words.rows, separator)?;
    }

    // Each child that holds something is queued by the least distance to its boundary. The children
    // are taken last first, since a child's leaves end where the next one's begin.
    let (mut after, mut end) = (None, closed.leaves.end);
    for index in (0..region.children).rev() {
        let (child, leaves) = region.child_before(index, end)?;
        end = leaves.start;
        let before = prefix_count(reader, leaves.start)?;
        let after = match after.replace(before) {
            Some(after) => after,
            None => prefix_count(reader, leaves.end)?,
        };
        if before == after {
            continue;
        }
        let (start, mut least) = (words.values.len(), L::INFINITY);
        for number in region.numbers(region.slots_of(index)?) {
            let value = *words.region[..region.size()].get(number).ok_or_else(malformed)?;
            least = least.min(value);
            words.values.push(value);
        }
        let bound = if leaves.contains(&words.home) { 0 } else { least.widen() };
        if bound < words.horizon {
            match child.height {
                0 => tables.tree.hint_leaf(reader, leaves.start),
                _ => tables.tree.hint_region(reader, child.offset),
            }
            words.queue_up(bound, Closed { child, leaves, boundary: start..words.values.len() });
        }
    }
    if end == closed.leaves.start { Ok(Opened::Region) } else { Err(malformed()) }
}
