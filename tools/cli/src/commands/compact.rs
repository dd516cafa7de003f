//! `wayfile compact`

use std::io::{self, Write};
use std::process::ExitCode;

use crate::failure::Outcome;
use crate::output::size;
use crate::writing::{Locking, tell_warnings};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    locking: Locking,
}

pub fn run(Arguments { locking }: Arguments) -> Outcome {
    let report = locking.options().compact(&locking.database)?;
    tell_warnings(&locking.database, &report.warnings);
    let (before, after) = (size(report.bytes_before), size(report.bytes_after));
    writeln!(io::stdout(), "Compacted {} from {before} to {after}", locking.database.display())?;
    Ok(ExitCode::SUCCESS)
}
