//! `wayfile build`

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use wayfile::import::{PlaceFile, Tag};
use wayfile::{BuildOptions, Coordinates, Import, PlaceEditor, Profile, WriteOptions};

use crate::failure::{Failure, Outcome, tell};
use crate::options::parse_size;
use crate::output::{counted, size};
use crate::progress::Bar;
use crate::tables::Reading;

#[derive(clap::Args)]
pub struct Arguments {
    /// The road network; its format is recognised by content
    input: PathBuf,
    /// The database to write
    #[arg(short, long, value_name = "DB")]
    output: PathBuf,
    /// Who travels on OpenStreetMap's ways: car, bike or foot [default: car]
    #[arg(long, value_name = "NAME")]
    profile: Option<Profile>,
    /// The nodes' positions
    #[arg(long, value_name = "FILE")]
    nodes: Option<PathBuf>,
    /// A further metric, from a file with the same edges and other costs
    #[arg(long = "metric", value_name = "NAME=FILE", value_parser = parse_metric)]
    metrics: Vec<(String, PathBuf)>,
    /// A table whose column path lists forbidden sequences of edges
    #[arg(long, value_name = "FILE")]
    restrictions: Option<PathBuf>,
    /// A place set of the OpenStreetMap objects with a tag, such as fuel=amenity=fuel; may be repeated
    #[arg(long, value_name = "SET=KEY=VALUE", value_parser = parse_places)]
    places: Vec<(String, Tag)>,
    /// What the positions mean [default: taken from the file]
    #[arg(long, value_enum, value_name = "KIND")]
    coordinates: Option<Positions>,
    /// The memory budget; what does not fit spills to disk [default: a quarter of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<u64>,
    /// The folder for temporary files [default: the database's]
    #[arg(long, value_name = "FOLDER")]
    temp_dir: Option<PathBuf>,
    /// The most nodes in a fragment [default: 2500]
    #[arg(long, value_name = "N")]
    fragment_size: Option<u32>,
    /// How many threads to use [default: one per core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Replace the database if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Positions {
    /// Longitude and latitude in degrees
    Geographic,
    /// x and y in one unit of length
    Planar,
}

fn parse_metric(text: &str) -> Result<(String, PathBuf), String> {
    text.split_once('=')
        .map(|(name, file)| (name.into(), file.into()))
        .ok_or_else(|| "write NAME=FILE".into())
}

fn parse_places(text: &str) -> Result<(String, Tag), String> {
    let (set, tag) = text.split_once('=').ok_or("write SET=KEY=VALUE, or SET=KEY")?;
    Ok((set.into(), tag.parse().map_err(|error: wayfile::Error| error.to_string())?))
}

impl Arguments {
    /// Each place set with its tags, checked before the build begins.
    fn place_files(&self) -> wayfile::Result<BTreeMap<&str, PlaceFile>> {
        let mut files = BTreeMap::new();
        for (set, tag) in &self.places {
            PlaceEditor::check_name(set)?;
            let file = files.remove(&**set).unwrap_or_else(|| PlaceFile::new(&self.input));
            files.entry(&**set).or_insert(file.tag(tag.clone())).check()?;
        }
        Ok(files)
    }

    /// Adds the place sets to the new database, and returns a few words on each.
    fn add_places(&self, files: &BTreeMap<&str, PlaceFile>) -> Result<Vec<String>, Failure> {
        let mut options = self.memory.into_iter().fold(WriteOptions::new(), WriteOptions::memory);
        options = self.temp_dir.iter().fold(options, WriteOptions::temp_dir);
        let mut writer =
            self.threads.into_iter().fold(options, WriteOptions::threads).open(&self.output)?;
        let mut added = Vec::new();
        for (set, file) in files {
            let (report, _) = super::places::fill(writer.edit_places(set)?, file, &self.input)?;
            added.push(format!("{} in {set}", counted(report.places, "place")));
        }
        crate::writing::tell_notes(&writer.commit()?);
        Ok(added)
    }

    fn import(&self) -> Import {
        let mut import = Import::new(&self.input).tables(self.reading.options());
        if let Some(profile) = self.profile {
            import = import.profile(profile);
        }
        if let Some(file) = &self.nodes {
            import = import.nodes(file);
        }
        if let Some(file) = &self.restrictions {
            import = import.restrictions(file);
        }
        if let Some(kind) = self.coordinates {
            import = import.coordinates(match kind {
                Positions::Geographic => Coordinates::Geographic,
                Positions::Planar => Coordinates::Planar,
            });
        }
        self.metrics.iter().fold(import, |import, (name, file)| import.metric(name, file))
    }

    fn options(&self) -> BuildOptions {
        let mut options = BuildOptions::new().overwrite(self.force);
        if let Some(bytes) = self.memory {
            options = options.memory(bytes);
        }
        if let Some(folder) = &self.temp_dir {
            options = options.temp_dir(folder);
        }
        if let Some(nodes) = self.fragment_size {
            options = options.fragment_size(nodes);
        }
        if let Some(threads) = self.threads {
            options = options.threads(threads);
        }
        options
    }
}

pub fn run(arguments: Arguments) -> Outcome {
    let place_files = arguments.place_files()?;
    let (start, bar) = (Instant::now(), Bar::new());
    let shown = bar.clone();
    let options = arguments
        .options()
        .progress(move |progress| shown.show(progress.stage, progress.done, progress.total));
    let report = arguments.import().build(&arguments.output, &options);
    bar.clear();
    let mut report = report?;
    report.notes.iter().for_each(|note| tell(&format!("note: {note}")));
    let mut parts = vec![counted(report.nodes, "node"), counted(report.edges, "edge")];
    parts.extend(
        (report.restrictions > 0).then(|| counted(report.restrictions, "turn restriction")),
    );
    if !place_files.is_empty() {
        parts.extend(arguments.add_places(&place_files)?);
        report.file_bytes = arguments.output.metadata()?.len();
    }
    parts.extend([counted(report.fragments, "fragment"), size(report.file_bytes)]);
    let (path, seconds) = (arguments.output.display(), start.elapsed().as_secs_f64());
    writeln!(io::stdout(), "Built {path} in {seconds:.1} s: {}", parts.join(", "))?;
    Ok(ExitCode::SUCCESS)
}
