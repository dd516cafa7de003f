//! Forked and threaded readers beside a writer and compactions, with every answer checked.
//!
//! usage: soak [SECONDS]   (default: 600)
//!
//! The network is a synthetic grid. Each commit changes some edges as its number says, so a reader
//! can work out its own commit's weights, and search them with a Dijkstra of this file's.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::path::Path;
use std::time::{Duration, Instant};

use fastrand::Rng;
use nix::sys::wait::{WaitStatus, waitpid};
use nix::unistd::{ForkResult, alarm, fork};
use wayfile::{
    Action, BatchOptions, BuildOptions, Change, Constraints, Database, Edge, Loader, OpenOptions,
    Place, Point, WriteOptions, Writer,
};
use wayfile_benches::Result;

const SIDE: usize = 60;
const NODES: usize = SIDE * SIDE;

/// A commit changes every edge of one of so many classes.
const CLASSES: usize = 23;

/// Every commit whose number this divides is a compaction, and changes no weight.
const COMPACTION_INTERVAL: usize = 40;

const TRIPS: usize = 8;

/// Edge `2n` joins node `n` to the one before it, and edge `2n + 1` to the one above it.
fn ends(edge: usize) -> Option<[usize; 2]> {
    let node = edge / 2;
    let other = if edge.is_multiple_of(2) {
        (!node.is_multiple_of(SIDE)).then(|| node - 1)
    } else {
        node.checked_sub(SIDE)
    };
    Some([node, other?])
}

fn weight(edge: usize, commit: usize) -> u64 {
    let changes_it =
        |it: &usize| it % CLASSES == edge % CLASSES && !it.is_multiple_of(COMPACTION_INTERVAL);
    let last = (2..=commit).rev().find(changes_it).unwrap_or(1);
    Rng::with_seed((last * 2 * NODES + edge) as u64).u64(1..1000)
}

fn distances(weights: &[u64], source: usize, avoided: Option<usize>) -> Vec<u64> {
    let (mut found, mut queue) = (vec![u64::MAX; NODES], BinaryHeap::from([Reverse((0, source))]));
    while let Some(Reverse((cost, node))) = queue.pop() {
        if cost < found[node] {
            found[node] = cost;
            let edges = [2 * node, 2 * node + 1, 2 * (node + 1), 2 * (node + SIDE) + 1];
            for edge in edges.into_iter().filter(|&edge| edge < 2 * NODES && Some(edge) != avoided)
            {
                let next = ends(edge).map(|[a, b]| a + b - node);
                queue.extend(next.map(|next| Reverse((cost + weights[edge], next))));
            }
        }
    }
    found
}

/// Checks some routes, and as many cells of a table under a constraint.
fn examine(database: &Database, rng: &mut Rng) {
    let commit = database.info().commit as usize;
    let weights = Vec::from_iter((0..2 * NODES).map(|edge| weight(edge, commit)));
    let (source, targets) = (rng.usize(..NODES), [(); TRIPS].map(|()| rng.usize(..NODES)));
    let (mut query, expected) = (database.query(), distances(&weights, source, None));
    for target in targets {
        let route = query.route(source as u64, target as u64).unwrap().unwrap();
        let sum: u64 = route.edges().map(|edge| weights[edge.as_i64().unwrap() as usize]).sum();
        assert_eq!((route.cost().as_u64(), sum), (Some(expected[target]), expected[target]));
    }
    let avoided = 2 * rng.usize(SIDE..NODES) + 1;
    query.set_constraints(&Constraints::new().avoid_edge(avoided as u64)).unwrap();
    let place = |node: usize| Place::node(node as u64);
    let table = query
        .table(&[place(source)], &targets.map(place), &BatchOptions::new().threads(2))
        .unwrap();
    let expected = distances(&weights, source, Some(avoided));
    for (column, target) in targets.into_iter().enumerate() {
        assert_eq!(table.get(0, column).and_then(|cost| cost.as_u64()), Some(expected[target]));
    }
}

fn pause(rng: &mut Rng, milliseconds: u64) {
    std::thread::sleep(Duration::from_millis(rng.u64(..milliseconds)));
}

/// Reads until `end`, and now and then moves on to the newest commit. Returns how often it read.
fn read(mut database: Database, seed: u64, end: Instant) -> usize {
    let (rng, mut rounds) = (&mut Rng::with_seed(seed), 0);
    while rounds == 0 || Instant::now() < end {
        examine(&database, rng);
        rounds += 1;
        if rng.u8(..20) == 0 {
            database = database.latest().unwrap();
        }
        pause(rng, 40);
    }
    rounds
}

/// Forks one reader after another, each of which outlives the parent's hold on its commit.
fn fork_readers(mut database: Database, seed: u64, end: Instant) -> usize {
    let (rng, mut children) = (&mut Rng::with_seed(seed), 0);
    while Instant::now() < end {
        let (seed, life) = (rng.u64(..), Duration::from_millis(rng.u64(..1000)));
        // SAFETY: the child does what a host program's would, which is what is being tried.
        let ForkResult::Parent { child } = unsafe { fork() }.unwrap() else {
            alarm::set(60);
            let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                read(database, seed, Instant::now() + life)
            }));
            // SAFETY: it ends the process without running the parent's handlers.
            unsafe { nix::libc::_exit(outcome.is_err().into()) }
        };
        if rng.bool() {
            database = database.latest().unwrap();
        }
        assert_eq!(waitpid(child, None).unwrap(), WaitStatus::Exited(child, 0));
        examine(&database, rng);
        children += 1;
    }
    children
}

fn write(path: &Path, end: Instant) -> Result<usize> {
    let (rng, mut commit) = (&mut Rng::with_seed(0), 1_usize);
    while Instant::now() < end {
        commit += 1;
        if commit.is_multiple_of(COMPACTION_INTERVAL) {
            WriteOptions::new().wait(Duration::ZERO).compact(path)?;
            continue;
        }
        let mut writer: Writer = WriteOptions::new().wait(Duration::ZERO).open(path)?;
        for edge in (commit % CLASSES..2 * NODES).step_by(CLASSES) {
            writer.change(
                &Change::edge(edge as u64).both(Action::Set(weight(edge, commit).into())),
            )?;
        }
        assert_eq!(writer.commit()?.commit, commit as u64);
        pause(rng, 100);
    }
    Ok(commit)
}

fn main() -> Result {
    let seconds = std::env::args().nth(1).map_or(Ok(600), |text| text.parse())?;
    let folder = tempfile::tempdir()?;
    let path = &folder.path().join("soak.way");
    let mut loader = Loader::new(path, &BuildOptions::new())?;
    for node in 0..NODES {
        let [x, y] = [node % SIDE, node / SIDE].map(|it| it as f64 / 1000.0);
        loader.add_node(node as u64, Some(Point::new(x, y)))?;
    }
    for (edge, [a, b]) in (0..2 * NODES).filter_map(|edge| Some((edge, ends(edge)?))) {
        loader.add_edge(Edge::new(a as u64, b as u64).id(edge as u64).two_way(weight(edge, 1)))?;
    }
    loader.finish()?;

    // The smallest pool, so that readers keep going back to the file.
    let database = OpenOptions::new().pool(256 << 10).open(path)?;
    let end = Instant::now() + Duration::from_secs(seconds);
    let jobs = [read, read, fork_readers, fork_readers];
    let threads = Vec::from_iter((1..).zip(jobs).map(|(seed, job)| {
        let database = database.clone();
        std::thread::spawn(move || job(database, seed, end))
    }));
    drop(database);
    let commits = write(path, end)?;
    let counts: std::thread::Result<Vec<usize>> = threads.into_iter().map(|it| it.join()).collect();
    let counts = counts.map_err(|_| "a reader failed")?;
    assert!(Database::open(path)?.check()?.is_empty());
    println!(
        "{seconds} s: {commits} commits, {} of them compactions; {} answers in threads, and {} forked readers; all right",
        commits / COMPACTION_INTERVAL,
        2 * TRIPS * (counts[0] + counts[1]),
        counts[2] + counts[3],
    );
    Ok(())
}
