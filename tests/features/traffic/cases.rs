//! Small networks whose answers can be worked out on paper.

use wayfile::{
    Action, Change, Constraints, ErrorKind, Method, QueryOptions, TrafficOptions, TravelTimes,
    When, Writer,
};

use super::{depart, load, queries, seconds, time, with_points};
use crate::support::Built;

fn loaded(edges: &str, edge: u64, points: &str, options: &TrafficOptions) -> Built {
    let built = Built::sketch(edges);
    load(&built, options, [with_points(TravelTimes::edge(edge), points)]).unwrap();
    built
}

pub fn rush_hour() -> Built {
    let points = "08:00=600, 08:30=1800, 09:30=1800, 10:30=600";
    loaded("a>b 3600, b>c 600", 2, points, &TrafficOptions::new())
}

#[test]
fn valhalla_5183_an_edge_is_timed_when_it_is_reached() {
    let built = rush_hour();
    for stops in [&["a", "c"][..], &["a", "b", "c"]] {
        assert_eq!(seconds(&built, depart("06:00"), stops), Some(4200.0));
        assert_eq!(seconds(&built, depart("08:00"), stops), Some(5400.0));
        assert_eq!(seconds(&built, depart("07:15"), stops), Some(4800.0));
    }
    assert_eq!(seconds(&built, depart("08:00"), &["c", "a"]), None);
    assert_eq!(seconds(&built, depart("08:00"), &["b", "b"]), Some(0.0));
    let bounds = built.open().query().time_bounds("a", "c").unwrap().unwrap();
    assert_eq!([bounds.least, bounds.greatest], [4200.into(), 5400.into()]);
}

#[test]
fn valhalla_3724_arriving_by_a_time_gives_the_latest_departure() {
    let options = QueryOptions::new().when(When::Arrive(time("09:30")));
    for mut query in queries(&rush_hour().open(), &options) {
        for stops in [vec!["a".into(), "c".into()], vec!["a".into(), "b".into(), "c".into()]] {
            let route = query.route_via(&stops).unwrap().unwrap();
            let times: Vec<String> = route.times().map(|time| time.to_string()).collect();
            assert_eq!(times, ["08:00:00", "09:00:00", "09:30:00"]);
            assert_eq!(query.cost_via(&stops).unwrap(), Some(5400.into()));
            assert_eq!(query.last_departure(), Some(time("08:00")));
        }
        assert_eq!((query.cost("c", "a").unwrap(), query.last_departure()), (None, None));
    }
}

#[test]
fn the_departure_table_covers_its_window_and_leaves_the_clock_alone() {
    let (mut query, stops) = (rush_hour().open().query(), ["a".into(), "c".into()]);
    let mut table = |first, last, step: u64| {
        let rows = query.departures(&stops, [time(first), time(last)], step)?;
        Ok::<_, wayfile::Error>(
            rows.iter().map(|row| format!("{} {}", row.time, row.cost)).collect::<Vec<_>>(),
        )
    };
    assert_eq!(
        table("07:15", "09:15", 3600).unwrap(),
        ["07:15:00 4800", "08:15:00 5400", "09:15:00 4500"]
    );
    assert_eq!(table("23:30", "00:45", 3600).unwrap(), ["23:30:00 4200", "00:30:00+1d 4200"]);
    assert!(table("07:00", "08:00", 0).is_err() && table("07:00", "Mon 08:00", 60).is_err());
    assert_eq!(query.route_via(&stops).unwrap().unwrap().departure(), None);
}

#[test]
fn trips_cross_midnight_and_the_end_of_the_week() {
    let daily = loaded("a>b 3600, b>c 600", 2, "23:00=100, 01:00=300", &TrafficOptions::new());
    assert_eq!(seconds(&daily, depart("23:30"), &["a", "c"]), Some(3850.0));
    assert_eq!(seconds(&daily, depart("Wed 23:30"), &["a", "c"]), Some(3850.0));
    let mut query = daily.open().query();
    query.set_when(Some(When::Arrive(time("00:03:20")))).unwrap();
    let departure = query.route("a", "c").unwrap().unwrap().departure().unwrap();
    assert_eq!(departure.to_string(), "23:00:00-1d");

    let zone = TrafficOptions::new().time_zone("America/New_York");
    let weekly = loaded("a>b 3600, b>c 600", 2, "Sun 23:00=100, Mon 01:00=300", &zone);
    // In March 2026 New York's clocks went forward on the 8th.
    for text in ["Sun 23:30", "2026-03-01 23:30", "2026-03-02T04:30Z", "2026-03-09T05:30+02:00"] {
        assert_eq!(seconds(&weekly, depart(text), &["a", "c"]), Some(3850.0), "{text}");
    }
    let refusal = |built: &Built, text| built.open().query().set_when(depart(text)).unwrap_err();
    assert!(refusal(&weekly, "23:30").message().contains("day to day"));
    assert!(refusal(&daily, "2026-03-02T04:30Z").message().contains("no time zone"));
}

#[test]
fn part_of_an_edge_takes_its_share_of_the_time() {
    let built = rush_hour();
    assert_eq!(seconds(&built, depart("08:30"), &["edge:1@0.5", "edge:2@0.25"]), Some(2250.0));
    assert_eq!(seconds(&built, depart("08:15"), &["edge:2@0.25", "edge:2@0.75"]), Some(600.0));
    assert_eq!(seconds(&built, depart("08:15"), &["edge:2@0.75", "edge:2@0.25"]), None);
}

#[test]
fn an_update_moves_the_profile_and_a_closure_closes_it() {
    let built = rush_hour();
    for (action, expected) in [
        (Action::Scale(1.5), Some(2100.0)),
        (Action::Close, None),
        (Action::Reopen, Some(2100.0)),
        (Action::Set(100.into()), Some(1300.0)),
        (Action::Reset, Some(1800.0)),
    ] {
        let mut writer = Writer::open(&built.path).unwrap();
        writer.change(&Change::edge(2).both(action)).unwrap();
        writer.commit().unwrap();
        assert_eq!(seconds(&built, depart("09:00"), &["b", "c"]), expected, "{action:?}");
    }
}

#[test]
fn traffic_and_constraints_choose_the_road() {
    let built = loaded("a>b 100, a>b 150", 1, "06:00=100, 08:00=300", &TrafficOptions::new());
    let avoiding = QueryOptions::new().constraints(Constraints::new().avoid_edge(2));
    for (options, at, edge) in [
        (QueryOptions::new(), "06:00", 1),
        (QueryOptions::new(), "08:00", 2),
        (avoiding, "08:00", 1),
    ] {
        for mut query in queries(&built.open(), &options.when(When::Depart(time(at)))) {
            assert_eq!(query.route("a", "b").unwrap().unwrap().edges().next(), Some(edge.into()));
        }
    }
}

#[test]
fn a_profile_that_rewards_leaving_later_is_refused_or_repaired_by_waiting() {
    let (built, points) = (Built::sketch("a>b 60"), "07:00=60, 08:00=3660, 08:10=60");
    let profile = || [with_points(TravelTimes::edge(1), points).line(7)];
    let error = load(&built, &TrafficOptions::new(), profile()).unwrap_err();
    assert_eq!((error.kind(), error.line()), (ErrorKind::Input, Some(7)));
    assert!(error.message().contains("3660 s at 08:00:00 but 60 s at 08:10:00"), "{error}");
    assert_eq!(built.open().info().commit, 1);

    assert_eq!(load(&built, &TrafficOptions::new().repair(true), profile()).unwrap().repaired, 1);
    for (at, expected) in [("07:20", 1260.0), ("07:35", 2160.0), ("07:50", 1260.0), ("08:10", 60.0)]
    {
        assert_eq!(seconds(&built, depart(at), &["a", "b"]), Some(expected), "{at}");
    }
    // All who leave from 07:35 to 08:10 arrive together, and the last of them is the answer.
    let mut query = built.open().query();
    query.set_when(Some(When::Arrive(time("08:11")))).unwrap();
    assert_eq!(
        (query.cost("a", "b").unwrap(), query.last_departure()),
        (Some(60.into()), Some(time("08:10")))
    );
}

#[test]
fn a_clock_is_refused_where_it_would_be_ignored() {
    let options = QueryOptions::new().when(When::Depart(time("08:00")));
    let built = rush_hour();
    for method in [Method::Recompute, Method::Diskcp] {
        let error = built.open().query_with(&options.clone().method(method)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
    }
    let mut writer = Writer::open(&built.path).unwrap();
    let metric = writer.metrics().remove(0);
    assert!(writer.remove_traffic(&metric).unwrap());
    writer.commit().unwrap();
    assert!(built.open().query_with(&options).unwrap_err().message().contains("no traffic"));
    let sections = |built: &Built| built.open().info().sections.len();
    assert_eq!(sections(&built), sections(&Built::sketch("a>b 1")));
}
