//! The distances that a field or a basin has handed down the tree so far.

use rustc_hash::FxHashMap;

use super::kernel::Block;
use super::layout::LeafEntry;
use super::region::{Region, malformed};
use crate::error::Result;
use crate::graph::Lane;
use crate::store::Reader;

/// The most distances that are remembered. Beyond that they are worked out again.
const CAPACITY: usize = 1 << 22;

/// Where a leaf's distances start among the values, and how many it has.
pub(super) type Span = (usize, u8);

#[derive(Default)]
pub(super) struct Spread<L> {
    pub values: Vec<L>,
    /// Where the distances of each region's vertices start in `values`.
    pub regions: FxHashMap<u64, usize>,
    leaves: FxHashMap<u32, Span>,
    last: Option<(u32, Span)>,
    /// The distances of the boundary that is being handed on.
    pub boundary: Vec<L>,
}

impl<L: Lane> Spread<L> {
    pub fn forget(&mut self) {
        self.regions.clear();
        self.leaves.clear();
        self.values.clear();
        self.last = None;
    }

    #[inline(always)]
    pub fn make_room(&mut self) {
        if self.values.len() > CAPACITY {
            self.forget();
        }
    }

    #[inline(always)]
    pub fn leaf(&mut self, number: u32) -> Option<Span> {
        match self.last {
            Some((leaf, span)) if leaf == number => Some(span),
            _ => Some(self.last.insert((number, *self.leaves.get(&number)?)).1),
        }
    }

    #[inline(always)]
    pub fn get(&self, (start, count): Span, vertex: u8) -> Option<L> {
        (vertex < count).then(|| self.values[start + usize::from(vertex)])
    }

    /// Makes `boundary` the `count` distances of one child of a region whose own begin at `start`.
    #[inline(always)]
    pub fn hand_down(
        &mut self,
        (parent, start): (&Region, usize),
        child: usize,
        count: usize,
    ) -> Result<()> {
        let known = &self.values[start..start + parent.size()];
        self.boundary.clear();
        for number in parent.numbers(parent.slots_of(child)?) {
            self.boundary.push(*known.get(number).ok_or_else(malformed)?);
        }
        if self.boundary.len() == count { Ok(()) } else { Err(malformed()) }
    }

    /// Works out a leaf's distances by way of its boundary, from its parent's and its own `rows`.
    #[inline(always)]
    pub fn add_leaf(
        &mut self,
        reader: &mut Reader,
        parent: (&Region, usize),
        (number, entry): (u32, &LeafEntry),
        rows: Block,
    ) -> Result<Span> {
        self.hand_down(parent, entry.index_in_parent.into(), entry.boundary.into())?;
        let start = self.values.len();
        self.values.resize(start + usize::from(entry.vertices), L::INFINITY);
        rows.combine(reader, &self.boundary, &mut self.values[start..])?;
        // The same values, unless the rows are those of a lower metric than the matrices.
        let own = self.values[start..].iter_mut();
        own.zip(&self.boundary).for_each(|(value, &exact)| *value = exact);
        self.leaves.insert(number, (start, entry.vertices));
        Ok((start, entry.vertices))
    }
}
