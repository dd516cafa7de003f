//! Reading and writing times.

use wayfile::{Cost, Time};

use super::time;

#[test]
fn times_are_read_and_written_back() {
    for (text, shown) in [
        ("8:30", "08:30:00"),
        (" 08:30:05.250 ", "08:30:05.25"),
        ("12:05 AM", "00:05:00"),
        ("8:30pm", "20:30:00"),
        ("24:00", "00:00:00+1d"),
        ("23:50-2d", "23:50:00-2d"),
        ("monday 08:30", "Mon 08:30:00"),
        ("Th_07:00", "Thu 07:00:00"),
        ("2026-03-02 08:30", "2026-03-02T08:30:00"),
        ("2014-01-09 20:45:25 UTC", "2014-01-09T20:45:25+00:00"),
        ("1969-12-31T23:59:59.5-03:30", "1969-12-31T23:59:59.5-03:30"),
        ("2026-07-01T08:30[Europe/Berlin]", "2026-07-01T08:30:00+02:00"),
    ] {
        assert_eq!(time(text).to_string(), shown);
        assert_eq!(time(shown), time(text));
    }
    let wrong = "|8|830|8:3|24:01|08:60|08:30:60|13:00 pm|-1:00|T 08:00|Mon|Mon 25:00|Noon 12:00|\
                 2026-03-02|2026-02-30 08:00|08:30+d|08:30d-|08:30:15.|é8:00";
    for text in wrong.split('|') {
        assert!(text.parse::<Time>().is_err(), "{text}");
    }
}

#[test]
fn differences_come_round_with_the_clock() {
    assert_eq!(time("01:00").since(time("23:00")), Some(7200.into()));
    assert_eq!(time("Mon 01:00").since(time("Sun 23:00")), Some(7200.into()));
    assert_eq!(time("2026-03-02T09:00+01:00").since(time("2026-03-02T07:00Z")), Some(3600.into()));
    assert_eq!(time("2026-03-02 07:00").since(time("2026-03-02 08:00")), None);
    assert_eq!(time("Mon 08:00").since(time("07:00")), None);
    assert!(time("2026-03-02 07:00").plus(Cost::from(u64::MAX)).to_string().ends_with('d'));
}
