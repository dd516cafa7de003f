//! The Overpass API's answers in JSON.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;

use super::object::{
    Kind, Member, Receiver, Role, Tags, UNITS_PER_DEGREE, Way, position, push_part,
};
use crate::build::Reporter;
use crate::error::{Error, Result};
use crate::graph::Cell;
use crate::import::json::Scanner;
use crate::import::table::excerpt;

#[derive(Clone, Copy, Deserialize)]
struct Position {
    lon: f64,
    lat: f64,
}

#[derive(Deserialize)]
struct Reference {
    #[serde(rename = "type")]
    kind: String,
    #[serde(rename = "ref")]
    id: i64,
    #[serde(default)]
    role: String,
}

#[derive(Deserialize)]
#[serde(expecting = "an OpenStreetMap element")]
struct Element {
    #[serde(rename = "type")]
    kind: String,
    id: i64,
    lon: Option<f64>,
    lat: Option<f64>,
    nodes: Option<Vec<i64>>,
    /// After `out geom`: a position for each of a way's nodes, unless it lies outside a box.
    #[serde(default)]
    geometry: Vec<Option<Position>>,
    #[serde(default)]
    members: Vec<Reference>,
    #[serde(default)]
    tags: BTreeMap<String, String>,
}

fn cell(node: i64, Position { lon, lat }: Position) -> Result<Option<Cell>> {
    position(node, [lon, lat].map(|degrees| (degrees * UNITS_PER_DEGREE).round() as i64))
}

fn kind(name: &str) -> Option<Kind> {
    [("node", Kind::Node), ("way", Kind::Way), ("relation", Kind::Relation)]
        .into_iter()
        .find_map(|(own, kind)| (own == name).then_some(kind))
}

pub(super) fn parse(path: &Path, reporter: Reporter, receiver: &mut impl Receiver) -> Result<()> {
    let mut scanner = Scanner::open(path, "elements", None, reporter)?;
    while let Some((element, line)) = scanner.next(path)? {
        receive(&element, receiver).map_err(|error| error.at(path, line))?;
    }
    match scanner.members.get("remark").and_then(|remark| remark.as_str()) {
        Some(remark) if remark.contains("error") => Err(Error::input(format!(
            "the server gave only part of the answer, and says {}; ask again for less",
            excerpt(remark)
        ))),
        _ => Ok(()),
    }
}

fn receive(element: &Element, receiver: &mut impl Receiver) -> Result<()> {
    let (id, mut tags) = (element.id, Vec::new());
    element
        .tags
        .iter()
        .try_for_each(|(key, value)| push_part(&mut tags, (key.as_str(), value.as_str())))?;
    match kind(&element.kind) {
        Some(Kind::Node) => {
            let position =
                element.lon.zip(element.lat).map(|(lon, lat)| cell(id, Position { lon, lat }));
            receiver.node(id, position.transpose()?.flatten(), Tags(&tags))
        }
        Some(Kind::Way) => {
            let Some(listed) = &element.nodes else {
                return Err(Error::input(format!(
                    "way {id} lists no nodes; end the query with `out body` or `out geom`"
                )));
            };
            let (mut nodes, mut positions) = (Vec::new(), Vec::new());
            listed.iter().try_for_each(|&node| push_part(&mut nodes, node))?;
            for (&node, position) in nodes.iter().zip(&element.geometry) {
                let cell = position.map(|position| cell(node, position)).transpose()?.flatten();
                positions.extend(cell.map(|cell| (node, cell)));
            }
            receiver.way(id, Way { nodes: &nodes, positions: &positions }, Tags(&tags))
        }
        Some(Kind::Relation) => {
            let mut members = Vec::new();
            for member in &element.members {
                let Some(kind) = kind(&member.kind) else { continue };
                push_part(
                    &mut members,
                    Member { kind, id: member.id, role: Role::named(&member.role) },
                )?;
            }
            receiver.relation(id, &members, Tags(&tags))
        }
        // An area or a count, which the server makes up.
        None => Ok(()),
    }
}
