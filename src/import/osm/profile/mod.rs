//! Profiles: their files, and what they make of the tags of a way, a node or a restriction.

mod access;
mod conditional;
mod hours;
mod limits;
mod obstacle;
mod pattern;
mod reading;
mod restriction;
mod rules;
mod way;

pub(super) use obstacle::{Facing, Obstacle};
pub(super) use reading::Reading;
pub use rules::ProfileRules;
pub(super) use rules::{Rules, TurnTimes};
pub(super) use way::FERRY_ROUTES;
