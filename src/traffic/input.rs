//! Profiles in the user's terms, and the options and the report of loading them.

use std::path::PathBuf;

use crate::error::{Error, Result};
use crate::graph::{Action, Change, Coordinates, Cost, Graph, Id, Target, Time};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Value {
    Seconds(Cost),
    Speed(f64),
}

/// Some points of a road's profile: how long it takes when it is entered at some times.
///
/// Between its points a profile is linear in seconds, and after the last it leads back to the
/// first, a day later, or a week later if the times name their day. One road's points may be spread
/// over many of these.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct TravelTimes {
    pub(super) target: Target,
    /// Along the target, and against it.
    pub(super) directions: [bool; 2],
    pub(super) points: Vec<(Time, Value)>,
    pub(crate) line: Option<u64>,
}

impl TravelTimes {
    fn of(target: Target, directions: [bool; 2]) -> Self {
        Self { target, directions, points: Vec::new(), line: None }
    }

    /// For the edges that have this id, in each direction that exists. Pieces that share the id, as
    /// those of an OpenStreetMap way do, share its seconds by their lengths.
    pub fn edge(id: impl Into<Id>) -> Self {
        Self::of(Target::Edge(id.into()), [true; 2])
    }

    /// For every edge between two nodes, going from `source` to `target`.
    pub fn between(source: impl Into<Id>, target: impl Into<Id>) -> Self {
        Self::of(Target::Between([source.into(), target.into()]), [true, false])
    }

    /// For the stretch from an OpenStreetMap node to its neighbour, junctions or not. An edge's
    /// time is the sum of its stretches' times when the edge is entered.
    pub fn segment(from: i64, to: i64) -> Self {
        Self::of(Target::Segment([from, to]), [true, false])
    }

    /// Only for going from the source to the target.
    pub fn forward(self) -> Self {
        Self { directions: [true, false], ..self }
    }

    /// Only for going from the target to the source.
    pub fn backward(self) -> Self {
        Self { directions: [false, true], ..self }
    }

    /// Entered at `time`, the road takes so many seconds.
    pub fn seconds(mut self, time: Time, seconds: impl Into<Cost>) -> Self {
        let seconds = seconds.into();
        self.points.push((time, Value::Seconds(seconds)));
        self
    }

    /// Entered at `time`, the road is driven at so many km/h.
    pub fn speed(mut self, time: Time, speed: f64) -> Self {
        self.points.push((time, Value::Speed(speed)));
        self
    }

    /// The line by which errors name these points. By default they are counted from 1 as added.
    pub fn line(self, line: u64) -> Self {
        Self { line: Some(line), ..self }
    }

    /// A change of the same roads, for which their lengths are measured if these points need them.
    pub(crate) fn roads(&self, graph: &Graph) -> Result<Change> {
        let has_speed = self.points.iter().any(|point| matches!(point.1, Value::Speed(_)));
        if has_speed && graph.record.grid.is_none_or(|it| it.coordinates != Coordinates::Geographic)
        {
            return Err(Error::unsupported(
                "a speed needs a network with longitudes and latitudes; give seconds",
            ));
        }
        let action = if has_speed { Action::Speed(1.0) } else { Action::Set(Cost::default()) };
        Ok(Change {
            target: self.target.clone(),
            actions: [Some(action); 2],
            either_way: true,
            quantity: Default::default(),
        })
    }
}

/// Settings for [`Writer::load_traffic`](crate::Writer::load_traffic).
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct TrafficOptions {
    pub(crate) metric: Option<String>,
    pub(crate) time_zone: Option<String>,
    pub(super) repair: bool,
    source: Option<PathBuf>,
}

impl TrafficOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The metric that gets the traffic. It must be in seconds. The default is the first one built.
    pub fn metric(mut self, name: impl Into<String>) -> Self {
        self.metric = Some(name.into());
        self
    }

    /// The IANA name of the time zone whose clocks the profiles follow, such as `Europe/Berlin`.
    /// Only queries for a time with an offset need it.
    pub fn time_zone(mut self, name: impl Into<String>) -> Self {
        self.time_zone = Some(name.into());
        self
    }

    /// Where leaving later would arrive earlier, lets the trip wait for that. Otherwise such a
    /// profile is refused.
    pub fn repair(mut self, repair: bool) -> Self {
        self.repair = repair;
        self
    }

    /// The file that errors name along with a [`line`](TravelTimes::line).
    pub fn source(mut self, file: impl Into<PathBuf>) -> Self {
        self.source = Some(file.into());
        self
    }

    pub(super) fn refuse(&self, line: u64, cause: String) -> Error {
        Error::input(cause).at(self.source.as_deref().unwrap_or("the traffic".as_ref()), line)
    }
}

/// What loading traffic did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TrafficReport {
    /// The directions of edges that have a profile.
    pub profiles: u64,
    /// The shapes stored. Profiles that differ only by a constant or a factor have one.
    pub shapes: u64,
    /// The profiles that were repaired by waiting.
    pub repaired: u64,
    /// Whether the traffic comes round in a week and not in a day.
    pub weekly: bool,
}
