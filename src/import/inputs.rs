//! The input files of a build, and the options for reading them.

use std::path::PathBuf;

use super::profile::{DrivingSide, Profile};
use super::table::TableOptions;
use crate::graph::{Coordinates, Vehicle};

/// The files from which a database is built. Their formats are recognised by content, and an
/// option that the format cannot honour is refused.
///
/// ```
/// use wayfile::{BuildOptions, Database, Import};
/// # let folder = tempfile::tempdir()?;
/// # let [edges, path] = ["edges.csv", "town.way"].map(|name| folder.path().join(name));
/// std::fs::write(&edges, "id,source,target,cost\n1,a,b,2.5\n2,b,c,4\n")?;
/// Import::new(&edges).build(&path, &BuildOptions::new())?;
/// assert_eq!(Database::open(&path)?.query().cost("a", "c")?, Some("6.5".parse()?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Import {
    pub(super) network: PathBuf,
    pub(super) profile: Option<Profile>,
    /// The TOML of a [`ProfileRules`](super::ProfileRules).
    pub(super) profile_rules: Option<String>,
    pub(super) vehicle: Option<Vehicle>,
    pub(super) nodes: Option<PathBuf>,
    pub(super) metrics: Vec<(String, PathBuf)>,
    pub(super) restrictions: Option<PathBuf>,
    pub(super) turn_costs: Option<PathBuf>,
    pub(super) free_turns: bool,
    pub(super) driving_side: Option<DrivingSide>,
    pub(super) coordinates: Option<Coordinates>,
    pub(super) join_within: Option<f64>,
    pub(super) tables: TableOptions,
}

impl Import {
    /// The file that holds the roads, or the folder of a GMNS network.
    pub fn new(network: impl Into<PathBuf>) -> Self {
        Self {
            network: network.into(),
            profile: None,
            profile_rules: None,
            vehicle: None,
            nodes: None,
            metrics: Vec::new(),
            restrictions: None,
            turn_costs: None,
            free_turns: false,
            driving_side: None,
            coordinates: None,
            join_within: None,
            tables: TableOptions::new(),
        }
    }

    /// Who travels. On OpenStreetMap's ways the default is a car; a GMNS network keeps every link.
    pub fn profile(mut self, profile: Profile) -> Self {
        (self.profile, self.profile_rules) = (Some(profile), None);
        self
    }

    /// The vehicle for which OpenStreetMap's limits are applied. In all that it does not say, it is
    /// the profile's own.
    pub fn vehicle(mut self, vehicle: Vehicle) -> Self {
        self.vehicle = Some(vehicle);
        self
    }

    /// The file that holds the nodes' positions.
    pub fn nodes(mut self, file: impl Into<PathBuf>) -> Self {
        self.nodes = Some(file.into());
        self
    }

    /// A further metric, from a file with the same edges and other costs. DIMACS arcs must come
    /// in the same order; a table's rows are matched by id.
    pub fn metric(mut self, name: impl Into<String>, file: impl Into<PathBuf>) -> Self {
        self.metrics.push((name.into(), file.into()));
        self
    }

    /// A table whose column `path` lists forbidden sequences of edge ids.
    pub fn restrictions(mut self, file: impl Into<PathBuf>) -> Self {
        self.restrictions = Some(file.into());
        self
    }

    /// A table of turn costs in the first metric, with the columns `from_edge`, `to_edge`, `cost`
    /// and, where two edges meet twice, `via_node`. The cost `forbidden` closes a turn in every metric.
    pub fn turn_costs(mut self, file: impl Into<PathBuf>) -> Self {
        self.turn_costs = Some(file.into());
        self
    }

    /// Leaves out the turn costs that OpenStreetMap's cars and bikes get, and those of a GMNS
    /// network. The file is smaller and its queries are faster, but routes turn round at any node.
    pub fn no_turn_costs(mut self) -> Self {
        self.free_turns = true;
        self
    }

    /// The side that traffic keeps to, for OpenStreetMap's turn costs. By default it is judged from
    /// the tag `driving_side`, the roundabouts and the position, and a note says what was assumed.
    pub fn driving_side(mut self, side: DrivingSide) -> Self {
        self.driving_side = Some(side);
        self
    }

    /// What the positions in a table or a layer of features mean, whatever they look like.
    pub fn coordinates(mut self, coordinates: Coordinates) -> Self {
        self.coordinates = Some(coordinates);
        self
    }

    /// Draws each loose end of a line on to another line within this distance, which joins near
    /// misses and T-junctions. It is in metres, or in the units of a planar network with no CRS.
    pub fn join_within(mut self, distance: f64) -> Self {
        self.join_within = Some(distance);
        self
    }

    /// How the tables are read, with the network's layer and CRS. The columns `node`, `lon`, `lat`, `x` and `y` are the node
    /// table's, `path` is the restrictions', `from_edge`, `to_edge`, `from_node`, `via_node`,
    /// `to_node` and `turn_cost` are the turn costs', and all others are the edge table's.
    pub fn tables(mut self, options: TableOptions) -> Self {
        self.tables = options;
        self
    }
}
