//! GraphML as OSMnx and NetworkX write it: a table of edges, or one of nodes.

use std::sync::Arc;

use super::graphml_elements::{Elements, Kind};
use super::input::Input;
use crate::crs::Crs;
use crate::error::Result;
use crate::import::coordinates::Stated;
use crate::import::table::rows::{Head, Opened, Record, Rows, Subject};

/// The columns that come from the XML's own attributes.
const OF_EDGES: &[&str] = &["source", "target", "directed"];
const OF_NODES: &[&str] = &["node"];

struct Graph {
    input: Input,
    elements: Elements,
    own: &'static [&'static str],
    /// For each of the file's attributes: its column, and its default.
    columns: Arc<[Option<(usize, String)>]>,
    width: usize,
}

pub(super) fn open(input: Input, subject: Subject) -> Result<Opened> {
    let (domain, own) =
        if subject == Subject::Roads { ("edge", OF_EDGES) } else { ("node", OF_NODES) };
    let (mut elements, mut stated) = (Elements::open(&input)?, Stated::Nothing);
    // The attributes are declared first, but OSMnx says what its positions mean only at the end.
    while let Some(element) = elements.next()? {
        let crs =
            elements.attributes().iter().position(|it| it.name == "crs" && it.is_for("graph"));
        if crs.is_none() || subject == Subject::Nodes {
            break;
        }
        if element.kind == Kind::Graph {
            let value = element.values.iter().find(|value| Some(value.0) == crs);
            stated = value.map_or(stated, |value| Stated::Crs(Crs::named(&value.1)));
        }
    }
    let mut header: Vec<String> = own.iter().map(|&name| name.into()).collect();
    let columns = elements.attributes().iter().map(|attribute| {
        attribute.is_for(domain).then(|| {
            let prefix = if own.contains(&attribute.name.as_str()) { "data " } else { "" };
            header.push(format!("{prefix}{}", attribute.name));
            (header.len() - 1, attribute.default(domain).to_owned())
        })
    });
    let columns = columns.collect();
    let rows =
        Graph { elements: Elements::open(&input)?, own, columns, width: header.len(), input };
    let head =
        Head { header, geometry: None, stated, notes: elements.note().into_iter().collect() };
    Ok(Opened { head, rows: Box::new(rows) })
}

impl Rows for Graph {
    fn read(&mut self, record: &mut Record) -> Result<bool> {
        while let Some(element) = self.elements.next()? {
            let cells = match (element.kind, self.own == OF_EDGES) {
                (Kind::Edge { directed }, true) => {
                    [&*element.nodes[0], &element.nodes[1], if directed { "true" } else { "false" }]
                }
                (Kind::Node, false) => [&*element.nodes[0], "", ""],
                _ => continue,
            };
            record.begin(self.width, element.line);
            (0..self.own.len()).for_each(|column| record.cells.set(column, cells[column]));
            self.columns
                .iter()
                .flatten()
                .for_each(|(column, default)| record.cells.set(*column, default));
            for (attribute, value) in &element.values {
                match self.columns.get(*attribute) {
                    Some(Some((column, _))) => record.cells.set(*column, value),
                    Some(None) => {}
                    None => {
                        record.fault = Some("a <key> stands after the first node or edge".into())
                    }
                }
            }
            return Ok(true);
        }
        Ok(false)
    }

    fn reopen(&self) -> Result<Box<dyn Rows>> {
        let (input, columns) = (self.input.clone(), self.columns.clone());
        Ok(Box::new(Self { elements: Elements::open(&input)?, input, columns, ..*self }))
    }
}
