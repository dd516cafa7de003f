//! `wayfile check`

use std::io::{self, Write};
use std::process::ExitCode;

use serde_json::{Value, json};
use wayfile::{Error, ErrorKind};

use crate::failure::{BAD_DATABASE, Failure, Outcome, tell};
use crate::options::Open;
use crate::output::{counted, print_json};
use crate::progress::Bar;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    open: Open,
    /// Write one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments) -> Outcome {
    let (pages, problems) = match arguments.open.open() {
        Ok(database) => {
            let bar = Bar::new();
            bar.show("checking", 0, 0);
            let problems = database.check();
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
            io::stdout(),
            "{path} is sound: {} checked, and every matrix recomputed",
            counted(pages, "page")
        )?;
    } else {
        writeln!(
            io::stdout(),
            "{path} is not sound: {}",
            counted(problems.len() as u64, "problem")
        )?;
    }
    Ok(if problems.is_empty() { ExitCode::SUCCESS } else { BAD_DATABASE.into() })
}
