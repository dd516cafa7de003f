//! Candidates from cells: those whose loose cells hold the start, then the neighbours of each place found.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry::{Occupied, Vacant};

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{NearestContext, Ranked};
use crate::error::Result;
use crate::graph::{Direction, Key, NO_WAY, RoadPosition, Vertex};
use crate::places::{Arrival, CellIndex, Entry, Mask, PlaceRef, Site, malformed_cells};
use crate::store::Reader;
use crate::tree::{LazyDistances, Tables};

/// The places that can be nearest to a start, ascending. If that is one, and the way to it reaches
/// a node, its greatest cost comes with it.
pub(super) fn candidates_at(
    context: &mut NearestContext<'_>,
    cells: &CellIndex,
) -> Result<(Vec<Site>, Option<u64>)> {
    let (source, mut sites, mut ceiling) = (context.source, Vec::new(), NO_WAY);
    let patch = cells.patch(context.reader, source.leaf)?;
    for access in source.open() {
        let holders = patch.members.iter().filter(|member| member.1.has(access.vertex));
        sites.extend(holders.map(|member| member.0));
        let onward = patch.owners.get(usize::from(access.vertex)).map_or(NO_WAY, |owner| owner.0);
        ceiling = ceiling.min(access.cost.saturating_add(onward));
    }
    if source.accesses.iter().any(|access| access.part.is_some()) {
        let (entries, mut arrivals) =
            (context.set.entries(context.reader, source.leaf)?, Vec::new());
        for entry in
            entries.iter().filter(|entry| matches!(entry.position, RoadPosition::Edges(..)))
        {
            context.add_arrivals(std::slice::from_ref(entry), &mut arrivals)?;
            for arrival in arrivals.drain(..) {
                if context.direct(&arrival)?.is_some_and(|(_, cost)| cost != NO_WAY) {
                    sites.push(Site { leaf: source.leaf, key: entry.key });
                    ceiling = NO_WAY;
                }
            }
        }
    }
    sites.sort_unstable();
    sites.dedup();
    let is_tight = sites.len() == 1 && ceiling != NO_WAY;
    Ok((sites, is_tight.then_some(ceiling)))
}

#[derive(Default)]
pub(super) struct CellCandidates {
    cells: Option<CellIndex>,
    lazy_distances: LazyDistances,
    is_initialised: bool,
    /// Every candidate so far. Those from `ranked` on are not yet in `waiting`.
    listed: Vec<Site>,
    ranked: usize,
    seen: FxHashSet<Site>,
    waiting: BinaryHeap<Reverse<Ranked>>,
    sites: FxHashMap<PlaceRef, Site>,
    entries: FxHashMap<u32, Vec<Entry>>,
    /// By leaf, and then by the key of a place.
    neighbours: FxHashMap<u32, FxHashMap<Key, Vec<Site>>>,
    arrivals: Vec<Arrival>,
    /// The places in whose loose cells the search may run, and those cells' vertices by leaf.
    admitted: FxHashSet<Site>,
    open: FxHashMap<u32, Mask>,
    /// How many candidates were measured, over all queries.
    pub measured: u64,
}

impl CellCandidates {
    /// Begins a query with the candidates at its start.
    pub fn begin(&mut self, cells: &CellIndex, first: Vec<Site>) {
        self.seen.clear();
        self.seen.extend(&first);
        self.sites.clear();
        self.entries.clear();
        self.neighbours.clear();
        self.admitted.clear();
        self.open.clear();
        (self.cells, self.listed) = (Some(cells.clone()), first);
    }

    fn rank(
        &mut self,
        context: &mut NearestContext<'_>,
        tables: Tables<'_>,
        site: Site,
    ) -> Result<()> {
        if !std::mem::replace(&mut self.is_initialised, true) {
            let source = context.least_source(NO_WAY)?;
            self.lazy_distances.init(context.reader, tables, &source, Direction::Forward)?;
        }
        let entries = match self.entries.entry(site.leaf) {
            Occupied(known) => known.into_mut(),
            Vacant(unknown) => unknown.insert(context.set.entries(context.reader, site.leaf)?),
        };
        let index = entries
            .binary_search_by_key(&site.key, |entry| entry.key)
            .map_err(|_| malformed_cells())?;
        self.arrivals.clear();
        context.add_arrivals(&entries[index..=index], &mut self.arrivals)?;
        let distance = context.least_to(&self.arrivals, |reader, index| {
            self.lazy_distances.distance(reader, tables, Vertex { leaf: site.leaf, index })
        })?;
        self.measured += 1;
        self.sites.insert(entries[index].at, site);
        if distance != NO_WAY {
            self.waiting.push(Reverse((distance, entries[index].at)));
        }
        Ok(())
    }

    /// Ranks all candidates so far again, by other tables.
    pub fn restart(&mut self) {
        self.waiting.clear();
        (self.ranked, self.is_initialised) = (0, false);
    }

    pub fn peek(
        &mut self,
        context: &mut NearestContext<'_>,
        tables: Tables<'_>,
        limit: u64,
    ) -> Result<Option<Ranked>> {
        while let Some(&site) = self.listed.get(self.ranked) {
            self.ranked += 1;
            self.rank(context, tables, site)?;
        }
        Ok(self.waiting.peek().map(|next| next.0).filter(|next| next.0 <= limit))
    }

    pub fn pop(&mut self) {
        self.admitted.extend(self.waiting.pop().and_then(|next| self.sites.get(&next.0.1)));
        self.open.clear();
    }

    pub fn found(&mut self, context: &mut NearestContext<'_>, place: PlaceRef) -> Result<()> {
        let site = Site { leaf: place.leaf, key: context.set.entry(context.reader, place)?.key };
        let cells = self.cells.as_ref().ok_or_else(malformed_cells)?;
        let of_leaf = match self.neighbours.entry(site.leaf) {
            Occupied(known) => known.into_mut(),
            Vacant(unknown) => {
                let cells = cells.cells_of(context.reader, site.leaf)?.into_iter();
                unknown.insert(cells.map(|(site, cell)| (site.key, cell.neighbours)).collect())
            }
        };
        // The search may come upon a place before it is listed. It is listed now, so that its cell
        // is opened to the search in its turn.
        let listed =
            of_leaf.get(&site.key).ok_or_else(malformed_cells)?.iter().copied().chain([site]);
        self.listed.extend(listed.filter(|&other| self.seen.insert(other)));
        Ok(())
    }

    #[inline]
    pub fn allows(&mut self, reader: &mut Reader, vertex: Vertex) -> Result<bool> {
        let open = match self.open.entry(vertex.leaf) {
            Occupied(known) => known.into_mut(),
            Vacant(unknown) => {
                let patch =
                    self.cells.as_ref().ok_or_else(malformed_cells)?.patch(reader, vertex.leaf)?;
                let admitted =
                    patch.members.iter().filter(|member| self.admitted.contains(&member.0));
                unknown.insert(admitted.fold(Mask::default(), |all, member| all.or(member.1)))
            }
        };
        Ok(open.has(vertex.index))
    }
}
