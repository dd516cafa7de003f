//! Edge tables, with their nodes, metrics and restrictions, and GMNS.

use fastrand::Rng;
use wayfile::import::{ChangeTable, Profile, TableOptions};
use wayfile::{Action, BuildOptions, Change, Coordinates, Database, Place, Point};

use crate::support::inputs::{Inputs, cost};
use crate::support::model::Model;
use crate::support::{names, oracle, whole};

fn network(rows: &str) -> (Inputs, Database) {
    let inputs = Inputs::new(&[(
        "edges.csv",
        format!("id,source,target,cost,reverse_cost\n{}\n", rows.replace(' ', "\n")),
    )]);
    let database = inputs.build(inputs.import("edges.csv"));
    (inputs, database)
}

#[test]
fn inputs_that_broke_other_routers() {
    let ring = "ab,a,b,100,-1 bc,b,c,100,-1 ca,c,a,100,-1";
    for (rows, from, to, expected) in [
        ("1,a,b,2,-1 2,b,b,0,-1 3,b,c,3,-1", "a", "c", "5 by 1 3"),
        ("e1,a,b,7,-1 e2,a,b,4,-1", "a", "b", "4 by e2"),
        ("e2,a,b,4,-1 e1,a,b,7,-1", "a", "b", "4 by e2"),
        ("1,1,2,-1,4", "1", "2", "none"),
        ("1,1,2,-1,4", "2", "1", "4 by 1"),
        ("1,a,b,2,2 2,b,c,2,2 3,c,a,3,3", "c", "a", "3 by 3"),
        ("1,a,b,0,-1", "a", "b", "0 by 1"),
        ("1,a,b,1,1 2,c,c,-1,-1", "a", "c", "none"),
        (ring, "edge:ab@0.75", "edge:ab@0.25", "250 by ab bc ca ab"),
        (ring, "edge:ab@0.25", "edge:ab@0.75", "50 by ab"),
    ] {
        let (_inputs, database) = network(rows);
        let route = database
            .query()
            .route(from.parse::<Place>().unwrap(), to.parse::<Place>().unwrap())
            .unwrap();
        let found = route
            .map_or("none".into(), |route| format!("{} by {}", route.cost(), names(route.edges())));
        assert_eq!(found, expected, "{rows}");
    }
    let inputs = Inputs::new(&[(
        "edges.csv",
        format!("source,target,cost\na,b,{0}\nb,c,{0}\n", u64::MAX - 1),
    )]);
    inputs.assert_refused(inputs.import("edges.csv"), "edges.csv, line 2", "too large");
}

#[test]
fn restrictions_apply_to_tables_and_to_dimacs() {
    let edges = "source,target,cost\n1,2,1\n2,3,1\n3,4,1\n5,2,1\n1,4,10\n";
    let arcs = "p sp 5 5\na 1 2 1\na 2 3 1\na 3 4 1\na 5 2 1\na 1 4 10\n";
    for turns in [
        "path\n{1,2,3}\n",
        "path\n1 2 3\n",
        "id,path,cost\n1,\"{1,2,3}\",100\n",
        "id,path\n1,{1,2,3}\n",
        "Path\n1,2,3\n",
    ] {
        let inputs = Inputs::new(&[("edges", edges), ("arcs", arcs), ("turns.csv", turns)]);
        for network in ["edges", "arcs"] {
            let database =
                inputs.build(inputs.import(network).restrictions(inputs.path("turns.csv")));
            assert_eq!(
                [cost(&database, "cost", 1, 4), cost(&database, "cost", 5, 4)],
                ["10", "3"],
                "{turns}"
            );
        }
    }
    for (turns, words) in [
        ("path\n1 2\n1 9\n", "edge 9"),
        ("path\n1 2\n{1}\n", "two or more"),
        ("path\n1 2\n1 3\n", "do not follow"),
    ] {
        let inputs = Inputs::new(&[("edges", edges), ("turns.csv", turns)]);
        inputs.assert_refused(
            inputs.import("edges").restrictions(inputs.path("turns.csv")),
            "turns.csv, line 3",
            words,
        );
    }
}

#[test]
fn directions_come_from_reverse_cost_or_from_oneway() {
    let inputs = Inputs::new(&[
        ("flag.csv", "u,v,length,oneway\na,b,1,yes\nb,c,2,\nc,d,4,-1\n"),
        ("cut.csv", "source,target,cost,reverse_co\na,b,1,2\n"),
        (
            "both.csv",
            "source,target,cost,reverse_cost,cost_s,reverse_cost_s,length\na,b,1,2,30,40,5\n",
        ),
        ("blank.csv", "source,target,cost,reverse_cost\na,b,1,\n"),
    ]);
    let database = inputs.build(inputs.import("flag.csv"));
    assert_eq!(
        [("a", "c"), ("d", "b"), ("b", "a"), ("c", "d")]
            .map(|(a, b)| cost(&database, "cost", a, b)),
        ["3", "6", "none", "none"]
    );
    assert_eq!(cost(&inputs.build(inputs.import("cut.csv")), "cost", "b", "a"), "2");
    let with_cost =
        |heading| inputs.import("both.csv").tables(TableOptions::new().column("cost", heading));
    assert_eq!(cost(&inputs.build(with_cost("cost_s")), "cost", "b", "a"), "40");
    inputs.assert_refused(with_cost("length"), "line 1", "reverse_cost=");
    inputs.assert_refused(inputs.import("blank.csv"), "line 2", "write -1");
}

/// The line of the route from `a` to `b`.
fn line(database: &Database) -> Vec<Point> {
    let mut query = database.query();
    let route = query.route("a", "b").unwrap().unwrap();
    query.details(&route).unwrap().points
}

#[test]
fn positions_come_from_nodes_ends_or_geometry() {
    let bent = [Point::new(8.501, 49.401), Point::new(8.502, 49.403), Point::new(8.504, 49.404)];
    let hex = |value: f64| value.to_le_bytes().map(|byte| format!("{byte:02X}")).concat();
    let binary = format!(
        "0102000020E610000003000000{}",
        bent.map(|point| hex(point.x) + &hex(point.y)).concat()
    );
    for geometry in [
        "LINESTRING (8.501 49.401, 8.502 49.403, 8.504 49.404)",
        "SRID=4326;linestring z(8.501 49.401 9,8.502 49.403 9,8.504 49.404 9)",
        "MULTILINESTRING ((8.501 49.401, 8.502 49.403), (8.502 49.403, 8.504 49.404))",
        &binary,
    ] {
        let inputs = Inputs::new(&[(
            "edges.csv",
            format!("source,target,cost,the_geom\na,b,1,\"{geometry}\"\n"),
        )]);
        let database = inputs.build(inputs.import("edges.csv"));
        assert_eq!(
            (line(&database), database.info().coordinates),
            (bent.to_vec(), Some(Coordinates::Geographic))
        );
    }
    let inputs = Inputs::new(&[
        ("ends.csv", "source,target,cost,x1,y1,x2,y2\na,b,1,0,0,3,4\nb,c,1,3,4.5,9,9\n"),
        ("broken.csv", "source,target,cost,wkt\na,b,1,\"MULTILINESTRING((0 0,1 1),(2 2,3 3))\"\n"),
        ("edges.csv", "source,target,cost\na,b,1\n"),
        ("degrees.csv", "ID;Lat;Lon\na;49,401;8,5\nb;49,404;8,504\n"),
        ("planar.csv", "key,x,y\na,8.501,49.401\nb,8.504,49.404\n"),
        ("few.csv", "id,lon,lat\na,8.5,49.4\n"),
    ]);
    assert!(
        inputs
            .try_build(inputs.import("ends.csv"))
            .unwrap()
            .notes
            .concat()
            .contains("0.500 apart (line 3)")
    );
    assert_eq!(
        (line(&inputs.0.open())[1], inputs.0.open().info().coordinates),
        (Point::new(3.0, 4.0), Some(Coordinates::Planar))
    );
    inputs.assert_refused(inputs.import("broken.csv"), "line 2", "unbroken line");
    let with_nodes = |file| inputs.import("edges.csv").nodes(inputs.path(file));
    assert_eq!(line(&inputs.build(with_nodes("degrees.csv")))[1], bent[2]);
    let planar = || with_nodes("planar.csv").tables(TableOptions::new().column("node", "key"));
    assert_eq!(inputs.build(planar()).info().coordinates, Some(Coordinates::Planar));
    assert_eq!(
        inputs.build(planar().coordinates(Coordinates::Geographic)).info().coordinates,
        Some(Coordinates::Geographic)
    );
    inputs.assert_refused(with_nodes("few.csv"), "edges.csv, line 2", "no position");
}

#[test]
fn a_further_metric_is_matched_by_id_or_by_position() {
    let inputs = Inputs::new(&[
        ("edges.csv", "id,source,target,cost,reverse_cost,toll\nx,a,b,1,1,7\ny,b,c,2,-1,8\n"),
        ("by-id.csv", "edge,cost,reverse_cost\ny,20,21\nx,10,11\n"),
        ("in-order.csv", "cost\n10\n20\n"),
        ("short.csv", "id,cost\nx,10\n"),
        ("long.csv", "id,cost\nx,10\ny,20\nz,30\n"),
        ("other.csv", "source,target,cost\na,b,1\nc,b,1\n"),
    ]);
    let with = |file| inputs.import("edges.csv").metric("toll", inputs.path(file));
    for (file, expected) in [
        ("by-id.csv", ["30", "11", "32"]),
        ("in-order.csv", ["30", "10", "none"]),
        ("edges.csv", ["15", "7", "none"]),
    ] {
        let database = inputs.build(with(file));
        assert_eq!(
            [("a", "c"), ("b", "a"), ("c", "a")].map(|(a, b)| cost(&database, "toll", a, b)),
            expected
        );
    }
    inputs.assert_refused(with("short.csv"), "edges.csv, line 3", "no row for this edge");
    inputs.assert_refused(with("long.csv"), "long.csv, line 4", "no edge for this row");
    inputs.assert_refused(with("other.csv"), "other.csv, line 3", "from b to c");
}

const LINKS: &str = "link_id,from_node_id,to_node_id,directed,dir_flag,length,free_speed,allowed_uses,geometry\n\
    1,a,b,true,-1,1.5,30,\"auto,bike\",\"LINESTRING (3 0, 2 1, 1 1, 0 0)\"\n2,b,c,false,0,1,60,walk,\n";

#[test]
fn a_gmns_folder_gives_distances_and_times() {
    let nodes = "node_id,x_coord,y_coord\na,0,0\nb,3,0\nc,4,0\n";
    let config = "dataset_name,short_length,long_length,speed,crs\ntown,foot,mile,mph,32619\n";
    let inputs = Inputs::new(&[("link.csv", LINKS), ("Node.csv", nodes), ("config.csv", config)]);
    for input in ["", "link.csv"] {
        let database = inputs.build(inputs.import(input));
        let found =
            [("distance", "a", "c"), ("time", "a", "c"), ("time", "c", "b"), ("time", "b", "a")];
        assert_eq!(
            found.map(|(metric, a, b)| cost(&database, metric, a, b)),
            ["2.5", "240", "60", "none"]
        );
        assert_eq!(line(&database)[1], Point::new(1.0, 1.0));
    }
    for (profile, expected) in [(Profile::Bike, ["1.5", "none"]), (Profile::Foot, ["none", "1"])] {
        let database = inputs.build(inputs.import("").profile(profile));
        assert_eq!(
            [("a", "b"), ("b", "c")].map(|(a, b)| cost(&database, "distance", a, b)),
            expected
        );
    }
    // The nodes show which way a line is drawn, whatever its flag says.
    std::fs::write(inputs.path("link.csv"), LINKS.replace(",-1,", ",1,")).unwrap();
    assert_eq!(line(&inputs.build(inputs.import("")))[1], Point::new(1.0, 1.0));
}

#[test]
fn options_that_a_format_cannot_honour_are_refused() {
    let inputs = Inputs::new(&[
        ("arcs", "a 1 2 3\n"),
        ("lines", r#"{"type":"LineString","coordinates":[[0,0],[1,1]]}"#),
        ("graph", "<graphml/>"),
        ("edges", "from,to,cost\n1,2,3\n"),
    ]);
    let columns = |name| TableOptions::new().column(name, "from");
    for (import, words) in [
        (inputs.import("lines").nodes(inputs.path("edges")), "--nodes does not apply"),
        (inputs.import("graph").metric("time", inputs.path("edges")), "--metric does not apply"),
        (inputs.import("arcs").tables(columns("cost")), "--columns does not apply"),
        (inputs.import("arcs").coordinates(Coordinates::Planar), "--coordinates does not apply"),
        (inputs.import("edges").coordinates(Coordinates::Planar), "has no effect"),
        (inputs.import("edges").profile(Profile::Car), "--profile does not apply"),
        (inputs.import("arcs").profile(Profile::Car), "--profile does not apply"),
        (inputs.import("edges").tables(columns("lon")), "--nodes"),
        (inputs.import("edges").tables(columns("path")), "--restrictions"),
        (inputs.import("edges").tables(columns("depart")), "this table is read for"),
    ] {
        let error = inputs.try_build(import).unwrap_err();
        assert!(
            error.kind() == wayfile::ErrorKind::Unsupported && error.message().contains(words),
            "{error}"
        );
    }
}

#[test]
fn a_tiny_budget_spills_and_gives_the_same_answers() {
    let mut rng = Rng::with_seed(4);
    let model = Model { id_style: 2, ..Model::grid(&mut rng, 50) };
    let (mut edges, mut doubled) =
        (String::from("id,source,target,cost,reverse_cost,x1,y1,x2,y2\n"), Vec::new());
    for (index, road) in model.roads.iter().enumerate() {
        let ([source, target], [cost, back]) =
            (road.ends.map(|node| model.id(node)), road.costs.map(Option::unwrap));
        let [a, b] = road.ends.map(|node| model.positions.as_ref().unwrap()[node]);
        edges +=
            &format!("e{index},{source},{target},{cost},{back},{},{},{},{}\n", a.x, a.y, b.x, b.y);
        doubled.push(format!("e{index},{},{}\n", 2 * cost, 2 * back));
    }
    rng.shuffle(&mut doubled);
    let inputs = Inputs::new(&[
        ("edges.csv", edges),
        ("double.csv", format!("id,cost,reverse_cost\n{}", doubled.concat())),
    ]);
    let import = inputs.import("edges.csv").metric("double", inputs.path("double.csv"));
    assert!(
        import.build(&inputs.0.path, &BuildOptions::new().memory(256 << 10)).unwrap().spilled_bytes
            > 0
    );
    let (database, expected) = (inputs.0.open(), oracle::distances(&model, 77));
    for node in (0..model.nodes).step_by(13) {
        assert_eq!(
            whole(database.query().cost(model.id(77), model.id(node)).unwrap()),
            expected[node]
        );
        assert_eq!(
            cost(&database, "double", model.id(77), model.id(node)),
            (2 * expected[node].unwrap()).to_string()
        );
    }
}

#[test]
fn changes_in_another_unit_of_speed_are_converted() {
    let open = |heading: &str| {
        let inputs = Inputs::new(&[("changes.csv", format!("edge,{heading}\n1,30\n"))]);
        ChangeTable::open(inputs.path("changes.csv"), &TableOptions::new())
            .unwrap()
            .next()
            .unwrap()
            .unwrap()
            .1
    };
    for (heading, kmh) in [("Speed (km/h)", 30.0), ("speed_mph", 48.28032), ("speed [m/s]", 108.0)]
    {
        let speeds = [f64::next_down(kmh), kmh, f64::next_up(kmh)];
        let changes = speeds.map(|kmh| Change::edge(1).both(Action::Speed(kmh)));
        assert!(changes.contains(&open(heading)), "{:?}", open(heading));
    }
}
