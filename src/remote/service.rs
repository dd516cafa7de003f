//! What Wayfile needs of a routing service.

use std::time::Duration;

use super::directions::Directions;
use crate::graph::Point;

/// Something outside that knows how long a trip takes now.
///
/// [`Osrm`](super::Osrm) is one. Implement it for any other, and a [`Client`](super::Client) adds
/// the retries, the quota and the cache.
pub trait Service: Send + Sync {
    /// What messages call the service. It must hold no secret. The quota is kept under this name.
    fn name(&self) -> &str;

    /// Makes one request, and does not try again.
    fn route(&self, request: &Request) -> Result<Reply, Fault>;

    /// Everything that decides the replies, such as a profile. Only a hash of it is stored, to
    /// keep the cached replies of different services apart.
    fn identity(&self) -> &str {
        self.name()
    }
}

/// One trip, in longitudes and latitudes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Request {
    /// Where it starts.
    pub from: Point,
    /// The direction in which it must start, in degrees clockwise from north, below 360.
    pub heading: Option<u16>,
    /// Where it ends.
    pub to: Point,
}

impl Request {
    /// A trip that may start in any direction.
    pub fn new(from: Point, to: Point) -> Self {
        Self { from, heading: None, to }
    }
}

/// What a service says of a trip.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Reply {
    /// The fastest way.
    Route(Directions),
    /// There is no way, or the service has no road near the trip's end.
    NoRoute,
    /// The service has no road near the trip's start, so no trip from there will fare better.
    NoStart,
}

/// Why a request got no reply. Its text is shown to the user, and must hold no secret.
#[derive(Clone, Debug)]
pub struct Fault {
    pub(super) cause: String,
    pub(super) is_passing: bool,
    pub(super) wait: Option<Duration>,
}

impl Fault {
    /// Trying again may help, as after a time-out.
    pub fn passing(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), is_passing: true, wait: None }
    }

    /// Trying again will not help, as with a wrong key.
    pub fn lasting(cause: impl Into<String>) -> Self {
        Self { is_passing: false, ..Self::passing(cause) }
    }

    /// The service asks to be left alone for this long.
    #[must_use]
    pub fn retry_after(self, wait: Duration) -> Self {
        Self { wait: Some(wait), ..self }
    }
}

impl std::fmt::Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.cause)
    }
}

impl std::error::Error for Fault {}
