//! The ten nearest places on new-york: beside pandana, and through synthetic rush hours.
//!
//! `nearest [FOLDER [PART...]]` keeps its inputs and databases in FOLDER for later runs. The parts
//! are `static`, `pandana` (static, with the peer), `traffic` and `cells`; the last three by default.
//! pandana is installed into a virtual environment under `benches/target`.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use serde_json::json;
use wayfile::import::{TableOptions, TrafficTable};
use wayfile::{
    Action, BuildOptions, Change, Database, Import, Method, Neighbour, NewPlace, OpenOptions,
    Query, QueryOptions, Time, TrafficOptions, When, WriteOptions, Writer,
};
use wayfile_benches::{Network, Result, median, python, shared, timed};

const K: usize = 10;

/// It holds every page, so that no method waits for the disk.
const POOL: u64 = 512 << 20;

/// The methods take turns this often, so that all meet the same noise.
const TURNS: usize = 10;

/// A set's name, its places' nodes, and how many queries a search gets through in a second or two.
type Set = (&'static str, Vec<u32>, usize);

type Start = (u32, Option<When>);

fn sets(network: &Network) -> [Set; 3] {
    let mut rng = fastrand::Rng::with_seed(8);
    let mut nodes: Vec<u32> = (1..=network.nodes()).collect();
    let diagonal =
        |id: &u32| network.longitudes[*id as usize - 1] + network.latitudes[*id as usize - 1];
    nodes.sort_by(|a, b| diagonal(a).total_cmp(&diagonal(b)));
    let mut pick = |among: &[u32], count| rng.choose_multiple(among.iter().copied(), count);
    [
        ("sparse", pick(&nodes, 264), 1000),
        ("dense", pick(&nodes, 2643), 5000),
        // Among the fiftieth of the nodes that lies furthest south-west.
        ("clustered", pick(&nodes[..nodes.len() / 50], 264), 100),
    ]
}

fn writer(path: &Path) -> Result<Writer> {
    Ok(WriteOptions::new().threads(2).open(path)?)
}

/// Builds the database without traffic and the one with, unless they are there.
fn prepare(folder: &Path, sets: &[Set]) -> Result<[PathBuf; 2]> {
    let inputs =
        ["tools/rush_hour.py", "data/new-york/distance.gr.gz", "data/new-york/nodes.co.gz"];
    if !folder.join("traffic.csv").exists()
        && !Command::new("python3").args(inputs.map(shared)).arg(folder).status()?.success()
    {
        return Err("cannot make the rush-hour traffic".into());
    }
    let paths = ["nearest-static.way", "nearest-traffic.way"].map(|name| folder.join(name));
    if paths[1].exists() {
        return Ok(paths);
    }
    let import = Import::new(folder.join("edges.csv")).nodes(folder.join("nodes.csv"));
    import.build(&paths[0], &BuildOptions::new().threads(2).overwrite(true))?;
    let unfinished = folder.join("nearest-unfinished.way");
    std::fs::copy(&paths[0], &unfinished)?;
    let mut loading = writer(&unfinished)?;
    let mut load = loading.load_traffic(&TrafficOptions::new())?;
    for row in TrafficTable::open(folder.join("traffic.csv"), &TableOptions::new(), None)? {
        load.add(&row?.1)?;
    }
    load.finish()?;
    loading.commit()?;
    for (path, (name, nodes, _)) in [&paths[0], &unfinished]
        .into_iter()
        .flat_map(|path| sets.iter().map(move |set| (path, set)))
    {
        let mut writer = writer(path)?;
        let mut editor = writer.edit_places(name)?;
        nodes.iter().try_for_each(|&node| editor.put(&NewPlace::new(node, node)))?;
        editor.finish()?;
        writer.commit()?;
    }
    std::fs::rename(unfinished, &paths[1])?;
    Ok(paths)
}

fn starts(database: &Database, count: usize, hours: Option<[u32; 2]>) -> Vec<Start> {
    let (mut rng, nodes) = (fastrand::Rng::with_seed(7), database.info().nodes as u32);
    let start = |_| {
        let time = hours.map(|[from, to]| Time::of_day(rng.u32(3600 * from..3600 * to)));
        (rng.u32(1..=nodes), time.map(When::Depart))
    };
    (0..count).map(start).collect()
}

fn answer(query: &mut Query, set: &str, starts: &[Start]) -> Result<Vec<Vec<Neighbour>>> {
    let one =
        |&(from, when): &Start| query.set_when(when).and_then(|()| query.nearest(set, from, K));
    Ok(starts.iter().map(one).collect::<wayfile::Result<_>>()?)
}

/// One method's answers, and its means for a query.
struct Run {
    answers: Vec<Vec<Neighbour>>,
    microseconds: f64,
    settled: f64,
}

/// All exact methods must agree with the first.
fn race<const N: usize>(
    database: &Database,
    set: &str,
    starts: &[Start],
    methods: [Method; N],
) -> Result<[Run; N]> {
    let mut runs = methods.map(|_| Run { answers: Vec::new(), microseconds: 0.0, settled: 0.0 });
    let settled = |query: &Query| {
        query.counters().iter().find(|it| it.0 == "settled").map_or(0, |it| it.1) as f64
    };
    let mut queries = Vec::new();
    for (method, run) in methods.into_iter().zip(&mut runs) {
        let mut query = database.query_with(&QueryOptions::new().method(method))?;
        answer(&mut query, set, starts)?;
        run.settled = settled(&query) / starts.len() as f64;
        queries.push(query);
    }
    for turn in starts.chunks(starts.len().div_ceil(TURNS)) {
        for (query, run) in queries.iter_mut().zip(&mut runs) {
            let (answers, seconds) = timed(|| answer(query, set, turn));
            run.answers.extend(answers?);
            run.microseconds += 1e6 * seconds / starts.len() as f64;
        }
    }
    match methods
        .iter()
        .zip(&runs)
        .find(|(it, run)| **it != Method::TimeExpanded && run.answers != runs[0].answers)
    {
        Some((method, _)) => Err(format!("{method} and {} disagree on {set}", methods[0]).into()),
        None => Ok(runs),
    }
}

/// pandana in a process of its own, on one thread.
struct Pandana {
    process: Child,
    answers: PathBuf,
}

impl Pandana {
    fn start(folder: &Path) -> Result<Self> {
        let benches = Path::new(env!("CARGO_MANIFEST_DIR"));
        let (script, answers) = (benches.join("pandana_peer.py"), folder.join("pandana.json"));
        let mut command = Command::new(python::with_package(benches, python::PANDANA)?);
        command.arg(script).args([folder, &answers]).env("OMP_NUM_THREADS", "1");
        let mut peer = Self {
            process: command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?,
            answers,
        };
        // Nothing is timed while it builds its hierarchy.
        peer.listen().map(|_| peer)
    }

    /// Waits for the next figure.
    fn listen(&mut self) -> Result<f64> {
        let output = self.process.stdout.as_mut().ok_or("no pipe")?;
        let mut lines = BufReader::new(output).lines().map_while(std::io::Result::ok);
        Ok(lines
            .find_map(|line| line.strip_prefix("seconds ")?.parse().ok())
            .ok_or("pandana has failed")?)
    }

    /// The microseconds for a node. Its costs from `starts` must be ours. It gets the least radius
    /// that holds them all, which is the best for it.
    fn race(&mut self, places: &[u32], starts: &[Start], ours: &[Vec<Neighbour>]) -> Result<f64> {
        let radius =
            ours.iter().flatten().map(|place| place.cost.as_f64()).fold(0.0, f64::max) + 1.0;
        let starts: Vec<u32> = starts.iter().map(|start| start.0).collect();
        let input = self.process.stdin.as_mut().ok_or("no pipe")?;
        writeln!(
            input,
            "{}",
            json!({"k": K, "radius": radius, "places": places, "starts": starts})
        )?;
        let seconds = self.listen()?;
        let theirs: Vec<Vec<f64>> = serde_json::from_slice(&std::fs::read(&self.answers)?)?;
        // pandana cuts each edge's cost to thousandths.
        let agree = |(ours, theirs): (&Neighbour, &f64)| (ours.cost.as_f64() - theirs).abs() < 0.5;
        match ours.iter().zip(&theirs).all(|(ours, theirs)| ours.iter().zip(theirs).all(agree)) {
            true => Ok(1e6 * seconds),
            false => Err("pandana finds other costs".into()),
        }
    }
}

impl Drop for Pandana {
    fn drop(&mut self) {
        // Waiting closes its input first, which ends it.
        let _ = self.process.wait();
    }
}

fn without_traffic(database: &Database, sets: &[Set], mut pandana: Option<Pandana>) -> Result {
    println!(
        "\nwithout traffic, µs a query\n\n| set | auto | pandana | times as fast | cells | expansion |\n|---|---|---|---|---|---|"
    );
    for (name, places, count) in sets {
        let many = starts(database, 20_000, None);
        let [auto] = race(database, name, &many, [Method::Auto])?;
        let peer = pandana
            .as_mut()
            .map_or(Ok(f64::NAN), |peer| peer.race(places, &many, &auto.answers))?;
        let [_, cells, expansion] = race(
            database,
            name,
            &many[..*count],
            [Method::Auto, Method::Cells, Method::Expansion],
        )?;
        let [auto, cells, expansion] = [auto, cells, expansion].map(|run| run.microseconds);
        println!(
            "| {name} | {auto:.1} | {peer:.1} | {:.1} | {cells:.0} | {expansion:.0} |",
            peer / auto
        );
    }
    Ok(())
}

fn with_traffic(database: &Database, sets: &[Set]) -> Result {
    println!("\nwith synthetic traffic, µs (nodes settled) a query\n");
    println!(
        "| set | leaving | expansion | auto | times as fast | cells | time-expanded: mean error, greatest, wrong lists |\n|---|---|---|---|---|---|---|"
    );
    for ((name, _, count), hours) in sets.iter().flat_map(|set| [(set, [0, 24]), (set, [7, 9])]) {
        let starts = starts(database, *count, Some(hours));
        let [expansion, auto, cells] =
            race(database, name, &starts, [Method::Expansion, Method::Auto, Method::Cells])?;
        let rough = answer(
            &mut database.query_with(&QueryOptions::new().method(Method::TimeExpanded))?,
            name,
            &starts,
        )?;
        let lists = || expansion.answers.iter().zip(&rough);
        let ranks = lists()
            .flat_map(|(exact, rough)| exact.iter().zip(rough))
            .filter(|pair| pair.0.cost > 0.into());
        let errors: Vec<f64> = ranks
            .map(|(exact, rough)| 100.0 * (rough.cost.as_f64() / exact.cost.as_f64() - 1.0).abs())
            .collect();
        let wrong = lists().filter(|(exact, rough)| {
            !exact.iter().map(|it| &it.id).eq(rough.iter().map(|it| &it.id))
        });
        let shown = |run: &Run| format!("{:.0} ({:.0})", run.microseconds, run.settled);
        println!(
            "| {name} | {:02}:00–{:02}:00 | {} | {} | {:.2} | {} | {:.2}%, {:.1}%, {:.1}% |",
            hours[0],
            hours[1],
            shown(&expansion),
            shown(&auto),
            expansion.microseconds / auto.microseconds,
            shown(&cells),
            errors.iter().sum::<f64>() / errors.len() as f64,
            errors.iter().copied().fold(0.0, f64::max),
            100.0 * wrong.count() as f64 / *count as f64
        );
    }
    Ok(())
}

/// What the cells are like, and what keeping them costs. It works on a copy, with one set at a time.
fn cells(path: &Path, title: &str, sets: &[Set]) -> Result {
    println!(
        "\ncells {title}\n\n| set | tight coverage | neighbours | bytes a node | build, s | new place: cells grown, ms | slower road: cells grown, ms |\n|---|---|---|---|---|---|---|"
    );
    let (copy, mut rng) = (path.with_extension("copy"), fastrand::Rng::with_seed(3));
    std::fs::copy(path, &copy)?;
    let commit = |change: &mut dyn FnMut(&mut Writer) -> wayfile::Result<()>| -> Result<[f64; 2]> {
        let mut writer = writer(&copy)?;
        let (report, seconds) = timed(|| change(&mut writer).and_then(|()| writer.commit()));
        Ok([report?.cells_grown as f64, seconds])
    };
    let keep = |name: &str, keep: bool| {
        commit(&mut |writer| {
            let mut editor = writer.edit_places(name)?;
            editor.set_cells(keep);
            editor.finish().map(drop)
        })
    };
    sets.iter().try_for_each(|set| keep(set.0, false).map(drop))?;
    for (name, places, _) in sets {
        let ([_, seconds], database) = (keep(name, true)?, Database::open(&copy)?);
        let (all, info) = (database.query().cells(name)?.all()?, database.info());
        let bytes: u64 = info
            .sections
            .iter()
            .filter(|it| it.name.starts_with("cells:"))
            .map(|it| it.bytes)
            .sum();
        let (mut added, mut slowed) = (Vec::new(), Vec::new());
        for round in 0..3 {
            let place = NewPlace::new(format!("new{round}"), places[rng.usize(..places.len())] + 1);
            added.push(commit(&mut |writer| {
                let mut editor = writer.edit_places(name)?;
                editor.put(&place).and_then(|()| editor.finish()).map(drop)
            })?);
            let change = Change::edge(rng.u64(1..=info.edges)).both(Action::Scale(2.0));
            slowed.push(commit(&mut |writer| writer.change(&change).map(drop))?);
        }
        let [added, slowed] = [added, slowed].map(|runs| {
            let [grown, seconds] =
                [0, 1].map(|field| median(runs.iter().map(|run| run[field]).collect()));
            format!("{grown}, {:.0}", 1e3 * seconds)
        });
        println!(
            "| {name} | {:.1}% | {:.1} | {:.1} | {seconds:.2} | {added} | {slowed} |",
            100.0 * all.iter().map(|cell| cell.tight_nodes).sum::<u64>() as f64 / info.nodes as f64,
            all.iter().map(|cell| cell.neighbours.len()).sum::<usize>() as f64 / all.len() as f64,
            bytes as f64 / info.nodes as f64
        );
        keep(name, false)?;
    }
    Ok(std::fs::remove_file(copy)?)
}

fn main() -> Result {
    let (mut arguments, scratch) = (std::env::args().skip(1), tempfile::tempdir()?);
    let folder = arguments.next().map_or_else(|| scratch.path().to_owned(), PathBuf::from);
    let mut parts: Vec<String> = arguments.collect();
    if parts.is_empty() {
        parts = ["pandana", "traffic", "cells"].map(String::from).into();
    }
    let sets = sets(&Network::named("new-york")?);
    let [plain, busy] = prepare(&folder, &sets)?;
    let open = |path: &Path| OpenOptions::new().pool(POOL).open(path);
    for part in parts {
        match part.as_str() {
            "static" => without_traffic(&open(&plain)?, &sets, None),
            "pandana" => without_traffic(&open(&plain)?, &sets, Some(Pandana::start(&folder)?)),
            "traffic" => with_traffic(&open(&busy)?, &sets),
            "cells" => cells(&plain, "without traffic", &sets)
                .and_then(|()| cells(&busy, "with synthetic traffic", &sets)),
            other => Err(format!("there is no part {other:?}").into()),
        }?;
    }
    Ok(())
}
