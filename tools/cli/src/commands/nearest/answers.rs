//! The answers to a table of queries, as CSV or JSON.

use std::io;

use serde_json::{Value, json};
use wayfile::remote::Estimate;
use wayfile::{Cost, Database, Id, Neighbour};

use crate::measures::Measures;
use crate::output::{cost_json, io_json, joined, named};
use crate::snaps::Snaps;
use crate::tables::Writer;

/// A place, whichever way it was found.
pub struct Found<'a> {
    id: &'a Id,
    name: &'a str,
    cost: Cost,
    values: &'a [Option<Cost>],
}

impl<'a> From<&'a Neighbour> for Found<'a> {
    fn from(place: &'a Neighbour) -> Self {
        Self { id: &place.id, name: &place.name, cost: place.cost, values: &place.measures }
    }
}

impl<'a> From<&'a Estimate> for Found<'a> {
    fn from(place: &'a Estimate) -> Self {
        Self { id: &place.id, name: &place.name, cost: place.cost, values: &[] }
    }
}

pub fn places_json<'a>(
    places: impl IntoIterator<Item: Into<Found<'a>>>,
    measures: &Measures,
) -> Value {
    let to_json = |Found { id, name, cost, values }| {
        let place = named(json!({"id": id.to_string(), "cost": cost_json(Some(cost))}), name);
        measures.add_to(place, values)
    };
    places.into_iter().map(Into::into).map(to_json).collect()
}

#[derive(Clone, Copy)]
pub enum Accuracy {
    Exact,
    Approximate,
}

impl Accuracy {
    /// A `cell` of the column that only approximate answers have.
    fn cell(self, cell: &str) -> Option<&str> {
        matches!(self, Self::Approximate).then_some(cell)
    }
}

#[derive(Clone, Copy)]
pub struct Form {
    pub json: bool,
    pub accuracy: Accuracy,
    pub snap_distances: bool,
}

pub struct AnswerWriter<'m> {
    writer: Writer,
    form: Form,
    snaps: Snaps,
    measures: &'m Measures,
    is_empty: bool,
}

impl<'m> AnswerWriter<'m> {
    pub fn begin(
        mut writer: Writer,
        form: Form,
        measures: &'m Measures,
        snaps: Snaps,
    ) -> io::Result<Self> {
        let header = ["query", "rank", "place", "cost"].into_iter();
        let header = header.chain(form.accuracy.cell("approximate")).chain(measures.names());
        match form.json {
            true => writer.text(br#"{"rows":["#)?,
            false => writer.row(header.chain(form.snap_distances.then_some("snap_distance")))?,
        }
        Ok(Self { writer, form, snaps, measures, is_empty: true })
    }

    /// Writes a query's places. Only JSON has room for the cause of there being no answer.
    pub fn write<'a>(
        &mut self,
        query: &str,
        line: u64,
        answer: Result<impl IntoIterator<Item: Into<Found<'a>>>, &str>,
        snap_distance: Option<f64>,
    ) -> io::Result<()> {
        self.snaps.count([snap_distance]);
        let (status, places) =
            (*answer.as_ref().err().unwrap_or(&"ok"), answer.into_iter().flatten());
        if self.form.json {
            let comma = if std::mem::take(&mut self.is_empty) { "" } else { "," };
            let places = places_json(places, self.measures);
            let row = json!({"line": line, "query": query, "status": status, "places": places});
            let row = self.snaps.add_to(row, "snap_distance", snap_distance);
            return self.writer.text(format!("{comma}\n{row}").as_bytes());
        }
        for (Found { id, cost, values, .. }, rank) in places.map(Into::into).zip(1_u64..) {
            let cells = [rank.to_string(), id.to_string(), cost.to_string()];
            let cells = [query].into_iter().chain(cells.iter().map(String::as_str));
            let moved = self.form.snap_distances.then(|| self.snaps.cell(snap_distance));
            let values = Vec::from_iter(self.measures.cells(values).chain(moved));
            let cells = cells.chain(self.form.accuracy.cell("true"));
            self.writer.row(cells.chain(values.iter().map(String::as_str)))?;
        }
        Ok(())
    }

    /// JSON ends with the `members` given.
    pub fn finish(mut self, database: &Database, members: Value) -> io::Result<()> {
        if self.form.json {
            let object = joined(members, ending(database, self.form.accuracy)).to_string();
            self.writer.text(format!("\n],{}\n", &object[1..]).as_bytes())?;
        }
        self.writer.finish().inspect(|()| self.snaps.tell())
    }
}

/// The last members of every answer in JSON.
pub fn ending(database: &Database, accuracy: Accuracy) -> Value {
    let io = io_json(database.io().total());
    match accuracy {
        Accuracy::Exact => json!({"io": io}),
        Accuracy::Approximate => json!({"approximate": true, "io": io}),
    }
}
