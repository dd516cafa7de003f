//! Minimum edge cuts, by maximum flow. With turn costs a cut costs its roads, and not its nodes.

use super::adjacency::Adjacency;
use super::cut::Side;

/// An undirected graph whose edges have capacities.
pub(super) struct Capacities {
    /// For each node, its arcs. Edge `e` has the arcs `2e` and `2e + 1`, one each way.
    arcs: Adjacency,
    heads: Vec<u32>,
    capacities: Vec<u16>,
}

const UNREACHED: u32 = u32::MAX;
const SOURCE: u32 = u32::MAX - 1;

impl Capacities {
    pub fn new(nodes: usize, edges: impl Iterator<Item = ([u32; 2], u8)> + Clone) -> Self {
        let tails = edges.clone().flat_map(|(ends, _)| ends);
        Self {
            arcs: Adjacency::directed(nodes, tails.zip(0..).map(Into::into)),
            heads: edges.clone().flat_map(|([a, b], _)| [b, a]).collect(),
            capacities: edges.flat_map(|(_, capacity)| [capacity.into(); 2]).collect(),
        }
    }

    /// The least capacity that parts `Left` from `Right`, and the cuts of that capacity nearest
    /// each, as every node's side. `pull` grows towards the right, and only guides the search.
    pub fn minimum_cuts(&self, terminals: &[Side], pull: &[i64]) -> (u64, [Vec<Side>; 2]) {
        let (mut residual, mut by_arc) =
            (self.capacities.clone(), vec![UNREACHED; terminals.len()]);
        let is_left = |node: u32| terminals[node as usize] == Side::Left;
        let leaves_left =
            |&node: &u32| self.arcs.of(node).iter().any(|&arc| !is_left(self.heads[arc as usize]));
        let sources: Vec<u32> =
            (0..terminals.len() as u32).filter(|&node| is_left(node)).filter(leaves_left).collect();
        let (mut total, mut stack) = (0, Vec::new());
        // Each round's depth-first searches share their marks, so it takes linear time.
        loop {
            let before = total;
            by_arc.fill(UNREACHED);
            for &source in &sources {
                stack.clear();
                stack.push((source, SOURCE));
                while let Some((node, arc)) = stack.pop() {
                    if terminals[node as usize] == Side::Right {
                        total += self.augment(&mut residual, &by_arc, arc);
                        break;
                    }
                    if by_arc[node as usize] != UNREACHED {
                        continue;
                    }
                    by_arc[node as usize] = arc;
                    let bottom = stack.len();
                    let onward =
                        self.arcs.of(node).iter().filter(|&&arc| residual[arc as usize] > 0);
                    let onward = onward.map(|&arc| (self.heads[arc as usize], arc));
                    stack.extend(
                        onward.filter(|&(head, _)| {
                            by_arc[head as usize] == UNREACHED && !is_left(head)
                        }),
                    );
                    stack[bottom..].sort_unstable_by_key(|&(head, _)| pull[head as usize]);
                }
            }
            if total == before {
                return (
                    total,
                    [Side::Left, Side::Right].map(|side| self.cut_near(side, terminals, &residual)),
                );
            }
        }
    }

    /// Fills the path that ends with the arc `last`, and returns the flow added.
    fn augment(&self, residual: &mut [u16], by_arc: &[u32], last: u32) -> u64 {
        let before = |&arc: &u32| {
            Some(by_arc[self.heads[arc as usize ^ 1] as usize]).filter(|&arc| arc != SOURCE)
        };
        let path = || std::iter::successors(Some(last), before).map(|arc| arc as usize);
        let flow = path().map(|arc| residual[arc]).min().unwrap_or(0);
        for arc in path() {
            residual[arc] -= flow;
            residual[arc ^ 1] += flow;
        }
        flow.into()
    }

    /// Gives a side the nodes that the residual graph still joins to its terminals.
    fn cut_near(&self, side: Side, terminals: &[Side], residual: &[u16]) -> Vec<Side> {
        let (other, reverse) = if side == Side::Left { (Side::Right, 0) } else { (Side::Left, 1) };
        let mut sides: Vec<Side> =
            terminals.iter().map(|&it| if it == side { side } else { other }).collect();
        let mut stack: Vec<u32> =
            (0..).zip(&sides).filter(|it| *it.1 == side).map(|it| it.0).collect();
        while let Some(node) = stack.pop() {
            for &arc in
                self.arcs.of(node).iter().filter(|&&arc| residual[arc as usize ^ reverse] > 0)
            {
                let head = self.heads[arc as usize];
                if std::mem::replace(&mut sides[head as usize], side) != side {
                    stack.push(head);
                }
            }
        }
        sides
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cuts_are_as_small_as_brute_force_finds() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..300 {
            let edges: Vec<([u32; 2], u8)> = (0..rng.usize(..24))
                .map(|_| ([rng.u32(..11), rng.u32(..11)], rng.u8(..4)))
                .collect();
            let side =
                |node: usize| [Side::Left, Side::Between, Side::Between, Side::Right][node / 3];
            let terminals: Vec<Side> = (0..11).map(side).collect();
            let pull: Vec<i64> = (0..11).map(|_| rng.i64(0..9)).collect();
            let capacity = |is_right: &dyn Fn(u32) -> bool| -> u64 {
                let crossing = edges.iter().filter(|([a, b], _)| is_right(*a) != is_right(*b));
                crossing.map(|edge| u64::from(edge.1)).sum()
            };
            let least =
                (0..64).map(|set| capacity(&|node| (3 << 9 | set << 3) >> node & 1 == 1)).min();
            let (flow, cuts) =
                Capacities::new(11, edges.iter().copied()).minimum_cuts(&terminals, &pull);
            assert_eq!(Some(flow), least);
            for sides in cuts {
                assert_eq!(capacity(&|node| sides[node as usize] == Side::Right), flow);
                assert_eq!([sides[0], sides[10]], [Side::Left, Side::Right]);
            }
        }
    }
}
