//! `wayfile reach`

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use serde_json::{Value, json};
use wayfile::{Cost, Database, Place, Reach, ReachOptions};

use crate::failure::{Failure, Outcome};
use crate::geojson::Geometries;
use crate::options::{Asking, Open, output_path};
use crate::output::{cost_json, io_json, joined};
use crate::snaps::Snaps;
use crate::stats;
use crate::tables::Writer;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    open: Open,
    /// Where to start: a node id, lon,lat or edge:ID@FRACTION
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true, value_parser = str::parse::<Place>)]
    #[arg(required_unless_present = "to", conflicts_with = "to")]
    from: Option<Place>,
    /// Where to end, in place of --from: finds everything from which it can be reached
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true, value_parser = str::parse::<Place>)]
    to: Option<Place>,
    /// The most that a route may cost, in the metric's unit: 600 is ten minutes of OpenStreetMap's time
    #[arg(long, value_name = "COST", allow_negative_numbers = true)]
    within: Cost,
    /// Write here and not to standard output
    #[arg(short, long, value_name = "FILE", value_parser = output_path())]
    output: Option<PathBuf>,
    /// Write one JSON object
    #[arg(long)]
    json: bool,
    /// Write the isochrone as a GeoJSON feature
    #[arg(long, conflicts_with = "json")]
    geojson: bool,
    #[command(flatten)]
    asking: Asking,
}

pub fn run(arguments: Arguments) -> Outcome {
    let Arguments { open, from, to, within, asking, .. } = &arguments;
    let place = from.as_ref().or(to.as_ref());
    let place = place.ok_or_else(|| Failure::Usage("give --from or --to".into()))?;
    let database = open.open()?;
    let place = asking.reading.places(&database, [place])?.remove(0);
    let mut query = asking.query(&database)?;
    let options = ReachOptions::new().inbound(to.is_some()).isochrone(arguments.geojson);
    let start = Instant::now();
    let reach = query.reach(place, *within, &options)?;
    let time = start.elapsed();

    let (is_json, inputs) =
        (arguments.json || arguments.geojson, asking.files().chain([&*open.database]));
    let mut writer = Writer::create(arguments.output.as_deref(), is_json, inputs)?;
    let (mut snaps, distance) = (Snaps::of(&database), reach.snap().map(|snap| snap.distance));
    let ending = snaps.add_to(json!({}), "snap_distance", distance);
    let ending = joined(ending, json!({"io": io_json(database.io().total())}));
    if arguments.geojson {
        writer.text(format!("{}\n", feature(&database, &reach, *within, ending)?).as_bytes())?;
    } else if arguments.json {
        write_json(&mut writer, &reach, &ending)?;
    } else {
        writer.row(["node", "cost"])?;
        reach
            .nodes()
            .try_for_each(|(id, cost)| writer.row([&*id.to_string(), &cost.to_string()]))?;
    }
    writer.finish()?;
    snaps.count([distance]);
    snaps.tell();
    if asking.stats {
        stats::print(&database, 1, time, [&query]);
    }
    Ok(ExitCode::SUCCESS)
}

/// A node at a time, since there may be millions.
fn write_json(writer: &mut Writer, reach: &Reach, ending: &Value) -> io::Result<()> {
    writer.text(br#"{"nodes":["#)?;
    for (index, (id, cost)) in reach.nodes().enumerate() {
        let (comma, id) = (if index > 0 { "," } else { "" }, Value::from(id.to_string()));
        writer.text(format!(r#"{comma}{{"id":{id},"cost":{cost}}}"#).as_bytes())?;
    }
    writer.text(format!("],{}\n", &ending.to_string()[1..]).as_bytes())
}

fn feature(
    database: &Database,
    reach: &Reach,
    within: Cost,
    ending: Value,
) -> wayfile::Result<Value> {
    let geometry = Geometries::of(database).areas(reach.isochrone())?;
    let mut properties = joined(
        json!({"within": cost_json(Some(within)), "node_count": reach.nodes().len()}),
        ending,
    );
    if let attribution = database.info().attribution
        && !attribution.is_empty()
    {
        properties["attribution"] = attribution.into();
    }
    Ok(json!({"type": "Feature", "geometry": geometry, "properties": properties}))
}
