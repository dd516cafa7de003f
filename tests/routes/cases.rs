//! Small graphs that broke other routers, each named after the report that it is reduced from.

use wayfile::{
    BuildOptions, Constraints, Coordinates, Edge, ErrorKind, Loader, Method, Place, Point,
    QueryOptions,
};

use crate::support::{Built, feed_sketch, names};

/// Asks the questions in order, of one query object for each method.
#[track_caller]
fn assert_under(built: &Built, constraints: &Constraints, questions: &[(&str, &str, &str)]) {
    for method in [Method::Auto, Method::Dijkstra, Method::Astar, Method::Recompute] {
        let options = QueryOptions::new().method(method).constraints(constraints.clone());
        let mut query = built.open().query_with(&options).unwrap();
        for (from, to, expected) in questions {
            let stops = [from, to].map(|text| text.parse::<Place>().unwrap());
            let route = query.route_via(&stops).unwrap();
            assert_eq!(query.cost_via(&stops).unwrap(), route.as_ref().map(|route| route.cost()));
            let found = route.map(|route| format!("{} [{}]", route.cost(), names(route.edges())));
            assert_eq!(found.as_deref().unwrap_or("none"), *expected, "{from} to {to}, {method}");
        }
    }
}

#[track_caller]
fn assert_routes(built: &Built, questions: &[(&str, &str, &str)]) {
    assert_under(built, &Constraints::new(), questions);
}

#[test]
fn graphhopper_1355_a_free_loop_is_not_taken() {
    assert_routes(&Built::sketch("a>b 2, b>b 0, b>c 3"), &[("a", "c", "5 [1 3]")]);
}

#[test]
fn pgrouting_34_parallel_edges_keep_their_ids() {
    for rows in [[("e1", 7), ("e2", 4)], [("e2", 4), ("e1", 7)]] {
        let built = Built::with(&BuildOptions::new(), |loader| {
            for (id, cost) in rows {
                loader.add_edge(Edge::new("a", "b").id(id).one_way(cost)).unwrap();
            }
        });
        assert_routes(&built, &[("a", "b", "4 [e2]")]);
        assert_under(&built, &Constraints::new().avoid_edge("e2"), &[("a", "b", "7 [e1]")]);
    }
}

#[test]
fn pgrouting_52_an_edge_may_only_go_backward() {
    let built = Built::with(&BuildOptions::new(), |loader| {
        loader.add_edge(Edge::new(1, 2).costs(None, Some(4.into()))).unwrap();
    });
    assert_routes(&built, &[("1", "2", "none"), ("2", "1", "4 [1]")]);
}

#[test]
fn pgrouting_227_the_first_meeting_is_not_the_best() {
    assert_routes(&Built::sketch("a-b 2, b-c 2, c-a 3"), &[("c", "a", "3 [3]")]);
}

#[test]
fn graphhopper_707_an_empty_route_leaves_nothing_behind() {
    assert_routes(&Built::sketch("a>b 4"), &[("a", "a", "0 []"), ("a", "b", "4 [1]")]);
}

#[test]
fn fast_paths_22_costs_that_would_wrap_are_refused() {
    let built = Built::empty();
    let build = || {
        let mut loader = Loader::new(&built.path, &BuildOptions::new())?;
        loader.add_edge(Edge::new("a", "b").one_way(u64::MAX - 1))?;
        loader.add_edge(Edge::new("b", "c").one_way(u64::MAX - 1))?;
        loader.finish()
    };
    let error = build().unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Input | ErrorKind::Limit), "{error:?}");
    assert!(error.message().contains("18446744073709551614") && !built.path.exists(), "{error}");
}

#[test]
fn pandana_168_a_lone_node_has_no_route() {
    let built = Built::with(&BuildOptions::new(), |loader| {
        feed_sketch(loader, "a-b 1");
        loader.add_node("c", None).unwrap();
    });
    assert_routes(&built, &[("a", "c", "none"), ("c", "a", "none"), ("c", "c", "0 []")]);
}

#[test]
fn osrm_5788_a_target_behind_the_start_goes_round() {
    let (p, q) = ("edge:1@0.75", "edge:1@0.25");
    assert_routes(
        &Built::sketch("a>b 100, b>c 100, c>a 100"),
        &[(p, q, "250 [1 2 3 1]"), (q, p, "50 [1]"), (p, p, "0 [1]")],
    );
}

#[test]
fn pgrouting_2689_the_ends_of_an_edge_are_its_nodes() {
    let questions = [("edge:1@0.0", "c", "2 [1 2]"), ("edge:1@1.0", "c", "1 [2]")];
    assert_routes(&Built::sketch("a>b 1, b>c 1"), &questions);
}

#[test]
fn pandana_73_a_target_does_not_outlive_its_query() {
    let questions = [("a", "c", "2 [1 2]"), ("a", "b", "1 [1]"), ("a", "c", "2 [1 2]")];
    assert_routes(&Built::sketch("a-b 1, b-c 1"), &questions);
}

#[test]
fn valhalla_5330_an_island_answers_the_same_after_a_miss() {
    let questions = [("x", "y", "5 [3]"), ("x", "c", "none"), ("x", "y", "5 [3]")];
    assert_routes(&Built::sketch("a-b 1, b-c 1, x-y 5"), &questions);
}

#[test]
fn osrm_4308_an_edge_crosses_the_date_line() {
    let built = Built::with(&BuildOptions::new(), |loader| {
        loader.add_node("a", Some(Point::new(179.999, 0.0))).unwrap();
        loader.add_node("b", Some(Point::new(-179.999, 0.0))).unwrap();
        feed_sketch(loader, "a-b 100");
    });
    let mut query = built.open().query();
    let route = query.route("a", "b").unwrap().unwrap();
    let metres = Coordinates::Geographic.length(&query.details(&route).unwrap().points);
    assert!((metres - 222.4).abs() < 0.05, "{metres}");
    assert_routes(
        &built,
        &[
            ("179.9995,0.0001", "-179.9995,-0.0001", "50 [1]"),
            ("180,0", "a", "50 [1]"),
            ("-180,0", "b", "50 [1]"),
        ],
    );
}
