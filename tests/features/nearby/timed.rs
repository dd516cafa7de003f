//! With traffic, every exact method equals brute force.

use fastrand::Rng;
use wayfile::{
    Action, BuildOptions, Change, Constraints, Cost, Database, ErrorKind, Id, Method, Place,
    TrafficOptions, TravelTimes, When, WriteOptions, Writer,
};

use super::brute::{PARTS, Places, Stop, assert_nearest};
use super::{SET, ask, put, shown};
use crate::support::Built;
use crate::support::model::Model;
use crate::traffic::oracle::{DAY, Profile, Traffic};

const METHODS: [Method; 4] = [Method::Auto, Method::Expansion, Method::Astar, Method::Cells];

pub fn load(writer: &mut Writer, profiles: &[TravelTimes]) {
    let mut load = writer.load_traffic(&TrafficOptions::new()).unwrap();
    profiles.iter().for_each(|times| assert!(load.add(times).unwrap()));
    load.finish().unwrap();
}

pub fn ticks(built: &Built) -> i64 {
    (1.0 / built.open().info().metrics[0].resolution.as_f64()).round() as i64
}

fn random_traffic(rng: &mut Rng, model: &Model, ticks: i64) -> Traffic {
    let (share, is_orderly) = (rng.choice([0.1, 0.5, 1.0]).unwrap(), rng.bool());
    let rush = [(6, 0), (8, 10), (10, 3), (17, 8), (21, 0)];
    let mut profile = |usual: i64| {
        let (period, delay) = (if rng.u8(..20) == 0 { 7 * DAY } else { DAY }, rng.i64(0..=usual));
        let points = rush.iter().map(|(hour, level)| (hour * 3600, usual + delay * level / 10));
        (rng.f32() < share).then(|| match is_orderly {
            true => Profile { period: DAY, points: points.collect() },
            false => Profile::random(rng, usual, period),
        })
    };
    let roads = model.roads.iter();
    let profiles = roads.map(|road| road.costs.map(|cost| profile(cost? as i64))).collect();
    Traffic { model: model.clone(), profiles, ticks }
}

/// A network with traffic and places. The places come first or last, at random.
pub fn city(rng: &mut Rng, restrictions: usize) -> (Traffic, Built, Places, bool) {
    let (nodes, side) = (rng.usize(20..400), rng.usize(4..26));
    let mut model = Model::grid(rng, side);
    if let Some(other) =
        Some(Model::random(rng, nodes)).filter(|it| !it.roads.is_empty() && rng.bool())
    {
        model = other;
    }
    let most = rng.choice([40, 900]).unwrap();
    model.roads.iter_mut().flat_map(|road| &mut road.costs).flatten().for_each(|it| *it %= most);
    model.forbid_at_random(rng, restrictions);
    if rng.u8(..5) < 2 {
        model.price_turns(rng, 0.7, most);
    }
    let built = model.build(&BuildOptions::new().fragment_size(100).threads(1));
    let (traffic, mut places) = (random_traffic(rng, &model, ticks(&built)), Places::default());
    // Otherwise an eighth of a road's least time is rounded.
    let on_edges = traffic.ticks % PARTS as i64 == 0;
    let first = rng.bool();
    for is_traffic in [first, !first] {
        let mut writer = WriteOptions::new().threads(1).open(&built.path).unwrap();
        let count = rng.choice([1, 4, 12, 40, 150]).unwrap();
        match is_traffic {
            true => load(&mut writer, &traffic.travel_times()),
            false => places.change(rng, (&model, on_edges), &mut writer, count),
        }
        writer.commit().unwrap();
    }
    (traffic, built, places, on_edges)
}

/// Part of a road takes its share of the time that the road takes when the part is entered.
pub fn ranked_at(traffic: &Traffic, places: &Places, from: Stop, start: i64) -> Vec<(u64, Id)> {
    places.ranked_by(
        (&traffic.model, traffic.ticks as u64),
        from,
        |edge, back, [first, last], so_far| {
            let now = start + so_far as i64;
            let whole = (traffic.cross(edge, back, now)? - now) as u64;
            Some((whole * (last - first) + PARTS / 2) / PARTS)
        },
    )
}

/// Returns how many places the answers held.
pub fn compare(
    rng: &mut Rng,
    queries: &mut [wayfile::Query],
    (traffic, places, on_edges): (&Traffic, &Places, bool),
    case: &str,
) -> usize {
    let (week, mut reached) = (7 * DAY * traffic.ticks, 0);
    for _ in 0..6 {
        let start = if rng.u8(..5) == 0 { week - rng.i64(1..week / 200) } else { rng.i64(0..week) };
        let from = places.start(rng, &traffic.model, on_edges);
        let expected = ranked_at(traffic, places, from, start);
        reached += expected.len();
        for query in &mut *queries {
            query.set_when(Some(When::Depart(traffic.time(start)))).unwrap();
            let (from, case) = (&from.place(&traffic.model), &format!("{case}, at {start}"));
            assert_nearest(query, rng, from, (&expected, traffic.ticks), case);
        }
    }
    reached
}

pub fn every_method(database: &Database) -> [wayfile::Query; 4] {
    METHODS.map(|method| ask(database, method))
}

#[test]
fn random_networks_through_changes_of_places_roads_and_traffic() {
    let (mut reached, mut with_edges, mut paying) = (0, 0, 0);
    for seed in 0..24 {
        let rng = &mut Rng::with_seed(seed);
        let (mut traffic, built, mut places, on_edges) =
            city(rng, if seed % 3 == 0 { 12 } else { 0 });
        let imported = traffic.model.clone();
        paying += usize::from(imported.pays_for_turns(0));
        with_edges += usize::from(on_edges);
        for round in 0..4 {
            let (database, case) = (built.open(), &format!("seed {seed}, round {round}"));
            assert!(database.check().unwrap().is_empty(), "{case}: {:?}", database.check());
            reached +=
                compare(rng, &mut every_method(&database), (&traffic, &places, on_edges), case);
            // The same cells serve a query without a clock.
            let from = Stop::Node(rng.usize(..imported.nodes));
            let expected = places.ranked_by(
                (&traffic.model, traffic.ticks as u64),
                from,
                |edge, back, [first, last], _| {
                    Some(
                        traffic.model.roads[edge].costs[back]?
                            * traffic.ticks as u64
                            * (last - first)
                            / PARTS,
                    )
                },
            );
            let (cells, from) = (&mut ask(&database, Method::Cells), &from.place(&imported));
            assert_nearest(cells, rng, from, (&expected, traffic.ticks), case);

            let mut writer = WriteOptions::new().threads(1).open(&built.path).unwrap();
            match rng.u8(..4) {
                0 => places.change(rng, (&imported, on_edges), &mut writer, 3),
                1 => {
                    traffic.profiles = random_traffic(rng, &imported, traffic.ticks).profiles;
                    writer.reset_metric("cost").unwrap();
                    traffic.model = imported.clone();
                    load(&mut writer, &traffic.travel_times());
                }
                _ => (0..4).for_each(|_| {
                    _ = change_road(rng, &mut traffic)
                        .map(|change| writer.change(&change).unwrap());
                }),
            }
            writer.commit().unwrap();
        }
    }
    assert!(reached > 5000 && with_edges > 5, "{reached} places, {with_edges} sets on edges");
    assert!(paying > 3, "turns mattered in only {paying} networks");
}

/// Closes one direction of a road, or gives one without a profile or a turn another time.
fn change_road(rng: &mut Rng, traffic: &mut Traffic) -> Option<Change> {
    let model = &mut traffic.model;
    if let Some(costs) = &mut model.turn_costs
        && let Some((&[from, node, to], cost)) = rng.choice(costs).filter(|_| rng.bool())
    {
        *cost = rng.u64(..=2 * *cost);
        let action = Action::Set((*cost).into());
        let change = Change::turn(from as u64 + 1, to as u64 + 1, Some(model.id(node)));
        return Some(change.forward(action));
    }
    let (edge, back) = (rng.usize(..traffic.model.roads.len()), rng.usize(..2));
    let cost = &mut traffic.model.roads[edge].costs[back];
    let old = (*cost)?;
    *cost = (traffic.profiles[edge][back].is_none() && rng.bool()).then(|| rng.u64(..=2 * old));
    let (change, action) = (
        Change::edge(edge as u64 + 1),
        cost.map_or(Action::Close, |cost| Action::Set(cost.into())),
    );
    Some(if back == 1 { change.backward(action) } else { change.forward(action) })
}

#[test]
fn under_constraints() {
    for seed in 100..116 {
        let rng = &mut Rng::with_seed(seed);
        let (mut traffic, built, places, on_edges) = city(rng, 0);
        let changes: Vec<_> = (0..12).filter_map(|_| change_road(rng, &mut traffic)).collect();
        let constraints = changes.into_iter().fold(Constraints::new(), Constraints::what_if);
        let queries = &mut every_method(&built.open())[..3];
        queries.iter_mut().for_each(|query| query.set_constraints(&constraints).unwrap());
        compare(rng, queries, (&traffic, &places, on_edges), &format!("seed {seed}"));
    }
}

#[test]
fn the_nearest_place_changes_with_the_hour_and_snapshots_lag() {
    let built = Built::sketch("a>b 100, a>c 160");
    put(&built.path, SET, "b=b c=c");
    let mut writer = Writer::open(&built.path).unwrap();
    let points = [("08:00", 100), ("08:05", 200), ("09:00", 100)];
    let times = points.iter().fold(TravelTimes::edge(1), |times, (at, seconds)| {
        times.seconds(at.parse().unwrap(), Cost::from(*seconds))
    });
    load(&mut writer, &[times]);
    writer.commit().unwrap();
    let at = |method: Method, time: &str| {
        let mut query = ask(&built.open(), method);
        query.set_when(Some(When::Depart(time.parse().unwrap()))).unwrap();
        let found = query.nearest(SET, Place::node("a"), 2).unwrap();
        assert!(found.iter().all(|it| it.approximate == (method == Method::TimeExpanded)));
        shown(&found)
    };
    for method in METHODS {
        assert_eq!([at(method, "07:00"), at(method, "08:04:30")], ["b:100 c:160", "c:160 b:190"]);
    }
    assert_eq!(at(Method::TimeExpanded, "08:04:30"), "b:100 c:160");
    assert_eq!(at(Method::TimeExpanded, "08:05"), "c:160 b:200");

    let mut query = built.open().query();
    query.set_when(Some(When::Arrive("08:00".parse().unwrap()))).unwrap();
    assert_eq!(query.nearest(SET, "a", 1).unwrap_err().kind(), ErrorKind::Unsupported);
}
