//! Where a user or a place lies between two junctions.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::directions::{angle, bearing};
use crate::error::{Error, Result};
use crate::graph::{Grid, Key, LeafCosts, NO_WAY, Part, Point, RoadPosition, Vertex};

/// A node of the network.
#[derive(Clone, Copy, Debug)]
pub(super) struct Junction {
    pub key: Key,
    /// Its first vertex or port in one of its leaves.
    pub vertex: Vertex,
    pub point: Point,
}

/// One end of a site's road.
#[derive(Clone, Copy, Debug)]
pub(super) struct End {
    pub junction: Junction,
    /// Along the road, between the junction and the site.
    pub metres: f64,
    /// Whether one may drive from the junction to the site.
    pub enters: bool,
    /// Whether one may drive from the site to the junction.
    pub leaves: bool,
    /// The direction in which the road sets off from the site towards the junction.
    pub bearing: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Site {
    pub point: Point,
    /// A hash of the road's junctions and line, so it is equal for a road's two directions even
    /// where those are two edges. Sites with equal hashes have their `ends` in the same order.
    pub road: u64,
    /// Both ends of its road, or the one junction on which it lies.
    pub ends: SmallVec<[End; 2]>,
    /// For a user who is moving along a road, the road's direction there.
    pub heading: Option<u16>,
}

impl Site {
    pub fn at(junction: Junction) -> Self {
        let end = End { junction, metres: 0.0, enters: true, leaves: true, bearing: 0.0 };
        let road = FxBuildHasher.hash_one(junction.key);
        Self { point: junction.point, road, ends: smallvec![end], heading: None }
    }

    /// `costs` are those of the position's leaf.
    pub fn new(grid: &Grid, costs: &LeafCosts, position: &RoadPosition) -> Result<Self> {
        let geometry = &costs.geometry;
        let junction = |vertex: Vertex| -> Result<Junction> {
            let point = grid.point(geometry.position(vertex.index)?);
            Ok(Junction { key: costs.leaf.node_key(vertex.index), vertex, point })
        };
        let (leaf, edges) = match position {
            RoadPosition::Node(vertex, _) => return junction(*vertex).map(Self::at),
            RoadPosition::Edges(leaf, edges) => (*leaf, edges),
        };
        if edges.is_empty() || edges.iter().any(|(edge, _)| !geometry.edges().contains(edge)) {
            return Err(Error::damaged("a place lies on no edge"));
        }
        let ((first, fraction), mut line, mut twin) = (edges[0], Vec::new(), Vec::new());
        geometry.line(first, &mut line)?;
        let (length, (segment, point)) =
            (grid.segment_lengths(&line).sum::<f64>(), grid.along(&line, fraction));
        let onwards = bearing(grid.point(line[segment]), grid.point(line[segment + 1]));
        let end = |side: usize, share: f64, bearing: f64| -> Result<End> {
            let junction = junction(Vertex { leaf, index: geometry.edge(first).ends[side] })?;
            Ok(End { junction, metres: share * length, enters: false, leaves: false, bearing })
        };
        let mut ends =
            [end(0, fraction, (onwards + 180.0) % 360.0)?, end(1, 1.0 - fraction, onwards)?];
        for &(edge, fraction) in edges {
            geometry.line(edge, &mut twin)?;
            for arc in geometry.arcs_of(edge) {
                let reversed = geometry.is_reversed(arc);
                let along = if reversed { 1.0 - fraction } else { fraction };
                // The end at which the arc starts. A twin edge may be drawn the other way round.
                let tail = usize::from(reversed == (twin == line));
                ends[tail].enters |= costs.cost_of(Part::new(arc, 0.0, along))? != NO_WAY;
                ends[1 - tail].leaves |= costs.cost_of(Part::new(arc, along, 1.0))? != NO_WAY;
            }
        }
        if line.iter().rev().lt(&line) {
            line.reverse();
            ends.reverse();
        }
        let road = FxBuildHasher.hash_one((ends.map(|end| end.junction.key), line));
        Ok(Self { point, road, ends: ends.into(), heading: None })
    }

    /// Leaves only the way out that is nearest to a heading. A one-way road overrules the heading,
    /// and on a junction every way is open.
    pub fn face(&mut self, heading: f64) {
        let [first, second] = &mut self.ends[..] else { return };
        let turn = |end: &End| angle(end.bearing, heading);
        let (ahead, behind) = match first.leaves && (!second.leaves || turn(first) < turn(second)) {
            true => (first, second),
            false => (second, first),
        };
        behind.leaves = false;
        self.heading = Some(ahead.heading());
    }

    /// The metres to another site of the same road, if one can drive there without passing a
    /// junction, and the end towards which that leads.
    pub fn along_to(&self, other: &Self) -> Option<(f64, usize)> {
        if self.road != other.road || self.ends.len() != 2 || other.ends.len() != 2 {
            return None;
        }
        (0..2).find_map(|side| {
            let metres = self.ends[side].metres - other.ends[side].metres;
            let is_open = self.ends[side].leaves && other.ends[1 - side].enters;
            (is_open && metres > -1e-6).then_some((metres.max(0.0), side))
        })
    }
}

impl End {
    pub fn heading(&self) -> u16 {
        self.bearing.round() as u16 % 360
    }
}
