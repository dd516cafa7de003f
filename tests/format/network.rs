//! What the spec's reader finds in a file, as a network for the oracle: a node for each vertex, and a
//! one-way edge for each arc and each turn. The vertices carry the turn restrictions.

use std::collections::BTreeMap;

use crate::container::Container;
use crate::line::{self, Point, Projection};
use crate::places::Location;
use crate::reader::{Arc, Graph, Vertex, Weights};
use crate::records::Metric;
use crate::support::model::{Model, Road};
use crate::support::oracle::{ArcCost, Oracle, Position, Search, Stretch};

/// Which of an arc's times count.
#[derive(Clone, Copy)]
pub enum Timing {
    /// Its weight, whatever the traffic.
    Static,
    /// For a trip that leaves so many stored units after Monday 00:00.
    Depart(i64),
    Least,
    Greatest,
}

/// Costs are in the metric's stored units.
pub struct Network<'a> {
    file: &'a Container,
    graph: &'a Graph,
    metric: Metric,
    /// An arc that is avoided has no weight here.
    pub weights: Weights,
    numbers: BTreeMap<&'a Vertex, usize>,
    oracle: Oracle,
}

impl<'a> Network<'a> {
    /// `avoid` is `toll` or a node's id.
    pub fn new(file: &'a Container, graph: &'a Graph, metric: &str, avoid: Option<&str>) -> Self {
        let mut weights = Weights::read(file, metric);
        for (arc, weight) in graph.arcs.iter().zip(&mut weights.of_arcs) {
            let is_avoided = avoid.is_some_and(|what| match what {
                "toll" => graph.edges.get(arc.edge).is_some_and(|edge| edge.kinds & 1 > 0),
                node => arc.head.0 == node,
            });
            *weight = weight.filter(|_| !is_avoided);
        }
        let mut numbers = BTreeMap::new();
        for vertex in graph.leaves.iter().flat_map(|leaf| &leaf.vertices) {
            let next = numbers.len();
            numbers.entry(vertex).or_insert(next);
        }
        let roads = graph.arcs.iter().zip(&weights.of_arcs).map(|(arc, weight)| Road {
            ends: [numbers[&arc.tail], numbers[&arc.head]],
            costs: [weight.map(|weight| weight as u64), None],
        });
        let model = Model { nodes: numbers.len(), roads: roads.collect(), ..Model::default() };
        let (metric, oracle) = (Metric::read(file, metric), Oracle::new(&model));
        Self { file, graph, metric, weights, numbers, oracle }
    }

    pub fn node_ids(&self) -> impl Iterator<Item = &String> {
        self.numbers.keys().filter(|vertex| vertex.1 == 0).map(|vertex| &vertex.0)
    }

    /// A place as a question writes it.
    pub fn locate(&self, place: &str) -> Location {
        let edges = &self.graph.edges;
        if let Some(point) = point(place) {
            let (nearest, Projection { fraction, .. }) = self.snap(point);
            let line = &edges[nearest].points;
            let under = edges.iter().enumerate().filter_map(|(index, edge)| {
                let reversed = edge.points.iter().rev().eq(line).then_some(1.0 - fraction);
                Some((index, (edge.points == *line).then_some(fraction).or(reversed)?))
            });
            return match fraction {
                0.0 | 1.0 => Location::Node(edges[nearest].ends[fraction as usize].clone()),
                _ => Location::OnEdges(under.collect()),
            };
        }
        match place.strip_prefix("edge:").and_then(|rest| rest.split_once('@')) {
            Some((id, fraction)) => {
                let edge = edges.iter().position(|edge| edge.id == id).unwrap();
                Location::OnEdges(vec![(edge, fraction.parse().unwrap())])
            }
            None => Location::Node(place.into()),
        }
    }

    /// The nearest edge that is open in some direction.
    pub fn snap(&self, point: Point) -> (usize, Projection) {
        let is_open = |&arc: &usize| self.weights.of_arcs[arc].is_some();
        let edges = self.graph.edges.iter().enumerate();
        let open = edges.filter(|(_, edge)| edge.arcs.iter().flatten().any(is_open));
        let projections = open.map(|(index, edge)| (index, line::project(point, &edge.points)));
        projections.min_by(|a, b| a.1.distance.total_cmp(&b.1.distance)).unwrap()
    }

    /// The open arcs of some edges, each with the fraction of its length from its tail.
    pub fn arcs_along(&self, edges: &[(usize, f64)]) -> Vec<(usize, f64)> {
        let along = |(number, arc): (usize, &Arc)| {
            let &(_, fraction) = edges.iter().find(|on| on.0 == arc.edge)?;
            self.weights.of_arcs[number]?;
            Some((number, if arc.is_back { 1.0 - fraction } else { fraction }))
        };
        self.graph.arcs.iter().enumerate().filter_map(along).collect()
    }

    /// A route starts with no history: at a node's first vertex, or on an arc from one.
    pub fn start(&self, location: &Location) -> Position {
        match location {
            Location::Node(id) => Position::Node(self.numbers[&(id.clone(), 0)]),
            Location::OnEdges(edges) => {
                let mut arcs = self.arcs_along(edges);
                arcs.retain(|&(arc, _)| self.graph.arcs[arc].is_first());
                Position::OnEdges(arcs)
            }
        }
    }

    /// A route may end with any history.
    fn ends(&self, location: &Location) -> Vec<Position> {
        match location {
            Location::Node(id) => {
                let vertices = (0..).map_while(|vertex| self.numbers.get(&(id.clone(), vertex)));
                vertices.copied().map(Position::Node).collect()
            }
            Location::OnEdges(edges) => vec![Position::OnEdges(self.arcs_along(edges))],
        }
    }

    fn search(&self, from: &Location, timing: Timing) -> Search<'_, impl ArcCost + use<'_>> {
        self.oracle.search_by(&self.start(from), move |stretch: Stretch, so_far| {
            let (file, owner, weights) = (self.file, &self.metric.traffic_owner, &self.weights);
            let (arc, own) =
                (&self.graph.arcs[stretch.arc.edge], weights.of_arcs[stretch.arc.edge]?);
            let (turn, weight) = match arc.turns_into {
                Some(into) => (own, weights.of_arcs[into]?),
                None => (0, own),
            };
            let range = || Weights::time_range(file, owner, arc, weight);
            let [least, whole] = match timing {
                Timing::Static => [weight; 2],
                Timing::Depart(start) => {
                    let now = start + so_far as i64 + turn;
                    [range()[0], weights.time(file, owner, arc, weight, now)]
                }
                Timing::Least => [range()[0]; 2],
                Timing::Greatest => range(),
            };
            // The shares of the weight, of the lift and of the excess are rounded one by one.
            let share = |units: i64| units.signum() * stretch.share_of(units.unsigned_abs()) as i64;
            Some((turn + share(weight) + share(least - weight) + share(whole - least)) as u64)
        })
    }

    pub fn costs(&self, from: &Location, to: &[Location], timing: Timing) -> Vec<Option<u64>> {
        let mut search = self.search(from, timing);
        to.iter()
            .map(|to| self.ends(to).iter().filter_map(|end| search.cost_to(end)).min())
            .collect()
    }

    pub fn cost(&self, from: &Location, to: &Location, timing: Timing) -> Option<u64> {
        self.costs(from, std::slice::from_ref(to), timing)[0]
    }

    /// The best route by static costs over the arcs that `admits`, with its cost. Each stretch's
    /// `arc.edge` is an index into `Graph::arcs`.
    pub fn route(
        &self,
        [from, to]: [&Location; 2],
        admits: impl Fn(&Arc, Stretch) -> bool,
    ) -> Option<(u64, Vec<Stretch>)> {
        let mut search = self.oracle.search_by(&self.start(from), |stretch, _| {
            let weight = self.weights.of_arcs[stretch.arc.edge]? as u64;
            admits(&self.graph.arcs[stretch.arc.edge], stretch).then(|| stretch.share_of(weight))
        });
        let ends = self.ends(to);
        let routes = ends.iter().filter_map(|end| search.cost_to(end).zip(search.route_to(end)));
        routes.min_by_key(|&(cost, _)| cost)
    }
}

/// A place of a question, if it is a coordinate.
pub fn point(place: &str) -> Option<Point> {
    place.split_once(',').map(|(x, y)| [x, y].map(|number| number.parse().unwrap()))
}
