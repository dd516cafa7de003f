//! Overture's segments.
//!
//! A segment is cut at its connectors and wherever a rule begins or ends. Each stretch gets the
//! [tags](tags) that OpenStreetMap would have, so that one set of profiles serves both.

mod rules;
mod stretches;
mod tags;
mod turns;

use std::collections::BTreeMap;

use serde_json::Value;

use self::rules::{Rule, Unread};
use self::stretches::{Course, Stretch};
use self::tags::{Segment, TagList};
use super::join::Visit;
use super::line::{self, Line};
use super::nodes::Node;
use super::object::{Tags, UNITS_PER_DEGREE};
use super::obstacles::Obstacles;
use super::profile::Reading;
use super::turn_costs::TurnModel;
use crate::build::Loader;
use crate::error::Result;
use crate::graph::{Id, Point};
use crate::import::Import;
use crate::import::coordinates::Reference;
use crate::import::edges::Ends;
use crate::import::table::{Axes, Column, Row, Table};

const ATTRIBUTION: &str = "© OpenStreetMap contributors, Overture Maps Foundation, ODbL 1.0";

/// The most items in one of a segment's lists. Real ones have a few hundred at most.
const MOST_ITEMS: usize = 2000;

/// The columns of rules that hold for a stretch.
const RULES: [&str; 6] = [
    "subclass_rules",
    "road_flags",
    "road_surface",
    "width_rules",
    "speed_limits",
    "access_restrictions",
];

/// Whether a table is Overture's.
pub(in crate::import) fn is_overture(table: &Table) -> bool {
    table.has_heading("connectors") && (table.has_heading("class") || table.has_heading("subtype"))
}

struct Columns {
    id: Column,
    geometry: Column,
    subtype: Option<Column>,
    class: Option<Column>,
    subclass: Option<Column>,
    names: Option<Column>,
    routes: Option<Column>,
    connectors: Option<Column>,
    transitions: Option<Column>,
    rules: [Option<Column>; RULES.len()],
}

impl Columns {
    fn find(table: &mut Table) -> Result<Self> {
        let mut rules = [None; RULES.len()];
        for (column, name) in rules.iter_mut().zip(RULES) {
            *column = table.attribute(name)?;
        }
        // Segments meet only at connectors, whatever their levels.
        table.pass_over(&["level_rules", "level", "type", "update_time", "connector_ids"]);
        Ok(Self {
            id: table.require("id")?,
            geometry: table.require_geometry()?,
            subtype: table.attribute("subtype")?,
            class: table.attribute("class")?,
            subclass: table.attribute("subclass")?,
            names: table.attribute("names")?,
            routes: table.attribute("routes")?,
            connectors: table.attribute("connectors")?,
            transitions: table.attribute("prohibited_transitions")?,
            rules,
        })
    }
}

fn json(row: &Row, column: Option<Column>) -> Result<Value> {
    let Some((column, text)) = column.zip(row.optional(column)?) else { return Ok(Value::Null) };
    serde_json::from_str(text)
        .map_err(|_| row.wrong(column, "is not JSON; keep Overture's data as Parquet or GeoJSON"))
}

fn list(row: &Row, column: Option<Column>) -> Result<Vec<Value>> {
    match (json(row, column)?, column) {
        (Value::Null, _) | (_, None) => Ok(Vec::new()),
        (Value::Array(items), _) if items.len() <= MOST_ITEMS => Ok(items),
        (_, Some(column)) => {
            Err(row.wrong(column, &format!("is not a list of at most {MOST_ITEMS} items")))
        }
    }
}

struct Load<'a> {
    columns: Columns,
    reading: Reading,
    model: Option<TurnModel>,
    line: Line<'a>,
    ends: Ends,
    unread: Unread,
    edges: u64,
    /// The segments that gave no edge, by their class.
    left_out: BTreeMap<String, u64>,
}

pub(in crate::import) fn read(
    mut table: Table,
    import: &Import,
    loader: &mut Loader,
) -> Result<()> {
    let (reading, model) = super::prepare(import, loader)?;
    loader.set_attribution(ATTRIBUTION);
    let (columns, reference) = (Columns::find(&mut table)?, Reference::degrees());
    table.convert(Axes::Own, &reference)?;
    table.skip_unasked()?;
    let obstacles = Obstacles::new(0);
    let line = Line::new(line::Settings {
        obstacles: &obstacles,
        prices_turns: model.is_some(),
        has_preferred: reading.rules.preferred.is_some(),
        usual: reading.usual(),
    });
    let (ends, unread, left_out) = (Ends::new(loader), Unread::default(), BTreeMap::new());
    let mut load = Load { columns, reading, model, line, ends, unread, edges: 0, left_out };
    let mut row = Row::new();
    while table.read(&mut row)? {
        loader.set_line(row.line());
        load.unread.is_counted = false;
        load.add(&row, loader).map_err(|error| row.blame(error))?;
    }
    let Load { reading, model, ends, unread, edges, left_out, .. } = load;
    if edges == 0 {
        let cause = "these are Overture's columns, and no segment is a road for the profile";
        return Err(table.header_error(cause));
    }
    table.report(loader);
    if !left_out.is_empty() {
        let counts = left_out.iter().map(|(class, count)| format!("{class}: {count}"));
        let counts = Vec::from_iter(counts).join(", ");
        loader.note(format!("Segments that the profile may not use were left out ({counts})."));
    }
    unread.note().into_iter().for_each(|note| loader.note(note));
    ends.finish(table.path(), reference.coordinates, loader)?;
    super::conclude(&reading, model, loader);
    Ok(())
}

impl Load<'_> {
    fn add(&mut self, row: &Row, loader: &mut Loader) -> Result<()> {
        let Columns { geometry, connectors, .. } = self.columns;
        let (shape, mut points) = (row.geometry(geometry)?, Vec::new());
        // A connector says nothing that its segments do not.
        if shape.lines.is_empty() && row.optional(connectors)?.is_none() {
            return Ok(());
        }
        let is_line = shape.unbroken_line(&mut points).is_some() && points.len() > 1;
        if !is_line || !points.iter().all(|point| point.is_on_earth()) {
            return Err(row.wrong(geometry, "is not one unbroken line in degrees"));
        }
        let (id, course) = (row.id(self.columns.id)?, Course::new(points));
        let mut rules: [Vec<Rule>; RULES.len()] = Default::default();
        for ((rules, column), name) in rules.iter_mut().zip(self.columns.rules).zip(RULES) {
            let items = list(row, column)?.into_iter();
            rules.extend(items.filter_map(|item| self.unread.take(Rule::parse(item), name, row)));
        }
        let (names, routes) = (json(row, self.columns.names)?, list(row, self.columns.routes)?);
        let references = Vec::from_iter(routes.iter().filter_map(|it| it["ref"].as_str()));
        let segment = Segment {
            subtype: row.optional(self.columns.subtype)?.unwrap_or("road"),
            class: row.optional(self.columns.class)?.unwrap_or("unknown"),
            subclass: row.optional(self.columns.subclass)?,
            name: names["primary"].as_str(),
            reference: &references.join(";"),
        };
        let stretches = course.cut(&id, &list(row, connectors)?, rules.iter().flatten());
        let stretches = stretches.ok_or_else(|| {
            row.error("a connector must have a connector_id, and an `at` from 0 to 1")
        })?;
        let before = self.edges;
        for stretch in &stretches {
            let mut tags = TagList::new(&segment);
            for (rules, name) in rules.iter().zip(RULES) {
                for rule in rules.iter().filter(|rule| course.covers(rule, stretch)) {
                    self.unread.take(tags.apply(name, rule), name, row);
                }
            }
            self.add_stretch(&id, stretch, &tags, row, loader)?;
        }
        if self.edges == before {
            let kind = if segment.subtype == "road" { segment.class } else { segment.subtype };
            let is_listed = self.left_out.len() < 30 && kind.len() < 30;
            let kind = if is_listed || self.left_out.contains_key(kind) { kind } else { "other" };
            *self.left_out.entry(kind.into()).or_default() += 1;
            return Ok(());
        }
        for item in list(row, self.columns.transitions)? {
            let bans = Rule::parse(item)
                .and_then(|rule| turns::bans(&id, &rule, &mut self.reading, self.model.is_some()));
            let bans = self.unread.take(bans, "prohibited_transitions", row);
            bans.into_iter().flatten().try_for_each(|ban| loader.add_restriction(ban))?;
        }
        Ok(())
    }

    fn add_stretch(
        &mut self,
        id: &Id,
        stretch: &Stretch,
        tags: &TagList,
        row: &Row,
        loader: &mut Loader,
    ) -> Result<()> {
        let pairs = tags.pairs();
        let Some(road) = self.reading.road(Tags(&pairs)) else { return Ok(()) };
        let visit = |point: &Point| {
            let cell = [point.x, point.y].map(|it| (it * UNITS_PER_DEGREE).round() as i32);
            let node = Node { cell, ..Node::default() };
            Visit {
                id: 0,
                node,
                rank: 0,
                is_shared: false,
                is_junction: false,
                has_priority: false,
            }
        };
        self.line.set(stretch.points.iter().map(visit));
        let points = self.line.points();
        for (node, point) in stretch.ends.iter().zip([points[0], points[points.len() - 1]]) {
            self.ends.push(node, point, row.line())?;
        }
        self.model.iter_mut().for_each(|model| model.sides.observe(&road, points));
        self.edges += 1;
        self.line.add_whole(id, &stretch.ends, &road, loader)
    }
}
