//! Running a plan for the nearest places, with the costs that the query has.

use super::constrained::Ruled;
use super::method::Method;
use super::options::QueryOptions;
use super::quest::{Plan, Quest, leaving};
use super::router::Router;
use crate::error::Result;
use crate::graph::NO_WAY;
use crate::nearby::{
    Bounding, Errand, Expansion, Fare, Outcome, Pursuit, Ranked, Shortlist, Snapshots,
};
use crate::search::{Plain, Timed, Timing};
use crate::traffic::Windows;
use crate::tree::Tables;

impl Fare for Ruled<'_> {}

/// One thread's buffers for the nearest places.
pub(super) struct Finder {
    shortlist: Shortlist,
    pursuit: Pursuit,
    expansion: Expansion,
    /// The metric's lower bounds through traffic, once they have been needed.
    windows: Option<Windows>,
    /// What the last trip to a place cost, as a guess for the next.
    last_cost: u64,
    /// The queries that began in a tight cell.
    tight_starts: u64,
}

impl Finder {
    pub fn new(options: &QueryOptions) -> Self {
        Self {
            shortlist: Shortlist::new(),
            pursuit: Pursuit::new(),
            expansion: Expansion::new(options.memory_limit()),
            windows: None,
            last_cost: 0,
            tight_starts: 0,
        }
    }

    /// Adds its work to a router's counters.
    pub fn count(&self, counters: &mut Vec<(&'static str, u64)>) {
        for (name, count) in [
            ("settled", self.expansion.search.settled),
            ("queue_operations", self.expansion.search.queue_operations),
            ("regions_opened", self.shortlist.ranking.descent.opened),
            ("target_rounds", self.pursuit.rounds),
            ("cell_candidates", self.shortlist.neighbours.measured),
            ("tight_cell_hits", self.tight_starts),
        ] {
            match counters.iter_mut().find(|counter| counter.0 == name) {
                Some(counter) => counter.1 += count,
                None => counters.push((name, count)),
            }
        }
    }

    /// The nearest place, if a stored cell has both it and its cost.
    pub fn at_once(&mut self, router: &mut Router, quest: &Quest) -> Result<Option<Ranked>> {
        if router.metric().traffic.is_some() {
            return Ok(None);
        }
        let Some((sites, Some(cost))) = quest.holders(router)? else { return Ok(None) };
        self.tight_starts += 1;
        Ok(Some((cost, sites[0].in_set(&mut router.reader, &quest.set)?.at)))
    }

    /// Begins a quest for about `wanted` places. As for a route, a coordinate that reaches nothing
    /// from its island is moved to the mainland.
    pub fn start(&mut self, router: &mut Router, quest: &mut Quest, wanted: usize) -> Result<()> {
        if quest.located.on_island {
            self.begin(router, quest, 1)?;
            if self.next(router, quest, NO_WAY)?.is_none()
                && let Some(moved) = router.with_snapper(|snapper, reader| {
                    snapper.on_mainland(reader, &quest.from, &quest.located)
                })?
            {
                quest.source = leaving(router, &moved)?;
            }
        }
        self.tight_starts += u64::from(self.begin(router, quest, wanted)?);
        Ok(())
    }

    /// Returns whether the start is in a tight cell.
    fn begin(&mut self, router: &mut Router, quest: &mut Quest, wanted: usize) -> Result<bool> {
        let holders = quest.holders(router)?.map(|(sites, _)| sites);
        let is_tight = holders.as_ref().is_some_and(|sites| sites.len() == 1);
        self.shortlist.begin(quest.cells.as_ref().zip(holders));
        self.expansion.restart(wanted);
        quest.plan =
            quest.choose(router, wanted, [self.expansion.search.settled, self.last_cost])?;
        if quest.plan == Plan::Rank {
            self.rank(router, quest, |shortlist, errand, tables| {
                shortlist.restart(errand, tables)
            })?;
        }
        Ok(is_tight)
    }

    fn rank<T>(
        &mut self,
        router: &mut Router,
        quest: &Quest,
        ask: impl FnOnce(&mut Shortlist, &mut Errand<'_, Plain>, Tables<'_>) -> T,
    ) -> T {
        let Router { contents, prepared, reader, private, metric, .. } = router;
        let (stored, rule) = (contents.tables(*metric), &prepared.rule);
        let tables = private.as_ref().map_or(stored, |(metric, matrices)| Tables {
            metric,
            matrices,
            ..stored
        });
        let (graph, set, source) = (stored.graph, quest.set, &quest.source);
        ask(
            &mut self.shortlist,
            &mut Errand { reader, graph, rule, set, source, fare: Plain },
            tables,
        )
    }

    /// The nearest place that is left, unless it is further than `limit`. Ties come in any order.
    pub fn next(
        &mut self,
        router: &mut Router,
        quest: &mut Quest,
        limit: u64,
    ) -> Result<Option<Ranked>> {
        if quest.plan == Plan::Rank {
            return self.rank(router, quest, |shortlist, errand, tables| {
                shortlist.take(errand, tables, limit)
            });
        }
        loop {
            match self.search(router, quest, limit)? {
                Outcome::Outgrown(cost) => quest.plan = Plan::Aim(cost),
                Outcome::Found(found) => {
                    self.last_cost = found.map_or(self.last_cost, |found| found.0);
                    return Ok(found);
                }
            }
        }
    }

    fn search(&mut self, router: &mut Router, quest: &mut Quest, limit: u64) -> Result<Outcome> {
        let Router { contents, prepared, reader, arc_costs, metric, clock, options, .. } = router;
        let (graph, rule, set, source) =
            (&contents.graph, &prepared.rule, quest.set, &quest.source);
        let (stored, is_fresh) = (contents.tables(*metric), matches!(quest.plan, Plan::Aim(_)));
        if let Plan::Aim(cost) = quest.plan {
            let (window, horizon) = match (*clock, &mut self.windows) {
                (Some(clock), Some(windows)) => windows.lasting(clock, cost),
                (Some(clock), none) => {
                    none.insert(Windows::open(&contents.snapshot, stored)?).lasting(clock, cost)
                }
                (None, _) => (0, NO_WAY),
            };
            quest.plan = Plan::Pursue(window, horizon);
        }
        let bounding = match (quest.plan, clock.and(self.windows.as_ref())) {
            (Plan::Pursue(window, horizon), Some(windows)) => {
                let (tables, slack) =
                    (windows.tables(stored, window), prepared.slack_in(windows, reader, stored)?);
                Some(Bounding { tables, ratio: 1.0, slack, horizon })
            }
            (Plan::Pursue(_, horizon), None) => {
                Some(Bounding { tables: stored, ratio: rule.least_ratio, slack: 0, horizon })
            }
            _ => None,
        };
        // Once a closed arc opens or one becomes free, the stored distances bound nothing.
        let bounding = bounding.filter(|bounds| bounds.ratio > 0.0 && bounds.slack != NO_WAY);
        let until = if let Plan::Expand(until) = quest.plan { until } else { u64::MAX };
        let (before, task) = (self.expansion.search.settled, (bounding, is_fresh, until, limit));
        match *clock {
            Some(clock) if options.method == Method::TimeExpanded => {
                let fare = Snapshots::new(graph, rule, arc_costs, clock)?;
                self.expansion.next(
                    &mut Errand { reader, graph, rule, set, source, fare },
                    limit,
                    until,
                )
            }
            Some(clock) => {
                let fare = Timed::new(graph, rule, arc_costs, Timing::At(clock))?;
                go_on(
                    (&mut self.shortlist, &mut self.pursuit, &mut self.expansion),
                    &mut Errand { reader, graph, rule, set, source, fare },
                    task,
                )
            }
            None if rule.is_plain() && bounding.is_none() => {
                let errand = &mut Errand { reader, graph, rule, set, source, fare: Plain };
                self.expansion.next(errand, limit, until)
            }
            None => {
                let fare = Ruled { graph, rule, costs: arc_costs, field: None };
                let outcome = go_on(
                    (&mut self.shortlist, &mut self.pursuit, &mut self.expansion),
                    &mut Errand { reader, graph, rule, set, source, fare },
                    task,
                );
                prepared.note_search(self.expansion.search.settled - before);
                outcome
            }
        }
    }
}

/// Lets a search go on: with its bounds if it has any, which may be `is_fresh`, and else blindly.
fn go_on<F: Fare>(
    (shortlist, pursuit, expansion): (&mut Shortlist, &mut Pursuit, &mut Expansion),
    errand: &mut Errand<'_, F>,
    (bounding, is_fresh, until, limit): (Option<Bounding<'_>>, bool, u64, u64),
) -> Result<Outcome> {
    let Some(bounding) = bounding else { return expansion.next(errand, limit, until) };
    if is_fresh {
        expansion.set_out(errand)?;
        shortlist.restart(errand, bounding.tables)?;
        pursuit.restart();
    }
    pursuit.next(errand, (expansion, shortlist), bounding, limit)
}
