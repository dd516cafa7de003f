//! What is asked of a service, and how.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::graph::{Cost, Place};

/// The most requests that may be under way at once.
const MOST_THREADS: usize = 64;

/// Which requests are made for the candidates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// One for every place in range at top speed: the baseline. It needs a time limit.
    Basic,
    /// One for each place, nearest first, until no other can be among the k. The answers are
    /// those of `Basic`.
    Pruned,
    /// One for each junction that is the nearest to some places, with pruning.
    #[default]
    NearestIn,
    /// One for each of as few junctions as touch every place's road, with pruning. It takes the
    /// fewest requests, and estimates over the longest stretches.
    MinIn,
}

const NAMES: [(Strategy, &str); 4] = [
    (Strategy::Basic, "basic"),
    (Strategy::Pruned, "pruned"),
    (Strategy::NearestIn, "nearest-in"),
    (Strategy::MinIn, "min-in"),
];

impl FromStr for Strategy {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let known = NAMES.into_iter().find(|entry| entry.1 == text).map(|entry| entry.0);
        known.ok_or_else(|| {
            let names = NAMES.map(|entry| entry.1).join(", ");
            Error::input(format!("there is no strategy {text:?}; the strategies are {names}"))
        })
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        NAMES.iter().filter(|entry| entry.0 == *self).try_for_each(|entry| f.pad(entry.1))
    }
}

/// Someone who wants the nearest places. Whatever converts into a [`Place`] converts into a user.
#[derive(Clone, Debug, PartialEq)]
pub struct User {
    pub(crate) place: Place,
    pub(super) heading: Option<f64>,
}

impl User {
    /// A user who may set off in any direction.
    pub fn at(place: impl Into<Place>) -> Self {
        Self { place: place.into(), heading: None }
    }

    /// The user is moving, in degrees clockwise from north, and goes on to the junction ahead.
    #[must_use]
    pub fn heading(self, degrees: f64) -> Self {
        Self { heading: Some(degrees), ..self }
    }
}

impl<T: Into<Place>> From<T> for User {
    fn from(place: T) -> Self {
        Self::at(place)
    }
}

/// Settings for [`Query::nearest_by_service`](crate::Query::nearest_by_service).
#[derive(Clone, Debug)]
#[must_use]
pub struct ServiceOptions {
    k: usize,
    within: Option<Cost>,
    strategy: Strategy,
    top_speed: f64,
    group_users: bool,
    threads: usize,
}

impl ServiceOptions {
    /// The `k` nearest places, however far.
    pub fn new(k: usize) -> Self {
        let strategy = Strategy::default();
        Self { k, within: None, strategy, top_speed: 130.0, group_users: true, threads: 1 }
    }

    /// Only places within so many seconds.
    pub fn within(mut self, seconds: impl Into<Cost>) -> Self {
        self.within = Some(seconds.into());
        self
    }

    /// Which requests are made.
    pub fn strategy(mut self, strategy: Strategy) -> Self {
        self.strategy = strategy;
        self
    }

    /// A speed in km/h that no trip's average passes, 130 by default. Requests fall with about its
    /// square, but if it is too low, places are missed.
    pub fn top_speed(mut self, kilometres_per_hour: f64) -> Self {
        self.top_speed = kilometres_per_hour;
        self
    }

    /// Whether users who head for one junction share its requests, as they do by default.
    /// [`Strategy::Basic`] and [`Strategy::Pruned`] never group users.
    pub fn group_users(mut self, group: bool) -> Self {
        self.group_users = group;
        self
    }

    /// How many requests may be under way at once: from 1, the default, to 64. The answers and
    /// the requests are the same for any number.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    pub(super) fn plan(&self) -> Result<Plan> {
        let Self { k, within, strategy, top_speed, group_users, threads } = *self;
        if !(top_speed > 0.0 && top_speed.is_finite()) {
            return Err(Error::input("the top speed must be a number of km/h above zero"));
        }
        if !(1..=MOST_THREADS).contains(&threads) {
            return Err(Error::input(format!("a service is asked by 1 to {MOST_THREADS} threads")));
        }
        if strategy == Strategy::Basic && within.is_none() {
            return Err(Error::input(
                "the strategy `basic` needs a time limit, or it would ask for every place",
            ));
        }
        let milliseconds = |limit: Cost| (limit.in_units(6) / 1000).try_into().unwrap_or(u64::MAX);
        let by_junction = group_users && matches!(strategy, Strategy::NearestIn | Strategy::MinIn);
        Ok(Plan {
            k,
            within: within.map_or(u64::MAX, milliseconds),
            strategy,
            speed: top_speed / 3.6,
            origins: if by_junction { Origins::Junctions } else { Origins::Positions },
            threads,
        })
    }
}

/// From where places are sought.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origins {
    /// The junctions that several users are heading for.
    Junctions,
    /// Where each user is.
    Positions,
}

/// The options, checked.
pub(super) struct Plan {
    pub k: usize,
    /// In milliseconds. `u64::MAX` is no limit.
    pub within: u64,
    pub strategy: Strategy,
    /// In metres a second.
    pub speed: f64,
    pub origins: Origins,
    pub threads: usize,
}
