//! Many routes at once: batches of trips, tables, and everything within a cost.

mod answer;
mod options;
mod order;
mod reach;
mod shared;
mod sharing;
mod table;
mod window;

pub use answer::{Answer, Status, Trip};
pub use options::BatchOptions;
pub use reach::{Reach, ReachOptions};
pub use table::{CostTable, TableBands};

use crate::error::Result;
use crate::query::{Ask, Query, Router};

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
    /// # let path = folder.path().join("village.way");
    /// # let database = wayfile::sample::village(&path)?;
    /// # let mut query = database.query();
    /// let trips = [Trip::new("mill", "church"), Trip::new("mill", "castle")];
    /// let answers = query.batch(&trips, &BatchOptions::new())?;
    /// assert_eq!(answers[0].cost(), Some(60.into()));
    /// assert_eq!(answers[1].status(), Status::Failed);
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn batch(&mut self, trips: &[Trip], options: &BatchOptions) -> Result<Vec<Answer>> {
        options.check()?;
        self.ask(|router| answer(router, trips, options))
    }
}

fn answer(router: &mut Router, trips: &[Trip], options: &BatchOptions) -> Result<Vec<Answer>> {
    options.check_sharing(router.method())?;
    let has_times = trips.iter().any(|trip| trip.when().is_some());
    // An empty batch tells nothing of whether its trips would have times.
    let is_timed =
        has_times || router.clock.is_some() || (trips.is_empty() && router.method().is_tdfp());
    router.method().admit(Ask::Batch, is_timed)?;
    match router.method().is_shared() {
        true => shared::answer(router, trips, options),
        false => window::answer_exactly(router, trips, options),
    }
}
