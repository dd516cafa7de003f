//! Batches: many trips in one call.

mod answer;
mod options;
mod order;
mod shared;
mod sharing;
mod window;

pub use answer::{Answer, Status, Trip};
pub use options::BatchOptions;
pub(crate) use order::of_places as locating_order;

use crate::error::Result;
use crate::query::{Context, CostModel, Query};
use crate::route;

impl Query {
    /// Answers many trips, on several threads. The answers are in the trips' order.
    ///
    /// A trip that cannot be answered, because of an unknown node say, has the error in its own
    /// answer. Only an error of the database or of the options fails the whole call.
    ///
    /// Trips share pages and work within one call, so give it thousands at a time. Beyond 65,536
    /// for each thread, the exact methods gain nothing more. The shared-execution methods take
    /// [`BatchOptions::SHARED_TRIPS`] at a time.
    ///
    /// ```
    /// use wayfile::{BatchOptions, Status, Trip};
    /// # let mut query = wayfile::sample::temporary_village()?.0.query();
    /// let trips = [Trip::new("mill", "church"), Trip::new("mill", "castle")];
    /// let answers = query.batch(&trips, &BatchOptions::new())?;
    /// assert_eq!(answers[0].cost(), Some(60.into()));
    /// assert_eq!(answers[1].status(), Status::Failed);
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn batch(&mut self, trips: &[Trip], options: &BatchOptions) -> Result<Vec<Answer>> {
        options.check()?;
        self.ask(|context, costs| options.run(costs, || answer(context, costs, trips, options)))
    }
}

fn answer(
    context: &mut Context,
    costs: &CostModel<'_>,
    trips: &[Trip],
    options: &BatchOptions,
) -> Result<Vec<Answer>> {
    let method = costs.method;
    options.check_sharing(method)?;
    if !method.is_shared() {
        route::check_method(method)?;
    }
    if costs.clock.is_some() || trips.iter().any(|trip| trip.when().is_some()) {
        method.check_timed()?;
    } else if !trips.is_empty() {
        // An empty batch tells nothing of whether its trips would have times.
        method.check_untimed()?;
    }
    let mut answers = match method.is_shared() {
        true => shared::answer(context, costs, trips, options),
        false => window::answer_exactly(context, costs, trips, options),
    }?;
    if costs.when.is_some() {
        let untimed = answers.iter_mut().zip(trips).filter(|(_, trip)| trip.when().is_none());
        untimed.for_each(|(answer, _)| answer.depart_by(|cost| costs.static_departure(cost)));
    }
    Ok(answers)
}
