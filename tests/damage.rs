//! No bytes in a database cause a panic, a hang or a huge allocation, and damage that the
//! checksums can see never gives a wrong answer.

mod support;

use std::collections::BTreeSet;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use fastrand::Rng;
use support::Built;
use support::model::Model;
use wayfile::{
    Action, Area, BatchOptions, BuildOptions, CellKind, Change, Constraints, Database, Edge, Error,
    ErrorKind, IoMode, Method, NewPlace, OpenOptions, PageRun, Place, Point, Query, QueryOptions,
    ReachOptions, Restriction, Result, RoadKinds, Time, TrafficOptions, TravelTimes, Trip,
    TurnCost, When, WriteOptions,
};

const PAGE: usize = 4096;
const PAYLOAD: usize = PAGE - 8;
const HEADER_CHECKSUM: usize = 508;
const SIDE: usize = 14;

/// The kinds of section that serve queries by the clock.
const TRAFFIC: [&str; 5] = ["traffic", "profiles", "least-times", "windows", "labels"];

/// The kinds of section that have no pages in a new file. `tests/format` damages the rows of format 1.
const EMPTY: [&str; 4] = ["rows", "least-rows", "turns", "crs"];

/// The kinds that only a file from OpenStreetMap has. `tests/format` damages those too.
const OF_MAPS: [&str; 2] = ["conditions", "road-attributes"];

/// A file with most kinds of section, both widths of lane, page tables and free pages.
fn specimen(id_style: u8) -> (Built, Model) {
    specimen_with(id_style, false, BuildOptions::new().fragment_size(40))
}

fn specimen_with(id_style: u8, prices_turns: bool, options: BuildOptions) -> (Built, Model) {
    let model = Model { id_style, ..Model::grid(&mut Rng::with_seed(1), SIDE) };
    let place = |node: usize, shift: f64| {
        let Point { x, y } = model.positions.as_ref().unwrap()[node];
        Point::new((x + shift) / 1000.0, (y + shift) / 1000.0)
    };
    let built = Built::with(&options.threads(1), |loader| {
        ["near", "wide"].into_iter().for_each(|name| loader.add_metric(name).unwrap());
        (0..model.nodes)
            .for_each(|node| loader.add_node(model.id(node), Some(place(node, 0.0))).unwrap());
        for (index, road) in model.roads.iter().enumerate() {
            let (bend, name) = ([place(road.ends[0], 0.3)], format!("Street {}", index / 9));
            let (bend_id, cost) = ([1000 + index as i64], road.costs[0].unwrap());
            let edge = Edge::new(model.id(road.ends[0]), model.id(road.ends[1]))
                .two_way(cost)
                .one_way(cost << 28)
                .kinds(if index % 20 == 0 { RoadKinds::TOLL } else { RoadKinds::NONE });
            let shaped = edge.clone().name(&name).shape(&bend).shape_ids(&bend_id);
            loader.add_edge(if index % 3 == 0 { edge } else { shaped }).unwrap();
        }
        for from in (1..360_u64).filter(|_| prices_turns) {
            for to in from..from + 4 {
                loader.add_turn_cost(TurnCost::new(from, to, to % 90).optional()).unwrap();
            }
        }
        for edge in (1..300).step_by(7) {
            loader.add_restriction(Restriction::forbid([edge, edge + 2]).optional()).unwrap();
        }
    });
    for round in 0..2 {
        let mut writer = write_options().open(&built.path).unwrap();
        for edge in (1 + round..360).step_by(40) {
            writer.change(&Change::edge(edge).both(Action::Scale(2.0))).unwrap();
            if prices_turns {
                writer.change(&Change::turn(edge, edge + 1, None).both(Action::Close)).unwrap();
            }
        }
        writer.change(&Change::segment(0, 1001).both(Action::Close)).unwrap();
        let mut shops = writer.edit_places("shops").unwrap();
        for node in (round as usize..model.nodes).step_by(23) {
            shops.put(&NewPlace::new(model.id(node), place(node, 0.2 * f64::from(round)))).unwrap();
        }
        shops.finish().unwrap();
        if round == 0 {
            let u_turn = prices_turns.then(|| Change::turn(9, 9, None).both(Action::Close));
            let rule = u_turn.into_iter().fold(constraints(&model), Constraints::what_if);
            writer.add_metric("calm", "near", &rule).unwrap();
        } else {
            writer.build_bsdm("near").unwrap();
            writer.build_xhop("wide", 2).unwrap();
            writer.add_measure("near", "calm").unwrap();
        }
        writer.commit().unwrap();
    }
    (built, model)
}

/// A specimen with traffic, turn costs, and fragments too large for a leaf, so that `closures` is not empty.
fn specimen_with_every_kind_of_section() -> (Built, Model) {
    let (built, model) = specimen_with(2, true, BuildOptions::new().fragment_size(90));
    let mut writer = write_options().open(&built.path).unwrap();
    let mut load = writer.load_traffic(&TrafficOptions::new().metric("near")).unwrap();
    for edge in (1..360_u64).step_by(3) {
        let times = TravelTimes::edge(edge)
            .seconds(Time::of_day(0), 300 + edge)
            .seconds(Time::of_day(8 * 3600), 900 + edge);
        assert!(load.add(&times).unwrap());
    }
    load.finish().unwrap();
    writer.build_labels("near").unwrap();
    writer.build_bsdm("near").unwrap();
    writer.commit().unwrap();
    (built, model)
}

fn write_options() -> WriteOptions {
    WriteOptions::new().threads(1).memory(16 << 20)
}

fn constraints(model: &Model) -> Constraints {
    let corners = [(0.004, 0.004), (0.006, 0.004), (0.005, 0.006)];
    Constraints::new()
        .avoid_edge(50)
        .avoid_node(model.id(100))
        .avoid_node(1004)
        .avoid_area(Area::new(vec![corners.map(|(x, y)| Point::new(x, y)).to_vec()]).unwrap())
        .avoid(RoadKinds::TOLL)
        .what_if(Change::edge(200).both(Action::Scale(0.5)))
}

/// Asks a bit of everything, and goes on after errors.
fn answers(database: &Database, model: &Model) -> Vec<Result<String>> {
    let node = |node: usize| Place::node(model.id(node));
    let trips = [
        vec![node(0), node(model.nodes - 1)],
        vec![Place::point(0.0122, 0.0011), Place::on_edge(2, 0.25), node(SIDE * (SIDE - 1))],
        vec![node(31), node(31), node(33), node(150)],
    ];
    let mut answers = vec![Ok(format!("{:?}", database.info()))];
    for (metric, method, constrained) in [
        ("near", Method::Auto, false),
        ("wide", Method::Auto, false),
        ("calm", Method::Auto, false),
        ("near", Method::Dijkstra, false),
        ("wide", Method::Astar, false),
        ("near", Method::Auto, true),
        ("near", Method::Recompute, true),
    ] {
        let constraints = if constrained { constraints(model) } else { Constraints::new() };
        let options = QueryOptions::new().metric(metric).method(method).constraints(constraints);
        let mut kept = None;
        answers.extend(trips.iter().map(|stops| {
            let query = kept.take().map_or_else(|| database.query_with(&options), Ok)?;
            let query = kept.insert(query);
            let cost = query.cost_via(stops)?;
            let Some(route) = query.route_via(stops)? else { return Ok("none".into()) };
            let (details, other) = (query.details(&route)?, query.measure(&route, "calm")?);
            let (nodes, shown) = (support::names(route.nodes()), route.cost().to_string());
            Ok(format!("{cost:?} {shown} {other:?} {nodes} {details:?} {:?}", route.snaps()))
        }));
        if let Some(query) = kept.as_mut().filter(|_| method == Method::Auto && !constrained) {
            answers.push(many_answers(query, &trips.concat()));
        }
        answers.push(
            database.query_with(&options).and_then(|mut query| {
                Ok(format!("{:?}", query.nearest("shops", &trips[1][1], 5)?))
            }),
        );
    }
    for (metric, method) in
        [("near", Method::DiskcpBsdm), ("wide", Method::DiskcpXhop), ("calm", Method::Diskcp)]
    {
        let query = database.query_with(&QueryOptions::new().metric(metric).method(method));
        let route = query.and_then(|mut query| query.route_via(&trips[0]));
        answers
            .push(route.map(|route| format!("{:?}", route.map(|it| support::names(it.nodes())))));
    }
    let by_cells = || {
        let mut query = database.query_with(&QueryOptions::new().method(Method::Cells))?;
        let (first, some) =
            (query.nearest("shops", node(40), 1)?, query.nearest("shops", node(90), 6)?);
        let mut cells = query.cells("shops")?;
        let corners = [Point::new(0.002, 0.002), Point::new(0.007, 0.005)];
        let (block, met) = (cells.block_at(corners[0])?, cells.meeting(CellKind::Loose, corners)?);
        let edges = met.first().map(|cell| cells.edges(cell)).transpose()?;
        Ok(format!("{first:?} {some:?} {block:?} {met:?} {edges:?}"))
    };
    answers.push(by_cells());
    answers.push(database.query_with(&QueryOptions::new().measure("calm")).and_then(
        |mut query| {
            let (stops, route) = (trips.concat(), query.route_via(&trips[0])?);
            let table = query.table(&stops, &stops, &BatchOptions::new().threads(1))?;
            Ok(format!("{:?} {:?}", route.as_ref().map(|route| route.measures()), table.measures()))
        },
    ));
    let pairs = [[0, 195], [1, 194], [14, 181], [15, 180]]
        .map(|[from, to]| Trip::new(node(from), node(to)));
    for method in [Method::Zigzag, Method::SearchSpace, Method::Region, Method::Group] {
        let options = BatchOptions::new().threads(1).paths(true);
        let options = match method {
            Method::Region => options.error(1.0),
            Method::Group => options.group_influence(300.0),
            _ => options,
        };
        let query = database.query_with(&QueryOptions::new().method(method));
        let batch = query.and_then(|mut query| query.batch(&pairs, &options));
        answers.push(batch.map(|batch| {
            format!("{:?}", Vec::from_iter(batch.iter().map(|answer| answer.cost())))
        }));
    }
    answers
}

/// Asks by the clock, with methods that between them read every section of traffic.
fn timed_answers(database: &Database, model: &Model) -> Vec<Result<String>> {
    let answer = |method| {
        let when = When::Depart(Time::of_day(7 * 3600));
        let mut query = database.query_with(&QueryOptions::new().method(method).when(when))?;
        let route = query.route(model.id(0), model.id(model.nodes - 1))?.expect("no route");
        Ok(format!("{} {}", route.cost(), support::names(route.nodes())))
    };
    [Method::Auto, Method::UTdfp].map(answer).into()
}

fn many_answers(query: &mut Query, places: &[Place]) -> Result<String> {
    let options = BatchOptions::new().threads(1);
    let trips = places.iter().flat_map(|from| places.iter().map(move |to| Trip::new(from, to)));
    let batch = query.batch(&Vec::from_iter(trips), &options)?;
    let table = query.table(places, places, &options)?;
    let reach = query.reach(&places[2], 1500, &ReachOptions::new().isochrone(true))?;
    Ok(format!("{batch:?} {table:?} {reach:?}"))
}

fn overwrite(path: &Path, offset: usize, bytes: &[u8]) {
    let file = std::fs::OpenOptions::new().write(true).open(path).unwrap();
    file.write_all_at(bytes, offset as u64).unwrap();
}

/// Gives a page the checksum that its bytes deserve, as the format's specification has it.
fn reseal(file: &mut [u8], page: usize) {
    let at = page * PAGE + if page < 2 { HEADER_CHECKSUM } else { PAGE - 4 };
    let sum = crc32fast::hash(&[&(page as u32).to_le_bytes(), &file[page * PAGE..at]].concat());
    file[at..at + 4].copy_from_slice(&sum.to_le_bytes());
}

#[track_caller]
fn assert_refused(path: &Path, kind: ErrorKind, words: &str) {
    let open = |mode| OpenOptions::new().io(mode).open(path).err();
    for error in [open(IoMode::Read), open(IoMode::Mmap), write_options().open(path).err()] {
        let error = error.expect("the file was opened");
        assert_eq!((error.kind(), error.file()), (kind, Some(path)), "{error}");
        assert!(error.message().contains(words), "{error}");
    }
}

#[test]
fn a_truncated_file_is_refused() {
    let (built, _) = specimen(0);
    let file = std::fs::read(&built.path).unwrap();
    for length in (0..file.len()).step_by(PAGE).chain([1, 100, PAGE + 600, file.len() - 1]) {
        std::fs::write(&built.path, &file[..length]).unwrap();
        assert_refused(&built.path, ErrorKind::Damaged, "truncated");
    }
}

#[test]
fn a_file_cut_short_while_it_is_open_gives_errors() {
    let (built, model) = specimen(0);
    let database = built.open();
    std::fs::File::options().write(true).open(&built.path).unwrap().set_len(8192).unwrap();
    let error = database.query().cost(model.id(0), model.id(9)).unwrap_err();
    assert!(error.kind() == ErrorKind::Damaged && error.message().contains("file ends"), "{error}");
}

#[test]
fn a_file_that_is_no_database_is_refused_and_left_alone() {
    let (built, mut rng) = (Built::empty(), Rng::with_seed(2));
    let noise = (0..5 * PAGE).map(|_| rng.u8(..)).collect();
    for bytes in [b"a 1 2 3\n".to_vec(), b"a 1 2 3\n".repeat(5000), vec![0; 3 * PAGE], noise] {
        std::fs::write(&built.path, &bytes).unwrap();
        assert_refused(&built.path, ErrorKind::Damaged, "not a Wayfile database");
        assert_eq!(std::fs::read(&built.path).unwrap(), bytes);
    }
    let missing = built.folder.path().join("missing.way");
    assert_eq!(Database::open(&missing).unwrap_err().kind(), ErrorKind::NotFound);
    assert_eq!(Database::open(built.folder.path()).unwrap_err().file(), Some(built.folder.path()));
}

#[test]
fn a_newer_format_is_refused_with_both_versions() {
    let built = Built::sketch("a-b 1");
    let original = std::fs::read(&built.path).unwrap();
    for slots in [0..1, 1..2, 0..2] {
        let mut file = original.clone();
        for slot in slots {
            file[slot * PAGE + 8] = 7;
            reseal(&mut file, slot);
        }
        std::fs::write(&built.path, file).unwrap();
        assert_refused(
            &built.path,
            ErrorKind::NewerFormat,
            "format version 7, and this Wayfile reads version 1",
        );
    }
}

fn kind_of(run: &PageRun) -> &str {
    run.owner.split(':').next().unwrap()
}

fn pages_of(run: &PageRun) -> std::ops::Range<usize> {
    run.first as usize..(run.first + run.count) as usize
}

#[test]
fn a_flipped_bit_gives_the_right_answer_or_names_its_page() {
    let ((built, model), mut rng) = (specimen_with_every_kind_of_section(), Rng::with_seed(3));
    let (file, runs) = (std::fs::read(&built.path).unwrap(), built.open().pages().unwrap());
    let right: Vec<String> = answers(&built.open(), &model).into_iter().flatten().collect();
    assert!(right.len() == 41 && right.iter().filter(|answer| *answer == "none").count() < 4);
    let timed = timed_answers(&built.open(), &model).into_iter().map(Result::unwrap);
    let right: Vec<String> = timed.chain(right).collect();
    let sections = runs.iter().filter(|run| run.index.is_some());
    let kinds: BTreeSet<_> = sections.map(kind_of).chain(EMPTY).chain(OF_MAPS).collect();
    assert_eq!(kinds, support::sections::known_kinds());
    assert_eq!(runs.iter().map(|run| run.count as usize).sum::<usize>(), file.len() / PAGE);
    for (run, page) in runs.iter().flat_map(|run| pages_of(run).map(move |page| (run, page))) {
        let names_page = |error: &Error| {
            assert_eq!((error.kind(), error.page()), (ErrorKind::Damaged, Some(page as u64)));
        };
        for within in [rng.usize(..48), rng.usize(..PAYLOAD), rng.usize(PAYLOAD..PAGE)] {
            let at = page * PAGE + within;
            overwrite(&built.path, at, &[file[at] ^ (1 << rng.u8(..8))]);
            let mode = rng.choice([IoMode::Read, IoMode::Mmap]).unwrap();
            match OpenOptions::new().io(mode).open(&built.path) {
                Err(error) => {
                    assert_eq!(run.owner, "catalog", "{error}");
                    names_page(&error);
                }
                Ok(database) => {
                    let mut found = timed_answers(&database, &model);
                    if !TRAFFIC.contains(&kind_of(run)) {
                        found.extend(answers(&database, &model));
                    }
                    for (answer, right) in found.iter().zip(&right) {
                        match answer {
                            Ok(answer) => assert_eq!(answer, right, "{run:?}"),
                            Err(error) => names_page(error),
                        }
                    }
                    let problems = database.check().unwrap();
                    assert_eq!(problems.len(), usize::from(run.owner != "free"), "{run:?}");
                    problems.iter().for_each(names_page);
                }
            }
            overwrite(&built.path, at, &file[at..=at]);
        }
    }
}

#[test]
fn check_names_every_damaged_or_misplaced_page() {
    let (built, _) = specimen(0);
    let (mut file, runs) = (std::fs::read(&built.path).unwrap(), built.open().pages().unwrap());
    let pages: Vec<usize> =
        runs.iter().filter(|run| run.index.is_some()).flat_map(pages_of).step_by(2).collect();
    // An intact page in the wrong place is what a misdirected write leaves.
    file.copy_within(pages[1] * PAGE..(pages[1] + 1) * PAGE, pages[0] * PAGE);
    pages[1..].iter().for_each(|page| file[page * PAGE + 77] ^= 1);
    std::fs::write(&built.path, file).unwrap();
    let problems = built.open().check().unwrap();
    assert!(problems.iter().map(|error| error.page().unwrap() as usize).eq(pages), "{problems:?}");
}

#[test]
fn an_update_refuses_a_leaf_about_which_tree_and_graph_disagree() {
    let (built, _) = specimen(0);
    let (original, runs) = (std::fs::read(&built.path).unwrap(), built.open().pages().unwrap());
    let page = runs.iter().find(|run| run.owner == "leaf-offsets").unwrap().first as usize;
    let mut refused = 0;
    for leaf in 1..built.open().info().leaves as usize {
        let mut file = original.clone();
        file.copy_within(page * PAGE..page * PAGE + 8, page * PAGE + 8 * leaf);
        reseal(&mut file, page);
        std::fs::write(&built.path, file).unwrap();
        assert_eq!(built.open().check().unwrap().len(), 1);
        let mut writer = write_options().open(&built.path).unwrap();
        for edge in (1..360).step_by(5) {
            drop(writer.change(&Change::edge(edge).both(Action::Scale(2.0))));
        }
        refused +=
            usize::from(writer.commit().is_err_and(|error| error.message().contains("disagree")));
    }
    assert!(refused > 0);
}

/// Changes a few bytes that mean something, and hides that from the checksums. Says what it did.
fn mutate(file: &mut [u8], runs: &[&PageRun], rng: &mut Rng) -> String {
    let run = runs[rng.usize(..runs.len())];
    let page = rng.usize(pages_of(run));
    let payload = &mut file[page * PAGE..][..if page < 2 { 52 } else { PAYLOAD }];
    let used = payload.iter().rposition(|&byte| byte != 0).map_or(8, |last| last + 1);
    // Records begin with their counts and offsets, and those are the dangerous bytes.
    let reach = rng.choice([used, used, used, used.min(64)]).unwrap();
    let at = rng.usize(..reach);
    let width = rng.choice([1, 2, 4, 8, 10]).unwrap().min(payload.len() - at);
    // The same field of a neighbouring entry is plausible, and so gets past simple checks.
    let neighbour = at.saturating_sub(rng.choice([1, 2, 5, 8, 16, 22, 24, 28]).unwrap());
    let plausible = payload[neighbour..][..width].to_vec();
    let bytes = &mut payload[at..at + width];
    match rng.u8(..10) {
        8 | 9 => bytes.copy_from_slice(&plausible),
        0 => bytes[0] ^= 1 << rng.u8(..8),
        1 => bytes[0] = bytes[0].wrapping_add(1),
        2 => bytes[0] = bytes[0].wrapping_sub(1),
        3 => bytes.fill(0),
        4 => bytes.fill(0xff),
        5 => {
            bytes.fill(0xff);
            bytes[width - 1] = 0x7f;
        }
        _ => bytes.fill_with(|| rng.u8(..)),
    }
    let done = format!("{} page {page} byte {at} = {bytes:02x?}; ", run.owner);
    reseal(file, page);
    done
}

/// Reads and writes in every way. Errors are fine. Returns whether `check` found a fault, and
/// whether the update went through.
fn exercise(path: &Path, model: &Model, rng: &mut Rng) -> [bool; 2] {
    let Ok(database) = Database::open(path) else { return [true, false] };
    drop((answers(&database, model), database.pages(), database.warnings()));
    let noticed = !database.check().is_ok_and(|problems| problems.is_empty());
    let has_turns = database.info().turns.is_some();
    drop(database);
    let update = |rng: &mut Rng| {
        let mut writer = write_options().open(path)?;
        for _ in 0..6 {
            let actions = [Action::Close, Action::Reset, Action::Scale(0.5), Action::Scale(1e6)];
            let (edge, node) = (rng.u32(1..360), rng.usize(2..model.nodes));
            let change = match rng.u8(..if has_turns { 3 } else { 1 }) {
                0 => Change::edge(edge),
                1 => Change::turn(edge, edge + 1, None),
                _ => Change::turn_by_nodes(model.id(node - 2), model.id(node - 1), model.id(node)),
            };
            writer.change(&change.both(rng.choice(actions).unwrap()))?;
        }
        writer.change(&Change::segment(1001, SIDE as i64).both(Action::Scale(3.0)))?;
        let between = Change::between(model.id(30), model.id(31));
        writer.change_metric("wide", &between.both(Action::Close))?;
        match rng.u8(..6) {
            0 => writer.reset_metric("near")?,
            1 => writer.add_metric("more", "wide", &constraints(model))?,
            2 => writer.remove_metric("calm")?,
            3 => {
                let mut shops = writer.edit_places("shops")?;
                shops.put(&NewPlace::new(model.id(23), model.id(77)))?;
                shops.finish()?;
            }
            _ => {}
        }
        writer.commit()?;
        if rng.u8(..4) == 0 {
            write_options().compact(path)?;
        }
        Database::open(path)?.query().route(model.id(3), model.id(190))
    };
    [noticed, update(rng).is_ok()]
}

/// The most address space that the process has had, in MiB. Zero where the system does not say.
fn peak_address_space() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix("VmPeak:"));
    line.map_or(0, |line| line.trim_end_matches("kB").trim().parse::<u64>().unwrap() >> 10)
}

/// `WAYFILE_SEEDS=0..100000` makes a longer run of it.
#[test]
fn mutations_behind_valid_checksums_never_panic_or_hang() {
    let seeds = std::env::var("WAYFILE_SEEDS").unwrap_or("0..600".into());
    let (first, end) = seeds.split_once("..").unwrap();
    let seeds = first.parse::<u64>().unwrap()..end.parse().unwrap();
    let (sender, cases) = mpsc::channel();
    let worker = std::thread::spawn(move || {
        // A change to a packed page seldom gets past its decoder, so two files have none.
        let kinds = [(0, false, false), (2, false, true), (0, true, false)];
        let specimens = kinds.map(|(id_style, prices_turns, pack)| {
            let (built, model) = specimen_with(
                id_style,
                prices_turns,
                BuildOptions::new().fragment_size(40).pack(pack),
            );
            // This starts the threads, whose stacks and heaps are not to be blamed on a case.
            assert!(answers(&built.open(), &model).iter().all(Result::is_ok));
            (std::fs::read(&built.path).unwrap(), built.open().pages().unwrap(), built, model)
        });
        let (mut failures, mut outcomes) = (Vec::new(), Vec::new());
        for seed in seeds {
            let (file, runs, built, model) = &specimens[seed as usize % specimens.len()];
            let (mut file, rng) = (file.clone(), &mut Rng::with_seed(seed));
            // The catalog holds every section's record, so it gets more than its share.
            let share = |run: &PageRun| match &*run.owner {
                "free" => 0,
                "catalog" | "regions" | "topology" | "geometry" => 6,
                "sketch" | "dmdb:near" | "dmdb:wide" | "xhop:wide" => 3,
                _ => 1,
            };
            let runs: Vec<_> = runs.iter().flat_map(|run| vec![run; share(run)]).collect();
            let done: String = (0..rng.u8(1..4)).map(|_| mutate(&mut file, &runs, rng)).collect();
            std::fs::write(&built.path, file).unwrap();
            let (case, before) = (format!("seed {seed}: {done}"), peak_address_space());
            sender.send(case.clone()).unwrap();
            let attempt = std::panic::AssertUnwindSafe(|| exercise(&built.path, model, rng));
            match std::panic::catch_unwind(attempt) {
                Ok(found) if peak_address_space() - before < 2000 => outcomes.push(found),
                Ok(_) => failures.push(format!("a huge allocation, {case}")),
                Err(_) => failures.push(format!("a panic, {case}")),
            }
        }
        assert!(failures.is_empty(), "{failures:#?}");
        let [noticed, updated] = [0, 1].map(|at| outcomes.iter().filter(|found| found[at]).count());
        println!(
            "of {} files, {noticed} failed the check and {updated} took an update",
            outcomes.len()
        );
        assert!(noticed > outcomes.len() / 2 && updated > outcomes.len() / 5);
    });
    // A case takes milliseconds. The wait is there only to turn a hang into a message.
    let mut case = String::new();
    loop {
        match cases.recv_timeout(Duration::from_secs(60)) {
            Ok(next) => case = next,
            Err(RecvTimeoutError::Timeout) => panic!("a hang, {case}"),
            Err(RecvTimeoutError::Disconnected) => break worker.join().unwrap(),
        }
    }
}
