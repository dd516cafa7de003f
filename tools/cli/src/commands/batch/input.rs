//! The table of pairs, a window at a time.

use std::path::Path;

use wayfile::import::{Row, RowTimes, Table, TableOptions, TripColumns};
use wayfile::{Error, Place, Result, Trip};

use super::pace::Pace;
use crate::tables::push_cell;

pub struct Input {
    pub table: Table,
    columns: TripColumns,
    row: Row,
    /// What ended the table early. It waits until the rows before it have been handed on.
    fault: Option<Error>,
}

/// Some rows, and a trip for each that has no fault.
pub struct Window {
    pub rows: Rows,
    pub trips: Vec<Trip>,
}

#[derive(Default)]
pub struct Rows {
    /// Every cell as CSV, each followed by a comma.
    text: Vec<u8>,
    /// Where each row's text ends, its line in the file, and why it gives no trip.
    rows: Vec<(usize, u64, Option<Error>)>,
}

impl Rows {
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[u8], u64, Option<&Error>)> {
        self.rows.iter().scan(0, |start, (end, line, fault)| {
            Some((&self.text[std::mem::replace(start, *end)..*end], *line, fault.as_ref()))
        })
    }
}

impl Input {
    pub fn open(path: &Path, options: &TableOptions, times: RowTimes) -> Result<Self> {
        let mut table = Table::open(path, options)?;
        let columns = table.trip_columns(times)?;
        Ok(Self { table, columns, row: Row::new(), fault: None })
    }

    pub fn has_times(&self) -> bool {
        self.columns.depart.is_some() || self.has_arrivals()
    }

    /// Whether its ends are coordinates, by their columns or in the `first` rows.
    pub fn has_coordinates(&self, first: &Window) -> bool {
        self.columns.places.iter().any(|place| place.has_positions())
            || first.trips.iter().flat_map(Trip::stops).any(|it| matches!(it, Place::Point(_)))
    }

    pub fn has_arrivals(&self) -> bool {
        self.columns.arrive.is_some()
    }

    /// The next rows. There are none at the end.
    pub fn read(&mut self, pace: &Pace) -> Result<Window> {
        let (mut rows, mut trips) = (Rows::default(), Vec::new());
        while self.fault.is_none() && rows.rows.len() < pace.rows && rows.text.len() < pace.bytes {
            match self.table.read(&mut self.row) {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => {
                    self.fault = Some(error);
                    break;
                }
            }
            for cell in self.row.cells() {
                push_cell(&mut rows.text, cell);
                rows.text.push(b',');
            }
            let fault = self.row.trip(&self.columns).map(|trip| trips.push(trip)).err();
            rows.rows.push((rows.text.len(), self.row.line(), fault));
        }
        self.fault.take_if(|_| rows.is_empty()).map_or(Ok(Window { rows, trips }), Err)
    }
}
