//! A leaf's vertices, arcs and turns, made from its edges.

use rustc_hash::FxHashMap;

use super::adjacency::Adjacency;
use super::junction::Restricted;
use super::record::{Details, End, JoinedEdge, Spooled};
use crate::error::Result;
use crate::graph::{ARRIVAL_PORT, DEPARTURE_PORT, Key, NO_EDGE, PortCounts};
use crate::scratch::SpillMap;

/// How a boundary can be crossed at a vertex. A boundary is in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Side {
    Exit,
    Both,
    Entry,
}

/// A plain node or a port, on the boundary of a leaf or a region.
#[derive(Clone, Copy)]
pub(super) struct BoundaryNode {
    /// The node's key, and the port's tag or 0.
    pub name: (Key, u8),
    pub side: Side,
    pub vertices: u8,
    /// How many of its edge ends are inside, and how many it has. A port has two.
    pub inside: u32,
    pub degree: u32,
}

/// Counts the vertices of a boundary that can be crossed only one way.
pub(super) fn port_counts(boundary: &[BoundaryNode]) -> PortCounts {
    let count = |side: Side| boundary.iter().filter(|node| node.side == side).count();
    PortCounts { exits: count(Side::Exit), entries: count(Side::Entry) }
}

/// Chooses the split nodes' homes, as the leaves are written.
pub(super) struct Homes {
    restricted: SpillMap<Key, Restricted>,
    /// For each node with edges in leaves still to come, how many of its edge ends have been seen.
    seen: FxHashMap<Key, u32>,
}

impl Homes {
    pub fn new(restricted: SpillMap<Key, Restricted>) -> Self {
        Self { restricted, seen: FxHashMap::default() }
    }

    /// The home is the leaf with the node's median edge. Every cut of the tree then has at least
    /// half of the node's edges on the home's side, and ports only for the others.
    fn is_next_leaf(&mut self, end: &End, inside: u32) -> bool {
        let before = if inside < end.degree { self.seen.remove(&end.key).unwrap_or(0) } else { 0 };
        if before + inside < end.degree {
            self.seen.insert(end.key, before + inside);
        }
        (before..before + inside).contains(&(end.degree / 2))
    }
}

pub(super) struct LeafNode<'a> {
    pub end: End,
    pub text: &'a str,
    /// How many of its edge ends are in the leaf.
    inside: u32,
    /// Whether it is split, and its vertices are in another leaf.
    is_away: bool,
    /// For a split node, a bit for each vertex that an edge of the leaf reaches, and for each exit
    /// into one.
    arrivals: u64,
    exits: u64,
    /// Its first vertex or port.
    first: u8,
}

pub(super) struct LeafEdge<'a> {
    joined: &'a JoinedEdge<'a>,
    pub spooled: Spooled<'a>,
    pub details: Details<'a>,
    pub component_class: u8,
}

pub(super) struct LeafVertex {
    /// An index of the leaf's nodes.
    pub node: usize,
    /// Which of that node's vertices it is, or its tag if it is a port.
    pub history: u8,
    /// `None` unless it is on the boundary.
    pub side: Option<Side>,
}

impl LeafVertex {
    /// 0 for all but ports.
    pub fn port_tag(&self) -> u8 {
        if self.history >= ARRIVAL_PORT { self.history } else { 0 }
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct LeafArc {
    pub tail: u8,
    pub head: u8,
    /// [`NO_EDGE`] for a connector.
    pub edge: u8,
    pub reversed: bool,
    /// If it leaves a split node that is at home here, which exit it is.
    pub exit: Option<u8>,
}

pub(super) struct LeafGraph<'a> {
    /// In order of key.
    pub nodes: Vec<LeafNode<'a>>,
    /// In the order of the input.
    pub edges: Vec<LeafEdge<'a>>,
    pub vertices: Vec<LeafVertex>,
    pub arcs: Vec<LeafArc>,
    /// Each turn's vertex and arc, ascending.
    pub turns: Vec<[u8; 2]>,
}

/// The numbers of the set bits.
fn bits(set: u64) -> impl Iterator<Item = u8> {
    (0..(u64::BITS - set.leading_zeros()) as u8).filter(move |bit| set >> bit & 1 == 1)
}

impl<'a> LeafGraph<'a> {
    /// Takes the next leaf's edges, with their component classes.
    pub fn new(joined: &'a [(JoinedEdge<'a>, u8)], homes: &mut Homes) -> Result<Self> {
        let (nodes, edges, vertices, arcs, turns) = Default::default();
        let mut graph = Self { nodes, edges, vertices, arcs, turns };
        graph.collect(joined)?;
        for node in graph.nodes.iter_mut().filter(|node| node.end.exits.is_some()) {
            node.is_away = !homes.is_next_leaf(&node.end, node.inside);
        }
        graph.add_vertices(&homes.restricted);
        graph.add_arcs();
        graph.add_turns(&homes.restricted);
        homes.restricted.check().map(|()| graph)
    }

    fn collect(&mut self, joined: &'a [(JoinedEdge<'a>, u8)]) -> Result<()> {
        let node = |end: End, inside: u32, text: &'a str| LeafNode {
            end,
            text,
            inside,
            is_away: false,
            arrivals: 0,
            exits: 0,
            first: 0,
        };
        for (joined, component_class) in joined {
            if joined.arcs.is_empty() {
                let text = std::str::from_utf8(joined.rest).unwrap_or_default();
                self.nodes.push(node(joined.ends[0], 0, text));
                continue;
            }
            let spooled = Spooled::read(joined.rest)?;
            let details = spooled.details()?;
            let mut ends = [0, 1].map(|end| node(joined.ends[end], 1, details.end_texts[end]));
            for &[backward, from, to] in joined.arcs {
                ends[usize::from(backward)].exits |= 1 << (from % 64);
                ends[usize::from(1 - backward)].arrivals |= 1 << (to % 64);
            }
            self.nodes.extend(ends);
            self.edges.push(LeafEdge {
                joined,
                spooled,
                details,
                component_class: *component_class,
            });
        }
        self.edges.sort_unstable_by_key(|edge| edge.spooled.number);
        self.nodes.sort_unstable_by_key(|node| node.end.key);
        self.nodes.dedup_by(|next, node| {
            let same = next.end.key == node.end.key;
            if same {
                node.inside += 1;
                node.arrivals |= next.arrivals;
                node.exits |= next.exits;
            }
            same
        });
        Ok(())
    }

    fn node_index(&self, key: Key) -> usize {
        self.nodes.partition_point(|node| node.end.key < key)
    }

    fn breadth_first(&self) -> Vec<usize> {
        let ends = |edge: &LeafEdge<'_>| edge.spooled.ends.map(|key| self.node_index(key) as u32);
        let pairs: Vec<[u32; 2]> = self.edges.iter().map(ends).collect();
        let (count, mut next) = (self.nodes.len(), 0);
        let graph = Adjacency::undirected(count, pairs.iter().copied());
        let (mut order, mut seen) = (Vec::with_capacity(count), vec![false; count]);
        for root in 0..count {
            order.extend((!std::mem::replace(&mut seen[root], true)).then_some(root));
            while let Some(&node) = order.get(next) {
                let neighbours = graph.of(node as u32).iter().map(|&other| other as usize);
                order
                    .extend(neighbours.filter(|&other| !std::mem::replace(&mut seen[other], true)));
                next += 1;
            }
        }
        order
    }

    /// Numbers the boundary first, by side and then by name, and then the rest breadth-first.
    fn add_vertices(&mut self, restricted: &SpillMap<Key, Restricted>) {
        for node in self.breadth_first() {
            let LeafNode { end, inside, is_away, arrivals, exits, .. } = self.nodes[node];
            let mut add = |history, side| self.vertices.push(LeafVertex { node, history, side });
            if is_away {
                bits(arrivals).for_each(|vertex| add(ARRIVAL_PORT + vertex, Some(Side::Exit)));
                bits(exits).for_each(|exit| add(DEPARTURE_PORT + exit, Some(Side::Entry)));
                continue;
            }
            let side = (end.exits.is_none() && inside < end.degree).then_some(Side::Both);
            (0..end.vertices).for_each(|history| add(history, side));
            if let Some(count) = end.exits {
                let unreached = 1 | restricted.get(end.key).map_or(0, |node| node.unreached);
                let outside = |count: u8, inside: u64| bits(((1 << count) - 1) & !inside);
                outside(end.vertices, arrivals | unreached)
                    .for_each(|vertex| add(ARRIVAL_PORT + vertex, Some(Side::Entry)));
                outside(count, exits).for_each(|exit| add(DEPARTURE_PORT + exit, Some(Side::Exit)));
            }
        }
        self.vertices.sort_by_key(|vertex| {
            (vertex.side.is_none(), vertex.side.map(|side| (side, vertex.node, vertex.history)))
        });
        for (index, vertex) in self.vertices.iter().enumerate().rev() {
            let node = &mut self.nodes[vertex.node];
            if node.is_away || vertex.history == 0 {
                node.first = index as u8;
            }
        }
    }

    fn port(&self, node: usize, tag: u8) -> u8 {
        self.vertices.iter().take_while(|at| (at.node, at.history) != (node, tag)).count() as u8
    }

    fn add_arcs(&mut self) {
        let mut arcs = Vec::new();
        for (edge, leaf_edge) in (0..NO_EDGE).zip(&self.edges) {
            let ends = leaf_edge.spooled.ends.map(|key| self.node_index(key));
            for &[backward, from, to] in leaf_edge.joined.arcs {
                let (start, end) = (ends[usize::from(backward)], ends[usize::from(1 - backward)]);
                let (tail, exit) = match self.nodes[start] {
                    LeafNode { is_away: true, .. } => {
                        (self.port(start, DEPARTURE_PORT + from), None)
                    }
                    LeafNode { end: End { exits: Some(_), .. }, first, .. } => (first, Some(from)),
                    LeafNode { first, .. } => (first + from, None),
                };
                let head = match self.nodes[end].is_away {
                    true => self.port(end, ARRIVAL_PORT + to),
                    false => self.nodes[end].first + to,
                };
                arcs.push(LeafArc { tail, head, edge, reversed: backward == 1, exit });
            }
        }
        for (port, vertex) in (0..=u8::MAX).zip(&self.vertices) {
            let LeafNode { is_away: false, first, .. } = self.nodes[vertex.node] else { continue };
            let (tail, head, exit) = match vertex.history {
                tag @ DEPARTURE_PORT.. => (first, port, Some(tag - DEPARTURE_PORT)),
                tag @ ARRIVAL_PORT.. => (port, first + (tag - ARRIVAL_PORT), None),
                _ => continue,
            };
            arcs.push(LeafArc { tail, head, edge: NO_EDGE, reversed: false, exit });
        }
        arcs.sort_unstable();
        self.arcs = arcs;
    }

    fn add_turns(&mut self, restricted: &SpillMap<Key, Restricted>) {
        for (arc, &LeafArc { tail, exit, .. }) in (0..=u8::MAX).zip(&self.arcs) {
            let Some(exit) = exit else { continue };
            let end = &self.nodes[self.vertices[usize::from(tail)].node].end;
            let rules = restricted.get(end.key);
            let may_turn = |&from: &u8| {
                let allowed = rules.as_ref().map_or(u64::MAX, |it| it.exits[usize::from(from)]);
                (allowed & end.zone.exits_from(from)) >> exit & 1 == 1
            };
            self.turns.extend((1..end.vertices).filter(may_turn).map(|from| [tail + from, arc]));
        }
        self.turns.sort_unstable();
    }

    /// The first vertices or ports of an edge's source and target.
    pub fn first_vertices(&self, edge: &LeafEdge<'_>) -> [u8; 2] {
        edge.spooled.ends.map(|key| self.nodes[self.node_index(key)].first)
    }

    pub fn boundary(&self) -> Vec<BoundaryNode> {
        let describe = |vertex: &LeafVertex| {
            let (LeafNode { end, inside, .. }, side) = (&self.nodes[vertex.node], vertex.side?);
            let name = (end.key, vertex.history);
            match side {
                Side::Both if vertex.history > 0 => None,
                Side::Both => Some(BoundaryNode {
                    name,
                    side,
                    vertices: end.vertices,
                    inside: *inside,
                    degree: end.degree,
                }),
                _ => Some(BoundaryNode { name, side, vertices: 1, inside: 1, degree: 2 }),
            }
        };
        self.vertices.iter().filter_map(describe).collect()
    }
}
