//! `wayfile places`

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use serde_json::{Value, json};
use wayfile::import::{PlaceFile, Tag};
use wayfile::{Coordinates, Database, Id, PlaceEditor, PlacesReport};

use crate::failure::{Failure, Outcome, tell, tell_all};
use crate::options::{Open, parse_distance};
use crate::output::{counted, grouped, named, print_json, printable};
use crate::tables::{Reading, Writer};
use crate::terminal;
use crate::writing::Writing;

#[derive(clap::Subcommand)]
pub enum Arguments {
    /// Add places to a set, or move those whose ids it has; makes the set if need be
    Add(Add),
    /// Remove places from a set, or the whole set
    Remove(Remove),
    /// List the sets, or the places of one as CSV
    List(List),
    /// Show a set's tight and loose cells, locate a start in them, or export them
    Cells(super::cells::Arguments),
    /// Build a set's cells, and keep them right from now on
    KeepCells(Set),
    /// Remove a set's cells: updates are quicker, and only `--method cells` needs them
    DropCells(Set),
}

#[derive(clap::Args)]
pub struct Set {
    #[command(flatten)]
    writing: Writing,
    /// The place set
    set: String,
}

#[derive(clap::Args)]
pub struct Add {
    #[command(flatten)]
    writing: Writing,
    /// The place set
    set: String,
    /// A table with id and node, lon and lat, or edge and fraction; a GIS file; or OpenStreetMap data
    file: PathBuf,
    /// The OpenStreetMap objects to take, such as amenity=fuel or shop; may be repeated
    #[arg(long = "tag", value_name = "KEY=VALUE")]
    tags: Vec<Tag>,
    /// The furthest that a place may lie from a road, in metres or planar units
    /// [default: 1 km for most networks]
    #[arg(long, value_name = "DISTANCE", allow_negative_numbers = true, value_parser = parse_distance)]
    snap_distance: Option<f64>,
    /// Keep no cells for this set: updates are quicker, and only `--method cells` needs them
    #[arg(long)]
    no_cells: bool,
    #[command(flatten)]
    reading: Reading,
}

#[derive(clap::Args)]
pub struct Remove {
    #[command(flatten)]
    writing: Writing,
    /// The place set
    set: String,
    /// The places to remove
    #[arg(value_name = "ID", required_unless_present = "all", allow_negative_numbers = true)]
    ids: Vec<String>,
    /// Remove the set itself
    #[arg(long, conflicts_with = "ids")]
    all: bool,
}

#[derive(clap::Args)]
pub struct List {
    #[command(flatten)]
    open: Open,
    /// The set whose places to list
    set: Option<String>,
    /// Write one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments) -> Outcome {
    match arguments {
        Arguments::Add(arguments) => add(arguments),
        Arguments::Cells(arguments) => super::cells::run(arguments),
        Arguments::KeepCells(arguments) => set_cells(arguments, CellUpkeep::Keep),
        Arguments::DropCells(arguments) => set_cells(arguments, CellUpkeep::Drop),
        Arguments::Remove(arguments) => remove(arguments),
        Arguments::List(List { open, set: None, json }) => list_sets(&open.open()?, json),
        Arguments::List(List { open, set: Some(set), json }) => list(&open.open()?, &set, json),
    }?;
    Ok(ExitCode::SUCCESS)
}

fn listed(ids: &[Id]) -> String {
    printable(&ids.iter().map(Id::to_string).collect::<Vec<_>>().join(", "))
}

/// Puts a file's places into a set, and tells of those that were left out. Returns how many those are.
pub fn fill(
    mut editor: PlaceEditor<'_>,
    file: &PlaceFile,
    path: &Path,
) -> Result<(PlacesReport, u64), Failure> {
    let (read, path) = (file.read_into(&mut editor)?, path.display());
    tell_all(&read.diagnostics);
    read.reasons.iter().for_each(|why| tell(&format!("warning: {path}: {}", printable(why))));
    if read.left_out > 0 {
        let places = counted(read.left_out, "place");
        if read.taken == 0 {
            return Err(Failure::Usage(format!(
                "{path}: none of its {places} lies on a road, so nothing was changed"
            )));
        }
        tell(&format!(
            "warning: {path}: left out {places}; --snap-distance sets how far from a road one may lie"
        ));
    }
    if read.taken == 0 {
        tell(&format!("warning: {path}: it holds no places of that kind"));
    }
    let report = editor.finish()?;
    if !report.repeated.is_empty() {
        return Err(Failure::Usage(format!(
            "{path}: different places share an id: {}; give each its own. Nothing was changed",
            listed(&report.repeated)
        )));
    }
    if report.moved_off_islands > 0 {
        tell(&format!(
            "note: {} lay beside a road that is cut off, and went to the nearest connected one",
            counted(report.moved_off_islands, "place")
        ));
    }
    Ok((report, read.left_out))
}

fn add(arguments: Add) -> Result<(), Failure> {
    let Add { writing, set, file: path, tags, snap_distance, no_cells, reading } = arguments;
    let mut writer = writing.begin()?;
    let mut editor = writer.edit_places(&set)?;
    snap_distance.map(|distance| editor.set_snap_distance(distance)).transpose()?;
    if no_cells {
        editor.set_cells(false);
    }
    let file =
        tags.into_iter().fold(PlaceFile::new(&path).tables(reading.options()), PlaceFile::tag);
    let (places, left_out) = fill(editor, &file, &path)?;
    let PlacesReport { places, added, changed, .. } = places;
    let done = format!(
        "Added {} to {set} and changed {}, so it has {}",
        counted(added, "place"),
        grouped(changed),
        grouped(places)
    );
    let counts =
        json!({"places": places, "added": added, "changed": changed, "left_out": left_out});
    writing.report(&writer.commit()?, &done, counts);
    Ok(())
}

fn existing<'a>(writer: &'a mut wayfile::Writer, set: &str) -> Result<PlaceEditor<'a>, Failure> {
    Some(writer.edit_places(set)?).filter(|editor| !editor.is_new()).ok_or_else(|| {
        Failure::Usage(format!("there is no place set {set:?}; `wayfile places list` shows them"))
    })
}

#[derive(PartialEq)]
enum CellUpkeep {
    Keep,
    Drop,
}

fn set_cells(Set { writing, set }: Set, upkeep: CellUpkeep) -> Result<(), Failure> {
    let mut writer = writing.begin()?;
    let mut editor = existing(&mut writer, &set)?;
    editor.set_cells(upkeep == CellUpkeep::Keep);
    let places = editor.finish()?.places;
    let commit = writer.commit()?;
    let done = match upkeep {
        CellUpkeep::Keep => format!("Grew {}", counted(commit.cells_grown, "cell")),
        CellUpkeep::Drop => format!("The set {set} has no cells now"),
    };
    writing.report(&commit, &done, json!({"places": places}));
    Ok(())
}

fn remove(Remove { writing, set, ids, all }: Remove) -> Result<(), Failure> {
    let mut writer = writing.begin()?;
    let (done, places) = if all {
        writer.remove_place_set(&set)?;
        (format!("Removed the set {set}"), 0)
    } else {
        let mut editor = existing(&mut writer, &set)?;
        for id in ids.iter().collect::<std::collections::BTreeSet<_>>() {
            editor.remove(id.as_str())?;
        }
        let report = editor.finish()?;
        if !report.missing.is_empty() {
            let ids = listed(&report.missing);
            return Err(Failure::Usage(format!("{set} has no place {ids}; nothing was removed")));
        }
        let (removed, left) = (counted(report.removed, "place"), grouped(report.places));
        (format!("Removed {removed} from {set}, so it has {left}"), report.places)
    };
    writing.report(&writer.commit()?, &done, json!({"places": places}));
    Ok(())
}

pub fn sets_json(sets: &[wayfile::PlaceSetInfo]) -> Value {
    sets.iter()
        .map(|set| json!({"name": set.name, "places": set.places, "cells": set.cells}))
        .collect()
}

pub fn set_line(set: &wayfile::PlaceSetInfo) -> String {
    let cells = match &set.cells[..] {
        [] => "no cells".into(),
        metrics => format!("cells for {}", metrics.join(", ")),
    };
    printable(&format!("{}: {}, {cells}", set.name, counted(set.places, "place")))
}

fn list_sets(database: &Database, json: bool) -> Result<(), Failure> {
    let sets = database.info().place_sets;
    if json {
        return Ok(print_json(&json!({"place_sets": sets_json(&sets)}))?);
    }
    if sets.is_empty() {
        tell("note: there are no place sets; `wayfile places add` makes one");
    }
    Ok(sets.iter().try_for_each(|set| writeln!(terminal::stdout(), "{}", set_line(set)))?)
}

fn list(database: &Database, set: &str, json: bool) -> Result<(), Failure> {
    let places = database.places(set)?;
    if json {
        let mut out = io::BufWriter::new(terminal::stdout());
        write!(out, "{{\"places\":[")?;
        for (index, place) in places.enumerate() {
            let place = place?;
            let (id, at) = (place.id.to_string(), place.at.to_string());
            let on_road = place.on_road.map(|point| [point.x, point.y]);
            let object = named(json!({"id": id, "at": at, "on_road": on_road}), &place.name);
            write!(out, "{}{object}", if index > 0 { "," } else { "" })?;
        }
        return Ok(writeln!(out, "]}}").and_then(|()| out.flush())?);
    }
    let mut table = Writer::create(None, false, [])?;
    // `node` takes any place, so `places add` reads this table back.
    let is_planar = database.info().coordinates == Some(Coordinates::Planar);
    let axes = if is_planar { ["road_x", "road_y"] } else { ["road_lon", "road_lat"] };
    table.row(["id", "name", "node"].into_iter().chain(axes))?;
    for place in places {
        let place = place?;
        let [x, y] =
            place.on_road.map(|at| [at.x, at.y].map(|n| n.to_string())).unwrap_or_default();
        let at = match &place.at {
            wayfile::Place::Node(id) if id.to_string().contains([',', ':']) => format!("node:{id}"),
            at => at.to_string(),
        };
        table.row([&*place.id.to_string(), &place.name, &at, &x, &y])?;
    }
    Ok(table.finish()?)
}
