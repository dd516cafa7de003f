//! The graph's sections, and look-ups by id.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::attributes::Attributes;
use super::bounds::Bounds;
use super::conditions::Conditions;
use super::geometry::Geometry;
use super::id::Id;
use super::index::Index;
use super::leaf::{Leaf, Vertex};
use super::packed_geometry::{PACKED_GEOMETRY, SHORTEST_RECORD, unpack_geometry};
use super::packed_topology::{PACKED_TOPOLOGY, unpack_topology};
use super::point::Grid;
use super::spatial::SpatialIndex;
use super::word::Word;
use crate::error::{Error, Result};
use crate::store::{DerivedKey, Reader, SectionId, Snapshot, decode_record};

/// A packed record takes three bits for an arc, and has fewer than 64 turns into it.
const MOST_WEIGHTS_PER_BYTE: u64 = 256;

/// The names of the graph's sections.
pub(crate) mod names {
    pub const TOPOLOGY: &str = "topology";
    pub const LEAF_OFFSETS: &str = "leaf-offsets";
    pub const LINKS: &str = "links";
    pub const GEOMETRY: &str = "geometry";
    pub const BOXES: &str = "boxes";
    pub const NODE_IDS: &str = "node-ids";
    pub const EDGE_IDS: &str = "edge-ids";
    pub const TURNS: &str = "turns";
    pub const CRS: &str = "crs";
    pub const SHAPE_IDS: &str = "shape-ids";
}

/// The catalog record of the `topology` section.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct GraphRecord {
    pub nodes: u64,
    pub edges: u64,
    /// With the turns: it is the number of weights in a metric.
    pub arcs: u64,
    pub restrictions: u64,
    pub leaves: u32,
    /// Whether any node's or edge's id is text.
    pub text_ids: bool,
    /// The component class of the largest components. Edges of a lower class are on islands.
    pub mainland_class: u8,
    pub bounds: Bounds,
    pub grid: Option<Grid>,
    pub attribution: String,
    /// The bits of every kind of road that some edge is.
    pub kinds: u8,
}

/// The catalog record of the `turns` section, which a graph has if it prices turns.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct TurnsRecord {
    pub turns: u64,
    /// The junctions with too many roads to have turns. Their vertices are those of a plain graph.
    pub plain_junctions: u64,
}

/// An edge, by its index in its leaf.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct EdgeRef {
    pub leaf: u32,
    pub index: u8,
}

pub(crate) struct Graph {
    pub record: GraphRecord,
    pub turns: Option<TurnsRecord>,
    /// The name of the positions' reference system.
    pub crs: Option<String>,
    /// Both are there if the input says such things of its roads.
    pub conditions: Option<Conditions>,
    pub attributes: Option<Attributes>,
    pub(super) spatial: SpatialIndex,
    topology: SectionId,
    topology_is_packed: bool,
    leaf_offsets: SectionId,
    links: SectionId,
    geometry: SectionId,
    geometry_is_packed: bool,
    pub(super) node_ids: Index<6>,
    pub(super) edge_ids: Index<5>,
    pub(super) shape_ids: Index<5>,
}

impl Graph {
    pub fn open(snapshot: &Snapshot) -> Result<Self> {
        let (topology, leaf_offsets) =
            (snapshot.require(names::TOPOLOGY)?, snapshot.require(names::LEAF_OFFSETS)?);
        let record: GraphRecord = decode_record(&snapshot.section(topology).record)?;
        let leaves = u64::from(record.leaves);
        let topology_is_packed = snapshot.section(topology).version == PACKED_TOPOLOGY;
        let weights_per_byte = if topology_is_packed { MOST_WEIGHTS_PER_BYTE } else { 1 };
        if snapshot.section(leaf_offsets).length != 8 * leaves
            || record.arcs.max(record.nodes) / weights_per_byte > snapshot.section(topology).length
        {
            return Err(Error::damaged("the graph's counts do not match its sections"));
        }
        let geometry = snapshot.require(names::GEOMETRY)?;
        Ok(Self {
            spatial: SpatialIndex::new(snapshot.require(names::BOXES)?, leaves),
            conditions: Conditions::open(snapshot, record.leaves)?,
            attributes: Attributes::open(snapshot, record.leaves),
            record,
            turns: (snapshot.find(names::TURNS))
                .map(|turns| decode_record(&snapshot.section(turns).record))
                .transpose()?,
            crs: (snapshot.find(names::CRS))
                .map(|crs| decode_record(&snapshot.section(crs).record))
                .transpose()?,
            topology,
            topology_is_packed,
            leaf_offsets,
            links: snapshot.require(names::LINKS)?,
            geometry,
            geometry_is_packed: snapshot.section(geometry).version == PACKED_GEOMETRY,
            node_ids: Index::open(snapshot, names::NODE_IDS)?,
            edge_ids: Index::open(snapshot, names::EDGE_IDS)?,
            shape_ids: Index::open(snapshot, names::SHAPE_IDS)?,
        })
    }

    /// Whether any road or turn is open only at times.
    pub fn has_timed_conditions(&self) -> bool {
        self.conditions.as_ref().is_some_and(|conditions| conditions.record.is_timed)
    }

    pub fn topology(&self) -> SectionId {
        self.topology
    }

    #[inline(always)]
    fn leaf_key(&self, number: u32) -> DerivedKey {
        DerivedKey { section: self.topology, kind: 0, number }
    }

    /// A leaf's topology. In the pool it is a derived block, which its number finds at once.
    #[inline(always)]
    pub fn leaf(&self, reader: &mut Reader, number: u32) -> Result<Leaf> {
        Leaf::new(reader.derived(self.leaf_key(number), |reader| self.read_leaf(reader, number))?)
    }

    fn read_leaf(&self, reader: &mut Reader, number: u32) -> Result<Vec<u8>> {
        let offset = u64::read(&reader.view(self.leaf_offsets, 8 * u64::from(number), 8)?);
        let record = reader.record(self.topology, offset)?;
        if self.topology_is_packed { unpack_topology(&record) } else { Ok(record.to_vec()) }
    }

    /// Says that some bytes of a leaf's topology will be read soon.
    #[inline(always)]
    pub fn hint_leaf(&self, reader: &Reader, number: u32, bytes: Range<usize>) {
        reader.hint_derived(self.leaf_key(number), bytes);
    }

    pub fn geometry(&self, reader: &mut Reader, leaf: &Leaf) -> Result<Geometry> {
        let (section, offset) = (self.geometry, leaf.geometry_offset());
        let record = if self.geometry_is_packed {
            let number = offset / SHORTEST_RECORD;
            let key = DerivedKey { section, kind: (number >> 32) as u8, number: number as u32 };
            reader.derived(key, |reader| unpack_geometry(leaf, &reader.record(section, offset)?))
        } else {
            reader.record(section, offset)
        };
        Geometry::new(record?, leaf)
    }

    /// Both of a leaf's records.
    pub fn leaf_with_geometry(&self, reader: &mut Reader, number: u32) -> Result<(Leaf, Geometry)> {
        let leaf = self.leaf(reader, number)?;
        let geometry = self.geometry(reader, &leaf)?;
        Ok((leaf, geometry))
    }

    /// Says that a search will go through a leaf soon, and on into its neighbours.
    #[inline]
    pub fn hint_arcs(&self, reader: &Reader, number: u32, leaf: &Leaf) {
        leaf.searched().into_iter().for_each(|part| self.hint_leaf(reader, number, part));
        reader.hint(self.links, leaf.first_link().saturating_mul(5), 5 * leaf.boundary());
    }

    /// The next copy of a vertex on a leaf's boundary.
    #[inline]
    pub fn next_copy(&self, reader: &mut Reader, leaf: &Leaf, vertex: u8) -> Result<Vertex> {
        let link = leaf.first_link().saturating_add(vertex.into());
        let bytes = reader.view(self.links, link.saturating_mul(5), 5)?;
        Ok(Vertex { leaf: u32::read(&bytes), index: bytes[4] })
    }

    /// The first vertex of the node to which a vertex of `leaf` belongs, and how many that has.
    /// For a port they lie in the node's home.
    pub fn node_of(&self, reader: &mut Reader, leaf: &Leaf, at: Vertex) -> Result<(Vertex, u8)> {
        if !leaf.is_port(at.index) {
            let vertices = leaf.node_vertices(at.index);
            return Ok((Vertex { index: vertices.start, ..at }, vertices.len() as u8));
        }
        let value = self.node_ids.first(reader, leaf.node_key(at.index))?;
        let value = value.ok_or_else(|| Error::damaged("a port belongs to no node"))?;
        Ok((Vertex { leaf: u32::read(&value), index: value[4] }, value[5]))
    }

    /// A node's first vertex in one of its leaves, and how many vertices it has.
    #[inline]
    pub fn find_node(&self, reader: &mut Reader, id: &Id) -> Result<Option<(Vertex, u8)>> {
        let Some(value) = self.node_ids.first(reader, id.key())? else { return Ok(None) };
        let vertex = Vertex { leaf: u32::read(&value), index: value[4] };
        if id.text().is_some() {
            let (leaf, geometry) = self.leaf_with_geometry(reader, vertex.leaf)?;
            if geometry.node_id(&leaf, vertex.index)? != *id {
                return Ok(None);
            }
        }
        Ok(Some((vertex, value[5])))
    }

    /// The edges that have an id, in the order in which they were added.
    pub fn find_edges(&self, reader: &mut Reader, id: &Id) -> Result<Vec<EdgeRef>> {
        let values = self.edge_ids.all(reader, id.key())?;
        let edges: Vec<_> = values.iter().map(EdgeRef::decode).collect();
        if let (Some(first), Some(_)) = (edges.first(), id.text()) {
            let (leaf, geometry) = self.leaf_with_geometry(reader, first.leaf)?;
            if geometry.edge_id(&leaf, first.arc_in(&geometry)?)? != *id {
                return Ok(Vec::new());
            }
        }
        Ok(edges)
    }

    /// The edges that end at a node, or `None` if there is no such node.
    pub fn edges_at(&self, reader: &mut Reader, id: &Id) -> Result<Option<Vec<EdgeRef>>> {
        let Some((mut copy, _)) = self.find_node(reader, id)? else { return Ok(None) };
        let mut edges = Vec::new();
        loop {
            let (leaf, geometry) = self.leaf_with_geometry(reader, copy.leaf)?;
            let here =
                geometry.edges().filter(|&edge| geometry.edge(edge).ends.contains(&copy.index));
            edges.extend(here.map(|index| EdgeRef { leaf: copy.leaf, index }));
            if usize::from(copy.index) >= leaf.boundary() {
                let ports = (0..leaf.boundary() as u8).filter(|&at| leaf.node_key(at) == id.key());
                for port in ports {
                    edges.extend(self.edge_beyond(reader, &leaf, port)?);
                }
                edges.sort_unstable();
                edges.dedup();
                return Ok(Some(edges));
            }
            // The ring ascends from the copy that the index names, and then closes.
            let next = self.next_copy(reader, &leaf, copy.index)?;
            if next.leaf <= copy.leaf {
                return Ok(Some(edges));
            }
            copy = next;
        }
    }

    /// The edge that meets a junction at a port of its `home`.
    fn edge_beyond(&self, reader: &mut Reader, home: &Leaf, port: u8) -> Result<Option<EdgeRef>> {
        let copy = self.next_copy(reader, home, port)?;
        let (leaf, geometry) = self.leaf_with_geometry(reader, copy.leaf)?;
        let arc = leaf.out_arcs(copy.index).chain(leaf.in_arcs(copy.index)).next();
        Ok(arc
            .and_then(|arc| geometry.edge_of(arc))
            .map(|index| EdgeRef { leaf: copy.leaf, index }))
    }

    /// The edges that end at a node or have a bend with its id, or `None` if it is neither.
    pub fn edges_through(&self, reader: &mut Reader, id: &Id) -> Result<Option<Vec<EdgeRef>>> {
        let mut edges = self.edges_at(reader, id)?;
        if let Some(number) = id.as_i64().filter(|_| self.shape_ids.len() > 0) {
            for value in self.shape_ids.all(reader, number)? {
                edges.get_or_insert_default().push(EdgeRef::decode(&value));
            }
        }
        if let Some(edges) = &mut edges {
            edges.sort_unstable();
            edges.dedup();
        }
        Ok(edges)
    }

    /// The box round a leaf's edges. It is empty without positions.
    pub fn leaf_bounds(&self, reader: &mut Reader, leaf: u32) -> Result<Bounds> {
        self.record.grid.map_or(Ok(Bounds::default()), |_| self.spatial.leaf_bounds(reader, leaf))
    }

    /// The leaves whose boxes meet `bounds`. The network must have positions.
    pub fn leaves_meeting(&self, reader: &mut Reader, bounds: Bounds) -> Result<Vec<u32>> {
        self.spatial.meeting(reader, bounds)
    }
}

impl EdgeRef {
    fn decode(value: &[u8; 5]) -> Self {
        Self { leaf: u32::read(value), index: value[4] }
    }

    /// One of the edge's arcs. This also proves that the edge exists in `geometry`.
    pub fn arc_in(self, geometry: &Geometry) -> Result<u8> {
        geometry.arcs_of(self.index).next().ok_or_else(|| Error::damaged("an edge has no arc"))
    }
}
