//! Computing a region's distances and next hops from its children's cliques.

use multiversion::multiversion;

use super::kernel::{Vector, WIDTH, improve, peak};
use super::region::{HopLayout, Region, malformed};
use crate::error::Result;
use crate::graph::{Direction, PortCounts, Word};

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

    /// The three blocks that queries read, each with a row for each separator vertex.
    pub fn matrices(&self) -> Vec<L> {
        let separator = self.boundary..self.size;
        let [exits, entries] = Direction::BOTH.map(|way| self.ports.ways_out(self.boundary, way));
        let mut words = Vec::with_capacity(separator.len() * (self.size + self.boundary));
        let (distances, stride) = (self.distance.as_flattened(), self.stride * WIDTH);
        separator
            .clone()
            .for_each(|from| words.extend(exits.clone().map(|to| distances[to * stride + from])));
        separator.clone().for_each(|to| words.extend(&self.row(to)[entries.clone()]));
        separator.clone().for_each(|from| {
            words.extend(separator.clone().map(|to| distances[to * stride + from]))
        });
        words
    }

    pub fn clique(&self) -> Vec<L> {
        let mut words = Vec::with_capacity(self.boundary * self.boundary);
        (0..self.boundary).for_each(|to| words.extend(&self.row(to)[..self.boundary]));
        words
    }

    pub fn next_hops(&self, layout: HopLayout) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(layout.bytes());
        for to in layout.rows() {
            let slots = self.next_hop[to * self.stride..].as_flattened()[layout.columns()].iter();
            match layout.width {
                1 => bytes.extend(slots.map(|&slot| slot.into() as u8)),
                _ => bytes.extend(slots.flat_map(|&slot| (slot.into() as u16).to_le_bytes())),
            }
        }
        bytes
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
    pivots: std::ops::Range<usize>,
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
