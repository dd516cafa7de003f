//! True distances inside a fragment, from its closure.
//!
//! A stored closure need not count the paths that touch the boundary on their way, since the regions
//! above join those. So it lacks the triangle inequality until its entries have been chained.

use multiversion::multiversion;

use super::region::{Child, malformed};
use super::sweep::Tables;
use super::unpack::Passage;
use crate::error::Result;
use crate::graph::{Direction, Lane};
use crate::store::Reader;

/// Floyd and Warshall's algorithm.
#[multiversion(targets("x86_64+avx2"))]
fn chain<L: Lane>(matrix: &mut [L], size: usize) {
    let mut onward = Vec::with_capacity(size);
    for pivot in 0..size {
        onward.clear();
        onward.extend_from_slice(&matrix[pivot * size..][..size]);
        for row in matrix.chunks_exact_mut(size) {
            let first = row[pivot];
            for (known, &second) in row.iter_mut().zip(&onward) {
                *known = first.plus(second).min(*known);
            }
        }
    }
}

impl Tables<'_> {
    /// The distances inside a leaf or a region among its boundary, a row for each vertex at which a
    /// search in `direction` may enter.
    pub fn distances_across(
        &self,
        reader: &mut Reader,
        top: Child,
        direction: Direction,
    ) -> Result<Vec<u64>> {
        match self.matrices.wide {
            false => self.chained::<u32>(reader, top, direction),
            true => self.chained::<u64>(reader, top, direction),
        }
    }

    fn chained<L: Lane>(
        &self,
        reader: &mut Reader,
        top: Child,
        direction: Direction,
    ) -> Result<Vec<u64>> {
        let mut matrix = self.tree.closure::<L>(reader, self.matrices, top)?;
        let size = matrix.len().isqrt();
        chain(&mut matrix, size);
        if direction == Direction::Forward {
            for row in 0..size {
                (0..row).for_each(|column| matrix.swap(row * size + column, column * size + row));
            }
        }
        Ok(matrix.into_iter().map(L::widen).collect())
    }

    /// Appends the entries of the stored closure whose chain is a shortest way for a passage.
    pub(super) fn unchain<L: Lane>(
        &self,
        reader: &mut Reader,
        Passage { across, mut from, to }: Passage,
        entries: &mut Vec<Passage>,
    ) -> Result<()> {
        let closure = self.tree.closure::<L>(reader, self.matrices, across)?;
        let size = closure.len().isqrt();
        // Each vertex's distance to the end, and the next on its way.
        let mut labels = vec![(L::INFINITY, to); size];
        labels.get_mut(to).ok_or_else(malformed)?.0 = L::default();
        let mut open: Vec<usize> = (0..size).collect();
        loop {
            let nearest = (0..open.len()).min_by_key(|&index| labels[open[index]].0);
            let vertex = open.swap_remove(nearest.ok_or_else(malformed)?);
            if vertex == from {
                break;
            }
            for &other in &open {
                let through = labels[vertex].0.plus(closure[vertex * size + other]);
                if through < labels[other].0 {
                    labels[other] = (through, vertex);
                }
            }
        }
        while from != to {
            let next = labels[from].1;
            entries.push(Passage { across, from: std::mem::replace(&mut from, next), to: next });
        }
        Ok(())
    }
}
