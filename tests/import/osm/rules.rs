//! Rules of the road that need more than a table of trips.

use wayfile::import::PlaceFile;
use wayfile::{
    Action, BuildOptions, Change, Constraints, Database, ErrorKind, Import, Method, Place, Profile,
    ProfileRules, QueryOptions, RouteOptions, When, Writer,
};

use super::map::{Body, Built, Map, Object, corner};

/// From 1 to 4 is three squares by a way with these tags, and five round it.
fn short_cut(tags: &str) -> Map {
    let map = Map::row(4).node(5, [2, 1], "").node(6, [3, 1], "");
    map.street(1, &[1, 2]).way(2, &[2, 3], tags).street(3, &[3, 4]).street(4, &[2, 5, 6, 3])
}

fn takes_short_cut(database: &Database, options: QueryOptions) -> bool {
    let route = database.query_with(&options).unwrap().route(1, 4).unwrap().unwrap();
    route.edges().any(|edge| edge == 2.into())
}

fn at(time: &str) -> QueryOptions {
    QueryOptions::new().when(When::Depart(time.parse().unwrap()))
}

fn lorry() -> Constraints {
    Constraints::new().vehicle("height=4".parse().unwrap())
}

#[test]
fn a_zone_that_is_the_only_link_between_two_towns_stays_open() {
    // Two ladders of over 1,024 junctions each, and from one to the other two private roads that meet.
    let mut map = Map::default();
    for (first, y) in [(0, 0), (2000, 4)] {
        for x in 0..520 {
            map = map.node(first + x, [x, y], "").node(first + 1000 + x, [x, y + 1], "");
            map = map.street(first + x, &[first + x, first + 1000 + x]);
        }
        for rail in [first, first + 1000] {
            map = map.street(10_000 + rail, &Vec::from_iter(rail..rail + 520));
        }
    }
    let private = "highway=residential,access=private";
    let map = map.node(5000, [2, 2], "").way(5000, &[1002, 5000, 2002], private).way(
        5001,
        &[5000, 1030],
        private,
    );
    let built = map.build(Profile::Foot);
    assert_eq!([built.squares(0, 3000), built.squares(3000, 0)], [Some(9); 2]);
    // The other road is still no short cut.
    assert_eq!(built.squares(1031, 2003), Some(33));
}

#[test]
fn ways_that_meet_at_the_date_line_are_joined() {
    let node = |id, lon| Object { id, body: Body::Node([lon, -168_000_000]), tags: Vec::new() };
    let nodes = [
        node(1, 1_799_900_000),
        node(2, 1_800_000_000),
        node(3, -1_800_000_000),
        node(4, -1_799_900_000),
    ];
    let built = Map(nodes.into()).street(1, &[1, 2]).street(2, &[3, 4]).build(Profile::Car);
    let metres =
        built.cost("distance", Place::point(179.995, -16.8), Place::point(-179.995, -16.8));
    assert_eq!(
        [built.cost("distance", 4, 1), metres].map(|it| it.map(f64::round)),
        [Some(2129.0), Some(1065.0)]
    );
}

#[test]
fn a_trip_at_a_time_has_its_times_without_traffic() {
    let built = short_cut("highway=residential").build(Profile::Foot);
    let options = QueryOptions::new().when(When::Arrive("Mon 09:00".parse().unwrap()));
    let route = built
        .database
        .query_with(&options)
        .unwrap()
        .route(Place::on_edge(1, 0.5), 4)
        .unwrap()
        .unwrap();
    let times = Vec::from_iter(
        route.departure().into_iter().chain(route.times()).map(|it| format!("{it:.0}")),
    );
    assert_eq!(times, ["Mon 08:56:39", "Mon 08:57:19", "Mon 08:58:39", "Mon 09:00:00"]);
    let mut by_length = built.database.query_with(&options.metric("distance")).unwrap();
    assert_eq!(by_length.route(1, 4).unwrap().unwrap().departure(), None);
}

#[test]
fn conditions_hold_through_traffic_updates_and_compaction() {
    let tags = "highway=residential,maxheight=3,motorcar=no,motorcar:conditional=yes @ 20:00-06:00";
    let built = short_cut(tags).build(Profile::Car);
    let change = |edit: &dyn Fn(&mut Writer)| {
        let mut writer = Writer::open(built.path()).unwrap();
        edit(&mut writer);
        writer.commit().unwrap();
        wayfile::WriteOptions::new().compact(built.path()).unwrap();
        let database = Database::open(built.path()).unwrap();
        assert!(database.check().unwrap().is_empty());
        database
    };
    let database = change(&|writer| {
        let table = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&table, "edge,07:00,08:00\n1,20,90\n").unwrap();
        let mut load = writer.load_traffic(&Default::default()).unwrap();
        for row in
            wayfile::import::TrafficTable::open(table.path(), &Default::default(), None).unwrap()
        {
            load.add(&row.unwrap().1).unwrap();
        }
        load.finish().unwrap();
        writer.add_metric("lorry", "time", &lorry()).unwrap();
        writer.add_metric("same", "time", &Constraints::new()).unwrap();
    });
    for method in [Method::Auto, Method::Astar, Method::Dijkstra] {
        let options = [
            at("12:00"),
            at("23:00"),
            at("23:00").constraints(lorry()),
            at("23:00").metric("lorry"),
            at("23:00").metric("same"),
        ];
        assert_eq!(
            options.map(|it| takes_short_cut(&database, it.method(method))),
            [false, true, false, false, true]
        );
    }
    let mut query = database.query();
    let table = query
        .departures(&[1.into(), 4.into()], ["19:00", "20:00"].map(|it| it.parse().unwrap()), 3600)
        .unwrap();
    assert!(table[1].cost < table[0].cost);

    let database =
        change(&|writer| assert!(writer.change(&Change::edge(2).both(Action::Close)).unwrap()));
    assert!(
        !takes_short_cut(&database, at("23:00"))
            && !takes_short_cut(&database, at("23:00").metric("same"))
    );
}

#[test]
fn a_plain_route_reads_no_conditions_and_no_attributes() {
    let built = short_cut("highway=primary_link,maxheight=3,ref=B 3,destination=Ulm,bridge=yes")
        .build(Profile::Car);
    let mut query = built.database.query();
    let route = query.route(corner(1, 0), corner(4, 0)).unwrap().unwrap();
    query.details(&route).unwrap();
    let is_read = |name: &str| {
        built.database.io().sections().any(|(it, counts)| it == name && counts.pages_requested > 0)
    };
    assert_eq!(["geometry", "conditions", "road-attributes"].map(is_read), [true, false, false]);
    let road = query.road_attributes(&route).unwrap().unwrap().remove(1);
    assert_eq!([road.class, road.reference, road.destination], ["primary_link", "B 3", "Ulm"]);
    assert!(road.is_bridge && !road.is_pushed);
}

#[test]
fn what_cannot_be_honoured_is_refused_or_noted() {
    let map = short_cut("highway=residential,access:conditional=no @ wet; no @ Su");
    let walker = map.build(Profile::Foot);
    assert!(walker.has_note("were left out, such as \"wet\""));
    assert!(!takes_short_cut(&walker.database, at("Sun 10:00")));
    let refusal = |options: QueryOptions| walker.database.query_with(&options).unwrap_err();
    assert_eq!(refusal(QueryOptions::new().constraints(lorry())).kind(), ErrorKind::Unsupported);
    assert!(refusal(at("2026-03-01T10:00Z")).message().contains("time zone"));
    let built = map.build_with(&BuildOptions::new(), |it| {
        it.profile(Profile::Bike).vehicle(Default::default())
    });
    assert!(built.err().unwrap().message().contains("no limits bind"));

    let mut query = Map::row(2)
        .way(1, &[1, 2], "highway=primary,oneway=yes")
        .build(Profile::Car)
        .database
        .query();
    for (heading, kind) in
        [(270.0, ErrorKind::NotFound), (-1.0, ErrorKind::Input), (f64::NAN, ErrorKind::Input)]
    {
        let found = query.route_with(&[1.into(), 2.into()], &RouteOptions::new().heading(heading));
        assert_eq!(found.unwrap_err().kind(), kind);
    }
}

#[test]
fn a_profile_is_a_file_that_can_be_changed() {
    let map = short_cut("highway=residential,surface=gravel");
    let own = |text: &str| -> Built {
        map.build_with(&BuildOptions::new().threads(1), |it| {
            it.profile_rules(text.parse().unwrap())
        })
        .unwrap()
    };
    for &profile in Profile::ALL {
        assert!(own(profile.text()).bytes() == map.build(profile).bytes(), "{profile}");
    }
    assert_eq!(
        own("base = 'truck'\nhighway.residential.speed = 3.6").cost("time", 1, 2),
        Some(111.2)
    );
    assert_eq!(
        own("base = 'car'\nways.never = ['surface=gravel|sand !paved']").squares(1, 4),
        Some(5)
    );
    for (text, cause) in [
        ("base = 'car'\n[highway", "line 2"),
        ("base = 'van'", "no profile \"van\""),
        (
            "base = 'car'\nhighway.primary.speed = 0",
            "0 is not from 0.1 to 500, in `highway.primary.speed`",
        ),
        ("base = 'car'\nhighway.primary.speed = nan", "NaN is not from"),
        ("base = 'car'\nspeeds = 3", "unknown field `speeds`"),
        ("base = 'car'\nspeed_caps.'lanes>' = 3", "is not a pattern"),
        ("base = 'car'\nclosed_during.ford = 'when wet'", "not written as opening hours"),
        ("base = 'car'\nmodes = []", "at least one"),
        ("", "missing field"),
    ] {
        let error = text.parse::<ProfileRules>().unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
}

/// A park of 1 by 1.2 km beside a street, and a small one 500 m along it.
#[test]
fn an_area_is_reached_at_its_edge() {
    let node = |id, [east, north]: [i64; 2]| Object {
        id,
        body: Body::Node([90 * east, 90 * north]),
        tags: Vec::new(),
    };
    let corners = [
        [-600, -20],
        [0, -20],
        [1040, -20],
        [1040, 1000],
        [0, 0],
        [1020, 0],
        [1020, 1200],
        [0, 1200],
        [-500, 0],
        [-480, 0],
        [-480, 20],
    ];
    let nodes = Map((1..).zip(corners).map(|(id, at)| node(id, at)).collect())
        .street(1, &[1, 2])
        .street(4, &[2, 3, 4]);
    let nodes = nodes.way(3, &[9, 10, 11, 9], "leisure=park,name=Small");
    let closed = nodes.clone().way(2, &[5, 6, 7, 8, 5], "leisure=park,name=Big");
    let halves = nodes.way(7, &[5, 6, 7], "").way(8, &[5, 8, 7], "");
    let multipolygon = halves.relation(
        2,
        &[("way", 7, "outer"), ("way", 8, "outer")],
        "type=multipolygon,leisure=park,name=Big",
    );
    for (map, id) in [(closed, "w2"), (multipolygon, "r2")] {
        let (input, folder) =
            (tempfile::NamedTempFile::new().unwrap(), tempfile::tempdir().unwrap());
        std::fs::write(&input, map.xml()).unwrap();
        let path = folder.path().join("parks.way");
        Import::new(input.path())
            .profile(Profile::Foot)
            .build(&path, &BuildOptions::new())
            .unwrap();
        for added in [2, 0] {
            let mut writer = Writer::open(&path).unwrap();
            let mut editor = writer.edit_places("parks").unwrap();
            PlaceFile::new(input.path())
                .tag("leisure=park".parse().unwrap())
                .read_into(&mut editor)
                .unwrap();
            let report = editor.finish().unwrap();
            assert_eq!((report.places, report.added, report.changed), (2, added, 0));
            writer.commit().unwrap();
        }
        let database = Database::open(&path).unwrap();
        assert!(database.check().unwrap().is_empty());
        assert_eq!(database.places("parks").unwrap().count(), 2);
        for method in [Method::Auto, Method::Expansion, Method::Cells] {
            let mut query = database.query_with(&QueryOptions::new().method(method)).unwrap();
            for start in [2, 4] {
                let found = query.nearest("parks", start, 5).unwrap();
                assert_eq!(Vec::from_iter(found.iter().map(|it| it.id.to_string())), [id, "w3"]);
                assert!(found[0].cost.as_f64() < 30.0 && found[0].name == "Big", "{found:?}");
                assert_eq!(query.nearest("parks", start, 1).unwrap(), found[..1]);
            }
        }
        let mut writer = Writer::open(&path).unwrap();
        let mut editor = writer.edit_places("parks").unwrap();
        editor.remove(id).unwrap();
        assert_eq!(editor.finish().unwrap().places, 1);
        writer.commit().unwrap();
        assert_eq!(Database::open(&path).unwrap().query().nearest("parks", 4, 5).unwrap().len(), 1);
    }
}
