//! Batches, tables and reach on New York, on one thread, beside RoutingKit's CCH.
//!
//! usage: batch [table|measure|pairs|taxi|pages|reach]...   (default: all)

use std::fmt::Write as _;
use std::hint::black_box;
use std::path::Path;

use routingkit_cch::{CCHMetric, CCHOneToMany, CCHQuery};
use wayfile::import::{Row, Table, TableOptions};
use wayfile::{
    Answer, BatchOptions, BuildOptions, Cost, Database, Import, Method, OpenOptions, Place,
    QueryOptions, ReachOptions, Trip,
};
use wayfile_benches::{Network, Result, median, random_pairs, shared, timed};

const ROUNDS: usize = 5;
const MILLION: usize = 1_000_000;

fn main() -> Result {
    let parts: Vec<String> = std::env::args().skip(1).collect();
    let wanted = |part: &str| parts.is_empty() || parts.iter().any(|wanted| wanted == part);
    let (network, folder) = (Network::named("new-york")?, tempfile::tempdir()?);
    let path = folder.path().join("batch.way");
    network.build(&path)?;
    let database = Database::open(&path)?;
    if wanted("table") || wanted("pairs") {
        let hierarchy = network.routingkit();
        let metric = CCHMetric::new(&hierarchy, network.weights.clone());
        if wanted("table") {
            table(&database, &metric, network.nodes())?;
        }
        if wanted("pairs") {
            pairs(&database, &metric, network.nodes())?;
        }
    }
    if wanted("measure") {
        measure(&network, folder.path())?;
    }
    if wanted("taxi") {
        taxi(&database)?;
    }
    if wanted("pages") {
        pages(&path, network.nodes())?;
    }
    if wanted("reach") {
        reach(&database, network.nodes())?;
    }
    Ok(())
}

fn one_thread() -> BatchOptions {
    BatchOptions::new().threads(1)
}

fn units(cost: Option<Cost>) -> Option<u32> {
    cost.map(|cost| cost.as_u64().expect("the weights are whole numbers") as u32)
}

fn trips_of(pairs: &[(u32, u32)]) -> Vec<Trip> {
    pairs.iter().map(|&(from, to)| Trip::new(from + 1, to + 1)).collect()
}

fn places_of(nodes: &[u32]) -> Vec<Place> {
    nodes.iter().map(|node| Place::node(node + 1)).collect()
}

fn table(database: &Database, metric: &CCHMetric<'_>, nodes: u32) -> Result {
    let (mut query, mut seconds) = (database.query(), [Vec::new(), Vec::new()]);
    // The two take turns, on new places each round. Round 0 warms up.
    for round in 0..=ROUNDS {
        let (sources, targets): (Vec<u32>, Vec<u32>) =
            random_pairs(nodes, 1000, round as u64).into_iter().unzip();
        let (ours, our_time) =
            timed(|| query.table(&places_of(&sources), &places_of(&targets), &one_thread()));
        let (theirs, their_time) = timed(|| {
            let mut pinned = CCHOneToMany::new(metric, &targets);
            sources.iter().map(|&source| pinned.distances_from(source)).collect::<Vec<_>>()
        });
        if !ours?.costs().map(units).eq(theirs.into_iter().flatten()) {
            return Err("the tables differ".into());
        }
        for (seconds, time) in seconds.iter_mut().zip([our_time, their_time]) {
            seconds.extend((round > 0).then_some(time));
        }
    }
    let [ours, theirs] = seconds.map(median);
    println!(
        "1000 x 1000 table: wayfile {:.1} ms, routingkit-cch {:.0} ms; {:.0} times as fast, all cells equal",
        1e3 * ours,
        1e3 * theirs,
        theirs / ours
    );

    let (sources, targets): (Vec<u32>, Vec<u32>) =
        random_pairs(nodes, 10_000, 9).into_iter().unzip();
    let (done, seconds) = timed(|| -> Result {
        let mut bands =
            query.table_bands(&places_of(&sources), &places_of(&targets), &one_thread())?;
        Ok(bands.try_for_each(|band| black_box(band).map(drop))?)
    });
    println!("10,000 x 10,000 table in bands: {seconds:.2} s");
    done
}

/// The length of the fastest routes. The times are synthetic: each arc has one of five speeds.
fn measure(network: &Network, folder: &Path) -> Result {
    let (mut arcs, rng) = (String::new(), &mut fastrand::Rng::with_seed(1));
    for ((tail, head), weight) in network.tails.iter().zip(&network.heads).zip(&network.weights) {
        writeln!(arcs, "a {} {} {}", tail + 1, head + 1, 4 * weight / rng.u32(2..7))?;
    }
    let (times, path) = (folder.join("time.gr"), folder.join("measure.way"));
    std::fs::write(&times, arcs)?;
    let import = Import::new(times).nodes(&network.nodes_file).metric("length", &network.arcs_file);
    import.build(&path, &BuildOptions::new().measure("length"))?;
    let database = Database::open(&path)?;
    let mut queries =
        [database.query(), database.query_with(&QueryOptions::new().measure("length"))?];
    let (mut tables, mut routes) = ([Vec::new(), Vec::new()], [Vec::new(), Vec::new()]);
    // The two take turns, on new places each round. The first rounds warm up.
    for round in 0..3 * ROUNDS {
        let pairs = random_pairs(network.nodes(), 1000, round as u64);
        let (sources, targets): (Vec<u32>, Vec<u32>) = pairs.iter().copied().unzip();
        for (side, query) in queries.iter_mut().enumerate() {
            let (table, seconds) =
                timed(|| query.table(&places_of(&sources), &places_of(&targets), &one_thread()));
            let route = |&(from, to): &(u32, u32)| query.route(from + 1, to + 1);
            let (found, singly) =
                timed(|| pairs.iter().map(route).collect::<wayfile::Result<Vec<_>>>());
            let table = table?;
            for (index, route) in found?.iter().enumerate() {
                let cells = table.measures().iter().map(|measure| measure.get(index, index));
                if route.as_ref().is_some_and(|route| !cells.eq(route.measures().iter().copied())) {
                    return Err("a table and a route differ in their measure".into());
                }
            }
            tables[side].extend((round >= ROUNDS).then_some(seconds));
            routes[side].extend((round >= ROUNDS).then_some(singly));
        }
    }
    let [plain, measured] = tables.map(|seconds| 1e3 * median(seconds));
    println!(
        "1000 x 1000 table: {plain:.1} ms, with a measure {measured:.1} ms; {:.2} times as long",
        measured / plain
    );
    let [plain, measured] = routes.map(|seconds| 1e3 * median(seconds));
    println!("  a route with its path: {plain:.0} microseconds, with a measure {measured:.0}");
    Ok(())
}

fn pairs(database: &Database, metric: &CCHMetric<'_>, nodes: u32) -> Result {
    let pairs = random_pairs(nodes, MILLION, 1);
    let (mut query, mut peer) = (database.query(), CCHQuery::new(metric));
    let mut batch = |threads: usize| {
        timed(|| query.batch(&trips_of(&pairs), &BatchOptions::new().threads(threads)))
    };
    let mut rounds = |threads| median((0..3).map(|_| batch(threads).1).collect());
    let (ours, on_two) = (rounds(1), rounds(2));
    let answers = batch(1).0?;
    let (expected, theirs) = timed(|| {
        let ask = |&(from, to): &(u32, u32)| {
            peer.add_source(from, 0);
            peer.add_target(to, 0);
            peer.run().distance()
        };
        pairs.iter().map(ask).collect::<Vec<_>>()
    });
    let (singles, singly) = timed(|| {
        pairs
            .iter()
            .map(|&(from, to)| query.cost(from + 1, to + 1))
            .collect::<wayfile::Result<Vec<_>>>()
    });
    let costs = || answers.iter().map(Answer::cost);
    if !costs().map(units).eq(expected) || !costs().eq(singles?) {
        return Err("the costs differ".into());
    }
    println!(
        "a million pairs: wayfile {ours:.2} s, routingkit-cch {theirs:.1} s; {:.1} times as fast, all costs equal",
        theirs / ours
    );
    println!("  wayfile one by one {singly:.2} s, and as a batch on two threads {on_two:.2} s");
    Ok(())
}

fn taxi_trips() -> Result<Vec<Trip>> {
    let mut trips = Vec::new();
    for name in ["taxi-2009-2015", "taxi-2014"] {
        let mut table =
            Table::open(shared(&format!("data/new-york/{name}.csv.gz")), &TableOptions::new())?;
        let (from, to, mut row) =
            (table.place_columns("from")?, table.place_columns("to")?, Row::new());
        while table.read(&mut row)? {
            if let (Ok(from), Ok(to)) = (row.place(from), row.place(to)) {
                trips.push(Trip::new(from, to));
            }
        }
    }
    Ok(trips)
}

fn taxi(database: &Database) -> Result {
    let (trips, mut query) = (taxi_trips()?, database.query());
    let mut seconds = [Vec::new(), Vec::new()];
    for _ in 0..ROUNDS {
        let (answers, together) = timed(|| query.batch(&trips, &one_thread()));
        let (costs, singly) = timed(|| {
            trips.iter().map(|trip| query.cost_via(trip.stops()).ok().flatten()).collect::<Vec<_>>()
        });
        if !answers?.iter().map(Answer::cost).eq(costs) {
            return Err("the taxi trips' costs differ".into());
        }
        seconds[0].push(together);
        seconds[1].push(singly);
    }
    let [together, singly] = seconds.map(|seconds| 1e6 * median(seconds) / trips.len() as f64);
    println!(
        "{} taxi trips, with snapping: {together:.1} microseconds each in a batch, {singly:.1} one by one",
        trips.len()
    );
    Ok(())
}

fn pages(path: &Path, nodes: u32) -> Result {
    println!("pages read for each trip with a 2 MiB pool, from a freshly opened file:");
    let random = |count| trips_of(&random_pairs(nodes, count, 2));
    for (name, trips, paths) in [
        ("random", random(1000), false),
        ("random", random(10_000), false),
        ("random", random(100_000), false),
        ("taxi", taxi_trips()?, false),
        ("random, with paths", random(10_000), true),
    ] {
        let open = || OpenOptions::new().pool(2 << 20).open(path);
        let (together, singly) = (open()?, open()?);
        together.query().batch(&trips, &one_thread().paths(paths))?;
        let mut query = singly.query();
        for stops in trips.iter().map(Trip::stops) {
            black_box(if paths {
                query.route_via(stops).is_ok()
            } else {
                query.cost_via(stops).is_ok()
            });
        }
        let [together, singly] = [together, singly]
            .map(|database| database.io().total().pages_read as f64 / trips.len() as f64);
        println!(
            "  {:>7} {name:<20} {together:>6.2} in a batch, {singly:>6.2} one by one: {:.3}",
            trips.len(),
            together / singly
        );
    }
    Ok(())
}

fn reach(database: &Database, nodes: u32) -> Result {
    let starts = random_pairs(nodes, 20, 3);
    for kilometres in [2, 10, 50] {
        let run = |method: Method, isochrone: bool| -> Result<(usize, f64)> {
            let mut query = database.query_with(&QueryOptions::new().method(method))?;
            let (within, options) =
                (Cost::from(10_000 * kilometres), ReachOptions::new().isochrone(isochrone));
            let count = |&(from, _): &(u32, u32)| {
                query.reach(from + 1, within, &options).map(|reach| reach.nodes().len())
            };
            let (total, seconds) =
                timed(|| starts.iter().map(count).sum::<wayfile::Result<usize>>());
            Ok((total? / starts.len(), 1e3 * seconds / starts.len() as f64))
        };
        run(Method::Auto, true)?;
        let [tree, search, drawn] =
            [run(Method::Auto, false)?, run(Method::Dijkstra, false)?, run(Method::Auto, true)?];
        if tree.0 != search.0 {
            return Err("the methods reach different nodes".into());
        }
        println!(
            "reach within {kilometres} km, {} nodes: {:.2} ms, by Dijkstra {:.2} ms, with the isochrone {:.1} ms",
            tree.0, tree.1, search.1, drawn.1
        );
    }
    Ok(())
}
