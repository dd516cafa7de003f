//! What a map's importer knows of a road or a restriction beyond what the loader's public face takes.
#![cfg_attr(not(feature = "import"), allow(dead_code))]

use rustc_hash::FxHashMap;

use super::settings::budget_of;
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};
use crate::graph::{Circumstances, Condition, Vehicle};

/// A pair is for the direction along the edge, and that against it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RoadFacts<'a> {
    /// Whether it is only for trips that start or end there.
    pub local: [bool; 2],
    pub conditions: [&'a [Condition]; 2],
    pub is_tunnel: bool,
    /// In which each direction sets out, in degrees clockwise from north.
    pub bearings: [f64; 2],
    /// Encoded [`EdgeAttributes`](crate::graph::EdgeAttributes).
    pub attributes: &'a [u8],
}

/// [`RoadFacts`] as they are spooled. An edge without any has no bytes.
#[derive(Clone, Copy, Default)]
pub(super) struct SpooledFacts<'a>(pub &'a [u8]);

/// The bits of the first byte, for the direction along the edge. Those against it are twice these.
const LOCAL: u8 = 1;
const CLOSED: u8 = 4;

const DEGREES_PER_STEP: f64 = 360.0 / 256.0;

impl<'a> SpooledFacts<'a> {
    pub fn write(facts: &RoadFacts<'_>, table: &mut ConditionTable) -> Result<Vec<u8>> {
        let steps = facts.bearings.map(|degrees| (degrees / DEGREES_PER_STEP).round() as i32 as u8);
        let mut bytes = vec![0, steps[0], steps[1]];
        for side in 0..2 {
            bytes[0] |= (u8::from(facts.local[side]) * LOCAL) << side;
            bytes.put_varint(facts.conditions[side].len() as u64);
            for condition in facts.conditions[side] {
                let number = table.number(condition)?;
                bytes[0] |= (u8::from(table.closing[number as usize]) * CLOSED) << side;
                bytes.put_varint(number.into());
            }
        }
        bytes.extend(facts.attributes);
        Ok(bytes)
    }

    pub fn is_local(self, side: usize) -> bool {
        self.0.first().is_some_and(|bits| bits & LOCAL << side != 0)
    }

    /// Whether a condition closes it in the stored weights.
    pub fn is_closed(self, side: usize) -> bool {
        self.0.first().is_some_and(|bits| bits & CLOSED << side != 0)
    }

    pub fn bearing(self, side: usize) -> f64 {
        self.0.get(1 + side).map_or(0.0, |&steps| f64::from(steps) * DEGREES_PER_STEP)
    }

    /// Gives each condition's side and number, and returns the attributes.
    pub fn read(self, mut visit: impl FnMut(usize, u32)) -> Result<&'a [u8]> {
        let mut cursor = Cursor(self.0);
        cursor.take(3)?;
        for side in 0..2 {
            (0..cursor.varint()?)
                .try_for_each(|_| cursor.varint().map(|it| visit(side, it as u32)))?;
        }
        Ok(cursor.0)
    }
}

/// The different conditions of a build, numbered as they come.
pub(super) struct ConditionTable {
    pub vehicle: Option<Vehicle>,
    /// Whether each closes for that vehicle, at no time in particular.
    pub closing: Vec<bool>,
    /// All of them, encoded.
    pub bytes: Vec<u8>,
    pub is_timed: bool,
    numbers: FxHashMap<Vec<u8>, u32>,
    memory: usize,
}

impl ConditionTable {
    /// `memory` is the whole build's.
    pub fn new(vehicle: Option<Vehicle>, memory: usize) -> Self {
        let (closing, bytes, is_timed, numbers) = Default::default();
        Self { vehicle, closing, bytes, is_timed, numbers, memory }
    }

    pub fn number(&mut self, condition: &Condition) -> Result<u32> {
        let mut encoded = Vec::new();
        condition.encode(&mut encoded);
        if let Some(&number) = self.numbers.get(&encoded) {
            return Ok(number);
        }
        // Like restrictions, they are held in memory, and a few megabytes are always allowed.
        let (number, needed) = (self.closing.len(), 2 * self.bytes.len() + 64 * self.closing.len());
        if needed > (self.memory / 16).max(4 << 20) {
            let cause =
                format!("more than {number} different conditions do not fit the memory budget");
            return Err(
                Error::limit(cause).advise("build with {} or more", budget_of(32 * needed as u64))
            );
        }
        let vehicle = self.vehicle.unwrap_or_default();
        self.closing.push(condition.closes(&Circumstances { vehicle, moment: None }));
        self.is_timed |= condition.is_timed();
        self.bytes.extend(&encoded);
        self.numbers.insert(encoded, number as u32);
        Ok(number as u32)
    }
}

/// What a restriction's sign shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Manoeuvre {
    Left,
    Right,
    Straight,
    UTurn,
    /// Any that ends on the last road, and any that begins on the first.
    Entry,
    Exit,
}

impl Manoeuvre {
    /// In the order of their numbers.
    pub(super) const ALL: [Self; 6] =
        [Self::Left, Self::Right, Self::Straight, Self::UTurn, Self::Entry, Self::Exit];

    /// Whether a change of direction, in degrees to the right, can be this.
    pub(super) fn fits(self, angle: f64) -> bool {
        match self {
            Self::Left => (-170.0..-15.0).contains(&angle),
            Self::Right => (15.0..170.0).contains(&angle),
            Self::Straight => angle.abs() <= 50.0,
            Self::UTurn => angle.abs() >= 120.0,
            Self::Entry | Self::Exit => true,
        }
    }
}

/// A restriction from a map means one manoeuvre. Where its roads allow several, the sign tells which.
#[derive(Clone, Debug)]
pub(crate) struct Sign {
    pub manoeuvre: Manoeuvre,
    /// Whether the roads are only one guess among several at those that were meant.
    pub is_doubtful: bool,
    /// If there is one, the restriction holds only while this closes.
    pub condition: Option<Condition>,
}
