//! The public face of the nearest places.

use std::fmt;

use super::finder::Finder;
use super::quest::{self, Quest};
use super::router::Router;
use super::{Method, Query};
use crate::error::{Error, Result};
use crate::graph::{Cost, NO_WAY, Place};
use crate::nearby::{Neighbour, Ranked};

/// An iterator with no stated end prepares for this many places at first.
const FIRST_GUESS: usize = 4;

impl Query {
    /// The `k` places of a set that cost least to travel to, the nearest first.
    ///
    /// Places that cannot be reached are left out. Ties go by id: integers ascending, then text in
    /// the order of its bytes.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("village.way");
    /// # let database = wayfile::sample::village(&path)?;
    /// # let mut query = database.query();
    /// let wells = query.nearest("wells", "mill", 1)?;
    /// assert_eq!((&*wells[0].name, wells[0].cost), ("New Well", 40.into()));
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn nearest(
        &mut self,
        set: &str,
        from: impl Into<Place>,
        k: usize,
    ) -> Result<Vec<Neighbour>> {
        self.nearby(set, from)?.first(k)
    }

    /// All places of a set in the order of [`nearest`](Self::nearest). Each is found when it is
    /// asked for.
    pub fn nearby(&mut self, set: &str, from: impl Into<Place>) -> Result<Nearby<'_>> {
        let Self { router, finder } = self;
        let finder = finder.get_or_insert_with(|| Box::new(Finder::new(&router.options)));
        router.reader.begin_query();
        let quest = quest::open(router, set)
            .and_then(|set| Quest::new(router, set, from.into()))
            .map_err(|error| {
            router.reader.end_query();
            router.contents.blame(error)
        })?;
        Ok(Nearby {
            router,
            finder,
            quest,
            limit: NO_WAY,
            wanted: FIRST_GUESS,
            tied: Vec::new(),
            state: State::Fresh,
        })
    }

    /// Fails if this query object cannot find nearest places in a set, wherever the start is.
    pub fn check_nearest(&mut self, set: &str) -> Result<()> {
        self.ask(|router| quest::open(router, set).map(drop))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Fresh,
    Running,
    Ended,
}

/// The places of a set from the nearest on. After an error it ends.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("village.way");
/// # let database = wayfile::sample::village(&path)?;
/// # let mut query = database.query();
/// for well in query.nearby("wells", "station")?.within(120) {
///     assert_eq!(well?.id, "old".into());
/// }
/// # Ok::<(), wayfile::Error>(())
/// ```
#[must_use]
pub struct Nearby<'a> {
    router: &'a mut Router,
    finder: &'a mut Finder,
    quest: Quest,
    limit: u64,
    wanted: usize,
    /// The places of one cost that are still to be given, the next last.
    tied: Vec<Neighbour>,
    state: State,
}

impl Nearby<'_> {
    /// Ends before the first place that costs more than `cost`.
    pub fn within(mut self, cost: impl Into<Cost>) -> Self {
        let (metric, cost) = (self.router.metric(), cost.into());
        let units = u64::try_from(cost.in_units(metric.record.decimals)).unwrap_or(NO_WAY);
        self.limit = self.limit.min(units - u64::from(metric.cost(units) > cost));
        self.tied.retain(|place| place.cost <= cost);
        self
    }

    /// The next `k` places. Where a search is needed, this is quicker than taking them one by one.
    pub fn first(mut self, k: usize) -> Result<Vec<Neighbour>> {
        self.wanted = k;
        if k == 1 && self.state == State::Fresh {
            let at_once = self.finder.at_once(self.router, &self.quest).and_then(|found| {
                found.map(|found| Ok((found.0, self.describe(found)?))).transpose()
            });
            if let Some((units, place)) = at_once.map_err(|error| self.fail(error))? {
                return Ok(Vec::from_iter((units <= self.limit).then_some(place)));
            }
        }
        self.take(k).collect()
    }

    fn describe(&mut self, (units, place): Ranked) -> Result<Neighbour> {
        let (id, name) = self.quest.set.label(&mut self.router.reader, place)?;
        let approximate = self.router.options.method == Method::TimeExpanded;
        Ok(Neighbour { id, name, cost: self.router.metric().cost(units), approximate })
    }

    /// Finds all places of the next cost, so that every method breaks ties alike.
    fn find_tied(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.state, State::Running) == State::Fresh {
            self.finder.start(self.router, &mut self.quest, self.wanted)?;
        }
        let mut limit = self.limit;
        while let Some(found) = self.finder.next(self.router, &mut self.quest, limit)? {
            let place = self.describe(found)?;
            self.tied.push(place);
            limit = found.0;
        }
        self.tied.sort_unstable_by(|a, b| b.id.cmp(&a.id));
        Ok(())
    }

    #[cold]
    fn fail(&mut self, error: Error) -> Error {
        self.state = State::Ended;
        self.tied.clear();
        self.router.contents.blame(error)
    }
}

impl Iterator for Nearby<'_> {
    type Item = Result<Neighbour>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.tied.is_empty() && self.state != State::Ended {
            if let Err(error) = self.find_tied() {
                return Some(Err(self.fail(error)));
            }
            if self.tied.is_empty() {
                self.state = State::Ended;
            }
        }
        self.tied.pop().map(Ok)
    }
}

impl Drop for Nearby<'_> {
    fn drop(&mut self) {
        self.router.reader.end_query();
    }
}

impl fmt::Debug for Nearby<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Nearby").field("from", &self.quest.from).finish_non_exhaustive()
    }
}
