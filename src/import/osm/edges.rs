//! Cuts roads into edges at junctions, barriers and gaps, and prices them.

use super::join::{Joined, REPORT_EVERY, Visit};
use super::nodes::BLOCKED;
use super::object;
use super::road::Road;
use crate::build::{Edge, Loader};
use crate::error::{Error, Result};
use crate::graph::{Coordinates, Cost, Id, Point};

/// One metre a second, in km/h.
const METRE_PER_SECOND: f64 = 3.6;

pub(super) fn load(joined: Joined, loader: &mut Loader) -> Result<()> {
    let (road_count, missing_nodes, reporter) =
        (joined.road_count, joined.missing_nodes, loader.reporter());
    let (mut line, mut done, mut clipped, mut edges) = (Line::default(), 0, 0_u64, 0);
    joined.for_each(|way, road, visits| {
        let complete = visits.iter().all(Option::is_some);
        clipped += u64::from(!complete);
        for stretch in visits.split(Option::is_none).filter(|stretch| stretch.len() > 1) {
            line.set(stretch.iter().flatten().copied());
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
            if !visit.shared && visit.node.obstacle != BLOCKED && end + 1 < self.visits.len() {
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
            (start, count) = (end, count + 1);
        }
        Ok(count)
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
