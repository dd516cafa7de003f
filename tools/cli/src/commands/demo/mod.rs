//! `wayfile demo`

mod many;
mod service;
mod shared;
mod steps;
mod traffic;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use steps::{POOL, STEPS, Tour};
use wayfile::sample::City;
use wayfile::{Place, QueryOptions};

use super::draw::route_label;
use crate::failure::{Failure, Outcome};
use crate::itinerary::metric_named;
use crate::output::{counted, grouped, size};
use crate::terminal;

const FOLDER: &str = "wayfile-demo";

#[derive(clap::Args)]
pub struct Arguments {
    /// A new or empty folder for the database and the picture [default: wayfile-demo, or
    /// wayfile-demo-2 and so on if that exists]
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> Outcome {
    let folder = arguments.output.map_or_else(new_folder, empty_folder)?;
    let tour = Tour { city: City::new(), path: folder.join("city.way") };
    let (report, out) = (tour.city.build(&tour.path)?, &mut terminal::stdout());
    writeln!(
        out,
        "Built {}, a synthetic city: {}, {}, {}, {} ({}).",
        tour.path.display(),
        counted(report.nodes, "node"),
        counted(report.edges, "edge"),
        counted(report.restrictions, "turn restriction"),
        counted(tour.open()?.info().pages, "page"),
        size(report.file_bytes)
    )?;
    let picture = folder.join("city.svg");
    draw(&tour, &picture)?;

    let [from, to] = tour.stops();
    writeln!(out, "From {from} to {to}, each time with an empty pool of {}:\n", size(POOL))?;
    writeln!(out, "{:<10}{:<66}{:>10}", "query", "answer", "pages read")?;
    for (name, step) in STEPS {
        let (answer, io) = step(&tour)?;
        writeln!(out, "{name:<10}{answer:<66}{:>10}", grouped(io.total().pages_read))?;
    }
    writeln!(
        out,
        "\n{} shows the shortest route and the fragments that it read. Next:\n",
        picture.display()
    )?;
    try_next(&tour.path, [from, to])?;
    Ok(ExitCode::SUCCESS)
}

fn draw(tour: &Tour, path: &Path) -> Result<(), Failure> {
    let database = tour.open()?;
    let trace =
        database.query_with(&QueryOptions::new().metric("distance"))?.trace(&tour.stops())?;
    let label = route_label(metric_named(&database.info(), Some("distance")), &trace);
    let picture = tour.city.picture().title("The shortest way across the demo city");
    database.draw(&picture.trace(trace).route_label(label), std::fs::File::create_new(path)?)?;
    Ok(())
}

fn try_next(database: &Path, [from, to]: [Place; 2]) -> io::Result<()> {
    // The command may not be on the path yet, so it is named as it was started.
    let program = std::env::args_os().next().unwrap_or("wayfile".into());
    let (program, database) = (quoted(program.as_ref()), quoted(database));
    writeln!(terminal::stdout(), "    {program} route {database} --from {from} --to {to}")?;
    writeln!(terminal::stdout(), "    {program} info {database}")
}

/// A path as a shell takes it.
fn quoted(path: &Path) -> String {
    let text = path.to_string_lossy();
    match text.chars().all(|letter| letter.is_alphanumeric() || "/._-".contains(letter)) {
        true => text.into(),
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}

fn cannot_create(folder: &Path, error: io::Error) -> Failure {
    let folder = folder.display();
    Failure::Usage(format!("{folder}: cannot make the folder: {error}; give -o another"))
}

/// Makes a folder that was not there, so that nothing of the user's can be in it.
fn new_folder() -> Result<PathBuf, Failure> {
    let (mut folder, mut number) = (PathBuf::from(FOLDER), 1);
    loop {
        match std::fs::create_dir(&folder) {
            Ok(()) => return Ok(folder),
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => number += 1,
            Err(error) => return Err(cannot_create(&folder, error)),
        }
        folder = format!("{FOLDER}-{number}").into();
    }
}

fn empty_folder(folder: PathBuf) -> Result<PathBuf, Failure> {
    let entries = std::fs::create_dir_all(&folder).and_then(|()| folder.read_dir());
    match entries.map_err(|error| cannot_create(&folder, error))?.next() {
        None => Ok(folder),
        Some(_) => Err(Failure::Usage(format!(
            "{}: the folder is not empty; give -o a new one",
            folder.display()
        ))),
    }
}
