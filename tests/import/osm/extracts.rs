//! Real extracts, and the conformance files of other readers.

use std::path::{Path, PathBuf};

use wayfile::Profile::{Bike, Car, Foot};
use wayfile::{BuildOptions, Method, Place, Profile, QueryOptions};

use super::map::Built;
use crate::support::shared;

fn build(file: &Path, profile: Profile) -> Built {
    Built::from_file(file, profile, &BuildOptions::new()).unwrap()
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

/// Routes between a few points around a centre, by the index and by Dijkstra's algorithm.
fn routes_around(built: &Built, [lon, lat]: [f64; 2]) -> Vec<Option<f64>> {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut place = || Place::point(lon + (rng.f64() - 0.5) / 50.0, lat + (rng.f64() - 0.5) / 50.0);
    let mut dijkstra =
        built.database.query_with(&QueryOptions::new().method(Method::Dijkstra)).unwrap();
    let mut query = built.database.query();
    let route = |_| {
        let (from, to) = (place(), place());
        let cost = query.route(&from, &to).unwrap().map(|route| route.cost());
        assert_eq!(cost, dijkstra.cost(&from, &to).unwrap());
        cost.map(|cost| cost.as_f64())
    };
    (0..20).map(route).collect()
}

const HELSINKI: [f64; 2] = [24.944, 60.171];
const MALTA: [f64; 2] = [14.47, 35.89];

/// Malta has its turn in the next test.
#[test]
fn every_extract_builds_and_routes() {
    let Some(folder) = shared("osm") else { return };
    for (file, centre, profiles) in [
        ("andorra.osm.pbf", [1.525, 42.508], &[Car, Foot][..]),
        ("baltimore.osm.pbf", [-76.58, 39.29], &[Bike]),
        ("helsinki.osm.pbf", HELSINKI, &[Car, Bike, Foot]),
        ("laufamholzstrasse.osm", [11.155, 49.466], &[Car, Bike, Foot]),
        ("monaco.osm.pbf", [7.42, 43.736], &[Car]),
        ("north-bayreuth.osm.gz", [11.55, 50.0], &[Car]),
        ("porto-alegre.osm.pbf", [-51.2, -30.05], &[Foot]),
        ("rhein-neckar-rnv.osm.pbf", [8.48, 49.49], &[Car]),
    ] {
        for &profile in profiles {
            let built = build(&folder.join(file), profile);
            let costs = routes_around(&built, centre);
            assert!(costs.iter().flatten().count() >= 12, "{file}, {profile}: {costs:?}");
            assert!(!file.starts_with("helsinki") || built.has_note("split at the gaps"));
        }
    }
}

#[test]
fn a_tiny_budget_spills_and_gives_the_same_answers() {
    let Some(folder) = shared("osm") else { return };
    for (file, profile, centre) in
        [("malta.osm.pbf", Car, MALTA), ("helsinki.osm.pbf", Foot, HELSINKI)]
    {
        let with = |memory, threads| {
            let options = BuildOptions::new().memory(memory).threads(threads);
            Built::from_file(&folder.join(file), profile, &options).unwrap()
        };
        let (tiny, large) = (with(256 << 10, 2), with(1 << 30, 1));
        assert!(tiny.report.spilled_bytes > 0 && large.report.spilled_bytes == 0);
        let counts =
            |Built { report, .. }: &Built| (report.nodes, report.edges, report.restrictions);
        assert_eq!(counts(&tiny), counts(&large));
        // Most of Malta's 180 restrictions forbid what a one-way street forbids already.
        assert!(!file.starts_with("malta") || large.report.restrictions > 50, "{:?}", large.report);
        let costs = routes_around(&large, centre);
        assert!(costs.iter().flatten().count() >= 12, "{file}: {costs:?}");
        assert_eq!(routes_around(&tiny, centre), costs);
        assert!(with(1 << 30, 3).bytes() == large.bytes());
    }
}

/// Prints the figures that `docs/performance.md` quotes.
#[test]
fn cars_agree_with_osrm() {
    let Some(folder) = shared("osm") else { return };
    for city in ["baltimore", "porto-alegre"] {
        let built = build(&folder.join(format!("{city}.osm.pbf")), Car);
        let (mut close, mut time_ratios) = (0, Vec::new());
        for line in std::fs::read_to_string(folder.join(format!("{city}-osrm.csv")))
            .unwrap()
            .lines()
            .skip(1)
        {
            let row: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
            let cost = |metric| {
                built.cost(metric, Place::point(row[0], row[1]), Place::point(row[2], row[3]))
            };
            match cost("distance") {
                Some(metres) if (metres / row[4] - 1.0).abs() <= 0.02 => close += 1,
                other => println!("{city}: {other:?} m for {line}"),
            }
            time_ratios.push(cost("time").unwrap_or(f64::INFINITY) / row[5]);
        }
        time_ratios.sort_by(f64::total_cmp);
        let (pairs, median) = (time_ratios.len(), time_ratios[time_ratios.len() / 2]);
        println!(
            "{city}: {close} of {pairs} distances within 2%; median time {median:.3} of OSRM's"
        );
        assert!(close * 100 >= pairs * 95 && (median - 1.0).abs() <= 0.25);
    }
}

#[test]
fn conformance_files_are_read_or_refused_as_they_should_be() {
    let Some(folder) = shared("osm-format") else { return };
    let faults = [
        ("101-", "`version` is missing"),
        ("102-", "only 0.6"),
        ("103-", "only 0.6"),
        ("104-", "empty"),
        ("105-", "cut short"),
        ("106-", "<osm> does not belong"),
        ("107-", "<modify> does not belong"),
        ("108-", "neither <osm> nor"),
        ("121-", "cut short"),
        ("122-", "neither <osm> nor"),
        ("123-", "<nd> does not belong"),
        ("124-", "<member> does not belong"),
        ("125-", "<nd> does not belong"),
        ("126-", "is not node, way or relation"),
        ("127-", "`type` is missing"),
        ("128-", "`ref` is missing"),
        ("300-", "change file"),
        (".osh.", "history file"),
        ("data-n0w1r3", "roads but not their nodes"),
    ];
    let mut with_roads = 0;
    for file in files_under(&folder).iter().filter(|file| !file.ends_with("description.txt")) {
        let name = file.strip_prefix(&folder).unwrap().to_string_lossy();
        let fault = faults.iter().find(|fault| name.contains(fault.0)).map(|fault| fault.1);
        match Built::from_file(file, Car, &BuildOptions::new().threads(1)) {
            Ok(built) => {
                assert!(fault.is_none() && built.report.edges > 0, "{name}");
                with_roads += 1;
            }
            Err(error) => {
                assert!(error.message().contains(fault.unwrap_or("holds no roads")), "{error}")
            }
        }
    }
    assert_eq!(with_roads, 3);
}
