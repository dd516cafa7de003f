//! Constraints resolved against one metric, so that they can be applied a leaf at a time.

use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;

use super::area::mark_areas;
use super::conditional::{Deviation, Verdicts};
use super::constraints::{Constraints, EdgeView};
use super::what_if_budget::WhatIfBudget;
use crate::error::{Error, Result};
use crate::graph::{
    Amendment, Bounds, Coordinates, EdgeRef, Graph, Id, Leaf, LeafCosts, Metric, Moment, NO_WAY,
    RoadKinds,
};
use crate::store::Reader;

/// What the constraints name in one leaf.
#[derive(Default)]
struct Local {
    what_ifs: Vec<Amendment>,
    forbidden_edges: Vec<u8>,
    /// The areas whose boxes meet the leaf's.
    areas: Vec<usize>,
}

/// A metric as a query sees it. With no constraints, that is the stored one.
pub(crate) struct ConstrainedMetric {
    pub metric: Metric,
    /// No other in the process has it.
    pub(super) serial: u64,
    /// What the vehicle and the time close and open, if anything.
    deviation: Option<Deviation>,
    /// If they open something in a metric that follows another: that one, which has the weights.
    base: Option<Box<Self>>,
    /// Without the parts that are in `locals`.
    general: Constraints,
    locals: FxHashMap<u32, Local>,
    /// The least ratio of an arc's cost to its stored weight, at most 1. It is 0 if a closed arc opens.
    pub least_ratio: f64,
    /// The indexes among the what-ifs of those that match nothing.
    pub unmatched: Vec<usize>,
    /// Whether any constraint was given, even one that changes nothing here.
    #[cfg_attr(not(feature = "remote"), allow(dead_code))]
    pub has_constraints: bool,
}

impl ConstrainedMetric {
    pub fn plain(metric: &Metric) -> Self {
        static MADE: AtomicU64 = AtomicU64::new(0);
        Self {
            metric: metric.clone(),
            serial: MADE.fetch_add(1, Ordering::Relaxed),
            deviation: None,
            base: None,
            general: Constraints::new(),
            locals: FxHashMap::default(),
            least_ratio: 1.0,
            unmatched: Vec::new(),
            has_constraints: false,
        }
    }

    /// At no time in particular.
    pub fn new(
        reader: &mut Reader,
        graph: &Graph,
        metric: &Metric,
        constraints: &Constraints,
    ) -> Result<Self> {
        Self::at(reader, graph, metric, constraints, None)
    }

    /// With the roads' conditions as of a moment.
    pub fn at(
        reader: &mut Reader,
        graph: &Graph,
        metric: &Metric,
        constraints: &Constraints,
        moment: Option<Moment>,
    ) -> Result<Self> {
        let mut constrained =
            Self { has_constraints: !constraints.is_empty(), ..Self::plain(metric) };
        let Constraints { max_edge_cost, areas, predicates, .. } = constraints;
        constrained.general = Constraints {
            // A kind that no road has forbids nothing.
            kinds: RoadKinds(constraints.kinds.0 & graph.record.kinds),
            max_edge_cost: *max_edge_cost,
            areas: areas.clone(),
            predicates: predicates.clone(),
            ..Constraints::new()
        };
        for (index, change) in constraints.what_ifs.iter().enumerate() {
            let resolved = change.resolve(reader, graph, metric)?;
            constrained.unmatched.extend((!resolved.matched).then_some(index));
            resolved
                .amendments
                .into_iter()
                .for_each(|amendment| constrained.local(amendment.leaf).what_ifs.push(amendment));
        }
        constrained.least_ratio = constrained.measure_what_ifs(reader, graph)?;
        let verdicts = Verdicts::new(reader, graph, metric, constraints, moment)?;
        constrained.deviation = Deviation::new(reader, graph, metric, verdicts)?;
        if constrained.opens() {
            constrained.least_ratio = 0.0;
            if let Some((base, own)) =
                Constraints::of_follower(reader, metric, WhatIfBudget::Search(u64::MAX))?
            {
                let own = constraints.vehicle.into_iter().fold(own, Constraints::vehicle);
                constrained.base = Some(Box::new(Self::at(reader, graph, base, &own, moment)?));
            }
        }
        let missing = |what: &str, id: &Id| {
            Error::not_found(format!("the network has no {what} {id} to avoid"))
        };
        for id in &constraints.edges {
            constrained.forbid(
                Some(graph.find_edges(reader, id)?)
                    .filter(|edges| !edges.is_empty())
                    .ok_or_else(|| missing("edge", id))?,
            );
        }
        for id in &constraints.nodes {
            constrained
                .forbid(graph.edges_through(reader, id)?.ok_or_else(|| missing("node", id))?);
        }
        for (index, area) in areas.iter().enumerate() {
            let grid = graph.record.grid.ok_or_else(|| {
                Error::unsupported("an area cannot be avoided in a network without coordinates")
            })?;
            if grid.coordinates == Coordinates::Geographic
                && !area.corners.iter().all(|corner| corner.is_on_earth())
            {
                return Err(Error::input(
                    "an area's coordinates are not longitudes and latitudes, as the network's are",
                ));
            }
            let [low, high] = area.corners.map(|corner| grid.cell(corner));
            graph
                .leaves_meeting(reader, Bounds { low, high })?
                .into_iter()
                .for_each(|leaf| constrained.local(leaf).areas.push(index));
        }
        Ok(constrained)
    }

    fn local(&mut self, leaf: u32) -> &mut Local {
        self.locals.entry(leaf).or_default()
    }

    fn forbid(&mut self, edges: Vec<EdgeRef>) {
        edges.into_iter().for_each(|edge| self.local(edge.leaf).forbidden_edges.push(edge.index));
    }

    fn measure_what_ifs(&self, reader: &mut Reader, graph: &Graph) -> Result<f64> {
        let mut least = 1.0_f64;
        for (&number, local) in &self.locals {
            let mut costs = LeafCosts::load(reader, graph, &self.metric, number)?;
            let stored = costs.weights.clone();
            local.what_ifs.iter().try_for_each(|amendment| costs.apply(amendment))?;
            for (&new, old) in costs.weights.iter().zip(stored).filter(|&(&new, old)| new < old) {
                // A little less, so that no rounding makes a bound too high.
                least = least.min(if old == NO_WAY {
                    0.0
                } else {
                    new as f64 / old as f64 * (1.0 - 1e-12)
                });
            }
        }
        Ok(least)
    }

    /// Whether the costs are the stored ones everywhere.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.deviation.is_none() && self.has_only_conditions()
    }

    /// Whether nothing but the vehicle and the time changes the stored costs.
    #[inline]
    pub fn has_only_conditions(&self) -> bool {
        self.locals.is_empty() && !self.general.judges_every_edge()
    }

    /// Whether those may open something that the stored costs close.
    pub fn opens(&self) -> bool {
        self.deviation.as_ref().is_some_and(|deviation| deviation.opens)
    }

    /// The leaves in which they may change something, ascending.
    fn deviating_leaves(&self) -> &[u32] {
        self.deviation.as_ref().map_or(&[], |deviation| &deviation.leaves)
    }

    fn deviates(&self, leaf: u32) -> bool {
        self.deviating_leaves().binary_search(&leaf).is_ok()
    }

    /// Whether a leaf's costs may differ from the stored ones.
    #[inline]
    pub fn touches(&self, leaf: u32) -> bool {
        self.general.judges_every_edge() || self.locals.contains_key(&leaf) || self.deviates(leaf)
    }

    /// Whether a what-if names an edge of a leaf.
    pub fn supposes(&self, leaf: u32) -> bool {
        self.locals.get(&leaf).is_some_and(|local| !local.what_ifs.is_empty())
    }

    /// The leaves in which an arc may have become cheaper.
    pub fn cheapened_leaves(&self) -> impl Iterator<Item = u32> {
        let opened = if self.opens() { self.deviating_leaves() } else { &[] };
        let opened = opened.iter().copied().filter(|&leaf| !self.supposes(leaf));
        let locals = self.locals.keys().copied();
        locals.filter(|&leaf| self.least_ratio < 1.0 && self.supposes(leaf)).chain(opened)
    }

    /// How many leaves it [`touches`](Self::touches).
    pub fn reach(&self, graph: &Graph) -> usize {
        if self.general.judges_every_edge() {
            graph.record.leaves as usize
        } else {
            self.locals.len() + self.deviating_leaves().len()
        }
    }

    /// The leaves whose weights differ from the stored ones, ascending. `None` if more than `most` do.
    pub fn changed_leaves(
        &self,
        reader: &mut Reader,
        graph: &Graph,
        most: usize,
    ) -> Result<Option<Vec<u32>>> {
        let mut leaves: Vec<u32> = Vec::new();
        if self.general.judges_every_edge() {
            for number in 0..graph.record.leaves {
                let costs = self.costs(reader, graph, number)?;
                let stored = self.metric.weights(reader, &costs.leaf)?;
                leaves.extend(
                    costs
                        .weights
                        .iter()
                        .enumerate()
                        .any(|(index, &weight)| weight != stored.at(index))
                        .then_some(number),
                );
                if leaves.len() > most {
                    break;
                }
            }
        } else {
            leaves.extend(self.locals.keys().chain(self.deviating_leaves()));
            leaves.sort_unstable();
            leaves.dedup();
        }
        Ok((leaves.len() <= most).then_some(leaves))
    }

    /// Copies the costs of the arcs and turns of `leaf`, which has the given `number`.
    pub fn copy_weights(
        &self,
        reader: &mut Reader,
        graph: &Graph,
        number: u32,
        leaf: &Leaf,
        weights: &mut [u64],
    ) -> Result<()> {
        if !self.touches(number) {
            return self.metric.copy_weights(reader, leaf, weights);
        }
        weights
            .iter_mut()
            .zip(self.costs(reader, graph, number)?.weights)
            .for_each(|(weight, cost)| *weight = cost);
        Ok(())
    }

    pub fn costs(&self, reader: &mut Reader, graph: &Graph, number: u32) -> Result<LeafCosts> {
        let mut costs = LeafCosts::load(reader, graph, &self.metric, number)?;
        if !self.touches(number) {
            return Ok(costs);
        }
        let (mut forbidden, mut closed) = ([false; 256], Vec::new());
        if let Some(deviation) = self.deviation.as_ref().filter(|_| self.deviates(number)) {
            let base =
                self.base.as_ref().map(|base| base.costs(reader, graph, number)).transpose()?;
            closed = deviation.open(reader, graph, number, base.as_ref(), &mut costs)?;
        }
        if let Some(local) = self.locals.get(&number) {
            local.what_ifs.iter().try_for_each(|amendment| costs.apply(amendment))?;
            local.forbidden_edges.iter().for_each(|&edge| forbidden[usize::from(edge)] = true);
            if let Some(grid) = graph.record.grid.as_ref().filter(|_| !local.areas.is_empty()) {
                mark_areas(
                    &costs,
                    grid,
                    local.areas.iter().map(|&index| &self.general.areas[index]),
                    &mut forbidden,
                )?;
            }
        }
        closed.into_iter().for_each(|index| costs.forbid_at(index));
        let judges = self.general.judges_every_edge();
        for arc in 0..costs.leaf.arcs() as u8 {
            let Some(edge) = costs.geometry.edge_of(arc) else { continue };
            if forbidden[usize::from(edge)] || (judges && !self.allows(graph, &costs, arc, edge)?) {
                costs.forbid(arc, edge);
            }
        }
        Ok(costs)
    }

    fn allows(&self, graph: &Graph, costs: &LeafCosts, arc: u8, edge: u8) -> Result<bool> {
        let (LeafCosts { leaf, geometry, weights, .. }, general) = (costs, &self.general);
        let cost = Some(weights[usize::from(arc)])
            .filter(|&weight| weight != NO_WAY)
            .map(|weight| self.metric.cost(weight));
        let kinds = geometry.edge(edge).kinds;
        if kinds.intersects(general.kinds)
            || general.max_edge_cost.is_some_and(|most| cost.is_none_or(|cost| cost > most))
        {
            return Ok(false);
        }
        if general.predicates.is_empty() {
            return Ok(true);
        }
        let [tail, head] = leaf.ends(arc)?;
        let positions = match &graph.record.grid {
            Some(grid) => Some(
                [geometry.position(tail)?, geometry.position(head)?].map(|cell| grid.point(cell)),
            ),
            None => None,
        };
        let (id, from, to) = (
            geometry.edge_id(leaf, arc)?,
            geometry.node_id(leaf, tail)?,
            geometry.node_id(leaf, head)?,
        );
        let view = EdgeView { id, from, to, positions, cost, kinds, name: geometry.name(edge)? };
        Ok(general.predicates.iter().all(|predicate| predicate(&view)))
    }
}
