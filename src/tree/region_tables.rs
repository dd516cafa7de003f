//! Computing a region's distances and steps from its children's closures.

use multiversion::multiversion;

use super::kernel::{Vector, WIDTH, improve, peak};
use super::region::{Region, malformed};
use crate::error::Result;
use crate::graph::Lane;

/// The distances among a region's vertices, over paths whose inner vertices are not on its boundary
/// or that stay inside one child. A row belongs to a destination and a column to an origin.
pub(super) struct RegionTables<L> {
    boundary: usize,
    size: usize,
    /// The vectors in a row.
    stride: usize,
    distance: Vec<Vector<L>>,
    /// The slot at which the path's first stretch ends, in the child that it crosses.
    step: Vec<Vector<L>>,
}

impl<L: Lane> RegionTables<L> {
    pub fn compute(region: &Region, closures: &[Vec<L>]) -> Result<Self> {
        let (size, stride) = (region.size(), region.size().div_ceil(WIDTH));
        let numbers = (0..region.children)
            .map(|child| region.checked_numbers(child))
            .collect::<Result<Vec<_>>>()?;
        if numbers
            .iter()
            .zip(closures)
            .any(|(numbers, closure)| closure.len() != numbers.len().pow(2))
        {
            return Err(malformed());
        }
        let mut distance = vec![[L::INFINITY; WIDTH]; size * stride];
        let mut step = vec![[L::from(u16::MAX.into()); WIDTH]; size * stride];
        let (distances, steps) = (distance.as_flattened_mut(), step.as_flattened_mut());
        // The children's closures are the arcs of the graph that Floyd-Warshall then closes.
        let mut slot = 0;
        for (numbers, closure) in numbers.iter().zip(closures) {
            for (&to, row) in numbers.iter().zip(closure.chunks_exact(numbers.len().max(1))) {
                for (&from, &cost) in numbers.iter().zip(row) {
                    let at = to * stride * WIDTH + from;
                    if cost < distances[at] {
                        (distances[at], steps[at]) = (cost, L::from(slot));
                    }
                }
                slot += 1;
            }
        }
        close(&mut distance, &mut step, stride, region.boundary..size);
        Ok(Self { boundary: region.boundary, size, stride, distance, step })
    }

    #[inline]
    fn row(&self, to: usize) -> &[L] {
        &self.distance[to * self.stride..].as_flattened()[..self.size]
    }

    /// The three blocks that queries read, each with a row for each separator vertex.
    pub fn matrices(&self) -> Vec<L> {
        let separator = self.boundary..self.size;
        let mut lanes = Vec::with_capacity(separator.len() * (self.size + self.boundary));
        let (distances, stride) = (self.distance.as_flattened(), self.stride * WIDTH);
        separator.clone().for_each(|from| {
            lanes.extend((0..self.boundary).map(|to| distances[to * stride + from]))
        });
        separator.clone().for_each(|to| lanes.extend(&self.row(to)[..self.boundary]));
        separator.clone().for_each(|from| {
            lanes.extend(separator.clone().map(|to| distances[to * stride + from]))
        });
        lanes
    }

    pub fn closure(&self) -> Vec<L> {
        let mut lanes = Vec::with_capacity(self.boundary * self.boundary);
        (0..self.boundary).for_each(|to| lanes.extend(&self.row(to)[..self.boundary]));
        lanes
    }

    pub fn steps(&self) -> Vec<u8> {
        let mut slots = Vec::with_capacity(self.size * self.size);
        for row in self.step.chunks_exact(self.stride.max(1)) {
            slots.extend(
                row.as_flattened()[..self.size]
                    .iter()
                    .map(|&slot| (slot.into() as u16).to_le_bytes()),
            );
        }
        slots.into_flattened()
    }

    pub fn peak(&self) -> u64 {
        peak(self.distance.as_flattened())
    }
}

/// Floyd-Warshall with only the given pivots.
#[multiversion(targets("x86_64+avx2"))]
fn close<L: Lane>(
    distance: &mut [Vector<L>],
    step: &mut [Vector<L>],
    stride: usize,
    pivots: std::ops::Range<usize>,
) {
    let (distance, step, width) =
        (distance.as_flattened_mut(), step.as_flattened_mut(), stride * WIDTH);
    let (mut to_pivot, mut hops) = (vec![L::default(); width], vec![L::default(); width]);
    let zero = std::hint::black_box(L::default());
    for pivot in pivots {
        to_pivot.copy_from_slice(&distance[pivot * width..][..width]);
        hops.copy_from_slice(&step[pivot * width..][..width]);
        for (distances, steps) in distance.chunks_exact_mut(width).zip(step.chunks_exact_mut(width))
        {
            if distances[pivot] < L::INFINITY {
                let onward = distances[pivot];
                through_pivot(distances, steps, &to_pivot, &hops, onward, zero);
            }
        }
    }
}

/// A function of its own tells the compiler that the four rows do not overlap.
#[inline(always)]
fn through_pivot<L: Lane>(
    distances: &mut [L],
    steps: &mut [L],
    to_pivot: &[L],
    hops: &[L],
    onward: L,
    zero: L,
) {
    for ((distance, step), (&through, &hop)) in
        distances.iter_mut().zip(steps).zip(to_pivot.iter().zip(hops))
    {
        improve(distance, step, through.plus(onward), hop, zero);
    }
}
