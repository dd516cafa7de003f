//! The separator tree and its distance matrices.
//!
//! A *region* is a set of leaves. Its *boundary* is its vertices that also have edges elsewhere,
//! and its *separator* is those on a child's boundary that are not on its own. For each metric,
//! a leaf stores the distances between its vertices and its boundary, and a region those among
//! its separator and boundary. Each distance counts only paths inside, so a changed weight
//! reaches one leaf and the regions above it.

mod basin;
mod blend;
mod bypass;
mod closed;
mod customize;
mod descent;
mod field;
mod fragment;
mod inside;
mod kernel;
mod layout;
mod leaf_tables;
mod many;
mod parts;
mod private;
mod region;
mod region_tables;
mod spread;
mod sweep;
mod unpack;
mod verify;

pub(crate) use basin::Basin;
pub(crate) use blend::Blend;
pub(crate) use bypass::{Bypass, Changes};
pub(crate) use closed::Closure;
pub(crate) use customize::{Customization, Sink, write_metric};
pub(crate) use descent::{Descent, Opened};
pub(crate) use field::Field;
pub(crate) use fragment::{Placed, Shared};
pub(crate) use layout::{Fragment, LeafEntry, Matrices, Table, Tree, TreeRecord, names};
pub(crate) use many::{PairSweeper, TableSweeper};
pub(crate) use parts::Subtree;
pub(crate) use private::PrivateMatrices;
pub(crate) use region::{Child, RegionDraft};
pub(crate) use sweep::{Sweeper, Tables};
pub(crate) use unpack::Passage;
pub(crate) use verify::{recompute, verify};
