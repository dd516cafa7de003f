//! Travel times for the oracle, in whole ticks. They share no code with the library.

use fastrand::Rng;
use wayfile::{Cost, Route, Time, TravelTimes};

use crate::support::model::Model;
use crate::support::oracle::{Oracle, Position, Stretch};

pub const DAY: i64 = 86_400;

/// A period and some points, all in seconds.
#[derive(Clone, Debug)]
pub struct Profile {
    pub period: i64,
    pub points: Vec<(i64, i64)>,
}

impl Profile {
    /// Times round `usual` that never fall faster than the clock, though some fall just as fast.
    pub fn random(rng: &mut Rng, usual: i64, period: i64) -> Self {
        let step = rng.choice([1, 60, 900, 3600]).unwrap();
        let mut seconds: Vec<i64> =
            (0..rng.usize(1..12)).map(|_| rng.i64(0..period / step) * step).collect();
        seconds.sort_unstable();
        seconds.dedup();
        let range = rng.choice([usual..=2 * usual, 0..=3 * usual + 5, usual..=usual + 20_000]);
        let range = range.unwrap();
        let mut points: Vec<_> = seconds.iter().map(|&at| (at, rng.i64(range.clone()))).collect();
        for index in (0..2 * points.len()).rev().map(|index| index % seconds.len()) {
            let (at, time) = points[(index + 1) % points.len()];
            points[index].1 = points[index].1.min(time + (at - points[index].0).rem_euclid(period));
        }
        Self { period, points }
    }
}

/// A network whose costs are seconds, with its traffic.
#[derive(Clone)]
pub struct Traffic {
    pub model: Model,
    /// For each road and direction.
    pub profiles: Vec<[Option<Profile>; 2]>,
    /// The ticks in a second. Each road's time is rounded to them, half up.
    pub ticks: i64,
}

impl Traffic {
    pub fn travel_times(&self) -> Vec<TravelTimes> {
        let mut all = Vec::new();
        for (edge, profiles) in (1_u64..).zip(&self.profiles) {
            let directions =
                [TravelTimes::edge(edge).forward(), TravelTimes::edge(edge).backward()];
            for (mut times, profile) in directions.into_iter().zip(profiles) {
                let Some(Profile { period, points }) = profile else { continue };
                let time = if *period == DAY { Time::of_day } else { Time::of_week };
                for &(at, seconds) in points {
                    times = times.seconds(time(at as u32), Cost::from(seconds as u64));
                }
                all.push(times);
            }
        }
        all
    }

    pub fn ticks_in(&self, cost: Cost) -> i64 {
        (cost.as_f64() * self.ticks as f64).round() as i64
    }

    /// So many ticks after a Monday's midnight.
    pub fn time(&self, ticks: i64) -> Time {
        let seconds = format!("{ticks}e-{}", self.ticks.ilog10());
        Time::of_week(0).plus(seconds.parse::<wayfile::Cost>().unwrap())
    }

    /// When a road that is entered at `now` is left, unless it is closed.
    pub fn cross(&self, edge: usize, back: usize, now: i64) -> Option<i64> {
        let usual = self.model.roads[edge].costs[back]? as i64;
        let Some(Profile { period, points }) = &self.profiles[edge][back] else {
            return Some(now + usual * self.ticks);
        };
        let within = now.rem_euclid(period * self.ticks);
        let (first, last) = (points[0], points[points.len() - 1]);
        let before = points.iter().rfind(|point| point.0 * self.ticks <= within);
        let after = points.iter().find(|point| point.0 * self.ticks > within);
        let (start, from) = before.copied().unwrap_or((last.0 - period, last.1));
        let (end, to) = after.copied().unwrap_or((first.0 + period, first.1));
        let weighted = from * (end * self.ticks - within) + to * (within - start * self.ticks);
        Some(now + (2 * weighted + end - start) / (2 * (end - start)))
    }

    /// The earliest arrival at every node, over walks that contain no forbidden sequence.
    pub fn arrivals(&self, source: usize, start: i64) -> Vec<Option<i64>> {
        let oracle = Oracle::new(&self.model.with_turn_costs_times(self.ticks as u64));
        let mut search =
            oracle.search_by(&Position::Node(source), |Stretch { arc, .. }, so_far| {
                let now = start + so_far as i64;
                Some((self.cross(arc.edge, arc.back, now)? - now) as u64)
            });
        search.costs_to_nodes().into_iter().map(|cost| Some(start + cost? as i64)).collect()
    }

    /// Asserts that a route between nodes is permitted, and passes each node when it says.
    pub fn assert_real(&self, route: &Route, start: i64) {
        let (nodes, times): (Vec<_>, Vec<_>) = (route.nodes().collect(), route.times().collect());
        let edges: Vec<usize> = route.edges().map(|id| id.as_i64().unwrap() as usize - 1).collect();
        assert_eq!((nodes.len(), times.len()), (edges.len() + 1, edges.len() + 1));
        let mut now = start;
        for (index, &edge) in edges.iter().enumerate() {
            if index > 0 {
                let turn = self.model.turn_cost_at(edges[index - 1], &nodes[index], edge);
                now += turn as i64 * self.ticks;
            }
            let ends = self.model.roads[edge].ends.map(|end| self.model.id(end));
            let fitting = (0..2).filter(|&back| {
                [&ends[back], &ends[1 - back]] == [&nodes[index], &nodes[index + 1]]
            });
            now =
                fitting.filter_map(|back| self.cross(edge, back, now)).min().expect("no such way");
            assert_eq!(self.ticks_in(times[index + 1].since(times[0]).unwrap()), now - start);
        }
        assert_eq!(self.ticks_in(route.cost()), now - start);
        assert_eq!(
            [route.departure(), route.arrival()],
            [times.first().copied(), times.last().copied()]
        );
        for walk in &self.model.forbidden {
            assert!(!edges.windows(walk.len()).any(|taken| taken == walk), "{walk:?} is forbidden");
        }
    }
}
