//! The least and the greatest time of a trip through traffic.

use crate::error::Result;
use crate::graph::{Cost, Direction, Ends, NO_WAY, Place};
use crate::query::{Context, CostModel, Query, Stops};
use crate::search::{PathRequest, QueryWeights, Timing, ZeroPotential, traffic_of};

/// What a trip can take, whenever it leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TimeBounds {
    /// The best route's cost if every road takes its least time. No trip is quicker.
    pub least: Cost,
    /// The best route's cost if every road takes its greatest time. The best trip is never slower.
    pub greatest: Cost,
}

impl Query {
    /// The least and the greatest time that the best trip can take through the metric's traffic,
    /// or `None` if there is no route. This takes two searches by Dijkstra's algorithm.
    ///
    /// ```
    /// # let mut query = wayfile::sample::temporary_village()?.0.query();
    /// let bounds = query.time_bounds("mill", "station")?.unwrap();
    /// assert_eq!((bounds.least, bounds.greatest), (110.into(), 170.into()));
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn time_bounds(
        &mut self,
        from: impl Into<Place>,
        to: impl Into<Place>,
    ) -> Result<Option<TimeBounds>> {
        self.ask(|context, costs| {
            let reader = &mut context.reader;
            let stops = [costs.resolve(reader, &from.into())?, costs.resolve(reader, &to.into())?];
            traffic_of(costs.metric())?;
            Stops::first_answer(&stops, |stops| {
                let ends = costs.ends(
                    &mut context.reader,
                    &stops.get(0).position,
                    &stops.get(1).position,
                )?;
                let least = least_cost(context, costs, &ends, Timing::Least)?;
                let greatest = least_cost(context, costs, &ends, Timing::Greatest)?;
                Ok(least.zip(greatest).map(|(least, greatest)| TimeBounds { least, greatest }))
            })
        })
    }
}

fn least_cost(
    context: &mut Context,
    costs: &CostModel<'_>,
    ends: &Ends,
    timing: Timing,
) -> Result<Option<Cost>> {
    let Context { reader, search, arc_costs, .. } = context;
    let weights =
        &mut QueryWeights::new(costs.graph(), costs.constrained(), arc_costs, Some(timing));
    let direct = weights.direct(reader, ends)?.map(|(cost, _)| cost);
    let request = &mut PathRequest::between(ends, Direction::Forward, direct.unwrap_or(NO_WAY));
    let found = search.route(reader, weights, &mut ZeroPotential, request)?;
    Ok(found.or(direct).map(|units| costs.metric().cost(units)))
}
