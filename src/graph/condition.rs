//! When, and for which vehicles, a road or a turn is closed.

use std::sync::Arc;

use super::schedule::Schedule;
use super::time::Moment;
use super::vehicle::{Measurement, Vehicle};
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};

/// What a condition can ask about a trip.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Circumstances {
    pub vehicle: Vehicle,
    /// Without one, only the schedules that always hold do.
    pub moment: Option<Moment>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Test {
    /// The vehicle's size is from one number to another, both included.
    Size(Measurement, [u32; 2]),
    Hazmat,
    During(Arc<Schedule>),
}

const HAZMAT: u8 = 5;
const DURING: u8 = 6;

impl Test {
    pub fn holds(&self, circumstances: &Circumstances) -> bool {
        match self {
            Self::Size(what, [least, most]) => {
                (*least..=*most).contains(&circumstances.vehicle.size(*what))
            }
            Self::Hazmat => circumstances.vehicle.has_hazmat(),
            Self::During(schedule) => schedule.holds(circumstances.moment),
        }
    }

    fn encode(&self, bytes: &mut Vec<u8>) {
        match self {
            Self::Size(what, range) => {
                bytes.push(*what as u8);
                range.iter().for_each(|&size| bytes.put_varint(size.into()));
            }
            Self::Hazmat => bytes.push(HAZMAT),
            Self::During(schedule) => {
                bytes.push(DURING);
                schedule.encode(bytes);
            }
        }
    }

    fn decode(cursor: &mut Cursor<'_>) -> Result<Self> {
        let tag = cursor.u8()?;
        match (tag, Measurement::ALL.get(usize::from(tag))) {
            (_, Some(&what)) => {
                Ok(Self::Size(what, [cursor.varint()? as u32, cursor.varint()? as u32]))
            }
            (HAZMAT, _) => Ok(Self::Hazmat),
            (DURING, _) => Ok(Self::During(Arc::new(Schedule::decode(cursor)?))),
            _ => Err(Error::damaged("a condition has an unknown test")),
        }
    }
}

/// It decides if all its tests hold.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Clause {
    pub tests: Vec<Test>,
    pub closes: bool,
}

/// Of its clauses that hold, the last decides. If none does, it closes nothing.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Condition(pub Vec<Clause>);

impl Condition {
    pub fn closes(&self, circumstances: &Circumstances) -> bool {
        let holds = |clause: &&Clause| clause.tests.iter().all(|test| test.holds(circumstances));
        self.0.iter().rfind(holds).is_some_and(|clause| clause.closes)
    }

    pub fn is_timed(&self) -> bool {
        self.0.iter().flat_map(|clause| &clause.tests).any(|test| matches!(test, Test::During(_)))
    }

    pub fn encode(&self, bytes: &mut Vec<u8>) {
        bytes.put_varint(self.0.len() as u64);
        for Clause { tests, closes } in &self.0 {
            bytes.put_varint((tests.len() as u64) << 1 | u64::from(*closes));
            tests.iter().for_each(|test| test.encode(bytes));
        }
    }

    pub fn decode(cursor: &mut Cursor<'_>) -> Result<Self> {
        let clause = |cursor: &mut Cursor<'_>| {
            let head = cursor.varint()?;
            let tests = (0..head >> 1).map(|_| Test::decode(cursor)).collect::<Result<_>>()?;
            Ok(Clause { tests, closes: head & 1 == 1 })
        };
        (0..cursor.varint()?).map(|_| clause(cursor)).collect::<Result<_>>().map(Self)
    }
}
