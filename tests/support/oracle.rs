//! Textbook searches in memory. They share no code with the library.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};
use std::io::{BufRead, BufReader};
use std::path::Path;

use super::model::{Model, Road};

/// For each node: head, cost and edge index of each way out.
pub fn ways_out(model: &Model) -> Vec<Vec<(usize, u64, usize)>> {
    let mut out = vec![Vec::new(); model.nodes];
    for (edge, road) in model.roads.iter().enumerate() {
        for back in 0..2 {
            out[road.ends[back]]
                .extend(road.costs[back].map(|cost| (road.ends[1 - back], cost, edge)));
        }
    }
    out
}

/// The least cost from `source` to every node, ignoring restrictions.
pub fn dijkstra(out: &[Vec<(usize, u64, usize)>], source: usize) -> Vec<Option<u64>> {
    let (mut best, mut queue) = (vec![None; out.len()], BinaryHeap::from([Reverse((0, source))]));
    while let Some(Reverse((cost, node))) = queue.pop() {
        if best[node].is_none() {
            best[node] = Some(cost);
            queue.extend(
                out[node]
                    .iter()
                    .filter(|way| best[way.0].is_none())
                    .map(|way| Reverse((cost + way.1, way.0))),
            );
        }
    }
    best
}

/// The least cost from `source` to every node over walks that contain no forbidden sequence.
/// The search's state is the node with the longest end of the walk that begins such a sequence.
pub fn distances(model: &Model, source: usize) -> Vec<Option<u64>> {
    let out = ways_out(model);
    let begins_one = |tail: &&[usize]| model.forbidden.iter().any(|rule| rule.starts_with(tail));
    let (mut best, mut seen) = (vec![None; model.nodes], HashSet::new());
    let mut queue = BinaryHeap::from([Reverse((0, source, Vec::new()))]);
    while let Some(Reverse((cost, node, history))) = queue.pop() {
        if !seen.insert((node, history.clone())) {
            continue;
        }
        best[node].get_or_insert(cost);
        for &(head, weight, edge) in &out[node] {
            let walk = [&history[..], &[edge]].concat();
            if !model.forbidden.iter().any(|forbidden| walk.ends_with(forbidden)) {
                let tail = (0..walk.len()).map(|start| &walk[start..]).find(begins_one);
                queue.push(Reverse((cost + weight, head, tail.unwrap_or_default().to_vec())));
            }
        }
    }
    best
}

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
