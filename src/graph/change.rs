//! Changes to weights in the user's terms, and what they come to in the leaves.

use super::cost::Cost;
use super::edits::{Amendment, Subject, share_out};
use super::id::Id;
use super::metric::Metric;
use super::network::{EdgeRef, Graph};
use super::pieces::Operation;
use super::point::Coordinates;
use super::segments::Segment;
use super::turns::TurnTarget;
use super::unit::Quantity;
use super::word::LARGEST_WEIGHT;
use crate::error::{Error, Result, Term};
use crate::store::Reader;

/// What happens to a road in one direction.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Action {
    /// It gets this cost, and is open. Pieces that share an id share the cost by their lengths.
    Set(Cost),
    /// Its cost is multiplied by this. If it is closed it stays so.
    Scale(f64),
    /// It is driven at this many km/h, and is open; 0 closes it. For metrics in seconds.
    Speed(f64),
    /// It cannot be taken.
    Close,
    /// It can be taken again, at the cost that it would have had.
    Reopen,
    /// The whole edge is as it was imported.
    Reset,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Target {
    Edge(Id),
    Between([Id; 2]),
    Segment([i64; 2]),
    Turn(TurnTarget),
}

/// A change to some roads' weights, for a [`Writer`](crate::Writer) or as a what-if.
///
/// ```
/// use wayfile::{Action, Change};
/// let closed = Change::edge(17).both(Action::Close);
/// let slower = Change::between("mill", "church").forward(Action::Scale(1.5));
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Change {
    pub(crate) target: Target,
    /// Along the target, and against it.
    pub(crate) actions: [Option<Action>; 2],
    /// Whether one of the two directions is enough for a match.
    pub(crate) either_way: bool,
    /// What its costs are, if they are not simply in the metric's unit.
    pub(crate) quantity: Quantity,
}

/// A change as operations on edges of leaves.
#[derive(Default)]
pub(crate) struct Resolved {
    pub amendments: Vec<Amendment>,
    /// Whether everything that it names exists.
    pub matched: bool,
    /// Whether a cost had digits beyond the metric's resolution.
    pub rounded: bool,
}

/// An edge or one of its segments.
pub(crate) struct Found {
    pub edge: EdgeRef,
    /// Whether the target runs against the edge.
    pub flipped: bool,
    pub segment: Option<u32>,
    /// Whether the edge has arcs along itself, and against.
    pub directions: [bool; 2],
    /// Measured only where an action needs it.
    pub length: f64,
}

impl Change {
    pub(crate) fn of(target: Target) -> Self {
        Self { target, actions: [None; 2], either_way: false, quantity: Quantity::Unknown }
    }

    /// The edges that have this id. Forward is from their source to their target.
    pub fn edge(id: impl Into<Id>) -> Self {
        Self::of(Target::Edge(id.into()))
    }

    /// Every edge between two nodes. Forward is from `source` to `target`.
    pub fn between(source: impl Into<Id>, target: impl Into<Id>) -> Self {
        Self::of(Target::Between([source.into(), target.into()]))
    }

    /// The stretch between two neighbouring OpenStreetMap nodes, junctions or not. Forward is from
    /// the first to the second.
    pub fn segment(from: i64, to: i64) -> Self {
        Self::of(Target::Segment([from, to]))
    }

    /// The turn from one edge into another, wherever they meet or only at the node `via`. The
    /// same id twice is a U-turn. Backward is the turn from `to` into `from`.
    ///
    /// The database must have been built with [turn costs](crate::TurnCost). A turn that a
    /// restriction forbids does not exist, so no change can open it.
    pub fn turn(from: impl Into<Id>, to: impl Into<Id>, via: Option<Id>) -> Self {
        Self::of(Target::Turn(TurnTarget::Edges([from.into(), to.into()], via)))
    }

    /// The [turn](Self::turn) at the junction `via`, named by its neighbours as in OSRM's files.
    /// Where an edge has bends with OpenStreetMap ids, the neighbour is the nearest bend.
    pub fn turn_by_nodes(from: impl Into<Id>, via: impl Into<Id>, to: impl Into<Id>) -> Self {
        Self::of(Target::Turn(TurnTarget::Nodes([from.into(), via.into(), to.into()])))
    }

    /// What happens going forward.
    pub fn forward(self, action: Action) -> Self {
        Self { actions: [Some(action), self.actions[1]], either_way: false, ..self }
    }

    /// What happens going backward.
    pub fn backward(self, action: Action) -> Self {
        Self { actions: [self.actions[0], Some(action)], either_way: false, ..self }
    }

    /// What happens in each direction that exists.
    pub fn both(self, action: Action) -> Self {
        Self { actions: [Some(action); 2], either_way: true, ..self }
    }

    /// Whether it closes a road.
    #[doc(hidden)]
    pub fn closes(&self) -> bool {
        self.actions
            .iter()
            .any(|&action| action == Some(Action::Close) || action == Some(Action::Speed(0.0)))
    }

    pub(crate) fn resolve(
        &self,
        reader: &mut Reader,
        graph: &Graph,
        metric: &Metric,
    ) -> Result<Resolved> {
        if self.actions == [None; 2] {
            return Err(Error::input("a change needs an action for at least one direction"));
        }
        self.actions.iter().flatten().try_for_each(|action| action.check(graph, metric))?;
        let (found, mut resolved) = (self.find(reader, graph)?, Resolved::default());
        let mut met = [false; 2];
        for (against, action) in self.actions.into_iter().enumerate() {
            let action = match action {
                Some(Action::Set(cost)) => Action::Set(self.quantity.for_metric(
                    cost,
                    &metric.name,
                    &metric.record.unit,
                )?),
                Some(action) => action,
                None => continue,
            };
            let amendments = match &self.target {
                // A U-turn is its own reverse, and must not be scaled twice.
                Target::Turn(turn) if met[0] && self.either_way && *turn == turn.reversed() => {
                    continue;
                }
                Target::Turn(turn) if against == 1 => {
                    action.on_turns(reader, graph, metric, &turn.reversed())?
                }
                Target::Turn(turn) => action.on_turns(reader, graph, metric, turn)?,
                target => action.on_edges(metric, target, &found, against == 1)?,
            };
            met[against] = !amendments.is_empty();
            if let (Action::Set(cost), true) = (action, met[against]) {
                resolved.rounded |= cost.parts().1 > metric.record.decimals;
            }
            resolved.amendments.extend(amendments);
        }
        // A direction that the road lacks spoils the match, unless the change only closes it.
        let content = |side: usize| {
            met[side] || self.either_way || matches!(self.actions[side], None | Some(Action::Close))
        };
        resolved.matched = met.contains(&true) && content(0) && content(1);
        Ok(resolved)
    }

    pub(crate) fn find(&self, reader: &mut Reader, graph: &Graph) -> Result<Vec<Found>> {
        let candidates = match &self.target {
            Target::Turn(_) => Vec::new(),
            Target::Edge(id) => graph.find_edges(reader, id)?,
            Target::Between([source, _]) => graph.edges_at(reader, source)?.unwrap_or_default(),
            Target::Segment([from, _]) => {
                graph.edges_through(reader, &Id::from(*from))?.unwrap_or_default()
            }
        };
        let needs_length = |action: &Action| {
            matches!(action, Action::Speed(_))
                || (matches!(action, Action::Set(_)) && candidates.len() > 1)
        };
        let (is_measured, mut found) =
            (self.actions.iter().flatten().any(needs_length), Vec::new());
        for edges in candidates.chunk_by(|a, b| a.leaf == b.leaf) {
            let (leaf, geometry) = graph.leaf_with_geometry(reader, edges[0].leaf)?;
            for &edge in edges {
                edge.arc_in(&geometry)?;
                let mut directions = [false; 2];
                geometry
                    .arcs_of(edge.index)
                    .for_each(|arc| directions[usize::from(geometry.is_reversed(arc))] = true);
                let mut add = |Segment { index: segment, flipped, length }| {
                    found.push(Found { edge, flipped, segment, directions, length });
                };
                let ends = geometry.edge(edge.index).ends.map(|end| leaf.node_key(end));
                let wanted = match &self.target {
                    Target::Edge(_) | Target::Turn(_) => ends,
                    Target::Between(ids) => ids.each_ref().map(Id::key),
                    &Target::Segment(ids) => {
                        let segments =
                            graph.segments_between(reader, (&leaf, &geometry), edge, ids)?;
                        segments.into_iter().for_each(add);
                        continue;
                    }
                };
                if ends == wanted || ends == [wanted[1], wanted[0]] {
                    let lengths = is_measured.then(|| graph.segment_lengths(&geometry, edge.index));
                    let length = lengths.transpose()?.iter().flatten().sum();
                    add(Segment { index: None, flipped: ends != wanted, length });
                }
            }
        }
        Ok(found)
    }
}

impl Action {
    fn check(self, graph: &Graph, metric: &Metric) -> Result<()> {
        match self {
            Self::Scale(value) | Self::Speed(value) if !(value.is_finite() && value >= 0.0) => {
                Err(Error::input(format!("{value} cannot be a factor or a speed")))
            }
            Self::Speed(speed) if speed > 0.0 && metric.record.unit != "s" => {
                Err(Error::unsupported(format!(
                    "a speed needs a metric in seconds, and {:?} is not known to be one",
                    metric.name
                )))
            }
            Self::Speed(speed)
                if speed > 0.0
                    && graph
                        .record
                        .grid
                        .is_none_or(|grid| grid.coordinates != Coordinates::Geographic) =>
            {
                Err(Error::unsupported("a speed needs a network with longitudes and latitudes"))
            }
            _ => Ok(()),
        }
    }

    fn on_edges(
        self,
        metric: &Metric,
        target: &Target,
        found: &[Found],
        against: bool,
    ) -> Result<Vec<Amendment>> {
        let reversed = |found: &Found| found.flipped != against;
        let present: Vec<&Found> =
            found.iter().filter(|found| found.directions[usize::from(reversed(found))]).collect();
        let amend = |(found, operation): (&&Found, Operation)| {
            let (EdgeRef { leaf, index }, segment) = (found.edge, found.segment);
            let subject = Subject::Edge { index, reversed: reversed(found), segment };
            Amendment { leaf, subject, operation }
        };
        Ok(present.iter().zip(self.operations(metric, target, &present)?).map(amend).collect())
    }

    fn on_turns(
        self,
        reader: &mut Reader,
        graph: &Graph,
        metric: &Metric,
        target: &TurnTarget,
    ) -> Result<Vec<Amendment>> {
        if graph.turns.is_none() {
            return Err(Error::unsupported("the database was built without turn costs")
                .advise("build it again with {}", [Term::Option("turn_costs")]));
        }
        let operation = self
            .operation(metric)?
            .ok_or_else(|| Error::input("a turn has a cost, and no speed"))?;
        let amend = |(leaf, turn)| Amendment { leaf, subject: Subject::Turn(turn), operation };
        Ok(graph.find_turns(reader, target)?.turns.into_iter().map(amend).collect())
    }

    /// `None` for a speed, whose operation depends on the road's length.
    fn operation(self, metric: &Metric) -> Result<Option<Operation>> {
        Ok(Some(match self {
            Self::Set(cost) => Operation::Set(in_units(metric, cost)?),
            Self::Speed(0.0) | Self::Close => Operation::Close,
            Self::Speed(_) => return Ok(None),
            Self::Scale(factor) => Operation::Scale(factor),
            Self::Reopen => Operation::Reopen,
            Self::Reset => Operation::Reset,
        }))
    }

    /// One for each of the `roads` that a target names. Edges that share an id share a cost.
    fn operations(
        self,
        metric: &Metric,
        target: &Target,
        roads: &[&Found],
    ) -> Result<Vec<Operation>> {
        match (self, self.operation(metric)?) {
            (_, Some(Operation::Set(units))) if matches!(target, Target::Edge(_)) => {
                let lengths: Vec<f64> = roads.iter().map(|road| road.length).collect();
                Ok(share_out(units, &lengths).map(Operation::Set).collect())
            }
            (Self::Speed(speed), None) => {
                let seconds = |road: &&Found| Cost::from_f64(road.length * 3.6 / speed);
                roads
                    .iter()
                    .map(|road| in_units(metric, seconds(road)?).map(Operation::Set))
                    .collect()
            }
            (_, same) => Ok(roads.iter().filter_map(|_| same).collect()),
        }
    }
}

fn in_units(metric: &Metric, cost: Cost) -> Result<u64> {
    let units = u64::try_from(cost.as_weight(metric.record.decimals)).ok();
    units.filter(|&units| units <= LARGEST_WEIGHT).ok_or_else(|| {
        Error::limit(format!("the cost {cost} is too large for the metric {:?}", metric.name))
    })
}
