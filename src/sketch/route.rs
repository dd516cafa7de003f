//! A query's three phases: pruning, the skeleton path, and filling it in.

use super::augmented;
use super::bounds::Bounds;
use super::corridor::Pruner;
use super::end::End;
use super::options::DiskcpOptions;
use super::sets::Sketch;
use super::skeleton::{Node, Scope, Skeleton};
use crate::error::Result;
use crate::graph::{Direction, Endpoint, NO_WAY, Path};
use crate::search::{PathRequest, Search, ZeroPotential};
use crate::store::Reader;
use crate::tree::{FragmentEnd, Shortcut};

/// One route query, with the index that prunes it.
pub(crate) struct Question<'a> {
    pub sketch: Sketch<'a>,
    /// With none, nothing is pruned.
    pub bounds: Option<Bounds>,
    pub endpoints: [&'a Endpoint; 2],
    /// Only a cost below this is wanted.
    pub limit: u64,
}

/// One thread's buffers and counters.
pub(crate) struct Diskcp {
    options: DiskcpOptions,
    skeleton: Skeleton,
    lower_bounds: u64,
    second_passes: u64,
}

impl Diskcp {
    /// Its search's state may take `limit` bytes.
    pub fn new(options: DiskcpOptions, limit: usize) -> Self {
        Self { options, skeleton: Skeleton::new(limit), lower_bounds: 0, second_passes: 0 }
    }

    /// The work of all queries, without that of their searches of the roads.
    pub fn counters(&self) -> [(&'static str, u64); 6] {
        [
            ("lower_bounds", self.lower_bounds),
            ("queue_operations", self.skeleton.queue_operations),
            ("boundary_nodes_closed", self.skeleton.closed),
            ("super_edges_relaxed", self.skeleton.arcs_relaxed),
            ("matrices_read", self.skeleton.decoded.matrices_read),
            ("second_passes", self.second_passes),
        ]
    }

    /// The least cost from one endpoint to the other. If there is a way, `path` gets it.
    pub fn route(
        &mut self,
        reader: &mut Reader,
        roads: &mut Search,
        Question { mut sketch, bounds, endpoints, limit }: Question<'_>,
        mut path: Option<&mut Path>,
    ) -> Result<Option<u64>> {
        sketch.packed = sketch.packed.filter(|_| self.options.packed_matrices);
        // Nothing is kept between queries but in the pool, whose budget the caller has set.
        let decoded = &mut self.skeleton.decoded;
        decoded.clear();
        let source = End::new(reader, sketch, decoded, endpoints[0], Direction::Forward)?;
        let target = End::new(reader, sketch, decoded, endpoints[1], Direction::Backward)?;
        let source_fragment = source.fragment.number;
        let mut best = None;
        if source_fragment == target.fragment.number {
            let ([start, goal], direction) = (endpoints, Direction::Forward);
            let request =
                &mut PathRequest { start, goal, direction, limit, path: path.as_deref_mut() };
            best = roads.route(
                reader,
                &mut source.roads(sketch.tables),
                &mut ZeroPotential,
                request,
            )?;
        }

        let pruner = bounds.map(|bounds| Pruner {
            bounds,
            breadth_first: self.options.breadth_first,
            source_fragment,
            exits: source.near(),
            entries: target.near(),
        });
        let known = best.unwrap_or(limit);
        let mut upper = pruner.as_ref().map_or(Ok(known), |it| it.upper_bound(reader, known))?;
        loop {
            let prune = |it: &Pruner| it.prune(reader, sketch, &mut self.skeleton.decoded, upper);
            let corridor = pruner.as_ref().map(prune).transpose()?;
            self.lower_bounds += corridor.as_ref().map_or(0, |corridor| corridor.lower_bounds);
            let (corridor, options) = (corridor.as_ref(), self.options);
            let scope = Scope { sketch, direction: Direction::Forward, corridor, options };
            let found = self.search(reader, scope, roads, [&source, &target], known)?;

            // Under constraints the stored upper bound is only a guess. It is proved right if the
            // corridor has a path within it. If not, what was found is a true upper bound.
            let cost = found.map_or(known, |(cost, _)| cost);
            if cost > upper {
                upper = cost;
                self.second_passes += 1;
                continue;
            }
            let Some((_, last)) = found else { return Ok(best) };
            if let Some(path) = path {
                self.fill(reader, sketch, [&source, &target], last, path)?;
            }
            return Ok(Some(cost));
        }
    }

    /// Makes `path` the way whose skeleton the search has found, given its last node.
    fn fill(
        &self,
        reader: &mut Reader,
        sketch: Sketch<'_>,
        [source, target]: [&End<'_>; 2],
        last: Node,
        path: &mut Path,
    ) -> Result<()> {
        let (first, mut arcs) = self.skeleton.trace(last);
        let (first, last) = (usize::from(first.index), usize::from(last.index));
        let [(start, exit), (end, entry)] = [source.ways[first], target.ways[last]];
        arcs.insert(0, (source.border.clone(), [exit, first]));
        arcs.push((target.border.clone(), [last, entry]));
        let mut shortcuts = Vec::new();
        for (border, [from, to]) in arcs.into_iter().filter(|(_, [from, to])| from != to) {
            let shortcut = Shortcut { across: sketch.fragment_ref(reader, &border)?.top, from, to };
            sketch.clique(reader, &border)?.unchain(shortcut, &mut shortcuts)?;
        }
        let start = FragmentEnd { vertex: start, fragment: &source.fragment, boundary_index: exit };
        let end = FragmentEnd { vertex: end, fragment: &target.fragment, boundary_index: entry };
        sketch.tables.fill(reader, [start, end], &shortcuts, path)
    }

    /// The least cost below `limit` of a skeleton path, and its last node.
    fn search(
        &mut self,
        reader: &mut Reader,
        scope: Scope<'_>,
        roads: &mut Search,
        [source, target]: [&End<'_>; 2],
        limit: u64,
    ) -> Result<Option<(u64, Node)>> {
        let (skeleton, is_augmented) = (&mut self.skeleton, !self.options.query_super_graph);
        skeleton.restart();
        let searched = is_augmented.then(|| augmented::leave(reader, scope.sketch, roads, source));
        let searched = searched.transpose()?;
        for (index, &cost) in (0..=u16::MAX).zip(searched.as_ref().unwrap_or(&source.costs)) {
            let node = skeleton.node(reader, scope, source.fragment.number, index)?;
            skeleton.begin_at(node, cost);
        }
        if is_augmented {
            return augmented::arrive(reader, scope, skeleton, roads, target, limit);
        }
        let (mut best, mut last) = (limit, None);
        let nearest = target.costs.iter().copied().min().unwrap_or(NO_WAY);
        while skeleton.least_cost().saturating_add(nearest) < best {
            let Some(cost) = skeleton.close(reader, scope)? else { continue };
            if let Some(node) = skeleton.closed_in(target.fragment.number)
                && let total = cost.saturating_add(target.costs[usize::from(node.index)])
                && total < best
            {
                (best, last) = (total, Some(node));
            }
            skeleton.relax(reader, scope)?;
        }
        Ok(last.map(|last| (best, last)))
    }
}
