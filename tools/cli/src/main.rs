//! The `wayfile` command.

mod commands;
mod constraints;
mod departures;
mod destination;
mod failure;
mod geojson;
mod itinerary;
mod measures;
mod options;
mod output;
mod progress;
mod snaps;
mod stats;
mod system;
mod tables;
mod terminal;
mod writing;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use commands::{
    batch, build, check, compact, demo, draw, index, info, metric, pages, reach, route, table,
    traffic, update, upgrade,
};

/// An embedded road-network database: exact routes from one file, inside a memory budget.
#[derive(Parser)]
#[command(name = "wayfile", version, after_help = EPILOGUE)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EPILOGUE: &str = "\
To begin:
  wayfile demo
  wayfile build city.osm.pbf -o city.way
  wayfile route city.way --from 8.69,49.41 --to 8.47,49.49      (longitude first)

Exit status:
  0  done
  1  there is no route
  2  bad usage or input
  3  the database is damaged, locked or cannot be written
  4  an outside service failed, or its quota is spent
  6  the command failed, but may have changed the database; with any other failure it has not";

#[derive(Subcommand)]
enum Command {
    /// Build a small made-up city, query it and draw it
    Demo(demo::Arguments),
    /// Build a database from a road network
    Build(build::Arguments),
    /// Print a profile's speeds and rules, to change and give to build --profile
    Profile(commands::profile::Arguments),
    /// Find the best route between two places
    Route(route::Arguments),
    /// Route every pair in a table
    Batch(batch::Arguments),
    /// Find the places of a set that are nearest by road
    Nearest(commands::nearest::Arguments),
    /// Add, remove and list places, and show their cells
    #[command(subcommand)]
    Places(commands::places::Arguments),
    /// Find the cost from every source to every target
    Table(table::Arguments),
    /// Find everything within a cost of a place
    Reach(reach::Arguments),
    /// Draw the network and its fragments, and optionally a route, as SVG
    Draw(draw::Arguments),
    /// Change weights, close roads and reopen them
    Update(update::Arguments),
    /// Add or remove a metric
    #[command(subcommand)]
    Metric(metric::Arguments),
    /// Store or remove the sums of one metric along the routes of another
    #[command(subcommand)]
    Measure(commands::measure::Arguments),
    /// Load or remove travel times by the time of day
    #[command(subcommand)]
    Traffic(traffic::Arguments),
    /// Build an index that a method needs, or rebuild a stale one
    Index(index::Arguments),
    /// Give a database's free pages back to the system
    Compact(compact::Arguments),
    /// Rewrite a database of an earlier release in the newest format
    Upgrade(upgrade::Arguments),
    /// Show a database's counts, metrics and sections
    Info(info::Arguments),
    /// Show what each page of a database holds
    Pages(pages::Arguments),
    /// Verify every checksum and the structure of a database
    Check(check::Arguments),
}

fn main() -> ExitCode {
    system::prepare();
    let outcome = match Cli::parse().command {
        Command::Demo(arguments) => demo::run(arguments),
        Command::Build(arguments) => build::run(arguments),
        Command::Profile(arguments) => commands::profile::run(arguments),
        Command::Route(arguments) => route::run(arguments),
        Command::Batch(arguments) => batch::run(arguments),
        Command::Nearest(arguments) => commands::nearest::run(arguments),
        Command::Places(arguments) => commands::places::run(arguments),
        Command::Table(arguments) => table::run(arguments),
        Command::Reach(arguments) => reach::run(arguments),
        Command::Draw(arguments) => draw::run(arguments),
        Command::Update(arguments) => update::run(arguments),
        Command::Metric(arguments) => metric::run(arguments),
        Command::Measure(arguments) => commands::measure::run(arguments),
        Command::Traffic(arguments) => traffic::run(arguments),
        Command::Index(arguments) => index::run(arguments),
        Command::Compact(arguments) => compact::run(arguments),
        Command::Upgrade(arguments) => upgrade::run(arguments),
        Command::Info(arguments) => info::run(arguments),
        Command::Pages(arguments) => pages::run(arguments),
        Command::Check(arguments) => check::run(arguments),
    };
    outcome.unwrap_or_else(failure::Failure::report)
}
