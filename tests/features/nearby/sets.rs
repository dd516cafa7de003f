//! Making and changing place sets.

use wayfile::{
    Action, BuildOptions, Change, Edge, ErrorKind, Method, NewPlace, Place, Point, Writer,
};

use super::{EXACT, ask, put, shown};
use crate::support::Built;

/// A street from a to c along the equator, and a short one that is cut off, 110 m north of it.
pub fn street() -> Built {
    Built::with(&BuildOptions::new(), |loader| {
        let nodes =
            [(0.0, 0.0), (0.01, 0.0), (0.02, 0.0), (0.03, 0.0), (0.004, 0.001), (0.006, 0.001)];
        for (id, (x, y)) in ["a", "b", "c", "d", "x", "y"].into_iter().zip(nodes) {
            loader.add_node(id, Some(Point::new(x, y))).unwrap();
        }
        for (source, target) in [("a", "b"), ("b", "c"), ("c", "d"), ("x", "y")] {
            loader.add_edge(Edge::new(source, target).two_way(100)).unwrap();
        }
    })
}

#[test]
fn places_keep_their_ids_names_and_positions() {
    let built = street();
    let mut writer = Writer::open(&built.path).unwrap();
    let mut editor = writer.edit_places("s").unwrap();
    let given = [
        ("007", "Café", Place::point(0.015, 0.0005), Point::new(0.015, 0.0)),
        ("7", "", Place::node("c"), Point::new(0.02, 0.0)),
        ("-9223372036854775808", "a,\"b\"", Place::on_edge(1, 0.25), Point::new(0.0025, 0.0)),
    ];
    for (id, name, at, _) in &given {
        editor.put(&NewPlace::new(*id, at).name(*name)).unwrap();
    }
    assert_eq!(editor.finish().unwrap().added, 3);
    writer.commit().unwrap();
    wayfile::WriteOptions::new().compact(&built.path).unwrap();

    let mut query = built.open().query();
    let stored: Vec<_> = built.open().places("s").unwrap().map(Result::unwrap).collect();
    assert_eq!(stored.len(), 3);
    for (id, name, at, on_road) in given {
        let place = stored.iter().find(|place| place.id.to_string() == id).unwrap();
        assert_eq!((&*place.name, &place.at, place.on_road), (name, &at, Some(on_road)));
    }
    let found = query.nearest("s", "d", 2).unwrap();
    assert_eq!((shown(&found), &*found[1].name), ("7:100 007:150".into(), "Café"));
}

#[test]
fn an_edit_reports_what_it_did() {
    let built = street();
    put(&built.path, "s", "stays=a moves=a goes=a");
    let before = built.open();
    let mut writer = Writer::open(&built.path).unwrap();
    let mut editor = writer.edit_places("s").unwrap();
    for (id, at) in [("stays", "a"), ("moves", "b"), ("twice", "b"), ("twice", "c")] {
        editor.put(&NewPlace::new(id, at)).unwrap();
    }
    ["goes", "never"].into_iter().try_for_each(|id| editor.remove(id)).unwrap();
    for (at, kind) in [
        (Place::point(0.0, 0.02), ErrorKind::NotFound),
        (Place::node("z"), ErrorKind::NotFound),
        (Place::on_edge(1, 2.0), ErrorKind::Input),
        (Place::point(0.0, 100.0), ErrorKind::Input),
    ] {
        assert_eq!(editor.put(&NewPlace::new("bad", at)).unwrap_err().kind(), kind);
    }
    let report = editor.finish().unwrap();
    assert_eq!((report.places, report.added, report.changed, report.removed), (3, 1, 1, 1));
    assert_eq!((report.repeated, report.missing), (vec!["twice".into()], vec!["never".into()]));
    writer.commit().unwrap();

    let all = |database: &wayfile::Database| shown(&database.query().nearest("s", "a", 9).unwrap());
    assert_eq!(all(&before), "goes:0 moves:0 stays:0");
    assert_eq!(all(&built.open()), "stays:0 moves:100 twice:200");
    let commit = built.open().info().commit;
    put(&built.path, "s", "stays=a");
    assert_eq!(built.open().info().commit, commit, "nothing changed");

    let mut writer = Writer::open(&built.path).unwrap();
    assert_eq!(writer.edit_places("a:b").unwrap_err().kind(), ErrorKind::Input);
    writer.remove_place_set("s").unwrap();
    writer.commit().unwrap();
    assert!(built.open().info().sections.iter().all(|section| !section.name.contains(":s")));
    assert_eq!(built.open().query().nearest("s", "a", 1).unwrap_err().kind(), ErrorKind::NotFound);
}

#[test]
fn coordinates_beside_an_island_go_to_the_mainland() {
    let built = street();
    put(&built.path, "s", "beside=0.005,0.0011");
    put(&built.path, "t", "on=0.005,0.001");
    for method in EXACT {
        let mut query = ask(&built.open(), method);
        assert_eq!(shown(&query.nearest("s", "a", 1).unwrap()), "beside:50");
        assert_eq!(shown(&query.nearest("t", "a", 1).unwrap()), "");
        let start = Point::new(0.004, 0.0011);
        assert_eq!(shown(&query.nearest("s", start, 1).unwrap()), "beside:10");
        assert_eq!(shown(&query.nearest("t", start, 1).unwrap()), "on:50");
    }
}

#[test]
fn a_place_stays_on_its_road_while_that_is_closed() {
    let built = street();
    let set_state = |action| {
        let mut writer = Writer::open(&built.path).unwrap();
        writer.change(&Change::edge(2).both(action)).unwrap();
        writer.commit().unwrap();
    };
    let answers =
        || EXACT.map(|method| shown(&ask(&built.open(), method).nearest("s", "a", 1).unwrap()));
    set_state(Action::Close);
    put(&built.path, "s", "p=0.015,0.0001");
    assert_eq!(answers(), EXACT.map(|_| ""));
    set_state(Action::Reopen);
    assert_eq!(answers(), EXACT.map(|_| "p:150"));
}

#[test]
fn a_method_that_cannot_serve_a_question_says_so() {
    let built = street();
    put(&built.path, "s", "p=b");
    let database = built.open();
    let refusals = [
        ask(&database, Method::Diskcp).nearest("s", "a", 1).unwrap_err(),
        ask(&database, Method::TimeExpanded).nearest("s", "a", 1).unwrap_err(),
        ask(&database, Method::Expansion).cost("a", "b").unwrap_err(),
    ];
    assert!(refusals.iter().all(|error| error.kind() == ErrorKind::Unsupported), "{refusals:?}");
}
