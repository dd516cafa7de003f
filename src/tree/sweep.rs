//! The cost query: two climbs from the leaves, which meet in the separators above both.

use multiversion::multiversion;

use super::inside::Inside;
use super::kernel::{Block, Row, WIDTH};
use super::layout::{LeafEntry, Matrices, Table, Tree};
use super::parts::Subtree;
use super::region::{Region, malformed};
use super::unpack::Unpacker;
use crate::error::Result;
use crate::graph::{Anchor, Direction, Graph, Lane, Metric, NO_WAY, Path};
use crate::store::Reader;

/// One metric on the tree.
#[derive(Clone, Copy)]
pub(crate) struct Tables<'a> {
    pub graph: &'a Graph,
    pub tree: &'a Tree,
    pub metric: &'a Metric,
    pub matrices: &'a Matrices,
}

impl Tables<'_> {
    /// A region's distances between its separator and its boundary, in the given direction.
    #[inline(always)]
    pub(super) fn outward<L: Lane>(&self, region: &Region, direction: Direction) -> Block {
        self.block::<L>(region, usize::from(direction == Direction::Backward), region.boundary)
    }

    /// A region's distances from its separator to its separator.
    #[inline(always)]
    pub(super) fn across<L: Lane>(&self, region: &Region) -> Block {
        self.block::<L>(region, 2, region.separator)
    }

    #[inline(always)]
    fn block<L: Lane>(&self, region: &Region, index: usize, columns: usize) -> Block {
        let before = (index * region.separator * region.boundary * L::BYTES) as u64;
        let offset = self.matrices.start + Table::Matrices.stretch::<L>(region.matrices()) + before;
        Block { section: self.matrices.section(Table::Matrices), offset, columns }
    }

    /// A leaf's distances between its vertices and its boundary, in the given direction.
    #[inline(always)]
    pub(super) fn rows<L: Lane>(&self, leaf: &LeafEntry, direction: Direction) -> Block {
        let before = u64::from(direction == Direction::Backward) * leaf.block() * L::BYTES as u64;
        let offset = Table::Rows.stretch::<L>(leaf.rows) + before;
        Block { section: self.matrices.section(Table::Rows), offset, columns: leaf.boundary.into() }
    }
}

/// A climb's arrival in a region, from one of its children.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    pub region: u64,
    pub child: usize,
    /// Where the distances to the child's boundary lie among the climb's values.
    pub start: usize,
    pub length: usize,
}

/// One end's distances to the boundary of each region above it. All are kept, for the path.
pub(super) struct Climb<L> {
    pub direction: Direction,
    pub leaf: LeafEntry,
    pub stops: Vec<Stop>,
    pub values: Vec<L>,
    /// The separator vertices at the last stop that are worth going on from.
    pub rows: Vec<Row<L>>,
}

impl<L: Lane> Climb<L> {
    pub fn new(direction: Direction) -> Self {
        Self {
            direction,
            leaf: LeafEntry::default(),
            stops: Vec::new(),
            values: Vec::new(),
            rows: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn last(&self) -> Stop {
        self.stops[self.stops.len() - 1]
    }

    /// The least distance at the last stop.
    #[inline(always)]
    pub fn nearest(&self) -> L {
        let stop = self.last();
        self.values[stop.start..][..stop.length]
            .iter()
            .fold(L::INFINITY, |least, &value| least.min(value))
    }

    #[inline(always)]
    pub fn start(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        anchor: &Anchor,
    ) -> Result<()> {
        self.leaf = tables.tree.leaf(reader, anchor.leaf)?;
        let (rows, length) =
            (tables.rows::<L>(&self.leaf, self.direction), usize::from(self.leaf.boundary));
        tables.tree.hint_region(reader, self.leaf.parent);
        let least = infinities(&mut self.values, 0, length);
        for approach in anchor.open() {
            rows.relax(reader, &[(approach.vertex.into(), L::saturating(approach.cost))], least)?;
        }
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
    fn start_around(&mut self, subtree: &Subtree) {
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
        for (number, &value) in region.numbers(slots).zip(&before[stop.start..]) {
            *after.get_mut(number).ok_or_else(malformed)? = value;
            self.rows[count] = (number.wrapping_sub(region.boundary) as u32, value);
            count += usize::from((number >= region.boundary) & (value < limit));
        }
        Ok(count)
    }

    /// Goes on from `region`, which was entered, to its parent.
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

/// Makes `length` values from `start` infinite, and more up to a whole vector.
#[inline(always)]
fn infinities<L: Lane>(values: &mut Vec<L>, start: usize, length: usize) -> &mut [L] {
    let end = start + length.next_multiple_of(WIDTH);
    if values.len() < end {
        values.resize(end, L::INFINITY);
    }
    values[start..end].as_chunks_mut::<WIDTH>().0.fill([L::INFINITY; WIDTH]);
    &mut values[start..end]
}

/// Where the best path found passes from one climb to the other.
#[derive(Clone, Copy)]
pub(super) enum Meeting {
    /// It stays in the leaf that holds both ends, and ends at this vertex.
    InLeaf(u8),
    /// At these stops of the two climbs, in this vertex of their region's separator.
    InRegion { stops: [usize; 2], separator: usize },
}

pub(super) struct Sweep<L> {
    /// From the source, and from the target.
    pub climbs: [Climb<L>; 2],
    pub best: L,
    pub meeting: Meeting,
    pub inside: Inside,
    across: Vec<L>,
}

impl<L: Lane> Sweep<L> {
    fn new() -> Self {
        let climbs = [Direction::Forward, Direction::Backward].map(Climb::new);
        Self {
            climbs,
            best: L::INFINITY,
            meeting: Meeting::InLeaf(0),
            inside: Inside::default(),
            across: Vec::new(),
        }
    }

    /// The least cost inside the leaf that holds both ends, or [`NO_WAY`].
    fn search_leaf(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        source: &Anchor,
        target: &Anchor,
    ) -> Result<u64> {
        self.inside.search(reader, tables, source, Direction::Forward)?;
        let mut best = NO_WAY;
        for approach in target.open() {
            let total = self.inside.distance(approach.vertex).saturating_add(approach.cost);
            if total < best {
                (best, self.meeting) = (total, Meeting::InLeaf(approach.vertex));
            }
        }
        Ok(best)
    }
}

/// The least cost between two anchors.
///
/// A shortest path's highest vertex lies in the separator of a region above both ends, or the path
/// stays in one leaf. So the climbs are joined in each such region, until neither can improve.
#[multiversion(targets("x86_64+avx2"))]
fn sweep<L: Lane>(
    sweep: &mut Sweep<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
    source: &Anchor,
    target: &Anchor,
) -> Result<Option<u64>> {
    let mut inside = NO_WAY;
    if source.leaf == target.leaf {
        inside = sweep.search_leaf(reader, tables, source, target)?;
    }
    sweep.best = L::saturating(inside);
    tables.tree.hint_leaf(reader, target.leaf);
    for (climb, anchor) in sweep.climbs.iter_mut().zip([source, target]) {
        climb.start(reader, tables, anchor)?;
    }
    // Only the path inside the leaf can be too long for a lane.
    Ok(meet(sweep, reader, tables)?.or((inside != NO_WAY).then_some(inside)))
}

/// The least cost between the boundaries of two subtrees.
#[multiversion(targets("x86_64+avx2"))]
fn sweep_between<L: Lane>(
    sweep: &mut Sweep<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
    ends: [&Subtree; 2],
) -> Result<Option<u64>> {
    sweep.best = L::INFINITY;
    sweep.climbs.iter_mut().zip(ends).for_each(|(climb, end)| climb.start_around(end));
    meet(sweep, reader, tables)
}

/// Goes on with two climbs that have started.
#[inline(always)]
fn meet<L: Lane>(
    sweep: &mut Sweep<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
) -> Result<Option<u64>> {
    let Sweep { climbs, best, meeting, across, .. } = sweep;
    // A region's record comes after those of all regions below it.
    while let [forward, backward] = [climbs[0].last().region, climbs[1].last().region]
        && forward != backward
    {
        let climb = &mut climbs[usize::from(backward < forward)];
        let region = tables.tree.region(reader, forward.min(backward))?;
        let rows = climb.enter(&region, L::INFINITY)?;
        climb.leave(reader, tables, &region, rows)?;
    }
    loop {
        let nearest = [climbs[0].nearest(), climbs[1].nearest()];
        if nearest[0].plus(nearest[1]) >= *best {
            break;
        }
        let region = tables.tree.region(reader, climbs[0].last().region)?;
        let limit = |best: L, other: L| L::saturating(best.into().saturating_sub(other.into()));
        let rows = [
            climbs[0].enter(&region, limit(*best, nearest[1]))?,
            climbs[1].enter(&region, limit(*best, nearest[0]))?,
        ];
        if rows[1] > 0 {
            let least = infinities(across, 0, region.separator);
            tables.across::<L>(&region).relax(reader, &climbs[0].rows[..rows[0]], least)?;
            let totals = climbs[1].rows[..rows[1]]
                .iter()
                .map(|&(row, rest)| (least[row as usize].plus(rest), row));
            if let Some((total, row)) =
                totals.min_by_key(|&(total, _)| total).filter(|&(total, _)| total < *best)
            {
                let stops = [climbs[0].stops.len() - 1, climbs[1].stops.len() - 1];
                (*best, *meeting) = (total, Meeting::InRegion { stops, separator: row as usize });
            }
        }
        if region.boundary == 0 {
            break;
        }
        for (climb, rows) in climbs.iter_mut().zip(rows) {
            climb.leave(reader, tables, &region, rows)?;
        }
    }
    Ok((*best < L::INFINITY).then(|| (*best).into()))
}

/// One thread's buffers for exact routes on the tree.
pub(crate) struct Sweeper {
    narrow: Sweep<u32>,
    wide: Sweep<u64>,
    unpacker: Unpacker,
}

impl Sweeper {
    pub fn new() -> Self {
        Self { narrow: Sweep::new(), wide: Sweep::new(), unpacker: Unpacker::default() }
    }

    /// The least cost from one anchor to the other. If there is a way, `path` gets it.
    #[inline]
    pub fn route(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        [source, target]: [&Anchor; 2],
        path: Option<&mut Path>,
    ) -> Result<Option<u64>> {
        let matrices = tables.matrices;
        if source
            .open()
            .chain(target.open())
            .any(|approach| approach.cost > tables.metric.largest_weight())
        {
            return self.route_by_pairs(reader, tables, [source, target], path);
        }
        let cost = match matrices.wide {
            false => sweep(&mut self.narrow, reader, tables, source, target)?,
            true => sweep(&mut self.wide, reader, tables, source, target)?,
        };
        match path.filter(|_| cost.is_some()) {
            Some(path) if matrices.wide => {
                self.unpacker.unpack(reader, tables, &self.wide, [source, target], path)?
            }
            Some(path) => {
                self.unpacker.unpack(reader, tables, &self.narrow, [source, target], path)?
            }
            None => {}
        }
        Ok(cost)
    }

    /// The least cost from any vertex on one subtree's boundary to any on another's.
    pub fn between(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        ends: [&Subtree; 2],
    ) -> Result<Option<u64>> {
        match tables.matrices.wide {
            false => sweep_between(&mut self.narrow, reader, tables, ends),
            true => sweep_between(&mut self.wide, reader, tables, ends),
        }
    }

    /// For approaches that cost more than the lanes allow for, as part of an edge with a closed
    /// segment can: their costs are added outside.
    #[cold]
    fn route_by_pairs(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        [source, target]: [&Anchor; 2],
        path: Option<&mut Path>,
    ) -> Result<Option<u64>> {
        let mut best: Option<(u64, [Anchor; 2])> = None;
        for (start, end) in
            source.open().flat_map(|start| target.open().map(move |end| (start, end)))
        {
            let ends = [Anchor::at(source.leaf, start.vertex), Anchor::at(target.leaf, end.vertex)];
            let total = self
                .route(reader, tables, ends.each_ref(), None)?
                .map(|cost| cost.saturating_add(start.cost).saturating_add(end.cost));
            if let Some(total) =
                total.filter(|&total| best.as_ref().is_none_or(|best| total < best.0))
            {
                best = Some((total, ends));
            }
        }
        best.map(|(total, ends)| self.route(reader, tables, ends.each_ref(), path).map(|_| total))
            .transpose()
    }
}
