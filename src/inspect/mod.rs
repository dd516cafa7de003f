//! Looking at a database as a whole: its counts, and its health.

mod check;
mod info;

pub(crate) use check::check;
pub use info::{Info, MetricInfo, SectionInfo, TrafficInfo};
