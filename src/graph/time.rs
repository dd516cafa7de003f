//! Times of day, of the week and of the calendar.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

use jiff::civil::DateTime;
use jiff::fmt::temporal::{Pieces, PiecesOffset, TimeZoneAnnotationKind};
use jiff::tz::Offset;

use super::cost::Cost;
use super::time_zone::{NANOS, TimeZone, east, timestamp};
use crate::error::{Error, Result, Term};

/// The seconds in a day and in a week.
pub(crate) const DAY: u32 = 86_400;
pub(crate) const WEEK: u32 = 7 * DAY;

const WEEKDAYS: [&str; 7] =
    ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

/// A time of day, a time of the week, or a date and time.
///
/// | text | meaning |
/// |---|---|
/// | `08:30`, `08:30:15.25`, `8:30 pm` | a time of any day |
/// | `00:10:00+1d` | the same, a day later: how a trip across midnight ends |
/// | `Mon 08:30` | a time of any week |
/// | `2026-03-02 08:30` | a date and time on the network's own clocks |
/// | `2026-03-02T13:30Z`, `2026-03-02T08:30-05:00` | an instant, for traffic that names its time zone |
///
/// The date and time of an answer knows the traffic's time zone, so [`plus`](Self::plus),
/// [`minus`](Self::minus) and [`since`](Self::since) allow for daylight saving time.
///
/// ```
/// use wayfile::{Cost, Time};
/// let late: Time = "Sun 23:50".parse()?;
/// assert_eq!(late.plus(Cost::from(1200)).to_string(), "Mon 00:10:00");
/// # Ok::<(), wayfile::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Time {
    /// From midnight, from Monday's midnight, or from 1970 on the clock that the form names.
    nanos: i128,
    form: Form,
    /// Only for a local time, once it has met a network.
    zone: Option<TimeZone>,
}

impl PartialEq for Time {
    fn eq(&self, other: &Self) -> bool {
        (self.nanos, self.form) == (other.nanos, other.form)
    }
}

impl Eq for Time {}

impl Hash for Time {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.nanos, self.form).hash(state);
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Form {
    Daily,
    Weekly,
    /// Of a time that the clocks show twice as they go back, it may be the second.
    Local {
        is_second: bool,
    },
    Offset(Offset),
}

/// Which end of a trip has its time fixed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum When {
    /// Leave at this time, and arrive as early as can be.
    Depart(Time),
    /// Arrive by this time, and leave as late as can be.
    Arrive(Time),
}

impl When {
    pub(crate) fn time(self) -> Time {
        let (Self::Depart(time) | Self::Arrive(time)) = self;
        time
    }
}

/// A minute on the network's own clocks, with as much of its date as is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Moment {
    /// From midnight.
    pub minute: u16,
    /// Monday is 0.
    pub weekday: Option<u8>,
    /// From 1970.
    pub day: Option<i32>,
}

impl Time {
    /// So many seconds after midnight.
    pub fn of_day(seconds: u32) -> Self {
        Self { nanos: i128::from(seconds) * NANOS, form: Form::Daily, zone: None }
    }

    /// So many seconds after the midnight at which Monday begins.
    pub fn of_week(seconds: u32) -> Self {
        Self { form: Form::Weekly, ..Self::of_day(seconds) }
    }

    /// The time so many seconds later.
    #[must_use]
    pub fn plus(self, seconds: impl Into<Cost>) -> Self {
        self.moved(seconds.into().in_units(9) as i128)
    }

    /// The time so many seconds earlier.
    #[must_use]
    pub fn minus(self, seconds: impl Into<Cost>) -> Self {
        self.moved(-(seconds.into().in_units(9) as i128))
    }

    fn moved(self, nanos: i128) -> Self {
        let on_the_clocks = self.zone.and_then(|zone| {
            let instant = self.instant(zone)?.saturating_add(nanos);
            let offset = zone.offset_at(instant)?;
            let nanos = instant + east(offset);
            let is_second = zone.offsets_of(nanos)?[0] != offset;
            Some(Self { nanos, form: Form::Local { is_second }, ..self })
        });
        on_the_clocks.unwrap_or(Self { nanos: self.nanos.saturating_add(nanos), ..self })
    }

    /// In nanoseconds from 1970, if it has a date and exists in `zone`.
    pub(crate) fn instant(self, zone: TimeZone) -> Option<i128> {
        let offset = match self.form {
            Form::Daily | Form::Weekly => return None,
            Form::Local { is_second } => zone.offsets_of(self.nanos)?[usize::from(is_second)],
            Form::Offset(offset) => offset,
        };
        Some(self.nanos.saturating_sub(east(offset)))
    }

    /// The same time, on a network whose time zone has this name. Also gives the zone, if it has a date.
    pub(crate) fn placed(self, name: Option<&str>) -> Result<(Self, Option<TimeZone>)> {
        let Some(name) = name.filter(|_| !matches!(self.form, Form::Daily | Form::Weekly)) else {
            return Ok((Self { zone: None, ..self }, None));
        };
        let zone = TimeZone::named(name)?;
        if timestamp(self.nanos).is_some() && self.instant(zone).is_none() {
            return Err(Error::input(format!(
                "the clocks of {name} skip {self} as they go forward"
            )));
        }
        let is_local = matches!(self.form, Form::Local { .. });
        Ok((Self { zone: is_local.then_some(zone), ..self }, Some(zone)))
    }

    /// The seconds from `earlier` to this, or `None` if `earlier` is later or has another form.
    ///
    /// Times of the day and of the week come round again: from 23:00 to 01:00 is two hours.
    pub fn since(self, earlier: Self) -> Option<Cost> {
        let between = self.nanos.saturating_sub(earlier.nanos);
        let round = |period: u32| match between {
            ..0 => between.rem_euclid(i128::from(period) * NANOS),
            _ => between,
        };
        let nanos = match (self.form, earlier.form) {
            (Form::Daily, Form::Daily) => round(DAY),
            (Form::Weekly, Form::Weekly) => round(WEEK),
            (Form::Local { .. }, Form::Local { .. }) => {
                let elapsed = |zone| Some(self.instant(zone)? - earlier.instant(zone)?);
                self.zone.or(earlier.zone).and_then(elapsed).unwrap_or(between)
            }
            (Form::Offset(own), Form::Offset(other)) => {
                between.saturating_sub(i128::from(own.seconds() - other.seconds()) * NANOS)
            }
            _ => return None,
        };
        u64::try_from(nanos).ok().map(|nanos| Cost::from_units(nanos, 9))
    }

    /// As a point of a profile: its second, and the period with which it comes round.
    pub(crate) fn as_point(self) -> Result<(u32, u32)> {
        let refuse = |cause: &str| Err(Error::input(format!("the time {self} {cause}")));
        let period = match self.form {
            _ if self.nanos % NANOS != 0 => return refuse("of a profile is not a whole second"),
            Form::Daily if (0..=i128::from(DAY) * NANOS).contains(&self.nanos) => DAY,
            Form::Weekly => WEEK,
            _ => return refuse("does not come round; write a profile's as 08:30 or Mon 08:30"),
        };
        Ok(((self.nanos / NANOS).rem_euclid(period.into()) as u32, period))
    }

    /// The nanoseconds since a `period` began on the clocks of the time zone named `zone`.
    pub(crate) fn within(self, period: u32, zone: Option<&str>) -> Result<u64> {
        if self.form == Form::Daily && period == WEEK {
            return Err(Error::input(format!(
                "the traffic differs from day to day, so {self} needs one; write Mon 08:30, or a date and time"
            )));
        }
        Ok(self.since_a_monday(zone)?.rem_euclid(i128::from(period) * NANOS) as u64)
    }

    /// This on the clocks of the time zone named `zone`.
    pub(crate) fn moment(self, zone: Option<&str>) -> Result<Moment> {
        let (seconds, day) = (self.since_a_monday(zone)?.div_euclid(NANOS), i128::from(DAY));
        let (days, is_dated) =
            (seconds.div_euclid(day), !matches!(self.form, Form::Daily | Form::Weekly));
        Ok(Moment {
            minute: (seconds.rem_euclid(day) / 60) as u16,
            weekday: (self.form != Form::Daily).then(|| days.rem_euclid(7) as u8),
            day: i32::try_from(days - 3).ok().filter(|_| is_dated),
        })
    }

    /// In nanoseconds. For a date, the Monday is the last of 1969.
    fn since_a_monday(self, zone: Option<&str>) -> Result<i128> {
        // 1970 began on a Thursday.
        let from_monday = |nanos: i128| nanos.saturating_add(3 * i128::from(DAY) * NANOS);
        Ok(match (self.form, zone) {
            (Form::Daily | Form::Weekly, _) => self.nanos,
            (Form::Local { .. }, _) => from_monday(self.nanos),
            (Form::Offset(offset), Some(zone)) => {
                let instant = self.nanos.saturating_sub(east(offset));
                let offset = (TimeZone::named(zone)?.offset_at(instant))
                    .ok_or_else(|| Error::input("the date is outside the years -9999 to 9999"))?;
                from_monday(instant + east(offset))
            }
            (Form::Offset(_), None) => {
                return Err(Error::input(format!(
                    "the network's traffic, if it has any, names no time zone, so {self} cannot be placed"
                ))
                .advise(
                    "leave out the offset, or load the traffic with {}",
                    [Term::Option("time_zone")],
                ));
            }
        })
    }

    /// `None` if it is not written as a date and time.
    fn dated(text: &str) -> Option<Result<Self>> {
        let text = text.strip_suffix(" UTC").map_or_else(|| text.into(), |rest| format!("{rest}Z"));
        let pieces = Pieces::parse(&text).ok()?;
        let civil = pieces.date().to_datetime(pieces.time()?);
        let nanos = Offset::UTC.to_timestamp(civil).ok()?.as_nanosecond();
        let form = offset_in(&pieces, nanos).map_err(|error| error.prefixed(&format!("{text}: ")));
        let form = form.map(|offset| offset.map_or(Form::Local { is_second: false }, Form::Offset));
        Some(form.map(|form| Self { nanos, form, zone: None }))
    }

    fn recurring(text: &str) -> Option<Self> {
        let (name, rest) = text.split_at(text.find(|letter: char| letter.is_ascii_digit())?);
        let name = name.trim_end_matches([' ', '_', '.', ',', '-']);
        let is_named = |day: &&str| name.len() >= 2 && day.to_ascii_lowercase().starts_with(name);
        if rest.len() < text.len() {
            let day = WEEKDAYS.iter().position(is_named)? as i128;
            let nanos = day * i128::from(DAY) * NANOS + clock(rest)?;
            return Some(Self { nanos, form: Form::Weekly, zone: None });
        }
        let (rest, days) = match rest.strip_suffix('d').zip(rest.find(['+', '-'])) {
            Some((rest, sign)) => (&rest[..sign], rest[sign..].parse::<i32>().ok()?),
            None => (rest, 0),
        };
        let nanos = i128::from(days) * i128::from(DAY) * NANOS + clock(rest)?;
        Some(Self { nanos, form: Form::Daily, zone: None })
    }
}

/// The offset that a text states, or that follows from the time zone in its brackets.
fn offset_in(pieces: &Pieces<'_>, local: i128) -> Result<Option<Offset>> {
    let stated = pieces.to_numeric_offset();
    // `Z` and `-00:00` fix the instant, and say nothing about the clocks.
    let is_utc = match pieces.offset() {
        Some(PiecesOffset::Numeric(it)) => it.is_negative() && it.offset() == Offset::UTC,
        other => other.is_some(),
    };
    let possible = match pieces.time_zone_annotation().map(|annotation| annotation.kind()) {
        Some(TimeZoneAnnotationKind::Named(name)) => {
            TimeZone::named(name.as_str())?.offsets_of(local)
        }
        Some(&TimeZoneAnnotationKind::Offset(offset)) => Some([offset; 2]),
        _ => return Ok(stated),
    };
    match (stated, possible) {
        _ if is_utc => Ok(stated),
        (_, None) => Err(Error::input("that zone's clocks skip this time as they go forward")),
        (Some(stated), Some(possible)) if !possible.contains(&stated) => Err(Error::input(
            format!("the offset contradicts the time zone, whose own is {} then", possible[0]),
        )),
        (_, Some([first, _])) => Ok(stated.or(Some(first))),
    }
}

/// Reads `8:30`, `08:30:15.25` or `8:30 pm` as nanoseconds from midnight, up to `24:00`.
fn clock(text: &str) -> Option<i128> {
    let halves = [("am", 0), ("pm", 12)];
    let half = halves.iter().find_map(|&(word, hours)| Some((text.strip_suffix(word)?, hours)));
    let text = half.map_or(text, |(rest, _)| rest).trim_end();
    let number = |digits: &str, lengths: std::ops::RangeInclusive<usize>| {
        let is_plain =
            lengths.contains(&digits.len()) && digits.bytes().all(|b| b.is_ascii_digit());
        digits.parse::<i128>().ok().filter(|_| is_plain)
    };
    let (hours, rest) = text.split_once(':')?;
    let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "00"));
    let (seconds, fraction) = seconds.split_once('.').unwrap_or((seconds, "0"));
    let hours = match (number(hours, 1..=2)?, half) {
        (hours @ 1..=12, Some((_, before))) => hours % 12 + before,
        (_, Some(_)) => return None,
        (hours, None) => hours,
    };
    let (minutes, seconds) = (number(minutes, 2..=2)?, number(seconds, 2..=2)?);
    let nanos = ((hours * 60 + minutes) * 60 + seconds) * NANOS
        + number(fraction, 1..=9)? * 10_i128.pow(9 - fraction.len() as u32);
    (minutes < 60 && seconds < 60 && nanos <= i128::from(DAY) * NANOS).then_some(nanos)
}

impl FromStr for Time {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let trimmed = text.trim();
        let recurring = Self::recurring(&trimmed.to_ascii_lowercase());
        recurring.map(Ok).or_else(|| Self::dated(trimmed)).unwrap_or_else(|| {
            let shown: String = text.chars().take(40).collect();
            Err(Error::input(format!(
                "{shown:?} is not a time; write 08:30, 08:30:15, Mon 08:30 or 2026-03-02T08:30"
            )))
        })
    }
}

/// A precision, as in `{:.0}`, is the most decimals of a second that are shown.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let day = i128::from(DAY) * NANOS;
        let (days, nanos) = (self.nanos.div_euclid(day), self.nanos.rem_euclid(day) as u64);
        let date = timestamp(self.nanos).map(|instant| Offset::UTC.to_datetime(instant));
        let date = date.filter(|_| !matches!(self.form, Form::Daily | Form::Weekly));
        let mut text = match date.map(DateTime::date) {
            Some(date) => format!("{date}T"),
            None if self.form == Form::Weekly => {
                format!("{} ", &WEEKDAYS[days.rem_euclid(7) as usize][..3])
            }
            None => String::new(),
        };
        let (minutes, rest) = (nanos / 60_000_000_000, nanos % 60_000_000_000);
        let rest = rest - rest % 10_u64.pow(9 - f.precision().unwrap_or(9).min(9) as u32);
        let (pad, seconds) =
            (if rest < 10_000_000_000 { "0" } else { "" }, Cost::from_units(rest, 9));
        text += &format!("{:02}:{:02}:{pad}{seconds}", minutes / 60, minutes % 60);
        match self.form {
            Form::Offset(offset) if date.is_some() => {
                let (sign, east) =
                    (if offset.is_negative() { '-' } else { '+' }, offset.seconds().abs());
                text += &format!("{sign}{:02}:{:02}", east / 3600, east / 60 % 60);
                text.extend((east % 60 > 0).then(|| format!(":{:02}", east % 60)));
            }
            Form::Weekly => {}
            _ => text.extend((date.is_none() && days != 0).then(|| format!("{days:+}d"))),
        }
        write!(f, "{text:0$}", f.width().unwrap_or(0))
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
