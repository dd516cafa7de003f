//! The real taxi trips on New York's roads.

use wayfile::import::{Row, Table, TableOptions};
use wayfile::{BatchOptions, OpenOptions, Place, Status, Trip};

use crate::real_networks::new_york_built;
use crate::support::oracle::{self, Oracle, Position};
use crate::support::whole;

#[test]
fn taxi_trips_cost_what_single_routes_and_the_oracle_say() {
    let Some((folder, built)) = new_york_built() else { return };
    let mut trips = Vec::new();
    for name in ["taxi-2009-2015.csv.gz", "taxi-2014.csv.gz"] {
        let mut table = Table::open(folder.join(name), &TableOptions::new()).unwrap();
        let ([from, to], mut row) =
            (["from", "to"].map(|end| table.place_columns(end).unwrap()), Row::new());
        while table.read(&mut row).unwrap() {
            trips.extend(
                row.place(from).ok().zip(row.place(to).ok()).map(|(from, to)| Trip::new(from, to)),
            );
        }
    }
    let open = || OpenOptions::new().pool(2 << 20).open(&built.path).unwrap();
    let (mut query, mut single) = (open().query(), open().query());
    let answers = query.batch(&trips, &BatchOptions::new()).unwrap();
    for (trip, answer) in trips.iter().zip(&answers) {
        assert_eq!(answer.cost(), single.cost_via(trip.stops()).ok().flatten(), "{trip:?}");
        let at_zero = trip.stops().contains(&Place::point(0.0, 0.0));
        assert!(!at_zero || answer.status() == Status::Failed);
    }
    assert!(answers.iter().filter(|answer| answer.status() == Status::Ok).count() > 18_000);

    // The oracle does not snap, so it gets the first and the last of each route.
    let routes = query.batch(&trips[..2000], &BatchOptions::new().paths(true)).unwrap();
    let ends = routes.iter().filter_map(|answer| {
        let mut nodes = answer.route()?.nodes();
        Some([nodes.next()?, nodes.next_back()?].map(|id| id.as_i64().unwrap()))
    });
    let ends: Vec<[i64; 2]> = ends.collect();
    let between = Vec::from_iter(ends.iter().map(|&[from, to]| Trip::new(from, to)));
    let answers = query.batch(&between, &BatchOptions::new()).unwrap();
    let [sources, targets] =
        [0, 1].map(|side| Vec::from_iter(ends.iter().map(|ends| Place::node(ends[side]))));
    let table = query.table(&sources[..12], &targets, &BatchOptions::new()).unwrap();
    let oracle = Oracle::new(&oracle::read_dimacs(&folder.join("distance.gr.gz")));
    for (row, &[from, to]) in ends[..12].iter().enumerate() {
        let expected = oracle.search(&Position::Node(from as usize)).costs_to_nodes();
        assert_eq!(whole(answers[row].cost()), expected[to as usize]);
        assert!(table.row(row).map(whole).eq(ends.iter().map(|ends| expected[ends[1] as usize])));
        let reach = query.reach(from, 50_000, &wayfile::ReachOptions::new()).unwrap();
        assert_eq!(
            reach.nodes().len(),
            expected.iter().flatten().filter(|&&cost| cost <= 50_000).count()
        );
        assert!(
            reach
                .nodes()
                .all(|(id, cost)| cost.as_u64() == expected[id.as_i64().unwrap() as usize])
        );
    }
}
