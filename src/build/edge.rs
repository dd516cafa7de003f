//! What a host program or an importer hands to the loader.

use smallvec::SmallVec;

use super::facts::{RoadFacts, Sign};
use crate::graph::{Cost, Id, Point, RoadKinds, TurnTarget};

/// A road between two nodes, with a cost in each direction for each metric.
///
/// Call [`one_way`](Self::one_way), [`two_way`](Self::two_way) or [`costs`](Self::costs) once
/// for each of the loader's metrics, in their order.
///
/// ```
/// let edge = wayfile::Edge::new("a", "b").id(17).two_way(250).name("Mill Lane");
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Edge<'a> {
    pub(super) id: Option<Id>,
    pub(super) ends: [Id; 2],
    pub(super) costs: SmallVec<[[Option<Cost>; 2]; 2]>,
    pub(super) name: &'a str,
    pub(super) kinds: RoadKinds,
    pub(super) shape: &'a [Point],
    pub(super) shape_ids: &'a [i64],
    pub(super) facts: Option<&'a RoadFacts<'a>>,
}

impl<'a> Edge<'a> {
    /// An edge from `source` to `target`. Nodes that were not added come into being with it.
    pub fn new(source: impl Into<Id>, target: impl Into<Id>) -> Self {
        Self {
            id: None,
            ends: [source.into(), target.into()],
            costs: SmallVec::new(),
            name: "",
            kinds: RoadKinds::NONE,
            shape: &[],
            shape_ids: &[],
            facts: None,
        }
    }

    /// The edge's id. Without one it is the edge's number, from 1. The pieces of one road may
    /// share an id, and are then added in order, from the road's start to its end.
    pub fn id(mut self, id: impl Into<Id>) -> Self {
        self.id = Some(id.into());
        self
    }

    /// The next metric's cost from source to target, with no way back.
    pub fn one_way(self, cost: impl Into<Cost>) -> Self {
        self.costs(Some(cost.into()), None)
    }

    /// The next metric's cost, the same in both directions.
    pub fn two_way(self, cost: impl Into<Cost>) -> Self {
        let cost = Some(cost.into());
        self.costs(cost, cost)
    }

    /// The next metric's costs, from source to target and back. `None` is no such direction.
    pub fn costs(mut self, forward: Option<Cost>, backward: Option<Cost>) -> Self {
        self.costs.push([forward, backward]);
        self
    }

    /// The street's name.
    pub fn name(mut self, name: &'a str) -> Self {
        self.name = name;
        self
    }

    /// What kinds of road this is.
    pub fn kinds(mut self, kinds: RoadKinds) -> Self {
        self.kinds = kinds;
        self
    }

    /// The bends between source and target, without those two.
    pub fn shape(mut self, points: &'a [Point]) -> Self {
        self.shape = points;
        self
    }

    /// The OpenStreetMap node id of each point of the [`shape`](Self::shape), by which updates
    /// can name a single segment.
    pub fn shape_ids(mut self, ids: &'a [i64]) -> Self {
        self.shape_ids = ids;
        self
    }

    /// Every edge has them after [`Loader::describe_roads`](super::Loader::describe_roads), and none before.
    #[cfg(feature = "import")]
    pub(crate) fn facts(self, facts: &'a RoadFacts<'a>) -> Self {
        Self { facts: Some(facts), ..self }
    }

    /// Whether it gets arcs from its source to its target, and back. With no direction at all it
    /// gets a closed one, so that it can still be named.
    pub(super) fn directions(&self) -> [bool; 2] {
        let [forward, backward] =
            [0, 1].map(|direction| self.costs.iter().any(|costs| costs[direction].is_some()));
        [forward || !backward, backward]
    }
}

/// A rule about which edges may follow each other.
///
/// The edges are named by id, and their directions follow from how they join. Where several
/// edges share an id, the rule begins with the last piece of the first road, runs along the roads
/// in the middle, and ends with the first piece of the last. The same id twice is a U-turn.
///
/// ```
/// let no_left_turn = wayfile::Restriction::forbid([4, 7]);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Restriction {
    pub(super) edges: Vec<Id>,
    pub(super) mandatory: bool,
    pub(super) junction: Option<Id>,
    pub(super) optional: bool,
    pub(super) sign: Option<Sign>,
    /// Whether the first and the last edge are taken forward (0) or backward (1), where that matters.
    pub(super) sides: [Option<usize>; 2],
}

impl Restriction {
    /// No route may take these edges one after the other.
    pub fn forbid<I: Into<Id>>(edges: impl IntoIterator<Item = I>) -> Self {
        let edges = edges.into_iter().map(Into::into).collect();
        Self {
            edges,
            mandatory: false,
            junction: None,
            optional: false,
            sign: None,
            sides: [None; 2],
        }
    }

    /// A route that takes the first of these edges towards the second may go on only along the
    /// rest. Several such rules from one edge allow each of their ways on.
    pub fn only<I: Into<Id>>(edges: impl IntoIterator<Item = I>) -> Self {
        Self { mandatory: true, ..Self::forbid(edges) }
    }

    /// Its edges must have [facts](Edge::facts).
    #[cfg(feature = "import")]
    pub(crate) fn signed(self, sign: Sign) -> Self {
        Self { sign: Some(sign), ..self }
    }

    /// The rule holds only if the first and the last edge are taken in these directions.
    #[cfg(feature = "import")]
    pub(crate) fn headed(self, sides: [Option<usize>; 2]) -> Self {
        Self { sides, ..self }
    }

    /// The rule holds only where the first two edges meet at this node.
    pub fn at_node(mut self, node: impl Into<Id>) -> Self {
        self.junction = Some(node.into());
        self
    }

    /// If the edges are missing or do not join, the rule is counted in
    /// [`BuildReport::unmatched_restrictions`](crate::BuildReport) and the build goes on.
    pub fn optional(mut self) -> Self {
        self.optional = true;
        self
    }
}

/// What it costs to turn from one edge into another. A turn that is given no cost is free.
///
/// The edges are named by id, and their directions follow from where they meet. The same id twice
/// is a U-turn. To forbid a turn in every metric, use a [`Restriction`].
///
/// ```
/// use wayfile::{BuildOptions, Database, Edge, Loader, TurnCost};
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("town.way");
/// let mut loader = Loader::new(&path, &BuildOptions::new())?;
/// loader.add_edge(Edge::new("a", "b").id(1).two_way(20))?;
/// loader.add_edge(Edge::new("b", "c").id(2).two_way(30))?;
/// loader.add_turn_cost(TurnCost::new(1, 2, 5))?;
/// loader.finish()?;
/// let mut query = Database::open(&path)?.query();
/// assert_eq!([query.cost("a", "c")?, query.cost("c", "a")?], [Some(55.into()), Some(50.into())]);
/// # Ok::<(), wayfile::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct TurnCost {
    pub(super) target: TurnTarget,
    /// `None` closes the turn in every metric.
    pub(super) cost: Option<Cost>,
    pub(super) is_movement: bool,
    pub(super) metric: Option<String>,
    pub(super) optional: bool,
}

impl TurnCost {
    /// The cost holds wherever the two edges meet, in the first metric and its unit.
    pub fn new(from: impl Into<Id>, to: impl Into<Id>, cost: impl Into<Cost>) -> Self {
        Self::of(TurnTarget::Edges([from.into(), to.into()], None), Some(cost.into()))
    }

    pub(crate) fn of(target: TurnTarget, cost: Option<Cost>) -> Self {
        Self { target, cost, is_movement: false, metric: None, optional: false }
    }

    /// The turns from the same way in are closed unless they are movements too. Of several
    /// movements for one turn the cheapest counts, and a cost that is no movement comes before all.
    #[cfg(feature = "import")]
    pub(crate) fn movement(self) -> Self {
        Self { is_movement: true, ..self }
    }

    /// It holds only where the edges meet at this node.
    pub fn at_node(mut self, node: impl Into<Id>) -> Self {
        if let TurnTarget::Edges(_, junction) = &mut self.target {
            *junction = Some(node.into());
        }
        self
    }

    /// It is a cost in this metric, which must have been declared.
    pub fn metric(mut self, name: &str) -> Self {
        self.metric = Some(name.into());
        self
    }

    /// If the edges are missing or do not meet, it is counted in
    /// [`BuildReport::unmatched_turn_costs`](crate::BuildReport) and the build goes on.
    pub fn optional(mut self) -> Self {
        self.optional = true;
        self
    }
}
