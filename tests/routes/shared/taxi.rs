//! Real taxi trips on the New York network.

use std::io::{BufRead, BufReader};

use wayfile::{BatchOptions, Method, Place, Trip};

use super::{assert_promise, counter, methods, query};
use crate::real_networks::new_york_built;
use crate::support::oracle::{self, Oracle, Position};

#[test]
fn taxi_trips() {
    let Some((folder, built)) = new_york_built() else { return };
    let file = std::fs::File::open(folder.join("taxi-2009-2015.csv.gz")).unwrap();
    let trip = |line: String| {
        let at: Vec<f64> =
            line.split(',').skip(2).take(4).map(|cell| cell.parse().unwrap()).collect();
        Trip::new(Place::point(at[0], at[1]), Place::point(at[2], at[3]))
    };
    let lines = BufReader::new(flate2::read::GzDecoder::new(file)).lines().map(Result::unwrap);
    let as_recorded: Vec<Trip> = lines.skip(1).take(1500).map(trip).collect();
    let with_paths = BatchOptions::new().paths(true);
    let best = built.open().query().batch(&as_recorded, &with_paths).unwrap();

    // The oracle does not snap, so it judges each trip from its first junction to its last.
    let model = oracle::read_dimacs(&folder.join("distance.gr.gz"));
    let oracle = Oracle::new(&model);
    let junctions = |route: &wayfile::Route| {
        Some(
            [route.nodes().next()?, route.nodes().next_back()?]
                .map(|id| id.as_i64().unwrap() as usize),
        )
    };
    let pairs: Vec<[usize; 2]> =
        best.iter().filter_map(|answer| junctions(answer.route()?)).collect();
    let by_node: Vec<Trip> =
        pairs.iter().map(|pair| Trip::new(pair[0] as i64, pair[1] as i64)).collect();
    let least = |[from, to]: [Position; 2]| Some(oracle.search(&from).cost_to(&to)? as f64);
    let expected: Vec<_> = pairs.iter().map(|pair| least(pair.map(Position::Node))).collect();
    assert!(pairs.len() > 1400);

    let runs = methods().map(|method| (method, 0.05)).chain([(Method::Region, 0.3)]);
    for (method, error) in runs {
        let options = if method == Method::Region {
            with_paths.clone().error(error)
        } else {
            with_paths.clone()
        };
        let mut query = query(&built, method);
        for ((answer, pair), least) in
            query.batch(&by_node, &options).unwrap().iter().zip(&pairs).zip(&expected)
        {
            assert_promise(method, error, answer, *least, pair);
            model.assert_real(answer.route().unwrap(), pair[0], pair[1]);
        }
        for ((answer, best), trip) in
            query.batch(&as_recorded, &options).unwrap().iter().zip(&best).zip(&as_recorded)
        {
            assert_eq!(answer.status(), best.status());
            if let Some(least) = best.cost() {
                assert_promise(method, error, answer, Some(least.as_f64()), trip);
            }
        }
        let shared = counter(&query, "cache_hits") + counter(&query, "approximate");
        assert!(
            shared > 0 || matches!(method, Method::StraightLine | Method::OneToMany),
            "{method}"
        );
    }
}
