//! A trip through its stops, a leg at a time.

use smallvec::SmallVec;

use super::leg::{Output, leg};
use super::measures::{add_measures, measured_leg};
use super::result::{Route, RouteLeg};
use crate::error::{Error, Result};
use crate::graph::{Cost, Direction, Place, RoadPosition, Time};
use crate::query::{Context, CostModel, Stops, Waypoint};
use crate::search::Clock;

type Legs = SmallVec<[RouteLeg; 1]>;

/// The best trip.
pub(crate) struct Solution {
    pub cost: Cost,
    /// Only by the clock.
    pub departure: Option<Time>,
    pub measures: Vec<Option<Cost>>,
    /// Only for [`Output::Route`].
    pub route: Option<Box<Route>>,
}

/// Resolves some stops, and finds the best trip through them.
#[inline]
pub(super) fn through(
    context: &mut Context,
    costs: &CostModel<'_>,
    stops: &[Place],
    output: Output,
) -> Result<Option<Solution>> {
    let mut resolve = |stop| costs.resolve(&mut context.reader, stop);
    match stops {
        [] | [_] => Err(Error::input("a route needs at least two stops")),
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

/// The best trip through two or more waypoints, if there is one.
#[inline]
pub(crate) fn solve(
    context: &mut Context,
    costs: &CostModel<'_>,
    waypoints: &[Waypoint],
    output: Output,
) -> Result<Option<Solution>> {
    Stops::first_answer(waypoints, |stops| {
        let (positions, mut legs) = (stops.iter().map(|stop| &stop.position), Legs::new());
        let Some((total, departure)) = chain(context, costs, positions, output, &mut legs)? else {
            return Ok(None);
        };
        let measures = match costs.measures {
            [] => Vec::new(),
            _ => costs.measure_values(&total_measures(&mut legs)?),
        };
        let route = (output == Output::Route)
            .then(|| Route::new(&mut context.reader, costs, stops.iter(), legs, departure));
        let mut route = route.transpose()?;
        route.iter_mut().for_each(|route| route.measures.clone_from(&measures));
        Ok(Some(Solution { cost: costs.metric().cost(total), departure, measures, route }))
    })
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
    let found = chain(context, costs, [from, to].into_iter(), Output::Cost, &mut legs)?;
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
    positions: impl DoubleEndedIterator<Item = &'a RoadPosition> + Clone,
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
    for (from, to) in positions.clone().zip(positions.skip(1)) {
        let later = start
            .map(|clock| CostModel { clock: Some(clock.after(costs.metric(), total)), ..*costs });
        let costs = later.as_ref().unwrap_or(costs);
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
    positions: impl DoubleEndedIterator<Item = &'a RoadPosition> + Clone,
    mut clock: Clock,
) -> Result<Option<Clock>> {
    for (to, from) in positions.clone().rev().zip(positions.rev().skip(1)) {
        let costs = &CostModel { clock: Some(clock), ..*costs };
        let Some(found) = leg(context, costs, from, to, Output::Cost)? else { return Ok(None) };
        clock = clock.after(costs.metric(), found.cost);
    }
    Ok(Some(Clock { direction: Direction::Forward, ..clock }))
}
