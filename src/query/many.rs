//! What batches, tables and reach need of a router.

use super::constrained::too_large_to_recompute;
use super::{Method, Route, Router};
use crate::error::Result;
use crate::graph::{Anchor, Cost, Direction, Located, Place, RecentLeaves, Spot};
use crate::store::Reader;
use crate::tree::Tables;

/// About the least that a route under constraints takes without private matrices.
const MICROSECONDS_PER_SEARCH: f64 = 100.0;

impl Router {
    /// Whether [`Self::tables`] hold this query's costs and its method allows their use. If they
    /// would pay for themselves over so many `routes`, private matrices are computed first.
    pub fn can_sweep(&mut self, routes: u64) -> Result<bool> {
        let method = self.options.method;
        if self.clock.is_some() || !matches!(method, Method::Auto | Method::Recompute) {
            return Ok(false);
        }
        if self.prepared.rule.is_plain() || self.has_private() {
            return Ok(true);
        }
        let leaves = self.prepared.rule.reach(&self.contents.graph);
        let pays = routes as f64 * MICROSECONDS_PER_SEARCH
            >= self.contents.tree.recomputation_time(leaves);
        let has_them = (pays || method == Method::Recompute) && self.recompute()?;
        if method == Method::Recompute && self.prepared.has_failed() {
            return Err(too_large_to_recompute());
        }
        Ok(has_them)
    }

    /// The private matrices if there are any, and otherwise the stored ones.
    pub fn tables(&mut self) -> (Tables<'_>, &mut Reader) {
        self.has_private();
        let stored = self.contents.tables(self.metric);
        let tables = match &self.private {
            Some((metric, matrices)) => Tables { metric, matrices, ..stored },
            None => stored,
        };
        (tables, &mut self.reader)
    }

    pub fn method(&self) -> Method {
        self.options.method
    }

    pub fn memory_limit(&self) -> usize {
        self.options.memory_limit()
    }

    /// The cost of the single route between two spots, by the clock if that is set.
    pub fn cost_between(&mut self, from: &Spot, to: &Spot) -> Result<Option<u64>> {
        let located = |spot: &Spot| Located { spot: spot.clone(), snap: None, on_island: false };
        self.join(&[located(from), located(to)], &mut None)
    }

    /// Locates one of many places, which come in an order that keeps near ones together.
    #[inline]
    pub fn locate_near(&mut self, place: &Place, recent: &mut RecentLeaves) -> Result<Located> {
        self.with_snapper(|snapper, reader| snapper.locate_near(reader, place, recent))
    }

    /// The ways between a spot and the graph.
    #[inline]
    pub fn anchor(
        &mut self,
        spot: &Spot,
        direction: Direction,
        recent: &RecentLeaves,
    ) -> Result<Anchor> {
        match (spot, recent.costs(spot.leaf())) {
            (Spot::Edges(leaf, edges), Some(costs)) => {
                Anchor::on_edges(costs, *leaf, edges, direction)
            }
            _ => self.with_snapper(|snapper, reader| {
                Anchor::new(reader, snapper.tariff, spot, direction)
            }),
        }
    }

    /// What [`Self::trip`] gives for two stops that are located already.
    pub fn located_trip(
        &mut self,
        stops: &[Place; 2],
        located: &mut [Located; 2],
        with_path: bool,
    ) -> Result<Option<(Cost, Option<Box<Route>>)>> {
        let mut route =
            with_path.then(|| Box::new(Route::empty(self.contents.snapshot.fingerprint())));
        let Some(units) = self.join_or_move(stops, located, &mut route.as_deref_mut())? else {
            return Ok(None);
        };
        let cost = self.metric().cost(units);
        if let Some(route) = &mut route {
            route.cost = cost;
            self.name_texts(route)?;
        }
        Ok(Some((cost, route)))
    }
}
