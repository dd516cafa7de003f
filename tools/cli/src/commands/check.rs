//! `wayfile check`

use std::io::Write;
use std::process::ExitCode;

use serde_json::{Value, json};
use wayfile::{Error, ErrorKind};

use crate::failure::{BAD_DATABASE, Failure, Outcome, tell};
use crate::options::{Open, RESOURCES, parse_size};
use crate::output::{counted, print_json};
use crate::progress::Bar;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    open: Open,
    /// Write one JSON object
    #[arg(long)]
    json: bool,
    /// The memory budget, of which the pool gets at most an eighth [default: a quarter of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = RESOURCES)]
    memory: Option<u64>,
}

pub fn run(arguments: Arguments) -> Outcome {
    let pool = arguments.memory.map_or(u64::MAX, |memory| (memory / 8).max(256 << 10));
    let (pages, problems) = match arguments.open.open_within(pool) {
        Ok(database) => {
            let bar = Bar::new();
            bar.show("checking", 0, 0);
            let problems =
                arguments.memory.map_or_else(|| database.check(), |it| database.check_within(it));
            bar.clear();
            (Some(database.info().pages), problems?)
        }
        Err(Failure::Library(error)) if error.kind() == ErrorKind::Damaged => (None, vec![error]),
        Err(failure) => return Err(failure),
    };
    problems.iter().for_each(|problem| tell(&format!("error: {problem}")));
    let damaged: Vec<u64> = problems.iter().filter_map(Error::page).collect();
    let path = arguments.open.database.display();
    if arguments.json {
        let listed: Value = problems
            .iter()
            .map(|problem| json!({"page": problem.page(), "message": problem.message()}))
            .collect();
        print_json(
            &json!({"ok": problems.is_empty(), "pages": pages, "damaged_pages": damaged, "problems": listed}),
        )?;
    } else if let (Some(pages), []) = (pages, &problems[..]) {
        writeln!(
            terminal::stdout(),
            "{path} is sound: {} checked, and every matrix recomputed",
            counted(pages, "page")
        )?;
    } else {
        writeln!(
            terminal::stdout(),
            "{path} is not sound: {}",
            counted(problems.len() as u64, "problem")
        )?;
    }
    Ok(if problems.is_empty() { ExitCode::SUCCESS } else { BAD_DATABASE.into() })
}
