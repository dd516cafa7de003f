//! Writing leaves, and the graph's sections that are made from them.

use super::adjacency::Adjacency;
use super::id_writer::{install_edges, install_nodes};
use super::record::{Details, End, JoinedEdge, Spooled};
use super::settings::Settings;
use crate::error::{Error, Result};
use crate::graph::{
    BOX_FAN_OUT, Bounds, EdgeDraft, GeometryDraft, GraphRecord, Key, LeafDraft, MetricRecord,
    NO_WAY, is_text, names,
};
use crate::scratch::{Sorter, Spill};
use crate::store::{Section, Transaction};

/// A node on the boundary of a leaf or a region.
#[derive(Clone, Copy)]
pub(super) struct BoundaryNode {
    pub end: End,
    /// How many of its edge ends are inside.
    pub inside: u32,
}

/// What the tree needs to know of a leaf that was written.
pub(super) struct WrittenLeaf {
    pub number: u32,
    pub offset: u64,
    pub vertices: u8,
    /// In order of key.
    pub boundary: Vec<BoundaryNode>,
}

struct LeafNode<'a> {
    /// It is on the boundary only if some of its edge ends are outside.
    candidate: BoundaryNode,
    text: &'a str,
    first_vertex: u8,
}

impl LeafNode<'_> {
    fn on_boundary(&self) -> bool {
        self.candidate.inside < self.candidate.end.degree
    }
}

struct LeafEdge<'a> {
    joined: &'a JoinedEdge<'a>,
    spooled: Spooled<'a>,
    details: Details<'a>,
    component_class: u8,
}

pub(super) struct LeafWriter<'a> {
    settings: &'a Settings,
    pub record: GraphRecord,
    metrics: &'a [MetricRecord],
    topology: Spill,
    leaf_offsets: Spill,
    geometry: Spill,
    boxes: Spill,
    /// For each metric, every arc's weight in 64 bits.
    weights: Vec<Spill>,
    links: u64,
    nodes: Sorter,
    edges: Sorter,
    shapes: Sorter,
}

impl<'a> LeafWriter<'a> {
    pub fn new(settings: &'a Settings, record: GraphRecord, metrics: &'a [MetricRecord]) -> Self {
        let spill = |share: usize| Spill::new(&settings.scratch, settings.memory / share);
        let sorter = || Sorter::new(&settings.scratch, settings.memory / 24);
        let weights = metrics.iter().map(|_| spill(128 * metrics.len())).collect();
        let (topology, leaf_offsets, geometry, boxes) =
            (spill(128), spill(1024), spill(128), spill(1024));
        Self {
            settings,
            record,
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
        let (nodes, edges) = collect(joined)?;
        let (nodes, order) = number_vertices(nodes, &edges);
        let first_vertex = |end: &End| {
            nodes[nodes.partition_point(|node| node.candidate.end.key < end.key)].first_vertex
        };

        let (mut topology, mut geometry) = (LeafDraft::default(), GeometryDraft::default());
        for node in order.iter().map(|&index| &nodes[index]) {
            let End { key, cell, vertices, .. } = node.candidate.end;
            let link =
                if node.on_boundary() { self.links + u64::from(node.first_vertex) } else { 0 };
            self.nodes.push(
                (key, number.into()),
                &[&number.to_le_bytes()[..], &[node.first_vertex, vertices], &link.to_le_bytes()]
                    .concat(),
            )?;
            for _ in 0..vertices {
                topology.boundary += usize::from(node.on_boundary());
                topology.node_keys.push(key);
                geometry.positions.extend(self.record.grid.map(|_| cell));
                geometry.node_texts.push(is_text(key).then_some(node.text));
            }
        }
        let mut arcs = Vec::new();
        for (index, edge) in (0..=u8::MAX).zip(&edges) {
            let ends = edge.joined.ends.each_ref().map(first_vertex);
            for &[backward, from, to] in edge.joined.arcs {
                arcs.push((
                    ends[usize::from(backward)] + from,
                    ends[usize::from(1 - backward)] + to,
                    index,
                    backward == 1,
                ));
            }
            geometry.edges.push(self.edge(
                edge,
                ends,
                [&number.to_le_bytes()[..], &[index]].concat(),
            )?);
        }
        arcs.sort_unstable();
        for &(tail, head, index, reversed) in &arcs {
            let edge = &edges[usize::from(index)];
            topology.tails.push(tail);
            topology.heads.push(head);
            topology.edge_keys.push(edge.spooled.id);
            geometry.arcs.push((index, reversed));
            for (metric, (record, weights)) in
                self.metrics.iter().zip(&mut self.weights).enumerate()
            {
                let weight = edge
                    .details
                    .cost(metric, reversed)?
                    .map_or(NO_WAY, |cost| cost.in_units(record.decimals) as u64);
                weights.append(&weight.to_le_bytes())?;
            }
        }

        self.write_box(&geometry)?;
        let offset = self.topology.append_unsplit(&topology.encode(
            self.record.arcs,
            self.links,
            self.geometry.len(),
        ))?;
        self.leaf_offsets.append(&offset.to_le_bytes())?;
        self.geometry.append(&geometry.encode()?)?;
        self.record.arcs += arcs.len() as u64;
        self.links += topology.boundary as u64;
        let boundary =
            nodes.iter().filter(|node| node.on_boundary()).map(|node| node.candidate).collect();
        Ok(WrittenLeaf { number, offset, vertices: topology.node_keys.len() as u8, boundary })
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
        self.topology
            .install(transaction, Section::new(names::TOPOLOGY).with_record(&self.record)?)?;
        self.leaf_offsets.install(transaction, Section::new(names::LEAF_OFFSETS))?;
        self.geometry.install(transaction, Section::new(names::GEOMETRY))?;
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

/// A leaf's nodes in order of key, and its edges in the order of the input.
fn collect<'a>(
    joined: &'a [(JoinedEdge<'a>, u8)],
) -> Result<(Vec<LeafNode<'a>>, Vec<LeafEdge<'a>>)> {
    let (mut nodes, mut edges) =
        (Vec::with_capacity(2 * joined.len()), Vec::with_capacity(joined.len()));
    let node = |end: End, inside: u32, text: &'a str| LeafNode {
        candidate: BoundaryNode { end, inside },
        text,
        first_vertex: 0,
    };
    for (joined, component_class) in joined {
        if joined.arcs.is_empty() {
            nodes.push(node(
                joined.ends[0],
                0,
                std::str::from_utf8(joined.rest).unwrap_or_default(),
            ));
            continue;
        }
        let spooled = Spooled::read(joined.rest)?;
        let details = spooled.details()?;
        nodes.extend([0, 1].map(|end| node(joined.ends[end], 1, details.end_texts[end])));
        edges.push(LeafEdge { joined, spooled, details, component_class: *component_class });
    }
    edges.sort_unstable_by_key(|edge| edge.spooled.number);
    nodes.sort_unstable_by_key(|node| node.candidate.end.key);
    nodes.dedup_by(|next, node| {
        let same = next.candidate.end.key == node.candidate.end.key;
        node.candidate.inside += u32::from(same);
        same
    });
    Ok((nodes, edges))
}

/// Numbers the boundary first, in order of key, and then the rest breadth-first. Returns the order.
fn number_vertices<'a>(
    mut nodes: Vec<LeafNode<'a>>,
    edges: &[LeafEdge<'_>],
) -> (Vec<LeafNode<'a>>, Vec<usize>) {
    let index_of = |key: Key| nodes.partition_point(|node| node.candidate.end.key < key) as u32;
    let pairs: Vec<[u32; 2]> = edges.iter().map(|edge| edge.spooled.ends.map(index_of)).collect();
    let graph = Adjacency::undirected(nodes.len(), pairs.iter().copied());
    let (mut order, mut seen, mut next) =
        (Vec::with_capacity(nodes.len()), vec![false; nodes.len()], 0);
    for root in 0..nodes.len() {
        order.extend((!std::mem::replace(&mut seen[root], true)).then_some(root));
        while let Some(&node) = order.get(next) {
            order.extend(
                graph
                    .of(node as u32)
                    .iter()
                    .map(|&other| other as usize)
                    .filter(|&other| !std::mem::replace(&mut seen[other], true)),
            );
            next += 1;
        }
    }
    order.sort_by_key(|&node| if nodes[node].on_boundary() { node } else { usize::MAX });
    order.iter().fold(0, |first_vertex, &node| {
        nodes[node].first_vertex = first_vertex;
        first_vertex + nodes[node].candidate.end.vertices
    });
    (nodes, order)
}
