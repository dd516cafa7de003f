//! A made-up town on the equator, with a router of its own that shares no code with the library.

use fastrand::Rng;
use wayfile::remote::{Directions, Fault, Reply, Request, Service};
use wayfile::{BuildOptions, Edge, NewPlace, Point, TurnCost, Writer};

use crate::server::{self, Position, Server};
use crate::support::Built;

const METRES_PER_DEGREE: f64 = 111_195.08;

/// Metres east and north.
pub type Spot = [f64; 2];

pub fn point([east, north]: Spot) -> Point {
    Point::new(east / METRES_PER_DEGREE, north / METRES_PER_DEGREE)
}

pub fn spot(point: Point) -> Spot {
    [point.x * METRES_PER_DEGREE, point.y * METRES_PER_DEGREE]
}

pub fn gap(a: Spot, b: Spot) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// One direction of a straight street, with its metres a second.
#[derive(Clone, Copy)]
pub struct Lane {
    pub from: usize,
    pub to: usize,
    pub speed: f64,
}

#[derive(Clone, Default)]
pub struct Town {
    pub corners: Vec<Spot>,
    pub lanes: Vec<Lane>,
    /// Whether the map has turn costs, which the service does not share.
    pub prices_turns: bool,
}

impl Town {
    /// Streets in the notation `0-1 10, 1>2 5`: two-way or one-way, with their speeds.
    pub fn sketch(corners: &[Spot], streets: &str) -> Self {
        let mut town = Self { corners: corners.to_vec(), ..Self::default() };
        for street in streets.split(", ") {
            let parts: Vec<usize> =
                street.split(['-', '>', ' ']).map(|n| n.parse().unwrap()).collect();
            let (from, to, speed) = (parts[0], parts[1], parts[2] as f64);
            town.lanes.push(Lane { from, to, speed });
            town.lanes.extend(street.contains('-').then_some(Lane { from: to, to: from, speed }));
        }
        town
    }

    /// A crooked grid of blocks of about 100 m.
    pub fn random(rng: &mut Rng, side: usize, one_way: f64, speeds: [f64; 2]) -> Self {
        let mut town = Self::default();
        for corner in 0..side * side {
            // On the file's grid, so that a spot on a corner snaps to that corner.
            let at = [corner % side, corner / side].map(|n| 9000 * n + rng.usize(..2700));
            town.corners.push(at.map(|steps| steps as f64 * 1e-7 * METRES_PER_DEGREE));
            let before = [(corner % side > 0).then(|| corner - 1), corner.checked_sub(side)];
            for other in before.into_iter().flatten() {
                let mut ways = [[corner, other], [other, corner]];
                rng.shuffle(&mut ways);
                for &[from, to] in &ways[..if rng.f64() < one_way { 1 } else { 2 }] {
                    let speed = speeds[0] + rng.f64() * (speeds[1] - speeds[0]);
                    town.lanes.push(Lane { from, to, speed });
                }
            }
        }
        town
    }

    /// The same streets at one metre a second, so that times are lengths.
    pub fn walked(&self) -> Self {
        let lanes = self.lanes.iter().map(|&lane| Lane { speed: 1.0, ..lane }).collect();
        Self { lanes, ..self.clone() }
    }

    /// A spot on a street, now and then a corner, and the heading of a lane there.
    pub fn somewhere(&self, rng: &mut Rng) -> (Spot, f64) {
        let lane = self.lanes[rng.usize(..self.lanes.len())];
        let (a, b) = (self.corners[lane.from], self.corners[lane.to]);
        let share = if rng.u8(..10) == 0 { 0.0 } else { f64::from(rng.u8(1..50)) / 50.0 };
        ([0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis])), self.heading(lane))
    }

    fn heading(&self, lane: Lane) -> f64 {
        let (a, b) = (self.corners[lane.from], self.corners[lane.to]);
        (b[0] - a[0]).atan2(b[1] - a[1]).to_degrees().rem_euclid(360.0)
    }

    /// The map without its speeds, and `places` as the set `shops`, with ids from 0.
    pub fn build(&self, places: &[Spot]) -> Built {
        let built = Built::with(&BuildOptions::new(), |loader| {
            for (corner, &spot) in self.corners.iter().enumerate() {
                loader.add_node(corner as u64, Some(point(spot))).unwrap();
            }
            for edge in (1..self.lanes.len() as u64).filter(|_| self.prices_turns) {
                loader.add_turn_cost(TurnCost::new(edge, edge + 1, 900).optional()).unwrap();
            }
            // Some two-way streets are one edge, and some are two.
            for &Lane { from, to, .. } in &self.lanes {
                let edge = Edge::new(from as u64, to as u64);
                let has_twin = self.lanes.iter().any(|lane| [lane.to, lane.from] == [from, to]);
                if !has_twin || from.min(to) % 3 == 0 {
                    loader.add_edge(edge.one_way(1)).unwrap();
                } else if (from < to) == (from.min(to) % 3 == 1) {
                    loader.add_edge(edge.two_way(1)).unwrap();
                }
            }
        });
        let mut writer = Writer::open(&built.path).unwrap();
        let mut shops = writer.edit_places("shops").unwrap();
        for (id, &place) in places.iter().enumerate() {
            shops.put(&NewPlace::new(id as u64, point(place)).name(format!("shop {id}"))).unwrap();
        }
        shops.finish().unwrap();
        writer.commit().unwrap();
        built
    }

    fn corner_at(&self, spot: Spot) -> Option<usize> {
        self.corners.iter().position(|&corner| gap(corner, spot) < 0.05)
    }

    fn lanes_at(&self, spot: Spot) -> Vec<Lane> {
        let is_on = |lane: &Lane| {
            let (a, b) = (self.corners[lane.from], self.corners[lane.to]);
            gap(a, spot) + gap(spot, b) < gap(a, b) + 0.01
        };
        self.lanes.iter().copied().filter(is_on).collect()
    }

    /// The quickest ways from a spot to every corner, by Bellman and Ford.
    pub fn ways_from(&self, from: Spot, heading: Option<f64>) -> Ways<'_> {
        let mut best = vec![(f64::INFINITY, None); self.corners.len()];
        let mut first = self.lanes_at(from);
        first.retain(|&lane| {
            heading.is_none_or(|to| (self.heading(lane) - to).to_radians().cos() > 0.0)
        });
        if let Some(corner) = self.corner_at(from) {
            (best[corner].0, first) = (0.0, Vec::new());
        }
        for lane in &first {
            best[lane.to].0 = gap(from, self.corners[lane.to]) / lane.speed;
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &Lane { from, to, speed } in &self.lanes {
                let time = best[from].0 + gap(self.corners[from], self.corners[to]) / speed;
                if time < best[to].0 {
                    (best[to], changed) = ((time, Some(from)), true);
                }
            }
        }
        Ways { town: self, from, first, best }
    }

    /// This town behind OSRM's protocol.
    pub fn serve(&self) -> Server {
        let town = self.clone();
        Server::start(move |_, path| {
            let (ends, heading) = server::trip(path);
            let [from, to] = ends.map(|[x, y]| spot(Point::new(x, y)));
            match town.ways_from(from, heading).to(to) {
                Some(way) => {
                    let (line, seconds) = line_of(&way);
                    let line: Vec<Position> = line.iter().map(|point| [point.x, point.y]).collect();
                    server::route(&line, &seconds)
                }
                None => server::refusal("NoRoute", "Impossible route between points"),
            }
        })
    }
}

pub struct Ways<'a> {
    town: &'a Town,
    from: Spot,
    /// The lanes on which the trip may start.
    first: Vec<Lane>,
    /// For each corner, its time and the corner before it.
    best: Vec<(f64, Option<usize>)>,
}

impl Ways<'_> {
    /// Each spot of the quickest way, with the time at which it is passed.
    fn to(&self, to: Spot) -> Option<Vec<(Spot, f64)>> {
        let corners = &self.town.corners;
        let mut endings: Vec<(f64, Option<usize>)> = Vec::new();
        endings.extend(self.town.corner_at(to).map(|corner| self.best[corner]));
        for lane in self.town.lanes_at(to) {
            let time = self.best[lane.from].0 + gap(corners[lane.from], to) / lane.speed;
            endings.push((time, Some(lane.from)));
            let is_ahead = gap(to, corners[lane.to]) < gap(self.from, corners[lane.to]) + 0.05;
            if is_ahead && self.first.iter().any(|own| [own.from, own.to] == [lane.from, lane.to]) {
                endings.push((gap(self.from, to) / lane.speed, None));
            }
        }
        endings.retain(|ending| ending.0.is_finite());
        let (time, mut before) = endings.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
        let mut way = vec![(to, time)];
        while let Some(corner) = before {
            way.push((corners[corner], self.best[corner].0));
            before = self.best[corner].1;
        }
        way.push((self.from, 0.0));
        way.reverse();
        Some(way)
    }

    pub fn seconds(&self, to: Spot) -> Option<f64> {
        Some(self.to(to)?.last()?.1)
    }
}

fn line_of(way: &[(Spot, f64)]) -> (Vec<Point>, Vec<f64>) {
    let seconds = way.windows(2).map(|pair| pair[1].1 - pair[0].1).collect();
    (way.iter().map(|passed| point(passed.0)).collect(), seconds)
}

impl Service for Town {
    fn name(&self) -> &str {
        "the town"
    }

    fn route(&self, request: &Request) -> Result<Reply, Fault> {
        if self.lanes_at(spot(request.from)).is_empty() {
            return Ok(Reply::NoStart);
        }
        let ways = self.ways_from(spot(request.from), request.heading.map(f64::from));
        Ok(ways.to(spot(request.to)).map_or(Reply::NoRoute, |way| {
            let (line, seconds) = line_of(&way);
            Reply::Route(Directions::new(seconds.iter().sum(), line).with_segments(seconds))
        }))
    }
}
