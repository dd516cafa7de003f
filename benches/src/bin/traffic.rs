//! Routes through traffic: every method on new-york with synthetic rush hours, and what knowing the
//! traffic saves on manhattan, whose hourly times are real.
//!
//! `traffic [FOLDER [QUERIES [METHOD...]]]` keeps its inputs and databases in FOLDER for later runs.

use std::path::{Path, PathBuf};

use wayfile::import::{TableOptions, TrafficTable};
use wayfile::{
    BuildOptions, Constraints, Cost, Database, Import, Method, OpenOptions, Query, QueryOptions,
    Time, TrafficOptions, When, WriteOptions,
};
use wayfile_benches::{Result, median, random_pairs, shared, timed};

/// It holds every page, so that no method waits for the disk.
const POOL: u64 = 256 << 20;

/// The methods take turns this often, so that all meet the same noise.
const TURN: usize = 50;

type Trip = (u32, u32, When);

/// Builds a database with traffic and labels from the three tables in `inputs`, unless it is there.
fn database(inputs: &Path, traffic: &str, path: &Path) -> Result<Database> {
    if !path.exists() {
        let import = Import::new(inputs.join("edges.csv")).nodes(inputs.join("nodes.csv"));
        import.build(path, &BuildOptions::new().threads(2))?;
    }
    if Database::open(path)?.info().metrics[0].traffic.is_none() {
        let mut writer = WriteOptions::new().threads(2).open(path)?;
        let (loaded, seconds) = timed(|| {
            let mut load = writer.load_traffic(&TrafficOptions::new())?;
            for row in TrafficTable::open(inputs.join(traffic), &TableOptions::new(), None)? {
                load.add(&row?.1)?;
            }
            load.finish()
        });
        let (built, more) = timed(|| writer.build_labels(&writer.metrics()[0]));
        built.and_then(|()| writer.commit())?;
        println!(
            "{} profiles and the windows: {seconds:.1} s; labels: {more:.2} s",
            loaded?.profiles
        );
    }
    let database = OpenOptions::new().pool(POOL).open(path)?;
    let info = database.info();
    let per_node = |kinds: &[&str]| {
        let sections =
            info.sections.iter().filter(|it| kinds.iter().any(|kind| it.name.starts_with(kind)));
        sections.map(|it| it.pages * u64::from(info.page_size)).sum::<u64>() as f64
            / info.nodes as f64
    };
    println!(
        "bytes a node: profiles {:.1}, window metrics {:.1}, labels {:.1}",
        per_node(&["traffic:", "profiles:"]),
        per_node(&["least-", "windows:"]),
        per_node(&["labels:"])
    );
    Ok(database)
}

fn trips(
    database: &Database,
    count: usize,
    [from, to]: [u32; 2],
    when: fn(Time) -> When,
) -> Vec<Trip> {
    let (mut rng, nodes) = (fastrand::Rng::with_seed(7), database.info().nodes as u32);
    let trip = |(a, b)| (a + 1, b + 1, when(Time::of_day(rng.u32(3600 * from..3600 * to))));
    random_pairs(nodes, count, 1).into_iter().map(trip).collect()
}

fn answer(query: &mut Query, &(from, to, when): &Trip) -> Result<Option<(Option<Time>, Cost)>> {
    query.set_when(Some(when))?;
    Ok(query.route(from, to)?.map(|route| (route.departure(), route.cost())))
}

/// Prints a row for each method. The first is the baseline, with which all must agree.
fn compare(database: &Database, title: &str, trips: &[Trip], methods: &[Method]) -> Result {
    let mut runs = Vec::new();
    for &method in methods {
        let query = database.query_with(&QueryOptions::new().method(method))?;
        // A pass by another query object reads the pages, and leaves this one's counters at zero.
        let mut other = query.clone();
        let warming = if method == Method::Auto { trips } else { &trips[..trips.len().min(10)] };
        warming.iter().try_for_each(|trip| answer(&mut other, trip).map(drop))?;
        runs.push((query, Vec::new(), 0.0));
    }
    for turn in trips.chunks(TURN) {
        for (query, answers, total) in &mut runs {
            let (found, seconds) =
                timed(|| turn.iter().map(|trip| answer(query, trip)).collect::<Result<Vec<_>>>());
            answers.extend(found?);
            *total += seconds;
        }
    }
    println!("\n{title}, {} routes\n", trips.len());
    println!(
        "| method | settled | times fewer | ms | times as fast | bound quality | repeated |\n|---|---|---|---|---|---|---|"
    );
    let counter = |query: &Query, name: &str| {
        query.counters().iter().find(|counter| counter.0 == name).map_or(0.0, |it| it.1 as f64)
    };
    let (baseline, count) = (&runs[0], trips.len() as f64);
    for (method, (query, answers, seconds)) in methods.iter().zip(&runs) {
        if *answers != baseline.1 {
            return Err(format!("{method} and {} disagree", methods[0]).into());
        }
        let settled = counter(query, "settled");
        println!(
            "| {method} | {:.0} | {:.1} | {:.3} | {:.1} | {:.1}% | {} |",
            settled / count,
            counter(&baseline.0, "settled") / settled,
            1e3 * seconds / count,
            baseline.2 / seconds,
            100.0 * counter(query, "milliseconds_bound")
                / counter(query, "milliseconds_found").max(1.0),
            counter(query, "searches_repeated")
        );
    }
    Ok(())
}

/// Compares the fastest trips with the static routes driven through the same traffic.
fn savings(database: &Database, title: &str, trips: &[Trip]) -> Result {
    let (mut plain, mut aware, mut bound) = (database.query(), database.query(), database.query());
    let (mut totals, mut shares) = ([0.0; 2], Vec::new());
    for trip @ &(from, to, _) in trips {
        let Some(route) = plain.route(from, to)?.filter(|_| from != to) else { continue };
        let edges: std::collections::HashSet<_> = route.edges().collect();
        bound.set_constraints(
            &Constraints::new().allow_only(move |edge| edges.contains(&edge.id)),
        )?;
        let [fastest, usual] = [answer(&mut aware, trip)?, answer(&mut bound, trip)?]
            .map(|found| found.map_or(f64::NAN, |it| it.1.as_f64()));
        totals = [totals[0] + fastest, totals[1] + usual];
        shares.extend((usual > 0.0).then(|| 1.0 - fastest / usual));
    }
    let count = shares.len() as f64;
    println!(
        "{title}: static routes take {:.0} s and traffic-aware ones {:.0} s: {:.1}% less; the median trip saves {:.1}%",
        totals[1] / count,
        totals[0] / count,
        100.0 * (1.0 - totals[0] / totals[1]),
        100.0 * median(shares)
    );
    Ok(())
}

fn main() -> Result {
    let (mut arguments, scratch) = (std::env::args().skip(1), tempfile::tempdir()?);
    let folder = arguments.next().map_or_else(|| scratch.path().to_owned(), PathBuf::from);
    let count = arguments.next().map_or(Ok(400), |text| text.parse())?;
    let mut methods = arguments.map(|name| name.parse()).collect::<wayfile::Result<Vec<_>>>()?;
    if methods.is_empty() {
        methods = vec![Method::Dijkstra, Method::UTdfp, Method::BTdfp, Method::Astar, Method::Auto];
    }
    if !folder.join("traffic.csv").exists() {
        let inputs =
            ["tools/rush_hour.py", "data/new-york/distance.gr.gz", "data/new-york/nodes.co.gz"];
        if !std::process::Command::new("python3")
            .args(inputs.map(shared))
            .arg(&folder)
            .status()?
            .success()
        {
            return Err("cannot make the rush-hour traffic".into());
        }
    }
    println!("new-york, synthetic traffic");
    let city = database(&folder, "traffic.csv", &folder.join("new-york.way"))?;
    compare(&city, "leaving at any time", &trips(&city, count, [0, 24], When::Depart), &methods)?;
    compare(
        &city,
        "leaving from 07:00 to 09:00",
        &trips(&city, count / 3, [7, 9], When::Depart),
        &methods,
    )?;
    let ends = [methods[0], methods[methods.len() - 1]];
    compare(&city, "arriving at any time", &trips(&city, count / 6, [0, 24], When::Arrive), &ends)?;

    println!("\nmanhattan, real traffic");
    let island =
        database(&shared("data/manhattan"), "traffic-weekday.csv", &folder.join("manhattan.way"))?;
    let all_day = trips(&island, count, [0, 24], When::Depart);
    savings(&island, "leaving at any time", &all_day)?;
    savings(&island, "leaving from 07:00 to 09:00", &trips(&island, count, [7, 9], When::Depart))?;
    compare(&island, "leaving at any time", &all_day, &methods)
}
