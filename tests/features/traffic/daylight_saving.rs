//! Trips while the clocks change. In 2026 New York's go forward at 02:00 on 8 March, and back at 02:00
//! on 1 November.

use wayfile::{Time, TrafficOptions, TravelTimes, When};

use super::{depart, load, seconds, time, with_points};
use crate::support::Built;

/// An hour's drive, and then a road with this profile.
fn in_new_york(points: &str) -> Built {
    let built = Built::sketch("a>b 3600, b>c 600");
    let zone = TrafficOptions::new().time_zone("America/New_York");
    load(&built, &zone, [with_points(TravelTimes::edge(2), points)]).unwrap();
    built
}

const BY_THE_HOUR: &str = "00:00=600, 01:00=600, 02:00=1200, 03:00=1800, 04:00=2400, 12:00=600";

#[test]
fn profiles_are_read_and_times_given_as_the_clocks_show() {
    let built = in_new_york(BY_THE_HOUR);
    for (leave, cost, arrive) in [
        ("2026-03-07T01:30:00", 5100, "2026-03-07T02:55:00"),
        ("2026-03-08T01:30:00", 5700, "2026-03-08T04:05:00"),
        ("2026-03-08T06:30:00+00:00", 5700, "2026-03-08T08:05:00+00:00"),
        ("2026-03-08T03:00:00", 6000, "2026-03-08T04:40:00"),
        ("2026-11-01T01:50:00", 4700, "2026-11-01T02:08:20"),
        ("2026-11-01T01:30:00-05:00", 5100, "2026-11-01T02:55:00-05:00"),
    ] {
        for when in [When::Depart(time(leave)), When::Arrive(time(arrive))] {
            for stops in [&["a", "c"][..], &["a", "b", "c"]] {
                assert_eq!(seconds(&built, Some(when), stops), Some(cost.into()), "{when:?}");
            }
            let mut query = built.open().query();
            query.set_when(Some(when)).unwrap();
            let route = query.route("a", "c").unwrap().unwrap();
            let (departure, arrival) = route.departure().zip(route.arrival()).unwrap();
            assert_eq!([departure.to_string(), arrival.to_string()], [leave, arrive]);
            assert_eq!(arrival.since(departure), Some(route.cost()));
        }
    }
}

#[test]
fn leaving_later_never_arrives_earlier_where_a_profile_drops_in_the_skipped_hour() {
    let built = in_new_york("01:00=3000, 02:00=3000, 03:00=100, 12:00=100");
    assert_eq!(seconds(&built, depart("2026-03-08T01:55"), &["b", "c"]), Some(400.0));
    assert_eq!(seconds(&built, depart("2026-03-08T03:00"), &["b", "c"]), Some(100.0));
    assert_eq!(seconds(&built, depart("2026-03-08T01:00"), &["b", "c"]), Some(3000.0));
}

#[test]
fn a_table_of_departures_follows_the_clocks() {
    let mut query = in_new_york(BY_THE_HOUR).open().query();
    let mut hours = |window: [&str; 2]| {
        let table = query.departures(&["a".into(), "c".into()], window.map(time), 3600).unwrap();
        Vec::from_iter(table.iter().map(|row| row.time.to_string()[11..13].to_owned())).join(" ")
    };
    assert_eq!(hours(["2026-03-08T00:00", "2026-03-08T04:00"]), "00 01 03 04");
    assert_eq!(hours(["2026-11-01T00:00", "2026-11-01T03:00"]), "00 01 01 02 03");
}

#[test]
fn a_skipped_time_and_a_contradicting_offset_are_errors() {
    let mut query = in_new_york(BY_THE_HOUR).open().query();
    assert!(query.set_when(depart("2026-03-08T02:30")).unwrap_err().message().contains("skip"));
    for (text, cause) in [
        ("2026-03-08T02:30[America/New_York]", "skip"),
        ("2026-03-08T02:30-05:00[America/New_York]", "skip"),
        ("2026-07-01T08:30-05:00[America/New_York]", "whose own is -04"),
        ("2026-07-01T08:30+00:00[Europe/Berlin]", "contradicts"),
        ("2026-07-01T08:30+01:00[+02:00]", "contradicts"),
        ("2026-07-01T08:30+01:00[Mars/Olympus]", "no time zone"),
    ] {
        assert!(text.parse::<Time>().unwrap_err().message().contains(cause), "{text}");
    }
    for (text, same) in [
        ("2026-11-01T01:30[America/New_York]", "2026-11-01T01:30-04:00"),
        ("2026-11-01T01:30-05:00[America/New_York]", "2026-11-01T01:30-05:00"),
        ("2026-07-01T08:30Z[Europe/Berlin]", "2026-07-01T08:30Z"),
    ] {
        assert_eq!(time(text), time(same));
    }
}
