//! The real DIMACS networks answer as the oracle does, in every metric and with real paths.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use fastrand::Rng;
use wayfile::{BuildOptions, Import, Method, OpenOptions, QueryOptions};

use crate::support::oracle::{self, Oracle, Position};
use crate::support::{Built, shared, whole};

fn build(folder: &Path, metrics: &[&str]) -> Built {
    let file = |metric: &str| folder.join(format!("{metric}.gr.gz"));
    let mut import = Import::new(file(metrics[0]));
    for metric in &metrics[1..] {
        import = import.metric(*metric, file(metric));
    }
    if folder.join("nodes.co.gz").exists() {
        import = import.nodes(folder.join("nodes.co.gz"));
    }
    let built = Built::empty();
    import.build(&built.path, &BuildOptions::new()).unwrap();
    built
}

/// New York's folder, and a copy of its database, which is built once for all tests.
pub fn new_york_built() -> Option<(PathBuf, Built)> {
    // The bytes are kept and not the file, since nothing would remove a static's folder.
    static BYTES: OnceLock<Vec<u8>> = OnceLock::new();
    let folder = shared("new-york")?;
    let bytes = BYTES.get_or_init(|| std::fs::read(&build(&folder, &["distance"]).path).unwrap());
    let built = Built::empty();
    std::fs::write(&built.path, bytes).unwrap();
    Some((folder, built))
}

fn assert_exact(name: &str, metrics: &[&str], nodes: u64) {
    let Some(folder) = shared(name) else { return };
    assert_built_exact(&folder, &build(&folder, metrics), metrics, nodes);
}

fn assert_built_exact(folder: &Path, built: &Built, metrics: &[&str], nodes: u64) {
    let database = OpenOptions::new().pool(2 << 20).open(&built.path).unwrap();
    assert_eq!(database.info().nodes, nodes);
    let rng = &mut Rng::with_seed(nodes);
    for &metric in metrics {
        let model = oracle::read_dimacs(&folder.join(format!("{metric}.gr.gz")));
        assert_eq!(database.info().edges, model.roads.len() as u64);
        let oracle = Oracle::new(&model);
        let mut queries = [(Method::Auto, 200), (Method::Astar, 10), (Method::Dijkstra, 1)].map(
            |(method, targets)| {
                let options = QueryOptions::new().metric(metric).method(method);
                (database.query_with(&options).unwrap(), targets)
            },
        );
        let mut node = || model.roads[rng.usize(..model.roads.len())].ends[0];
        let mut routes = 0;
        for _ in 0..3 {
            let from = node();
            let expected = oracle.search(&Position::Node(from)).costs_to_nodes();
            for (query, targets) in &mut queries {
                for to in (0..*targets).map(|_| node()) {
                    let ends = [from, to].map(|node| model.id(node));
                    let cost = query.cost(ends[0].clone(), ends[1].clone()).unwrap();
                    assert_eq!(whole(cost), expected[to], "{metric}: {from} to {to}, {query:?}");
                    let route = query.route(ends[0].clone(), ends[1].clone()).unwrap();
                    assert_eq!(route.as_ref().map(|route| route.cost()), cost);
                    if let Some(route) = route {
                        model.assert_real(&route, from, to);
                        routes += 1;
                    }
                }
            }
        }
        assert!(routes > 100, "only {routes} pairs were joined");
    }
}

#[test]
fn bremen() {
    assert_exact("bremen", &["distance", "time"], 40_461);
}

#[test]
fn delaware() {
    assert_exact("delaware", &["distance", "time"], 49_109);
}

#[test]
fn maine() {
    assert_exact("maine", &["distance", "time"], 194_505);
}

#[test]
fn new_york() {
    let Some((folder, built)) = new_york_built() else { return };
    assert_built_exact(&folder, &built, &["distance"], 264_346);
}

#[test]
fn world_highways() {
    assert_exact("world-highways", &["distance"], 560_282);
}
