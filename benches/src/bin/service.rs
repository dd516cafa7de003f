//! The nearest places through a real `osrm-routed` on 127.0.0.1: requests saved, and accuracy.
//!
//! The arguments choose among `accuracy` (the paper's experiment), and `basic`, `nearest-in` and
//! `min-in` (its simulation); the default is all. `standing` takes the users' headings away. OSRM is
//! installed as for the `osrm` benchmark, and its table service gives the true times.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use wayfile::remote::{
    Client, ClientOptions, Estimate, Estimates, Fault, Osrm, Reply, Request, Service,
    ServiceOptions, Strategy, User,
};
use wayfile::{
    BuildOptions, Constraints, Database, Id, Import, Method, NewPlace, Point, QueryOptions, Writer,
};
use wayfile_benches::osrm::{Routed, TableRow};
use wayfile_benches::{Result, shared};

const JUNCTIONS: usize = 3600;
const TOP_SPEED: f64 = 110.0;
const SHARED: [Strategy; 2] = [Strategy::NearestIn, Strategy::MinIn];

/// How many of the 10,000 users are judged against OSRM's own times.
const JUDGED: usize = 1000;

/// Stands in for OSRM where only the requests matter, and keeps the last. Those of `Basic` depend
/// on no reply.
struct Mute(Arc<Mutex<Option<Request>>>);

impl Service for Mute {
    fn name(&self) -> &str {
        "nobody"
    }

    fn route(&self, request: &Request) -> std::result::Result<Reply, Fault> {
        *self.0.lock().unwrap() = Some(*request);
        Ok(Reply::NoRoute)
    }
}

/// The two maps agree about a user's road if OSRM has one within this many metres.
const SAME_ROAD: f64 = 2.0;

struct Trial {
    database: Database,
    routed: Routed,
    client: Client,
    mute: Client,
    last: Arc<Mutex<Option<Request>>>,
}

/// The accuracies for all users who have a true row, and for those on a road that OSRM has too.
fn judge(found: &Estimates, truths: &[TableRow], k: usize, within: u64) -> String {
    let all =
        || found.answers.iter().map(|answer| answer.as_deref().unwrap_or_default()).zip(truths);
    let shared = || all().filter(|user| user.1.snapped.is_some_and(|metres| metres <= SAME_ROAD));
    format!(
        "\n    {} users: {}\n    {} of them on both maps: {}",
        all().count(),
        accuracies(all(), k, within),
        shared().count(),
        accuracies(shared(), k, within)
    )
}

/// The paper's two accuracies. That of times is the mean, over all places returned, of
/// 1 - min(|error| / time, 1). That of answers is the mean, over the users who have or should have
/// one, of the share of its places that are truly among the `k` nearest `within` the limit.
fn accuracies<'a>(
    users: impl Iterator<Item = (&'a [Estimate], &'a TableRow)>,
    k: usize,
    within: u64,
) -> String {
    let (mut times, mut answers, mut errors) = (Vec::new(), Vec::new(), Vec::new());
    for (answer, TableRow { seconds: truth, .. }) in users {
        let mut sorted: Vec<f64> = truth.iter().flatten().copied().collect();
        sorted.retain(|&time| time <= within as f64);
        sorted.sort_by(f64::total_cmp);
        sorted.truncate(k);
        let mut right = 0;
        for place in answer {
            let real = place.id.as_i64().and_then(|number| *truth.get(number as usize)?);
            let error = real.map(|real| (place.cost.as_f64() - real).abs());
            errors.extend(error);
            times.push(
                error
                    .zip(real)
                    .map_or(0.0, |(error, real)| 1.0 - (error / real.max(1e-9)).min(1.0)),
            );
            right += u32::from(real.is_some_and(|real| Some(&real) <= sorted.last()));
        }
        if !answer.is_empty() || !sorted.is_empty() {
            answers.push(f64::from(right) / answer.len().max(1) as f64);
        }
    }
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let (times, answers) = (100.0 * mean(&times), 100.0 * mean(&answers));
    format!("times {times:.1}% (off by {:.1} s), answers {answers:.1}%", mean(&errors))
}

impl Trial {
    fn ask(
        &self,
        client: &Client,
        set: &str,
        users: &[User],
        options: ServiceOptions,
    ) -> Result<Estimates> {
        let options = options.top_speed(TOP_SPEED).threads(2);
        let mut found = self.database.query().nearest_by_service(set, users, &options, client)?;
        found.stopped.take().map_or(Ok(found), |error| Err(error.into()))
    }

    fn truths(&self, set: &str, users: &[User]) -> Result<Vec<TableRow>> {
        let mut places = self.database.places(set)?.collect::<wayfile::Result<Vec<_>>>()?;
        places.sort_by_key(|place| place.id.as_i64());
        let ends: Vec<Point> = places.iter().filter_map(|place| place.on_road).collect();
        let mut starts = Vec::new();
        for user in users.chunks(1) {
            // Any request tells where on the road the user starts, and in which direction.
            self.ask(&self.mute, "many", user, ServiceOptions::new(1).strategy(Strategy::Pruned))?;
            starts.push(
                self.last.lock().unwrap().take().map(|request| (request.from, request.heading)),
            );
        }
        let known: Vec<_> = starts.iter().flatten().copied().collect();
        let mut rows = self.routed.table(&known, &ends)?.into_iter();
        // A user for whom nothing is asked can reach no place on our map.

        Ok(starts.iter().map(|start| start.and_then(|_| rows.next()).unwrap_or_default()).collect())
    }

    /// 10,000 places, 10,000 users, k = 20 and 120 s.
    fn simulation(&self, users: &[User], strategies: &[Strategy]) -> Result {
        println!("10,000 places, {} users, k = 20, 120 s", users.len());
        let truths = self.truths("many", &users[..JUDGED])?;
        let options = |strategy| ServiceOptions::new(20).within(120).strategy(strategy);
        let report = |strategy: Strategy, users: &[User]| -> Result {
            let found = self.ask(&self.client, "many", users, options(strategy))?;
            let Estimates { usage, origins, too_fast, .. } = found;
            println!(
                "  {strategy}, {} users: {} requests ({} retries, {too_fast} too fast) from {origins} origins{}",
                users.len(),
                usage.requests,
                usage.retries,
                judge(&found, &truths, 20, 120)
            );
            Ok(())
        };
        for &strategy in strategies {
            if strategy == Strategy::Basic {
                let count = |users| self.ask(&self.mute, "many", users, options(strategy));
                let [all, few] =
                    [count(users)?, count(&users[..5])?].map(|found| found.usage.requests);
                println!("  basic, counted and not sent: {all} requests; for 5 users, {few}");
                report(strategy, &users[..5])?;
                report(Strategy::Pruned, &users[..50])?;
            } else {
                report(strategy, users)?;
            }
        }
        Ok(())
    }

    /// 500 places and 100 users, with several k and time limits.
    fn experiment(&self, users: &[User]) -> Result {
        println!("500 places, 100 users");
        let truths = self.truths("few", users)?;
        for (within, k) in [(120, 1), (120, 20), (600, 50)] {
            for strategy in SHARED {
                let options = ServiceOptions::new(k).within(within).strategy(strategy);
                let found = self.ask(&self.client, "few", users, options)?;
                let (requests, verdict) = (found.usage.requests, judge(&found, &truths, k, within));
                println!("  {within} s, k = {k}, {strategy}: {requests} requests{verdict}");
            }
        }
        Ok(())
    }
}

/// The box round the map's middle that holds [`JUNCTIONS`] nodes where three or more roads meet.
fn city(database: &Database) -> Result<[Point; 2]> {
    let nodes = Arc::new(Mutex::new(HashMap::<Id, (Point, HashSet<Id>)>::new()));
    let seen = nodes.clone();
    // Recomputing under a predicate shows it every edge.
    let noting = Constraints::new().allow_only(move |edge| {
        let ends = [(&edge.from, &edge.to), (&edge.to, &edge.from)];
        for ((node, other), point) in ends.into_iter().zip(edge.positions.into_iter().flatten()) {
            seen.lock()
                .unwrap()
                .entry(node.clone())
                .or_insert((point, HashSet::new()))
                .1
                .insert(other.clone());
        }
        true
    });
    let [low, high] = database.info().bounds.ok_or("the network has no coordinates")?;
    database
        .query_with(&QueryOptions::new().method(Method::Recompute).constraints(noting))?
        .cost(low, high)?;
    let (middle, half) = (
        [low.x + high.x, low.y + high.y].map(|sum| sum / 2.0),
        [high.x - low.x, high.y - low.y].map(|span| span / 2.0),
    );
    let nodes = nodes.lock().unwrap();
    let junctions = nodes.values().filter(|node| node.1.len() >= 3);
    let mut spans: Vec<f64> = junctions
        .map(|(at, _)| {
            ((at.x - middle[0]) / half[0]).abs().max(((at.y - middle[1]) / half[1]).abs())
        })
        .collect();
    spans.sort_by(f64::total_cmp);
    let span = *spans.get(JUNCTIONS - 1).ok_or("the map has too few junctions")?;
    let corners =
        [-span, span].map(|by| Point::new(middle[0] + by * half[0], middle[1] + by * half[1]));
    let side =
        |x, y| wayfile::Coordinates::Geographic.distance(corners[0], Point::new(x, y)) / 1000.0;
    let (width, height) = (side(corners[1].x, corners[0].y), side(corners[0].x, corners[1].y));
    println!(
        "Baltimore: {JUNCTIONS} of its {} junctions, in {width:.1} by {height:.1} km",
        spans.len()
    );
    Ok(corners)
}

/// Points spread evenly along the roads in a box.
fn scatter(
    database: &Database,
    [low, high]: [Point; 2],
    count: usize,
    rng: &mut Rng,
) -> Result<Vec<Point>> {
    let mut query = database.query_with(&QueryOptions::new().snap_distance(3.0))?;
    let anywhere =
        || Point::new(low.x + rng.f64() * (high.x - low.x), low.y + rng.f64() * (high.y - low.y));
    Ok(std::iter::repeat_with(anywhere)
        .filter_map(|point| query.snap(point).ok())
        .map(|snap| snap.point)
        .take(count)
        .collect())
}

fn add_places(path: &Path, set: &str, points: &[Point]) -> Result {
    let mut writer = Writer::open(path)?;
    let mut places = writer.edit_places(set)?;
    for (id, &point) in (0_u64..).zip(points) {
        places.put(&NewPlace::new(id, point))?;
    }
    places.finish()?;
    writer.commit()?;
    Ok(())
}

fn main() -> Result {
    let mut chosen: Vec<String> = std::env::args().skip(1).collect();
    let is_standing = chosen.extract_if(.., |name| name == "standing").count() > 0;
    let wants = |part: &str| chosen.is_empty() || chosen.iter().any(|name| name == part);
    let (folder, extract) = (tempfile::tempdir()?, shared("data/osm/baltimore.osm.pbf"));
    let (path, rng) = (folder.path().join("map.way"), &mut Rng::with_seed(1));
    Import::new(&extract).build(&path, &BuildOptions::new())?;
    let database = Database::open(&path)?;
    let points = scatter(&database, city(&database)?, 20_000, rng)?;
    add_places(&path, "many", &points[..10_000])?;
    add_places(&path, "few", &points[..500])?;

    let (routed, last) = (Routed::start(&extract, folder.path())?, Arc::<Mutex<_>>::default());
    let trial = Trial {
        database: database.latest()?,
        client: Client::new(Osrm::new(&routed.url)?, &ClientOptions::new())?,
        mute: Client::new(Mute(last.clone()), &ClientOptions::new())?,
        routed,
        last,
    };
    let (inside, at_sea) = (points[0], Point::new(-70.0, 35.0));
    let refusals = [Request::new(at_sea, inside), Request::new(inside, at_sea)]
        .map(|trip| trial.client.route(&trip));
    if !matches!(refusals, [Ok(Reply::NoStart), Ok(Reply::NoRoute)]) {
        return Err(format!("OSRM's NoSegment is misread: {refusals:?}").into());
    }

    let user = |&point: &Point| match is_standing {
        true => User::at(point),
        false => User::at(point).heading(360.0 * rng.f64()),
    };
    let users: Vec<User> = points[10_000..].iter().map(user).collect();
    if wants("accuracy") {
        trial.experiment(&users[..100])?;
    }
    let mut strategies = vec![Strategy::Basic, Strategy::NearestIn, Strategy::MinIn];
    strategies.retain(|strategy| wants(&strategy.to_string()));
    if strategies.is_empty() { Ok(()) } else { trial.simulation(&users, &strategies) }
}
