//! Measures: every kind of query against the oracle, on networks with many ties.

use fastrand::Rng;
use wayfile::{
    Action, BatchOptions, BuildOptions, Change, Constraints, Coordinates, Cost, Database, Edge,
    ErrorKind, Method, NewPlace, OpenOptions, Place, Query, QueryOptions, ReachOptions,
    Restriction, Trip, TurnCost, When, WriteOptions, Writer,
};

use crate::support::model::Model;
use crate::support::oracle::{Oracle, Position};
use crate::support::{Built, whole};

const NAMES: [&str; 3] = ["time", "length", "toll"];

/// A cost and its first measure.
type Values = Option<(u64, Option<u64>)>;

/// One model for each of the [`NAMES`]. Weights are multiples of 4, so no quarter of an edge is rounded.
#[derive(Clone)]
struct Network([Model; 3]);

impl Network {
    /// `most` bounds each metric's weights.
    fn random(rng: &mut Rng, nodes: usize, most: [u64; 3]) -> Self {
        let mut model = match rng.bool() {
            true => Model::grid(rng, nodes.isqrt()),
            // Its long edges make separators large, and matrices slow to compute.
            false => Model::random(rng, nodes.min(100)),
        };
        model.roads.retain(|road| road.ends[0] != road.ends[1]);
        if rng.bool() {
            model.forbid_at_random(rng, nodes / 20);
        }
        if rng.bool() {
            model.price_turns_at_random(rng);
        }
        Self::weighed(rng, &model, most)
    }

    fn grid(rng: &mut Rng, side: usize) -> Self {
        let model = Model::grid(rng, side);
        Self::weighed(rng, &model, [400; 3])
    }

    fn weighed(rng: &mut Rng, model: &Model, most: [u64; 3]) -> Self {
        Self(most.map(|most| {
            let mut model = model.clone();
            let roads = model.roads.iter_mut().flat_map(|road| road.costs.iter_mut().flatten());
            let turns = model.turn_costs.iter_mut().flat_map(|costs| costs.values_mut());
            roads.chain(turns).for_each(|weight| *weight = 4 * rng.u64(..=most / 4));
            model
        }))
    }

    fn build(&self, options: &BuildOptions) -> Built {
        let first = &self.0[0];
        Built::with(options, |loader| {
            NAMES.iter().for_each(|name| loader.add_metric(name).unwrap());
            loader.set_coordinates(Coordinates::Planar).unwrap();
            for node in 0..first.nodes {
                loader
                    .add_node(first.id(node), first.positions.as_ref().map(|it| it[node]))
                    .unwrap();
            }
            for (index, road) in first.roads.iter().enumerate() {
                let edge = Edge::new(first.id(road.ends[0]), first.id(road.ends[1]));
                let costs =
                    self.0.iter().map(|it| it.roads[index].costs.map(|it| it.map(Cost::from)));
                loader
                    .add_edge(costs.fold(edge, |edge, [out, back]| edge.costs(out, back)))
                    .unwrap();
            }
            for (model, name) in self.0.iter().zip(NAMES) {
                for (&[from, node, to], &cost) in model.turn_costs.iter().flatten() {
                    let turn = TurnCost::new(from as u64 + 1, to as u64 + 1, cost);
                    loader.add_turn_cost(turn.at_node(model.id(node)).metric(name)).unwrap();
                }
            }
            for walk in &first.forbidden {
                let edges = walk.iter().map(|&edge| edge as u64 + 1);
                loader.add_restriction(Restriction::forbid(edges)).unwrap();
            }
        })
    }

    fn stops(&self, rng: &mut Rng, count: usize) -> (Vec<Place>, Vec<Position>) {
        let model = &self.0[0];
        // Few edges, so that some stops share one.
        let edges = Vec::from_iter((0..3).filter_map(|_| rng.choice(0..model.roads.len())));
        let stop = |_| match rng.choice(&edges).filter(|_| rng.bool()) {
            Some(&edge) => {
                let fraction = f64::from(rng.u8(1..4)) / 4.0;
                (Place::on_edge(edge as u64 + 1, fraction), Position::on_edge(edge, fraction))
            }
            None => {
                let node = rng.usize(..model.nodes);
                (Place::node(model.id(node)), Position::Node(node))
            }
        };
        (0..count).map(stop).unzip()
    }

    /// Sets or closes both directions of a random edge in one metric.
    fn change(&mut self, rng: &mut Rng, metric: usize, may_close: bool) -> Option<Change> {
        let edge = rng.choice(0..self.0[metric].roads.len())?;
        let (costs, weight) = (&mut self.0[metric].roads[edge].costs, 4 * rng.u64(..3));
        costs.iter().flatten().next()?;
        let closes = may_close && rng.bool();
        let action = if closes { Action::Close } else { Action::Set(weight.into()) };
        let mut change = Change::edge(edge as u64 + 1);
        for (cost, set) in costs.iter_mut().zip([Change::forward, Change::backward]) {
            if cost.is_some() {
                (*cost, change) = ((!closes).then_some(weight), set(change, action));
            }
        }
        Some(change)
    }

    /// The values between all `stops`, row after row.
    fn expected(&self, stops: &[Position]) -> Vec<Values> {
        let oracle = Oracle::new(&self.0[0]).measured_by(&self.0[1]);
        let row = |from| {
            let mut search = oracle.search(from);
            Vec::from_iter(stops.iter().map(|to| search.cost_and_measure_to(to)))
        };
        stops.iter().flat_map(row).collect()
    }
}

fn values(cost: Option<Cost>, measures: &[Option<Cost>]) -> Values {
    Some((whole(cost)?, whole(measures[0])))
}

fn trips_between(stops: &[Place]) -> Vec<Trip> {
    stops.iter().flat_map(|from| stops.iter().map(move |to| Trip::new(from, to))).collect()
}

/// Asserts that tables, batches and single routes between all `stops` give what is `expected`.
fn assert_answers(query: &mut Query, stops: &[Place], expected: &[Values], threads: usize) {
    let (options, trips) = (BatchOptions::new().threads(threads), trips_between(stops));
    assert_table(query, stops, expected, &options);
    assert_batch(query, &trips, expected, &options);
    for (trip, &expected) in trips.iter().zip(expected).step_by(5) {
        let cost = query.cost_via(trip.stops()).unwrap();
        assert_eq!(values(cost, query.last_measures()), expected, "{trip:?}, {query:?}");
        let route = query.route_via(trip.stops()).unwrap();
        assert_eq!(route.as_ref().and_then(|it| values(Some(it.cost()), it.measures())), expected);
        if let Some(route) = route {
            assert_eq!(query.measure(&route, "length").unwrap(), route.measures()[0]);
            let legs = query.details(&route).unwrap().legs;
            let sum: u64 = legs.iter().map(|leg| whole(leg.cost).unwrap()).sum();
            assert_eq!(Cost::from(sum), route.cost());
        }
    }
}

fn assert_table(query: &mut Query, stops: &[Place], expected: &[Values], options: &BatchOptions) {
    let table = query.table(stops, stops, options).unwrap();
    let cells = table.costs().zip(table.measures()[0].costs());
    let found = Vec::from_iter(cells.map(|(cost, measure)| values(cost, &[measure])));
    assert_eq!(found, expected, "table, {query:?}");
}

fn assert_batch(query: &mut Query, trips: &[Trip], expected: &[Values], options: &BatchOptions) {
    let answers = query.batch(trips, options).unwrap();
    let found = Vec::from_iter(answers.iter().map(|it| values(it.cost(), it.measures())));
    assert_eq!(found, expected, "batch, {query:?}");
}

fn measuring(method: Method) -> QueryOptions {
    QueryOptions::new().method(method).measure("length")
}

fn storing(is_stored: bool) -> BuildOptions {
    let options = BuildOptions::new().fragment_size(40);
    if is_stored { options.measure("length") } else { options }
}

#[test]
fn every_exact_method_gives_the_least_measure_of_the_cheapest_routes() {
    for seed in 0..24 {
        let rng = &mut Rng::with_seed(seed);
        let nodes = [1, 2, 9, 100, 200, 200][seed as usize % 6];
        let network = Network::random(rng, nodes, [8, 400, 8]);
        let built = network.build(&storing(seed % 4 > 0));
        let pool = if rng.bool() { 256 << 10 } else { 64 << 20 };
        let database = OpenOptions::new().pool(pool).open(&built.path).unwrap();
        let (stops, positions) = network.stops(rng, 9);
        let expected = network.expected(&positions);
        for method in [Method::Auto, Method::Dijkstra, Method::Astar, Method::Diskcp] {
            let query = &mut database.query_with(&measuring(method)).unwrap();
            assert_answers(query, &stops, &expected, rng.usize(1..4));
        }
        if network.0[0].positions.is_some() {
            let method = [Method::OneToMany, Method::Zigzag, Method::GlobalCache][rng.usize(..3)];
            let query = &mut database.query_with(&measuring(method)).unwrap();
            assert_batch(query, &trips_between(&stops), &expected, &BatchOptions::new());
        }
    }
}

#[test]
fn weights_that_outgrow_half_a_word_give_no_wrong_value() {
    let scales = [
        [8, 1 << 27],
        [8, 1 << 30],
        [8, 1 << 33],
        [1 << 24, 8],
        [1 << 28, 1 << 28],
        [1 << 42, 1 << 42],
    ];
    for (seed, [time, length]) in (0..18).zip(scales.into_iter().cycle()) {
        let rng = &mut Rng::with_seed(seed);
        let network = Network::random(rng, if seed < 6 { 16 } else { 200 }, [time, length, 0]);
        let database = network.build(&storing(seed % 5 > 0)).open();
        let (stops, positions) = network.stops(rng, 9);
        let query = &mut database.query_with(&measuring(Method::Auto)).unwrap();
        assert_answers(query, &stops, &network.expected(&positions), 1);
        assert!(database.check().unwrap().is_empty());
    }
}

#[test]
fn a_stored_measure_follows_both_metrics() {
    for seed in 0..10 {
        let rng = &mut Rng::with_seed(seed);
        let mut network = Network::random(rng, 200, [8, 400, 8]);
        let built = network.build(&storing(true));
        for round in 0..4 {
            let mut writer = Writer::open(&built.path).unwrap();
            for _ in 0..rng.usize(1..40) {
                let metric = if round < 2 { round } else { rng.usize(..2) };
                if let Some(change) = network.change(rng, metric, metric == 0 || round == 3) {
                    assert!(writer.change_metric(NAMES[metric], &change).unwrap());
                }
            }
            writer.commit().unwrap();
            if round == 2 {
                WriteOptions::new().compact(&built.path).unwrap();
            }
            let (database, (stops, positions)) = (built.open(), network.stops(rng, 8));
            assert!(database.check().unwrap().is_empty(), "seed {seed}, round {round}");
            let query = &mut database.query_with(&measuring(Method::Auto)).unwrap();
            assert_answers(query, &stops, &network.expected(&positions), 2);
            assert!(query.counters().contains(&("leaves_recomputed", 0)));
        }
    }
}

#[test]
fn constraints_change_the_routes_and_not_the_measure() {
    for seed in 0..10 {
        let rng = &mut Rng::with_seed(seed);
        let mut network = Network::random(rng, 200, [8, 400, 8]);
        let database = network.build(&storing(seed % 2 > 0)).open();
        let changes = (0..30).filter_map(|_| network.change(rng, 0, true));
        let constraints = changes.fold(Constraints::new(), Constraints::what_if);
        let (stops, positions) = network.stops(rng, 10);
        let expected = network.expected(&positions);
        for method in [Method::Auto, Method::Recompute, Method::Astar, Method::Dijkstra] {
            let options = measuring(method).constraints(constraints.clone());
            assert_answers(&mut database.query_with(&options).unwrap(), &stops, &expected, 2);
        }
    }
}

#[test]
fn later_measures_are_those_of_one_route_for_all_methods() {
    for seed in 0..8 {
        let rng = &mut Rng::with_seed(seed);
        let network = Network::random(rng, 200, [4, 4, 400]);
        let database = network.build(&storing(true)).open();
        let (stops, positions) = network.stops(rng, 6);
        let [auto, others @ ..] = [Method::Auto, Method::Dijkstra, Method::Astar].map(|method| {
            let query = &mut database.query_with(&measuring(method).measure("toll")).unwrap();
            assert_answers(query, &stops, &network.expected(&positions), 1);
            let table = query.table(&stops, &stops, &BatchOptions::new()).unwrap();
            for (trip, toll) in trips_between(&stops).iter().zip(table.measures()[1].costs()) {
                let route = query.route_via(trip.stops()).unwrap();
                assert_eq!(route.and_then(|it| query.measure(&it, "toll").unwrap()), toll);
            }
            Vec::from_iter(table.measures()[1].costs())
        });
        assert!(others.iter().all(|other| *other == auto));
    }
}

#[test]
fn nearest_places_have_the_measures_of_their_routes() {
    for seed in 0..8 {
        let rng = &mut Rng::with_seed(seed);
        let network = Network::random(rng, 200, [8, 400, 8]);
        let (built, (stops, positions)) =
            (network.build(&storing(seed > 2)), network.stops(rng, 8));
        let mut writer = Writer::open(&built.path).unwrap();
        let mut editor = writer.edit_places("stops").unwrap();
        (0_u64..).zip(&stops).for_each(|(id, at)| editor.put(&NewPlace::new(id, at)).unwrap());
        editor.finish().unwrap();
        writer.commit().unwrap();
        let (database, expected) = (built.open(), network.expected(&positions));
        for method in [Method::Auto, Method::Expansion, Method::Cells] {
            let query = &mut database.query_with(&measuring(method)).unwrap();
            for (from, row) in stops.iter().zip(expected.chunks(stops.len())) {
                let found = query.nearest("stops", from, stops.len()).unwrap();
                assert_eq!(found.len(), row.iter().flatten().count());
                for place in found.iter().chain(&query.nearest("stops", from, 1).unwrap()) {
                    let expected = row[place.id.as_i64().unwrap() as usize];
                    assert_eq!(values(Some(place.cost), &place.measures), expected);
                }
            }
        }
    }
}

#[test]
fn a_large_table_searches_nothing_whether_or_not_its_measure_is_stored() {
    let rng = &mut Rng::with_seed(1);
    let network = Network::grid(rng, 20);
    let (stops, positions) = network.stops(rng, 140);
    let expected = network.expected(&positions);
    for is_stored in [true, false] {
        let database = network.build(&storing(is_stored)).open();
        let query = &mut database.query_with(&measuring(Method::Auto)).unwrap();
        assert_table(query, &stops, &expected, &BatchOptions::new().threads(3));
        assert!(query.counters().contains(&("settled", 0)));
        assert_eq!(query.counters().contains(&("leaves_recomputed", 0)), is_stored);
    }
}

#[test]
fn approximate_answers_have_the_measures_of_their_own_routes() {
    let rng = &mut Rng::with_seed(2);
    let network = Network([(); 3].map(|()| Model::grid(rng, 30)));
    let database = network.build(&storing(true)).open();
    let corner = |rng: &mut Rng| rng.u64(..3) * 30 + rng.u64(..3);
    let trips = Vec::from_iter((0..200).map(|_| Trip::new(corner(rng), 899 - corner(rng))));
    for method in [Method::Region, Method::Group] {
        let query = &mut database.query_with(&measuring(method)).unwrap();
        let options = BatchOptions::new().threads(1).error(0.5);
        let options = if method == Method::Region { options } else { BatchOptions::new() };
        let bare = query.batch(&trips, &options).unwrap();
        let answers = query.batch(&trips, &options.paths(true)).unwrap();
        assert!(answers.iter().any(|answer| answer.is_approximate()), "{method}");
        for (answer, bare) in answers.iter().zip(bare) {
            let route = answer.route().unwrap();
            assert_eq!(answer.measures(), [query.measure(route, "length").unwrap()]);
            assert_eq!([bare.measures(), route.measures()], [answer.measures(); 2]);
            assert!(bare.route().is_none());
        }
    }
}

fn village() -> (Built, Database) {
    let built = Built::empty();
    let database = wayfile::sample::village(&built.path).unwrap();
    (built, database)
}

#[test]
fn measures_add_up_over_stops_and_follow_the_route_through_traffic() {
    let (_built, database) = village();
    let mut query = database.query_with(&QueryOptions::new().measure("distance")).unwrap();
    let stops = ["mill".into(), Place::on_edge(3, 0.5), "station".into()];
    assert_eq!(query.cost_via(&stops).unwrap(), Some(170.into()));
    assert_eq!(query.last_measures(), [Some(1600.into())]);
    for when in [When::Depart, When::Arrive] {
        for (time, distance) in [("06:00", 1400), ("08:00", 1600)] {
            query.set_when(Some(when(time.parse().unwrap()))).unwrap();
            let ends = ["mill".into(), "station".into()];
            assert_eq!(
                query.route_via(&ends).unwrap().unwrap().measures(),
                [Some(distance.into())]
            );
            let table = query.table(&ends[..1], &ends[1..], &BatchOptions::new()).unwrap();
            assert_eq!(table.measures()[0].get(0, 0), Some(distance.into()));
        }
    }
}

#[test]
fn a_stored_measure_outlasts_wide_words_and_goes_with_either_metric() {
    let (built, _) = village();
    let commit = |work: &dyn Fn(&mut Writer) -> wayfile::Result<()>| {
        let mut writer = Writer::open(&built.path).unwrap();
        work(&mut writer).and_then(|()| writer.commit()).unwrap();
        assert!(built.open().check().unwrap().is_empty());
        built.open()
    };
    commit(&|writer| writer.add_measure("time", "distance"));
    let dear = Change::edge(2).both(Action::Set((1_u64 << 40).into()));
    let database = commit(&|writer| writer.change(&dear).map(drop));
    let mut query = database.query_with(&QueryOptions::new().measure("distance")).unwrap();
    assert_eq!(query.route("mill", "station").unwrap().unwrap().measures(), [Some(1600.into())]);
    let refusal = Writer::open(&built.path).unwrap().add_measure("time", "time").unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Limit);

    commit(&|writer| writer.add_measure("distance", "time"));
    let info = commit(&|writer| writer.remove_metric("distance")).info();
    assert!(info.sections.iter().all(|section| !section.name.starts_with("measure")));
}

#[test]
fn queries_with_no_room_for_a_measure_refuse_it() {
    let (_built, database) = village();
    let options = QueryOptions::new().measure("distance");
    let (mut query, time) = (database.query_with(&options).unwrap(), "08:00".parse().unwrap());
    let expanded = options.method(Method::TimeExpanded).when(When::Depart(time));
    let refusals = [
        query.reach("mill", 100, &ReachOptions::new()).unwrap_err(),
        query.departures(&["mill".into(), "farm".into()], [time; 2], 60).unwrap_err(),
        database.query_with(&expanded).unwrap().nearest("wells", "mill", 1).unwrap_err(),
    ];
    assert!(refusals.iter().all(|error| error.message().contains("cannot report a measure")));
    assert_eq!(query.set_measures(&["height"]).unwrap_err().kind(), ErrorKind::NotFound);
    query.cost("mill", "church").unwrap();
    assert_eq!(query.last_measures(), [Some(600.into())]);
}
