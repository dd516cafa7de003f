//! Mahmud et al.'s answer to a cluster: one path from region to region, which every trip joins.

use super::super::searcher::Goal;
use super::worker::{Accuracy, MOST_TRACED, Worker};
use crate::error::Result;
use crate::graph::{Direction, Endpoint, NO_WAY, Path, PathArc, Vertex};

/// The share of the common path, at either end, within which a trip finds its own way.
///
/// In the paper it is none, and every trip first goes to where the path leaves the region. That is
/// a detour of about the region's size, where the trip's own way would soon have met the path.
const OWN_SHARE: f64 = 0.25;

impl Worker<'_> {
    pub fn group(&mut self, members: &[u32]) -> Result<()> {
        if let [trip] = *members {
            return self.alone(trip, None);
        }
        let ends = members.iter().map(|&trip| self.ends(trip)).collect::<Result<Vec<_>>>()?;
        let (sources, targets): (Vec<Endpoint>, Vec<Endpoint>) =
            ends.iter().map(|ends| (ends.source.clone(), ends.target.clone())).unzip();
        let aims = [0, 1].map(|end| self.aim(members, end));
        let region = [Goal { endpoints: &targets, limit: NO_WAY }];
        let Some((cost, last)) =
            self.searcher.search(Direction::Forward, &sources, &region, aims[1])?[0]
        else {
            // No source reaches any target.
            members.iter().zip(&ends).for_each(|(&trip, ends)| self.finish(trip, ends, None));
            return Ok(());
        };
        let whole = self.searcher.trace(last)?;
        let trunk = self.middle(&whole)?;

        // A trip that is as far from the path as the path is long is better off alone.
        let limit = cost.saturating_add(1);
        let mut rest = Vec::new();
        for (members, ends) in members.chunks(MOST_TRACED).zip(ends.chunks(MOST_TRACED)) {
            let sources = ends.iter().map(|ends| (&ends.source, limit));
            let heads = self.spokes(Direction::Backward, trunk.first, sources, aims[0])?;
            let targets = ends.iter().map(|ends| (&ends.target, limit));
            let tails = self.spokes(Direction::Forward, trunk.last, targets, aims[1])?;
            for ((&trip, ends), spokes) in
                members.iter().zip(ends).zip(heads.into_iter().zip(tails))
            {
                match self.by_way_of(&trunk, spokes, ends)? {
                    Some((cost, path)) => {
                        self.finish_as(trip, ends, Some((cost, Some(path))), Accuracy::Approximate)
                    }
                    None => rest.push(trip),
                }
            }
        }
        self.by_fans(&rest, None)
    }

    /// A path without the share at either end.
    fn middle(&mut self, path: &Path) -> Result<Path> {
        let prefix_costs = self.searcher.prefix_costs(path)?;
        let total = prefix_costs[path.arcs.len()].1 as f64;
        let indexes = [OWN_SHARE, 1.0 - OWN_SHARE]
            .map(|share| prefix_costs.partition_point(|at| (at.1 as f64) < share * total));
        let start = |arc: &PathArc| Vertex { leaf: arc.leaf, index: arc.from };
        let ends = indexes.map(|index| path.arcs.get(index).map_or(path.last, start));
        self.searcher.path_of(ends, &path.arcs[indexes[0]..indexes[1]])
    }
}
