//! A path with the cost so far at each vertex: what caching, joining and trimming all need.

use smallvec::SmallVec;

use super::super::searcher::Searcher;
use crate::error::Result;
use crate::graph::{Direction, Endpoint, Key, Leaf, Path, PathArc, Vertex};
use crate::search::Weights;

/// A vertex, whichever leaf's copy it is: its node, and which of that node's histories.
pub(super) type VertexKey = (Key, u8);

fn vertex_key(leaf: &Leaf, vertex: u8) -> VertexKey {
    (leaf.node_key(vertex), leaf.history(vertex))
}

/// One of an endpoint's open access arcs.
#[derive(Clone, Copy)]
pub(super) struct Entrance {
    pub vertex_key: VertexKey,
    pub vertex: Vertex,
    pub cost: u64,
}

pub(super) type Entrances = SmallVec<[Entrance; 2]>;

/// Each vertex of a path, with the cost from its start.
pub(super) type PrefixCosts = Vec<(VertexKey, u64)>;

impl Searcher<'_> {
    pub(super) fn entrances(&mut self, endpoint: &Endpoint) -> Result<Entrances> {
        let leaf = self.graph.leaf(self.reader, endpoint.leaf)?;
        let entrance = |index: u8, cost: u64| Entrance {
            vertex_key: vertex_key(&leaf, index),
            vertex: Vertex { leaf: endpoint.leaf, index },
            cost,
        };
        Ok(endpoint.open().map(|access| entrance(access.vertex, access.cost)).collect())
    }

    pub(super) fn prefix_costs(&mut self, path: &Path) -> Result<PrefixCosts> {
        let Self { reader, graph, weights, .. } = self;
        let (mut prefix_costs, mut cost) = (Vec::with_capacity(path.nodes.len()), 0_u64);
        prefix_costs.push((vertex_key(&graph.leaf(reader, path.first.leaf)?, path.first.index), 0));
        for arcs in path.arcs.chunk_by(|a, b| a.leaf == b.leaf) {
            let leaf = graph.leaf(reader, arcs[0].leaf)?;
            let stored = weights.constrained.metric.weights(reader, &leaf)?;
            for &arc in arcs {
                let head = leaf.ends(arc.index)?[1];
                let way = leaf.transition(arc.from, arc.index)?;
                let weight = weights.transition_cost(
                    reader,
                    (arc.leaf, &stored),
                    way,
                    Direction::Forward,
                    cost,
                )?;
                cost = cost.saturating_add(weight);
                prefix_costs.push((vertex_key(&leaf, head), cost));
            }
        }
        Ok(prefix_costs)
    }

    /// The path of some arcs, between copies of their first and last vertices.
    pub(super) fn path_of(&mut self, [first, last]: [Vertex; 2], arcs: &[PathArc]) -> Result<Path> {
        let mut path = Path { last, ..Path::default() };
        path.restart(&self.graph.leaf(self.reader, first.leaf)?, first);
        for arcs in arcs.chunk_by(|a, b| a.leaf == b.leaf) {
            let leaf = self.graph.leaf(self.reader, arcs[0].leaf)?;
            arcs.iter().try_for_each(|arc| path.push(&leaf, arc.leaf, arc.from, arc.index))?;
        }
        Ok(path)
    }

    /// Joins three paths into one from a source to a target, and returns it with its whole cost.
    ///
    /// Where the pieces cross, the loop is cut out. So is any stretch before the path comes by the
    /// source for the last time, or after it first comes by the target.
    pub(super) fn stitch(
        &mut self,
        [head, trunk, tail]: [&Path; 3],
        [source, target]: [&Endpoint; 2],
    ) -> Result<Option<(u64, Path)>> {
        let mut path = Path { last: tail.last, ..head.clone() };
        for piece in [trunk, tail] {
            path.arcs.extend(&piece.arcs);
            path.edges.extend(&piece.edges);
            path.nodes.extend(&piece.nodes[1..]);
        }
        path.cut_cycles(self.reader, self.graph)?;
        let prefix_costs = self.prefix_costs(&path)?;
        let mut on_path = |endpoint: &Endpoint| -> Result<SmallVec<[(usize, Entrance); 2]>> {
            let index = |entrance: Entrance| {
                Some((prefix_costs.iter().position(|at| at.0 == entrance.vertex_key)?, entrance))
            };
            Ok(self.entrances(endpoint)?.into_iter().filter_map(index).collect())
        };
        let (entries, exits) = (on_path(source)?, on_path(target)?);
        let Some((cost, [(start, entry), (end, exit)])) =
            cheapest(&entries, &exits, |at| prefix_costs[at].1)
        else {
            return Ok(None);
        };
        (path.first, path.last) = (entry.vertex, exit.vertex);
        path.nodes.truncate(end + 1);
        path.arcs.truncate(end);
        path.edges.truncate(end);
        path.nodes.drain(..start);
        path.arcs.drain(..start);
        path.edges.drain(..start);
        Ok(Some((cost, path)))
    }
}

/// The cheapest way onto a path, along it and off it. Each entrance comes with its index on the path,
/// and `so_far` gives the cost at an index.
pub(super) fn cheapest(
    entries: &[(usize, Entrance)],
    exits: &[(usize, Entrance)],
    so_far: impl Fn(usize) -> u64,
) -> Option<(u64, [(usize, Entrance); 2])> {
    let pairs = entries.iter().flat_map(|&entry| exits.iter().map(move |&exit| [entry, exit]));
    let cost = |[(start, entry), (end, exit)]: [(usize, Entrance); 2]| {
        (so_far(end) - so_far(start)).saturating_add(entry.cost).saturating_add(exit.cost)
    };
    let onward = pairs.filter(|[entry, exit]| entry.0 <= exit.0);
    onward.map(|pair| (cost(pair), pair)).min_by_key(|way| way.0)
}
