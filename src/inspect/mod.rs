//! Looking at a database as a whole: its counts, and its health.

mod check;
mod info;
mod nodes;

pub(crate) use check::check;
pub use info::{DerivedInfo, Info, MetricInfo, SectionInfo, TrafficInfo};
pub use nodes::Node;
pub(crate) use nodes::nodes_of;
