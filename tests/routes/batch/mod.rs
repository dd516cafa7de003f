//! Batches, tables and reach agree with the oracle and with single routes.

mod batches;
mod clocks;
mod reach;
mod tables;
#[cfg(feature = "import")]
mod taxis;

use fastrand::Rng;
use wayfile::{
    Action, BuildOptions, Change, Constraints, Coordinates, Edge, Method, Place, Point,
    QueryOptions,
};

use crate::support::Built;
use crate::support::changes::TurnChange;
use crate::support::model::Model;

/// A random network, with turn restrictions for every third seed and turn costs for two in five.
fn network(seed: u64) -> (Rng, Model, Built) {
    let mut rng = Rng::with_seed(seed);
    let nodes = [3, 40, 300, 1200][seed as usize % 4];
    let mut model = Model::random(&mut rng, nodes);
    if seed.is_multiple_of(3) && nodes <= 300 {
        model.forbid_at_random(&mut rng, nodes / 10);
    }
    if seed % 5 < 2 {
        model.price_turns_at_random(&mut rng);
    }
    let built = model.build(&BuildOptions::new().fragment_size(200).threads(1));
    (rng, model, built)
}

/// A node, a position on one of the first few edges or on any, or a coordinate.
fn any_place(rng: &mut Rng, model: &Model) -> Place {
    let node = rng.usize(..model.nodes);
    match (rng.u8(..4), &model.positions, model.roads.len() as u64) {
        (0, ..) | (.., 0) => Place::node(model.id(node)),
        (1, Some(positions), _) => {
            Place::point(positions[node].x + rng.f64() / 4.0, positions[node].y - rng.f64() / 4.0)
        }
        (2, _, edges) => Place::on_edge(rng.u64(1..=edges.min(3)), rng.f64()),
        (.., edges) => Place::on_edge(rng.u64(1..=edges), f64::from(rng.u8(..=4)) / 4.0),
    }
}

/// Query options with a few closures and what-ifs, or with none.
fn any_options(rng: &mut Rng, model: &Model) -> QueryOptions {
    let mut constraints = Constraints::new();
    for _ in 0..rng.choice([0, 0, 1, 20]).unwrap().min(model.roads.len() / 4) {
        let edge = rng.u64(1..=model.roads.len() as u64);
        constraints = match rng.u8(..if model.turn_costs.is_some() { 5 } else { 3 }) {
            3 | 4 => constraints.what_if(TurnChange::random(rng, model).change),
            0 => constraints.avoid_edge(edge),
            1 => constraints.what_if(Change::edge(edge).both(Action::Scale(0.5))),
            _ => constraints.what_if(Change::edge(edge % 3 + 1).both(Action::Scale(3.0))),
        };
    }
    let method = rng.choice([Method::Auto, Method::Auto, Method::Dijkstra, Method::Astar]).unwrap();
    QueryOptions::new().constraints(constraints).method(method)
}

/// A long road from 0 to 2999 along the x axis, and beside it the islands x-y and v-w.
fn islands() -> Built {
    Built::with(&BuildOptions::new(), |loader| {
        loader.set_coordinates(Coordinates::Planar).unwrap();
        for node in 0..3000 {
            loader.add_node(node, Some(Point::new(f64::from(node), 0.0))).unwrap();
        }
        (1..3000).for_each(|node| loader.add_edge(Edge::new(node - 1, node).two_way(1)).unwrap());
        for (id, x) in [("x", 1.0), ("y", 9.0), ("v", 21.0), ("w", 29.0)] {
            loader.add_node(id, Some(Point::new(x, 3.0))).unwrap();
        }
        loader.add_edge(Edge::new("x", "y").two_way(70)).unwrap();
        loader.add_edge(Edge::new("v", "w").two_way(70)).unwrap();
    })
}
