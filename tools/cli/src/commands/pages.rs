//! `wayfile pages`

use std::io::{self, Write};
use std::process::ExitCode;

use serde_json::{Value, json};
use wayfile::PageRun;

use crate::failure::{Failure, Outcome};
use crate::options::Open;
use crate::output::{print_json, printable};
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    open: Open,
    /// Show only this page, counted from 0
    #[arg(long, value_name = "N", conflicts_with = "section")]
    page: Option<u64>,
    /// Show only this section's pages
    #[arg(long, value_name = "NAME")]
    section: Option<String>,
    /// Write one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments) -> Outcome {
    let database = arguments.open.open()?;
    let (info, mut runs) = (database.info(), database.pages()?);
    if let Some(page) = arguments.page {
        runs.retain(|run| (run.first..run.first + run.count).contains(&page));
        let run = runs.first_mut().ok_or_else(|| {
            Failure::Usage(format!("there is no page {page}; the last is {}", info.pages - 1))
        })?;
        (run.index, run.first, run.count) =
            (run.index.map(|index| index + page - run.first), page, 1);
    }
    if let Some(name) = &arguments.section {
        runs.retain(|run| run.owner == *name);
        if runs.is_empty() && info.sections.iter().all(|section| section.name != *name) {
            return Err(Failure::Usage(format!(
                "there is no section {name:?}; `wayfile info` lists them"
            )));
        }
    }
    if arguments.json {
        let to_json = |run: &PageRun| json!({"first": run.first, "count": run.count, "section": run.owner, "index": run.index, "packed": run.packed, "commit": run.commit, "holds": run.holds()});
        print_json(
            &json!({"page_size": info.page_size, "pages": info.pages, "runs": runs.iter().map(to_json).collect::<Value>()}),
        )?;
        return Ok(ExitCode::SUCCESS);
    }
    let mut out = io::BufWriter::new(terminal::stdout());
    writeln!(out, "{:<18}{:<22}{:<18}{:<8}holds", "pages", "section", "its pages", "commit")?;
    for run in &runs {
        let span = |first: u64| {
            if run.count == 1 {
                first.to_string()
            } else {
                format!("{first}-{}", first + run.count - 1)
            }
        };
        let commit = run.commit.map(|commit| commit.to_string()).unwrap_or_default();
        let (pages, own) = (span(run.first), run.index.map(span).unwrap_or_default());
        let own = if run.packed { format!("packed {own}") } else { own };
        writeln!(
            out,
            "{pages:<18}{:<22}{own:<18}{commit:<8}{}",
            printable(&run.owner),
            run.holds()
        )?;
    }
    out.flush()?;
    Ok(ExitCode::SUCCESS)
}
