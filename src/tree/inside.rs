//! Shortest paths that stay inside an anchor's leaf, which the leaf's rows do not hold.

use super::sweep::Tables;
use crate::error::Result;
use crate::graph::{Anchor, Direction, NO_WAY};
use crate::store::Reader;

/// Each vertex's distance from or to the anchor, and the arc by which it was reached.
#[derive(Default)]
pub(super) struct Inside(Vec<(u64, Option<u8>)>);

impl Inside {
    /// Bellman-Ford, which for so few arcs beats a queue.
    pub fn search(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        anchor: &Anchor,
        direction: Direction,
    ) -> Result<()> {
        let leaf = tables.graph.leaf(reader, anchor.leaf)?;
        let weights = tables.metric.weights(reader, &leaf)?;
        let (near, far) = if direction == Direction::Forward {
            (leaf.tails(), leaf.heads())
        } else {
            (leaf.heads(), leaf.tails())
        };
        self.0.clear();
        self.0.resize(256, (NO_WAY, None));
        for approach in anchor.open() {
            let distance = &mut self.0[usize::from(approach.vertex)].0;
            *distance = approach.cost.min(*distance);
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for arc in (0..leaf.arcs() as u8).chain((0..leaf.arcs() as u8).rev()) {
                let through =
                    self.distance(near[usize::from(arc)]).saturating_add(weights.get(arc));
                let label = &mut self.0[usize::from(far[usize::from(arc)])];
                if through < label.0 {
                    *label = (through, Some(arc));
                    changed = true;
                }
            }
        }
        Ok(())
    }

    #[inline]
    pub fn distance(&self, vertex: u8) -> u64 {
        self.0[usize::from(vertex)].0
    }

    pub fn arc(&self, vertex: u8) -> Option<u8> {
        self.0[usize::from(vertex)].1
    }
}
