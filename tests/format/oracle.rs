//! Answers by Dijkstra's algorithm, on the arcs that the independent reader lists.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use crate::container::Container;
use crate::questions::{Question, list, or_none};
use crate::reader::{Graph, Weights};

/// The cost of reaching each node, in stored units.
fn costs(
    file: &Container,
    graph: &Graph,
    question: &Question,
    from: &str,
) -> BTreeMap<String, i64> {
    let weights = Weights::read(file, question.metric);
    let start = question.option("depart").map(|time| {
        // 2026-03-02 is a Monday.
        let [day, hour, minute] = [8, 11, 14].map(|at| time[at..at + 2].parse::<i64>().unwrap());
        (((day - 2) * 24 + hour) * 60 + minute) * 60 * weights.scale
    });
    let (mut costs, mut settled) = (BTreeMap::new(), BTreeSet::new());
    let source = (from.to_owned(), 0);
    let mut queue = BinaryHeap::from([Reverse((0, &source))]);
    while let Some(Reverse((cost, vertex))) = queue.pop() {
        if !settled.insert(vertex) {
            continue;
        }
        costs.entry(vertex.0.clone()).or_insert(cost);
        for (arc, weight) in
            graph.arcs.iter().zip(&weights.of_arcs).filter(|it| it.0.tail == *vertex)
        {
            let is_avoided = question.option("avoid").is_some_and(|what| match what {
                "toll" => graph.edges[arc.edge].kinds & 1 > 0,
                node => arc.head.0 == node,
            });
            if let Some(weight) = weight.filter(|_| !is_avoided) {
                // Only `time` has traffic of its own, and `calm` follows it.
                let time = |start| weights.time(file, "time", arc, weight, start + cost);
                queue.push(Reverse((cost + start.map_or(weight, time), &arc.head)));
            }
        }
    }
    costs
}

/// `None` for a question that is not about leaving one node for others.
pub fn answer(file: &Container, graph: &Graph, question: &Question) -> Option<String> {
    let Question { kind, places, metric, .. } = question;
    let is_backward = question.option("arrive").or(question.option("inbound")).is_some();
    if is_backward || places.iter().any(|place| place.contains([',', '@'])) {
        return None;
    }
    let scale = Weights::read(file, metric).scale;
    let shown = |cost: &i64| *cost as f64 / scale as f64;
    let row = |from: &&str| {
        let costs = costs(file, graph, question, from);
        places.iter().map(move |to| or_none(costs.get(*to).map(shown)))
    };
    match *kind {
        "cost" | "route" if places.len() == 2 => row(&places[0]).nth(1),
        "table" | "batch" => Some(list(places.iter().flat_map(row))),
        "reach" => {
            let within = question.option("within")?.parse::<i64>().unwrap() * scale;
            let costs = costs(file, graph, question, places[0]).into_iter();
            let near: BTreeSet<_> =
                costs.map(|(id, cost)| (cost, id)).filter(|it| it.0 <= within).collect();
            Some(list(near.iter().map(|(cost, id)| format!("{id} {}", shown(cost)))))
        }
        _ => None,
    }
}
