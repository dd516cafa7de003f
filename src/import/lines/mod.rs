//! Lines that name no nodes, cut and joined wherever they share a point.
//!
//! The roads are spilled and their points sorted by position, which brings the shared ones
//! together. Sorted back into the file's order, those then cut the roads into edges.

mod junctions;
mod near;
mod road;

use std::path::Path;

pub(super) use self::junctions::Cuts;
pub(super) use self::road::{Bend, Level, Road};
use super::coordinates::{Reference, Ruler};
use crate::build::{Edge, Loader};
use crate::error::Result;
use crate::graph::{Cost, Point};
use crate::scratch::{Sorted, Spill};

/// How lines become edges.
pub(super) struct Joining<'a> {
    pub reference: &'a Reference,
    pub cuts: Cuts,
    /// How far a loose end is drawn on to meet a line.
    pub within: Option<f64>,
    /// The metric that is the lines' length.
    pub measured: Option<usize>,
}

/// The roads read so far.
pub(super) struct Lines {
    spill: Spill,
    record: Vec<u8>,
}

impl Lines {
    pub fn new(loader: &Loader) -> Self {
        Self {
            spill: Spill::new(loader.scratch(), loader.importer_memory() / 8),
            record: Vec::new(),
        }
    }

    pub fn push(&mut self, road: &Road<'_>) -> Result<()> {
        road.write(&mut self.record);
        self.spill.push(&self.record)
    }

    pub fn finish(mut self, joining: &Joining<'_>, path: &Path, loader: &mut Loader) -> Result<()> {
        let Joining { reference, cuts, within, measured } = *joining;
        if let Some(within) = within {
            let joined;
            (self.spill, joined) = near::join(&self.spill, within, reference, loader)?;
            loader.note(format!("Loose ends that were joined to a line near them: {joined}."));
        }
        let (junctions, crossings) =
            junctions::find(&self.spill, reference.coordinates, cuts, loader)?;
        if crossings > 0 {
            loader.note(format!(
                "Lines that share a point on different layers or heights are not joined there (points: {crossings})."
            ));
        }
        let mut cutter = Cutter { junctions, ruler: reference.ruler(), measured, index: 0 };
        let mut records = self.spill.records();
        while let Some(record) = records.next()? {
            let road = Road::read(record)?;
            loader.set_line(road.line);
            cutter.add_road(&road, loader).map_err(|error| error.at(path, road.line))?;
        }
        Ok(())
    }
}

/// Cuts roads at their junctions.
struct Cutter {
    junctions: Sorted,
    ruler: Ruler,
    measured: Option<usize>,
    /// That of the next point.
    index: i64,
}

impl Cutter {
    fn add_road(&mut self, road: &Road<'_>, loader: &mut Loader) -> Result<()> {
        let (mut points, mut pieces) = (Vec::<Point>::new(), Vec::new());
        for part in &road.parts {
            let mut start = None;
            for bend in part {
                let junction = self.junctions.peek().filter(|next| next.0.0 == self.index);
                let (at, node) = (points.len(), junction.map(|junction| junction.0.1));
                points.push(bend.point);
                self.index += 1;
                let Some(node) = node else { continue };
                self.junctions.advance()?;
                if node == bend.number {
                    loader.add_node(node, Some(bend.point))?;
                }
                if let Some((from, source)) = start.replace((at, node)) {
                    pieces.push(([source, node], from..at, self.ruler.length(&points[from..=at])?));
                }
            }
        }
        let (total, mut before) = (pieces.iter().fold(0.0, |sum, piece| sum + piece.2), 0.0);
        let count = pieces.len();
        for (index, (ends, span, length)) in pieces.into_iter().enumerate() {
            let mut edge = Edge::new(ends[0], ends[1])
                .id(&road.id)
                .name(road.name)
                .kinds(road.kinds)
                .shape(&points[span.start + 1..span.end]);
            let shares =
                [before / total, if index + 1 == count { 1.0 } else { (before + length) / total }];
            before += length;
            for (metric, costs) in road.costs.iter().enumerate() {
                let own =
                    (self.measured == Some(metric)).then(|| self.ruler.cost(length)).transpose()?;
                let [forward, backward] =
                    costs.map(|cost| cost.map(|cost| own.unwrap_or_else(|| share(cost, shares))));
                edge = edge.costs(forward, backward);
            }
            loader.add_edge(edge)?;
        }
        Ok(())
    }
}

/// The part of a cost between two shares of it, to about a millionth of the whole. The parts add up
/// to the whole exactly, unless one would be nothing.
fn share(cost: Cost, shares: [f64; 2]) -> Cost {
    let (mut units, mut decimals) = cost.parts();
    while (decimals < 6 && units < 1_000_000) || (decimals < 12 && (1..1000).contains(&units)) {
        (units, decimals) = (units * 10, decimals + 1);
    }
    let [from, to] = shares.map(|share| {
        if share >= 1.0 { units } else { units.min((units as f64 * share).round() as u64) }
    });
    Cost::from_units(to.saturating_sub(from).max(units.min(1)), decimals)
}
