//! Finding turns by the roads that they join.

use smallvec::SmallVec;

use super::id::{Id, Key};
use super::leaf::Vertex;
use super::network::{EdgeRef, Graph};
use super::path::ArcRef;
use crate::error::{Error, Result};
use crate::store::Reader;

/// Some turns, in the user's terms.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TurnTarget {
    /// From the edges with one id into those with another, wherever they meet or only at one node.
    /// The same id twice is a U-turn.
    Edges([Id; 2], Option<Id>),
    /// By three nodes in a row, of which the second is a junction. The others may be bends.
    Nodes([Id; 3]),
}

/// What a [`TurnTarget`] comes to.
#[derive(Default)]
pub(crate) struct TurnMatch {
    /// Each turn's leaf, and its index among that leaf's weights.
    pub turns: SmallVec<[(u32, u16); 2]>,
    /// Whether the roads meet, even if a one-way street or a restriction leaves no turn.
    pub roads_meet: bool,
    /// The vertices at which the first edge arrives, if the target names it and a node.
    pub arrivals: SmallVec<[Vertex; 1]>,
}

/// One end of an edge, with what a turn at that node starts from or leads into.
struct EdgeEnd {
    edge: EdgeRef,
    node: Key,
    /// The next node or bend along the edge. It is looked up only for [`TurnTarget::Nodes`].
    neighbour: Key,
    arrivals: SmallVec<[Vertex; 1]>,
    exits: SmallVec<[ArcRef; 1]>,
}

impl TurnTarget {
    /// The turns between the same roads the other way.
    #[must_use]
    pub fn reversed(&self) -> Self {
        let mut reversed = self.clone();
        match &mut reversed {
            Self::Edges(edges, _) => edges.reverse(),
            Self::Nodes(nodes) => nodes.reverse(),
        }
        reversed
    }
}

impl Graph {
    pub fn find_turns(&self, reader: &mut Reader, target: &TurnTarget) -> Result<TurnMatch> {
        let edges = match target {
            TurnTarget::Edges([from, to], _) => {
                [self.find_edges(reader, from)?, self.find_edges(reader, to)?]
            }
            TurnTarget::Nodes([_, via, _]) => {
                let edges = self.edges_at(reader, via)?.unwrap_or_default();
                [edges.clone(), edges]
            }
        };
        let (ways_in, ways_out) = (
            self.edge_ends(reader, &edges[0], target)?,
            self.edge_ends(reader, &edges[1], target)?,
        );
        let is_named = |from: &EdgeEnd, to: &EdgeEnd| match target {
            TurnTarget::Edges([first, second], via) => {
                via.as_ref().is_none_or(|via| via.key() == from.node)
                    && (first != second || from.edge == to.edge)
            }
            TurnTarget::Nodes(nodes) => {
                nodes.each_ref().map(Id::key) == [from.neighbour, from.node, to.neighbour]
            }
        };
        let mut found = TurnMatch::default();
        for from in &ways_in {
            if matches!(target, TurnTarget::Edges(_, Some(via)) if via.key() == from.node) {
                found.arrivals.extend(from.arrivals.iter().copied());
            }
            for to in ways_out.iter().filter(|to| to.node == from.node && is_named(from, to)) {
                found.roads_meet = true;
                for arrival in &from.arrivals {
                    let home = self.leaf(reader, arrival.leaf)?;
                    let leads_on =
                        |arc: u8| to.exits.contains(&ArcRef { leaf: arrival.leaf, index: arc });
                    let ways = home.transitions_from(arrival.index).filter(|way| leads_on(way.arc));
                    found.turns.extend(ways.filter_map(|way| Some((arrival.leaf, way.turn?))));
                }
            }
        }
        found.turns.sort_unstable();
        found.turns.dedup();
        Ok(found)
    }

    fn edge_ends(
        &self,
        reader: &mut Reader,
        edges: &[EdgeRef],
        target: &TurnTarget,
    ) -> Result<SmallVec<[EdgeEnd; 2]>> {
        let lost = || Error::damaged("a port does not lead to its junction");
        let mut found = SmallVec::new();
        for &edge in edges {
            let (leaf, geometry) = self.leaf_with_geometry(reader, edge.leaf)?;
            edge.arc_in(&geometry)?;
            let nodes = geometry.edge(edge.index).ends.map(|end| leaf.node_key(end));
            let bends = match target {
                TurnTarget::Nodes(_) => geometry.shape_ids(edge.index)?.unwrap_or_default(),
                TurnTarget::Edges(..) => Vec::new(),
            };
            let mut ends = [0, 1].map(|end| {
                let bend = if end == 0 { bends.first() } else { bends.last() };
                let neighbour = bend.map_or(nodes[1 - end], |&bend| Id::from(bend).key());
                let (arrivals, exits) = Default::default();
                EdgeEnd { edge, node: nodes[end], neighbour, arrivals, exits }
            });
            for arc in geometry.arcs_of(edge.index) {
                let [tail, head] = leaf.ends(arc)?;
                let mut exit = ArcRef { leaf: edge.leaf, index: arc };
                if leaf.is_port(tail) {
                    let port = self.next_copy(reader, &leaf, tail)?;
                    let connector = self.leaf(reader, port.leaf)?.in_arcs(port.index).next();
                    exit = ArcRef { leaf: port.leaf, index: connector.ok_or_else(lost)? };
                }
                let mut arrival = Vertex { leaf: edge.leaf, index: head };
                if leaf.is_port(head) {
                    let port = self.next_copy(reader, &leaf, head)?;
                    let home = self.leaf(reader, port.leaf)?;
                    let connector = home.out_arcs(port.index).next().ok_or_else(lost)?;
                    arrival = Vertex { index: home.ends(connector)?[1], ..port };
                }
                let start = usize::from(geometry.is_reversed(arc));
                ends[start].exits.push(exit);
                ends[1 - start].arrivals.push(arrival);
            }
            found.extend(ends);
        }
        Ok(found)
    }
}
