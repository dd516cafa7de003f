//! Traffic in the file: its size, its memory, and what damage does to it.

use fastrand::Rng;
use wayfile::{
    BuildOptions, Database, Method, QueryOptions, Time, TrafficOptions, TravelTimes, When,
    WriteOptions,
};

use super::{METHODS, depart, load, seconds, time, with_points};
use crate::support::Built;
use crate::support::model::Model;

/// A grid on which every third road has a morning peak, point by point as a long table gives it.
fn city(side: usize) -> (Built, Vec<TravelTimes>) {
    let rng = &mut Rng::with_seed(1);
    let mut model = Model::grid(rng, side);
    model.roads.iter_mut().flat_map(|road| &mut road.costs).flatten().for_each(|it| *it /= 10);
    // A full grid's matrices are so large that no window fits beside the whole day's.
    model
        .roads
        .retain(|road| road.ends[1] == road.ends[0] + 1 || (road.ends[0] % side).is_multiple_of(5));
    let mut points = Vec::new();
    for (edge, road) in (1_u64..).zip(&model.roads).step_by(3) {
        let (usual, delay) = (road.costs[0].unwrap(), rng.u64(..200));
        for hour in 4..=12_u64 {
            let seconds = usual + delay * (4 - hour.abs_diff(8)) / 4;
            let times = TravelTimes::edge(edge).forward();
            points.push(times.seconds(Time::of_day(3600 * hour as u32), seconds));
        }
    }
    (model.build(&BuildOptions::new()), points)
}

#[test]
fn windows_keep_to_their_space_and_shorten_the_search() {
    let (built, points) = city(60);
    load(&built, &TrafficOptions::new(), points).unwrap();
    let (database, kinds) = (built.open(), ["least-", "windows:"]);
    let sections = database.info().sections.into_iter();
    let bounds = sections.filter(|it| kinds.iter().any(|kind| it.name.starts_with(kind)));
    assert!(bounds.map(|it| it.bytes).sum::<u64>() <= 400 * 3600);

    let settled = [Method::Auto, Method::Astar, Method::Dijkstra].map(|method| {
        let mut query = database.query_with(&QueryOptions::new().method(method)).unwrap();
        let table =
            query.departures(&[0.into(), 3599.into()], [time("04:00"), time("12:00")], 1800);
        assert_eq!(table.unwrap().len(), 17);
        query.counters()[0].1
    });
    assert!(settled[0] < settled[1] && settled[1] < settled[2], "{settled:?}");
}

#[test]
fn the_order_of_the_points_and_the_threads_do_not_change_the_file() {
    let fingerprints = [1, 2].map(|threads| {
        let (built, mut points) = city(24);
        Rng::with_seed(threads).shuffle(&mut points);
        let mut writer = WriteOptions::new().threads(threads as usize).open(&built.path).unwrap();
        let mut load = writer.load_traffic(&TrafficOptions::new()).unwrap();
        points.iter().for_each(|point| assert!(load.add(point).unwrap()));
        load.finish().and_then(|_| writer.commit()).unwrap();
        built.open().info().fingerprint
    });
    assert_eq!(fingerprints[0], fingerprints[1]);
}

#[test]
fn times_that_outgrow_narrow_lanes_stay_exact() {
    let built = Built::sketch("a>b 0.5, b>c 0.25");
    let points = "00:00=0.0000001, 06:00=20000.0000002, 18:00=20000.0000002";
    load(&built, &TrafficOptions::new(), [with_points(TravelTimes::edge(2), points)]).unwrap();
    assert_eq!(seconds(&built, depart("09:00"), &["a", "c"]), Some(20000.5000002));
    assert!(built.open().check().unwrap().is_empty());
}

/// Changes bytes of the traffic's pages and seals them again, as only a faulty writer could.
#[test]
fn wrong_bytes_under_a_right_checksum_never_panic_and_check_finds_those_that_matter() {
    let (built, points) = city(12);
    load(&built, &TrafficOptions::new(), points).unwrap();
    let answers = |database: &Database| -> wayfile::Result<Vec<_>> {
        let mut answers = Vec::new();
        for (method, when) in METHODS
            .into_iter()
            .flat_map(|it| [(it, When::Depart as fn(_) -> _), (it, When::Arrive)])
        {
            let options = QueryOptions::new().method(method).when(when(time("07:40")));
            answers.push(database.query_with(&options)?.route(0, 143)?.map(|route| route.cost()));
        }
        Ok(answers)
    };
    let (original, rng) = (std::fs::read(&built.path).unwrap(), &mut Rng::with_seed(2));
    let kinds = ["traffic:", "profiles:", "least-", "windows:", "labels:"];
    let runs = built.open().pages().unwrap();
    let runs: Vec<_> =
        runs.iter().filter(|run| kinds.iter().any(|kind| run.owner.starts_with(kind))).collect();
    let mut found = 0;
    for _ in 0..150 {
        let (mut bytes, number) = (original.clone(), rng.choice(&runs).unwrap().first);
        let page = &mut bytes[4096 * number as usize..][..4096];
        (0..8).for_each(|_| page[rng.usize(..600)] = rng.choice([0, 1, 0x7f, 0x80, 0xff]).unwrap());
        let sum = crc32fast::hash(&[&(number as u32).to_le_bytes(), &page[..4092]].concat());
        page[4092..].copy_from_slice(&sum.to_le_bytes());
        std::fs::write(&built.path, bytes).unwrap();
        let (database, answers) = (built.open(), answers(&built.open()));
        if database.check().unwrap().is_empty() {
            assert!(
                answers.unwrap().chunks(2).collect::<Vec<_>>().windows(2).all(|it| it[0] == it[1])
            );
        } else {
            found += 1;
        }
    }
    assert!(found > 100, "{found}");
}
