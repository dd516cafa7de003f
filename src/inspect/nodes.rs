//! Listing the nodes.

use crate::error::Result;
use crate::graph::{Graph, Id, Point, Vertex};
use crate::store::Reader;

/// A node of the network.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// Its id.
    pub id: Id,
    /// Where it is, if the network has coordinates.
    pub position: Option<Point>,
}

/// The nodes at home in a leaf. One that several leaves share is at home where the index points.
pub(crate) fn nodes_of(reader: &mut Reader, graph: &Graph, number: u32) -> Result<Vec<Node>> {
    let (leaf, geometry) = graph.leaf_with_geometry(reader, number)?;
    let mut nodes = Vec::new();
    for index in leaf.nodes() {
        let id = geometry.node_id(&leaf, index)?;
        if usize::from(index) < leaf.boundary()
            && graph.find_node(reader, &id)?.map(|(home, _)| home)
                != Some(Vertex { leaf: number, index })
        {
            continue;
        }
        let position = graph.record.grid.as_ref();
        let position = position.map(|grid| geometry.position(index).map(|cell| grid.point(cell)));
        nodes.push(Node { id, position: position.transpose()? });
    }
    Ok(nodes)
}
