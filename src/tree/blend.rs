//! A field whose blocks come from different metrics.
//!
//! Each block of a region holds one stretch of a path. If the path's start is known, so is how far
//! along it that stretch can lie, and a metric that holds only there will do for the block.

use super::field::Field;
use super::layout::Matrices;
use super::region::Region;
use super::sweep::Tables;
use crate::error::Result;
use crate::graph::{Lane, NO_WAY};
use crate::store::Reader;

/// Where a stretch begins, as seen from the path's start.
#[derive(Clone, Copy)]
pub(super) enum Side {
    Boundary,
    Separator,
}

/// Chooses the matrices for each block of a field that is centred on a path's goal.
pub(crate) struct Blend<'a> {
    /// The field of the path's start, and the metric that it was centred with.
    pub start: (&'a mut Field, Tables<'a>),
    /// Takes the least that the path costs before a stretch, and after it. All that it returns
    /// must have the field's lanes.
    pub choose: &'a mut dyn FnMut(u64, u64) -> Matrices,
}

/// The matrices for a stretch from one side of a region to any of some vertices, given the costs
/// from each of those to the goal.
#[inline(always)]
pub(super) fn blended<L: Lane>(
    blend: &mut Option<&mut Blend<'_>>,
    reader: &mut Reader,
    (tables, region, side): (Tables<'_>, &Region, Side),
    rests: impl Iterator<Item = L>,
) -> Result<Matrices> {
    let Some(Blend { start: (field, own), choose }) = blend else { return Ok(*tables.matrices) };
    Ok(match rests.min().map_or(NO_WAY, L::widen) {
        NO_WAY => *tables.matrices,
        rest => choose(field.nearest(reader, *own, region, side)?, rest),
    })
}
