//! GeoJSON lines, cut and joined wherever they share a point.
//!
//! The roads are spilled and their points sorted by position, which brings the shared ones
//! together. Sorted back into the file's order, those then cut the roads into edges.

mod areas;
mod feature;
mod places;
mod scan;

pub use self::areas::read_areas;
use self::feature::Road;
use self::scan::Scanner;
use super::Import;
use super::coordinates::{self, CoordinateDetector};
use super::direction::Directions;
use super::record::{put_cost, take_cost};
use crate::build::{Edge, Loader};
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};
use crate::graph::{Coordinates, Cost, Id, Point, RoadKinds};
use crate::scratch::{Sorted, Sorter, Spill};

pub(super) use self::places::read_places;

/// Points are the same if they agree to seven decimals: a centimetre, in degrees.
const FIXED_POINT_SCALE: f64 = 1e7;

pub(super) fn read(import: &Import, loader: &mut Loader) -> Result<()> {
    let path = &import.network;
    let (encoding, mut roads) = (import.tables.encoding.as_deref(), Roads::new(loader));
    let scanner = Scanner::scan(path, encoding, loader.reporter(), |feature, line| {
        roads.push(Road::read(feature)?, line)
    })?;
    let Roads { spill, points, detector, features, without_line, has_costs, .. } = roads;
    let Some(has_costs) = has_costs else {
        return Err(Error::input("the file holds no lines, so no roads").in_file(path));
    };
    scanner.text.note(path).into_iter().for_each(|note| loader.note(note));
    if without_line > 0 {
        loader.note(format!(
            "{without_line} of the {features} features are not lines and were left out."
        ));
    }

    // The standard says degrees, so only a `crs` or the positions themselves can say otherwise.
    let stated = match scanner.crs["properties"]["name"].as_str() {
        Some(name) => coordinates::from_crs(name),
        None => detector.is_on_earth().then_some(Coordinates::Geographic),
    };
    let coordinates = detector.settle(import.coordinates.or(stated), loader)?;
    if has_costs {
        loader.add_metric("cost")?;
    }
    loader.add_metric("distance")?;
    if coordinates == Coordinates::Geographic {
        loader.set_unit("distance", "m")?;
    }
    loader.set_file(path);
    let mut cutter =
        Cutter { junctions: junctions(points, loader)?, coordinates, has_costs, passed: 0 };
    let mut records = spill.records();
    while let Some(record) = records.next()? {
        let mut cursor = Cursor(record);
        let line = cursor.varint()?;
        loader.set_line(line);
        cutter.add_road(cursor, loader).map_err(|error| error.at(path, line))?;
    }
    Ok(())
}

/// The roads read so far.
struct Roads {
    spill: Spill,
    /// Each point's number in the file, and whether a line ends there, by position.
    points: Sorter,
    point_count: u64,
    detector: CoordinateDetector,
    features: u64,
    without_line: u64,
    has_costs: Option<bool>,
    record: Vec<u8>,
}

impl Roads {
    fn new(loader: &Loader) -> Self {
        let (scratch, memory) = (loader.scratch(), loader.importer_memory());
        let (spill, points) = (Spill::new(scratch, memory / 8), Sorter::new(scratch, memory / 2));
        Self {
            spill,
            points,
            point_count: 0,
            detector: CoordinateDetector::default(),
            features: 0,
            without_line: 0,
            has_costs: None,
            record: Vec::new(),
        }
    }

    fn push(&mut self, road: Option<Road<'_>>, line: u64) -> Result<()> {
        self.features += 1;
        let Some(road) = road else {
            self.without_line += 1;
            return Ok(());
        };
        if *self.has_costs.get_or_insert(road.costs.is_some()) != road.costs.is_some() {
            return Err(Error::input(
                "some lines have the property cost and some do not; give it to all or to none",
            ));
        }
        let record = &mut self.record;
        record.clear();
        record.put_varint(line);
        record.put_slice(road.id.unwrap_or(self.features.into()).to_string().as_bytes());
        record.put_slice(road.name.as_bytes());
        record.extend([
            road.kinds.0,
            road.directions.forward.into(),
            road.directions.backward.into(),
        ]);
        road.costs.unwrap_or_default().into_iter().for_each(|cost| put_cost(record, cost));
        for line in &road.lines {
            record.put_varint(line.len() as u64);
            for (index, &point) in line.iter().enumerate() {
                record.put_f64(point.x);
                record.put_f64(point.y);
                self.detector.observe(point);
                self.point_count += 1;
                // As bits, the rounded numbers cannot overflow; adding zero makes -0 and 0 one.
                let fixed_point =
                    |value: f64| ((value * FIXED_POINT_SCALE).round() + 0.0).to_bits() as i64;
                let is_end = index == 0 || index + 1 == line.len();
                self.points.push(
                    (fixed_point(point.x), fixed_point(point.y)),
                    &(self.point_count << 1 | u64::from(is_end)).to_le_bytes(),
                )?;
            }
        }
        self.spill.push(record)
    }
}

/// The number of each point at which a line ends or lines meet, with that of the first point there.
fn junctions(points: Sorter, loader: &Loader) -> Result<Sorted> {
    let mut points = points.finish()?;
    let mut junctions = Sorter::new(loader.scratch(), loader.importer_memory() / 4);
    let mut first = None;
    while let Some((position, record)) = points.peek() {
        let entry = Cursor(record).u64()?;
        let (number, is_end) = ((entry >> 1) as i64, entry & 1 == 1);
        points.advance()?;
        let is_shared = points.peek().is_some_and(|next| next.0 == position);
        if is_end || is_shared || first.is_some() {
            junctions.push((number, first.unwrap_or(number)), &[])?;
        }
        first = is_shared.then_some(first.unwrap_or(number));
    }
    junctions.finish()
}

/// Cuts roads at their junctions.
struct Cutter {
    junctions: Sorted,
    coordinates: Coordinates,
    has_costs: bool,
    /// How many of the file's points have been passed.
    passed: i64,
}

impl Cutter {
    fn add_road(&mut self, mut cursor: Cursor<'_>, loader: &mut Loader) -> Result<()> {
        let (id, name, kinds) = (Id::from(cursor.text()?), cursor.text()?, RoadKinds(cursor.u8()?));
        let directions = Directions { forward: cursor.u8()? == 1, backward: cursor.u8()? == 1 };
        let costs = [take_cost(&mut cursor)?, take_cost(&mut cursor)?];
        let (mut points, mut pieces) = (Vec::new(), Vec::new());
        while !cursor.is_empty() {
            let mut start = None;
            for _ in 0..cursor.varint()? {
                let (index, point) = (points.len(), Point::new(cursor.f64()?, cursor.f64()?));
                points.push(point);
                self.passed += 1;
                let Some(((number, node), _)) =
                    self.junctions.peek().filter(|next| next.0.0 == self.passed)
                else {
                    continue;
                };
                self.junctions.advance()?;
                if node == number {
                    loader.add_node(node, Some(point))?;
                }
                if let Some((from, source)) = start.replace((index, node)) {
                    pieces.push((
                        [source, node],
                        from..index,
                        self.coordinates.length(&points[from..=index]),
                    ));
                }
            }
        }
        let (total, mut before) = (pieces.iter().fold(0.0, |sum, piece| sum + piece.2), 0.0);
        let count = pieces.len();
        for (index, (ends, span, length)) in pieces.into_iter().enumerate() {
            let mut edge = Edge::new(ends[0], ends[1])
                .id(&id)
                .name(name)
                .kinds(kinds)
                .shape(&points[span.start + 1..span.end]);
            if self.has_costs {
                let shares = [
                    before / total,
                    if index + 1 == count { 1.0 } else { (before + length) / total },
                ];
                let [forward, backward] = costs.map(|cost| cost.map(|cost| share(cost, shares)));
                edge = edge.costs(forward, backward);
            }
            before += length;
            let scale =
                if self.coordinates == Coordinates::Geographic { 1e3 } else { FIXED_POINT_SCALE };
            let [forward, backward] =
                directions.costs(Some(Cost::from_f64((length * scale).round() / scale)?));
            loader.add_edge(edge.costs(forward, backward))?;
        }
        Ok(())
    }
}

/// The part of a cost between two shares of it, to about a millionth of the whole. The parts add up
/// to the whole exactly.
fn share(cost: Cost, shares: [f64; 2]) -> Cost {
    let (mut units, mut decimals) = cost.parts();
    while decimals < 6 && units < 1_000_000 {
        (units, decimals) = (units * 10, decimals + 1);
    }
    let [from, to] = shares.map(|share| {
        if share >= 1.0 { units } else { units.min((units as f64 * share).round() as u64) }
    });
    Cost::from_units(to.saturating_sub(from), decimals)
}
