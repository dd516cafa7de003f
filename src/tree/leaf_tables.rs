//! Computing a leaf's distances and steps.

use multiversion::multiversion;

use super::kernel::{Vector, WIDTH, improve, peak};
use crate::graph::{Lane, Leaf};

/// In a step table: no arc leads on from here.
pub(super) const NO_ARC: u8 = 255;

/// What a boundary vertex's own entry holds if the leaf has an arc that costs nothing. A path
/// through such a leaf may come back to a vertex, and is checked for that.
pub(super) const HAS_FREE_ARC: u8 = 254;

/// One leaf's tables, and the room in which they are computed.
pub(super) struct LeafTables<L> {
    /// For each vertex the distances to the boundary, then for each those from it.
    pub rows: Vec<L>,
    /// For each boundary vertex every vertex's first arc towards it, then for each the last from it.
    pub steps: Vec<u8>,
    pub peak: u64,
    distance: Box<[Vector<L>; 256]>,
    step: Box<[Vector<L>; 256]>,
}

impl<L: Lane> LeafTables<L> {
    pub fn new() -> Self {
        let room = || Box::new([[L::default(); WIDTH]; 256]);
        Self { rows: Vec::new(), steps: Vec::new(), peak: 0, distance: room(), step: room() }
    }

    /// The distances among the boundary, a row for each destination.
    pub fn closure(&self, leaf: &Leaf) -> &[L] {
        &self.rows[self.rows.len() / 2..][..leaf.boundary() * leaf.boundary()]
    }
}

/// Runs Bellman-Ford for eight boundary vertices at once. The vertices are in breadth-first
/// order, so a few passes up and down settle them, with no queue and no branch.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn compute<L: Lane>(tables: &mut LeafTables<L>, leaf: &Leaf, weights: &[L]) {
    let (vertices, boundary) = (leaf.vertices(), leaf.boundary());
    let (tails, heads) = (leaf.tails(), leaf.heads());
    let has_free_arc =
        (0..weights.len()).any(|arc| weights[arc] == L::default() && tails[arc] != heads[arc]);
    let LeafTables { rows, steps, distance, step, .. } = tables;
    rows.resize(2 * vertices * boundary, L::default());
    steps.resize(2 * vertices * boundary, 0);
    // The first block runs against the arcs, towards the boundary, and the second along them.
    for (block, (far, near)) in [(tails, heads), (heads, tails)].into_iter().enumerate() {
        let arcs = || far.iter().zip(near).zip(weights).zip(0..weights.len() as u32);
        for first in (0..boundary).step_by(WIDTH) {
            let lanes = WIDTH.min(boundary - first);
            distance[..vertices].fill([L::INFINITY; WIDTH]);
            step[..vertices].fill([L::from(NO_ARC.into()); WIDTH]);
            for lane in 0..lanes {
                distance[first + lane][lane] = L::default();
                step[first + lane][lane] =
                    L::from(if has_free_arc { HAS_FREE_ARC } else { NO_ARC }.into());
            }
            let (mut sum_before, zero) = (None, std::hint::black_box(L::default()));
            for pass in 0..=vertices {
                let mut relax = |(((&far, &near), &weight), arc): (((&u8, &u8), &L), u32)| {
                    let (far, through, hop) =
                        (usize::from(far), distance[usize::from(near)], L::from(arc));
                    let (mut distances, mut steps) = (distance[far], step[far]);
                    for lane in 0..WIDTH {
                        let candidate = through[lane].plus(weight);
                        improve(&mut distances[lane], &mut steps[lane], candidate, hop, zero);
                    }
                    (distance[far], step[far]) = (distances, steps);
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
                for lane in 0..lanes {
                    rows[start + vertex * boundary + first + lane] = distance[vertex][lane];
                    steps[start + (first + lane) * vertices + vertex] =
                        step[vertex][lane].into() as u8;
                }
            }
        }
    }
    tables.peak = peak(&tables.rows);
}

/// The sums of the values' upper and of their lower halves, which cannot wrap.
#[inline(always)]
fn sum_of<L: Lane>(values: &[L]) -> (u64, u64) {
    values.iter().fold((0, 0), |(upper, lower), &value| {
        let value: u64 = value.into();
        (upper.wrapping_add(value >> 32), lower.wrapping_add(value & u64::from(u32::MAX)))
    })
}
