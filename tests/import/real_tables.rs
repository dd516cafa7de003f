//! The real tables, GraphML and GeoJSON, against the oracle on a reading of its own.

use std::collections::HashMap;
use std::io::Read;

use wayfile::{BuildOptions, Coordinates, Import};

use crate::support::model::{Model, Road};
use crate::support::oracle::{Oracle, Position};
use crate::support::{Built, shared};

/// The oracle counts in whole numbers. This many to a unit of cost is far finer than any input.
const SCALE: f64 = 1e12;

#[derive(Default)]
struct Arcs(HashMap<i64, Vec<(i64, f64)>>);

impl Arcs {
    fn add(&mut self, tail: i64, head: i64, cost: f64) {
        self.0.entry(head).or_default();
        self.0.entry(tail).or_default().extend((cost >= 0.0).then_some((head, cost)));
    }

    /// The network with each node numbered by its index among the sorted `nodes`.
    fn model(&self, nodes: &[i64]) -> Model {
        let roads = nodes.iter().enumerate().flat_map(|(tail, id)| {
            self.0[id].iter().map(move |(head, cost)| Road {
                ends: [tail, nodes.binary_search(head).unwrap()],
                costs: [Some((cost * SCALE).round() as u64), None],
            })
        });
        Model { nodes: nodes.len(), roads: roads.collect(), ..Model::default() }
    }

    /// Builds the network, and compares 1,000 costs to within 0.01%.
    fn assert_matches(&self, import: Import, coordinates: Coordinates) {
        let built = Built::empty();
        import.build(&built.path, &BuildOptions::new()).unwrap();
        let database = built.open();
        assert_eq!(database.info().coordinates, Some(coordinates));
        let mut nodes: Vec<i64> = self.0.keys().copied().collect();
        nodes.sort_unstable();
        let oracle = Oracle::new(&self.model(&nodes));
        let position = |id: &i64| Position::Node(nodes.binary_search(id).unwrap());
        let (mut rng, mut query, mut routes) = (fastrand::Rng::with_seed(3), database.query(), 0);
        for _ in 0..20 {
            let source = *rng.choice(&nodes).unwrap();
            let mut search = oracle.search(&position(&source));
            let neighbours = self.0[&source].iter().map(|arc| &arc.0);
            for target in neighbours.chain((0..50).map(|_| rng.choice(&nodes).unwrap())) {
                let found =
                    query.route(source, *target).unwrap().map(|route| route.cost().as_f64());
                let expected = search.cost_to(&position(target)).map(|cost| cost as f64 / SCALE);
                match (found, expected) {
                    (Some(found), Some(expected))
                        if (found - expected).abs() <= 1e-4 * expected =>
                    {
                        routes += 1
                    }
                    (None, None) => {}
                    other => panic!("{source} to {target}: {other:?}"),
                }
            }
        }
        assert!(routes > 400, "{routes}");
    }
}

#[test]
fn edge_tables() {
    for (edges, nodes, coordinates) in [
        (
            "tables/california-edges.csv",
            Some("tables/california-nodes.csv"),
            Coordinates::Geographic,
        ),
        ("manhattan/edges.csv", Some("manhattan/nodes.csv"), Coordinates::Geographic),
        ("tables/pgrouting-edges.csv", None, Coordinates::Planar),
    ] {
        let Some(path) = shared(edges) else { return };
        let mut arcs = Arcs::default();
        for line in std::fs::read_to_string(&path).unwrap().lines().skip(1) {
            let cells: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
            arcs.add(cells[1] as i64, cells[2] as i64, cells[3]);
            arcs.add(cells[2] as i64, cells[1] as i64, *cells.get(4).unwrap_or(&-1.0));
        }
        arcs.assert_matches(
            nodes.and_then(shared).into_iter().fold(Import::new(path), Import::nodes),
            coordinates,
        );
    }
}

#[test]
fn gmns() {
    let Some(folder) = shared("tables/gmns-cambridge") else { return };
    let mut arcs = Arcs::default();
    for line in std::fs::read_to_string(folder.join("link.csv")).unwrap().lines().skip(1) {
        let (front, back) =
            (line.split_once(",\"MULTI").unwrap().0, line.split_once("))\",").unwrap().1);
        let front: Vec<&str> = front.rsplit(',').collect();
        let (tail, head) = (front[3].parse().unwrap(), front[2].parse().unwrap());
        let length = back.split(',').nth(1).unwrap().parse().unwrap();
        arcs.add(tail, head, length);
        arcs.add(head, tail, if front[1] == "0" { length } else { -1.0 });
    }
    arcs.assert_matches(Import::new(folder), Coordinates::Geographic);
}

#[test]
fn osmnx_graphml() {
    let Some(path) = shared("tables/chicago-hyde-park.graphml") else { return };
    let mut arcs = Arcs::default();
    for edge in std::fs::read_to_string(&path).unwrap().split("<edge ").skip(1) {
        let after = |mark: &str| edge.split_once(mark).unwrap().1.split(['"', '<']).next().unwrap();
        arcs.add(
            after("source=\"").parse().unwrap(),
            after("target=\"").parse().unwrap(),
            after("\"d11\">").parse().unwrap(),
        );
    }
    arcs.assert_matches(Import::new(path), Coordinates::Geographic);
}

#[test]
fn geojson() {
    let Some(path) = shared("tables/baltimore.geojson.gz") else { return };
    let mut text = String::new();
    flate2::read::GzDecoder::new(std::fs::File::open(&path).unwrap())
        .read_to_string(&mut text)
        .unwrap();
    let file: serde_json::Value = serde_json::from_str(&text).unwrap();
    let features = file["features"].as_array().unwrap();
    let line = |feature: &serde_json::Value| {
        feature["geometry"]["coordinates"].as_array().unwrap().clone()
    };
    let is_built = |feature: &serde_json::Value| {
        !["abandoned", "construction"].iter().any(|&it| feature["properties"]["highway"] == it)
    };
    // Each position's first number in the file, and how often it occurs; a line's end counts twice.
    let (mut seen, mut number) = (HashMap::<String, (i64, usize)>::new(), 0);
    for (line, is_built) in features.iter().map(|it| (line(it), is_built(it))) {
        for (index, point) in line.iter().enumerate() {
            number += 1;
            if !is_built {
                continue;
            }
            seen.entry(point.to_string()).or_insert((number, 0)).1 +=
                if index % (line.len() - 1) == 0 { 2 } else { 1 };
        }
    }
    let mut arcs = Arcs::default();
    for feature in features.iter().filter(|it| is_built(it)) {
        let (line, properties) = (line(feature), &feature["properties"]);
        let oneway = properties["oneway"]
            .as_str()
            .unwrap_or(if properties["highway"] == "motorway" { "yes" } else { "no" });
        let (mut tail, mut length) = (seen[&line[0].to_string()].0, 0.0);
        for pair in line.windows(2) {
            let [[x1, y1], [x2, y2]] =
                [0, 1].map(|end| [0, 1].map(|axis| pair[end][axis].as_f64().unwrap().to_radians()));
            length += 6_371_008.8 * ((x2 - x1) * f64::midpoint(y1, y2).cos()).hypot(y2 - y1);
            if let (head, 2..) = seen[&pair[1].to_string()] {
                arcs.add(tail, head, if oneway == "-1" { -1.0 } else { length });
                arcs.add(head, tail, if oneway == "yes" { -1.0 } else { length });
                (tail, length) = (head, 0.0);
            }
        }
    }
    arcs.assert_matches(Import::new(path), Coordinates::Geographic);
}
