//! A trip through its stops, a leg at a time.

use smallvec::SmallVec;

use super::leg::{Output, leg};
use super::measures::{add_measures, measured_leg};
use super::options::RouteOptions;
use super::result::{Route, RouteLeg};
use super::straight_on::{self, Pass};
use super::time_dependent;
use crate::error::{Error, Result};
use crate::graph::{Cost, Direction, Place, RoadPosition, Time, Way};
use crate::query::{Context, CostModel, SnapDistance, Stops, Waypoint};
use crate::search::Clock;

type Legs = SmallVec<[RouteLeg; 1]>;

/// Positions in a row, each with the only way by which a trip may pass it.
trait Passes<'a>: DoubleEndedIterator<Item = (&'a RoadPosition, Option<Way>)> + Clone {}

impl<'a, T: DoubleEndedIterator<Item = (&'a RoadPosition, Option<Way>)> + Clone> Passes<'a> for T {}

/// The best trip.
pub(crate) struct Solution {
    pub cost: Cost,
    /// Only for a trip at a time.
    pub departure: Option<Time>,
    pub measures: Vec<Option<Cost>>,
    /// Only for [`Output::Route`].
    pub route: Option<Box<Route>>,
    pub snaps: [SnapDistance; 2],
}

/// Resolves some stops, and finds the best trip through them.
#[inline]
pub(crate) fn through(
    context: &mut Context,
    costs: &CostModel<'_>,
    stops: &[Place],
    output: Output,
) -> Result<Option<Solution>> {
    let mut resolve = |stop| costs.resolve(&mut context.reader, stop);
    match stops {
        [] | [_] => Err(too_few_stops()),
        [from, to] => {
            let waypoints = [resolve(from)?, resolve(to)?];
            solve(context, costs, &waypoints, output)
        }
        _ => {
            let waypoints = stops.iter().map(resolve).collect::<Result<Vec<_>>>()?;
            solve(context, costs, &waypoints, output)
        }
    }
}

/// A trip [`through`] some stops that has a heading, or goes straight on.
pub(super) fn directed(
    context: &mut Context,
    costs: &CostModel<'_>,
    stops: &[Place],
    options: &RouteOptions,
    output: Output,
) -> Result<Option<Solution>> {
    options.check()?;
    let (reader, [start, _, ..]) = (&mut context.reader, stops) else {
        return Err(too_few_stops());
    };
    let mut waypoints =
        stops.iter().map(|it| costs.resolve(reader, it)).collect::<Result<Vec<_>>>()?;
    // The ways on from the start where it snapped, and on the mainland.
    let mut first_ways = [None; 2];
    if let Some(heading) = options.heading {
        (waypoints[0], first_ways) = costs.face(reader, start, &waypoints[0], heading)?;
    }
    Stops::first_answer(&waypoints, |stops| {
        let mut passes: Vec<Pass> =
            stops.iter().map(|stop| (stop.position.clone(), None)).collect();
        passes[0].1 = first_ways[usize::from(stops.is_moved(0))];
        if options.straight_on && passes.len() > 2 {
            let Some(chosen) = straight_on::choose(context, costs, &passes)? else {
                return Ok(None);
            };
            passes = chosen;
        }
        join(context, costs, stops, passes.iter().map(|(position, way)| (position, *way)), output)
    })
}

fn too_few_stops() -> Error {
    Error::input("a route needs at least two stops")
}

/// The best trip through two or more waypoints, if there is one.
#[inline]
pub(crate) fn solve(
    context: &mut Context,
    costs: &CostModel<'_>,
    waypoints: &[Waypoint],
    output: Output,
) -> Result<Option<Solution>> {
    Stops::first_answer(waypoints, |stops| {
        join(context, costs, stops, stops.iter().map(|stop| (&stop.position, None)), output)
    })
}

/// The best trip by some `passes`, which are those of the `stops`.
#[inline]
fn join<'a>(
    context: &mut Context,
    costs: &CostModel<'_>,
    stops: Stops<'_>,
    passes: impl Passes<'a>,
    output: Output,
) -> Result<Option<Solution>> {
    let mut legs = Legs::new();
    let Some((total, mut departure)) = chain(context, costs, passes, output, &mut legs)? else {
        return Ok(None);
    };
    let cost = costs.metric().cost(total);
    if let Some(time) = costs.static_departure(cost) {
        departure = Some(time);
        for leg in legs.iter_mut().filter(|_| output == Output::Route) {
            time_dependent::add_static_times(context, costs, leg)?;
        }
    }
    let measures = match costs.measures {
        [] => Vec::new(),
        _ => costs.measure_values(&total_measures(&mut legs)?),
    };
    let route = (output == Output::Route)
        .then(|| Route::new(&mut context.reader, costs, stops.iter(), legs, departure));
    let mut route = route.transpose()?;
    route.iter_mut().for_each(|route| route.measures.clone_from(&measures));
    Ok(Some(Solution { cost, departure, measures, route, snaps: stops.snap_distances() }))
}

/// The cost of the single route between two positions, in the metric's units.
pub(crate) fn cost_between(
    context: &mut Context,
    costs: &CostModel<'_>,
    from: &RoadPosition,
    to: &RoadPosition,
) -> Result<Option<u64>> {
    let costs = &CostModel { measures: &[], ..*costs };
    Ok(measures_between(context, costs, from, to)?.map(|(cost, _)| cost))
}

/// The same with the query's measures, each in its own units.
pub(crate) fn measures_between(
    context: &mut Context,
    costs: &CostModel<'_>,
    from: &RoadPosition,
    to: &RoadPosition,
) -> Result<Option<(u64, Vec<u64>)>> {
    let mut legs = Legs::new();
    let found =
        chain(context, costs, [(from, None), (to, None)].into_iter(), Output::Cost, &mut legs)?;
    found.map(|(total, _)| Ok((total, total_measures(&mut legs)?))).transpose()
}

/// Takes the legs' measures, and adds them up.
fn total_measures(legs: &mut [RouteLeg]) -> Result<Vec<u64>> {
    let mut measures = legs.iter_mut().map(|leg| std::mem::take(&mut leg.measures));
    let first = measures.next().unwrap_or_default();
    measures.try_fold(first, |sums, more| {
        sums.into_iter().zip(more).map(|(sum, units)| add_measures(sum, units)).collect()
    })
}

/// Finds the leg from each position to the next. Returns their total cost, and by the clock their
/// departure. For [`Output::Route`], and with measures, they are added to `legs`.
#[inline]
fn chain<'a>(
    context: &mut Context,
    costs: &CostModel<'_>,
    positions: impl Passes<'a>,
    output: Output,
    legs: &mut Legs,
) -> Result<Option<(u64, Option<Time>)>> {
    let mut start = costs.clock;
    if let Some(arrival) = start.filter(|clock| clock.direction == Direction::Backward) {
        start = latest_departure(context, costs, positions.clone(), arrival)?;
        if start.is_none() {
            return Ok(None);
        }
    }
    let mut total = 0_u64;
    for ((from, leaving), (to, arriving)) in positions.clone().zip(positions.skip(1)) {
        let clock =
            start.map(|clock| clock.after(costs.metric(), total, clock.direction)).transpose()?;
        let own = (clock.is_some() || leaving.or(arriving).is_some()).then_some(CostModel {
            clock,
            ways: [leaving, arriving],
            ..*costs
        });
        let costs = own.as_ref().unwrap_or(costs);
        let found = match costs.measures {
            [] => leg(context, costs, from, to, output)?,
            _ => measured_leg(context, costs, from, to, output)?,
        };
        let Some(found) = found else { return Ok(None) };
        total = (total.checked_add(found.cost))
            .ok_or_else(|| Error::limit("the trip's cost is too large for 64 bits"))?;
        if output == Output::Route || !costs.measures.is_empty() {
            legs.push(found);
        }
    }
    Ok(Some((total, start.map(|clock| clock.time))))
}

/// The forward clock at the latest departure that passes all stops and arrives by `clock`.
fn latest_departure<'a>(
    context: &mut Context,
    costs: &CostModel<'_>,
    positions: impl Passes<'a>,
    mut clock: Clock,
) -> Result<Option<Clock>> {
    for ((to, arriving), (from, leaving)) in positions.clone().rev().zip(positions.rev().skip(1)) {
        let costs = &CostModel { clock: Some(clock), ways: [leaving, arriving], ..*costs };
        let Some(found) = leg(context, costs, from, to, Output::Cost)? else { return Ok(None) };
        clock = clock.after(costs.metric(), found.cost, Direction::Backward)?;
    }
    clock.after(costs.metric(), 0, Direction::Forward).map(Some)
}
