//! The cells of a set in a metric, read by `format-spec.md` alone. It shares no code with the library.

use std::collections::{BTreeMap, BTreeSet};

use crate::container::{Bytes, Container};
use crate::reader::{Graph, Vertex};

/// What the section says of one place's cells.
pub struct Cell {
    pub tight_nodes: u64,
    pub loose_nodes: u64,
    /// Low x, low y, high x and high y, on the grid.
    pub loose_box: [i32; 4],
    pub neighbours: u64,
}

/// Places are named by their keys.
pub struct Cells<'a> {
    pub of_places: BTreeMap<i64, Cell>,
    /// The vertices of each loose cell.
    pub loose: BTreeMap<i64, BTreeSet<&'a Vertex>>,
    section: Bytes<'a>,
    graph: &'a Graph,
}

fn site(bytes: &mut Bytes) -> i64 {
    let _leaf = bytes.varint();
    bytes.signed()
}

impl<'a> Cells<'a> {
    pub fn read(file: &'a Container, graph: &'a Graph, set: &str, metric: &str) -> Self {
        let section = file.content(&format!("cells:{set}:{metric}"));
        let mut cells = Self { of_places: BTreeMap::new(), loose: BTreeMap::new(), section, graph };
        for leaf in 0..graph.leaves.len() {
            cells.read_vertices(leaf);
            cells.read_places(leaf);
        }
        cells
    }

    fn slot(&self, slot: usize) -> Bytes<'a> {
        match self.section.at(8 * slot).size(8) {
            0 => Bytes(&[]),
            offset => {
                let mut record = self.section.at(offset + 4);
                let length = record.size(4);
                Bytes(record.take(length))
            }
        }
    }

    fn read_vertices(&mut self, leaf: usize) {
        let (mut record, vertices) = (self.slot(leaf), &self.graph.leaves[leaf].vertices);
        if record.0.is_empty() {
            return;
        }
        assert_eq!(record.size(1), vertices.len());
        for _ in 0..record.varint() {
            let (place, bits) = (site(&mut record), record.take(vertices.len().div_ceil(8)));
            let held =
                (0..vertices.len()).filter(|vertex| bits[vertex / 8] >> (vertex % 8) & 1 > 0);
            self.loose.entry(place).or_default().extend(held.map(|vertex| &vertices[vertex]));
        }
    }

    fn read_places(&mut self, leaf: usize) {
        let mut record = self.slot(self.graph.leaves.len() + leaf);
        while !record.0.is_empty() {
            let (place, mut cell) = (record.signed(), Bytes(record.slice()));
            let [tight_nodes, loose_nodes] = [(); 2].map(|()| cell.varint());
            let [_tight_box, loose_box] = [(); 2].map(|()| [(); 4].map(|()| cell.uint(4) as i32));
            let neighbours = cell.varint();
            self.of_places.insert(place, Cell { tight_nodes, loose_nodes, loose_box, neighbours });
        }
    }

    /// The place that the quad-tree's block names, for a point inside the graph's box.
    pub fn block_at(&self, point: [f64; 2]) -> Option<i64> {
        let (leaves, bounds) = (self.graph.leaves.len(), self.graph.bounds);
        let (mut first_tile, mut level) = (2 * leaves, leaves);
        loop {
            level = level.div_ceil(16);
            first_tile += level;
            if level == 1 {
                break;
            }
        }
        let bits = (bounds[2] - bounds[0]).max(bounds[3] - bounds[1]).ilog2() + 1;
        let depth = ((leaves / 4).max(1).ilog2() / 2).min(bits);
        let [x, y] = [0, 1].map(|axis| (self.graph.cell(point)[axis] - bounds[axis]) as usize);
        let mut shift = bits - depth;
        let mut block = self.slot(first_tile + ((y >> shift) << depth) + (x >> shift));
        while !block.0.is_empty() {
            if block.uint(1) == 1 {
                return Some(site(&mut block));
            }
            shift -= 1;
            let quarters = [(); 4].map(|()| block.slice());
            block = Bytes(quarters[2 * (y >> shift & 1) + (x >> shift & 1)]);
        }
        None
    }
}
