//! `wayfile places cells`

use std::io::{BufWriter, Write};

use clap::ArgGroup;
use serde_json::{Value, json};
use wayfile::{CellKind, Cells, Database, Id, Place, PlaceCell, Point, QueryOptions};

use crate::failure::Failure;
use crate::geojson::Geometries;
use crate::options::Open;
use crate::output::{counted, ids_json, io_json, named, print_json, printable};
use crate::terminal;

#[derive(clap::Args)]
#[command(group = ArgGroup::new("drawn").args(["geojson", "window"]).multiple(true))]
pub struct Arguments {
    #[command(flatten)]
    open: Open,
    /// The place set
    set: String,
    /// The metric whose cells to show [default: the first one built]
    #[arg(long, value_name = "NAME")]
    metric: Option<String>,
    /// Name the places that can be nearest from here, with no search
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true, value_parser = str::parse::<Place>)]
    #[arg(conflicts_with_all = ["geojson", "window"])]
    at: Option<Place>,
    /// Ask the quad-tree first: exact at a node's position, and a guess between nodes
    #[arg(long, requires = "at")]
    quick: bool,
    /// Only the cells that may meet this box
    #[arg(long, value_name = "WEST,SOUTH,EAST,NORTH", allow_hyphen_values = true, value_parser = parse_window)]
    window: Option<[Point; 2]>,
    /// Write each place and the edges of its tight cell as GeoJSON
    #[arg(long, conflicts_with = "json")]
    geojson: bool,
    /// Let --geojson and --window take in the loose cells
    #[arg(long, conflicts_with = "at", requires = "drawn")]
    loose: bool,
    /// Write one JSON object
    #[arg(long)]
    json: bool,
}

fn parse_window(text: &str) -> Result<[Point; 2], &'static str> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|part| part.trim().parse().ok()).collect();
    match numbers.as_deref() {
        Some(&[west, south, east, north]) if west <= east && south <= north => {
            Ok([Point::new(west, south), Point::new(east, north)])
        }
        _ => Err("write four numbers: west, south, east and north"),
    }
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let database = arguments.open.open()?;
    let options = arguments.metric.iter().fold(QueryOptions::new(), QueryOptions::metric);
    let mut query = database.query_with(&options)?;
    let mut cells = query.cells(&arguments.set)?;
    if let Some(start) = &arguments.at {
        return locate(&database, &mut cells, start, &arguments);
    }
    let kind = if arguments.loose { CellKind::Loose } else { CellKind::Tight };
    let found = match arguments.window {
        Some(window) => cells.meeting(kind, window)?,
        None => cells.all()?,
    };
    if arguments.geojson {
        return export(&database, &mut cells, &found, arguments.loose);
    }
    let share = |count: fn(&PlaceCell) -> u64, whole: u64| {
        found.iter().map(count).sum::<u64>() as f64 / whole.max(1) as f64
    };
    let (nodes, grown) =
        (database.info().nodes, found.iter().filter(|it| it.loose_nodes > 0).count());
    let coverage = share(|cell| cell.tight_nodes, nodes);
    let neighbours = share(|cell| cell.neighbours.len() as u64, grown as u64);
    if arguments.json {
        let cells: Value = found.iter().map(properties).collect();
        let object = json!({
            "tight_coverage": coverage,
            "mean_neighbours": neighbours,
            "cells": cells,
            "io": io_json(database.io().total()),
        });
        return Ok(print_json(&object)?);
    }
    Ok(writeln!(
        terminal::stdout(),
        "The tight cells of {} hold {:.1}% of the nodes. A node is in {:.2} loose cells, and a cell has {neighbours:.1} neighbours.",
        counted(found.len() as u64, "place"),
        100.0 * coverage,
        share(|cell| cell.loose_nodes, nodes)
    )?)
}

fn locate(
    database: &Database,
    cells: &mut Cells<'_>,
    start: &Place,
    arguments: &Arguments,
) -> Result<(), Failure> {
    let guess = match (start, arguments.quick) {
        (Place::Point(point), true) => cells.block_at(*point)?,
        (_, true) => return Err(Failure::Usage("--quick needs a coordinate for --at".into())),
        _ => None,
    };
    let is_guess = guess.is_some();
    let ids = guess.map_or_else(|| cells.holding(start), |id| Ok(vec![id]))?;
    if arguments.json {
        let (is_tight, io) = (ids.len() == 1, io_json(database.io().total()));
        let ids: Value = ids.iter().map(|id| json!({"id": id.to_string()})).collect();
        let object = json!({"places": ids, "tight": is_tight, "approximate": is_guess, "io": io});
        return Ok(print_json(&object)?);
    }
    let names = printable(&ids.iter().map(Id::to_string).collect::<Vec<_>>().join(", "));
    let sentence = match ids.len() {
        0 => "No place can be reached from there.".into(),
        1 if is_guess => format!("The nodes round there are in the tight cell of {names}."),
        1 => format!("That is in the tight cell of {names}, which is the nearest at any time."),
        _ => format!("That is in the loose cells of {names}; one of them is the nearest."),
    };
    Ok(writeln!(terminal::stdout(), "{sentence}")?)
}

fn properties(cell: &PlaceCell) -> Value {
    let object = json!({
        "place": cell.place.id.to_string(),
        "tight_nodes": cell.tight_nodes,
        "loose_nodes": cell.loose_nodes,
        "neighbours": ids_json(cell.neighbours.iter().cloned()),
    });
    named(object, &cell.place.name)
}

/// For each place a point, and a set of lines for each kind of cell.
fn export(
    database: &Database,
    cells: &mut Cells<'_>,
    found: &[PlaceCell],
    loose: bool,
) -> Result<(), Failure> {
    let info = database.info();
    if info.coordinates.is_none() {
        return Err(Failure::Usage(
            "--geojson needs coordinates, and the network has none; build it with --nodes".into(),
        ));
    }
    let geometries = Geometries::of(database);
    let (mut out, mut comma) = (BufWriter::new(terminal::stdout()), "");
    write!(
        out,
        r#"{{"type":"FeatureCollection","attribution":{},"features":["#,
        json!(info.attribution)
    )?;
    let mut write = |kind: &str, mut properties: Value, geometry: Value| {
        properties["kind"] = kind.into();
        let feature = json!({"type": "Feature", "geometry": geometry, "properties": properties});
        write!(out, "{}\n{feature}", std::mem::replace(&mut comma, ","))
    };
    for cell in found {
        write("place", properties(cell), geometries.point(cell.place.on_road)?)?;
        let edges = cells.edges(cell)?;
        for kind in ["tight", "loose"].into_iter().take(1 + usize::from(loose)) {
            let edges = || edges.iter().filter(|edge| edge.tight || kind == "loose");
            if edges().next().is_some() {
                let ids = ids_json(edges().map(|edge| edge.edge.clone()));
                let properties = json!({"place": cell.place.id.to_string(), "edges": ids});
                write(kind, properties, geometries.lines(edges().map(|edge| &edge.points[..]))?)?;
            }
        }
    }
    Ok(writeln!(out, "\n]}}").and_then(|()| out.flush())?)
}
