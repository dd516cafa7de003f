//! A trip through its stops, a leg at a time.

use smallvec::SmallVec;

use super::leg::{Output, leg};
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
        let route = (output == Output::Route)
            .then(|| Route::new(&mut context.reader, costs, stops.iter(), legs, departure));
        Ok(Some(Solution {
            cost: costs.metric().cost(total),
            departure,
            route: route.transpose()?,
        }))
    })
}

/// The cost of the single route between two positions, in the metric's units.
pub(crate) fn cost_between(
    context: &mut Context,
    costs: &CostModel<'_>,
    from: &RoadPosition,
    to: &RoadPosition,
) -> Result<Option<u64>> {
    let found = chain(context, costs, [from, to].into_iter(), Output::Cost, &mut Legs::new())?;
    Ok(found.map(|(total, _)| total))
}

/// Finds the leg from each position to the next. Returns their total cost, and by the clock their
/// departure. For [`Output::Route`] they are added to `legs`.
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
        let Some(found) = leg(context, later.as_ref().unwrap_or(costs), from, to, output)? else {
            return Ok(None);
        };
        total = (total.checked_add(found.cost))
            .ok_or_else(|| Error::limit("the trip's cost is too large for 64 bits"))?;
        if output == Output::Route {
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
