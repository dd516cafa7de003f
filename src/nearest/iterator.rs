//! The iterator over the nearest places.

use std::fmt;

use rustc_hash::FxHashSet;

use super::context::Ranked;
use super::query::NearestQuery;
use crate::error::{Error, Result};
use crate::graph::{Cost, Id, NO_WAY, Place, Snap};
use crate::places::Neighbour;
use crate::query::Method;

/// An iterator with no stated end prepares for this many places at first.
const FIRST_GUESS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Fresh,
    Running,
    Ended,
}

/// The places of a set from the nearest on. After an error it ends.
///
/// ```
/// # let mut query = wayfile::sample::temporary_village()?.0.query();
/// for well in query.nearby("wells", "station")?.within(120) {
///     assert_eq!(well?.id, "old".into());
/// }
/// # Ok::<(), wayfile::Error>(())
/// ```
#[must_use]
pub struct Nearby<'a> {
    query: NearestQuery<'a>,
    from: Place,
    limit: u64,
    wanted: usize,
    /// The places of one cost that are still to be given, the next last.
    tied: Vec<Neighbour>,
    /// If areas have several entrances, the places that have been found.
    found: FxHashSet<Id>,
    state: State,
}

impl<'a> Nearby<'a> {
    pub(super) fn new(query: NearestQuery<'a>, from: Place) -> Self {
        Self {
            query,
            from,
            limit: NO_WAY,
            wanted: FIRST_GUESS,
            tied: Vec::new(),
            found: FxHashSet::default(),
            state: State::Fresh,
        }
    }

    /// Ends before the first place that costs more than `cost`.
    pub fn within(mut self, cost: impl Into<Cost>) -> Self {
        let (metric, cost) = (self.query.costs.metric(), cost.into());
        let units = u64::try_from(cost.in_units(metric.record.decimals)).unwrap_or(NO_WAY);
        self.limit = self.limit.min(units - u64::from(metric.cost(units) > cost));
        self.tied.retain(|place| place.cost <= cost);
        self
    }

    /// The next `k` places. Where a search is needed, this is quicker than taking them one by one.
    pub fn first(mut self, k: usize) -> Result<Vec<Neighbour>> {
        self.take_first(k)
    }

    /// The [`first`](Self::first) `k` places, and where the start met the network if it is a coordinate.
    pub fn first_with_snap(mut self, k: usize) -> Result<(Vec<Neighbour>, Option<Snap>)> {
        Ok((self.take_first(k)?, self.query.stop.snap))
    }

    fn take_first(&mut self, k: usize) -> Result<Vec<Neighbour>> {
        self.wanted = k;
        if k == 1 && self.state == State::Fresh {
            let at_once = self.query.in_tight_cell().and_then(|found| {
                found.map(|found| Ok((found.0, self.describe(found)?))).transpose()
            });
            if let Some((units, place)) = at_once.map_err(|error| self.fail(error))? {
                return Ok(Vec::from_iter((units <= self.limit).then_some(place)));
            }
        }
        self.take(k).collect()
    }

    fn describe(&mut self, (units, place): Ranked) -> Result<Neighbour> {
        let (id, name) = self.query.places.set.label(&mut self.query.context.reader, place)?;
        let approximate = self.query.costs.method == Method::TimeExpanded;
        let (cost, measures) = (self.query.costs.metric().cost(units), self.query.measures(place)?);
        Ok(Neighbour { id, name, cost, measures, approximate })
    }

    /// Finds all places of the next cost, so that every method breaks ties alike.
    fn find_tied(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.state, State::Running) == State::Fresh {
            self.query.start(self.wanted)?;
        }
        let mut limit = self.limit;
        while let Some(found) = self.query.next(limit)? {
            let (set, reader) = (self.query.places.set, &mut self.query.context.reader);
            let owner = (set.entrances > 0).then(|| set.owner(reader, found.1)).transpose()?;
            if owner.as_ref().is_some_and(|(id, _)| !self.found.insert(id.clone())) {
                continue;
            }
            let mut place = self.describe(found)?;
            owner.into_iter().for_each(|(id, _)| place.id = id);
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
        self.query.costs.contents.with_path(error)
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
        self.query.end();
    }
}

impl fmt::Debug for Nearby<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Nearby").field("from", &self.from).finish_non_exhaustive()
    }
}
