//! Exact answers to a batch. Each thread takes a window of trips, and reorders the work in it.

use std::borrow::Cow;

use super::answer::{Answer, Trip};
use super::options::BatchOptions;
use super::order;
use crate::error::Result;
use crate::graph::{
    Direction, Endpoint, Located, NO_WAY, Place, RecentLeaves, RoadPosition, Vertex,
};
use crate::parallel;
use crate::query::{Context, CostModel, Index, SnapDistance, Waypoint, Workload};
use crate::route::{self, Output};
use crate::tree::{Compound, PairSweeper, Tables};

/// The most trips that are reordered together.
const LARGEST_WINDOW: usize = 1 << 16;

/// Where the tree gives the costs, windows smaller than this would share too few pages.
const SMALLEST_SWEPT_WINDOW: usize = 1 << 11;

/// Fewer pairs than this climb quicker one by one.
const FEWEST_SWEPT: usize = 32;

pub(super) fn answer_exactly(
    context: &mut Context,
    costs: &CostModel<'_>,
    trips: &[Trip],
    options: &BatchOptions,
) -> Result<Vec<Answer>> {
    let untimed = trips.iter().filter(|trip| trip.when().is_none()).count();
    // Asking once for all lets every thread help with any private matrices.
    let index = (untimed > 0).then(|| costs.index(context, Workload::Routes(untimed as u64)));
    let tables = match index.transpose()? {
        Some(Index::Exact(tables)) if !costs.method.is_diskcp() => Some(tables),
        _ => None,
    };
    let compound = match tables {
        Some(_) => costs.compound(context, Workload::Routes(untimed as u64))?,
        None => None,
    };
    let compound = compound.filter(|(tables, it)| it.is_complete(*tables)).map(|(_, it)| it);
    let compound = compound.as_deref();
    let tables = tables.filter(|_| costs.measures.is_empty() || compound.is_some());
    let searches = tables.is_none() || untimed < trips.len();
    let (threads, paths) = (parallel::threads(), options.paths);
    // Searches differ much in length, so their threads need several windows each to end together.
    let rounds = if searches && threads > 1 { 8 } else { 1 };
    let windows =
        trips.len().div_ceil(LARGEST_WINDOW).max(rounds * threads).next_multiple_of(threads);
    let smallest = if searches || paths { 1 } else { SMALLEST_SWEPT_WINDOW };
    let size = trips.len().div_ceil(windows).max(smallest);

    let mut answers: Vec<Answer> = trips.iter().map(|_| Answer::default()).collect();
    let windows = trips.chunks(size).zip(answers.chunks_mut(size));
    let output = if paths { Output::Route } else { Output::Cost };
    let tables = tables.filter(|_| !paths);
    parallel::for_each(context, windows, |context, buffers, (trips, answers)| {
        let mut window =
            Window { context, costs, buffers, trips, answers, tables, compound, output };
        window.locate()?;
        window.answer()?;
        window.add_snap_distances();
        Ok(())
    })?;
    Ok(answers)
}

/// Where an end of a trip lies. It is small, since a window has many and visits them in any order.
#[derive(Clone, Copy, Default)]
enum End {
    #[default]
    Failed,
    /// A node that was named by its id.
    Node(Vertex, u8),
    /// Any other place: its leaf, and its number among the details.
    Detailed(u32, u32),
}

impl End {
    #[inline]
    fn leaf(self) -> Option<u32> {
        match self {
            Self::Failed => None,
            Self::Node(Vertex { leaf, .. }, _) | Self::Detailed(leaf, _) => Some(leaf),
        }
    }
}

#[derive(Default)]
struct Buffers {
    ends: Vec<[End; 2]>,
    details: Vec<Waypoint>,
    /// One for each of the details, if the window is swept.
    endpoints: Vec<Endpoint>,
    sweeper: PairSweeper,
    swept_costs: Vec<u64>,
}

struct Window<'a> {
    context: &'a mut Context,
    costs: &'a CostModel<'a>,
    /// The tables on which its trips are swept together, if they can be.
    tables: Option<Tables<'a>>,
    /// What is swept in their place, for a measure.
    compound: Option<&'a Compound>,
    output: Output,
    buffers: &'a mut Buffers,
    trips: &'a [Trip],
    answers: &'a mut [Answer],
}

impl Window<'_> {
    /// Finds every end. A trip with one that cannot be found has its answer after this.
    fn locate(&mut self) -> Result<()> {
        let Buffers { ends, details, endpoints, .. } = self.buffers;
        ends.clear();
        ends.resize(self.trips.len(), Default::default());
        details.clear();
        endpoints.clear();
        let places = self.trips.iter().flat_map(Trip::stops);
        let recent = &mut RecentLeaves::default();
        let mut latest: [Option<(&Place, End)>; 2] = [None; 2];
        for number in order::of_places(self.costs.graph(), places) {
            let (trip, side) = (number / 2, number % 2);
            let place = &self.trips[trip].stops[side];
            if let Some((_, end)) = latest[side].filter(|&(known, _)| known == place) {
                ends[trip][side] = end;
                continue;
            }
            ends[trip][side] =
                match self.costs.resolve_near(&mut self.context.reader, place, recent) {
                    Ok(Waypoint {
                        snapped:
                            Located { position: RoadPosition::Node(vertex, count), snap: None, .. },
                        ..
                    }) => End::Node(vertex, count),
                    Ok(waypoint) => {
                        let (reader, position) =
                            (&mut self.context.reader, &waypoint.snapped.position);
                        // This reads the same leaf, whose pages are at hand now.
                        if self.tables.is_some() {
                            endpoints.push(self.costs.endpoint_near(
                                reader,
                                position,
                                Direction::BOTH[side],
                                recent,
                            )?);
                        }
                        let end = End::Detailed(position.leaf(), details.len() as u32);
                        details.push(waypoint);
                        end
                    }
                    Err(error) => {
                        self.answers[trip].fail_at(side, error)?;
                        continue;
                    }
                };
            latest[side] = Some((place, ends[trip][side]));
        }
        Ok(())
    }

    fn add_snap_distances(&mut self) {
        let Buffers { ends, details, .. } = &*self.buffers;
        let distance = |end| match end {
            End::Detailed(_, number) => SnapDistance::of(&details[number as usize].snapped),
            _ => SnapDistance::default(),
        };
        if !details.is_empty() {
            let answers = self.answers.iter_mut().zip(ends);
            answers.for_each(|(answer, ends)| answer.or_snapped(ends.map(distance)));
        }
    }

    /// The trips whose ends were found, with those together that are near at both.
    fn in_order(&self) -> Vec<usize> {
        let keyed = self.buffers.ends.iter().enumerate().filter_map(|(trip, [from, to])| {
            Some((order::interleave([from.leaf()?, to.leaf()?]), trip))
        });
        order::by_key(keyed.collect())
    }

    /// Answers one trip as a single route.
    fn route(&mut self, trip: usize) -> Result<()> {
        let waypoints = self.buffers.ends[trip].map(|end| match end {
            End::Failed => None,
            End::Node(vertex, count) => {
                let position = RoadPosition::Node(vertex, count);
                Some(Waypoint {
                    snapped: Located { position, snap: None, on_island: false },
                    mainland: None,
                })
            }
            End::Detailed(_, number) => Some(self.buffers.details[number as usize].clone()),
        });
        let [Some(from), Some(to)] = waypoints else { return Ok(()) };
        let (context, costs, output) = (&mut *self.context, self.costs, &self.output);
        let stops = self.trips[trip].stops();
        let found = match self.trips[trip].when().map(|when| costs.at(&mut context.reader, when)) {
            None => route::solve(context, costs, &[from, to], *output),
            Some(timed) => timed.and_then(|timed| match timed.has_roads_of(costs) {
                true => route::solve(context, &timed.apply(costs), &[from, to], *output),
                // Coordinates snap only to the roads that are open then.
                false => route::through(context, &timed.apply(costs), stops, *output),
            }),
        };
        self.answers[trip] = Answer::solved(found)?;
        Ok(())
    }

    /// Finds the costs in passes over the tree if it can. The trips that those leave out go singly.
    fn answer(&mut self) -> Result<()> {
        let order = self.in_order();
        let Some(tables) = self.tables.filter(|_| order.len() >= FEWEST_SWEPT) else {
            return order.into_iter().try_for_each(|trip| self.route(trip));
        };
        let passes = order.len().div_ceil(tables.most_ends());
        let (mut swept, mut single) = (Vec::new(), Vec::new());
        for trips in order.chunks(order.len().div_ceil(passes)) {
            let Buffers { ends, details, endpoints, sweeper, swept_costs } = self.buffers;
            for &trip in trips {
                let endpoint = |side: usize| match ends[trip][side] {
                    End::Failed => None,
                    End::Node(first, count) => {
                        Some(Cow::Owned(Endpoint::of_node(first, count, Direction::BOTH[side])))
                    }
                    End::Detailed(_, number) => Some(Cow::Borrowed(&endpoints[number as usize])),
                };
                match [endpoint(0), endpoint(1)] {
                    [Some(from), Some(to)]
                        if from.leaf != to.leaf
                            && self.trips[trip].when().is_none()
                            && tables.can_start_at(&from)
                            && tables.can_start_at(&to) =>
                    {
                        let reader = &mut self.context.reader;
                        let is_swept = match self.compound.zip(self.costs.measure_metrics().next())
                        {
                            Some((compound, measure)) => {
                                let from = compound.endpoint(reader, tables, measure, &from)?;
                                let to = compound.endpoint(reader, tables, measure, &to)?;
                                (from.1 && to.1).then(|| sweeper.push([&from.0, &to.0])).is_some()
                            }
                            None => {
                                sweeper.push([&from, &to]);
                                true
                            }
                        };
                        if is_swept { &mut swept } else { &mut single }.push(trip);
                    }
                    _ => single.push(trip),
                }
            }
            let reader = &mut self.context.reader;
            let swept_tables = self.compound.map_or(tables, |it| it.tables(reader, tables));
            sweeper.run(reader, swept_tables, swept_costs)?;
            let may_move = |end: &End| match *end {
                End::Detailed(_, number) => details[number as usize].mainland.is_some(),
                _ => false,
            };
            for (trip, &units) in swept.drain(..).zip(&*swept_costs) {
                if units != NO_WAY {
                    let (units, measures) = match self.compound.map(|_| Compound::unpack(units)) {
                        Some((cost, measure)) => (cost, self.costs.measure_values(&[measure])),
                        None => (units, Vec::new()),
                    };
                    self.answers[trip] =
                        Answer::found(tables.metric.cost(units), measures, None, false);
                } else if ends[trip].iter().any(may_move) {
                    single.push(trip);
                }
            }
            single.drain(..).try_for_each(|trip| self.route(trip))?;
        }
        Ok(())
    }
}
