//! Networks with one long path whose cost can be chosen, and their distances in 128 bits.

use fastrand::Rng;
use wayfile::{BuildOptions, Coordinates, Cost, Edge, Place, Point, TurnCost};

use crate::support::Built;

#[derive(Clone)]
pub struct Road {
    pub ends: [usize; 2],
    /// From source to target, and back, in the metric's units.
    pub weights: [Option<u64>; 2],
    /// How much longer it takes at noon than at midnight. In between, the time is linear.
    pub noon_delay: u64,
}

/// Nodes are numbered from 0, and roads have their index plus one as id.
#[derive(Clone, Default)]
pub struct Network {
    pub nodes: usize,
    pub roads: Vec<Road>,
    /// Empty if the network has no coordinates.
    pub positions: Vec<Point>,
    /// The roads of the long path, in order.
    pub long_path: Vec<usize>,
    /// What every turn costs at each node. Empty if the network has no turns.
    pub turn_costs: Vec<u64>,
    /// A unit is 10^-`decimals`.
    pub decimals: u32,
}

#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// A two-way path of so many roads. Up to 95 fit one leaf, which has no boundary.
    Path(usize),
    /// A path with parallel roads, which has all 254 arcs that a leaf can hold.
    FullLeaf,
    /// A two-way path beside a grid, and not joined to it.
    Island,
    /// A two-way path that hangs on a grid.
    DeadEnd,
    /// A one-way path whose start is joined to a grid only by two roads that lead to one sink.
    Unreachable,
    /// A one-way path beside a grid, with a cheap short cut from its start to its end.
    Detour,
    /// A one-way ring through many small fragments.
    Ring,
}

/// A node, or the middle of a road.
#[derive(Clone, Copy, Debug)]
pub enum Stop {
    Node(usize),
    Middle(usize),
}

impl Stop {
    pub fn place(self) -> Place {
        match self {
            Self::Node(node) => Place::node(node as u64),
            Self::Middle(road) => Place::on_edge(road as u64 + 1, 0.5),
        }
    }
}

impl Network {
    /// All weights are even and add up to about 2^25 units, so that a build keeps `decimals`.
    pub fn new(shape: Shape, decimals: u32, rng: &mut Rng) -> Self {
        let mut network = Self { decimals, ..Self::default() };
        let (length, is_one_way) = match shape {
            Shape::Path(length) => (length, false),
            Shape::FullLeaf => (95, false),
            Shape::Island | Shape::DeadEnd => (24, false),
            Shape::Unreachable | Shape::Detour => (24, true),
            Shape::Ring => (60, true),
        };
        network.positions.extend((0..=length).map(|node| Point::new(node as f64 / 50.0, 0.0)));
        (0..length).for_each(|node| network.join([node, node + 1], is_one_way));
        network.long_path.extend(0..length);
        let corner = length + 1;
        match shape {
            Shape::Path(_) => {}
            Shape::FullLeaf => (1..33).for_each(|node| network.join([node, node + 1], false)),
            Shape::Ring => network.join([length, 0], true),
            _ => network.add_grid(11),
        }
        match shape {
            Shape::DeadEnd => network.join([length, corner], false),
            Shape::Detour => network.join([0, length], true),
            Shape::Unreachable => {
                let sink = network.positions.len();
                network.positions.push(Point::new(1.0, 1.0));
                [0, corner].into_iter().for_each(|node| network.join([node, sink], true));
            }
            _ => {}
        }
        network.nodes = network.positions.len();
        let typical = (1 << 23) / network.roads.len() as u64;
        let weights = network.roads.iter_mut().flat_map(|road| road.weights.iter_mut().flatten());
        weights.for_each(|weight| *weight = 2 * rng.u64(typical / 2..typical * 3 / 2));
        network
    }

    /// This network with turns that cost far less than its roads.
    pub fn with_turn_costs(self) -> Self {
        Self { turn_costs: (0..self.nodes as u64).map(|node| 1000 + node % 7).collect(), ..self }
    }

    pub fn turn_cost(&self, node: usize) -> u128 {
        self.turn_costs.get(node).map_or(0, |&cost| cost.into())
    }

    /// The ids of the two roads of each turn at a node.
    pub fn turns_at(&self, node: usize) -> Vec<[u64; 2]> {
        let roads = (1_u64..).zip(&self.roads).filter(|(_, road)| road.ends.contains(&node));
        let ids: Vec<u64> = roads.map(|(id, _)| id).collect();
        ids.iter().flat_map(|&from| ids.iter().map(move |&to| [from, to])).collect()
    }

    fn join(&mut self, ends: [usize; 2], is_one_way: bool) {
        let weights = [Some(0), (!is_one_way).then_some(0)];
        self.roads.push(Road { ends, weights, noon_delay: 0 });
    }

    fn add_grid(&mut self, side: usize) {
        let first = self.positions.len();
        for (row, column) in (0..side * side).map(|cell| (cell / side, cell % side)) {
            let node = first + row * side + column;
            self.positions.push(Point::new(5.0 + column as f64, 5.0 + row as f64));
            if column > 0 {
                self.join([node - 1, node], false);
            }
            if row > 0 {
                self.join([node - side, node], false);
            }
        }
    }

    /// Reads `id,source,target,cost,reverse_cost`, with -1 for no way. The roads up to the first
    /// gap are the long path.
    pub fn read(table: &str, decimals: u32) -> Self {
        let road = |line: &str| {
            let cells: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
            let units = |cost: f64| (cost * 10_f64.powi(decimals as i32)).round() as u64;
            let weights = [cells[3], cells[4]].map(|cost| (cost >= 0.0).then(|| units(cost)));
            Road { ends: [cells[1] as usize, cells[2] as usize], weights, noon_delay: 0 }
        };
        let roads: Vec<Road> = table.lines().skip(1).map(road).collect();
        let length = roads.chunk_by(|a, b| a.ends[1] == b.ends[0]).next().unwrap().len();
        let nodes = roads.iter().flat_map(|road| road.ends).max().unwrap() + 1;
        Self {
            nodes,
            roads,
            positions: Vec::new(),
            long_path: (0..length).collect(),
            decimals,
            turn_costs: Vec::new(),
        }
    }

    /// This network with a long path that costs exactly `total`, and with its parallel roads as dear.
    /// The path's first and last roads have weights that floating point halves exactly. If it has
    /// turns, those between its roads take nearly half of the total.
    pub fn with_total(&self, total: u128) -> Self {
        let (mut network, count) = (self.clone(), self.long_path.len());
        let mut total = total;
        if !self.turn_costs.is_empty() {
            let cost = total / 2 / count as u128;
            for &number in &self.long_path[1..] {
                network.turn_costs[self.roads[number].ends[0]] = cost as u64;
                total -= cost;
            }
        }
        let share = (total / count as u128) as u64;
        let round = share & u64::MAX << share.ilog2().saturating_sub(40).max(1);
        for (index, &number) in self.long_path.iter().enumerate() {
            let rest = (total - u128::from(round) * count as u128) as u64;
            let weight = if index == count / 2 { round + rest } else { round };
            let ends = self.roads[number].ends;
            for road in network.roads.iter_mut().filter(|road| road.ends == ends) {
                road.weights = road.weights.map(|old| old.and(Some(weight)));
            }
        }
        network
    }

    /// Beyond 64 bits it is the greatest cost, which no query answers.
    pub fn cost(&self, units: u128) -> Cost {
        format!("{}e-{}", units.min(u64::MAX.into()), self.decimals).parse().unwrap()
    }

    pub fn build(&self, fragment_size: u32) -> Built {
        let built = Built::with(&BuildOptions::new().fragment_size(fragment_size), |loader| {
            loader.set_coordinates(Coordinates::Planar).unwrap();
            for (node, &position) in (0_u64..).zip(&self.positions) {
                loader.add_node(node, Some(position)).unwrap();
            }
            for Road { ends, weights, .. } in &self.roads {
                let [forward, backward] = weights.map(|it| it.map(|it| self.cost(it.into())));
                let edge = Edge::new(ends[0] as u64, ends[1] as u64).costs(forward, backward);
                loader.add_edge(edge).unwrap();
            }
            for node in 0..self.turn_costs.len() {
                for [from, to] in self.turns_at(node) {
                    let turn = TurnCost::new(from, to, self.cost(self.turn_cost(node)));
                    loader.add_turn_cost(turn.at_node(node as u64)).unwrap();
                }
            }
        });
        assert_eq!(built.open().info().metrics[0].resolution, self.cost(1));
        built
    }

    /// Both ends of the long path, the middles of its first and last roads, and the last node.
    pub fn stops(&self) -> Vec<Stop> {
        let [first, last] = [0, self.long_path.len() - 1].map(|index| self.long_path[index]);
        let [start, end] = [self.roads[first].ends[0], self.roads[last].ends[1]].map(Stop::Node);
        vec![start, end, Stop::Middle(first), Stop::Middle(last), Stop::Node(self.nodes - 1)]
    }

    /// The time for a road that is entered `now` units after a midnight, rounded half up.
    pub fn time(&self, road: &Road, weight: u64, now: u128) -> u128 {
        let noon = 43_200 * 10_u128.pow(self.decimals);
        let from_midnight = noon - (now % (2 * noon)).abs_diff(noon);
        u128::from(weight) + (u128::from(road.noon_delay) * from_midnight + noon / 2) / noon
    }

    /// For a start at `departure`, the cost from each stop to every node and then to every stop.
    /// It is Bellman and Ford's algorithm, with the middle of a road as one more node.
    pub fn distances(&self, stops: &[Stop], departure: u128) -> Vec<Vec<Option<u128>>> {
        let mut roads = self.roads.clone();
        let node_of = |(index, stop): (usize, &Stop)| match *stop {
            Stop::Node(node) => node,
            Stop::Middle(road) => {
                let (Road { ends, weights, .. }, middle) = (&self.roads[road], self.nodes + index);
                let weights = weights.map(|weight| weight.map(|weight| weight / 2));
                let half = |ends| Road { ends, weights, noon_delay: 0 };
                roads.extend([[ends[0], middle], [middle, ends[1]]].map(half));
                middle
            }
        };
        let nodes: Vec<usize> = stops.iter().enumerate().map(node_of).collect();
        let from = |&source: &usize| {
            let (mut best, mut has_changed) = (vec![None; self.nodes + stops.len()], true);
            best[source] = Some(0);
            while std::mem::take(&mut has_changed) {
                for (road, side) in roads.iter().flat_map(|road| [(road, 0), (road, 1)]) {
                    let (Some(so_far), Some(weight)) = (best[road.ends[side]], road.weights[side])
                    else {
                        continue;
                    };
                    let tail = road.ends[side];
                    let so_far = so_far + if tail == source { 0 } else { self.turn_cost(tail) };
                    let cost = so_far + self.time(road, weight, departure + so_far);
                    let known = &mut best[road.ends[1 - side]];
                    if known.is_none_or(|known| cost < known) {
                        (*known, has_changed) = (Some(cost), true);
                    }
                }
            }
            (0..self.nodes).chain(nodes.iter().copied()).map(|node| best[node]).collect()
        };
        nodes.iter().map(from).collect()
    }
}
