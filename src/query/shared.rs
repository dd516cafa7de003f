//! What the shared-execution methods of batches need of a router.

use super::{Method, Route, Router, Way};
use crate::error::Result;
use crate::graph::{Cost, Located, Path};

impl Router {
    /// Does some work by another method.
    pub fn by_method<T>(&mut self, method: Method, work: impl FnOnce(&mut Self) -> T) -> T {
        let own = std::mem::replace(&mut self.options.method, method);
        let done = work(self);
        self.options.method = own;
        done
    }

    /// Writes down a way that was found elsewhere.
    pub fn route_along(
        &mut self,
        cost: Cost,
        stops: [&Located; 2],
        (way, path): (Way, Path),
    ) -> Result<Box<Route>> {
        let mut route = Box::new(Route::empty(self.contents.snapshot.fingerprint()));
        (route.cost, route.snaps) = (cost, stops.iter().map(|stop| stop.snap).collect());
        self.path = path;
        self.append(&mut route, &way)?;
        self.name_texts(&mut route).map(|()| route)
    }
}
