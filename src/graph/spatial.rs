//! The spatial index: a packed R-tree over the leaves, which the partition has put in spatial order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use serde::{Deserialize, Serialize};

use super::lane::Lane;
use super::point::{Cell, Coordinates, Grid, METRES_PER_DEGREE, Point};
use crate::error::Result;
use crate::store::{Reader, SectionId};

/// How many boxes one box of the level above covers.
pub(crate) const BOX_FAN_OUT: u64 = 16;

/// A box on the grid. The default is empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Bounds {
    pub low: Cell,
    pub high: Cell,
}

impl Default for Bounds {
    fn default() -> Self {
        Self { low: [i32::MAX; 2], high: [i32::MIN; 2] }
    }
}

impl Bounds {
    pub const BYTES: usize = 16;

    pub fn is_empty(&self) -> bool {
        self.low[0] > self.high[0]
    }

    pub fn meets(&self, other: Self) -> bool {
        !self.is_empty()
            && (0..2).all(|axis| {
                self.low[axis] <= other.high[axis] && other.low[axis] <= self.high[axis]
            })
    }

    pub fn cover(&mut self, other: Self) {
        self.low = [0, 1].map(|axis| self.low[axis].min(other.low[axis]));
        self.high = [0, 1].map(|axis| self.high[axis].max(other.high[axis]));
    }

    /// The box round a segment. One that crosses the date line gets every longitude.
    #[inline]
    pub fn of_segment(grid: &Grid, a: Cell, b: Cell) -> Self {
        let mut bounds =
            Self { low: [a[0].min(b[0]), a[1].min(b[1])], high: [a[0].max(b[0]), a[1].max(b[1])] };
        if grid.coordinates == Coordinates::Geographic
            && a[0].abs_diff(b[0]) > HALF_TURN.unsigned_abs()
        {
            (bounds.low[0], bounds.high[0]) = (-HALF_TURN, HALF_TURN);
        }
        bounds
    }

    pub fn encode(&self) -> Vec<u8> {
        [self.low, self.high].iter().flatten().flat_map(|value| value.to_le_bytes()).collect()
    }

    #[inline]
    pub fn decode(bytes: &[u8]) -> Self {
        let value = |index: usize| u32::at(bytes, index) as i32;
        Self { low: [value(0), value(1)], high: [value(2), value(3)] }
    }
}

/// 180 degrees in steps of the geographic grid.
const HALF_TURN: i32 = 1_800_000_000;

/// A flat map centred on one point, in metres or planar units. On the Earth it is accurate near
/// that point, which is where snapping looks.
pub(super) struct LocalMap {
    centre: [f64; 2],
    scale: [f64; 2],
    wraps: bool,
}

impl LocalMap {
    pub fn new(grid: &Grid, point: Point) -> Self {
        let centre = [
            point.x * grid.steps_per_unit - grid.origin[0],
            point.y * grid.steps_per_unit - grid.origin[1],
        ];
        let wraps = grid.coordinates == Coordinates::Geographic;
        let unit = if wraps {
            [METRES_PER_DEGREE * point.y.to_radians().cos(), METRES_PER_DEGREE]
        } else {
            [1.0; 2]
        };
        Self { centre, scale: unit.map(|length| length / grid.steps_per_unit), wraps }
    }

    /// The shorter way east or west.
    #[inline]
    fn eastward(&self, steps: f64) -> f64 {
        let half = f64::from(HALF_TURN);
        if self.wraps && steps.abs() > half { steps - (2.0 * half).copysign(steps) } else { steps }
    }

    /// The centre in steps from `origin`, the length of a step east in steps north, and the steps
    /// round the Earth.
    pub fn seen_from(&self, origin: Cell) -> ([f32; 2], f32, f32) {
        // Squares of these must not overflow.
        let centre = [0, 1]
            .map(|axis| (self.centre[axis] - f64::from(origin[axis])).clamp(-1e18, 1e18) as f32);
        let turn = if self.wraps { 2.0 * HALF_TURN as f32 } else { f32::INFINITY };
        (centre, (self.scale[0] / self.scale[1]) as f32, turn)
    }

    /// A squared distance in steps north, and a little more.
    #[inline]
    pub fn squared_steps(&self, squared: f64) -> f32 {
        (squared / self.scale[1] / self.scale[1] * (1.0 + 1e-6)) as f32
    }

    /// The squared distance to a box.
    #[inline]
    fn to_box(&self, bounds: Bounds) -> f64 {
        let gap = |axis: usize| {
            let below = f64::from(bounds.low[axis]) - self.centre[axis];
            let above = self.centre[axis] - f64::from(bounds.high[axis]);
            let mut gap = below.max(above);
            if axis == 0 && self.wraps {
                gap = gap.min(2.0 * f64::from(HALF_TURN) + below.min(above));
            }
            gap.max(0.0) * self.scale[axis]
        };
        gap(0).powi(2) + gap(1).powi(2)
    }

    /// The squared distance to a segment, and how far along it the nearest point lies.
    #[inline]
    pub fn to_segment(&self, a: Cell, b: Cell) -> (f64, f64) {
        let x = self.eastward(f64::from(a[0]) - self.centre[0]) * self.scale[0];
        let y = (f64::from(a[1]) - self.centre[1]) * self.scale[1];
        let dx = self.eastward(f64::from(b[0]) - f64::from(a[0])) * self.scale[0];
        let dy = (f64::from(b[1]) - f64::from(a[1])) * self.scale[1];
        let squared = dx * dx + dy * dy;
        let along =
            if squared > 0.0 { (-(x * dx + y * dy) / squared).clamp(0.0, 1.0) } else { 0.0 };
        ((x + along * dx).powi(2) + (y + along * dy).powi(2), along)
    }
}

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
    /// `visit` returns that distance anew.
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
