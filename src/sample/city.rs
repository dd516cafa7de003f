//! The synthetic city, as a loader takes it.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::fmt;
use std::path::Path;

use super::junctions::{self, Block};
use super::land::{self, Position};
use super::plan::{self, Class, Road};
use crate::build::{BuildOptions, BuildReport, Edge, Loader, Restriction};
use crate::draw::Picture;
use crate::error::Result;
use crate::graph::{Coordinates, Cost, Id, METRES_PER_DEGREE, Point, RoadKinds};

/// Far out in the Atlantic, so that nobody takes the city for a real one.
const CENTRE: Point = Point { x: -30.0, y: 45.0 };

/// Small enough to give the city a few dozen fragments.
const FRAGMENT_SIZE: u32 = 200;

const WATER: [u8; 3] = [0x17, 0x30, 0x52];
const GRASS: [u8; 3] = [0x14, 0x2e, 0x29];

/// A synthetic city on a river, about 7 km across and the same every time.
///
/// It has named and curved streets, one-way streets, bridges, forbidden left turns, and a ring
/// motorway whose bridges cost a toll. Every junction can be reached from every other. The metrics
/// are `time` in seconds and `distance` in metres.
///
/// ```
/// use wayfile::{Database, sample::City};
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("city.way");
/// let city = City::new();
/// city.build(&path)?;
/// assert!(Database::open(&path)?.query().route(city.home(), city.work())?.is_some());
/// # Ok::<(), wayfile::Error>(())
/// ```
pub struct City {
    roads: Vec<Road>,
    junctions: Vec<Position>,
    blocks: Vec<Block>,
}

/// A spot's longitude and latitude, to some decimals.
fn point([east, north]: Position, decimals: i32) -> Point {
    let degrees = [east / CENTRE.y.to_radians().cos(), north].map(|far| far / METRES_PER_DEGREE);
    let round = |value: f64| (value * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals);
    Point::new(round(CENTRE.x + degrees[0]), round(CENTRE.y + degrees[1]))
}

fn points(line: &[Position]) -> Vec<Point> {
    line.iter().map(|&spot| point(spot, 7)).collect()
}

/// Nodes and edges are numbered from 1.
fn id(index: usize) -> Id {
    (index as i64 + 1).into()
}

impl City {
    /// Lays the city out, which takes some milliseconds.
    pub fn new() -> Self {
        let roads = plan::roads();
        let (junctions, blocks) = junctions::cut(&roads);
        Self { roads, junctions, blocks }
    }

    /// An address in the south-west. The fastest way from here to [`work`](Self::work) pays a toll.
    pub fn home(&self) -> Point {
        point([-1950.0, -740.0], 4)
    }

    /// An address in the north, across the river.
    pub fn work(&self) -> Point {
        point([1450.0, 1020.0], 4)
    }

    /// Builds a new database of the city, with fragments small enough to show in a picture.
    pub fn build(&self, path: impl AsRef<Path>) -> Result<BuildReport> {
        let options = BuildOptions::new().fragment_size(FRAGMENT_SIZE);
        let mut loader = Loader::new(path, &options)?;
        self.feed(&mut loader)?;
        loader.finish()
    }

    /// Gives the city to a fresh loader, for a build with other options.
    pub fn feed(&self, loader: &mut Loader) -> Result<()> {
        super::declare(loader)?;
        for (index, block) in self.blocks.iter().enumerate() {
            for end in block.ends {
                loader.add_node(id(end), Some(point(self.junctions[end], 7)))?;
            }
            let (road, line) = (&self.roads[block.road], points(&block.line));
            let (name, kinds) = self.name_and_kinds(block);
            let mut edge = Edge::new(id(block.ends[0]), id(block.ends[1]))
                .id(id(index))
                .name(&name)
                .kinds(kinds)
                .shape(&line[1..line.len() - 1]);
            let metres = Coordinates::Geographic.length(&line);
            for cost in [metres * 3.6 / road.class.kilometres_an_hour(), metres] {
                let cost = Cost::from_f64((cost * 10.0).round().max(1.0) / 10.0)?;
                edge = edge.costs(Some(cost), (!road.one_way).then_some(cost));
            }
            loader.add_edge(edge)?;
        }
        self.restrictions().into_iter().try_for_each(|rule| loader.add_restriction(rule))
    }

    /// A picture with the river and the parks behind the roads.
    pub fn picture(&self) -> Picture {
        let bank = |from: f64, side| land::curve([from, -from], 240, |x| land::river(x, side));
        let river = [bank(-4400.0, 0.8), bank(4400.0, -0.8)].concat();
        let mut picture = Picture::new().backdrop(points(&river), WATER);
        for (centre, radius) in land::PARKS {
            let edge = land::curve([0.0, TAU], 40, |angle| land::park_edge(centre, radius, angle));
            picture = picture.backdrop(points(&edge), GRASS);
        }
        picture
    }

    fn name_and_kinds(&self, block: &Block) -> (String, RoadKinds) {
        let Road { name, class, .. } = &self.roads[block.road];
        let is_midstream = |&[x, y]: &Position| (land::river(x, 0.0)[1] - y).abs() < 40.0;
        match (class, block.line.iter().any(is_midstream)) {
            (Class::Motorway, true) => {
                (format!("{name} Toll Bridge"), RoadKinds::MOTORWAY | RoadKinds::TOLL)
            }
            (Class::Motorway, false) => (name.clone(), RoadKinds::MOTORWAY),
            (_, true) => {
                let bank = if block.line[0][0] < 0.0 { "West" } else { "East" };
                let stem = name.split(' ').next().unwrap_or(name);
                let side = if *class == Class::Boulevard { format!(" {bank}") } else { "".into() };
                (format!("{stem} Bridge{side}"), RoadKinds::NONE)
            }
            (_, false) => (name.clone(), RoadKinds::NONE),
        }
    }

    /// Driving into town on an avenue, it is forbidden to turn left into a boulevard.
    fn restrictions(&self) -> Vec<Restriction> {
        let of_class = |class| {
            let blocks = self.blocks.iter().enumerate();
            blocks.filter(move |(_, block)| self.roads[block.road].class == class)
        };
        // Avenues are drawn outwards, so an inbound driver arrives at a block's source.
        let inbound: BTreeMap<usize, (usize, [Position; 2])> = of_class(Class::Avenue)
            .map(|(index, block)| (block.ends[0], (index, [block.line[1], block.line[0]])))
            .collect();
        let mut rules = Vec::new();
        for (index, Block { ends, line, .. }) in of_class(Class::Boulevard) {
            let last = line.len() - 1;
            for (end, exit) in
                [(ends[0], [line[0], line[1]]), (ends[1], [line[last], line[last - 1]])]
            {
                if let Some(&(avenue, arrival)) = inbound.get(&end)
                    && junctions::turn(arrival, exit) > 0.0
                {
                    rules.push(Restriction::forbid([id(avenue), id(index)]).at_node(id(end)));
                }
            }
        }
        rules
    }
}

impl Default for City {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for City {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("City").field("edges", &self.blocks.len()).finish_non_exhaustive()
    }
}
