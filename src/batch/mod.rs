//! Many routes at once: batches of trips, tables, and everything within a cost.

mod answer;
mod options;
mod order;
mod reach;
mod shared;
mod table;
mod window;

pub use answer::{Answer, Status, Trip};
pub use options::BatchOptions;
pub use reach::{Reach, ReachOptions};
pub use table::{CostTable, TableBands};

use crate::error::{Error, Result};
use crate::query::{Query, Router};

impl Query {
    /// Answers many trips, on several threads. The answers are in the trips' order.
    ///
    /// A trip that cannot be answered, because of an unknown node say, has the error in its own
    /// answer. Only an error of the database or of the options fails the whole call.
    ///
    /// Trips share pages and work within one call, so give it thousands at a time. Beyond 65,536
    /// for each thread, the exact methods gain nothing more.
    ///
    /// ```
    /// use wayfile::{BatchOptions, Status, Trip};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("town.way");
    /// # let mut loader = wayfile::Loader::new(&path, &wayfile::BuildOptions::new())?;
    /// # loader.add_edge(wayfile::Edge::new("mill", "church").one_way(300))?;
    /// # loader.finish()?;
    /// # let database = wayfile::Database::open(&path)?;
    /// let trips = [Trip::new("mill", "church"), Trip::new("church", "mill"), Trip::new("mill", "x")];
    /// let answers = database.query().batch(&trips, &BatchOptions::new())?;
    /// assert_eq!(answers[0].cost(), Some(300.into()));
    /// assert_eq!([answers[1].status(), answers[2].status()], [Status::NoRoute, Status::Failed]);
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn batch(&mut self, trips: &[Trip], options: &BatchOptions) -> Result<Vec<Answer>> {
        options.check()?;
        self.ask(|router| answer(router, trips, options))
    }
}

/// The one place where a method is chosen for a batch.
fn answer(router: &mut Router, trips: &[Trip], options: &BatchOptions) -> Result<Vec<Answer>> {
    options.check_sharing(router.method())?;
    let has_times = trips.iter().any(|trip| trip.when().is_some());
    router.check_routes(has_times || trips.is_empty())?;
    match router.method().is_shared() {
        true if has_times => Err(Error::unsupported(format!(
            "the method `{}` knows nothing of the time of day, and a trip has a time; use auto",
            router.method()
        ))),
        true => shared::answer(router, trips, options),
        false => window::answer_exactly(router, trips, options),
    }
}
