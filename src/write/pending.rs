//! Changes of weights that wait for the next stage of a transaction.

use super::Work;
use super::derived::finish_with_followers;
use super::weights::Revision;
use crate::bytes::{Cursor, Put};
use crate::error::Result;
use crate::graph::{Amendment, Operation, Subject};
use crate::scratch::Sorter;

/// In a record, in place of an edge's direction.
const TURN: u8 = 2;

/// Amendments that wait, to be applied in order of metric and leaf, however many they are.
pub(super) struct Pending {
    sorter: Sorter,
    record: Vec<u8>,
}

impl Pending {
    pub fn new(work: &Work) -> Self {
        Self { sorter: Sorter::new(&work.scratch, work.memory / 4), record: Vec::new() }
    }

    pub fn amend(&mut self, metric: usize, amendment: &Amendment) -> Result<()> {
        let (tag, value) = match amendment.operation {
            Operation::Set(weight) => (0, weight),
            Operation::Scale(factor) => (1, factor.to_bits()),
            Operation::Close => (2, 0),
            Operation::Reopen => (3, 0),
            Operation::Reset => (4, 0),
        };
        self.record.clear();
        self.record.push(tag);
        self.record.put_varint(value);
        match amendment.subject {
            Subject::Edge { index, reversed, segment } => {
                self.record.extend([reversed.into(), index]);
                self.record.put_varint(segment.map_or(0, |segment| u64::from(segment) + 1));
            }
            Subject::Turn(turn) => {
                self.record.push(TURN);
                self.record.put_varint(turn.into());
            }
        }
        self.sorter.push((metric as i64, amendment.leaf.into()), &self.record)
    }

    fn read(leaf: u32, mut record: Cursor<'_>) -> Result<Amendment> {
        let (tag, value) = (record.u8()?, record.varint()?);
        let subject = match record.u8()? {
            TURN => Subject::Turn(record.varint()? as u16),
            reversed => Subject::Edge {
                index: record.u8()?,
                reversed: reversed == 1,
                segment: (record.varint()? as u32).checked_sub(1),
            },
        };
        let operations = [
            Operation::Set(value),
            Operation::Scale(f64::from_bits(value)),
            Operation::Close,
            Operation::Reopen,
            Operation::Reset,
        ];
        Ok(Amendment { leaf, subject, operation: operations[usize::from(tag)] })
    }

    /// Returns whether anything changed.
    pub fn apply(self, work: &mut Work) -> Result<bool> {
        let (mut sorted, mut changed) = (self.sorter.finish()?, false);
        while let Some(((metric, _), _)) = sorted.peek() {
            let mut revision = Revision::new(work, metric as usize);
            while let Some((key @ (_, leaf), _)) =
                sorted.peek().filter(|&((next, _), _)| next == metric)
            {
                revision.change_leaf(work, leaf as u32, |_, costs| {
                    while let Some((_, record)) = sorted.peek().filter(|&(next, _)| next == key) {
                        costs.apply(&Self::read(leaf as u32, Cursor(record))?)?;
                        sorted.advance()?;
                    }
                    Ok(())
                })?;
            }
            changed |= finish_with_followers(work, revision)?;
        }
        Ok(changed)
    }
}
