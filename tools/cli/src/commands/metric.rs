//! `wayfile metric`

use serde_json::json;
use wayfile::Database;

use crate::constraints::Constraining;
use crate::failure::Outcome;
use crate::tables::Reading;
use crate::writing::Writing;

#[derive(clap::Subcommand)]
pub enum Arguments {
    /// Store constraints as a metric, which is then as fast as any other
    Add(Box<Add>),
    /// Remove a metric and its indexes
    Remove {
        #[command(flatten)]
        writing: Writing,
        /// The metric to remove
        name: String,
    },
}

#[derive(clap::Args)]
pub struct Add {
    #[command(flatten)]
    writing: Writing,
    /// The new metric's name
    name: String,
    /// The metric to which the constraints apply [default: the first one built]
    #[arg(long = "metric", visible_alias = "base", value_name = "NAME")]
    base: Option<String>,
    /// Keep today's weights, and do not follow later updates
    #[arg(long)]
    frozen: bool,
    #[command(flatten)]
    constraining: Constraining,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(arguments: Arguments) -> Outcome {
    let (writing, writer, done, name) = match arguments {
        Arguments::Add(add) => {
            let Add { writing, name, base, frozen, constraining, reading } = *add;
            let database = Database::open(writing.path())?;
            let constraints = constraining
                .read_alone(&database, &reading, writing.what_if_budget()?)?
                .constraints;
            constraining.tell_unmarked(&database);
            drop(database);
            let mut writer = writing.begin()?;
            let base = base.or_else(|| writer.metrics().into_iter().next()).unwrap_or_default();
            if frozen {
                writer.add_frozen_metric(&name, &base, &constraints)
            } else {
                writer.add_metric(&name, &base, &constraints)
            }?;
            let follows = if frozen { "does not follow" } else { "follows" };
            let done = format!(
                "Added the metric {name} ({constraints}), which {follows} later updates of {base}"
            );
            (writing, writer, done, name)
        }
        Arguments::Remove { writing, name } => {
            let mut writer = writing.begin()?;
            writer.remove_metric(&name)?;
            (writing, writer, format!("Removed the metric {name}"), name)
        }
    };
    Ok(writing.report(&writer.commit()?, &done, json!({"metric": name})))
}
