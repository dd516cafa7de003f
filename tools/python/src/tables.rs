//! Tables of places and of trips, read as the command reads them.

use pyo3::prelude::*;
use wayfile::import::{PlaceColumns, Row, RowTimes, Table, TimeColumn};
use wayfile::{Info, Place, Trip};

use crate::failure::Result;
use crate::options::TableFile;
use crate::values::AnyId;
use crate::wording::{Note, notes};

#[derive(IntoPyObject)]
pub enum AnyPlace {
    Node(AnyId),
    Point((f64, f64)),
    OnEdge { edge: AnyId, fraction: f64 },
}

/// Which columns were read, each by its position.
#[derive(IntoPyObject)]
pub struct Layout {
    /// For each end: its one column of ids or places, or its two of numbers, or none of these.
    places: Vec<Vec<usize>>,
    /// Whether an end is given by a position in every row.
    has_positions: bool,
    depart: Option<usize>,
    arrive: Option<usize>,
    /// Whether the values mean what they say, with no CRS or time zone to apply.
    is_plain: bool,
    notes: Vec<Note>,
}

impl Layout {
    fn new(table: &Table, places: &[PlaceColumns], times: [Option<&TimeColumn>; 2]) -> Self {
        let indexes = |place: &PlaceColumns| {
            place.axes().into_iter().flatten().chain(place.single()).map(|it| it.index()).collect()
        };
        let [depart, arrive] = times.map(|time| time.map(|time| time.column().index()));
        let transforms = table.transforms() && places.iter().any(|place| place.has_positions());
        Self {
            places: places.iter().map(indexes).collect(),
            has_positions: places.iter().any(|place| place.has_positions()),
            depart,
            arrive,
            is_plain: !transforms && !times.iter().flatten().any(|time| time.has_zone()),
            notes: notes(&table.diagnostics()),
        }
    }
}

/// Each row's trip, or why it has none.
#[pyclass(frozen)]
pub struct Trips(pub Vec<wayfile::Result<Trip>>);

fn open(TableFile(path, reading): &TableFile, network: &Info) -> Result<Table> {
    Ok(Table::open(path, &reading.options()?.network(network))?)
}

pub fn read_trips(file: &TableFile, network: &Info, times: RowTimes) -> Result<(Trips, Layout)> {
    let mut table = open(file, network)?;
    let (columns, mut row, mut trips) = (table.trip_columns(times)?, Row::new(), Vec::new());
    while table.read(&mut row)? {
        let is_missing = |place: &PlaceColumns| {
            let mut cells = place.axes().into_iter().flatten().chain(place.single());
            cells.any(|column| row.text(column).is_ok_and(str::is_empty))
        };
        trips.push(match columns.places.iter().any(is_missing) {
            true => Err(row.error("the place is missing")),
            false => row.trip(&columns),
        });
    }
    let times = [columns.depart.as_ref(), columns.arrive.as_ref()];
    Ok((Trips(trips), Layout::new(&table, &columns.places, times)))
}

pub fn read_places(file: &TableFile, network: &Info) -> Result<(Vec<AnyPlace>, Layout)> {
    let mut table = open(file, network)?;
    let (columns, mut row, mut places) = (table.place_columns("")?, Row::new(), Vec::new());
    while table.read(&mut row)? {
        places.push(match row.place(columns)? {
            Place::Node(id) => AnyPlace::Node(id.into()),
            Place::Point(point) => AnyPlace::Point((point.x, point.y)),
            Place::OnEdge(edge, fraction) => AnyPlace::OnEdge { edge: edge.into(), fraction },
            other => {
                return Err(row
                    .error(format!("the place {other} is of a kind that Python lacks"))
                    .into());
            }
        });
    }
    Ok((places, Layout::new(&table, &[columns], [None; 2])))
}
