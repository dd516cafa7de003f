//! The top-down pass of a one-to-all query, which runs on demand and remembers its distances.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::kernel::WIDTH;
use super::layout::{LeafEntry, Tree};
use super::leaf_search::LeafSearch;
use super::region::{Region, malformed};
use super::tables::Tables;
use crate::error::Result;
use crate::graph::{Direction, Word};
use crate::store::Reader;

/// The most distances that are remembered. Beyond that they are worked out again.
const CAPACITY: usize = 1 << 22;

/// Where a leaf's distances start among the values, and how many it has.
pub(super) type Span = (usize, u8);

/// A region whose distances have been worked out, and where they start among the values.
pub(super) struct KnownRegion {
    region: Region,
    start: usize,
}

#[derive(Default)]
pub(super) struct DistanceMemo<L> {
    pub values: Vec<L>,
    /// Where the distances of each region's vertices start in `values`.
    regions: FxHashMap<u64, usize>,
    leaves: FxHashMap<u32, Span>,
    last: Option<(u32, Span)>,
    /// The distances of the boundary that is being handed on.
    boundary: Vec<L>,
    inside: LeafSearch,
}

impl<L: Word> DistanceMemo<L> {
    pub fn forget(&mut self) {
        self.regions.clear();
        self.leaves.clear();
        self.values.clear();
        self.last = None;
    }

    /// The distances of a region's vertices, or none if they have not been worked out.
    #[inline(always)]
    pub fn region(&self, region: &Region) -> &[L] {
        self.regions
            .get(&region.offset)
            .map_or(&[], |&start| &self.values[start..][..region.size()])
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

    /// Works out the distances of the region at `offset`, and first of its ancestors that lack them.
    ///
    /// A boundary's distances are copied from the parent. `fill` is given those, and lowers the
    /// separator's, which are infinite and have room for a vector more.
    #[inline(always)]
    pub fn descend_to(
        &mut self,
        reader: &mut Reader,
        tree: &Tree,
        offset: u64,
        mut fill: impl FnMut(&mut Reader, &Region, &[L], &mut [L]) -> Result<()>,
    ) -> Result<KnownRegion> {
        if self.values.len() > CAPACITY {
            self.forget();
        }
        let (mut above, mut known, mut unknown) = (Some(offset), None, SmallVec::<[_; 4]>::new());
        while let Some(offset) = above.filter(|_| known.is_none()) {
            let region = tree.region(reader, offset)?;
            above = region.parent().map(|(parent, _)| parent);
            match self.regions.get(&offset) {
                Some(&start) => known = Some(KnownRegion { region, start }),
                None if unknown.len() > usize::from(u8::MAX) => return Err(malformed()),
                None => unknown.push(region),
            }
        }
        while let Some(region) = unknown.pop() {
            match (&known, region.parent()) {
                (Some(parent), Some((_, child))) => {
                    self.hand_down(parent, child, region.boundary)?
                }
                _ if region.boundary == 0 => self.boundary.clear(),
                _ => return Err(malformed()),
            }
            let start = self.values.len();
            self.values.extend_from_slice(&self.boundary);
            self.values.resize(start + region.size() + WIDTH, L::INFINITY);
            fill(reader, &region, &self.boundary, &mut self.values[start + region.boundary..])?;
            self.values.truncate(start + region.size());
            self.regions.insert(region.offset, start);
            known = Some(KnownRegion { region, start });
        }
        known.ok_or_else(malformed)
    }

    /// Copies the `count` distances of one child's boundary from its parent's into `boundary`.
    #[inline(always)]
    fn hand_down(&mut self, parent: &KnownRegion, child: usize, count: usize) -> Result<()> {
        let known = &self.values[parent.start..][..parent.region.size()];
        self.boundary.clear();
        for number in parent.region.numbers(parent.region.slots_of(child)?) {
            self.boundary.push(*known.get(number).ok_or_else(malformed)?);
        }
        if self.boundary.len() == count { Ok(()) } else { Err(malformed()) }
    }

    /// Works out a leaf's distances by way of its boundary, from its parent's, for a search in `direction`.
    #[inline(always)]
    pub fn add_leaf(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        parent: &KnownRegion,
        entry: &LeafEntry,
        direction: Direction,
    ) -> Result<Span> {
        self.hand_down(parent, entry.index_in_parent.into(), entry.boundary.into())?;
        let start = self.values.len();
        self.values.resize(start + usize::from(entry.vertices), L::INFINITY);
        let least = &mut self.values[start..];
        tables.spread_from_boundary(
            reader,
            &mut self.inside,
            entry,
            &self.boundary,
            direction,
            least,
        )?;
        // The boundary keeps its parent's distances. Rows of a lower metric would lower them.
        let own = self.values[start..].iter_mut();
        own.zip(&self.boundary).for_each(|(value, &exact)| *value = exact);
        self.leaves.insert(entry.number, (start, entry.vertices));
        Ok((start, entry.vertices))
    }
}
