//! The columns of a table of trips.

use super::Table;
use super::dates::TimeColumn;
use super::place::PlaceColumns;
use super::row::Row;
use crate::batch::Trip;
use crate::error::Result;
use crate::graph::When;
use crate::query::Query;

/// Which columns give a row its own time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowTimes {
    /// None.
    Ignored,
    /// `depart` and `arrive`.
    Named,
    /// Those, or else the start of a trip in a log, such as `pickup_datetime`.
    Logged,
}

impl RowTimes {
    /// A log's times count where there is traffic, and the query has no time of its own.
    pub fn for_query(query: &Query) -> Self {
        let is_timed = query.clone().ask(|_, costs| {
            Ok(costs.metric().traffic.is_some()
                && costs.clock.is_none()
                && costs.method.check_timed().is_ok())
        });
        if is_timed.unwrap_or(false) { Self::Logged } else { Self::Named }
    }
}

/// The columns of a [`Table`] that together give a trip.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TripColumns {
    /// Where it starts, and where it ends.
    pub places: [PlaceColumns; 2],
    /// When it leaves.
    pub depart: Option<TimeColumn>,
    /// When it must arrive.
    pub arrive: Option<TimeColumn>,
}

impl Table {
    /// The columns `from` and `to` in any of their forms, or else the ends of each row's line.
    pub fn trip_columns(&mut self, times: RowTimes) -> Result<TripColumns> {
        let places = [self.place_columns("from")?, self.place_columns("to")?];
        let arrive = if times == RowTimes::Ignored { None } else { self.column("arrive")? };
        let arrive = arrive.map(|column| self.time_column(column)).transpose()?;
        let depart =
            self.departure_column(if arrive.is_some() { RowTimes::Named } else { times })?;
        Ok(TripColumns { places, depart, arrive })
    }

    /// The column of the rows' departures, if there is one.
    pub fn departure_column(&mut self, times: RowTimes) -> Result<Option<TimeColumn>> {
        let mut column = if times == RowTimes::Ignored { None } else { self.column("depart")? };
        if column.is_none() && times == RowTimes::Logged {
            // Of several such columns none is taken, and each gets its warning.
            let mut logged = |name| self.column_with_suffix(name).ok().flatten();
            column = logged("depart").or_else(|| logged("start_time"));
            column.iter().for_each(|&column| self.set_role(column, "depart"));
        }
        column.map(|column| self.time_column(column)).transpose()
    }
}

impl Row {
    /// The row's trip. Of a row with both times, as a log of trips has, the departure counts.
    #[inline]
    pub fn trip(&self, columns: &TripColumns) -> Result<Trip> {
        let trip = Trip::new(self.place(columns.places[0])?, self.place(columns.places[1])?);
        let time =
            |column: &Option<TimeColumn>| column.as_ref().map_or(Ok(None), |it| self.time(it));
        let when = match time(&columns.depart)? {
            Some(time) => Some(When::Depart(time)),
            None => time(&columns.arrive)?.map(When::Arrive),
        };
        Ok(when.into_iter().fold(trip, Trip::at))
    }
}
