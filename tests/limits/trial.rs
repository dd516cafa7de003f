//! Asks every kind of query by every exact method, and compares with a network's own distances.

use wayfile::Method::{self, *};
use wayfile::{
    BatchOptions, Constraints, Cost, Database, Error, ErrorKind, Place, Query, QueryOptions,
    ReachOptions, Result, Route, Time, Trip, When,
};

use crate::network::{Network, Stop};

/// The place set, which has a place at each stop but the first. Its id is the stop's index.
pub const SET: &str = "stops";

/// Trips by the clock leave at this second of the day.
const DEPARTURE: u32 = 8 * 3600;

pub struct Trial<'a> {
    database: Database,
    network: &'a Network,
    stops: &'a [Stop],
    places: Vec<Place>,
    case: &'a str,
    constraints: Constraints,
    when: Option<When>,
    distances: Vec<Vec<Option<u128>>>,
}

impl<'a> Trial<'a> {
    /// `network` has the costs that queries should see.
    pub fn new(database: Database, network: &'a Network, stops: &'a [Stop], case: &'a str) -> Self {
        let departure = u128::from(DEPARTURE) * 10_u128.pow(network.decimals);
        let (places, distances) =
            (stops.iter().map(|stop| stop.place()).collect(), network.distances(stops, departure));
        let constraints = Constraints::new();
        Self { database, network, stops, places, case, constraints, when: None, distances }
    }

    pub fn under(self, constraints: Constraints) -> Self {
        Self { constraints, ..self }
    }

    pub fn departing(self) -> Self {
        Self { when: Some(When::Depart(Time::of_day(DEPARTURE))), ..self }
    }

    /// Only for a network whose times are the same all day.
    pub fn arriving(self) -> Self {
        Self { when: Some(When::Arrive(Time::of_day(DEPARTURE))), ..self }
    }

    pub fn run(&self) {
        let (route_methods, place_methods, reach_methods): (&[_], &[_], &[_]) = match self.when {
            None => (
                &[Auto, Dijkstra, Astar, Recompute, Diskcp, DiskcpBsdm, DiskcpXhop],
                &[Auto, Expansion, Astar, Recompute, Cells],
                &[Auto, Dijkstra, Recompute],
            ),
            Some(When::Arrive(_)) => (&[Auto, Dijkstra, Astar, UTdfp, BTdfp], &[], &[]),
            Some(_) => {
                (&[Auto, Dijkstra, Astar, UTdfp, BTdfp], &[Auto, Expansion, Astar, Cells], &[Auto])
            }
        };
        for &method in route_methods {
            self.routes(method);
            self.batch(method);
            self.table(method);
        }
        if self.when.is_none() && !self.network.positions.is_empty() {
            for method in [StraightLine, OneToMany, GlobalCache, Zigzag, SearchSpace] {
                self.batch(method);
            }
        }
        let takes_constraints = |method: &&Method| **method != Cells || self.constraints.is_empty();
        place_methods.iter().filter(takes_constraints).for_each(|&method| self.nearest(method));
        reach_methods.iter().for_each(|&method| self.reach(method));
    }

    fn query(&self, method: Method) -> Query {
        let options = QueryOptions::new().method(method).constraints(self.constraints.clone());
        let mut query = self.database.query_with(&options).unwrap();
        query.set_when(self.when).unwrap();
        query
    }

    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let count = self.stops.len();
        (0..count * count).map(move |pair| (pair / count, pair % count))
    }

    fn expected(&self, from: usize, to: usize) -> Option<Cost> {
        self.distances[from][self.network.nodes + to].map(|units| self.network.cost(units))
    }

    /// Two refusals are allowed: of private matrices that outgrow the metric's lanes, and of costs
    /// from 2^63 units up, or from 2^61 for cells in traffic.
    fn assert_allowed(&self, method: Method, error: &Error) {
        let needs_matrices = matches!(method, Recompute | Diskcp | DiskcpBsdm | DiskcpXhop);
        let limit = if method == Cells && self.when.is_some() { 1 << 61 } else { 1 << 63 };
        let is_too_long = self.distances.iter().flatten().any(|&distance| distance >= Some(limit));
        let is_allowed = match error.kind() {
            ErrorKind::Limit => is_too_long || (needs_matrices && !self.constraints.is_empty()),
            // An update drops the cells that it cannot compute.
            ErrorKind::Unsupported => is_too_long && method == Cells,
            _ => false,
        };
        assert!(is_allowed, "{}, {method}: {error}", self.case);
    }

    /// An answer, or `None` after an allowed refusal.
    fn answer<T>(&self, method: Method, result: Result<T>) -> Option<T> {
        result.inspect_err(|error| self.assert_allowed(method, error)).ok()
    }

    fn routes(&self, method: Method) {
        let mut query = self.query(method);
        for (from, to) in self.pairs() {
            let case = format!("{}, {method} from stop {from} to {to}", self.case);
            let [source, target] = [&self.places[from], &self.places[to]];
            if let Some(cost) = self.answer(method, query.cost(source, target)) {
                assert_eq!(cost, self.expected(from, to), "{case}");
            }
            let Some(route) = self.answer(method, query.route(source, target)) else { continue };
            assert_eq!(route.as_ref().map(Route::cost), self.expected(from, to), "{case}");
            if let (Some(route), Stop::Node(first), Stop::Node(last)) =
                (route, self.stops[from], self.stops[to])
            {
                assert_eq!(self.follow(&route, first), (last, route.cost()), "{case}");
            }
        }
    }

    /// Where a route's roads lead from a node, and what they cost.
    fn follow(&self, route: &Route, mut node: usize) -> (usize, Cost) {
        let departure = u128::from(DEPARTURE) * 10_u128.pow(self.network.decimals);
        let mut so_far = 0;
        for (index, id) in route.edges().enumerate() {
            so_far += if index > 0 { self.network.turn_cost(node) } else { 0 };
            let road = &self.network.roads[id.as_i64().unwrap() as usize - 1];
            let side = road.ends.iter().position(|&end| end == node).unwrap();
            so_far += self.network.time(road, road.weights[side].unwrap(), departure + so_far);
            node = road.ends[1 - side];
        }
        (node, self.network.cost(so_far))
    }

    fn batch(&self, method: Method) {
        let trip = |(from, to): (usize, usize)| Trip::new(&self.places[from], &self.places[to]);
        // Each pair comes twice, so that there are enough for a pass over the tree.
        let pairs = || self.pairs().chain(self.pairs());
        let trips: Vec<Trip> = pairs().map(trip).collect();
        let answers = self.query(method).batch(&trips, &BatchOptions::new().threads(1));
        for ((from, to), answer) in pairs().zip(self.answer(method, answers).iter().flatten()) {
            let case = format!("{}, {method} batch from stop {from} to {to}", self.case);
            match answer.error() {
                Some(error) => self.assert_allowed(method, error),
                None => assert_eq!(answer.cost(), self.expected(from, to), "{case}"),
            }
        }
    }

    fn table(&self, method: Method) {
        let options = BatchOptions::new().threads(1);
        let table = self.query(method).table(&self.places, &self.places, &options);
        let Some(table) = self.answer(method, table) else { return };
        let expected = self.pairs().map(|(from, to)| self.expected(from, to));
        let [found, expected]: [Vec<_>; 2] = [table.costs().collect(), expected.collect()];
        assert_eq!(found, expected, "{}, {method} table", self.case);
    }

    fn nearest(&self, method: Method) {
        let (mut query, count) = (self.query(method), self.stops.len());
        for (from, k) in (0..count).flat_map(|from| [(from, 1), (from, count)]) {
            let found = query.nearest(SET, &self.places[from], k);
            let Some(found) = self.answer(method, found) else { continue };
            let found: Vec<_> =
                found.iter().map(|place| (place.cost, place.id.as_i64().unwrap())).collect();
            let mut expected: Vec<_> =
                (1..count).filter_map(|to| Some((self.expected(from, to)?, to as i64))).collect();
            expected.sort_unstable();
            expected.truncate(k);
            assert_eq!(found, expected, "{}, {method}, nearest {k} from {from}", self.case);
        }
    }

    /// From each stop: all that it reaches, and all but the furthest.
    fn reach(&self, method: Method) {
        let mut query = self.query(method);
        for (from, distances) in self.distances.iter().enumerate() {
            let reached = (0_i64..).zip(&distances[..self.network.nodes]);
            let mut reached: Vec<_> = reached.filter_map(|(node, &it)| Some((it?, node))).collect();
            reached.sort_unstable();
            let furthest = reached.last().unwrap().0.min(u128::from(u64::MAX) / 10 * 9);
            for within in [furthest, furthest.saturating_sub(1)] {
                let (limit, options) = (self.network.cost(within), ReachOptions::new());
                let found = query.reach(&self.places[from], limit, &options);
                let Some(found) = self.answer(method, found) else { continue };
                let found = found.nodes().map(|(id, cost)| (cost, id.as_i64().unwrap()));
                let expected = reached.iter().take_while(|node| node.0 <= within);
                let expected = expected.map(|&(units, node)| (self.network.cost(units), node));
                let [found, expected]: [Vec<_>; 2] = [found.collect(), expected.collect()];
                assert_eq!(found, expected, "{}, {method}, reach from {from}", self.case);
            }
        }
    }
}
