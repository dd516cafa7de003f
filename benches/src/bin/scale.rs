//! Building, asking and updating inside a memory budget, on synthetic mosaics of New York.
//!
//! usage: scale FOLDER [build|exact|queries|pools|threads|update]...   (default: all, in that order)
//!
//! The folder needs 15 GB. The mosaics and databases in it are kept for the next run.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use wayfile::{Database, IoMode, OpenOptions};
use wayfile_benches::command::{Measured, Wayfile};
use wayfile_benches::{Network, Result, median, mosaic, random_pairs, timed};

/// Each mosaic's side, and its build's budget.
const MOSAICS: [(u32, &str); 3] = [(1, "128MiB"), (3, "128MiB"), (8, "512MiB")];
const SMALL_PROCESS: &str = "--pool 32MiB --io direct --threads 1 --stats";

struct Bench {
    wayfile: Wayfile,
    folder: PathBuf,
}

fn main() -> Result {
    let wayfile = Wayfile::prepare()?;
    let mut arguments = std::env::args().skip(1);
    let folder = std::path::absolute(arguments.next().ok_or("name a folder with 15 GB free")?)?;
    std::fs::create_dir_all(&folder)?;
    let (bench, chosen): (_, Vec<String>) = (Bench { wayfile, folder }, arguments.collect());
    type Stage = fn(&Bench) -> Result;
    let stages: [(&str, Stage); 6] = [
        ("build", Bench::build),
        ("exact", Bench::exact),
        ("queries", Bench::queries),
        ("pools", Bench::pools),
        ("threads", Bench::threads),
        ("update", Bench::update),
    ];
    if let Some(unknown) = chosen.iter().find(|name| stages.iter().all(|stage| stage.0 != *name)) {
        return Err(format!("there is no stage {unknown}").into());
    }
    for (name, stage) in stages
        .into_iter()
        .filter(|stage| chosen.is_empty() || chosen.iter().any(|name| name == stage.0))
    {
        println!("\n## {name}\n");
        stage(&bench)?;
    }
    Ok(())
}

impl Bench {
    fn database(&self, side: u32) -> PathBuf {
        self.folder.join(format!("m{side}.way"))
    }

    fn run(&self, arguments: &str) -> Result<Measured> {
        self.wayfile.run(&self.folder, arguments)
    }

    fn build(&self) -> Result {
        for (side, memory) in MOSAICS {
            mosaic(&self.folder, side)?;
            let done = self.run(&format!("build m{side}.gr --nodes m{side}.co -o m{side}.way --force --threads 2 --memory {memory}"))?;
            let info = Database::open(self.database(side))?.info();
            let (nodes, mebibytes, microseconds) =
                (info.nodes, info.pages / 256, 1e6 * done.seconds / info.nodes as f64);
            println!(
                "{side}x{side}: {nodes} nodes, budget {memory}: {:.1} s, {microseconds:.1} us a node, peak {:.0} MiB, file {mebibytes} MiB, {}-bit lanes",
                done.seconds, done.peak_mebibytes, info.metrics[0].lane_bits
            );
        }
        Ok(())
    }

    /// Answers the first `count` of one sequence of random pairs on the largest mosaic.
    fn batch(&self, count: usize, options: &str) -> Result<(Vec<(u32, u32)>, Measured)> {
        let pairs = random_pairs(Database::open(self.database(8))?.info().nodes as u32, count, 1);
        let mut table = "from,to\n".to_owned();
        pairs.iter().try_for_each(|(from, to)| writeln!(table, "{},{}", from + 1, to + 1))?;
        std::fs::write(self.folder.join("pairs.csv"), table)?;
        Ok((pairs, self.run(&format!("batch m8.way pairs.csv {options}"))?))
    }

    fn exact(&self) -> Result {
        let (pairs, done) = self.batch(100, &format!("{SMALL_PROCESS} --paths"))?;
        let (arcs_file, nodes_file) = mosaic(&self.folder, 8)?;
        let oracle = Oracle::new(Network::read(arcs_file, nodes_file)?);
        for (&(from, to), row) in pairs.iter().zip(done.output.lines().skip(1)) {
            let cells: Vec<&str> = row.split(',').collect();
            let expected = oracle.distance(from, to);
            if cells[2].parse().ok() != expected || oracle.length_of(from, to, cells[5]) != expected
            {
                return Err(format!(
                    "{from} to {to}: {} is not Dijkstra's {expected:?}, or the path is not real",
                    cells[2]
                )
                .into());
            }
        }
        println!(
            "{} routes and their paths equal an in-memory Dijkstra's; peak {:.0} MiB",
            done.output.lines().count() - 1,
            done.peak_mebibytes
        );
        Ok(())
    }

    fn queries(&self) -> Result {
        let per_query = |done: &Measured, name: &str| {
            done.stats[name].as_f64().unwrap_or(f64::NAN)
                / done.stats["queries"].as_f64().unwrap_or(f64::NAN)
        };
        let mut bytes = Vec::new();
        for (count, method) in [(3000, "auto"), (6, "auto"), (6, "dijkstra")] {
            let (_, done) = self.batch(count, &format!("{SMALL_PROCESS} --method {method}"))?;
            let [seconds, pages, calls] =
                ["query_seconds", "pages_read", "read_calls"].map(|name| per_query(&done, name));
            println!(
                "{method}, {count} pairs from a cold pool: {:.2} ms, {pages:.1} pages in {calls:.1} reads a query; peak {:.0} MiB",
                1e3 * seconds,
                done.peak_mebibytes
            );
            bytes.push(pages);
        }
        println!(
            "dijkstra reads {:.0} times the bytes of auto on the same pairs, and {:.0} times its average",
            bytes[2] / bytes[1],
            bytes[2] / bytes[0]
        );
        Ok(())
    }

    fn pools(&self) -> Result {
        const QUERIES: usize = 500;
        println!(
            "pages read and microseconds a cost query, direct reads, after {} to warm up",
            2 * QUERIES
        );
        for (side, _) in MOSAICS {
            print!("| {side}x{side} |");
            for pool in [256 << 10, 2 << 20, 32 << 20, 256 << 20] {
                let database =
                    OpenOptions::new().pool(pool).io(IoMode::Direct).open(self.database(side))?;
                ask(&database, 2 * QUERIES, 2)?;
                let before = database.io().total().pages_read;
                let (asked, seconds) = timed(|| ask(&database, QUERIES, 3));
                asked?;
                print!(
                    " {:.1} pages, {:.0} us |",
                    (database.io().total().pages_read - before) as f64 / QUERIES as f64,
                    1e6 * seconds / QUERIES as f64
                );
            }
            println!();
        }
        Ok(())
    }

    fn threads(&self) -> Result {
        for (side, pool, mode, queries) in [
            (8, 32, IoMode::Direct, 600),
            (8, 32, IoMode::Read, 8_000),
            (8, 1024, IoMode::Read, 30_000),
            (1, 64, IoMode::Read, 100_000),
        ] {
            let database =
                OpenOptions::new().pool(pool << 20).io(mode).open(self.database(side))?;
            if mode == IoMode::Read {
                warm_system_cache(&self.database(side))?;
            }
            ask(&database, queries, 4)?;
            let rate = |threads: u64, round: u64| {
                let work = |thread: u64| {
                    ask(&database, queries, 10 * round + thread).expect("a query failed")
                };
                let ((), seconds) = timed(|| {
                    std::thread::scope(|scope| {
                        (0..threads).for_each(|thread| _ = scope.spawn(move || work(thread)))
                    })
                });
                (threads as usize * queries) as f64 / seconds
            };
            let (one, two): (Vec<f64>, Vec<f64>) =
                (1..=5).map(|round| (rate(1, 2 * round), rate(2, 2 * round + 1))).unzip();
            let (one, two) = (median(one), median(two));
            println!(
                "{side}x{side}, {pool} MiB, {mode:?}: {one:.0} queries a second on one thread, {two:.0} on two: {:.2} times",
                two / one
            );
        }
        Ok(())
    }

    fn update(&self) -> Result {
        let mut table = "edge,factor\n".to_owned();
        for (edge, _) in
            random_pairs(Database::open(self.database(8))?.info().edges as u32, 10_000, 5)
        {
            writeln!(table, "{},{}", edge + 1, if edge % 2 == 0 { 3.0 } else { 0.5 })?;
        }
        std::fs::write(self.folder.join("changes.csv"), table)?;
        for arguments in ["changes.csv", "--reset"] {
            let done =
                self.run(&format!("update m8.way {arguments} --memory 512MiB --threads 2"))?;
            println!(
                "{:.1} s, peak {:.0} MiB: {}",
                done.seconds,
                done.peak_mebibytes,
                done.output.trim()
            );
        }
        Ok(())
    }
}

fn ask(database: &Database, queries: usize, seed: u64) -> wayfile::Result<()> {
    let mut query = database.query();
    random_pairs(database.info().nodes as u32, queries, seed)
        .into_iter()
        .try_for_each(|(from, to)| query.cost(from + 1, to + 1).map(drop))
}

fn warm_system_cache(path: &Path) -> Result {
    std::io::copy(
        &mut std::io::BufReader::with_capacity(1 << 20, std::fs::File::open(path)?),
        &mut std::io::sink(),
    )?;
    Ok(())
}

/// A textbook Dijkstra on arrays.
struct Oracle {
    network: Network,
    first: Vec<u32>,
    out: Vec<(u32, u32)>,
}

impl Oracle {
    fn new(network: Network) -> Self {
        let mut arcs: Vec<usize> = (0..network.tails.len()).collect();
        arcs.sort_by_key(|&arc| network.tails[arc]);
        let mut first = vec![0; network.nodes() as usize + 1];
        network.tails.iter().for_each(|&tail| first[tail as usize + 1] += 1);
        (1..first.len()).for_each(|node| first[node] += first[node - 1]);
        Self {
            out: arcs.iter().map(|&arc| (network.heads[arc], network.weights[arc])).collect(),
            first,
            network,
        }
    }

    fn distance(&self, from: u32, to: u32) -> Option<u64> {
        let (mut best, mut queue) =
            (vec![u64::MAX; self.first.len()], BinaryHeap::from([Reverse((0, from))]));
        while let Some(Reverse((cost, node))) = queue.pop() {
            if node == to {
                return Some(cost);
            }
            if cost > best[node as usize] {
                continue;
            }
            for &(head, weight) in &self.out
                [self.first[node as usize] as usize..self.first[node as usize + 1] as usize]
            {
                if cost + u64::from(weight) < best[head as usize] {
                    best[head as usize] = cost + u64::from(weight);
                    queue.push(Reverse((best[head as usize], head)));
                }
            }
        }
        None
    }

    /// The length of some edge ids, if they lead from one node to the other.
    fn length_of(&self, from: u32, to: u32, edges: &str) -> Option<u64> {
        let (end, length) =
            edges.split_whitespace().try_fold((from, 0), |(node, length), id| {
                let arc = id.parse::<usize>().ok()? - 1;
                (self.network.tails[arc] == node).then(|| {
                    (self.network.heads[arc], length + u64::from(self.network.weights[arc]))
                })
            })?;
        (end == to).then_some(length)
    }
}
