//! The cost query: two climbs from the leaves, which meet in the separators above both.

use multiversion::multiversion;

use super::climb::{Climb, infinities};
use super::leaf_search::LeafSearch;
use super::parts::Subtree;
use super::region::{Region, malformed};
use super::tables::Tables;
use super::unpack::{ClimbPrefix, Unpacker};
use crate::error::Result;
use crate::graph::{Direction, Endpoint, NO_WAY, Path, Vertex, Word};
use crate::store::Reader;

/// Where the best path found passes from one climb to the other.
#[derive(Clone, Copy)]
enum Meeting {
    /// It stays in the leaf that holds both ends, and ends at this vertex.
    InLeaf(u8),
    /// At these stops of the two climbs, in this vertex of their region's separator.
    InRegion { stops: [usize; 2], separator: usize },
}

#[derive(Default)]
struct Sweep<L> {
    /// From the source, and from the target.
    climbs: [Climb<L>; 2],
    best: L,
    meeting: Option<Meeting>,
    inside: LeafSearch,
    across: Vec<L>,
    unpacker: Unpacker,
}

impl<L: Word> Sweep<L> {
    /// Makes `path` the way that the last sweep found.
    fn unpack(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        endpoints: [&Endpoint; 2],
        path: &mut Path,
    ) -> Result<()> {
        let Self { climbs, best, inside, unpacker, .. } = self;
        match self.meeting {
            Some(Meeting::InLeaf(index)) => {
                let last = Vertex { leaf: endpoints[1].leaf, index };
                unpacker.unpack_inside(reader, tables, inside, last, path)
            }
            Some(Meeting::InRegion { stops, separator }) => {
                let end = |at: usize| ClimbPrefix {
                    climb: &climbs[at],
                    endpoint: endpoints[at],
                    stop: stops[at],
                };
                unpacker.unpack_meeting(reader, tables, [end(0), end(1)], separator, *best, path)
            }
            None => Ok(()),
        }
    }

    /// The least cost inside the leaf that holds both ends, or [`NO_WAY`].
    fn search_leaf(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        source: &Endpoint,
        target: &Endpoint,
    ) -> Result<u64> {
        self.inside.search(reader, tables, source, Direction::Forward)?;
        let mut best = NO_WAY;
        for access in target.open() {
            let total = self.inside.distance(access.vertex).saturating_add(access.cost);
            if total < best {
                (best, self.meeting) = (total, Some(Meeting::InLeaf(access.vertex)));
            }
        }
        Ok(best)
    }
}

/// The least cost between two endpoints.
///
/// A shortest path's highest vertex lies in the separator of a region above both ends, or the path
/// stays in one leaf. So the climbs are joined in each such region, until neither can improve.
#[multiversion(targets("x86_64+avx2"))]
fn sweep<L: Word>(
    sweep: &mut Sweep<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
    source: &Endpoint,
    target: &Endpoint,
) -> Result<Option<u64>> {
    let mut inside = NO_WAY;
    sweep.meeting = None;
    if source.leaf == target.leaf {
        inside = sweep.search_leaf(reader, tables, source, target)?;
    }
    sweep.best = L::saturating(inside);
    tables.tree.hint_leaf(reader, target.leaf);
    for (side, endpoint) in [source, target].into_iter().enumerate() {
        sweep.climbs[side].prepare(reader, tables, endpoint, Direction::BOTH[side])?;
    }
    let lowest =
        lowest_regions::<L>(reader, tables, sweep.climbs.each_ref().map(|it| it.leaf.parent))?;
    for (side, endpoint) in [source, target].into_iter().enumerate() {
        sweep.climbs[side].leave_leaf(reader, tables, endpoint)?;
    }
    // Only the path inside the leaf can be too long for a word.
    Ok(meet(sweep, reader, tables, lowest)?.or((inside != NO_WAY).then_some(inside)))
}

/// The least cost between the boundaries of two subtrees.
#[multiversion(targets("x86_64+avx2"))]
fn sweep_between<L: Word>(
    sweep: &mut Sweep<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
    ends: [&Subtree; 2],
) -> Result<Option<u64>> {
    sweep.best = L::INFINITY;
    (0..2).for_each(|side| sweep.climbs[side].start_around(ends[side], Direction::BOTH[side]));
    let lowest = lowest_regions::<L>(reader, tables, ends.map(|end| end.parent.0))?;
    meet(sweep, reader, tables, lowest)
}

/// The regions at which the climbs arrive first.
#[inline(always)]
fn lowest_regions<L: Word>(
    reader: &mut Reader,
    tables: Tables<'_>,
    offsets: [u64; 2],
) -> Result<[Region; 2]> {
    let regions =
        [tables.tree.region(reader, offsets[0])?, tables.tree.region(reader, offsets[1])?];
    (0..2).for_each(|side| tables.hint_step::<L>(reader, &regions[side], Direction::BOTH[side]));
    Ok(regions)
}

/// Climbs to the lowest region above both ends, and joins the climbs there and in those above it.
#[inline(always)]
fn meet<L: Word>(
    sweep: &mut Sweep<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
    mut regions: [Region; 2],
) -> Result<Option<u64>> {
    let Sweep { climbs, best, meeting, across, .. } = sweep;
    // A region's record comes after those of all regions below it, so the lesser offset climbs.
    while regions[0].offset != regions[1].offset {
        let side = usize::from(regions[1].offset < regions[0].offset);
        // The next step's matrix is on its way from main memory while this step is computed.
        let parent = tables.tree.region(reader, regions[side].parent().ok_or_else(malformed)?.0)?;
        tables.hint_step::<L>(reader, &parent, Direction::BOTH[side]);
        let region = std::mem::replace(&mut regions[side], parent);
        let rows = climbs[side].enter(&region, L::INFINITY)?;
        climbs[side].leave(reader, tables, &region, rows)?;
    }
    loop {
        let nearest = [climbs[0].nearest(), climbs[1].nearest()];
        // Every path still to be found leaves both children, so it costs at least this.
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
            // The source's distances to the separator, then on to the target from each vertex.
            let wanted = climbs[1].rows[..rows[1]].iter().map(|row| row.0 as usize);
            let (first, last) =
                wanted.fold((usize::MAX, 0), |(low, high), at| (low.min(at), high.max(at)));
            let (least, block) =
                (infinities(across, 0, last + 1 - first), tables.across::<L>(&region));
            block.relax_columns(reader, &climbs[0].rows[..rows[0]], first..last + 1, least)?;
            let totals = climbs[1].rows[..rows[1]]
                .iter()
                .map(|&(row, rest)| (least[row as usize - first].plus(rest), row));
            if let Some((total, row)) =
                totals.min_by_key(|&(total, _)| total).filter(|&(total, _)| total < *best)
            {
                let stops = [climbs[0].stops.len() - 1, climbs[1].stops.len() - 1];
                (*best, *meeting) =
                    (total, Some(Meeting::InRegion { stops, separator: row as usize }));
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
#[derive(Default)]
pub(crate) struct Sweeper {
    narrow: Sweep<u32>,
    wide: Sweep<u64>,
}

impl Sweeper {
    pub fn new() -> Self {
        Self::default()
    }

    /// The least cost from one endpoint to the other. If there is a way, `path` gets it.
    #[inline]
    pub fn route(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        [source, target]: [&Endpoint; 2],
        path: Option<&mut Path>,
    ) -> Result<Option<u64>> {
        if !(tables.can_start_at(source) && tables.can_start_at(target)) {
            return self.route_by_pairs(reader, tables, [source, target], path);
        }
        in_words!(self, tables.matrices.wide, |words| {
            let cost = sweep(words, reader, tables, source, target)?;
            if let Some(path) = path {
                words.unpack(reader, tables, [source, target], path)?;
            }
            Ok(cost)
        })
    }

    /// The least cost from any vertex on one subtree's boundary to any on another's.
    pub fn between(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        ends: [&Subtree; 2],
    ) -> Result<Option<u64>> {
        in_words!(self, tables.matrices.wide, |words| sweep_between(words, reader, tables, ends))
    }

    /// For access arcs that cost more than the words allow for, as part of an edge with a closed
    /// segment can: their costs are added outside.
    #[cold]
    fn route_by_pairs(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        [source, target]: [&Endpoint; 2],
        path: Option<&mut Path>,
    ) -> Result<Option<u64>> {
        let mut best: Option<(u64, [Endpoint; 2])> = None;
        for (start, end) in
            source.open().flat_map(|start| target.open().map(move |end| (start, end)))
        {
            let ends =
                [Endpoint::at(source.leaf, start.vertex), Endpoint::at(target.leaf, end.vertex)];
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
