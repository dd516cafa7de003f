//! Wayfile beside three in-memory routers, on the same random pairs, and its page reads.
//!
//! usage: peers [NETWORK]...   (default: new-york maine)

use std::hint::black_box;
use std::path::Path;

use wayfile::{Cost, Database, OpenOptions};
use wayfile_benches::{Network, Result, median, random_pairs, timed};

const PAIRS: usize = 20_000;
const ROUNDS: usize = 5;

/// `cch` sets up a whole query object for each cost that it is asked for, so it gets fewer pairs.
const FEW_PAIRS: usize = 500;

const FRESH_OPENINGS: usize = 1_000;

/// A router's answer for a pair: the cost, or the nodes on the path.
type Ask<'a> = Box<dyn FnMut(u32, u32) -> Option<u64> + 'a>;

struct Contestant<'a> {
    name: &'static str,
    with_path: bool,
    pairs: usize,
    ask: Ask<'a>,
    microseconds: Vec<f64>,
}

fn contestant<'a>(
    name: &'static str,
    with_path: bool,
    ask: impl FnMut(u32, u32) -> Option<u64> + 'a,
) -> Contestant<'a> {
    Contestant { name, with_path, pairs: PAIRS, ask: Box::new(ask), microseconds: Vec::new() }
}

fn main() -> Result {
    let mut names: Vec<String> = std::env::args().skip(1).collect();
    if names.is_empty() {
        names = vec!["new-york".into(), "maine".into()];
    }
    let folder = tempfile::tempdir()?;
    for name in names {
        println!("\n## {name}\n");
        let (network, path) = (Network::named(&name)?, folder.path().join("peers.way"));
        race(&network, &path)?;
        page_reads(&network, &path)?;
    }
    Ok(())
}

fn units(cost: Cost) -> u64 {
    cost.as_u64().expect("the weights are whole numbers")
}

fn race(network: &Network, path: &Path) -> Result {
    let (built, wayfile_seconds) = timed(|| network.build(path));
    built?;
    let database = Database::open(path)?;

    let (routingkit, order_seconds) = timed(|| network.routingkit());
    let (routingkit_metric, metric_seconds) =
        timed(|| routingkit_cch::CCHMetric::new(&routingkit, network.weights.clone()));

    let mut input = fast_paths::InputGraph::new();
    let arcs = || {
        (0..network.tails.len())
            .map(|arc| (network.tails[arc], network.heads[arc], network.weights[arc]))
    };
    // fast_paths drops loops and arcs that cost nothing, with a warning for each.
    for (tail, head, weight) in arcs().filter(|(tail, head, _)| tail != head) {
        input.add_edge(tail as usize, head as usize, weight as usize);
    }
    input.freeze();
    let (fast_graph, fast_paths_seconds) = timed(|| fast_paths::prepare(&input));

    let mut sorted: Vec<_> = arcs().collect();
    sorted.sort_unstable();
    let first_out = (0..=network.nodes())
        .map(|node| sorted.partition_point(|arc| arc.0 < node) as u32)
        .collect();
    let graph = cch::graph::Graph {
        first_out,
        head: sorted.iter().map(|arc| arc.1).collect(),
        weight: sorted.iter().map(|arc| arc.2).collect(),
    };
    let ((hierarchy, metric), cch_seconds) = timed(|| {
        let order = cch::inertial_order(
            network.nodes(),
            &network.tails,
            &network.heads,
            &network.latitudes,
            &network.longitudes,
        );
        let hierarchy = cch::Cch::build(&graph, &order);
        let metric = hierarchy.customize(&graph.weight);
        (hierarchy, metric)
    });
    let (hierarchy, metric) = (&hierarchy.view(), &metric.view());
    println!(
        "build, seconds: wayfile {wayfile_seconds:.2} (from the gzipped files to a synced database, two threads)"
    );
    println!(
        "  routingkit-cch {:.2}, fast_paths {fast_paths_seconds:.2}, cch {cch_seconds:.2} (from arrays)\n",
        order_seconds + metric_seconds
    );

    let (mut costs, mut routes) = (database.query(), database.query());
    let routingkit = |with_path: bool| {
        let mut query = routingkit_cch::CCHQuery::new(&routingkit_metric);
        contestant("routingkit-cch", with_path, move |from, to| {
            query.add_source(from, 0);
            query.add_target(to, 0);
            let result = query.run();
            black_box(with_path.then(|| result.node_path()));
            result.distance().map(u64::from)
        })
    };
    let (mut calculator, mut path_query) =
        (fast_paths::create_calculator(&fast_graph), cch::PathQuery::new(hierarchy));
    let cch_cost = |from, to| {
        Some(cch::distance(hierarchy, metric, from, to))
            .filter(|&cost| cost != cch::INF_WEIGHT)
            .map(u64::from)
    };
    let mut contestants = [
        contestant("wayfile", false, |from, to| {
            costs.cost(from + 1, to + 1).expect("the query failed").map(units)
        }),
        contestant("wayfile", true, |from, to| {
            black_box(routes.route(from + 1, to + 1).expect("the query failed"))
                .map(|route| units(route.cost()))
        }),
        routingkit(false),
        routingkit(true),
        contestant("fast_paths", true, |from, to| {
            black_box(calculator.calc_path(&fast_graph, from as usize, to as usize))
                .map(|path| path.get_weight() as u64)
        }),
        Contestant { pairs: FEW_PAIRS, ..contestant("cch", false, cch_cost) },
    ];

    let pairs = random_pairs(network.nodes(), PAIRS, 1);
    let expected: Vec<Option<u64>> =
        pairs.iter().map(|&(from, to)| (contestants[2].ask)(from, to)).collect();
    let mut cch_microseconds = Vec::new();
    // The contestants take turns, so that a slow spell of the machine hits them all. Round 0 warms up.
    for round in 0..=ROUNDS {
        for Contestant { name, pairs: count, ask, microseconds, .. } in &mut contestants {
            let (answers, seconds) = timed(|| {
                pairs[..*count].iter().map(|&(from, to)| ask(from, to)).collect::<Vec<_>>()
            });
            if answers != expected[..*count] {
                return Err(format!("{name} disagrees with routingkit-cch").into());
            }
            microseconds.extend((round > 0).then_some(1e6 * seconds / *count as f64));
        }
        // Its paths come without a cost, so they are checked apart, below.
        let (_, seconds) = timed(|| {
            pairs.iter().for_each(|&(from, to)| drop(black_box(path_query.path(metric, from, to))))
        });
        cch_microseconds.extend((round > 0).then_some(1e6 * seconds / PAIRS as f64));
    }
    let weight =
        |pair: &[u32]| sorted[sorted.partition_point(|arc| (arc.0, arc.1) < (pair[0], pair[1]))].2;
    let mut summed = pairs.iter().map(|&(from, to)| {
        path_query
            .path(metric, from, to)
            .map(|nodes| nodes.windows(2).map(weight).map(u64::from).sum())
    });
    if !expected.iter().all(|&cost| summed.next() == Some(cost)) {
        return Err("cch's paths disagree with routingkit-cch".into());
    }

    let mut results: Vec<_> = contestants
        .into_iter()
        .map(|one| (one.name, one.with_path, median(one.microseconds)))
        .collect();
    results.push(("cch", true, median(cch_microseconds)));
    println!("all agree on {PAIRS} pairs; microseconds a query, median of {ROUNDS} rounds:");
    for (name, with_path, microseconds) in &results {
        println!(
            "  {name:<16}{:<12}{microseconds:>8.2}",
            if *with_path { "with path" } else { "cost only" }
        );
    }
    // A peer's path gives the cost too, so it competes in both.
    let fastest = |needs_path: bool| {
        results[2..]
            .iter()
            .filter(|peer| peer.1 || !needs_path)
            .map(|peer| peer.2)
            .fold(f64::MAX, f64::min)
    };
    println!("cost only: {:.2} times as fast as the fastest peer", fastest(false) / results[0].2);
    println!("with path: {:.2} times as fast as the fastest peer", fastest(true) / results[1].2);
    println!("build: {:.2} times as fast as fast_paths", fast_paths_seconds / wayfile_seconds);
    Ok(())
}

fn page_reads(network: &Network, path: &Path) -> Result {
    let mut pages = 0;
    for (from, to) in random_pairs(network.nodes(), FRESH_OPENINGS, 2) {
        let database = Database::open(path)?;
        database.query().cost(from + 1, to + 1)?;
        pages += database.io().total().pages_read;
    }
    println!(
        "\npages read by a cost query on a freshly opened file: {:.1}",
        pages as f64 / FRESH_OPENINGS as f64
    );

    let database = OpenOptions::new().pool(2 << 20).open(path)?;
    let mut query = database.query();
    let mut pages_after = |seed: u64| -> Result<u64> {
        random_pairs(network.nodes(), PAIRS, seed)
            .into_iter()
            .try_for_each(|(from, to)| query.cost(from + 1, to + 1).map(drop))?;
        Ok(database.io().total().pages_read)
    };
    let warm = pages_after(3)?;
    println!(
        "pages read with a warm 2 MiB pool: {:.1}",
        (pages_after(4)? - warm) as f64 / PAIRS as f64
    );
    println!(
        "bytes a node: {:.1}",
        std::fs::metadata(path)?.len() as f64 / f64::from(network.nodes())
    );
    Ok(())
}
