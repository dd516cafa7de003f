//! Minimum vertex cuts, by maximum flow with a capacity of one on every node.

use super::adjacency::Adjacency;

/// Where a node stands. Before a cut, `Left` and `Right` are the terminals and the rest are `Between`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Left,
    Between,
    Right,
}

/// The four directions of inertial flow.
pub(super) const DIRECTIONS: usize = 4;

#[inline]
pub(super) fn project(cell: [i32; 2], direction: usize) -> i64 {
    let [x, y] = cell.map(i64::from);
    [x, y, x + y, x - y][direction]
}

const UNUSED: u32 = u32::MAX;
const TERMINAL: u32 = u32::MAX - 1;

/// The fewest nodes that part `Left` from `Right`. Terminals may be among them.
///
/// Returns the minimum cuts nearest the left and nearest the right, each as every node's side with
/// the cut `Between`. `pull` grows towards the right, and only guides the search.
pub(super) fn minimum_cuts(graph: &Adjacency, terminals: &[Side], pull: &[i64]) -> [Vec<Side>; 2] {
    let mut flow = Flow::new(graph, terminals, pull, Side::Left, vec![UNUSED; graph.len()]);
    while flow.augment() {}
    let from_left = flow.cut();
    // The graph is undirected, so the same paths backward are a maximum flow from the right.
    let mut backward = vec![UNUSED; graph.len()];
    for (node, &from) in (0..).zip(&flow.from) {
        if from != UNUSED && terminals[node as usize] == Side::Right {
            backward[node as usize] = TERMINAL;
        }
        if from < TERMINAL {
            backward[from as usize] = node;
        }
    }
    drop(flow);
    let mut flow = Flow::new(graph, terminals, pull, Side::Right, backward);
    flow.augment();
    [from_left, flow.cut()]
}

/// A flow, as vertex-disjoint paths from the sources to the sinks.
///
/// Think of each node as an entrance and an exit, joined by an arc of capacity one. From an
/// entrance there is only ever one way on: through the node if it is unused, and otherwise back
/// to the exit of the node that feeds it. So a search needs to mark entrances only.
struct Flow<'a> {
    graph: &'a Adjacency,
    terminals: &'a [Side],
    pull: &'a [i64],
    source: Side,
    /// The sources that have a neighbour which is not one.
    frontier: Vec<u32>,
    /// The node before each on its path.
    from: Vec<u32>,
    /// For each entrance reached in this round, the entrance before it.
    reached: Vec<u32>,
    stack: Vec<(u32, u32)>,
}

impl<'a> Flow<'a> {
    fn new(
        graph: &'a Adjacency,
        terminals: &'a [Side],
        pull: &'a [i64],
        source: Side,
        from: Vec<u32>,
    ) -> Self {
        let is_source = |node: &u32| terminals[*node as usize] == source;
        let frontier = (0..graph.len() as u32)
            .filter(|node| is_source(node) && !graph.of(*node).iter().all(is_source))
            .collect();
        Self {
            graph,
            terminals,
            pull,
            source,
            frontier,
            from,
            reached: vec![UNUSED; graph.len()],
            stack: Vec::new(),
        }
    }

    /// The exit to which an entrance leads.
    #[inline]
    fn exit(&self, entrance: u32) -> u32 {
        match self.from[entrance as usize] {
            UNUSED => entrance,
            feeder => feeder,
        }
    }

    /// One round of depth-first searches that share their marks, so that it takes linear time
    /// however many paths it adds. Returns whether it added any.
    fn augment(&mut self) -> bool {
        self.reached.fill(UNUSED);
        let mut added = false;
        for index in 0..self.frontier.len() {
            let start = self.frontier[index];
            if self.from[start as usize] == UNUSED
                && let Some(end) = self.search(start)
            {
                self.reroute(end);
                added = true;
            }
        }
        added
    }

    /// A depth-first search of the residual graph. Returns the entrance that leads to a sink.
    fn search(&mut self, start: u32) -> Option<u32> {
        self.stack.clear();
        self.stack.push((start, TERMINAL));
        while let Some((entrance, before)) = self.stack.pop() {
            if self.reached[entrance as usize] != UNUSED {
                continue;
            }
            self.reached[entrance as usize] = before;
            let exit = self.exit(entrance);
            let side = self.terminals[exit as usize];
            if side != self.source && side != Side::Between {
                return Some(entrance);
            }
            let bottom = self.stack.len();
            for &next in [exit].iter().chain(self.graph.of(exit)) {
                if self.reached[next as usize] == UNUSED
                    && self.terminals[next as usize] != self.source
                {
                    self.stack.push((next, entrance));
                    // Keep the neighbour that lies furthest on at the top.
                    let top = self.stack.len() - 1;
                    if top > bottom
                        && self.pull[next as usize] < self.pull[self.stack[top - 1].0 as usize]
                    {
                        self.stack.swap(top, top - 1);
                    }
                }
            }
        }
        None
    }

    /// Sends a unit of flow along the augmenting path that ends at `entrance`, from back to front.
    fn reroute(&mut self, mut entrance: u32) {
        loop {
            let before = self.reached[entrance as usize];
            if before == TERMINAL {
                self.from[entrance as usize] = TERMINAL;
                return;
            }
            let exit = self.exit(before);
            self.from[entrance as usize] = if exit == entrance { UNUSED } else { exit };
            entrance = before;
        }
    }

    /// The minimum cut, once the flow is maximal: the nodes whose entrance was reached and whose
    /// exit was not.
    fn cut(&self) -> Vec<Side> {
        let other = if self.source == Side::Left { Side::Right } else { Side::Left };
        let entered =
            |node: usize| self.terminals[node] == self.source || self.reached[node] != UNUSED;
        let mut sides: Vec<Side> = (0..self.graph.len())
            .map(|node| if entered(node) { Side::Between } else { other })
            .collect();
        for exit in
            (0..self.graph.len()).filter(|&node| entered(node)).map(|node| self.exit(node as u32))
        {
            if exit != TERMINAL {
                sides[exit as usize] = self.source;
            }
        }
        sides
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn separates(pairs: &[[u32; 2]], terminals: &[Side], removed: impl Fn(usize) -> bool) -> bool {
        let mut reached: Vec<bool> =
            (0..terminals.len()).map(|v| terminals[v] == Side::Left && !removed(v)).collect();
        for _ in 0..terminals.len() {
            for [a, b] in pairs
                .iter()
                .flat_map(|&[a, b]| [[a as usize, b as usize], [b as usize, a as usize]])
            {
                reached[b] |= reached[a] && !removed(b);
            }
        }
        (0..terminals.len()).all(|v| !reached[v] || terminals[v] != Side::Right)
    }

    #[test]
    fn cuts_are_as_small_as_brute_force_finds() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..300 {
            let pairs: Vec<[u32; 2]> =
                (0..rng.usize(5..24)).map(|_| [rng.u32(..11), rng.u32(..11)]).collect();
            let terminals: Vec<Side> =
                (0..11).map(|v| [Side::Left, Side::Between, Side::Right][v / 4]).collect();
            let pull: Vec<i64> = (0..11).map(|_| rng.i64(0..9)).collect();
            let fewest = (0..1_u32 << 11).filter(|set| {
                set.count_ones() <= 3 && separates(&pairs, &terminals, |v| set >> v & 1 == 1)
            });
            let fewest = fewest.map(u32::count_ones).min().unwrap() as usize;
            for sides in
                minimum_cuts(&Adjacency::undirected(11, pairs.iter().copied()), &terminals, &pull)
            {
                assert_eq!(sides.iter().filter(|&&side| side == Side::Between).count(), fewest);
                assert!(separates(&pairs, &terminals, |v| sides[v] == Side::Between));
            }
        }
    }
}
