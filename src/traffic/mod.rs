//! Travel times that change with the time of day: how they are stored, and fastest paths over them.
//!
//! The graph reads a profile, and the search layer makes costs of them. Here are the loading of
//! profiles, the lower bounds that are computed from them, and the searches that those guide.

mod choice;
mod function;
mod input;
mod interner;
mod labels;
mod lower;
mod planner;
mod readings;
mod request;
mod tdfp;
mod verify;
mod windows;

pub use input::{TrafficOptions, TrafficReport, TravelTimes};
pub(crate) use interner::ProfileInterner;
pub(crate) use labels::{LabelPlan, Labels};
pub(crate) use lower::write_windows;
pub(crate) use planner::Planner;
pub(crate) use readings::{Readings, readings};
pub(crate) use request::TimedSearch;
pub(crate) use tdfp::{bidirectional, unidirectional};
pub(crate) use verify::verify;
pub(crate) use windows::Windows;
