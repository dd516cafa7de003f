//! What one pass over the weights tells: how a straight line bounds a cost, and which way the roads run.
//!
//! The least cost for each unit of length, over all arcs, scales a straight line into a lower bound.
//! But one free arc makes that zero, and rounding spoils it on the shortest arcs of any network. So
//! a greater scale may be used, with the *slack* that makes it true: the sum of what all the cheaper
//! arcs fall short by. No path can save more than that.

use rustc_hash::FxHashMap;

use super::decompose::{Frame, Roads};
use super::space::{Space, chord};
use crate::error::Result;
use crate::graph::{Graph, NO_WAY};
use crate::search::ConstrainedMetric;
use crate::store::Reader;

/// Arcs are classed by their cost for each unit of length, without this many of its lowest bits.
/// That leaves steps of a thousandth.
const DROPPED_BITS: u32 = 42;

/// No estimate is greater, so that sums with costs cannot wrap. No route costs as much.
const GREATEST: f64 = (1_u64 << 60) as f64;

/// A path costs at least `scale` times the straight line between its ends, less `slack`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bound {
    scale: f64,
    pub slack: u64,
    /// The total length of the arcs that are cheaper than `scale`.
    cheaper: f64,
}

impl Bound {
    #[inline]
    pub fn estimate(&self, length: f64) -> u64 {
        (self.scale * length).min(GREATEST) as i64 as u64
    }
}

pub(super) struct EuclideanBounds {
    pub space: Space,
    pub roads: Roads,
    /// In order of scale. No arc is cheaper than the first.
    bounds: Vec<Bound>,
}

impl EuclideanBounds {
    pub fn new(
        reader: &mut Reader,
        graph: &Graph,
        constrained: &ConstrainedMetric,
        space: Space,
    ) -> Result<Self> {
        let mut roads = Roads::new(Frame::new(space.corners, graph.record.nodes));
        // For each class: the sum of the lengths, and that of the weights.
        let mut classes = FxHashMap::<u64, [f64; 2]>::default();
        let (mut points, mut radius) = (Vec::new(), 0.0_f64);
        for number in 0..graph.record.leaves {
            let costs = constrained.costs(reader, graph, number)?;
            points.clear();
            for vertex in 0..costs.leaf.vertices() as u8 {
                let point = space.grid.point(costs.geometry.position(vertex)?);
                let solid = space.solid(point);
                radius = radius.max(chord(solid, [0.0; 3]));
                points.push((solid, space.flat(point)));
            }
            for (arc, &weight) in (0..costs.leaf.arcs() as u8).zip(&costs.weights) {
                let [tail, head] = costs.leaf.ends(arc)?.map(|end| points[usize::from(end)]);
                let length = chord(tail.0, head.0);
                if length > 0.0 && weight != NO_WAY {
                    let class = (weight as f64 / length).to_bits() >> DROPPED_BITS;
                    let sums = classes.entry(class).or_default();
                    *sums = [sums[0] + length, sums[1] + weight as f64];
                    roads.add([tail.1, head.1]);
                }
            }
        }
        Ok(Self { space, roads, bounds: bounds(classes.into_iter().collect(), 2.0 * radius) })
    }

    /// The bound that is highest along a trip whose ends are `length` apart. A step up in scale
    /// gains in proportion to the length still to go, and loses in proportion to that of the
    /// cheaper arcs.
    pub fn bound_for(&self, length: f64) -> Bound {
        let count = self.bounds.partition_point(|bound| bound.cheaper <= length / 2.0);
        self.bounds[..count].last().copied().unwrap_or_default()
    }
}

fn bounds(mut classes: Vec<(u64, [f64; 2])>, diameter: f64) -> Vec<Bound> {
    classes.sort_unstable_by_key(|class| class.0);
    let (mut bounds, mut cheaper, mut their_cost) = (Vec::new(), 0.0, 0.0);
    for (class, [length, cost]) in classes {
        if cheaper > diameter {
            break;
        }
        let scale = f64::from_bits(class << DROPPED_BITS);
        // Far more than the error of the sums, and of the estimates along any path.
        let rounding = scale * (1e-6 * cheaper + 1e-12 * diameter);
        let slack = (scale * cheaper - their_cost + rounding).ceil() as u64;
        bounds.push(Bound { scale, slack, cheaper });
        (cheaper, their_cost) = (cheaper + length, their_cost + cost);
    }
    bounds
}
