//! A table's sources or targets, located once for all its bands.

use std::ops::Range;

use super::snaps::Choices;
use crate::batch::locating_order;
use crate::error::{Error, Result};
use crate::graph::{Direction, Endpoint, Located, Place, RecentLeaves, RoadPosition};
use crate::parallel;
use crate::query::{Context, CostModel, SnapDistance, Waypoint};
use crate::search::Clock;

/// Fewer places than this are not worth a thread.
const SMALLEST_SHARE: usize = 256;

pub(super) struct Stop {
    /// Its index in the caller's list.
    pub index: usize,
    pub position: RoadPosition,
    pub endpoint: Endpoint,
    pub snap: SnapDistance,
    /// A source's own departure.
    pub clock: Option<Box<Clock>>,
}

#[derive(Default)]
pub(super) struct StopList {
    snapped: Vec<Stop>,
    /// For coordinates that snapped to an island, the stops on the mainland that stand in for them.
    mainland: Vec<Stop>,
    /// The first place that is not on the network, and why.
    fault: Option<(usize, Error)>,
}

impl StopList {
    pub fn locate(
        context: &mut Context,
        costs: &CostModel<'_>,
        places: &[Place],
        direction: Direction,
    ) -> Result<Self> {
        let order = locating_order(costs.graph(), places.iter());
        let shares = order.chunks(order.len().div_ceil(parallel::threads()).max(SMALLEST_SHARE));
        let mut parts: Vec<Self> = shares.clone().map(|_| Self::default()).collect();
        parallel::for_each(
            &mut context.reader,
            shares.zip(&mut parts),
            |reader, (): &mut (), (share, part)| {
                part.snapped.reserve_exact(share.len());
                let recent = &mut RecentLeaves::default();
                for &index in share {
                    let Waypoint { snapped, mainland } =
                        match costs.resolve_near(reader, &places[index], recent) {
                            Ok(waypoint) => waypoint,
                            Err(error) if error.is_storage_error() => return Err(error),
                            Err(error) => {
                                part.note_fault(index, error);
                                continue;
                            }
                        };
                    let mut stop = |located: Located| {
                        let (snap, position) = (SnapDistance::of(&located), located.position);
                        let endpoint = costs.endpoint_near(reader, &position, direction, recent);
                        endpoint.map(|endpoint| Stop {
                            index,
                            position,
                            endpoint,
                            snap,
                            clock: None,
                        })
                    };
                    part.snapped.push(stop(snapped)?);
                    part.mainland.extend(mainland.map(|moved| stop(*moved)).transpose()?);
                }
                Ok(())
            },
        )?;
        let mut all = parts.pop().unwrap_or_default();
        for part in parts {
            all.snapped.extend(part.snapped);
            all.mainland.extend(part.mainland);
            part.fault.into_iter().for_each(|(index, error)| all.note_fault(index, error));
        }
        if let Some((index, error)) = all.fault {
            let list = if direction == Direction::Forward { "sources" } else { "targets" };
            return Err(error.prefixed(&format!("{list}[{index}]: ")));
        }
        all.snapped.sort_by_cached_key(|stop| stop.index);
        all.mainland.sort_by_cached_key(|stop| stop.index);
        Ok(all)
    }

    fn note_fault(&mut self, index: usize, error: Error) {
        if self.fault.as_ref().is_none_or(|fault| index < fault.0) {
            self.fault = Some((index, error));
        }
    }

    pub fn len(&self) -> usize {
        self.snapped.len()
    }

    /// Gives each stop the clock at its index.
    pub fn set_clocks(&mut self, clocks: &[Option<Box<Clock>>]) {
        for stop in self.snapped.iter_mut().chain(&mut self.mainland) {
            stop.clock.clone_from(&clocks[stop.index]);
        }
    }

    /// The stops with these indexes, where they snapped.
    pub fn snapped(&self, indexes: Range<usize>) -> Vec<&Stop> {
        self.snapped[indexes].iter().collect()
    }

    /// How far those stops were moved, or may be.
    pub fn snap_distances(&self, indexes: Range<usize>) -> Vec<Choices> {
        let mut all = Vec::from_iter(self.snapped[indexes.clone()].iter().map(|it| [it.snap; 2]));
        for stop in self.on_mainland(indexes.clone()) {
            all[stop.index - indexes.start][1] = stop.snap;
        }
        all
    }

    /// Those of them that can move to the mainland, there.
    pub fn on_mainland(&self, indexes: Range<usize>) -> Vec<&Stop> {
        let first = self.mainland.partition_point(|stop| stop.index < indexes.start);
        self.mainland[first..].iter().take_while(|stop| stop.index < indexes.end).collect()
    }
}
