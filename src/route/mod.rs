//! Routes from one place to another, through any stops between.

mod departures;
mod details;
mod leg;
mod measures;
mod options;
mod result;
mod straight_on;
mod time_bounds;
mod time_dependent;
mod trace;
mod trip;

pub use departures::Departure;
pub use details::{Details, Leg};
pub(crate) use leg::{Output, check_method};
pub(crate) use measures::Direct;
pub use options::RouteOptions;
pub use result::Route;
pub(crate) use result::RouteLeg;
pub use time_bounds::TimeBounds;
pub use trace::Trace;
pub(crate) use trip::{Solution, cost_between, measures_between, solve, through};

use crate::error::Result;
use crate::graph::{Cost, Place};
use crate::query::Query;

impl Query {
    /// The cost of the best route, or `None` if there is no route.
    ///
    /// ```
    /// # let mut query = wayfile::sample::temporary_village()?.0.query();
    /// assert_eq!(query.cost("mill", wayfile::Place::on_edge(2, 0.5))?, Some(85.into()));
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn cost(&mut self, from: impl Into<Place>, to: impl Into<Place>) -> Result<Option<Cost>> {
        self.cost_via(&[from.into(), to.into()])
    }

    /// The cost of the best route through two or more stops, in their order.
    pub fn cost_via(&mut self, stops: &[Place]) -> Result<Option<Cost>> {
        self.cost_with(stops, &RouteOptions::new())
    }

    /// The cost of the route that [`route_with`](Self::route_with) finds.
    pub fn cost_with(&mut self, stops: &[Place], options: &RouteOptions) -> Result<Option<Cost>> {
        Ok(self.solve(stops, options, Output::Cost)?.map(|solution| solution.cost))
    }

    /// The best route with its nodes and edges, or `None` if there is no route.
    ///
    /// ```
    /// # let mut query = wayfile::sample::temporary_village()?.0.query();
    /// let route = query.route("mill", "station")?.unwrap();
    /// assert!(route.nodes().eq(["mill".into(), "church".into(), "station".into()]));
    /// assert!(route.edges().eq([1.into(), 2.into()]));
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn route(&mut self, from: impl Into<Place>, to: impl Into<Place>) -> Result<Option<Route>> {
        self.route_via(&[from.into(), to.into()])
    }

    /// The best route through two or more stops, in their order. After a stop, the route may
    /// leave in any direction.
    ///
    /// ```
    /// # let mut query = wayfile::sample::temporary_village()?.0.query();
    /// let route = query.route_via(&["mill".into(), "farm".into(), "church".into()])?.unwrap();
    /// assert_eq!(route.cost(), 220.into());
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn route_via(&mut self, stops: &[Place]) -> Result<Option<Route>> {
        self.route_with(stops, &RouteOptions::new())
    }

    /// The best route through two or more stops that leaves its start and its stops as the options say.
    ///
    /// ```
    /// use wayfile::{Place, RouteOptions};
    /// # let mut query = wayfile::sample::temporary_village()?.0.query();
    /// let stops = ["mill".into(), Place::on_edge(1, 0.5), "mill".into()];
    /// let onward = query.route_with(&stops, &RouteOptions::new().straight_on(true))?.unwrap();
    /// assert!(onward.nodes().any(|node| node == "church".into()));
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn route_with(&mut self, stops: &[Place], options: &RouteOptions) -> Result<Option<Route>> {
        Ok(self.solve(stops, options, Output::Route)?.and_then(|solution| Some(*solution.route?)))
    }

    #[inline]
    fn solve(
        &mut self,
        stops: &[Place],
        options: &RouteOptions,
        output: Output,
    ) -> Result<Option<Solution>> {
        self.last_departure = None;
        self.last_measures.clear();
        let found = self.ask(|context, costs| match options == &RouteOptions::new() {
            true => trip::through(context, costs, stops, output),
            false => trip::directed(context, costs, stops, options, output),
        })?;
        if let Some(solution) = &found {
            self.last_departure = solution.departure;
            self.last_measures.extend(&solution.measures);
        }
        Ok(found)
    }
}
