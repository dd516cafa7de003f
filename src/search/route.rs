//! A search from one anchor to another.

use super::frontier::Search;
use super::guide::Guide;
use crate::error::Result;
use crate::graph::{Anchor, Direction, Graph, Metric, Path, Vertex};
use crate::store::Reader;

impl Search {
    /// The least cost below `limit` from one anchor to the other. If there is one, `path` gets its way.
    pub fn route(
        &mut self,
        reader: &mut Reader,
        (graph, metric): (&Graph, &Metric),
        guide: &mut impl Guide,
        [source, target]: [&Anchor; 2],
        limit: u64,
        path: Option<&mut Path>,
    ) -> Result<Option<u64>> {
        self.restart(Direction::Forward);
        for approach in source.open() {
            self.begin_at(
                reader,
                graph,
                guide,
                Vertex { leaf: source.leaf, index: approach.vertex },
                approach.cost,
            )?;
        }
        let (mut best, mut last) = (limit, None);
        while let Some(settled) = self.next(reader, graph, metric, guide)? {
            if settled.vertex.leaf == target.leaf
                && let Some(approach) = target.best_at(settled.vertex.index)
                && settled.cost.saturating_add(approach.cost) < best
            {
                (best, last) = (settled.cost + approach.cost, Some(settled.vertex));
            }
            if settled.bound >= best {
                break;
            }
        }
        if let (Some(last), Some(path)) = (last, path) {
            self.trace(reader, graph, last, path)?;
        }
        Ok(last.map(|_| best))
    }
}
