//! How the rows of an edge table are read, as its header and a survey of it show.

use std::path::Path;

use super::columns::{IdColumns, LineColumns};
use super::costs::{Candidates, Costs, Setting};
use super::dialect::Dialect;
use super::directions::DirectionColumn;
use super::gmns::{self, Config, Uses};
use super::nodes::{Nodes, SAMPLED_ROWS};
use super::reference::Positions;
use super::survey::{Subject, Survey};
use super::tags::{TagColumns, Tags, first_of_list};
use crate::build::Loader;
use crate::error::{Diagnostic, Result, Term};
use crate::graph::Unit;
use crate::import::Import;
use crate::import::coordinates::{Reference, Stated};
use crate::import::direction::Directions;
use crate::import::format::Format;
use crate::import::source::inapplicable;
use crate::import::table::{Column, Row, Table, excerpt};

pub(super) struct Plan {
    pub dialect: Dialect,
    /// `None` if the lines are joined where they share a point.
    pub ends: Option<[Column; 2]>,
    pub id: IdColumns,
    name: Option<Column>,
    pub line: LineColumns,
    pub tags: TagColumns,
    direction: DirectionColumn,
    pub costs: Costs,
    pub uses: Option<Uses>,
    pub reference: Option<Reference>,
    pub nodes: Option<Nodes>,
}

pub(super) fn folder(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

/// The columns `source` and `target`, which a table with lines can do without.
fn end_columns(table: &mut Table, line: &LineColumns) -> Result<Option<[Column; 2]>> {
    if !line.exist() || table.is_given("source") || table.is_given("target") {
        return Ok(Some([table.require("source")?, table.require("target")?]));
    }
    // OpenStreetMap's tags `source` and `destination` may stand beside OSMnx's `u` and `v`.
    let own = table
        .headed("u")
        .zip(table.headed("v"))
        .filter(|_| !table.has_heading("from") && !table.has_heading("target"));
    if let Some((source, target)) = own {
        table.set_role(source, "source");
        table.set_role(target, "target");
        return Ok(Some([source, target]));
    }
    match [table.column("source"), table.column("target")] {
        [Ok(source), Ok(target)] => Ok(source.zip(target).map(Into::into)),
        [Err(error), _] | [_, Err(error)] if !table.has_features() => Err(error),
        _ => Ok(None),
    }
}

impl Plan {
    pub fn new(table: &mut Table, import: &Import, loader: &mut Loader) -> Result<Self> {
        let (dialect, path) = (Dialect::of(table), table.path().to_owned());
        let is_gmns = dialect == Dialect::Gmns;
        let config = is_gmns.then(|| Config::read(folder(&path), import, loader)).transpose()?;
        let (line, mut tags) = (LineColumns::find(table)?, TagColumns::find(table)?);
        let mut ends = end_columns(table, &line)?;
        let mut direction = DirectionColumn::find(table, dialect)?;
        let candidates = Candidates::find(table, dialect, config.as_ref())?;

        let is_plain = table.format() == Format::Table && ends.is_some() && !line.has_geometry();
        let limit = match is_plain && direction.column().is_none() && !candidates.need_survey() {
            true => SAMPLED_ROWS * u64::from(line.exist()),
            false => u64::MAX,
        };
        let survey = loop {
            let subject = Subject {
                ends,
                line: &line,
                tags: &tags,
                direction: &direction,
                pairs: &candidates.pairs,
            };
            match Survey::take(table.reopen()?, &subject, limit)? {
                // With no road among them, the railways or the rivers are the network.
                survey if survey.roads == 0 && limit > 0 && tags.has_classes => {
                    tags.has_classes = false
                }
                survey => break survey,
            }
        };
        let is_certain =
            table.is_given("source") || !line.has_geometry() || table.format() == Format::GraphMl;
        let may_be_streets = table.has_features() && dialect == Dialect::Plain;
        if !is_certain && (!survey.names_ends() || (may_be_streets && !survey.ends_meet())) {
            ends = None;
        }
        if direction.is_in_doubt() && survey.has_unknown_direction {
            direction.leave_unread();
        }

        let beside = if is_gmns { gmns::find(folder(&path), "node") } else { None };
        let own = (table.format() == Format::GraphMl).then(|| path.clone());
        if import.nodes.is_some() && ends.is_none() {
            return Err(inapplicable("nodes", "lines that name no source and target", &path));
        }
        if import.join_within.is_some() && ends.is_some() {
            return Err(inapplicable(
                "join_within",
                "edges that name their source and target",
                &path,
            ));
        }
        let nodes = import.nodes.clone().or(beside).or(own);
        let are_planar = !survey.detector.is_on_earth();
        let mut nodes =
            nodes.map(|path| Nodes::open(&path, import, are_planar, loader)).transpose()?;
        let configured = config.map_or(Stated::Nothing, |config| config.stated);
        let positions =
            Positions { import, dialect, line: &line, lines: &survey.detector, configured };
        let reference = positions.settle(table, nodes.as_mut(), loader)?;

        let is_drawn = ends.is_none()
            || (line.has_geometry()
                && survey.lines == survey.roads
                && table.format() != Format::GraphMl);
        let measured = reference
            .as_ref()
            .filter(|_| is_drawn)
            .map(|it| it.ruler().is_in_metres().then_some(Unit::METRE));
        let setting =
            Setting { import, dialect, survey: &survey, has_topology: ends.is_some(), measured };
        let costs = Costs::choose(candidates, table, &setting)?;
        table.pass_over(dialect.redundant());
        let mut plan = Self {
            dialect,
            ends,
            id: IdColumns::find(table, ends.is_some())?,
            name: if table.has_features() {
                table.column("name").ok().flatten()
            } else {
                table.column("name")?
            },
            line,
            tags,
            direction,
            costs,
            uses: Uses::find(table, import, loader)?,
            reference,
            nodes,
        };
        plan.settle_directions(table, &survey);
        plan.note_dialect(table);
        Ok(plan)
    }

    /// The column for the way back, if it says by itself whether there is one.
    fn reverse(&self) -> Option<Column> {
        self.costs.leading().filter(|pair| !pair.is_sided)?.backward
    }

    fn settle_directions(&mut self, table: &mut Table, survey: &Survey) {
        let is_osmnx = self.dialect == Dialect::Osmnx && !table.has_heading("from");
        let is_given = table.is_given("oneway");
        if table.format() == Format::GraphMl && !is_given {
            table.pass_over(if is_osmnx { &["oneway"] } else { &[] });
        } else if self.reverse().is_some() {
        } else if self.ends.is_some()
            && !is_given
            && (is_osmnx || (self.direction.is_oneway() && survey.is_mirrored()))
        {
            let column =
                self.direction.column().map(|column| table.header()[column.index()].clone());
            let unread = column
                .as_ref()
                .map(|it| format!(", and {} is not read", excerpt(it)))
                .unwrap_or_default();
            table.note(format!("The table has a row for each direction, as OSMnx writes it, so each row is a one-way edge{unread}."));
            table.pass_over(&Vec::from_iter(column.as_deref()));
            self.direction.leave_unread();
            (self.direction.usual, self.direction.by_tags) = (Directions::FORWARD, false);
        } else if self.direction.column().is_some() || self.tags.packed.is_some() {
        } else if self.ends.is_some() && self.costs.leading().is_some_and(|pair| !pair.is_sided) {
            (self.direction.usual, self.direction.by_tags) = (Directions::FORWARD, false);
            if self.dialect != Dialect::Gmns && table.format() != Format::Tntp {
                table.note("The table has no column reverse_cost, so each row is a one-way edge.");
            }
        } else if self.costs.leading().is_none_or(|pair| !pair.is_sided) {
            let but =
                if self.tags.has("highway") { ", but for motorways and roundabouts" } else { "" };
            let note = Diagnostic::from(format!(
                "The file has no column oneway, so its roads lead both ways{but}"
            ));
            table.note(note.advise("{} names one.", [Term::columns(&["oneway"])]));
        }
    }

    fn note_dialect(&self, table: &mut Table) {
        let is_default = !table.is_given("cost");
        match self.dialect {
            Dialect::Osm2pgrouting if is_default => table.note(
                Diagnostic::warning("osm2pgrouting's cost is a length in degrees, which overstates roads that run east or west")
                    .advise("ask with {} or {}.", ["time", "distance"].map(|it| Term::Setting("metric", it.into()))),
            ),
            Dialect::Osm2po => table.note("As osm2po means them, the costs are hours, and 1000000 is no such direction."),
            _ => {}
        }
        if let Some(column) = self.tags.packed {
            table.note(Diagnostic::warning(format!(
                "Of the tags in {}, only those of direction, layer and kind of road are read, and not access or speeds.",
                excerpt(&table.header()[column.index()])
            )));
        }
    }

    #[inline]
    pub fn name<'a>(&self, row: &'a Row, tags: &'a Tags<'_>) -> Result<&'a str> {
        Ok(first_of_list(row.optional(self.name)?.or(tags.get("name")?).unwrap_or_default()))
    }

    /// The directions in which a row's costs are to be read.
    #[inline]
    pub fn directions(&self, row: &Row, tags: &Tags<'_>) -> Result<Directions> {
        match self.reverse() {
            Some(column) if !row.is_missing(column)? => Ok(Directions::BOTH),
            Some(_) if self.ends.is_some() => {
                Err(row.error("the reverse cost is empty; write -1 where there is no way back"))
            }
            _ => self.direction.read(row, tags),
        }
    }
}
