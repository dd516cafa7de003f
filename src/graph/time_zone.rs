//! Time zones: where their rules come from, and what their clocks show.
//!
//! Instants and local times are both in nanoseconds from 1970.

use std::sync::LazyLock;

use jiff::Timestamp;
use jiff::tz::{self, AmbiguousOffset, Offset, TimeZoneDatabase};
use rustc_hash::FxHashMap;

use super::direction::Direction;
use crate::error::{Error, Result};
use crate::fork::ForkSafeMutex;

pub(super) const NANOS: i128 = 1_000_000_000;

/// The rules of a time zone. They are read once and then kept, so that a time can be `Copy`.
#[derive(Clone, Copy)]
pub(crate) struct TimeZone(&'static tz::TimeZone);

impl TimeZone {
    /// By its IANA name.
    pub fn named(name: &str) -> Result<Self> {
        static KEPT: LazyLock<ForkSafeMutex<FxHashMap<String, TimeZone>>> =
            LazyLock::new(ForkSafeMutex::default);
        let key = name.to_ascii_lowercase();
        if let Some(&zone) = KEPT.lock().get(&key) {
            return Ok(zone);
        }
        // The system's rules are likely the newer, but a container may have none.
        let rules = tz::db().get(name).or_else(|_| TimeZoneDatabase::bundled().get(name));
        let rules = rules.map_err(|_| {
            Error::input(format!(
                "there is no time zone {name:?}; give a name such as America/New_York"
            ))
        })?;
        Ok(*KEPT.lock().entry(key).or_insert_with(|| Self(Box::leak(Box::new(rules)))))
    }

    /// `None` outside the years -9999 to 9999.
    pub fn offset_at(self, instant: i128) -> Option<Offset> {
        Some(self.0.to_offset(timestamp(instant)?))
    }

    /// The offsets with which the clocks show a local time first and last. `None` if they skip it.
    pub fn offsets_of(self, local: i128) -> Option<[Offset; 2]> {
        match self.0.to_ambiguous_timestamp(Offset::UTC.to_datetime(timestamp(local)?)).offset() {
            AmbiguousOffset::Unambiguous { offset } => Some([offset; 2]),
            AmbiguousOffset::Fold { before, after } => Some([before, after]),
            AmbiguousOffset::Gap { .. } => None,
        }
    }

    /// The instant of the next or the last change of the clocks, and by how much it puts them forward.
    pub fn transition(self, instant: i128, direction: Direction) -> Option<(i128, i128)> {
        let transition = match direction {
            Direction::Forward => self.0.following(timestamp(instant)?).next()?,
            Direction::Backward => self.0.preceding(timestamp(instant + NANOS)?).next()?,
        };
        let at = transition.timestamp().as_nanosecond();
        Some((at, east(transition.offset()) - east(self.offset_at(at - NANOS)?)))
    }
}

pub(super) fn east(offset: Offset) -> i128 {
    i128::from(offset.seconds()) * NANOS
}

/// Rounded down to the second.
pub(super) fn timestamp(nanos: i128) -> Option<Timestamp> {
    Timestamp::from_second(i64::try_from(nanos.div_euclid(NANOS)).ok()?).ok()
}
