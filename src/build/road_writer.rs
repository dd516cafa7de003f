//! Writing the roads' attributes and conditions.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::facts::ConditionTable;
use super::junction::{Onward, TimedTurns};
use super::leaf_graph::LeafGraph;
use super::settings::Settings;
use crate::bytes::{Cursor, Put};
use crate::error::Result;
use crate::graph::{Attributes, Conditional, Conditions, ConditionsRecord, NO_WAY};
use crate::scratch::{Sorter, Spill};
use crate::store::{Section, Transaction};

/// A section that is a directory, and a string of bytes for each slot.
struct SlotWriter {
    directory: Spill,
    slots: Spill,
    length: u64,
}

impl SlotWriter {
    fn new(Settings { scratch, memory, .. }: &Settings) -> Self {
        Self {
            directory: Spill::new(scratch, memory / 512),
            slots: Spill::new(scratch, memory / 512),
            length: 0,
        }
    }

    fn push(&mut self, bytes: &[u8]) -> Result<()> {
        self.directory.append(&self.length.to_le_bytes())?;
        self.length += bytes.len() as u64;
        self.slots.push(bytes)
    }

    fn install(mut self, transaction: &mut Transaction, section: Section) -> Result<()> {
        self.directory.append(&self.length.to_le_bytes())?;
        let mut slots = self.slots.records();
        while let Some(bytes) = slots.next()? {
            self.directory.append(bytes)?;
        }
        self.directory.install(transaction, section)
    }
}

pub(super) struct RoadWriter {
    table: ConditionTable,
    timed_turns: TimedTurns,
    attributes: SlotWriter,
    /// For each leaf, the index of its first weight and its [`Conditional`]s.
    conditionals: Spill,
}

impl RoadWriter {
    pub fn new(settings: &Settings, table: ConditionTable, timed_turns: TimedTurns) -> Self {
        let conditionals = Spill::new(&settings.scratch, settings.memory / 512);
        Self { table, timed_turns, attributes: SlotWriter::new(settings), conditionals }
    }

    /// Takes the next leaf.
    pub fn add(&mut self, graph: &LeafGraph<'_>, first_weight: u64) -> Result<()> {
        let mut by_index = BTreeMap::<usize, SmallVec<[u32; 2]>>::new();
        let (mut attributes, mut bytes) = (Vec::new(), Vec::new());
        for (number, edge) in (0..=u8::MAX).zip(&graph.edges) {
            attributes.push(edge.details.facts.read(|side, condition| {
                let arcs = graph.arcs.iter().enumerate();
                let own = arcs.filter(|(_, arc)| (arc.edge, arc.reversed) == (number, side == 1));
                own.for_each(|(index, _)| by_index.entry(index).or_default().push(condition));
            })?);
        }
        Attributes::encode_leaf(attributes.into_iter(), &mut bytes);
        self.attributes.push(&bytes)?;

        // At a split node a restriction closes turns, and at any other the arcs from one vertex.
        let arcs = graph.arcs.iter().map(|arc| {
            let edge = graph.edges.get(usize::from(arc.edge));
            (
                arc.tail,
                edge.map(|edge| Onward::Edge(2 * edge.spooled.number + u64::from(arc.reversed))),
            )
        });
        let turns = (graph.turns.iter())
            .map(|&[vertex, arc]| (vertex, graph.arcs[usize::from(arc)].exit.map(Onward::Exit)));
        for (index, (vertex, onward)) in arcs.chain(turns).enumerate() {
            let vertex = &graph.vertices[usize::from(vertex)];
            let turns = self.timed_turns.get(graph.nodes[vertex.node].end.key);
            for turn in turns.iter().flat_map(|turns| turns.iter()) {
                if (turn.vertex, Some(turn.onward)) == (vertex.history, onward) {
                    by_index.entry(index).or_default().push(turn.condition);
                }
            }
        }
        self.timed_turns.check()?;
        bytes.clear();
        bytes.put_varint(first_weight);
        for (index, conditions) in by_index {
            Conditional { index, conditions, ..Conditional::default() }.encode(&mut bytes);
        }
        self.conditionals.push(&bytes)
    }

    /// Installs both sections, and closes in each of the `metrics`' `weights` what the conditions close.
    pub fn install(
        self,
        settings: &Settings,
        transaction: &mut Transaction,
        metrics: Vec<String>,
        weights: &mut [Spill],
    ) -> Result<()> {
        self.attributes.install(transaction, Section::new(Attributes::SECTION).optional())?;
        let ConditionTable { vehicle, closing, bytes: conditions, is_timed, .. } = self.table;
        let record = ConditionsRecord { count: closing.len() as u32, is_timed, vehicle, metrics };
        let section = Section::new(Conditions::SECTION).with_record(&record)?;
        if record.count == 0 {
            return transaction.put(section, &[]);
        }
        let (mut slots, mut uses) =
            (SlotWriter::new(settings), Sorter::new(&settings.scratch, settings.memory / 8));
        let (mut records, mut leaf, mut bytes) = (self.conditionals.records(), 0, Vec::new());
        while let Some(record) = records.next()? {
            let cursor = &mut Cursor(record);
            let first_weight = cursor.varint()?;
            bytes.clear();
            while !cursor.is_empty() {
                let mut next = Conditional::decode(cursor)?;
                let (offset, is_closed) =
                    (8 * (first_weight + next.index as u64), next.is_closed(&closing));
                for weights in weights.iter_mut().filter(|_| is_closed) {
                    let mut weight = [0];
                    weights.read_words(&mut weight, offset)?;
                    weights.write_at(&NO_WAY.to_le_bytes(), offset)?;
                    next.open_weights.extend(weight);
                }
                next.conditions
                    .iter()
                    .try_for_each(|&number| uses.push((number.into(), leaf), &[]))?;
                next.encode(&mut bytes);
            }
            slots.push(&bytes)?;
            leaf += 1;
        }
        let mut uses = uses.finish()?;
        for number in 0..i64::from(record.count) {
            let mut last = None;
            bytes.clear();
            while let Some(((_, leaf), _)) = uses.peek().filter(|next| next.0.0 == number) {
                if last != Some(leaf) {
                    bytes.put_varint((leaf - last.replace(leaf).unwrap_or(0)) as u64);
                }
                uses.advance()?;
            }
            slots.push(&bytes)?;
        }
        slots.push(&conditions)?;
        slots.install(transaction, section)
    }
}
