//! The vertices at which a trip joins and leaves the graph.

use smallvec::SmallVec;

use super::lane::NO_WAY;
use super::metric::Metric;
use super::network::Graph;
use super::snap::Spot;
use crate::error::Result;
use crate::store::Reader;

/// Whether a search or a sweep follows arcs from a source, or goes against them from a target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// A stretch of an arc, in fractions of its length from its tail.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Part {
    pub arc: u8,
    pub from: f64,
    pub to: f64,
}

impl Part {
    /// The stretch's share of the arc's weight. The shares of an arc's stretches add up to it.
    pub fn share_of(self, weight: u64) -> u64 {
        let up_to = |fraction: f64| {
            if fraction < 1.0 {
                ((weight as f64 * fraction).round() as u64).min(weight)
            } else {
                weight
            }
        };
        if weight == NO_WAY { NO_WAY } else { up_to(self.to) - up_to(self.from) }
    }
}

/// One way between a place and a vertex of its leaf.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Approach {
    pub vertex: u8,
    pub cost: u64,
    /// `None` if the place is the vertex's node.
    pub part: Option<Part>,
}

/// Every way from a source to the graph, or from the graph to a target.
#[derive(Clone, Debug)]
pub(crate) struct Anchor {
    pub leaf: u32,
    pub approaches: SmallVec<[Approach; 2]>,
}

impl Anchor {
    #[inline]
    pub fn new(
        reader: &mut Reader,
        graph: &Graph,
        metric: &Metric,
        spot: &Spot,
        direction: Direction,
    ) -> Result<Self> {
        match *spot {
            Spot::Node(first, count) => {
                // A trip starts with no history, and may end with any.
                let count = if direction == Direction::Forward { 1 } else { count };
                let mut approaches = SmallVec::new();
                for vertex in first.index..first.index.saturating_add(count) {
                    approaches.push(Approach { vertex, cost: 0, part: None });
                }
                Ok(Self { leaf: first.leaf, approaches })
            }
            Spot::Edges(leaf, ref edges) => {
                Self::on_edges(reader, graph, metric, leaf, edges, direction)
            }
        }
    }

    fn on_edges(
        reader: &mut Reader,
        graph: &Graph,
        metric: &Metric,
        number: u32,
        edges: &[(u8, f64)],
        direction: Direction,
    ) -> Result<Self> {
        let (leaf, geometry) = graph.leaf_with_geometry(reader, number)?;
        let weights = metric.weights(reader, &leaf)?;
        let mut approaches = SmallVec::new();
        for &(edge, fraction) in edges {
            for arc in geometry.arcs_of(edge) {
                let [tail, head] = leaf.ends(arc)?;
                let along = if geometry.is_reversed(arc) { 1.0 - fraction } else { fraction };
                let (vertex, part) = match direction {
                    Direction::Forward if leaf.node_vertices(tail).start != tail => continue,
                    Direction::Forward => (head, Part { arc, from: along, to: 1.0 }),
                    Direction::Backward => (tail, Part { arc, from: 0.0, to: along }),
                };
                approaches.push(Approach {
                    vertex,
                    cost: part.share_of(weights.get(arc)),
                    part: Some(part),
                });
            }
        }
        Ok(Self { leaf: number, approaches })
    }

    /// The approaches that can be taken.
    #[inline]
    pub fn open(&self) -> impl Iterator<Item = &Approach> {
        self.approaches.iter().filter(|approach| approach.cost != NO_WAY)
    }

    /// The cheapest approach to a vertex.
    pub fn best_at(&self, vertex: u8) -> Option<&Approach> {
        self.open()
            .filter(|approach| approach.vertex == vertex)
            .min_by_key(|approach| approach.cost)
    }
}

/// Both ends of a trip.
pub(crate) struct Ends {
    pub source: Anchor,
    pub target: Anchor,
    /// The cheapest way that stays on one edge and reaches no node, with its cost.
    pub direct: Option<(u64, Part)>,
}

impl Ends {
    #[inline]
    pub fn new(
        reader: &mut Reader,
        graph: &Graph,
        metric: &Metric,
        from: &Spot,
        to: &Spot,
    ) -> Result<Self> {
        let source = Anchor::new(reader, graph, metric, from, Direction::Forward)?;
        let target = Anchor::new(reader, graph, metric, to, Direction::Backward)?;
        let mut ends = Self { source, target, direct: None };
        if ends.source.leaf == ends.target.leaf && ends.stretches().next().is_some() {
            let leaf = graph.leaf(reader, ends.source.leaf)?;
            let weights = metric.weights(reader, &leaf)?;
            let costed = ends.stretches().map(|part| (part.share_of(weights.get(part.arc)), part));
            ends.direct = costed.filter(|&(cost, _)| cost != NO_WAY).min_by_key(|&(cost, _)| cost);
        }
        Ok(ends)
    }

    /// The stretches that lead from the source straight to the target, if both are in one leaf.
    fn stretches(&self) -> impl Iterator<Item = Part> {
        let starts = self.source.approaches.iter().filter_map(|approach| approach.part);
        starts.flat_map(|start| {
            let ends = self.target.approaches.iter().filter_map(|approach| approach.part);
            ends.filter(move |end| end.arc == start.arc && end.to >= start.from)
                .map(move |end| Part { to: end.to, ..start })
        })
    }
}
