//! Zones, limits and closures on random grids, against a search that knows only the manual's words.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use fastrand::Rng;
use wayfile::{
    BatchOptions, BuildOptions, Constraints, Method, Place, Profile, Query, QueryOptions, Time,
    Trip, Vehicle, When, Writer,
};

use super::map::{Built, Map, SQUARE_METRES};

/// What decides whether a road or a turn is open.
#[derive(Clone, Copy, PartialEq)]
enum Rule {
    Open,
    Closed,
    /// To vehicles above 3 m, and to those above 1.5 m.
    Low,
    VeryLow,
    ClosedByDay,
    OpenAtNight,
}

#[derive(Clone, Copy)]
struct Traveller {
    height: f64,
    hour: Option<u32>,
}

impl Rule {
    fn admits(self, Traveller { height, hour }: Traveller) -> bool {
        let is_day = hour.map(|hour| (6..20).contains(&hour));
        match self {
            Self::Open => true,
            Self::Closed => false,
            Self::Low => height <= 3.0,
            Self::VeryLow => height <= 1.5,
            Self::ClosedByDay => is_day != Some(true),
            Self::OpenAtNight => is_day == Some(false),
        }
    }
}

struct Street {
    ends: [i64; 2],
    is_local: bool,
    rule: Rule,
}

/// Two-way streets of one square each. A ban is two streets' indexes and the node between.
struct Town {
    side: i64,
    streets: Vec<Street>,
    bans: Vec<([usize; 2], i64, Rule)>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    StartedInZone,
    Outside,
    EnteredZone,
}

impl Town {
    /// Its public streets are all joined, so that none has to become part of a zone.
    fn new(rng: &mut Rng, side: i64) -> Self {
        let mut town = Self { side, streets: Vec::new(), bans: Vec::new() };
        for node in 0..side * side {
            let east = (node % side + 1 < side).then_some(node + 1);
            for next in east.into_iter().chain((node + side < side * side).then_some(node + side)) {
                let rules = [Rule::Low, Rule::VeryLow, Rule::ClosedByDay, Rule::OpenAtNight];
                let rule = rules.get(rng.usize(..30)).copied().unwrap_or(Rule::Open);
                let is_local = rng.u8(..5) < 2 && rule != Rule::OpenAtNight;
                town.streets.extend((rng.u8(..8) > 0).then_some(Street {
                    ends: [node, next],
                    is_local,
                    rule,
                }));
            }
        }
        let usual = Traveller { height: 1.9, hour: None };
        let parts = (0..side * side)
            .map(|node| town.joined(node, |it| !it.is_local && it.rule.admits(usual)));
        let core = parts.max_by_key(BTreeSet::len).unwrap();
        let whole = town.joined(*core.first().unwrap(), |_| true);
        town.streets.retain(|street| whole.contains(&street.ends[0]));
        for street in
            town.streets.iter_mut().filter(|it| !it.ends.iter().all(|end| core.contains(end)))
        {
            street.is_local = true;
            street.rule = if street.rule == Rule::OpenAtNight { Rule::Open } else { street.rule };
        }
        for _ in 0..side {
            let from = rng.usize(..town.streets.len());
            let via = town.streets[from].ends[rng.usize(..2)];
            let onward = rng.choice(Vec::from_iter(town.at(via).filter(|&to| to != from)));
            let rule = [Rule::Closed, Rule::ClosedByDay][rng.usize(..2)];
            town.bans.extend(onward.map(|to| ([from, to], via, rule)));
        }
        town
    }

    fn at(&self, node: i64) -> impl Iterator<Item = usize> {
        (0..self.streets.len()).filter(move |&index| self.streets[index].ends.contains(&node))
    }

    fn joined(&self, start: i64, counts: impl Fn(&Street) -> bool) -> BTreeSet<i64> {
        let (mut seen, mut stack) = (BTreeSet::from([start]), vec![start]);
        while let Some(node) = stack.pop() {
            let ends = self
                .at(node)
                .map(|index| &self.streets[index])
                .filter(|it| counts(it))
                .flat_map(|it| it.ends);
            stack.extend(ends.filter(|&end| seen.insert(end)));
        }
        seen
    }

    fn map(&self) -> Map {
        let mut map = (0..self.side * self.side)
            .fold(Map::default(), |map, id| map.node(id, [id % self.side, id / self.side], ""));
        for (id, Street { ends, is_local, rule }) in (0..).zip(&self.streets) {
            let access = if *is_local { "destination" } else { "yes" };
            let rule = match rule {
                Rule::Low => "maxheight=3",
                Rule::VeryLow => "maxheight=1.5",
                Rule::ClosedByDay => "motorcar:conditional=no @ 06:00-20:00",
                Rule::OpenAtNight => "motorcar=no,motorcar:conditional=yes @ 20:00-06:00",
                _ => "",
            };
            map = map.way(id, ends, &format!("highway=residential,access={access},{rule}"));
        }
        (0..).zip(&self.bans).fold(map, |map, (id, &([from, to], via, rule))| {
            let members =
                [("way", from as i64, "from"), ("node", via, "via"), ("way", to as i64, "to")];
            let tag = if rule == Rule::Closed {
                "=no_left_turn"
            } else {
                ":conditional=no_left_turn @ 06:00-20:00"
            };
            map.relation(id, &members, &format!("type=restriction,restriction{tag}"))
        })
    }

    /// The fewest streets from one node to another.
    fn shortest(&self, [from, to]: [i64; 2], traveller: Traveller) -> Option<i64> {
        let (mut heap, mut seen) =
            (BinaryHeap::from([Reverse((0, from, None, Stage::StartedInZone))]), BTreeSet::new());
        while let Some(Reverse((length, node, last, mut stage))) = heap.pop() {
            if node == to {
                return Some(length);
            }
            // To meet a public street is to leave the zone, but for a junction with restrictions.
            let is_gate = self.at(node).any(|it| !self.streets[it].is_local)
                && self.bans.iter().all(|ban| ban.1 != node);
            if !seen.insert((node, last, stage)) || (is_gate && stage == Stage::EnteredZone) {
                continue;
            } else if is_gate && last.is_some() {
                stage = Stage::Outside;
            }
            for next in self.at(node).filter(|&it| self.streets[it].rule.admits(traveller)) {
                let is_banned = |&(streets, via, rule): &(_, _, Rule)| {
                    (last.map(|last| [last, next]), via) == (Some(streets), node)
                        && !rule.admits(traveller)
                };
                let Street { ends, is_local, .. } = self.streets[next];
                let stage = match (stage, is_local) {
                    _ if self.bans.iter().any(is_banned) => continue,
                    (Stage::EnteredZone, false) => continue,
                    (_, false) => Stage::Outside,
                    (Stage::StartedInZone, true) => Stage::StartedInZone,
                    (_, true) => Stage::EnteredZone,
                };
                heap.push(Reverse((length + 1, ends[0] + ends[1] - node, Some(next), stage)));
            }
        }
        None
    }
}

/// For cars whose turns are all free, with or without a vertex for each way into a junction.
fn build(map: &Map, is_split: bool, fragment_size: u32) -> Built {
    let rules = Profile::Car.text().split("\n[turns]").next().unwrap().parse().unwrap();
    let table = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&table, "from_edge,to_edge,cost\n").unwrap();
    let options = BuildOptions::new().threads(1).fragment_size(fragment_size);
    let built = map.build_with(&options, |import| {
        is_split
            .then(|| table.path())
            .into_iter()
            .fold(import.profile_rules(rules), wayfile::Import::turn_costs)
    });
    built.unwrap()
}

fn squares(cost: Option<wayfile::Cost>) -> Option<i64> {
    cost.map(|metres| (metres.as_f64() / SQUARE_METRES).round() as i64)
}

fn vehicle(height: f64) -> Constraints {
    Constraints::new().vehicle(Vehicle::new().height(height).unwrap())
}

fn time(hour: u32) -> Time {
    Time::of_day(3600 * hour)
}

#[test]
fn every_method_and_kind_of_query_agrees_with_the_oracle() {
    let (mut rng, mut found, mut differing) = (Rng::with_seed(17), 0, 0);
    for round in 0..12 {
        let town = Town::new(&mut rng, 7 + round % 3);
        let built = build(&town.map(), round % 2 == 0, [4, 12, 2500][round as usize % 3]);
        let mut writer = Writer::open(built.path()).unwrap();
        writer.add_metric("lorry", "distance", &vehicle(4.0)).unwrap();
        writer.add_metric("low", "lorry", &vehicle(1.4)).unwrap();
        writer.commit().unwrap();
        let database = built.database.latest().unwrap();
        assert!(database.check().unwrap().is_empty());
        let mut node = || town.streets[rng.usize(..town.streets.len())].ends[rng.usize(..2)];
        let pairs = Vec::from_iter((0..12).map(|_| [node(), node()]));

        for (metric, given, height) in [
            ("distance", None, 1.9),
            ("distance", Some(4.0), 4.0),
            ("distance", Some(1.4), 1.4),
            ("lorry", None, 4.0),
            ("lorry", Some(2.0), 2.0),
            ("low", None, 1.4),
        ] {
            let query = |method: Method| -> Query {
                let options = QueryOptions::new().metric(metric).method(method).threads(1);
                database
                    .query_with(&options.constraints(given.map(vehicle).unwrap_or_default()))
                    .unwrap()
            };
            let hours = [None, Some(12), Some(23)];
            let expected = hours.map(|hour| {
                Vec::from_iter(
                    pairs.iter().map(|&it| town.shortest(it, Traveller { height, hour })),
                )
            });
            found += expected.iter().flatten().flatten().count();
            differing +=
                usize::from(expected[0] != expected[1]) + usize::from(expected[0] != expected[2]);
            for method in
                [Method::Auto, Method::Dijkstra, Method::Astar, Method::Recompute, Method::Diskcp]
            {
                let mut query = query(method);
                query.set_measures(&["distance"]).unwrap();
                for (hour, expected) in hours.iter().zip(&expected) {
                    query.set_when(hour.map(|hour| When::Depart(time(hour)))).unwrap();
                    for (&[from, to], &expected) in pairs.iter().zip(expected) {
                        let route = query.route(from, to).unwrap();
                        let values = [
                            route.as_ref().map(|it| it.cost()),
                            route.and_then(|it| it.measures()[0]),
                        ];
                        assert_eq!(
                            values.map(squares),
                            [expected; 2],
                            "{round}: {from} to {to}, {metric} {given:?} {hour:?} {method}"
                        );
                    }
                }
            }

            // Trips and rows with times of their own.
            let (mut query, options) = (query(Method::Auto), BatchOptions::new());
            let wanted = Vec::from_iter((0..pairs.len()).map(|index| expected[index % 3][index]));
            let times = Vec::from_iter((0..pairs.len()).map(|index| hours[index % 3].map(time)));
            let trip = |(&[from, to], time): (&[i64; 2], &Option<Time>)| {
                time.map(When::Arrive).into_iter().fold(Trip::new(from, to), Trip::at)
            };
            let answers =
                query.batch(&Vec::from_iter(pairs.iter().zip(&times).map(trip)), &options).unwrap();
            assert_eq!(Vec::from_iter(answers.iter().map(|it| squares(it.cost()))), wanted);
            let [sources, targets] =
                [0, 1].map(|end| Vec::from_iter(pairs.iter().map(|it| Place::node(it[end]))));
            for band in
                query.table_bands(&sources, &targets, &options).unwrap().departing(&times).unwrap()
            {
                let band = band.unwrap();
                band.sources().for_each(|row| assert_eq!(squares(band.get(row, row)), wanted[row]));
            }
        }
    }
    assert!(found > 1500 && differing > 30, "{found} {differing}");
}

/// Whatever is local, and whichever way the streets run.
#[test]
fn zones_cut_no_place_off() {
    let (mut rng, mut longer) = (Rng::with_seed(18), 0);
    for round in 0..30 {
        let (town, share) = (Town::new(&mut rng, 5), rng.u8(1..=10));
        let nodes = (0..25).fold(Map::default(), |map, id| map.node(id, [id % 5, id / 5], ""));
        let mut maps = [nodes.clone(), nodes];
        for (id, street) in (0..).zip(&town.streets) {
            let tags =
                format!("highway=service,oneway={}", ["yes", "-1", "no", "no"][rng.usize(..4)]);
            let key = ["access", "access", "vehicle:forward"][rng.usize(..3)];
            let is_directed = key != "access" && !tags.ends_with("no");
            let local = if rng.u8(..10) < share && !is_directed {
                format!("{tags},{key}=private")
            } else {
                tags.clone()
            };
            let [open, zoned] = maps;
            maps = [open.way(id, &street.ends, &tags), zoned.way(id, &street.ends, &local)];
        }
        let [open, zoned] = maps.map(|map| build(&map, round % 2 == 0, 6));
        let nodes = Vec::from_iter(open.database.nodes().map(|node| Place::node(node.unwrap().id)));
        let [open, zoned] = [open, zoned]
            .map(|it| it.database.query().table(&nodes, &nodes, &BatchOptions::new()).unwrap());
        let pairs = || (0..nodes.len()).flat_map(|from| (0..nodes.len()).map(move |to| (from, to)));
        // A trip between two parts that have no way back may have only a zone to cut through.
        let is_joined = |from, to| open.get(from, to).is_some() && open.get(to, from).is_some();
        let partners = |from: usize| (0..nodes.len()).filter(|&to| is_joined(from, to)).count();
        for (from, to) in
            pairs().filter(|&(from, to)| is_joined(from, to) && 2 * partners(from) > nodes.len())
        {
            assert!(
                zoned.get(from, to) >= open.get(from, to),
                "{round}: {} to {}",
                nodes[from],
                nodes[to]
            );
            longer += u32::from(zoned.get(from, to) > open.get(from, to));
        }
    }
    assert!(longer > 100, "{longer}");
}
