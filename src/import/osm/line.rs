//! Cuts a stretch of road into edges at junctions and barriers, and prices them.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::join::Visit;
use super::marks::{ONE_WAY, SIGNALS, TURNING_PLACE};
use super::object::{self, UNITS_PER_DEGREE};
use super::obstacles::Obstacles;
use super::profile::{Facing, Obstacle};
use super::road::{Road, Travel};
use crate::build::{Edge, Loader, NOT_THROUGH, RoadFacts, bearing};
use crate::error::Result;
use crate::graph::{Cell, Circumstances, Coordinates, Cost, Id, Point, RoadKinds, flags};

/// One metre a second, in km/h.
const METRE_PER_SECOND: f64 = 3.6;

/// Signals are often mapped at the stop line. Within this many metres they belong to the junction.
const SIGNAL_METRES: f64 = 30.0;

const DATE_LINE: u32 = 180 * UNITS_PER_DEGREE as u32;

/// What holds for all the lines of a build.
pub(super) struct Settings<'a> {
    pub obstacles: &'a Obstacles,
    pub prices_turns: bool,
    pub has_preferred: bool,
    /// Those of the stored weights.
    pub usual: Circumstances,
}

/// A stretch of road without a gap.
pub(super) struct Line<'a> {
    settings: Settings<'a>,
    visits: Vec<Visit>,
    points: Vec<Point>,
    ids: Vec<i64>,
    /// The metres from the start to each point.
    along: Vec<f64>,
    /// By latitude, the first node that was met on the date line.
    date_line: FxHashMap<i32, (i64, Cell)>,
}

impl<'a> Line<'a> {
    pub fn new(settings: Settings<'a>) -> Self {
        let (visits, points, ids, along, date_line) = Default::default();
        Self { settings, visits, points, ids, along, date_line }
    }

    pub fn set(&mut self, visits: impl Iterator<Item = Visit>) {
        self.visits.clear();
        self.visits.extend(visits);
        // A road across the date line is mapped as two, which end at longitudes 180 and -180.
        for visit in self.visits.iter_mut().filter(|it| it.node.cell[0].unsigned_abs() == DATE_LINE)
        {
            let first =
                *self.date_line.entry(visit.node.cell[1]).or_insert((visit.id, visit.node.cell));
            if first.1 != visit.node.cell {
                (visit.id, visit.node.cell) = first;
            }
        }
        self.points.clear();
        self.points.extend(self.visits.iter().map(|visit| object::point(visit.node.cell)));
        self.ids.clear();
        self.ids.extend(self.visits.iter().map(|visit| visit.id));
        self.along.clear();
        self.along.push(0.0);
        for (index, pair) in self.points.windows(2).enumerate() {
            self.along.push(self.along[index] + Coordinates::Geographic.distance(pair[0], pair[1]));
        }
    }

    pub fn points(&self) -> &[Point] {
        &self.points
    }

    fn obstacle(&self, index: usize) -> &'a Obstacle {
        self.settings.obstacles.get(self.visits[index].node.obstacle)
    }

    fn is_blocked(&self, index: usize) -> bool {
        self.obstacle(index).permission.is_none()
    }

    /// Whether a node's toll or limits fall on this road. On a junction they are for the side road.
    fn is_marked(&self, index: usize) -> bool {
        self.visits.get(index).is_some_and(|it| !it.has_priority)
            && self.obstacle(index).marks_road()
    }

    /// Whether an edge ends at a point after the first. What a node puts on a road holds from the
    /// point before it to the one after, so that the rest can be used.
    fn is_cut(&self, index: usize) -> bool {
        let Visit { node, is_shared, .. } = self.visits[index];
        is_shared
            || index + 1 == self.visits.len()
            || (self.settings.prices_turns && u16::from(node.marks) & TURNING_PLACE != 0)
            || node.cell[0].unsigned_abs() == DATE_LINE
            || self.is_blocked(index)
            || (!self.is_marked(index) && (self.is_marked(index - 1) || self.is_marked(index + 1)))
    }

    /// Adds the line's edges and their ends, and counts the edges. A ferry's `timetable` is its metres a second.
    pub fn add_edges(
        &self,
        way: i64,
        road: &Road<'_>,
        timetable: Option<f64>,
        loader: &mut Loader,
    ) -> Result<u64> {
        let (mut start, mut count) = (0, 0);
        for end in (1..self.visits.len()).filter(|&end| self.is_cut(end)) {
            let (source, target) = (self.node_id(start, start > 0), self.node_id(end, false));
            if start == 0 || self.is_blocked(start) {
                loader.add_node(&source, Some(self.points[start]))?;
            }
            loader.add_node(&target, Some(self.points[end]))?;
            let piece = self.piece(road, start..=end);
            self.add_edge(
                Edge::new(source, target).id(way).shape_ids(&self.ids[start + 1..end]),
                &piece,
                [start, end],
                timetable,
                loader,
            )?;
            if self.settings.prices_turns {
                let marks = self.marks(&piece);
                self.mark_end(start, start + 1..end, way, marks, loader)?;
                self.mark_end(end, (start + 1..end).rev(), way, marks, loader)?;
            }
            (start, count) = (end, count + 1);
        }
        Ok(count)
    }

    /// Adds the line as one edge, for data that names only the `ends` of its lines.
    pub fn add_whole(
        &self,
        id: &Id,
        ends: &[Id; 2],
        road: &Road<'_>,
        loader: &mut Loader,
    ) -> Result<()> {
        let last = self.visits.len() - 1;
        let (piece, edge) =
            (self.piece(road, 0..=last), Edge::new(ends[0].clone(), ends[1].clone()));
        self.add_edge(edge.id(id.clone()), &piece, [0, last], None, loader)?;
        let marks = self.marks(&piece);
        let mut marked = ends.iter().filter(|_| self.settings.prices_turns && marks != 0);
        marked.try_for_each(|end| loader.mark_road_end(end.key(), id.key(), marks))
    }

    /// A road, with what some of its nodes add to it.
    fn piece<'b>(&self, road: &Road<'b>, nodes: RangeInclusive<usize>) -> Road<'b>
    where
        'a: 'b,
    {
        let mut piece = road.clone();
        if *nodes.start() > 0 {
            piece.attributes.exit = "";
        } else if piece.attributes.exit.is_empty() && piece.attributes.class.ends_with("_link") {
            piece.attributes.exit = &self.obstacle(0).exit;
        }
        for obstacle in
            nodes.filter(|&index| self.is_marked(index)).map(|index| self.obstacle(index))
        {
            piece.kinds =
                piece.kinds | if obstacle.is_toll { RoadKinds::TOLL } else { RoadKinds::NONE };
            for (travel, permission) in
                piece.travel.iter_mut().flatten().zip(obstacle.permission.iter().cycle())
            {
                travel.is_local |= permission.is_local;
                for condition in &permission.conditions {
                    travel.conditions.extend(
                        (!travel.conditions.contains(condition)).then(|| condition.clone()),
                    );
                }
            }
        }
        for (side, travel) in piece.travel.iter().enumerate() {
            let Some(Travel { is_pushed, is_local, .. }) = *travel else { continue };
            piece.attributes.flags |= (u64::from(is_pushed) * flags::PUSHED[side])
                | (u64::from(is_local) * flags::LOCAL[side]);
        }
        piece
    }

    fn add_edge(
        &self,
        edge: Edge<'_>,
        road: &Road<'_>,
        [start, end]: [usize; 2],
        timetable: Option<f64>,
        loader: &mut Loader,
    ) -> Result<()> {
        let (points, travel) =
            (&self.points[start..=end], road.travel.each_ref().map(Option::as_ref));
        let (metres, is_two_way) =
            (Coordinates::Geographic.length(points), travel.iter().all(Option::is_some));
        let costs = |factor: f32| {
            let [forward, backward] = [0, 1].map(|side| {
                let speed = timetable.unwrap_or(f64::from(travel[side]?.speed) / METRE_PER_SECOND);
                let delay: f64 =
                    (start..=end).map(|at| self.delay(at, [start, end], side, is_two_way)).sum();
                travel[side].map(|_| rounded(f64::from(factor) * metres / speed + delay, 2))
            });
            (forward, backward)
        };
        let mut attributes = Vec::new();
        road.attributes.encode(&mut attributes);
        let facts = RoadFacts {
            local: travel.map(|it| it.is_some_and(|it| it.is_local)),
            conditions: travel.map(|it| it.map_or(&[][..], |it| &it.conditions)),
            is_tunnel: road.attributes.flags & flags::TUNNEL != 0,
            bearings: [bearing(points.iter().copied()), bearing(points.iter().copied().rev())]
                .map(Option::unwrap_or_default),
            attributes: &attributes,
        };
        let edge = edge.name(road.name).kinds(road.kinds).facts(&facts);
        let edge = edge.shape(&self.points[start + 1..end]);
        let (times, lengths) = (costs(1.0), travel.map(|it| it.map(|_| rounded(metres, 1))));
        let edge = edge.costs(times.0, times.1).costs(lengths[0], lengths[1]);
        let preferred = self.settings.has_preferred.then(|| costs(road.preference));
        loader.add_edge(preferred.into_iter().fold(edge, |edge, it| edge.costs(it.0, it.1)))
    }

    /// The seconds lost at a node by one direction of the edge between two `ends`.
    fn delay(&self, index: usize, ends: [usize; 2], side: usize, is_two_way: bool) -> f64 {
        let (obstacle, visit) = (self.obstacle(index), self.visits[index]);
        if obstacle.tenths_of_a_second == 0 || self.is_blocked(index) {
            return 0.0;
        }
        let sets_out_here = index == ends[side];
        // The edges on both sides of a node share a delay that falls on all.
        let of_all = if ends.contains(&index) { 0.5 } else { 1.0 };
        let of_side = |faced: usize| f64::from(faced == side && !sets_out_here);
        let share = match obstacle.facing {
            Facing::Side(faced) => of_side(faced),
            Facing::MinorRoads(_) if visit.is_junction => {
                f64::from(!visit.has_priority && !sets_out_here)
            }
            Facing::Junction(metres) | Facing::MinorRoads(metres)
                if is_two_way && !ends.contains(&index) =>
            {
                self.side_of_junction(index, metres.into()).map_or(of_all, of_side)
            }
            _ => of_all,
        };
        share * f64::from(obstacle.tenths_of_a_second) / 10.0
    }

    /// In which direction the nearest junction lies from a point, if there is one within some `metres`.
    fn side_of_junction(&self, index: usize, metres: f64) -> Option<usize> {
        let distance = |other: usize| (self.along[other] - self.along[index]).abs();
        let nearest = |others: &mut dyn Iterator<Item = usize>| {
            // A junction further off than so many points is not the one that a sign is for.
            let mut near = others.take(64).take_while(|&other| distance(other) <= metres);
            near.find(|&other| self.visits[other].is_junction).map_or(f64::INFINITY, distance)
        };
        let (ahead, behind) =
            (nearest(&mut (index + 1..self.visits.len())), nearest(&mut (0..index).rev()));
        (ahead != behind).then_some(usize::from(behind < ahead))
    }

    /// What the turn model is to know of both ends of an edge.
    fn marks(&self, road: &Road<'_>) -> u16 {
        let is_through = |travel: &Travel| {
            !travel.is_local && !travel.conditions.iter().any(|it| it.closes(&self.settings.usual))
        };
        let is_pushed = road.travel.each_ref().map(|it| it.as_ref().map(|it| it.is_pushed));
        let is_pushed_one_way =
            is_pushed[0].zip(is_pushed[1]).is_some_and(|(one, other)| one != other);
        road.marks
            | (u16::from(!road.travel.iter().flatten().all(is_through)) * NOT_THROUGH)
            | (u16::from(is_pushed_one_way) * ONE_WAY)
    }

    /// Tells the turn model about an edge's end, given the edge's `bends` from there on.
    fn mark_end(
        &self,
        end: usize,
        mut bends: impl Iterator<Item = usize>,
        way: i64,
        marks: u16,
        loader: &mut Loader,
    ) -> Result<()> {
        let marks_of = |index: usize| u16::from(self.visits[index].node.marks);
        let mut marks = marks | marks_of(end);
        if let Some(bend) = bends.find(|&bend| marks_of(bend) & SIGNALS != 0)
            && Coordinates::Geographic.distance(self.points[end], self.points[bend])
                <= SIGNAL_METRES
        {
            marks |= SIGNALS;
        }
        if marks == 0 { Ok(()) } else { loader.mark_road_end(self.ids[end], way, marks) }
    }

    /// Every edge at a barrier gets an end of its own there, so that none leads to another.
    /// `second` is the later of two edges that meet in one visit.
    fn node_id(&self, index: usize, second: bool) -> Id {
        let Visit { id, rank, .. } = self.visits[index];
        match 2 * rank + u64::from(second) {
            side if side > 0 && self.is_blocked(index) => format!("{id}~{side}").into(),
            _ => id.into(),
        }
    }
}

fn rounded(value: f64, decimals: u8) -> Cost {
    Cost::from_units((value * 10_f64.powi(decimals.into())).round() as u64, decimals)
}
