//! Forbidden and mandatory turns between streets whose pieces share an id.

use std::collections::BTreeMap;

use fastrand::Rng;
use wayfile::{BuildOptions, Edge, Restriction, TurnCost};

use super::every_method;
use crate::support::model::Model;
use crate::support::oracle::{self, Arc, Oracle, Position, Restrictions};
use crate::support::{Built, whole};

const SIDE: usize = 6;
const LONGEST_STREET: usize = 3;

/// The node that a move reaches, and the edge that it takes.
type Move = (usize, usize);

struct Town {
    model: Model,
    out: Vec<Vec<(usize, u64, usize)>>,
    /// Each edge's id.
    streets: Vec<i64>,
}

impl Town {
    /// A grid with some one-way edges, whose rows and columns are cut into streets.
    fn random(rng: &mut Rng) -> Self {
        let mut model = Model::grid(rng, SIDE);
        let length = rng.usize(1..=LONGEST_STREET);
        let mut streets = Vec::new();
        for road in &mut model.roads {
            let (row, column) = (road.ends[0] / SIDE, road.ends[0] % SIDE);
            streets.push(match road.ends[1] - road.ends[0] {
                1 => 100 + 10 * row + column / length,
                _ => 200 + 10 * column + row / length,
            } as i64);
            if rng.u8(..6) == 0 {
                road.costs[rng.usize(..2)] = None;
            }
        }
        Self { out: oracle::ways_out(&model), model, streets }
    }

    /// Prices every turn that ids can name: from one street into another, and round on one piece.
    fn price_turns(&mut self, rng: &mut Rng) -> Vec<TurnCost> {
        self.model.price_turns(rng, 1.0, 600);
        let (costs, mut named) = (self.model.turn_costs.as_mut().unwrap(), BTreeMap::new());
        costs.retain(|&[from, _, to], _| from == to || self.streets[from] != self.streets[to]);
        for (&[from, node, to], cost) in costs {
            *cost = *named.entry((self.streets[from], node, self.streets[to])).or_insert(*cost);
        }
        let turn = |((from, node, to), cost)| TurnCost::new(from, to, cost).at_node(node as i64);
        named.into_iter().map(turn).collect()
    }

    /// Every walk that could be a rule: one piece of a street and its U-turn; or a piece, perhaps
    /// a stretch of a second street, and a piece of another.
    fn candidates(&self) -> Vec<Vec<Move>> {
        let mut open: Vec<Vec<Move>> =
            self.out.iter().flatten().map(|&(head, _, edge)| vec![(head, edge)]).collect();
        let mut found = Vec::new();
        while let Some(walk) = open.pop() {
            let (node, last) = walk[walk.len() - 1];
            for &(head, _, edge) in &self.out[node] {
                let longer = [&walk[..], &[(head, edge)]].concat();
                let (first, turns) = (walk.len() == 1, self.streets[edge] != self.streets[last]);
                if turns || (first && edge == last) {
                    found.push(longer.clone());
                }
                if edge != last && turns == first {
                    open.push(longer);
                }
            }
        }
        found
    }

    /// The ids by which a rule names a walk.
    fn ids(&self, walk: &[Move]) -> Vec<i64> {
        let mut ids: Vec<i64> = walk[1..].iter().map(|step| self.streets[step.1]).collect();
        ids.dedup();
        [vec![self.streets[walk[0].1]], ids].concat()
    }

    fn arcs(&self, walk: &[Move]) -> Vec<Arc> {
        let back = |head: usize, edge: usize| usize::from(self.model.roads[edge].ends[0] == head);
        walk.iter().map(|&(head, edge)| Arc { edge, back: back(head, edge) }).collect()
    }
}

#[test]
fn random_rules_agree_with_a_search_over_edge_sequences() {
    let mut detours = 0;
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let mut town = Town::random(rng);
        let turns = if seed % 3 == 0 { town.price_turns(rng) } else { Vec::new() };
        let candidates = town.candidates();
        let (mut rules, mut walks) = (Vec::new(), [Vec::new(), Vec::new()]);
        for _ in 0..rng.usize(1..30) {
            let example =
                (0..2).map(|_| rng.choice(&candidates).unwrap()).min_by_key(|walk| walk.len());
            let example = example.unwrap();
            let (ids, junction) = (town.ids(example), rng.bool().then_some(example[0].0));
            let named = candidates.iter().filter(|walk| {
                town.ids(walk) == ids && junction.is_none_or(|node| node == walk[0].0)
            });
            let mandatory = rng.bool();
            walks[usize::from(mandatory)].extend(named.map(|walk| town.arcs(walk)));
            let rule = if mandatory { Restriction::only(ids) } else { Restriction::forbid(ids) };
            rules.push(junction.into_iter().fold(rule, |rule, node| rule.at_node(node as i64)));
        }
        let options = BuildOptions::new().fragment_size(rng.choice([2, 8, 2500]).unwrap());
        let built = Built::with(&options, |loader| {
            rules.into_iter().for_each(|rule| loader.add_restriction(rule).unwrap());
            turns.into_iter().for_each(|turn| loader.add_turn_cost(turn).unwrap());
            for (road, &street) in town.model.roads.iter().zip(&town.streets) {
                let [forward, backward] = road.costs.map(|cost| cost.map(Into::into));
                let edge = Edge::new(road.ends[0] as i64, road.ends[1] as i64).id(street);
                loader.add_edge(edge.costs(forward, backward)).unwrap();
            }
        });
        let mut queries = every_method(&built.open());
        let [no, only] = walks;
        let restricted = Oracle::with_restrictions(&town.model, Restrictions { no, only });
        for from in (0..town.model.nodes).step_by(3) {
            let expected = restricted.search(&Position::Node(from)).costs_to_nodes();
            detours += usize::from(expected != oracle::distances(&town.model, from));
            for (to, expected) in expected.into_iter().enumerate() {
                let route = queries[to % 4].route(from as i64, to as i64).unwrap();
                let found = whole(route.map(|route| route.cost()));
                assert_eq!(found, expected, "seed {seed}, {from} to {to}");
            }
        }
    }
    assert!(detours > 300, "the rules mattered from only {detours} sources");
}
