//! Speed limits and durations, as mappers write them.

use super::object::{self, Tags};

/// The suffixes of keys for the direction along a way, and for that against it.
pub(super) const DIRECTIONS: [&str; 2] = ["forward", "backward"];

/// OpenStreetMap's own limit on a value.
const MAX_CHARACTERS: usize = 255;

const MPH: f32 = 1.609_344;

/// Where a limit is looked for when none is given for the direction.
const LIMIT_KEYS: [&str; 4] = ["maxspeed", "maxspeed:type", "zone:maxspeed", "source:maxspeed"];

/// Limits in words. A zone that is not listed with its country has the limit listed without one.
#[rustfmt::skip]
const NAMED_LIMITS: &[(&str, f32)] = &[
    ("none", 130.0), ("walk", 7.0), ("living_street", 7.0), ("bicycle_road", 30.0),
    ("urban", 50.0), ("rural", 90.0), ("trunk", 100.0), ("motorway", 130.0),
    ("nsl_restricted", 30.0 * MPH), ("nsl_single", 60.0 * MPH), ("nsl_dual", 70.0 * MPH),
    ("GB:urban", 30.0 * MPH), ("GB:motorway", 70.0 * MPH), ("UK:motorway", 70.0 * MPH),
    ("BY:urban", 60.0), ("RU:urban", 60.0),
    ("AT:rural", 100.0), ("DE:rural", 100.0), ("BE-VLG:rural", 70.0), ("CH:rural", 80.0), ("DK:rural", 80.0),
    ("FI:rural", 80.0), ("FR:rural", 80.0), ("NL:rural", 80.0), ("NO:rural", 80.0),
    ("BE:motorway", 120.0), ("CH:motorway", 120.0), ("ES:motorway", 120.0), ("PT:motorway", 120.0),
    ("PL:motorway", 140.0), ("RU:motorway", 110.0),
];

const UNITS: &[(&str, f32)] =
    &[("", 1.0), ("km/h", 1.0), ("kmh", 1.0), ("kph", 1.0), ("mph", MPH), ("knots", 1.852)];

/// A limit outside this range, in km/h, is a slip of the keyboard.
const SANE_LIMITS: std::ops::RangeInclusive<f32> = 1.0..=300.0;

/// The longest crossing that is believed, in seconds: thirty days.
const LONGEST_CROSSING: f64 = 30.0 * 86_400.0;

/// A text to store, such as a name.
pub(super) fn label(text: Option<&str>) -> &str {
    let text = text.unwrap_or_default();
    text.char_indices().nth(MAX_CHARACTERS).map_or(text, |(end, _)| &text[..end])
}

/// The speed limit in km/h for some `modes`, in one of the [`DIRECTIONS`].
pub(super) fn speed_limit(tags: Tags<'_>, modes: &[String], direction: &str) -> Option<f32> {
    let own = modes.iter().filter_map(|mode| tags.get_with("maxspeed", mode));
    let general = LIMIT_KEYS.iter().filter_map(|key| tags.get(key));
    let lowest = |value| object::items(value).filter_map(limit).reduce(f32::min);
    own.chain(tags.get_with("maxspeed", direction)).chain(general).find_map(lowest)
}

pub(super) fn advised_speed(tags: Tags<'_>) -> Option<f32> {
    tags.get("maxspeed:advisory").and_then(number)
}

fn limit(text: &str) -> Option<f32> {
    let named = |name: &str| {
        NAMED_LIMITS.iter().find(|row| row.0.eq_ignore_ascii_case(name)).map(|row| row.1)
    };
    number(text).or_else(|| named(text)).or_else(|| {
        // `DE:zone30`, `DE:zone:30` and `DE:30` carry their limit, in the country's own unit.
        let (country, zone) = text.split_once(':')?;
        let unit =
            if ["GB", "UK", "US"].contains(&country) && !zone.ends_with("mph") { MPH } else { 1.0 };
        let posted = number(zone.trim_start_matches("zone").trim_start_matches(':'));
        posted.map(|speed| speed * unit).or_else(|| named(zone))
    })
}

fn number(text: &str) -> Option<f32> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let factor = UNITS.iter().find(|row| row.0.eq_ignore_ascii_case(unit.trim()))?.1;
    Some(digits.parse::<f32>().ok()? * factor).filter(|speed| SANE_LIMITS.contains(speed))
}

/// Seconds, from `minutes`, `h:mm`, `h:mm:ss` or ISO 8601's `PT1H30M`.
pub(super) fn duration(text: &str) -> Option<u32> {
    let amount = |part: &str| part.trim().parse::<f64>().ok().filter(|amount| *amount >= 0.0);
    let seconds = if let Some(period) = text.strip_prefix('P') {
        let (days, mut rest) = period.split_once('T').unwrap_or((period, ""));
        let mut seconds =
            if days.is_empty() { 0.0 } else { amount(days.strip_suffix('D')?)? * 86_400.0 };
        for (letter, unit) in [('H', 3600.0), ('M', 60.0), ('S', 1.0)] {
            if let Some((part, after)) = rest.split_once(letter) {
                (seconds, rest) = (seconds + amount(part)? * unit, after);
            }
        }
        rest.is_empty().then_some(seconds)?
    } else {
        match text.splitn(4, ':').map(amount).collect::<Option<Vec<f64>>>()?[..] {
            [minutes] => minutes * 60.0,
            [hours, minutes] => hours * 3600.0 + minutes * 60.0,
            [hours, minutes, seconds] => hours * 3600.0 + minutes * 60.0 + seconds,
            _ => return None,
        }
    };
    (1.0..=LONGEST_CROSSING).contains(&seconds).then_some(seconds.round() as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_limits() {
        let read = |text| {
            speed_limit(Tags(&[("maxspeed", text)]), &[], "forward")
                .map(|speed| speed.round() as u32)
        };
        for (text, speed) in [
            ("50", 50),
            ("50 km/h", 50),
            ("30mph", 48),
            ("10 knots", 19),
            ("DE:rural", 100),
            ("fr:rural", 80),
            ("XX:urban", 50),
            ("DE:zone30", 30),
            ("DE:zone:20", 20),
            ("GB:zone20", 32),
            ("GB:nsl_single", 97),
            ("signals; 80", 80),
        ] {
            assert_eq!(read(text), Some(speed), "{text}");
        }
        for text in ["", "0", "-30", "5000", "NaN", "inf", "signals", "50 bananas", "DE:", ":", "é"]
        {
            assert_eq!(read(text), None, "{text}");
        }
    }

    #[test]
    fn reads_durations() {
        for (text, seconds) in
            [("20", 1200), ("1:45", 6300), ("00:01:30", 90), ("PT1H30M", 5400), ("P1DT30S", 86_430)]
        {
            assert_eq!(duration(text), Some(seconds), "{text}");
        }
        for text in
            ["", "0", "-5", "1:-5", "P", "P1M", "PT5X", "1:2:3:4", "soon", "inf", "NaN", "1e9"]
        {
            assert_eq!(duration(text), None, "{text}");
        }
    }
}
