//! Edge tables: pgRouting's, and the link table of GMNS.

mod columns;
mod gmns;
mod metric;
mod movements;
mod orientation;
mod positions;

use std::path::{Path, PathBuf};

use self::columns::{CostColumns, LineColumns, edge_id, id_column};
use self::gmns::{Config, Times, Uses};
use self::metric::MetricRows;
use self::orientation::{Backwards, Orientation};
use self::positions::{Ends, SAMPLED_ROWS};
use super::coordinates::CoordinateDetector;
use super::direction::Directions;
use super::table::{Column, Row, Table, TableOptions};
use super::{Import, Profile, restrictions, turn_costs};
use crate::build::{Edge, Loader};
use crate::error::{Diagnostic, Error, Result, Term};
use crate::graph::Coordinates;

pub(super) fn read(import: &Import, loader: &mut Loader) -> Result<()> {
    let path = if import.network.is_dir() {
        gmns::links_in(&import.network)?
    } else {
        import.network.clone()
    };
    let mut edges = EdgeTable::open(path, import, loader)?;
    let coordinates = edges.prepare_positions(loader)?;
    let (times, metrics) = edges.prepare_metrics(loader)?;
    let is_time = times.is_some();
    edges.add_edges(coordinates, times, metrics, loader)?;
    match edges.config {
        Some(_) => movements::read(folder(edges.table.path()), import, is_time, loader),
        None => Ok(()),
    }
}

struct EdgeTable<'a> {
    import: &'a Import,
    options: TableOptions,
    table: Table,
    /// Present for a GMNS network.
    config: Option<Config>,
    /// Whether the cost is GMNS's `length`.
    is_length: bool,
    id: Option<Column>,
    ends: [Column; 2],
    costs: CostColumns,
    line: LineColumns,
    name: Option<Column>,
    uses: Option<Uses>,
    backwards: Option<Backwards>,
}

impl<'a> EdgeTable<'a> {
    fn open(path: PathBuf, import: &'a Import, loader: &mut Loader) -> Result<Self> {
        let options = import
            .tables
            .without_columns(&positions::COLUMNS)
            .without_columns(&restrictions::COLUMNS)
            .without_columns(&turn_costs::COLUMNS);
        let mut table = Table::start(&path, &options, &[], loader.reporter())?;
        let config = gmns::is_link_table(&table)
            .then(|| Config::read(folder(&path), &options.only_columns(&[])));
        let config = config.transpose()?;
        let ends = [table.require("source")?, table.require("target")?];
        let is_length = config.is_some()
            && table.has_heading("length")
            && !table.has_heading("cost")
            && !table.is_given("cost");
        let cost = table.require(if is_length { "length" } else { "cost" })?;
        let (costs, line) = (CostColumns::find(&mut table, cost)?, LineColumns::find(&mut table)?);
        let (id, name) = (id_column(&mut table)?, table.column("name")?);
        if costs.is_one_way() && config.is_none() {
            loader.note("The table has no column reverse_cost, so each row is a one-way edge.");
        }
        if config.is_some()
            && !line.has_geometry()
            && gmns::find(folder(&path), "geometry").is_some()
        {
            loader.note("The table geometry.csv is not read, so the links are drawn straight.");
        }
        let uses = Uses::find(&mut table, import.profile, loader)?;
        Ok(Self {
            import,
            options,
            table,
            config,
            is_length,
            id,
            ends,
            costs,
            line,
            name,
            uses,
            backwards: None,
        })
    }

    /// The table once more, for a pass ahead of the one that adds the edges.
    fn reopen(&self, loader: &Loader) -> Result<Table> {
        Ok(Table::start(self.table.path(), &self.options, &[], loader.reporter())?.partly_read())
    }

    /// Reads the node table if there is one. If the edges' lines are to place the nodes instead,
    /// gives their kind of coordinates.
    fn prepare_positions(&mut self, loader: &mut Loader) -> Result<Option<Coordinates>> {
        let beside =
            self.config.as_ref().and_then(|_| gmns::find(folder(self.table.path()), "node"));
        let stated = self.config.as_ref().and_then(|config| config.coordinates);
        if let Some(nodes) = self.import.nodes.clone().or(beside) {
            let mut orientation = self.line.has_geometry().then(|| Orientation::new(loader));
            positions::read_nodes(&nodes, self.import, stated, orientation.as_mut(), loader)?;
            if let Some(orientation) = orientation {
                self.backwards = Some(orientation.finish(
                    self.reopen(loader)?,
                    self.ends[0],
                    &self.line,
                    loader,
                )?);
            }
            return Ok(None);
        }
        if let Some(name) =
            positions::COLUMNS.iter().find(|name| self.import.tables.heading(name).is_some())
        {
            let cause = Diagnostic::of_option(
                "columns",
                format!("names {name:?}, a column of the node table"),
            );
            return Err(
                Error::unsupported(cause).advise("give that with {}", [Term::Option("nodes")])
            );
        }
        if !self.line.exist() {
            let cause = Diagnostic::of_option(
                "coordinates",
                "has no effect, as the table has no positions",
            )
            .advise("give them with {}", [Term::Option("nodes")]);
            return self
                .import
                .coordinates
                .map_or(Ok(None), |_| Err(Error::unsupported(cause).in_file(self.table.path())));
        }
        let known = self
            .import
            .coordinates
            .or(self.line.in_degrees.then_some(Coordinates::Geographic))
            .or(stated);
        let (mut table, mut row, mut line, mut detector) =
            (self.reopen(loader)?, Row::new(), Vec::new(), CoordinateDetector::default());
        for _ in 0..SAMPLED_ROWS {
            if known.is_none() && table.read(&mut row)? {
                self.line.read(&row, &mut line)?;
                line.iter().for_each(|&point| detector.observe(point));
            }
        }
        detector.settle(known, loader).map(Some)
    }

    fn prepare_metrics(&self, loader: &mut Loader) -> Result<(Option<Times>, Vec<MetricRows<'a>>)> {
        let is_free = |name: &str| self.import.metrics.iter().all(|metric| metric.0 != name);
        let config = self.config.as_ref().filter(|_| self.is_length);
        // A link's free speed is that of motor traffic.
        let by_car = matches!(self.import.profile, None | Some(Profile::Car));
        let times = match config {
            Some(config) if by_car && is_free("time") => {
                Times::find(config, self.reopen(loader)?, loader)?
            }
            _ => None,
        };
        if times.is_some() {
            loader.add_metric("time")?;
            loader.set_unit("time", "s")?;
        }
        let name = if self.is_length && is_free("distance") { "distance" } else { "cost" };
        loader.add_metric(name)?;
        if let Some((unit, _)) = config.and_then(|config| config.length) {
            loader.set_unit(name, unit)?;
        }
        let (options, mut metrics) = (self.options.only_columns(&[]), Vec::new());
        for (name, path) in &self.import.metrics {
            loader.add_metric(name)?;
            let memory = loader.importer_memory() / 2 / self.import.metrics.len();
            metrics.push(MetricRows::join(
                name,
                path,
                self.reopen(loader)?,
                &options,
                memory,
                loader,
            )?);
        }
        Ok((times, metrics))
    }

    fn add_edges(
        &mut self,
        coordinates: Option<Coordinates>,
        times: Option<Times>,
        mut metrics: Vec<MetricRows<'_>>,
        loader: &mut Loader,
    ) -> Result<()> {
        let mut line_ends = coordinates.map(|coordinates| (Ends::new(loader), coordinates));
        let (mut row, mut line, mut number, mut kept) = (Row::new(), Vec::new(), 0, 0_u64);
        loader.set_file(self.table.path());
        while self.table.read(&mut row)? {
            number += 1;
            let ends = [row.id(self.ends[0])?, row.id(self.ends[1])?];
            let mut edge = Edge::new(&ends[0], &ends[1]).id(edge_id(self.id, &row, number)?);
            let costs = self.costs.read(&row)?;
            if let Some(times) = &times {
                edge = edge.costs(times.seconds(&row, costs[0])?, times.seconds(&row, costs[1])?);
            }
            edge = edge.costs(costs[0], costs[1]);
            for metric in &mut metrics {
                let [forward, backward] = metric.next(&ends, Directions::of(costs), loader)?;
                edge = edge.costs(forward, backward);
            }
            if let Some(uses) = &self.uses
                && !uses.allow(&row)?
            {
                continue;
            }
            kept += 1;
            if let Some(name) = self.name {
                edge = edge.name(row.text(name)?);
            }
            if line_ends.is_some() || self.line.has_geometry() {
                self.line.read(&row, &mut line)?;
            }
            if let Some(backwards) = &mut self.backwards {
                backwards.correct(&row, &mut line)?;
            }
            if let [first, bends @ .., last] = &line[..] {
                edge = edge.shape(bends);
                if let Some((line_ends, _)) = &mut line_ends {
                    line_ends.push(&ends[0], *first, row.line())?;
                    line_ends.push(&ends[1], *last, row.line())?;
                }
            }
            loader.set_line(row.line());
            loader.add_edge(edge).map_err(|error| row.blame(error))?;
        }
        if kept == 0 {
            let cause = if number == 0 {
                "the table has a header but no edges"
            } else {
                "no link's allowed_uses includes the profile"
            };
            return Err(self.table.header_error(cause));
        }
        self.table.report(loader);
        line_ends.map_or(Ok(()), |(line_ends, coordinates)| {
            line_ends.finish(self.table.path(), coordinates, loader)
        })
    }
}

fn folder(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}
