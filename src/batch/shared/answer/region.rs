//! Li et al.'s region-to-region answer to a cluster, within a bound on the error.
//!
//! The longest trip gets its best path, from the vertex `u` to `v`. No trip from `s` to `t` can then
//! cost less than d(u, v) - d(u, s) - d(t, v), or it would be a short cut. A trip goes by way of that
//! path if it comes out within the error of this bound. The paper asks instead that all four of
//! d(u, s), d(s, u), d(v, t) and d(t, v) be within 2r*, which implies it.

use super::super::searcher::Goal;
use super::worker::{Accuracy, MOST_TRACED, Worker, limit};
use crate::error::Result;
use crate::graph::{Direction, Endpoint, Ends, Path, Vertex};

/// A round is poor if it answers less than one in so many of the trips that are left. After so
/// many poor rounds the rest are answered exactly, so that a cluster never takes quadratic time.
const POOR_SHARE: usize = 64;
const MOST_POOR_ROUNDS: usize = 8;

impl Worker<'_> {
    pub fn region(&mut self, members: &[u32], error: f64) -> Result<()> {
        let mut left = self.with_ends(members)?;
        let mut poor_rounds = 0;
        while left.len() > 1 && poor_rounds < MOST_POOR_ROUNDS {
            let before = left.len();
            left = self.round(left, error)?;
            poor_rounds += usize::from((before - left.len()) * POOR_SHARE < before);
        }
        self.by_fans(&left.iter().map(|member| member.0).collect::<Vec<_>>(), None)
    }

    /// Answers the first trip and those that can follow it. Returns the others.
    fn round(&mut self, trips: Vec<(u32, Ends)>, error: f64) -> Result<Vec<(u32, Ends)>> {
        let (leader, ends) = &trips[0];
        let (keys, aim) = (self.trips.keys(*leader), self.aim(&[*leader], 1));
        let (start, goal) =
            (std::slice::from_ref(&ends.source), [Goal::new(&ends.target, limit(ends))]);
        let best = match self.searcher.search(Direction::Forward, start, &goal, aim)?[0] {
            Some((cost, last)) => Some((cost, self.searcher.trace(last)?)),
            None => None,
        };
        let (same, others): (Vec<_>, Vec<_>) =
            trips.into_iter().partition(|(trip, _)| self.trips.keys(*trip) == keys);
        for (trip, ends) in &same {
            let through =
                best.as_ref().map(|(cost, path)| (*cost, self.with_paths.then(|| path.clone())));
            self.finish(*trip, ends, through);
        }
        let Some((_, trunk)) = best else { return Ok(others) };
        let (mut others, mut rest) = (others.into_iter(), Vec::new());
        while others.len() > 0 {
            rest.extend(self.follow(&trunk, others.by_ref().take(MOST_TRACED).collect(), error)?);
        }
        Ok(rest)
    }

    /// Answers the trips that keep within the error by way of `trunk`. Returns the others.
    fn follow(
        &mut self,
        trunk: &Path,
        trips: Vec<(u32, Ends)>,
        error: f64,
    ) -> Result<Vec<(u32, Ends)>> {
        let length = self.searcher.prefix_costs(trunk)?[trunk.arcs.len()].1;
        // An end that is further off than the whole allowance cannot keep within it.
        let allowance = ((length as f64 * error.min(1.0)) as u64).saturating_add(1);
        let limited = |endpoint| (endpoint, allowance.saturating_add(dearest(endpoint)));
        let sources = || trips.iter().map(|(_, ends)| limited(&ends.source));
        let targets = || trips.iter().map(|(_, ends)| limited(&ends.target));
        let starts = self.leads(Direction::Forward, trunk.first, sources().collect())?;
        let finishes = self.leads(Direction::Backward, trunk.last, targets().collect())?;
        let heads = self.spokes(Direction::Backward, trunk.first, sources(), None)?;
        let tails = self.spokes(Direction::Forward, trunk.last, targets(), None)?;

        let bounds =
            starts.into_iter().zip(finishes).map(|(a, b)| Some(i128::from(length) + a? + b?));
        let mut rest = Vec::new();
        for (((trip, ends), least), spokes) in
            trips.into_iter().zip(bounds).zip(heads.into_iter().zip(tails))
        {
            let joined = if least.is_some() { self.by_way_of(trunk, spokes, &ends)? } else { None };
            if let (Some(least), Some((cost, path))) = (least, joined) {
                let excess = i128::from(cost) - least;
                // A little less, so that no rounding lets a trip past the bound.
                if excess <= 0 || (excess as f64) < least as f64 * error * (1.0 - 1e-12) {
                    let accuracy = if excess > 0 { Accuracy::Approximate } else { Accuracy::Exact };
                    self.finish_as(trip, &ends, Some((cost, Some(path))), accuracy);
                    continue;
                }
            }
            rest.push((trip, ends));
        }
        Ok(rest)
    }

    /// For each endpoint, the least that it adds to the cost of the common path, which may be negative:
    /// over its access arcs, their own cost less their distance from the path's end.
    ///
    /// This is worked out between vertices, because the triangle inequality does not hold for places
    /// where there are turn restrictions.
    fn leads(
        &mut self,
        direction: Direction,
        end: Vertex,
        endpoints: Vec<(&Endpoint, u64)>,
    ) -> Result<Vec<Option<i128>>> {
        let vertices: Vec<(Endpoint, u64)> = (endpoints.iter())
            .flat_map(|&(endpoint, limit)| {
                endpoint.open().map(move |way| (Endpoint::at(endpoint.leaf, way.vertex), limit))
            })
            .collect();
        let goals: Vec<Goal<'_>> =
            vertices.iter().map(|(vertex, limit)| Goal::new(vertex, *limit)).collect();
        let start = [Endpoint::at(end.leaf, end.index)];
        let mut distances = self.searcher.search(direction, &start, &goals, None)?.into_iter();
        let lead = |(endpoint, _): (&Endpoint, u64)| {
            let each = endpoint.open().zip(&mut distances);
            // An unknown distance is `None`, which is the least.
            each.map(|(way, reached)| Some(i128::from(way.cost) - i128::from(reached?.0))).min()?
        };
        Ok(endpoints.into_iter().map(lead).collect())
    }
}

fn dearest(endpoint: &Endpoint) -> u64 {
    endpoint.open().map(|access| access.cost).max().unwrap_or(0)
}
