//! Routes with turn costs, beside RoutingKit's CCH on the line graph.
//!
//! usage: turns FOLDER
//!
//! New York with synthetic turn costs is made in FOLDER, unless it is there.

use std::hint::black_box;
use std::path::Path;

use routingkit_cch::{CCHMetric, CCHQuery};
use wayfile::{BuildOptions, Database, Import, Place};
use wayfile_benches::{Network, Result, median, random_pairs, shared, timed};

const PAIRS: usize = 5_000;
const ROUNDS: usize = 5;

/// Answers for a pair of edges, which are numbered from 0.
type Ask<'a> = Box<dyn FnMut(u32, u32) + 'a>;

fn main() -> Result {
    let folder = std::env::args().nth(1).ok_or("usage: turns FOLDER")?;
    let folder = Path::new(&folder);
    if !folder.join("turns.csv").exists() {
        let inputs =
            ["tools/turn_costs.py", "data/new-york/distance.gr.gz", "data/new-york/nodes.co.gz"];
        let status =
            std::process::Command::new("python3").args(inputs.map(shared)).arg(folder).status()?;
        status.success().then_some(()).ok_or("cannot make the turn costs")?;
    }
    let roads = Network::read(folder.join("time.gr"), folder.join("nodes.co"))?;
    let line = Network::read(folder.join("line.gr"), folder.join("line.co"))?;
    let path = folder.join("turns.way");
    let import =
        Import::new(&roads.arcs_file).nodes(&roads.nodes_file).turn_costs(folder.join("turns.csv"));
    let (report, seconds) =
        timed(|| import.build(&path, &BuildOptions::new().threads(2).overwrite(true)));
    let bytes = report?.file_bytes as f64 / f64::from(roads.nodes());
    println!("built in {seconds:.1} s; bytes a node: {bytes:.1}");

    let (database, hierarchy) = (Database::open(&path)?, line.routingkit());
    let metric = CCHMetric::new(&hierarchy, line.weights.clone());
    let pairs = random_pairs(line.nodes(), PAIRS, 1);
    check(&database, &roads, &metric, &pairs)?;

    // The line graph's node is the end of an edge. Wayfile is timed between those edges' heads, and
    // between their middles.
    let head = |edge: u32| Place::from(roads.heads[edge as usize] + 1);
    let middle = |edge: u32| Place::on_edge(edge + 1, 0.5);
    for with_path in [false, true] {
        let wayfile = |place: &'_ dyn Fn(u32) -> Place,
                       from: u32,
                       to: u32,
                       query: &mut wayfile::Query| match with_path {
            true => drop(black_box(query.route(place(from), place(to)).expect("the query failed"))),
            false => drop(black_box(query.cost(place(from), place(to)).expect("the query failed"))),
        };
        // Each has a pool of its own.
        let (mut peer, mut at_nodes, mut on_edges) = (
            CCHQuery::new(&metric),
            Database::open(&path)?.query(),
            Database::open(&path)?.query(),
        );
        let mut contestants: [(&str, Ask<'_>); 3] = [
            (
                "routingkit-cch",
                Box::new(|from, to| {
                    peer.add_source(from, 0);
                    peer.add_target(to, 0);
                    let result = peer.run();
                    black_box((result.distance(), with_path.then(|| result.node_path())));
                }),
            ),
            ("wayfile, nodes", Box::new(|from, to| wayfile(&head, from, to, &mut at_nodes))),
            ("wayfile, edges", Box::new(|from, to| wayfile(&middle, from, to, &mut on_edges))),
        ];
        let mut times = [const { Vec::new() }; 3];
        // They take turns, each round on other pairs. Round 0 warms up.
        for round in 0..=ROUNDS {
            let pairs = random_pairs(
                line.nodes(),
                if round == 0 { 4 * PAIRS } else { PAIRS },
                round as u64,
            );
            for ((_, ask), times) in contestants.iter_mut().zip(&mut times) {
                let ((), seconds) = timed(|| pairs.iter().for_each(|&(from, to)| ask(from, to)));
                times.extend((round > 0).then_some(1e6 * seconds / PAIRS as f64));
            }
        }
        println!("{}, microseconds a query:", if with_path { "with path" } else { "cost only" });
        let times = times.map(median);
        for ((name, _), time) in contestants.iter().zip(times) {
            println!("  {name:<16}{time:>8.2}{:>8.2} times as fast", times[0] / time);
        }
    }
    Ok(())
}

/// From node to node, the line graph is searched from all edges that leave to all that arrive.
fn check(
    database: &Database,
    roads: &Network,
    metric: &CCHMetric<'_>,
    pairs: &[(u32, u32)],
) -> Result {
    let (mut leaving, mut arriving) =
        (vec![Vec::new(); roads.nodes() as usize], vec![Vec::new(); roads.nodes() as usize]);
    for (edge, (&tail, &head)) in (0_u32..).zip(roads.tails.iter().zip(&roads.heads)) {
        leaving[tail as usize].push(edge);
        arriving[head as usize].push(edge);
    }
    let (mut query, mut peer) = (database.query(), CCHQuery::new(metric));
    for pair in pairs {
        let [from, to] = [pair.0, pair.1].map(|edge| roads.heads[edge as usize]);
        leaving[from as usize]
            .iter()
            .for_each(|&edge| peer.add_source(edge, roads.weights[edge as usize]));
        arriving[to as usize].iter().for_each(|&edge| peer.add_target(edge, 0));
        let expected = peer.run().distance().map(u64::from);
        let found = query.route(from + 1, to + 1)?.and_then(|route| route.cost().as_u64());
        if from != to && found != expected {
            return Err(
                format!("from {from} to {to}: {found:?}, and the peer says {expected:?}").into()
            );
        }
    }
    println!("both agree on {} pairs", pairs.len());
    Ok(())
}
