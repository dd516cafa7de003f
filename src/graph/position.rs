//! Positions on the network: at a node, or along an edge.

use smallvec::{SmallVec, smallvec};

use super::geometry::Geometry;
use super::id::Id;
use super::leaf::{Leaf, Vertex};
use super::network::{EdgeRef, Graph};
use super::point::Point;
use crate::error::{Error, Result};
use crate::store::Reader;

/// A place inside one leaf.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum RoadPosition {
    /// A node's first vertex, and how many it has.
    Node(Vertex, u8),
    /// Edges of a leaf, each with a fraction strictly between 0 and 1. There are several where
    /// edges lie on top of each other, as a road's two directions often do. Together with a
    /// [`Way`](super::Way), the fraction may be 0 or 1.
    Edges(u32, SmallVec<[(u8, f64); 2]>),
}

impl RoadPosition {
    #[inline]
    pub fn leaf(&self) -> u32 {
        let (Self::Node(Vertex { leaf, .. }, _) | Self::Edges(leaf, _)) = self;
        *leaf
    }
}

impl Graph {
    /// The position a `fraction` of the way along the edges that have an id.
    pub(super) fn on_edge(
        &self,
        reader: &mut Reader,
        id: &Id,
        fraction: f64,
    ) -> Result<RoadPosition> {
        if !(0.0..=1.0).contains(&fraction) {
            return Err(Error::input(format!(
                "the fraction {fraction} of edge {id} is not between 0 and 1"
            )));
        }
        let (edge, within) = self.piece_at(reader, id, fraction)?;
        let (leaf, geometry) = self.leaf_with_geometry(reader, edge.leaf)?;
        self.position_on(reader, &leaf, &geometry, edge, within)
    }

    /// Where a position lies, if the network has coordinates.
    pub fn position(&self, reader: &mut Reader, position: &RoadPosition) -> Result<Option<Point>> {
        let Some(grid) = &self.record.grid else { return Ok(None) };
        let (_, geometry) = self.leaf_with_geometry(reader, position.leaf())?;
        Ok(Some(match position {
            RoadPosition::Node(vertex, _) => grid.point(geometry.position(vertex.index)?),
            RoadPosition::Edges(_, edges) => {
                let ((edge, fraction), mut line) = (edges[0], Vec::new());
                geometry.line(edge, &mut line)?;
                grid.along(&line, fraction).1
            }
        }))
    }

    /// The position at a `fraction` of an edge. At 0 and 1 it is the node, from which any edge may be taken.
    pub(super) fn position_on(
        &self,
        reader: &mut Reader,
        leaf: &Leaf,
        geometry: &Geometry,
        edge: EdgeRef,
        fraction: f64,
    ) -> Result<RoadPosition> {
        if fraction > 0.0 && fraction < 1.0 {
            return Ok(RoadPosition::Edges(edge.leaf, smallvec![(edge.index, fraction)]));
        }
        let index = geometry.edge(edge.index).ends[usize::from(fraction > 0.0)];
        let (first, count) = self.node_of(reader, leaf, Vertex { leaf: edge.leaf, index })?;
        Ok(RoadPosition::Node(first, count))
    }
}
