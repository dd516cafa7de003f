//! The best time to leave.

use super::leg::Output;
use super::trip;
use crate::error::{Error, Result};
use crate::graph::{Cost, Place, Time, When};
use crate::query::Query;

/// The most departures in one table.
const MOST_ROWS: u128 = 1_000_000;

/// One row of [`Query::departures`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Departure {
    /// When the trip leaves.
    pub time: Time,
    /// The seconds that the fastest route then takes.
    pub cost: Cost,
}

impl Query {
    /// The travel time through some stops for a departure at `first`, and at every `step` seconds
    /// after that, up to and including `last`. A time at which there is no route has no row.
    ///
    /// A window of times of day may run over midnight. The query's own clock stays as it is.
    ///
    /// ```
    /// # let mut query = wayfile::sample::temporary_village()?.0.query();
    /// let (stops, window) = (["church".into(), "station".into()], ["07:30".parse()?, "09:00".parse()?]);
    /// let table = query.departures(&stops, window, 600)?;
    /// let best = table.iter().min_by_key(|departure| departure.cost).unwrap();
    /// assert_eq!(best.time, "09:00".parse()?);
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn departures(
        &mut self,
        stops: &[Place],
        [first, last]: [Time; 2],
        step: impl Into<Cost>,
    ) -> Result<Vec<Departure>> {
        let step = step.into();
        let table = self.ask(|context, costs| {
            costs.refuse_measures("a table of departures")?;
            let metric = costs.metric();
            if costs.clock_at(When::Depart(first))?.is_none() && metric.record.unit != "s" {
                let cause = format!(
                    "a table of departures needs a metric in seconds, and {:?} is not",
                    metric.name
                );
                return Err(Error::unsupported(cause));
            }
            let placed =
                |time| costs.clock_at(When::Depart(time)).map(|it| it.map_or(time, |it| it.time));
            let first = placed(first)?;
            let steps = steps([first, placed(last)?], step)?;
            let (mut table, mut time) = (Vec::new(), first);
            for _ in 0..=steps {
                let timed = costs.at(&mut context.reader, When::Depart(time))?;
                match trip::through(context, &timed.apply(costs), stops, Output::Cost)? {
                    Some(found) => table.push(Departure { time, cost: found.cost }),
                    None if costs.graph().has_timed_conditions() => {}
                    // Traffic closes no road, so without a route now there never is one.
                    None => break,
                }
                time = time.plus(step);
            }
            Ok(table)
        })?;
        self.last_departure = table.last().map(|departure| departure.time);
        Ok(table)
    }
}

/// How many whole steps a window has.
fn steps([first, last]: [Time; 2], step: Cost) -> Result<u128> {
    let length = last.since(first).ok_or_else(|| {
        Error::input(format!(
            "there is no window from {first} to {last}; write both times alike, the earlier first"
        ))
    })?;
    let steps = length.in_units(9).checked_div(step.in_units(9));
    steps.filter(|&steps| steps < MOST_ROWS).ok_or_else(|| {
        Error::input(format!(
            "a step of {step} s gives more than {MOST_ROWS} departures; choose a longer one"
        ))
    })
}
