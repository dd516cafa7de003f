//! The first stage: checking the input, and holding it until all has arrived.

use std::path::{Path, PathBuf};

use super::edge::{Edge, Restriction, TurnCost};
use super::facts::{ConditionTable, SpooledFacts};
use super::record::{EdgeEnd, Origin, Spooled, SpooledRestriction, SpooledTurn};
use super::resolution::Costs;
use super::settings::Settings;
use super::turn_rule::TurnRule;
use crate::bytes::Put;
use crate::error::{Error, Result};
use crate::graph::{Coordinates, Grid, Id, Metric, Point, RoadKinds, box_round};
use crate::scratch::{Scratch, Sorter, Spill};

/// The one metric of a network that declares none.
pub(super) const DEFAULT_METRIC: &str = "cost";

const MOST_METRICS: usize = 64;
const LONGEST_RESTRICTION: usize = 1000;

/// Planar coordinates beyond this would lose their grid to floating point.
const LARGEST_COORDINATE: f64 = 1e15;

/// In `mentions`, a node's own row sorts before the ends of its edges.
pub(super) const NODE_ROW: i64 = -1;

/// The files that the input came from.
#[derive(Default)]
pub(super) struct Files(Vec<PathBuf>);

impl Files {
    /// For a note: the file's name and the line, if those are known.
    pub fn describe(&self, origin: Origin) -> Option<String> {
        let file = self.0.get((origin.file as usize).wrapping_sub(1))?.file_name()?;
        (origin.line > 0).then(|| format!("{}, line {}", file.display(), origin.line))
    }

    pub fn with_origin(&self, error: Error, origin: Origin) -> Error {
        match self.0.get((origin.file as usize).wrapping_sub(1)) {
            Some(file) if origin.line > 0 => error.at(file, origin.line),
            Some(file) => error.in_file(file),
            None => error,
        }
    }
}

pub(super) struct Spool {
    pub metrics: Vec<Costs>,
    pub edges: Spill,
    pub edge_count: u64,
    /// Every mention of a node, by its key: its own rows, then each edge end.
    pub mentions: Sorter,
    pub restrictions: Spill,
    /// `None` unless the graph is to have turns.
    pub turn_costs: Option<Spill>,
    pub turn_rule: Option<Box<dyn TurnRule>>,
    /// What the rule is to know about the ends of some roads.
    pub marks: Option<Spill>,
    /// `None` unless the edges have facts.
    pub conditions: Option<ConditionTable>,
    pub text_ids: bool,
    pub kinds: RoadKinds,
    pub attribution: String,
    pub files: Files,
    pub origin: Origin,
    coordinates: Coordinates,
    extent: Option<[Point; 2]>,
    memory: usize,
    record: Vec<u8>,
}

impl Spool {
    pub fn new(settings: &Settings) -> Self {
        let Settings { scratch, memory, .. } = settings;
        Self {
            metrics: Vec::new(),
            edges: Spill::new(scratch, memory / 32),
            edge_count: 0,
            mentions: Sorter::new(scratch, memory / 5),
            restrictions: Spill::new(scratch, memory / 64),
            turn_costs: None,
            turn_rule: None,
            marks: None,
            conditions: None,
            text_ids: false,
            kinds: RoadKinds::NONE,
            attribution: String::new(),
            files: Files::default(),
            origin: Origin::default(),
            coordinates: Coordinates::default(),
            extent: None,
            memory: *memory,
            record: Vec::new(),
        }
    }

    pub fn set_file(&mut self, file: &Path) {
        self.files.0.push(file.to_owned());
        self.origin = Origin { file: self.files.0.len() as u64, line: 0 };
    }

    pub fn add_metric(&mut self, name: &str) -> Result<()> {
        Metric::check_name(name)?;
        if self.edge_count > 0 {
            return Err(Error::input("metrics must be declared before the first edge"));
        }
        if self.metrics.iter().any(|metric| metric.name == name) {
            return Err(Error::input(format!("there are two metrics named {name:?}")));
        }
        if self.metrics.len() == MOST_METRICS {
            return Err(Error::limit(format!("a build takes at most {MOST_METRICS} metrics")));
        }
        self.metrics.push(Costs::new(name));
        Ok(())
    }

    pub fn ensure_metric(&mut self) {
        if self.metrics.is_empty() {
            self.metrics.push(Costs::new(DEFAULT_METRIC));
        }
    }

    pub fn set_coordinates(&mut self, coordinates: Coordinates) -> Result<()> {
        if self.extent.is_some() && coordinates != self.coordinates {
            return Err(Error::input(
                "the kind of coordinates must be set before the first position",
            ));
        }
        self.coordinates = coordinates;
        Ok(())
    }

    /// `None` if no position was given.
    pub fn grid(&self) -> Option<Grid> {
        self.extent.map(|[low, high]| Grid::covering(self.coordinates, low, high))
    }

    fn check_position(&self, point: Point) -> Result<()> {
        let Point { x, y } = point;
        match self.coordinates {
            Coordinates::Geographic if !point.is_on_earth() => {
                let hint = if Point::new(y, x).is_on_earth() {
                    "are they swapped?"
                } else {
                    "planar coordinates are called x and y"
                };
                Err(Error::input(format!("{x},{y} is not a longitude and a latitude; {hint}")))
            }
            _ if x.abs() <= LARGEST_COORDINATE && y.abs() <= LARGEST_COORDINATE => Ok(()),
            _ => Err(Error::input(format!("{x},{y} is not a usable position"))),
        }
    }

    fn cover(&mut self, point: Point) {
        self.extent = Some(box_round(self.extent.into_iter().flatten().chain([point])));
    }

    pub fn add_node(&mut self, id: &Id, position: Option<Point>) -> Result<()> {
        self.record.clear();
        self.record.put_slice(id.text().unwrap_or_default().as_bytes());
        self.origin.write(&mut self.record);
        if let Some(point) = position {
            self.check_position(point)?;
            self.cover(point);
            self.record.put_f64(point.x);
            self.record.put_f64(point.y);
        }
        self.text_ids |= id.text().is_some();
        self.mentions.push((id.key(), NODE_ROW), &self.record)
    }

    /// An edge that is refused leaves no trace, so the caller may go on without it.
    pub fn add_edge(&mut self, edge: &Edge<'_>) -> Result<()> {
        self.ensure_metric();
        let id = edge.id.clone().unwrap_or_else(|| (self.edge_count + 1).into());
        if edge.costs.len() != self.metrics.len() {
            let (given, wanted) = (edge.costs.len(), self.metrics.len());
            return Err(Error::input(format!(
                "edge {id} has costs for {given} metrics, and the network has {wanted}"
            )));
        }
        if !edge.shape_ids.is_empty() && edge.shape_ids.len() != edge.shape.len() {
            return Err(Error::input(format!(
                "edge {id} needs one shape id for each point of its shape"
            )));
        }
        edge.shape.iter().try_for_each(|&point| self.check_position(point))?;
        for (metric, costs) in self.metrics.iter().zip(&edge.costs) {
            let admitted = costs.iter().flatten().try_for_each(|&cost| metric.admit(cost));
            admitted.map_err(|error| error.prefixed(&format!("edge {id}: ")))?;
        }
        let facts = edge.facts.zip(self.conditions.as_mut());
        let facts = facts.map(|(facts, table)| SpooledFacts::write(facts, table)).transpose()?;

        for (metric, costs) in self.metrics.iter_mut().zip(&edge.costs) {
            costs.iter().flatten().for_each(|&cost| metric.add(cost));
        }
        edge.shape.iter().for_each(|&point| self.cover(point));
        self.text_ids |= edge.ends.iter().chain([&id]).any(|id| id.text().is_some());
        self.kinds = self.kinds | edge.kinds;
        for (number, end) in (2 * self.edge_count..).zip(&edge.ends) {
            let code = EdgeEnd { number, directions: edge.directions() }.encode();
            self.mentions.push((end.key(), code), end.text().unwrap_or_default().as_bytes())?;
        }
        self.record.clear();
        Spooled::write(
            &mut self.record,
            edge,
            (&id, self.edge_count),
            self.origin,
            &facts.unwrap_or_default(),
        );
        self.edge_count += 1;
        self.edges.push(&self.record)
    }

    pub fn enable_turn_costs(&mut self, scratch: &Scratch) -> &mut Spill {
        self.turn_costs.get_or_insert_with(|| Spill::new(scratch, self.memory / 32))
    }

    pub fn add_turn_cost(&mut self, scratch: &Scratch, turn: &TurnCost) -> Result<()> {
        self.ensure_metric();
        let metric = turn.metric.as_ref().map_or(Ok(0), |name| {
            let found = self.metrics.iter().position(|known| known.name == *name);
            found.ok_or_else(|| Error::not_found(format!("there is no metric {name:?}")))
        })?;
        if let Some(cost) = turn.cost {
            self.metrics[metric].admit(cost)?;
            self.metrics[metric].add(cost);
        }
        let record = SpooledTurn::write(turn, metric, self.origin);
        self.enable_turn_costs(scratch).push(&record)
    }

    pub fn add_restriction(&mut self, restriction: Restriction) -> Result<()> {
        if !(2..=LONGEST_RESTRICTION).contains(&restriction.edges.len()) {
            return Err(Error::input(format!(
                "a restriction must name from 2 to {LONGEST_RESTRICTION} edges"
            )));
        }
        self.restrictions.push(&SpooledRestriction::write(&restriction, self.origin))
    }
}
