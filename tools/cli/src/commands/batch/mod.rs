//! `wayfile batch`

mod input;
mod output;
mod pace;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use wayfile::{BatchOptions, Method, When, parallel};

use self::input::Input;
use self::output::{Form, Output};
use self::pace::Pace;
use crate::failure::{Outcome, tell, tell_all};
use crate::measures::Measures;
use crate::options::{Asking, Open, Threads, output_path, parse_distance, parse_size};
use crate::output::{counted, grouped};
use crate::progress::Bar;
use crate::snaps::Snaps;
use crate::stats;
use crate::tables::Writer;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    open: Open,
    /// A table with the columns from and to, or from_lon, from_lat, to_lon and to_lat; optionally
    /// depart or arrive
    #[arg(value_name = "PAIRS.csv")]
    pairs: PathBuf,
    /// Write here and not to standard output
    #[arg(short, long, value_name = "FILE", value_parser = output_path())]
    output: Option<PathBuf>,
    /// Add each route's nodes and edges
    #[arg(long)]
    paths: bool,
    /// Write one JSON object, with an answer for each row
    #[arg(long)]
    json: bool,
    /// Take no times from the table's rows
    #[arg(long)]
    ignore_times: bool,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    asking: Asking,
    #[command(flatten)]
    measures: Measures,
    #[command(flatten)]
    sharing: Sharing,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Shared-execution methods")]
struct Sharing {
    /// The share by which a cost may exceed the least, for region; exact methods keep any such bound
    /// [default: 0.05]
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    error: Option<f64>,
    /// For zigzag, search-space and global-cache: the most that caches of paths take [default: 64MiB]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    cache_size: Option<u64>,
    /// For group: half the side of an area of influence, in metres or planar units
    #[arg(long, value_name = "DISTANCE", value_parser = parse_distance)]
    group_influence: Option<f64>,
    /// For group: the furthest that a trip's line may be from its group's
    #[arg(long, value_name = "DISTANCE", value_parser = parse_distance)]
    group_threshold: Option<f64>,
    /// For group: the fewest trips of a group in the first pass [default: 30]
    #[arg(long, value_name = "N")]
    group_size: Option<usize>,
}

impl Sharing {
    fn apply(&self, options: BatchOptions) -> BatchOptions {
        let options = self.error.into_iter().fold(options, BatchOptions::error);
        let options = self.cache_size.into_iter().fold(options, BatchOptions::cache_size);
        let options = self.group_influence.into_iter().fold(options, BatchOptions::group_influence);
        let options = self.group_threshold.into_iter().fold(options, BatchOptions::group_threshold);
        self.group_size.into_iter().fold(options, BatchOptions::group_size)
    }
}

pub fn run(arguments: Arguments) -> Outcome {
    arguments.threads.run(|| answer(&arguments))
}

fn answer(arguments: &Arguments) -> Outcome {
    let Arguments { open, pairs, paths, json, asking, measures, .. } = arguments;
    let (database, threads) = (open.open()?, parallel::threads());
    let mut query = measures.apply(asking.query_for_table(&database)?)?;
    let options = arguments.sharing.apply(BatchOptions::new().threads(threads).paths(*paths));
    // Options that the method refuses should leave no output behind.
    query.batch(&[], &options)?;
    if let Some(share) = arguments.sharing.error.filter(|&share| share >= 1.0) {
        tell(&format!("warning: --error {share} allows {}%; 5% is 0.05", share * 100.0));
    }

    let tables = asking.reading.options().network(&database.info());
    let mut input = Input::open(pairs, &tables, Asking::row_times(&query, arguments.ignore_times))?;
    let timed = asking.when().is_some() || input.has_times();
    let mut pace = Pace::new(asking.method, timed, *paths, threads);
    let mut window = input.read(&pace)?;
    if window.trips.iter().any(|trip| trip.when().is_some()) {
        Asking::check_times(&query, pairs)?;
    }
    let form = Form {
        json: *json,
        paths: *paths,
        measures,
        snap_distances: input.has_coordinates(&window),
        approximate: matches!(asking.method, Method::Region | Method::Group),
        departure: input.has_arrivals() || matches!(asking.when(), Some(When::Arrive(_))),
    };
    let inputs = asking.files().chain([&**pairs, &open.database]);
    let writer = Writer::create(arguments.output.as_deref(), *json, inputs)?;
    let mut output = Output::begin(writer, form, Snaps::of(&database), input.table.header())?;

    let bar = Bar::beside(arguments.output.is_none());
    let (mut time, mut answered) = (Duration::ZERO, None);
    while !window.rows.is_empty() {
        // While one window is answered, the last is written and the next is read.
        let chores = || {
            answered.take().map_or(Ok(()), |(rows, answers)| output.write(rows, answers))?;
            bar.show(&counted(output.rows, "row"), 0, 0);
            std::io::Result::Ok(input.read(&pace))
        };
        let (next, done) = parallel::join(chores, || {
            let start = Instant::now();
            query.batch(&window.trips, &options).map(|answers| (answers, start.elapsed()))
        });
        let (next, (answers, took)) = (next?, done?);
        time += took;
        pace.learn(&answers, took);
        match next {
            Ok(next) => answered = Some((std::mem::replace(&mut window, next).rows, answers)),
            // The rows before a fault of the file keep their answers.
            Err(error) => {
                output.write(window.rows, answers)?;
                output.finish_early()?;
                return Err(error.into());
            }
        }
    }
    answered.map_or(Ok(()), |(rows, answers)| output.write(rows, answers))?;
    let (rows, failed) = (output.rows, output.failed);
    let snaps = output.finish(&database)?;
    bar.clear();
    tell_all(&input.table.diagnostics());
    snaps.tell();
    if failed > 0 {
        let (failed, rows) = (grouped(failed), counted(rows, "row"));
        tell(&format!("note: {failed} of {rows} could not be answered; the status says why"));
    }
    if asking.stats {
        stats::print(&database, rows, time, [&query]);
    }
    Ok(ExitCode::SUCCESS)
}
