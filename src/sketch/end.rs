//! One end of a query, joined to the boundary of its fragment.

use std::sync::Arc;

use super::sets::{Border, Decoded, Sketch};
use crate::error::Result;
use crate::graph::{Direction, Endpoint, NO_WAY, Vertex};
use crate::search::{StoredWeights, Subgraph};
use crate::store::Reader;
use crate::tree::{FragmentRef, Tables};

pub(super) struct End<'a> {
    pub endpoint: &'a Endpoint,
    pub fragment: FragmentRef,
    pub border: Arc<Border>,
    /// For each boundary vertex, its distance from or to the end inside the fragment.
    pub costs: Vec<u64>,
    /// For each boundary vertex, that path's vertex of the endpoint and its first boundary vertex.
    pub ways: Vec<(Vertex, usize)>,
}

impl<'a> End<'a> {
    pub fn new(
        reader: &mut Reader,
        sketch: Sketch<'_>,
        decoded: &mut Decoded,
        endpoint: &'a Endpoint,
        direction: Direction,
    ) -> Result<Self> {
        let number = sketch.tables.tree.fragment_with(reader, endpoint.leaf)?;
        let border = decoded.border(reader, sketch, number)?;
        let fragment = sketch.fragment_ref(reader, &border)?;
        let mut direct = vec![(NO_WAY, Vertex::default()); fragment.boundary];
        // One climb for each access arc, since its cost need not fit the metric's words.
        for access in endpoint.open().filter(|_| fragment.boundary > 0) {
            let vertex = Vertex { leaf: endpoint.leaf, index: access.vertex };
            let inside =
                sketch.tables.distances_to_boundary(reader, &fragment, vertex, direction)?;
            for (known, distance) in direct.iter_mut().zip(inside) {
                *known = (distance.saturating_add(access.cost), vertex).min(*known);
            }
        }
        // A climb need not count paths that pass the boundary, so one super arc is added to each.
        let mut costs = vec![NO_WAY; direct.len()];
        let mut ways = vec![Default::default(); direct.len()];
        for (met, (so_far, vertex)) in direct.into_iter().enumerate() {
            let arcs = decoded.arcs(reader, sketch, &border, met as u16, direction)?;
            for (index, &weight) in arcs.iter().enumerate() {
                if so_far.saturating_add(weight) < costs[index] {
                    (costs[index], ways[index]) = (so_far + weight, (vertex, met));
                }
            }
        }
        Ok(Self { endpoint, fragment, border, costs, ways })
    }

    /// The fragment's sets that are joined to the end, each with its nearest vertex's distance.
    pub fn near(&self) -> Vec<(u32, u64)> {
        let nearest = self.border.sets().filter_map(|members| {
            let costs = members.iter().map(|member| self.costs[usize::from(member.shared.here)]);
            Some((members[0].set, costs.min().filter(|&cost| cost != NO_WAY)?))
        });
        nearest.collect()
    }

    /// The roads of its fragment.
    pub fn roads<'b>(&self, tables: Tables<'b>) -> Subgraph<'b> {
        let stored = StoredWeights { graph: tables.graph, metric: tables.metric };
        Subgraph { stored, leaves: self.fragment.leaves.clone() }
    }
}
