//! Reference systems, the date line, and how drawn lines are joined.

use fastrand::Rng;
use wayfile::{Area, BuildOptions, Crs, Degrees, Edge, Loader, Point, Severity, TurnCost};

use crate::support::Built;
use crate::support::inputs::{Inputs, cost};

/// As a shapefile has it: with no code, and no datum shift.
const AMERSFOORT: &str = r#"PROJCS["RD_New",GEOGCS["GCS_Amersfoort",DATUM["D_Amersfoort",SPHEROID["Bessel_1841",6377397.155,299.1528128]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Double_Stereographic"],PARAMETER["False_Easting",155000.0],PARAMETER["False_Northing",463000.0],PARAMETER["Central_Meridian",5.38763888888889],PARAMETER["Scale_Factor",0.9999079],PARAMETER["Latitude_Of_Origin",52.1561605555556],UNIT["Meter",1.0]]"#;

/// As PROJ transforms them, through pyproj.
#[test]
fn transforms_agree_with_proj() {
    for (name, [lon, lat], [x, y], slack) in [
        ("EPSG:32632", [9.1, 48.7], [507358.079, 5394111.901], 0.01),
        ("urn:ogc:def:crs:EPSG::3857", [-179.9, -84.0], [-20026376.394, -18807214.097], 0.01),
        ("2263", [-73.98, 40.75], [989791.457, 212522.519], 5.0),
        ("EPSG:27700", [-0.12, 51.5], [530591.166, 179571.065], 5.0),
        ("EPSG:5514", [14.4, 50.1], [-744125.863, -1041424.275], 12.0),
        ("EPSG:2193", [178.5, -37.7], [2085034.731, 5813208.537], 0.01),
        ("EPSG:26718", [-74.0, 40.7], [584448.212, 4505724.060], 15.0),
        ("EPSG:3413", [-45.0, 89.0], [0.000, -108329.960], 0.01),
        (AMERSFOORT, [5.1, 52.1], [135321.218, 456900.428], 2.0),
    ] {
        let crs: Crs = name.parse().unwrap();
        let there = Crs::wgs84().transform_to(&crs).unwrap().apply(Point::new(lon, lat)).unwrap();
        assert!((there.x - x).hypot(there.y - y) < slack, "{name}: {there:?}");
        let back = crs.transform_to(&Crs::wgs84()).unwrap().apply(there).unwrap();
        assert!((back.x - lon).hypot(back.y - lat) < 1e-6, "{name}: {back:?}");
    }
    for name in ["", "EPSG:0", "EPSG:99999", "LOCAL_CS[\"site\"]", "+proj=none", &"A[".repeat(5000)]
    {
        assert!(name.parse::<Crs>().is_err(), "{name}");
    }
}

fn area(ring: &[Point]) -> f64 {
    ring.windows(2)
        .map(|it| (it[0].x - ring[0].x) * it[1].y - (it[1].x - ring[0].x) * it[0].y)
        .sum::<f64>()
        / 2.0
}

#[test]
fn cutting_at_the_date_line_keeps_lengths_and_areas() {
    let (database, _path) = wayfile::sample::temporary_village().unwrap();
    let (degrees, mut cut) = (Degrees::of(&database.info()), 0);
    let wrap = |at: Point| Point::new(if at.x > 180.0 { at.x - 360.0 } else { at.x }, at.y);
    for seed in 0..300 {
        // A star round a point near the line, on a coarse grid so that corners lie on it.
        let (mut rng, corners) = (Rng::with_seed(seed), 12);
        let centre = 180.0 + f64::from(rng.i8(-3..=3));
        let mut star = |radii: std::ops::Range<u8>| -> Vec<Point> {
            let corner = |index: i32| {
                let (radius, angle) = (
                    f64::from(rng.u8(radii.clone())),
                    f64::from(index) / f64::from(corners) * std::f64::consts::TAU,
                );
                Point::new(
                    centre + (4.0 * radius * angle.cos()).round() / 4.0,
                    radius * angle.sin(),
                )
            };
            let ring: Vec<Point> = (0..corners).map(corner).collect();
            [&ring[..], &ring[..1]].concat()
        };
        let rings = [star(4..12), star(1..3)];
        let wrapped =
            rings.each_ref().map(|ring| ring.iter().copied().map(wrap).collect::<Vec<_>>());
        let parts = degrees.line(&wrapped[0]).unwrap();
        let length = |line: &[Point]| wayfile::Coordinates::Planar.length(line);
        assert!(
            (parts.iter().map(|it| length(it)).sum::<f64>() - length(&rings[0])).abs() < 1e-6,
            "seed {seed}"
        );
        let polygons = degrees.polygons(&[Area::new(wrapped.into()).unwrap()]).unwrap();
        let total: f64 = polygons.iter().flatten().map(|ring| area(ring)).sum();
        assert!((total - area(&rings[0]) + area(&rings[1])).abs() < 1e-6, "seed {seed}");
        assert!(polygons.iter().flatten().chain(&parts).flatten().all(|at| at.x.abs() <= 180.0));
        cut += usize::from(polygons.len() > 1);
    }
    assert!(cut > 250, "{cut}");
}

/// The sizes of the components with two nodes or more, the largest first, by repeated relabelling.
fn sizes(nodes: usize, edges: &[[usize; 2]]) -> Vec<u64> {
    let mut labels: Vec<usize> = (0..nodes).collect();
    for &[a, b] in edges {
        let (old, new) = (labels[a], labels[b]);
        labels.iter_mut().filter(|label| **label == old).for_each(|label| *label = new);
    }
    let size = |label| labels.iter().filter(|&&own| own == label).count() as u64;
    let mut sizes: Vec<u64> = (0..nodes).map(size).filter(|&size| size > 1).collect();
    sizes.sort_unstable_by(|a, b| b.cmp(a));
    sizes
}

#[test]
fn a_build_counts_its_pieces() {
    for seed in 0..12 {
        let (mut rng, side, built) = (Rng::with_seed(seed), 24, Built::empty());
        let share = [0.1, 0.5, 0.6, 1.0][seed as usize % 4];
        let streets =
            (0..side * side).flat_map(|node| [[node, node + 1], [node, node + side], [node, node]]);
        let edges: Vec<_> = streets.filter(|it| it[1] < side * side && rng.f64() < share).collect();
        let mut loader = Loader::new(&built.path, &BuildOptions::new().threads(1)).unwrap();
        for &[a, b] in &edges {
            loader.add_edge(Edge::new(a as i64, b as i64).one_way(1)).unwrap();
        }
        if seed % 3 == 0 {
            loader.add_turn_cost(TurnCost::new(1, 2, 1).optional()).unwrap();
        }
        let (pieces, expected) = (loader.finish().unwrap().pieces, sizes(side * side, &edges));
        assert_eq!(
            (pieces.count as usize, &pieces.largest[..]),
            (expected.len(), &expected[..expected.len().min(5)]),
            "seed {seed}"
        );
    }
}

fn lines(rows: &[String]) -> Inputs {
    Inputs::new(&[("lines", format!("layer,WKT\n{}", rows.concat()))])
}

fn line(layer: i32, points: &str) -> String {
    format!("{layer},\"LINESTRING ({points})\"\n")
}

#[test]
fn lines_meet_only_on_their_own_level() {
    let road = || line(0, "0 5,5 5,9 5");
    for (rows, is_joined) in [
        (vec![road(), line(0, "5 0,5 5,5 9")], true),
        (vec![road(), line(1, "5 0,5 5,5 9")], false),
        // A bridge that ends on the road, and one that is only cut above it.
        (vec![road(), line(1, "5 0,5 5")], true),
        (vec![road(), line(1, "5 0,5 5"), line(1, "5 5,5 9")], false),
        (vec![line(0, "0 5 3,5 5 3,9 5 3"), line(0, "5 0 9,5 5 9,5 9 9")], false),
        (vec![line(0, "0 5 3,5 5 3,9 5 3"), line(0, "5 0 9,5 5 3.2,5 9 9")], true),
    ] {
        let inputs = lines(&rows);
        assert_eq!(
            cost(&inputs.build(inputs.import("lines")), "distance", 1, 4) != "none",
            is_joined,
            "{rows:?}"
        );
    }
}

/// Ladders whose rungs stop short of a rail or overshoot it, each by a known gap.
#[test]
fn loose_ends_are_joined_within_the_distance_and_no_further() {
    for seed in 0..6 {
        let mut rng = Rng::with_seed(seed);
        let (turn, in_degrees) = (rng.f64() * 6.0, seed % 2 == 0);
        let at = |x: f64, y: f64| {
            let (x, y) = (x * turn.cos() - y * turn.sin(), x * turn.sin() + y * turn.cos());
            let north = 60.0 + y / 111_195.0;
            if in_degrees {
                format!("{} {north}", x / 111_195.0 / north.to_radians().cos())
            } else {
                format!("{} {y}", x + 1e4)
            }
        };
        let rail: Vec<String> = (0..=8).map(|step| at(f64::from(step) * 500.0, 0.0)).collect();
        let (mut rows, mut apart) = (vec![line(0, &rail.join(","))], 1);
        for rung in 1..400 {
            let (x, gap, layer) = (
                f64::from(rung) * 10.0,
                rng.choice([0.0, 0.001, -0.4, 0.9, 1.1, -1.2]).unwrap(),
                i32::from(rung % 7 == 0),
            );
            let shares_a_point = gap == 0.0 && rung % 50 == 0;
            apart += u64::from(f64::abs(gap) > 1.0 || (layer == 1 && !shares_a_point));
            rows.push(line(layer, &format!("{},{}", at(x, 30.0), at(x, gap))));
        }
        let inputs = lines(&rows);
        let import = inputs.import("lines").join_within(1.0);
        let report = import.build(&inputs.0.path, &BuildOptions::new().memory(256 << 10)).unwrap();
        assert_eq!(report.pieces.count, apart, "seed {seed}");
    }
}

#[test]
fn lengths_that_disagree_with_the_lines_are_reported() {
    for (heading, lengths, words) in [
        ("length", [111.0, 111.0, 111.0], None),
        ("length", [0.111, 0.111, 0.111], None),
        ("length_km", [111.0, 111.0, 111.0], Some("1000 times")),
        ("length", [173.0, 173.0, 173.0], Some("1.6 times")),
        ("length_m", [111.0, 11.0, 111.0], Some("the first on line 3")),
    ] {
        let row = |(at, length)| {
            format!(
                "{at},{},{length},\"LINESTRING (8.001 49.00{at}, 8.001 49.00{})\"\n",
                at + 1,
                at + 1
            )
        };
        let rows: String = (0..).zip(lengths).map(row).collect();
        let inputs = Inputs::new(&[("edges", format!("source,target,{heading},geometry\n{rows}"))]);
        let notes = inputs.try_build(inputs.import("edges")).unwrap().diagnostics;
        let warnings: Vec<_> = notes
            .iter()
            .filter(|it| it.severity() == Severity::Warning)
            .map(|it| it.cause())
            .collect();
        assert!(
            words.map_or(warnings.is_empty(), |words| warnings.concat().contains(words)),
            "{warnings:?}"
        );
    }
}
