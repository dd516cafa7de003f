//! Building a new file: a streaming pipeline from nodes and edges to pages.
//!
//! The loader *spools* its input, *joins* each edge to its ends' positions, halves the edges along
//! *bands* until a *chunk* fits in memory, *partitions* each chunk, and writes its leaves and regions.

mod adjacency;
mod band;
mod chunk;
mod components;
mod contraction;
mod crowds;
mod cut;
mod edge;
mod edge_cut;
mod embed;
mod facts;
mod id_writer;
mod index_writer;
mod join;
mod junction;
mod leaf_graph;
mod leaf_writer;
mod loader;
mod measures;
mod options;
mod paged;
mod partition;
mod pieces;
mod pipeline;
mod record;
mod resolution;
mod restrictions;
mod road_writer;
mod sequences;
mod settings;
mod shut_off;
mod spool;
mod tree_writer;
mod turn_costs;
mod turn_rule;
mod zones;

pub use edge::{Edge, Restriction, TurnCost};
#[cfg(feature = "import")]
pub(crate) use facts::{Manoeuvre, RoadFacts, Sign};
pub use loader::Loader;
#[cfg(feature = "import")]
pub(crate) use options::Reporter;
pub use options::{BuildOptions, BuildReport, Progress};
pub use pieces::Pieces;
#[cfg(feature = "import")]
pub(crate) use turn_rule::{Arm, NOT_THROUGH, Turn, TurnRule, bearing};
