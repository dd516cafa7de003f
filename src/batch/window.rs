//! Exact answers to a batch. Each thread takes a window of trips, and reorders the work in it.

use std::borrow::Cow;

use super::answer::{Answer, Trip};
use super::options::BatchOptions;
use super::order;
use crate::error::Result;
use crate::graph::{Anchor, Direction, Located, NO_WAY, Place, RecentLeaves, Spot, Vertex};
use crate::query::Router;
use crate::tree::PairSweeper;

/// The most trips that are reordered together.
const LARGEST_WINDOW: usize = 1 << 16;

/// Where the tree gives the costs, windows smaller than this would share too few pages.
const SMALLEST_SWEPT_WINDOW: usize = 1 << 11;

/// Fewer pairs than this climb quicker one by one.
const FEWEST_SWEPT: usize = 32;

pub(super) fn answer_exactly(
    router: &mut Router,
    trips: &[Trip],
    options: &BatchOptions,
) -> Result<Vec<Answer>> {
    let untimed = trips.iter().filter(|trip| trip.when().is_none()).count();
    let swept = untimed > 0 && router.can_sweep(untimed as u64)?;
    let searches = !swept || untimed < trips.len();
    let (threads, paths) = (options.thread_count(), options.paths);
    // Searches differ much in length, so their threads need several windows each to end together.
    let rounds = if searches && threads > 1 { 8 } else { 1 };
    let windows =
        trips.len().div_ceil(LARGEST_WINDOW).max(rounds * threads).next_multiple_of(threads);
    let smallest = if searches || paths { 1 } else { SMALLEST_SWEPT_WINDOW };
    let size = trips.len().div_ceil(windows).max(smallest);

    let mut answers: Vec<Answer> = trips.iter().map(|_| Answer::default()).collect();
    let windows = trips.chunks(size).zip(answers.chunks_mut(size));
    router.share_out(threads, windows, |router, buffers, (trips, answers)| {
        let mut window = Window { router, buffers, trips, answers };
        window.locate(swept && !paths)?;
        if swept && !paths { window.sweep() } else { window.route_each(paths) }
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
    details: Vec<Located>,
    /// One for each of the details, if the window is swept.
    anchors: Vec<Anchor>,
    sweeper: PairSweeper,
    costs: Vec<u64>,
}

struct Window<'a> {
    router: &'a mut Router,
    buffers: &'a mut Buffers,
    trips: &'a [Trip],
    answers: &'a mut [Answer],
}

const DIRECTIONS: [Direction; 2] = [Direction::Forward, Direction::Backward];

impl Window<'_> {
    /// Finds every end. A trip with one that cannot be found has its answer after this.
    fn locate(&mut self, with_anchors: bool) -> Result<()> {
        let Buffers { ends, details, anchors, .. } = self.buffers;
        ends.clear();
        ends.resize(self.trips.len(), Default::default());
        details.clear();
        anchors.clear();
        let places = self.trips.iter().flat_map(Trip::stops);
        let recent = &mut RecentLeaves::default();
        let mut latest: [Option<(&Place, End)>; 2] = [None; 2];
        for number in order::of_places(&self.router.contents.graph, places) {
            let (trip, side) = (number / 2, number % 2);
            let place = &self.trips[trip].stops[side];
            if let Some((_, end)) = latest[side].filter(|&(known, _)| known == place) {
                ends[trip][side] = end;
                continue;
            }
            ends[trip][side] = match self.router.locate_near(place, recent) {
                Ok(Located { spot: Spot::Node(vertex, count), snap: None, .. }) => {
                    End::Node(vertex, count)
                }
                Ok(located) => {
                    // This reads the same leaf, whose pages are at hand now.
                    if with_anchors {
                        anchors.push(self.router.anchor(
                            &located.spot,
                            DIRECTIONS[side],
                            recent,
                        )?);
                    }
                    let end = End::Detailed(located.spot.leaf(), details.len() as u32);
                    details.push(located);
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

    /// The trips whose ends were found, with those together that are near at both.
    fn in_order(&self) -> Vec<usize> {
        let keyed = self.buffers.ends.iter().enumerate().filter_map(|(trip, [from, to])| {
            Some((order::interleave([from.leaf()?, to.leaf()?]), trip))
        });
        order::by_key(keyed.collect())
    }

    fn route_each(&mut self, with_paths: bool) -> Result<()> {
        self.in_order().into_iter().try_for_each(|trip| self.route(trip, with_paths))
    }

    /// Answers one trip as a single route.
    fn route(&mut self, trip: usize, with_path: bool) -> Result<()> {
        let located = self.buffers.ends[trip].map(|end| match end {
            End::Failed => None,
            End::Node(vertex, count) => {
                Some(Located { spot: Spot::Node(vertex, count), snap: None, on_island: false })
            }
            End::Detailed(_, number) => Some(self.buffers.details[number as usize].clone()),
        });
        let [Some(from), Some(to)] = located else { return Ok(()) };
        let (usual, router, asked) = (self.router.clock, &mut *self.router, &self.trips[trip]);
        let found = asked
            .when()
            .map_or(Ok(()), |when| router.set_clock(Some(when)))
            .and_then(|()| router.located_trip(&asked.stops, &mut [from, to], with_path));
        router.clock = usual;
        self.answers[trip] = match found {
            Ok(Some((cost, route))) => {
                Answer::found(cost, route, false).leaving(router.departure.take())
            }
            Ok(None) => Answer::default(),
            Err(error) => Answer::failed(error)?,
        };
        Ok(())
    }

    /// Finds the costs in passes over the tree. The few trips that those leave out go singly.
    fn sweep(&mut self) -> Result<()> {
        let order = self.in_order();
        if order.len() < FEWEST_SWEPT {
            return self.route_each(false);
        }
        let passes = order.len().div_ceil(self.router.tables().0.most_ends());
        let (mut swept, mut single) = (Vec::new(), Vec::new());
        for trips in order.chunks(order.len().div_ceil(passes)) {
            let Buffers { ends, details, anchors, sweeper, costs } = self.buffers;
            let (tables, reader) = self.router.tables();
            for &trip in trips {
                let anchor = |side: usize| match ends[trip][side] {
                    End::Failed => None,
                    End::Node(first, count) => {
                        Some(Cow::Owned(Anchor::of_node(first, count, DIRECTIONS[side])))
                    }
                    End::Detailed(_, number) => Some(Cow::Borrowed(&anchors[number as usize])),
                };
                match [anchor(0), anchor(1)] {
                    [Some(from), Some(to)]
                        if from.leaf != to.leaf
                            && self.trips[trip].when().is_none()
                            && tables.can_start_at(&from)
                            && tables.can_start_at(&to) =>
                    {
                        sweeper.push([&from, &to]);
                        swept.push(trip);
                    }
                    _ => single.push(trip),
                }
            }
            sweeper.run(reader, tables, costs)?;
            let on_island = |end: &End| match *end {
                End::Detailed(_, number) => details[number as usize].on_island,
                _ => false,
            };
            for (trip, &units) in swept.drain(..).zip(&*costs) {
                if units != NO_WAY {
                    self.answers[trip] = Answer::found(tables.metric.cost(units), None, false);
                } else if ends[trip].iter().any(on_island) {
                    single.push(trip);
                }
            }
            single.drain(..).try_for_each(|trip| self.route(trip, false))?;
        }
        Ok(())
    }
}
