//! Routes round closed edges on new-york, by `auto` and by Dijkstra, with the set-up counted.

use wayfile::{Constraints, Cost, Database, Method, Query, QueryOptions};
use wayfile_benches::{Network, Result, median, random_pairs, timed};

const QUERIES: usize = 100;
const ROUNDS: usize = 3;

/// Constraints, and the pairs that are asked under them.
type Job = (Constraints, Vec<(u32, u32)>);

/// Every answer, and the seconds that each job took with its set-up.
fn answer(query: &mut Query, jobs: &[Job]) -> Result<(Vec<Option<Cost>>, Vec<f64>)> {
    let (mut costs, mut times) = (Vec::new(), Vec::new());
    for (constraints, pairs) in jobs {
        let (done, seconds) = timed(|| {
            query.set_constraints(constraints)?;
            pairs.iter().try_for_each(|&(from, to)| {
                query
                    .route(from + 1, to + 1)
                    .map(|route| costs.push(route.map(|route| route.cost())))
            })
        });
        times.push(done.map(|()| seconds)?);
    }
    Ok((costs, times))
}

fn main() -> Result {
    // One thread, also for recomputing, since Dijkstra has one.
    wayfile::parallel::with_threads(1, run)
}

fn run() -> Result {
    let (network, folder) = (Network::named("new-york")?, tempfile::tempdir()?);
    let path = folder.path().join("avoid.way");
    network.build(&path)?;
    let database = Database::open(&path)?;
    let (rng, pairs, edges) = (
        &mut fastrand::Rng::with_seed(1),
        random_pairs(network.nodes(), QUERIES, 2),
        network.tails.len() as u64,
    );

    let (mut on_route, mut cut_off) = (Vec::new(), Vec::new());
    for &(from, to) in &pairs {
        let mut taken: Vec<_> = database
            .query()
            .route(from + 1, to + 1)?
            .iter()
            .flat_map(|route| route.edges())
            .collect();
        rng.shuffle(&mut taken);
        on_route.push((
            taken.into_iter().take(10).fold(Constraints::new(), Constraints::avoid_edge),
            vec![(from, to)],
        ));
        let into = (0..edges).filter(|&arc| network.heads[arc as usize] == to).map(|arc| arc + 1);
        cut_off.push((into.fold(Constraints::new(), Constraints::avoid_edge), vec![(from, to)]));
    }
    let scattered = (0..edges / 100)
        .map(|_| rng.u64(1..=edges))
        .fold(Constraints::new(), Constraints::avoid_edge);
    let singly = |constraints: &Constraints| {
        pairs[..20].iter().map(|&pair| (constraints.clone(), vec![pair])).collect()
    };
    let everywhere = Constraints::new().max_edge_cost(4000);
    let cases: [(&str, Vec<Job>); 5] = [
        ("10 edges of each best route closed", on_route),
        ("1% of edges closed, prepared once", vec![(scattered.clone(), pairs.clone())]),
        ("1% of edges closed, for one query", singly(&scattered)),
        ("the target cut off", cut_off[..20].to_vec()),
        ("no edge over 400 m, for one query", singly(&everywhere)),
    ];

    let whole = median((0..5).map(|_| timed(|| database.recompute_and_discard()).1).collect());
    println!("recomputing the whole metric: {:.0} ms", 1e3 * whole);
    let query = |method: Method| database.query_with(&QueryOptions::new().method(method));
    let (mut auto, mut dijkstra) = (query(Method::Auto)?, query(Method::Dijkstra)?);
    for (name, jobs) in cases {
        let mut rounds = [vec![Vec::new(); jobs.len()], vec![Vec::new(); jobs.len()]];
        for _ in 0..ROUNDS {
            let [ours, theirs] = [answer(&mut auto, &jobs)?, answer(&mut dijkstra, &jobs)?];
            if ours.0 != theirs.0 {
                return Err(format!("{name}: auto and dijkstra disagree").into());
            }
            for (rounds, times) in rounds.iter_mut().zip([ours.1, theirs.1]) {
                rounds.iter_mut().zip(times).for_each(|(job, seconds)| job.push(seconds));
            }
        }
        let [ours, theirs] = rounds.map(|jobs| jobs.into_iter().map(median).collect::<Vec<f64>>());
        let worst = ours
            .iter()
            .zip(&theirs)
            .map(|(ours, theirs)| ours / theirs.max(whole))
            .fold(0.0, f64::max);
        let count: usize = jobs.iter().map(|job| job.1.len()).sum();
        let [ours, theirs] =
            [ours, theirs].map(|times| 1e3 * times.iter().sum::<f64>() / count as f64);
        println!(
            "{name}: auto {ours:.3} ms, dijkstra {theirs:.2} ms: {:.1} times as fast; at worst {worst:.2} of the slower of Dijkstra and recomputing",
            theirs / ours
        );
    }
    Ok(())
}
