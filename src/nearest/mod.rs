//! The nearest places by road.
//!
//! `Candidates` gives places in the order of their distance on the tree, which is the answer
//! wherever the tree holds the query's costs. Under constraints or traffic it is a lower bound,
//! and a `MultiTargetSearch` runs A* towards the best candidates. An `Expansion` is that search
//! with no potential.

mod candidates;
mod cell_candidates;
mod cells;
mod context;
mod expansion;
mod iterator;
mod multi_target;
mod query;
mod ranking;

pub use cells::{CellEdge, Cells, PlaceCell};
pub use iterator::Nearby;
use query::NearestQuery;

use crate::error::Result;
use crate::graph::Place;
use crate::places::Neighbour;
use crate::query::Query;

impl Query {
    /// The `k` places of a set that cost least to travel to, the nearest first.
    ///
    /// Places that cannot be reached are left out. Ties go by id: integers ascending, then text in
    /// the order of its bytes.
    ///
    /// ```
    /// # let mut query = wayfile::sample::temporary_village()?.0.query();
    /// let wells = query.nearest("wells", "mill", 1)?;
    /// assert_eq!((&*wells[0].name, wells[0].cost), ("New Well", 40.into()));
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn nearest(
        &mut self,
        set: &str,
        from: impl Into<Place>,
        k: usize,
    ) -> Result<Vec<Neighbour>> {
        self.nearby(set, from)?.first(k)
    }

    /// All places of a set in the order of [`nearest`](Self::nearest). Each is found when it is
    /// asked for.
    pub fn nearby(&mut self, set: &str, from: impl Into<Place>) -> Result<Nearby<'_>> {
        let (from, (context, costs)) = (from.into(), self.begin()?);
        let opened = query::open(&costs, set)
            .and_then(|places| Ok((places, costs.resolve(&mut context.reader, &from)?)));
        let (places, start) = opened.map_err(|error| {
            context.reader.end_query();
            costs.contents.with_path(error)
        })?;
        Ok(Nearby::new(NearestQuery::new(context, costs, places, start), from))
    }

    /// Fails if this query object cannot find nearest places in a set, wherever the start is.
    pub fn check_nearest(&mut self, set: &str) -> Result<()> {
        self.ask(|_, costs| query::open(costs, set).map(drop))
    }
}
