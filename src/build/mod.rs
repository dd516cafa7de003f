//! Building a new file: a streaming pipeline from nodes and edges to pages.
//!
//! The loader *spools* its input, *joins* each edge to its ends' positions, halves the edges along
//! *bands* until a *chunk* fits in memory, *partitions* each chunk, and writes its leaves and regions.

mod adjacency;
mod band;
mod chunk;
mod components;
mod cut;
mod edge;
mod edge_cut;
mod embed;
mod id_writer;
mod index_writer;
mod join;
mod junction;
mod leaf_graph;
mod leaf_writer;
mod loader;
mod measures;
mod options;
mod partition;
mod pieces;
mod pipeline;
mod record;
mod resolution;
mod restrictions;
mod settings;
mod spool;
mod tree_writer;
mod turn_costs;
mod turn_rule;

pub use edge::{Edge, Restriction, TurnCost};
pub use loader::Loader;
#[cfg(feature = "import")]
pub(crate) use options::Reporter;
pub use options::{BuildOptions, BuildReport, Progress};
pub use pieces::Pieces;
#[cfg(feature = "import")]
pub(crate) use turn_rule::{Arm, Turn, TurnRule};
