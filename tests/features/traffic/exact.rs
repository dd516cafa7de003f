//! Every method against the oracle.

use fastrand::Rng;
use wayfile::{
    Action, BuildOptions, Change, Constraints, Cost, Place, Query, QueryOptions, TrafficOptions,
    When, Writer,
};

use super::oracle::{DAY, Profile, Traffic};
use super::{load, queries};
use crate::support::Built;
use crate::support::changes::{Changing, TurnChange};
use crate::support::model::Model;

fn loaded(model: Model, profiles: Vec<[Option<Profile>; 2]>) -> (Traffic, Built) {
    let built = model.build(&BuildOptions::new().fragment_size(100));
    let ticks = (1.0 / built.open().info().metrics[0].resolution.as_f64()).round() as i64;
    let traffic = Traffic { model, profiles, ticks };
    load(&built, &TrafficOptions::new(), traffic.travel_times()).unwrap();
    (traffic, built)
}

fn random(rng: &mut Rng, seed: u64) -> (Traffic, Built) {
    let (nodes, side) = (rng.usize(2..500), rng.usize(4..28));
    let mut model =
        if seed.is_multiple_of(2) { Model::random(rng, nodes) } else { Model::grid(rng, side) };
    let most = rng.choice([40, 900]).unwrap();
    model.roads.iter_mut().flat_map(|road| &mut road.costs).flatten().for_each(|it| *it %= most);
    model.forbid_at_random(rng, if seed.is_multiple_of(3) { 12 } else { 0 });
    if seed % 5 < 2 {
        model.price_turns(rng, 0.7, most);
    }
    let (share, weekly) =
        (rng.choice([0.1, 0.5, 1.0]).unwrap(), rng.choice([0.0, 0.0, 0.5]).unwrap());
    // One rush hour for all roads gives tight bounds, which random profiles never have.
    let rush = [(6, 0), (8, 10), (10, 3), (17, 8), (21, 0)];
    let mut profile = |usual: i64| {
        let (period, delay) = (if rng.f32() < weekly { 7 * DAY } else { DAY }, rng.i64(0..=usual));
        let points = rush.iter().map(|(hour, level)| (hour * 3600, usual + delay * level / 10));
        (rng.f32() < share).then(|| match seed % 4 {
            0 | 1 => Profile { period: DAY, points: points.collect() },
            _ => Profile::random(rng, usual, period),
        })
    };
    let roads = model.roads.iter();
    let profiles = roads.map(|road| road.costs.map(|cost| profile(cost? as i64))).collect();
    loaded(model, profiles)
}

fn assert_answers(traffic: &Traffic, queries: &mut [Query], rng: &mut Rng, sources: usize) {
    let (model, week) = (&traffic.model, 7 * DAY * traffic.ticks);
    for _ in 0..sources {
        // Some trips leave just before the week ends.
        let start = if rng.u8(..4) == 0 { week - rng.i64(1..week / 200) } else { rng.i64(0..week) };
        let from = rng.usize(..model.nodes);
        let arrivals = traffic.arrivals(from, start);
        let reachable: Vec<usize> = (0..model.nodes).filter(|&it| arrivals[it].is_some()).collect();
        for round in 0..5 {
            let to = if round == 0 {
                rng.usize(..model.nodes)
            } else {
                *rng.choice(&reachable).unwrap()
            };
            let (ends, mut departures) =
                ([from, to].map(|node| Place::from(model.id(node))), Vec::new());
            for query in &mut *queries {
                query.set_when(Some(When::Depart(traffic.time(start)))).unwrap();
                let arrival =
                    query.cost_via(&ends).unwrap().map(|cost| start + traffic.ticks_in(cost));
                assert_eq!(arrival, arrivals[to], "{from} to {to} at {start}, {query:?}");
                let route = query.route_via(&ends).unwrap();
                assert_eq!(route.as_ref().map(|it| start + traffic.ticks_in(it.cost())), arrival);
                route.inspect(|route| traffic.assert_real(route, start));

                query.set_when(Some(When::Arrive(traffic.time(start)))).unwrap();
                departures.push(query.route_via(&ends).unwrap().map(|route| {
                    let ahead = traffic.time(start).since(route.departure().unwrap()).unwrap();
                    traffic.assert_real(&route, start - traffic.ticks_in(ahead));
                    (start - traffic.ticks_in(ahead), traffic.ticks_in(route.cost()))
                }));
            }
            assert!(departures.iter().all(|&it| it == departures[0]), "{departures:?}");
            assert_eq!(departures[0].is_some(), arrivals[to].is_some());
            if let Some((latest, cost)) = departures[0].filter(|_| round < 3) {
                assert_eq!(traffic.arrivals(from, latest)[to], Some(latest + cost));
                assert!(latest + cost <= start, "leaving then is too late");
                assert!(
                    traffic.arrivals(from, latest + 1)[to] > Some(start),
                    "one can leave later"
                );
            }
        }
    }
}

#[test]
fn every_method_equals_the_oracle_on_random_networks() {
    let mut paying = 0;
    for seed in 0..20 {
        let rng = &mut Rng::with_seed(seed);
        let (traffic, built) = random(rng, seed);
        assert_answers(&traffic, &mut queries(&built.open(), &QueryOptions::new()), rng, 4);
        assert!(built.open().check().unwrap().is_empty());
        paying += usize::from(traffic.model.pays_for_turns(0));
    }
    assert!(paying > 3, "turns mattered in only {paying} networks");
}

/// Closes, slows or speeds up a direction of a road, and moves its profile as the manual says.
fn change_at_random(
    traffic: &mut Traffic,
    rng: &mut Rng,
    edge: usize,
    most: u64,
) -> Option<Change> {
    let back = rng.usize(..2);
    let old = traffic.model.roads[edge].costs[back]?;
    let new = rng.choice([None, Some(2 * old + 30), Some(old.saturating_sub(most))]).unwrap();
    traffic.model.roads[edge].costs[back] = new;
    if let (Some(new), Some(Profile { points, .. })) = (new, &mut traffic.profiles[edge][back]) {
        let least = points.iter().map(|point| point.1).min().unwrap();
        points.iter_mut().for_each(|point| point.1 += (new as i64 - old as i64).max(-least));
    }
    let (change, action) =
        (Change::edge(edge as u64 + 1), new.map_or(Action::Close, |new| Action::Set(new.into())));
    Some(if back == 0 { change.forward(action) } else { change.backward(action) })
}

#[test]
fn updates_what_ifs_and_derived_metrics_move_the_profiles() {
    for seed in 100..106 {
        let rng = &mut Rng::with_seed(seed);
        let (original, built) = random(rng, seed);
        let (mut traffic, most) = (original.clone(), rng.choice([0, 1, 1000]).unwrap());
        let edges = (0..traffic.model.roads.len()).step_by(rng.usize(3..40));
        let mut changes: Vec<Change> =
            edges.filter_map(|edge| change_at_random(&mut traffic, rng, edge, most)).collect();
        let of_roads = changes.len();
        if original.model.turn_costs.is_some() {
            let mut changing = Changing::new(&traffic.model);
            for turns in (0..60).map(|_| TurnChange::random(rng, &original.model)) {
                changing.change_turns(&turns);
                changes.push(turns.change);
            }
            traffic.model = changing.model();
        }
        let mut check = |traffic: &Traffic, options: QueryOptions| {
            assert_answers(traffic, &mut queries(&built.open(), &options), rng, 2);
            assert!(built.open().check().unwrap().is_empty());
        };
        let what_ifs = changes.iter().cloned().fold(Constraints::new(), Constraints::what_if);
        check(&traffic, QueryOptions::new().constraints(what_ifs));

        let mut writer = Writer::open(&built.path).unwrap();
        let base = writer.metrics().remove(0);
        writer.add_metric("follower", &base, &Constraints::new()).unwrap();
        writer.build_labels("follower").unwrap();
        for (index, change) in changes.iter().enumerate() {
            assert!(writer.change(change).unwrap() || index >= of_roads);
        }
        writer.commit().unwrap();
        check(&traffic, QueryOptions::new());
        check(&traffic, QueryOptions::new().metric("follower"));

        let mut writer = Writer::open(&built.path).unwrap();
        writer.reset_metric(&base).unwrap();
        writer.commit().unwrap();
        check(&original, QueryOptions::new().metric("follower"));
    }
}

#[test]
fn places_on_edges_agree_across_methods_and_with_the_clock_at_either_end() {
    for seed in 200..208 {
        let rng = &mut Rng::with_seed(seed);
        let (traffic, built) = random(rng, seed);
        let roads = traffic.model.roads.len();
        let mut queries = queries(&built.open(), &QueryOptions::new());
        for _ in 0..roads.min(25) {
            let near = rng.usize(1..=roads);
            let place = |_| {
                let edge = if rng.bool() { near } else { rng.usize(1..=roads) };
                format!("edge:{edge}@{}", f64::from(rng.u8(..=8)) / 8.0).parse().unwrap()
            };
            let stops: Vec<Place> = (0..2 + near % 2).map(place).collect();
            let deadline = traffic.time(rng.i64(0..7 * DAY * traffic.ticks));
            let mut ask = |when: When| {
                let answer = |query: &mut Query| {
                    query.set_when(Some(when)).unwrap();
                    let route = query.route_via(&stops).unwrap()?;
                    let legs = query.details(&route).unwrap().legs.into_iter();
                    let total: i64 = legs.map(|leg| traffic.ticks_in(leg.cost.unwrap())).sum();
                    assert_eq!(total, traffic.ticks_in(route.cost()));
                    assert_eq!(route.times().count(), route.nodes().len());
                    Some((route.departure().unwrap(), route.cost()))
                };
                let answers: Vec<_> = queries.iter_mut().map(answer).collect();
                assert!(answers.iter().all(|&it| it == answers[0]), "{stops:?}: {answers:?}");
                answers[0]
            };
            let Some((latest, cost)) = ask(When::Arrive(deadline)) else { continue };
            let (room, tick) = (
                deadline.since(latest).unwrap(),
                Cost::from_f64(1.0 / traffic.ticks as f64).unwrap(),
            );
            assert!(cost <= room);
            assert!(ask(When::Depart(latest.plus(tick))).unwrap().1 >= room, "one can leave later");
        }
    }
}

#[cfg(feature = "import")]
#[test]
fn every_method_equals_the_oracle_on_manhattan() {
    let Some(folder) = crate::support::shared("manhattan") else { return };
    let (built, traffic) = super::manhattan::build(&folder);
    super::tables::load_file(&built, &folder.join("traffic-weekday.csv"), None).unwrap();
    let queries = &mut queries(&built.open(), &QueryOptions::new());
    assert_answers(&traffic, queries, &mut Rng::with_seed(1), 12);
    assert!(built.open().check().unwrap().is_empty());
}
