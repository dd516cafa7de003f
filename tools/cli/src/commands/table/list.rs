//! A table's file of sources or of targets.

use std::path::{Path, PathBuf};

use wayfile::import::{Row, RowTimes, Table, TableOptions};
use wayfile::{BatchOptions, Place, Query, Time, Trip};

use crate::failure::{Failure, tell, tell_all};
use crate::output::printable;
use crate::tables::label;

/// How many rows that are left out are described.
const FAULTS_SHOWN: usize = 20;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Fault {
    row: usize,
    cause: String,
}

pub struct List {
    pub path: PathBuf,
    /// For each row: its id, else its node, else its number.
    pub labels: Vec<String>,
    lines: Vec<u64>,
    /// The rows that have no place, and why.
    faults: Vec<Fault>,
    /// The others, each with its place and its departure.
    pub rows: Vec<usize>,
    pub places: Vec<Place>,
    pub departures: Vec<Option<Time>>,
}

impl List {
    pub fn read(path: &Path, options: &TableOptions, times: RowTimes) -> Result<Self, Failure> {
        let mut table = Table::open_or_assume(path, options, &["node"])?;
        if !table.has_header() && table.header().len() > 1 && table.header()[0] == "node" {
            let cause = "the table begins with numbers; add a first line that names its columns, or number them with --columns";
            return Err(Failure::Usage(format!("{}: {cause}", path.display())));
        }
        let id = table.first_column(&["id", "feature id"])?;
        let depart = table.departure_column(times)?;
        // A lone column of ids, sources or targets names nodes.
        let columns = match table.place_columns("") {
            Err(error) if table.header().len() == 1 => {
                table.first_column(&["id", "from", "to"])?.map(Err).ok_or(error)?
            }
            columns => Ok(columns?),
        };
        let (labels, lines, faults, rows, places, departures) = Default::default();
        let mut list = Self { path: path.into(), labels, lines, faults, rows, places, departures };
        let mut row = Row::new();
        while table.read(&mut row)? {
            let place = columns.map_or_else(|ids| row.id(ids).map(Place::Node), |at| row.place(at));
            let number = list.labels.len();
            list.lines.push(row.line());
            list.labels.push(label(&row, id, place.as_ref().ok(), number + 1));
            match place
                .and_then(|place| Ok((place, depart.as_ref().map_or(Ok(None), |it| row.time(it))?)))
            {
                Ok((place, time)) => {
                    list.rows.push(number);
                    list.places.push(place);
                    list.departures.push(time);
                }
                Err(error) => {
                    list.faults.push(Fault { row: number, cause: error.message().into() })
                }
            }
        }
        tell_all(&table.diagnostics());
        Ok(list)
    }

    /// Moves to the faults each row whose place is not on the network, or whose time does not suit
    /// the traffic. A trip from the place to itself finds both out.
    pub fn sift(&mut self, query: &mut Query, options: &BatchOptions) -> Result<(), Failure> {
        let trip = |(place, time): (&Place, &Option<Time>)| {
            time.map(wayfile::When::Depart).into_iter().fold(Trip::new(place, place), Trip::at)
        };
        let trips: Vec<Trip> = self.places.iter().zip(&self.departures).map(trip).collect();
        let rows = self.rows.drain(..).zip(self.places.drain(..).zip(self.departures.drain(..)));
        let mut kept = Vec::new();
        for (row, answer) in rows.zip(query.batch(&trips, options)?) {
            match answer.error() {
                Some(error) => {
                    self.faults.push(Fault { row: row.0, cause: error.message().into() })
                }
                None => kept.push(row),
            }
        }
        (self.rows, (self.places, self.departures)) = kept.into_iter().unzip();
        self.faults.sort_unstable();
        Ok(())
    }

    /// For each row of the file, the value at its place's index, if it has a place.
    pub fn spread(&self, values: &[Option<f64>]) -> Vec<Option<f64>> {
        let mut all = vec![None; self.labels.len()];
        self.rows.iter().zip(values).for_each(|(&row, &value)| all[row] = value);
        all
    }

    fn describe(&self, Fault { row, cause }: &Fault) -> String {
        format!("{}, line {}: {}", self.path.display(), self.lines[*row], printable(cause))
    }

    /// Fails at the first faulty row.
    pub fn refuse_faults(&self) -> Result<(), Failure> {
        self.faults.first().map_or(Ok(()), |fault| {
            let advice = "mend the row, or give --keep-going to leave its costs empty";
            Err(Failure::Usage(format!("{}; {advice}", self.describe(fault))))
        })
    }

    pub fn tell_faults(&self) {
        for fault in self.faults.iter().take(FAULTS_SHOWN) {
            tell(&format!("warning: {}", self.describe(fault)));
        }
        if !self.faults.is_empty() {
            let (path, count) = (self.path.display(), self.faults.len());
            tell(&format!("warning: {path}: the costs of {count} of its rows are left empty"));
        }
    }
}
