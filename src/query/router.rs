//! One query object's state, and a route between two spots by its method.

use std::sync::Arc;

use super::constrained::{BYPASS_EFFORT, MOST_BYPASSED, Prepared, Ruled, too_large_to_recompute};
use super::fastest::Guidance;
use super::method::{Ask, Method};
use super::options::QueryOptions;
use crate::contents::Contents;
use crate::error::{ErrorKind, Result};
use crate::graph::{
    Anchor, Direction, Ends, Leaf, Located, Metric, NO_WAY, Part, Path, Place, Snapper, Spot, Time,
    Vertex,
};
use crate::search::{ArcCosts, Clock, Constraints, Plain, Rule, Search};
use crate::sketch::{Bounds, Diskcp, Index, Question, Sketch};
use crate::store::Reader;
use crate::tree::{Bypass, Changes, Field, Matrices, Sweeper, Tables};

/// How a trip goes from one spot to the next.
#[derive(Default)]
pub(crate) struct Way {
    /// The stretches of an edge at its start and at its end, each with its leaf.
    pub parts: [Option<(u32, Part)>; 2],
    /// Whether the router's `path` lies between them. If not, the trip reaches no node.
    pub has_path: bool,
}

impl Way {
    /// By a path between the anchors of two ends.
    #[inline]
    pub fn through(ends: &Ends, path: &Path) -> Self {
        let part = |anchor: &Anchor, vertex: Vertex| {
            Some((anchor.leaf, anchor.best_at(vertex.index)?.part?))
        };
        Self {
            parts: [part(&ends.source, path.first), part(&ends.target, path.last)],
            has_path: true,
        }
    }

    /// Along one edge, with its cost, if the ends allow that.
    #[inline]
    pub fn direct(ends: &Ends) -> Option<(u64, Self)> {
        let (cost, part) = ends.direct?;
        Some((cost, Self { parts: [Some((ends.source.leaf, part)), None], has_path: false }))
    }
}

pub(crate) struct Router {
    pub contents: Arc<Contents>,
    pub options: QueryOptions,
    pub prepared: Arc<Prepared>,
    pub reader: Reader,
    pub path: Path,
    /// For all queries until it is set again. Without it, costs are static.
    pub clock: Option<Clock>,
    /// When each step ends, of the way by the clock that was traced last.
    pub times: Vec<u64>,
    /// When the last trip leaves, if it was found by the clock.
    pub departure: Option<Time>,
    /// The counters of the threads that have helped.
    pub helped: Vec<(&'static str, u64)>,
    pub metric: usize,
    /// The prepared constraints' matrices, once the reader has been shown them.
    pub private: Option<(Metric, Matrices)>,
    pub arc_costs: ArcCosts,
    sweeper: Sweeper,
    field: Field,
    bypass: Bypass,
    pub search: Search,
    diskcp: Diskcp,
    /// Made for the first search by the clock that needs it.
    pub(super) guidance: Option<Box<Guidance>>,
    recomputed_leaves: u64,
}

impl Router {
    /// A router without constraints.
    pub fn new(contents: &Arc<Contents>, metric: usize, options: QueryOptions) -> Self {
        let mut reader = Reader::new(&contents.snapshot);
        reader.set_scanning(options.method == Method::Dijkstra);
        Self {
            contents: contents.clone(),
            prepared: Arc::new(Prepared::new(Rule::plain(&contents.metrics[metric].0))),
            reader,
            path: Path::default(),
            helped: Vec::new(),
            clock: None,
            times: Vec::new(),
            departure: None,
            metric,
            private: None,
            arc_costs: ArcCosts::default(),
            sweeper: Sweeper::new(),
            field: Field::new(),
            bypass: Bypass::default(),
            search: Search::new(options.memory_limit()),
            diskcp: Diskcp::new(options.diskcp, options.memory_limit()),
            guidance: None,
            recomputed_leaves: 0,
            options,
        }
    }

    pub fn fork(&self) -> Self {
        Self {
            prepared: self.prepared.clone(),
            clock: self.clock,
            ..Self::new(&self.contents, self.metric, self.options.clone())
        }
    }

    pub fn constrain(&mut self, constraints: &Constraints) -> Result<()> {
        let rule = Rule::new(
            &mut self.reader,
            &self.contents.graph,
            &self.contents.metrics[self.metric].0,
            constraints,
        )?;
        (self.prepared, self.private) = (Arc::new(Prepared::new(rule)), None);
        self.arc_costs.clear();
        Ok(())
    }

    pub fn forget_costs(&mut self) {
        self.arc_costs.clear();
    }

    pub fn metric(&self) -> &Metric {
        &self.prepared.rule.metric
    }

    pub fn counters(&self) -> Vec<(&'static str, u64)> {
        let scouted = self.guidance.as_ref().map_or(0, |guidance| guidance.scout.settled);
        let mut counters = vec![
            ("settled", self.search.settled + self.bypass.settled + scouted),
            ("leaves_recomputed", self.recomputed_leaves),
        ];
        counters.extend(self.guidance.iter().flat_map(|guidance| guidance.counters()));
        if self.options.method.is_diskcp() {
            counters.extend(self.diskcp.counters(&self.search));
        } else {
            counters.push(("queue_operations", self.search.queue_operations));
        }
        counters
    }

    /// The index by which the method prunes, if it does. Fails if that is missing or stale.
    pub fn bounds(&self) -> Result<Option<Bounds>> {
        let index = match self.options.method {
            Method::DiskcpBsdm => Index::Bsdm,
            Method::DiskcpXhop => Index::Xhop,
            _ => return Ok(None),
        };
        let bounds = Bounds::open(&self.contents.snapshot, self.metric(), index)?;
        Ok(bounds.scaled(self.prepared.rule.least_ratio))
    }

    #[inline]
    pub fn with_snapper<T>(&mut self, ask: impl FnOnce(&Snapper<'_>, &mut Reader) -> T) -> T {
        let (graph, rule) = (&self.contents.graph, &self.prepared.rule);
        let tariff = &|reader: &mut Reader, leaf: u32| rule.costs(reader, graph, leaf);
        ask(&Snapper { graph, reach: self.options.snap_distance, tariff }, &mut self.reader)
    }

    #[inline]
    pub fn locate(&mut self, place: &Place) -> Result<Located> {
        self.with_snapper(|snapper, reader| snapper.locate(reader, place))
    }

    /// The least cost between two anchors. It need not be found if it is `limit` or more.
    #[inline]
    fn through(
        &mut self,
        anchors: [&Anchor; 2],
        limit: u64,
        with_path: bool,
    ) -> Result<Option<u64>> {
        let method = self.options.method;
        method.admit(Ask::Routes, false)?;
        match method {
            Method::Dijkstra => self.search(anchors, limit, with_path, false),
            Method::Astar => self.search(anchors, limit, with_path, true),
            _ if self.prepared.rule.is_plain() || self.has_private() => {
                self.on_matrices(anchors, limit, with_path)
            }
            _ if method != Method::Auto => {
                // Another thread may be at it, and waiting for that could starve its helpers.
                if self.prepared.is_claimed() && !self.prepared.has_failed() {
                    return self.search(anchors, limit, with_path, true);
                }
                if !self.recompute()? {
                    return Err(too_large_to_recompute());
                }
                self.on_matrices(anchors, limit, with_path)
            }
            _ if self.prepared.rule.reach(&self.contents.graph) <= MOST_BYPASSED => {
                if self.prepared.patience(&self.contents) == 0 && self.recompute()? {
                    self.on_matrices(anchors, limit, with_path)
                } else {
                    self.bypass(anchors, with_path)
                }
            }
            _ => {
                let before = self.search.settled;
                self.search.give_up_at =
                    before.saturating_add(self.prepared.patience(&self.contents));
                let found = self.search(anchors, limit, with_path, true);
                self.prepared.note_search(self.search.settled - before);
                let gave_up =
                    self.search.settled >= std::mem::replace(&mut self.search.give_up_at, u64::MAX);
                match found {
                    Err(error) if error.kind() != ErrorKind::Limit => Err(error),
                    Ok(found) if !gave_up => Ok(found),
                    _ if self.recompute()? => self.on_matrices(anchors, limit, with_path),
                    _ => self.search(anchors, limit, with_path, true),
                }
            }
        }
    }

    pub fn has_private(&mut self) -> bool {
        if self.private.is_none() {
            self.private = self.prepared.private().map(|private| private.attach(&mut self.reader));
        }
        self.private.is_some()
    }

    /// Returns whether there are private matrices now.
    pub fn recompute(&mut self) -> Result<bool> {
        self.recomputed_leaves += self.prepared.recompute(
            &mut self.reader,
            &self.contents,
            self.metric,
            self.options.memory_limit(),
        )?;
        Ok(self.has_private())
    }

    /// Answers from the private matrices if there are any, and else from the stored ones.
    #[inline]
    fn on_matrices(
        &mut self,
        anchors: [&Anchor; 2],
        limit: u64,
        with_path: bool,
    ) -> Result<Option<u64>> {
        let stored = self.contents.tables(self.metric);
        let tables = self.private.as_ref().map_or(stored, |(metric, matrices)| Tables {
            metric,
            matrices,
            ..stored
        });
        if self.options.method.is_diskcp() {
            let sketch = Sketch::new(&self.contents.snapshot, tables);
            let question = Question { sketch, bounds: self.bounds()?, anchors, limit };
            let path = with_path.then_some(&mut self.path);
            return self.diskcp.route(&mut self.reader, &mut self.search, question, path);
        }
        self.sweeper.route(&mut self.reader, tables, anchors, with_path.then_some(&mut self.path))
    }

    fn bypass(&mut self, anchors: [&Anchor; 2], with_path: bool) -> Result<Option<u64>> {
        let (tables, rule, before) =
            (self.contents.tables(self.metric), &self.prepared.rule, self.bypass.settled);
        let weights = &|reader: &mut Reader, number: u32, leaf: &Leaf, weights: &mut [u64]| {
            rule.copy_weights(reader, tables.graph, number, leaf, weights)
        };
        let leaves =
            rule.changed_leaves(&mut self.reader, tables.graph, usize::MAX)?.unwrap_or_default();
        let changes = Changes { leaves, weights, least_ratio: rule.least_ratio };
        let found = self.bypass.route(
            &mut self.reader,
            (tables, &mut self.field),
            changes,
            anchors,
            with_path.then_some(&mut self.path),
        );
        self.prepared.note_search(BYPASS_EFFORT * (self.bypass.settled - before));
        found
    }

    fn search(
        &mut self,
        anchors: [&Anchor; 2],
        limit: u64,
        with_path: bool,
        guided: bool,
    ) -> Result<Option<u64>> {
        let (tables, rule, reader) =
            (self.contents.tables(self.metric), &self.prepared.rule, &mut self.reader);
        let (network, path) = ((tables.graph, tables.metric), with_path.then_some(&mut self.path));
        // Once a closed arc opens or one becomes free, the stored distances bound nothing.
        let field = if guided && rule.least_ratio > 0.0 {
            self.field.centre_on(reader, tables, anchors[1], Direction::Backward)?;
            Some((&mut self.field, tables))
        } else if rule.is_plain() {
            return self.search.route(reader, network, &mut Plain, anchors, limit, path);
        } else {
            None
        };
        let guide = &mut Ruled { graph: tables.graph, rule, costs: &mut self.arc_costs, field };
        self.search.route(reader, network, guide, anchors, limit, path)
    }

    /// The least cost from one spot to another. The way is traced only `with_path`.
    #[inline]
    pub fn connect(
        &mut self,
        from: &Spot,
        to: &Spot,
        with_path: bool,
    ) -> Result<Option<(u64, Way)>> {
        let ends =
            self.with_snapper(|snapper, reader| Ends::new(reader, snapper.tariff, from, to))?;
        let limit = ends.direct.map_or(NO_WAY, |(cost, _)| cost);
        let through = self.through([&ends.source, &ends.target], limit, with_path)?;
        Ok(match through.filter(|&cost| cost < limit) {
            Some(cost) if !with_path => Some((cost, Way::default())),
            Some(cost) => Some((cost, Way::through(&ends, &self.path))),
            None => Way::direct(&ends),
        })
    }
}
