//! `wayfile upgrade`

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
    let report = budget.for_writing(locking.options()).upgrade(&locking.database)?;
    tell_warnings(&locking.database, &report.warnings);
    let (before, after) = (report.bytes_before, report.bytes_after);
    let (old, new) = (report.format_before, report.format_after);
    Ok(committed(if locking.json {
        print_json(&json!({
            "format_version_before": old,
            "format_version": new,
            "bytes_before": before,
            "bytes": after,
        }))
    } else {
        let (path, before, after) = (locking.database.display(), size(before), size(after));
        let done = match old == new {
            true => format!("{path} already had format {new}; compacted it"),
            false => format!("Upgraded {path} from format {old} to format {new}, and"),
        };
        writeln!(terminal::stdout(), "{done} from {before} to {after}")
    }))
}
