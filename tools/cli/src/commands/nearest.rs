//! `wayfile nearest`

mod answers;
mod service;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use serde_json::json;
use wayfile::import::{Row, Table};
use wayfile::{Cost, Database, Method, Neighbour, Place, Query, Time, When, parallel};

use self::answers::{Accuracy, AnswerWriter, Form, ending, places_json};
use crate::failure::{Failure, Outcome, tell, tell_all};
use crate::itinerary::{metric_named, spoken};
use crate::measures::Measures;
use crate::options::{Asking, Open, Threads, output_path};
use crate::output::{counted, joined, print_json, printable};
use crate::snaps::Snaps;
use crate::stats;
use crate::tables::{Writer, label};
use crate::terminal;

/// About how many places are found between reading and writing.
const WINDOW: usize = 1 << 16;

/// How many rows that could not be answered are described.
const FAULTS_SHOWN: u64 = 20;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    open: Open,
    /// The place set, from `wayfile places add` or `wayfile build --places`
    set: String,
    /// Where to start: a node id, lon,lat or edge:ID@FRACTION
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true, value_parser = str::parse::<Place>)]
    #[arg(required_unless_present = "queries", conflicts_with = "queries")]
    from: Option<Place>,
    /// A table of starts, with node, or lon and lat, and optionally id and depart
    #[arg(long, value_name = "FILE")]
    queries: Option<PathBuf>,
    /// How many places to find [default: 1, or with --within all]
    #[arg(short, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    k: Option<u64>,
    /// Leave out places that cost more, in the metric's unit: 600 is ten minutes of OpenStreetMap's time
    #[arg(long, value_name = "COST", allow_negative_numbers = true)]
    within: Option<Cost>,
    /// Write the answers to --queries here and not to standard output
    #[arg(short, long, value_name = "FILE", value_parser = output_path(), conflicts_with = "from")]
    output: Option<PathBuf>,
    /// Take no times from the table's rows
    #[arg(long, conflicts_with = "from")]
    ignore_times: bool,
    /// Add the column snap_distance: how far the start was moved to reach a road
    #[arg(long, conflicts_with_all = ["from", "service"])]
    snap_distances: bool,
    /// Write one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    asking: Asking,
    #[command(flatten)]
    measures: Measures,
    #[command(flatten)]
    outside: service::ServiceArguments,
}

pub fn run(mut arguments: Arguments) -> Outcome {
    let database = arguments.open.open()?;
    if let Some(from) = &arguments.from {
        arguments.from = arguments.asking.reading.places(&database, [from])?.pop();
    }
    let query = match arguments.queries {
        Some(_) => arguments.asking.query_for_table(&database)?,
        None => arguments.asking.query(&database)?,
    };
    let query = arguments.measures.apply(query)?;
    if let Some(url) = &arguments.outside.service {
        return service::run(&arguments, url, &database, query).map(|()| ExitCode::SUCCESS);
    }
    if matches!(arguments.accuracy(), Accuracy::Approximate) {
        tell("note: the method `time-expanded` is approximate: costs and their order may be wrong");
    }
    arguments.threads.run(|| match (&arguments.from, &arguments.queries) {
        (Some(from), _) => arguments.answer_one(&database, query, from),
        (_, Some(path)) => arguments.answer_table(&database, query, path),
        _ => Err(Failure::Usage("give --from or --queries".into())),
    })?;
    Ok(ExitCode::SUCCESS)
}

/// One row of the table of queries.
struct Start {
    id: String,
    line: u64,
    /// With the row's own departure.
    place: wayfile::Result<(Place, Option<Time>)>,
}

/// The places found, and how far the start was moved.
type Answer = (Vec<Neighbour>, Option<f64>);

impl Arguments {
    fn k(&self) -> usize {
        let k = self.k.unwrap_or(if self.within.is_some() { u64::MAX } else { 1 });
        usize::try_from(k).unwrap_or(usize::MAX)
    }

    fn accuracy(&self) -> Accuracy {
        match self.asking.method == Method::TimeExpanded || self.outside.service.is_some() {
            true => Accuracy::Approximate,
            false => Accuracy::Exact,
        }
    }

    /// Where the answers to the table of `queries` go.
    fn answer_writer(
        &self,
        database: &Database,
        queries: &Path,
    ) -> Result<AnswerWriter<'_>, Failure> {
        let inputs = self.asking.files().chain([queries, &self.open.database]);
        let writer = Writer::create(self.output.as_deref(), self.json, inputs)?;
        let form = Form {
            json: self.json,
            accuracy: self.accuracy(),
            snap_distances: self.snap_distances,
        };
        Ok(AnswerWriter::begin(writer, form, &self.measures, Snaps::of(database))?)
    }

    fn find(&self, query: &mut Query, from: &Place) -> wayfile::Result<Answer> {
        let nearby = query.nearby(&self.set, from)?;
        let (found, snap) = self
            .within
            .into_iter()
            .fold(nearby, wayfile::Nearby::within)
            .first_with_snap(self.k())?;
        Ok((found, snap.map(|snap| snap.distance)))
    }

    fn answer_one(
        &self,
        database: &Database,
        mut query: Query,
        from: &Place,
    ) -> Result<(), Failure> {
        let start = Instant::now();
        let (found, distance) = self.find(&mut query, from)?;
        let (time, mut snaps) = (start.elapsed(), Snaps::of(database));
        if self.json {
            let places = json!({"places": places_json(&found, &self.measures)});
            let places = snaps.add_to(places, "snap_distance", distance);
            print_json(&joined(places, ending(database, self.accuracy())))?;
        } else {
            self.describe(database, &found)?;
        }
        snaps.count([distance]);
        snaps.tell();
        if self.asking.stats {
            stats::print(database, 1, time, [&query]);
        }
        Ok(())
    }

    fn describe(&self, database: &Database, found: &[Neighbour]) -> io::Result<()> {
        let (info, mut out) = (database.info(), terminal::stdout());
        let metric = metric_named(&info, self.asking.metric.as_deref());
        if found.is_empty() {
            let within = self.within.map(|cost| format!(" within {cost}")).unwrap_or_default();
            return writeln!(out, "No place of {} can be reached{within}.", self.set);
        }
        let ids: Vec<String> = found.iter().map(|place| printable(&place.id.to_string())).collect();
        let width = ids.iter().map(|id| id.chars().count()).max().unwrap_or(0);
        for ((place, id), rank) in found.iter().zip(ids).zip(1..) {
            let (cost, name) = (spoken(metric, place.cost), printable(&place.name));
            let mut line = format!("{rank:>3}  {id:width$}  {cost:>12}");
            for (measure, value) in self.measures.named(&place.measures) {
                let value = value.map(|value| spoken(metric_named(&info, Some(measure)), value));
                line += &format!("  {:>12}", value.as_deref().unwrap_or("closed"));
            }
            line += &format!("  {name}");
            writeln!(out, "{}", line.trim_end())?;
        }
        Ok(())
    }

    fn answer_table(
        &self,
        database: &Database,
        mut query: Query,
        path: &Path,
    ) -> Result<(), Failure> {
        let mut queries = vec![query.clone(); parallel::threads()];
        let mut table = Table::open(path, &self.asking.reading.options_for(database))?;
        let (id, at) =
            (table.first_column(&["id", "query", "feature id"])?, table.place_columns("")?);
        let depart = table.departure_column(Asking::row_times(&query, self.ignore_times))?;
        let (mut row, mut count) = (Row::new(), 0_u64);
        let rows = (WINDOW / self.k()).max(8 * queries.len());
        let mut read_window = |table: &mut Table| {
            let mut starts = Vec::new();
            while starts.len() < rows && table.read(&mut row)? {
                count += 1;
                let time = || depart.as_ref().map_or(Ok(None), |depart| row.time(depart));
                let place = row.place(at).and_then(|place| Ok((place, time()?)));
                let id = label(&row, id, place.as_ref().ok().map(|it| &it.0), count as usize);
                starts.push(Start { id, line: row.line(), place });
            }
            Ok::<_, wayfile::Error>(starts)
        };
        let mut starts = read_window(&mut table)?;
        if starts.iter().any(|start| matches!(start.place, Ok((_, Some(_))))) {
            Asking::check_times(&query, path)?;
            query.set_when(self.asking.when().or(Some(When::Depart(Time::of_week(0)))))?;
        }
        // What the method refuses is no fault of any row.
        query.check_nearest(&self.set)?;
        let mut output = self.answer_writer(database, path)?;
        let (mut time, mut faults) = (Duration::ZERO, 0);
        while !starts.is_empty() {
            let began = Instant::now();
            let shares = starts.chunks(starts.len().div_ceil(queries.len())).zip(&mut queries);
            let answers: Vec<Vec<_>> =
                parallel::map(shares, |(starts, query)| self.answer_rows(query, starts))
                    .into_iter()
                    .collect::<Result<_, _>>()?;
            time += began.elapsed();
            for (start, answer) in starts.iter().zip(answers.iter().flatten()) {
                faults += u64::from(answer.is_err());
                if let (Err(cause), ..=FAULTS_SHOWN) = (answer, faults) {
                    let (file, line) = (path.display(), start.line);
                    tell(&format!("warning: {file}, line {line}: {}", printable(cause)));
                }
                let places = answer.as_ref().map(|it| &it.0).map_err(String::as_str);
                output.write(
                    &start.id,
                    start.line,
                    places,
                    answer.as_ref().ok().and_then(|it| it.1),
                )?;
            }
            starts = read_window(&mut table)?;
        }
        output.finish(database, json!({}))?;
        tell_all(&table.diagnostics());
        if faults > 0 {
            let (file, rows) = (path.display(), counted(count, "row"));
            if faults == count {
                return Err(Failure::Usage(format!(
                    "{file}: none of its {rows} could be answered"
                )));
            }
            tell(&format!("warning: {file}: {faults} of its {rows} could not be answered"));
        }
        if self.asking.stats {
            stats::print(database, count, time, &queries);
        }
        Ok(())
    }

    /// Each row's places, or why it has none. Only the database's own errors end the run.
    fn answer_rows(
        &self,
        query: &mut Query,
        starts: &[Start],
    ) -> wayfile::Result<Vec<Result<Answer, String>>> {
        let mut find = |(from, depart): &(Place, Option<Time>)| {
            query.set_when(depart.map(When::Depart).or(self.asking.when()))?;
            self.find(query, from)
        };
        let answer = |start: &Start| match start.place.as_ref().map(&mut find) {
            Ok(Err(error)) if error.kind().is_fatal() => Err(error),
            Ok(found) => Ok(found.map_err(|error| error.to_string())),
            Err(error) => Ok(Err(error.message().to_owned())),
        };
        starts.iter().map(answer).collect()
    }
}
