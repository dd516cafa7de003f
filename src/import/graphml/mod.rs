//! GraphML as OSMnx and NetworkX write it.

mod elements;

use self::elements::{Element, Kind};
use super::coordinates::{self, CoordinateDetector};
use super::direction::Directions;
use super::table::excerpt;
use super::{Import, wkt};
use crate::build::{Edge, Loader};
use crate::error::{Error, Result};
use crate::graph::{Coordinates, Point, RoadKinds};

/// The attributes that become metrics, in order: each with the metric's name and unit.
const METRICS: [(&str, &str, &str); 4] = [
    ("cost", "cost", ""),
    ("weight", "weight", ""),
    ("travel_time", "time", "s"),
    ("length", "distance", "m"),
];

/// The file is read twice, since OSMnx says what its positions mean only at the end.
pub(super) fn read(import: &Import, loader: &mut Loader) -> Result<()> {
    let (path, encoding) = (&import.network, import.tables.encoding.as_deref());
    let mut overview = Overview::default();
    let note =
        elements::read(path, encoding, loader.reporter(), |element| overview.observe(element))?;
    note.into_iter().for_each(|note| loader.note(note));
    let attributes = overview.add_metrics(loader).map_err(|error| {
        match overview.lacking.iter().flatten().max() {
            Some(&line) => error.at(path, line),
            None => error.in_file(path),
        }
    })?;
    let (axes, stated) = if overview.has_x {
        (["x", "y"], overview.stated)
    } else {
        (["lon", "lat"], Some(Coordinates::Geographic))
    };
    overview.detector.settle(import.coordinates.or(stated), loader)?;
    loader.set_file(path);
    let mut line = Vec::new();
    elements::read(path, encoding, loader.reporter(), |element| {
        loader.set_line(element.line);
        match element.kind {
            Kind::Graph => Ok(()),
            Kind::Node => loader.add_node(element.nodes[0].as_str(), position(element, axes)?),
            Kind::Edge { directed } => {
                loader.add_edge(edge(element, directed, &attributes, &mut line)?)
            }
        }
    })
    .map(drop)
}

/// What the first pass learns.
#[derive(Default)]
struct Overview {
    detector: CoordinateDetector,
    stated: Option<Coordinates>,
    has_x: bool,
    has_crs: bool,
    /// For each of [`METRICS`]: whether any edge has it, and the line of the first that does not.
    present: [bool; METRICS.len()],
    lacking: [Option<u64>; METRICS.len()],
}

impl Overview {
    fn observe(&mut self, element: &Element) -> Result<()> {
        match element.kind {
            Kind::Graph => {
                self.has_crs = !element.get("crs").is_empty();
                self.stated = coordinates::from_crs(element.get("crs"));
            }
            Kind::Node => {
                let point = position(element, ["x", "y"])?;
                self.has_x |= point.is_some();
                point.into_iter().for_each(|point| self.detector.observe(point));
            }
            Kind::Edge { .. } => {
                for (index, metric) in METRICS.iter().enumerate() {
                    match element.get(metric.0) {
                        "" => drop(self.lacking[index].get_or_insert(element.line)),
                        _ => self.present[index] = true,
                    }
                }
            }
        }
        Ok(())
    }

    /// Declares a metric for each attribute that all edges have, and gives those attributes.
    fn add_metrics(&self, loader: &mut Loader) -> Result<Vec<&'static str>> {
        let mut attributes = Vec::new();
        for (index, (attribute, name, unit)) in METRICS.into_iter().enumerate() {
            match (self.present[index], self.lacking[index]) {
                (false, _) => {}
                (true, Some(line)) => loader.note(format!(
                    "There is no metric {name}, as the edge on line {line} has no {attribute}."
                )),
                (true, None) => {
                    loader.add_metric(name)?;
                    // The units are those of OSMnx, which always names a reference system.
                    loader.set_unit(name, if self.has_crs { unit } else { "" })?;
                    attributes.push(attribute);
                }
            }
        }
        if attributes.is_empty() {
            return Err(Error::input(
                "the graph needs edges that all have a length, a travel_time, a weight or a cost",
            ));
        }
        Ok(attributes)
    }
}

fn position(node: &Element, axes: [&str; 2]) -> Result<Option<Point>> {
    if axes.iter().all(|axis| node.get(axis).is_empty()) {
        return Ok(None);
    }
    let [x, y] = axes.map(|axis| {
        let number = node.get(axis).parse::<f64>().ok().filter(|number| number.is_finite());
        number.ok_or_else(|| {
            Error::input(format!("the node's {axis} {} is not a number", excerpt(node.get(axis))))
        })
    });
    Ok(Some(Point::new(x?, y?)))
}

fn edge<'a>(
    element: &'a Element,
    directed: bool,
    attributes: &[&str],
    line: &'a mut Vec<Point>,
) -> Result<Edge<'a>> {
    let [source, target] = element.nodes.each_ref().map(String::as_str);
    let mut edge = Edge::new(source, target).name(first_of_list(element.get("name")));
    // The XML attribute `id` only numbers parallel edges, from 0.
    if !element.get("id").is_empty() {
        edge = edge.id(element.get("id"));
    }
    if element.get("highway").contains("motorway") {
        edge = edge.kinds(RoadKinds::MOTORWAY);
    }
    let directions = if directed { Directions::FORWARD } else { Directions::BOTH };
    for attribute in attributes {
        let [forward, backward] = directions.costs(Some(element.get(attribute).parse()?));
        edge = edge.costs(forward, backward);
    }
    let geometry = element.get("geometry");
    wkt::read(geometry, line).ok_or_else(|| {
        Error::input(format!("the geometry {} {}", excerpt(geometry), wkt::UNREADABLE))
    })?;
    // In an undirected graph, OSMnx records the node at which the geometry begins.
    if element.get("from") == target && source != target {
        line.reverse();
    }
    Ok(if let [_, bends @ .., _] = &line[..] { edge.shape(bends) } else { edge })
}

/// OSMnx writes the names of merged ways as a Python list: `['East 55th Street', 'East 55th Place']`.
fn first_of_list(value: &str) -> &str {
    let first =
        |quote: char| Some(value.strip_prefix('[')?.strip_prefix(quote)?.split_once(quote)?.0);
    first('\'').or_else(|| first('"')).unwrap_or(value)
}
