//! What the subcommands that change a database share.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use clap::Args;
use serde_json::{Value, json};
use wayfile::{BuildOptions, CommitReport, WhatIfBudget, WriteOptions, Writer};

use crate::failure::{Failure, committed, tell};
use crate::options::{RESOURCES, Threads, parse_duration, parse_size};
use crate::output::{counted, grouped, joined, print_json, printable};
use crate::terminal;

/// How many lines that match nothing are listed.
const LINES_SHOWN: usize = 20;

/// A database, how long to wait for it, and how to report.
#[derive(Args)]
pub struct Locking {
    /// The database file
    #[arg(value_name = "DB")]
    pub database: PathBuf,
    /// Write one JSON object
    #[arg(long)]
    pub json: bool,
    /// How long to wait for another writer
    #[arg(long, value_name = "DURATION", default_value = "30s", value_parser = parse_duration)]
    #[arg(help_heading = RESOURCES)]
    wait: Duration,
}

impl Locking {
    pub fn options(&self) -> WriteOptions {
        WriteOptions::new().wait(self.wait)
    }
}

/// What a build or a transaction may use.
#[derive(Args)]
pub struct Budget {
    /// The memory budget, such as 512MiB; what does not fit spills to disk
    /// [default: a quarter of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = RESOURCES)]
    memory: Option<u64>,
    /// The folder for temporary files [default: the database's]
    #[arg(long, value_name = "FOLDER", help_heading = RESOURCES)]
    temp_dir: Option<PathBuf>,
    #[command(flatten)]
    threads: Threads,
}

impl Budget {
    pub fn for_building(&self, options: BuildOptions) -> BuildOptions {
        let options = self.memory.into_iter().fold(options, BuildOptions::memory);
        let options = self.temp_dir.iter().fold(options, BuildOptions::temp_dir);
        self.threads.given().into_iter().fold(options, BuildOptions::threads)
    }

    pub fn for_writing(&self, options: WriteOptions) -> WriteOptions {
        let options = self.memory.into_iter().fold(options, WriteOptions::memory);
        let options = self.temp_dir.iter().fold(options, WriteOptions::temp_dir);
        self.threads.given().into_iter().fold(options, WriteOptions::threads)
    }
}

/// A database, and what a transaction on it may use.
#[derive(Args)]
pub struct Writing {
    #[command(flatten)]
    locking: Locking,
    #[command(flatten)]
    budget: Budget,
}

impl Writing {
    pub fn path(&self) -> &Path {
        &self.locking.database
    }

    pub fn what_if_budget(&self) -> wayfile::Result<WhatIfBudget> {
        self.budget.for_writing(WriteOptions::new()).what_if_budget()
    }

    pub fn begin(&self) -> Result<Writer, Failure> {
        let Self { locking, budget } = self;
        let writer = budget.for_writing(locking.options()).open(&locking.database)?;
        tell_warnings(&locking.database, &writer.warnings());
        Ok(writer)
    }

    /// Tells of a commit, and of what was `done` in it: in words, or as further `members` of JSON.
    pub fn report(&self, commit: &CommitReport, done: &str, members: Value) -> ExitCode {
        tell_notes(commit);
        committed(match self.locking.json {
            true => print_json(&joined(to_json(commit), members)),
            false => writeln!(terminal::stdout(), "{}; {}", printable(done), summary(commit)),
        })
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

fn summary(report: &CommitReport) -> String {
    match report.pages_written {
        0 => format!("nothing changed, so the database is still at commit {}", report.commit),
        pages => format!("commit {} wrote {}", report.commit, counted(pages, "page")),
    }
}

fn to_json(report: &CommitReport) -> Value {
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
