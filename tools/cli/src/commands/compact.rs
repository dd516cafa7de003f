//! `wayfile compact`

use std::io::Write;

use serde_json::json;

use crate::failure::{Outcome, committed};
use crate::output::{print_json, size};
use crate::terminal;
use crate::writing::{Budget, Locking, tell_warnings};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    locking: Locking,
    #[command(flatten)]
    budget: Budget,
}

pub fn run(Arguments { locking, budget }: Arguments) -> Outcome {
    let report = budget.for_writing(locking.options()).compact(&locking.database)?;
    tell_warnings(&locking.database, &report.warnings);
    let (before, after) = (report.bytes_before, report.bytes_after);
    Ok(committed(if locking.json {
        print_json(&json!({"bytes_before": before, "bytes": after}))
    } else {
        let path = locking.database.display();
        writeln!(terminal::stdout(), "Compacted {path} from {} to {}", size(before), size(after))
    }))
}
