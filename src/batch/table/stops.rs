//! A table's sources or targets, located once for all its bands.

use std::ops::Range;

use crate::batch::order;
use crate::error::{Error, Result};
use crate::graph::{Anchor, Direction, Place, RecentLeaves, Spot};
use crate::query::Router;
use crate::search::Clock;

/// Fewer places than this are not worth a thread.
const SMALLEST_SHARE: usize = 256;

pub(super) struct Stop {
    /// Its place in the caller's list.
    pub number: usize,
    pub spot: Spot,
    pub anchor: Anchor,
    /// A source's own departure.
    pub clock: Option<Box<Clock>>,
}

#[derive(Default)]
pub(super) struct Stops {
    pub own: Vec<Stop>,
    /// For coordinates that snapped to an island, the places on the mainland that stand in for them.
    moved: Vec<Stop>,
    /// The first place that is not on the network, and why.
    fault: Option<(usize, Error)>,
}

impl Stops {
    pub fn locate(
        router: &mut Router,
        threads: usize,
        places: &[Place],
        direction: Direction,
    ) -> Result<Self> {
        let order = order::of_places(&router.contents.graph, places.iter());
        let shares = order.chunks(order.len().div_ceil(threads).max(SMALLEST_SHARE));
        let mut parts: Vec<Self> = shares.clone().map(|_| Self::default()).collect();
        router.share_out(
            threads,
            shares.zip(&mut parts),
            |router, (): &mut (), (share, part)| {
                part.own.reserve_exact(share.len());
                let recent = &mut RecentLeaves::default();
                for &number in share {
                    match part.add(router, (number, &places[number]), direction, recent) {
                        Err(error) if error.is_the_databases() => return Err(error),
                        Err(error) => part.blame(number, error),
                        Ok(()) => {}
                    }
                }
                Ok(())
            },
        )?;
        let mut all = parts.pop().unwrap_or_default();
        for part in parts {
            all.own.extend(part.own);
            all.moved.extend(part.moved);
            part.fault.into_iter().for_each(|(number, error)| all.blame(number, error));
        }
        if let Some((number, error)) = all.fault {
            let list = if direction == Direction::Forward { "sources" } else { "targets" };
            return Err(Error::new(error.kind(), format!("{list}[{number}]: {}", error.message())));
        }
        all.own.sort_by_cached_key(|stop| stop.number);
        all.moved.sort_by_cached_key(|stop| stop.number);
        Ok(all)
    }

    fn add(
        &mut self,
        router: &mut Router,
        (number, place): (usize, &Place),
        direction: Direction,
        recent: &mut RecentLeaves,
    ) -> Result<()> {
        let located = router.locate_near(place, recent)?;
        let moved =
            router.with_snapper(|snapper, reader| snapper.on_mainland(reader, place, &located))?;
        let mut stop = |spot: Spot| {
            router.anchor(&spot, direction, recent).map(|anchor| Stop {
                number,
                spot,
                anchor,
                clock: None,
            })
        };
        self.own.push(stop(located.spot)?);
        self.moved.extend(moved.map(|moved| stop(moved.spot)).transpose()?);
        Ok(())
    }

    fn blame(&mut self, number: usize, error: Error) {
        if self.fault.as_ref().is_none_or(|fault| number < fault.0) {
            self.fault = Some((number, error));
        }
    }

    /// Gives each stop the clock of its number.
    pub fn set_clocks(&mut self, clocks: &[Option<Box<Clock>>]) {
        for stop in self.own.iter_mut().chain(&mut self.moved) {
            stop.clock.clone_from(&clocks[stop.number]);
        }
    }

    pub fn own(&self, numbers: Range<usize>) -> Vec<&Stop> {
        self.own[numbers].iter().collect()
    }

    pub fn moved(&self, numbers: Range<usize>) -> Vec<&Stop> {
        let first = self.moved.partition_point(|stop| stop.number < numbers.start);
        self.moved[first..].iter().take_while(|stop| stop.number < numbers.end).collect()
    }
}
