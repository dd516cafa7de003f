//! A leaf's weights as a derived block, in 16 bits each if they fit.
//!
//! With turns they are a fifth of all that routes keep in the pool, and they are found by the leaf's
//! number, so they can be prefetched together with its topology.

use super::layout::{Matrices, Table, blocks};
use super::region::malformed;
use crate::error::Result;
use crate::graph::{Leaf, NO_WAY, Word};
use crate::store::{DerivedKey, Reader, View};

/// The bytes of a weight.
#[derive(Clone, Copy)]
pub(super) enum Width {
    Two,
    Four,
    Eight,
}

/// They are the metric's words, or else 16 bits in which the greatest number is no way.
pub(super) struct CompactWeights {
    view: View,
    width: Width,
}

impl CompactWeights {
    #[inline(always)]
    pub fn key(matrices: &Matrices, number: u32) -> DerivedKey {
        DerivedKey { section: matrices.section(Table::Weights), kind: blocks::WEIGHTS, number }
    }

    /// Those of the `leaf` with this `number`.
    #[inline(always)]
    pub fn of(reader: &mut Reader, matrices: &Matrices, number: u32, leaf: &Leaf) -> Result<Self> {
        let view = reader.derived(Self::key(matrices, number), |reader| match matrices.wide {
            true => compact::<u64>(reader, matrices, leaf),
            false => compact::<u32>(reader, matrices, leaf),
        })?;
        let widths = [(Width::Two, 2), (Width::Four, 4), (Width::Eight, 8)];
        let width = widths.into_iter().find(|&(_, bytes)| bytes * leaf.weights() == view.len());
        Ok(Self { width: width.ok_or_else(malformed)?.0, view })
    }

    #[inline(always)]
    pub fn width(&self) -> Width {
        self.width
    }

    /// A weight by its index, or `None` for no way.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<u64> {
        let weight = match self.width {
            Width::Two => match u16::from_le_bytes(self.view.as_chunks().0[index]) {
                u16::MAX => NO_WAY,
                weight => weight.into(),
            },
            Width::Four => u32::at(&self.view, index).widen(),
            Width::Eight => u64::at(&self.view, index).widen(),
        };
        (weight != NO_WAY).then_some(weight)
    }

    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        &self.view
    }
}

fn compact<L: Word>(reader: &mut Reader, matrices: &Matrices, leaf: &Leaf) -> Result<Vec<u8>> {
    let offset = leaf.first_arc().saturating_mul(L::BYTES as u64);
    let stored =
        reader.view(matrices.section(Table::Weights), offset, leaf.weights() * L::BYTES)?;
    let weights = stored.chunks_exact(L::BYTES).map(|bytes| L::read(bytes).widen());
    Ok(match weights.clone().all(|weight| weight == NO_WAY || weight < u16::MAX.into()) {
        true => weights.flat_map(|weight| (weight as u16).to_le_bytes()).collect(),
        false => stored.to_vec(),
    })
}
