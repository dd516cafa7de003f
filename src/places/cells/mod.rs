//! Demiryurek's tight and loose cells.
//!
//! Every arc has a least and a greatest time. A vertex's *owner* is the place to which its greatest
//! time is least, and that time is its *ceiling*. A place's *loose cell* grows from it against the
//! arcs, by least times, through the vertices that it reaches under their ceiling. Whenever a trip
//! leaves a vertex, its nearest place is one whose loose cell holds the vertex. A vertex in only
//! one loose cell is in that place's *tight cell*. Ties go by id throughout, so without traffic
//! the cells are the network Voronoi diagram.

mod boxes;
mod describe;
mod edges;
mod flood;
mod labels;
mod quad;
mod records;
mod repair;
mod section;
mod slots;

pub(crate) use records::{CellRecord, Mask, Site, malformed};
pub(crate) use repair::{CellRepair, verify};
pub(crate) use section::{CellIndex, LeftOut, Stamp};
pub(crate) use slots::Slots;
