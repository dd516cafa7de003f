//! An embedded road-network database: open one file and ask for routes.
//!
//! The file holds the road graph and a tree of distance matrices in checksummed pages, which stream
//! through a buffer pool of a size that you choose. Answers are exact, and every read is counted.
//!
//! # A first route
//!
//! A [`Loader`] builds a file from your own nodes and edges, and `Import` from input files. A
//! [`Database`] opens it, and each thread asks its own [`Query`].
//!
//! ```
//! use wayfile::{BuildOptions, Database, Edge, Loader};
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("town.way");
//!
//! let mut loader = Loader::new(&path, &BuildOptions::new())?;
//! loader.add_edge(Edge::new("mill", "church").two_way(300))?;
//! loader.add_edge(Edge::new("church", "station").one_way(450))?;
//! loader.finish()?;
//!
//! let database = Database::open(&path)?;
//! let mut query = database.query();
//! let route = query.route("mill", "station")?.expect("there is a way");
//! assert_eq!(route.cost().to_string(), "750");
//! assert_eq!(route.nodes().len(), 3);
//!
//! // "No route" is an answer, not an error.
//! assert_eq!(query.cost("station", "mill")?, None);
//! # Ok::<(), wayfile::Error>(())
//! ```

#[cfg(not(unix))]
compile_error!("Wayfile needs a Unix-like system");

mod batch;
mod build;
mod bytes;
mod contents;
mod database;
mod draw;
mod error;
mod graph;
#[cfg(feature = "import")]
pub mod import;
mod inspect;
mod nearby;
mod query;
#[cfg(feature = "remote")]
pub mod remote;
pub mod sample;
mod search;
mod sections;
mod size;
mod sketch;
mod store;
mod traffic;
mod tree;
mod write;

pub use batch::{Answer, BatchOptions, CostTable, Reach, ReachOptions, Status, TableBands, Trip};
pub use build::{BuildOptions, BuildReport, Edge, Loader, Progress, Restriction};
pub use database::{Database, OpenOptions};
pub use draw::{DrawReport, Picture};
pub use error::{Error, ErrorKind, Result};
pub use graph::{Action, Change, Coordinates, Cost, Id, Place, Point, RoadKinds, Snap, Time, When};
#[cfg(feature = "import")]
pub use import::{Import, Profile};
pub use inspect::{Info, MetricInfo, Node, SectionInfo, TrafficInfo};
pub use nearby::{Neighbour, NewPlace, PlaceSetInfo, StoredPlace};
pub use query::{CellEdge, CellKind, Cells, PlaceCell};
pub use query::{
    Departure, Details, Leg, Method, Nearby, Query, QueryOptions, Route, TimeBounds, Trace,
};
pub use search::{Area, Constraints, EdgeView};
pub use size::parse_size;
pub use sketch::DiskcpOptions;
pub use store::{IoCounts, IoMode, IoStats, PageRun};
pub use traffic::{TrafficOptions, TrafficReport, TravelTimes};
pub use write::{
    CommitReport, CompactReport, PlaceEditor, PlacesReport, TrafficLoad, WriteOptions, Writer,
};
