//! Small towns whose requests and estimates are worked out by hand.

use wayfile::remote::{
    Client, ClientOptions, Directions, Fault, Reply, Request, Service, ServiceOptions, Strategy,
    User,
};
use wayfile::{Constraints, ErrorKind, Method, Place, QueryOptions};

use crate::town::{Spot, Town, gap, point, spot};
use crate::{ask, told};

/// Corners 0 to 3 in a row, 100 m apart, and 4 and 5 north of 2 and 3.
const CORNERS: [Spot; 6] =
    [[0.0, 0.0], [100.0, 0.0], [200.0, 0.0], [300.0, 0.0], [200.0, 100.0], [300.0, 100.0]];

/// The answer from corner 0, and the requests that it took.
fn from_the_west(streets: &str, places: &[Spot], options: &ServiceOptions) -> (String, u64) {
    let town = Town::sketch(&CORNERS, streets);
    let found = ask(&town.build(places), town, &[0.into()], options);
    (told(&found).remove(0), found.usage.requests)
}

/// Changes what a town answers.
struct Meddler<F>(Town, F);

impl<F: Fn(&Request, Reply) -> Reply + Send + Sync> Service for Meddler<F> {
    fn name(&self) -> &str {
        "the meddler"
    }

    fn route(&self, request: &Request) -> Result<Reply, Fault> {
        self.0.route(request).map(|reply| self.1(request, reply))
    }
}

#[test]
fn times_come_from_the_last_segment() {
    // Corner 2 is reached in 10 + 20 s. One place is passed 20 m before it. The other lies 30 m
    // beyond, on a street whose real speed, 1 m/s, the reply does not tell.
    let (streets, places) = ("0-1 10, 1-2 5, 2-3 1", [[180.0, 0.0], [230.0, 0.0]]);
    let options = ServiceOptions::new(2);
    assert_eq!(from_the_west(streets, &places, &options), ("0:26.0 1:36.0".into(), 1));
    let pruned = options.strategy(Strategy::Pruned);
    assert_eq!(from_the_west(streets, &places, &pruned), ("0:26.0 1:60.0".into(), 2));
}

#[test]
fn a_place_alone_in_its_group_is_asked_for_itself() {
    let places = [[230.0, 0.0], [230.0, 0.0]];
    let found = from_the_west("0-1 10, 1-2 5, 2-3 1", &places, &ServiceOptions::new(2));
    assert_eq!(found, ("0:60.0 1:60.0".into(), 1));
}

#[test]
fn min_in_covers_with_one_junction_what_nearest_in_does_with_three() {
    let places =
        [[110.0, 0.0], [120.0, 0.0], [280.0, 0.0], [290.0, 0.0], [200.0, 70.0], [200.0, 95.0]];
    for (strategy, requests) in [(Strategy::MinIn, 1), (Strategy::NearestIn, 3)] {
        let options = ServiceOptions::new(6).strategy(strategy);
        let found = from_the_west("0-1 10, 1-2 10, 2-3 10, 2-4 10", &places, &options);
        assert_eq!(found, ("0:11.0 1:12.0 4:27.0 2:28.0 3:29.0 5:29.5".into(), requests));
    }
}

#[test]
fn a_one_way_street_is_entered_from_its_start() {
    // Both places lie next to corner 3, but the street runs there from corner 5, by way of 4.
    let streets = "0-1 10, 1-2 10, 2-3 10, 2-4 10, 4-5 10, 5>3 10";
    for strategy in [Strategy::MinIn, Strategy::NearestIn] {
        let options = ServiceOptions::new(2).strategy(strategy);
        let found = from_the_west(streets, &[[300.0, 10.0], [300.0, 20.0]], &options);
        assert_eq!(found, ("1:48.0 0:49.0".into(), 1));
    }
}

#[test]
fn the_quicker_end_of_a_street_counts_and_not_the_nearer() {
    // Corner 3 is reached in 45 s at 4 m/s, and corner 5 in 30 s at 20 m/s. The street between is
    // slow, so neither route takes it. Place 0 is 10 m from 3, yet by 5 it takes 30 + 90 / 20 s.
    let streets = "0-1 10, 1-2 10, 2-3 4, 2-4 20, 4-5 20, 5-3 1";
    let places = [10.0, 20.0, 80.0, 90.0].map(|north| [300.0, north]);
    let found = from_the_west(streets, &places, &ServiceOptions::new(4));
    assert_eq!(found, ("3:30.5 2:31.0 1:34.0 0:34.5".into(), 2));
}

#[test]
fn pruning_stops_where_top_speed_cannot_beat_the_answer() {
    let (streets, places) = ("0-1 10, 1-2 10, 2-3 10", [[100.0, 0.0], [190.0, 0.0], [290.0, 0.0]]);
    for (top_speed, requests) in [(36.0, 1), (72.0, 2), (108.0, 3)] {
        let options = ServiceOptions::new(1).top_speed(top_speed);
        assert_eq!(from_the_west(streets, &places, &options), ("0:10.0".into(), requests));
    }
    assert_eq!(from_the_west(streets, &places, &ServiceOptions::new(0)), (String::new(), 0));
    let town = Town::sketch(&CORNERS, streets);
    let slow = ServiceOptions::new(1).top_speed(20.0);
    assert_eq!(ask(&town.build(&places), town, &[0.into()], &slow).too_fast, 1);
}

#[test]
fn users_share_the_junction_that_they_head_for() {
    let town = Town::sketch(&CORNERS, "0-1 5, 1-2 10, 2-3 10");
    let built = town.build(&[[70.0, 0.0], [280.0, 0.0], [290.0, 0.0]]);
    let at = |east: f64, heading: f64| User::at(point([east, 0.0])).heading(heading);
    let users = [at(20.0, 80.0), at(80.0, 100.0), at(150.0, 270.0)];
    let found = ask(&built, town.clone(), &users, &ServiceOptions::new(3));
    // The first has place 0 before it. The second has passed it, and turns at the junction.
    let expected = ["0:10.0 1:34.0 2:35.0", "0:10.0 1:22.0 2:23.0", "0:11.0 1:23.0 2:24.0"];
    // One request for place 0 and one for corner 3. For each of the two streets into the junction,
    // one for its speed and one for each of the two ways on.
    assert_eq!(told(&found), expected);
    assert_eq!((found.origins, found.usage.requests), (1, 8));
    let apart = ask(&built, town, &users, &ServiceOptions::new(3).group_users(false));
    assert_eq!((told(&apart), apart.origins), (told(&found), 3));
}

#[test]
fn turning_round_at_the_shared_junction_counts() {
    let town = Town::sketch(&CORNERS, "0-1 10, 1-2 10");
    let built = town.build(&[[70.0, 0.0], [140.0, 0.0]]);
    // Going back against one's heading takes 20 s more.
    let strict = Meddler(town, |request: &Request, reply| match (reply, request.heading) {
        (Reply::Route(route), Some(heading))
            if (heading < 180) != (request.to.x > request.from.x) =>
        {
            Reply::Route(Directions::new(route.seconds() + 20.0, vec![request.from, request.to]))
        }
        (reply, _) => reply,
    });
    let at = |east: f64, heading: f64| User::at(point([east, 0.0])).heading(heading);
    let found = ask(&built, strict, &[at(80.0, 90.0), at(120.0, 270.0)], &ServiceOptions::new(2));
    assert_eq!(told(&found), ["1:6.0 0:25.0", "0:5.0 1:26.0"]);
    assert_eq!(found.origins, 1);
}

#[test]
fn the_last_turn_costs_what_the_routes_own_turns_did() {
    let town = Town::sketch(&CORNERS, "0-1 10, 1-2 10, 2-3 10, 2-4 10");
    let built = town.build(&[[200.0, 20.0], [230.0, 0.0]]);
    // A way to corner 2 of 40 s on the road, which loses 12 s in its four right angles.
    let winding = Meddler(town, |_: &Request, _| {
        let line = [[0, 0], [50, 0], [50, -100], [150, -100], [150, 0], [200, 0]];
        let line = line.map(|at| point(at.map(f64::from))).into();
        Reply::Route(Directions::new(52.0, line).with_segments(vec![5.0, 10.0, 10.0, 10.0, 5.0]))
    });
    let found = ask(&built, winding, &[0.into()], &ServiceOptions::new(2));
    assert_eq!(told(&found), ["1:55.0 0:57.0"]);
}

#[test]
fn what_the_services_map_lacks_is_asked_for_directly() {
    let town = Town::sketch(&CORNERS, "0-1 10, 1-2 10, 2-3 10");
    let built = town.build(&[[180.0, 0.0], [230.0, 0.0], [290.0, 0.0]]);
    let without_corners = Meddler(town, |request: &Request, reply| {
        let is_near = |end, east: f64| gap(spot(end), [east, 0.0]) < 1.0;
        match () {
            () if is_near(request.from, 100.0) => Reply::NoStart,
            () if is_near(request.to, 200.0) || is_near(request.to, 290.0) => Reply::NoRoute,
            () => reply,
        }
    });
    let east = |metres: f64| User::at(point([metres, 0.0])).heading(90.0);
    let users = [east(10.0), east(50.0), 1.into(), 77.into(), User::at(0).heading(f64::NAN)];
    let expected = [
        "0:17.0 1:22.0",
        "0:13.0 1:18.0",
        "the service has no road near the start",
        "the network has no node 77",
        "the heading NaN is not from 0 to 360 degrees",
    ];
    assert_eq!(told(&ask(&built, without_corners, &users, &ServiceOptions::new(3))), expected);
}

#[test]
fn an_estimate_is_never_negative() {
    let town = Town::sketch(&CORNERS, "0-1 10, 1-2 10");
    let built = town.build(&[[160.0, 0.0], [170.0, 0.0]]);
    let at_odds = Meddler(town, |request: &Request, _| {
        let line = vec![request.from, request.to];
        Reply::Route(Directions::new(1.0, line).with_segments(vec![100.0]))
    });
    assert_eq!(told(&ask(&built, at_odds, &[0.into()], &ServiceOptions::new(2))), ["0:0.0 1:0.0"]);
}

#[test]
fn a_start_that_leads_nowhere_does_not_cost_a_request_for_every_place() {
    let town = Town::sketch(&CORNERS, "0-1 10, 1-2 10, 2-3 10");
    let built = town.build(&(1..300).map(|east| [f64::from(east), 0.0]).collect::<Vec<_>>());
    let cut_off = Meddler(town, |_: &Request, _| Reply::NoRoute);
    let found = ask(&built, cut_off, &[0.into()], &ServiceOptions::new(2));
    assert!(told(&found)[0].contains("give a time limit"));
    assert_eq!(found.usage.requests, 100);
}

#[test]
fn what_a_service_cannot_honour_is_refused_before_any_request() {
    let town = Town::sketch(&CORNERS, "0-1 10, 1-2 10");
    let database = town.build(&[[160.0, 0.0]]).open();
    let silent = Meddler(town, |_: &Request, _| -> Reply { panic!("a request was made") });
    let client = Client::new(silent, &ClientOptions::new()).unwrap();
    let (plain, one) = (QueryOptions::new, || ServiceOptions::new(1));
    for (query, set, options, kind) in [
        (
            plain().constraints(Constraints::new().avoid_edge(1)),
            "shops",
            one(),
            ErrorKind::Unsupported,
        ),
        (plain().method(Method::Dijkstra), "shops", one(), ErrorKind::Unsupported),
        (plain(), "wells", one(), ErrorKind::NotFound),
        (plain(), "shops", one().strategy(Strategy::Basic), ErrorKind::Input),
        (plain(), "shops", one().top_speed(f64::NAN), ErrorKind::Input),
        (plain(), "shops", one().threads(0), ErrorKind::Input),
    ] {
        let mut query = database.query_with(&query).unwrap();
        let found = query.nearest_by_service(set, &[Place::node(0).into()], &options, &client);
        assert_eq!(found.unwrap_err().kind(), kind, "{options:?}");
    }
}
