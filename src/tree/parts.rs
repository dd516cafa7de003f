//! The tree cut into a given number of subtrees.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::layout::Tree;
use crate::error::Result;
use crate::store::Reader;

/// A leaf or a region other than the root.
#[derive(Clone)]
pub(crate) struct Subtree {
    pub leaves: Range<u32>,
    /// The parent's offset, and which of its children this is.
    pub(super) parent: (u64, usize),
    /// The vertices on its boundary.
    pub(super) boundary: usize,
}

impl Tree {
    /// Divides all `leaves` among subtrees, in order, by splitting the largest until there are `count`.
    pub fn cut(&self, reader: &mut Reader, leaves: u32, count: usize) -> Result<Vec<Subtree>> {
        let (mut parts, mut regions) = (Vec::<Subtree>::new(), BinaryHeap::new());
        let mut next = Some((self.record.root, 0..leaves));
        while let Some((offset, leaves)) = next {
            let region = self.region(reader, offset)?;
            parts.retain(|part| part.leaves != leaves);
            for (index, (child, leaves)) in region.children_of(leaves)?.into_iter().enumerate() {
                let boundary = region.slots_of(index)?.len();
                if child.height > 0 && child.offset < offset {
                    regions.push((leaves.len(), leaves.start, leaves.end, child.offset));
                }
                parts.push(Subtree { leaves, parent: (offset, index), boundary });
            }
            let largest = regions.pop().filter(|_| parts.len() < count);
            next = largest.map(|(_, start, end, offset)| (offset, start..end));
        }
        parts.sort_unstable_by_key(|part| part.leaves.start);
        Ok(parts)
    }
}
