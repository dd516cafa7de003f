//! A way through the graph, as every method reports it.

use rustc_hash::FxHashMap;

use super::id::Key;
use super::leaf::{Leaf, Vertex};
use super::network::Graph;
use crate::error::Result;
use crate::store::Reader;

/// An arc, by its index in its leaf.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ArcRef {
    pub leaf: u32,
    pub index: u8,
}

/// An arc as a path takes it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PathArc {
    pub leaf: u32,
    pub index: u8,
    /// Its tail, or the vertex from which the path turns into it.
    pub from: u8,
    pub is_connector: bool,
}

/// Whole arcs from a vertex of the source's leaf to one of the target's.
#[derive(Clone, Debug, Default)]
pub(crate) struct Path {
    /// Where the path starts, in the source's leaf.
    pub first: Vertex,
    /// Where it ends, in the target's leaf.
    pub last: Vertex,
    pub arcs: Vec<PathArc>,
    /// One more than the arcs.
    pub nodes: Vec<Key>,
    /// One for each arc. That of a connector means nothing.
    pub edges: Vec<Key>,
}

impl Path {
    /// Empties the path and starts it at a vertex of `leaf`.
    pub fn restart(&mut self, leaf: &Leaf, first: Vertex) {
        self.first = first;
        self.arcs.clear();
        self.edges.clear();
        self.nodes.clear();
        self.nodes.push(leaf.node_key(first.index));
    }

    /// Appends an arc of `leaf`, which has the given `number`, as it is taken `from` a vertex.
    #[inline]
    pub fn push(&mut self, leaf: &Leaf, number: u32, from: u8, arc: u8) -> Result<()> {
        self.push_to(leaf, number, [from, leaf.ends(arc)?[1]], arc);
        Ok(())
    }

    #[inline(always)]
    fn push_to(&mut self, leaf: &Leaf, number: u32, [from, head]: [u8; 2], index: u8) {
        let is_connector = leaf.is_connector(from, head);
        self.arcs.push(PathArc { leaf: number, index, from, is_connector });
        self.nodes.push(leaf.node_key(head));
        self.edges.push(leaf.edge_key(index));
    }

    /// Appends the arcs of `leaf` between two vertices, given each vertex's next arc. Returns
    /// whether they do lead there.
    #[inline(always)]
    pub fn follow(
        &mut self,
        leaf: &Leaf,
        number: u32,
        next_arcs: &[u8],
        mut from: u8,
        to: u8,
    ) -> bool {
        let heads = leaf.heads();
        for _ in 0..=next_arcs.len() {
            if from == to {
                return true;
            }
            let Some(&arc) = next_arcs.get(usize::from(from)) else { break };
            let Some(&head) = heads.get(usize::from(arc)) else { break };
            self.push_to(leaf, number, [from, head], arc);
            from = head;
        }
        false
    }

    /// Cuts out the cycles, which a shortest path can have only where they cost nothing.
    ///
    /// Coming back to a node with another history is no cycle: a turn may be dear or forbidden.
    pub fn cut_cycles(&mut self, reader: &mut Reader, graph: &Graph) -> Result<()> {
        let mut seen = FxHashMap::with_capacity_and_hasher(self.nodes.len(), Default::default());
        if self.nodes.iter().all(|&node| seen.insert((node, 0), 0).is_none()) {
            return Ok(());
        }
        let mut history = |number: u32, vertex: &dyn Fn(&Leaf) -> Result<u8>| -> Result<u8> {
            let leaf = graph.leaf(reader, number)?;
            vertex(&leaf).map(|vertex| leaf.history(vertex))
        };
        // `kept` is the path so far without cycles, and `seen` each of its vertices' index. It is
        // written over the front of the path, and cut back whenever a vertex comes again.
        let mut kept = vec![(self.nodes[0], history(self.first.leaf, &|_| Ok(self.first.index))?)];
        seen.clear();
        seen.insert(kept[0], 0);
        for index in 0..self.arcs.len() {
            let arc = self.arcs[index];
            let vertex =
                (self.nodes[index + 1], history(arc.leaf, &|leaf| Ok(leaf.ends(arc.index)?[1]))?);
            if let Some(&earlier) = seen.get(&vertex) {
                kept.drain(earlier + 1..).for_each(|cut| _ = seen.remove(&cut));
            } else {
                let at = kept.len();
                (self.arcs[at - 1], self.edges[at - 1], self.nodes[at]) =
                    (arc, self.edges[index], vertex.0);
                seen.insert(vertex, at);
                kept.push(vertex);
            }
        }
        self.nodes.truncate(kept.len());
        self.arcs.truncate(kept.len() - 1);
        self.edges.truncate(kept.len() - 1);
        Ok(())
    }
}
