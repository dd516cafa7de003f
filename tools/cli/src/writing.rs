//! What the subcommands that change a database share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use serde_json::{Value, json};
use wayfile::{CommitReport, WriteOptions, Writer};

use crate::failure::{Failure, tell};
use crate::options::parse_size;
use crate::output::{counted, grouped, printable};

/// How many lines that match nothing are listed.
const LINES_SHOWN: usize = 20;

/// A database, and how long to wait for it.
#[derive(Args)]
pub struct Locking {
    /// The database file
    #[arg(value_name = "DB")]
    pub database: PathBuf,
    /// How long to wait for another writer
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = parse_seconds)]
    wait: Duration,
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("write a number of seconds")
}

impl Locking {
    pub fn options(&self) -> WriteOptions {
        WriteOptions::new().wait(self.wait)
    }
}

/// A database, and what a transaction on it may use.
#[derive(Args)]
pub struct Writing {
    #[command(flatten)]
    pub locking: Locking,
    /// The memory budget; what does not fit spills to disk [default: a quarter of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<u64>,
    /// The folder for temporary files [default: the database's]
    #[arg(long, value_name = "FOLDER")]
    temp_dir: Option<PathBuf>,
    /// How many threads to use [default: one per core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
}

impl Writing {
    pub fn begin(&self) -> Result<Writer, Failure> {
        let mut options =
            self.memory.into_iter().fold(self.locking.options(), WriteOptions::memory);
        options = self.temp_dir.iter().fold(options, WriteOptions::temp_dir);
        options = self.threads.into_iter().fold(options, WriteOptions::threads);
        let writer = options.open(&self.locking.database)?;
        tell_warnings(&self.locking.database, &writer.warnings());
        Ok(writer)
    }
}

pub fn tell_warnings(database: &Path, warnings: &[String]) {
    warnings
        .iter()
        .for_each(|warning| tell(&format!("warning: {}: {warning}", database.display())));
}

/// The rows of a table that name no road.
#[derive(Default)]
pub struct Unmatched {
    pub count: u64,
    /// The first few.
    pub lines: Vec<u64>,
}

impl Unmatched {
    pub fn add(&mut self, line: u64) {
        self.count += 1;
        self.lines.extend((self.lines.len() < LINES_SHOWN).then_some(line));
    }

    pub fn tell(&self, file: &Path) {
        if self.count > 0 {
            let lines: Vec<String> = self.lines.iter().map(u64::to_string).collect();
            let more = if self.count > lines.len() as u64 { " and more" } else { "" };
            let (file, rows) = (file.display(), counted(self.count, "row"));
            tell(&format!(
                "warning: {file}: {rows} matched no road, or no such direction: line {}{more}",
                lines.join(", ")
            ));
        }
    }
}

pub fn summary(report: &CommitReport) -> String {
    match report.pages_written {
        0 => format!("nothing changed, so the database is still at commit {}", report.commit),
        pages => format!("commit {} wrote {}", report.commit, counted(pages, "page")),
    }
}

pub fn to_json(report: &CommitReport) -> Value {
    json!({
        "commit": report.commit,
        "pages_written": report.pages_written,
        "leaves_recomputed": report.leaves_recomputed,
        "rounded": report.rounded,
        "widened": report.widened,
        "stale_indexes": report.stale_indexes,
        "cells_grown": report.cells_grown,
        "cells_left_out": report.cells_left_out,
    })
}

pub fn tell_notes(report: &CommitReport) {
    if report.rounded > 0 {
        tell(&format!(
            "note: {} of the costs were rounded to the metric's resolution, which `wayfile info` shows",
            grouped(report.rounded)
        ));
    }
    report.widened.iter().for_each(|metric| {
        tell(&format!("note: the metric {} now has 64-bit lanes", printable(metric)))
    });
    report.cells_left_out.iter().for_each(|cells| {
        tell(&format!(
            "note: {} did not fit --memory and is left out; only the method `cells` needs it",
            printable(cells)
        ))
    });
    report.stale_indexes.iter().for_each(|index| {
        tell(&format!(
            "note: the index {} is stale now; `wayfile index` rebuilds it",
            printable(index)
        ))
    });
}
