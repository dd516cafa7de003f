//! GeoJSON and GraphML, and every parser of ours on mangled input.

use fastrand::Rng;
use wayfile::{BuildOptions, Coordinates, ErrorKind, Point};

use crate::support::inputs::{Inputs, cost};
use crate::support::names;

fn feature(properties: &str, points: &str) -> String {
    format!(
        r#"{{"type":"Feature","properties":{{{properties}}},"geometry":{{"type":"LineString","coordinates":[{points}]}}}}"#
    )
}

fn collection(features: &[String]) -> String {
    format!(
        "{{\"type\":\"FeatureCollection\",\"features\":[\n{}\n],\"count\":2}}",
        features.join(",\n")
    )
}

/// A street from west to east, crossed in its middle by a one-way street, and bridged by a third.
fn crossing() -> [String; 3] {
    [
        feature(
            r#""id":"main","name":"Main \"St\"","cost":10"#,
            "[0,0],[0.001,0],[0.002,0],[0.003,0]",
        ),
        feature(r#""ONEWAY":true,"cost":"4""#, "[0.001,-0.001],[0.001,0,12],[0.001,0.001]"),
        feature(r#""cost":-1,"reverse_cost":1"#, "[0.0025,-0.001],[0.0025,0.001]"),
    ]
}

#[test]
fn geojson_lines_join_where_they_share_a_point() {
    let features = crossing();
    for text in
        [collection(&features), features.join("\n"), format!("\u{feff}[{}]", features.join(","))]
    {
        let inputs = Inputs::new(&[("roads", text)]);
        let database = inputs.build(inputs.import("roads"));
        assert_eq!((database.info().nodes, database.info().edges), (7, 5));
        let pairs = [(1, 4), (1, 7), (7, 1), (5, 4), (1, 9), (9, 8), (8, 9)];
        assert_eq!(
            pairs.map(|(a, b)| cost(&database, "cost", a, b)),
            ["10", "5.33333", "none", "8.66667", "none", "1", "none"]
        );
        assert_eq!(cost(&database, "distance", 4, 1), "333.585");
        assert_eq!(names(database.query().route(1, 7).unwrap().unwrap().edges()), "main 2");
    }
}

#[test]
fn a_geojson_grid_is_joined_on_disk() {
    let street = |at: usize, across: bool| {
        let point = |along: usize| {
            if across { [along, at] } else { [at, along] }.map(|step| 500_000 + 10 * step)
        };
        feature(
            "",
            &(0..60).map(|along| format!("{:?}", point(along))).collect::<Vec<_>>().join(","),
        )
    };
    let streets: Vec<String> = (0..120).map(|index| street(index % 60, index < 60)).collect();
    let inputs = Inputs::new(&[("grid", collection(&streets))]);
    let report = inputs
        .import("grid")
        .build(&inputs.0.path, &BuildOptions::new().memory(256 << 10))
        .unwrap();
    assert_eq!((report.nodes, report.edges, report.spilled_bytes > 0), (3600, 7080, true));
    let database = inputs.0.open();
    assert_eq!(
        (cost(&database, "distance", 1, 3600), database.info().coordinates),
        ("1180".into(), Some(Coordinates::Planar))
    );
}

#[test]
fn bad_geojson_is_refused_with_its_line() {
    let [first, ..] = crossing();
    for (second, words) in [
        (feature("", "[0,0],[1,1]"), "some lines have the property cost"),
        (feature(r#""cost":1,"oneway":"maybe""#, "[0,0],[1,1]"), "no direction"),
        (feature(r#""cost":1"#, r#"[0,0],[1,"1"]"#), "pair of numbers"),
        (feature("cost:1", "[0,0],[1,1]"), "malformed"),
        ("[".repeat(100), "64 deep"),
        (format!("\"{}\"", "x".repeat(17 << 20)), "16 MiB"),
    ] {
        let inputs = Inputs::new(&[("roads", collection(&[first.clone(), second]))]);
        inputs.assert_refused(inputs.import("roads"), "line 3", words);
    }
    let inputs = Inputs::new(&[
        ("cut", &collection(&crossing())[..250]),
        ("points", r#"{"type":"Point","coordinates":[1,2]}"#),
    ]);
    inputs.assert_refused(inputs.import("cut"), "line 3", "is it complete?");
    inputs.assert_refused(inputs.import("points"), "points", "no lines");
}

const GRAPH: &str = r#"<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="d0" for="node" attr.name="x"/><key id="d1" for="node" attr.name="y"/><key id="d2" for="graph" attr.name="crs"/>
<key id="d3" for="edge" attr.name="length"><default>7</default></key><key id="d4" for="edge" attr.name="travel_time"/>
<key id="d5" for="edge" attr.name="name"/><key id="d6" for="edge" attr.name="geometry"/>
<graph edgedefault="directed">
<edge source="a" target="b&amp;" id="0"><data key="d3">2.5</data><data key="d4">1</data>
<data key="d5">['Caf&#233; &amp; Co', 'Mill Lane']</data><data key="d6">LINESTRING (0 0, 1 2, 2 0)</data></edge>
<edge source="b&amp;" target="c" id="0" directed="false"><data key="d4"><![CDATA[3]]></data></edge>
<node id="a"><data key="d0">0</data><data key="d1">0</data></node>
<node id="b&amp;"><data key="d0">2</data><data key="d1">0</data></node>
<node id="c"><data key="d0">3</data><data key="d1">0</data></node>
<data key="d2">epsg:4326</data></graph></graphml>"#;

#[test]
fn graphml_gives_metrics_names_and_shapes() {
    let latin: Vec<u8> = GRAPH
        .replace("utf-8", "ISO-8859-1")
        .replace("&#233;", "é")
        .chars()
        .map(|letter| letter as u8)
        .collect();
    for bytes in [GRAPH.as_bytes(), &latin] {
        let inputs = Inputs::new(&[("graph", bytes)]);
        let database = inputs.build(inputs.import("graph"));
        let found =
            [("distance", "a", "c"), ("time", "a", "c"), ("time", "c", "b&"), ("time", "c", "a")];
        assert_eq!(
            found.map(|(metric, a, b)| cost(&database, metric, a, b)),
            ["9.5", "4", "3", "none"]
        );
        let mut query = database.query();
        let route = query.route("a", "c").unwrap().unwrap();
        let details = query.details(&route).unwrap();
        assert_eq!((names(route.edges()).as_str(), &*details.legs[0].name), ("1 2", "Café & Co"));
        assert_eq!(
            (details.points[1], database.info().coordinates),
            (Point::new(1.0, 2.0), Some(Coordinates::Geographic))
        );
    }
}

#[test]
fn bad_graphml_is_refused_with_its_line() {
    for (old, new, line, words) in [
        ("2.5", "far".into(), 7, "not a number"),
        ("2.5", "&laughs;".into(), 7, "not expanded"),
        ("2.5", "<a>".repeat(100), 7, "64 deep"),
        ("2.5", "1".repeat(5 << 20), 7, "4 MiB"),
        ("2.5</data>", "2.5</date>".into(), 7, "malformed"),
        (" target=\"c\"", String::new(), 9, "lacks the attribute target"),
        ("</graph></graphml>", String::new(), 13, "is it complete?"),
    ] {
        let inputs = Inputs::new(&[("graph", GRAPH.replace(old, &new))]);
        inputs.assert_refused(inputs.import("graph"), &format!("line {line}"), words);
    }
}

fn mangle(rng: &mut Rng, text: &str) -> Vec<u8> {
    const PIECES: [&str; 20] = [
        "\"",
        ",",
        ";",
        "\n",
        "\r",
        "-",
        "e99",
        "1e308",
        "99999999999999999999",
        "{",
        "]",
        "(",
        "<",
        "&",
        "\0",
        "é",
        " ",
        ".",
        "NaN",
        "\\",
    ];
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..rng.usize(1..4) {
        let start = rng.usize(..=bytes.len());
        let end = rng.usize(start..=bytes.len().min(start + 12));
        match rng.u8(..12) {
            0 => bytes.truncate(start),
            1 | 2 => drop(bytes.drain(start..end)),
            3 | 4 => drop(bytes.splice(start..start, bytes[start..end].to_vec())),
            5 => bytes.insert(start, rng.u8(..)),
            _ => drop(bytes.splice(start..start, rng.choice(PIECES).unwrap().bytes())),
        }
    }
    bytes
}

/// A mangled input builds a sound database, or is refused as bad input with its file's name.
#[test]
fn mangled_input_never_panics() {
    let edges = "id,source,target,cost,reverse_cost,geom\n1,1,2,1.5,-1,\"LINESTRING(0 0,1 1,2 0)\"\n\
        2,2,3,2,2,01020000000200000000000000000000400000000000000000000000000000084000000000000000 00\n".replace(" 00\n", "00\n");
    let files = [
        ("edges", edges.as_str()),
        ("nodes", "id;lon;lat\n1;0;0\n2;2,0;0\n3;3;0,5\n"),
        ("metric", "id,cost\n2,5\n1,6\n"),
        ("turns", "path\n{1,2}\n"),
        ("arcs", "c roads\np sp 3 2\na 1 2 15\na 2 3 20\n"),
        ("positions", "p aux sp co 3\nv 1 0 0\nv 2 2000 0\nv 3 3000 500\n"),
        ("graph", GRAPH),
        ("lines", &collection(&crossing())),
    ];
    for (name, text) in files {
        let (inputs, mut refused) = (Inputs::new(&files), 0);
        let import = match name {
            "nodes" => inputs.import("edges").nodes(inputs.path(name)),
            "metric" => inputs.import("edges").metric("time", inputs.path(name)),
            "turns" => inputs.import("edges").restrictions(inputs.path(name)),
            "positions" => inputs.import("arcs").nodes(inputs.path(name)),
            _ => inputs.import(name),
        };
        inputs.build(import.clone());
        let rounds = std::env::var("WAYFILE_ROUNDS").map_or(300, |rounds| rounds.parse().unwrap());
        for seed in 0..rounds {
            let bytes = mangle(&mut Rng::with_seed(seed), text);
            std::fs::write(inputs.path(name), &bytes).unwrap();
            let context = format!("{name}, seed {seed}: {}", bytes.escape_ascii());
            match inputs.try_build(import.clone()) {
                Ok(_) => assert!(inputs.0.open().check().unwrap().is_empty(), "{context}"),
                Err(error) => {
                    refused += 1;
                    assert!(
                        error.file().is_some()
                            && !matches!(error.kind(), ErrorKind::Damaged | ErrorKind::Io),
                        "{error}; {context}"
                    );
                }
            }
        }
        assert!((1..rounds).contains(&refused), "{name}: {refused} refused");
    }
}
