//! What changing weights costs on new-york: pages written, the file's growth, and recomputation.

use std::path::Path;

use wayfile::{Action, Change, Database, Writer};
use wayfile_benches::{Network, Result, median, timed};

fn main() -> Result {
    let (network, folder) = (Network::named("new-york")?, tempfile::tempdir()?);
    let path = folder.path().join("updates.way");
    network.build(&path)?;
    recomputation(&network, &path)?;
    single_edges(&network, &path)?;
    network.build(&path)?;
    growth(&network, &path)
}

fn recomputation(network: &Network, path: &Path) -> Result {
    let hierarchy = network.routingkit();
    let mut metric = routingkit_cch::CCHMetric::new(&hierarchy, network.weights.clone());
    let database = Database::open(path)?;
    for threads in [1, 2] {
        let (mut peer, mut checked) = (Vec::new(), Vec::new());
        for _ in 0..7 {
            let weights = network.weights.clone();
            peer.push(timed(|| metric.reset(weights)).1);
            let (done, seconds) = timed(|| {
                wayfile::parallel::with_threads(threads, || database.recompute_and_discard())
            });
            checked.push(done.map(|()| seconds)?);
        }
        let (peer, ours) = (1e3 * median(peer), 1e3 * median(checked));
        println!(
            "whole metric, {threads} threads: wayfile {ours:.0} ms, routingkit-cch on one {peer:.0} ms: {:.2} times its time",
            ours / peer
        );
    }
    Ok(())
}

fn random_change(network: &Network, rng: &mut fastrand::Rng) -> Change {
    let edge = rng.usize(..network.weights.len());
    let cost = (f64::from(network.weights[edge]) * (0.5 + 2.5 * rng.f64())) as u64;
    Change::edge(edge as u64 + 1).both(Action::Set(cost.into()))
}

fn commit(path: &Path, changes: impl IntoIterator<Item = Change>) -> Result<(u64, f64)> {
    let (report, seconds) = timed(|| {
        let mut writer = Writer::open(path)?;
        changes.into_iter().try_for_each(|change| writer.change(&change).map(drop))?;
        writer.commit()
    });
    Ok((report?.pages_written, seconds))
}

fn single_edges(network: &Network, path: &Path) -> Result {
    let rng = &mut fastrand::Rng::with_seed(1);
    let random: Vec<Change> = (0..300).map(|_| random_change(network, rng)).collect();
    // The middle of a long route is on a trunk road, whose closure reaches furthest up the tree.
    let (mut query, mut trunk) = (Database::open(path)?.query(), Vec::new());
    for (from, to) in wayfile_benches::random_pairs(network.nodes(), 100, 2) {
        let middle = query
            .route(from + 1, to + 1)?
            .and_then(|route| route.edges().nth(route.edges().len() / 2));
        trunk.extend(middle.map(|edge| Change::edge(edge).both(Action::Close)));
    }
    drop(query);
    for (name, changes) in
        [("a random edge changed", random), ("the middle of a route closed", trunk)]
    {
        let (pages, seconds): (Vec<u64>, Vec<f64>) =
            changes.into_iter().map(|change| commit(path, [change])).collect::<Result<_>>()?;
        let (most, typical) = (
            pages.iter().max().copied().unwrap_or(0),
            median(pages.iter().map(|&pages| pages as f64).collect()),
        );
        println!(
            "{name}, {} commits: median {typical} pages, most {most}; median {:.1} ms with syncs",
            pages.len(),
            1e3 * median(seconds)
        );
    }
    Ok(())
}

fn growth(network: &Network, path: &Path) -> Result {
    let (rng, before) = (&mut fastrand::Rng::with_seed(3), std::fs::metadata(path)?.len());
    let seconds = (0..1000)
        .map(|_| Ok(commit(path, (0..100).map(|_| random_change(network, rng)))?.1))
        .collect::<Result<_>>()?;
    let ratio = std::fs::metadata(path)?.len() as f64 / before as f64;
    println!(
        "1,000 commits of 100 edges: median {:.0} ms; the file is {ratio:.2} times its first size",
        1e3 * median(seconds)
    );
    match Database::open(path)?.check()?.pop() {
        Some(problem) => Err(problem.into()),
        None => Ok(()),
    }
}
