//! What batches, tables and reach need of a router.

use super::constrained::Ruled;
use super::{Method, Route, Router};
use crate::error::Result;
use crate::graph::{Anchor, Cost, Direction, Located, Place, Spot, Vertex};
use crate::store::Reader;
use crate::tree::Tables;

/// About the least that a route under constraints takes without private matrices.
const MICROSECONDS_PER_SEARCH: f64 = 100.0;

impl Router {
    /// Whether [`Self::tables`] hold this query's costs and its method allows their use. If they
    /// would pay for themselves over so many `routes`, private matrices are computed first.
    pub fn can_sweep(&mut self, routes: u64) -> Result<bool> {
        let method = self.options.method;
        if !matches!(method, Method::Auto | Method::Recompute) {
            return Ok(false);
        }
        if self.prepared.rule.is_plain() || self.has_private() {
            return Ok(true);
        }
        let leaves = self.prepared.rule.reach(&self.contents.graph);
        let pays = routes as f64 * MICROSECONDS_PER_SEARCH
            >= self.contents.tree.recomputation_time(leaves);
        Ok((pays || method == Method::Recompute) && self.recompute()?)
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

    /// Runs Dijkstra's algorithm from an anchor, or towards it. `visit` gets every copy of every
    /// vertex with its cost, in order of that, for as long as it returns true.
    pub fn spread(
        &mut self,
        anchor: &Anchor,
        direction: Direction,
        mut visit: impl FnMut(Vertex, u64) -> bool,
    ) -> Result<()> {
        let Self { contents, prepared, reader, search, arc_costs: costs, .. } = self;
        let (graph, rule) = (&contents.graph, &prepared.rule);
        let guide = &mut Ruled { graph, rule, costs, field: None };
        search.restart(direction);
        for approach in anchor.open() {
            let vertex = Vertex { leaf: anchor.leaf, index: approach.vertex };
            search.begin_at(reader, graph, guide, vertex, approach.cost)?;
        }
        while let Some(settled) = search.next(reader, graph, &rule.metric, guide)?
            && visit(settled.vertex, settled.cost)
        {}
        Ok(())
    }

    /// The ways between a spot and the graph.
    #[inline]
    pub fn anchor(&mut self, spot: &Spot, direction: Direction) -> Result<Anchor> {
        self.with_snapper(|snapper, reader| Anchor::new(reader, snapper.tariff, spot, direction))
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
