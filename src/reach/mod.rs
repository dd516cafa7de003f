//! Everything within a cost of a place.

mod flood;
mod isochrone;
mod raster;

use self::flood::Flood;
use crate::error::{Error, Result};
use crate::graph::{Cost, Direction, Id, NO_WAY, Place, Snap};
use crate::query::{Context, CostModel, Method, Query, Stops};
use crate::route;
use crate::search::Area;

/// Settings for [`Query::reach`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ReachOptions {
    inbound: bool,
    isochrone: bool,
}

impl ReachOptions {
    /// The defaults: the nodes that can be reached from the place.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether costs are those of routes to the place, and not from it.
    pub fn inbound(mut self, inbound: bool) -> Self {
        self.inbound = inbound;
        self
    }

    /// Whether to work out [`Reach::isochrone`]. That needs a network with coordinates.
    pub fn isochrone(mut self, isochrone: bool) -> Self {
        self.isochrone = isochrone;
        self
    }
}

/// What lies within a cost of a place.
#[derive(Clone, Debug)]
pub struct Reach {
    nodes: Vec<(u64, Id)>,
    decimals: u8,
    areas: Vec<Area>,
    snap: Option<Snap>,
}

impl Reach {
    /// The nodes with the costs of their single routes, the nearest first. Ties go by id.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = (Id, Cost)> + DoubleEndedIterator {
        self.nodes.iter().map(|(units, id)| (id.clone(), Cost::from_units(*units, self.decimals)))
    }

    /// Where the place met the network, if it is a coordinate. If it also had to move off an
    /// island, this is the point on the mainland.
    pub fn snap(&self) -> Option<Snap> {
        self.snap
    }

    /// The land near the reached roads, if [`ReachOptions::isochrone`] asked for it. It holds them
    /// all, with the parts of edges on which the cost runs out.
    ///
    /// As in a GeoJSON `MultiPolygon`, each area has an outer ring, anticlockwise, and then its
    /// holes, clockwise. A ring ends on its first point.
    pub fn isochrone(&self) -> &[Area] {
        &self.areas
    }
}

impl Query {
    /// The nodes to which a route from a place costs at most `within`.
    ///
    /// A [clock](Self::set_when) must give the time at `place`: a departure, or for
    /// [inbound](ReachOptions::inbound) routes an arrival.
    ///
    /// ```
    /// use wayfile::ReachOptions;
    /// # let (database, path) = wayfile::sample::temporary_village()?;
    /// let reach = database.query().reach("mill", 70, &ReachOptions::new().isochrone(true))?;
    /// assert!(reach.nodes().eq([("mill".into(), 0.into()), ("church".into(), 60.into())]));
    /// assert_eq!(reach.isochrone().len(), 1);
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn reach(
        &mut self,
        place: impl Into<Place>,
        within: impl Into<Cost>,
        options: &ReachOptions,
    ) -> Result<Reach> {
        self.ask(|context, costs| {
            costs.refuse_measures("a search of what is within reach")?;
            reach(context, costs, &place.into(), within.into(), options)
        })
    }
}

fn reach(
    context: &mut Context,
    costs: &CostModel<'_>,
    place: &Place,
    within: Cost,
    options: &ReachOptions,
) -> Result<Reach> {
    let (contents, decimals) = (costs.contents, costs.metric().record.decimals);
    let grid = contents.graph.record.grid.filter(|_| options.isochrone);
    if options.isochrone && grid.is_none() {
        return Err(Error::unsupported(
            "an isochrone needs coordinates, and the network has none; build it with a nodes file",
        ));
    }
    let direction = if options.inbound { Direction::Backward } else { Direction::Forward };
    if costs.clock.is_some_and(|clock| clock.direction != direction) {
        return Err(Error::unsupported(
            "reach from a place takes a time of departure, and reach to a place a time of arrival",
        ));
    }
    if !matches!(costs.method, Method::Auto | Method::Dijkstra | Method::Recompute) {
        return Err(costs
            .method
            .refusal("cannot find everything within a cost; use auto or dijkstra"));
    }
    let rounded = within.in_units(decimals).min((NO_WAY - 1).into()) as u64;
    let limit = rounded - u64::from(Cost::from_units(rounded, decimals) > within);

    let start = [costs.resolve(&mut context.reader, place)?];
    let origin = &start[0].snapped.position;
    // As in a single route, each node's cost comes from the first placement that reaches it. One
    // that reaches the mainland is the last.
    let (mut flood, mut snap) = (Flood::new(direction, limit), None);
    Stops::first_answer(&start, |stops| {
        let position = &stops.get(0).position;
        snap = stops.get(0).snap;
        flood.add(context, costs, position)?;
        let Some(mainland) = &start[0].mainland else { return Ok(None) };
        let (from, to) = if options.inbound {
            (&mainland.position, position)
        } else {
            (position, &mainland.position)
        };
        route::cost_between(context, costs, from, to)
    })?;

    let mut areas = Vec::new();
    if let Some(grid) = &grid
        && let Some(centre) = contents.graph.position(&mut context.reader, origin)?
    {
        areas.extend(
            isochrone::polygons(context, costs, &flood, grid, centre)?.into_iter().map(Area::of),
        );
    }
    Ok(Reach { nodes: flood.nodes(&mut context.reader, &contents.graph)?, decimals, areas, snap })
}
