//! The one place where a method is chosen for the nearest places.

use super::constrained::Ruled;
use super::options::{Method, QueryOptions};
use super::router::Router;
use crate::error::{Error, Result};
use crate::graph::{Anchor, Direction, Located, NO_WAY, Place};
use crate::nearby::{Candidates, Errand, Expansion, Fare, PlaceSet, Pursuit, Ranked, Ranking};
use crate::search::{Plain, Timed, Timing};
use crate::tree::Tables;

impl Fare for Ruled<'_> {}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Plan {
    /// The tree holds the query's costs.
    Rank,
    /// It holds lower bounds.
    Pursue,
    Expand,
}

/// One query for the nearest places.
pub(super) struct Quest {
    pub set: PlaceSet,
    pub from: Place,
    located: Located,
    source: Anchor,
    plan: Plan,
}

/// What is asked of the engines.
#[derive(Clone, Copy)]
enum Order {
    Start { wanted: usize },
    Next { limit: u64 },
}

/// One thread's buffers for the nearest places.
pub(super) struct Finder {
    ranking: Ranking,
    pursuit: Pursuit,
    expansion: Expansion,
}

impl Finder {
    pub fn new(options: &QueryOptions) -> Self {
        Self {
            ranking: Ranking::new(),
            pursuit: Pursuit::new(),
            expansion: Expansion::new(options.memory_limit()),
        }
    }

    /// Adds its work to a router's counters.
    pub fn count(&self, counters: &mut Vec<(&'static str, u64)>) {
        for (name, count) in [
            ("settled", self.expansion.search.settled),
            ("queue_operations", self.expansion.search.queue_operations),
            ("regions_opened", self.ranking.descent.opened),
            ("target_rounds", self.pursuit.rounds),
        ] {
            match counters.iter_mut().find(|counter| counter.0 == name) {
                Some(counter) => counter.1 += count,
                None => counters.push((name, count)),
            }
        }
    }

    /// Opens a set, if the method can search it.
    pub fn open(router: &Router, set: &str) -> Result<PlaceSet> {
        use Method::{Astar, Auto, Dijkstra, Expansion, Recompute};
        let method = router.options.method;
        if !matches!(method, Auto | Astar | Dijkstra | Expansion | Recompute) {
            return Err(Error::unsupported(format!(
                "the method `{method}` does not find nearest places; use auto, expansion, cells or time-expanded"
            )));
        }
        if router.clock.is_some_and(|clock| clock.direction == Direction::Backward) {
            return Err(Error::unsupported(
                "the nearest places are found from a departure, and not for an arrival; use --depart",
            ));
        }
        PlaceSet::open(&router.contents.snapshot, set)
    }

    pub fn prepare(&mut self, router: &mut Router, set: &str, from: Place) -> Result<Quest> {
        let set = Self::open(router, set)?;
        let located = router.locate(&from)?;
        let source = leaving(router, &located)?;
        let plan = choose(router, &source)?;
        Ok(Quest { set, from, located, source, plan })
    }

    /// Begins a quest for about `wanted` places. As for a route, a coordinate that reaches nothing
    /// from its island is moved to the mainland.
    pub fn start(&mut self, router: &mut Router, quest: &mut Quest, wanted: usize) -> Result<()> {
        if quest.located.on_island {
            self.run(router, quest, Order::Start { wanted: 1 })?;
            if self.next(router, quest, NO_WAY)?.is_none()
                && let Some(moved) = router.with_snapper(|snapper, reader| {
                    snapper.on_mainland(reader, &quest.from, &quest.located)
                })?
            {
                quest.source = leaving(router, &moved)?;
                quest.plan = choose(router, &quest.source)?;
            }
        }
        self.run(router, quest, Order::Start { wanted }).map(drop)
    }

    /// The nearest place that is left, unless it is further than `limit`. Ties come in any order.
    pub fn next(
        &mut self,
        router: &mut Router,
        quest: &mut Quest,
        limit: u64,
    ) -> Result<Option<Ranked>> {
        self.run(router, quest, Order::Next { limit })
    }

    fn run(&mut self, router: &mut Router, quest: &Quest, order: Order) -> Result<Option<Ranked>> {
        let Router { contents, prepared, reader, arc_costs, private, metric, clock, .. } = router;
        let (graph, rule, stored) = (&contents.graph, &prepared.rule, contents.tables(*metric));
        let tables = match private {
            Some((metric, matrices)) if quest.plan == Plan::Rank => {
                Tables { metric, matrices, ..stored }
            }
            _ => stored,
        };
        let (set, source) = (quest.set, &quest.source);
        if let Some(clock) = *clock {
            let fare = Timed::new(graph, rule, arc_costs, Timing::At(clock))?;
            let errand = &mut Errand { reader, graph, rule, set, source, fare };
            return self.obey(errand, quest.plan, tables, order);
        }
        if rule.is_plain() {
            let errand = &mut Errand { reader, graph, rule, set, source, fare: Plain };
            return self.obey(errand, quest.plan, tables, order);
        }
        let (fare, before) =
            (Ruled { graph, rule, costs: arc_costs, field: None }, self.expansion.search.settled);
        let errand = &mut Errand { reader, graph, rule, set, source, fare };
        let found = self.obey(errand, quest.plan, tables, order);
        prepared.note_search(self.expansion.search.settled - before);
        found
    }

    fn obey<F: Fare>(
        &mut self,
        errand: &mut Errand<'_, F>,
        plan: Plan,
        tables: Tables<'_>,
        order: Order,
    ) -> Result<Option<Ranked>> {
        let Self { ranking, pursuit, expansion } = self;
        match (order, plan) {
            (Order::Next { limit }, Plan::Rank) => return ranking.take(errand, tables, limit),
            (Order::Next { limit }, Plan::Expand) => return expansion.next(errand, limit),
            (Order::Next { limit }, Plan::Pursue) => {
                return pursuit.next(errand, (expansion, ranking), tables, limit);
            }
            (Order::Start { .. }, Plan::Rank) => ranking.start(errand, tables)?,
            (Order::Start { .. }, Plan::Expand) => expansion.start(errand)?,
            (Order::Start { wanted }, Plan::Pursue) => {
                ranking.start(errand, tables)?;
                expansion.start(errand)?;
                pursuit.start(wanted);
            }
        }
        Ok(None)
    }
}

fn leaving(router: &mut Router, located: &Located) -> Result<Anchor> {
    router.with_snapper(|snapper, reader| {
        Anchor::new(reader, snapper.tariff, &located.spot, Direction::Forward)
    })
}

fn choose(router: &mut Router, source: &Anchor) -> Result<Plan> {
    let is_exact = match router.options.method {
        _ if router.clock.is_some() => return Ok(Plan::Expand),
        Method::Expansion | Method::Dijkstra => return Ok(Plan::Expand),

        Method::Auto | Method::Recompute if router.prepared.rule.is_plain() => true,
        Method::Recompute => router.recompute()?,
        Method::Auto => {
            router.has_private()
                || (router.prepared.patience(&router.contents) == 0 && router.recompute()?)
        }
        _ => false,
    };
    // Part of an edge with a closed segment can cost more than the lanes allow for.
    let largest = router.private.as_ref().map_or(router.metric(), |own| &own.0).largest_weight();
    Ok(if is_exact && source.open().all(|approach| approach.cost <= largest) {
        Plan::Rank
    } else if router.prepared.rule.least_ratio > 0.0 {
        Plan::Pursue
    } else {
        Plan::Expand
    })
}
