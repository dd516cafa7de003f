//! The public face of tight and loose cells.

use std::fmt;

use super::cell_candidates::candidates_at;
use super::context::NearestContext;
use crate::error::{Error, Result, Term};
use crate::graph::{Bounds, Direction, Graph, Id, Place, Point};
use crate::places::{CellIndex, CellKind, CellRecord, PlaceSet, Site, StoredPlace};
use crate::query::{Context, Query, Stops};
use crate::store::Reader;

/// One place's cells. An area has them for each of its entrances.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlaceCell {
    /// The place.
    pub place: StoredPlace,
    /// The nodes in its tight cell.
    pub tight_nodes: u64,
    /// The nodes in its loose cell, which holds the tight one.
    pub loose_nodes: u64,
    /// The places that a trip out of its loose cell can meet next, ascending.
    pub neighbours: Vec<Id>,
    site: Site,
}

/// An edge of a cell.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CellEdge {
    /// The edge's id.
    pub edge: Id,
    /// Whether all of it is in the tight cell. If not, some of it may be in the loose one.
    pub tight: bool,
    /// Its line. It is empty if the network has no coordinates.
    pub points: Vec<Point>,
}

/// The cells of one set in a query object's metric. Without traffic they are the network Voronoi
/// diagram.
///
/// ```
/// # let mut query = wayfile::sample::temporary_village()?.0.query();
/// // With one place, that is the nearest at any time.
/// assert_eq!(query.cells("wells")?.holding("farm")?, ["new".into()]);
/// # Ok::<(), wayfile::Error>(())
/// ```
pub struct Cells<'a> {
    query: &'a mut Query,
    index: CellIndex,
}

impl Query {
    /// The cells of a set. Fails if it has none, or there are constraints.
    pub fn cells(&mut self, set: &str) -> Result<Cells<'_>> {
        let index = self.ask(|_, costs| {
            if !costs.constrained().is_plain() {
                return Err(Error::unsupported("cells cannot honour constraints")
                    .advise("store those with {}", [Term::operation("metric add")]));
            }
            CellIndex::open(costs.contents, set, costs.metric())
        })?;
        Ok(Cells { query: self, index })
    }
}

fn ids(reader: &mut Reader, set: &PlaceSet, sites: &[Site]) -> Result<Vec<Id>> {
    let mut ids = sites.iter().map(|site| site.id(reader, set)).collect::<Result<Vec<_>>>()?;
    ids.sort_unstable();
    ids.dedup();
    Ok(ids)
}

fn describe(
    reader: &mut Reader,
    graph: &Graph,
    set: &PlaceSet,
    cells: Vec<(Site, CellRecord)>,
) -> Result<Vec<PlaceCell>> {
    let mut described = Vec::new();
    for (site, CellRecord { nodes: [tight_nodes, loose_nodes], neighbours, .. }) in cells {
        let at = site.in_set(reader, set)?.at;
        let (place, neighbours) =
            (set.describe(reader, graph, at)?, ids(reader, set, &neighbours)?);
        described.push(PlaceCell { place, tight_nodes, loose_nodes, neighbours, site });
    }
    Ok(described)
}

fn no_coordinates() -> Error {
    Error::unsupported("the network has no coordinates")
}

impl Cells<'_> {
    /// The places whose loose cells hold a start, ascending, with no search. Whenever a trip leaves
    /// there, its nearest place is among them. If there is one, the start is in its tight cell.
    pub fn holding(&mut self, start: impl Into<Place>) -> Result<Vec<Id>> {
        self.query.ask(|Context { reader, arc_costs, .. }, costs| {
            let start = [costs.resolve(reader, &start.into())?];
            let sites = Stops::first_answer(&start, |stops| {
                let source = &costs.endpoint(reader, &stops.get(0).position, Direction::Forward)?;
                let (weights, set) = (costs.weights(arc_costs), self.index.set);
                let context = &mut NearestContext { reader, weights, set, source };
                Ok(Some(candidates_at(context, &self.index)?.0).filter(|sites| !sites.is_empty()))
            })?;
            ids(reader, &self.index.set, &sites.unwrap_or_default())
        })
    }

    /// The place whose tight cell has all nodes of the quad-tree's block round a point, if there
    /// is one. This needs no snapping. It is exact at a node's position, and a guess between nodes.
    pub fn block_at(&mut self, point: Point) -> Result<Option<Id>> {
        self.query.ask(|Context { reader, .. }, costs| {
            let grid = costs.graph().record.grid.ok_or_else(no_coordinates)?;
            if !(point.x + point.y).is_finite() {
                return Err(Error::input(format!(
                    "{} is not a possible coordinate",
                    Place::Point(point)
                )));
            }
            let site = self.index.block_at(reader, grid.cell(point))?;
            site.map(|site| site.id(reader, &self.index.set)).transpose()
        })
    }

    /// Every place's cells.
    pub fn all(&mut self) -> Result<Vec<PlaceCell>> {
        self.query.ask(|Context { reader, .. }, costs| {
            let mut all = Vec::new();
            for leaf in 0..costs.graph().record.leaves {
                let cells = self.index.cells_of(reader, leaf)?;
                all.extend(describe(reader, costs.graph(), &self.index.set, cells)?);
            }
            Ok(all)
        })
    }

    /// The cells of one kind that may meet the box between two corners, from their R-tree. None
    /// that does is missing, and some close by may be among them.
    pub fn meeting(&mut self, kind: CellKind, corners: [Point; 2]) -> Result<Vec<PlaceCell>> {
        self.query.ask(|Context { reader, .. }, costs| {
            let grid = costs.graph().record.grid.ok_or_else(no_coordinates)?;
            let mut window = Bounds::default();
            for corner in corners.map(|corner| grid.cell(corner)) {
                window.cover(Bounds { low: corner, high: corner });
            }
            let cells = self.index.meeting(reader, window, kind)?;
            describe(reader, costs.graph(), &self.index.set, cells)
        })
    }

    /// The edges of a place's loose cell. `cell` is one that these cells gave.
    pub fn edges(&mut self, cell: &PlaceCell) -> Result<Vec<CellEdge>> {
        self.query.ask(|Context { reader, .. }, costs| {
            let mut entries = Vec::new();
            if cell.site.leaf < costs.graph().record.leaves {
                entries = self.index.set.entries(reader, cell.site.leaf)?;
            }
            if entries.iter().all(|entry| entry.key != cell.site.key) {
                return Err(Error::input("the cell is of another set or commit"));
            }
            let mut edges = Vec::new();
            self.index.for_each_edge(reader, costs.graph(), cell.site, |edge| {
                let points = edge.points.to_vec();
                edges.push(CellEdge { edge: edge.id, tight: edge.is_tight, points });
                Ok(())
            })?;
            Ok(edges)
        })
    }
}

impl fmt::Debug for Cells<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cells")
            .field("places", &self.index.set.record.places)
            .finish_non_exhaustive()
    }
}
