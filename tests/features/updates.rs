//! Commits: their answers, their readers, and the file's size.

use std::time::Duration;

use fastrand::Rng;
use wayfile::{
    Action, BuildOptions, Change, CommitReport, Constraints, Database, Edge, ErrorKind, IoMode,
    Method, OpenOptions, Place, Point, QueryOptions, WriteOptions, Writer,
};

use crate::support::changes::{Bans, Changing, TurnChange, random_network};
use crate::support::model::Model;
use crate::support::{Built, whole};

fn commit(built: &Built, changes: impl IntoIterator<Item = Change>) -> CommitReport {
    let mut writer = Writer::open(&built.path).unwrap();
    changes.into_iter().for_each(|change| _ = writer.change(&change).unwrap());
    writer.commit().unwrap()
}

fn assert_sound(database: &Database) {
    assert_eq!(format!("{:?}", database.check().unwrap()), "[]");
}

/// Commits write pages at their full size, so growth is measured against a file of such pages.
fn unpacked() -> BuildOptions {
    BuildOptions::new().pack(false)
}

fn size(built: &Built) -> u64 {
    std::fs::metadata(&built.path).unwrap().len()
}

#[test]
fn any_sequence_of_updates_answers_as_the_changed_network() {
    for seed in 0..50 {
        let rng = &mut Rng::with_seed(seed);
        let model = random_network(rng);
        let built =
            model.build(&BuildOptions::new().fragment_size(rng.choice([2, 10, 2500]).unwrap()));
        let (bans, mut changing) = (Bans::random(rng, &model, false), Changing::new(&model));
        let mut writer = Writer::open(&built.path).unwrap();
        writer.add_metric("follower", "cost", &bans.add_to(Constraints::new(), &model)).unwrap();
        writer.add_frozen_metric("frozen", "cost", &Constraints::new()).unwrap();
        writer.commit().unwrap();
        let mut database = built.open();
        for _ in 0..6 {
            let mut writer = WriteOptions::new().memory(256 << 10).open(&built.path).unwrap();
            for _ in 0..rng.choice([1, 5, 200]).unwrap() {
                writer.change(&changing.change(rng)).unwrap();
            }
            if rng.u8(..6) == 0 {
                writer.reset_metric("cost").unwrap();
                changing = Changing::new(&model);
                writer.change(&changing.change(rng)).unwrap();
            }
            writer.commit().unwrap();
            if rng.u8(..6) == 0 {
                WriteOptions::new().compact(&built.path).unwrap();
            }
            database = database.latest().unwrap();
            assert_sound(&database);
            for (metric, seen) in [
                ("cost", changing.model()),
                ("follower", bans.apply(changing.model())),
                ("frozen", model.clone()),
            ] {
                let query = |method| {
                    database.query_with(&QueryOptions::new().metric(metric).method(method)).unwrap()
                };
                seen.assert_answers(&mut [Method::Auto, Method::Dijkstra].map(query), rng, 1);
            }
        }
        let (mut fresh, mut updated) =
            (changing.model().build(&BuildOptions::new()).open().query(), database.query());
        for (from, to) in (0..30)
            .map(|_| (model.id(rng.usize(..model.nodes)), model.id(rng.usize(..model.nodes))))
        {
            assert_eq!(updated.cost(&from, &to).unwrap(), fresh.cost(&from, &to).unwrap());
        }
    }
}

#[test]
fn a_metric_keeps_its_what_ifs_about_turns_while_its_base_changes() {
    for seed in 0..12 {
        let rng = &mut Rng::with_seed(seed);
        let mut model = if seed % 2 == 0 { Model::grid(rng, 7) } else { Model::grid(rng, 16) };
        model.id_style = seed as u8 % 3;
        model.forbid_at_random(rng, 10);
        model.price_turns(rng, 0.7, 900);
        let built = model.build(&BuildOptions::new().fragment_size(rng.choice([4, 2500]).unwrap()));
        let mut what_ifs = Vec::from_iter((0..150).map(|_| TurnChange::random(rng, &model)));
        let mut writer = Writer::open(&built.path).unwrap();
        what_ifs.retain(|turns| writer.change(&turns.change).unwrap());
        drop(writer);

        let rule =
            what_ifs.iter().fold(Constraints::new(), |all, it| all.what_if(it.change.clone()));
        let mut writer = Writer::open(&built.path).unwrap();
        writer.add_metric("follower", "cost", &rule).unwrap();
        writer.commit().unwrap();
        let mut changing = Changing::new(&model);
        for _ in 0..3 {
            commit(&built, (0..100).map(|_| changing.change(rng)));
            let (database, mut supposed) = (built.open(), changing.clone());
            what_ifs.iter().for_each(|turns| supposed.change_turns(turns));
            assert_ne!(supposed.model().closed_turns, changing.model().closed_turns);
            assert_sound(&database);
            let options = [
                QueryOptions::new().metric("follower"),
                QueryOptions::new().constraints(rule.clone()),
            ];
            let queries = &mut options.map(|options| database.query_with(&options).unwrap());
            supposed.model().assert_answers(queries, rng, 2);
        }
    }
}

#[test]
fn readers_keep_their_commit_while_pages_are_reused() {
    let rng = &mut Rng::with_seed(1);
    let model = Model::grid(rng, 60);
    let (built, mut changing) = (model.build(&unpacked()), Changing::new(&model));
    let (first_size, mut readers) = (size(&built), Vec::new());
    for round in 0..60 {
        if round % 25 == 0 {
            let mode = if round == 0 { IoMode::Mmap } else { IoMode::Read };
            readers.push((
                OpenOptions::new().pool(256 << 10).io(mode).open(&built.path).unwrap(),
                changing.model(),
            ));
        }
        commit(&built, (0..30).map(|_| changing.change(rng)));
    }
    // Three readers and the newest commit may each need a version of a page, and a commit needs room.
    assert!(size(&built) < 5 * first_size);
    let compacted = readers[0].0.latest().and_then(|latest| {
        changing.model().assert_answers(&mut [latest.query()], rng, 1);
        WriteOptions::new().compact(&built.path)
    });
    assert!(compacted.unwrap().bytes_after < first_size * 11 / 10);
    commit(&built, [changing.change(rng)]);
    for (database, seen) in readers {
        assert_sound(&database);
        seen.assert_answers(&mut [database.query()], rng, 2);
        changing.model().assert_answers(&mut [database.latest().unwrap().query()], rng, 1);
    }
}

#[test]
fn without_readers_the_file_stops_growing() {
    let rng = &mut Rng::with_seed(2);
    let model = Model::grid(rng, 60);
    let (built, mut changing) = (model.build(&unpacked()), Changing::new(&model));
    let first_size = size(&built);
    for _ in 0..100 {
        commit(&built, (0..5).map(|_| changing.change(rng)));
    }
    assert!(size(&built) < 2 * first_size);
    assert_sound(&built.open());
}

#[test]
fn a_change_that_no_shortest_path_feels_stops_at_its_leaf() {
    let mut model = Model::grid(&mut Rng::with_seed(3), 60);
    model.roads[1000].costs = [Some(50_000); 2];
    let built = model.build(&BuildOptions::new());
    let report = commit(&built, [Change::edge(1001).both(Action::Scale(2.0))]);
    let pages = built.open().pages().unwrap();
    assert_eq!((report.commit, report.leaves_recomputed), (2, 1));
    assert!(!pages.iter().any(|run| run.commit == Some(2) && run.owner.starts_with("matrices")));
    assert_eq!(commit(&built, [Change::edge(1001).both(Action::Scale(1.0))]).pages_written, 0);
}

#[test]
fn a_large_weight_widens_the_lanes_or_is_refused() {
    let built = Built::sketch("a-b 1000, b-c 1000");
    let report = commit(&built, [Change::edge(1).both(Action::Set(5_000_000_000.into()))]);
    assert_eq!(
        (&report.widened[..], built.open().info().metrics[0].lane_bits),
        (&["cost".to_owned()][..], 64)
    );
    assert_eq!(whole(built.open().query().cost("a", "c").unwrap()), Some(5_000_001_000));
    assert_sound(&built.open());

    let mut writer = Writer::open(&built.path).unwrap();
    assert_eq!(
        writer.change(&Change::edge(1).both(Action::Set(u64::MAX.into()))).unwrap_err().kind(),
        ErrorKind::Limit
    );
    writer.change(&Change::edge(2).both(Action::Close)).unwrap();
    writer.change(&Change::edge(1).both(Action::Scale(1e30))).unwrap();
    assert!(writer.commit().unwrap_err().message().contains("edge 1"));
    assert_eq!(whole(built.open().query().cost("a", "c").unwrap()), Some(5_000_001_000));
}

#[test]
fn one_writer_at_a_time_and_a_dropped_one_changes_nothing() {
    let built = Built::sketch("a>b 4");
    let mut first = Writer::open(&built.path).unwrap();
    first.change(&Change::edge(1).both(Action::Close)).unwrap();
    first.add_metric("other", "cost", &Constraints::new()).unwrap();
    let impatient = WriteOptions::new().wait(Duration::ZERO);
    assert_eq!(impatient.open(&built.path).unwrap_err().kind(), ErrorKind::Locked);
    assert_eq!(impatient.compact(&built.path).unwrap_err().kind(), ErrorKind::Locked);
    assert_eq!(whole(built.open().query().cost("a", "b").unwrap()), Some(4));
    drop(first);

    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                commit(&built, [Change::edge(1).both(Action::Scale(2.0))]);
                WriteOptions::new().compact(&built.path).unwrap();
            });
        }
    });
    assert_eq!(
        (whole(built.open().query().cost("a", "b").unwrap()), built.open().info().metrics.len()),
        (Some(64), 1)
    );
    assert_sound(&built.open());
}

#[test]
fn a_damaged_header_slot_loses_nothing_and_is_reported() {
    for slot in 0..2 {
        let built = Built::sketch("a>b 4");
        let old = std::fs::read(&built.path).unwrap();
        commit(&built, [Change::edge(1).both(Action::Scale(2.0))]);
        let mut bytes = std::fs::read(&built.path).unwrap();
        bytes[4096 * slot + 20] ^= 1;
        std::fs::write(&built.path, &bytes).unwrap();
        assert_eq!(
            (whole(built.open().query().cost("a", "b").unwrap()), built.open().warnings().len()),
            (Some(8), 1)
        );

        // Had the writer died between the two slots, the other would still hold the older commit.
        let other = 4096 * (1 - slot)..4096 * (2 - slot);
        bytes[other.clone()].copy_from_slice(&old[other]);
        std::fs::write(&built.path, &bytes).unwrap();
        assert_eq!(whole(built.open().query().cost("a", "b").unwrap()), Some(4));
        assert!(built.open().warnings()[0].contains("a later commit may be lost"));
        commit(&built, []);
        assert!(built.open().warnings().is_empty());
        assert_sound(&built.open());
    }
}

/// Junction 9, then the way 1, 2, 3 with 2 as a bend: about 111 m and 10 s from each to the next.
fn way_with_a_bend() -> Built {
    Built::with(&BuildOptions::new(), |loader| {
        loader.add_metric("time").unwrap();
        loader.set_unit("time", "s").unwrap();
        for (id, x) in [(9, 0.0), (1, 0.001), (3, 0.003)] {
            loader.add_node(id, Some(Point::new(x, 0.0))).unwrap();
        }
        loader.add_edge(Edge::new(9, 1).two_way(10)).unwrap();
        loader
            .add_edge(Edge::new(1, 3).two_way(20).shape(&[Point::new(0.002, 0.0)]).shape_ids(&[2]))
            .unwrap();
    })
}

#[test]
fn segments_change_one_direction_at_a_time_and_add_up() {
    let built = way_with_a_bend();
    let seconds = |from: Place, to: Place| {
        built
            .open()
            .query()
            .cost(from, to)
            .unwrap()
            .map(|cost| (cost.as_f64() * 100.0).round() / 100.0)
    };
    commit(&built, [Change::segment(2, 3).both(Action::Speed(0.0))]);
    assert_eq!(seconds(Place::point(0.0015, 0.0), 9.into()), Some(15.0));
    assert_eq!(
        seconds(9.into(), Place::point(0.0025, 0.0)),
        Some(20.0),
        "the closed segment is not snapped to"
    );
    assert_eq!(seconds(9.into(), 3.into()), None);

    commit(&built, [Change::segment(2, 3).forward(Action::Speed(4.0))]);
    commit(
        &built,
        [
            Change::segment(1, 2).forward(Action::Scale(3.0)),
            Change::segment(1, 9).forward(Action::Speed(20.0)),
        ],
    );
    assert_eq!(
        [seconds(9.into(), 3.into()), seconds(3.into(), 9.into()), seconds(1.into(), 9.into())],
        [Some(140.08), None, Some(20.02)]
    );
    assert_eq!(seconds(Place::on_edge(2, 0.25), Place::on_edge(2, 0.75)), Some(65.04));
    assert_sound(&built.open());

    let mut writer = Writer::open(&built.path).unwrap();
    assert!(
        !writer.change(&Change::segment(1, 3).forward(Action::Close)).unwrap(),
        "these two are not neighbours"
    );
    writer.add_metric("copy", "time", &Constraints::new()).unwrap();
    writer.commit().unwrap();
    let copy = || built.open().query_with(&QueryOptions::new().metric("copy")).unwrap();
    assert_eq!(whole(copy().cost(Place::on_edge(2, 0.25), 1).unwrap()), Some(5));
    let mut writer = Writer::open(&built.path).unwrap();
    writer.reset_metric("time").unwrap();
    writer.commit().unwrap();
    assert_eq!(
        (seconds(3.into(), 9.into()), whole(copy().cost(3, 9).unwrap())),
        (Some(30.0), Some(30))
    );
}

#[test]
fn closing_by_speed_moves_to_the_detour_and_then_to_no_route() {
    let built = Built::sketch("1>2 10, 1>3 20, 3>2 20");
    commit(&built, [Change::segment(1, 2).forward(Action::Speed(0.0))]);
    assert_eq!(whole(built.open().query().cost(1, 2).unwrap()), Some(40));
    commit(&built, [Change::segment(1, 3).forward(Action::Speed(0.0))]);
    assert_eq!(built.open().query().cost(1, 2).unwrap(), None);
}

#[test]
fn metrics_are_added_and_removed_by_the_rules() {
    let built = Built::sketch("a>b 4, a>b 7");
    let mut writer = Writer::open(&built.path).unwrap();
    assert!(writer.remove_metric("cost").is_err());
    assert!(writer.add_metric("cost", "cost", &Constraints::new()).is_err());
    assert_eq!(
        writer
            .add_metric("own", "cost", &Constraints::new().allow_only(|_| true))
            .unwrap_err()
            .kind(),
        ErrorKind::Unsupported
    );
    writer
        .add_metric(
            "detour",
            "cost",
            &Constraints::new()
                .avoid_edge(1)
                .what_if(Change::between("a", "b").forward(Action::Scale(2.0))),
        )
        .unwrap();
    assert!(writer.remove_metric("cost").unwrap_err().message().contains("follows"));
    assert!(writer.change_metric("detour", &Change::edge(2).both(Action::Close)).is_err());
    writer.change(&Change::edge(2).both(Action::Set(9.into()))).unwrap();
    writer.commit().unwrap();
    let detour = built.open().info().metrics[1].derived.clone().unwrap();
    assert_eq!(
        (&*detour.base, &*detour.rule, detour.follows),
        ("cost", "avoids 1 edge, supposes 1 change", true)
    );
    assert_eq!(
        whole(
            built
                .open()
                .query_with(&QueryOptions::new().metric("detour"))
                .unwrap()
                .cost("a", "b")
                .unwrap()
        ),
        Some(18)
    );

    let mut writer = Writer::open(&built.path).unwrap();
    writer.remove_metric("detour").unwrap();
    writer.commit().unwrap();
    assert!(built.open().info().sections.iter().all(|section| !section.name.contains("detour")));
    assert_sound(&built.open());
}
