//! The sample city is what its documentation says.

use std::collections::BTreeSet;

use wayfile::sample::City;
use wayfile::{BuildOptions, Constraints, Method, Place, QueryOptions, RoadKinds};

use crate::support::Built;

fn build(threads: usize) -> Built {
    Built::with(&BuildOptions::new().threads(threads), |loader| City::new().feed(loader).unwrap())
}

#[test]
fn it_is_the_same_every_time_and_sound() {
    let [one, two] = [1, 2].map(build);
    assert!(std::fs::read(&one.path).unwrap() == std::fs::read(&two.path).unwrap());
    assert!(one.open().check().unwrap().is_empty());
    assert!(one.open().info().restrictions >= 10);
}

#[test]
fn every_street_is_named_and_can_be_reached_and_left() {
    let (city, database) = (City::new(), build(1).open());
    let (mut query, mut names, mut one_way) = (database.query(), BTreeSet::new(), 0);
    for edge in 1..=database.info().edges as i64 {
        let [near, far] = [0.25, 0.75].map(|fraction| Place::on_edge(edge, fraction));
        let round_trip = [city.home().into(), near.clone(), city.home().into()];
        assert!(query.cost_via(&round_trip).unwrap().is_some(), "edge {edge}");
        let back = query.route(far, near).unwrap().unwrap();
        one_way += usize::from(back.edges().len() > 1);
        names.insert(query.details(&back).unwrap().legs[0].name.clone());
    }
    assert!(one_way > 100 && names.len() > 100 && !names.contains(""), "{one_way} {names:?}");
}

#[test]
fn the_way_to_work_pays_a_toll_that_can_be_avoided() {
    let (city, database) = (City::new(), build(1).open());
    let drive = |constraints: Constraints| {
        let options = QueryOptions::new().constraints(constraints);
        let mut query = database.query_with(&options).unwrap();
        let route = query.route(city.home(), city.work()).unwrap().unwrap();
        let mut baseline = database.query_with(&options.method(Method::Dijkstra)).unwrap();
        assert_eq!(baseline.cost(city.home(), city.work()).unwrap(), Some(route.cost()));
        let legs = query.details(&route).unwrap().legs;
        assert!(legs.iter().any(|leg| leg.name.contains("Bridge")));
        (route.cost().as_f64(), legs.iter().any(|leg| leg.kinds.intersects(RoadKinds::TOLL)))
    };
    let (fastest, free) =
        (drive(Constraints::new()), drive(Constraints::new().avoid(RoadKinds::TOLL)));
    assert!(fastest.1 && !free.1 && fastest.0 < free.0, "{fastest:?} {free:?}");
}
