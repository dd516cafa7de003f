//! Demiryurek's two searches on the distance labels.

use super::labels::Labels;
use super::request::{Fastest, TimedSearch, less_slack};
use crate::error::Result;
use crate::graph::{Direction, NO_WAY, Path, Vertex};
use crate::search::{PathRequest, Search, Weights};
use crate::store::Reader;

/// After the first meeting, a path through another is timed at most once in so many rounds.
const ROUNDS_BETWEEN_TRIALS: u32 = 256;

/// U-TDFP: A* with the labels as its potential.
pub(crate) fn unidirectional(timed: &mut TimedSearch<'_, '_>, labels: Labels) -> Result<Fastest> {
    let [_, goal] = timed.least_ends()?;
    let mut estimate = labels.towards(timed.reader, &goal, timed.request.direction)?;
    timed.run(|reader, vertex| estimate.of(reader, vertex))
}

/// B-TDFP: that A*, and a `backward` one that comes from the goal on the lower-bound graph.
///
/// Where they meet there is a real trip. The backward search goes on until it has every vertex
/// through which a quicker one could pass, and the forward search then keeps to those.
pub(crate) fn bidirectional(
    timed: &mut TimedSearch<'_, '_>,
    backward: &mut Search,
    labels: Labels,
) -> Result<Fastest> {
    let [least_start, least_goal] = timed.least_ends()?;
    let TimedSearch { reader, search, weights, request, slack, .. } = timed;
    let (PathRequest { start, goal, direction, limit, .. }, graph) = (&**request, weights.graph);
    let (start, goal, direction, limit) = (*start, *goal, *direction, *limit);
    let mut ahead = labels.towards(reader, &least_goal, direction)?;
    let mut behind = labels.towards(reader, &least_start, direction.opposite())?;
    let to_goal = &mut less_slack(|reader, vertex| ahead.of(reader, vertex), *slack);
    let to_start = &mut less_slack(|reader, vertex| behind.of(reader, vertex), *slack);

    search.begin(reader, weights, to_goal, start, direction)?;
    weights.at_least_times(|least| {
        backward.begin(reader, least, to_start, goal, direction.opposite())
    })?;
    // `upper` is the time of the best real trip that is known.
    let (first_bound, mut upper, mut path) = (search.least_bound(), limit, Path::default());
    let (mut have_met, mut wait) = (false, 0_u32);
    while backward.least_bound() <= upper {
        let next = weights.at_least_times(|least| backward.next(reader, least, to_start))?;
        let Some(settled) = next else { break };
        let so_far = search.cost_of(settled.vertex);
        wait = wait.saturating_sub(1);
        if wait == 0 && so_far.saturating_add(settled.cost) < upper {
            backward.trace(reader, graph, settled.vertex, &mut path)?;
            if direction == Direction::Backward {
                path.arcs.reverse();
                path.last = path.first;
            }
            let so_far = weights.follow(reader, &path.arcs, direction, so_far, |_| {})?;
            let rest = weights.best_access(reader, goal, path.last.index, so_far)?;
            upper = upper.min(rest.map_or(NO_WAY, |rest| so_far.saturating_add(rest.cost)));
            (have_met, wait) = (true, ROUNDS_BETWEEN_TRIALS);
        }
        if !have_met && search.next(reader, weights, to_goal)?.is_none() {
            // The forward search has ended, so there is nothing left to confine.
            (have_met, upper) = (true, 0);
        }
    }

    // The forward search may have settled the goal already, and will not come to it again.
    let (mut best, mut last) = (limit, None);
    for vertex in goal.open().map(|access| Vertex { leaf: goal.leaf, index: access.vertex }) {
        let so_far = search.cost_of(vertex);
        if let Some(rest) = weights.best_access(reader, goal, vertex.index, so_far)?
            && so_far.saturating_add(rest.cost) < best
        {
            (best, last) = (so_far + rest.cost, Some(vertex));
        }
    }
    // The backward search's distances are bounds too, and far better ones than the labels.
    let potential = &mut |_: &mut Reader, vertex: Vertex| Ok(backward.cost_of(vertex));
    let path = request.path.as_deref_mut();
    let rest = &mut PathRequest { start, goal, direction, limit: best, path };
    let found = search.finish_route(reader, weights, potential, rest)?;
    if let (None, Some(last), Some(path)) = (found, last, &mut rest.path) {
        search.trace(reader, graph, last, path)?;
    }
    Ok(Fastest { time: found.or(last.map(|_| best)), first_bound })
}
