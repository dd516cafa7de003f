//! The separator tree and its distance matrices.
//!
//! A *region* is a set of leaves. Its *boundary* is its vertices that also have edges elsewhere,
//! and its *separator* is those on a child's boundary that are not on its own. For each metric,
//! a leaf stores the distances between its vertices and its boundary, and a region those among
//! its separator and boundary. Each distance counts only paths inside, so a changed weight
//! reaches one leaf and the regions above it.

/// Evaluates `$body` with `$lanes` as the `wide` field of `$owner` if `$wide`, and else as `narrow`.
macro_rules! in_lanes {
    ($owner:expr, $wide:expr, |$lanes:ident| $body:expr) => {
        if $wide {
            let Self { wide: $lanes, .. } = $owner;
            $body
        } else {
            let Self { narrow: $lanes, .. } = $owner;
            $body
        }
    };
}

mod basin;
mod bypass;
mod climb;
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
mod tables;
mod unpack;
mod verify;

pub(crate) use basin::Basin;
pub(crate) use bypass::{Bypass, Changes};
pub(crate) use closed::Closure;
pub(crate) use customize::{Customization, Sink, WeightSource, write_metric};
pub(crate) use descent::{Descent, Opened};
pub(crate) use field::{Blend, Field};
pub(crate) use fragment::{FragmentEnd, Placed, Shared};
pub(crate) use layout::{Fragment, LeafEntry, Matrices, Table, Tree, TreeRecord, names};
pub(crate) use many::{PairSweeper, TableSweeper};
pub(crate) use parts::Subtree;
pub(crate) use private::PrivateMatrices;
pub(crate) use region::{Child, RegionDraft};
pub(crate) use sweep::Sweeper;
pub(crate) use tables::Tables;
pub(crate) use unpack::Passage;
pub(crate) use verify::{recompute, verify};
