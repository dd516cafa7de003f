//! A route's line, street names and totals.

use std::ops::Range;
use std::sync::Arc;

use super::measures::measure_costs;
use super::result::Route;
use crate::contents::Contents;
use crate::error::{Error, Result};
use crate::graph::{Cost, Id, LeafCosts, NO_WAY, Part, Point, RoadAttributes, RoadKinds, Way};
use crate::query::{CostModel, Query};
use crate::store::Reader;

/// What a route looks like on the ground.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Details {
    /// The line from start to end. It is empty if the network has no coordinates.
    pub points: Vec<Point>,
    /// One for each of the route's edges.
    pub legs: Vec<Leg>,
}

/// The part of a route that lies on one edge.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Leg {
    /// The edge's id.
    pub edge: Id,
    /// The street's name. It may be empty.
    pub name: Arc<str>,
    /// What kinds of road it is.
    pub kinds: RoadKinds,
    /// Whether the route runs from the edge's target to its source.
    pub reversed: bool,
    /// What it costs in the query's metric with the turn into it, or `None` if that closes either.
    /// On a route by the clock, it is the time that the route spends there.
    pub cost: Option<Cost>,
    /// Its stretch of [`Details::points`]. It shares its last point with the next leg.
    pub points: Range<usize>,
}

impl Query {
    /// A route's line on the map, and the name, length and cost of each of its edges.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("village.way");
    /// # let database = wayfile::sample::village(&path)?;
    /// # let mut query = database.query();
    /// let route = query.route("mill", "station")?.unwrap();
    /// let details = query.details(&route)?;
    /// assert_eq!((details.points.len(), &*details.legs[1].name), (3, "Bridge Street"));
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn details(&mut self, route: &Route) -> Result<Details> {
        self.ask(|context, costs| details(&mut context.reader, costs, route))
    }

    /// What a route costs in any metric as it is stored, or `None` if that closes one of its edges.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("village.way");
    /// # let database = wayfile::sample::village(&path)?;
    /// # let mut query = database.query();
    /// let route = query.route("mill", "station")?.unwrap();
    /// assert_eq!(query.measure(&route, "distance")?, Some(1400.into()));
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn measure(&mut self, route: &Route, metric: &str) -> Result<Option<Cost>> {
        self.ask(|context, costs| measure(&mut context.reader, costs.contents, route, metric))
    }

    /// What the map says of each of a route's edges, in the direction of travel. `None` unless the
    /// network is from OpenStreetMap.
    pub fn road_attributes(&mut self, route: &Route) -> Result<Option<Vec<RoadAttributes>>> {
        self.ask(|context, costs| {
            check_own(costs.contents, route)?;
            let (graph, reader, mut all) = (costs.graph(), &mut context.reader, Vec::new());
            let Some(attributes) = &graph.attributes else { return Ok(None) };
            for arcs in route.arcs.chunk_by(|a, b| a.leaf == b.leaf) {
                let (_, geometry) = graph.leaf_with_geometry(reader, arcs[0].leaf)?;
                let ways = arcs.iter().filter_map(|arc| Way::of_arc(&geometry, arc.index));
                all.extend(attributes.of(reader, arcs[0].leaf, ways)?);
            }
            Ok(Some(all))
        })
    }
}

fn check_own(contents: &Contents, route: &Route) -> Result<()> {
    if route.fingerprint == contents.snapshot.fingerprint() {
        return Ok(());
    }
    Err(Error::input("the route was found in another database or commit; ask a query of that one"))
}

pub(super) fn details(
    reader: &mut Reader,
    costs: &CostModel<'_>,
    route: &Route,
) -> Result<Details> {
    check_own(costs.contents, route)?;
    let (graph, constrained) = (costs.graph(), costs.constrained());
    let (mut points, mut legs, mut line) =
        (Vec::new(), Vec::<Leg>::with_capacity(route.arcs.len()), Vec::new());
    if let (Some(grid), []) = (&graph.record.grid, &route.arcs[..]) {
        points.push(grid.point(
            graph.leaf_with_geometry(reader, route.start.leaf)?.1.position(route.start.index)?,
        ));
    }
    let add_leg = |costs: &LeafCosts, part: Part, units: u64| {
        let geometry = &costs.geometry;
        let edge =
            geometry.edge_of(part.arc).ok_or_else(|| Error::damaged("an arc has no edge"))?;
        let (reversed, first_point) =
            (geometry.is_reversed(part.arc), points.len().saturating_sub(1));
        if let Some(grid) = &graph.record.grid {
            geometry.line(edge, &mut line)?;
            if reversed {
                line.reverse();
            }
            points.truncate(first_point);
            grid.append_stretch(&mut points, &line, [part.from, part.to]);
        }
        let name = geometry.name(edge)?;
        let name = legs
            .last()
            .filter(|last| *last.name == *name)
            .map_or_else(|| name.into(), |last| last.name.clone());
        let cost = match &route.schedule {
            Some(schedule) => Some(schedule.time_of(legs.len())),
            None => (units != NO_WAY).then(|| constrained.metric.cost(units)),
        };
        let (kinds, edge) = (geometry.edge(edge).kinds, route.id(route.edges[legs.len()]));
        legs.push(Leg { edge, name, kinds, reversed, cost, points: first_point..points.len() });
        Ok(())
    };
    route.for_each_edge(|leaf| constrained.costs(reader, graph, leaf), add_leg)?;
    Ok(Details { points, legs })
}

fn measure(
    reader: &mut Reader,
    contents: &Contents,
    route: &Route,
    name: &str,
) -> Result<Option<Cost>> {
    check_own(contents, route)?;
    let (metric, _) = &contents.metrics[contents.metric_index(Some(name))?];
    let mut total = 0_u64;
    let add = |_: &LeafCosts, _: Part, units: u64| {
        total = total.saturating_add(units);
        Ok(())
    };
    route.for_each_edge(|leaf| measure_costs(reader, &contents.graph, metric, leaf), add)?;
    Ok((total != NO_WAY).then(|| metric.cost(total)))
}
