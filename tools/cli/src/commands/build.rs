//! `wayfile build`

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use serde_json::json;
use wayfile::import::{PlaceFile, Tag};
use wayfile::{
    BuildOptions, Coordinates, Database, DrivingSide, Import, PlaceEditor, Profile, ProfileRules,
    Vehicle, WriteOptions,
};

use crate::failure::{Failure, Outcome, committed, tell, tell_all};
use crate::options::output_path;
use crate::output::{counted, print_json, size};
use crate::progress::Bar;
use crate::tables::Reading;
use crate::terminal;
use crate::writing::Budget;

#[derive(clap::Args)]
pub struct Arguments {
    /// The road network: OpenStreetMap, Overture, an edge table, a GIS file, GMNS, GraphML, TNTP or DIMACS
    input: PathBuf,
    /// The database to write
    #[arg(short, long, value_name = "DB", value_parser = output_path())]
    output: PathBuf,
    /// Who travels on OpenStreetMap's ways: car, truck, bike, foot, or a file like those that `profile`
    /// prints [default: car]
    #[arg(long, value_name = "NAME|FILE", value_parser = parse_profile)]
    profile: Option<Traveller>,
    /// The vehicle for OpenStreetMap's limits, in metres and tonnes: some of
    /// height=4,width=2.5,length=16,weight=40,axle-load=10,hazmat [default: the profile's]
    #[arg(long, value_name = "SPEC")]
    vehicle: Option<Vehicle>,
    /// The nodes' positions: a table with id, lon and lat, or a DIMACS .co file
    #[arg(long, value_name = "FILE")]
    nodes: Option<PathBuf>,
    /// A further metric, from a file with the same edges and other costs; may be repeated
    #[arg(long = "metric", value_name = "NAME=FILE", value_parser = parse_metric)]
    metrics: Vec<(String, PathBuf)>,
    /// Store the sums of this metric along the routes of the first, which makes a query's --measure
    /// quick; may be repeated
    #[arg(long = "measure", value_name = "NAME")]
    measures: Vec<String>,
    /// A table whose column path lists forbidden sequences of edges
    #[arg(long, value_name = "FILE")]
    restrictions: Option<PathBuf>,
    /// A table of what turns cost in the first metric: from_edge, to_edge, cost and perhaps via_node
    #[arg(long, value_name = "FILE")]
    turn_costs: Option<PathBuf>,
    /// Build without the turn costs that OpenStreetMap and GMNS networks get
    #[arg(long, conflicts_with = "turn_costs")]
    no_turn_costs: bool,
    /// The side that traffic keeps to on OpenStreetMap's roads: left or right [default: judged from the file]
    #[arg(long, value_name = "SIDE")]
    driving_side: Option<DrivingSide>,
    /// A place set of the OpenStreetMap objects with a tag, such as fuel=amenity=fuel; may be repeated
    #[arg(long, value_name = "SET=KEY=VALUE", value_parser = parse_places)]
    places: Vec<(String, Tag)>,
    /// What the positions mean [default: taken from the file]
    #[arg(long, value_enum, value_name = "KIND")]
    coordinates: Option<Positions>,
    /// Join loose ends to the lines within this distance, in metres or planar units
    #[arg(long, value_name = "DISTANCE", allow_negative_numbers = true)]
    join_within: Option<f64>,
    /// The most nodes in a fragment [default: 2500]
    #[arg(long, value_name = "N")]
    fragment_size: Option<u32>,
    /// Replace the database if it exists
    #[arg(long)]
    force: bool,
    /// Write one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    budget: Budget,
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

#[derive(Clone)]
enum Traveller {
    BuiltIn(Profile),
    Own(ProfileRules),
}

fn parse_profile(text: &str) -> wayfile::Result<Traveller> {
    match text.parse() {
        Err(_) if text.contains(['.', '/']) || Path::new(text).is_file() => {
            ProfileRules::read(text).map(Traveller::Own)
        }
        name => name.map(Traveller::BuiltIn),
    }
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
        let mut writer = self.budget.for_writing(WriteOptions::new()).open(&self.output)?;
        let mut added = Vec::new();
        for (set, file) in files {
            let (report, _) = super::places::fill(writer.edit_places(set)?, file, &self.input)?;
            if report.places == 0 {
                tell(&format!(
                    "note: the set {set} is empty; --places takes a name, then a tag, as in fuel=amenity=fuel"
                ));
            }
            added.push(format!("{} in {set}", counted(report.places, "place")));
        }
        crate::writing::tell_notes(&writer.commit()?);
        Ok(added)
    }

    fn import(&self) -> Import {
        let mut import = Import::new(&self.input).tables(self.reading.options());
        import = match self.profile.clone() {
            Some(Traveller::BuiltIn(profile)) => import.profile(profile),
            Some(Traveller::Own(rules)) => import.profile_rules(rules),
            None => import,
        };
        import = self.vehicle.into_iter().fold(import, Import::vehicle);
        if let Some(file) = &self.nodes {
            import = import.nodes(file);
        }
        if let Some(file) = &self.restrictions {
            import = import.restrictions(file);
        }
        if let Some(file) = &self.turn_costs {
            import = import.turn_costs(file);
        }
        if self.no_turn_costs {
            import = import.no_turn_costs();
        }
        if let Some(side) = self.driving_side {
            import = import.driving_side(side);
        }
        if let Some(kind) = self.coordinates {
            import = import.coordinates(match kind {
                Positions::Geographic => Coordinates::Geographic,
                Positions::Planar => Coordinates::Planar,
            });
        }
        import = self.join_within.into_iter().fold(import, Import::join_within);
        self.metrics.iter().fold(import, |import, (name, file)| import.metric(name, file))
    }

    fn options(&self) -> BuildOptions {
        let options = self.budget.for_building(BuildOptions::new().overwrite(self.force));
        let options = self.measures.iter().fold(options, BuildOptions::measure);
        self.fragment_size.into_iter().fold(options, BuildOptions::fragment_size)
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
    tell_all(&report.diagnostics);
    let mut parts = vec![counted(report.nodes, "node"), counted(report.edges, "edge")];
    parts.extend(
        (report.restrictions > 0).then(|| counted(report.restrictions, "turn restriction")),
    );
    parts.extend(report.turns.map(|turns| counted(turns, "turn") + " with costs"));
    if !place_files.is_empty() {
        let built = || format!("{} is built, but without its places", arguments.output.display());
        let added = arguments.add_places(&place_files);
        parts.extend(added.map_err(|failure| Failure::Unfinished(built(), failure.into()))?);
        report.file_bytes = arguments.output.metadata()?.len();
    }
    if arguments.json {
        let sets = Database::open(&arguments.output)?.info().place_sets;
        return Ok(committed(print_json(&json!({
            "nodes": report.nodes,
            "edges": report.edges,
            "restrictions": report.restrictions,
            "turns": report.turns,
            "turn_costs": report.turn_costs,
            "pieces": report.pieces.count,
            "largest_pieces": report.pieces.largest,
            "fragments": report.fragments,
            "bytes": report.file_bytes,
            "place_sets": super::places::sets_json(&sets),
        }))));
    }
    parts.extend([counted(report.fragments, "fragment"), size(report.file_bytes)]);
    let (path, seconds) = (arguments.output.display(), start.elapsed().as_secs_f64());
    Ok(committed(writeln!(
        terminal::stdout(),
        "Built {path} in {seconds:.1} s: {}",
        parts.join(", ")
    )))
}
