//! The times at which a condition holds, as a calendar that needs no parser.

use super::time::Moment;
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};

pub(crate) const MINUTES_PER_DAY: u16 = 1440;

/// In a [`Season`] of less than a week, the days that it lacks.
pub(crate) const NO_DAY: u8 = u8::MAX;

/// A stretch of the calendar in which every week is alike. It ends where the next begins.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Season {
    /// In days from 1970.
    pub first_day: i32,
    /// From Monday on, an index of the schedule's `days`.
    pub week: [u8; 7],
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Schedule {
    /// The different kinds of day. Each is its stretches of minutes, from one up to another.
    pub days: Vec<Vec<[u16; 2]>>,
    /// Ascending. There is at least one.
    pub seasons: Vec<Season>,
    /// The day after the last season.
    pub end: i32,
}

impl Schedule {
    /// Whether it holds at every time that `moment` can mean. No moment can mean any.
    pub fn holds(&self, moment: Option<Moment>) -> bool {
        let Some(Moment { minute, weekday, day }) = moment else {
            return self.days.iter().all(|day| day[..] == [[0, MINUTES_PER_DAY]]);
        };
        let known = day.filter(|&day| day < self.end).and_then(|day| {
            self.seasons.partition_point(|season| season.first_day <= day).checked_sub(1)
        });
        let seasons = known.map_or(&self.seasons[..], |index| &self.seasons[index..=index]);
        let weekdays = weekday.map_or(0..7, |day| usize::from(day)..usize::from(day) + 1);
        let kinds = seasons.iter().flat_map(|season| &season.week[weekdays.clone()]);
        kinds
            .filter_map(|&kind| self.days.get(usize::from(kind)))
            .all(|day| day.iter().any(|&[from, to]| (from..to).contains(&minute)))
    }

    pub fn encode(&self, bytes: &mut Vec<u8>) {
        bytes.push(self.days.len() as u8);
        for day in &self.days {
            bytes.put_varint(day.len() as u64);
            day.as_flattened().iter().for_each(|&minute| bytes.put_varint(minute.into()));
        }
        bytes.put_varint(self.seasons.len() as u64);
        let mut last = 0;
        for Season { first_day, week } in &self.seasons {
            bytes.put_signed((first_day - std::mem::replace(&mut last, *first_day)).into());
            bytes.extend(week);
        }
        bytes.put_signed((self.end - last).into());
    }

    pub fn decode(cursor: &mut Cursor<'_>) -> Result<Self> {
        let day = |cursor: &mut Cursor<'_>| -> Result<Vec<[u16; 2]>> {
            let count = cursor.varint()?;
            (0..count).map(|_| Ok([cursor.varint()? as u16, cursor.varint()? as u16])).collect()
        };
        let days: Vec<_> = (0..cursor.u8()?).map(|_| day(cursor)).collect::<Result<_>>()?;
        let (mut seasons, mut first_day) = (Vec::new(), 0_i32);
        for _ in 0..cursor.varint()? {
            first_day = first_day.wrapping_add(cursor.signed()? as i32);
            let mut week = [NO_DAY; 7];
            week.copy_from_slice(cursor.take(7)?);
            seasons.push(Season { first_day, week });
        }
        let end = first_day.wrapping_add(cursor.signed()? as i32);
        let mut kinds = seasons.iter().flat_map(|season| season.week);
        if seasons.is_empty() || kinds.any(|kind| kind != NO_DAY && usize::from(kind) >= days.len())
        {
            return Err(Error::damaged("a condition's schedule is malformed"));
        }
        Ok(Self { days, seasons, end })
    }
}
