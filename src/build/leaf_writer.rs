//! Writing leaves, and the graph's sections that are made from them.

use super::id_writer::{install_edges, install_nodes};
use super::leaf_graph::{BoundaryNode, Homes, LeafEdge, LeafGraph, port_counts};
use super::record::JoinedEdge;
use super::road_writer::RoadWriter;
use super::settings::Settings;
use crate::error::{Error, Result};
use crate::graph::{
    BOX_FAN_OUT, Bounds, Cost, EdgeDraft, GeometryDraft, GraphRecord, LeafDraft, MetricRecord,
    NO_EDGE, NO_WAY, PACKED_GEOMETRY, PACKED_TOPOLOGY, TurnsRecord, is_text, names,
    pack_new_geometry, pack_topology,
};
use crate::scratch::{Sorter, Spill};
use crate::store::{Section, Transaction};

/// What the tree needs to know of a leaf that was written.
pub(super) struct WrittenLeaf {
    pub number: u32,
    pub vertices: u8,
    /// In the order of its vertices.
    pub boundary: Vec<BoundaryNode>,
}

pub(super) struct LeafWriter<'a> {
    settings: &'a Settings,
    pub record: GraphRecord,
    turns: Option<TurnsRecord>,
    homes: Homes,
    pub roads: Option<&'a mut RoadWriter>,
    metrics: &'a [MetricRecord],
    topology: Spill,
    leaf_offsets: Spill,
    geometry: Spill,
    boxes: Spill,
    /// For each metric, every arc's and turn's weight in 64 bits.
    weights: Vec<Spill>,
    links: u64,
    nodes: Sorter,
    edges: Sorter,
    shapes: Sorter,
}

impl<'a> LeafWriter<'a> {
    pub fn new(
        settings: &'a Settings,
        record: GraphRecord,
        turns: Option<TurnsRecord>,
        homes: Homes,
        metrics: &'a [MetricRecord],
    ) -> Self {
        let spill = |share: usize| Spill::new(&settings.scratch, settings.memory / share);
        let sorter = || Sorter::new(&settings.scratch, settings.memory / 24);
        let weights = metrics.iter().map(|_| spill(128 * metrics.len())).collect();
        let (topology, leaf_offsets, geometry, boxes) =
            (spill(128), spill(1024), spill(128), spill(1024));
        Self {
            settings,
            record,
            turns,
            homes,
            roads: None,
            metrics,
            topology,
            leaf_offsets,
            geometry,
            boxes,
            weights,
            links: 0,
            nodes: sorter(),
            edges: sorter(),
            shapes: sorter(),
        }
    }

    /// Writes the next leaf, from its edges with their component classes.
    pub fn write(&mut self, joined: &[(JoinedEdge<'_>, u8)]) -> Result<WrittenLeaf> {
        let number = self.record.leaves;
        self.record.leaves =
            number.checked_add(1).ok_or_else(|| Error::limit("the network has too many edges"))?;
        let graph = LeafGraph::new(joined, &mut self.homes)?;
        self.roads.iter_mut().try_for_each(|roads| roads.add(&graph, self.record.arcs))?;
        let boundary = graph.boundary();
        let mut topology = LeafDraft {
            ports: port_counts(&boundary),
            turns: graph.turns.clone(),
            first_arc: self.record.arcs,
            first_link: self.links,
            geometry_offset: self.geometry.len(),
            ..LeafDraft::default()
        };
        let mut geometry = GeometryDraft::default();
        for (index, vertex) in (0..=u8::MAX).zip(&graph.vertices) {
            let node = &graph.nodes[vertex.node];
            let (key, tag) = (node.end.key, vertex.port_tag());
            if vertex.history == 0 || tag != 0 {
                let link = if vertex.side.is_some() { self.links + u64::from(index) } else { 0 };
                let count = if tag == 0 { node.end.vertices } else { 1 };
                self.nodes.push(
                    (key, i64::from(tag) << 32 | i64::from(number)),
                    &[&number.to_le_bytes()[..], &[index, count], &link.to_le_bytes()].concat(),
                )?;
            }
            topology.boundary += usize::from(vertex.side.is_some());
            topology.tags.extend(vertex.side.map(|_| tag));
            topology.node_keys.push(key);
            geometry.positions.extend(self.record.grid.map(|_| node.end.cell));
            geometry.node_texts.push(is_text(key).then_some(node.text));
        }
        for (index, edge) in (0..=u8::MAX).zip(&graph.edges) {
            let location = [&number.to_le_bytes()[..], &[index]].concat();
            geometry.edges.push(self.edge(edge, graph.first_vertices(edge), location)?);
        }
        for arc in &graph.arcs {
            let edge = (arc.edge != NO_EDGE).then(|| &graph.edges[usize::from(arc.edge)]);
            topology.tails.push(arc.tail);
            topology.heads.push(arc.head);
            topology.edge_keys.push(edge.map_or(0, |edge| edge.spooled.id));
            geometry.arcs.push((arc.edge, arc.reversed));
            for (metric, (record, weights)) in
                self.metrics.iter().zip(&mut self.weights).enumerate()
            {
                let cost = edge.map(|edge| edge.details.cost(metric, arc.reversed)).transpose()?;
                let units = |cost: Option<Cost>| {
                    cost.map_or(NO_WAY, |cost| cost.as_weight(record.decimals) as u64)
                };
                weights.append(&cost.map_or(0, units).to_le_bytes())?;
            }
        }
        // Turns get their costs once the graph can be asked where they are.
        let free_turns = vec![0; 8 * graph.turns.len()];
        self.weights.iter_mut().try_for_each(|weights| weights.append(&free_turns))?;
        self.turns.iter_mut().for_each(|record| record.turns += graph.turns.len() as u64);

        self.write_box(&geometry)?;
        let offset = self.topology.append_unsplit(&pack_topology(&topology))?;
        self.leaf_offsets.append(&offset.to_le_bytes())?;
        self.geometry.append(&pack_new_geometry(&topology.encode(), &geometry.encode()?)?)?;
        self.record.arcs += (graph.arcs.len() + graph.turns.len()) as u64;
        self.links += topology.boundary as u64;
        Ok(WrittenLeaf { number, vertices: topology.node_keys.len() as u8, boundary })
    }

    /// Indexes an edge under `location`, and drafts its geometry.
    fn edge<'b>(
        &mut self,
        edge: &LeafEdge<'b>,
        ends: [u8; 2],
        location: Vec<u8>,
    ) -> Result<EdgeDraft<'b>> {
        let LeafEdge { spooled, details, component_class, .. } = edge;
        self.edges.push(
            (spooled.id, spooled.number as i64),
            &[&location, details.id_text.as_bytes()].concat(),
        )?;
        details
            .shape_ids()
            .try_for_each(|id| self.shapes.push((id, spooled.number as i64), &location))?;
        self.record.mainland_class = self.record.mainland_class.max(*component_class);
        Ok(EdgeDraft {
            ends,
            kinds: spooled.kinds(),
            component_class: *component_class,
            name: details.name,
            id_text: details.id_text,
            shape: self
                .record
                .grid
                .iter()
                .flat_map(|grid| details.shape().map(|point| grid.cell(point)))
                .collect(),
            shape_ids: details.shape_ids().collect(),
        })
    }

    fn write_box(&mut self, geometry: &GeometryDraft<'_>) -> Result<()> {
        let Some(grid) = &self.record.grid else { return Ok(()) };
        let mut bounds = Bounds::default();
        for edge in &geometry.edges {
            let [source, target] = edge.ends.map(|end| geometry.positions[usize::from(end)]);
            edge.shape.iter().chain([&target]).fold(source, |last, &cell| {
                bounds.cover(Bounds::of_segment(grid, last, cell));
                cell
            });
        }
        self.record.bounds.cover(bounds);
        self.boxes.append(&bounds.encode())
    }

    /// Installs the graph's sections, and returns each metric's weights.
    pub fn install(mut self, transaction: &mut Transaction) -> Result<Vec<Spill>> {
        self.add_upper_boxes()?;
        let topology = Section::new(names::TOPOLOGY).of_version(PACKED_TOPOLOGY);
        self.topology.install(transaction, topology.with_record(&self.record)?)?;
        if let Some(turns) = &self.turns {
            transaction.put(Section::new(names::TURNS).with_record(turns)?, &[])?;
        }
        self.leaf_offsets.install(transaction, Section::new(names::LEAF_OFFSETS))?;
        self.geometry
            .install(transaction, Section::new(names::GEOMETRY).of_version(PACKED_GEOMETRY))?;
        self.boxes.install(transaction, Section::new(names::BOXES))?;
        install_nodes(self.settings, transaction, self.nodes, self.links)?;
        install_edges(self.settings, transaction, self.edges, names::EDGE_IDS)?;
        install_edges(self.settings, transaction, self.shapes, names::SHAPE_IDS)?;
        Ok(self.weights)
    }

    fn add_upper_boxes(&mut self) -> Result<()> {
        let group_bytes = BOX_FAN_OUT * Bounds::BYTES as u64;
        let mut level = 0..self.boxes.len();
        while level.end - level.start > group_bytes {
            for start in level.clone().step_by(group_bytes as usize) {
                let (mut bytes, mut bounds) =
                    (vec![0; group_bytes.min(level.end - start) as usize], Bounds::default());
                self.boxes.read_at(&mut bytes, start)?;
                bytes
                    .chunks_exact(Bounds::BYTES)
                    .for_each(|child| bounds.cover(Bounds::decode(child)));
                self.boxes.append(&bounds.encode())?;
            }
            level = level.end..self.boxes.len();
        }
        Ok(())
    }
}
