//! The vertices at which a trip joins and leaves the graph.

use smallvec::SmallVec;

use super::direction::Direction;
use super::edits::{LeafCostSource, LeafCosts, Part};
use super::geometry::Way;
use super::leaf::Vertex;
use super::position::RoadPosition;
use super::word::NO_WAY;
use crate::error::Result;
use crate::store::Reader;

/// One way between a place and a vertex of its leaf.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AccessArc {
    pub vertex: u8,
    pub cost: u64,
    /// `None` if the place is the vertex's node.
    pub part: Option<Part>,
}

/// Every way from a source to the graph, or from the graph to a target.
#[derive(Clone, Debug)]
pub(crate) struct Endpoint {
    pub leaf: u32,
    pub accesses: SmallVec<[AccessArc; 4]>,
}

impl Endpoint {
    #[inline]
    pub fn new(
        reader: &mut Reader,
        leaf_costs: &LeafCostSource<'_>,
        position: &RoadPosition,
        direction: Direction,
    ) -> Result<Self> {
        match *position {
            RoadPosition::Node(first, count) => Ok(Self::of_node(first, count, direction)),
            RoadPosition::Edges(leaf, ref edges) => {
                Self::on_edges(&leaf_costs(reader, leaf)?, leaf, edges, direction)
            }
        }
    }

    /// A node, by its first vertex and how many it has.
    #[inline]
    pub fn of_node(first: Vertex, count: u8, direction: Direction) -> Self {
        // A trip starts with no history, and may end with any.
        let count = if direction == Direction::Forward { 1 } else { count };
        let mut accesses = SmallVec::new();
        for vertex in first.index..first.index.saturating_add(count) {
            accesses.push(AccessArc { vertex, cost: 0, part: None });
        }
        Self { leaf: first.leaf, accesses }
    }

    /// A position on some edges of the leaf with this `number` and these `costs`.
    pub fn on_edges(
        costs: &LeafCosts,
        number: u32,
        edges: &[(u8, f64)],
        direction: Direction,
    ) -> Result<Self> {
        let (leaf, geometry) = (&costs.leaf, &costs.geometry);
        let mut accesses = SmallVec::new();
        for &(edge, fraction) in edges {
            for arc in geometry.arcs_of(edge) {
                let [tail, head] = leaf.ends(arc)?;
                let along = if geometry.is_reversed(arc) { 1.0 - fraction } else { fraction };
                if direction == Direction::Backward {
                    let part = Part::new(arc, 0.0, along);
                    let cost = costs.cost_of(part)?;
                    accesses.extend(leaf.transitions_onto(arc).map(|way| AccessArc {
                        vertex: way.from,
                        cost: cost.saturating_add(costs.turn_cost(way.turn)),
                        part: Some(Part { turn: way.turn, ..part }),
                    }));
                } else if leaf.node_vertices(tail).start == tail {
                    let part = Part::new(arc, along, 1.0);
                    let cost = costs.cost_of(part)?;
                    accesses.push(AccessArc { vertex: head, cost, part: Some(part) });
                }
            }
        }
        Ok(Self { leaf: number, accesses })
    }

    /// One vertex, at no cost.
    pub fn at(leaf: u32, vertex: u8) -> Self {
        Self { leaf, accesses: smallvec::smallvec![AccessArc { vertex, cost: 0, part: None }] }
    }

    /// The access arcs that can be taken.
    #[inline]
    pub fn open(&self) -> impl Iterator<Item = &AccessArc> + Clone {
        self.accesses.iter().filter(|access| access.cost != NO_WAY)
    }

    /// The cheapest access arc to a vertex.
    pub fn best_at(&self, vertex: u8) -> Option<&AccessArc> {
        self.open().filter(|access| access.vertex == vertex).min_by_key(|access| access.cost)
    }
}

/// Both ends of a trip.
pub(crate) struct Ends {
    pub source: Endpoint,
    pub target: Endpoint,
    /// The cheapest way that stays on one edge and reaches no node, with its cost.
    pub direct: Option<(u64, Part)>,
}

impl Ends {
    /// Where one of the `ways` is given, that end is left or reached only by it.
    #[inline]
    pub fn new(
        reader: &mut Reader,
        leaf_costs: &LeafCostSource<'_>,
        [from, to]: [&RoadPosition; 2],
        ways: [Option<Way>; 2],
    ) -> Result<Self> {
        let mut source = Endpoint::new(reader, leaf_costs, from, Direction::Forward)?;
        let mut target = Endpoint::new(reader, leaf_costs, to, Direction::Backward)?;
        for (endpoint, way) in [&mut source, &mut target].into_iter().zip(ways) {
            if let Some(way) = way {
                let geometry = leaf_costs(reader, endpoint.leaf)?.geometry;
                let is_along = |Part { arc, .. }| Way::of_arc(&geometry, arc) == Some(way);
                endpoint.accesses.retain(|access| access.part.is_some_and(is_along));
            }
        }
        let mut ends = Self { source, target, direct: None };
        if ends.source.leaf == ends.target.leaf && ends.stretches().next().is_some() {
            let costs = leaf_costs(reader, ends.source.leaf)?;
            let costed = ends
                .stretches()
                .map(|part| Ok((costs.cost_of(part)?, part)))
                .collect::<Result<Vec<_>>>()?;
            ends.direct = costed
                .into_iter()
                .filter(|&(cost, _)| cost != NO_WAY)
                .min_by_key(|&(cost, _)| cost);
        }
        Ok(ends)
    }

    /// The stretches that lead from the source straight to the target, if both are in one leaf.
    pub fn stretches(&self) -> impl Iterator<Item = Part> {
        let starts = self.source.accesses.iter().filter_map(|access| access.part);
        starts.flat_map(|start| {
            let ends = self.target.accesses.iter().filter_map(|access| access.part);
            ends.filter(move |end| {
                end.turn.is_none() && end.arc == start.arc && end.to >= start.from
            })
            .map(move |end| Part { to: end.to, ..start })
        })
    }
}
