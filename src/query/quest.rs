//! One query for the nearest places, and the plan that its method calls for.

use super::method::{Ask, Method};
use super::router::Router;
use crate::error::Result;
use crate::graph::{Anchor, Direction, Located, Place};
use crate::nearby::{CellIndex, Errand, PlaceSet, Site, candidates_at};
use crate::search::Plain;

/// If the places wanted lie within this many leaves of the start's, in the file's order, a blind
/// search finds them sooner than bounds could be worked out.
const NEIGHBOURHOOD: u32 = 12;

/// How many vertices that search may settle before it takes to bounds after all.
const PATIENCE: u64 = 5000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Plan {
    /// The tree holds the query's costs.
    Rank,
    /// It holds lower bounds, which are wanted for trips of this cost. They are not chosen yet.
    Aim(u64),
    /// The bounds of this window of the day hold up to this cost.
    Pursue(usize, u64),
    /// A blind search, until this many vertices have been settled over all searches.
    Expand(u64),
}

/// One query for the nearest places.
pub(super) struct Quest {
    pub set: PlaceSet,
    pub from: Place,
    pub cells: Option<CellIndex>,
    pub located: Located,
    pub source: Anchor,
    pub plan: Plan,
}

/// Opens a set and, if the method uses them, its cells. Fails if the method cannot serve the query.
pub(super) fn open(router: &Router, set: &str) -> Result<(PlaceSet, Option<CellIndex>)> {
    let (method, contents) = (router.options.method, &router.contents);
    method.admit(Ask::Nearest, router.clock.is_some())?;
    if router.clock.is_some_and(|clock| clock.direction == Direction::Backward) {
        return Err(method.refusal(
            "finds the nearest places from a departure, and not for an arrival; use --depart",
        ));
    }
    let cells = match method {
        Method::Cells if !router.prepared.rule.is_plain() => {
            return Err(method.refusal(
                "cannot honour constraints; use auto, or store them with `wayfile metric add`",
            ));
        }
        Method::Cells => {
            Some(CellIndex::open(&contents.snapshot, &contents.graph, set, router.metric())?)
        }
        _ => None,
    };
    Ok((PlaceSet::open(&contents.snapshot, set)?, cells))
}

impl Quest {
    pub fn new(
        router: &mut Router,
        (set, cells): (PlaceSet, Option<CellIndex>),
        from: Place,
    ) -> Result<Self> {
        let located = router.locate(&from)?;
        Ok(Self { set, from, cells, source: leaving(router, &located)?, located, plan: Plan::Rank })
    }

    fn errand<'a>(&'a self, router: &'a mut Router) -> Errand<'a, Plain> {
        let (reader, graph, rule) =
            (&mut router.reader, &router.contents.graph, &router.prepared.rule);
        Errand { reader, graph, rule, set: self.set, source: &self.source, fare: Plain }
    }

    /// The places whose loose cells hold the start, and its ceiling if it is in a tight cell.
    pub fn holders(&self, router: &mut Router) -> Result<Option<(Vec<Site>, Option<u64>)>> {
        self.cells.as_ref().map(|cells| candidates_at(&mut self.errand(router), cells)).transpose()
    }

    /// How to find about `wanted` places, by a finder that has `settled` so many vertices and
    /// takes a trip to cost `guess`.
    pub fn choose(
        &self,
        router: &mut Router,
        wanted: usize,
        [settled, guess]: [u64; 2],
    ) -> Result<Plan> {
        let method = router.options.method;
        let is_exact = match method {
            Method::Expansion | Method::TimeExpanded | Method::Dijkstra => {
                return Ok(Plan::Expand(u64::MAX));
            }
            Method::Astar => false,
            _ if router.clock.is_some() => false,
            _ if router.prepared.rule.is_plain() || router.has_private() => true,
            Method::Recompute => router.recompute()?,
            _ => router.prepared.patience(&router.contents) == 0 && router.recompute()?,
        };
        // Part of an edge with a closed segment can cost more than the lanes allow for.
        let largest =
            router.private.as_ref().map_or(router.metric(), |own| &own.0).largest_weight();
        if is_exact && self.source.open().all(|approach| approach.cost <= largest) {
            return Ok(Plan::Rank);
        }
        let (home, leaves) = (self.source.leaf, router.contents.graph.record.leaves);
        let around =
            home.saturating_sub(NEIGHBOURHOOD)..leaves.min(home.saturating_add(NEIGHBOURHOOD + 1));
        let is_dense = method == Method::Auto
            && self.set.about_how_many(&mut router.reader, around, leaves)? >= wanted as u64;
        Ok(if is_dense { Plan::Expand(settled + PATIENCE) } else { Plan::Aim(guess) })
    }
}

pub(super) fn leaving(router: &mut Router, located: &Located) -> Result<Anchor> {
    router.with_snapper(|snapper, reader| {
        Anchor::new(reader, snapper.tariff, &located.spot, Direction::Forward)
    })
}
