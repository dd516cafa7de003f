//! The spatial index: a packed R-tree over the leaves, which the partition has put in spatial order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::bounds::Bounds;
use super::local_map::LocalMap;
use crate::error::Result;
use crate::store::{Reader, SectionId};

/// How many boxes one box of the level above covers.
pub(crate) const BOX_FAN_OUT: u64 = 16;

pub(super) struct SpatialIndex {
    section: SectionId,
    /// The number of each level's first box and its count, from the leaves up.
    levels: Vec<(u64, u64)>,
}

impl SpatialIndex {
    pub fn new(section: SectionId, leaves: u64) -> Self {
        let mut levels = vec![(0, leaves)];
        while let Some(&(first, count)) = levels.last().filter(|&&(_, count)| count > BOX_FAN_OUT) {
            levels.push((first + count, count.div_ceil(BOX_FAN_OUT)));
        }
        Self { section, levels }
    }

    /// The numbers and boxes of one `level` that lie under box `parent` of the level above.
    fn children(
        &self,
        reader: &mut Reader,
        level: usize,
        parent: u64,
    ) -> Result<impl Iterator<Item = (u64, Bounds)> + use<>> {
        let ((first, count), start) = (self.levels[level], parent * BOX_FAN_OUT);
        let count = BOX_FAN_OUT.min(count - start) as usize;
        let boxes = reader.view(
            self.section,
            (first + start) * Bounds::BYTES as u64,
            count * Bounds::BYTES,
        )?;
        Ok((start..)
            .zip((0..count).map(move |index| Bounds::decode(&boxes[index * Bounds::BYTES..]))))
    }

    pub fn leaf_bounds(&self, reader: &mut Reader, leaf: u32) -> Result<Bounds> {
        Ok(Bounds::decode(&reader.view(
            self.section,
            u64::from(leaf) * Bounds::BYTES as u64,
            Bounds::BYTES,
        )?))
    }

    /// The leaves whose boxes meet `wanted`, ascending.
    pub fn meeting(&self, reader: &mut Reader, wanted: Bounds) -> Result<Vec<u32>> {
        let mut found = vec![0];
        for level in (0..self.levels.len()).rev() {
            for parent in std::mem::take(&mut found) {
                let children = self.children(reader, level, parent.into())?;
                found.extend(
                    children
                        .filter(|(_, bounds)| bounds.meets(wanted))
                        .map(|(child, _)| child as u32),
                );
            }
        }
        Ok(found)
    }

    /// Visits leaves from the nearest on, while their boxes are within a squared distance.
    /// `visit` returns the new limit, which shrinks as nearer edges are found.
    pub fn nearest_first(
        &self,
        reader: &mut Reader,
        map: &LocalMap,
        mut within: f64,
        mut visit: impl FnMut(&mut Reader, u32) -> Result<f64>,
    ) -> Result<()> {
        // The bits of floats that are not negative sort as the floats do.
        let mut queue = BinaryHeap::with_capacity(64);
        queue.push(Reverse((0_u64, self.levels.len(), 0)));
        while let Some(Reverse((distance, height, index))) =
            queue.pop().filter(|next| f64::from_bits(next.0.0) <= within)
        {
            let Some(level) = height.checked_sub(1) else {
                within = visit(reader, index as u32)?;
                continue;
            };
            for (child, bounds) in self.children(reader, level, index)? {
                let squared = map.to_box(bounds);
                if !bounds.is_empty() && squared <= within {
                    queue.push(Reverse((squared.to_bits().max(distance), level, child)));
                }
            }
        }
        Ok(())
    }
}
