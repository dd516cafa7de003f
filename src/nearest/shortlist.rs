//! The places that may be next, in the order of their distances in some tables.

use super::errand::{Errand, Ranked};
use super::neighbours::Neighbours;
use super::ranking::Ranking;
use crate::error::Result;
use crate::graph::Vertex;
use crate::places::{CellIndex, PlaceRef, Site};
use crate::store::Reader;
use crate::tree::Tables;

/// Candidates come from the tree, or from cells. Where the tables hold the query's own costs, their
/// distances are the answer.
pub(super) struct Shortlist {
    pub ranking: Ranking,
    pub neighbours: Neighbours,
    pub uses_cells: bool,
}

impl Shortlist {
    pub fn new() -> Self {
        Self { ranking: Ranking::new(), neighbours: Neighbours::new(), uses_cells: false }
    }

    /// Begins a query, with the cells that hold its start if it is to use those.
    pub fn begin(&mut self, cells: Option<(&CellIndex, Vec<Site>)>) {
        self.uses_cells = cells.is_some();
        cells.into_iter().for_each(|(cells, first)| self.neighbours.begin(cells, first));
    }

    /// Lists from the start, by these tables.
    pub fn restart(&mut self, errand: &mut Errand<'_>, tables: Tables<'_>) -> Result<()> {
        self.neighbours.restart();
        if self.uses_cells { Ok(()) } else { self.ranking.start(errand, tables) }
    }

    /// The next one, unless it is further than `limit`.
    #[inline]
    pub fn peek(
        &mut self,
        errand: &mut Errand<'_>,
        tables: Tables<'_>,
        limit: u64,
    ) -> Result<Option<Ranked>> {
        match self.uses_cells {
            true => self.neighbours.peek(errand, tables, limit),
            false => self.ranking.peek(errand, tables, limit),
        }
    }

    /// Drops the one that [`peek`](Self::peek) gave, and lets the search into its cell.
    pub fn pop(&mut self) {
        if self.uses_cells { self.neighbours.pop() } else { self.ranking.pop() }
    }

    /// Learns that a place is the nearest of those left.
    pub fn found(&mut self, errand: &mut Errand<'_>, place: PlaceRef) -> Result<()> {
        if self.uses_cells { self.neighbours.found(errand, place) } else { Ok(()) }
    }

    /// The next one as an answer.
    pub fn take(
        &mut self,
        errand: &mut Errand<'_>,
        tables: Tables<'_>,
        limit: u64,
    ) -> Result<Option<Ranked>> {
        let Some(next) = self.peek(errand, tables, limit)? else { return Ok(None) };
        self.pop();
        self.found(errand, next.1).map(|()| Some(next))
    }

    /// Whether the search may go through a vertex.
    #[inline]
    pub fn allows(&mut self, reader: &mut Reader, vertex: Vertex) -> Result<bool> {
        if self.uses_cells { self.neighbours.allows(reader, vertex) } else { Ok(true) }
    }
}
