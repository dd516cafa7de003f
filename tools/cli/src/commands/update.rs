//! `wayfile update`

use std::path::{Path, PathBuf};

use serde_json::json;
use wayfile::import::ChangeTable;
use wayfile::{Database, QueryOptions, Writer};

use crate::failure::{Failure, Outcome, tell, tell_all};
use crate::output::{counted, grouped};
use crate::tables::Reading;
use crate::writing::{Unmatched, Writing};

const EXAMPLE: &str = "\
A cost is a number, closed, open or reset. `wayfile route --json` shows a route's edges; in
OpenStreetMap, an edge's id is its way's.
  edge,cost
  17,95.5
  18,closed
A turn is named by its edges:
  from_edge,to_edge,cost
  17,18,12";

#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Arguments {
    #[command(flatten)]
    writing: Writing,
    /// A table such as edge,cost or source,target,factor, or OSRM's segment speeds or turn penalties
    #[arg(value_name = "CHANGES.csv", required_unless_present = "reset")]
    changes: Option<PathBuf>,
    /// The metric to change; may be repeated [default: the first one built]
    #[arg(long = "metric", value_name = "NAME")]
    metrics: Vec<String>,
    /// Return to the imported weights, before any changes
    #[arg(long)]
    reset: bool,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Default)]
struct Tally {
    rows: u64,
    unmatched: Unmatched,
    closes: bool,
}

pub fn run(arguments: Arguments) -> Outcome {
    if arguments.changes.is_none() {
        arguments.reading.refuse_unused()?;
    }
    let table = arguments
        .changes
        .as_ref()
        .map(|path| ChangeTable::open(path, &arguments.reading.options()))
        .transpose()?;
    let mut writer = arguments.writing.begin()?;
    let table = table
        .map(|table| {
            let options =
                arguments.metrics.iter().take(1).fold(QueryOptions::new(), QueryOptions::metric);
            table.for_network(&mut Database::open(arguments.writing.path())?.query_with(&options)?)
        })
        .transpose()?;
    let (all, mut metrics) = (writer.metrics(), arguments.metrics.clone());
    metrics.sort();
    metrics.dedup();
    if metrics.is_empty() {
        metrics.extend(all.first().cloned());
    }
    if arguments.reset {
        metrics.iter().try_for_each(|metric| writer.reset_metric(metric))?;
    }
    let tally = match table.zip(arguments.changes.as_deref()) {
        Some((table, path)) => apply(table, path, &mut writer, &metrics)?,
        None => Tally::default(),
    };
    let report = writer.commit()?;

    if tally.closes && arguments.metrics.is_empty() && all.len() > 1 {
        tell(&format!(
            "note: roads were closed in the metric {} only; repeat --metric for {} too",
            all[0],
            all[1..].join(", ")
        ));
    }
    let Tally { rows, unmatched: Unmatched { count, lines }, .. } = tally;
    let done = match arguments.changes {
        Some(_) => format!("{} read, {} unmatched", counted(rows, "row"), grouped(count)),
        None => format!("Reset {}", metrics.join(", ")),
    };
    let members = json!({"rows": rows, "unmatched": count, "unmatched_lines": lines});
    Ok(arguments.writing.report(&report, &done, members))
}

fn apply(
    mut table: ChangeTable,
    path: &Path,
    writer: &mut Writer,
    metrics: &[String],
) -> Result<Tally, Failure> {
    let mut tally = Tally::default();
    for row in &mut table {
        let (line, change) = row?;
        let mut matched = true;
        for metric in metrics {
            matched &= writer
                .change_metric(metric, &change)
                .map_err(|error| Failure::at_line(error, path, line))?;
        }
        tally.rows += 1;
        tally.closes |= matched && change.closes();
        if !matched {
            tally.unmatched.add(line);
        }
    }
    tell_all(&table.diagnostics());
    tally.unmatched.tell(path);
    if tally.rows > 0 && tally.unmatched.count == tally.rows {
        return Err(Failure::Usage(format!(
            "{}: no row names a road or a turn of this network, so nothing was changed",
            path.display()
        )));
    }
    Ok(tally)
}
