//! The last stretch of a trip to a place.

use super::set::{Entry, PlaceRef};
use crate::error::Result;
use crate::graph::{Anchor, Direction, LeafCosts, Part, Spot};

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
    for &Entry { at: place, ref spot, .. } in entries {
        match spot {
            Spot::Node(first, count) => arrivals.extend(
                (first.index..first.index.saturating_add(*count)).map(|vertex| Arrival {
                    place,
                    vertex,
                    part: None,
                    cost: 0,
                }),
            ),
            Spot::Edges(leaf, edges) => {
                let costs = match &mut costs {
                    Some(costs) => costs,
                    empty => empty.insert(load()?),
                };
                let anchor = Anchor::on_edges(costs, *leaf, edges, Direction::Backward)?;
                arrivals.extend(anchor.approaches.iter().map(|approach| Arrival {
                    place,
                    vertex: approach.vertex,
                    part: approach.part,
                    cost: approach.cost,
                }));
            }
        }
    }
    Ok(())
}
