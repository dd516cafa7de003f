//! Cuts roads into edges at junctions, barriers and gaps, and prices them.

use super::driving_side::Sides;
use super::join::{Joined, REPORT_EVERY, Visit};
use super::marks::{SIGNALS, TURNING_PLACE};
use super::nodes::BLOCKED;
use super::object;
use super::road::Road;
use crate::build::{Edge, Loader};
use crate::error::{Error, Result};
use crate::graph::{Coordinates, Cost, Id, Point};

/// One metre a second, in km/h.
const METRE_PER_SECOND: f64 = 3.6;

/// Signals are often mapped at the stop line. Within this many metres they belong to the junction.
const SIGNAL_METRES: f64 = 30.0;

/// `sides` is there if turns are to be priced.
pub(super) fn load(
    joined: Joined,
    mut sides: Option<&mut Sides>,
    loader: &mut Loader,
) -> Result<()> {
    let (road_count, missing_nodes, reporter) =
        (joined.road_count, joined.missing_nodes, loader.reporter());
    let mut line = Line { prices_turns: sides.is_some(), ..Line::default() };
    let (mut done, mut clipped, mut edges) = (0, 0_u64, 0);
    joined.for_each(|way, road, visits| {
        let complete = visits.iter().all(Option::is_some);
        clipped += u64::from(!complete);
        for stretch in visits.split(Option::is_none).filter(|stretch| stretch.len() > 1) {
            line.set(stretch.iter().flatten().copied());
            sides.iter_mut().for_each(|sides| sides.observe(road, &line.points));
            edges += line.add_edges(way, road, complete, loader)?;
        }
        if done % REPORT_EVERY == 0 {
            reporter.report("cutting ways into edges", done, road_count);
        }
        done += 1;
        Ok(())
    })?;
    if edges == 0 {
        return Err(Error::input(format!(
            "the file holds roads but not their nodes (roads: {road_count}, missing nodes: {missing_nodes}); \
             export the ways together with their nodes"
        )));
    }
    if clipped > 0 {
        loader.note(format!(
            "Roads that name nodes which the file lacks were split at the gaps \
             (roads: {clipped}, missing nodes: {missing_nodes})."
        ));
    }
    Ok(())
}

/// A stretch of road without a gap.
#[derive(Default)]
struct Line {
    prices_turns: bool,
    visits: Vec<Visit>,
    points: Vec<Point>,
    ids: Vec<i64>,
}

impl Line {
    fn set(&mut self, visits: impl Iterator<Item = Visit>) {
        self.visits.clear();
        self.visits.extend(visits);
        self.points.clear();
        self.points.extend(self.visits.iter().map(|visit| object::point(visit.node.cell)));
        self.ids.clear();
        self.ids.extend(self.visits.iter().map(|visit| visit.id));
    }

    /// Adds the line's edges and their ends, and counts the edges.
    fn add_edges(
        &self,
        way: i64,
        road: Road<'_>,
        complete: bool,
        loader: &mut Loader,
    ) -> Result<u64> {
        let speeds = self.speeds(road, complete);
        let (mut start, mut count) = (0, 0);
        for (end, visit) in self.visits.iter().enumerate().skip(1) {
            let can_turn = self.prices_turns && visit.node.marks & TURNING_PLACE != 0;
            if !visit.shared
                && !can_turn
                && visit.node.obstacle != BLOCKED
                && end + 1 < self.visits.len()
            {
                continue;
            }
            let (source, target) = (self.node_id(start, start > 0), self.node_id(end, false));
            if start == 0 || self.visits[start].node.obstacle == BLOCKED {
                loader.add_node(&source, Some(self.points[start]))?;
            }
            loader.add_node(&target, Some(self.points[end]))?;
            let metres = Coordinates::Geographic.length(&self.points[start..=end]);
            let delay = self.delay(start, end);
            let times = speeds.map(|speed| speed.map(|speed| rounded(metres / speed + delay, 2)));
            let distances = speeds.map(|speed| speed.map(|_| rounded(metres, 1)));
            let edge = Edge::new(source, target).id(way).name(road.name).kinds(road.kinds);
            let edge =
                edge.shape(&self.points[start + 1..end]).shape_ids(&self.ids[start + 1..end]);
            loader.add_edge(edge.costs(times[0], times[1]).costs(distances[0], distances[1]))?;
            if self.prices_turns {
                self.mark_end(start, start + 1..end, way, road, loader)?;
                self.mark_end(end, (start + 1..end).rev(), way, road, loader)?;
            }
            (start, count) = (end, count + 1);
        }
        Ok(count)
    }

    /// Tells the turn model about an edge's end, given the edge's `bends` from there on.
    fn mark_end(
        &self,
        end: usize,
        mut bends: impl Iterator<Item = usize>,
        way: i64,
        road: Road<'_>,
        loader: &mut Loader,
    ) -> Result<()> {
        let mut marks = road.marks | self.visits[end].node.marks;
        if let Some(bend) = bends.find(|&bend| self.visits[bend].node.marks & SIGNALS != 0)
            && Coordinates::Geographic.distance(self.points[end], self.points[bend])
                <= SIGNAL_METRES
        {
            marks |= SIGNALS;
        }
        if marks == 0 { Ok(()) } else { loader.mark_road_end(self.ids[end], way, marks) }
    }

    /// Metres a second in each open direction. A ferry's duration is that of the whole crossing,
    /// so it says nothing about a part of unknown share.
    fn speeds(&self, road: Road<'_>, complete: bool) -> [Option<f64>; 2] {
        let timetable = (complete && road.duration > 0)
            .then(|| Coordinates::Geographic.length(&self.points) / f64::from(road.duration))
            .filter(|&speed| speed > 0.0);
        road.speeds.map(|speed| {
            (speed > 0.0).then(|| timetable.unwrap_or(f64::from(speed) / METRE_PER_SECOND))
        })
    }

    /// The seconds lost at an edge's nodes. It shares those at its ends with the next edge.
    fn delay(&self, start: usize, end: usize) -> f64 {
        let seconds = |index: usize| match self.visits[index].node.obstacle {
            BLOCKED => 0.0,
            seconds => f64::from(seconds),
        };
        (start..end).map(|index| (seconds(index) + seconds(index + 1)) / 2.0).sum()
    }

    /// Every edge at a barrier gets an end of its own there, so that none leads to another.
    /// `second` is the later of two edges that meet in one visit.
    fn node_id(&self, index: usize, second: bool) -> Id {
        let Visit { id, node, rank, .. } = self.visits[index];
        match 2 * rank + u64::from(second) {
            side if side > 0 && node.obstacle == BLOCKED => format!("{id}~{side}").into(),
            _ => id.into(),
        }
    }
}

fn rounded(value: f64, decimals: u8) -> Cost {
    Cost::from_units((value * 10_f64.powi(decimals.into())).round() as u64, decimals)
}
