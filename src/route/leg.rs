//! The best route from one stop to the next, by the algorithm that the query's index allows.

use std::ops::ControlFlow;

use super::result::RouteLeg;
use super::time_dependent::{self, TimeDependent};
use crate::error::{ErrorKind, Result};
use crate::graph::{Direction, Leaf, NO_WAY, Path, RoadPosition, Vertex, scale_bound};
use crate::query::{Buffers, Context, CostModel, Counters, Index, Method, QueryOptions, Workload};
use crate::search::{PathRequest, StoredWeights, ZeroPotential};
use crate::sketch::{Diskcp, Question, Sketch};
use crate::store::Reader;
use crate::tree::{Changes, LazyDistances, OverlaySearch, Sweeper, Tables};

/// Up to this many changed leaves, `auto` searches an overlay and not the whole graph.
const MOST_OVERLAID_LEAVES: usize = 128;

/// What a vertex settled on the overlay costs, in vertices settled by A* on the graph.
const OVERLAY_EFFORT: u64 = 3;

/// How much of a route is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Output {
    Cost,
    Route,
}

/// Fails if the method finds no single routes.
#[inline]
pub(crate) fn check_method(method: Method) -> Result<()> {
    if method.finds_places() {
        return Err(method.refusal("finds nearest places, and no routes; use auto"));
    }
    if method.is_shared() {
        return Err(method.refusal("answers only a batch of trips; use `auto` for anything else"));
    }
    Ok(())
}

/// The state of each algorithm.
#[derive(Default)]
struct Algorithms {
    sweeper: Sweeper,
    lazy_distances: LazyDistances,
    overlay: OverlaySearch,
    /// For [`Self::try_stored`], if the caller wants no path.
    stored_path: Path,
    diskcp: Option<Diskcp>,
    time_dependent: Option<TimeDependent>,
}

#[derive(Default)]
struct RouteBuffers {
    algorithms: Algorithms,
    /// A path grows here, and is then copied at its final size.
    path: Path,
}

impl Buffers for RouteBuffers {
    fn new(_: &QueryOptions) -> Self {
        Self::default()
    }

    fn count(&self, counters: &mut Counters) {
        let Algorithms { overlay, diskcp, time_dependent, .. } = &self.algorithms;
        counters.add([("settled", overlay.settled)]);
        counters.add(diskcp.iter().flat_map(Diskcp::counters));
        counters.add(time_dependent.iter().flat_map(TimeDependent::counters));
    }
}

/// The best route from one position to another. [`Output::Route`] needs any clock to run forward.
#[inline]
pub(super) fn leg(
    context: &mut Context,
    costs: &CostModel<'_>,
    from: &RoadPosition,
    to: &RoadPosition,
    output: Output,
) -> Result<Option<RouteLeg>> {
    check_method(costs.method)?;
    let ends = costs.ends(&mut context.reader, from, to)?;
    let (direct, direction) = match costs.clock {
        Some(clock) => {
            let weights = &mut costs.weights(&mut context.arc_costs);
            (weights.direct(&mut context.reader, &ends)?, clock.direction)
        }
        None => costs.method.check_untimed().map(|()| (ends.direct, Direction::Forward))?,
    };
    let limit = direct.map_or(NO_WAY, |(cost, _)| cost);

    let mut buffers = context.take_buffers::<RouteBuffers>(costs.options);
    let path = (output == Output::Route).then_some(&mut buffers.path);
    let request = &mut PathRequest { path, ..PathRequest::between(&ends, direction, limit) };
    let found = buffers.algorithms.shortest_path(context, costs, request, Workload::OneSearch);
    let found = found.map(|found| found.filter(|&cost| cost < limit));
    let path = request.path.as_deref().filter(|_| matches!(found, Ok(Some(_)))).cloned();
    context.put_buffers(buffers);

    Ok(match (found?, path) {
        (Some(_), Some(path)) if costs.clock.is_some() => {
            Some(time_dependent::timed_leg(context, costs, &ends, path)?)
        }
        (Some(cost), path) => Some(RouteLeg::through(cost, &ends, path)),
        (None, _) => direct.map(|(cost, part)| RouteLeg::direct(cost, &ends, part)),
    })
}

impl Algorithms {
    #[inline]
    fn shortest_path(
        &mut self,
        context: &mut Context,
        costs: &CostModel<'_>,
        request: &mut PathRequest<'_>,
        workload: Workload,
    ) -> Result<Option<u64>> {
        let (index, endpoints) = (costs.index(context, workload)?, [request.start, request.goal]);
        match index {
            Index::Exact(tables) if costs.method.is_diskcp() => {
                self.diskcp(context, costs, tables, request)
            }
            Index::Exact(tables) => self.sweeper.route(
                &mut context.reader,
                tables,
                endpoints,
                request.path.as_deref_mut(),
            ),
            Index::TrafficBound(tables, bounds) => {
                let new = || TimeDependent::new(costs.options.memory_limit());
                let algorithm = self.time_dependent.get_or_insert_with(new);
                algorithm.fastest_path(context, costs, tables, bounds, request)
            }
            Index::LowerBound(tables, ratio) => {
                self.search_or_recompute(context, costs, Some((tables, ratio)), request, workload)
            }
            Index::None => self.search_or_recompute(context, costs, None, request, workload),
        }
    }

    fn diskcp(
        &mut self,
        Context { reader, search, .. }: &mut Context,
        costs: &CostModel<'_>,
        tables: Tables<'_>,
        request: &mut PathRequest<'_>,
    ) -> Result<Option<u64>> {
        let (snapshot, options) = (&costs.contents.snapshot, costs.options);
        let bounds = costs.method.diskcp_bounds(snapshot, costs.metric())?;
        let question = Question {
            sketch: Sketch::new(snapshot, tables),
            bounds: bounds.and_then(|bounds| bounds.scaled(costs.constrained().least_ratio)),
            endpoints: [request.start, request.goal],
            limit: request.limit,
        };
        let new = || Diskcp::new(options.diskcp, options.memory_limit());
        let diskcp = self.diskcp.get_or_insert_with(new);
        diskcp.route(reader, search, question, request.path.as_deref_mut())
    }

    /// Searches, with the stored distances times a ratio as the potential if they are a `bound`.
    /// If `auto` runs out of budget or of memory on the way, it asks for private matrices after all.
    #[inline(never)]
    fn search_or_recompute(
        &mut self,
        context: &mut Context,
        costs: &CostModel<'_>,
        bound: Option<(Tables<'_>, f64)>,
        request: &mut PathRequest<'_>,
        workload: Workload,
    ) -> Result<Option<u64>> {
        let is_auto = costs.method == Method::Auto && costs.clock.is_none();
        if let Some((tables, _)) =
            bound.filter(|_| is_auto && costs.constrained().has_only_conditions())
            && let ControlFlow::Break(found) = self.try_stored(context, costs, tables, request)?
        {
            return Ok(found);
        }
        if is_auto && costs.constrained().reach(costs.graph()) <= MOST_OVERLAID_LEAVES {
            return self.search_overlay(&mut context.reader, costs, request);
        }
        let may_recompute = is_auto && matches!(workload, Workload::OneSearch);
        let budget = if may_recompute { costs.settle_budget() } else { u64::MAX };
        let (Context { reader, search, arc_costs, .. }, lazy_distances) =
            (&mut *context, &mut self.lazy_distances);
        let before = search.settled;
        let found = search.with_budget(budget, |search| match bound {
            Some((tables, ratio)) => {
                lazy_distances.init(reader, tables, request.goal, Direction::Backward)?;
                let potential = &mut |reader: &mut Reader, vertex: Vertex| {
                    Ok(scale_bound(lazy_distances.distance(reader, tables, vertex)?, ratio))
                };
                search.route(reader, &mut costs.weights(arc_costs), potential, request)
            }
            None if costs.constrained().is_plain() && costs.clock.is_none() => {
                let weights = &mut StoredWeights { graph: costs.graph(), metric: costs.metric() };
                search.route(reader, weights, &mut ZeroPotential, request)
            }
            None => {
                search.route(reader, &mut costs.weights(arc_costs), &mut ZeroPotential, request)
            }
        });
        costs.note_search(search.settled - before);
        match found {
            Some(Err(error)) if may_recompute && error.kind() == ErrorKind::Limit => {}
            Some(found) => return found,
            None => {}
        }
        self.shortest_path(context, costs, request, Workload::Routes(u64::MAX))
    }

    /// Where conditions only close roads, the stored metric's best route is still the best if it takes
    /// none of those. Limits and closures are rare, so most do.
    fn try_stored(
        &mut self,
        Context { reader, arc_costs, .. }: &mut Context,
        costs: &CostModel<'_>,
        tables: Tables<'_>,
        request: &mut PathRequest<'_>,
    ) -> Result<ControlFlow<Option<u64>>> {
        let path = request.path.as_deref_mut().unwrap_or(&mut self.stored_path);
        let found =
            self.sweeper.route(reader, tables, [request.start, request.goal], Some(path))?;
        let arcs = if found.is_some() { &path.arcs[..] } else { &[] };
        for arcs in arcs.chunk_by(|a, b| a.leaf == b.leaf) {
            if costs.constrained().touches(arcs[0].leaf)
                && costs.weights(arc_costs).follow(reader, arcs, Direction::Forward, 0, drop)?
                    == NO_WAY
            {
                return Ok(ControlFlow::Continue(()));
            }
        }
        Ok(ControlFlow::Break(found))
    }

    fn search_overlay(
        &mut self,
        reader: &mut Reader,
        costs: &CostModel<'_>,
        request: &mut PathRequest<'_>,
    ) -> Result<Option<u64>> {
        let (tables, constrained) =
            (costs.contents.tables(costs.shared.metric), costs.constrained());
        let weights = &|reader: &mut Reader, number: u32, leaf: &Leaf, weights: &mut [u64]| {
            constrained.copy_weights(reader, tables.graph, number, leaf, weights)
        };
        let leaves =
            constrained.changed_leaves(reader, tables.graph, usize::MAX)?.unwrap_or_default();
        let changes = Changes { leaves, weights, least_ratio: constrained.least_ratio };
        let (endpoints, before) = ([request.start, request.goal], self.overlay.settled);
        let path = request.path.as_deref_mut();
        let found = self.overlay.route(
            reader,
            (tables, &mut self.lazy_distances),
            changes,
            endpoints,
            path,
        );
        costs.note_search(OVERLAY_EFFORT * (self.overlay.settled - before));
        found
    }
}
