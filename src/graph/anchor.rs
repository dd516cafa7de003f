//! The vertices at which a trip joins and leaves the graph.

use smallvec::SmallVec;

use super::edits::{LeafCosts, Part, Tariff};
use super::lane::NO_WAY;
use super::leaf::Vertex;
use super::spot::Spot;
use crate::error::Result;
use crate::store::Reader;

/// Whether a search or a sweep follows arcs from a source, or goes against them from a target.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Direction {
    #[default]
    Forward,
    Backward,
}

impl Direction {
    /// That of a trip's source, and that of its target.
    pub const BOTH: [Self; 2] = [Self::Forward, Self::Backward];

    pub fn opposite(self) -> Self {
        if self == Self::Forward { Self::Backward } else { Self::Forward }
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
        tariff: &Tariff<'_>,
        spot: &Spot,
        direction: Direction,
    ) -> Result<Self> {
        match *spot {
            Spot::Node(first, count) => Ok(Self::of_node(first, count, direction)),
            Spot::Edges(leaf, ref edges) => {
                Self::on_edges(&tariff(reader, leaf)?, leaf, edges, direction)
            }
        }
    }

    /// A node, by its first vertex and how many it has.
    #[inline]
    pub fn of_node(first: Vertex, count: u8, direction: Direction) -> Self {
        // A trip starts with no history, and may end with any.
        let count = if direction == Direction::Forward { 1 } else { count };
        let mut approaches = SmallVec::new();
        for vertex in first.index..first.index.saturating_add(count) {
            approaches.push(Approach { vertex, cost: 0, part: None });
        }
        Self { leaf: first.leaf, approaches }
    }

    /// A spot on some edges of the leaf with this `number` and these `costs`.
    pub fn on_edges(
        costs: &LeafCosts,
        number: u32,
        edges: &[(u8, f64)],
        direction: Direction,
    ) -> Result<Self> {
        let (leaf, geometry) = (&costs.leaf, &costs.geometry);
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
                approaches.push(Approach { vertex, cost: costs.cost_of(part)?, part: Some(part) });
            }
        }
        Ok(Self { leaf: number, approaches })
    }

    /// One vertex, at no cost.
    pub fn at(leaf: u32, vertex: u8) -> Self {
        Self { leaf, approaches: smallvec::smallvec![Approach { vertex, cost: 0, part: None }] }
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
    pub fn new(reader: &mut Reader, tariff: &Tariff<'_>, from: &Spot, to: &Spot) -> Result<Self> {
        let source = Anchor::new(reader, tariff, from, Direction::Forward)?;
        let target = Anchor::new(reader, tariff, to, Direction::Backward)?;
        let mut ends = Self { source, target, direct: None };
        if ends.source.leaf == ends.target.leaf && ends.stretches().next().is_some() {
            let costs = tariff(reader, ends.source.leaf)?;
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
        let starts = self.source.approaches.iter().filter_map(|approach| approach.part);
        starts.flat_map(|start| {
            let ends = self.target.approaches.iter().filter_map(|approach| approach.part);
            ends.filter(move |end| end.arc == start.arc && end.to >= start.from)
                .map(move |end| Part { to: end.to, ..start })
        })
    }
}
