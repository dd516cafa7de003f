//! A route, with a record of where in the network its query read.

use rustc_hash::FxHashSet;

use super::details::details;
use super::leg::Output;
use super::result::Route;
use super::trip;
use crate::error::Result;
use crate::graph::{Place, Point};
use crate::query::{Context, CostModel, Query};
use crate::store::IoStats;

/// One query's route and reads, for a [`Picture`](crate::Picture).
#[derive(Clone, Debug)]
pub struct Trace {
    route: Option<Route>,
    io: IoStats,
    pub(crate) line: Vec<Point>,
    /// Where each stop lies on the network. Empty without coordinates.
    pub(crate) stops: Vec<Point>,
    /// The leaves whose topology the query looked at, and those on its route.
    pub(crate) leaves: FxHashSet<u32>,
    pub(crate) fingerprint: u64,
}

impl Trace {
    /// The route, or `None` if there is none.
    pub fn route(&self) -> Option<&Route> {
        self.route.as_ref()
    }

    /// What it took to find the route.
    pub fn io(&self) -> &IoStats {
        &self.io
    }
}

impl Query {
    /// Finds a route as [`route_via`](Self::route_via) does, and notes which parts of the network
    /// that reads, for a [`Picture`](crate::Picture).
    pub fn trace(&mut self, stops: &[Place]) -> Result<Trace> {
        self.last_departure = None;
        let trace = self.ask(|context, costs| trace(context, costs, stops))?;
        self.last_departure = trace.route().and_then(Route::departure);
        Ok(trace)
    }
}

fn trace(context: &mut Context, costs: &CostModel<'_>, stops: &[Place]) -> Result<Trace> {
    // Costs kept from an earlier query would hide the leaves that this one needs.
    context.arc_costs.clear();
    context.reader.watch(costs.graph().topology());
    let found = trip::through(context, costs, stops, Output::Route);
    let reader = &mut context.reader;
    let (mut leaves, io) = (reader.end_watch(), reader.query_stats());
    let route = found?.and_then(|solution| Some(*solution.route?));
    leaves.extend(route.iter().flat_map(|route| &route.arcs).map(|arc| arc.leaf));

    let line = route.as_ref().map(|route| details(reader, costs, route)).transpose()?;
    let mut points = Vec::new();
    for (index, stop) in stops.iter().enumerate() {
        // The route knows if a stop was moved off an island.
        if let Some(snap) = route.as_ref().and_then(|route| route.snaps[index]) {
            points.push(snap.point);
        } else {
            let position = costs.resolve(reader, stop)?.snapped.position;
            points.extend(costs.graph().position(reader, &position)?);
        }
    }
    let (line, fingerprint) =
        (line.unwrap_or_default().points, costs.contents.snapshot.fingerprint());
    Ok(Trace { route, io, line, stops: points, leaves, fingerprint })
}
