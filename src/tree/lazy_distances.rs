//! One to all: the exact distance between one endpoint and any vertex, worked out on demand.
//!
//! After the endpoint's climb to the root, a region's distances follow from its parent's by one
//! product, and a vertex's from its leaf's boundary by one row. As a potential for A* it is perfect.

use multiversion::multiversion;

use super::climb::Climb;
use super::kernel::Row;
use super::layout::Matrices;
use super::leaf_search::LeafSearch;
use super::memo::{DistanceMemo, KnownRegion, Span};
use super::region::Region;
use super::tables::Tables;
use crate::error::Result;
use crate::graph::{Direction, Endpoint, NO_WAY, Vertex, Word};
use crate::store::Reader;

/// Chooses the matrices for each block of the distances to a path's goal.
///
/// Each block of a region covers one subpath. The distances from the path's start bound how far along
/// the path that subpath lies, so a metric that is a lower bound only there will do for the block.
pub(crate) struct WindowChoice<'a> {
    /// The distances from the path's start, and their metric.
    pub start: (&'a mut LazyDistances, Tables<'a>),
    /// Takes the least that the path costs before a subpath, and after it. All that it returns
    /// must have words of the same width.
    pub choose: &'a mut dyn FnMut(u64, u64) -> Matrices,
}

/// The vertices of a region at which a subpath begins, as seen from the path's start.
#[derive(Clone, Copy)]
enum Side {
    Boundary,
    Separator,
}

#[derive(Default)]
pub(crate) struct LazyDistances {
    narrow: State<u32>,
    wide: State<u64>,
}

impl LazyDistances {
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes these the distances from a source ([`Direction::Forward`]) or towards a target.
    ///
    /// An access arc that costs more than any arc counts as only that much, so that the words hold
    /// every sum. Only a what-if or an edge with a closed segment has one.
    pub fn init(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        endpoint: &Endpoint,
        direction: Direction,
    ) -> Result<()> {
        self.init_by_windows(reader, tables, (endpoint, direction), None)
    }

    /// [`Self::init`], with each block's matrices chosen by `choice`.
    pub fn init_by_windows(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        (endpoint, direction): (&Endpoint, Direction),
        choice: Option<&mut WindowChoice<'_>>,
    ) -> Result<()> {
        let mut endpoint = endpoint.clone();
        let open = endpoint.accesses.iter_mut().filter(|access| access.cost != NO_WAY);
        open.for_each(|access| access.cost = access.cost.min(tables.metric.largest_weight()));
        in_words!(self, tables.matrices.wide, |words| {
            init(words, reader, tables, &endpoint, direction, choice)
        })
    }

    /// The distances of a region's vertices if they have been worked out, and otherwise nothing.
    pub(super) fn known_in(&self, tables: Tables<'_>, region: &Region) -> Vec<u64> {
        in_words!(self, tables.matrices.wide, |words| {
            words.known.region(region).iter().map(|value| value.widen()).collect()
        })
    }

    /// The distance between the endpoint and a vertex, or [`NO_WAY`].
    #[inline]
    pub fn distance(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        vertex: Vertex,
    ) -> Result<u64> {
        self.distance_by_windows(reader, tables, vertex, None)
    }

    /// [`Self::distance`] after [`Self::init_by_windows`] with this `choice`.
    #[inline(always)]
    pub fn distance_by_windows(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        vertex: Vertex,
        choice: Option<&mut WindowChoice<'_>>,
    ) -> Result<u64> {
        in_words!(self, tables.matrices.wide, |words| {
            let span = match words.known.leaf(vertex.leaf) {
                Some(span) => span,
                None => spread_to_leaf(words, reader, tables, vertex.leaf, choice)?,
            };
            Ok(match words.known.get(span, vertex.index).map_or(NO_WAY, Word::widen) {
                // A path inside the endpoint's leaf can be too long for a word.
                NO_WAY if vertex.leaf == words.home => words.inside.distance(vertex.index),
                distance => distance,
            })
        })
    }

    /// The least distance between the endpoint and one side of a region.
    fn nearest(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        region: &Region,
        side: Side,
    ) -> Result<u64> {
        in_words!(self, tables.matrices.wide, |words| nearest(words, reader, tables, region, side))
    }
}

#[derive(Default)]
struct State<L> {
    climb: Climb<L>,
    /// The endpoint's leaf.
    home: u32,
    inside: LeafSearch,
    known: DistanceMemo<L>,
    /// The climb's distances to one separator: as a list, and with an entry for each vertex.
    rows: Vec<Row<L>>,
    columns: Vec<L>,
}

/// The matrices for a subpath from one side of a region to any of some vertices, given the costs
/// from each of those to the goal. Without a `choice` they are `own`.
#[inline(always)]
fn chosen_matrices<L: Word>(
    choice: &mut Option<&mut WindowChoice<'_>>,
    reader: &mut Reader,
    own: Tables<'_>,
    region: &Region,
    side: Side,
    rests: impl Iterator<Item = L>,
) -> Result<Matrices> {
    let Some(WindowChoice { start: (lazy_distances, tables), choose }) = choice else {
        return Ok(*own.matrices);
    };
    Ok(match rests.min().map_or(NO_WAY, L::widen) {
        NO_WAY => *own.matrices,
        rest => choose(lazy_distances.nearest(reader, *tables, region, side)?, rest),
    })
}

#[multiversion(targets("x86_64+avx2"))]
fn init<L: Word>(
    lazy_distances: &mut State<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
    endpoint: &Endpoint,
    direction: Direction,
    mut choice: Option<&mut WindowChoice<'_>>,
) -> Result<()> {
    lazy_distances.known.forget();
    lazy_distances.home = endpoint.leaf;
    lazy_distances.inside.search(reader, tables, endpoint, direction)?;
    lazy_distances.climb.start(reader, tables, endpoint, direction)?;
    loop {
        let region = tables.tree.region(reader, lazy_distances.climb.last().region)?;
        let rows = lazy_distances.climb.enter(&region, L::INFINITY)?;
        if region.parent().is_none() {
            return Ok(());
        }
        let rests = lazy_distances.climb.rows[..rows].iter().map(|row| row.1);
        let matrices =
            &chosen_matrices(&mut choice, reader, tables, &region, Side::Boundary, rests)?;
        lazy_distances.climb.leave(reader, Tables { matrices, ..tables }, &region, rows)?;
    }
}

/// Works out the distances of the region at `offset`, unless they are known.
#[inline(always)]
fn descend_to<L: Word>(
    State { climb, known, rows, columns, .. }: &mut State<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
    offset: u64,
    mut choice: Option<&mut WindowChoice<'_>>,
) -> Result<KnownRegion> {
    known.descend_to(
        reader,
        tables.tree,
        offset,
        #[inline(always)]
        |reader, region, boundary, separator| {
            let (side, count) = (Side::Separator, region.separator);
            let rests = boundary.iter().copied();
            let matrices = &chosen_matrices(&mut choice, reader, tables, region, side, rests)?;
            let outward =
                Tables { matrices, ..tables }.outward::<L>(region, climb.direction.opposite());
            outward.combine(reader, boundary, &mut separator[..count])?;
            if !climb.rows_in(region, L::INFINITY, rows)? {
                return Ok(());
            }
            // The endpoint lies inside, so the way need not touch the boundary.
            let rests = rows.iter().map(|row| row.1);
            let matrices = &chosen_matrices(&mut choice, reader, tables, region, side, rests)?;
            let across = Tables { matrices, ..tables }.across::<L>(region);
            if climb.direction == Direction::Forward {
                return across.relax(reader, rows, separator);
            }
            columns.clear();
            columns.resize(count, L::INFINITY);
            rows.iter().for_each(|&(row, value)| columns[row as usize] = value);
            across.combine(reader, columns, &mut separator[..count])
        },
    )
}

#[multiversion(targets("x86_64+avx2"))]
fn nearest<L: Word>(
    lazy_distances: &mut State<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
    region: &Region,
    side: Side,
) -> Result<u64> {
    descend_to(lazy_distances, reader, tables, region.offset, None)?;
    let (boundary, separator) = lazy_distances.known.region(region).split_at(region.boundary);
    let values = if matches!(side, Side::Boundary) { boundary } else { separator };
    Ok(values.iter().copied().fold(L::INFINITY, L::min).widen())
}

/// Works out the distances of a leaf's vertices.
#[multiversion(targets("x86_64+avx2"))]
fn spread_to_leaf<L: Word>(
    lazy_distances: &mut State<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
    number: u32,
    choice: Option<&mut WindowChoice<'_>>,
) -> Result<Span> {
    let (entry, direction) = (tables.tree.leaf(reader, number)?, lazy_distances.climb.direction);
    let parent = descend_to(lazy_distances, reader, tables, entry.parent, choice)?;
    let span @ (start, _) =
        lazy_distances.known.add_leaf(reader, tables, &parent, &entry, direction)?;
    if number == lazy_distances.home {
        lazy_distances.inside.lower(&mut lazy_distances.known.values[start..]);
    }
    Ok(span)
}
