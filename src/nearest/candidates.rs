//! The places that may be next, in the order of their distances in some tables.

use super::cell_candidates::CellCandidates;
use super::context::{NearestContext, Ranked};
use super::ranking::Ranking;
use crate::error::Result;
use crate::graph::Vertex;
use crate::places::{CellIndex, PlaceRef, Site};
use crate::store::Reader;
use crate::tree::Tables;

/// Candidates come from the tree, or from cells. Where the tables hold the query's own costs, their
/// distances are the answer.
pub(super) struct Candidates {
    pub ranking: Ranking,
    pub cells: CellCandidates,
    pub uses_cells: bool,
}

impl Candidates {
    pub fn new() -> Self {
        Self { ranking: Ranking::new(), cells: CellCandidates::default(), uses_cells: false }
    }

    /// Begins a query, with the cells that hold its start if it is to use those.
    pub fn begin(&mut self, cells: Option<(&CellIndex, Vec<Site>)>) {
        self.uses_cells = cells.is_some();
        cells.into_iter().for_each(|(cells, first)| self.cells.begin(cells, first));
    }

    /// Lists from the start, by these tables.
    pub fn restart(&mut self, context: &mut NearestContext<'_>, tables: Tables<'_>) -> Result<()> {
        self.cells.restart();
        if self.uses_cells { Ok(()) } else { self.ranking.start(context, tables) }
    }

    /// The next one, unless it is further than `limit`.
    #[inline]
    pub fn peek(
        &mut self,
        context: &mut NearestContext<'_>,
        tables: Tables<'_>,
        limit: u64,
    ) -> Result<Option<Ranked>> {
        match self.uses_cells {
            true => self.cells.peek(context, tables, limit),
            false => self.ranking.peek(context, tables, limit),
        }
    }

    /// Drops the one that [`peek`](Self::peek) gave, and lets the search into its cell.
    pub fn pop(&mut self) {
        if self.uses_cells { self.cells.pop() } else { self.ranking.pop() }
    }

    /// Learns that a place is the nearest of those left.
    pub fn found(&mut self, context: &mut NearestContext<'_>, place: PlaceRef) -> Result<()> {
        if self.uses_cells { self.cells.found(context, place) } else { Ok(()) }
    }

    /// The next one as an answer.
    pub fn take(
        &mut self,
        context: &mut NearestContext<'_>,
        tables: Tables<'_>,
        limit: u64,
    ) -> Result<Option<Ranked>> {
        let Some(next) = self.peek(context, tables, limit)? else { return Ok(None) };
        self.pop();
        self.found(context, next.1).map(|()| Some(next))
    }

    /// Whether the search may go through a vertex.
    #[inline]
    pub fn allows(&mut self, reader: &mut Reader, vertex: Vertex) -> Result<bool> {
        if self.uses_cells { self.cells.allows(reader, vertex) } else { Ok(true) }
    }
}
