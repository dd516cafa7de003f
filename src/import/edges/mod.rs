//! Networks that are a table of edges, or a layer of lines, in any format.
//!
//! The header and a [survey] of the rows give a [plan], by which a second pass [loads](load) them.

mod columns;
mod costs;
mod dialect;
mod directions;
mod gmns;
mod lengths;
mod load;
mod metric;
mod movements;
mod nodes;
mod orientation;
mod plan;
mod positions;
mod quantities;
mod reference;
mod shapes;
mod survey;
mod tags;
mod zones;

use self::dialect::Dialect;
use self::lengths::LengthCheck;
use self::load::Load;
use self::metric::MetricRows;
use self::orientation::Orientation;
use self::plan::{Plan, folder};
pub(super) use self::positions::Ends;
use self::shapes::Shapes;
use self::zones::Zones;
use super::format::Format;
use super::lines::{Cuts, Joining, Lines};
use super::table::{Subject, Table, first_through_node};
use super::{Import, restrictions, turn_costs};
use crate::build::Loader;
use crate::error::{Result, Term};

/// How a network's edges say where they meet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Topology {
    Named,
    ByPoints,
}

/// The columns of an edge list that has no header.
const EDGE_LIST: [&str; 3] = ["source", "target", "cost"];

pub(super) fn open(import: &Import, loader: &mut Loader) -> Result<Table> {
    let is_folder = import.network.is_dir();
    let path = if is_folder { gmns::links_in(&import.network)? } else { import.network.clone() };
    let options = (import.tables.clone().of(Subject::Roads))
        .without_columns(&positions::COLUMNS)
        .without_columns(&restrictions::COLUMNS)
        .without_columns(&turn_costs::COLUMNS);
    let table = Table::start(&path, &options, &EDGE_LIST, loader.reporter())?;
    if !table.has_header() && options.columns.is_empty() && table.header().len() > EDGE_LIST.len() {
        let example =
            EDGE_LIST.iter().zip(2..).map(|(name, at)| (name.to_string(), format!("{at}")));
        return Err(table
            .header_error(
                "the table begins with numbers, and has more columns than source, target and cost",
            )
            .advise(
                "add a header, or number them, as with {}",
                [Term::Columns(example.collect())],
            ));
    }
    Ok(table)
}

pub(super) fn read(mut table: Table, import: &Import, loader: &mut Loader) -> Result<Topology> {
    let mut plan = Plan::new(&mut table, import, loader)?;
    let (nodes, path) = (plan.nodes.take(), table.path().to_owned());
    let has_nodes = nodes.as_ref().is_some_and(|nodes| nodes.has_positions());
    let is_straight = !plan.line.has_geometry();
    let mut load = Load {
        plan: &plan,
        ruler: plan.reference.as_ref().map(|reference| reference.ruler()),
        metrics: Vec::new(),
        backwards: None,
        shapes: None,
        check: (plan.costs.length.filter(|_| plan.reference.is_some())).map(|length| {
            LengthCheck::new(
                length,
                &table,
                plan.ends.filter(|_| has_nodes && is_straight),
                is_straight,
            )
        }),
        zones: Zones::default(),
        line_ends: (plan.ends.is_some() && plan.reference.is_some() && !has_nodes)
            .then(|| Ends::new(loader)),
        lines: plan.ends.is_none().then(|| Lines::new(loader)),
    };
    if table.format() == Format::Tntp {
        load.zones.first_through_node = Some(first_through_node(&path)?);
    }
    if let Some((nodes, [source, _])) = nodes.zip(plan.ends) {
        let mut orientation = (has_nodes && !is_straight).then(|| Orientation::new(loader));
        nodes.load(loader, |node| {
            if node.is_zone {
                load.zones.add_node(&node.id);
            }
            let Some(point) = node.position else { return Ok(()) };
            load.check.iter_mut().for_each(|check| check.add_node(&node.id, point));
            orientation.iter_mut().try_for_each(|it| it.add_node(&node.id, point))
        })?;
        let finish = |orientation: Orientation| {
            orientation.finish(table.reopen()?, source, &plan.line, loader)
        };
        load.backwards = orientation.map(finish).transpose()?;
    }
    let others = import.tables.for_table(&[]);
    let shapes = gmns::find(folder(&path), "geometry")
        .filter(|_| plan.dialect == Dialect::Gmns && has_nodes);
    if let Some((file, key)) = shapes.zip(table.attribute("geometry_id")?) {
        load.shapes = Some(Shapes::join(&file, &others, table.reopen()?, key, loader)?);
    }
    plan.costs.declare(&mut table, loader)?;
    for (name, file) in &import.metrics {
        loader.add_metric(name)?;
        let memory = loader.importer_memory() / 2 / import.metrics.len();
        load.metrics.push(MetricRows::join(
            name,
            file,
            (table.reopen()?, &plan.id),
            &others,
            memory,
            loader,
        )?);
    }

    load.run(&mut table, loader)?;
    table.report(loader);
    if let Some(reference) = &plan.reference {
        load.line_ends.map_or(Ok(()), |ends| ends.finish(&path, reference.coordinates, loader))?;
        let is_osm =
            ["highway", "fclass", "osm_id", "other_tags"].iter().any(|it| table.has_heading(it));
        let joining = Joining {
            reference,
            cuts: if is_osm { Cuts::AtJunctions } else { Cuts::Anywhere },
            within: import.join_within,
            measured: plan.costs.measured(),
        };
        load.lines.map_or(Ok(()), |lines| lines.finish(&joining, &path, loader))?;
    }
    load.zones.finish(loader)?;
    if plan.dialect == Dialect::Gmns {
        movements::read(folder(&path), import, plan.costs.is_time_first(), loader)?;
        gmns::note_unread_tables(folder(&path), loader);
    }
    Ok(if plan.ends.is_some() { Topology::Named } else { Topology::ByPoints })
}
