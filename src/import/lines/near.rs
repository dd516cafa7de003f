//! Joins loose ends to the lines that they nearly touch.
//!
//! Segments are sorted into the cells of a grid. A loose end is drawn on to the nearest line in its
//! cell, which gets a point there. After that the two share a point, as at any other junction.

use super::road::{Bend, Road};
use crate::build::Loader;
use crate::bytes::{Cursor, Put};
use crate::error::Result;
use crate::graph::{Coordinates, METRES_PER_DEGREE, Point};
use crate::import::coordinates::Reference;
use crate::scratch::{SortKey, Sorted, Sorter, Spill};

/// An edit's order at its point: it comes before, or this far along the segment after.
const BEFORE: i64 = -1;
const WHOLE: f64 = 1e15;

struct Segment {
    part: i64,
    /// That of its first point among the points of all roads.
    index: i64,
    bends: [Bend; 2],
    /// Whether each is an end of the line.
    are_ends: [bool; 2],
}

/// Where a loose end could be drawn to. The least `rank` wins.
struct Target {
    rank: (u8, f64),
    bend: Bend,
    /// The edit that gives the other line its point, if it has none there.
    cut: Option<SortKey>,
}

struct Grid {
    coordinates: Coordinates,
    /// The distance within which lines are joined, in the unit of `y`.
    reach: f64,
    side: f64,
}

impl Grid {
    /// The length of a unit of `x`, in units of `y`.
    fn aspect(&self, y: f64) -> f64 {
        if self.coordinates == Coordinates::Geographic {
            y.to_radians().cos().max(0.05)
        } else {
            1.0
        }
    }

    fn cell(&self, x: f64, y: f64) -> SortKey {
        ((x / self.side).floor() as i64, (y / self.side).floor() as i64)
    }

    /// The cells within reach of a segment.
    fn cells(&self, a: Point, b: Point) -> Vec<SortKey> {
        let steps = ((a.x - b.x).hypot(a.y - b.y) / self.side).ceil().max(1.0);
        let along = |step: f64| {
            Point::new(a.x + (b.x - a.x) * step / steps, a.y + (b.y - a.y) * step / steps)
        };
        let mut cells = Vec::new();
        for step in 0..steps as u64 {
            let (a, b) = (along(step as f64), along(step as f64 + 1.0));
            let (wide, high) = (1.01 * self.reach / self.aspect(a.y), self.reach);
            let low = self.cell(a.x.min(b.x) - wide, a.y.min(b.y) - high);
            let top = self.cell(a.x.max(b.x) + wide, a.y.max(b.y) + high);
            cells.extend((low.0..=top.0).flat_map(|x| (low.1..=top.1).map(move |y| (x, y))));
        }
        cells.sort_unstable();
        cells.dedup();
        cells
    }

    /// The edits for the loose ends that lie in a cell.
    fn join(&self, cell: SortKey, segments: &[Segment], edits: &mut Sorter) -> Result<u64> {
        let points = segments.iter().flat_map(|it| it.bends.map(|bend| bend.key(self.coordinates)));
        let mut points: Vec<SortKey> = points.collect();
        points.sort_unstable();
        let is_loose = |bend: &Bend| {
            let key = bend.key(self.coordinates);
            points.get(points.partition_point(|&point| point < key) + 1) != Some(&key)
        };
        let (mut joined, mut record) = (0, Vec::new());
        for (own, side) in segments.iter().flat_map(|own| [(own, 0), (own, 1)]) {
            let (end, index) = (own.bends[side], own.index + side as i64);
            if !own.are_ends[side] || self.cell(end.point.x, end.point.y) != cell || !is_loose(&end)
            {
                continue;
            }
            let others = segments.iter().filter(|other| other.part != own.part);
            let targets = others.filter_map(|other| self.target(end, index, other, is_loose));
            let best =
                targets.min_by(|a, b| a.rank.0.cmp(&b.rank.0).then(a.rank.1.total_cmp(&b.rank.1)));
            let Some(Target { bend, cut, .. }) = best else { continue };
            record.clear();
            bend.write(&mut record);
            for edit in cut.into_iter().chain([(index, if side == 0 { BEFORE } else { 0 })]) {
                edits.push(edit, &record)?;
            }
            joined += 1;
        }
        Ok(joined)
    }

    /// Ends come before other points, and those before the middle of a segment. Of loose ends that
    /// are near each other, the later ones go to the first.
    fn target(
        &self,
        end: Bend,
        index: i64,
        other: &Segment,
        is_loose: impl Fn(&Bend) -> bool,
    ) -> Option<Target> {
        let aspect = self.aspect(end.point.y);
        let [a, b] =
            other.bends.map(|it| ((it.point.x - end.point.x) * aspect, it.point.y - end.point.y));
        let gaps = [a, b].map(|(x, y)| x.hypot(y));
        let side = usize::from(gaps[1] < gaps[0]);
        let (bend, is_end, place) =
            (other.bends[side], other.are_ends[side], other.index + side as i64);
        if gaps[side] <= self.reach {
            let rank = match is_end {
                true if bend.level.is_above_or_below(end.level) => None,
                true if is_loose(&bend) => (place < index).then_some((1, place as f64)),
                true => Some((0, gaps[side])),
                false => bend.level.meets(end.level).then_some((2, gaps[side])),
            };
            return rank.map(|rank| Target { rank, bend, cut: None });
        }
        let (dx, dy) = (b.0 - a.0, b.1 - a.1);
        let share = -(a.0 * dx + a.1 * dy) / (dx * dx + dy * dy);
        let gap = (a.0 + share * dx).hypot(a.1 + share * dy);
        let [from, to] = other.bends;
        let between = |from: f64, to: f64| from + share * (to - from);
        let mut bend = Bend {
            point: Point::new(between(from.point.x, to.point.x), between(from.point.y, to.point.y)),
            ..end
        };
        bend.level.layer = other.bends[side].level.layer;
        bend.level.height = between(from.level.height.into(), to.level.height.into()) as f32;
        // The new point takes the end's number, negated so that it is no other point's.
        bend.number = -end.number;
        let is_near =
            0.0 < share && share < 1.0 && gap <= self.reach && bend.level.meets(end.level);
        is_near.then_some(Target {
            rank: (3, gap),
            bend,
            cut: Some((other.index, (share * WHOLE) as i64)),
        })
    }
}

fn each_segment(
    roads: &Spill,
    coordinates: Coordinates,
    mut visit: impl FnMut(Segment) -> Result<()>,
) -> Result<()> {
    let (mut records, mut index) = (roads.records(), 0);
    while let Some(road) = records.next()? {
        for bends in Road::read(road)?.parts {
            for (at, pair) in bends.windows(2).enumerate() {
                let is_round = coordinates == Coordinates::Geographic
                    && (pair[0].point.x - pair[1].point.x).abs() > 180.0;
                let (bends, are_ends) = ([pair[0], pair[1]], [at == 0, at + 2 == bends.len()]);
                if !is_round {
                    visit(Segment { part: index, index: index + at as i64, bends, are_ends })?;
                }
            }
            index += bends.len() as i64;
        }
    }
    Ok(())
}

/// The roads with their loose ends drawn on, and how many those are. `within` is in metres, or in
/// the units of a planar network with no CRS.
pub(super) fn join(
    roads: &Spill,
    within: f64,
    reference: &Reference,
    loader: &Loader,
) -> Result<(Spill, u64)> {
    let coordinates = reference.coordinates;
    let (mut count, mut total, mut first) = (0.0, 0.0, None);
    each_segment(roads, coordinates, |Segment { bends: [a, b], .. }| {
        (count, total) = (count + 1.0, total + Coordinates::Planar.distance(a.point, b.point));
        first.get_or_insert(a.point);
        Ok(())
    })?;
    let reach = match (coordinates, reference.crs.as_ref().zip(first)) {
        (Coordinates::Geographic, _) => within / METRES_PER_DEGREE,
        (_, Some((crs, at))) => within * crs.units_per_metre(at).unwrap_or(1.0),
        _ => within,
    };
    let grid = Grid { coordinates, reach, side: (total / count).max(4.0 * reach) };
    let (mut cells, mut record) =
        (Sorter::new(loader.scratch(), loader.importer_memory() / 2), Vec::new());
    each_segment(roads, coordinates, |segment| {
        record.clear();
        record.put_signed(segment.part);
        record.put_signed(segment.index);
        record.extend(segment.are_ends.map(u8::from));
        segment.bends.iter().for_each(|bend| bend.write(&mut record));
        let [a, b] = segment.bends.map(|bend| bend.point);
        grid.cells(a, b).into_iter().try_for_each(|cell| cells.push(cell, &record))
    })?;
    let (mut cells, mut segments, mut joined) = (cells.finish()?, Vec::new(), 0);
    let mut edits = Sorter::new(loader.scratch(), loader.importer_memory() / 8);
    while let Some((cell, record)) = cells.peek() {
        let cursor = &mut Cursor(record);
        let (part, index, are_ends) =
            (cursor.signed()?, cursor.signed()?, [cursor.u8()? == 1, cursor.u8()? == 1]);
        segments.push(Segment {
            part,
            index,
            are_ends,
            bends: [Bend::read(cursor)?, Bend::read(cursor)?],
        });
        cells.advance()?;
        if cells.peek().is_none_or(|next| next.0 != cell) {
            joined += grid.join(cell, &segments, &mut edits)?;
            segments.clear();
        }
    }
    Ok((edited(roads, edits.finish()?, coordinates, loader)?, joined))
}

fn edited(
    roads: &Spill,
    mut edits: Sorted,
    coordinates: Coordinates,
    loader: &Loader,
) -> Result<Spill> {
    let mut edited = Spill::new(loader.scratch(), loader.importer_memory() / 8);
    let (mut records, mut record, mut index) = (roads.records(), Vec::new(), 0);
    while let Some(road) = records.next()? {
        let mut road = Road::read(road)?;
        for part in &mut road.parts {
            for bend in std::mem::take(part) {
                part.push(bend);
                while let Some(((_, order), edit)) = edits.peek().filter(|edit| edit.0.0 == index) {
                    part.insert(
                        part.len() - usize::from(order == BEFORE),
                        Bend::read(&mut Cursor(edit))?,
                    );
                    edits.advance()?;
                }
                index += 1;
            }
            part.dedup_by_key(|bend| bend.key(coordinates));
        }
        road.parts.retain(|part| part.len() > 1);
        road.write(&mut record);
        edited.push(&record)?;
    }
    Ok(edited)
}
