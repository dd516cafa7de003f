//! Every strategy against the town's own router, on seeded towns.

use fastrand::Rng;
use wayfile::remote::{Client, ClientOptions, Estimate, Osrm, ServiceOptions, Strategy, User};

use crate::support::Built;
use crate::town::{Spot, Town, point};
use crate::{ask, told};

const SHARED: [Strategy; 2] = [Strategy::NearestIn, Strategy::MinIn];

struct Scene {
    town: Town,
    built: Built,
    places: Vec<Spot>,
    starts: Vec<(Spot, Option<f64>)>,
    users: Vec<User>,
}

impl Scene {
    fn new(rng: &mut Rng, town: Town, places: usize, users: usize) -> Self {
        let places: Vec<Spot> = (0..places).map(|_| town.somewhere(rng).0).collect();
        let starts = (0..users).map(|_| {
            let (spot, heading) = town.somewhere(rng);
            (spot, rng.bool().then_some(heading))
        });
        let starts: Vec<_> = starts.collect();
        let users = starts
            .iter()
            .map(|&(spot, heading)| heading.into_iter().fold(User::at(point(spot)), User::heading));
        Self { built: town.build(&places), users: users.collect(), town, places, starts }
    }

    /// A user's true time to each place, infinite where there is no way.
    fn times(&self, town: &Town, user: usize) -> Vec<f64> {
        let ways = town.ways_from(self.starts[user].0, self.starts[user].1);
        self.places.iter().map(|&place| ways.seconds(place).unwrap_or(f64::INFINITY)).collect()
    }

    /// Asserts that answers are the k nearest, up to `slack` seconds. Returns how many places they hold.
    fn assert_exact(
        &self,
        options: &ServiceOptions,
        (k, within): (usize, f64),
        slack: f64,
    ) -> usize {
        let found = ask(&self.built, self.town.clone(), &self.users, options);
        assert_eq!(found.too_fast, 0);
        let check = |(user, answer): (usize, wayfile::Result<Vec<Estimate>>)| {
            let (answer, times) = (answer.unwrap(), self.times(&self.town, user));
            let mut sorted = times.clone();
            sorted.sort_by(f64::total_cmp);
            // A user on an island with no place is moved to the mainland.
            if sorted[0].is_infinite() {
                return 0;
            }
            let count = |limit: f64| sorted.partition_point(|&time| time < limit).min(k);
            let context = format!("{options:?}, {:?}: {answer:?}", self.starts[user]);
            assert!(
                (count(within - slack)..=count(within + slack)).contains(&answer.len()),
                "{context}"
            );
            for (place, expected) in answer.iter().zip(sorted) {
                let (cost, own) = (place.cost.as_f64(), times[number(place)]);
                assert!(
                    (cost - expected).abs().max((cost - own).abs()) <= slack,
                    "{expected}, {own}, {context}"
                );
            }
            answer.len()
        };
        found.answers.into_iter().enumerate().map(check).sum()
    }
}

fn number(place: &Estimate) -> usize {
    place.id.as_i64().unwrap() as usize
}

#[test]
fn unshared_strategies_give_the_services_own_nearest() {
    let mut compared = 0;
    for seed in 0..8 {
        let rng = &mut Rng::with_seed(seed);
        let town = Town::random(rng, [5, 12][seed as usize % 2], 0.4, [3.0, 14.0]);
        let town = Town { prices_turns: seed % 3 != 0, ..town };
        let (scene, k) = (Scene::new(rng, town, 50, 15), [1, 3, 10, 70][seed as usize / 2]);
        let options = ServiceOptions::new(k).top_speed(51.0).strategy(Strategy::Pruned);
        compared += scene.assert_exact(&options, (k, f64::INFINITY), 0.02);
        for strategy in [Strategy::Basic, Strategy::Pruned] {
            compared +=
                scene.assert_exact(&options.clone().strategy(strategy).within(45), (k, 45.0), 0.02);
        }
    }
    assert!(compared > 2000, "{compared}");
}

#[test]
fn basic_asks_once_for_each_spot_in_range_at_top_speed() {
    [false, true].into_iter().for_each(assert_one_request_for_each_spot_in_range);
}

fn assert_one_request_for_each_spot_in_range(prices_turns: bool) {
    let rng = &mut Rng::with_seed(1);
    let town = Town { prices_turns, ..Town::random(rng, 12, 0.1, [3.0, 10.0]) };
    let scene = Scene::new(rng, town, 80, 10);
    let options = ServiceOptions::new(1).top_speed(36.0).within(40).strategy(Strategy::Basic);
    let in_range = |user: usize| {
        let lengths = scene.times(&scene.town.walked(), user);
        let is_first = |place: usize| !scene.places[..place].contains(&scene.places[place]);
        (0..80).filter(|&place| is_first(place) && (0.1..400.0).contains(&lengths[place])).count()
    };
    let found = ask(&scene.built, scene.town.clone(), &scene.users, &options);
    assert_eq!(found.usage.requests, (0..10).map(in_range).sum::<usize>() as u64);
    assert!(found.usage.requests > 50);
}

/// Estimates err only where speeds differ, or where a place has two ways in.
#[test]
fn shared_strategies_are_exact_on_one_way_streets_of_one_speed() {
    let mut compared = 0;
    for seed in 0..6 {
        let rng = &mut Rng::with_seed(seed);
        let town = Town::random(rng, [6, 11][seed as usize % 2], 1.0, [10.0, 10.0]);
        let town = Town { prices_turns: seed % 3 != 0, ..town };
        let (scene, k) = (Scene::new(rng, town, 200, 80), [1, 5, 20][seed as usize / 2]);
        for (strategy, grouped) in [(SHARED[0], true), (SHARED[1], true), (SHARED[1], false)] {
            let options =
                ServiceOptions::new(k).top_speed(40.0).strategy(strategy).group_users(grouped);
            compared += scene.assert_exact(&options, (k, f64::INFINITY), 0.12);
            compared += scene.assert_exact(&options.within(25), (k, 25.0), 0.12);
        }
    }
    assert!(compared > 5000, "{compared}");
}

#[test]
fn at_one_speed_an_estimate_is_a_real_way_and_at_most_a_block_too_long() {
    let rng = &mut Rng::with_seed(3);
    let town = Town::random(rng, 11, 0.2, [10.0, 10.0]);
    let scene = Scene::new(rng, town, 300, 150);
    // Going by the nearer end of a street of up to 135 m adds one length at most, and by the further, two.
    for (strategy, excess) in [(Strategy::NearestIn, 13.5), (Strategy::MinIn, 27.0)] {
        let options = ServiceOptions::new(8).top_speed(40.0).strategy(strategy);
        let found = ask(&scene.built, scene.town.clone(), &scene.users, &options);
        for (user, answer) in found.answers.into_iter().enumerate() {
            let (answer, times) = (answer.unwrap(), scene.times(&scene.town, user));
            assert_eq!(answer.len(), 8);
            assert!(answer.is_sorted_by_key(|place| (place.cost, &place.id)));
            for place in answer {
                let error = place.cost.as_f64() - times[number(&place)];
                assert!((-0.12..excess).contains(&error), "{strategy}, user {user}: {error}");
            }
        }
    }
}

#[test]
fn sharing_saves_nine_requests_in_ten_and_keeps_most_answers() {
    let rng = &mut Rng::with_seed(4);
    let town = Town::random(rng, 9, 0.2, [8.0, 12.0]);
    let scene = Scene::new(rng, town, 300, 300);
    let in_range = |user| {
        scene.times(&scene.town.walked(), user).into_iter().filter(|&metres| metres < 900.0).count()
    };
    let basic: usize = (0..300).map(in_range).sum();
    let requests = SHARED.map(|strategy| {
        let options = ServiceOptions::new(10).within(60).top_speed(54.0).strategy(strategy);
        let (found, mut right) = (ask(&scene.built, scene.town.clone(), &scene.users, &options), 0);
        for (user, answer) in found.answers.into_iter().enumerate() {
            let times = scene.times(&scene.town, user);
            let rank = |place: &Estimate| {
                times.iter().filter(|&&time| time < times[number(place)]).count()
            };
            right += answer.unwrap().iter().filter(|place| rank(place) < 10).count();
        }
        assert!(right > 2700, "{strategy}: {right} of 3000");
        found.usage.requests as usize
    });
    assert!(requests[1] < requests[0] && requests[0] < basic / 10, "{requests:?} of {basic}");
}

#[test]
fn threads_over_http_give_the_same_answers_for_the_same_requests() {
    let rng = &mut Rng::with_seed(5);
    let town = Town::random(rng, 7, 0.3, [4.0, 12.0]);
    let (scene, options) = (Scene::new(rng, town, 120, 60), ServiceOptions::new(4).top_speed(45.0));
    let (direct, server) =
        (ask(&scene.built, scene.town.clone(), &scene.users, &options), scene.town.serve());
    let found =
        ask(&scene.built, Osrm::new(&server.url).unwrap(), &scene.users, &options.threads(4));
    assert_eq!(told(&found), told(&direct));
    assert_eq!(
        (found.usage, server.requests().len() as u64),
        (direct.usage, direct.usage.requests)
    );
}

#[test]
fn a_spent_quota_keeps_whole_answers_and_the_cache_pays_for_them_next_time() {
    let rng = &mut Rng::with_seed(6);
    let town = Town::random(rng, 7, 0.1, [4.0, 12.0]);
    let (scene, options) = (Scene::new(rng, town, 120, 60), ServiceOptions::new(4).top_speed(45.0));
    let whole = ask(&scene.built, scene.town.clone(), &scene.users, &options);
    let run = |quota: u64| {
        let state = ClientOptions::new().state(scene.built.folder.path().join("state"));
        let metered = state.daily_quota(quota).cache(std::time::Duration::from_secs(600));
        let client = Client::new(scene.town.clone(), &metered).unwrap();
        scene
            .built
            .open()
            .query()
            .nearest_by_service("shops", &scene.users, &options, &client)
            .unwrap()
    };
    let half = whole.usage.requests / 2;
    let first = run(half);
    assert_eq!(first.usage.requests, half);
    assert!(first.stopped.as_ref().unwrap().to_string().contains("daily quota"));
    let answered = first.answers.iter().filter(|answer| answer.is_ok()).count();
    assert!((10..50).contains(&answered), "{answered}");
    for (part, whole) in told(&first).into_iter().zip(told(&whole)) {
        assert!(part == whole || part.contains("stopped before"), "{part}");
    }
    let second = run(whole.usage.requests);
    assert!(second.stopped.is_none() && second.usage.cached >= half);
    assert_eq!(told(&second), told(&whole));
}
