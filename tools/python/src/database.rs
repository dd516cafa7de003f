//! One commit of a file.

use std::path::PathBuf;

use numpy::PyArray1;
use pyo3::prelude::*;
use wayfile::{Coordinates, Database, IoMode, OpenOptions};

use crate::failure::{Result, check_signals};
use crate::options::{Asking, Rules, TableFile, choose};
use crate::router::Router;
use crate::tables::{AnyPlace, Layout, read_places};
use crate::values::id_column;
use crate::wording::Note;

#[pyclass(frozen)]
pub struct Snapshot(Database);

#[derive(IntoPyObject)]
pub struct Info {
    nodes: u64,
    edges: u64,
    turns: Option<u64>,
    commit: u64,
    fingerprint: u64,
    file_bytes: u64,
    coordinates: Option<&'static str>,
    crs: Option<String>,
    bounds: Option<(f64, f64, f64, f64)>,
    road_kinds: Vec<&'static str>,
    attribution: String,
    /// Each one's name, unit, and whether it has traffic.
    metrics: Vec<(String, String, bool, Vec<String>)>,
    place_sets: Vec<(String, u64)>,
}

#[pymethods]
impl Snapshot {
    #[new]
    fn open(py: Python<'_>, path: PathBuf, pool: u64, io: &str) -> Result<Self> {
        let modes = [("read", IoMode::Read), ("mmap", IoMode::Mmap), ("direct", IoMode::Direct)];
        let options = OpenOptions::new().pool(pool).io(choose("io", io, &modes)?);
        Ok(Self(py.detach(|| options.open(path))?))
    }

    fn latest(&self, py: Python<'_>) -> Result<Self> {
        Ok(Self(py.detach(|| self.0.latest())?))
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }

    fn info(&self) -> Info {
        let info = self.0.info();
        let metrics = info.metrics.into_iter();
        Info {
            nodes: info.nodes,
            edges: info.edges,
            turns: info.turns,
            commit: info.commit,
            fingerprint: info.fingerprint,
            file_bytes: info.pages * u64::from(info.page_size),
            coordinates: info
                .coordinates
                .map(|kind| if kind == Coordinates::Planar { "planar" } else { "geographic" }),
            crs: info.crs,
            bounds: info.bounds.map(|[low, high]| (low.x, low.y, high.x, high.y)),
            road_kinds: info.road_kinds.names().collect(),
            attribution: info.attribution,
            metrics: metrics
                .map(|it| (it.name, it.unit, it.traffic.is_some(), it.measures))
                .collect(),
            place_sets: info.place_sets.into_iter().map(|set| (set.name, set.places)).collect(),
        }
    }

    /// For each section: requests, hits, misses, pages, bytes and calls read, evictions, and blocks
    /// requested, blocks derived and bytes derived.
    fn io(&self) -> Vec<(String, [u64; 10])> {
        let row = |(name, it): (&str, wayfile::IoCounts)| {
            let (requested, read) = (it.pages_requested, it.pages_read);
            let counts = [
                requested,
                it.hits(),
                it.misses,
                read,
                it.bytes_read(),
                it.read_calls,
                it.evictions,
                it.blocks_requested,
                it.blocks_derived,
                it.bytes_derived,
            ];
            (name.to_owned(), counts)
        };
        self.0.io().sections().map(row).collect()
    }

    /// The ids, and each node's `x` and `y` in turn.
    fn nodes<'py>(&self, py: Python<'py>) -> Result<(Py<PyAny>, Bound<'py, PyArray1<f64>>)> {
        let (mut ids, mut positions) = (Vec::new(), Vec::new());
        py.detach(|| -> Result {
            for node in self.0.nodes() {
                let node = node?;
                ids.push(node.id);
                positions.extend(node.position.iter().flat_map(|at| [at.x, at.y]));
                if ids.len() % (1 << 20) == 0 {
                    check_signals()?;
                }
            }
            Ok(())
        })?;
        Ok((id_column(py, ids)?, PyArray1::from_vec(py, positions)))
    }

    /// The ids of a set's places, their names, and each one's `x` and `y` on the road in turn.
    fn places(&self, py: Python<'_>, set: &str) -> Result<(Py<PyAny>, Vec<String>, Vec<f64>)> {
        let all = py.detach(|| self.0.places(set)?.collect::<wayfile::Result<Vec<_>>>())?;
        let positions = all.iter().flat_map(|it| it.on_road).flat_map(|at| [at.x, at.y]).collect();
        let (ids, names) = all.into_iter().map(|it| (it.id, it.name)).unzip();
        Ok((id_column(py, ids)?, names, positions))
    }

    fn check(&self, py: Python<'_>, memory: Option<u64>) -> Result<Vec<String>> {
        let check = || memory.map_or_else(|| self.0.check(), |bytes| self.0.check_within(bytes));
        Ok(py.detach(check)?.iter().map(ToString::to_string).collect())
    }

    fn router(&self, py: Python<'_>, asking: Asking, rules: Rules) -> Result<(Router, Vec<Note>)> {
        py.detach(|| {
            let (constraints, notes) = rules.constraints(&self.0)?;
            let query = self.0.query_with(&asking.options()?.constraints(constraints))?;
            Ok((Router::new(query, &asking, self.0.info())?, notes))
        })
    }

    fn read_places(&self, py: Python<'_>, table: TableFile) -> Result<(Vec<AnyPlace>, Layout)> {
        py.detach(|| read_places(&table, &self.0.info()))
    }
}
