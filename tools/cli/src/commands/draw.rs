//! `wayfile draw`

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use clap::{Arg, ArgGroup};
use wayfile::{Database, MetricInfo, Picture, Place, Trace};

use crate::destination::{Destination, Format};
use crate::failure::{Failure, NO_ROUTE, Outcome};
use crate::itinerary::{metric_named, spoken};
use crate::options::{Asking, Open, RESOURCES, output_path};
use crate::output::{counted, printable, size};
use crate::stats;
use crate::terminal;

#[derive(clap::Args)]
#[command(mut_args = needing_a_route, group = ArgGroup::new("subject").args(["from", "cells"]))]
pub struct Arguments {
    #[command(flatten)]
    open: Open,
    /// The picture to write
    #[arg(short, long, value_name = "OUT.svg", value_parser = output_path())]
    output: PathBuf,
    /// The width in pixels, from 600 to 4000
    #[arg(long, value_name = "PIXELS", default_value_t = 1200)]
    width: u32,
    /// The heading [default: the database's file name]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    title: Option<String>,
    /// Show a route from here, and the fragments that its query read
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true, value_parser = str::parse::<Place>, requires = "to")]
    from: Option<Place>,
    /// Where to end
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true, value_parser = str::parse::<Place>, requires = "from")]
    to: Option<Place>,
    /// A stop on the way; may be repeated
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true, value_parser = str::parse::<Place>, requires = "from")]
    via: Vec<Place>,
    /// Show only the route's surroundings
    #[arg(long, requires = "from")]
    zoom: bool,
    /// Colour the roads by the tight cells of this place set
    #[arg(long, value_name = "SET", conflicts_with = "from")]
    cells: Option<String>,
    #[command(flatten)]
    asking: Asking,
}

/// The options of a query stand under headings of their own, and mean nothing without a route.
fn needing_a_route(argument: Arg) -> Arg {
    match argument.get_help_heading() {
        Some(_) if argument.get_id() == "metric" => argument.requires("subject"),
        None | Some(RESOURCES) => argument,
        Some(_) => argument.requires("from"),
    }
}

pub fn run(arguments: Arguments) -> Outcome {
    let Arguments { open, output, width, title, from, to, via, zoom, cells, asking } = arguments;
    let database = open.open()?;
    let name = open.database.file_name().unwrap_or_default().to_string_lossy();
    let picture = Picture::new().width(width).title(title.unwrap_or(name.into())).zoom(zoom);
    let picture =
        cells.iter().fold(picture, |picture, set| picture.cells(set, asking.metric.as_deref()));
    let write =
        |picture| write(&database, &picture, &output, asking.files().chain([&*open.database]));
    let Some((from, to)) = from.zip(to) else {
        writeln!(terminal::stdout(), "{}", write(picture)?.0)?;
        return Ok(ExitCode::SUCCESS);
    };

    let (mut query, start) = (asking.query(&database)?, Instant::now());
    let trace = query
        .trace(&asking.reading.places(&database, [&from].into_iter().chain(&via).chain([&to]))?)?;
    let (time, found, info) = (start.elapsed(), trace.route().is_some(), database.info());
    let label = route_label(metric_named(&info, asking.metric.as_deref()), &trace);
    let (drew, fragments_read) = write(picture.trace(trace).route_label(&label))?;
    let fragments = counted(info.fragments, "fragment");
    writeln!(
        terminal::stdout(),
        "{drew}: {label}; the query read {fragments_read} of {fragments}"
    )?;
    if asking.stats {
        stats::print(&database, 1, time, [&query]);
    }
    Ok(if found { ExitCode::SUCCESS } else { NO_ROUTE.into() })
}

pub fn route_label(metric: &MetricInfo, trace: &Trace) -> String {
    trace.route().map_or("no route".into(), |route| {
        format!("route, {} {}", printable(&metric.name), spoken(metric, route.cost()))
    })
}

/// Returns what to tell the user, and the fragments read.
fn write<'a>(
    database: &Database,
    picture: &Picture,
    path: &Path,
    inputs: impl Iterator<Item = &'a Path>,
) -> Result<(String, u64), Failure> {
    // A picture is small, and a failure halfway must not cost the user an earlier one.
    let mut svg = Vec::new();
    let report = database.draw(picture, &mut svg)?;
    let mut file = Destination::create(path, Format::Svg, inputs)?;
    file.write_all(&svg).and_then(|()| file.finish())?;
    Ok((format!("Drew {} ({})", path.display(), size(svg.len() as u64)), report.fragments_read))
}
