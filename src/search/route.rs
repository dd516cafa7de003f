//! A search from one anchor to another.

use super::frontier::Search;
use super::guide::Guide;
use crate::error::Result;
use crate::graph::{Anchor, Direction, Graph, Metric, Path, Vertex};
use crate::store::Reader;

impl Search {
    /// Starts anew from every way out of an anchor, or into it.
    pub fn begin(
        &mut self,
        reader: &mut Reader,
        graph: &Graph,
        guide: &mut impl Guide,
        (anchor, direction): (&Anchor, Direction),
    ) -> Result<()> {
        self.restart(direction);
        for approach in anchor.open() {
            let cost = guide.approach_cost(reader, anchor.leaf, approach, 0)?;
            let vertex = Vertex { leaf: anchor.leaf, index: approach.vertex };
            self.begin_at(reader, graph, guide, vertex, cost)?;
        }
        Ok(())
    }

    /// The least cost below `limit` from one anchor to the other. If there is one, `path` gets its way.
    pub fn route(
        &mut self,
        reader: &mut Reader,
        network: (&Graph, &Metric),
        guide: &mut impl Guide,
        [source, target]: [&Anchor; 2],
        limit: u64,
        path: Option<&mut Path>,
    ) -> Result<Option<u64>> {
        self.begin(reader, network.0, guide, (source, Direction::Forward))?;
        self.run_to(reader, network, guide, target, limit, path)
    }

    /// Goes on with a search that has begun, as [`route`](Self::route) does.
    pub fn run_to(
        &mut self,
        reader: &mut Reader,
        (graph, metric): (&Graph, &Metric),
        guide: &mut impl Guide,
        goal: &Anchor,
        limit: u64,
        path: Option<&mut Path>,
    ) -> Result<Option<u64>> {
        let (mut best, mut last) = (limit, None);
        while let Some(settled) = self.next(reader, graph, metric, guide)? {
            if settled.vertex.leaf == goal.leaf
                && let Some((rest, _)) =
                    guide.best_approach(reader, goal, settled.vertex.index, settled.cost)?
                && settled.cost.saturating_add(rest) < best
            {
                (best, last) = (settled.cost + rest, Some(settled.vertex));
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
