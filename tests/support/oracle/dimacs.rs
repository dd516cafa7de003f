//! Reads a real network for the oracle.

use std::io::{BufRead, BufReader};
use std::path::Path;

use super::{Model, Road};

/// The arcs of a gzipped DIMACS file. Node numbers are the file's ids.
pub fn read_dimacs(path: &Path) -> Model {
    let lines = BufReader::new(flate2::read::GzDecoder::new(std::fs::File::open(path).unwrap()))
        .lines()
        .map(Result::unwrap);
    let road = |line: String| {
        let fields: Vec<u64> =
            line.strip_prefix("a ")?.split(' ').map(|field| field.parse().unwrap()).collect();
        Some(Road {
            ends: [fields[0] as usize, fields[1] as usize],
            costs: [Some(fields[2]), None],
        })
    };
    let roads: Vec<Road> = lines.filter_map(road).collect();
    Model {
        nodes: roads.iter().flat_map(|road| road.ends).max().unwrap() + 1,
        roads,
        ..Model::default()
    }
}
