//! How a route may leave its start and its stops.

use crate::error::{Diagnostic, Error, Result};

/// Settings for one route, for [`Query::route_with`](crate::Query::route_with).
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct RouteOptions {
    pub(super) heading: Option<f64>,
    pub(super) straight_on: bool,
}

impl RouteOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The direction of travel at the start, from 0 to 360 degrees clockwise from north. A coordinate
    /// then snaps to a road nearby that runs that way, and the route sets out along it.
    pub fn heading(mut self, degrees: f64) -> Self {
        self.heading = Some(degrees);
        self
    }

    /// Whether the route must go on from each stop between its ends, and may not turn round there.
    pub fn straight_on(mut self, straight_on: bool) -> Self {
        self.straight_on = straight_on;
        self
    }

    pub(super) fn check(&self) -> Result<()> {
        match self.heading.filter(|degrees| !(0.0..=360.0).contains(degrees)) {
            Some(degrees) => {
                let cause = format!("is from 0 to 360 degrees, not {degrees}");
                Err(Error::input(Diagnostic::of_option("heading", cause)))
            }
            None => Ok(()),
        }
    }
}
