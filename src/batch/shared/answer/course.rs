//! A path with the cost so far at each vertex: what caching, joining and trimming all need.

use smallvec::SmallVec;

use super::super::searcher::Searcher;
use crate::error::Result;
use crate::graph::{Anchor, Key, Leaf, Path, Step, Vertex};
use crate::search::Weights;

/// A vertex, whichever leaf's copy it is: its node, and which of that node's histories.
pub(super) type Station = (Key, u8);

fn station(leaf: &Leaf, vertex: u8) -> Station {
    (leaf.node_key(vertex), vertex - leaf.node_vertices(vertex).start)
}

/// One of an anchor's open approaches.
#[derive(Clone, Copy)]
pub(super) struct Gate {
    pub station: Station,
    pub vertex: Vertex,
    pub cost: u64,
}

pub(super) type Gates = SmallVec<[Gate; 2]>;

/// Each vertex of a path, with the cost from its start.
pub(super) type Course = Vec<(Station, u64)>;

impl Searcher<'_> {
    pub(super) fn gates(&mut self, anchor: &Anchor) -> Result<Gates> {
        let leaf = self.graph.leaf(self.reader, anchor.leaf)?;
        let gate = |index: u8, cost: u64| Gate {
            station: station(&leaf, index),
            vertex: Vertex { leaf: anchor.leaf, index },
            cost,
        };
        Ok(anchor.open().map(|approach| gate(approach.vertex, approach.cost)).collect())
    }

    pub(super) fn course(&mut self, path: &Path) -> Result<Course> {
        let Self { reader, graph, weights, .. } = self;
        let (mut course, mut cost) = (Vec::with_capacity(path.nodes.len()), 0_u64);
        course.push((station(&graph.leaf(reader, path.first.leaf)?, path.first.index), 0));
        for steps in path.steps.chunk_by(|a, b| a.leaf == b.leaf) {
            let leaf = graph.leaf(reader, steps[0].leaf)?;
            let stored = weights.rule.metric.weights(reader, &leaf)?;
            for &step in steps {
                let head = leaf.ends(step.arc)?[1];
                let weight = weights.cost(reader, step, stored.get(step.arc), cost)?;
                cost = cost.saturating_add(weight);
                course.push((station(&leaf, head), cost));
            }
        }
        Ok(course)
    }

    /// The path of some steps, between copies of their first and last vertices.
    pub(super) fn path_of(&mut self, [first, last]: [Vertex; 2], steps: &[Step]) -> Result<Path> {
        let mut path = Path { last, ..Path::default() };
        path.restart(&self.graph.leaf(self.reader, first.leaf)?, first);
        for steps in steps.chunk_by(|a, b| a.leaf == b.leaf) {
            let leaf = self.graph.leaf(self.reader, steps[0].leaf)?;
            steps.iter().try_for_each(|step| path.push(&leaf, step.leaf, step.arc))?;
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
        [source, target]: [&Anchor; 2],
    ) -> Result<Option<(u64, Path)>> {
        let mut path = Path { last: tail.last, ..head.clone() };
        for piece in [trunk, tail] {
            path.steps.extend(&piece.steps);
            path.edges.extend(&piece.edges);
            path.nodes.extend(&piece.nodes[1..]);
        }
        path.cut_cycles(self.reader, self.graph)?;
        let course = self.course(&path)?;
        let mut on_path = |anchor: &Anchor| -> Result<SmallVec<[(usize, Gate); 2]>> {
            let place =
                |gate: Gate| Some((course.iter().position(|at| at.0 == gate.station)?, gate));
            Ok(self.gates(anchor)?.into_iter().filter_map(place).collect())
        };
        let (entries, exits) = (on_path(source)?, on_path(target)?);
        let Some((cost, [(start, entry), (end, exit)])) =
            cheapest(&entries, &exits, |at| course[at].1)
        else {
            return Ok(None);
        };
        (path.first, path.last) = (entry.vertex, exit.vertex);
        path.nodes.truncate(end + 1);
        path.steps.truncate(end);
        path.edges.truncate(end);
        path.nodes.drain(..start);
        path.steps.drain(..start);
        path.edges.drain(..start);
        Ok(Some((cost, path)))
    }
}

/// The cheapest way onto a path, along it and off it. Each gate comes with its place on the path,
/// and `so_far` gives the cost at a place.
pub(super) fn cheapest(
    entries: &[(usize, Gate)],
    exits: &[(usize, Gate)],
    so_far: impl Fn(usize) -> u64,
) -> Option<(u64, [(usize, Gate); 2])> {
    let pairs = entries.iter().flat_map(|&entry| exits.iter().map(move |&exit| [entry, exit]));
    let cost = |[(start, entry), (end, exit)]: [(usize, Gate); 2]| {
        (so_far(end) - so_far(start)).saturating_add(entry.cost).saturating_add(exit.cost)
    };
    let onward = pairs.filter(|[entry, exit]| entry.0 <= exit.0);
    onward.map(|pair| (cost(pair), pair)).min_by_key(|way| way.0)
}
