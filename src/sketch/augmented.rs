//! The augmented super graph, which has the roads of both ends' fragments in place of single arcs.

use rustc_hash::FxHashMap;

use super::end::End;
use super::sets::{Sketch, malformed};
use super::skeleton::{Node, Scope, Skeleton};
use crate::error::Result;
use crate::graph::{Direction, NO_WAY, Path, Vertex};
use crate::search::{Search, ZeroPotential};
use crate::store::Reader;

/// The distances from the source to its fragment's boundary, by a search of the roads.
pub(super) fn leave(
    reader: &mut Reader,
    sketch: Sketch<'_>,
    roads: &mut Search,
    source: &End<'_>,
) -> Result<Vec<u64>> {
    let inside = &mut source.roads(sketch.tables);
    let boundary = sketch.tables.boundary_vertices(reader, &source.fragment)?;
    let mut costs = vec![NO_WAY; boundary.len()];
    let indexes: FxHashMap<Vertex, usize> = boundary.into_iter().zip(0..).collect();
    roads.begin(reader, inside, &mut ZeroPotential, source.endpoint, Direction::Forward)?;
    while let Some(settled) = roads.next(reader, inside, &mut ZeroPotential)? {
        indexes.get(&settled.vertex).inspect(|&&index| costs[index] = settled.cost);
    }
    Ok(costs)
}

/// Interleaves the skeleton search, by cost, with a search of the roads of the target's fragment.
/// Each vertex that the first closes on that fragment's boundary becomes a start of the second.
/// Returns the least cost below `limit`, and the node at which its path enters the fragment.
pub(super) fn arrive(
    reader: &mut Reader,
    scope: Scope<'_>,
    skeleton: &mut Skeleton,
    roads: &mut Search,
    target: &End<'_>,
    limit: u64,
) -> Result<Option<(u64, Node)>> {
    let (graph, inside) = (scope.sketch.tables.graph, &mut target.roads(scope.sketch.tables));
    let boundary = scope.sketch.tables.boundary_vertices(reader, &target.fragment)?;
    let (mut best, mut last, mut entries) = (limit, None, FxHashMap::default());
    roads.restart(Direction::Forward);
    while skeleton.least_cost().min(roads.least_bound()) < best {
        if skeleton.least_cost() <= roads.least_bound() {
            let Some(cost) = skeleton.close(reader, scope)? else { continue };
            if let Some(node) = skeleton.closed_in(target.fragment.number) {
                let vertex = boundary[usize::from(node.index)];
                roads.begin_at(reader, graph, &mut ZeroPotential, vertex, cost)?;
                entries.insert(vertex, node);
            }
            skeleton.relax(reader, scope)?;
        } else if let Some(settled) = roads.next(reader, inside, &mut ZeroPotential)?
            && settled.vertex.leaf == target.endpoint.leaf
            && let Some(access) = target.endpoint.best_at(settled.vertex.index)
            && settled.cost.saturating_add(access.cost) < best
        {
            (best, last) = (settled.cost + access.cost, Some(settled.vertex));
        }
    }
    let (Some(last), mut path) = (last, Path::default()) else { return Ok(None) };
    roads.trace(reader, graph, last, &mut path)?;
    Ok(Some((best, *entries.get(&path.first).ok_or_else(malformed)?)))
}
