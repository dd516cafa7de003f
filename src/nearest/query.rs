//! One query for the nearest places, by the algorithm that its index allows.

use super::candidates::Candidates;
use super::cell_candidates::candidates_at;
use super::context::{NearestContext, Ranked};
use super::expansion::{Expansion, Outcome};
use super::multi_target::{LowerBounds, MultiTargetSearch};
use crate::error::{Error, Result, Term};
use crate::graph::{Cost, Direction, Endpoint, Located, NO_WAY, RoadPosition};
use crate::places::{CellIndex, PlaceRef, PlaceSet};
use crate::query::{
    Buffers, Context, CostModel, Counters, Index, Method, QueryOptions, Stops, Waypoint, Workload,
};
use crate::route;
use crate::tree::Tables;

/// If the places wanted lie within this many leaves of the start's, in the file's order, Dijkstra's
/// algorithm finds them sooner than a potential could be worked out.
const NEIGHBOURHOOD: u32 = 12;

/// How many vertices that search may settle before it takes to a potential after all.
const SETTLE_BUDGET: u64 = 5000;

/// A set and, if the method uses them, its cells.
pub(super) struct Places {
    pub set: PlaceSet,
    cells: Option<CellIndex>,
}

/// Fails if the method cannot serve the query.
pub(super) fn open(costs: &CostModel<'_>, set: &str) -> Result<Places> {
    let (method, snapshot) = (costs.method, &costs.contents.snapshot);
    if method.is_diskcp() || method.is_tdfp() || method.is_shared() {
        return Err(method
            .refusal("does not find nearest places; use auto, expansion, cells or time-expanded"));
    }
    match costs.clock.map(|clock| clock.direction) {
        None => method.check_untimed()?,
        Some(Direction::Forward) => {}
        Some(Direction::Backward) => {
            return Err(method
                .refusal("finds the nearest places from a departure, and not for an arrival")
                .advise("use {}", [Term::Option("depart")]));
        }
    }
    if method == Method::TimeExpanded {
        costs.refuse_measures("the method `time-expanded`, which finds no routes,")?;
    }
    let cells = match method {
        Method::Cells if !costs.constrained().is_plain() => {
            return Err(method
                .refusal("cannot honour constraints")
                .advise("use auto, or store them with {}", [Term::operation("metric add")]));
        }
        Method::Cells => Some(CellIndex::open(costs.contents, set, costs.metric())?),
        _ => None,
    };
    Ok(Places { set: PlaceSet::open(snapshot, set)?, cells })
}

struct NearestBuffers {
    candidates: Candidates,
    multi_target: MultiTargetSearch,
    expansion: Expansion,
    /// What the last trip to a place cost, as a guess for the next.
    last_cost: u64,
    /// The queries that began in a tight cell.
    tight_starts: u64,
}

impl Buffers for NearestBuffers {
    fn new(options: &QueryOptions) -> Self {
        let (candidates, multi_target) = (Candidates::new(), MultiTargetSearch::new());
        let expansion = Expansion::new(options.memory_limit());
        Self { candidates, multi_target, expansion, last_cost: 0, tight_starts: 0 }
    }

    fn count(&self, counters: &mut Counters) {
        counters.add([
            ("settled", self.expansion.search.settled),
            ("queue_operations", self.expansion.search.queue_operations),
            ("regions_opened", self.candidates.ranking.descent.opened),
            ("target_rounds", self.multi_target.rounds),
            ("cell_candidates", self.candidates.cells.measured),
            ("tight_cell_hits", self.tight_starts),
        ]);
    }
}

#[derive(Clone, Copy)]
enum Plan<'a> {
    /// These tables hold the query's costs, so the order of the candidates is the answer.
    Rank(Tables<'a>),
    /// Dijkstra's algorithm, until this many vertices have been settled over all searches.
    Expand { until: u64 },
    /// Lower bounds are to be chosen, for trips of this cost.
    ChooseBounds { cost: u64 },
    /// A* on these bounds.
    AStar(LowerBounds<'a>),
}

pub(super) struct NearestQuery<'a> {
    pub context: &'a mut Context,
    pub costs: CostModel<'a>,
    pub places: Places,
    start: [Waypoint; 1],
    /// Where the start stands, which may be on the mainland.
    pub stop: Located,
    source: Endpoint,
    index: Index<'a>,
    plan: Plan<'a>,
    /// Out of the context from the first use until the [`end`](Self::end).
    buffers: Option<Box<NearestBuffers>>,
}

impl<'a> NearestQuery<'a> {
    pub fn new(
        context: &'a mut Context,
        costs: CostModel<'a>,
        places: Places,
        start: Waypoint,
    ) -> Self {
        let (buffers, plan) =
            (Some(context.take_buffers(costs.options)), Plan::Expand { until: 0 });
        let stop = start.snapped.clone();
        let (start, source) = ([start], Endpoint::at(0, 0));
        Self { context, costs, places, start, stop, source, index: Index::None, plan, buffers }
    }

    /// Gives the buffers back, and ends the query's I/O counts.
    pub fn end(&mut self) {
        self.buffers.take().into_iter().for_each(|buffers| self.context.put_buffers(buffers));
        self.context.reader.end_query();
    }

    #[inline]
    fn split(&mut self) -> (NearestContext<'_>, &mut NearestBuffers) {
        let Self { context: Context { reader, arc_costs, .. }, costs, places, source, .. } = self;
        let context =
            NearestContext { reader, weights: costs.weights(arc_costs), set: places.set, source };
        (context, self.buffers.get_or_insert_with(|| Box::new(Buffers::new(costs.options))))
    }

    /// The nearest place, if a stored cell has both it and its cost.
    pub fn in_tight_cell(&mut self) -> Result<Option<Ranked>> {
        let is_enough = self.costs.metric().traffic.is_none() && self.places.set.entrances == 0;
        let cells = self.places.cells.clone().filter(|_| is_enough);
        let Some(cells) = cells else { return Ok(None) };
        let position = &self.start[0].snapped.position;
        self.source =
            self.costs.endpoint(&mut self.context.reader, position, Direction::Forward)?;
        let (mut context, buffers) = self.split();
        let (sites, Some(cost)) = candidates_at(&mut context, &cells)? else { return Ok(None) };
        buffers.tight_starts += 1;
        Ok(Some((cost, sites[0].in_set(context.reader, &context.set)?.at)))
    }

    /// Begins to find about `wanted` places.
    pub fn start(&mut self, wanted: usize) -> Result<()> {
        let start = self.start.clone();
        let mut stop = &start[0].snapped;
        // A start that cannot move is spared the search for a first place.
        if start[0].mainland.is_some() {
            let reaching = Stops::first_answer(&start, |stops| {
                self.begin_at(&stops.get(0).position, 1)?;
                Ok(self.next(NO_WAY)?.map(|_| stops.get(0)))
            })?;
            stop = reaching.unwrap_or(stop);
        }
        let is_tight = self.begin_at(&stop.position, wanted)?;
        self.stop.clone_from(stop);
        self.split().1.tight_starts += u64::from(is_tight);
        Ok(())
    }

    /// Returns whether the position is in a tight cell.
    fn begin_at(&mut self, position: &RoadPosition, wanted: usize) -> Result<bool> {
        self.source =
            self.costs.endpoint(&mut self.context.reader, position, Direction::Forward)?;
        self.index = self.costs.index(self.context, Workload::OneSearch)?;
        let (index, method, cells) = (self.index, self.costs.method, self.places.cells.clone());
        let (mut context, buffers) = self.split();
        let holders = cells.as_ref().map(|cells| candidates_at(&mut context, cells)).transpose()?;
        let is_tight = holders.as_ref().is_some_and(|(sites, _)| sites.len() == 1);
        buffers.candidates.begin(cells.as_ref().zip(holders.map(|(sites, _)| sites)));
        buffers.expansion.restart(wanted);
        self.plan = match index {
            Index::Exact(tables) if tables.can_start_at(context.source) => {
                buffers.candidates.restart(&mut context, tables)?;
                Plan::Rank(tables)
            }
            Index::None => Plan::Expand { until: u64::MAX },
            _ if method == Method::Auto && places_around(&mut context)? >= wanted as u64 => {
                Plan::Expand { until: buffers.expansion.search.settled + SETTLE_BUDGET }
            }
            _ => Plan::ChooseBounds { cost: buffers.last_cost },
        };
        Ok(is_tight)
    }

    /// The measures of the single route to a place that has been found.
    pub fn measures(&mut self, place: PlaceRef) -> Result<Vec<Option<Cost>>> {
        if self.costs.measures.is_empty() {
            return Ok(Vec::new());
        }
        let (costs, entry) =
            (self.costs.for_measuring(), self.places.set.entry(&mut self.context.reader, place)?);
        let found =
            route::measures_between(self.context, &costs, &self.stop.position, &entry.position)?;
        let (_, units) =
            found.ok_or_else(|| Error::damaged("no route leads to a nearest place"))?;
        Ok(costs.measure_values(&units))
    }

    /// The best lower bounds that hold for trips of this cost.
    fn bounds_for(&self, cost: u64) -> Option<LowerBounds<'a>> {
        let all_day = |tables, ratio| LowerBounds { tables, ratio, slack: 0, horizon: NO_WAY };
        Some(match self.index {
            Index::Exact(tables) => all_day(tables, 1.0),
            Index::LowerBound(tables, ratio) => all_day(tables, ratio),
            Index::TrafficBound(tables, bounds) => {
                let (window, horizon) = bounds.windows.lasting(self.costs.clock?, cost);
                let tables = bounds.windows.tables(tables, window);
                LowerBounds { tables, ratio: 1.0, slack: bounds.slack, horizon }
            }
            Index::None => return None,
        })
    }

    /// The nearest place that is left, unless it is further than `limit`. Ties come in any order.
    pub fn next(&mut self, limit: u64) -> Result<Option<Ranked>> {
        loop {
            let (plan, costs) = (self.plan, self.costs);
            if let Plan::ChooseBounds { cost } = plan {
                self.plan =
                    self.bounds_for(cost).map_or(Plan::Expand { until: u64::MAX }, Plan::AStar);
            }
            let (chosen, (mut context, buffers)) = (self.plan, self.split());
            let NearestBuffers { candidates, multi_target, expansion, last_cost, .. } = buffers;
            let (context, before) = (&mut context, expansion.search.settled);
            let outcome = match chosen {
                Plan::Rank(tables) => return candidates.take(context, tables, limit),
                Plan::Expand { until } => expansion.next(context, limit, until),
                Plan::ChooseBounds { .. } => continue,
                Plan::AStar(bounds) => {
                    // New bounds put the candidates in another order. The search itself goes on.
                    if matches!(plan, Plan::ChooseBounds { .. }) {
                        expansion.set_out(context)?;
                        candidates.restart(context, bounds.tables)?;
                        multi_target.restart();
                    }
                    multi_target.next(context, expansion, candidates, bounds, limit)
                }
            };
            costs.note_search(expansion.search.settled - before);
            match outcome? {
                Outcome::Outgrown(cost) => self.plan = Plan::ChooseBounds { cost },
                Outcome::Found(found) => {
                    *last_cost = found.map_or(*last_cost, |(cost, _)| cost);
                    return Ok(found);
                }
            }
        }
    }
}

/// About how many places lie in the leaves round the source's.
fn places_around(context: &mut NearestContext<'_>) -> Result<u64> {
    let (home, leaves) = (context.source.leaf, context.weights.graph.record.leaves);
    let last = leaves.min(home.saturating_add(NEIGHBOURHOOD + 1));
    context.set.about_how_many(context.reader, home.saturating_sub(NEIGHBOURHOOD)..last, leaves)
}
