//! A route, with a record of where in the network its query read.

use rustc_hash::FxHashSet;

use super::route::Route;
use super::router::Router;
use crate::error::Result;
use crate::graph::{Place, Point};
use crate::store::IoStats;

/// One query's route and reads, for a [`Picture`](crate::Picture).
#[derive(Clone, Debug)]
pub struct Trace {
    route: Option<Route>,
    io: IoStats,
    pub(crate) line: Vec<Point>,
    /// Where each stop lies on the network. Empty without coordinates.
    pub(crate) stops: Vec<Point>,
    /// The topology records that the query looked at. It reads no part of a leaf without that.
    pub(crate) leaf_offsets: FxHashSet<u64>,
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

impl Router {
    pub fn trace(&mut self, stops: &[Place]) -> Result<Trace> {
        let fingerprint = self.contents.snapshot.fingerprint();
        let mut route = Route::empty(fingerprint);
        // Costs kept from an earlier query would hide the leaves that this one needs.
        self.forget_costs();
        self.reader.watch(self.contents.graph.topology());
        let cost = self.trip(stops, Some(&mut route));
        let (leaf_offsets, io) = (self.reader.end_watch(), self.reader.query_stats());
        let route = cost?.map(|_| route);

        let line = route.as_ref().map(|route| self.details(route)).transpose()?;
        let mut points = Vec::new();
        for (index, stop) in stops.iter().enumerate() {
            // The route knows if a stop was moved off an island.
            match route.as_ref().and_then(|route| route.snaps[index]) {
                Some(snap) => points.push(snap.point),
                None => points.extend(self.position(stop)?),
            }
        }
        let line = line.unwrap_or_default().points;
        Ok(Trace { route, io, line, stops: points, leaf_offsets, fingerprint })
    }

    fn position(&mut self, place: &Place) -> Result<Option<Point>> {
        let spot = self.locate(place)?.spot;
        self.contents.graph.position(&mut self.reader, &spot)
    }
}
