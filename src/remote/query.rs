//! The public face of the nearest places by an outside service.

use super::client::Client;
use super::options::{ServiceOptions, User};
use super::range_search::Map;
use super::run::{Estimates, Start, run};
use crate::error::{Error, Result};
use crate::places::PlaceSet;
use crate::query::{Context, CostModel, Method, Query};

impl Query {
    /// For each user, the places of a set that a routing service reaches soonest. See
    /// [`remote`](crate::remote).
    ///
    /// Ask for many users at once, since those who head for one junction share its requests. A
    /// failure of the service is not an error here, so that what was paid for is kept: see
    /// [`Estimates::stopped`].
    ///
    /// The service chooses its own routes, so a query object with constraints, a time, a method, a measure or
    /// another metric than the first is refused.
    pub fn nearest_by_service(
        &mut self,
        set: &str,
        users: &[User],
        options: &ServiceOptions,
        client: &Client,
    ) -> Result<Estimates> {
        self.ask(|Context { reader, counters, .. }, costs| {
            check_options(costs)?;
            let places = PlaceSet::open(&costs.contents.snapshot, set)?;
            let (graph, metric) = (costs.graph(), costs.metric());
            let map = Map { graph, metric, places, memory: costs.options.memory_limit() };
            let mut starts = Vec::with_capacity(users.len());
            for user in users {
                match costs.resolve(reader, &user.place).and_then(|at| Start::new(user, at)) {
                    Err(error) if error.is_storage_error() => return Err(error),
                    start => starts.push(start),
                }
            }
            let found = run(reader, map, starts, options, client)?;
            counters.add([
                ("settled", found.settled),
                ("origins", found.origins),
                ("requests", found.usage.requests),
                ("retries", found.usage.retries),
                ("cached_replies", found.usage.cached),
            ]);
            Ok(found)
        })
    }
}

fn check_options(costs: &CostModel<'_>) -> Result<()> {
    let option = if costs.constrained().has_constraints {
        "constraints"
    } else if costs.when.is_some() {
        "a time of departure or arrival"
    } else if costs.method != Method::Auto {
        "a method"
    } else if costs.shared.metric != 0 {
        "a metric"
    } else if !costs.measures.is_empty() {
        "a measure"
    } else {
        return Ok(());
    };
    Err(Error::unsupported(format!(
        "a service chooses its own routes by its present times, and cannot honour {option}"
    )))
}
