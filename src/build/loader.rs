//! The loader's public face: it checks nodes and edges as they arrive and spools them.

use std::fmt;
use std::path::Path;

use super::edge::{Edge, Restriction, TurnCost};
use super::facts::ConditionTable;
use super::options::{BuildOptions, BuildReport, Reporter};
use super::pipeline;
use super::settings::Settings;
use super::spool::{DEFAULT_METRIC, Spool};
use super::turn_rule::{TurnRule, mark_record};
use crate::error::{Diagnostic, Error, Result};
use crate::graph::{Coordinates, Cost, Id, Point, Vehicle};
use crate::scratch::{Scratch, Spill};

const LONGEST_CRS: usize = 2000;

/// Builds a new database from nodes and edges, in any order, inside a memory budget.
///
/// The file appears, complete, when [`finish`](Self::finish) returns. A loader that fails or is
/// dropped leaves nothing behind.
///
/// ```
/// use wayfile::{BuildOptions, Edge, Loader};
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("town.way");
/// let mut loader = Loader::new(&path, &BuildOptions::new())?;
/// loader.add_edge(Edge::new("a", "b").two_way(2))?;
/// loader.add_edge(Edge::new("b", "c").one_way(3))?;
/// assert_eq!(loader.finish()?.nodes, 3);
/// # Ok::<(), wayfile::Error>(())
/// ```
pub struct Loader {
    settings: Settings,
    spool: Spool,
    notes: Vec<Diagnostic>,
}

impl fmt::Debug for Loader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Loader").finish_non_exhaustive()
    }
}

impl Loader {
    /// Starts a database at `path`. Fails at once if it could not be written there.
    pub fn new(path: impl AsRef<Path>, options: &BuildOptions) -> Result<Self> {
        let settings = Settings::new(path.as_ref().to_owned(), options)?;
        let spool = Spool::new(&settings);
        Ok(Self { settings, spool, notes: Vec::new() })
    }

    /// Declares the next metric. Call it before the first edge; without any call there is one
    /// metric, `cost`. The first metric is the default for queries.
    ///
    /// The names `time` and `distance` carry no meaning here: see [`set_unit`](Self::set_unit).
    pub fn add_metric(&mut self, name: &str) -> Result<()> {
        self.spool.add_metric(name)
    }

    /// Records what a metric is measured in. `s` for seconds and `m` for metres are understood.
    pub fn set_unit(&mut self, metric: &str, unit: &str) -> Result<()> {
        if metric == DEFAULT_METRIC {
            self.spool.ensure_metric();
        }
        let found = self.spool.metrics.iter_mut().find(|known| known.name == metric);
        found.ok_or_else(|| Error::not_found(format!("there is no metric {metric:?}")))?.unit =
            unit.into();
        Ok(())
    }

    /// Does what [`BuildOptions::measure`] does.
    pub fn add_measure(&mut self, name: &str) {
        self.settings.measures.push(name.into());
    }

    /// Says what the positions mean. Call it before the first one; the default is geographic.
    pub fn set_coordinates(&mut self, coordinates: Coordinates) -> Result<()> {
        self.spool.set_coordinates(coordinates)
    }

    /// Records the name of the positions' reference system, such as `EPSG:32632`. Input in another
    /// is then transformed to it, and GeoJSON from it.
    pub fn set_crs(&mut self, name: &str) -> Result<()> {
        if name.len() > LONGEST_CRS {
            return Err(Error::limit(format!("a CRS's name has at most {LONGEST_CRS} bytes")));
        }
        self.settings.crs = Some(name.into());
        Ok(())
    }

    /// Records a credit that the data's licence asks for, to be shown with the database.
    pub fn set_attribution(&mut self, text: &str) {
        self.spool.attribution = text.into();
    }

    /// Adds a node. Either every node has a position or none has. A node may be added again
    /// with the same position, and one without a position need not be added if an edge names it.
    pub fn add_node(&mut self, id: impl Into<Id>, position: Option<Point>) -> Result<()> {
        self.spool.add_node(&id.into(), position)
    }

    /// Adds an edge. Loops, parallel edges and costs of zero are all kept.
    pub fn add_edge(&mut self, edge: Edge<'_>) -> Result<()> {
        self.spool.add_edge(&edge)
    }

    /// Adds a turn restriction. Its edges may be added before or after it.
    pub fn add_restriction(&mut self, restriction: Restriction) -> Result<()> {
        self.spool.add_restriction(restriction)
    }

    /// Adds the cost of a turn. Its edges may be added before or after it.
    pub fn add_turn_cost(&mut self, turn: TurnCost) -> Result<()> {
        self.spool.add_turn_cost(&self.settings.scratch, &turn)
    }

    /// Gives the network turns even if no turn cost is added, so that [updates](crate::Change::turn)
    /// can price them. A network with turns takes more space, and its queries more time.
    pub fn enable_turn_costs(&mut self) {
        self.spool.enable_turn_costs(&self.settings.scratch);
    }

    /// Partitions the network, computes its matrices and writes the file.
    pub fn finish(self) -> Result<BuildReport> {
        let threads = self.threads();
        let mut report =
            crate::parallel::with_threads(threads, || pipeline::run(self.settings, self.spool))?;
        report.diagnostics.splice(..0, self.notes);
        report.notes = report.diagnostics.iter().map(Diagnostic::to_string).collect();
        Ok(report)
    }
}

/// What importers need beyond the public face.
#[cfg_attr(not(feature = "import"), allow(dead_code))]
impl Loader {
    /// Names the input that follows, for errors that show only when the build finishes.
    pub(crate) fn set_file(&mut self, file: &Path) {
        self.spool.set_file(file);
    }

    /// The line of that file on which the next node, edge or restriction stands.
    pub(crate) fn set_line(&mut self, line: u64) {
        self.spool.origin.line = line;
    }

    /// Fails if the next edge could not have these costs in a metric. For a metric with a file of
    /// its own, which is then the one to blame.
    pub(crate) fn admit(&self, metric: &str, costs: &[Option<Cost>]) -> Result<()> {
        let mut named = self.spool.metrics.iter().filter(|known| known.name == metric);
        named.try_for_each(|known| costs.iter().flatten().try_for_each(|&cost| known.admit(cost)))
    }

    /// The first metric's name, and its unit.
    pub(crate) fn first_metric(&self) -> (&str, &str) {
        self.spool.metrics.first().map_or((DEFAULT_METRIC, ""), |it| (&it.name, &it.unit))
    }

    /// Says that every edge will have facts, whose limits the stored weights apply to a `vehicle`.
    pub(crate) fn describe_roads(&mut self, vehicle: Option<Vehicle>) {
        self.spool.conditions = Some(ConditionTable::new(vehicle, self.settings.memory));
    }

    /// Stores the sums of one metric along the routes of another that is not the first.
    pub(crate) fn add_measure_of(&mut self, metric: &str, measure: &str) {
        self.settings.further_measures.push([metric, measure].map(Into::into));
    }

    /// Prices every turn by a rule. Costs that are added one by one take its place.
    pub(crate) fn set_turn_rule(&mut self, rule: impl TurnRule + 'static) {
        self.enable_turn_costs();
        self.spool.turn_rule = Some(Box::new(rule));
    }

    /// Sets bits for the turn rule on the ends at `node` of the edges with the id `edge`.
    pub(crate) fn mark_road_end(&mut self, node: i64, edge: i64, marks: u16) -> Result<()> {
        let Settings { scratch, memory, .. } = &self.settings;
        let spill = self.spool.marks.get_or_insert_with(|| Spill::new(scratch, memory / 128));
        spill.push(&mark_record(node, edge, marks))
    }

    /// Adds a sentence to the report.
    pub(crate) fn note(&mut self, note: impl Into<Diagnostic>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    pub(crate) fn scratch(&self) -> &Scratch {
        &self.settings.scratch
    }

    /// The bytes that an importer may hold while it feeds the loader.
    pub(crate) fn importer_memory(&self) -> usize {
        self.settings.memory / 2
    }

    pub(crate) fn reporter(&self) -> Reporter {
        self.settings.reporter.clone()
    }

    /// The most threads that the build may have. 0 is one for each core.
    pub(crate) fn threads(&self) -> usize {
        self.settings.scratch.threads()
    }
}
