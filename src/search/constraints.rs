//! What a route may not do, in the user's terms.

use std::fmt;
use std::sync::Arc;

use super::area::Area;
use crate::graph::{Change, Cost, Id, Point, RoadKinds, Vehicle};

/// One direction of an edge, as a predicate sees it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EdgeView<'a> {
    /// The edge's id.
    pub id: Id,
    /// The node at which it would be entered.
    pub from: Id,
    /// The node at which it would be left.
    pub to: Id,
    /// The positions of those two, if the network has any.
    pub positions: Option<[Point; 2]>,
    /// Its cost, what-ifs included. `None` if one of its segments is closed.
    pub cost: Option<Cost>,
    /// What kinds of road it is.
    pub kinds: RoadKinds,
    /// The street's name. It may be empty.
    pub name: &'a str,
}

pub(super) type Predicate = dyn Fn(&EdgeView<'_>) -> bool + Send + Sync;

/// Roads to keep off and weights to suppose, in any combination. Nothing is written.
///
/// What-ifs apply first, in their order, and the other constraints to the result.
///
/// ```
/// use wayfile::{Action, Change, Constraints, RoadKinds};
/// let constraints = Constraints::new()
///     .avoid_edge(17)
///     .avoid(RoadKinds::TOLL | RoadKinds::FERRY)
///     .what_if(Change::edge(18).both(Action::Scale(2.0)))
///     .allow_only(|edge| edge.name != "High Street");
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Constraints {
    pub(super) edges: Vec<Id>,
    pub(super) nodes: Vec<Id>,
    pub(super) areas: Vec<Area>,
    pub(super) kinds: RoadKinds,
    pub(super) max_edge_cost: Option<Cost>,
    pub(crate) what_ifs: Vec<Change>,
    pub(super) vehicle: Option<Vehicle>,
    pub(super) predicates: Vec<Arc<Predicate>>,
}

impl Constraints {
    /// No constraints.
    pub fn new() -> Self {
        Self::default()
    }

    /// Forbids every edge that has this id, in both directions.
    pub fn avoid_edge(mut self, id: impl Into<Id>) -> Self {
        self.edges.push(id.into());
        self
    }

    /// Forbids every edge at a node. An OpenStreetMap node between junctions forbids its edge.
    pub fn avoid_node(mut self, id: impl Into<Id>) -> Self {
        self.nodes.push(id.into());
        self
    }

    /// Forbids every edge that touches an area.
    pub fn avoid_area(mut self, area: Area) -> Self {
        self.areas.push(area);
        self
    }

    /// Forbids every edge of one of these kinds.
    pub fn avoid(mut self, kinds: RoadKinds) -> Self {
        self.kinds = self.kinds | kinds;
        self
    }

    /// Forbids every direction of an edge that costs more than this.
    pub fn max_edge_cost(mut self, cost: impl Into<Cost>) -> Self {
        let cost = cost.into();
        self.max_edge_cost = Some(self.max_edge_cost.map_or(cost, |earlier| earlier.min(cost)));
        self
    }

    /// Keeps to the roads that a vehicle may use. In all that it does not say, it is the vehicle of
    /// the build or of the metric. Only networks from OpenStreetMap for cars and lorries know such limits.
    pub fn vehicle(mut self, vehicle: Vehicle) -> Self {
        self.vehicle = Some(vehicle.over(self.vehicle.unwrap_or_default()));
        self
    }

    /// Supposes a change of weights, for better or worse.
    pub fn what_if(mut self, change: Change) -> Self {
        self.what_ifs.push(change);
        self
    }

    /// Forbids every direction of an edge for which `predicate` is false. It is asked lazily,
    /// perhaps more than once and from other threads, and must always give the same answer.
    pub fn allow_only(
        mut self,
        predicate: impl Fn(&EdgeView<'_>) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.predicates.push(Arc::new(predicate));
        self
    }

    /// Whether nothing is constrained.
    pub fn is_empty(&self) -> bool {
        self.edges.is_empty()
            && self.nodes.is_empty()
            && self.areas.is_empty()
            && self.what_ifs.is_empty()
            && self.vehicle.is_none()
            && !self.judges_every_edge()
    }

    /// Whether the edges concerned can be found only by looking at them all.
    pub(super) fn judges_every_edge(&self) -> bool {
        self.kinds != RoadKinds::NONE || self.max_edge_cost.is_some() || !self.predicates.is_empty()
    }
}

/// A summary, such as `avoids 2 edges, avoids toll`.
impl fmt::Display for Constraints {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counts = [
            ("avoids", self.edges.len(), "edge"),
            ("avoids", self.nodes.len(), "node"),
            ("avoids", self.areas.len(), "area"),
            ("supposes", self.what_ifs.len(), "change"),
            ("obeys", self.predicates.len(), "predicate"),
        ];
        let counted = counts.into_iter().filter(|part| part.1 > 0);
        let mut parts: Vec<String> = counted
            .map(|(verb, count, noun)| {
                format!("{verb} {count} {noun}{}", if count > 1 { "s" } else { "" })
            })
            .collect();
        parts.extend(self.kinds.names().map(|name| format!("avoids {name}")));
        parts.extend(self.max_edge_cost.map(|cost| format!("no edge over {cost}")));
        parts.extend(self.vehicle.map(|vehicle| format!("vehicle {vehicle}")));
        f.write_str(&if parts.is_empty() { "no constraints".into() } else { parts.join(", ") })
    }
}

impl fmt::Debug for Constraints {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
