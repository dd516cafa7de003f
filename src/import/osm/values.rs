//! Speed limits and durations, as mappers write them.

use super::object::{self, Tags};
use super::tables::{LIMIT_KEYS, MPH, NAMED_LIMITS};

const UNITS: &[(&str, f32)] =
    &[("", 1.0), ("km/h", 1.0), ("kmh", 1.0), ("kph", 1.0), ("mph", MPH), ("knots", 1.852)];

/// A limit outside this range, in km/h, is a slip of the keyboard.
const SANE_LIMITS: std::ops::RangeInclusive<f32> = 1.0..=300.0;

/// The longest crossing that is believed, in seconds: thirty days.
const LONGEST_CROSSING: f64 = 30.0 * 86_400.0;

/// The speed limit in km/h in one direction, `forward` or `backward`.
pub(super) fn speed_limit(tags: Tags<'_>, direction: &str) -> Option<f32> {
    let general = LIMIT_KEYS.iter().filter_map(|key| tags.get(key));
    let lowest = |value| object::items(value).filter_map(limit).reduce(f32::min);
    tags.get_with("maxspeed", direction).into_iter().chain(general).find_map(lowest)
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
            speed_limit(Tags(&[("maxspeed", text)]), "forward").map(|speed| speed.round() as u32)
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
