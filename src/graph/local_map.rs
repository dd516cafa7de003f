//! Distances from one point to boxes and segments near it.

use super::bounds::{Bounds, HALF_TURN};
use super::point::{Cell, Coordinates, Grid, METRES_PER_DEGREE, Point};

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
            point.x * grid.cells_per_unit - grid.origin[0],
            point.y * grid.cells_per_unit - grid.origin[1],
        ];
        let wraps = grid.coordinates == Coordinates::Geographic;
        let unit = if wraps {
            [METRES_PER_DEGREE * point.y.to_radians().cos(), METRES_PER_DEGREE]
        } else {
            [1.0; 2]
        };
        Self { centre, scale: unit.map(|length| length / grid.cells_per_unit), wraps }
    }

    /// The shorter way east or west.
    #[inline]
    fn eastward(&self, cells: f64) -> f64 {
        let half = f64::from(HALF_TURN);
        if self.wraps && cells.abs() > half { cells - (2.0 * half).copysign(cells) } else { cells }
    }

    /// The centre in cells from `origin`, the length of a cell east in cells north, and the cells
    /// round the Earth.
    pub fn seen_from(&self, origin: Cell) -> ([f32; 2], f32, f32) {
        // Squares of these must not overflow.
        let centre = [0, 1]
            .map(|axis| (self.centre[axis] - f64::from(origin[axis])).clamp(-1e18, 1e18) as f32);
        let turn = if self.wraps { 2.0 * HALF_TURN as f32 } else { f32::INFINITY };
        (centre, (self.scale[0] / self.scale[1]) as f32, turn)
    }

    /// Converts a squared distance to grid cells along y, rounded up by more than an `f32`'s error.
    #[inline]
    pub fn squared_cells(&self, squared: f64) -> f32 {
        (squared / self.scale[1] / self.scale[1] * (1.0 + 1e-6)) as f32
    }

    /// The squared distance to a box.
    #[inline]
    pub fn to_box(&self, bounds: Bounds) -> f64 {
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
