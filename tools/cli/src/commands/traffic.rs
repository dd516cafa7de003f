//! `wayfile traffic`

use std::path::PathBuf;

use clap::ValueEnum;
use serde_json::json;
use wayfile::TrafficOptions;
use wayfile::import::{TrafficTable, TrafficUnit};

use crate::failure::{Failure, Outcome, tell_all};
use crate::output::{counted, grouped};
use crate::tables::Reading;
use crate::writing::{Unmatched, Writing};

#[derive(clap::Subcommand)]
pub enum Arguments {
    /// Replace a metric's traffic by the profiles in a table
    Load(Box<Load>),
    /// Take a metric's traffic away
    Remove {
        #[command(flatten)]
        writing: Writing,
        /// The metric [default: the first one built]
        #[arg(long, value_name = "NAME")]
        metric: Option<String>,
    },
}

#[derive(Clone, Copy, ValueEnum)]
enum Unit {
    /// The seconds that the road takes
    #[value(alias = "s")]
    Seconds,
    /// The km/h at which it is driven
    #[value(aliases = ["km/h", "kph", "speed"])]
    Kmh,
}

const EXAMPLE: &str = "\
Each number is the seconds that the road takes when it is entered at that time:
  edge,07:00,08:00,10:00
  17,60,150,65";

#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Load {
    #[command(flatten)]
    writing: Writing,
    /// A table such as edge,07:00,08:00,... or edge,time,seconds
    #[arg(value_name = "PROFILES.csv")]
    profiles: PathBuf,
    /// The metric, which must be in seconds [default: the first one built]
    #[arg(long, value_name = "NAME")]
    metric: Option<String>,
    /// What the numbers are [default: seconds, or what a long table's heading says]
    #[arg(long, value_enum)]
    unit: Option<Unit>,
    /// The time zone of the profiles, such as America/New_York, for queries with an offset
    #[arg(long, value_name = "NAME", alias = "timezone")]
    time_zone: Option<String>,
    /// Where leaving later would arrive earlier, let trips wait, and do not refuse the table
    #[arg(long)]
    repair: bool,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(arguments: Arguments) -> Outcome {
    let (writing, metric) = match arguments {
        Arguments::Load(arguments) => return load(*arguments),
        Arguments::Remove { writing, metric } => (writing, metric),
    };
    let mut writer = writing.begin()?;
    let metric = metric.or_else(|| writer.metrics().into_iter().next()).unwrap_or_default();
    let done = if writer.remove_traffic(&metric)? { "Removed the" } else { "There is no" };
    let done = format!("{done} traffic of the metric {metric}");
    Ok(writing.report(&writer.commit()?, &done, json!({"metric": metric})))
}

fn load(arguments: Load) -> Outcome {
    let path = &arguments.profiles;
    let unit = arguments.unit.map(|unit| match unit {
        Unit::Seconds => TrafficUnit::Seconds,
        Unit::Kmh => TrafficUnit::Speed,
    });
    let mut table = TrafficTable::open(path, &arguments.reading.options(), unit)?;
    let mut options = TrafficOptions::new().source(path).repair(arguments.repair);
    options = arguments.metric.iter().fold(options, TrafficOptions::metric);
    options = arguments.time_zone.iter().fold(options, TrafficOptions::time_zone);

    let mut writer = arguments.writing.begin()?;
    let (mut load, mut rows, mut unmatched) =
        (writer.load_traffic(&options)?, 0, Unmatched::default());
    for row in &mut table {
        let (line, times) = row?;
        rows += 1;
        if !load.add(&times).map_err(|error| Failure::at_line(error, path, line))? {
            unmatched.add(line);
        }
    }
    tell_all(&table.diagnostics());
    unmatched.tell(path);
    if unmatched.count == rows {
        return Err(Failure::Usage(format!(
            "{}: no row gives times for a road of this network, so nothing was loaded",
            path.display()
        )));
    }
    let loaded = load.finish()?;
    let period = if loaded.weekly { "week" } else { "day" };
    let repaired = match loaded.repaired {
        0 => String::new(),
        count => format!(", {} repaired by waiting", grouped(count)),
    };
    let done = format!(
        "{} read, {} unmatched; {} over a {period} in {}{repaired}",
        counted(rows, "row"),
        grouped(unmatched.count),
        counted(loaded.profiles, "profile"),
        counted(loaded.shapes, "shape"),
    );
    let members = json!({
        "rows": rows,
        "unmatched": unmatched.count,
        "unmatched_lines": unmatched.lines,
        "profiles": loaded.profiles,
        "shapes": loaded.shapes,
        "repaired": loaded.repaired,
        "period": period,
    });
    Ok(arguments.writing.report(&writer.commit()?, &done, members))
}
