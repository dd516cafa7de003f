//! Leaves made ready for snapping, and kept while the coordinates stay near them.

use super::bounds::Bounds;
use super::edits::{LeafCostSource, LeafCosts};
use super::local_map::LocalMap;
use super::point::{Cell, Grid};
use crate::error::Result;
use crate::store::Reader;

/// How many leaves are kept. Each pins about two pages.
const KEPT: usize = 6;

/// The leaves used last, the latest first. They belong to one source of costs.
#[derive(Default)]
pub(crate) struct RecentLeaves(Vec<Roads>);

impl RecentLeaves {
    pub(super) fn get(
        &mut self,
        reader: &mut Reader,
        grid: &Grid,
        leaf_costs: &LeafCostSource<'_>,
        number: u32,
    ) -> Result<&Roads> {
        match self.0.iter().position(|roads| roads.number == number) {
            Some(index) => self.0[..=index].rotate_right(1),
            None => {
                self.0.truncate(KEPT - 1);
                self.0.insert(0, Roads::new(grid, number, leaf_costs(reader, number)?)?);
            }
        }
        Ok(&self.0[0])
    }

    /// A leaf's costs, if it is among them.
    pub fn costs(&self, number: u32) -> Option<&LeafCosts> {
        self.0.iter().find(|roads| roads.number == number).map(|roads| &roads.costs)
    }
}

/// A leaf with a box round each edge.
pub(super) struct Roads {
    number: u32,
    pub costs: LeafCosts,
    origin: Cell,
    /// All centres' x and y, in cells from the origin, then all half widths and half heights.
    boxes: Vec<f32>,
    /// No box reaches further from the origin along an axis.
    extent: f32,
}

impl Roads {
    fn new(grid: &Grid, number: u32, costs: LeafCosts) -> Result<Self> {
        let (geometry, count) = (&costs.geometry, costs.geometry.edges().len());
        let origin = if count > 0 { geometry.position(0)? } else { [0; 2] };
        let (mut boxes, mut extent) = (vec![0.0; 4 * count], 0.0);
        for edge in geometry.edges() {
            let [source, target] = geometry.edge(edge).ends;
            let Bounds { low, high } =
                Bounds::of_segment(grid, geometry.position(source)?, geometry.position(target)?);
            let bulge = i64::from(geometry.detail(edge)?.bulge.min(u32::MAX.into()) as u32) as f32;
            for axis in 0..2 {
                let [low, high] =
                    [low, high].map(|end| i64::from(end[axis]) - i64::from(origin[axis]));
                let (centre, half) = ((low + high) as f32 / 2.0, (high - low) as f32 / 2.0 + bulge);
                boxes[axis * count + usize::from(edge)] = centre;
                boxes[(2 + axis) * count + usize::from(edge)] = half;
                extent = if centre.abs() + half > extent { centre.abs() + half } else { extent };
            }
        }
        Ok(Self { number, costs, origin, boxes, extent })
    }

    /// For each edge, a lower bound on its squared distance from a map's centre, in the map's
    /// [`squared_cells`](LocalMap::squared_cells). Single precision makes the loop a vector one.
    pub fn gaps<'a>(&self, map: &LocalMap, room: &'a mut [f32; 256]) -> &'a [f32] {
        let count = self.boxes.len() / 4;
        let [xs, ys, widths, heights] =
            [0, 1, 2, 3].map(|part| &self.boxes[part * count..][..count]);
        let ([x, y], squeeze, turn) = map.seen_from(self.origin);
        // An upper bound on the rounding error of a gap, which keeps the result a lower bound.
        let slack = 1e-6 * (x.abs() + y.abs() + self.extent);
        let above_zero = |gap: f32| if gap > 0.0 { gap } else { 0.0 };
        let gaps = &mut room[..count];
        for (edge, gap) in gaps.iter_mut().enumerate() {
            let apart = (xs[edge] - x).abs();
            let apart = if turn - apart < apart { turn - apart } else { apart };
            let east = above_zero(apart - widths[edge] - slack) * squeeze;
            let north = above_zero((ys[edge] - y).abs() - heights[edge] - slack);
            *gap = east * east + north * north;
        }
        gaps
    }
}
