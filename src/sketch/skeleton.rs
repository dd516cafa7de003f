//! Dijkstra's algorithm on the super graph. Its state grows by a block for each fragment touched.
//!
//! Each fragment has a label for its own copy of a vertex, so that a row of its matrix is relaxed in
//! one pass. All copies are closed together.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::corridor::Corridor;
use super::options::DiskcpOptions;
use super::sets::{Border, Decoded, Member, Sketch, malformed};
use crate::error::{Error, Result, Term};
use crate::graph::{Direction, NO_WAY};
use crate::store::Reader;

/// The most bytes of decoded borders and matrices that a search keeps.
const MOST_DECODED: usize = 32 << 20;

/// A fragment's copy of a boundary vertex.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Node {
    block: u32,
    /// Its index on the fragment's boundary.
    pub index: u16,
}

/// A fragment, and the indexes on its boundary at which a way enters and leaves it.
pub(super) type SuperArc = (Arc<Border>, [usize; 2]);

struct Block {
    border: Arc<Border>,
    first_label: usize,
}

#[derive(Clone, Copy, Default)]
struct Mark {
    /// The node before: across the same fragment, or another copy. `None` at the start.
    previous: Option<Node>,
    /// Whether it is closed or pruned.
    done: bool,
}

/// What one search may use.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub sketch: Sketch<'a>,
    pub direction: Direction,
    pub corridor: Option<&'a Corridor>,
    pub options: DiskcpOptions,
}

#[derive(Default)]
pub(super) struct Skeleton {
    pub decoded: Decoded,
    limit: usize,
    bytes: usize,
    numbers: FxHashMap<u32, u32>,
    blocks: Vec<Block>,
    /// A pruned node costs 0, so that nothing improves it.
    costs: Vec<u64>,
    marks: Vec<Mark>,
    queue: BinaryHeap<Reverse<(u64, Node)>>,
    /// The copies of the vertex closed last, beginning with the one that was reached.
    copies: Vec<Node>,
    /// These count over all searches.
    pub queue_operations: u64,
    pub closed: u64,
    pub arcs_relaxed: u64,
}

impl Skeleton {
    /// A search whose state may take `limit` bytes.
    pub fn new(limit: usize) -> Self {
        let decoded = (limit / 2).min(MOST_DECODED);
        Self { decoded: Decoded::new(decoded), limit: limit - decoded, ..Self::default() }
    }

    pub fn restart(&mut self) {
        self.blocks.drain(..).for_each(|block| _ = self.numbers.remove(&block.border.fragment));
        self.costs.clear();
        self.marks.clear();
        self.queue.clear();
        self.copies.clear();
        self.bytes = 0;
    }

    /// The node at an index on a fragment's boundary.
    pub fn node(
        &mut self,
        reader: &mut Reader,
        scope: Scope<'_>,
        fragment: u32,
        index: u16,
    ) -> Result<Node> {
        let block = match self.numbers.get(&fragment) {
            Some(&block) => block,
            None => self.add_block(reader, scope, fragment)?,
        };
        if usize::from(index) >= self.blocks[block as usize].border.size {
            return Err(malformed());
        }
        Ok(Node { block, index })
    }

    fn add_block(&mut self, reader: &mut Reader, scope: Scope<'_>, fragment: u32) -> Result<u32> {
        let border = self.decoded.border(reader, scope.sketch, fragment)?;
        let (block, first_label) = (self.blocks.len() as u32, self.costs.len());
        self.bytes += border.bytes() + border.size * size_of::<(u64, Mark)>();
        if self.bytes + self.queue.len() * size_of::<(u64, Node)>() > self.limit {
            return Err(Error::limit("a search of the super graph outgrew its memory").advise(
                "raise {} for a query, or {} for an index",
                [Term::Option("search_memory"), Term::Option("memory")],
            ));
        }
        self.costs.resize(first_label + border.size, NO_WAY);
        self.marks.resize(self.costs.len(), Mark::default());
        self.numbers.insert(fragment, block);
        self.blocks.push(Block { border: border.clone(), first_label });
        if let Some(Corridor { remaining, .. }) = scope.corridor {
            let pruned = border.sets().filter(|set| !remaining.contains_key(&set[0].set));
            pruned.for_each(|set| self.prune(block, set));
        }
        Ok(block)
    }

    fn prune(&mut self, block: u32, set: &[Member]) {
        for member in set {
            let label = self.label(Node { block, index: member.shared.here });
            (self.costs[label], self.marks[label].done) = (0, true);
        }
    }

    fn label(&self, node: Node) -> usize {
        self.blocks[node.block as usize].first_label + usize::from(node.index)
    }

    /// Lets the search begin at a node, which it costs `cost` to reach across its fragment.
    pub fn begin_at(&mut self, node: Node, cost: u64) {
        let label = self.label(node);
        if cost < self.costs[label] {
            (self.costs[label], self.marks[label].previous) = (cost, None);
            self.queue.push(Reverse((cost, node)));
            self.queue_operations += 1;
        }
    }

    /// No vertex that is still open costs less. It is [`NO_WAY`] if none is left.
    pub fn least_cost(&self) -> u64 {
        self.queue.peek().map_or(NO_WAY, |&Reverse((cost, _))| cost)
    }

    /// Takes the queue's first entry. Returns its cost if that closes a vertex, whose arcs then
    /// wait for [`Self::relax`].
    pub fn close(&mut self, reader: &mut Reader, scope: Scope<'_>) -> Result<Option<u64>> {
        self.copies.clear();
        let Some(Reverse((cost, node))) = self.queue.pop() else { return Ok(None) };
        self.queue_operations += 1;
        let label = self.label(node);
        if std::mem::replace(&mut self.marks[label].done, true) {
            return Ok(None);
        }
        let border = self.blocks[node.block as usize].border.clone();
        let memberships = border.memberships(node.index);
        if let Some(corridor) = scope.corridor.filter(|_| scope.options.dynamic_pruning) {
            let is_late = |member: &&Member| {
                corridor.remaining.get(&member.set).is_none_or(|&rest| !corridor.allows(cost, rest))
            };
            // The set's other open vertices cost at least as much.
            if let Some(member) = memberships.iter().find(is_late) {
                self.prune(node.block, border.set_with(member.shared.other));
                return Ok(None);
            }
        }
        self.closed += 1;
        self.copies.push(node);
        for Member { shared, .. } in memberships {
            let copy = self.node(reader, scope, shared.other, shared.there)?;
            let label = self.label(copy);
            if !self.marks[label].done {
                (self.costs[label], self.marks[label]) =
                    (cost, Mark { previous: Some(node), done: true });
                self.copies.push(copy);
            }
        }
        Ok(Some(cost))
    }

    /// A fragment's copy of the vertex closed last.
    pub fn closed_in(&self, fragment: u32) -> Option<Node> {
        let number = |node: &Node| self.blocks[node.block as usize].border.fragment;
        self.copies.iter().copied().find(|node| number(node) == fragment)
    }

    /// Relaxes the arcs of the vertex closed last. By the triangle inequality, those of the one
    /// fragment across which it was reached improve nothing. That fragment's copy is the first.
    pub fn relax(&mut self, reader: &mut Reader, scope: Scope<'_>) -> Result<()> {
        (usize::from(scope.options.successor_fragments)..self.copies.len())
            .try_for_each(|index| self.relax_across(reader, scope, self.copies[index]))
    }

    /// Relaxes a node's arcs across its own fragment.
    pub fn relax_across(
        &mut self,
        reader: &mut Reader,
        scope: Scope<'_>,
        node: Node,
    ) -> Result<()> {
        let Block { border, first_label } = &self.blocks[node.block as usize];
        let arcs = self.decoded.arcs(reader, scope.sketch, border, node.index, scope.direction)?;
        let costs = &mut self.costs[*first_label..][..arcs.len()];
        let so_far = costs[usize::from(node.index)];
        self.arcs_relaxed += arcs.len() as u64 - 1;
        for (index, (known, &weight)) in costs.iter_mut().zip(arcs).enumerate() {
            let cost = so_far.saturating_add(weight);
            if cost < *known {
                (*known, self.marks[first_label + index].previous) = (cost, Some(node));
                self.queue.push(Reverse((cost, Node { index: index as u16, ..node })));
                self.queue_operations += 1;
            }
        }
        Ok(())
    }

    /// A vertex's cost if it is closed, in a search without a corridor.
    pub fn final_cost(&self, fragment: u32, index: u16) -> Option<u64> {
        let label = self.label(Node { block: *self.numbers.get(&fragment)?, index });
        self.marks.get(label)?.done.then(|| self.costs[label])
    }

    /// The node at which the way to a closed one starts, and its super arcs in order.
    pub fn trace(&self, mut node: Node) -> (Node, Vec<SuperArc>) {
        let mut arcs = Vec::new();
        while let Some(previous) = self.marks[self.label(node)].previous {
            if previous.block == node.block {
                let border = self.blocks[node.block as usize].border.clone();
                arcs.push((border, [previous.index.into(), node.index.into()]));
            }
            node = previous;
        }
        arcs.reverse();
        (node, arcs)
    }
}
