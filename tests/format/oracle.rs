//! Answers to the golden file's questions, from the spec's reader and the oracle alone.

use std::collections::BTreeSet;

use crate::cells::Cells;
use crate::container::Container;
use crate::network::{Network, Timing, point};
use crate::places::{self, Location, Place};
use crate::questions::{Question, list, or_none};
use crate::reader::{Graph, Weights};
use crate::support::oracle::{Position, Stretch};
use crate::{line, records};

const SET: &str = "shops";
const HOUR: i64 = 3600;

/// `None` for a kind of question that it does not know.
pub fn answer(file: &Container, graph: &Graph, question: &Question) -> Option<String> {
    let network = Network::new(file, graph, question.metric, question.option("avoid"));
    let stops = question.places.iter().map(|place| network.locate(place)).collect();
    let case = Case { file, graph, question, network, stops };
    Some(match question.kind {
        "cost" | "route" => or_none(case.cost().map(|cost| case.shown(cost))),
        "streets" => or_none(case.streets()),
        "table" | "batch" => case.table(),
        "reach" => case.reach(),
        "bounds" => or_none(case.bounds()),
        "departures" => case.departures(),
        "nearest" => case.nearest(),
        "places" => case.places(),
        "cells" => case.cells(),
        "info" => case.info(),
        _ => return None,
    })
}

/// A question with the network that it is about. Each method answers as `Question::ask` does.
struct Case<'a> {
    file: &'a Container,
    graph: &'a Graph,
    question: &'a Question<'a>,
    network: Network<'a>,
    stops: Vec<Location>,
}

impl Case<'_> {
    fn shown(&self, cost: u64) -> f64 {
        cost as f64 / self.network.weights.scale as f64
    }

    /// An option's time, in stored units from Monday 00:00.
    fn time(&self, option: &str) -> Option<i64> {
        let time = self.question.option(option)?;
        // 2026-03-02 is a Monday.
        let [day, hour, minute] = [8, 11, 14].map(|at| time[at..at + 2].parse::<i64>().unwrap());
        Some((((day - 2) * 24 + hour) * HOUR + minute * 60) * self.network.weights.scale)
    }

    fn timing(&self) -> Timing {
        self.time("depart").map_or(Timing::Static, Timing::Depart)
    }

    /// The cost of passing all stops. After each the trip goes on at once.
    fn trip(&self, timing: Timing) -> Option<u64> {
        self.stops.windows(2).try_fold(0, |so_far, pair| {
            let timing = match timing {
                Timing::Depart(start) => Timing::Depart(start + so_far as i64),
                other => other,
            };
            Some(so_far + self.network.cost(&pair[0], &pair[1], timing)?)
        })
    }

    fn cost(&self) -> Option<u64> {
        let Some(deadline) = self.time("arrive") else { return self.trip(self.timing()) };
        // To leave later is never to arrive earlier, so bisection finds the latest departure.
        let mut in_time = deadline - self.trip(Timing::Greatest)? as i64;
        let mut too_late = deadline + 1;
        while too_late - in_time > 1 {
            let middle = in_time.midpoint(too_late);
            match middle + self.trip(Timing::Depart(middle))? as i64 <= deadline {
                true => in_time = middle,
                false => too_late = middle,
            }
        }
        self.trip(Timing::Depart(in_time))
    }

    fn bounds(&self) -> Option<String> {
        let bounds = [self.trip(Timing::Least)?, self.trip(Timing::Greatest)?];
        Some(list(bounds.map(|cost| self.shown(cost))))
    }

    fn departures(&self) -> String {
        let on_tuesday =
            |hour: i64| Timing::Depart((24 + hour) * HOUR * self.network.weights.scale);
        list((7..=9).map(|hour| or_none(self.trip(on_tuesday(hour)).map(|cost| self.shown(cost)))))
    }

    /// Best routes may tie, so this follows the recorded nodes, and asserts that no route is better.
    fn recorded_route(&self) -> Option<Vec<Stretch>> {
        let nodes: Vec<_> = self.question.answer.split("; ").nth(1)?.split(", ").collect();
        let (cost, route) =
            self.network.route([&self.stops[0], &self.stops[1]], |arc, stretch| {
                let is_part = stretch.from > 0.0 || stretch.to < 1.0;
                is_part || nodes.windows(2).any(|pair| pair == [&arc.tail.0, &arc.head.0])
            })?;
        assert_eq!(Some(cost), self.trip(Timing::Static), "{}", self.question.text);
        Some(route)
    }

    fn streets(&self) -> Option<String> {
        let route = self.recorded_route()?;
        let arc = |stretch: &Stretch| &self.graph.arcs[stretch.arc.edge];
        let edge = |stretch: &Stretch| &self.graph.edges[arc(stretch).edge];
        let mut names: Vec<_> = route.iter().map(|stretch| &edge(stretch).name).collect();
        names.dedup();
        let first = route.first().filter(|it| it.from == 0.0).map(|it| &arc(it).tail.0);
        let others = route.iter().filter(|it| it.to == 1.0).map(|it| &arc(it).head.0);
        let nodes = list(first.into_iter().chain(others));
        let bends = |stretch: &Stretch| {
            let mut points = edge(stretch).points.clone();
            if arc(stretch).is_back {
                points.reverse();
            }
            line::fractions(&points)
                .into_iter()
                .filter(|&at| stretch.from < at && at < stretch.to)
                .count()
        };
        let points = 1 + route.len() + route.iter().map(bends).sum::<usize>();
        let Weights { scale, of_arcs } = Weights::read(self.file, "distance");
        let lengths = route.iter().map(|it| Some(it.share_of(of_arcs[it.arc.edge]? as u64)));
        let metres = or_none(lengths.sum::<Option<u64>>().map(|sum| sum as f64 / scale as f64));
        let coordinates = self.question.places.iter().filter_map(|place| point(place));
        let snaps = coordinates.map(|at| self.network.snap(at).1.point);
        let snaps = list(snaps.map(|[x, y]| format!("{x:.6} {y:.6}")));
        Some(format!("{}; {nodes}; {points} points; {metres} m; {snaps}", list(names)))
    }

    fn table(&self) -> String {
        let row = |from| self.network.costs(from, &self.stops, self.timing());
        list(self.stops.iter().flat_map(row).map(|cost| or_none(cost.map(|cost| self.shown(cost)))))
    }

    fn reach(&self) -> String {
        let (network, centre) = (&self.network, &self.stops[0]);
        let nodes: Vec<_> = network.node_ids().cloned().map(Location::Node).collect();
        let costs = match self.question.option("inbound") {
            Some(_) => nodes.iter().map(|node| network.cost(node, centre, self.timing())).collect(),
            None => network.costs(centre, &nodes, self.timing()),
        };
        let within: f64 = self.question.option("within").unwrap().parse().unwrap();
        let reached =
            costs.into_iter().zip(network.node_ids()).filter_map(|(cost, id)| Some((cost?, id)));
        let near: BTreeSet<_> = reached.filter(|&(cost, _)| self.shown(cost) <= within).collect();
        list(near.into_iter().map(|(cost, id)| format!("{id} {}", self.shown(cost))))
    }

    fn nearest(&self) -> String {
        let shops = places::read(self.file, self.graph, SET);
        let locations: Vec<_> = shops.iter().map(|shop| shop.location.clone()).collect();
        let costs = self.network.costs(&self.stops[0], &locations, self.timing()).into_iter();
        let mut reached: Vec<_> =
            costs.zip(&shops).filter_map(|(cost, shop)| Some((cost?, &shop.id))).collect();
        reached.sort_by_key(|&(cost, _)| cost);
        list(reached.into_iter().take(4).map(|(cost, id)| format!("{id} {}", self.shown(cost))))
    }

    fn places(&self) -> String {
        let shops = places::read(self.file, self.graph, SET);
        list(shops.iter().map(|shop| format!("{} {} at {}", shop.id, shop.name, shop.given)))
    }

    /// The cells are taken as the file has them, and not grown again.
    fn cells(&self) -> String {
        let Self { file, graph, question, network, .. } = self;
        let (shops, cells) =
            (places::read(file, graph, SET), Cells::read(file, graph, SET, question.metric));
        let edges_of = |shop: &Place| match &shop.location {
            Location::Node(_) => Vec::new(),
            Location::OnEdges(edges) => edges.clone(),
        };
        let holds_head =
            |shop: &Place, arc: usize| cells.loose[&shop.key].contains(&graph.arcs[arc].head);

        // A start inside an edge is in the cells of the vertices and of the places ahead of it.
        let Position::OnEdges(leaving) = network.start(&self.stops[0]) else {
            panic!("{} starts at a node", question.text)
        };
        let holding = shops.iter().filter(|shop| {
            let own = network.arcs_along(&edges_of(shop));
            leaving.iter().any(|&(arc, start)| {
                holds_head(shop, arc) || own.iter().any(|&(on, at)| on == arc && at >= start)
            })
        });

        let corner = point(question.places[0]).unwrap();
        let block =
            cells.block_at(corner).map(|key| shops.iter().find(|it| it.key == key).unwrap());
        let [low, high] = [corner, corner.map(|degrees| degrees + 0.003)].map(|at| graph.cell(at));
        let met = shops.iter().filter_map(|shop| {
            let cell = &cells.of_places[&shop.key];
            let meets = |axis: usize| {
                cell.loose_box[axis] <= high[axis] && low[axis] <= cell.loose_box[axis + 2]
            };
            let starts = (0..graph.arcs.len()).filter(|&arc| graph.arcs[arc].tail.1 == 0);
            let inward =
                starts.filter(|&arc| holds_head(shop, arc)).map(|arc| graph.arcs[arc].edge);
            let edges: BTreeSet<_> = inward.chain(edges_of(shop).iter().map(|on| on.0)).collect();
            let counts = [cell.tight_nodes, cell.loose_nodes, cell.neighbours];
            (meets(0) && meets(1)).then(|| format!("{} {counts:?} {}", shop.id, edges.len()))
        });
        let (holding, block) = (list(holding.map(|shop| &shop.id)), block.map(|shop| &shop.id));
        format!("in {holding}; block {}; near {}", or_none(block), list(met))
    }

    fn info(&self) -> String {
        let Graph { edges, leaves, restrictions, attribution, .. } = self.graph;
        let counts = [self.network.node_ids().count(), edges.len(), *restrictions, leaves.len()];
        let stale = list(records::stale_indexes(self.file));
        let metric = records::Metric::read(self.file, self.question.metric);
        let traffic = records::Traffic::read(self.file, &metric);
        let traffic = traffic.map(|it| (it.profiles, it.is_weekly, it.time_zone));
        let records::Metric { decimals, unit, lane_bits, .. } = metric;
        let step = 1.0 / f64::from(10_u32.pow(decimals));
        let metric = format!("steps of {step} {unit} in {lane_bits} bits; traffic {traffic:?}");
        format!("{counts:?} {attribution}; stale {stale}; {metric}")
    }
}
