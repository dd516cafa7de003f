//! A stop of a query, placed on the network, and the one rule for moving it off an island.

use super::costs::CostModel;
use crate::error::Result;
use crate::graph::{Direction, Endpoint, Located, Place, RecentLeaves, RoadPosition, Way};
use crate::store::Reader;

#[derive(Clone, Debug)]
pub(crate) struct Waypoint {
    pub snapped: Located,
    /// If a coordinate snapped to an island, its nearest point on the mainland, if that is close.
    pub mainland: Option<Box<Located>>,
}

/// How far a place was moved to reach a road, if it is a coordinate. It is small, as a batch has many.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SnapDistance(f32);

impl Default for SnapDistance {
    #[inline]
    fn default() -> Self {
        Self(f32::NAN)
    }
}

impl SnapDistance {
    #[inline]
    pub fn of(stop: &Located) -> Self {
        stop.snap.map_or_else(Self::default, |snap| Self(snap.distance as f32))
    }

    #[inline]
    pub fn get(self) -> Option<f64> {
        (!self.0.is_nan()).then_some(self.0.into())
    }
}

/// Which stops of a query stand on the mainland in place of their islands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Placement {
    AsSnapped,
    /// The stop with this index.
    OneMoved(usize),
    AllMoved,
}

impl Placement {
    /// The rule for islands: a query is answered by the first of these that has an answer. Stops
    /// stay where they snapped if they can, then each `movable` one moves in turn, and then all.
    pub fn in_order(movable: impl Iterator<Item = usize> + Clone) -> impl Iterator<Item = Self> {
        let all = movable.clone().nth(1).map(|_| Self::AllMoved);
        [Self::AsSnapped].into_iter().chain(movable.map(Self::OneMoved)).chain(all)
    }

    /// Whether the stop with this index is to move.
    pub fn moves(self, index: usize) -> bool {
        self == Self::AllMoved || self == Self::OneMoved(index)
    }
}

/// The stops of a query in one placement.
#[derive(Clone, Copy)]
pub(crate) struct Stops<'a>(&'a [Waypoint], Placement);

impl<'a> Stops<'a> {
    #[inline]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = &'a Located> + Clone {
        (0..self.0.len()).map(move |index| self.get(index))
    }

    #[inline]
    pub fn get(self, index: usize) -> &'a Located {
        let waypoint = &self.0[index];
        waypoint.mainland.as_deref().filter(|_| self.1.moves(index)).unwrap_or(&waypoint.snapped)
    }

    /// Those of the first stop and of the last.
    #[inline]
    pub fn snap_distances(self) -> [SnapDistance; 2] {
        [0, self.0.len() - 1].map(|index| SnapDistance::of(self.get(index)))
    }

    pub fn is_moved(self, index: usize) -> bool {
        self.0[index].mainland.is_some() && self.1.moves(index)
    }

    /// What `ask` answers for the first [placement](Placement::in_order) that has an answer.
    #[inline]
    pub fn first_answer<T>(
        waypoints: &'a [Waypoint],
        mut ask: impl FnMut(Self) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let movable = (0..waypoints.len()).filter(|&index| waypoints[index].mainland.is_some());
        for placement in Placement::in_order(movable) {
            if let Some(answer) = ask(Self(waypoints, placement))? {
                return Ok(Some(answer));
            }
        }
        Ok(None)
    }
}

impl CostModel<'_> {
    #[inline]
    pub fn resolve(&self, reader: &mut Reader, place: &Place) -> Result<Waypoint> {
        self.resolve_near(reader, place, &mut RecentLeaves::default())
    }

    /// Resolves one of many places, which come in an order that keeps near ones together.
    #[inline]
    pub fn resolve_near(
        &self,
        reader: &mut Reader,
        place: &Place,
        recent: &mut RecentLeaves,
    ) -> Result<Waypoint> {
        self.with_snapper(|snapper| {
            let snapped = snapper.locate_near(reader, place, recent)?;
            let mainland = match snapped.on_island {
                true => snapper.on_mainland(reader, place, &snapped)?.map(Box::new),
                false => None,
            };
            Ok(Waypoint { snapped, mainland })
        })
    }

    /// The waypoint for one who is at a `resolved` place and travels towards a `heading`, with the way
    /// on from where it snaps and from the mainland.
    pub fn face(
        &self,
        reader: &mut Reader,
        place: &Place,
        resolved: &Waypoint,
        heading: f64,
    ) -> Result<(Waypoint, [Option<Way>; 2])> {
        self.with_snapper(|snapper| {
            let (snapped, way) = snapper.face(reader, place, &resolved.snapped, heading)?;
            let (mainland, moved) =
                snapper.face_on_mainland(reader, place, &snapped, heading)?.unzip();
            Ok((Waypoint { snapped, mainland: mainland.map(Box::new) }, [Some(way), moved]))
        })
    }

    /// The [`endpoint`](Self::endpoint) of a position that was just resolved, whose leaf may be at hand.
    #[inline]
    pub fn endpoint_near(
        &self,
        reader: &mut Reader,
        position: &RoadPosition,
        direction: Direction,
        recent: &RecentLeaves,
    ) -> Result<Endpoint> {
        match (position, recent.costs(position.leaf())) {
            (RoadPosition::Edges(leaf, edges), Some(costs)) => {
                Endpoint::on_edges(costs, *leaf, edges, direction)
            }
            _ => self.endpoint(reader, position, direction),
        }
    }
}
