//! Writing the input's turn costs into the weights of a graph that has been written.

use super::options::BuildReport;
use super::record::{Origin, SpooledTurn};
use super::settings::Settings;
use super::spool::Files;
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};
use crate::graph::{Graph, MetricRecord, NO_WAY, TurnTarget};
use crate::scratch::{Sorted, Sorter, Spill};
use crate::store::Reader;

/// How many weights are changed at a time.
const BLOCK: u64 = 4096;

/// A cost for a turn. Of several, the least in this order counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Given {
    is_movement: bool,
    units: u64,
}

pub(super) struct TurnCosts {
    /// Each record is a [`SpooledTurn`].
    pub spooled: Spill,
    pub files: Files,
}

impl TurnCosts {
    /// Sets the costs in `weights`, which has those of each of the `metrics`.
    pub fn apply(
        &self,
        settings: &Settings,
        (reader, graph): (&mut Reader, &Graph),
        metrics: &[MetricRecord],
        weights: &mut [Spill],
        report: &mut BuildReport,
    ) -> Result<()> {
        let mut by_weight = Sorter::new(&settings.scratch, settings.memory / 4);
        let (mut records, mut payload) = (self.spooled.records(), Vec::new());
        let mut first_unmatched = None;
        while let Some(record) = records.next()? {
            let turn = SpooledTurn::read(record)?;
            let found = graph.find_turns(reader, &turn.target)?;
            if !found.roads_meet && !turn.optional {
                return Err(self
                    .files
                    .with_origin(mismatch(reader, graph, &turn.target)?, turn.origin));
            }
            let mut push = |metric: usize, weight: u64, units: u64| {
                payload.clear();
                payload.push(turn.is_movement.into());
                payload.put_varint(units);
                turn.origin.write(&mut payload);
                by_weight.push((metric as i64, weight as i64), &payload)
            };
            for &(leaf, index) in &found.turns {
                let weight = graph.leaf(reader, leaf)?.first_arc() + u64::from(index);
                for (metric, record) in metrics.iter().enumerate() {
                    let units = match turn.cost {
                        None => NO_WAY,
                        Some(cost) if metric == turn.metric => {
                            cost.as_weight(record.decimals) as u64
                        }
                        Some(_) if turn.is_movement => 0,
                        Some(_) => continue,
                    };
                    push(metric, weight, units)?;
                }
            }
            // Those that are movements get a lesser cost from their own rows.
            for arrival in found.arrivals.iter().filter(|_| turn.is_movement) {
                let home = graph.leaf(reader, arrival.leaf)?;
                for index in home.transitions_from(arrival.index).filter_map(|way| way.turn) {
                    let weight = home.first_arc() + u64::from(index);
                    (0..metrics.len()).try_for_each(|metric| push(metric, weight, NO_WAY))?;
                }
            }
            if found.turns.is_empty() {
                first_unmatched.get_or_insert(turn.origin);
            }
            report.turn_costs += u64::from(!found.turns.is_empty());
            report.unmatched_turn_costs += u64::from(found.turns.is_empty());
            if report.turn_costs.is_multiple_of(65_536) {
                settings.reporter.report("pricing turns", report.turn_costs, 0);
            }
        }
        if report.unmatched_turn_costs > 0 {
            let count = report.unmatched_turn_costs;
            let example = first_unmatched.and_then(|origin| self.files.describe(origin));
            let example = example.map(|place| format!(", such as {place}")).unwrap_or_default();
            let note = format!(
                "Costs of turns that are missing or cannot be driven were left out: {count}{example}."
            );
            report.diagnostics.push(note.into());
        }
        self.write(by_weight.finish()?, weights)
    }

    fn write(&self, mut sorted: Sorted, weights: &mut [Spill]) -> Result<()> {
        let (mut bytes, mut last) = (Vec::new(), None);
        while let Some(((metric, first), _)) = sorted.peek() {
            let (spill, start) = (&mut weights[metric as usize], 8 * first as u64);
            bytes.resize((spill.len() - start).min(8 * BLOCK) as usize, 0);
            spill.read_at(&mut bytes, start)?;
            while let Some((key, payload)) = sorted.peek().filter(|(key, _)| key.0 == metric)
                && let Some(weight) = bytes.as_chunks_mut().0.get_mut((key.1 - first) as usize)
            {
                let mut cursor = Cursor(payload);
                let given = Given { is_movement: cursor.u8()? == 1, units: cursor.varint()? };
                let earlier = last.filter(|&(last, _)| last == key).map_or(given, |(_, it)| it);
                if !given.is_movement && !earlier.is_movement && given != earlier {
                    let error = Error::input(
                        "this turn was given another cost before; where two edges meet twice, name the node",
                    );
                    return Err(self.files.with_origin(error, Origin::read(&mut cursor)?));
                }
                last = Some((key, given.min(earlier)));
                *weight = given.min(earlier).units.to_le_bytes();
                sorted.advance()?;
            }
            spill.write_at(&bytes, start)?;
        }
        Ok(())
    }
}

/// Why a turn's roads do not meet.
fn mismatch(reader: &mut Reader, graph: &Graph, target: &TurnTarget) -> Result<Error> {
    let (from, to, via) = match target {
        TurnTarget::Edges([from, to], via) => (from, to, via),
        TurnTarget::Nodes([from, via, to]) => {
            let cause = format!("the turn's nodes {from}, {via} and {to} do not follow each other");
            return Ok(Error::input(cause));
        }
    };
    for id in [from, to] {
        if graph.find_edges(reader, id)?.is_empty() {
            return Ok(Error::not_found(format!(
                "the turn names edge {id}, which the network lacks"
            )));
        }
    }
    let at_node = via.as_ref().map(|node| format!(" at node {node}")).unwrap_or_default();
    Ok(Error::input(format!("the turn's edges {from} and {to} do not meet{at_node}")))
}
