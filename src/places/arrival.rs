//! The last stretch of a trip to a place.

use super::set::{Entry, PlaceRef};
use crate::error::Result;
use crate::graph::{Direction, Endpoint, LeafCosts, Part, RoadPosition};

/// One way from a vertex to a place in its leaf.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arrival {
    pub place: PlaceRef,
    pub vertex: u8,
    /// `None` if the place is the vertex's node.
    pub part: Option<Part>,
    /// Without traffic. It may be [`NO_WAY`](crate::graph::NO_WAY).
    pub cost: u64,
}

/// Adds the ways to some places of one leaf, place by place. `load` gives the leaf's costs, and is
/// called only if a place lies on an edge.
#[inline]
pub(crate) fn add_arrivals(
    entries: &[Entry],
    mut load: impl FnMut() -> Result<LeafCosts>,
    arrivals: &mut Vec<Arrival>,
) -> Result<()> {
    let mut costs = None;
    for &Entry { at: place, ref position, .. } in entries {
        match position {
            RoadPosition::Node(first, count) => arrivals.extend(
                (first.index..first.index.saturating_add(*count)).map(|vertex| Arrival {
                    place,
                    vertex,
                    part: None,
                    cost: 0,
                }),
            ),
            RoadPosition::Edges(leaf, edges) => {
                let costs = match &mut costs {
                    Some(costs) => costs,
                    empty => empty.insert(load()?),
                };
                let endpoint = Endpoint::on_edges(costs, *leaf, edges, Direction::Backward)?;
                arrivals.extend(endpoint.accesses.iter().map(|access| Arrival {
                    place,
                    vertex: access.vertex,
                    part: access.part,
                    cost: access.cost,
                }));
            }
        }
    }
    Ok(())
}
