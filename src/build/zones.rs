//! Settling which roads are in *zones*, where a trip may start or end but may not cut through.
//!
//! The importer says which directions of which edges are for local traffic. That alone would cut
//! places off, so it is corrected against the *cores*: the strong components of the other roads that
//! are large, or the largest of their part of the network.
//!
//! - Where zones are the only link between two cores, the cheapest way through each is opened.
//! - Roads that are joined to a core only through a zone become part of it.
//!
//! With the whole graph at hand, this also finds each edge's component class, whatever the budget.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::components::{LARGE, class_of_size};
use super::paged::PagedArray;
use super::record::Spooled;
use super::settings::Settings;
use crate::error::{Error, Result};
use crate::scratch::{Sorter, Spill};

/// Each array may take this share of the budget. There are at most nine at a time.
const SHARE: usize = 24;

/// A direction of an edge: these bits, then its component class, and then its cost in whole units.
#[derive(Clone, Copy)]
struct Arc(u32);

const EXISTS: u32 = 1;
const LOCAL: u32 = 2;
/// By a condition, for the build's vehicle and at no time in particular.
const CLOSED: u32 = 4;
const CLASS_SHIFT: u32 = 3;
const COST_SHIFT: u32 = 7;

/// No arc counts for more, and a closed one counts for this.
const DEAREST: u32 = 1 << 22;

impl Arc {
    fn exists(self) -> bool {
        self.0 & EXISTS != 0
    }

    fn is_open(self) -> bool {
        self.0 & (EXISTS | CLOSED) == EXISTS
    }

    /// Whether any trip may take it.
    fn is_public(self) -> bool {
        self.0 & (EXISTS | LOCAL | CLOSED) == EXISTS
    }
}

/// Which directed edges are in zones, by their codes: twice the edge's number, plus one backward.
pub(super) struct Zones(Option<PagedArray>);

impl Zones {
    pub const NONE: Self = Self(None);

    pub fn find(settings: &Settings, edges: &Spill, count: u64) -> Result<Self> {
        settings.reporter.report("finding zones", 0, 0);
        let mut graph = Graph::new(settings, edges, count)?;
        graph.classify()?;
        let mut cores = graph.cores()?;
        if graph.open_links(&mut cores)? {
            drop(cores);
            cores = graph.cores()?;
        }
        graph.add_stranded(&mut cores)?;
        Ok(Self(Some(graph.arcs)))
    }

    #[inline]
    pub fn has(&mut self, code: u64) -> Result<bool> {
        let Some(arcs) = &mut self.0 else { return Ok(false) };
        Ok(arcs.get(code as u32)? & (EXISTS | LOCAL) == EXISTS | LOCAL)
    }

    /// The component class of the edge with a number, if the zones were looked for.
    pub fn class(&mut self, edge: u64) -> Result<Option<u8>> {
        let class =
            |arcs: &mut PagedArray| Ok((arcs.get(2 * edge as u32)? >> CLASS_SHIFT) as u8 & 15);
        self.0.as_mut().map(class).transpose()
    }
}

/// An edge as it is seen from one of its nodes.
#[derive(Clone, Copy)]
struct Link {
    /// That of the direction which leaves the node.
    code: u32,
    neighbour: u32,
    out: Arc,
    back: Arc,
}

struct Graph<'a> {
    settings: &'a Settings,
    nodes: u32,
    /// Where each node's codes begin in `codes`.
    first: PagedArray,
    codes: PagedArray,
    /// Both by code.
    tails: PagedArray,
    arcs: PagedArray,
    /// The nodes that the last flood has reached.
    queue: PagedArray,
    queued: u32,
}

impl<'a> Graph<'a> {
    fn new(settings: &'a Settings, edges: &Spill, count: u64) -> Result<Self> {
        let ends = u32::try_from(2 * count + 1)
            .map_err(|_| Error::limit("a network with zones may have at most 2^31 edges"))?;
        let array = || PagedArray::new(&settings.scratch, settings.memory / SHARE, ends as usize);
        let (mut arcs, mut records) = (array()?, edges.records());
        let mut by_node = Sorter::new(&settings.scratch, settings.memory / 4);
        while let Some(record) = records.next()? {
            let edge = Spooled::read(record)?;
            let details = edge.details()?;
            for (side, exists) in edge.directions().into_iter().enumerate() {
                let (code, facts) = (2 * edge.number as u32 + side as u32, details.facts);
                let cost = details.cost(0, side == 1)?.filter(|_| !facts.is_closed(side));
                let cost = cost.map_or(DEAREST, |cost| (cost.as_f64().ceil() as u32).min(DEAREST));
                let bits = (u32::from(exists) * EXISTS)
                    | (u32::from(facts.is_local(side)) * LOCAL)
                    | (u32::from(facts.is_closed(side)) * CLOSED);
                arcs.set(code, cost << COST_SHIFT | bits)?;
                by_node.push((edge.ends[side], code.into()), &[])?;
            }
        }
        let (mut first, mut codes, mut tails) = (array()?, array()?, array()?);
        let (mut sorted, mut last, mut nodes, mut done) = (by_node.finish()?, None, 0, 0);
        while let Some(((key, code), _)) = sorted.peek() {
            nodes += u32::from(last.replace(key) != Some(key));
            codes.set(done, code as u32)?;
            tails.set(code as u32, nodes - 1)?;
            done += 1;
            first.set(nodes, done)?;
            sorted.advance()?;
        }
        let queue = PagedArray::new(&settings.scratch, settings.memory / SHARE, nodes as usize)?;
        Ok(Self { settings, nodes, first, codes, tails, arcs, queue, queued: 0 })
    }

    /// A number for each node.
    fn array(&self) -> Result<PagedArray> {
        let Settings { scratch, memory, .. } = self.settings;
        PagedArray::new(scratch, memory / SHARE, self.nodes as usize)
    }

    /// A node's arguments for [`Self::link`].
    fn links(&mut self, node: u32) -> Result<std::ops::Range<u32>> {
        Ok(self.first.get(node)?..self.first.get(node + 1)?)
    }

    fn link(&mut self, index: u32) -> Result<Link> {
        let code = self.codes.get(index)?;
        let (out, back) = (Arc(self.arcs.get(code)?), Arc(self.arcs.get(code ^ 1)?));
        Ok(Link { code, neighbour: self.tails.get(code ^ 1)?, out, back })
    }

    fn enqueue(&mut self, node: u32) -> Result<()> {
        self.queued += 1;
        self.queue.set(self.queued - 1, node)
    }

    /// Spreads from the nodes in the queue, by the links that `enters` takes. That must take no node twice.
    fn flood(&mut self, mut enters: impl FnMut(Link) -> Result<bool>) -> Result<()> {
        let mut next = 0;
        while next < self.queued {
            let node = self.queue.get(next)?;
            for index in self.links(node)? {
                let link = self.link(index)?;
                if enters(link)? {
                    self.enqueue(link.neighbour)?;
                }
            }
            next += 1;
        }
        Ok(())
    }

    fn flood_from(&mut self, node: u32, enters: impl FnMut(Link) -> Result<bool>) -> Result<()> {
        self.queued = 0;
        self.enqueue(node)?;
        self.flood(enters)
    }

    /// The nodes in the order in which a depth-first search along the arcs that count leaves them.
    fn postorder(&mut self, counts: fn(Arc) -> bool) -> Result<PagedArray> {
        // A node's mark is one more than the next of its links to follow. The queue is the stack.
        let (mut order, mut marks, mut done) = (self.array()?, self.array()?, 0);
        self.queued = 0;
        for root in 0..self.nodes {
            let mut entering = Some(root);
            loop {
                if let Some(node) = entering.take()
                    && marks.claim(node, self.first.get(node)? + 1)?
                {
                    self.enqueue(node)?;
                }
                let Some(top) = self.queued.checked_sub(1) else { break };
                let node = self.queue.get(top)?;
                let index = marks.get(node)? - 1;
                if self.links(node)?.contains(&index) {
                    marks.set(node, index + 2)?;
                    let link = self.link(index)?;
                    entering = counts(link.out).then_some(link.neighbour);
                } else {
                    order.set(done, node)?;
                    (self.queued, done) = (top, done + 1);
                }
            }
        }
        Ok(order)
    }

    /// Each node's strong component by the arcs that count, by Kosaraju's algorithm. A component's
    /// number is one more than that of its root, for which the second array has its size.
    fn components(&mut self, counts: fn(Arc) -> bool) -> Result<[PagedArray; 2]> {
        let (mut order, mut labels, mut sizes) =
            (self.postorder(counts)?, self.array()?, self.array()?);
        for index in (0..self.nodes).rev() {
            let root = order.get(index)?;
            if labels.claim(root, root + 1)? {
                self.flood_from(root, |it| {
                    Ok(counts(it.back) && labels.claim(it.neighbour, root + 1)?)
                })?;
                sizes.set(root, self.queued)?;
            }
        }
        Ok([labels, sizes])
    }

    /// Gives the forward arc of each edge its component class.
    fn classify(&mut self) -> Result<()> {
        let [mut labels, mut sizes] = self.components(Arc::is_open)?;
        for code in (0..self.first.get(self.nodes)?).step_by(2) {
            let label = labels.get(self.tails.get(code)?)?;
            if label == labels.get(self.tails.get(code + 1)?)? {
                let (bits, class) = (self.arcs.get(code)?, class_of_size(sizes.get(label - 1)?));
                self.arcs.set(code, bits | u32::from(class) << CLASS_SHIFT)?;
            }
        }
        Ok(())
    }

    /// For each node, 0 or a number that it shares with the rest of its core.
    fn cores(&mut self) -> Result<PagedArray> {
        let ([mut labels, mut sizes], mut seen) = (self.components(Arc::is_public)?, self.array()?);
        for start in 0..self.nodes {
            if !seen.claim(start, 1)? {
                continue;
            }
            self.flood_from(start, |link| seen.claim(link.neighbour, 1))?;
            let mut largest = (0, 0);
            for index in 0..self.queued {
                let node = self.queue.get(index)?;
                largest = largest.max((sizes.get(node)?, node + 1));
            }
            for index in 0..self.queued {
                let node = self.queue.get(index)?;
                let label = labels.get(node)?;
                if label != largest.1 && sizes.get(label - 1)? < LARGE {
                    labels.set(node, 0)?;
                }
            }
        }
        Ok(labels)
    }

    /// Makes an arc public, and says whether it was local.
    fn open(&mut self, code: u32) -> Result<bool> {
        let bits = self.arcs.get(code)?;
        self.arcs.set(code, bits & !LOCAL).map(|()| bits & LOCAL != 0)
    }

    /// Opens the ways between cores, and says whether there were any.
    fn open_links(&mut self, cores: &mut PagedArray) -> Result<bool> {
        let (mut seen, mut opened) = (self.array()?, false);
        let mut labels = [self.array()?, self.array()?];
        for node in 0..self.nodes {
            let (core, mut met) = (cores.get(node)?, BTreeSet::new());
            if core != 0 {
                for index in self.links(node)? {
                    let link = self.link(index)?;
                    opened |=
                        ![0, core].contains(&cores.get(link.neighbour)?) && self.open(link.code)?;
                }
            } else if seen.claim(node, 1)? {
                self.flood_from(node, |link| match cores.get(link.neighbour)? {
                    0 => seen.claim(link.neighbour, 1),
                    core => {
                        met.insert(core);
                        Ok(false)
                    }
                })?;
            }
            for &core in met.iter().filter(|_| met.len() > 1) {
                opened |= self.open_ways_from(core, cores, &mut labels)?;
            }
        }
        Ok(opened)
    }

    /// Opens the cheapest way from one core to each other through the nodes in the queue, by
    /// Dijkstra's algorithm. It labels each node with whether it is settled, and the arc that led there.
    fn open_ways_from(
        &mut self,
        core: u32,
        cores: &mut PagedArray,
        [settled, parents]: &mut [PagedArray; 2],
    ) -> Result<bool> {
        let (mut heap, mut reached, mut opened) =
            (BinaryHeap::new(), BTreeSet::from([core]), false);
        let cost_of = |arc: Arc| u64::from(arc.0 >> COST_SHIFT);
        for index in 0..self.queued {
            let node = self.queue.get(index)?;
            settled.set(node, 0)?;
            for index in self.links(node)? {
                let Link { code, neighbour, back, .. } = self.link(index)?;
                if back.exists() && cores.get(neighbour)? == core {
                    heap.push(Reverse((cost_of(back), code ^ 1)));
                }
            }
        }
        while let Some(Reverse((cost, mut code))) = heap.pop() {
            let node = self.tails.get(code ^ 1)?;
            match cores.get(node)? {
                0 if settled.claim(node, 1)? => {
                    parents.set(node, code)?;
                    for index in self.links(node)? {
                        let Link { code, out, .. } = self.link(index)?;
                        heap.extend(out.exists().then_some(Reverse((cost + cost_of(out), code))));
                    }
                }
                other if other != 0 && reached.insert(other) => loop {
                    opened |= self.open(code)?;
                    let tail = self.tails.get(code)?;
                    if cores.get(tail)? != 0 {
                        break;
                    }
                    code = parents.get(tail)?;
                },
                _ => {}
            }
        }
        Ok(opened)
    }

    /// Queues the nodes that `is_wanted`.
    fn start_at(&mut self, mut is_wanted: impl FnMut(u32) -> Result<bool>) -> Result<()> {
        self.queued = 0;
        (0..self.nodes)
            .try_for_each(|node| if is_wanted(node)? { self.enqueue(node) } else { Ok(()) })
    }

    /// Makes all arcs local at the nodes that need a zone to reach a core, or to be reached from one.
    fn add_stranded(&mut self, cores: &mut PagedArray) -> Result<()> {
        let mut stranded = self.array()?;
        for arc_of in [|link: Link| link.out, |link: Link| link.back] {
            let mut seen = self.array()?;
            self.start_at(|node| Ok(cores.get(node)? != 0))?;
            let mut is_new =
                |node: u32| Ok::<_, Error>(cores.get(node)? == 0 && seen.claim(node, 1)?);
            self.flood(|link| Ok(arc_of(link).is_public() && is_new(link.neighbour)?))?;
            let public = self.queued;
            self.flood(|link| Ok(arc_of(link).exists() && is_new(link.neighbour)?))?;
            (public..self.queued).try_for_each(|index| stranded.set(self.queue.get(index)?, 1))?;
        }
        // A trip that has entered a zone must be able to go on to whatever lies behind.
        self.start_at(|node| Ok(stranded.get(node)? != 0))?;
        self.flood(|Link { neighbour, out, back, .. }| {
            let is_road = out.is_public() || back.is_public();
            Ok(is_road && cores.get(neighbour)? == 0 && stranded.claim(neighbour, 1)?)
        })?;
        for index in 0..self.queued {
            let node = self.queue.get(index)?;
            for index in self.links(node)? {
                let Link { code, out, back, .. } = self.link(index)?;
                self.arcs.set(code, out.0 | LOCAL)?;
                self.arcs.set(code ^ 1, back.0 | LOCAL)?;
            }
        }
        Ok(())
    }
}
