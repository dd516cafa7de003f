//! The section `conditions`: which arcs and turns depend on the vehicle or the time.
//!
//! The stored weights are those for the build's vehicle, at no time in particular. So a plain query
//! reads nothing here, and any other only the leaves in which some condition decides otherwise.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::condition::Condition;
use super::slots::Slots;
use super::vehicle::Vehicle;
use super::word::{LARGEST_WEIGHT, NO_WAY};
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};
use crate::store::{Reader, Snapshot, decode_record};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct ConditionsRecord {
    /// How many different conditions there are.
    pub count: u32,
    /// Whether any asks for the time.
    pub is_timed: bool,
    /// The build's. There is none for a traveller whom no limit binds.
    pub vehicle: Option<Vehicle>,
    /// The build's metrics, in the order of [`Conditional::open_weights`].
    pub metrics: Vec<String>,
}

/// An arc or a turn that has conditions. It is closed if any of them closes it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Conditional {
    /// Among its leaf's weights.
    pub index: usize,
    pub conditions: SmallVec<[u32; 2]>,
    /// If the build closed it, what it costs in each of the build's metrics when it is open.
    pub open_weights: SmallVec<[u64; 3]>,
}

impl Conditional {
    pub fn encode(&self, bytes: &mut Vec<u8>) {
        bytes.put_varint(self.index as u64);
        bytes.put_varint(self.conditions.len() as u64);
        self.conditions.iter().for_each(|&number| bytes.put_varint(number.into()));
        bytes.put_varint(self.open_weights.len() as u64);
        self.open_weights.iter().for_each(|weight| bytes.put_varint(weight.wrapping_add(1)));
    }

    pub fn decode(cursor: &mut Cursor<'_>) -> Result<Self> {
        let index = cursor.varint()? as usize;
        let conditions = (0..cursor.varint()?).map(|_| Ok(cursor.varint()? as u32));
        let conditions = conditions.collect::<Result<_>>()?;
        let weights = (0..cursor.varint()?).map(|_| Ok(cursor.varint()?.wrapping_sub(1)));
        Ok(Self { index, conditions, open_weights: weights.collect::<Result<_>>()? })
    }

    /// `closing` says for each of the file's conditions whether it closes.
    pub fn is_closed(&self, closing: &[bool]) -> bool {
        self.conditions.iter().any(|&number| closing[number as usize])
    }
}

pub(crate) struct Conditions {
    pub record: ConditionsRecord,
    /// One for each leaf, one with the leaves of each condition, and one for the conditions.
    slots: Slots,
    leaves: u32,
    decoded: OnceLock<Vec<Condition>>,
}

fn malformed() -> Error {
    Error::damaged("the roads' conditions are malformed")
}

impl Conditions {
    pub const SECTION: &str = "conditions";

    pub(super) fn open(snapshot: &Snapshot, leaves: u32) -> Result<Option<Self>> {
        let Some(section) = snapshot.find(Self::SECTION) else { return Ok(None) };
        let record: ConditionsRecord = decode_record(&snapshot.section(section).record)?;
        let slots = Slots { section, count: u64::from(leaves) + u64::from(record.count) + 1 };
        Ok(Some(Self { record, slots, leaves, decoded: OnceLock::new() }))
    }

    /// The different conditions, by number.
    pub fn all(&self, reader: &mut Reader) -> Result<&[Condition]> {
        if let Some(decoded) = self.decoded.get() {
            return Ok(decoded);
        }
        let mut all = Vec::new();
        if self.record.count > 0 {
            let bytes = self.slots.get(reader, self.slots.count - 1)?;
            let cursor = &mut Cursor(&bytes);
            all =
                (0..self.record.count).map(|_| Condition::decode(cursor)).collect::<Result<_>>()?;
        }
        Ok(self.decoded.get_or_init(|| all))
    }

    /// Adds the leaves in which a condition is used, ascending.
    pub fn add_leaves(
        &self,
        reader: &mut Reader,
        number: usize,
        leaves: &mut Vec<u32>,
    ) -> Result<()> {
        let bytes = self.slots.get(reader, u64::from(self.leaves) + number as u64)?;
        let (mut cursor, mut leaf) = (Cursor(&bytes), 0_u64);
        while !cursor.is_empty() {
            leaf = leaf.saturating_add(cursor.varint()?);
            leaves.push((leaf < self.leaves.into()).then_some(leaf as u32).ok_or_else(malformed)?);
        }
        Ok(())
    }

    /// Those of a leaf that has so many `weights`.
    pub fn in_leaf(
        &self,
        reader: &mut Reader,
        leaf: u32,
        weights: usize,
    ) -> Result<Vec<Conditional>> {
        let (ConditionsRecord { count, metrics, .. }, mut found) = (&self.record, Vec::new());
        if *count == 0 {
            return Ok(found);
        }
        let bytes = self.slots.get(reader, leaf.into())?;
        let cursor = &mut Cursor(&bytes);
        while !cursor.is_empty() {
            let next = Conditional::decode(cursor)?;
            if next.index >= weights
                || next.conditions.iter().any(|number| number >= count)
                || ![0, metrics.len()].contains(&next.open_weights.len())
                || next
                    .open_weights
                    .iter()
                    .any(|weight| (LARGEST_WEIGHT + 1..NO_WAY).contains(weight))
            {
                return Err(malformed());
            }
            found.push(next);
        }
        Ok(found)
    }

    /// Checks that the conditions list just the leaves that use them. `weights` counts a leaf's.
    pub(super) fn verify(
        &self,
        reader: &mut Reader,
        weights: impl Fn(&mut Reader, u32) -> Result<usize>,
    ) -> Result<()> {
        let all = self.all(reader)?;
        // Sums of hashes compare the two in one pass over each.
        let mix = |number: u32, leaf: u32| {
            xxhash_rust::xxh3::xxh3_64([number, leaf].map(u32::to_le_bytes).as_flattened())
        };
        let (mut sum, mut numbers) = (0_u64, Vec::new());
        for leaf in 0..self.leaves {
            let count = weights(reader, leaf)?;
            numbers.extend(
                self.in_leaf(reader, leaf, count)?.into_iter().flat_map(|it| it.conditions),
            );
            numbers.sort_unstable();
            numbers.dedup();
            sum = numbers.drain(..).fold(sum, |sum, number| sum.wrapping_add(mix(number, leaf)));
        }
        for number in 0..self.record.count {
            self.add_leaves(reader, number as usize, &mut numbers)?;
            sum = numbers.drain(..).fold(sum, |sum, leaf| sum.wrapping_sub(mix(number, leaf)));
        }
        let is_sound = sum == 0 && all.iter().any(Condition::is_timed) == self.record.is_timed;
        if is_sound { Ok(()) } else { Err(malformed()) }
    }
}
