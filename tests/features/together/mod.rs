//! All features at once: a random history of one database, and after each commit every kind of
//! query by every exact method. Each must give the model's answer, or be refused.

mod world;

use std::collections::BTreeSet;

use fastrand::Rng;
use wayfile::{
    BatchOptions, BuildOptions, Constraints, Cost, Database, ErrorKind, OpenOptions, Place, Query,
    QueryOptions, Result, Trip, When, WriteOptions, Writer,
};
use world::{Spot, World};

use crate::support::model::Model;
use crate::traffic::oracle::DAY;

const METHODS: &str = "auto dijkstra astar recompute diskcp diskcp-bsdm diskcp-xhop u-tdfp b-tdfp \
    expansion cells straight-line one-to-many global-cache zigzag search-space";

/// Questions from one node, with their right answers in seconds.
struct Exam<'a> {
    model: &'a Model,
    from: Place,
    /// Every node, then every shop.
    targets: Vec<Place>,
    expected: Vec<Option<f64>>,
    shops: Vec<i64>,
    /// The targets of single routes.
    sample: Vec<usize>,
    /// Part of an edge is rounded to this.
    tick: f64,
}

type Kind = fn(&Exam<'_>, &mut Query) -> Result<()>;

const KINDS: [(&str, Kind); 5] = [
    ("route", |exam, query| exam.routes(query)),
    ("batch", |exam, query| exam.batch(query)),
    ("table", |exam, query| exam.table(query)),
    ("reach", |exam, query| exam.reach(query)),
    ("nearest", |exam, query| exam.nearest(query)),
];

impl Exam<'_> {
    #[track_caller]
    fn mark(&self, target: usize, cost: Option<Cost>, query: &Query) {
        let (found, expected) = (cost.map(Cost::as_f64), self.expected[target]);
        let slack = if target < self.model.nodes { 1e-6 } else { self.tick + 1e-6 };
        let is_right =
            found.zip(expected).map_or(found == expected, |(a, b)| (a - b).abs() <= slack);
        let (from, to) = (&self.from, &self.targets[target]);
        assert!(is_right, "{from} to {to}: {found:?} is not {expected:?} by {query:?}");
    }

    fn routes(&self, query: &mut Query) -> Result<()> {
        for &target in &self.sample {
            self.mark(target, query.cost(&self.from, &self.targets[target])?, query);
            let route = query.route(&self.from, &self.targets[target])?;
            self.mark(target, route.map(|route| route.cost()), query);
        }
        Ok(())
    }

    fn batch(&self, query: &mut Query) -> Result<()> {
        let trip = |&target: &usize| Trip::new(&self.from, &self.targets[target]);
        let trips: Vec<_> = self.sample.iter().map(trip).collect();
        for (&target, answer) in self.sample.iter().zip(query.batch(&trips, &BatchOptions::new())?)
        {
            assert!(answer.error().is_none(), "{answer:?} by {query:?}");
            self.mark(target, answer.cost(), query);
        }
        Ok(())
    }

    fn table(&self, query: &mut Query) -> Result<()> {
        let from = std::slice::from_ref(&self.from);
        let table = query.table(from, &self.targets, &BatchOptions::new())?;
        table.row(0).enumerate().for_each(|(target, cost)| self.mark(target, cost, query));
        Ok(())
    }

    fn reach(&self, query: &mut Query) -> Result<()> {
        let reached: Vec<_> =
            query.reach(&self.from, 2000, &wayfile::ReachOptions::new())?.nodes().collect();
        for node in 0..self.model.nodes {
            let cost = reached.iter().find(|it| it.0 == self.model.id(node)).map(|it| it.1);
            match self.expected[node].is_some_and(|seconds| seconds <= 2000.0) {
                true => self.mark(node, cost, query),
                false => assert_eq!(cost, None, "{query:?}"),
            }
        }
        Ok(())
    }

    fn nearest(&self, query: &mut Query) -> Result<()> {
        let found = query.nearest("shops", &self.from, 4)?;
        let mut costs: Vec<f64> =
            self.expected[self.model.nodes..].iter().flatten().copied().collect();
        costs.sort_by(f64::total_cmp);
        assert_eq!(found.len(), costs.len().min(4), "{query:?}");
        for (place, least) in found.iter().zip(costs) {
            let shop = self.shops.iter().position(|&id| place.id == id.into()).unwrap();
            self.mark(self.model.nodes + shop, Some(place.cost), query);
            assert!(place.cost.as_f64() <= least + self.tick + 1e-6, "{place:?} by {query:?}");
        }
        Ok(())
    }
}

/// Returns the combinations that were answered, and not refused.
fn examine(world: &World, database: &Database, rng: &mut Rng) -> Vec<String> {
    let (constrained, timed) = (rng.u8(..3) == 0, world.profiles.is_some() && rng.u8(..3) > 0);
    let (constraints, seen) = match constrained {
        true => world.constrain(rng),
        false => (Constraints::new(), world.weights.model()),
    };
    let tick = database.info().metrics[0].resolution.as_f64();
    let traffic = world.traffic(seen, timed, tick.recip().round() as i64);
    let (model, start) = (&world.imported, rng.i64(0..DAY) * traffic.ticks);
    let spots: Vec<_> =
        (0..model.nodes).map(Spot::Node).chain(world.places.values().copied()).collect();
    let source = rng.usize(..model.nodes);
    let exam = Exam {
        model,
        from: Place::node(model.id(source)),
        targets: spots.iter().map(|spot| spot.place(model)).collect(),
        expected: world::seconds(&traffic, source, start, &spots),
        shops: world.places.keys().copied().collect(),
        sample: (0..6).map(|_| rng.usize(..model.nodes)).chain(model.nodes..spots.len()).collect(),
        tick,
    };
    let mut options = QueryOptions::new().constraints(constraints);
    if timed {
        options = options.when(When::Depart(traffic.time(start)));
    }
    let mut answered = Vec::new();
    for method in METHODS.split(' ') {
        for (kind, ask) in KINDS {
            let query = database.query_with(&options.clone().method(method.parse().unwrap()));
            match query.and_then(|mut query| ask(&exam, &mut query)) {
                Ok(()) => answered.push(format!("{method} {kind} {constrained} {timed}")),
                Err(error) => assert!(
                    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::NotFound)
                        && method != "auto",
                    "{kind} by {method}: {error}"
                ),
            }
        }
    }
    answered
}

#[test]
fn every_combination_is_right_or_refused_throughout_a_history() {
    let mut answered = BTreeSet::new();
    for seed in 0..8 {
        println!("seed {seed}");
        let rng = &mut Rng::with_seed(seed);
        let mut world = World::random(rng, seed % 2 == 1);
        let built = world.imported.build(&BuildOptions::new().fragment_size(rng.u32(6..40)));
        let mut database = built.open();
        for round in 0..10 {
            let mut writer = Writer::open(&built.path).unwrap();
            if round == 0 {
                world.change_places(rng, &mut writer);
            }
            (0..rng.u8(1..4)).for_each(|_| world.change(rng, &mut writer));
            if rng.bool() {
                writer.build_bsdm("cost").unwrap();
                writer.build_xhop("cost", 2).unwrap();
                world.profiles.iter().for_each(|_| writer.build_labels("cost").unwrap());
            }
            writer.commit().unwrap();
            if rng.u8(..4) == 0 {
                WriteOptions::new().compact(&built.path).unwrap();
            }
            database = match rng.bool() {
                true => database.latest().unwrap(),
                false => OpenOptions::new().pool(256 << 10).open(&built.path).unwrap(),
            };
            assert!(database.check().unwrap().is_empty(), "{:?}", database.check());
            (0..2).for_each(|_| answered.extend(examine(&world, &database, rng)));
        }
    }
    for method in METHODS.split(' ') {
        assert!(answered.iter().any(|it| it.starts_with(&format!("{method} "))), "{method}");
    }
    assert_eq!(answered.iter().filter(|it| it.starts_with("auto ")).count(), 4 * KINDS.len());
}
