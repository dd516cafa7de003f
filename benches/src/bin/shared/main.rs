//! The experiments of Li et al. and Mahmud et al. on new-york, on one thread, with `auto` beside them.
//!
//! The arguments name the experiments to run: `group`, `taxi`, `caches`, `region`, `small`, `cramped` and
//! `decompose`. With none, all run. Every answer is checked against `auto`'s.

mod workloads;

use wayfile::{
    Action, Answer, BatchOptions, Change, Constraints, Database, Method, Query, QueryOptions, Trip,
};
use wayfile_benches::{Network, Result, random_pairs, timed};
use workloads::{Map, Spread};

const ERROR: f64 = 0.05;
const CACHES: [Method; 4] =
    [Method::OneToMany, Method::GlobalCache, Method::Zigzag, Method::SearchSpace];

struct Bench {
    database: Database,
    /// The weights of the moment, for which nothing is stored.
    snapshot: Constraints,
    search_memory: u64,
}

fn one_thread() -> BatchOptions {
    BatchOptions::new().threads(1)
}

fn counter(query: &Query, name: &str) -> f64 {
    query
        .counters()
        .iter()
        .find(|counter| counter.0 == name)
        .map_or(0.0, |counter| counter.1 as f64)
}

/// The total deviation, and the mean and the worst error of the approximate answers, as shares.
fn errors(method: Method, answers: &[Answer], best: &[Answer]) -> Result<[f64; 3]> {
    let (mut totals, mut errors) = ([0.0; 2], Vec::new());
    for (answer, best) in answers.iter().zip(best) {
        let [cost, least] =
            [answer, best].map(|answer| answer.cost().map_or(0.0, |cost| cost.as_f64()));
        let most = match (answer.is_approximate(), method) {
            (false, _) => least,
            (true, Method::Region) => least * (1.0 + ERROR),
            (true, _) => f64::MAX,
        };
        if answer.status() != best.status() || !(least..=most).contains(&cost) {
            return Err(format!("{method} gives {answer:?} where auto gives {best:?}").into());
        }
        totals = [totals[0] + cost, totals[1] + least];
        errors.extend((answer.is_approximate() && least > 0.0).then(|| cost / least - 1.0));
    }
    let mean = errors.iter().fold(0.0, |sum, error| sum + error) / errors.len().max(1) as f64;
    Ok([totals[0] / totals[1] - 1.0, mean, errors.into_iter().fold(0.0, f64::max)])
}

impl Bench {
    /// A query object that knows the snapshot, and has computed nothing for it.
    fn query(&self, method: Method) -> Result<Query> {
        let options =
            QueryOptions::new().threads(1).method(method).search_memory(self.search_memory);
        Ok(self.database.query_with(&options.constraints(self.snapshot.clone()))?)
    }

    /// Prints a row for each method. A* answers only one trip in `sampled`, and its time is scaled up.
    fn compare(&self, name: &str, trips: &[Trip], sampled: usize, methods: &[Method]) -> Result {
        println!("\n{name}: {} trips; A* on 1 in {sampled}", trips.len());
        println!(
            "method         seconds   vs A*  settled/trip  subsets  searches/trip  hits %  approx. %  total %  mean %  worst %"
        );
        let mut auto = self.query(Method::Auto)?;
        let (best, auto_seconds) = timed(|| auto.batch(trips, &one_thread()));
        let best = best?;

        // What A* does once for any number of trips is counted once.
        let mut baseline = self.query(Method::StraightLine)?;
        let (done, once) = timed(|| baseline.batch(&[], &one_thread()));
        let sample: Vec<Trip> = trips.iter().step_by(sampled).cloned().collect();
        let (answers, seconds) =
            timed(|| done.and_then(|_| baseline.batch(&sample, &one_thread())));
        if !answers?.iter().map(Answer::cost).eq(best.iter().step_by(sampled).map(Answer::cost)) {
            return Err("A* and auto disagree".into());
        }
        let astar = once + seconds * trips.len() as f64 / sample.len() as f64;
        let row = |method: Method, query: &Query, count: usize, seconds: f64, errors: [f64; 3]| {
            let [settled, searches, hits, approximate] =
                ["settled", "searches", "cache_hits", "approximate"]
                    .map(|name| counter(query, name) / count as f64);
            let [hits, approximate, total, mean, worst] =
                [hits, approximate, errors[0], errors[1], errors[2]].map(|share| 100.0 * share);
            println!(
                "{method:<13} {seconds:>8.3} {:>7.2} {settled:>13.0} {:>8} {searches:>14.2} {hits:>7.1} {approximate:>10.1} {total:>8.3} {mean:>7.2} {worst:>8.2}",
                astar / seconds,
                counter(query, "subsets"),
            );
        };
        row(Method::StraightLine, &baseline, sample.len(), astar, [0.0; 3]);

        // As in the paper, no local cache may be larger than the global one came out.
        let mut global_bytes = None;
        for &method in methods {
            let options = match (method, global_bytes) {
                (Method::Zigzag | Method::SearchSpace, Some(bytes)) => {
                    one_thread().cache_size(bytes)
                }
                (Method::GlobalCache, _) => one_thread().cache_size(u64::MAX),
                (Method::Region, _) => one_thread().error(ERROR),
                _ => one_thread(),
            };
            let mut query = self.query(method)?;
            let (answers, seconds) = timed(|| query.batch(trips, &options));
            row(method, &query, trips.len(), seconds, errors(method, &answers?, &best)?);
            if method == Method::GlobalCache {
                global_bytes = Some(counter(&query, "cache_bytes") as u64);
            }
        }
        row(Method::Auto, &auto, trips.len(), auto_seconds, [0.0; 3]);
        println!(
            "auto recomputed {} leaves; the survey of the weights took {once:.3} s",
            counter(&auto, "leaves_recomputed")
        );
        global_bytes.inspect(|bytes| {
            println!("the global cache took {:.1} MiB", *bytes as f64 / 1048576.0)
        });
        Ok(())
    }

    /// Finding the ends and surveying the weights are counted in.
    fn decompose(&self, name: &str, trips: &[Trip]) -> Result {
        println!("\n{name}: decomposing {} trips", trips.len());
        for method in [Method::Zigzag, Method::SearchSpace, Method::Region, Method::Group] {
            let mut query = self.query(method)?;
            let (subsets, seconds) = timed(|| query.decompose(trips, &one_thread()));
            println!("{method:<13} {seconds:>6.2} s {:>8} subsets", subsets?.len());
        }
        Ok(())
    }
}

fn main() -> Result {
    let chosen: Vec<String> = std::env::args().skip(1).collect();
    let known = ["group", "taxi", "caches", "region", "small", "cramped", "decompose"];
    if let Some(name) = chosen.iter().find(|name| !known.contains(&name.as_str())) {
        return Err(format!("there is no experiment {name}; there are {}", known.join(", ")).into());
    }
    let (network, folder) = (Network::named("new-york")?, tempfile::tempdir()?);
    let path = folder.path().join("shared.way");
    network.build(&path)?;

    // One arc in ten is up to twice as slow, which leaves no stored matrix standing.
    let (rng, arcs) = (&mut fastrand::Rng::with_seed(1), network.tails.len() as u64);
    let slower = (0..arcs / 10)
        .map(|_| Change::edge(rng.u64(1..=arcs)).forward(Action::Scale(1.0 + rng.f64())));
    let snapshot = slower.fold(Constraints::new(), Constraints::what_if);
    let bench = Bench { database: Database::open(&path)?, snapshot, search_memory: 1 << 30 };
    let map = Map::new(&network);
    let taxis = workloads::taxis()?;
    let all = [&CACHES[..], &[Method::Region, Method::Group]].concat();

    for name in
        known.into_iter().filter(|name| chosen.is_empty() || chosen.iter().any(|one| one == name))
    {
        match name {
            "group" => {
                for (name, spread) in [("Gaussian", Spread::Gaussian), ("Zipf", Spread::Zipf)] {
                    let trips = map.clustered(1000, 0.04 * map.side()..f64::MAX, spread, 2);
                    bench.compare(
                        &format!("Mahmud's clusters, {name}"),
                        &trips,
                        50,
                        &[Method::Group],
                    )?;
                }
            }
            "taxi" => {
                bench.compare(
                    "taxi trips as recorded",
                    &workloads::as_recorded(&taxis),
                    1,
                    &all,
                )?;
                bench.compare(
                    "taxi trips at their nearest nodes",
                    &map.at_nodes(&taxis),
                    1,
                    &all,
                )?;
            }
            "caches" => bench.compare(
                "synthetic taxi trips",
                &map.like_taxis(&taxis, 100_000, 3),
                5,
                &CACHES,
            )?,
            "region" => {
                let trips = map.clustered(100, 30_000.0..80_000.0, Spread::Gaussian, 4);
                bench.compare(
                    "clusters 30 to 80 km apart",
                    &trips,
                    10,
                    &[Method::Region, Method::Group],
                )?;
            }
            "cramped" => {
                let (database, snapshot) = (Database::open(&path)?, bench.snapshot.clone());
                let bench = Bench { database, snapshot, search_memory: 8 << 20 };
                let trips = map.clustered(40, 30_000.0..80_000.0, Spread::Gaussian, 7);
                bench.compare(
                    "clusters, with no room for matrices",
                    &trips,
                    10,
                    &[Method::Region, Method::Group],
                )?;
            }
            "small" => {
                for count in [10, 100, 1000] {
                    let trips = workloads::as_recorded(&taxis[..count]);
                    bench.compare("the first taxi trips", &trips, 1, &[Method::SearchSpace])?;
                }
            }
            _ => {
                let pairs = random_pairs(network.nodes(), 1_000_000, 5).into_iter();
                bench.decompose(
                    "random pairs",
                    &pairs.map(|(from, to)| Trip::new(from + 1, to + 1)).collect::<Vec<_>>(),
                )?;
                bench.decompose("synthetic taxi trips", &map.like_taxis(&taxis, 1_000_000, 6))?;
            }
        }
    }
    Ok(())
}
