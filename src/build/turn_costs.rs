//! Writing the input's turn costs into the weights of a graph that has been written.

use super::options::BuildReport;
use super::record::{Origin, SpooledTurn};
use super::settings::Settings;
use super::spool::Files;
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};
use crate::graph::{Graph, MetricRecord, TurnTarget};
use crate::scratch::{Sorted, Sorter, Spill};
use crate::store::Reader;

/// How many weights are changed at a time.
const BLOCK: u64 = 4096;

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
        while let Some(record) = records.next()? {
            let turn = SpooledTurn::read(record)?;
            let found = graph.find_turns(reader, &turn.target)?;
            if !found.roads_meet && !turn.optional {
                return Err(self
                    .files
                    .with_origin(mismatch(reader, graph, &turn.target)?, turn.origin));
            }
            payload.clear();
            payload.put_varint(turn.cost.in_units(metrics[turn.metric].decimals) as u64);
            turn.origin.write(&mut payload);
            for &(leaf, index) in &found.turns {
                let index = graph.leaf(reader, leaf)?.first_arc() + u64::from(index);
                by_weight.push((turn.metric as i64, index as i64), &payload)?;
            }
            report.turn_costs += u64::from(!found.turns.is_empty());
            report.unmatched_turn_costs += u64::from(found.turns.is_empty());
            if report.turn_costs.is_multiple_of(65_536) {
                settings.reporter.report("pricing turns", report.turn_costs, 0);
            }
        }
        if report.unmatched_turn_costs > 0 {
            let count = report.unmatched_turn_costs;
            let note = format!(
                "Costs of turns that are missing or cannot be driven were left out: {count}."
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
                let units = cursor.varint()?;
                if last.replace((key, units)).is_some_and(|last| last.0 == key && last.1 != units) {
                    let error = Error::input(
                        "this turn was given another cost before; where two edges meet twice, name the node",
                    );
                    return Err(self.files.with_origin(error, Origin::read(&mut cursor)?));
                }
                *weight = units.to_le_bytes();
                sorted.advance()?;
            }
            spill.write_at(&bytes, start)?;
        }
        Ok(())
    }
}

/// Why a turn's roads do not meet.
fn mismatch(reader: &mut Reader, graph: &Graph, target: &TurnTarget) -> Result<Error> {
    let TurnTarget::Edges([from, to], via) = target else {
        return Ok(Error::not_found("the turn's nodes do not follow each other"));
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
