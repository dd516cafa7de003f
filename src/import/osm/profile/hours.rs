//! Opening hours, compiled into schedules.

use std::sync::Arc;

use chrono::{Datelike, NaiveDate};
use opening_hours::{OpeningHours, RuleKind};
use serde::Deserialize;

use crate::graph::{MINUTES_PER_DAY, NO_DAY, Schedule, Season};

/// A schedule has the calendar from the start of the first year to that of the second.
const YEARS: [i32; 2] = [2000, 2064];

/// OpenStreetMap's own limit on a value.
const LONGEST: usize = 255;

#[derive(Clone, Debug)]
pub(super) struct Hours(pub Arc<Schedule>);

/// A profile's opening hours. Dates take long to compile, so that waits for a way that needs them.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct WrittenHours(pub String);

impl TryFrom<String> for WrittenHours {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        match read(&text) {
            Some(_) => Ok(Self(text)),
            None => Err(format!("{text:?} is not written as opening hours")),
        }
    }
}

fn read(text: &str) -> Option<OpeningHours> {
    let hours: OpeningHours = (text.len() <= LONGEST).then(|| tidy(text).parse().ok())??;
    // A comment in place of times, or `unknown`, says nothing that can be applied.
    let is_vague = hours.get_expression().rules.iter().any(|rule| {
        rule.kind == RuleKind::Unknown || (rule.is_constant() && !rule.comment.is_empty())
    });
    (!is_vague).then_some(hours)
}

impl Hours {
    /// No day is a holiday, and the sun is up from 07:00 to 19:00.
    pub fn parse(text: &str) -> Option<Self> {
        let hours = read(text)?;
        let expression = hours.get_expression();
        let is_weekly =
            expression.rules.iter().map(|rule| &rule.day_selector).all(|days| {
                days.year.is_empty() && days.monthday.is_empty() && days.week.is_empty()
            }) && !text.contains('[');
        let [first, end] = YEARS.map(|year| NaiveDate::from_ymd_opt(year, 1, 1));
        let (first, end) = first.zip(end)?;
        let number = |date: NaiveDate| (date - NaiveDate::default()).num_days() as i32;

        let mut schedule = Schedule { days: Vec::new(), seasons: Vec::new(), end: number(end) };
        for date in
            first.iter_days().take(if is_weekly { 7 } else { (end - first).num_days() as usize })
        {
            let day = minutes(&hours, date);
            let kind = schedule.days.iter().position(|known| *known == day).unwrap_or_else(|| {
                schedule.days.push(day);
                schedule.days.len() - 1
            });
            let kind = u8::try_from(kind).ok().filter(|&kind| kind != NO_DAY)?;
            let weekday = date.weekday().num_days_from_monday() as usize;
            if schedule
                .seasons
                .last()
                .is_none_or(|last| ![NO_DAY, kind].contains(&last.week[weekday]))
            {
                schedule.seasons.push(Season { first_day: number(date), week: [NO_DAY; 7] });
            }
            schedule.seasons.last_mut()?.week[weekday] = kind;
        }
        Some(Self(Arc::new(schedule)))
    }
}

/// A day's stretches of minutes in which the hours are open.
fn minutes(hours: &OpeningHours, date: NaiveDate) -> Vec<[u16; 2]> {
    let mut stretches: Vec<[u16; 2]> = Vec::new();
    for open in hours.schedule_at(date).into_iter().filter(|it| it.kind == RuleKind::Open) {
        let [from, to] = [open.range.start, open.range.end]
            .map(|it| it.mins_from_midnight().min(MINUTES_PER_DAY));
        match stretches.last_mut() {
            Some(last) if last[1] >= from => last[1] = to.max(last[1]),
            _ => stretches.push([from, to]),
        }
    }
    stretches
}

/// Mends the commonest slips: `Sa14:00`, `24h`, `Mo - Fr`, `Sa, Su` and dashes that are no hyphens.
fn tidy(text: &str) -> String {
    const DAYS: [&str; 9] = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su", "PH", "SH"];
    let text = Vec::from_iter(text.split_whitespace()).join(" ").replace(['–', '—'], "-");
    let mut text = text.replace("24 h", "24h").replace("24h", "00:00-24:00");
    for day in DAYS {
        for other in DAYS {
            text = text.replace(&format!("{day}, {other}"), &format!("{day},{other}"));
            text = text.replace(&format!("{day} - {other}"), &format!("{day}-{other}"));
        }
        for digit in '0'..='9' {
            text = text.replace(&format!("{day}{digit}"), &format!("{day} {digit}"));
        }
    }
    text
}
