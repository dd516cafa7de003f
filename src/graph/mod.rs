//! The road graph in pages: ids, costs, leaves, geometry and snapping.
//!
//! The edges are divided among *leaves*. Inside a leaf a node is one *vertex*, or several where
//! turn restrictions make the way on depend on the way in, and each direction of an edge is one
//! *arc* from each vertex that may take it. A node with edges in several leaves has all its
//! vertices in each, on that leaf's *boundary*; *links* join these copies in a ring.
//!
//! With turn costs a junction lies whole in one leaf, its *home*. Its first vertex has all its
//! arcs, and is where trips start. It has a further vertex for each way of arriving, from which
//! *turns* lead into those arcs. An edge in another leaf meets the junction at *ports*: boundary
//! vertices that mean "has arrived by this edge" or "is about to leave by it". In the home,
//! *connectors* join them to the junction. Those are arcs that have no edge and cost nothing.

mod attributes;
mod bounds;
mod change;
mod condition;
mod conditions;
mod cost;
mod direction;
mod edits;
mod endpoint;
mod geometry;
mod id;
mod index;
mod kinds;
mod leaf;
mod leaf_draft;
mod local_map;
mod metric;
mod network;
mod packed_geometry;
mod packed_topology;
mod path;
mod pieces;
mod place;
mod point;
mod position;
mod recent;
mod schedule;
mod segments;
mod slots;
mod snap;
mod spatial;
mod time;
mod time_zone;
mod traffic;
mod turns;
#[cfg_attr(not(feature = "import"), allow(dead_code))]
mod unit;
mod vehicle;
mod verify;
mod word;

pub(crate) use attributes::Attributes;
pub use attributes::RoadAttributes;
#[cfg(feature = "import")]
pub(crate) use attributes::{EdgeAttributes, flags};
pub(crate) use bounds::Bounds;
pub use change::{Action, Change};
pub(crate) use change::{Found, Target};
pub(crate) use condition::{Circumstances, Condition};
#[cfg(feature = "import")]
pub(crate) use condition::{Clause, Test};
pub(crate) use conditions::{Conditional, Conditions, ConditionsRecord};
pub use cost::Cost;
pub(crate) use cost::MAX_DECIMALS;
pub(crate) use direction::Direction;
pub(crate) use edits::{Amendment, LeafCosts, Part, Subject};
pub(crate) use endpoint::{AccessArc, Endpoint, Ends};
pub(crate) use geometry::{EdgeDraft, Geometry, GeometryDraft, NO_EDGE, Way};
pub use id::Id;
pub(crate) use id::{Key, is_text};
pub(crate) use index::{IndexInfo, KEYS_PER_PAGE};
pub use kinds::RoadKinds;
pub(crate) use leaf::{
    ARRIVAL_PORT, DEPARTURE_PORT, Leaf, MAX_ARCS, MAX_VERTICES, PortCounts, Transition, Vertex,
};
pub(crate) use leaf_draft::LeafDraft;
pub(crate) use metric::{Derivation, LeafWeights, Metric, MetricRecord};
pub(crate) use network::{EdgeRef, Graph, GraphRecord, TurnsRecord, names};
pub(crate) use packed_geometry::{PACKED_GEOMETRY, pack_geometry, pack_new_geometry};
pub(crate) use packed_topology::{PACKED_TOPOLOGY, pack_topology};
pub(crate) use path::{ArcRef, Path, PathArc};
pub(crate) use pieces::Operation;
pub use place::Place;
pub(crate) use point::{Cell, Grid, METRES_PER_DEGREE, box_round};
pub use point::{Coordinates, Point};
pub(crate) use position::RoadPosition;
pub(crate) use recent::RecentLeaves;
#[cfg(feature = "import")]
pub(crate) use schedule::{MINUTES_PER_DAY, NO_DAY, Schedule, Season};
pub use snap::Snap;
pub(crate) use snap::{Located, Snapper};
pub(crate) use spatial::BOX_FAN_OUT;
pub(crate) use time::{DAY, Moment, WEEK};
pub use time::{Time, When};
pub(crate) use time_zone::TimeZone;
pub(crate) use traffic::{
    Curve, FINEST_TIME, LONGEST_TIME, POINTERS_PER_LEAF, Timetable, Traffic, TrafficRecord,
    interpolate, scaled_value,
};
pub(crate) use turns::TurnTarget;
#[cfg(feature = "import")]
pub(crate) use unit::{Dimension, Quantity, Unit};
#[cfg(feature = "import")]
pub(crate) use vehicle::Measurement;
pub use vehicle::Vehicle;
pub(crate) use word::{LARGEST_COST, NO_WAY, Word, check_cost, cost_overflow, scale_bound};
