//! Li et al.'s generalised A*: one search, aimed at one point, that runs until it has the least
//! cost of each of many goals. Every method here searches through it.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::euclidean::{Bound, EuclideanBounds};
use super::space::{Positions, Xyz, chord};
use crate::error::Result;
use crate::graph::{Direction, Endpoint, Graph, Path, Point, Vertex};
use crate::query::{Context, CostModel};
use crate::search::{QueryWeights, Search};
use crate::store::Reader;

/// What a thread keeps from one search to the next.
#[derive(Default)]
pub(super) struct Buffers {
    positions: Positions<Xyz>,
    /// The goals that a vertex leads to, and at what cost.
    exits: FxHashMap<Vertex, SmallVec<[(u32, u64); 1]>>,
}

/// The cheapest of some endpoints, if that costs less than a limit.
#[derive(Clone, Copy)]
pub(super) struct Goal<'a> {
    pub endpoints: &'a [Endpoint],
    pub limit: u64,
}

impl<'a> Goal<'a> {
    pub fn new(endpoint: &'a Endpoint, limit: u64) -> Self {
        Self { endpoints: std::slice::from_ref(endpoint), limit }
    }
}

/// A goal's least cost, and the vertex at which the way to it leaves the graph.
pub(super) type Reached = Option<(u64, Vertex)>;

fn accesses(endpoints: &[Endpoint]) -> impl Iterator<Item = (Vertex, u64)> {
    endpoints.iter().flat_map(|endpoint| {
        endpoint.open().map(|way| (Vertex { leaf: endpoint.leaf, index: way.vertex }, way.cost))
    })
}

pub(super) struct Searcher<'a> {
    pub reader: &'a mut Reader,
    pub graph: &'a Graph,
    pub weights: QueryWeights<'a>,
    /// Without coordinates there is none, and every search is Dijkstra's.
    euclidean: Option<&'a EuclideanBounds>,
    search: &'a mut Search,
    buffers: &'a mut Buffers,
    pub searches: u64,
}

impl<'a> Searcher<'a> {
    pub fn new(
        Context { reader, arc_costs, search, .. }: &'a mut Context,
        costs: &CostModel<'a>,
        euclidean: Option<&'a EuclideanBounds>,
        buffers: &'a mut Buffers,
    ) -> Self {
        let (graph, weights) = (costs.graph(), costs.weights(arc_costs));
        Self { reader, graph, weights, euclidean, search, buffers, searches: 0 }
    }

    /// The point amid some points, at which to aim.
    pub fn amid(&self, points: impl ExactSizeIterator<Item = Point>) -> Option<Xyz> {
        let (space, count) = (&self.euclidean?.space, points.len() as f64);
        let add =
            |sum: [f64; 3], point: Xyz| [0, 1, 2].map(|axis| sum[axis] + f64::from(point[axis]));
        Some(
            points
                .map(|point| space.solid(point))
                .fold([0.0; 3], add)
                .map(|sum| (sum / count) as f32),
        )
    }

    /// Searches from the cheapest of `starts` until every goal is decided. The answers are exact
    /// wherever it is aimed; the nearer that is to the goals, the sooner it ends.
    pub fn search(
        &mut self,
        direction: Direction,
        starts: &[Endpoint],
        goals: &[Goal<'_>],
        aim: Option<Xyz>,
    ) -> Result<Vec<Reached>> {
        let (mut bound, mut safe) = (Bound::default(), Bound::default());
        if let (Some(euclidean), Some(aim), Some((start, _))) =
            (self.euclidean, aim, accesses(starts).next())
        {
            let start = self
                .buffers
                .positions
                .get(self.reader, self.graph, start, |cell| euclidean.space.solid_at(cell))?;
            (bound, safe) = (euclidean.bound_for(chord(start, aim)), euclidean.bound_for(0.0));
        }
        // Arcs below the bound's scale make A* settle some vertices again, and weights can be
        // contrived to make that endless. No arc is below the lowest scale.
        self.searches += 1;
        let budget = 2 * self.graph.record.arcs + 64;
        match self.run(direction, starts, goals, aim.zip(Some(bound)), budget)? {
            Some(reached) => Ok(reached),
            None => Ok(self
                .run(direction, starts, goals, aim.zip(Some(safe)), u64::MAX)?
                .unwrap_or_default()),
        }
    }

    /// One search towards an `aim`, with its bound. `None` if it settles more than `budget` vertices.
    fn run(
        &mut self,
        direction: Direction,
        starts: &[Endpoint],
        goals: &[Goal<'_>],
        aim: Option<(Xyz, Bound)>,
        budget: u64,
    ) -> Result<Option<Vec<Reached>>> {
        let Self { reader, graph, weights, euclidean, search, .. } = self;
        let Buffers { positions, exits } = &mut *self.buffers;
        let (slack, last) =
            (aim.map_or(0, |(_, bound)| bound.slack), search.settled.saturating_add(budget));
        // The potential leaves out the bound's slack, which is equal for every vertex. The search
        // runs on for that much longer instead.
        let potential = &mut |reader: &mut Reader, vertex: Vertex| {
            let (Some(euclidean), Some((aim, bound))) = (*euclidean, &aim) else { return Ok(0) };
            let position =
                positions.get(reader, graph, vertex, |cell| euclidean.space.solid_at(cell))?;
            Ok(bound.estimate(chord(position, *aim)))
        };

        // A better way to a goal would pass a vertex whose key is below the goal's cost plus its margin.
        let mut margins = vec![None::<i128>; goals.len()];
        exits.clear();
        exits.shrink_to(4 * goals.len());
        for ((number, goal), margin) in (0..).zip(goals).zip(&mut margins) {
            for (vertex, cost) in accesses(goal.endpoints) {
                let key = i128::from(potential(reader, vertex)?) + i128::from(slack);
                *margin = (*margin).max(Some(key - i128::from(cost)));
                exits.entry(vertex).or_default().push((number, cost));
            }
        }
        let mut best: Vec<(u64, Option<Vertex>)> =
            goals.iter().map(|goal| (goal.limit, None)).collect();
        let horizon_of = |best: &[(u64, _)]| {
            let keys = best
                .iter()
                .zip(&margins)
                .filter_map(|(best, margin)| Some(i128::from(best.0) + (*margin)?));
            keys.max().unwrap_or(0)
        };
        // Working the horizon out again takes a pass over the goals, so it waits until the search has
        // done as much work. Until then it is only too far.
        let (mut horizon, mut is_stale, mut idle) = (horizon_of(&best), false, 0);

        search.restart(direction);
        for (vertex, cost) in accesses(starts) {
            search.begin_at(reader, graph, potential, vertex, cost)?;
        }
        while let Some(settled) = search.next(reader, weights, potential)? {
            if search.settled >= last {
                return Ok(None);
            }
            for &(goal, cost) in exits.get(&settled.vertex).into_iter().flatten() {
                let (best, cost) = (&mut best[goal as usize], settled.cost.saturating_add(cost));
                if cost < best.0 {
                    (*best, is_stale) = ((cost, Some(settled.vertex)), true);
                }
            }
            idle += 8;
            if is_stale && idle >= goals.len() {
                (horizon, is_stale, idle) = (horizon_of(&best), false, 0);
            }
            if i128::from(settled.bound) >= horizon {
                break;
            }
        }
        Ok(Some(best.into_iter().map(|(cost, vertex)| Some((cost, vertex?))).collect()))
    }

    /// The way between the last search's start and a vertex that it reached, in the direction of travel.
    pub fn trace(&mut self, vertex: Vertex) -> Result<Path> {
        let mut path = Path::default();
        self.search.trace(self.reader, self.graph, vertex, &mut path).map(|()| path)
    }
}
