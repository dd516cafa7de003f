//! The field: the exact distance between one anchor and any vertex, worked out on demand.
//!
//! After the anchor's climb to the root, a region's distances follow from its parent's by one
//! product, and a vertex's from its leaf's boundary by one row. As a potential for A* it is perfect.

use multiversion::multiversion;

use super::blend::{Blend, Side, blended};
use super::inside::Inside;
use super::kernel::{Row, WIDTH};
use super::layout::LeafEntry;
use super::region::{Region, malformed};
use super::spread::{Span, Spread};
use super::sweep::{Climb, Tables};
use crate::error::Result;
use crate::graph::{Anchor, Direction, Lane, NO_WAY, Vertex};
use crate::store::Reader;

pub(crate) struct Field {
    narrow: Lanes<u32>,
    wide: Lanes<u64>,
}

impl Field {
    pub fn new() -> Self {
        Self { narrow: Lanes::new(), wide: Lanes::new() }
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

    /// The same, with each block's matrices chosen by `blend`.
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
        if tables.matrices.wide {
            centre(&mut self.wide, reader, tables, &anchor, direction, blend)
        } else {
            centre(&mut self.narrow, reader, tables, &anchor, direction, blend)
        }
    }

    /// The distances of a region's vertices if they have been worked out, and otherwise nothing.
    pub(super) fn known_in(&self, tables: Tables<'_>, region: &Region) -> Vec<u64> {
        if tables.matrices.wide { self.wide.known_in(region) } else { self.narrow.known_in(region) }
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

    /// The same, in a field that was centred with this `blend`.
    #[inline(always)]
    pub fn blended_distance(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        vertex: Vertex,
        blend: Option<&mut Blend<'_>>,
    ) -> Result<u64> {
        if tables.matrices.wide {
            self.wide.distance(reader, tables, vertex, blend)
        } else {
            self.narrow.distance(reader, tables, vertex, blend)
        }
    }

    /// The least distance between the anchor and one side of a region.
    pub(super) fn nearest(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        region: &Region,
        side: Side,
    ) -> Result<u64> {
        if tables.matrices.wide {
            nearest(&mut self.wide, reader, tables, region, side)
        } else {
            nearest(&mut self.narrow, reader, tables, region, side)
        }
    }
}

struct Lanes<L> {
    climb: Climb<L>,
    home: u32,
    inside: Inside,
    known: Spread<L>,
    rows: Vec<Row<L>>,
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
    (field.home, field.climb.direction) = (anchor.leaf, direction);
    field.inside.search(reader, tables, anchor, direction)?;
    field.climb.start(reader, tables, anchor)?;
    loop {
        let region = tables.tree.region(reader, field.climb.last().region)?;
        let rows = field.climb.enter(&region, L::INFINITY)?;
        if region.parent().is_none() {
            return Ok(());
        }
        let rests = field.climb.rows[..rows].iter().map(|row| row.1);
        let matrices = &blended(&mut blend, reader, (tables, &region, Side::Boundary), rests)?;
        field.climb.leave(reader, Tables { matrices, ..tables }, &region, rows)?;
    }
}

impl<L: Lane> Lanes<L> {
    fn new() -> Self {
        let (inside, known, rows) = Default::default();
        Self { climb: Climb::new(Direction::Backward), home: 0, inside, known, rows }
    }

    fn known_in(&self, region: &Region) -> Vec<u64> {
        let values = self
            .known
            .regions
            .get(&region.offset)
            .map_or(&[][..], |&start| &self.known.values[start..start + region.size()]);
        values.iter().map(|value| value.widen()).collect()
    }

    #[inline]
    fn distance(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        vertex: Vertex,
        blend: Option<&mut Blend<'_>>,
    ) -> Result<u64> {
        let span = match self.known.leaf(vertex.leaf) {
            Some(span) => span,
            None => spread_to_leaf(self, reader, tables, vertex.leaf, blend)?,
        };
        Ok(match self.known.get(span, vertex.index).map_or(NO_WAY, L::widen) {
            // A path inside the anchor's leaf can be too long for a lane.
            NO_WAY if vertex.leaf == self.home => self.inside.distance(vertex.index),
            distance => distance,
        })
    }

    /// The way from a vertex to the anchor runs against the anchor's climb.
    fn against(&self) -> Direction {
        self.climb.direction.opposite()
    }

    /// Works out a region's distances from those of its boundary, which are in `boundary`.
    #[inline(always)]
    fn spread(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        region: &Region,
        blend: &mut Option<&mut Blend<'_>>,
    ) -> Result<usize> {
        let (start, stretch) = (self.known.values.len(), (tables, region, Side::Separator));
        let matrices = &blended(blend, reader, stretch, self.known.boundary.iter().copied())?;
        let outward = Tables { matrices, ..tables }.outward::<L>(region, self.against());
        self.known.values.extend_from_slice(&self.known.boundary);
        self.known.values.resize(start + region.size() + WIDTH, L::INFINITY);
        let separator = &mut self.known.values[start + region.boundary..];
        outward.combine(reader, &self.known.boundary, &mut separator[..region.separator])?;
        if let Some(stop) = self.climb.stops.iter().find(|stop| stop.region == region.offset) {
            // The anchor lies inside, so the way need not touch the boundary.
            let climbed =
                region.numbers(region.slots_of(stop.child)?).zip(&self.climb.values[stop.start..]);
            self.rows.clear();
            self.rows.extend(
                climbed
                    .filter(|&(number, _)| number >= region.boundary)
                    .map(|(number, &value)| ((number - region.boundary) as u32, value)),
            );
            let matrices = &blended(blend, reader, stretch, self.rows.iter().map(|row| row.1))?;
            let across = Tables { matrices, ..tables }.across::<L>(region);
            if self.climb.direction == Direction::Forward {
                across.relax(reader, &self.rows, separator)?;
            } else {
                self.known.boundary.clear();
                self.known.boundary.resize(region.separator, L::INFINITY);
                self.rows
                    .iter()
                    .for_each(|&(row, value)| self.known.boundary[row as usize] = value);
                across.combine(reader, &self.known.boundary, &mut separator[..region.separator])?;
            }
        }
        self.known.values.truncate(start + region.size());
        self.known.regions.insert(region.offset, start);
        Ok(start)
    }

    /// A region, and where its distances start. They are worked out first, with those of the
    /// regions above it, unless they are known.
    #[inline(always)]
    fn descend_to(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        offset: u64,
        mut blend: Option<&mut Blend<'_>>,
    ) -> Result<(Region, usize)> {
        self.known.make_room();
        let mut unknown = smallvec::SmallVec::<[Region; 4]>::new();
        let (mut above, mut known) = (Some(offset), None);
        while let Some(offset) = above.filter(|_| known.is_none()) {
            let region = tables.tree.region(reader, offset)?;
            above = region.parent().map(|(parent, _)| parent);
            match self.known.regions.get(&offset) {
                Some(&start) => known = Some((region, start)),
                None if unknown.len() > usize::from(u8::MAX) => return Err(malformed()),
                None => unknown.push(region),
            }
        }
        while let Some(region) = unknown.pop() {
            match (&known, region.parent()) {
                (Some((parent, start)), Some((_, index))) => {
                    self.known.hand_down((parent, *start), index, region.boundary)?
                }
                _ if region.boundary == 0 => self.known.boundary.clear(),
                _ => return Err(malformed()),
            }
            let start = self.spread(reader, tables, &region, &mut blend)?;
            known = Some((region, start));
        }
        known.ok_or_else(malformed)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn nearest<L: Lane>(
    field: &mut Lanes<L>,
    reader: &mut Reader,
    tables: Tables<'_>,
    region: &Region,
    side: Side,
) -> Result<u64> {
    let (_, start) = field.descend_to(reader, tables, region.offset, None)?;
    let (boundary, separator) =
        field.known.values[start..start + region.size()].split_at(region.boundary);
    let values = if matches!(side, Side::Boundary) { boundary } else { separator };
    Ok(values.iter().fold(L::INFINITY, |least, &value| least.min(value)).widen())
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
    let entry: LeafEntry = tables.tree.leaf(reader, number)?;
    let rows = tables.rows::<L>(&entry, field.against());

    let (parent, start) = field.descend_to(reader, tables, entry.parent, blend)?;
    let span @ (start, _) =
        field.known.add_leaf(reader, (&parent, start), (number, &entry), rows)?;
    if number == field.home {
        (0..=u8::MAX).zip(&mut field.known.values[start..]).for_each(|(vertex, value)| {
            *value = L::saturating(field.inside.distance(vertex)).min(*value)
        });
    }
    Ok(span)
}
