use fastrand::Rng;
use wayfile::{
    BatchOptions, BuildOptions, CostTable, ErrorKind, Method, Place, Query, QueryOptions,
};

use super::{any_options, any_place, islands, network};
use crate::support::model::Model;
use crate::support::oracle::{self, Oracle, Position};
use crate::support::{Built, whole};

fn table(query: &mut Query, sources: &[Place], targets: &[Place]) -> CostTable {
    query.table(sources, targets, &BatchOptions::new().threads(3)).unwrap()
}

fn assert_equals_routes(
    found: &CostTable,
    single: &mut Query,
    sources: &[Place],
    targets: &[Place],
) {
    for (row, from) in sources.iter().enumerate() {
        for (column, to) in targets.iter().enumerate() {
            assert_eq!(found.get(row, column), single.cost(from, to).unwrap(), "{from} to {to}");
        }
    }
}

#[test]
fn cells_equal_the_oracles() {
    let mut paying = 0;
    for seed in 200..232 {
        let (mut rng, model, built) = network(seed);
        // The oracle is slower under turn restrictions.
        let most = if model.forbidden.is_empty() { 40 } else { 3 };
        let sources: Vec<usize> =
            (0..rng.usize(1..=most)).map(|_| rng.usize(..model.nodes)).collect();
        paying += usize::from(model.pays_for_turns(sources[0]));
        let place = |node: usize| Place::node(model.id(node));
        let targets: Vec<Place> = (0..model.nodes).map(place).collect();
        let expected = sources.iter().flat_map(|&from| oracle::distances(&model, from));
        let sources: Vec<Place> = sources.iter().copied().map(place).collect();
        let found = table(&mut built.open().query(), &sources, &targets);
        assert!(found.costs().map(whole).eq(expected), "seed {seed}");
    }
    assert!(paying > 1, "turns mattered in only {paying} networks");
}

#[test]
fn any_places_under_any_constraints_cost_what_single_routes_do() {
    for seed in 300..348 {
        let (mut rng, model, built) = network(seed);
        let (database, options) = (built.open(), any_options(&mut rng, &model));
        let mut single = database.query_with(&options.clone().method(Method::Dijkstra)).unwrap();
        let [sources, targets] = [rng.usize(1..12), rng.usize(1..50)].map(|count| {
            let places = (0..count).map(|_| any_place(&mut rng, &model));
            places.filter(|place| single.cost(place, place).is_ok()).collect::<Vec<_>>()
        });
        let found = table(&mut database.query_with(&options).unwrap(), &sources, &targets);
        assert_equals_routes(&found, &mut single, &sources, &targets);
    }
}

#[test]
fn bands_make_up_the_table() {
    let rng = &mut Rng::with_seed(3);
    let model = Model::grid(rng, 24);
    let oracle = Oracle::new(&model);
    let expected: Vec<_> = (0..model.nodes)
        .map(|from| oracle.search(&Position::Node(from)).costs_to_nodes())
        .collect();
    let nodes =
        [500, 9000].map(|count| Vec::from_iter((0..count).map(|_| rng.usize(..model.nodes))));
    let [sources, targets] = nodes
        .each_ref()
        .map(|nodes| Vec::from_iter(nodes.iter().map(|&node| model.id(node).into())));
    let built = model.build(&BuildOptions::new());
    let (mut query, mut rows) = (built.open().query(), 0);
    for band in query.table_bands(&sources, &targets, &BatchOptions::new()).unwrap() {
        let band = band.unwrap();
        assert!(band.sources().start == rows && band.costs().len() <= 1 << 22);
        for source in band.sources() {
            let row = nodes[1].iter().map(|&to| expected[nodes[0][source]][to]);
            assert!(band.row(source).map(whole).eq(row), "row {source}");
        }
        rows = band.sources().end;
        assert_eq!((band.row(rows).len(), band.get(rows - 1, 9000)), (0, None));
    }
    assert_eq!(rows, 500);
}

/// OSRM 5788.
#[test]
fn places_on_one_edge_of_a_ring() {
    let places = [Place::on_edge(1, 0.75), Place::on_edge(1, 0.25)];
    let database = Built::sketch("a>b 100, b>c 100, c>a 100").open();
    for method in [Method::Auto, Method::Dijkstra, Method::Astar] {
        let mut query = database.query_with(&QueryOptions::new().method(method)).unwrap();
        let costs: Vec<_> = table(&mut query, &places, &places).costs().map(whole).collect();
        assert_eq!(costs, [0, 250, 50, 0].map(Some));
    }
}

/// Valhalla 5330, by ids and by coordinates.
#[test]
fn a_cell_does_not_depend_on_the_other_places() {
    let mut query = islands().open().query();
    let points = [(1.0, 3.1), (9.0, 3.1), (2.0, 0.0), (21.0, 3.1)].map(|(x, y)| Place::point(x, y));
    for (places, to_mainland) in [(["x", "y", "2", "v"].map(Place::node), None), (points, Some(1))]
    {
        let [alone, with_others] =
            [2, 4].map(|count| table(&mut query, &places[..count], &places[..count]));
        assert_eq!([alone.get(0, 1), with_others.get(0, 1)].map(whole), [Some(70); 2]);
        assert_eq!([with_others.get(0, 2), with_others.get(2, 0)].map(whole), [to_mainland; 2]);
        assert_eq!(whole(with_others.get(0, 3)), to_mainland.map(|_| 20));
        assert_equals_routes(&with_others, &mut query, &places, &places);
    }
}

#[test]
fn what_cannot_be_done_is_refused() {
    let database = Built::sketch("a>b 3").open();
    let (good, options) = (["a", "b"].map(Place::node), BatchOptions::new());
    let error =
        database.query().table(&good, &["a", "z", "q"].map(Place::node), &options).unwrap_err();
    assert_eq!(
        (error.kind(), error.message()),
        (ErrorKind::NotFound, "targets[1]: the network has no node z")
    );
    let error = database.query().table(&good, &good, &options.clone().paths(true)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unsupported);
    let mut small = database.query_with(&QueryOptions::new().search_memory(31)).unwrap();
    assert_eq!(small.table(&good, &good, &options).unwrap_err().kind(), ErrorKind::Limit);
    assert_eq!(small.table_bands(&good, &good, &options).unwrap().flatten().count(), 1);

    assert_eq!(table(&mut database.query(), &good, &[]).sources(), 0..2);
    assert_eq!(table(&mut database.query(), &[], &good).costs().len(), 0);
}
