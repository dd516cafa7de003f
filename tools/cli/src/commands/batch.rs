//! `wayfile batch`

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use rayon::prelude::*;
use wayfile::{Id, Place, Query};

use crate::failure::{Failure, Outcome, is_fatal};
use crate::options::{Asking, Open};
use crate::stats;

/// How many rows are answered between reading and writing.
const WINDOW: usize = 16_384;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    open: Open,
    /// A table with the columns from and to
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
}

pub fn run(arguments: Arguments) -> Outcome {
    let database = arguments.open.open()?;
    let threads = rayon::ThreadPoolBuilder::new()
        .num_threads(arguments.threads.map_or(0, usize::from))
        .build()
        .map_err(io::Error::other)?;
    let options = arguments.asking.options()?;
    let mut queries = (0..threads.current_num_threads())
        .map(|_| database.query_with(&options))
        .collect::<Result<Vec<_>, _>>()?;

    let unreadable =
        |error: csv::Error| Failure::Usage(format!("{}: {error}", arguments.pairs.display()));
    let mut reader =
        csv::ReaderBuilder::new().flexible(true).from_path(&arguments.pairs).map_err(unreadable)?;
    let header = reader.headers().map_err(unreadable)?.clone();
    let column = |name: &str| {
        let missing = || {
            Failure::Usage(format!(
                "{}, line 1: there is no column {name:?}",
                arguments.pairs.display()
            ))
        };
        header.iter().position(|found| found == name).ok_or_else(missing)
    };
    let columns = [column("from")?, column("to")?];
    let mut writer = csv::WriterBuilder::new()
        .flexible(true)
        .from_writer(open_output(arguments.output.as_deref())?);
    let added = &["cost", "status", "nodes", "edges"][..if arguments.paths { 4 } else { 2 }];
    writer.write_record(header.iter().chain(added.iter().copied())).map_err(io::Error::from)?;

    let (mut count, mut time) = (0, Duration::ZERO);
    loop {
        let rows =
            reader.records().take(WINDOW).collect::<Result<Vec<_>, _>>().map_err(unreadable)?;
        if rows.is_empty() {
            break;
        }
        let pairs: Vec<[Place; 2]> = rows
            .iter()
            .map(|row| columns.map(|column| Place::node(row.get(column).unwrap_or_default())))
            .collect();
        let start = Instant::now();
        let shares = pairs.par_chunks(pairs.len().div_ceil(queries.len())).zip(&mut queries);
        let answer_all = |(pairs, query): (&[[Place; 2]], &mut Query)| {
            pairs.iter().map(|pair| answer(query, pair, arguments.paths)).collect()
        };
        let answers: Vec<Vec<[String; 4]>> =
            threads.install(|| shares.map(answer_all).collect::<wayfile::Result<_>>())?;
        (count, time) = (count + rows.len() as u64, time + start.elapsed());
        for (row, cells) in rows.iter().zip(answers.iter().flatten()) {
            writer
                .write_record(row.iter().chain(cells[..added.len()].iter().map(String::as_str)))
                .map_err(io::Error::from)?;
        }
    }
    writer.flush()?;
    if arguments.asking.stats {
        stats::print(&database, count, time, &queries);
    }
    Ok(ExitCode::SUCCESS)
}

fn open_output(path: Option<&Path>) -> io::Result<Box<dyn Write>> {
    Ok(match path {
        Some(path) => Box::new(std::fs::File::create(path)?),
        None => Box::new(io::stdout().lock()),
    })
}

/// The cells `cost`, `status`, `nodes` and `edges`.
fn answer(query: &mut Query, pair: &[Place; 2], with_path: bool) -> wayfile::Result<[String; 4]> {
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
    Ok([String::new(), status, String::new(), String::new()])
}
