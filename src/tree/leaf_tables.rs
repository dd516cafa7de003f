//! Computing a leaf's distances and next hops.

use multiversion::multiversion;

use super::kernel::{Vector, WIDTH, improve, peak};
use crate::graph::{Leaf, Word};

/// In a table of next hops: no arc leads on from here.
pub(super) const NO_ARC: u8 = 255;

/// What a boundary vertex's own entry holds if the leaf has an arc that costs nothing. A path
/// through such a leaf may come back to a vertex, and is checked for that.
pub(super) const HAS_FREE_ARC: u8 = 254;

/// One leaf's tables, and the room in which they are computed.
pub(super) struct LeafTables<L> {
    /// For each vertex the distances to the boundary, then for each those from it.
    pub rows: Vec<L>,
    /// For each boundary vertex every vertex's first arc towards it, then for each the last from it.
    pub next_hops: Vec<u8>,
    pub peak: u64,
    distance: Box<[Vector<L>; 256]>,
    next_hop: Box<[Vector<L>; 256]>,
}

impl<L: Word> LeafTables<L> {
    pub fn new() -> Self {
        let room = || Box::new([[L::default(); WIDTH]; 256]);
        Self {
            rows: Vec::new(),
            next_hops: Vec::new(),
            peak: 0,
            distance: room(),
            next_hop: room(),
        }
    }

    /// The distances among the boundary, a row for each destination.
    pub fn clique(&self, leaf: &Leaf) -> &[L] {
        &self.rows[self.rows.len() / 2..][..leaf.boundary() * leaf.boundary()]
    }
}

/// Runs Bellman-Ford for eight boundary vertices at once. The vertices are in breadth-first
/// order, so a few passes up and down settle them, with no queue and no branch.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn compute<L: Word>(tables: &mut LeafTables<L>, leaf: &Leaf, weights: &[L]) {
    let (vertices, boundary) = (leaf.vertices(), leaf.boundary());
    let (tails, heads) = (leaf.tails(), leaf.heads());
    let has_free_arc =
        (0..weights.len()).any(|arc| weights[arc] == L::default() && tails[arc] != heads[arc]);
    let LeafTables { rows, next_hops, distance, next_hop, .. } = tables;
    rows.resize(2 * vertices * boundary, L::default());
    next_hops.resize(2 * vertices * boundary, 0);
    // The first block runs against the arcs, towards the boundary, and the second along them.
    for (block, (far, near)) in [(tails, heads), (heads, tails)].into_iter().enumerate() {
        let arcs = || far.iter().zip(near).zip(weights).zip(0..weights.len() as u32);
        for first in (0..boundary).step_by(WIDTH) {
            let words = WIDTH.min(boundary - first);
            distance[..vertices].fill([L::INFINITY; WIDTH]);
            next_hop[..vertices].fill([L::from(NO_ARC.into()); WIDTH]);
            for word in 0..words {
                distance[first + word][word] = L::default();
                next_hop[first + word][word] =
                    L::from(if has_free_arc { HAS_FREE_ARC } else { NO_ARC }.into());
            }
            let (mut sum_before, zero) = (None, std::hint::black_box(L::default()));
            for pass in 0..=vertices {
                let mut relax = |(((&far, &near), &weight), arc): (((&u8, &u8), &L), u32)| {
                    let (far, through, hop) =
                        (usize::from(far), distance[usize::from(near)], L::from(arc));
                    let (mut distances, mut next_hops) = (distance[far], next_hop[far]);
                    for word in 0..WIDTH {
                        let candidate = through[word].plus(weight);
                        improve(&mut distances[word], &mut next_hops[word], candidate, hop, zero);
                    }
                    (distance[far], next_hop[far]) = (distances, next_hops);
                };
                if pass % 2 == 0 {
                    for arc in arcs() {
                        relax(arc);
                    }
                } else {
                    for arc in arcs().rev() {
                        relax(arc);
                    }
                }
                // Distances only fall, so an unchanged sum means that nothing changed.
                let sum = Some(sum_of(distance[..vertices].as_flattened()));
                if std::mem::replace(&mut sum_before, sum) == sum {
                    break;
                }
            }
            let start = block * vertices * boundary;
            for vertex in 0..vertices {
                for word in 0..words {
                    rows[start + vertex * boundary + first + word] = distance[vertex][word];
                    next_hops[start + (first + word) * vertices + vertex] =
                        next_hop[vertex][word].into() as u8;
                }
            }
        }
    }
    tables.peak = peak(&tables.rows);
}

/// The sums of the values' upper and of their lower halves, which cannot wrap.
#[inline(always)]
fn sum_of<L: Word>(values: &[L]) -> (u64, u64) {
    values.iter().fold((0, 0), |(upper, lower), &value| {
        let value: u64 = value.into();
        (upper.wrapping_add(value >> 32), lower.wrapping_add(value & u64::from(u32::MAX)))
    })
}
