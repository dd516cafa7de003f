//! Computing a leaf's distances and next hops.

use multiversion::multiversion;

use super::kernel::{Vector, WIDTH, improve, peak};
use crate::graph::{Direction, Leaf, Word};

/// In a table of next hops: no arc leads on from here.
pub(super) const NO_ARC: u8 = 255;

/// What a boundary vertex's own entry holds if the leaf has a road that costs nothing. A path
/// through such a leaf may come back to a vertex, and is checked for that.
pub(super) const HAS_FREE_ARC: u8 = 254;

/// Whether a leaf has a road that `is_free`, other than a loop.
pub(super) fn has_free_arc(leaf: &Leaf, is_free: impl Fn(usize) -> bool) -> bool {
    let mut arcs = leaf.tails().iter().zip(leaf.heads()).enumerate();
    arcs.any(|(arc, (&tail, &head))| is_free(arc) && tail != head && !leaf.is_connector(tail, head))
}

/// An arc, taken from its tail or by a turn.
#[derive(Clone, Copy)]
struct Hop<L> {
    /// The vertex that is left, and the arc's head.
    ends: [u8; 2],
    arc: u8,
    weight: L,
}

/// One leaf's tables for one direction, and the room in which they are computed.
pub(super) struct LeafTables<L> {
    /// For each vertex its distances to the boundary, or from it.
    pub rows: Vec<L>,
    /// For each boundary vertex, every vertex's first arc towards it or last arc from it.
    pub next_hops: Vec<u8>,
    hops: Vec<Hop<L>>,
    has_free_arc: bool,
    distance: Box<[Vector<L>; 256]>,
    next_hop: Box<[Vector<L>; 256]>,
}

impl<L: Word> LeafTables<L> {
    pub fn new() -> Self {
        let room = || Box::new([[L::default(); WIDTH]; 256]);
        let (rows, next_hops, hops, has_free_arc) = Default::default();
        Self { rows, next_hops, hops, has_free_arc, distance: room(), next_hop: room() }
    }

    /// Takes a leaf's `weights`, by their index.
    pub fn load(&mut self, leaf: &Leaf, weights: impl Fn(usize) -> L) {
        let (tails, heads) = (leaf.tails(), leaf.heads());
        let own = |arc: usize| Hop {
            ends: [tails[arc], heads[arc]],
            arc: arc as u8,
            weight: weights(arc),
        };
        self.has_free_arc = has_free_arc(leaf, |arc| weights(arc) == L::default());
        self.hops.clear();
        if !leaf.has_turns() {
            return self.hops.extend((0..leaf.arcs()).map(own));
        }
        self.hops.reserve(leaf.weights());
        leaf.transitions().for_each(|way| {
            let Hop { ends: [_, head], arc, weight } = own(way.arc.into());
            let turn = way.turn.map_or(L::default(), |turn| weights(turn.into()));
            let weight = weight.plus(turn).min(L::INFINITY);
            self.hops.push(Hop { ends: [way.from, head], arc, weight });
        });
    }

    /// Computes the tables of paths to the boundary ([`Direction::Forward`]), or from it.
    pub fn compute(&mut self, leaf: &Leaf, direction: Direction) {
        compute(self, leaf, direction);
    }

    /// The largest finite distance.
    pub fn peak(&self) -> u64 {
        peak(&self.rows)
    }

    /// Once the backward tables are computed: the distances among the boundary, a row for each
    /// destination.
    pub fn clique(&self, leaf: &Leaf) -> &[L] {
        &self.rows[..leaf.boundary() * leaf.boundary()]
    }

    /// Once the forward tables are computed: just the next hops that lie on a way across the leaf.
    ///
    /// A `u16` for each exit, and one more, counts the pairs before its own. A pair is a vertex and
    /// its next hop towards that exit.
    pub fn crossings(&self, leaf: &Leaf) -> Vec<u8> {
        let [exits, entries] =
            Direction::BOTH.map(|way| leaf.ports().ways_out(leaf.boundary(), way));
        let (mut counts, mut pairs) = (vec![0; 2], Vec::<[u8; 2]>::new());
        for (exit, next_hops) in exits.zip(self.next_hops.chunks(leaf.vertices().max(1))) {
            let mut is_listed = [false; 256];
            for mut vertex in std::iter::once(exit).chain(entries.clone()) {
                while !std::mem::replace(&mut is_listed[vertex], true) {
                    let Some(&arc) = next_hops.get(vertex).filter(|&&arc| arc != NO_ARC) else {
                        break;
                    };
                    pairs.push([vertex as u8, arc]);
                    vertex = leaf.heads().get(usize::from(arc)).map_or(vertex, |&head| head.into());
                }
            }
            counts.extend((pairs.len() as u16).to_le_bytes());
        }
        [&counts, pairs.as_flattened()].concat()
    }
}

/// Runs Bellman-Ford for eight boundary vertices at once. The vertices are in breadth-first
/// order, so a few passes up and down settle them, with no queue and no branch.
#[multiversion(targets("x86_64+avx2"))]
fn compute<L: Word>(tables: &mut LeafTables<L>, leaf: &Leaf, direction: Direction) {
    let (vertices, boundary) = (leaf.vertices(), leaf.boundary());
    let LeafTables { rows, next_hops, hops, has_free_arc, distance, next_hop } = tables;
    rows.clear();
    rows.resize(vertices * boundary, L::INFINITY);
    (0..boundary).for_each(|vertex| rows[vertex * boundary + vertex] = L::default());
    next_hops.clear();
    next_hops.resize(vertices * boundary, NO_ARC);
    // Distances to the boundary spread against the arcs.
    let (far, near) = if direction == Direction::Forward { (0, 1) } else { (1, 0) };
    let columns = leaf.ports().ways_out(boundary, direction);
    for first in columns.clone().step_by(WIDTH) {
        let words = WIDTH.min(columns.end - first);
        distance[..vertices].fill([L::INFINITY; WIDTH]);
        next_hop[..vertices].fill([L::from(NO_ARC.into()); WIDTH]);
        for word in 0..words {
            distance[first + word][word] = L::default();
            next_hop[first + word][word] =
                L::from(if *has_free_arc { HAS_FREE_ARC } else { NO_ARC }.into());
        }
        let (mut sum_before, zero) = (None, std::hint::black_box(L::default()));
        for pass in 0..=vertices {
            for index in 0..hops.len() {
                let hop = hops[if pass % 2 == 0 { index } else { hops.len() - 1 - index }];
                let (far, through) =
                    (usize::from(hop.ends[far]), distance[usize::from(hop.ends[near])]);
                let (mut distances, mut arcs, arc) =
                    (distance[far], next_hop[far], L::from(hop.arc.into()));
                for word in 0..WIDTH {
                    let candidate = through[word].plus(hop.weight);
                    improve(&mut distances[word], &mut arcs[word], candidate, arc, zero);
                }
                (distance[far], next_hop[far]) = (distances, arcs);
            }
            // Distances only fall, so an unchanged sum means that nothing changed.
            let sum = Some(sum_of(distance[..vertices].as_flattened()));
            if std::mem::replace(&mut sum_before, sum) == sum {
                break;
            }
        }
        for vertex in 0..vertices {
            for word in 0..words {
                rows[vertex * boundary + first + word] = distance[vertex][word];
                next_hops[(first + word) * vertices + vertex] = next_hop[vertex][word].into() as u8;
            }
        }
    }
}

/// The sums of the values' upper and of their lower halves, which cannot wrap.
#[inline(always)]
fn sum_of<L: Word>(values: &[L]) -> (u64, u64) {
    values.iter().fold((0, 0), |(upper, lower), &value| {
        let value: u64 = value.into();
        (upper.wrapping_add(value >> 32), lower.wrapping_add(value & u64::from(u32::MAX)))
    })
}
