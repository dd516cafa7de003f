//! Place sets and their cells, as they are stored.

mod arrival;
mod cells;
mod entrances;
mod set;
mod values;

pub(crate) use arrival::{Arrival, add_arrivals};
pub(crate) use cells::{
    CellIndex, CellRecord, CellRepair, LeftOut, Mask, Site, Slots, Stamp,
    malformed as malformed_cells, verify as verify_cells,
};
pub(crate) use entrances::Outline;
pub(crate) use set::{Entry, PlaceRef, PlaceSet, SetRecord};
pub use values::{CellKind, Neighbour, NewPlace, PlaceSetInfo, StoredPlace};
