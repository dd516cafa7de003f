//! Checking the graph's sections against each other.

use super::geometry::Way;
use super::leaf::{Transition, Vertex};
use super::network::{EdgeRef, Graph};
use super::word::Word;
use crate::error::{Error, Result};
use crate::store::Reader;

impl Graph {
    /// Checks that the id indexes and the links lead to what they name.
    pub fn verify(&self, reader: &mut Reader) -> Result<()> {
        let wrong = |what: &str| Err(Error::damaged(format!("{what} does not match the leaves")));
        // Sums of hashes compare the indexes with the leaves in two passes and no memory.
        let mix = |key: i64, leaf: u32, index: u8| {
            let entry = u128::from(key as u64) << 64 | u128::from(leaf) << 8 | u128::from(index);
            xxhash_rust::xxh3::xxh3_64(&entry.to_le_bytes())
        };
        let (mut arcs, mut edge_sum, mut node_sum) = (0, 0_u64, 0_u64);
        let mut line = Vec::new();
        for number in 0..self.record.leaves {
            let (leaf, geometry) = self.leaf_with_geometry(reader, number)?;
            if leaf.first_arc() != arcs {
                return wrong("the order of the weights");
            }
            arcs += leaf.weights() as u64;
            let at_one_node = |way: Transition| {
                leaf.node_vertices(way.from).contains(&leaf.tails()[usize::from(way.arc)])
            };
            if leaf.transitions().filter(|&way| at_one_node(way)).count() != leaf.weights() {
                return wrong("a turn");
            }
            for arc in 0..leaf.arcs() as u8 {
                if !leaf.out_arcs(leaf.ends(arc)?[0]).contains(&arc) {
                    return wrong("the order of the arcs");
                }
            }
            if let Some(attributes) = &self.attributes {
                attributes.of(
                    reader,
                    number,
                    geometry.edges().map(|edge| Way { edge, reversed: false }),
                )?;
            }
            for index in geometry.edges() {
                let arc = EdgeRef { leaf: number, index }.arc_in(&geometry)?;
                edge_sum =
                    edge_sum.wrapping_add(mix(geometry.edge_id(&leaf, arc)?.key(), number, index));
                geometry.name(index)?;
                if self.record.grid.is_some() {
                    geometry.line(index, &mut line)?;
                }
            }
            for index in 0..leaf.vertices() as u8 {
                // The ring of copies ascends, and the index names the copy at which it starts.
                let mut indexed = Some(Vertex { leaf: number, index });
                if usize::from(index) < leaf.boundary() {
                    let next = self.next_copy(reader, &leaf, index)?;
                    let other = self.leaf(reader, next.leaf)?;
                    if usize::from(next.index) >= other.boundary()
                        || other.node_key(next.index) != leaf.node_key(index)
                        || other.history(next.index) != leaf.history(index)
                    {
                        return wrong("a link");
                    }
                    indexed = (next.leaf < number).then_some(next);
                }
                if let Some(vertex) = indexed.filter(|_| leaf.history(index) == 0) {
                    let key = geometry.node_id(&leaf, index)?.key();
                    node_sum = node_sum.wrapping_add(mix(key, vertex.leaf, vertex.index));
                }
            }
        }
        if let Some(conditions) = &self.conditions {
            conditions.verify(reader, |reader, leaf| Ok(self.leaf(reader, leaf)?.weights()))?;
        }
        let mut last = i64::MIN;
        for number in 0..self.node_ids.len() {
            let (key, value) = self.node_ids.entry(reader, number)?;
            node_sum = node_sum.wrapping_sub(mix(key, u32::read(&value), value[4]));
            if std::mem::replace(&mut last, key) > key {
                return wrong("the order of the node ids");
            }
        }
        for number in 0..self.edge_ids.len() {
            let (key, value) = self.edge_ids.entry(reader, number)?;
            edge_sum = edge_sum.wrapping_sub(mix(key, u32::read(&value), value[4]));
        }
        match (node_sum, edge_sum) {
            (0, 0)
                if (arcs, self.node_ids.len(), self.edge_ids.len())
                    == (self.record.arcs, self.record.nodes, self.record.edges) =>
            {
                Ok(())
            }
            _ => wrong("an index of ids"),
        }
    }
}
