//! The delays of turning, which a route from or to a junction leaves out.
//!
//! Among dense places trips are short, and turning round can be most of one.

use super::caller::{Caller, Halt};
use super::directions::{Directions, angle};
use super::service::Request;
use crate::graph::Point;

/// Routes that set off within this many degrees of each other take the same road.
const SAME_ROAD_DEGREES: f64 = 12.0;

/// A probe starts this many metres before the junction.
const RUN_UP_METRES: f64 = 5.0;

/// Where a trip starts that arrives at the origin by one road, and goes on.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    from: Point,
    heading: u16,
    /// To the origin.
    seconds: f64,
}

impl Probe {
    /// Just before the end of a route to the origin, unless that is too short to have a direction.
    pub fn on(route: &Directions) -> Option<Self> {
        let run_up = Some(RUN_UP_METRES.min(route.metres())).filter(|&metres| metres >= 1.0)?;
        let (from, seconds) = route.before_end(run_up)?;
        Some(Self { from, heading: route.last_bearing()?.round() as u16 % 360, seconds })
    }
}

/// What one origin's replies have told of turns.
pub(super) struct Turns<'a> {
    /// One for each way of arriving at the origin. `None` is to start there.
    probes: &'a [Option<Probe>],
    /// The bearing of each road out, and the delay of turning into it after each probe.
    exits: Vec<(f64, Vec<f64>)>,
    /// The seconds that all routes lost in turns, and the degrees that they turned.
    lost_seconds: f64,
    turned_degrees: f64,
}

impl<'a> Turns<'a> {
    pub fn new(probes: &'a [Option<Probe>]) -> Self {
        Self { probes, exits: Vec::new(), lost_seconds: 0.0, turned_degrees: 0.0 }
    }

    /// For each probe, the delay of turning into a `route` from the origin `to` somewhere. The
    /// first route by each road out is asked for again from each probe.
    pub fn at_start(
        &mut self,
        caller: &mut Caller<'_>,
        route: &Directions,
        to: Point,
    ) -> Result<Vec<f64>, Halt> {
        let (seconds, degrees) = route.turning();
        self.lost_seconds += seconds;
        self.turned_degrees += degrees;
        let mut delays = vec![0.0; self.probes.len()];
        let Some(bearing) = route.first_bearing() else { return Ok(delays) };
        if let Some(exit) =
            self.exits.iter().find(|exit| angle(exit.0, bearing) < SAME_ROAD_DEGREES)
        {
            return Ok(exit.1.clone());
        }
        for (delay, probe) in delays.iter_mut().zip(self.probes) {
            let Some(Probe { from, heading, seconds }) = *probe else { continue };
            if let Some(whole) =
                caller.route_if_any(&Request { from, heading: Some(heading), to })?
            {
                *delay = (whole.seconds - seconds - route.seconds).max(0.0);
            }
        }
        // An end that close may lie between a probe and the origin, and say nothing of the turn.
        if route.metres() > RUN_UP_METRES {
            self.exits.push((bearing, delays.clone()));
        }
        Ok(delays)
    }

    /// The delay of turning from the end of a route to a `bearing`, at the rate of the turns so far.
    pub fn at_end(&self, route: &Directions, bearing: f64) -> f64 {
        let (seconds, degrees) = (self.lost_seconds, self.turned_degrees);
        route.last_bearing().map_or(0.0, |last| angle(last, bearing) * seconds / degrees.max(360.0))
    }
}
