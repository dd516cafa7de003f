//! Place sets, and the nearest places by road.
//!
//! A [`Shortlist`] gives places in the order of their distance on the separator tree, which is the
//! answer wherever the tree holds the query's costs. Under constraints or traffic it is a lower
//! bound, and a [`Pursuit`] searches towards the best candidates. An [`Expansion`] is that search
//! with nothing to guide it.

mod cells;
mod errand;
mod expansion;
mod pursuit;
mod ranking;
mod set;
mod shortlist;
mod snapshots;
mod values;

pub(crate) use cells::{
    CellIndex, CellRecord, Site, Slots, Stamp, Survey, candidates_at, verify as verify_cells,
};
pub(crate) use errand::{Errand, Fare};
pub(crate) use expansion::{Expansion, Outcome};
pub(crate) use pursuit::{Bounding, Pursuit};
pub(crate) use ranking::Ranked;
pub(crate) use set::{PlaceSet, SetRecord};
pub(crate) use shortlist::Shortlist;
pub(crate) use snapshots::Snapshots;
pub use values::{Neighbour, NewPlace, PlaceSetInfo, StoredPlace};
