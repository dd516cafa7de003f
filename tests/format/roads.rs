//! A file from OpenStreetMap: its conditions and attributes by `format-spec.md` alone, and damage to them.

use std::collections::BTreeMap;
use std::fmt::Write;

use wayfile::{
    BuildOptions, Constraints, Database, Import, NewPlace, Point, QueryOptions, Result, When,
    Writer,
};

use crate::Scratch;
use crate::container::{Bytes, Container, checksum, text};
use crate::reader::{Graph, Weights};

const SIDE: i64 = 5;

const TAGS: [&str; 9] = [
    "ref=B 3",
    "maxheight=3",
    "tunnel=yes",
    "access=destination",
    "maxheight=1.5",
    "destination=Ulm",
    "hazmat=no",
    "access:conditional=no @ (Nov-Mar 07:00-19:00)",
    "oneway:conditional=yes @ Mo-Fr",
];

/// A grid of streets with those tags in turn, a timed restriction, a metric for a lorry, and a park.
fn specimen() -> Scratch {
    let mut xml = String::from("<osm version='0.6'>");
    for node in 0..SIDE * SIDE {
        write!(xml, "<node id='{node}' lon='0.00{}' lat='0.00{}'/>", node % SIDE, node / SIDE)
            .unwrap();
    }
    let pairs = (0..SIDE * SIDE).flat_map(|node| [[node, node + 1], [node, node + SIDE]]);
    let pairs = pairs.filter(|&[from, to]| to < SIDE * SIDE && (to - from > 1 || to % SIDE > 0));
    for (way, [from, to]) in pairs.enumerate() {
        let (key, value) = TAGS.get(way % 13).unwrap_or(&"lit=no").split_once('=').unwrap();
        write!(xml, "<way id='{way}'><nd ref='{from}'/><nd ref='{to}'/>").unwrap();
        write!(xml, "<tag k='highway' v='residential'/><tag k='{key}' v='{value}'/></way>")
            .unwrap();
    }
    xml += "<relation id='1'><member type='way' ref='0' role='from'/><member type='node' ref='1' role='via'/>\
            <member type='way' ref='2' role='to'/><tag k='type' v='restriction'/>\
            <tag k='restriction:conditional' v='no_straight_on @ 07:00-09:00'/></relation></osm>";
    let (input, copy) = (Scratch::of(xml.as_bytes()), Scratch::of(&[]));
    let options = BuildOptions::new().overwrite(true).fragment_size(8).pack(false).threads(1);
    Import::new(&input.path).build(&copy.path, &options).unwrap();
    let mut writer = Writer::open(&copy.path).unwrap();
    writer.add_metric("lorry", "time", &vehicle("height=4")).unwrap();
    let mut parks = writer.edit_places("parks").unwrap();
    let ring = [[1, 1], [3, 1], [3, 2], [1, 1]].map(|at| at.map(|it| f64::from(it) / 1000.0));
    parks
        .put(&NewPlace::new("green", 6).outline([ring.map(|[x, y]| Point::new(x, y)).into()]))
        .unwrap();
    parks.finish().unwrap();
    writer.commit().unwrap();
    copy
}

fn vehicle(text: &str) -> Constraints {
    Constraints::new().vehicle(text.parse().unwrap())
}

fn slot<'a>(file: &'a Container, section: &str, index: usize, count: usize) -> Bytes<'a> {
    let content = file.content(section);
    let [start, end] = [index, index + 1].map(|index| content.at(8 * index).size(8));
    Bytes(content.at(8 * (count + 1) + start).take(end - start))
}

/// A vehicle's five sizes and whether it has hazardous goods, on a day from 1970 at a minute.
struct Trip {
    sizes: [u64; 5],
    hazmat: bool,
    day: i64,
    minute: u64,
}

fn is_during(bytes: &mut Bytes<'_>, trip: &Trip) -> bool {
    let is_in_day = |bytes: &mut Bytes<'_>| {
        (0..bytes.varint())
            .filter(|_| (bytes.varint()..bytes.varint()).contains(&trip.minute))
            .count()
            > 0
    };
    let kinds = Vec::from_iter((0..bytes.uint(1)).map(|_| is_in_day(bytes)));
    let (mut first_day, mut holds) = (0, false);
    for _ in 0..bytes.varint() {
        first_day += bytes.signed();
        let kind = bytes.take(7)[(trip.day + 3) as usize % 7];
        holds =
            if first_day <= trip.day { kinds.get(usize::from(kind)) == Some(&true) } else { holds };
    }
    assert!(first_day + bytes.signed() > trip.day);
    holds
}

/// The weights of the first metric for a trip.
fn weights(file: &Container, graph: &Graph, trip: &Trip) -> Vec<Option<i64>> {
    let count = file.record("conditions").size(4);
    let slots = graph.leaves.len() + count + 1;
    let bytes = &mut slot(file, "conditions", slots - 1, slots);
    let closes = Vec::from_iter((0..count).map(|_| {
        (0..bytes.varint()).fold(false, |before, _| {
            let head = bytes.varint();
            let failed = (0..head / 2).filter(|_| match bytes.size(1) {
                size @ 0..5 => !(bytes.varint()..=bytes.varint()).contains(&trip.sizes[size]),
                5 => !trip.hazmat,
                _ => !is_during(bytes, trip),
            });
            if failed.count() == 0 { head % 2 == 1 } else { before }
        })
    }));
    let mut weights = Weights::read(file, "time").of_arcs;
    for leaf in 0..graph.leaves.len() {
        let first = graph.arcs.iter().position(|arc| arc.home[0] == leaf).unwrap();
        let mut bytes = slot(file, "conditions", leaf, slots);
        while !bytes.0.is_empty() {
            let weight = &mut weights[first + bytes.varint() as usize];
            let is_closed =
                (0..bytes.varint()).filter(|_| closes[bytes.varint() as usize]).count() > 0;
            let open = Vec::from_iter((0..bytes.varint()).map(|_| bytes.varint().checked_sub(1)));
            *weight =
                open.first().map_or(*weight, |it| it.map(|it| it as i64)).filter(|_| !is_closed);
        }
    }
    weights
}

/// The least cost from node 0 to each node, by Bellman and Ford's algorithm.
fn costs(graph: &Graph, weights: &[Option<i64>]) -> BTreeMap<String, i64> {
    let (mut reached, mut has_changed) = (BTreeMap::from([(("0".to_owned(), 0), 0)]), true);
    while std::mem::take(&mut has_changed) {
        for (arc, weight) in graph.arcs.iter().zip(weights) {
            let parts = [
                reached.get(&arc.tail).copied(),
                *weight,
                arc.turns_into.map_or(Some(0), |it| weights[it]),
            ];
            let cost: Option<i64> = parts.into_iter().sum();
            if let Some(cost) =
                cost.filter(|cost| reached.get(&arc.head).is_none_or(|known| cost < known))
            {
                reached.insert(arc.head.clone(), cost);
                has_changed = true;
            }
        }
    }
    let mut least = BTreeMap::new();
    for ((node, _), cost) in reached {
        least.entry(node).and_modify(|known: &mut i64| *known = cost.min(*known)).or_insert(cost);
    }
    least
}

fn answers(
    database: &Database,
    metric: &str,
    constraints: Constraints,
    time: &str,
) -> Result<Vec<Option<f64>>> {
    let options = QueryOptions::new()
        .metric(metric)
        .constraints(constraints)
        .when(When::Depart(time.parse()?));
    let mut query = database.query_with(&options)?;
    query.nearest("parks", 0, 2)?;
    let cost = |node| {
        let Some(route) = query.route(0, node)? else { return Ok(None) };
        query.road_attributes(&route)?;
        query.measure(&route, "distance").map(|_| Some(route.cost().as_f64()))
    };
    (0..SIDE * SIDE).map(cost).collect()
}

#[test]
fn the_spec_and_the_library_close_the_same_roads() {
    let copy = specimen();
    let (database, file) = (copy.checked(), Container::read(&copy.bytes()));
    let (graph, mut seen) = (Graph::read(&file), Vec::new());
    let unit = 10_f64.powi(crate::records::Metric::read(&file, "time").decimals as i32);
    assert_eq!(file.record("rule:lorry").uint(4), 4000);
    for (given, height, hazmat) in
        [("weight=2", 1900, false), ("height=4,hazmat", 4000, true), ("height=1.4", 1400, false)]
    {
        for (time, day, minute) in
            [("2026-01-05T08:00", 20_458, 480), ("2026-07-05T12:00", 20_639, 720)]
        {
            let trip = Trip { sizes: [height, 1850, 4800, 2000, 1100], hazmat, day, minute };
            let by_spec = costs(&graph, &weights(&file, &graph, &trip));
            let by_spec =
                (0..SIDE * SIDE).map(|node| Some(*by_spec.get(&node.to_string())? as f64 / unit));
            let found = answers(&database, "time", vehicle(given), time).unwrap();
            assert_eq!(found, Vec::from_iter(by_spec), "{given} at {time}");
            seen.extend((!seen.contains(&found)).then_some(found));
        }
    }
    assert!(seen.len() >= 5, "{}", seen.len());
}

#[test]
fn the_spec_gives_each_edge_its_attributes_and_a_park_its_entrances() {
    let file = Container::read(&specimen().bytes());
    let graph = Graph::read(&file);
    for (number, leaf) in graph.leaves.iter().enumerate() {
        let mut bytes = slot(&file, "road-attributes", number, graph.leaves.len());
        let distinct = Vec::from_iter((0..bytes.uint(1)).map(|_| bytes.slice()));
        for (edge, &index) in graph.edges[leaf.first_edge..].iter().zip(bytes.0) {
            let mut record = Bytes(distinct[usize::from(index)]);
            let mut found = record.varint().to_string();
            while !record.0.is_empty() {
                write!(found, ", {} {}", record.uint(1), text(record.slice())).unwrap();
            }
            let expected = match edge.id.parse::<usize>().unwrap() % 13 {
                0 => "0, 0 residential, 1 B 3",
                2 => "2, 0 residential",
                3 => "96, 0 residential",
                5 => "0, 0 residential, 2 Ulm",
                _ => "0, 0 residential",
            };
            assert_eq!((&*found, edge.kinds == 8), (expected, expected.starts_with('2')));
        }
    }
    let entries = crate::places::read(&file, &graph, "parks");
    let entrances = entries.iter().filter(|entry| entry.id.starts_with("green\u{1f}")).count();
    assert_eq!([entries.len() - 1, file.record("places:parks").at(17).size(8)], [entrances; 2]);
    assert!(entrances > 8);
}

#[test]
fn changed_bytes_behind_right_checksums_cause_no_panic() {
    let (copy, mut rng, mut noticed) = (specimen(), fastrand::Rng::with_seed(1), 0);
    let (file, runs) = (copy.bytes(), copy.checked().pages().unwrap());
    let kinds = ["conditions", "road-attributes", "places:parks", "catalog"];
    let pages = kinds.map(|kind| runs.iter().find(|run| run.owner == kind).unwrap().first as usize);
    for round in 0..400 {
        let (mut file, page) = (file.clone(), pages[round % 4]);
        let bytes = &mut file[4096 * page..][..4096];
        let used = bytes[..4088].iter().rposition(|&byte| byte != 0).unwrap();
        bytes[rng.usize(..=used)] = [0, 1, 127, 128, 255, rng.u8(..)][rng.usize(..6)];
        let sum = checksum(page, &bytes[..4092]);
        bytes[4092..].copy_from_slice(&sum.to_le_bytes());
        std::fs::write(&copy.path, file).unwrap();
        let Ok(database) = Database::open(&copy.path) else { continue };
        let found = [("time", "height=4"), ("lorry", "height=1")]
            .map(|(metric, given)| answers(&database, metric, vehicle(given), "2026-01-05T08:00"));
        noticed += usize::from(
            found.iter().any(Result::is_err) || !database.check().is_ok_and(|it| it.is_empty()),
        );
    }
    assert!(noticed > 100, "{noticed}");
}
