//! Ids, places and times, singly and in arrays.

use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use wayfile::{Cost, Id, Place, Time};

use crate::failure::{Failure, Result};

#[derive(FromPyObject, IntoPyObject)]
pub enum AnyId {
    Number(i64),
    Text(String),
}

impl From<Id> for AnyId {
    fn from(id: Id) -> Self {
        id.as_i64().map_or_else(|| Self::Text(id.to_string()), Self::Number)
    }
}

impl From<AnyId> for Id {
    fn from(id: AnyId) -> Self {
        match id {
            AnyId::Number(number) => number.into(),
            AnyId::Text(text) => text.into(),
        }
    }
}

/// An array of `int64` if all ids are integers, and else a list.
pub fn id_column(py: Python<'_>, ids: Vec<Id>) -> PyResult<Py<PyAny>> {
    match ids.iter().map(Id::as_i64).collect::<Option<Vec<_>>>() {
        Some(numbers) => PyArray1::from_vec(py, numbers).into_py_any(py),
        None => ids.into_iter().map(AnyId::from).collect::<Vec<_>>().into_py_any(py),
    }
}

pub fn number(cost: Option<Cost>) -> f64 {
    cost.map_or(f64::NAN, Cost::as_f64)
}

/// A column of places, copied so that it can be read without the interpreter's lock.
pub enum Places {
    Numbers(Vec<i64>),
    Points(Vec<[f64; 2]>),
    /// `None` is a missing value.
    Any(Vec<Option<Place>>),
}

impl Places {
    /// Takes an array of integers, an array of pairs, or a list of single places.
    pub fn new(column: &Bound<'_, PyAny>) -> Result<Self> {
        if let Ok(numbers) = column.extract::<PyReadonlyArray1<'_, i64>>() {
            return Ok(Self::Numbers(numbers.as_array().to_vec()));
        }
        if let Ok(points) = column.extract::<PyReadonlyArray2<'_, f64>>()
            && points.as_array().ncols() == 2
        {
            let points = points.as_array();
            return Ok(Self::Points(points.rows().into_iter().map(|at| [at[0], at[1]]).collect()));
        }
        let entry = |(row, value): (usize, PyResult<Bound<'_, PyAny>>)| {
            let value = value?;
            (!value.is_none()).then(|| place(&value).map_err(|error| error.in_row(row))).transpose()
        };
        column.try_iter()?.enumerate().map(entry).collect::<Result<_>>().map(Self::Any)
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Points(points) => points.len(),
            Self::Any(places) => places.len(),
        }
    }

    #[inline]
    pub fn get(&self, row: usize) -> Option<Place> {
        match self {
            Self::Numbers(numbers) => Some(Place::node(numbers[row])),
            Self::Points(points) => Some(points[row])
                .filter(|[x, y]| !x.is_nan() && !y.is_nan())
                .map(|[x, y]| Place::point(x, y)),
            Self::Any(places) => places[row].clone(),
        }
    }

    pub fn require(&self, row: usize) -> Result<Place> {
        self.get(row).ok_or_else(|| missing().in_row(row))
    }

    pub fn require_all(&self) -> Result<Vec<Place>> {
        (0..self.len()).map(|row| self.require(row)).collect()
    }
}

pub fn missing() -> Failure {
    Failure::input("the place is missing")
}

/// A node's id, a pair of coordinates, an `OnEdge`, or a point with `x` and `y`.
pub fn place(value: &Bound<'_, PyAny>) -> Result<Place> {
    #[derive(FromPyObject)]
    enum AnyPlace {
        Node(AnyId),
        Pair([f64; 2]),
        OnEdge { edge: AnyId, fraction: f64 },
        Point { x: f64, y: f64 },
    }
    match value.extract() {
        Ok(AnyPlace::Node(id)) if !value.is_instance_of::<pyo3::types::PyBool>() => {
            Ok(Place::node(id))
        }
        Ok(AnyPlace::Pair([x, y]) | AnyPlace::Point { x, y }) => Ok(Place::point(x, y)),
        Ok(AnyPlace::OnEdge { edge, fraction }) => Ok(Place::on_edge(edge, fraction)),
        _ => Err(Failure::input(format!(
            "{} is no place; give a node's id, a (lon, lat) pair or an OnEdge",
            value.repr()?
        ))),
    }
}

/// Reads each entry's text as a time. `None` stays so.
pub fn times(column: &Bound<'_, PyAny>) -> Result<Vec<Option<Result<Time>>>> {
    let entry = |value: PyResult<Bound<'_, PyAny>>| {
        let value = value?;
        let text = (!value.is_none()).then(|| value.str().map(|text| text.to_string()));
        Ok(text.transpose()?.map(|text| Ok(text.parse()?)))
    };
    column.try_iter()?.map(entry).collect()
}
