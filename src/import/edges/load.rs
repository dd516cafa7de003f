//! The pass that adds an edge table's rows to the build.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::costs::RowCosts;
use super::lengths::LengthCheck;
use super::metric::MetricRows;
use super::orientation::Backwards;
use super::plan::Plan;
use super::positions::Ends;
use super::shapes::Shapes;
use super::tags::Tags;
use super::zones::Zones;
use crate::build::{Edge, Loader};
use crate::error::{Error, Result};
use crate::graph::{Cost, Id, Point};
use crate::import::coordinates::Ruler;
use crate::import::direction::Directions;
use crate::import::geometry::Geometry;
use crate::import::lines::{Bend, Level, Lines, Road};
use crate::import::table::{Column, Row, Table};

/// What became of the rows.
#[derive(Default)]
struct Tally {
    rows: u64,
    kept: u64,
    not_lines: u64,
    not_allowed: u64,
    /// The lines that are not roads, by what they are.
    others: BTreeMap<Cow<'static, str>, u64>,
}

pub(super) struct Load<'a> {
    pub plan: &'a Plan,
    pub ruler: Option<Ruler>,
    pub metrics: Vec<MetricRows<'a>>,
    pub backwards: Option<Backwards>,
    pub shapes: Option<Shapes>,
    pub check: Option<LengthCheck>,
    pub zones: Zones,
    /// The ends of the edges' lines, where those are to place the nodes.
    pub line_ends: Option<Ends>,
    /// The roads, where they are to be joined by their points.
    pub lines: Option<Lines>,
}

/// The row that is being added.
struct Current<'a> {
    row: &'a Row,
    id: Id,
    tags: Tags<'a>,
    geometry: &'a Geometry,
}

impl Load<'_> {
    pub fn run(&mut self, table: &mut Table, loader: &mut Loader) -> Result<()> {
        let (plan, mut tally) = (self.plan, Tally::default());
        let (mut row, mut line, mut points) = (Row::new(), Vec::new(), 0);
        let needs_line =
            plan.line.has_geometry() || self.line_ends.is_some() || self.lines.is_some();
        loader.set_file(table.path());
        while table.read(&mut row)? {
            tally.rows += 1;
            let geometry = if needs_line { plan.line.read(&row)? } else { Cow::default() };
            let current = Current {
                row: &row,
                id: plan.id.read(&row, tally.rows)?,
                tags: plan.tags.read(&row)?,
                geometry: &geometry,
            };
            // Every line's points are numbered, so that leaving one out changes no node's id.
            let parts =
                if plan.ends.is_none() { bends(&current, &mut points)? } else { Vec::new() };
            let is_line = match plan.ends {
                Some(ends) if table.has_features() => {
                    !geometry.lines.is_empty()
                        || (geometry.is_empty() && !row.is_missing(ends[0])?)
                }
                Some(_) => true,
                None => !parts.is_empty(),
            };
            let other =
                if is_line && plan.tags.has_classes { current.tags.other_kind()? } else { None };
            if !is_line {
                tally.not_lines += 1;
            } else if let Some(kind) = other {
                *tally.others.entry(kind).or_default() += 1;
            } else if !plan.uses.as_ref().map_or(Ok(true), |uses| uses.allow(&row))? {
                tally.not_allowed += 1;
            } else {
                tally.kept += 1;
                match plan.ends {
                    Some(ends) => self.add_edge(&current, ends, &mut line, loader)?,
                    None => self.add_road(current, parts, loader)?,
                }
                continue;
            }
            self.metrics.iter_mut().try_for_each(MetricRows::skip)?;
        }
        if let Some((check, ruler)) = self.check.as_ref().zip(self.ruler.as_ref()) {
            check.report(table, ruler);
        }
        tally.report(table)
    }

    /// The length of a row's lines, if a metric or the check needs it.
    fn measure<'p>(
        &mut self,
        row: &Row,
        lines: impl Iterator<Item = Cow<'p, [Point]>>,
    ) -> Result<Option<Cost>> {
        let is_needed = self.check.is_some() || self.plan.costs.measured().is_some();
        let Some(ruler) = self.ruler.as_ref().filter(|_| is_needed) else { return Ok(None) };
        let length = lines
            .map(|line| ruler.length(&line))
            .sum::<Result<f64>>()
            .map_err(|it| row.blame(it))?;
        self.check.iter_mut().for_each(|check| check.observe(row, length, ruler));
        let cost = self.plan.costs.measured().map(|_| ruler.cost(length));
        cost.transpose().map_err(|error| row.blame(error))
    }

    fn costs(
        &mut self,
        current: &Current<'_>,
        ends: Option<&[Id; 2]>,
        length: Option<Cost>,
        loader: &Loader,
    ) -> Result<(RowCosts, Directions)> {
        let open = self.plan.directions(current.row, &current.tags)?;
        let (mut costs, open) = self.plan.costs.read(current.row, open, length)?;
        for metric in &mut self.metrics {
            costs.push(metric.next(ends, open, loader)?);
        }
        Ok((costs, open))
    }

    #[inline]
    fn add_edge(
        &mut self,
        current: &Current<'_>,
        ends: [Column; 2],
        line: &mut Vec<Point>,
        loader: &mut Loader,
    ) -> Result<()> {
        let (plan, row) = (self.plan, current.row);
        let ends = [row.id(ends[0])?, row.id(ends[1])?];
        plan.line.unbroken(row, current.geometry, line)?;
        if let Some(shapes) = self.shapes.as_mut().filter(|_| line.is_empty()) {
            shapes.read(row, line).and_then(|()| plan.line.orient(row, line))?;
        }
        self.backwards.iter_mut().try_for_each(|backwards| backwards.correct(row, line))?;
        let length = match (line.is_empty(), self.check.as_mut().zip(self.ruler.as_ref())) {
            (true, Some((check, ruler))) => check.observe_ends(row, &ends, ruler).map(|()| None)?,
            (true, None) => None,
            (false, _) => self.measure(row, [Cow::from(&line[..])].into_iter())?,
        };
        let (costs, open) = self.costs(current, Some(&ends), length, loader)?;
        let edge =
            Edge::new(&ends[0], &ends[1]).id(&current.id).name(plan.name(row, &current.tags)?);
        let mut edge = costs
            .iter()
            .fold(edge.kinds(current.tags.kinds()?), |edge, it| edge.costs(it[0], it[1]));
        if let [first, bends @ .., last] = &line[..] {
            edge = edge.shape(bends);
            if let Some(line_ends) = &mut self.line_ends {
                line_ends.push(&ends[0], *first, row.line())?;
                line_ends.push(&ends[1], *last, row.line())?;
            }
        }
        self.zones.add_edge(&current.id, &ends, open);
        loader.set_line(row.line());
        loader.add_edge(edge).map_err(|error| row.blame(error))
    }

    fn add_road(
        &mut self,
        current: Current<'_>,
        parts: Vec<Vec<Bend>>,
        loader: &Loader,
    ) -> Result<()> {
        let row = current.row;
        if let Some(cost) = self.plan.costs.leading().filter(|cost| !cost.is_sided)
            && row.is_missing(cost.forward)?
        {
            return Err(row.error(
                "some lines have the property cost and some do not; give it to all or to none",
            ));
        }
        let length = self
            .measure(row, parts.iter().map(|part| part.iter().map(|bend| bend.point).collect()))?;
        let costs = self.costs(&current, None, length, loader)?.0.into_vec();
        let (name, kinds) = (self.plan.name(row, &current.tags)?, current.tags.kinds()?);
        let road = Road { line: row.line(), id: current.id.clone(), name, kinds, costs, parts };
        self.lines.iter_mut().try_for_each(|lines| lines.push(&road))
    }
}

/// A row's lines, with their points numbered on from `count`.
fn bends(current: &Current<'_>, count: &mut i64) -> Result<Vec<Vec<Bend>>> {
    let ([first, middle, last], mut parts) = (current.tags.layers()?, Vec::new());
    for line in &current.geometry.lines {
        let mut line = line.clone();
        line.dedup_by_key(|vertex| vertex.point);
        if line.len() > 1 {
            let bend = |vertex: &crate::import::geometry::Vertex| {
                *count += 1;
                let height = vertex.height.map_or(f32::NAN, |height| height as f32);
                Bend { point: vertex.point, level: Level { layer: middle, height }, number: *count }
            };
            parts.push(line.iter().map(bend).collect::<Vec<_>>());
        }
    }
    let mut all = parts.iter_mut().flatten();
    [(all.next(), first), (all.next_back(), last)]
        .into_iter()
        .for_each(|(end, layer)| end.into_iter().for_each(|end| end.level.layer = layer));
    Ok(parts)
}

impl Tally {
    fn report(&self, table: &mut Table) -> Result<()> {
        let Self { rows, kept, not_lines, not_allowed, others } = self;
        if *kept == 0 {
            return Err(match (not_allowed, rows) {
                (1.., _) => table.header_error("no link's allowed_uses includes the profile"),
                (_, 0) if !table.has_features() => {
                    table.header_error("the table has a header but no edges")
                }
                _ => Error::input("the file holds no lines, so no roads").in_file(table.path()),
            });
        }
        if *not_lines > 0 {
            table.note(format!(
                "{not_lines} of the {rows} features are not lines and were left out."
            ));
        }
        if !others.is_empty() {
            let kinds: Vec<String> =
                others.iter().map(|(kind, count)| format!("{kind}: {count}")).collect();
            table.note(format!("Lines that are not roads were left out ({}).", kinds.join(", ")));
        }
        if *not_allowed > 0 {
            table.note(format!(
                "{not_allowed} of the {rows} links are not for the profile and were left out."
            ));
        }
        Ok(())
    }
}
