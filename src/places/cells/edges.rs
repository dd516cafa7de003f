//! Membership by edge: an edge is in a cell as the starts along it are.

use super::records::{Mask, Site};
use super::section::CellIndex;
use crate::error::Result;
use crate::graph::{EdgeRef, Graph, Id, Point, RoadKinds, RoadPosition};
use crate::store::Reader;

/// An edge of a loose cell.
pub(crate) struct Member<'a> {
    pub id: Id,
    pub kinds: RoadKinds,
    pub is_tight: bool,
    pub points: &'a [Point],
}

impl CellIndex {
    /// Visits the edges of a place's loose cell.
    pub fn for_each_edge(
        &self,
        reader: &mut Reader,
        graph: &Graph,
        site: Site,
        mut visit: impl FnMut(Member<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut leaves = self.cell(reader, site)?.leaves;
        if let Err(index) = leaves.binary_search(&site.leaf) {
            leaves.insert(index, site.leaf);
        }
        let (mut line, mut points) = (Vec::new(), Vec::new());
        for number in leaves {
            let (leaf, geometry) = graph.leaf_with_geometry(reader, number)?;
            let [mut own, mut others] = [Mask::default(); 2];
            for (member, mask) in self.patch(reader, number)?.members {
                if member == site { own = mask } else { others = others.or(mask) }
            }
            // For each edge: whether this place may be the nearest, and whether another may.
            let mut claims = [[false; 2]; 256];
            for (arc, edge) in geometry.road_arcs() {
                let ([tail, head], claim) = (leaf.ends(arc)?, &mut claims[usize::from(edge)]);
                if leaf.node_vertices(tail).start == tail {
                    *claim = [claim[0] || own.has(head), claim[1] || others.has(head)];
                }
            }
            for entry in self.set.entries(reader, number)? {
                let RoadPosition::Edges(_, edges) = &entry.position else { continue };
                let is_other = Site { leaf: number, key: entry.key } != site;
                edges.iter().for_each(|on| claims[usize::from(on.0)][usize::from(is_other)] = true);
            }
            for index in geometry.edges().filter(|&edge| claims[usize::from(edge)][0]) {
                points.clear();
                if let Some(grid) = &graph.record.grid {
                    geometry.line(index, &mut line)?;
                    points.extend(line.iter().map(|&cell| grid.point(cell)));
                }
                visit(Member {
                    id: geometry
                        .edge_id(&leaf, EdgeRef { leaf: number, index }.arc_in(&geometry)?)?,
                    kinds: geometry.edge(index).kinds,
                    is_tight: !claims[usize::from(index)][1],
                    points: &points,
                })?;
            }
        }
        Ok(())
    }
}
