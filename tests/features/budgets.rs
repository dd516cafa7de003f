//! Work under a small memory budget: it spills, or names a budget that suffices.

use fastrand::Rng;
use wayfile::{
    Action, BuildOptions, Change, Constraints, Edge, Error, ErrorKind, Loader, Point, QueryOptions,
    Restriction, WriteOptions, parse_size,
};

use crate::support::Built;
use crate::support::model::{Model, Road};

const TINY: u64 = 256 << 10;

/// The budget that a refusal advises.
#[track_caller]
fn advised(error: &Error) -> u64 {
    assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
    let message = error.to_string();
    let (before, _) = message.split_once("MiB").expect(&message);
    parse_size(&format!("{}MiB", before.rsplit(|it: char| !it.is_ascii_digit()).next().unwrap()))
        .unwrap()
}

fn size(built: &Built) -> u64 {
    built.path.metadata().unwrap().len()
}

#[test]
fn a_network_without_positions_spills_even_under_the_smallest_budget() {
    let rng = &mut Rng::with_seed(2);
    for id_style in [0, 2] {
        let mut model = Model { positions: None, id_style, ..Model::grid(rng, 90) };
        rng.shuffle(&mut model.roads);
        let [tiny, roomy] = [TINY, 1 << 30].map(|it| model.build(&BuildOptions::new().memory(it)));
        assert!(size(&tiny) < size(&roomy) * 2, "{} and {}", size(&tiny), size(&roomy));
        model.assert_answers(&mut [tiny.open().query()], rng, 2);
    }
    for nodes in [900, 1500] {
        let model = Model { positions: None, ..Model::random(rng, nodes) };
        let built = model.build(&BuildOptions::new().memory(TINY));
        model.assert_answers(&mut [built.open().query()], rng, 2);
    }
}

#[test]
fn positions_that_say_nothing_get_a_note_and_no_larger_file() {
    let rng = &mut Rng::with_seed(3);
    let mut grid = Model::grid(rng, 70);
    rng.shuffle(&mut grid.roads);
    let without = size(&Model { positions: None, ..grid.clone() }.build(&BuildOptions::new()));
    for (share, memory) in [(1.0, 1 << 30), (0.4, 1 << 30), (1.0, TINY), (0.4, TINY)] {
        let (mut model, built) = (grid.clone(), Built::empty());
        for position in model.positions.iter_mut().flatten() {
            let moved = Point::new(position.x + 500.0, position.y + 500.0);
            *position = if rng.f32() < share { Point::new(0.0, 0.0) } else { moved };
        }
        let mut loader = Loader::new(&built.path, &BuildOptions::new().memory(memory)).unwrap();
        model.feed(&mut loader);
        let notes = loader.finish().unwrap().notes;
        assert!(notes.iter().any(|note| note.contains("One position, 0,0")), "{notes:?}");
        // The positions themselves take some room.
        assert!(
            size(&built) < without * 3 / 2,
            "{share}, {memory}: {} and {without}",
            size(&built)
        );
        model.assert_answers(&mut [built.open().query()], rng, 2);
    }
}

#[test]
fn turn_restrictions_spill() {
    let rng = &mut Rng::with_seed(5);
    let mut model = Model::grid(rng, 56);
    model.forbid_at_random(rng, 6000);
    for has_turns in [false, true] {
        model.turn_costs = has_turns.then(Default::default);
        let built = model.build(&BuildOptions::new().memory(TINY));
        assert_eq!(built.open().info().restrictions, 6000);
        model.assert_answers(&mut [built.open().query()], rng, 3);
    }
}

#[test]
fn an_overfull_junction_names_itself_and_optional_restrictions_give_way() {
    let build = |rule: fn(u64) -> Restriction| {
        let built = Built::empty();
        let mut loader = Loader::new(&built.path, &BuildOptions::new())?;
        for spoke in 0..100 {
            loader.add_edge(Edge::new(spoke, "hub").id(spoke).two_way(1))?;
            loader.add_restriction(rule(spoke))?;
        }
        loader.finish().map(|report| (report, built))
    };
    let error = build(|it| Restriction::forbid([it, (it + 1) % 100])).err().unwrap();
    assert!(error.message().ends_with("meet at node hub"), "{error}");
    let (report, built) = build(|it| Restriction::forbid([it, (it + 1) % 100]).optional()).unwrap();
    assert_eq!((report.restrictions, report.unmatched_restrictions), (79, 21));
    assert!(report.notes.iter().any(|it| it.contains("node hub: 21")), "{:?}", report.notes);
    let mut query = built.open().query();
    assert_eq!([0, 98].map(|it| query.cost(it, it + 1).unwrap()), [Some(4.into()), Some(2.into())]);
}

#[test]
fn large_regions_are_refused_early_with_a_budget_that_suffices() {
    let rng = &mut Rng::with_seed(4);
    let mut model = Model::grid(rng, 50);
    let link = |_| Road { ends: [rng.usize(..2500), rng.usize(..2500)], costs: [Some(5000); 2] };
    model.roads.extend((0..2400).map(link));
    let built = Built::empty();
    let build = |memory| {
        let mut loader = Loader::new(&built.path, &BuildOptions::new().memory(memory))?;
        model.feed(&mut loader);
        loader.finish()
    };
    build(advised(&build(TINY).unwrap_err())).unwrap();

    let update = |memory| {
        let mut writer = WriteOptions::new().memory(memory).open(&built.path)?;
        writer.change(&Change::edge(1).both(Action::Set(1.into())))?;
        writer.commit()
    };
    update(advised(&update(TINY).unwrap_err())).unwrap();
    model.roads[0].costs = [Some(1); 2];
    let database = built.open();
    model.assert_answers(&mut [database.query()], rng, 2);
    assert!(
        database
            .check_within(advised(&database.check_within(TINY).unwrap_err()))
            .unwrap()
            .is_empty()
    );
}

#[test]
fn what_ifs_count_against_the_budget_of_a_query_a_metric_and_its_updates() {
    let built = Built::sketch("a-b 1, b-c 1");
    let change = |cost: u64| Change::edge(1).both(Action::Set(cost.into()));
    let many = (1..=20_000).map(change).fold(Constraints::new(), Constraints::what_if);
    let query = |memory| {
        let options = QueryOptions::new().search_memory(memory).constraints(many.clone());
        built.open().query_with(&options)?.cost("a", "c")
    };
    assert_eq!(query(advised(&query(TINY).unwrap_err())).unwrap(), Some(20_001.into()));

    for adds in [true, false] {
        let write = |memory| {
            let mut writer = WriteOptions::new().memory(memory).open(&built.path)?;
            match adds {
                true => writer.add_metric("supposed", "cost", &many)?,
                false => assert!(writer.change(&Change::edge(2).both(Action::Scale(2.0)))?),
            }
            writer.commit()
        };
        write(advised(&write(TINY).unwrap_err())).unwrap();
    }
    let mut query = built.open().query_with(&QueryOptions::new().metric("supposed")).unwrap();
    assert_eq!(query.cost("a", "c").unwrap(), Some(20_002.into()));
}
