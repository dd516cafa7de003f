//! A batch's questions and answers.

use crate::error::{Error, Result};
use crate::graph::{Cost, Place, Time, When};
use crate::query::SnapDistance;
use crate::route::{Route, Solution};

/// One question of a batch.
#[derive(Clone, Debug, PartialEq)]
pub struct Trip {
    pub(super) stops: [Place; 2],
    /// Boxed, since most trips have none and a batch may have millions.
    when: Option<Box<When>>,
}

impl Trip {
    /// A trip from one place to another.
    #[inline]
    pub fn new(from: impl Into<Place>, to: impl Into<Place>) -> Self {
        Self { stops: [from.into(), to.into()], when: None }
    }

    /// The trip at a time of its own, in place of any [clock](crate::Query::set_when) of the query.
    #[must_use]
    pub fn at(self, when: When) -> Self {
        Self { when: Some(Box::new(when)), ..self }
    }

    /// Its own time, if it has one.
    #[inline]
    pub fn when(&self) -> Option<When> {
        self.when.as_deref().copied()
    }

    /// Where it starts, and where it ends.
    pub fn stops(&self) -> &[Place; 2] {
        &self.stops
    }
}

/// How a trip of a batch fared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It has a cost.
    Ok,
    /// Both places are on the network, and no route joins them.
    NoRoute,
    /// It could not be answered. [`Answer::error`] says why.
    Failed,
}

/// What a batch found for one trip.
#[derive(Debug, Default)]
pub struct Answer(Outcome, [SnapDistance; 2]);

#[derive(Debug, Default)]
enum Outcome {
    #[default]
    NoRoute,
    Found {
        cost: Cost,
        route: Option<Box<Route>>,
        approximate: bool,
        extras: Option<Box<Extras>>,
    },
    Failed(Error),
}

/// What most answers lack.
#[derive(Debug)]
struct Extras {
    departure: Option<Time>,
    measures: Vec<Option<Cost>>,
}

impl Extras {
    #[inline]
    fn boxed(self) -> Option<Box<Self>> {
        (self.departure.is_some() || !self.measures.is_empty()).then(|| Box::new(self))
    }
}

impl Answer {
    #[inline]
    pub(super) fn found(
        cost: Cost,
        measures: Vec<Option<Cost>>,
        route: Option<Box<Route>>,
        approximate: bool,
    ) -> Self {
        let extras = Extras { departure: None, measures }.boxed();
        Self(Outcome::Found { cost, route, approximate, extras }, Default::default())
    }

    /// The answer of a single route.
    pub(super) fn solved(found: Result<Option<Solution>>) -> Result<Self> {
        let found = match found {
            Ok(found) => found,
            Err(error) => return Self::failed(error),
        };
        Ok(found.map_or_else(
            Self::default,
            |Solution { cost, departure, measures, route, snaps }| {
                Self(
                    Outcome::Found {
                        cost,
                        route,
                        approximate: false,
                        extras: Extras { departure, measures }.boxed(),
                    },
                    snaps,
                )
            },
        ))
    }

    /// Says where the ends snapped, unless the search has said where they stood.
    #[inline]
    pub(super) fn or_snapped(&mut self, snaps: [SnapDistance; 2]) {
        if self.error().is_none() && self.snap_distances() == [None; 2] {
            self.1 = snaps;
        }
    }

    /// Sets the departure, if there is a cost and `departure` gives one for it.
    pub(super) fn depart_by(&mut self, departure: impl FnOnce(Cost) -> Option<Time>) {
        if let Outcome::Found { cost, extras, .. } = &mut self.0
            && let departure @ Some(_) = departure(*cost)
        {
            let measures = extras.take().map(|extras| extras.measures).unwrap_or_default();
            *extras = Extras { departure, measures }.boxed();
        }
    }

    /// The answer to a trip that met an error. One that is the database's ends the batch.
    pub(super) fn failed(error: Error) -> Result<Self> {
        if error.is_storage_error() {
            Err(error)
        } else {
            Ok(Self(Outcome::Failed(error), Default::default()))
        }
    }

    /// Records the error of a trip's start (`side` 0) or end. Of two, a single route gives the start's.
    pub(super) fn fail_at(&mut self, side: usize, error: Error) -> Result<()> {
        let failed = Self::failed(error)?;
        if side == 0 || self.error().is_none() {
            *self = failed;
        }
        Ok(())
    }

    /// Whether there is a cost, and if not, why.
    #[inline]
    pub fn status(&self) -> Status {
        match self.0 {
            Outcome::Found { .. } => Status::Ok,
            Outcome::NoRoute => Status::NoRoute,
            Outcome::Failed(_) => Status::Failed,
        }
    }

    /// The cost, if the status is [`Status::Ok`].
    #[inline]
    pub fn cost(&self) -> Option<Cost> {
        if let Outcome::Found { cost, .. } = self.0 { Some(cost) } else { None }
    }

    /// The route, if there is one and [`BatchOptions::paths`](super::BatchOptions::paths) asked for it.
    pub fn route(&self) -> Option<&Route> {
        if let Outcome::Found { route, .. } = &self.0 { route.as_deref() } else { None }
    }

    /// Its [`route`](Self::route), to keep.
    pub fn into_route(self) -> Option<Route> {
        if let Outcome::Found { route, .. } = self.0 { route.map(|route| *route) } else { None }
    }

    /// When the trip leaves, if it has a cost and was asked for at a time. After
    /// [`When::Arrive`] that is the latest time that is early enough.
    pub fn departure(&self) -> Option<Time> {
        self.extras()?.departure
    }

    /// The sums of the query's [measures](crate::Query::set_measures) along the route. There are none
    /// unless the status is [`Status::Ok`].
    pub fn measures(&self) -> &[Option<Cost>] {
        self.extras().map_or(&[], |extras| &extras.measures)
    }

    fn extras(&self) -> Option<&Extras> {
        if let Outcome::Found { extras, .. } = &self.0 { extras.as_deref() } else { None }
    }

    /// How far the start and the end were moved to reach a road, in metres or planar units. That
    /// includes a move off an island. There is none for a place that is no coordinate, or after an error.
    #[inline]
    pub fn snap_distances(&self) -> [Option<f64>; 2] {
        self.1.map(SnapDistance::get)
    }

    /// Whether a cheaper route may exist. The cost is still that of a real one.
    #[inline]
    pub fn is_approximate(&self) -> bool {
        matches!(self.0, Outcome::Found { approximate: true, .. })
    }

    /// Why the status is [`Status::Failed`].
    pub fn error(&self) -> Option<&Error> {
        if let Outcome::Failed(error) = &self.0 { Some(error) } else { None }
    }
}
