//! The field: the exact distance between one anchor and any vertex, worked out on demand.
//!
//! After the anchor's climb to the root, a region's distances follow from its parent's by one
//! product, and a vertex's from its leaf's boundary by one row. As a potential for A* it is perfect.

use multiversion::multiversion;

use super::climb::Climb;
use super::inside::Inside;
use super::kernel::Row;
use super::layout::Matrices;
use super::region::Region;
use super::spread::{KnownRegion, Span, Spread};
use super::tables::Tables;
use crate::error::Result;
use crate::graph::{Anchor, Direction, Lane, NO_WAY, Vertex};
use crate::store::Reader;

/// Chooses the matrices for each block of a field that is centred on a path's goal.
///
/// Each block of a region covers one subpath. The field of the path's start bounds how far along
/// the path that subpath lies, so a metric that is a lower bound only there will do for the block.
pub(crate) struct Blend<'a> {
    /// The field of the path's start, and the metric that it was centred with.
    pub start: (&'a mut Field, Tables<'a>),
    /// Takes the least that the path costs before a subpath, and after it. All that it returns
    /// must have the field's lanes.
    pub choose: &'a mut dyn FnMut(u64, u64) -> Matrices,
}

/// The vertices of a region at which a subpath begins, as seen from the path's start.
#[derive(Clone, Copy)]
enum Side {
    Boundary,
    Separator,
}

#[derive(Default)]
pub(crate) struct Field {
    narrow: Lanes<u32>,
    wide: Lanes<u64>,
}

impl Field {
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes this the field from a source ([`Direction::Forward`]) or towards a target.
    ///
    /// An approach that costs more than any arc counts as only that much, so that the lanes hold
    /// every sum. Only a what-if or an edge with a closed segment has one.
    pub fn centre_on(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        anchor: &Anchor,
        direction: Direction,
    ) -> Result<()> {
        self.centre_blended(reader, tables, (anchor, direction), None)
    }

    /// [`Self::centre_on`], with each block's matrices chosen by `blend`.
    pub fn centre_blended(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        (anchor, direction): (&Anchor, Direction),
        blend: Option<&mut Blend<'_>>,
    ) -> Result<()> {
        let mut anchor = anchor.clone();
        let open = anchor.approaches.iter_mut().filter(|approach| approach.cost != NO_WAY);
        open.for_each(|approach| approach.cost = approach.cost.min(tables.metric.largest_weight()));
        in_lanes!(self, tables.matrices.wide, |lanes| {
            centre(lanes, reader, tables, &anchor, direction, blend)
        })
    }

    /// The distances of a region's vertices if they have been worked out, and otherwise nothing.
    pub(super) fn known_in(&self, tables: Tables<'_>, region: &Region) -> Vec<u64> {
        in_lanes!(self, tables.matrices.wide, |lanes| {
            lanes.known.region(region).iter().map(|value| value.widen()).collect()
        })
    }

    /// The distance between the anchor and a vertex, or [`NO_WAY`].
    #[inline]
    pub fn distance(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        vertex: Vertex,
    ) -> Result<u64> {
        self.blended_distance(reader, tables, vertex, None)
    }

    /// [`Self::distance`] in a field that was centred with this `blend`.
    #[inline(always)]
    pub fn blended_distance(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        vertex: Vertex,
        blend: Option<&mut Blend<'_>>,
    ) -> Result<u64> {
        in_lanes!(self, tables.matrices.wide, |lanes| {
            let span = match lanes.known.leaf(vertex.leaf) {
                Some(span) => span,
                None => spread_to_leaf(lanes, reader, tables, vertex.leaf, blend)?,
            };
            Ok(match lanes.known.get(span, vertex.index).map_or(NO_WAY, Lane::widen) {
                // A path inside the anchor's leaf can be too long for a lane.
                NO_WAY if vertex.leaf == lanes.home => lanes.inside.distance(vertex.index),
                distance => distance,
            })
        })
    }

    /// The least distance between the anchor and one side of a region.
    fn nearest(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        region: &Region,
        side: Side,
    ) -> Result<u64> {
        in_lanes!(self, tables.matrices.wide, |lanes| nearest(lanes, reader, tables, region, side))
    }
}

#[derive(Default)]
struct Lanes<L> {
    climb: Climb<L>,
    /// The anchor's leaf.
    home: u32,
    inside: Inside,
    known: Spread<L>,
    /// The climb's distances to one separator: as a list, and with an entry for each vertex.
    rows: Vec<Row<L>>,
    columns: Vec<L>,
}

/// The matrices for a subpath from one side of a region to any of some vertices, given the costs
/// from each of those to the goal. Without a `blend` they are `own`.
#[inline(always)]
fn blended<L: Lane>(
    blend: &mut Option<&mut Blend<'_>>,
    reader: &mut Reader,
    own: Tables<'_>,
    region: &Region,
    side: Side,
    rests: impl Iterator<Item = L>,
) -> Result<Matrices> {
    let Some(Blend { start: (field, tables), choose }) = blend else { return Ok(*own.matrices) };
    Ok(match rests.min().map_or(NO_WAY, L::widen) {
        NO_WAY => *own.matrices,
        rest => choose(field.nearest(reader, *tables, region, side)?, rest),
    })
}

#[multiversion(targets("x86_64+avx2"))]
fn centre<L: Lane>(
    field: &mut Lanes<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
    anchor: &Anchor,
    direction: Direction,
    mut blend: Option<&mut Blend<'_>>,
) -> Result<()> {
    field.known.forget();
    field.home = anchor.leaf;
    field.inside.search(reader, tables, anchor, direction)?;
    field.climb.start(reader, tables, anchor, direction)?;
    loop {
        let region = tables.tree.region(reader, field.climb.last().region)?;
        let rows = field.climb.enter(&region, L::INFINITY)?;
        if region.parent().is_none() {
            return Ok(());
        }
        let rests = field.climb.rows[..rows].iter().map(|row| row.1);
        let matrices = &blended(&mut blend, reader, tables, &region, Side::Boundary, rests)?;
        field.climb.leave(reader, Tables { matrices, ..tables }, &region, rows)?;
    }
}

/// Works out the distances of the region at `offset`, unless they are known.
#[inline(always)]
fn descend_to<L: Lane>(
    Lanes { climb, known, rows, columns, .. }: &mut Lanes<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
    offset: u64,
    mut blend: Option<&mut Blend<'_>>,
) -> Result<KnownRegion> {
    known.descend_to(
        reader,
        tables.tree,
        offset,
        #[inline(always)]
        |reader, region, boundary, separator| {
            let (side, count) = (Side::Separator, region.separator);
            let rests = boundary.iter().copied();
            let matrices = &blended(&mut blend, reader, tables, region, side, rests)?;
            let outward =
                Tables { matrices, ..tables }.outward::<L>(region, climb.direction.opposite());
            outward.combine(reader, boundary, &mut separator[..count])?;
            if !climb.rows_in(region, L::INFINITY, rows)? {
                return Ok(());
            }
            // The anchor lies inside, so the way need not touch the boundary.
            let rests = rows.iter().map(|row| row.1);
            let matrices = &blended(&mut blend, reader, tables, region, side, rests)?;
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
fn nearest<L: Lane>(
    field: &mut Lanes<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
    region: &Region,
    side: Side,
) -> Result<u64> {
    descend_to(field, reader, tables, region.offset, None)?;
    let (boundary, separator) = field.known.region(region).split_at(region.boundary);
    let values = if matches!(side, Side::Boundary) { boundary } else { separator };
    Ok(values.iter().copied().fold(L::INFINITY, L::min).widen())
}

/// Works out the distances of a leaf's vertices.
#[multiversion(targets("x86_64+avx2"))]
fn spread_to_leaf<L: Lane>(
    field: &mut Lanes<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
    number: u32,
    blend: Option<&mut Blend<'_>>,
) -> Result<Span> {
    let entry = tables.tree.leaf(reader, number)?;
    let rows = tables.rows::<L>(&entry, field.climb.direction.opposite());
    let parent = descend_to(field, reader, tables, entry.parent, blend)?;
    let span @ (start, _) = field.known.add_leaf(reader, &parent, number, &entry, rows)?;
    if number == field.home {
        (0..=u8::MAX).zip(&mut field.known.values[start..]).for_each(|(vertex, value)| {
            *value = L::saturating(field.inside.distance(vertex)).min(*value)
        });
    }
    Ok(span)
}
