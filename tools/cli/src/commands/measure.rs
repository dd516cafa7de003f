//! `wayfile measure`

use serde_json::json;

use crate::failure::Outcome;
use crate::writing::Writing;

#[derive(clap::Subcommand)]
pub enum Arguments {
    /// Store the sums of one metric along the routes of another, which makes --measure quick
    Add(Pair),
    /// Remove a stored measure; queries give the same answers without it
    Remove(Pair),
}

#[derive(clap::Args)]
pub struct Pair {
    #[command(flatten)]
    writing: Writing,
    /// The metric that is summed
    name: String,
    /// The metric that chooses the routes [default: the first one built]
    #[arg(long, value_name = "NAME")]
    metric: Option<String>,
}

pub fn run(arguments: Arguments) -> Outcome {
    let (Arguments::Add(pair) | Arguments::Remove(pair)) = &arguments;
    let (name, mut writer) = (&pair.name, pair.writing.begin()?);
    let metric = pair.metric.clone().or_else(|| writer.metrics().into_iter().next());
    let metric = metric.unwrap_or_default();
    let verb = match arguments {
        Arguments::Add(_) => writer.add_measure(&metric, name).map(|()| "Stored")?,
        Arguments::Remove(_) => writer.remove_measure(&metric, name).map(|()| "Removed")?,
    };
    let done = format!("{verb} the measure {name} of the metric {metric}");
    Ok(pair.writing.report(&writer.commit()?, &done, json!({"metric": metric, "measure": name})))
}
