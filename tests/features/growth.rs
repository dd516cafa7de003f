//! Inputs so large in one respect that work which grew with its square would hardly end.

use std::f64::consts::TAU;

use fastrand::Rng;
use wayfile::{
    Action, Area, BuildOptions, Change, Constraints, Coordinates, Edge, Method, NewPlace, Place,
    Point, QueryOptions, Writer,
};

use crate::support::model::Model;
use crate::support::{Built, whole};

const MANY: i64 = 30_000;

fn with_places(built: &Built, at: impl Fn(i64) -> Place) {
    let mut writer = Writer::open(&built.path).unwrap();
    let mut editor = writer.edit_places("shops").unwrap();
    (0..MANY).for_each(|id| editor.put(&NewPlace::new(id, at(id))).unwrap());
    editor.finish().unwrap();
    writer.commit().unwrap();
}

#[test]
fn every_segment_of_one_long_edge_is_changed() {
    let shape = Vec::from_iter((1..MANY).map(|x| Point::new(x as f64, (x % 2) as f64)));
    let built = Built::with(&BuildOptions::new(), |loader| {
        loader.set_coordinates(Coordinates::Planar).unwrap();
        for node in [0, MANY] {
            loader.add_node(node, Some(Point::new(node as f64, 0.0))).unwrap();
        }
        let ids = Vec::from_iter(1..MANY);
        loader.add_edge(Edge::new(0, MANY).two_way(60_000).shape(&shape).shape_ids(&ids)).unwrap();
    });
    let mut writer = Writer::open(&built.path).unwrap();
    for from in 0..MANY {
        let change = Change::segment(from, from + 1).forward(Action::Set(3.into()));
        assert!(writer.change(&change).unwrap());
    }
    writer.commit().unwrap();
    let mut query = built.open().query();
    assert_eq!(whole(query.cost(0, MANY).unwrap()), Some(90_000));
    assert_eq!(whole(query.cost(MANY, 0).unwrap()), Some(60_000));
}

#[test]
fn places_lie_along_a_way_of_many_pieces() {
    let built = Built::with(&BuildOptions::new(), |loader| {
        loader.set_coordinates(Coordinates::Planar).unwrap();
        (0..=MANY).for_each(|x| loader.add_node(x, Some(Point::new(x as f64, 0.0))).unwrap());
        (0..MANY).for_each(|x| loader.add_edge(Edge::new(x, x + 1).id(7).two_way(10)).unwrap());
    });
    with_places(&built, |id| Place::on_edge(7, (id as f64 + 0.3) / MANY as f64));
    let mut query = built.open().query();
    for node in [0, 12_345, MANY - 1] {
        let found = query.nearest("shops", node, 1).unwrap();
        assert_eq!((&found[0].id, found[0].cost), (&node.into(), 3.into()));
    }
}

#[test]
fn cells_tell_apart_many_places_at_one_spot() {
    let built = Built::sketch("a-b 1, b-c 1");
    with_places(&built, |id| Place::node(if id % 10 == 0 { "c" } else { "b" }));
    let mut query = built.open().query_with(&QueryOptions::new().method(Method::Cells)).unwrap();
    let found = query.nearest("shops", "a", 28_000).unwrap();
    assert_eq!(found.iter().map(|it| it.cost.as_u64().unwrap()).sum::<u64>(), 29_000);
}

#[test]
fn an_area_of_many_vertices_closes_what_a_plain_one_does() {
    let built = Model::grid(&mut Rng::with_seed(1), 60).build(&BuildOptions::new());
    let costs = [400, 100_000].map(|count| {
        let angles = (0..count).map(|index| TAU * f64::from(index) / f64::from(count));
        let ring = angles.map(|it| Point::new(30.0 + 20.4 * it.cos(), 30.0 + 20.4 * it.sin()));
        let mut query = built.open().query();
        let area = Area::new(vec![ring.collect()]).unwrap();
        query.set_constraints(&Constraints::new().avoid_area(area)).unwrap();
        Vec::from_iter((0..3600).step_by(37).map(|node| query.cost(0, node).unwrap()))
    });
    assert!(costs[0] == costs[1] && costs[0].contains(&None) && costs[0][97].is_some());
}
