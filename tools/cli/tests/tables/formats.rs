//! One town as real tools write it. `tests/gis/make.py` makes the files, and the expected costs.

use std::io::Read;

use crate::{Desk, assert_says, fixtures, run};

/// Builds a network, and compares all its routes with a column of the pairs.
#[track_caller]
fn assert_routes(desk: &Desk, build: &str, query: &str, expected: &str, slack: f64) {
    desk.build(build);
    let output = desk.succeed(&format!("batch db gis/pairs.csv{query}")).0;
    let mut reader = csv::Reader::from_reader(output.as_bytes());
    let header = reader.headers().unwrap().clone();
    let columns = ["cost", expected].map(|name| header.iter().position(|it| it == name).unwrap());
    for row in reader.records().map(Result::unwrap) {
        let [found, expected] = columns.map(|at| row[at].parse().unwrap_or(f64::INFINITY));
        assert!(found == expected || (found - expected).abs() <= slack, "{build}: {row:?}");
    }
    assert_eq!(output.lines().count(), 73);
}

fn unpacked(name: &str) -> Vec<u8> {
    let (file, mut bytes) = (std::fs::File::open(fixtures().join("gis").join(name)), Vec::new());
    flate2::read::GzDecoder::new(file.unwrap()).read_to_end(&mut bytes).unwrap();
    bytes
}

#[test]
fn every_format_and_crs_gives_the_same_routes() {
    let desk = Desk::new();
    desk.write("town.gpkg", unpacked("town.gpkg.gz"));
    for (kind, expected) in [("edges", "expected"), ("lines", "metres")] {
        for system in ["degrees", "utm"] {
            let crs = if system == "utm" { " --crs EPSG:32632" } else { "" };
            let files = ["geojson", "shp", "parquet"].map(|it| format!("gis/{kind}-{system}.{it}"));
            desk.write(
                "plain.csv",
                std::fs::read(fixtures().join(format!("gis/{kind}-{system}.csv"))).unwrap(),
            );
            for input in files
                .into_iter()
                .chain([format!("town.gpkg --layer {kind}-{system}"), format!("plain.csv{crs}")])
            {
                assert_routes(&desk, &input, "", expected, 0.01);
                assert_says(
                    &desk.succeed("route db --from 9.1,48.7 --to 9.102,48.7001").0,
                    "Straße 0",
                );
            }
        }
    }
    assert_routes(&desk, "gis/edges-utm.csv", " --metric distance", "metres", 0.01);
    assert_routes(&desk, "gis/lines-own-crs.parquet", "", "metres", 0.01);
}

#[test]
fn the_tables_of_other_tools_mean_what_those_mean() {
    let desk = Desk::new();
    for input in [
        "osmnx-edges.csv",
        "osmnx-edges.csv --nodes gis/osmnx-nodes.csv",
        "osmnx.gpkg.gz",
        "osmnx.gpkg.gz --nodes gis/osmnx.gpkg.gz",
        "osmnx-undirected.gpkg.gz",
        "osmnx-utm.graphml.gz",
        "gdal.geojson",
        "gdal.csv",
    ] {
        assert_routes(&desk, &format!("gis/{input}"), " --metric distance", "metres", 0.02);
    }
    // These measure on the ellipsoid.
    for input in ["osm2pgrouting.csv", "osm2pgrouting.tsv", "aequilibrae.csv"] {
        assert_routes(&desk, &format!("gis/{input}"), " --metric distance", "metres", 4.0);
    }
    for input in ["aequilibrae.csv", "aequilibrae.sqlite.gz --profile car"] {
        assert_routes(&desk, &format!("gis/{input}"), "", "expected", 0.01);
    }
    desk.refuse("build gis/aequilibrae.csv --profile bike -o other", "no link");
    assert_says(&desk.build("gis/osm2pgrouting.csv"), "cost is a length in degrees");
}

#[test]
fn places_trips_and_areas_are_transformed_to_the_network() {
    let desk = Desk::new();
    for network in ["gis/edges-degrees.csv", "gis/edges-utm.shp"] {
        desk.build(network);
        let (whole, first) = (desk.cost("1", "9").unwrap(), desk.cost("1", "2").unwrap());
        for kind in ["shp", "parquet", "gpkg"] {
            let file = |name: &str| {
                if kind == "gpkg" {
                    "gis/town.gpkg.gz".into()
                } else {
                    format!("gis/{name}.{kind}")
                }
            };
            let near = |found: &str| (found.parse::<f64>().unwrap() - whole).abs() < 0.01;
            let table = format!("table db --sources {0} --targets {0}", file("places"));
            assert!(near(&desk.column(&table, "cost")[1]), "{network} {kind}");
            let layer = if kind == "gpkg" { " --layer trips" } else { "" };
            assert!(near(
                &desk.column(&format!("batch db {} --ignore-times{layer}", file("trips")), "cost")
                    [0]
            ));
            desk.succeed(&format!("places add db {kind} {}", file("places")));
            let found = desk.json(&format!("nearest db {kind} --from 1 --json"));
            assert_eq!(found["places"][0]["name"], "Mühle", "{network} {kind}");
            let round = desk.cost("1", &format!("2 --avoid-area {}", file("area")));
            assert!(round.is_none_or(|round| round > first), "{network} {kind}");
        }
        assert_eq!(desk.cost("9.1,48.7", "9 --crs EPSG:4326").map(f64::round), Some(whole.round()));
        desk.succeed("compact db");
        desk.succeed("check db");
    }
    assert_eq!(
        desk.json("info db --json")["crs"].as_str().map(|crs| crs.contains("UTM_Zone_32N")),
        Some(true)
    );
    assert_eq!(
        desk.column("batch db gis/trips.parquet --ignore-times", "depart"),
        ["2026-03-02T08:30:00"]
    );
}

#[test]
fn a_crs_that_cannot_be_honoured_is_named() {
    let desk = Desk::new();
    let point = |crs: &str| {
        format!(
            r#"{{"crs":{{"properties":{{"name":"{crs}"}}}},"features":[{{"geometry":{{"type":"Point","coordinates":[9.1,48.7]}}}}]}}"#
        )
    };
    desk.build("gis/edges-degrees.csv");
    desk.write("points", point("EPSG:99999"));
    desk.refuse("places add db stops points", "EPSG:99999");
    desk.refuse("route db --from 1,2 --to 1 --crs EPSG:99999", "EPSG:99999");
    desk.refuse("build gis/lines-degrees.geojson --crs EPSG:32632 -o other", "look like degrees");
    desk.write("plain.csv", std::fs::read(fixtures().join("gis/edges-utm.csv")).unwrap());
    assert_says(&desk.build("plain.csv"), "--crs");
    desk.write("points", point("EPSG:4326"));
    desk.refuse("table db --sources points --targets points", "EPSG:4326");
    assert_says(&desk.succeed("route db --from 1 --to 2 --geojson").1, "not in degrees");
}

#[test]
fn a_layer_is_chosen_or_asked_for() {
    let desk = Desk::new();
    desk.refuse("build gis/town.gpkg.gz -o db", r#""lines-utm" linestring"#);
    desk.refuse("build gis/town.gpkg.gz --layer roads -o db", r#"no layer "roads""#);
    desk.refuse("build gis/town.gpkg.gz --layer area -o db", "no lines");
    desk.refuse("build gis/lines-utm.shp --layer roads -o db", "--layer does not apply");
}

#[test]
fn formats_that_are_not_read_are_named() {
    let desk = Desk::new();
    let tar = [&b"edges.csv"[..], &[0; 248], b"ustar\0"].concat();
    for (content, words) in [
        (
            &b"<?xml version=\"1.0\"?>\n<!DOCTYPE network SYSTEM \"network_v2.dtd\">\n<network>"[..],
            "MATSim",
        ),
        (b"<!-- generated -->\n<net version=\"1.16\">", "SUMO"),
        (&tar, "tar archive"),
        (br#"{"type":"Topology","arcs":[]}"#, "TopoJSON"),
        (b"fgb\x03fgb\x01", "FlatGeobuf"),
    ] {
        desk.write("input", content);
        desk.refuse("build input -o db", words);
    }
    desk.refuse("build gis/lines-utm.dbf -o db", ".shp");
    desk.write("alone.shp", std::fs::read(fixtures().join("gis/lines-utm.shp")).unwrap());
    desk.refuse("build alone.shp -o db", ".dbf");
}

#[test]
fn overpass_json_gives_the_routes_of_its_xml() {
    let desk = Desk::new();
    let way = r#"{"type":"way","id":7,"nodes":[1,2],"tags":{"highway":"residential"}"#;
    let [a, b] = [r#""lat":49.001,"lon":8.001"#, r#""lat":49.002,"lon":8.001"#];
    desk.build("cases/street.osm");
    let expected = desk.cost("1", "2");
    for elements in [
        format!(r#"{way}}},{{"type":"node","id":1,{a}}},{{"type":"node","id":2,{b}}}"#),
        format!(r#"{way},"geometry":[{{{a}}},{{{b}}}]}}"#),
    ] {
        desk.write("answer", format!(r#"{{"version":0.6,"elements":[{elements}]}}"#));
        desk.build("answer");
        assert_eq!(desk.cost("1", "2"), expected);
        desk.write(
            "answer",
            format!(r#"{{"elements":[{elements}],"remark":"runtime error: Query timed out"}}"#),
        );
        desk.refuse("build answer -o other", "only part of the answer");
    }
}

/// A damaged file builds, or is refused as bad input.
#[test]
fn damaged_binary_files_cause_no_panic() {
    let desk = Desk::new();
    let read = |name: &str| std::fs::read(fixtures().join("gis").join(name)).unwrap();
    let rounds = std::env::var("WAYFILE_ROUNDS").map_or(25, |rounds| rounds.parse().unwrap());
    for (name, bytes, input) in [
        ("in.parquet", read("edges-degrees.parquet"), "in.parquet"),
        ("in.parquet", read("lines-own-crs.parquet"), "in.parquet"),
        ("in.gpkg", unpacked("osmnx.gpkg.gz"), "in.gpkg"),
        ("in.shp", read("edges-utm.shp"), "in.shp"),
        ("in.dbf", read("edges-utm.dbf"), "in.shp"),
        ("in.shx", read("edges-utm.shx"), "in.shp"),
        ("in.prj", read("edges-utm.prj"), "in.shp"),
    ] {
        for part in ["shp", "dbf", "shx", "prj"] {
            desk.write(&format!("in.{part}"), read(&format!("edges-utm.{part}")));
        }
        let filled =
            Vec::from_iter((0..bytes.len()).filter(|&at| bytes[at] != 0 || bytes.len() < 50_000));
        for seed in 0..rounds {
            let (mut rng, mut bytes) = (fastrand::Rng::with_seed(seed), bytes.clone());
            for _ in 0..rng.usize(1..6) {
                let (byte, at) = (rng.u8(..), *rng.choice(&filled).unwrap());
                bytes[at] = rng.choice([0, 1, 0x7f, 0x80, 0xff, byte]).unwrap();
            }
            bytes.truncate(if seed % 8 == 7 { rng.usize(..bytes.len()) } else { usize::MAX });
            desk.write(name, bytes);
            let (status, _, errors) = run(&desk.0, &format!("build {input} -o db --force"));
            assert!(
                [0, 2].contains(&status) && !errors.contains("panicked"),
                "{name}, seed {seed}: {errors}"
            );
        }
    }
}
