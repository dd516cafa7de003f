//! All that can be done with the golden file besides asking its questions. The fuzzer does these too.

use std::path::Path;

use wayfile::{
    Action, BatchOptions, Change, Constraints, Cost, Database, Method, NewPlace, Picture, Place,
    QueryOptions, Result, RoadKinds, Time, TrafficOptions, TravelTimes, Trip, When, WriteOptions,
    Writer,
};

pub type Chore = fn(&Path) -> Result<()>;

pub const READING: [(&str, Chore); 7] = [
    ("check", |path| Database::open(path)?.check()?.into_iter().next().map_or(Ok(()), Err)),
    ("list", |path| {
        let database = Database::open(path)?;
        drop((format!("{:?}", database.info()), database.warnings(), database.pages()?));
        database.nodes().try_for_each(|node| node.map(drop))
    }),
    ("draw", |path| {
        let database = Database::open(path)?;
        let trace = database.query().trace(&[Place::node(200), Place::node(2500)])?;
        database.draw(&Picture::new().width(600).trace(trace), std::io::sink()).map(drop)
    }),
    ("draw cells", |path| {
        let picture = Picture::new().width(600).cells("shops", None);
        Database::open(path)?.draw(&picture, std::io::sink()).map(drop)
    }),
    ("approximate batches", |path| {
        let trips = [(200, 2500), (210, 2510), (220, 2500)].map(|(from, to)| Trip::new(from, to));
        let (database, options) = (Database::open(path)?, BatchOptions::new().threads(1));
        let query = |method| database.query_with(&QueryOptions::new().method(method));
        query(Method::Region)?.batch(&trips, &options.clone().error(1.0))?;
        query(Method::Group)?.batch(&trips, &options.group_influence(300.0)).map(drop)
    }),
    ("measures", |path| {
        let mut query =
            Database::open(path)?.query_with(&QueryOptions::new().measure("distance"))?;
        let places = [200, 1500, 2500].map(Place::node);
        query.route(200, 2500)?;
        query.table(&places, &places, &BatchOptions::new().threads(1)).map(drop)
    }),
    ("snapshots", |path| {
        let options = QueryOptions::new().when(When::Depart(Time::of_week(8 * 3600)));
        let mut query = Database::open(path)?.query_with(&options.method(Method::TimeExpanded))?;
        query.nearest("shops", 1500, 3).map(drop)
    }),
];

/// Each can follow those before it.
pub const WRITING: [(&str, Chore); 9] = [
    ("change", |path| {
        let has_turns = Database::open(path)?.info().turns.is_some();
        commit(path, |writer| {
            if has_turns {
                writer.change(&Change::turn(610, 610, None).both(Action::Scale(2.0)))?;
                writer.change(&Change::turn_by_nodes(200, 210, 220).both(Action::Close))?;
            }
            writer.change(&Change::edge(610).both(Action::Scale(1.01)))?;
            writer.change(&Change::segment(1_000_200, 1_000_201).both(Action::Close)).map(drop)
        })
    }),
    ("change wide", |path| {
        commit(path, |writer| {
            writer.change_metric("distance", &Change::edge("e99").both(Action::Close)).map(drop)
        })
    }),
    ("index", |path| {
        commit(path, |writer| {
            writer.build_xhop("distance", 2)?;
            writer.build_bsdm("time")?;
            writer.build_labels("calm")
        })
    }),
    ("places", |path| {
        commit(path, |writer| {
            let mut shops = writer.edit_places("shops")?;
            shops.put(&NewPlace::new(7, Place::point(-30.025, 45.003)))?;
            shops.remove(200)?;
            shops.finish().map(drop)
        })
    }),
    ("derive", |path| {
        let free = Constraints::new().avoid(RoadKinds::TOLL);
        commit(path, |writer| writer.add_metric("free", "distance", &free))
    }),
    ("reset", |path| commit(path, |writer| writer.reset_metric("distance"))),
    ("compact", |path| options().compact(path).map(drop)),
    ("traffic", |path| {
        commit(path, |writer| {
            writer.remove_metric("calm")?;
            let mut load = writer.load_traffic(&TrafficOptions::new())?;
            load.add(&TravelTimes::edge(610).seconds(Time::of_day(0), Cost::from(99)))?;
            load.finish().map(drop)
        })
    }),
    ("remove", |path| {
        commit(path, |writer| {
            writer.remove_traffic("time")?;
            writer.remove_place_set("shops")
        })
    }),
];

pub fn options() -> WriteOptions {
    WriteOptions::new().threads(1).memory(16 << 20)
}

pub fn commit(path: &Path, change: impl FnOnce(&mut Writer) -> Result<()>) -> Result<()> {
    let mut writer = options().open(path)?;
    change(&mut writer)?;
    writer.commit().map(drop)
}
