//! Runs the little maps of `roads/`, whose README has their form.

use std::collections::BTreeMap;

use wayfile::{BuildOptions, Constraints, Import, Place, QueryOptions, RouteOptions, When};

use super::map::{Body, Built, Map, Object};

/// On the equator, in steps of 10^-7 degrees.
const STEPS_PER_METRE: f64 = 1e7 / 111_195.08;

#[derive(Default)]
struct Scenario<'a> {
    /// In metres east and north.
    letters: BTreeMap<char, [f64; 2]>,
    node_tags: BTreeMap<char, &'a str>,
    /// Each way's letters. Its id is one more than its index.
    ways: Vec<&'a str>,
    others: Vec<Object>,
    trips: Vec<&'a str>,
}

/// The parts that two spaces divide.
fn parts(text: &str) -> impl Iterator<Item = &str> {
    text.split("  ").map(str::trim).filter(|part| !part.is_empty())
}

fn tags(text: &str) -> Vec<(String, String)> {
    let escaped =
        |text: &str| text.replace('\'', "&apos;").replace('>', "&gt;").replace('<', "&lt;");
    parts(text)
        .filter_map(|tag| tag.split_once('='))
        .map(|(key, value)| (key.into(), escaped(value)))
        .collect()
}

fn letter(text: &str) -> char {
    text.parse().unwrap()
}

fn id(letter: char) -> i64 {
    u32::from(letter).into()
}

impl<'a> Scenario<'a> {
    fn read(lines: impl Iterator<Item = &'a str>) -> Self {
        let (mut scenario, mut grid, mut row) = (Self::default(), 100.0, 0.0);
        for line in lines.filter(|line| !line.is_empty()) {
            let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
            let (name, tail) = rest.trim().split_once(' ').unwrap_or((rest.trim(), ""));
            match word {
                "grid" => grid = name.parse().unwrap(),
                "|" => {
                    let letters = rest.char_indices().filter(|at| at.1 != ' ');
                    scenario
                        .letters
                        .extend(letters.map(|(x, it)| (it, [x as f64 * grid / 2.0, -row * grid])));
                    row += 1.0;
                }
                "at" => {
                    let (east, north) = tail.split_once(' ').unwrap();
                    scenario
                        .letters
                        .insert(letter(name), [east, north].map(|it| it.parse().unwrap()));
                }
                "node" => drop(scenario.node_tags.insert(letter(name), tail)),
                "way" => {
                    scenario.ways.push(name);
                    let tags = tags(if tail.is_empty() { "highway=residential" } else { tail });
                    let (id, body) =
                        (scenario.ways.len() as i64, Body::Way(name.chars().map(id).collect()));
                    scenario.others.push(Object { id, body, tags });
                }
                "relation" => scenario.add_relation(rest),
                "trip" => scenario.trips.push(rest),
                _ => panic!("what is {line:?}?"),
            }
        }
        scenario
    }

    fn add_relation(&mut self, text: &'a str) {
        let (members, rest) = text.split_once("  ").unwrap();
        let member = |text: &str| {
            let (role, name) = text.split_once(':').unwrap();
            let role =
                ["from", "via", "to", "outer", ""].into_iter().find(|it| *it == role).unwrap();
            match self.ways.iter().position(|way| *way == name) {
                Some(index) => ("way", index as i64 + 1, role),
                None => ("node", id(letter(name)), role),
            }
        };
        let body = Body::Relation(members.split(' ').map(member).collect());
        self.others.push(Object { id: self.others.len() as i64, body, tags: tags(rest) });
    }

    fn steps(&self, letter: char) -> [i64; 2] {
        self.letters[&letter].map(|metres| (metres * STEPS_PER_METRE).round() as i64)
    }

    fn map(&self) -> Map {
        let nodes = self.letters.keys().map(|&letter| Object {
            id: id(letter),
            body: Body::Node(self.steps(letter)),
            tags: tags(self.node_tags.get(&letter).unwrap_or(&"")),
        });
        Map(nodes.chain(self.others.clone()).collect())
    }

    /// What went wrong on a trip, if anything did. `builds` keeps the databases by their options.
    fn take(&self, trip: &str, builds: &mut BTreeMap<String, Built>) -> Option<String> {
        let [stops, options, expected] = Vec::from_iter(trip.splitn(3, '|').map(str::trim))[..]
        else {
            panic!("what is {trip:?}?")
        };
        let mut options = parts(options);
        let (profile, mut vehicle, mut has_turn_costs) = (options.next().unwrap(), None, true);
        let (mut asking, mut constraints, mut steering) =
            (QueryOptions::new(), Constraints::new(), RouteOptions::new());
        for option in options {
            match option.split_once('=').unwrap_or((option, "")) {
                ("metric", name) => asking = asking.metric(name),
                ("depart", time) => asking = asking.when(When::Depart(time.parse().unwrap())),
                ("arrive", time) => asking = asking.when(When::Arrive(time.parse().unwrap())),
                ("vehicle", text) => constraints = constraints.vehicle(text.parse().unwrap()),
                ("avoid", kind) => constraints = constraints.avoid(kind.parse().unwrap()),
                ("heading", degrees) => steering = steering.heading(degrees.parse().unwrap()),
                ("straight-on", _) => steering = steering.straight_on(true),
                ("build-vehicle", text) => vehicle = Some(text.parse().unwrap()),
                ("no-turn-costs", _) => has_turn_costs = false,
                _ => panic!("what is {option:?}?"),
            }
        }
        let built =
            builds.entry(format!("{profile} {vehicle:?} {has_turn_costs}")).or_insert_with(|| {
                let choose = |import: Import| {
                    let import = vehicle
                        .into_iter()
                        .fold(import.profile(profile.parse().unwrap()), Import::vehicle);
                    if has_turn_costs { import } else { import.no_turn_costs() }
                };
                let built = self.map().build_with(&BuildOptions::new().threads(1), choose).unwrap();
                assert!(built.database.check().unwrap().is_empty());
                built
            });
        let place = |name: &str| {
            let [lon, lat] = self.steps(letter(name)).map(|steps| steps as f64 / 1e7);
            Place::point(lon, lat)
        };
        let stops = Vec::from_iter(stops.split_whitespace().map(place));
        let mut query = built.database.query_with(&asking.constraints(constraints)).unwrap();
        let Some(route) = query.route_with(&stops, &steering).unwrap() else {
            return (expected != "none").then(|| "none".into());
        };
        assert_eq!(query.cost_with(&stops, &steering).unwrap(), Some(route.cost()));
        let details = query.details(&route).unwrap();
        let moves = details.legs.iter().filter(|leg| {
            details.points[leg.points.start] != details.points[leg.points.end - 1]
                || leg.points.len() > 2
        });
        let mut ways =
            Vec::from_iter(moves.map(|leg| self.ways[leg.edge.as_i64().unwrap() as usize - 1]));
        ways.dedup();
        let [seconds, metres] =
            ["time", "distance"].map(|it| query.measure(&route, it).unwrap().unwrap().as_f64());
        let holds = |claim: &str| match Vec::from_iter(claim.split(' '))[..] {
            [length, "m"] => (metres / length.parse::<f64>().unwrap() - 1.0).abs() <= 0.01,
            [least, "to", most, unit] => {
                let time = seconds / if unit == "min" { 60.0 } else { 1.0 };
                (least.parse().unwrap()..=most.parse().unwrap()).contains(&time)
            }
            ref names => names == ways,
        };
        (!expected.split(", ").all(holds))
            .then(|| format!("{}, {metres} m, {seconds} s", ways.join(" ")))
    }
}

fn run(text: &str) {
    let (mut faults, mut trips) = (Vec::new(), 0);
    for text in text.split("== ").skip(1) {
        let mut lines = text.lines();
        let (title, scenario, mut builds) =
            (lines.next().unwrap(), Scenario::read(lines), BTreeMap::new());
        for trip in &scenario.trips {
            faults.extend(
                scenario
                    .take(trip, &mut builds)
                    .map(|found| format!("{title}\n  {trip}\n  found: {found}")),
            );
            trips += 1;
        }
    }
    assert!(trips > 0 && faults.is_empty(), "\n{}", faults.join("\n"));
}

macro_rules! scenarios {
    ($($name:ident: $file:literal,)*) => {$(
        #[test]
        fn $name() {
            run(include_str!(concat!("roads/", $file)));
        }
    )*};
}

scenarios! {
    access: "access.txt",
    bike_and_foot: "bike-and-foot.txt",
    conditions: "conditions.txt",
    speeds: "speeds.txt",
    stops: "stops.txt",
    turns: "turns.txt",
    vehicles: "vehicles.txt",
    zones: "zones.txt",
}
