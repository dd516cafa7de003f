//! `wayfile batch`

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use rayon::prelude::*;
use wayfile::import::{Row, Table};
use wayfile::{Id, Place, Query};

use crate::failure::{Outcome, is_fatal};
use crate::options::{Asking, Open};
use crate::stats;
use crate::tables::{Reading, Writer, tell_notes};

/// How many rows are answered between reading and writing.
const WINDOW: usize = 16_384;

/// The most memory that a window's rows may take.
const WINDOW_BYTES: usize = 8 << 20;

/// A row's two places, or why it has none.
type Pair = wayfile::Result<[Place; 2]>;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    open: Open,
    /// A table with the columns from and to, or from_lon, from_lat, to_lon and to_lat
    #[arg(value_name = "PAIRS.csv")]
    pairs: PathBuf,
    /// Write the table here and not to standard output
    #[arg(short, long, value_name = "OUT.csv")]
    output: Option<PathBuf>,
    /// Add each route's nodes and edges
    #[arg(long)]
    paths: bool,
    /// How many threads to use [default: one per core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    #[command(flatten)]
    asking: Asking,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(arguments: Arguments) -> Outcome {
    let database = arguments.open.open()?;
    let threads = rayon::ThreadPoolBuilder::new()
        .num_threads(arguments.threads.map_or(0, usize::from))
        .build()
        .map_err(io::Error::other)?;
    let mut queries = vec![arguments.asking.query(&database)?; threads.current_num_threads()];

    let mut table = Table::open(&arguments.pairs, &arguments.reading.options())?;
    let columns = [table.place_columns("from")?, table.place_columns("to")?];
    let mut rows = read_window(&mut table)?;
    let mut writer =
        Writer::create(arguments.output.as_deref(), &[&arguments.pairs, &arguments.open.database])?;
    let added = &["cost", "status", "nodes", "edges"][..if arguments.paths { 4 } else { 2 }];
    writer.row(table.header().iter().map(String::as_str).chain(added.iter().copied()))?;

    let (mut count, mut time) = (0, Duration::ZERO);
    while !rows.is_empty() {
        let pair = |row: &Row| Ok([row.place(columns[0])?, row.place(columns[1])?]);
        let pairs: Vec<Pair> = threads.install(|| rows.par_iter().map(pair).collect());
        let start = Instant::now();
        let shares = pairs.par_chunks(pairs.len().div_ceil(queries.len())).zip(&mut queries);
        let answer_all = |(pairs, query): (&[Pair], &mut Query)| {
            pairs.iter().map(|pair| answer(query, pair, arguments.paths)).collect()
        };
        let answers: Vec<Vec<[String; 4]>> =
            threads.install(|| shares.map(answer_all).collect::<wayfile::Result<_>>())?;
        (count, time) = (count + rows.len() as u64, time + start.elapsed());
        for (row, cells) in rows.iter().zip(answers.iter().flatten()) {
            writer.row(row.cells().chain(cells[..added.len()].iter().map(String::as_str)))?;
        }
        rows = read_window(&mut table)?;
    }
    writer.finish()?;
    tell_notes(&table);
    if arguments.asking.stats {
        stats::print(&database, count, time, &queries);
    }
    Ok(ExitCode::SUCCESS)
}

fn read_window(table: &mut Table) -> wayfile::Result<Vec<Row>> {
    let (mut rows, mut row, mut bytes) = (Vec::new(), Row::new(), 0);
    while rows.len() < WINDOW && bytes < WINDOW_BYTES && table.read(&mut row)? {
        bytes += row.size();
        rows.push(row.clone());
    }
    Ok(rows)
}

/// The cells `cost`, `status`, `nodes` and `edges`.
fn answer(query: &mut Query, pair: &Pair, with_path: bool) -> wayfile::Result<[String; 4]> {
    let unanswered = |status: &str| [String::new(), status.into(), String::new(), String::new()];
    let pair = match pair {
        Ok(pair) => pair,
        Err(error) => return Ok(unanswered(error.message())),
    };
    let spaced = |ids: &mut dyn Iterator<Item = Id>| {
        ids.map(|id| id.to_string()).collect::<Vec<_>>().join(" ")
    };
    let found = match with_path {
        true => query.route_via(pair).map(|route| {
            route
                .map(|route| (route.cost(), spaced(&mut route.nodes()), spaced(&mut route.edges())))
        }),
        false => {
            query.cost_via(pair).map(|cost| cost.map(|cost| (cost, String::new(), String::new())))
        }
    };
    let status = match found {
        Ok(Some((cost, nodes, edges))) => return Ok([cost.to_string(), "ok".into(), nodes, edges]),
        Ok(None) => "no_route".into(),
        Err(error) if is_fatal(&error) => return Err(error),
        Err(error) => error.to_string(),
    };
    Ok(unanswered(&status))
}
