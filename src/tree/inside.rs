//! Shortest paths that stay inside one leaf, which the leaf's rows do not hold.
//!
//! No stored distance bounds a path that touches no boundary, so these are summed in 64 bits
//! whatever the metric's words. A caller that narrows one to a word gets only a lower bound.

use super::tables::Tables;
use crate::error::Result;
use crate::graph::{Direction, Endpoint, LARGEST_COST, NO_WAY, Word, check_cost};
use crate::store::Reader;

/// No arc has this number.
const NO_ARC: u8 = u8::MAX;

/// Each vertex's distance from or to the starts, and how it was reached.
#[derive(Default)]
pub(super) struct Inside {
    labels: Vec<Label>,
    /// For a backward search: each turn's vertex, and the next turn into the same arc.
    turns: Vec<(u8, u16)>,
}

#[derive(Clone, Copy)]
struct Label {
    distance: u64,
    arc: u8,
    /// The vertex from which the search came by that arc.
    parent: u8,
}

const UNREACHED: Label = Label { distance: NO_WAY, arc: NO_ARC, parent: 0 };

impl Inside {
    pub fn search(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        endpoint: &Endpoint,
        direction: Direction,
    ) -> Result<()> {
        let starts = endpoint.open().map(|access| (access.vertex, access.cost));
        self.search_from(reader, tables, endpoint.leaf, starts, direction)
    }

    /// Searches from some vertices of a leaf, each with a cost. It is Bellman-Ford with a FIFO
    /// queue, which for so few arcs beats a heap.
    pub fn search_from(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        leaf: u32,
        starts: impl Iterator<Item = (u8, u64)>,
        direction: Direction,
    ) -> Result<()> {
        let leaf = tables.graph.leaf(reader, leaf)?;
        let weights = tables.metric.weights(reader, &leaf)?;
        self.labels.clear();
        self.labels.resize(256, UNREACHED);
        let (labels, mut queue) = (&mut self.labels[..256], Queue::new());
        for (vertex, cost) in starts {
            let distance = &mut labels[usize::from(vertex)].distance;
            *distance = cost.min(*distance);
            queue.push(vertex);
        }
        let (tails, heads, arcs) = (leaf.tails(), leaf.heads(), leaf.arcs());
        macro_rules! relax {
            ($vertex:expr, $label:expr) => {
                if $label.distance < labels[usize::from($vertex)].distance {
                    labels[usize::from($vertex)] = $label;
                    queue.push($vertex);
                }
            };
        }
        if direction == Direction::Forward {
            let turn_arcs = leaf.turn_arcs();
            while let Some(parent) = queue.pop() {
                let so_far = labels[usize::from(parent)].distance;
                let own = leaf.out_arcs(parent).map(|arc| (arc, 0));
                let turns =
                    leaf.turns_from(parent).map(|turn| (turn_arcs[turn], weights.at(arcs + turn)));
                own.chain(turns).for_each(|(arc, turn)| {
                    let Some(&head) = heads.get(usize::from(arc)) else { return };
                    let distance = so_far.saturating_add(turn).saturating_add(weights.get(arc));
                    let label = Label { distance, arc, parent };
                    relax!(head, label);
                });
            }
        } else {
            // Linked lists of the arcs into each vertex, and of the turns into each arc.
            let (mut first_arc, mut next_arc, mut first_turn) =
                ([NO_ARC; 256], [NO_ARC; 256], [u16::MAX; 256]);
            for (arc, &head) in (0..NO_ARC).zip(heads).rev() {
                next_arc[usize::from(arc)] =
                    std::mem::replace(&mut first_arc[usize::from(head)], arc);
            }
            let turn_arcs = leaf.turn_arcs();
            self.turns.resize(turn_arcs.len(), (0, 0));
            for from in (0..leaf.vertices() as u8).filter(|_| leaf.has_turns()) {
                // In a damaged leaf two vertices may claim a turn, and its list would then be a ring.
                for turn in leaf.turns_from(from) {
                    let first = &mut first_turn[usize::from(turn_arcs[turn])];
                    if *first == u16::MAX || usize::from(*first) < turn {
                        self.turns[turn] = (from, std::mem::replace(first, turn as u16));
                    }
                }
            }
            while let Some(parent) = queue.pop() {
                let (so_far, mut arc) =
                    (labels[usize::from(parent)].distance, first_arc[usize::from(parent)]);
                while arc != NO_ARC {
                    let own =
                        Label { distance: so_far.saturating_add(weights.get(arc)), arc, parent };
                    relax!(tails[usize::from(arc)], own);
                    let mut turn = usize::from(first_turn[usize::from(arc)]);
                    while let Some(&(from, next)) = self.turns.get(turn) {
                        let label = Label {
                            distance: own.distance.saturating_add(weights.at(arcs + turn)),
                            ..own
                        };
                        relax!(from, label);
                        turn = next.into();
                    }
                    arc = next_arc[usize::from(arc)];
                }
            }
        }
        // A path has fewer than 256 arcs, so only such weights can make a sum saturate.
        if tables.metric.largest_weight() > LARGEST_COST / 256 {
            labels.iter().try_for_each(|label| check_cost(label.distance))?;
        }
        Ok(())
    }

    #[inline]
    pub fn distance(&self, vertex: u8) -> u64 {
        self.labels[usize::from(vertex)].distance
    }

    /// Lowers the values of the first vertices to their distances.
    #[inline]
    pub fn lower<L: Word>(&self, values: &mut [L]) {
        for (value, label) in values.iter_mut().zip(&self.labels) {
            *value = L::saturating(label.distance).min(*value);
        }
    }

    /// The vertex from which a vertex was reached, and the arc. `None` for a start.
    pub fn parent(&self, vertex: u8) -> Option<(u8, u8)> {
        let Label { arc, parent, .. } = self.labels[usize::from(vertex)];
        (arc != NO_ARC).then_some((parent, arc))
    }
}

/// A ring buffer of vertices, which holds none twice and so never overflows.
struct Queue {
    ring: [u8; 512],
    waits: [bool; 256],
    front: usize,
    back: usize,
}

impl Queue {
    #[inline(always)]
    fn new() -> Self {
        Self { ring: [0; 512], waits: [false; 256], front: 0, back: 0 }
    }

    #[inline(always)]
    fn push(&mut self, vertex: u8) {
        self.ring[self.back % 512] = vertex;
        self.back += usize::from(!std::mem::replace(&mut self.waits[usize::from(vertex)], true));
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<u8> {
        let vertex = (self.front < self.back).then(|| self.ring[self.front % 512])?;
        (self.front, self.waits[usize::from(vertex)]) = (self.front + 1, false);
        Some(vertex)
    }
}
