//! Batches, tables and reach through traffic.

use fastrand::Rng;
use wayfile::{
    BatchOptions, BuildOptions, ErrorKind, Method, Place, QueryOptions, ReachOptions, Status, Time,
    TrafficOptions, TravelTimes, Trip, When, Writer,
};

use super::{any_options, any_place};
use crate::support::model::Model;
use crate::support::{Built, whole};

fn at(hours: f64) -> Time {
    Time::of_day((hours * 3600.0) as u32)
}

/// Gives each edge its points, in hours and seconds.
fn load(built: &Built, profiles: impl IntoIterator<Item = (u64, Vec<(f64, u64)>)>) {
    let mut writer = Writer::open(&built.path).unwrap();
    let mut load = writer.load_traffic(&TrafficOptions::new()).unwrap();
    for (edge, points) in profiles {
        let add =
            |times: TravelTimes, (hours, seconds): (f64, u64)| times.seconds(at(hours), seconds);
        assert!(load.add(&points.into_iter().fold(TravelTimes::edge(edge), add)).unwrap());
    }
    load.finish().unwrap();
    writer.commit().unwrap();
}

fn rush_hour() -> Built {
    let built = Built::sketch("a>b 3600, b>c 600");
    load(&built, [(2, vec![(8.0, 600), (8.5, 1800), (9.5, 1800), (10.5, 600)])]);
    built
}

/// Valhalla 5183 and 3724.
#[test]
fn an_edge_is_timed_when_it_is_reached() {
    let ([a, c], options) = (["a", "c"].map(Place::node), BatchOptions::new());
    let (sources, targets, database) = ([a.clone(), a.clone(), a], [c], rush_hour().open());
    for method in [Method::Auto, Method::Dijkstra] {
        let mut query = database.query_with(&QueryOptions::new().method(method)).unwrap();
        for (when, seconds) in [
            (When::Depart(at(6.0)), 4200),
            (When::Depart(at(8.0)), 5400),
            (When::Arrive(at(9.5)), 5400),
        ] {
            query.set_when(Some(when)).unwrap();
            assert_eq!(
                whole(query.table(&sources, &targets, &options).unwrap().get(2, 0)),
                Some(seconds)
            );
            let trips = [Trip::new("a", "c"), Trip::new("a", "c").at(When::Depart(at(7.25)))];
            let answers = query.batch(&trips, &options.clone().threads(1)).unwrap();
            assert_eq!([0, 1].map(|trip| whole(answers[trip].cost())), [Some(seconds), Some(4800)]);
            assert_eq!(answers[0].departure(), Some(at(if seconds == 4200 { 6.0 } else { 8.0 })));

            let inbound = matches!(when, When::Arrive(_));
            let mut reach = |inbound: bool, within: u64| {
                let options = ReachOptions::new().inbound(inbound);
                query.reach(if inbound { "c" } else { "a" }, within, &options)
            };
            let counts =
                [seconds - 1, seconds].map(|within| reach(inbound, within).unwrap().nodes().len());
            assert_eq!(counts, [2, 3]);
            assert_eq!(reach(!inbound, 1).unwrap_err().kind(), ErrorKind::Unsupported);
        }
        query.set_when(None).unwrap();
        let bands = query.table_bands(&sources, &targets, &options).unwrap();
        let mut bands = bands.departing(&[Some(at(8.0)), None, Some(at(7.25))]).unwrap();
        assert!(bands.next().unwrap().unwrap().costs().map(whole).eq([5400, 4200, 4800].map(Some)));
        assert_eq!(whole(query.cost("b", "c").unwrap()), Some(600));
    }
}

#[test]
fn a_time_without_traffic_is_refused() {
    let mut query = Built::sketch("a>b 3").open().query();
    let trips = [Trip::new("a", "b").at(When::Depart(at(8.0))), Trip::new("a", "b")];
    let answers = query.batch(&trips, &BatchOptions::new()).unwrap();
    assert!(answers[0].error().unwrap().message().contains("no traffic"));
    assert_eq!((answers[1].status(), answers[1].departure()), (Status::Ok, None));
    for times in [&[Some(at(8.0))][..], &[None, None]] {
        let places = [Place::node("a")];
        assert!(
            query
                .table_bands(&places, &places, &BatchOptions::new())
                .unwrap()
                .departing(times)
                .is_err()
        );
    }
}

#[test]
fn all_agree_with_single_routes_through_random_traffic() {
    for seed in 0..8 {
        let rng = &mut Rng::with_seed(seed);
        let mut model = Model::grid(rng, 12);
        if seed >= 4 {
            model.price_turns(rng, 0.7, 400);
        }
        let built = model.build(&BuildOptions::new().threads(1));
        let profile =
            |edge| (edge, [7.0, 8.0, 9.0].map(|hours| (hours, rng.u64(100..2000))).to_vec());
        load(&built, (1..=model.roads.len() as u64).filter(|edge| edge % 5 > 0).map(profile));
        let options =
            any_options(rng, &model).method([Method::Auto, Method::Dijkstra][seed as usize % 2]);
        let mut query = built.open().query_with(&options).unwrap();
        let mut single = built.open().query_with(&options.method(Method::Dijkstra)).unwrap();
        let places: Vec<Place> = (0..40).map(|_| any_place(rng, &model)).collect();
        let times: Vec<_> =
            (0..8).map(|row| (row > 0).then(|| at(6.0 + 3.0 * rng.f64()))).collect();

        let (mut trips, mut expected) = (Vec::new(), Vec::new());
        for (from, time) in places.iter().zip(&times) {
            let when = time.map(When::Depart);
            single.set_when(when).unwrap();
            for to in &places {
                trips.push(when.into_iter().fold(Trip::new(from, to), Trip::at));
                expected.push(single.cost(from, to).unwrap());
            }
        }
        let options = BatchOptions::new().threads(2);
        let answers = query.batch(&trips, &options).unwrap();
        assert_eq!(
            Vec::from_iter(answers.iter().map(|answer| answer.cost())),
            expected,
            "seed {seed}"
        );
        let bands =
            query.table_bands(&places[..8], &places, &options).unwrap().departing(&times).unwrap();
        let cells: Vec<_> = bands.flat_map(|band| Vec::from_iter(band.unwrap().costs())).collect();
        assert_eq!(cells, expected, "seed {seed}");

        query.set_when(times[7].map(When::Depart)).unwrap();
        let costs = (0..model.nodes).filter_map(|node| {
            Some((single.cost(&places[7], model.id(node)).unwrap()?, model.id(node)))
        });
        let mut costs: Vec<_> = costs.filter(|node| node.0 <= 4000.into()).collect();
        costs.sort();
        assert!(
            query
                .reach(&places[7], 4000, &ReachOptions::new())
                .unwrap()
                .nodes()
                .map(|(id, cost)| (cost, id))
                .eq(costs)
        );
    }
}
