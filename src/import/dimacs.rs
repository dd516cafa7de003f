//! The 9th DIMACS Challenge's `.gr` (arcs) and `.co` (coordinates) files.

use std::io::{BufRead, Read};
use std::path::Path;

use super::Import;
use super::source::{self, Source};
use crate::build::{Edge, Loader};
use crate::error::{Error, Result};
use crate::graph::{Coordinates, Cost, Point};

/// The longest line. Real ones have some tens of bytes.
const MAX_LINE_BYTES: u64 = 1 << 20;

/// How many more nodes a header may declare than its arcs can touch.
const MAX_LONE_NODES: u64 = 10_000_000;

const MICRODEGREES: f64 = 1e6;

pub(super) fn read(import: &Import, loader: &mut Loader) -> Result<()> {
    loader.add_metric(first_metric_name(import))?;
    let mut others = Vec::new();
    for (name, path) in &import.metrics {
        loader.add_metric(name)?;
        others.push(Lines::open(path, ARCS, loader)?);
    }
    let positioned =
        import.nodes.as_ref().map(|path| read_coordinates(path, loader)).transpose()?;
    let mut lines = Lines::open(&import.network, ARCS, loader)?;
    loader.set_file(&import.network);
    let (mut lowest, mut highest) = (u64::MAX, 0);
    while let Some((ends, cost)) = lines.next(arc)? {
        (lowest, highest) = (lowest.min(ends[0]).min(ends[1]), highest.max(ends[0]).max(ends[1]));
        if let Some(declared) = lines.declared_nodes
            && highest - u64::from(lowest > 0) >= declared
        {
            let cause =
                format!("node {highest} is beyond the {declared} nodes that the header declares");
            return Err(lines.blame(Error::input(cause)));
        }
        let mut edge = Edge::new(ends[0], ends[1]).costs(Some(cost), None);
        for ((metric, _), other) in import.metrics.iter().zip(&mut others) {
            edge = match other.next(arc)? {
                Some((same, cost)) if same == ends => {
                    loader.admit(metric, &[Some(cost)]).map_err(|error| other.blame(error))?;
                    edge.costs(Some(cost), None)
                }
                _ => {
                    return Err(other.mismatch(&format!("the arc from {} to {}", ends[0], ends[1])));
                }
            };
        }
        loader.set_line(lines.number);
        loader.add_edge(edge).map_err(|error| lines.blame(error))?;
    }
    for other in &mut others {
        if other.next(arc)?.is_some() {
            return Err(other.mismatch("the end of the file"));
        }
    }
    match (lines.declared_nodes, positioned) {
        (Some(declared), None) if declared > 2 * lines.records + MAX_LONE_NODES => {
            let cause =
                format!("the header declares {declared} nodes for only {} arcs", lines.records);
            Err(Error::limit(cause).in_file(lines.path))
        }
        (Some(declared), None) => {
            let first = lowest.min(1);
            (first..first + declared).try_for_each(|id| loader.add_node(id, None))
        }
        (Some(declared), Some(given)) if given < declared => {
            let cause =
                format!("the header declares {declared} nodes, but only {given} have coordinates");
            Err(Error::input(cause).in_file(lines.path))
        }
        (None, None) if lines.records == 0 => {
            Err(Error::input("the file holds no arcs").in_file(lines.path))
        }
        _ => Ok(()),
    }
}

/// `distance.gr.gz` gives the metric `distance` and `time.gr` gives `time`; others give `cost`.
fn first_metric_name(import: &Import) -> &'static str {
    let file = import.network.file_name().unwrap_or_default().to_string_lossy();
    let free = |name: &str| import.metrics.iter().all(|(taken, _)| taken != name);
    let named = |name: &&str| file.split('.').next() == Some(name) && free(name);
    ["distance", "time"].into_iter().find(named).unwrap_or("cost")
}

/// Adds the nodes and counts them. Positions that cannot be millionths of a degree are planar.
fn read_coordinates(path: &Path, loader: &mut Loader) -> Result<u64> {
    let in_degrees = |point: Point| Point::new(point.x / MICRODEGREES, point.y / MICRODEGREES);
    let mut lines = Lines::open(path, NODES, loader)?;
    let mut geographic = true;
    while let Some((_, point)) = lines.next(node)? {
        geographic &= in_degrees(point).is_on_earth();
    }
    if lines.records == 0 {
        return Err(Error::input("the file holds no coordinates").in_file(path));
    }
    if !geographic {
        loader.set_coordinates(Coordinates::Planar)?;
        loader.note(
            "The coordinates are too large for millionths of a degree, so they are read as planar.",
        );
    }
    lines = Lines::open(path, NODES, loader)?;
    loader.set_file(path);
    while let Some((id, point)) = lines.next(node)? {
        loader.set_line(lines.number);
        let point = if geographic { in_degrees(point) } else { point };
        loader.add_node(id, Some(point)).map_err(|error| lines.blame(error))?;
    }
    Ok(lines.records)
}

fn whole_number(text: &str, what: &str) -> Result<u64> {
    text.parse()
        .map_err(|_| Error::input(format!("the {what} {text:?} is not a whole number from 0 up")))
}

fn arc([tail, head, cost]: [&str; 3]) -> Result<([u64; 2], Cost)> {
    Ok(([whole_number(tail, "node id")?, whole_number(head, "node id")?], cost.parse()?))
}

fn node([id, x, y]: [&str; 3]) -> Result<(u64, Point)> {
    let number = |text: &str| {
        text.parse().map_err(|_| Error::input(format!("the coordinate {text:?} is not a number")))
    };
    Ok((whole_number(id, "node id")?, Point::new(number(x)?, number(y)?)))
}

/// What the lines of one kind of file look like.
#[derive(Clone, Copy)]
struct Shape {
    tag: &'static str,
    record: &'static str,
    header: &'static str,
}

const ARCS: Shape = Shape { tag: "a", record: "a TAIL HEAD WEIGHT", header: "p sp NODES ARCS" };
const NODES: Shape = Shape { tag: "v", record: "v ID X Y", header: "p aux sp co NODES" };

/// The records of one file, counted against its header.
struct Lines<'a> {
    path: &'a Path,
    shape: Shape,
    source: Source,
    line: Vec<u8>,
    number: u64,
    records: u64,
    declared_nodes: Option<u64>,
    declared_records: Option<u64>,
}

impl<'a> Lines<'a> {
    fn open(path: &'a Path, shape: Shape, loader: &Loader) -> Result<Self> {
        let source = source::open(path, loader.reporter())?;
        let (declared_nodes, declared_records) = (None, None);
        Ok(Self {
            path,
            shape,
            source,
            line: Vec::new(),
            number: 0,
            records: 0,
            declared_nodes,
            declared_records,
        })
    }

    fn blame(&self, error: Error) -> Error {
        error.at(self.path, self.number)
    }

    fn mismatch(&self, expected: &str) -> Error {
        let cause = format!(
            "expected {expected}: a metric's file must list the network's arcs in the same order"
        );
        self.blame(Error::input(cause))
    }

    fn next<T>(&mut self, parse: impl Fn([&str; 3]) -> Result<T>) -> Result<Option<T>> {
        self.parse_next(parse).map_err(|error| self.blame(error))
    }

    fn parse_next<T>(&mut self, parse: impl Fn([&str; 3]) -> Result<T>) -> Result<Option<T>> {
        while self.read_line()? {
            let line =
                self.line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.line).trim_ascii();
            if matches!(line, [] | [b'c'] | [b'c', b' ' | b'\t', ..]) {
                continue;
            }
            let text =
                std::str::from_utf8(line).map_err(|_| Error::input("the line is not text"))?;
            let mut words = text.split_ascii_whitespace();
            let (nodes, records) = match std::array::from_fn(|_| words.next().unwrap_or_default()) {
                [tag, a, b, c, "", _] if tag == self.shape.tag && !c.is_empty() => {
                    self.records += 1;
                    return parse([a, b, c]).map(Some);
                }
                ["p", ..] if self.records > 0 || self.declared_records.is_some() => {
                    return Err(Error::input("the header must come once, before the records"));
                }
                ["p", "sp", nodes, arcs, "", _] if self.shape.tag == ARCS.tag => (nodes, arcs),
                ["p", "aux", "sp", "co", nodes, ""] if self.shape.tag == NODES.tag => {
                    (nodes, nodes)
                }
                _ => {
                    let Shape { record, header, .. } = self.shape;
                    let found: String = text.chars().take(60).collect();
                    return Err(Error::input(format!(
                        "expected `{record}` or `{header}`, found {found:?}"
                    )));
                }
            };
            self.declared_nodes = Some(whole_number(nodes, "count")?);
            self.declared_records = Some(whole_number(records, "count")?);
        }
        match self.declared_records {
            Some(declared) if declared != self.records => Err(Error::input(format!(
                "the header declares {declared} records but the file has {}; is it complete?",
                self.records
            ))),
            _ => Ok(None),
        }
    }

    fn read_line(&mut self) -> Result<bool> {
        self.line.clear();
        let read = (&mut self.source).take(MAX_LINE_BYTES + 1).read_until(b'\n', &mut self.line);
        let length = read.map_err(|error| source::unreadable(&error))? as u64;
        self.number += u64::from(length > 0);
        if length > MAX_LINE_BYTES {
            return Err(Error::limit("the line is longer than 1 MiB"));
        }
        Ok(length > 0)
    }
}
