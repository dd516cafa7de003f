//! The papers' workloads, made on new-york.

use std::collections::HashMap;
use std::io::{BufRead, BufReader};
use std::ops::Range;

use fastrand::Rng;
use wayfile::{Place, Trip};
use wayfile_benches::{Network, Result, shared};

type Xy = [f64; 2];

const METRES_PER_DEGREE: [f64; 2] = [84_200.0, 111_200.0];

/// Mahmud et al. divide each side of the map into this many windows.
const WINDOWS: f64 = 100.0;

/// How points lie in a window.
#[derive(Clone, Copy)]
pub enum Spread {
    /// About its centre, with a sixth of its side as the standard deviation.
    Gaussian,
    /// On each axis, in the k-th hundredth with a chance in proportion to 1/k.
    Zipf,
}

/// The nodes in metres, by window.
pub struct Map {
    points: Vec<Xy>,
    /// The side of a window.
    window: f64,
    nodes: HashMap<[i32; 2], Vec<u32>>,
}

fn metres(longitude: f64, latitude: f64) -> Xy {
    [longitude * METRES_PER_DEGREE[0], latitude * METRES_PER_DEGREE[1]]
}

fn distance(a: Xy, b: Xy) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

fn gaussian(rng: &mut Rng) -> f64 {
    (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (std::f64::consts::TAU * rng.f64()).cos()
}

impl Map {
    pub fn new(network: &Network) -> Self {
        let positions = network.longitudes.iter().zip(&network.latitudes);
        let points: Vec<Xy> = positions.map(|(&x, &y)| metres(x.into(), y.into())).collect();
        let span = |axis: usize| {
            let values = || points.iter().map(|point| point[axis]);
            values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
        };
        let window = span(0).max(span(1)) / WINDOWS;
        let mut map = Self { points, window, nodes: HashMap::new() };
        for node in 0..network.nodes() {
            map.nodes.entry(map.window_of(map.points[node as usize])).or_default().push(node);
        }
        map
    }

    pub fn side(&self) -> f64 {
        self.window * WINDOWS
    }

    fn window_of(&self, point: Xy) -> [i32; 2] {
        point.map(|value| (value / self.window).floor() as i32)
    }

    /// The id of the nearest node in a point's window and the eight round it.
    fn nearest(&self, point: Xy) -> Option<u32> {
        let [x, y] = self.window_of(point);
        let around = (0..9).filter_map(|at| self.nodes.get(&[x + at % 3 - 1, y + at / 3 - 1]));
        let gap = |&node: &u32| {
            let other = self.points[node as usize];
            ((other[0] - point[0]).powi(2) + (other[1] - point[1]).powi(2)).to_bits()
        };
        around.flatten().copied().min_by_key(gap).map(|node| node + 1)
    }

    /// Fifty trips for each of so many pairs of random windows that have roads, and whose distance
    /// is in `apart`. Each end is the node nearest a random point. The trips are shuffled.
    pub fn clustered(
        &self,
        clusters: usize,
        apart: Range<f64>,
        spread: Spread,
        seed: u64,
    ) -> Vec<Trip> {
        let (rng, mut trips) = (&mut Rng::with_seed(seed), Vec::new());
        let mut windows: Vec<[i32; 2]> = self.nodes.keys().copied().collect();
        windows.sort_unstable();
        let zipf: Vec<f64> =
            (1..=100).map(|last| (1..=last).map(|k| 1.0 / f64::from(k)).sum()).collect();
        let within = |rng: &mut Rng| match spread {
            Spread::Gaussian => (0.5 + gaussian(rng) / 6.0).clamp(0.0, 0.999),
            Spread::Zipf => {
                let drawn = rng.f64() * zipf[99];
                (zipf.partition_point(|&sum| sum < drawn) as f64 + rng.f64()) / 100.0
            }
        };
        while trips.len() < 50 * clusters {
            let corners = [0; 2]
                .map(|_| windows[rng.usize(..windows.len())].map(|at| f64::from(at) * self.window));
            if apart.contains(&distance(corners[0], corners[1])) {
                let mut node =
                    |corner: Xy| self.nearest(corner.map(|at| at + within(rng) * self.window));
                trips.extend(
                    (0..50).filter_map(|_| Some(Trip::new(node(corners[0])?, node(corners[1])?))),
                );
            }
        }
        rng.shuffle(&mut trips);
        trips
    }

    /// Trips between the nodes nearest the recorded ends.
    pub fn at_nodes(&self, taxis: &[[Xy; 2]]) -> Vec<Trip> {
        let node = |[x, y]: Xy| self.nearest(metres(x, y));
        taxis.iter().filter_map(|ends| Some(Trip::new(node(ends[0])?, node(ends[1])?))).collect()
    }

    /// Synthetic trips: recorded ones at random, with each end moved by about 150 m on each axis.
    pub fn like_taxis(&self, taxis: &[[Xy; 2]], count: usize, seed: u64) -> Vec<Trip> {
        let rng = &mut Rng::with_seed(seed);
        let trip = || {
            let ends = taxis[rng.usize(..taxis.len())];
            let [from, to] =
                ends.map(|[x, y]| self.nearest(metres(x, y).map(|at| at + 150.0 * gaussian(rng))));
            Some(Trip::new(from?, to?))
        };
        std::iter::repeat_with(trip).flatten().take(count).collect()
    }
}

/// The ends of the recorded taxi trips, as longitude and latitude. A few cells are empty.
pub fn taxis() -> Result<Vec<[Xy; 2]>> {
    let mut trips = Vec::new();
    for (name, columns) in [("2009-2015", [2, 3, 4, 5]), ("2014", [5, 6, 9, 10])] {
        let file = std::fs::File::open(shared(&format!("data/new-york/taxi-{name}.csv.gz")))?;
        for line in BufReader::new(flate2::read::GzDecoder::new(file)).lines().skip(1) {
            let line = line?;
            let cells: Vec<&str> = line.split(',').collect();
            let [a, b, c, d] = columns.map(|column| cells[column].parse().unwrap_or(f64::NAN));
            trips.push([[a, b], [c, d]]);
        }
    }
    Ok(trips)
}

pub fn as_recorded(taxis: &[[Xy; 2]]) -> Vec<Trip> {
    let place = |[x, y]: Xy| Place::point(x, y);
    taxis.iter().map(|ends| Trip::new(place(ends[0]), place(ends[1]))).collect()
}
