//! The stored bounds against Floyd and Warshall's distances on the input, and their encodings.

use fastrand::Rng;

use super::outline::Outline;
use super::row::{self, Neighbour, Span};
use super::sets::Decoded;
use super::{Bounds, Index, Sketch, packed};
use crate::contents::Contents;
use crate::graph::{Direction, NO_WAY};
use crate::store::{IoMode, Reader, Store};
use crate::tree::Clique;
use crate::{BuildOptions, Edge, Loader, Writer};

/// Builds and indexes a ring of one-way and two-way edges with gaps, and returns all distances.
fn build(rng: &mut Rng, path: &std::path::Path, hops: u8) -> Vec<Vec<u64>> {
    let (nodes, scale) = (rng.usize(20..140), rng.choice([3, 1000, 1 << 40]).unwrap());
    let options = BuildOptions::new().fragment_size(rng.choice([2, 6, 25]).unwrap());
    let mut loader = Loader::new(path, &options).unwrap();
    let mut distances = vec![vec![NO_WAY; nodes]; nodes];
    (0..nodes).for_each(|node| distances[node][node] = 0);
    for _ in 0..nodes * rng.usize(1..4) {
        let tail = rng.usize(..nodes);
        let head = (tail + rng.usize(1..6)) % nodes;
        let costs = [Some(rng.u64(..scale)), (rng.u8(..4) > 0).then(|| rng.u64(..scale))];
        let [forward, backward] = costs.map(|cost| cost.map(Into::into));
        loader.add_edge(Edge::new(tail as u64, head as u64).costs(forward, backward)).unwrap();
        for ([from, to], cost) in [[tail, head], [head, tail]].into_iter().zip(costs) {
            distances[from][to] = distances[from][to].min(cost.unwrap_or(NO_WAY));
        }
    }
    loader.finish().unwrap();
    let mut writer = Writer::open(path).unwrap();
    writer.build_bsdm("cost").unwrap();
    writer.build_xhop("cost", hops).unwrap();
    writer.commit().unwrap();
    for via in 0..nodes {
        for (from, to) in (0..nodes * nodes).map(|pair| (pair / nodes, pair % nodes)) {
            let through = distances[from][via].saturating_add(distances[via][to]);
            distances[from][to] = distances[from][to].min(through);
        }
    }
    distances
}

#[test]
fn every_true_distance_lies_between_the_stored_bounds() {
    let (mut finite, mut infinite) = (0, 0);
    for seed in 0..30 {
        let (rng, folder) = (&mut Rng::with_seed(seed), tempfile::tempdir().unwrap());
        let (path, hops) = (folder.path().join("test.way"), rng.u8(1..4));
        let distances = build(rng, &path, hops);
        let store = Store::open(&path, IoMode::Read, 16 << 20).unwrap();
        let contents = Contents::open(store.newest().unwrap()).unwrap();
        let (snapshot, tables) = (&contents.snapshot, contents.tables(0));
        let (reader, sketch) = (&mut Reader::new(snapshot), Sketch::new(snapshot, tables));

        let nodes_of = |[fragment, other]: [u32; 2]| -> Vec<usize> {
            let border = Decoded::new(0).border(reader, sketch, fragment).unwrap();
            let fragment = sketch.fragment_ref(reader, &border).unwrap();
            let vertices = tables.boundary_vertices(reader, &fragment).unwrap();
            let members = border.set_with(other).iter();
            let vertices = members.map(|member| vertices[usize::from(member.shared.here)]);
            vertices
                .map(|at| tables.graph.leaf(reader, at.leaf).unwrap().node_key(at.index) as usize)
                .collect()
        };
        let outline = Outline::new(&mut Reader::new(snapshot), tables, 1 << 20).unwrap();
        let sets: Vec<Vec<usize>> = outline.sets.into_iter().map(nodes_of).collect();
        let range = |from: u32, to: u32| {
            let rows = sets[from as usize].iter().map(|&node| &distances[node]);
            let all = rows.flat_map(|row| sets[to as usize].iter().map(|&node| row[node]));
            let unit = 10_u64.pow(tables.metric.record.decimals.into());
            let all = all.map(|distance| distance.saturating_mul(unit));
            (all.clone().min().unwrap(), all.max().unwrap())
        };

        let [matrix, graphs] =
            [Index::Bsdm, Index::Xhop].map(|it| Bounds::open(snapshot, tables.metric, it).unwrap());
        for set in 0..sets.len() as u32 {
            for other in 0..sets.len() as u32 {
                let span = matrix.between(reader, set, other).unwrap();
                assert_eq!((span.least_out, span.greatest_out), range(set, other), "seed {seed}");
                assert_eq!(span.least_in, range(other, set).0, "seed {seed}");
            }
            let check = |Neighbour { set: other, .. }, span: Span| {
                let (least, greatest) = range(set, other);
                assert!(span.least_in <= range(other, set).0, "seed {seed}");
                assert!(span.least_out <= least && greatest <= span.greatest_out, "seed {seed}");
                *(if span.greatest_out == NO_WAY { &mut infinite } else { &mut finite }) += 1;
            };
            graphs.around(reader, set, check).unwrap();
        }
    }
    assert!(finite > 1000 && infinite > 100, "{finite} finite and {infinite} infinite bounds");
}

#[test]
fn a_thinned_and_packed_clique_gives_the_same_distances() {
    let mut dropped = 0;
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let (size, scale) = (rng.usize(..12), rng.choice([1, 3, 1000, 1 << 58]).unwrap());
        let mut entries = vec![0; size * size];
        for (high, low) in (0..size).flat_map(|high| (0..high).map(move |low| (high, low))) {
            let [there, back] =
                [(); 2].map(|()| if rng.bool() { rng.u64(..scale) } else { NO_WAY });
            entries[high * size + low] = there;
            entries[low * size + high] = if rng.bool() { there } else { back };
        }
        let mut clique = Clique { size, entries: entries.clone(), wide: scale > 1000 };
        let distances = clique.chained(Direction::Forward);
        clique.thin_out();
        dropped += entries.iter().zip(&clique.entries).filter(|(old, new)| old != new).count();
        let record = packed::encode(&clique);
        let unpacked = packed::decode(&record, size, clique.wide).unwrap();
        assert_eq!(unpacked.entries, clique.entries, "seed {seed}");
        assert_eq!(unpacked.chained(Direction::Forward), distances, "seed {seed}");
        assert!(packed::decode(&record[..record.len() - 1], size, clique.wide).is_err());
    }
    assert!(dropped > 500, "{dropped}");
}

#[test]
fn a_row_rounds_each_bound_outwards_by_under_a_hundredth_of_the_greatest() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let greatest = rng.choice([0, 7, 100_000, u64::MAX >> 1]).unwrap();
        let neighbours: Vec<_> =
            (0..20).map(|n| Neighbour { set: n * n * n * n, is_outermost: rng.bool() }).collect();
        let mut bound = || {
            let between = rng.u64(..=greatest);
            rng.choice([0, greatest, NO_WAY, between, between / 100]).unwrap()
        };
        let span = |_| Span { least_out: bound(), least_in: bound(), greatest_out: bound() };
        let spans: Vec<_> = neighbours.iter().map(span).collect();
        let (mut bytes, mut read) = (Vec::new(), Vec::new());
        row::encode(&neighbours, &spans, &mut bytes);
        assert_eq!(bytes.len(), row::length(&neighbours) as usize);
        row::decode(&bytes, |neighbour, span| read.push((neighbour, span))).unwrap();
        assert!(read.iter().map(|entry| entry.0).eq(neighbours), "seed {seed}");
        for ((_, stored), exact) in read.iter().zip(spans) {
            for (low, high) in [
                (stored.least_out, exact.least_out),
                (stored.least_in, exact.least_in),
                (exact.greatest_out, stored.greatest_out),
            ] {
                assert!(low <= high && high - low <= greatest / 100, "seed {seed}: {low}, {high}");
            }
        }
    }
}
