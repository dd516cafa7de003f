//! A batch's trips, placed on the network and drawn as lines, longest first.

use super::decompose::{Fan, Line, fans};
use super::space::{Positions, Space};
use crate::batch::{Answer, Trip, order};
use crate::error::{Error, Result};
use crate::graph::{Cell, Place, Point, RecentLeaves, RoadPosition};
use crate::parallel;
use crate::query::{Context, CostModel, Waypoint};
use crate::store::Reader;

/// The most trips that one thread places at a time.
const LARGEST_SHARE: usize = 1 << 16;

/// Ends with the same key are the same position. The first number names its node or its edges.
pub(super) type EndKey = (u64, u64);

pub(super) struct End {
    pub waypoint: Waypoint,
    /// The origin, on a network without coordinates.
    pub point: Point,
}

/// The trips whose ends were found. They are numbered as their lines are.
pub(super) struct Trips {
    pub lines: Vec<Line>,
    /// Each one's index in the batch.
    pub rows: Vec<u32>,
    /// By that index.
    ends: Vec<[Option<End>; 2]>,
}

impl Trips {
    /// A trip with an end that cannot be found gets its answer here.
    pub fn locate(
        context: &mut Context,
        costs: &CostModel<'_>,
        trips: &[Trip],
        answers: &mut [Answer],
    ) -> Result<Self> {
        if u32::try_from(trips.len()).is_err() {
            return Err(Error::limit("a batch has at most 4,294,967,295 trips; divide it"));
        }
        let mut ends: Vec<[Option<End>; 2]> = trips.iter().map(|_| [None, None]).collect();
        let size = trips.len().div_ceil(parallel::threads()).clamp(256, LARGEST_SHARE);
        let shares = trips.chunks(size).zip(answers.chunks_mut(size)).zip(ends.chunks_mut(size));
        parallel::for_each(context, shares, |context, positions, ((trips, answers), ends)| {
            let (places, recent) =
                (trips.iter().flat_map(Trip::stops), &mut RecentLeaves::default());
            for number in order::of_places(costs.graph(), places) {
                let (row, side) = (number / 2, number % 2);
                match find(&mut context.reader, costs, &trips[row].stops[side], recent, positions) {
                    Ok(end) => ends[row][side] = Some(end),
                    Err(error) => answers[row].fail_at(side, error)?,
                }
            }
            Ok(())
        })?;

        let space = Space::of(costs.graph());
        let line = |ends: &[Option<End>; 2]| {
            let points = [ends[0].as_ref()?.point, ends[1].as_ref()?.point];
            Some(space.map_or(Line::default(), |space| Line::new(points.map(|at| space.flat(at)))))
        };
        let mut lines: Vec<(Line, u32)> =
            ends.iter().zip(0..).filter_map(|(ends, row)| Some((line(ends)?, row))).collect();
        lines.sort_unstable_by(|a, b| b.0.length.total_cmp(&a.0.length).then(a.1.cmp(&b.1)));
        let (lines, rows) = lines.into_iter().unzip();
        Ok(Self { lines, rows, ends })
    }

    pub fn numbers(&self) -> Vec<u32> {
        (0..self.rows.len() as u32).collect()
    }

    pub fn ends(&self, trip: u32) -> [&End; 2] {
        let ends = self.ends[self.rows[trip as usize] as usize].each_ref();
        ends.map(|end| end.as_ref().expect("only a trip with both ends has a number"))
    }

    /// Divides some trips by the node or the edge at one of their ends, and by direction.
    pub fn fans(&self, members: &[u32]) -> Vec<Fan> {
        fans(&self.lines, members, |trip, end| self.keys(trip)[end].0)
    }

    pub fn keys(&self, trip: u32) -> [EndKey; 2] {
        self.ends(trip).map(|end| {
            let leaf = u64::from(end.waypoint.snapped.position.leaf()) << 32;
            match &end.waypoint.snapped.position {
                RoadPosition::Node(vertex, _) => (leaf | u64::from(vertex.index), 0),
                // The first edge decides which others lie on top of it, if any count.
                RoadPosition::Edges(_, edges) => {
                    (leaf | (edges.len() as u64) << 8 | u64::from(edges[0].0), edges[0].1.to_bits())
                }
            }
        })
    }
}

fn find(
    reader: &mut Reader,
    costs: &CostModel<'_>,
    place: &Place,
    recent: &mut RecentLeaves,
    positions: &mut Positions<Cell>,
) -> Result<End> {
    let (waypoint, graph) = (costs.resolve_near(reader, place, recent)?, costs.graph());
    let located = &waypoint.snapped;
    let point = match (located.snap, &located.position, graph.record.grid) {
        (Some(snap), ..) => Some(snap.point),
        (_, &RoadPosition::Node(vertex, _), Some(grid)) => {
            Some(grid.point(positions.get(reader, graph, vertex, |cell| cell)?))
        }
        (_, position, _) => graph.position(reader, position)?,
    };
    Ok(End { waypoint, point: point.unwrap_or_default() })
}
