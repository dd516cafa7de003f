//! Every kind of query moves a stop off an island as a single route does.

use wayfile::{
    BatchOptions, BuildOptions, Import, Method, NewPlace, Place, QueryOptions, ReachOptions,
    TrafficOptions, TravelTimes, Trip, Writer,
};

use crate::support::Built;

/// A grid of streets that cost 10, a shop at its far corner, and one road apart from it.
fn island() -> Built {
    let (built, cases) = (Built::empty(), concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases"));
    let import = Import::new(format!("{cases}/island-edges.csv"));
    import
        .nodes(format!("{cases}/island-nodes.csv"))
        .build(&built.path, &BuildOptions::new())
        .unwrap();
    let mut writer = Writer::open(&built.path).unwrap();
    let mut set = writer.edit_places("s").unwrap();
    set.put(&NewPlace::new("shop", 36)).unwrap();
    set.finish().unwrap();
    writer.commit().unwrap();
    built
}

#[test]
fn a_stop_on_an_island_gets_the_same_cost_from_every_query() {
    let built = island();
    let (mut query, all) = (built.open().query(), BatchOptions::new());
    // Half a street to node 2, and nine streets from there.
    let (start, shop, cost) = (Place::point(8.0005, 48.9994), Place::from(36), Some(95.into()));
    assert_eq!(query.cost(&start, &shop).unwrap(), cost);
    assert_eq!(query.cells("s").unwrap().holding(&start).unwrap(), ["shop".into()]);
    let stops = [start.clone(), shop.clone()];
    let table = query.table(&stops, &stops, &all).unwrap();
    assert_eq!([table.get(0, 1), table.get(1, 0)], [cost; 2]);
    for inbound in [false, true] {
        let reach = query.reach(&start, 95, &ReachOptions::new().inbound(inbound)).unwrap();
        assert_eq!(reach.nodes().next_back(), cost.map(|cost| (36.into(), cost)));
    }
    let by = |method| built.open().query_with(&QueryOptions::new().method(method)).unwrap();
    for method in [Method::Auto, Method::Dijkstra, Method::Zigzag, Method::Group] {
        let answers = by(method).batch(&vec![Trip::new(&start, &shop); 40], &all).unwrap();
        assert!(answers.iter().all(|answer| answer.cost() == cost), "{method}");
    }
    for method in [Method::Auto, Method::Expansion, Method::Cells] {
        assert_eq!(Some(by(method).nearest("s", &start, 1).unwrap()[0].cost), cost, "{method}");
    }
}

#[test]
fn time_bounds_move_a_stop_off_its_island() {
    let built = island();
    let mut writer = Writer::open(&built.path).unwrap();
    let mut load = writer.load_traffic(&TrafficOptions::new()).unwrap();
    let [night, noon] = ["00:00", "12:00"].map(|time| time.parse().unwrap());
    // Both streets into the shop's corner.
    for edge in [55, 60] {
        load.add(&TravelTimes::edge(edge).seconds(night, 10).seconds(noon, 30)).unwrap();
    }
    load.finish().unwrap();
    writer.commit().unwrap();
    let bounds =
        built.open().query().time_bounds(Place::point(8.0005, 48.9994), 36).unwrap().unwrap();
    assert_eq!((bounds.least, bounds.greatest), (95.into(), 115.into()));
}
