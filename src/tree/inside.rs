//! Shortest paths that stay inside one leaf, which the leaf's rows do not hold.
//!
//! No stored distance bounds a path that touches no boundary, so these are summed in 64 bits
//! whatever the metric's words. A caller that narrows one to a word gets only a lower bound.

use super::tables::Tables;
use crate::error::Result;
use crate::graph::{Direction, Endpoint, LARGEST_COST, NO_WAY, check_cost};
use crate::store::Reader;

/// No arc has this number.
const NO_ARC: u8 = u8::MAX;

/// Each vertex's distance from or to the starts, and the arc by which it was reached.
#[derive(Default)]
pub(super) struct Inside(Vec<(u64, u8)>);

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
        let (near, far) = if direction == Direction::Forward {
            (leaf.tails(), leaf.heads())
        } else {
            (leaf.heads(), leaf.tails())
        };
        // Adjacency lists, linked through `next`.
        let (mut first, mut next) = ([NO_ARC; 256], [NO_ARC; 256]);
        for (arc, &vertex) in (0..NO_ARC).zip(near).rev() {
            next[usize::from(arc)] = std::mem::replace(&mut first[usize::from(vertex)], arc);
        }
        self.0.clear();
        self.0.resize(256, (NO_WAY, NO_ARC));
        let (labels, mut queue) = (&mut self.0[..256], Queue::new());
        for (vertex, cost) in starts {
            let distance = &mut labels[usize::from(vertex)].0;
            *distance = cost.min(*distance);
            queue.push(vertex);
        }
        while let Some(vertex) = queue.pop() {
            let (distance, mut arc) = (labels[usize::from(vertex)].0, first[usize::from(vertex)]);
            while arc != NO_ARC {
                let (head, through) =
                    (far[usize::from(arc)], distance.saturating_add(weights.get(arc)));
                if through < labels[usize::from(head)].0 {
                    labels[usize::from(head)] = (through, arc);
                    queue.push(head);
                }
                arc = next[usize::from(arc)];
            }
        }
        // A path has fewer than 256 arcs, so only such weights can make a sum saturate.
        if tables.metric.largest_weight() > LARGEST_COST / 256 {
            labels.iter().try_for_each(|label| check_cost(label.0))?;
        }
        Ok(())
    }

    #[inline]
    pub fn distance(&self, vertex: u8) -> u64 {
        self.0[usize::from(vertex)].0
    }

    pub fn arc(&self, vertex: u8) -> Option<u8> {
        Some(self.0[usize::from(vertex)].1).filter(|&arc| arc != NO_ARC)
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
