//! Place sets, and the nearest places by road.
//!
//! A [`Ranking`] gives places in the order of their distance on the separator tree, which is the
//! answer wherever the tree holds the query's costs. Under constraints or traffic it is a lower
//! bound, and a [`Pursuit`] searches towards the best candidates. An [`Expansion`] is that search
//! with nothing to guide it.

mod errand;
mod expansion;
mod pursuit;
mod ranking;
mod set;
mod values;

pub(crate) use errand::{Errand, Fare};
pub(crate) use expansion::Expansion;
pub(crate) use pursuit::Pursuit;
pub(crate) use ranking::{Candidates, Ranked, Ranking};
pub(crate) use set::{PlaceSet, SetRecord};
pub use values::{Neighbour, NewPlace, PlaceSetInfo, StoredPlace};
