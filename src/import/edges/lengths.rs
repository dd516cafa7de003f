//! Compares the lengths that a table states with those that its positions give.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::quantities::Pair;
use crate::error::{Diagnostic, Result};
use crate::graph::{Id, Key, Point, Unit};
use crate::import::coordinates::Ruler;
use crate::import::table::{Column, Row, Table, excerpt};

/// The ratios are counted in classes, so many to each doubling.
const CLASSES: f64 = 64.0;

/// How many edges without lines are compared with the distance between their nodes.
const SAMPLED_ROWS: usize = 500;

/// The units that a length without one may be in.
const USUAL_UNITS: [&str; 4] = ["m", "km", "ft", "mi"];

pub(super) struct LengthCheck {
    length: Pair,
    /// For each class of stated over measured length: how many edges, and the line of the first.
    ratios: BTreeMap<i32, (u64, u64)>,
    /// Whether only straight lines were measured, which a road may be much longer than.
    is_straight: bool,
    /// The positions of the sampled edges' nodes.
    nodes: FxHashMap<Key, Option<Point>>,
}

impl LengthCheck {
    /// `ends` are given if the edges have no lines, so that their nodes must tell.
    pub fn new(length: Pair, table: &Table, ends: Option<[Column; 2]>, is_straight: bool) -> Self {
        let rows = ends.map_or(Vec::new(), |_| table.peek(SAMPLED_ROWS));
        let ids = rows
            .iter()
            .flat_map(|row| ends.into_iter().flatten().filter_map(|end| row.id(end).ok()));
        Self {
            length,
            ratios: BTreeMap::new(),
            is_straight,
            nodes: ids.map(|id| (id.key(), None)).collect(),
        }
    }

    pub fn add_node(&mut self, id: &Id, point: Point) {
        self.nodes.entry(id.key()).and_modify(|position| *position = Some(point));
    }

    pub fn observe_ends(&mut self, row: &Row, ends: &[Id; 2], ruler: &Ruler) -> Result<()> {
        if let [Some(&Some(a)), Some(&Some(b))] =
            ends.each_ref().map(|id| self.nodes.get(&id.key()))
        {
            self.observe(row, ruler.length(&[a, b]).map_err(|error| row.blame(error))?, ruler);
        }
        Ok(())
    }

    pub fn observe(&mut self, row: &Row, measured: f64, ruler: &Ruler) {
        let stated = row.number(self.length.forward).unwrap_or(0.0);
        let ratio = stated * self.length.unit().map_or(1.0, |unit| unit.size) / measured;
        // Rounding says more about a very short edge than its length does.
        if ratio.is_normal() && ratio > 0.0 && (measured >= 5.0 || !ruler.is_in_metres()) {
            self.ratios
                .entry((ratio.log2() * CLASSES).round() as i32)
                .or_insert((0, row.line()))
                .0 += 1;
        }
    }

    pub fn report(&self, table: &mut Table, ruler: &Ruler) {
        let ratio = |class: i32| (f64::from(class) / CLASSES).exp2();
        let mut left = self.ratios.values().map(|class| class.0).sum::<u64>() / 2;
        let middle = self
            .ratios
            .iter()
            .find(|(_, it)| left.checked_sub(it.0).map(|rest| left = rest).is_none());
        let Some(median) = middle.map(|(&class, _)| ratio(class)) else { return };
        let (file, heading) =
            (table.path().display(), excerpt(&table.header()[self.length.forward.index()]));
        let agrees =
            |ratio: f64| (0.85..if self.is_straight { 2.5 } else { 1.15 }).contains(&ratio);
        let is_plausible = match self.length.unit() {
            _ if !ruler.is_in_metres() => true,
            Some(_) => agrees(median),
            None => USUAL_UNITS
                .into_iter()
                .filter_map(Unit::named)
                .any(|unit| agrees(median * unit.size)),
        };
        let is_odd = |ratio: f64| match self.is_straight {
            true => ratio < median / 3.0,
            false => !(median / 1.5..median * 1.5).contains(&ratio),
        };
        let odd =
            || self.ratios.iter().filter(|(class, _)| is_odd(ratio(**class))).map(|(_, it)| it);
        let warning = if !is_plausible {
            let unit = self.length.unit().map_or("m", Unit::symbol);
            let times: f64 = format!("{median:.1e}").parse().unwrap_or(median);
            format!(
                "{file}: lengths and positions disagree. Read in {unit}, {heading} is typically \
                 {times} times what the positions give; check its unit, and the CRS."
            )
        } else if let Some(line) = odd().map(|class| class.1).min() {
            let count: u64 = odd().map(|class| class.0).sum();
            format!(
                "{file}: lengths and positions disagree for some edges ({count} in {heading}, the first on line {line})."
            )
        } else {
            return;
        };
        table.note(Diagnostic::warning(warning));
    }
}
