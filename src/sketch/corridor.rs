//! Sketch graph pruning: which boundary sets a path within an upper bound can touch.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::bounds::Bounds;
use super::row::Neighbour;
use super::sets::{Decoded, Sketch};
use crate::error::Result;
use crate::graph::{Direction, NO_WAY};
use crate::store::Reader;

/// What is left of the sketch graph.
pub(super) struct Corridor {
    /// Every path that costs at most this is inside.
    pub upper: u64,
    /// Its sets, each with a lower bound on the cost from there to the target.
    pub remaining: FxHashMap<u32, u64>,
    /// How many lower bounds were computed for it.
    pub lower_bounds: u64,
}

impl Corridor {
    /// Whether a path may cost `so_far` at some point and `remaining` from there. A tie must stay.
    pub fn allows(&self, so_far: u64, remaining: u64) -> bool {
        so_far.saturating_add(remaining) <= self.upper.min(NO_WAY - 1)
    }
}

/// One query's use of an index.
pub(super) struct Pruner {
    pub bounds: Bounds,
    pub breadth_first: bool,
    pub source_fragment: u32,
    /// The sets of the source's fragment, each with its distance from the source.
    pub exits: Vec<(u32, u64)>,
    /// The sets of the target's fragment, each with its distance to the target.
    pub entries: Vec<(u32, u64)>,
}

impl Pruner {
    /// The least of `known` and the stored upper bound on a path that leaves the source's fragment.
    pub fn upper_bound(&self, reader: &mut Reader, known: u64) -> Result<u64> {
        let mut upper = known;
        if self.bounds.record.hops == 0 {
            for &(exit, before) in &self.exits {
                for &(entry, after) in &self.entries {
                    let across = self.bounds.between(reader, exit, entry)?.greatest_out;
                    upper = upper.min(before.saturating_add(across).saturating_add(after));
                }
            }
            return Ok(upper);
        }
        // Dijkstra's algorithm on the β arcs. A set's cost bounds the way to one of its vertices, and
        // β holds from any vertex to any, so the sums are upper bounds.
        let entries: FxHashMap<u32, u64> = self.entries.iter().copied().collect();
        let mut chains = Chains::from(&self.exits);
        while let Some((set, cost)) = chains.close().filter(|&(_, cost)| cost < upper) {
            self.bounds.around(reader, set, |Neighbour { set: other, .. }, span| {
                let cost = cost.saturating_add(span.greatest_out);
                chains.reach(other, cost);
                upper =
                    entries.get(&other).map_or(upper, |&rest| upper.min(cost.saturating_add(rest)));
            })?;
        }
        Ok(upper)
    }

    pub fn prune(
        &self,
        reader: &mut Reader,
        sketch: Sketch<'_>,
        decoded: &mut Decoded,
        upper: u64,
    ) -> Result<Corridor> {
        let mut corridor = Corridor { upper, remaining: FxHashMap::default(), lower_bounds: 0 };
        if self.bounds.record.hops > 0 {
            self.prune_by_trees(reader, &mut corridor)?;
        } else if self.breadth_first {
            let mut queue = VecDeque::from([self.source_fragment]);
            let (mut judged, mut queued) =
                (FxHashSet::default(), FxHashSet::from_iter([self.source_fragment]));
            while let Some(fragment) = queue.pop_front() {
                for member in decoded.border(reader, sketch, fragment)?.sets().map(|set| set[0]) {
                    if judged.insert(member.set)
                        && self.judge(reader, &mut corridor, member.set)?
                        && queued.insert(member.shared.other)
                    {
                        queue.push_back(member.shared.other);
                    }
                }
            }
        } else {
            for set in 0..self.bounds.record.sets {
                self.judge(reader, &mut corridor, set)?;
            }
        }
        Ok(corridor)
    }

    /// Adds a set to the corridor unless the matrix rules it out, and says whether it did.
    fn judge(&self, reader: &mut Reader, corridor: &mut Corridor, set: u32) -> Result<bool> {
        let mut least = |ends: &[(u32, u64)], direction| {
            ends.iter().try_fold(NO_WAY, |least, &(end, near)| {
                let span = self.bounds.between(reader, end, set)?;
                Ok(least.min(near.saturating_add(span.least(direction))))
            })
        };
        let so_far: Result<u64> = least(&self.exits, Direction::Forward);
        let remaining = least(&self.entries, Direction::Backward)?;
        corridor.lower_bounds += 1;
        let stays = corridor.allows(so_far?, remaining);
        corridor.remaining.extend(stays.then_some((set, remaining)));
        Ok(stays)
    }

    /// Grows a tree from the source over the α graph, and one from the target over its candidates.
    fn prune_by_trees(&self, reader: &mut Reader, corridor: &mut Corridor) -> Result<()> {
        let allowed = |_, cost| corridor.allows(cost, 0);
        let (from_source, closed) = self.tree(reader, &self.exits, Direction::Forward, allowed)?;
        let allowed =
            |set, cost| from_source.get(&set).is_some_and(|&so_far| corridor.allows(so_far, cost));
        let (mut to_target, more) =
            self.tree(reader, &self.entries, Direction::Backward, allowed)?;
        to_target.retain(|&set, &mut cost| allowed(set, cost));
        (corridor.remaining, corridor.lower_bounds) = (to_target, closed + more);
        Ok(())
    }

    /// Lower bounds between an end and the sets, and how many were computed. A partial tree does not
    /// grow past a set that is not `allowed` at its cost.
    ///
    /// Any path can be cut into pieces that each span exactly x hops, and a last shorter one. So only
    /// arcs of x hops are chained: shorter ones often have α = 0, which would weaken the bounds.
    fn tree(
        &self,
        reader: &mut Reader,
        ends: &[(u32, u64)],
        direction: Direction,
        allowed: impl Fn(u32, u64) -> bool,
    ) -> Result<(FxHashMap<u32, u64>, u64)> {
        let (mut chains, mut lower, mut closed) = (Chains::from(ends), FxHashMap::default(), 0);
        while let Some((set, cost)) = chains.close() {
            closed += 1;
            if self.breadth_first && !allowed(set, cost) {
                continue;
            }
            self.bounds.around(reader, set, |Neighbour { set: other, is_outermost }, span| {
                let cost = cost.saturating_add(span.least(direction));
                if !self.breadth_first || allowed(other, cost) {
                    let known = lower.entry(other).or_insert(cost);
                    *known = cost.min(*known);
                    if is_outermost {
                        chains.reach(other, cost);
                    }
                }
            })?;
        }
        Ok((lower, closed))
    }
}

/// The cheapest chains of x-hop arcs from some sets, in order of cost.
#[derive(Default)]
struct Chains {
    costs: FxHashMap<u32, u64>,
    queue: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Chains {
    fn from(starts: &[(u32, u64)]) -> Self {
        let mut chains = Self::default();
        starts.iter().for_each(|&(set, cost)| chains.reach(set, cost));
        chains
    }

    fn reach(&mut self, set: u32, cost: u64) {
        let known = self.costs.entry(set).or_insert(NO_WAY);
        if cost < *known {
            *known = cost;
            self.queue.push(Reverse((cost, set)));
        }
    }

    fn close(&mut self) -> Option<(u32, u64)> {
        let popped = std::iter::from_fn(|| self.queue.pop());
        popped.map(|Reverse((cost, set))| (set, cost)).find(|(set, cost)| self.costs[set] == *cost)
    }
}
