//! Computing a region's distances and next hops from its children's cliques.

use std::ops::Range;

use multiversion::multiversion;

use super::kernel::{Vector, WIDTH, improve, peak};
use super::layout::Table;
use super::region::{HopLayout, Region, malformed};
use crate::error::Result;
use crate::graph::{Direction, PortCounts, Word};

/// A large region's tables are given out in pieces of about this size, so that they are never held twice.
const PIECE_BYTES: usize = 256 << 10;

type Emit<'a> = dyn FnMut(Table, u64, Vec<u8>) -> Result<()> + 'a;

struct Piece<'a, 'b> {
    table: Table,
    offset: u64,
    bytes: Vec<u8>,
    out: &'a mut Emit<'b>,
}

impl<'a, 'b> Piece<'a, 'b> {
    fn new(table: Table, out: &'a mut Emit<'b>) -> Self {
        Self { table, offset: 0, bytes: Vec::new(), out }
    }

    /// Appends the lowest `width` bytes of each word of a row.
    #[inline(always)]
    fn add<L: Word>(&mut self, row: impl ExactSizeIterator<Item = L>, width: usize) -> Result<()> {
        let start = self.bytes.len();
        self.bytes.resize(start + row.len() * width, 0);
        for (bytes, word) in self.bytes[start..].chunks_exact_mut(width).zip(row) {
            bytes.copy_from_slice(&u64::to_le_bytes(word.into())[..width]);
        }
        if self.bytes.len() >= PIECE_BYTES { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        let (offset, mut bytes) = (self.offset, std::mem::take(&mut self.bytes));
        self.offset += bytes.len() as u64;
        bytes.shrink_to_fit();
        if bytes.is_empty() { Ok(()) } else { (self.out)(self.table, offset, bytes) }
    }
}

/// The distances among a region's vertices, over paths whose inner vertices are not on its boundary
/// or that stay inside one child. A row belongs to a destination and a column to an origin.
pub(super) struct RegionTables<L> {
    boundary: usize,
    ports: PortCounts,
    size: usize,
    /// The vectors in a row.
    stride: usize,
    distance: Vec<Vector<L>>,
    /// The slot at which the path's first stretch ends, in the child that it crosses.
    next_hop: Vec<Vector<L>>,
}

impl<L: Word> RegionTables<L> {
    pub fn compute(region: &Region, cliques: &[Vec<L>]) -> Result<Self> {
        let (size, stride) = (region.size(), region.size().div_ceil(WIDTH));
        let numbers = (0..region.children)
            .map(|child| region.checked_numbers(child))
            .collect::<Result<Vec<_>>>()?;
        if numbers.iter().zip(cliques).any(|(numbers, clique)| clique.len() != numbers.len().pow(2))
        {
            return Err(malformed());
        }
        let mut distance = vec![[L::INFINITY; WIDTH]; size * stride];
        let mut next_hop = vec![[L::from(u16::MAX.into()); WIDTH]; size * stride];
        let (distances, next_hops) = (distance.as_flattened_mut(), next_hop.as_flattened_mut());
        // The children's cliques are the arcs of the graph that Floyd-Warshall then closes.
        let mut slot = 0;
        for (numbers, clique) in numbers.iter().zip(cliques) {
            for (&to, row) in numbers.iter().zip(clique.chunks_exact(numbers.len().max(1))) {
                for (&from, &cost) in numbers.iter().zip(row) {
                    let at = to * stride * WIDTH + from;
                    if cost < distances[at] {
                        (distances[at], next_hops[at]) = (cost, L::from(slot));
                    }
                }
                slot += 1;
            }
        }
        close(&mut distance, &mut next_hop, stride, region.boundary..size);
        Ok(Self {
            boundary: region.boundary,
            ports: region.ports,
            size,
            stride,
            distance,
            next_hop,
        })
    }

    #[inline]
    fn row(&self, to: usize) -> &[L] {
        &self.distance[to * self.stride..].as_flattened()[..self.size]
    }

    /// Gives out the region's part of each table, in pieces that each come with their offset in that part.
    pub fn emit(&self, layout: HopLayout, out: &mut Emit<'_>) -> Result<()> {
        let separator = self.boundary..self.size;
        let [exits, entries] = Direction::BOTH.map(|way| self.ports.ways_out(self.boundary, way));
        let (distances, stride) = (self.distance.as_flattened(), self.stride * WIDTH);
        let from = |from: usize, to: Range<usize>| to.map(move |to| distances[to * stride + from]);
        let to = |to: usize, from: Range<usize>| self.row(to)[from].iter().copied();

        // The three blocks that queries read, each with a row for each separator vertex.
        let mut piece = Piece::new(Table::Matrices, out);
        separator.clone().try_for_each(|row| piece.add(from(row, exits.clone()), L::BYTES))?;
        separator.clone().try_for_each(|row| piece.add(to(row, entries.clone()), L::BYTES))?;
        separator.clone().try_for_each(|row| piece.add(from(row, separator.clone()), L::BYTES))?;
        piece.flush()?;

        let mut piece = Piece::new(Table::Cliques, out);
        (0..self.boundary).try_for_each(|row| piece.add(to(row, 0..self.boundary), L::BYTES))?;
        piece.flush()?;

        let mut piece = Piece::new(Table::NextHops, out);
        for row in layout.rows() {
            let slots = &self.next_hop[row * self.stride..].as_flattened()[layout.columns()];
            match layout.width {
                1 => piece.add(slots.iter().copied(), 1),
                _ => piece.add(slots.iter().copied(), 2),
            }?;
        }
        piece.flush()
    }

    pub fn clique(&self) -> Vec<L> {
        let mut words = Vec::with_capacity(self.boundary * self.boundary);
        (0..self.boundary).for_each(|to| words.extend(&self.row(to)[..self.boundary]));
        words
    }

    pub fn peak(&self) -> u64 {
        peak(self.distance.as_flattened())
    }
}

/// Floyd-Warshall with only the given pivots.
#[multiversion(targets("x86_64+avx2"))]
fn close<L: Word>(
    distance: &mut [Vector<L>],
    next_hop: &mut [Vector<L>],
    stride: usize,
    pivots: Range<usize>,
) {
    let (distance, next_hop, width) =
        (distance.as_flattened_mut(), next_hop.as_flattened_mut(), stride * WIDTH);
    let (mut to_pivot, mut hops) = (vec![L::default(); width], vec![L::default(); width]);
    let zero = std::hint::black_box(L::default());
    for pivot in pivots {
        to_pivot.copy_from_slice(&distance[pivot * width..][..width]);
        hops.copy_from_slice(&next_hop[pivot * width..][..width]);
        for (distances, next_hops) in
            distance.chunks_exact_mut(width).zip(next_hop.chunks_exact_mut(width))
        {
            if distances[pivot] < L::INFINITY {
                let onward = distances[pivot];
                through_pivot(distances, next_hops, &to_pivot, &hops, onward, zero);
            }
        }
    }
}

/// A function of its own tells the compiler that the four rows do not overlap.
#[inline(always)]
fn through_pivot<L: Word>(
    distances: &mut [L],
    next_hops: &mut [L],
    to_pivot: &[L],
    hops: &[L],
    onward: L,
    zero: L,
) {
    for ((distance, next_hop), (&through, &hop)) in
        distances.iter_mut().zip(next_hops).zip(to_pivot.iter().zip(hops))
    {
        improve(distance, next_hop, through.plus(onward), hop, zero);
    }
}
