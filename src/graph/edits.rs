//! A leaf's costs in one metric, with the edits that lie behind them.
//!
//! The `weights` section has one number for each arc. That cannot say what an edge was imported
//! as, what a closed one will cost when it reopens, or which of its segments is the slow one. An
//! *edit* says those things, for each direction of an edge and each turn that has been changed.

use smallvec::SmallVec;

use super::geometry::Geometry;
use super::leaf::Leaf;
use super::metric::Metric;
use super::network::Graph;
use super::pieces::{Operation, Piece, Pieces};
use super::point::Grid;
use super::word::{LARGEST_WEIGHT, NO_WAY, Word};
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};
use crate::store::Reader;

/// A stretch of an arc, in fractions of its length from its tail.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Part {
    pub arc: u8,
    pub from: f64,
    pub to: f64,
    /// The turn by which it is entered at the tail, as an index among the leaf's weights.
    pub turn: Option<u16>,
}

impl Part {
    /// One that no turn leads into.
    #[inline]
    pub fn new(arc: u8, from: f64, to: f64) -> Self {
        Self { arc, from, to, turn: None }
    }
}

/// A weight's share up to a `fraction`. A stretch costs the difference of two, so that stretches add
/// up to the weight whatever the rounding.
fn portion(weight: u64, fraction: f64) -> u64 {
    if fraction < 1.0 { ((weight as f64 * fraction).round() as u64).min(weight) } else { weight }
}

/// The running sums of some lengths, as fractions of their total. If that is 0 they count alike.
fn ends_of(lengths: &[f64]) -> impl Iterator<Item = f64> {
    let (total, count) = (lengths.iter().sum::<f64>(), lengths.len());
    lengths.iter().zip(1..).scan(0.0, move |sum, (length, number)| {
        *sum += length;
        Some(if total > 0.0 && number < count {
            *sum / total
        } else {
            number as f64 / count as f64
        })
    })
}

/// Divides a weight in proportion to `lengths`.
pub(super) fn share_out(weight: u64, lengths: &[f64]) -> impl Iterator<Item = u64> {
    ends_of(lengths).scan(0, move |given, end| {
        Some(portion(weight, end) - std::mem::replace(given, portion(weight, end)))
    })
}

/// What an operation changes in a leaf.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Subject {
    /// One direction of an edge, or of one of its segments, which are counted from its source.
    Edge { index: u8, reversed: bool, segment: Option<u32> },
    /// A turn, by its index among the leaf's weights.
    Turn(u16),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Amendment {
    pub leaf: u32,
    pub subject: Subject,
    pub operation: Operation,
}

struct TurnEdit {
    /// The turn's index among the leaf's weights.
    turn: usize,
    imported: u64,
    now: Piece,
}

struct Edit {
    edge: u8,
    reversed: bool,
    imported: u64,
    pieces: Pieces,
}

/// Gives the costs of a leaf, by its number: the stored ones, or those under some constraints.
pub(crate) type LeafCostSource<'a> = dyn Fn(&mut Reader, u32) -> Result<LeafCosts> + 'a;

pub(crate) struct LeafCosts {
    pub leaf: Leaf,
    pub geometry: Geometry,
    /// One for each arc, then one for each turn.
    pub weights: Vec<u64>,
    grid: Option<Grid>,
    edits: Vec<Edit>,
    turn_edits: Vec<TurnEdit>,
}

impl LeafCosts {
    pub fn load(reader: &mut Reader, graph: &Graph, metric: &Metric, number: u32) -> Result<Self> {
        let mut costs = Self::all_open(reader, graph, number)?;
        metric.copy_weights(reader, &costs.leaf, &mut costs.weights)?;
        if let (Some([_, records]), Some(offset)) =
            (metric.edits, Self::edits_offset(reader, metric, number)?)
        {
            let record = reader.record(records, offset)?;
            costs.decode_edits(Cursor(record.get(4..).unwrap_or_default()))?;
        }
        Ok(costs)
    }

    /// A leaf in which every arc is open and free, to snap to roads whatever their state.
    pub fn all_open(reader: &mut Reader, graph: &Graph, number: u32) -> Result<Self> {
        let (leaf, geometry) = graph.leaf_with_geometry(reader, number)?;
        let weights = vec![0; leaf.weights()];
        let (edits, turn_edits) = Default::default();
        Ok(Self { leaf, geometry, weights, grid: graph.record.grid, edits, turn_edits })
    }

    /// Where a leaf's record of edits starts, if it has one.
    pub fn edits_offset(reader: &mut Reader, metric: &Metric, number: u32) -> Result<Option<u64>> {
        let Some([offsets, _]) = metric.edits else { return Ok(None) };
        Ok(u64::read(&reader.view(offsets, 8 * u64::from(number), 8)?).checked_sub(1))
    }

    fn decode_edits(&mut self, mut cursor: Cursor<'_>) -> Result<()> {
        for _ in 0..cursor.varint()? {
            let (edge, reversed, imported) =
                (cursor.u8()?, cursor.u8()? != 0, cursor.varint()?.wrapping_sub(1));

            let pieces: Pieces =
                (0..cursor.varint()?).map(|_| Piece::decode(&mut cursor)).collect::<Result<_>>()?;
            if !self.geometry.edges().contains(&edge) || pieces.is_empty() {
                return Err(Error::damaged("an edit names no edge"));
            }
            self.edits.push(Edit { edge, reversed, imported, pieces });
        }
        for _ in 0..if self.leaf.has_turns() { cursor.varint()? } else { 0 } {
            let (turn, imported) = (cursor.varint()? as usize, cursor.varint()?.wrapping_sub(1));
            if !(self.leaf.arcs()..self.weights.len()).contains(&turn) {
                return Err(Error::damaged("an edit names no turn"));
            }
            self.turn_edits.push(TurnEdit { turn, imported, now: Piece::decode(&mut cursor)? });
        }
        Ok(())
    }

    pub fn encode_edits(&self, record: &mut Vec<u8>) {
        record.put_varint(self.edits.len() as u64);
        for edit in &self.edits {
            record.extend([edit.edge, edit.reversed.into()]);
            record.put_varint(edit.imported.wrapping_add(1));
            record.put_varint(edit.pieces.len() as u64);
            edit.pieces.iter().for_each(|piece| piece.encode(record));
        }
        if self.leaf.has_turns() {
            record.put_varint(self.turn_edits.len() as u64);
        }
        for edit in &self.turn_edits {
            record.put_varint(edit.turn as u64);
            record.put_varint(edit.imported.wrapping_add(1));
            edit.now.encode(record);
        }
    }

    /// Whether the weights are what the edits say.
    pub fn is_consistent(&self) -> bool {
        self.turn_edits.iter().all(|edit| self.weights[edit.turn] == edit.now.cost())
            && self.edits.iter().all(|edit| {
                self.arcs(edit.edge, edit.reversed)
                    .all(|arc| self.weights[arc] == edit.pieces.cost())
            })
    }

    /// The arcs of an edge in one direction.
    pub fn arcs(&self, edge: u8, reversed: bool) -> impl Iterator<Item = usize> {
        self.geometry
            .arcs_of(edge)
            .filter(move |&arc| self.geometry.is_reversed(arc) == reversed)
            .map(usize::from)
    }

    fn edit_of(&self, edge: u8, reversed: bool) -> Option<usize> {
        self.edits.iter().position(|edit| (edit.edge, edit.reversed) == (edge, reversed))
    }

    fn segment_lengths(&self, edge: u8) -> Result<Vec<f64>> {
        let (Some(grid), mut line) = (&self.grid, Vec::new()) else { return Ok(Vec::new()) };
        self.geometry.line(edge, &mut line).map(|()| grid.segment_lengths(&line).collect())
    }

    /// What a direction of an edge was imported as, unless that was no way.
    pub fn imported(&self, edge: u8, reversed: bool) -> Option<u64> {
        let edited = self.edit_of(edge, reversed).map(|index| self.edits[index].imported);
        let stored = self.arcs(edge, reversed).next().map(|arc| self.weights[arc]);
        edited.or(stored).filter(|&weight| weight != NO_WAY)
    }

    /// What an arc or a turn was imported as, by its index among the weights.
    pub fn imported_at(&self, index: usize) -> u64 {
        if let Some((arc, edge)) = self.road_at(index) {
            return self.imported(edge, self.geometry.is_reversed(arc)).unwrap_or(NO_WAY);
        }
        let edit = self.turn_edits.iter().find(|edit| edit.turn == index);
        edit.map_or(self.weights[index], |edit| edit.imported)
    }

    /// Each of an edge's segments' share of a weight.
    pub fn shares(&self, edge: u8, weight: u64) -> Result<Vec<u64>> {
        Ok(share_out(weight, &self.segment_lengths(edge)?).collect())
    }

    pub fn apply(&mut self, &Amendment { subject, operation, .. }: &Amendment) -> Result<()> {
        match subject {
            Subject::Edge { index, reversed, segment } => {
                self.amend_edge(index, reversed, segment, operation)
            }
            Subject::Turn(turn) => self.amend_turn(turn.into(), operation),
        }
    }

    fn amend_turn(&mut self, turn: usize, operation: Operation) -> Result<()> {
        let Some(&weight) = self.weights.get(turn) else { return Ok(()) };
        let open = |weight: u64| Piece { weight, closed: false };
        let mut edit = match self.turn_edits.iter().position(|edit| edit.turn == turn) {
            Some(index) => self.turn_edits.remove(index),
            None => TurnEdit { turn, imported: weight, now: open(weight) },
        };
        match operation {
            Operation::Reset => edit.now = open(edit.imported),
            _ => edit.now.apply(operation),
        }
        if (LARGEST_WEIGHT + 1..NO_WAY).contains(&edit.now.weight) {
            return Err(Error::limit("the cost of a turn would be too large"));
        }
        self.weights[turn] = edit.now.cost();
        if edit.now.closed || edit.now.weight != edit.imported {
            self.turn_edits.push(edit);
        }
        Ok(())
    }

    fn amend_edge(
        &mut self,
        edge: u8,
        reversed: bool,
        segment: Option<u32>,
        operation: Operation,
    ) -> Result<()> {
        let arcs: SmallVec<[usize; 2]> = self.arcs(edge, reversed).collect();
        let Some(&arc) = arcs.first() else { return Ok(()) };
        let weight = self.weights[arc];
        let mut edit = match self.edit_of(edge, reversed) {
            Some(index) => self.edits.remove(index),
            None => Edit { edge, reversed, imported: weight, pieces: Pieces::whole(weight) },
        };
        // A whole edge is split into its segments when one of them is first changed.
        match (operation, segment, &edit.pieces[..]) {
            (Operation::Reset, ..) => edit.pieces = Pieces::whole(edit.imported),
            (Operation::Set(weight), None, _) => edit.pieces = Pieces::whole(weight),
            (_, Some(_), &[Piece { weight, closed }]) if weight != NO_WAY => {
                edit.pieces = share_out(weight, &self.segment_lengths(edge)?)
                    .map(|weight| Piece { weight, closed })
                    .collect();
            }
            _ => {}
        }
        match segment {
            None => (0..edit.pieces.len()).for_each(|index| edit.pieces.apply(index, operation)),
            Some(index) if edit.pieces.len() > 1 => edit.pieces.apply(index as usize, operation),
            Some(_) => {}
        }
        if edit.pieces.weight() > LARGEST_WEIGHT {
            return Err(Error::limit(format!(
                "the cost of edge {} would be too large",
                self.geometry.edge_id(&self.leaf, arc as u8)?
            )));
        }
        arcs.iter().for_each(|&arc| self.weights[arc] = edit.pieces.cost());
        if !matches!(edit.pieces[..], [Piece { weight, closed: false }] if weight == edit.imported)
        {
            self.edits.push(edit);
        }
        Ok(())
    }

    /// Closes an arc's edge in the arc's direction, for a query or a derived metric.
    pub fn forbid(&mut self, arc: u8, edge: u8) {
        let reversed = self.geometry.is_reversed(arc);
        self.weights[usize::from(arc)] = NO_WAY;
        self.edits.retain(|edit| (edit.edge, edit.reversed) != (edge, reversed));
    }

    /// Closes an arc or a turn, by its index among the weights.
    pub fn forbid_at(&mut self, index: usize) {
        match self.road_at(index) {
            Some((arc, edge)) => self.forbid(arc, edge),
            None => {
                self.weights[index] = NO_WAY;
                self.turn_edits.retain(|edit| edit.turn != index);
            }
        }
    }

    /// Gives a `weight` to an arc or a turn that was imported as no way, unless an edit has the last word.
    pub fn open(&mut self, index: usize, weight: u64) {
        let is_edited = match self.road_at(index) {
            Some((arc, edge)) => self.edit_of(edge, self.geometry.is_reversed(arc)).is_some(),
            None => self.turn_edits.iter().any(|edit| edit.turn == index),
        };
        if self.weights[index] == NO_WAY && !is_edited {
            self.weights[index] = weight;
        }
    }

    /// The arc and the edge that have an index among the weights, unless that is a turn's or a connector's.
    fn road_at(&self, index: usize) -> Option<(u8, u8)> {
        let arc = u8::try_from(index).ok()?;
        Some((arc, self.geometry.edge_of(arc)?))
    }

    /// Returns every edge and turn to what it was imported as.
    pub fn reset(&mut self) {
        self.turn_edits.drain(..).for_each(|edit| self.weights[edit.turn] = edit.imported);
        for edit in std::mem::take(&mut self.edits) {
            let arcs: Vec<usize> = self.arcs(edit.edge, edit.reversed).collect();
            arcs.into_iter().for_each(|arc| self.weights[arc] = edit.imported);
        }
    }

    /// Takes the present costs as the imported ones. Only segments' costs stay as edits.
    pub fn make_original(&mut self) {
        self.turn_edits.clear();
        self.edits.retain(|edit| edit.pieces.len() > 1);
        self.edits.iter_mut().for_each(|edit| edit.imported = edit.pieces.cost());
    }

    /// Whether a segment of an edge can be taken in some direction.
    pub fn is_open(&self, edge: u8, segment: usize) -> bool {
        let piece_is_open = |edit: &Edit| {
            edit.edge == edge
                && edit.pieces.len() > 1
                && edit.pieces.get(segment).is_some_and(|piece| !piece.closed)
        };
        self.geometry.arcs_of(edge).any(|arc| self.weights[usize::from(arc)] != NO_WAY)
            || self.edits.iter().any(piece_is_open)
    }

    /// What a turn costs, or [`NO_WAY`]. No turn costs nothing.
    #[inline]
    pub fn turn_cost(&self, turn: Option<u16>) -> u64 {
        turn.map_or(0, |turn| self.weights.get(usize::from(turn)).copied().unwrap_or(NO_WAY))
    }

    /// What a stretch of an arc costs with the turn into it, or [`NO_WAY`].
    #[inline]
    pub fn cost_of(&self, part: Part) -> Result<u64> {
        Ok(self.stretch_cost(part)?.saturating_add(self.turn_cost(part.turn)))
    }

    fn stretch_cost(&self, Part { arc, from, to, .. }: Part) -> Result<u64> {
        self.leaf.ends(arc)?;
        let Some(edge) = self.geometry.edge_of(arc) else { return Ok(0) };
        let reversed = self.geometry.is_reversed(arc);
        let stretch = |weight: u64, from: f64, to: f64| {
            if weight == NO_WAY { NO_WAY } else { portion(weight, to) - portion(weight, from) }
        };
        let Some(edit) = self
            .edit_of(edge, reversed)
            .map(|index| &self.edits[index])
            .filter(|edit| edit.pieces.len() > 1)
        else {
            return Ok(stretch(self.weights[usize::from(arc)], from, to));
        };
        let (from, to) = if reversed { (1.0 - to, 1.0 - from) } else { (from, to) };
        let (mut start, mut total) = (0.0, 0_u64);
        for (end, piece) in ends_of(&self.segment_lengths(edge)?).zip(&edit.pieces[..]) {
            // A place on a bend must not count as inside the closed segment beside it.
            const SLACK: f64 = 1e-9;
            if from <= start && end <= to {
                total = total.saturating_add(piece.cost());
            } else if from + SLACK < end && start + SLACK < to {
                let within = |fraction: f64| ((fraction - start) / (end - start)).clamp(0.0, 1.0);
                total = total.saturating_add(stretch(piece.cost(), within(from), within(to)));
            }
            start = end;
        }
        Ok(total)
    }
}
