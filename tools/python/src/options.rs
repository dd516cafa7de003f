//! Keyword arguments, as the library's builders.

use std::collections::BTreeMap;
use std::path::PathBuf;

use pyo3::prelude::*;
use wayfile::import::{AreaFile, ChangeTable, DecimalMark, TableOptions};
use wayfile::{Constraints, Cost, Database, QueryOptions, When};

use crate::failure::{Failure, Result};
use crate::values::AnyId;
use crate::wording::{Note, notes};

/// The value that `given` names among the `choices` of an option.
pub fn choose<T: Copy>(option: &str, given: &str, choices: &[(&str, T)]) -> Result<T> {
    choices.iter().find(|choice| choice.0 == given).map(|choice| choice.1).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|choice| choice.0).collect();
        Failure::input(format!("{option} is one of {}, not {given:?}", names.join(", ")))
    })
}

/// How tables are read.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Reading {
    columns: BTreeMap<String, String>,
    encoding: Option<String>,
    decimal: Option<String>,
    layer: Option<String>,
    crs: Option<String>,
}

impl Reading {
    pub fn options(&self) -> Result<TableOptions> {
        let mut options = self.encoding.iter().fold(TableOptions::new(), TableOptions::encoding);
        if let Some(mark) = &self.decimal {
            let marks = [(".", DecimalMark::Point), (",", DecimalMark::Comma)];
            options = options.decimal_mark(choose("decimal", mark, &marks)?);
        }
        options = self.layer.iter().fold(options, TableOptions::layer);
        if let Some(name) = &self.crs {
            options = options.crs(name.parse()?);
        }
        Ok(self.columns.iter().fold(options, |all, (name, heading)| all.column(name, heading)))
    }
}

/// A table's path, and how it is read.
#[derive(FromPyObject)]
pub struct TableFile(pub PathBuf, pub Reading);

/// What routes may not do.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Rules {
    avoid: Vec<String>,
    avoid_edges: Vec<AnyId>,
    avoid_nodes: Vec<AnyId>,
    avoid_areas: Vec<PathBuf>,
    max_edge_cost: Option<f64>,
    vehicle: Option<String>,
    what_if: Option<TableFile>,
}

impl Rules {
    /// With what the user should know about their files.
    pub fn constraints(self, database: &Database) -> Result<(Constraints, Vec<Note>)> {
        let mut told = Vec::new();
        let mut all =
            self.avoid_edges.into_iter().fold(Constraints::new(), Constraints::avoid_edge);
        all = self.avoid_nodes.into_iter().fold(all, Constraints::avoid_node);
        for kind in &self.avoid {
            all = all.avoid(kind.parse()?);
        }
        for file in &self.avoid_areas {
            let read =
                AreaFile::new(file).tables(TableOptions::new().network(&database.info())).read()?;
            told.extend(notes(&read.diagnostics));
            all = read.areas.into_iter().fold(all, Constraints::avoid_area);
        }
        if let Some(cost) = self.max_edge_cost {
            all = all.max_edge_cost(Cost::from_f64(cost)?);
        }
        if let Some(vehicle) = &self.vehicle {
            all = all.vehicle(vehicle.parse()?);
        }
        if let Some(TableFile(file, reading)) = &self.what_if {
            let table = ChangeTable::open(file, &reading.options()?)?;
            let mut table = table.for_network(&mut database.query())?;
            for row in &mut table {
                all = all.what_if(row?.1);
            }
            told.extend(notes(&table.diagnostics()));
        }
        Ok((all, told))
    }
}

/// The options of every query, but for its rules.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Asking {
    metric: Option<String>,
    pub method: String,
    pub crs: Option<String>,
    depart: Option<String>,
    arrive: Option<String>,
    snap_distance: Option<f64>,
    search_memory: Option<u64>,
}

impl Asking {
    pub fn when(&self) -> Result<Option<When>> {
        match (&self.depart, &self.arrive) {
            (Some(_), Some(_)) => Err(Failure::input("give depart or arrive, not both")),
            (Some(time), None) => Ok(Some(When::Depart(time.parse()?))),
            (None, Some(time)) => Ok(Some(When::Arrive(time.parse()?))),
            (None, None) => Ok(None),
        }
    }

    pub fn options(&self) -> Result<QueryOptions> {
        let mut options = QueryOptions::new().method(self.method.parse()?);
        options = self.metric.iter().fold(options, QueryOptions::metric);
        options = self.when()?.into_iter().fold(options, QueryOptions::when);
        options = self.snap_distance.into_iter().fold(options, QueryOptions::snap_distance);
        Ok(self.search_memory.into_iter().fold(options, QueryOptions::search_memory))
    }
}

/// What a build or a transaction may use.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Resources {
    pub memory: Option<u64>,
    pub threads: Option<usize>,
    pub temp_dir: Option<PathBuf>,
}
