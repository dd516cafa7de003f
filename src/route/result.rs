//! A route, as the caller gets it.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::error::Result;
use crate::graph::{
    Cost, Endpoint, Ends, Graph, Id, Key, LeafCosts, Located, Part, Path, PathArc, Snap, Time,
    Vertex, is_text,
};
use crate::query::CostModel;
use crate::store::Reader;

/// A route from one stop to the next. If only its cost was asked for, the rest is empty.
#[derive(Default)]
pub(crate) struct RouteLeg {
    /// In the metric's units.
    pub cost: u64,
    /// The stretches of an edge at its start and at its end, each with its leaf.
    pub(super) head: Option<(u32, Part)>,
    pub(super) tail: Option<(u32, Part)>,
    /// The whole arcs between those. `None` if it reaches no node.
    pub(super) path: Option<Path>,
    /// By the clock: how long after its start each arc or stretch ends.
    pub(super) times: Vec<u64>,
    /// The query's measures, each in its own units or [`NO_WAY`](crate::graph::NO_WAY).
    pub measures: Vec<u64>,
}

impl RouteLeg {
    /// By a path between the endpoints of two ends, without traffic.
    #[inline]
    pub fn through(cost: u64, ends: &Ends, path: Option<Path>) -> Self {
        let Some(Path { first, last, .. }) = path else { return Self { cost, ..Self::default() } };
        let part = |endpoint: &Endpoint, vertex: Vertex| {
            Some((endpoint.leaf, endpoint.best_at(vertex.index)?.part?))
        };
        let (head, tail) = (part(&ends.source, first), part(&ends.target, last));
        Self { cost, head, tail, path, ..Self::default() }
    }

    /// Along a stretch of one edge.
    pub fn direct(cost: u64, ends: &Ends, part: Part) -> Self {
        Self { cost, head: Some((ends.source.leaf, part)), times: vec![cost], ..Self::default() }
    }
}

/// The best way through some stops.
///
/// Between two stops it passes no node twice, unless a dear or forbidden turn makes it go round.
/// [`Query::details`](crate::Query::details) gives its line on the map and its street names.
#[derive(Clone, Debug)]
pub struct Route {
    pub(super) cost: Cost,
    pub(crate) measures: Vec<Option<Cost>>,
    pub(super) nodes: Vec<Key>,
    pub(super) edges: Vec<Key>,
    /// The ids among those that are text.
    pub(super) texts: FxHashMap<Key, Id>,
    /// One for each edge, with any connectors between them.
    pub(super) arcs: Vec<PathArc>,
    /// The arcs that are driven only in part, by their index in `arcs`.
    pub(super) parts: Vec<(usize, Part)>,
    /// Where a route without arcs lies.
    pub(super) start: Vertex,
    pub(super) snaps: SmallVec<[Option<Snap>; 2]>,
    /// That of the commit whose leaves the arcs name.
    pub(super) fingerprint: u64,
    pub(super) schedule: Option<Schedule>,
}

/// When a route by the clock leaves, and how long after that it ends each edge and reaches each node.
#[derive(Clone, Debug)]
pub(super) struct Schedule {
    pub departure: Time,
    pub arcs: Vec<Cost>,
    pub nodes: Vec<Cost>,
}

impl Schedule {
    /// Adds a leg. `elapsed` turns its own times into those since the departure.
    fn append(&mut self, leg: &RouteLeg, elapsed: impl Fn(u64) -> Cost) {
        let arcs = leg.path.iter().flat_map(|path| &path.arcs);
        let is_road =
            (leg.head.iter().map(|_| true).chain(arcs.map(|arc| !arc.is_connector))).chain([true]);
        let times: Vec<u64> =
            leg.times.iter().zip(is_road).filter(|it| it.1).map(|it| *it.0).collect();
        self.arcs.extend(times.iter().copied().map(&elapsed));
        if leg.path.is_some() {
            self.nodes.extend((leg.head.is_none() && self.nodes.is_empty()).then(|| elapsed(0)));
            let at_nodes = &times[..times.len() - usize::from(leg.tail.is_some())];
            self.nodes.extend(at_nodes.iter().copied().map(elapsed));
        }
    }

    pub fn time_of(&self, arc: usize) -> Cost {
        self.arcs[arc].minus(arc.checked_sub(1).map_or(Cost::default(), |last| self.arcs[last]))
    }
}

impl Route {
    /// Joins the legs between some `stops`. A route by the clock has a `departure`.
    pub(crate) fn new<'a>(
        reader: &mut Reader,
        costs: &CostModel<'_>,
        stops: impl Iterator<Item = &'a Located>,
        legs: impl IntoIterator<Item = RouteLeg>,
        departure: Option<Time>,
    ) -> Result<Box<Self>> {
        let (nodes, edges, texts, arcs, parts, start) = Default::default();
        let mut route = Box::new(Self {
            cost: Cost::default(),
            measures: Vec::new(),
            nodes,
            edges,
            texts,
            arcs,
            parts,
            start,
            snaps: stops.map(|stop| stop.snap).collect(),
            fingerprint: costs.contents.snapshot.fingerprint(),
            schedule: departure.map(|departure| Schedule {
                departure,
                arcs: Vec::new(),
                nodes: Vec::new(),
            }),
        });
        let mut total = 0_u64;
        for leg in legs {
            if let Some(schedule) = &mut route.schedule {
                schedule.append(&leg, |units| costs.metric().cost(total.saturating_add(units)));
            }
            total = total.saturating_add(leg.cost);
            route.append(reader, costs.graph(), leg)?;
        }
        route.cost = costs.metric().cost(total);
        route.look_up_texts(reader, costs.graph()).map(|()| route)
    }

    fn append(&mut self, reader: &mut Reader, graph: &Graph, leg: RouteLeg) -> Result<()> {
        self.append_part(reader, graph, leg.head)?;
        let has_connectors = graph.turns.is_some();
        match leg.path.map(|path| if has_connectors { without_connectors_ids(path) } else { path })
        {
            Some(path) if self.nodes.is_empty() && self.arcs.is_empty() => {
                self.start = path.first;
                (self.nodes, self.edges, self.arcs) = (path.nodes, path.edges, path.arcs);
            }
            Some(path) => {
                // A stop on a node ends one path and starts the next.
                self.nodes.extend(&path.nodes[usize::from(leg.head.is_none())..]);
                self.edges.extend(path.edges);
                self.arcs.extend(path.arcs);
            }
            None => {}
        }
        self.append_part(reader, graph, leg.tail)
    }

    fn append_part(
        &mut self,
        reader: &mut Reader,
        graph: &Graph,
        part: Option<(u32, Part)>,
    ) -> Result<()> {
        if let Some((leaf, part)) = part {
            let topology = graph.leaf(reader, leaf)?;
            self.edges.push(topology.edge_key(part.arc));
            self.parts.push((self.arcs.len(), part));
            let from = topology.ends(part.arc)?[0];
            self.arcs.push(PathArc { leaf, index: part.arc, from, is_connector: false });
        }
        Ok(())
    }

    /// Looks up the ids that are text.
    fn look_up_texts(&mut self, reader: &mut Reader, graph: &Graph) -> Result<()> {
        if !graph.record.text_ids {
            return Ok(());
        }
        if self.arcs.is_empty() {
            let (leaf, geometry) = graph.leaf_with_geometry(reader, self.start.leaf)?;
            let id = geometry.node_id(&leaf, self.start.index)?;
            self.texts.insert(id.key(), id);
        }
        for arcs in self.arcs.chunk_by(|a, b| a.leaf == b.leaf) {
            let (leaf, geometry) = graph.leaf_with_geometry(reader, arcs[0].leaf)?;
            for arc in arcs.iter().filter(|arc| !arc.is_connector) {
                let [tail, head] = leaf.ends(arc.index)?;
                let ids = [
                    geometry.node_id(&leaf, tail)?,
                    geometry.node_id(&leaf, head)?,
                    geometry.edge_id(&leaf, arc.index)?,
                ];
                let keyed = ids.into_iter().map(|id| (id.key(), id));
                self.texts.extend(keyed.filter(|&(key, _)| is_text(key)));
            }
        }
        Ok(())
    }

    /// The total, in the metric's input units.
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// The sums of the query's [measures](crate::Query::set_measures) along it.
    pub fn measures(&self) -> &[Option<Cost>] {
        &self.measures
    }

    /// The nodes passed, in order. A stop in the middle of an edge is not one.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Id> + DoubleEndedIterator {
        self.nodes.iter().map(|&key| self.id(key))
    }

    /// The edges taken, in order, including those on which the route starts, stops or ends.
    pub fn edges(&self) -> impl ExactSizeIterator<Item = Id> + DoubleEndedIterator {
        self.edges.iter().map(|&key| self.id(key))
    }

    /// When the route leaves, if it was asked for [at a time](crate::Query::set_when).
    pub fn departure(&self) -> Option<Time> {
        self.schedule.as_ref().map(|schedule| schedule.departure)
    }

    /// When it arrives, if it was asked for at a time.
    pub fn arrival(&self) -> Option<Time> {
        self.departure().map(|departure| departure.plus(self.cost))
    }

    /// When it passes each of its [`nodes`](Self::nodes). There are none unless it was asked for at a time.
    pub fn times(&self) -> impl Iterator<Item = Time> {
        let schedule = self.schedule.iter();
        schedule.flat_map(|it| it.nodes.iter().map(|&elapsed| it.departure.plus(elapsed)))
    }

    /// For each stop that was a coordinate, where it met the network.
    pub fn snaps(&self) -> &[Option<Snap>] {
        &self.snaps
    }

    #[inline]
    pub(super) fn id(&self, key: Key) -> Id {
        if is_text(key)
            && let Some(id) = self.texts.get(&key)
        {
            id.clone()
        } else {
            key.into()
        }
    }

    /// Visits each edge that the route takes, given the costs of its leaves. `visit` gets those of
    /// the edge's leaf, the stretch that is covered, and what that costs with the turn into it.
    pub(super) fn for_each_edge(
        &self,
        mut leaf_costs: impl FnMut(u32) -> Result<LeafCosts>,
        mut visit: impl FnMut(&LeafCosts, Part, u64) -> Result<()>,
    ) -> Result<()> {
        let (mut parts, mut indexes, mut units) = (self.parts.iter().peekable(), 0.., 0_u64);
        for arcs in self.arcs.chunk_by(|a, b| a.leaf == b.leaf) {
            let costs = leaf_costs(arcs[0].leaf)?;
            for (arc, index) in arcs.iter().zip(&mut indexes) {
                let turn = costs.leaf.transition(arc.from, arc.index)?.turn;
                let whole = Part { turn, ..Part::new(arc.index, 0.0, 1.0) };
                let part = parts.next_if(|part| part.0 == index).map_or(whole, |part| part.1);
                units = units.saturating_add(costs.cost_of(part)?);
                if !arc.is_connector {
                    visit(&costs, part, std::mem::take(&mut units))?;
                }
            }
        }
        Ok(())
    }
}

/// Leaves a path the nodes and edges of its roads alone.
fn without_connectors_ids(mut path: Path) -> Path {
    let mut kept = 0;
    for (index, arc) in path.arcs.iter().enumerate() {
        (path.edges[kept], path.nodes[kept + 1]) = (path.edges[index], path.nodes[index + 1]);
        kept += usize::from(!arc.is_connector);
    }
    path.edges.truncate(kept);
    path.nodes.truncate(kept + 1);
    path
}
