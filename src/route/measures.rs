//! The measures of a leg: the sums of other metrics along it.
//!
//! Without a clock, the leg is one with the least first measure among the cheapest. A compound
//! gives that measure at once. Otherwise two searches find the leg: the first settles the vertices of all
//! cheapest routes, and the second keeps to their arcs. Those arcs do not depend on the method, so
//! neither does the leg, nor any later measure.

use super::leg::{Output, leg};
use super::result::RouteLeg;
use crate::error::{Error, Result};
use crate::graph::{
    AccessArc, Direction, Endpoint, Ends, Graph, LeafCosts, Metric, NO_WAY, Part, Path,
    RoadPosition, Vertex, scale_bound,
};
use crate::query::{Buffers, Context, CostModel, Counters, Index, QueryOptions, Workload};
use crate::search::{PathRequest, Search, TightArcs, ZeroPotential};
use crate::store::Reader;
use crate::tree::{Compound, LazyDistances, Sweeper, Tables};

struct MeasureBuffers {
    sweeper: Sweeper,
    lazy_distances: LazyDistances,
    /// The second search.
    ties: Search,
}

impl Buffers for MeasureBuffers {
    fn new(options: &QueryOptions) -> Self {
        let ties = Search::new(options.memory_limit());
        Self { sweeper: Sweeper::new(), lazy_distances: LazyDistances::new(), ties }
    }

    fn count(&self, counters: &mut Counters) {
        let Search { settled, queue_operations, .. } = self.ties;
        counters.add([("settled", settled), ("queue_operations", queue_operations)]);
    }
}

/// A [`leg`] with its measures, of which there is at least one. Any clock must run forward.
#[inline(never)]
pub(super) fn measured_leg(
    context: &mut Context,
    costs: &CostModel<'_>,
    from: &RoadPosition,
    to: &RoadPosition,
    output: Output,
) -> Result<Option<RouteLeg>> {
    let (Some(first), None) = (costs.measure_metrics().next(), costs.clock) else {
        let found = leg(context, costs, from, to, Output::Route)?;
        return found.map(|found| found.measured(&mut context.reader, costs)).transpose();
    };
    let compound = costs.compound(context, Workload::OneSearch)?;
    let wanted = if compound.is_some() { output } else { Output::Cost };
    let Some(mut found) = leg(context, costs, from, to, wanted)? else { return Ok(None) };
    let ends = &costs.ends(&mut context.reader, from, to)?;

    let mut buffers = context.take_buffers::<MeasureBuffers>(costs.options);
    let finish = || {
        if let Some((tables, compound)) = &compound {
            let reader = &mut context.reader;
            let (cost, least) = buffers.sweep(reader, costs, (*tables, compound), first, ends)?;
            found = match output {
                Output::Cost => RouteLeg { measures: vec![least], ..found },
                Output::Route => found.measured(reader, costs)?,
            };
            if cost == found.cost && found.measures == [least] {
                return Ok(found);
            }
        }
        buffers
            .break_ties(context, costs, first, ends, found.cost)?
            .measured(&mut context.reader, costs)
    };
    let found = finish();
    context.put_buffers(buffers);
    found.map(Some)
}

/// The best way between two ends that stays on one edge and reaches no node.
#[derive(Clone, Copy)]
pub(crate) struct Direct {
    pub cost: u64,
    pub measure: u64,
    part: Part,
}

impl Direct {
    /// The one with the least `measure` among the cheapest.
    pub fn between(
        reader: &mut Reader,
        costs: &CostModel<'_>,
        measure: &Metric,
        ends: &Ends,
    ) -> Result<Option<Self>> {
        let Some((cost, part)) = ends.direct else { return Ok(None) };
        let own = costs.constrained().costs(reader, costs.graph(), ends.source.leaf)?;
        let measures = measure_costs(reader, costs.graph(), measure, ends.source.leaf)?;
        let mut best = Self { cost, measure: NO_WAY, part };
        for part in ends.stretches() {
            let measure = measures.cost_of(part)?;
            if measure < best.measure && own.cost_of(part)? == cost {
                best = Self { cost, measure, part };
            }
        }
        Ok(Some(best))
    }

    /// It as a compound word.
    pub fn word(self) -> u64 {
        Compound::pack(self.cost, self.measure)
    }
}

impl MeasureBuffers {
    /// The cost and the measure of the best route that a compound has.
    fn sweep(
        &mut self,
        reader: &mut Reader,
        costs: &CostModel<'_>,
        (tables, compound): (Tables<'_>, &Compound),
        measure: &Metric,
        ends: &Ends,
    ) -> Result<(u64, u64)> {
        let (source, _) = compound.endpoint(reader, tables, measure, &ends.source)?;
        let (target, _) = compound.endpoint(reader, tables, measure, &ends.target)?;
        let direct = Direct::between(reader, costs, measure, ends)?.map_or(NO_WAY, Direct::word);
        let tables = compound.tables(reader, tables);
        let through = self.sweeper.route(reader, tables, [&source, &target], None)?;
        Ok(Compound::unpack(through.unwrap_or(NO_WAY).min(direct)))
    }

    /// The leg with the least `measure` among those of the least `cost`.
    fn break_ties(
        &mut self,
        context: &mut Context,
        costs: &CostModel<'_>,
        measure: &Metric,
        ends: &Ends,
        cost: u64,
    ) -> Result<RouteLeg> {
        self.settle_cheapest(context, costs, ends, cost)?;
        let Context { reader, search: distances, arc_costs, .. } = context;
        let direct = Direct::between(reader, costs, measure, ends)?.filter(|it| it.cost == cost);
        let distance = |leaf, at: &AccessArc| distances.cost_of(Vertex { leaf, index: at.vertex });
        // If the measure closes all cheapest routes, they tie.
        for measure in [Some(measure), None] {
            let source = tight_accesses(reader, costs.graph(), measure, &ends.source, |access| {
                distance(ends.source.leaf, access) == access.cost
            })?;
            let target = tight_accesses(reader, costs.graph(), measure, &ends.target, |access| {
                distance(ends.target.leaf, access).saturating_add(access.cost) == cost
            })?;
            let (tight, mut path) = (Ends { source, target, direct: None }, Path::default());
            let limit = direct.map_or(NO_WAY, |direct| measure.map_or(0, |_| direct.measure));
            let request = PathRequest::between(&tight, Direction::Backward, limit);
            let request = &mut PathRequest { path: Some(&mut path), ..request };
            let weights = &mut TightArcs::new(costs.weights(arc_costs), distances, measure);
            if self.ties.route(reader, weights, &mut ZeroPotential, request)?.is_some() {
                return Ok(RouteLeg::through(cost, &tight, Some(path)));
            }
            if let Some(direct) = direct.filter(|_| limit != NO_WAY) {
                return Ok(RouteLeg::direct(cost, ends, direct.part));
            }
        }
        Err(Error::damaged("a metric's matrices do not match its weights"))
    }

    /// Makes the context's search settle every vertex on a route of the least `cost`.
    fn settle_cheapest(
        &mut self,
        context: &mut Context,
        costs: &CostModel<'_>,
        ends: &Ends,
        cost: u64,
    ) -> Result<()> {
        let bound = match costs.index(context, Workload::Routes(0))? {
            Index::Exact(tables) => Some((tables, 1.0)),
            Index::LowerBound(tables, ratio) => Some((tables, ratio)),
            Index::TrafficBound(..) | Index::None => None,
        };
        let (Context { reader, search, arc_costs, .. }, to_target) =
            (context, &mut self.lazy_distances);
        if let Some((tables, _)) = bound {
            to_target.init(reader, tables, &ends.target, Direction::Backward)?;
        }
        let potential = &mut |reader: &mut Reader, vertex: Vertex| match bound {
            Some((tables, ratio)) => {
                Ok(scale_bound(to_target.distance(reader, tables, vertex)?, ratio))
            }
            None => Ok(0),
        };
        let weights = &mut costs.weights(arc_costs);
        search.begin(reader, weights, potential, &ends.source, Direction::Forward)?;
        while search.least_bound() <= cost && search.next(reader, weights, potential)?.is_some() {}
        Ok(())
    }
}

/// An endpoint's access arcs that are tight, at their `measure` in place of their cost.
fn tight_accesses(
    reader: &mut Reader,
    graph: &Graph,
    measure: Option<&Metric>,
    endpoint: &Endpoint,
    is_tight: impl Fn(&AccessArc) -> bool,
) -> Result<Endpoint> {
    let mut tight = Endpoint { leaf: endpoint.leaf, accesses: Default::default() };
    for access in endpoint.open().filter(|access| is_tight(access)) {
        let cost = match measure.zip(access.part) {
            Some((measure, part)) => part_units(reader, graph, measure, (endpoint.leaf, part))?,
            None => 0,
        };
        tight.accesses.push(AccessArc { cost, ..*access });
    }
    Ok(tight)
}

fn part_units(
    reader: &mut Reader,
    graph: &Graph,
    metric: &Metric,
    (leaf, part): (u32, Part),
) -> Result<u64> {
    measure_costs(reader, graph, metric, leaf)?.cost_of(part)
}

/// A leaf's costs in a metric that is summed along a route. Whether a condition lets the route take a
/// road was for its own query to decide.
pub(super) fn measure_costs(
    reader: &mut Reader,
    graph: &Graph,
    metric: &Metric,
    leaf: u32,
) -> Result<LeafCosts> {
    let mut costs = LeafCosts::load(reader, graph, metric, leaf)?;
    if let Some(conditions) = graph.conditions.as_ref().filter(|_| costs.weights.contains(&NO_WAY))
        && let Some(column) = metric.column_in(conditions)
    {
        for found in conditions.in_leaf(reader, leaf, costs.weights.len())? {
            found.open_weights.get(column).into_iter().for_each(|&it| costs.open(found.index, it));
        }
    }
    Ok(costs)
}

/// The sum of two values of a measure. It is [`NO_WAY`] if either is.
pub(super) fn add_measures(first: u64, second: u64) -> Result<u64> {
    if first == NO_WAY || second == NO_WAY {
        return Ok(NO_WAY);
    }
    let sum = first.checked_add(second).filter(|&sum| sum != NO_WAY);
    sum.ok_or_else(|| Error::limit("a route's measure is too large for 64 bits"))
}

impl RouteLeg {
    /// Sums each of the query's measures along this leg, which has its path.
    pub fn measured(self, reader: &mut Reader, costs: &CostModel<'_>) -> Result<Self> {
        let sums = costs.measure_metrics().map(|metric| self.sum(reader, costs.graph(), metric));
        Ok(Self { measures: sums.collect::<Result<_>>()?, ..self })
    }

    fn sum(&self, reader: &mut Reader, graph: &Graph, metric: &Metric) -> Result<u64> {
        let mut sum = 0;
        for part in self.head.into_iter().chain(self.tail) {
            sum = add_measures(sum, part_units(reader, graph, metric, part)?)?;
        }
        for arcs in self.path.iter().flat_map(|path| path.arcs.chunk_by(|a, b| a.leaf == b.leaf)) {
            let leaf = graph.leaf(reader, arcs[0].leaf)?;
            let weights = metric.weights(reader, &leaf)?;
            for arc in arcs {
                let way = leaf.transition(arc.from, arc.index)?;
                let units = match weights.of(way) {
                    NO_WAY => way.weight(&measure_costs(reader, graph, metric, arc.leaf)?.weights),
                    units => units,
                };
                sum = add_measures(sum, units)?;
            }
        }
        Ok(sum)
    }
}
