//! `wayfile info`

use std::io::{self, Write};
use std::process::ExitCode;

use serde_json::{Value, json};
use wayfile::{Coordinates, Info};

use crate::failure::Outcome;
use crate::options::Open;
use crate::output::{cost_json, counted, grouped, print_json, printable, size};
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    open: Open,
    /// Write one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments) -> Outcome {
    let info = arguments.open.open()?.info();
    if arguments.json { print_json(&to_json(&info)) } else { print_text(&info) }?;
    Ok(ExitCode::SUCCESS)
}

fn coordinates(info: &Info) -> Option<&'static str> {
    info.coordinates
        .map(|kind| if kind == Coordinates::Geographic { "geographic" } else { "planar" })
}

fn to_json(info: &Info) -> Value {
    let page_size = u64::from(info.page_size);
    let metrics = info.metrics.iter().map(|metric| {
        json!({
            "name": metric.name,
            "unit": metric.unit,
            "resolution": cost_json(Some(metric.resolution)),
            "rounded": metric.rounded,
            "lane_bits": metric.lane_bits,
            "base": metric.derived.as_ref().map(|derived| &derived.base),
            "rule": metric.derived.as_ref().map(|derived| &derived.rule),
            "follows": metric.derived.as_ref().is_some_and(|derived| derived.follows),
            "measures": metric.measures,
            "traffic": metric.traffic.as_ref().map(|traffic| json!({
                "profiles": traffic.profiles,
                "shapes": traffic.shapes,
                "period": if traffic.weekly { "week" } else { "day" },
                "time_zone": traffic.time_zone,
            })),
        })
    });
    let sections = info.sections.iter().map(|section| {
        json!({"name": section.name, "version": section.version, "pages": section.pages, "bytes": section.pages * page_size, "content_bytes": section.bytes, "packed": section.packed, "stale": section.stale})
    });
    json!({
        "nodes": info.nodes,
        "edges": info.edges,
        "restrictions": info.restrictions,
        "turns": info.turns,
        "free_junctions": info.free_junctions,
        "fragments": info.fragments,
        "leaves": info.leaves,
        "regions": info.regions,
        "tree_height": info.tree_height,
        "largest_region": info.largest_region,
        "coordinates": coordinates(info),
        "crs": info.crs,
        "bounds": info.bounds.map(|[low, high]| [low.x, low.y, high.x, high.y]),
        "road_kinds": info.road_kinds.names().collect::<Value>(),
        "attribution": info.attribution,
        "format_version": info.format_version,
        "commit": info.commit,
        "fingerprint": format!("{:016x}", info.fingerprint),
        "page_size": page_size,
        "pages": info.pages,
        "bytes": info.pages * page_size,
        "metrics": metrics.collect::<Value>(),
        "place_sets": super::places::sets_json(&info.place_sets),
        "sections": sections.collect::<Value>(),
    })
}

fn print_text(info: &Info) -> io::Result<()> {
    let (mut out, page_size) = (terminal::stdout(), u64::from(info.page_size));
    let (nodes, edges, restrictions) = (
        counted(info.nodes, "node"),
        counted(info.edges, "edge"),
        counted(info.restrictions, "turn restriction"),
    );
    let turns = info.turns.map(|turns| format!(", {} with costs", counted(turns, "turn")));
    writeln!(out, "network      {nodes}, {edges}, {restrictions}{}", turns.unwrap_or_default())?;
    if info.free_junctions > 0 {
        let junctions = counted(info.free_junctions, "junction");
        writeln!(out, "             turns are free at {junctions} with too many roads")?;
    }
    let bounds = info
        .bounds
        .map(|[low, high]| format!(", from {},{} to {},{}", low.x, low.y, high.x, high.y));
    writeln!(
        out,
        "coordinates  {}{}",
        coordinates(info).unwrap_or("none"),
        bounds.unwrap_or_default()
    )?;
    if let Some(name) = &info.crs {
        let title =
            name.parse::<wayfile::Crs>().map_or_else(|_| printable(name), |crs| crs.to_string());
        writeln!(out, "CRS          {title}")?;
    }
    if !info.attribution.is_empty() {
        writeln!(out, "data         {}", printable(&info.attribution))?;
    }
    let (fragments, regions) =
        (counted(info.fragments, "fragment"), counted(info.regions, "region"));
    writeln!(
        out,
        "tree         {fragments}, {regions} above {} at the leaves, height {}",
        grouped(info.leaves),
        info.tree_height
    )?;
    let (bytes, pages) = (size(info.pages * page_size), counted(info.pages, "page"));
    writeln!(
        out,
        "file         {bytes} in {pages} of {page_size} bytes; format {}, commit {}",
        info.format_version, info.commit
    )?;
    for metric in &info.metrics {
        let step = format!("{} {}", metric.resolution, printable(&metric.unit));
        let rounded = if metric.rounded { " (the input was rounded)" } else { "" };
        writeln!(
            out,
            "metric       {}: steps of {}{rounded}, {}-bit lanes",
            printable(&metric.name),
            step.trim_end(),
            metric.lane_bits
        )?;
        if !metric.measures.is_empty() {
            let names = printable(&metric.measures.join(", "));
            writeln!(out, "             stored measures: {names}")?;
        }
        if let Some(traffic) = &metric.traffic {
            let (profiles, shapes) =
                (counted(traffic.profiles, "profile"), counted(traffic.shapes, "shape"));
            let period = if traffic.weekly { "week" } else { "day" };
            let zone = traffic.time_zone.as_deref().map(|zone| format!(", {}", printable(zone)));
            writeln!(
                out,
                "             traffic: {profiles} over a {period} in {shapes}{}",
                zone.unwrap_or_default()
            )?;
        }
        if let Some(wayfile::DerivedInfo { base, rule, follows, .. }) = &metric.derived {
            let follows = if *follows { "follows" } else { "does not follow" };
            writeln!(
                out,
                "             {}; {follows} updates of {}",
                printable(rule),
                printable(base)
            )?;
        }
    }
    for set in &info.place_sets {
        writeln!(out, "places       {}", super::places::set_line(set))?;
    }
    writeln!(
        out,
        "\n{:<28}{:>12}{:>12}{:>14}{:>12}",
        "section", "pages", "size", "bytes a node", "unpacked"
    )?;
    for section in &info.sections {
        let bytes = section.pages * page_size;
        let stale = if section.stale { "  stale" } else { "" };
        let unpacked =
            if section.packed { format!("{:>12}", size(section.bytes)) } else { String::new() };
        let per_node = bytes as f64 / info.nodes as f64;
        writeln!(
            out,
            "{:<28}{:>12}{:>12}{per_node:>14.1}{unpacked}{stale}",
            printable(&section.name),
            grouped(section.pages),
            size(bytes)
        )?;
    }
    Ok(())
}
