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
//!
//! # Where to look
//!
//! | to | use |
//! |---|---|
//! | build a file | [`Loader`], or `Import` for OpenStreetMap, tables, DIMACS, GeoJSON and GraphML |
//! | set the memory that reading takes | [`OpenOptions::pool`], [`QueryOptions::search_memory`] |
//! | find a route between two [`Place`]s | [`Query::cost`], [`Query::route`], [`Query::details`] |
//! | keep off roads, or suppose other weights | [`Constraints`] |
//! | go by the time of day | [`TrafficLoad`], [`Query::set_when`], [`Query::departures`] |
//! | find the nearest places | [`PlaceEditor`], [`Query::nearest`], [`Query::cells`] |
//! | answer many trips at once | [`Query::batch`], [`Query::table`], [`Query::reach`] |
//! | change a file that is in use | [`Writer`], [`Database::latest`] |
//! | show an error in your own program's terms | [`Error::diagnostic`] |
//! | stop a query | [`Query::set_deadline`], [`Query::set_cancel_token`] |
//! | see what was read | [`Query::last_io`], [`Database::io`] |
//!
//! Most examples ask the four-node [`sample::village`].
//!
//! The [`QueryOptions`] hold for every kind of query that a [`Query`] answers, and one that cannot
//! be honoured is an error. A [`Cost`] is in the input's own units, and converts from an integer.
//!
//! # Cargo features
//!
//! | feature | adds |
//! |---|---|
//! | `import`, a default | the module `import`: readers for input files |
//! | `remote` | the module `remote`: the nearest places by an outside routing service |
//!
//! # Stability
//!
//! What this reference shows keeps working in every later release, and so does every file. Enums
//! and result structs may gain members. Errors may be reworded, so match on their [`ErrorKind`].
//! Hidden items serve these examples and the `wayfile` command of the same version, and may change.

#![warn(missing_debug_implementations)]

#[cfg(not(unix))]
compile_error!("Wayfile needs a Unix-like system");

mod batch;
mod bits;
mod build;
mod bytes;
mod cancel;
mod contents;
#[cfg(feature = "projections")]
mod crs;
mod database;
mod draw;
mod error;
#[doc(hidden)]
pub mod fork;
mod graph;
#[cfg(feature = "import")]
pub mod import;
mod inspect;
mod nearest;
#[doc(hidden)]
pub mod parallel;
mod places;
mod query;
mod reach;
#[cfg(feature = "remote")]
pub mod remote;
mod route;
pub mod sample;
mod scratch;
mod search;
mod sections;
mod size;
mod sketch;
mod store;
mod table;
mod traffic;
mod tree;
#[cfg(feature = "projections")]
mod unwind;
mod write;

pub use batch::{Answer, BatchOptions, Status, Trip};
pub use build::{BuildOptions, BuildReport, Edge, Loader, Pieces, Progress, Restriction, TurnCost};
pub use cancel::CancelToken;
#[cfg(feature = "projections")]
pub use crs::{Crs, Degrees, FarSnaps, Transform};
pub use database::{Database, OpenOptions};
pub use draw::{DrawReport, Picture};
pub use error::{Diagnostic, Error, ErrorKind, Result, Severity, Term};
pub use graph::{
    Action, Change, Coordinates, Cost, Id, Place, Point, RoadAttributes, RoadKinds, Snap, Time,
    Vehicle, When,
};
#[cfg(feature = "import")]
pub use import::{DrivingSide, Import, Profile, ProfileRules};
pub use inspect::{DerivedInfo, Info, MetricInfo, Node, SectionInfo, TrafficInfo};
pub use nearest::{CellEdge, Cells, Nearby, PlaceCell};
pub use places::{CellKind, Neighbour, NewPlace, PlaceSetInfo, StoredPlace};
pub use query::{Method, Query, QueryOptions};
pub use reach::{Reach, ReachOptions};
pub use route::{Departure, Details, Leg, Route, RouteOptions, TimeBounds, Trace};
#[doc(hidden)]
pub use search::WhatIfBudget;
pub use search::{Area, Constraints, EdgeView};
pub use size::parse_size;
pub use sketch::DiskcpOptions;
#[doc(hidden)]
pub use store::NewFile;
pub use store::{IoCounts, IoMode, IoStats, PageRun};
pub use table::{CostTable, TableBands};
pub use traffic::{TrafficOptions, TrafficReport, TravelTimes};
pub use write::{
    CommitReport, CompactReport, PlaceEditor, PlacesReport, TrafficLoad, WriteOptions, Writer,
};
