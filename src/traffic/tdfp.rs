//! Demiryurek's two searches on the distance labels.

use super::labels::Labels;
use super::request::{Guided, Request, slackened};
use crate::error::Result;
use crate::graph::{Direction, NO_WAY, Path, Vertex};
use crate::search::{Guide, Search, Timing};
use crate::store::Reader;

/// After the first meeting, a way through another is timed at most once in so many steps.
const STEPS_BETWEEN_TRIALS: u32 = 256;

/// U-TDFP: A* with the labels as its potential. Answers as [`Request::search`] does.
pub(crate) fn unidirectional(
    reader: &mut Reader,
    search: &mut Search,
    request: &mut Request<'_, '_>,
    (labels, slack): (Labels, u64),
) -> Result<(Option<u64>, u64)> {
    let goal = request.at_best(reader, request.goal)?;
    let mut estimate = labels.towards(reader, &goal, request.clock.direction)?;
    request
        .search(reader, search, |reader, vertex| Ok(slackened(estimate.of(reader, vertex)?, slack)))
}

/// B-TDFP: the same `search`, and a `scout` that comes from the goal on the lower-bound graph.
///
/// Where they meet there is a real trip. The scout goes on until it has every vertex through which
/// a quicker one could pass, and the search then keeps to those.
pub(crate) fn bidirectional(
    reader: &mut Reader,
    [search, scout]: [&mut Search; 2],
    request: &mut Request<'_, '_>,
    (labels, slack): (Labels, u64),
) -> Result<(Option<u64>, u64)> {
    let (start, goal, clock) = (request.start, request.goal, request.clock);
    let (network @ (graph, metric), direction) =
        ((request.tables.graph, request.tables.metric), clock.direction);
    let ends = [request.at_best(reader, goal)?, request.at_best(reader, start)?];
    let mut ahead = labels.towards(reader, &ends[0], direction)?;
    let mut behind = labels.towards(reader, &ends[1], direction.opposite())?;
    let mut to_goal = |reader: &mut Reader, vertex| Ok(slackened(ahead.of(reader, vertex)?, slack));
    let mut to_start =
        |reader: &mut Reader, vertex| Ok(slackened(behind.of(reader, vertex)?, slack));
    let timed = &mut request.timed;

    search.begin(
        reader,
        graph,
        &mut Guided { timed, potential: &mut to_goal },
        (start, direction),
    )?;
    timed.timing = Timing::Least;
    scout.begin(
        reader,
        graph,
        &mut Guided { timed, potential: &mut to_start },
        (goal, direction.opposite()),
    )?;
    let (bound, mut ceiling, mut way) = (search.least_bound(), request.limit, Path::default());
    let (mut have_met, mut wait) = (false, 0_u32);
    while scout.least_bound() <= ceiling {
        timed.timing = Timing::Least;
        let guide = &mut Guided { timed, potential: &mut to_start };
        let Some(scouted) = scout.next(reader, graph, metric, guide)? else { break };
        timed.timing = Timing::At(clock);
        let so_far = search.cost_of(scouted.vertex);
        wait = wait.saturating_sub(1);
        if wait == 0 && so_far.saturating_add(scouted.cost) < ceiling {
            scout.trace(reader, graph, scouted.vertex, &mut way)?;
            if direction == Direction::Backward {
                way.steps.reverse();
                way.last = way.first;
            }
            let so_far = timed.follow(reader, &way.steps, so_far, |_| {})?;
            let rest = timed.best_approach(reader, goal, way.last.index, so_far)?;
            ceiling = ceiling.min(rest.map_or(NO_WAY, |(rest, _)| so_far.saturating_add(rest)));
            (have_met, wait) = (true, STEPS_BETWEEN_TRIALS);
        }
        if !have_met {
            let guide = &mut Guided { timed, potential: &mut to_goal };
            have_met = search.next(reader, graph, metric, guide)?.is_none();
            // With nothing left to search, the scout has nothing to show.
            ceiling = if have_met { 0 } else { ceiling };
        }
    }

    // The search may have settled the goal already, and will not come to it again.
    timed.timing = Timing::At(clock);
    let (mut best, mut last) = (request.limit, None);
    for vertex in goal.open().map(|approach| Vertex { leaf: goal.leaf, index: approach.vertex }) {
        let so_far = search.cost_of(vertex);
        if let Some((rest, _)) = timed.best_approach(reader, goal, vertex.index, so_far)?
            && so_far.saturating_add(rest) < best
        {
            (best, last) = (so_far + rest, Some(vertex));
        }
    }
    // The scout's distances are bounds too, and far better ones than the labels.
    let potential = |_: &mut Reader, vertex| Ok(scout.cost_of(vertex));
    let (guide, path) = (&mut Guided { timed, potential }, request.path.as_deref_mut());
    let found = search.run_to(reader, network, guide, goal, best, path)?;
    if let (None, Some(last), Some(path)) = (found, last, &mut request.path) {
        search.trace(reader, graph, last, path)?;
    }
    Ok((found.or(last.map(|_| best)), bound))
}
