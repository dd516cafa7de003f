//! Dijkstra's algorithm over the states, from one position to all.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::num::NonZeroUsize;

use super::states::Turn;
use super::{Arc, ArcCost, Oracle, Position, Stretch};

/// What a route has added up. Of two routes, the one with the lesser label is the better.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Label {
    cost: u64,
    /// [`CLOSED`] once the route has taken a road that the measure closes.
    measure: u64,
}

const CLOSED: u64 = u64::MAX;

/// A route, as its last stretch and the route before that.
#[derive(Clone, Copy)]
struct Route {
    label: Label,
    /// An index into `Search::routes`, and the stretch. The empty route has neither.
    last: Option<(usize, Stretch)>,
}

/// A search that goes on as far as each question needs.
pub struct Search<'a, F> {
    oracle: &'a Oracle,
    cost: F,
    from: Position,
    /// The empty route, then each that has been queued.
    routes: Vec<Route>,
    /// A route's label and index, and the state in which it ends.
    queue: BinaryHeap<Reverse<(Label, usize, usize)>>,
    /// For each state that is settled, one more than the index of its best route.
    settled: Vec<Option<NonZeroUsize>>,
}

const EMPTY_ROUTE: usize = 0;

impl<'a, F: ArcCost> Search<'a, F> {
    pub(super) fn new(oracle: &'a Oracle, from: &Position, cost: F) -> Self {
        let mut search = Self {
            oracle,
            cost,
            from: from.clone(),
            routes: vec![Route { label: Label::default(), last: None }],
            queue: BinaryHeap::new(),
            settled: vec![None; oracle.states.turns.len()],
        };
        if let Position::Node(node) = *from {
            search.queue.push(Reverse((Label::default(), EMPTY_ROUTE, node)));
        }
        for (arc, fraction) in arcs_under(from) {
            if let Some(turn) = search.turn(search.tail(arc), arc) {
                search.enqueue(EMPTY_ROUTE, turn, fraction);
            }
        }
        search
    }

    pub fn cost_to(&mut self, to: &Position) -> Option<u64> {
        Some(self.best_to(to)?.label.cost)
    }

    /// The least cost, and the least measure of a route of that cost unless it closes them all.
    pub fn cost_and_measure_to(&mut self, to: &Position) -> Option<(u64, Option<u64>)> {
        let Label { cost, measure } = self.best_to(to)?.label;
        Some((cost, (measure != CLOSED).then_some(measure)))
    }

    pub fn costs_to_nodes(&mut self) -> Vec<Option<u64>> {
        while self.settle_next() {}
        let nodes = 0..self.oracle.states.nodes();
        nodes.map(|node| Some(self.best_settled_at(node)?.label.cost)).collect()
    }

    /// The stretches of a best route, in order.
    pub fn route_to(&mut self, to: &Position) -> Option<Vec<Stretch>> {
        let last = self.best_to(to)?.last;
        let backwards = std::iter::successors(last, |&(before, _)| self.routes[before].last);
        let mut stretches: Vec<_> = backwards.map(|(_, stretch)| stretch).collect();
        stretches.reverse();
        Some(stretches)
    }

    /// A route, made longer by a turn and by the part of the next arc between two fractions. Every
    /// label comes from here.
    fn extend(&self, before: usize, turn: Turn, [from, to]: [f64; 2]) -> Option<Route> {
        let (Label { cost, measure }, stretch) =
            (self.routes[before].label, Stretch { arc: turn.onto, from, to });
        let cost = cost + turn.cost;
        let measure = measure.saturating_add(self.measure_of(before, stretch));
        let label = Label { cost: cost + (self.cost)(stretch, cost)?, measure };
        Some(Route { label, last: Some((before, stretch)) })
    }

    /// What a stretch and the turn into it add to the measure of the route `before`.
    fn measure_of(&self, before: usize, stretch: Stretch) -> u64 {
        let (Some(model), arc) = (&self.oracle.measure, stretch.arc) else { return 0 };
        let turn =
            |(_, last): (_, Stretch)| model.turn_cost(last.arc.edge, self.tail(arc), arc.edge);
        let turn = self.routes[before].last.map_or(0, turn);
        model.roads[arc.edge].costs[arc.back].map_or(CLOSED, |whole| turn + stretch.share_of(whole))
    }

    /// Queues a route, made longer by a turn and by the next arc from a fraction to its head.
    fn enqueue(&mut self, before: usize, turn: Turn, fraction: f64) {
        if self.settled[turn.next].is_none()
            && let Some(route) = self.extend(before, turn, [fraction, 1.0])
        {
            self.queue.push(Reverse((route.label, self.routes.len(), turn.next)));
            self.routes.push(route);
        }
    }

    /// Returns false once every state that can be reached is settled.
    fn settle_next(&mut self) -> bool {
        while let Some(Reverse((_, route, state))) = self.queue.pop() {
            if self.settled[state].is_none() {
                self.settled[state] = NonZeroUsize::new(route + 1);
                for &turn in &self.oracle.states.turns[state] {
                    self.enqueue(route, turn, 0.0);
                }
                return true;
            }
        }
        false
    }

    fn best_to(&mut self, to: &Position) -> Option<Route> {
        if let Position::Node(node) = *to {
            while self.best_settled_at(node).is_none() && self.settle_next() {}
            return self.best_settled_at(node);
        }
        while self.settle_next() {}
        let mut candidates = Vec::new();
        for (arc, end) in arcs_under(to) {
            let tail = self.tail(arc);
            for state in self.oracle.states.at(tail) {
                if let (Some(before), Some(turn)) = (self.route_at(state), self.turn(state, arc)) {
                    candidates.extend(self.extend(before, turn, [0.0, end]));
                }
            }
            // A route that starts further back on the same arc need not pass any node.
            for (_, start) in
                arcs_under(&self.from).filter(|&(on, start)| on == arc && start <= end)
            {
                let turn = self.turn(tail, arc);
                candidates
                    .extend(turn.and_then(|turn| self.extend(EMPTY_ROUTE, turn, [start, end])));
            }
        }
        candidates.into_iter().min_by_key(|route| route.label)
    }

    fn best_settled_at(&self, node: usize) -> Option<Route> {
        let routes = self.oracle.states.at(node).filter_map(|state| self.route_at(state));
        routes.map(|index| self.routes[index]).min_by_key(|route| route.label)
    }

    fn route_at(&self, state: usize) -> Option<usize> {
        Some(self.settled[state]?.get() - 1)
    }

    fn turn(&self, state: usize, onto: Arc) -> Option<Turn> {
        self.oracle.states.turns[state].iter().find(|turn| turn.onto == onto).copied()
    }

    fn tail(&self, arc: Arc) -> usize {
        self.oracle.roads[arc.edge].ends[arc.back]
    }
}

/// Both directions of each edge that a position is inside, with the fraction from the arc's tail.
fn arcs_under(position: &Position) -> impl Iterator<Item = (Arc, f64)> {
    let edges = match position {
        Position::Node(_) => &[][..],
        Position::OnEdges(edges) => edges,
    };
    edges.iter().flat_map(|&(edge, fraction)| {
        [(Arc { edge, back: 0 }, fraction), (Arc { edge, back: 1 }, 1.0 - fraction)]
    })
}
