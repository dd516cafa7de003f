//! Travel times that change with the time of day: how they are stored, and fastest paths over them.

mod function;
mod input;
mod readings;
mod shelf;
mod verify;

pub use input::{TrafficOptions, TrafficReport, TravelTimes};
pub(crate) use readings::{Readings, readings};
pub(crate) use shelf::Shelf;
pub(crate) use verify::verify_profiles;
