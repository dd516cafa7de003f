//! The one place where a method is chosen for a route between two spots.

use std::sync::Arc;

use super::options::{Method, QueryOptions};
use crate::contents::Contents;
use crate::error::Result;
use crate::graph::{
    Anchor, Ends, Geometry, Leaf, Located, Metric, NO_WAY, Part, Path, Place, Snapper, Spot, Vertex,
};
use crate::search::{Plain, Search};
use crate::store::Reader;
use crate::tree::Sweeper;

/// How a trip goes from one spot to the next.
#[derive(Default)]
pub(super) struct Way {
    /// The stretches of an edge at its start and at its end, each with its leaf.
    pub parts: [Option<(u32, Part)>; 2],
    /// Whether the router's `path` lies between them. If not, the trip reaches no node.
    pub has_path: bool,
}

pub(super) struct Router {
    pub contents: Arc<Contents>,
    pub options: QueryOptions,
    pub reader: Reader,
    pub path: Path,
    metric: usize,
    sweeper: Sweeper,
    search: Search,
}

impl Router {
    pub fn new(contents: &Arc<Contents>, metric: usize, options: QueryOptions) -> Self {
        let mut reader = Reader::new(&contents.snapshot);
        reader.set_scanning(options.method == Method::Dijkstra);
        let search = Search::new(usize::try_from(options.search_memory).unwrap_or(usize::MAX));
        Self {
            contents: contents.clone(),
            options,
            reader,
            path: Path::default(),
            metric,
            sweeper: Sweeper::new(),
            search,
        }
    }

    pub fn metric(&self) -> &Metric {
        &self.contents.metrics[self.metric].0
    }

    pub fn counters(&self) -> Vec<(&'static str, u64)> {
        vec![("settled", self.search.settled)]
    }

    /// Coordinates snap only to edges that are open in some direction.
    #[inline]
    pub fn with_snapper<T>(&mut self, ask: impl FnOnce(&Snapper<'_>, &mut Reader) -> T) -> T {
        let metric = &self.contents.metrics[self.metric].0;
        let usable = &|reader: &mut Reader, _: u32, leaf: &Leaf, geometry: &Geometry, edge: u8| {
            let weights = metric.weights(reader, leaf)?;
            Ok(geometry.arcs_of(edge).any(|arc| weights.get(arc) != NO_WAY))
        };
        ask(
            &Snapper { graph: &self.contents.graph, reach: self.options.snap_distance, usable },
            &mut self.reader,
        )
    }

    #[inline]
    pub fn locate(&mut self, place: &Place) -> Result<Located> {
        self.with_snapper(|snapper, reader| snapper.locate(reader, place))
    }

    /// The least cost from one spot to another. The way is traced only `with_path`.
    #[inline]
    pub fn connect(
        &mut self,
        from: &Spot,
        to: &Spot,
        with_path: bool,
    ) -> Result<Option<(u64, Way)>> {
        let Contents { graph, tree, metrics, .. } = &*self.contents;
        let ((metric, matrices), reader) = (&metrics[self.metric], &mut self.reader);
        let ends = Ends::new(reader, graph, metric, from, to)?;
        let (anchors, path) = ([&ends.source, &ends.target], with_path.then_some(&mut self.path));
        let limit = ends.direct.map_or(NO_WAY, |(cost, _)| cost);
        let through = match self.options.method {
            Method::Auto => {
                self.sweeper.route(reader, (graph, tree, metric, matrices), anchors, path)?
            }
            Method::Dijkstra => {
                self.search.route(reader, (graph, metric), &mut Plain, anchors, limit, path)?
            }
        };
        let part = |anchor: &Anchor, vertex: Vertex| {
            Some((anchor.leaf, anchor.best_at(vertex.index)?.part?))
        };
        Ok(match through.filter(|&cost| cost < limit) {
            Some(cost) if !with_path => Some((cost, Way::default())),
            Some(cost) => {
                let parts =
                    [part(&ends.source, self.path.first), part(&ends.target, self.path.last)];
                Some((cost, Way { parts, has_path: true }))
            }
            None => ends.direct.map(|(cost, part)| {
                (cost, Way { parts: [Some((ends.source.leaf, part)), None], has_path: false })
            }),
        })
    }
}
