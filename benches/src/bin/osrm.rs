//! Routes from coordinate to coordinate with their geometry, against OSRM in its own process.
//!
//! OSRM's Python package is installed into a virtual environment under `benches/target`. It needs
//! Python 3.12 or later: set `PYTHON` if `python3` is older.

use std::hint::black_box;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use wayfile::{BuildOptions, Coordinates, Database, Import, Point, Query};
use wayfile_benches::osrm::install;
use wayfile_benches::{Result, median, shared, timed};

const PAIRS: usize = 2000;
const ROUNDS: usize = 7;

/// How far from a road the ends of a pair may lie, in metres.
const NEAR_A_ROAD: f64 = 100.0;

/// OSRM is timed with each, and judged by the quicker.
const GEOMETRY_FORMATS: [&str; 2] = ["polyline", "geojson"];

fn line(query: &mut Query, [from, to]: [Point; 2]) -> Result<Option<Vec<Point>>> {
    let Some(route) = query.route(from, to)? else { return Ok(None) };
    Ok(Some(query.details(&route)?.points))
}

/// Uniformly random points near roads, in pairs that have a route, with its length.
fn random_trips(database: &Database) -> Result<Vec<([Point; 2], f64)>> {
    let [low, high] = database.info().bounds.ok_or("the network has no coordinates")?;
    let (mut rng, mut snapper, mut query) =
        (fastrand::Rng::with_seed(1), database.query(), database.query());
    let mut near_a_road = || loop {
        let point =
            Point::new(low.x + rng.f64() * (high.x - low.x), low.y + rng.f64() * (high.y - low.y));
        if snapper.snap(point).is_ok_and(|snap| snap.distance <= NEAR_A_ROAD) {
            return point;
        }
    };
    let mut trips = Vec::new();
    while trips.len() < PAIRS {
        let pair = [near_a_road(), near_a_road()];
        trips.extend(
            line(&mut query, pair)?.map(|points| (pair, Coordinates::Geographic.length(&points))),
        );
    }
    Ok(trips)
}

fn main() -> Result {
    let (benches, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")), tempfile::tempdir()?);
    let python = install(benches)?;
    let extract = shared("data/osm/rhein-neckar-rnv.osm.pbf");
    let (path, pairs_file) = (folder.path().join("map.way"), folder.path().join("pairs.txt"));
    let (report, seconds) = timed(|| Import::new(&extract).build(&path, &BuildOptions::new()));
    let report = report?;
    println!(
        "rhein-neckar: {} nodes, {} bytes, built in {seconds:.2} s",
        report.nodes, report.file_bytes
    );

    let database = Database::open(&path)?;
    let trips = random_trips(&database)?;
    let rows =
        trips.iter().map(|([from, to], _)| format!("{} {} {} {}\n", from.x, from.y, to.x, to.y));
    std::fs::write(&pairs_file, rows.collect::<String>())?;
    let mut peer = Command::new(python);
    peer.arg(benches.join("osrm_peer.py")).args([&extract, &pairs_file, folder.path()]);
    let mut peer = peer.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (mut orders, replies) =
        peer.stdin.take().zip(peer.stdout.take()).ok_or("no pipes to OSRM")?;
    let mut replies = BufReader::new(replies).lines();
    let mut reply = || -> Result<Vec<f64>> {
        Ok(replies
            .next()
            .ok_or("OSRM stopped")??
            .split(' ')
            .map(str::parse)
            .collect::<std::result::Result<_, _>>()?)
    };

    let both = trips.iter().zip(reply()?).filter(|(_, metres)| metres.is_finite());
    let (pairs, lengths): (Vec<_>, (Vec<_>, Vec<_>)) =
        both.map(|(&(pair, ours), theirs)| (pair, (ours, theirs))).unzip();
    let kilometres = [lengths.0, lengths.1].map(|lengths| median(lengths) / 1000.0);
    println!(
        "{} pairs; median route {:.1} km, by OSRM {:.1} km",
        pairs.len(),
        kilometres[0],
        kilometres[1]
    );

    // The two take turns, so that a slow spell of the machine falls on both.
    let (mut query, mut ours, mut theirs) =
        (database.query(), Vec::new(), GEOMETRY_FORMATS.map(|_| Vec::new()));
    for _ in 0..ROUNDS {
        let (done, seconds) = timed(|| {
            pairs.iter().try_for_each(|&pair| line(&mut query, pair).map(black_box).map(drop))
        });
        ours.push(done.map(|()| seconds)?);
        for (format, rounds) in GEOMETRY_FORMATS.iter().zip(&mut theirs) {
            writeln!(orders, "{format}")?;
            rounds.extend(reply()?);
        }
    }
    drop(orders);
    peer.wait()?;

    let per_route = |rounds| median(rounds) * 1e6 / pairs.len() as f64;
    let (ours, theirs) = (per_route(ours), theirs.map(per_route));
    println!("Wayfile: {ours:.0} µs a route");
    GEOMETRY_FORMATS
        .iter()
        .zip(theirs)
        .for_each(|(format, time)| println!("OSRM, {format}: {time:.0} µs a route"));
    println!("Wayfile takes {:.2} of OSRM's best time", ours / theirs[0].min(theirs[1]));
    Ok(())
}
