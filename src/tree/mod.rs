//! The separator tree and its distance matrices.
//!
//! A *region* is a set of leaves. Its *boundary* is its vertices that also have edges elsewhere,
//! and its *separator* is those on a child's boundary that are not on its own. For each metric,
//! a region stores the distances among its separator and boundary. A leaf's are derived when
//! they are needed. Each distance counts only paths inside, so a changed weight
//! reaches one leaf and the regions above it.

/// Evaluates `$body` with `$words` as the `wide` field of `$owner` if `$wide`, and else as `narrow`.
macro_rules! in_words {
    ($owner:expr, $wide:expr, |$words:ident| $body:expr) => {
        if $wide {
            let Self { wide: $words, .. } = $owner;
            $body
        } else {
            let Self { narrow: $words, .. } = $owner;
            $body
        }
    };
}

mod climb;
mod clique;
mod compound;
mod customize;
mod derived;
mod descent;
mod footprint;
mod fragment;
mod kernel;
mod layout;
mod lazy_distances;
mod leaf_distances;
mod leaf_paths;
mod leaf_search;
mod leaf_tables;
mod leaf_weights;
mod many;
mod memo;
mod overlay;
mod parts;
mod potential;
mod private;
mod region;
mod region_tables;
mod shortcut;
mod shortcut_cache;
mod stored_measure;
mod sweep;
mod tables;
mod unpack;
mod verify;

pub(crate) use clique::Clique;
pub(crate) use compound::{Compound, CompoundJob};
pub(crate) use customize::{Customization, Sink, WeightSource, write_metric};
pub(crate) use descent::{Descent, Opened};
pub(crate) use fragment::{FragmentEnd, FragmentRef, Shared};
pub(crate) use layout::{Fragment, LeafEntry, Matrices, Table, Tree, TreeRecord, names};
pub(crate) use lazy_distances::{LazyDistances, WindowChoice};
pub(crate) use many::{PairSweeper, TableSweeper};
pub(crate) use overlay::{Changes, OverlaySearch};
pub(crate) use parts::Subtree;
pub(crate) use potential::MultiTargetPotential;
pub(crate) use private::PrivateMatrices;
pub(crate) use region::{Child, HopLayout, RegionDraft};
pub(crate) use shortcut::Shortcut;
pub(crate) use stored_measure::{MeasurePair, remove_measure, stored_measures};
pub(crate) use sweep::Sweeper;
pub(crate) use tables::Tables;
pub(crate) use verify::{recompute, verify};
