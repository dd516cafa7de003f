//! Chan and Zhang's Tables 1 to 14 in brief, with `auto` beside DiskCP.
//!
//! usage: diskcp maine|mosaic [FOLDER]
//!
//! The synthetic mosaic and the databases are made in FOLDER unless they are there.

use std::collections::{HashSet, VecDeque};
use std::path::{Path, PathBuf};

use wayfile::{
    BuildOptions, Constraints, Cost, Database, DiskcpOptions, Import, Method, OpenOptions,
    QueryOptions, Writer,
};
use wayfile_benches::{Network, Result, mosaic, random_pairs, timed};

const RANGES: [&str; 3] = ["short", "medium", "long"];
const HOPS: u8 = 3;

/// The pairs among which the longest distance is sought, and the queries are drawn.
const SAMPLE: usize = 100_000;

/// The paper's settings for one of its two graphs.
struct Setting {
    method: Method,
    /// The metrics of the three query classes. The first is the imported one.
    classes: [&'static str; 3],
    fragment_size: u32,
    /// The shares of the edges and of the nodes that are forbidden.
    forbidden: [f64; 2],
    /// The queries in each range: for Tables 1 to 5, and against brute force.
    queries: [usize; 2],
}

const SMALL: Setting = Setting {
    method: Method::DiskcpBsdm,
    classes: ["distance", "edges", "nodes"],
    fragment_size: 1000,
    forbidden: [0.01, 0.002],
    queries: [100, 30],
};

const LARGE: Setting = Setting {
    method: Method::DiskcpXhop,
    classes: ["cost", "edges", "nodes"],
    fragment_size: 2500,
    forbidden: [0.001, 0.0001],
    queries: [100, 15],
};

type Pairs = Vec<(u32, u32)>;

fn main() -> Result {
    let (mut arguments, temporary) = (std::env::args().skip(1), tempfile::tempdir()?);
    let name = arguments.next().unwrap_or_default();
    let folder = arguments.next().map_or_else(|| temporary.path().to_owned(), PathBuf::from);
    let setting = match name.as_str() {
        "maine" => SMALL,
        "mosaic" => LARGE,
        _ => return Err("usage: diskcp maine|mosaic [FOLDER]".into()),
    };
    let path = folder.join(format!("diskcp-{name}.way"));
    if !path.exists() {
        let network = if name == "maine" {
            Network::named("maine")?
        } else {
            mosaic(&folder, 3).and_then(|(arcs, nodes)| Network::read(arcs, nodes))?
        };
        let unfinished = path.with_extension("part");
        prepare(&network, &setting, &unfinished)?;
        std::fs::rename(unfinished, &path)?;
    }
    let database = OpenOptions::new().pool(1 << 30).open(&path)?;
    let info = database.info();
    println!("{name}: {} nodes in {} fragments", info.nodes, info.fragments);
    let shown = ["sketch", "dmdb:distance", "bsdm:distance", "dmdb:cost", "xhop:cost"];
    for section in info.sections {
        if shown.contains(&section.name.as_str()) {
            println!("{}: {:.2} MB", section.name, section.bytes as f64 / 1e6);
        }
    }
    let ranges = draw(&database, setting.queries[0])?;
    optimisations(&database, setting.method, &ranges)?;
    against_brute_force(&database, &path, &setting, &ranges)
}

/// Builds the network with its two constrained classes, and an index for each class.
fn prepare(network: &Network, setting: &Setting, path: &Path) -> Result {
    let options = BuildOptions::new().fragment_size(setting.fragment_size).overwrite(true);
    Import::new(&network.arcs_file).nodes(&network.nodes_file).build(path, &options)?;
    let (mut rng, arcs) = (fastrand::Rng::with_seed(1), network.tails.len() as u64);
    let edges = (0..(arcs as f64 * setting.forbidden[0]) as usize).map(|_| rng.u64(1..=arcs));
    let cluster = (f64::from(network.nodes()) * setting.forbidden[1] / 5.0) as usize;
    let nodes = clusters(network, cluster).into_iter().map(|node| node + 1);
    let mut writer = Writer::open(path)?;
    writer.add_metric(
        "edges",
        setting.classes[0],
        &edges.fold(Constraints::new(), Constraints::avoid_edge),
    )?;
    writer.add_metric(
        "nodes",
        setting.classes[0],
        &nodes.fold(Constraints::new(), Constraints::avoid_node),
    )?;
    for class in setting.classes {
        let (built, seconds) = timed(|| match setting.method {
            Method::DiskcpBsdm => writer.build_bsdm(class),
            _ => writer.build_xhop(class, HOPS),
        });
        built?;
        println!("indexing {class} took {seconds:.1} s");
    }
    writer.commit()?;
    Ok(())
}

/// `size` nodes, found breadth first, round the centre of the map and that of each quadrant.
fn clusters(network: &Network, size: usize) -> Vec<u32> {
    let mut heads = vec![Vec::new(); network.nodes() as usize];
    network
        .tails
        .iter()
        .zip(&network.heads)
        .for_each(|(&tail, &head)| heads[tail as usize].push(head));
    let along = |values: &[f32], share: f32| {
        let [low, high] =
            [f32::min, f32::max].map(|pick| values.iter().copied().fold(values[0], pick));
        low + share * (high - low)
    };
    let centres = [(0.5, 0.5), (0.25, 0.25), (0.25, 0.75), (0.75, 0.25), (0.75, 0.75)];
    let cluster = |(x, y): (f32, f32)| {
        let (x, y) = (along(&network.longitudes, x), along(&network.latitudes, y));
        let away = |&node: &u32| {
            (network.longitudes[node as usize] - x)
                .hypot(network.latitudes[node as usize] - y)
                .to_bits()
        };
        let mut queue = VecDeque::from_iter((0..network.nodes()).min_by_key(away));
        let mut seen: HashSet<u32> = queue.iter().copied().collect();
        let visit = || {
            let node = queue.pop_front()?;
            queue.extend(heads[node as usize].iter().filter(|&&head| seen.insert(head)));
            Some(node)
        };
        std::iter::from_fn(visit).take(size).collect::<Vec<_>>()
    };
    centres.into_iter().flat_map(cluster).collect()
}

/// Pairs of ids for each third of the longest distance.
fn draw(database: &Database, count: usize) -> Result<[Pairs; 3]> {
    let (mut query, mut costed) = (database.query(), Vec::new());
    for (from, to) in random_pairs(database.info().nodes as u32, SAMPLE, 2) {
        let cost = query.cost(from + 1, to + 1)?.and_then(Cost::as_u64);
        costed.extend(cost.map(|cost| (cost, (from + 1, to + 1))));
    }
    let longest = costed.iter().map(|&(cost, _)| cost).max().ok_or("no pair has a route")?;
    Ok([0, 1, 2].map(|third| {
        let inside = costed.iter().filter(|(cost, _)| 3 * cost / (longest + 1) == third);
        inside.map(|&(_, pair)| pair).take(count).collect()
    }))
}

/// What some routes cost, and the means of the work that they took.
struct Work {
    costs: Vec<Option<Cost>>,
    counters: Vec<(&'static str, u64)>,
    milliseconds: f64,
}

impl Work {
    fn of(database: &Database, options: &QueryOptions, pairs: &[(u32, u32)]) -> Result<Self> {
        let mut query = database.query_with(options)?;
        let route = |&(from, to): &(u32, u32)| Ok(query.route(from, to)?.map(|route| route.cost()));
        let (costs, seconds) = timed(|| pairs.iter().map(route).collect::<Result<_>>());
        let milliseconds = 1e3 * seconds / pairs.len() as f64;
        Ok(Self { costs: costs?, counters: query.counters(), milliseconds })
    }

    fn mean(&self, name: &str) -> f64 {
        let counter = self.counters.iter().find(|counter| counter.0 == name);
        counter.map_or(f64::NAN, |counter| counter.1 as f64) / self.costs.len() as f64
    }

    fn agree(&self, other: &Self) -> Result {
        if self.costs == other.costs { Ok(()) } else { Err("two methods disagree".into()) }
    }
}

/// Tables 1 to 5: each optimisation off and on, with the others on.
fn optimisations(database: &Database, method: Method, ranges: &[Pairs; 3]) -> Result {
    let (all, options) = (DiskcpOptions::new(), QueryOptions::new().method(method));
    let rows = [
        ("breadth-first pruning", all.breadth_first(false), &["lower_bounds"][..]),
        ("query super graph", all.query_super_graph(false), &["queue_operations"]),
        ("successor fragments", all.successor_fragments(false), &["super_edges_relaxed"]),
        (
            "dynamic pruning",
            all.dynamic_pruning(false),
            &["boundary_nodes_closed", "matrices_read"],
        ),
    ];
    let run = |options: &QueryOptions| -> Result<Vec<Work>> {
        ranges.iter().map(|pairs| Work::of(database, options, pairs)).collect()
    };
    let on = run(&options)?;
    let unpruned =
        ("the index", QueryOptions::new().method(Method::Diskcp), &["matrices_read"][..]);
    let rows = rows.map(|(name, off, counters)| (name, options.clone().diskcp(off), counters));
    println!(
        "\n| optimisation | counter | short: off, on | medium | long |\n|---|---|---|---|---|"
    );
    for (name, options, counters) in rows.into_iter().chain([unpruned]) {
        let off = run(&options)?;
        for counter in counters {
            print!("| {name} | {counter} |");
            for (off, on) in off.iter().zip(&on) {
                off.agree(on)?;
                let (off, on) = (off.mean(counter), on.mean(counter));
                print!(" {off:.0}, {on:.0} ({:.0}%) |", 100.0 * on / off);
            }
            println!();
        }
    }
    Ok(())
}

/// The mean bytes that a query reads into an empty pool: all, and those that the paper counts. It
/// keeps the sketch graph and the bounds in memory, but not the distance database.
fn bytes_read(
    path: &Path,
    options: &QueryOptions,
    pairs: &[(u32, u32)],
    with_path: bool,
) -> Result<[f64; 2]> {
    let (mut all, mut resident) = (0, 0);
    for &(from, to) in pairs {
        let mut query = OpenOptions::new().pool(1 << 30).open(path)?.query_with(options)?;
        if with_path { query.route(from, to).map(drop) } else { query.cost(from, to).map(drop) }?;
        let io = query.last_io();
        all += io.total().bytes_read();
        for (name, counts) in io.sections() {
            let is_resident = ["sketch", "bsdm", "xhop"].iter().any(|kind| name.starts_with(kind));
            resident += if is_resident { counts.bytes_read() } else { 0 };
        }
    }
    Ok([all, all - resident].map(|bytes| bytes as f64 / pairs.len() as f64))
}

/// Tables 6 to 14. Shares are of Dijkstra's, and times are with everything in the pool.
fn against_brute_force(
    database: &Database,
    path: &Path,
    setting: &Setting,
    ranges: &[Pairs; 3],
) -> Result {
    println!(
        "\n| class | range | Dijkstra's MB | DiskCP: all bytes | less bounds | and cost only | less bounds, matrices not packed | `auto` | queue operations | ms: Dijkstra | DiskCP | `auto` |"
    );
    println!("{}|", "|---".repeat(12));
    for class in setting.classes {
        let methods = [Method::Dijkstra, setting.method, Method::Auto];
        let options = methods.map(|method| QueryOptions::new().metric(class).method(method));
        for (range, pairs) in RANGES.iter().zip(ranges) {
            let pairs = &pairs[..setting.queries[1].min(pairs.len())];
            let (mut bytes, mut work) = (Vec::new(), Vec::new());
            for options in &options {
                bytes.push(bytes_read(path, options, pairs, true)?);
                // The first round fills the pool.
                Work::of(database, options, pairs)?;
                work.push(Work::of(database, options, pairs)?);
            }
            work.iter().try_for_each(|other| other.agree(&work[0]))?;
            let cost_only = bytes_read(path, &options[1], pairs, false)?[1];
            let unpacked = options[1].clone().diskcp(DiskcpOptions::new().packed_matrices(false));
            let unpacked = bytes_read(path, &unpacked, pairs, true)?[1];
            print!("| {class} | {range} | {:.1} |", bytes[0][0] / 1e6);
            for read in [bytes[1][0], bytes[1][1], cost_only, unpacked, bytes[2][0]] {
                print!(" {:.1}% |", 100.0 * read / bytes[0][0]);
            }
            let queue = work[1].mean("queue_operations") / work[0].mean("queue_operations");
            let [dijkstra, diskcp, auto] = [0, 1, 2].map(|method| work[method].milliseconds);
            println!(" {:.1}% | {dijkstra:.1} | {diskcp:.2} | {auto:.3} |", 100.0 * queue);
        }
    }
    Ok(())
}
