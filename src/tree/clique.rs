//! True distances inside a fragment, from its clique.
//!
//! A stored clique need not count the paths that touch the boundary on their way, since the regions
//! above join those. So it lacks the triangle inequality until its entries have been chained.

use multiversion::multiversion;

use super::region::{Child, malformed};
use super::shortcut::Shortcut;
use super::tables::Tables;
use crate::error::Result;
use crate::graph::{Direction, NO_WAY, Word};
use crate::store::Reader;

/// Floyd-Warshall. A chain that outgrows the words becomes infinite. No shortest path is lost by
/// that, since the words hold all that touch a boundary.
#[multiversion(targets("x86_64+avx2"))]
fn chain<L: Word>(matrix: &mut [L], size: usize) {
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

/// The entries of a leaf's or a region's clique, or enough of them to give the same chains.
pub(crate) struct Clique {
    /// The vertices on the boundary.
    pub size: usize,
    /// A row for each destination.
    pub entries: Vec<u64>,
    /// Whether the metric has wide words.
    pub wide: bool,
}

impl Tables<'_> {
    pub fn clique(&self, reader: &mut Reader, top: Child) -> Result<Clique> {
        fn widen<L: Word>(words: Vec<L>) -> Vec<u64> {
            words.into_iter().map(L::widen).collect()
        }
        let wide = self.matrices.wide;
        let entries = match wide {
            false => widen(self.tree.clique::<u32>(reader, self.graph, self.matrices, top)?),
            true => widen(self.tree.clique::<u64>(reader, self.graph, self.matrices, top)?),
        };
        Ok(Clique { size: entries.len().isqrt(), entries, wide })
    }
}

impl Clique {
    /// The distances among the boundary, a row for each vertex at which a search in `direction`
    /// may enter.
    pub fn chained(&self, direction: Direction) -> Vec<u64> {
        if self.wide {
            self.chained_in::<u64>(direction)
        } else {
            self.chained_in::<u32>(direction)
        }
    }

    fn chained_in<L: Word>(&self, direction: Direction) -> Vec<u64> {
        let size = self.size;
        let mut matrix: Vec<L> = self.entries.iter().copied().map(L::saturating).collect();
        chain(&mut matrix, size);
        if direction == Direction::Forward {
            for row in 0..size {
                (0..row).for_each(|column| matrix.swap(row * size + column, column * size + row));
            }
        }
        matrix.into_iter().map(L::widen).collect()
    }

    /// Drops each entry that exceeds the true distance, or is the sum of two shorter ones. By induction
    /// on the distance, the rest give the same chains, even where some cost nothing.
    pub fn thin_out(&mut self) {
        let size = self.size;
        let [outward, inward] =
            [Direction::Forward, Direction::Backward].map(|direction| self.chained(direction));
        for (index, entry) in self.entries.iter_mut().enumerate() {
            let (to, from) = (index / size, index % size);
            let mut halves = outward[from * size..][..size].iter().zip(&inward[to * size..]);
            let is_sum = |(&first, &second): (&u64, &u64)| {
                first.min(second) > 0 && first.saturating_add(second) == *entry
            };
            if inward[index] < *entry || halves.any(is_sum) {
                *entry = NO_WAY;
            }
        }
    }

    /// Appends the entries whose chain is a shortest way for a shortcut.
    pub fn unchain(
        &self,
        Shortcut { across, mut from, to }: Shortcut,
        entries: &mut Vec<Shortcut>,
    ) -> Result<()> {
        // Dijkstra's algorithm from `to`. A label is a vertex's distance and its next vertex.
        let mut labels = vec![(NO_WAY, to); self.size];
        labels.get_mut(to).ok_or_else(malformed)?.0 = 0;
        let mut open: Vec<usize> = (0..self.size).collect();
        loop {
            let nearest = (0..open.len()).min_by_key(|&index| labels[open[index]].0);
            let vertex = open.swap_remove(nearest.ok_or_else(malformed)?);
            if vertex == from {
                break;
            }
            for &other in &open {
                let through =
                    labels[vertex].0.saturating_add(self.entries[vertex * self.size + other]);
                if through < labels[other].0 {
                    labels[other] = (through, vertex);
                }
            }
        }
        while from != to {
            let next = labels[from].1;
            entries.push(Shortcut { across, from: std::mem::replace(&mut from, next), to: next });
        }
        Ok(())
    }
}
