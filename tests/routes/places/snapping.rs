//! Where coordinates meet the network, and the lines of routes between them.

use fastrand::Rng;
use wayfile::{BuildOptions, Coordinates, Edge, ErrorKind, Place, Point, QueryOptions};

use super::every_method;
use crate::support::model::Model;
use crate::support::{Built, names, whole};

/// Winding two-way roads that cost their length in thousandths.
struct Map {
    coordinates: Coordinates,
    origin: Point,
    step: f64,
    lines: Vec<Vec<Point>>,
}

const SIDE: usize = 16;

impl Map {
    /// A plane, the equator, the far north, and both sides of the date line.
    fn all(rng: &mut Rng) -> [(Self, Built); 4] {
        [
            (Coordinates::Planar, Point::new(-500_000.0, 4e6), 100.0),
            (Coordinates::Geographic, Point::new(-0.008, -0.008), 0.001),
            (Coordinates::Geographic, Point::new(18.9, 69.6), 0.001),
            (Coordinates::Geographic, Point::new(179.9925, -16.8), 0.001),
        ]
        .map(|(coordinates, origin, step)| {
            let mut map = Self { coordinates, origin, step, lines: Vec::new() };
            let built = map.build(rng);
            (map, built)
        })
    }

    fn build(&mut self, rng: &mut Rng) -> Built {
        let mut model = Model::grid(rng, SIDE);
        let loops = model.roads.iter().step_by(30).cloned().collect::<Vec<_>>();
        model.roads.extend(loops.into_iter().map(|mut road| {
            road.ends[1] = road.ends[0];
            road
        }));
        let positions = model.positions.as_ref().unwrap();
        Built::with(&BuildOptions::new().fragment_size(8), |loader| {
            loader.set_coordinates(self.coordinates).unwrap();
            for (node, at) in positions.iter().enumerate() {
                loader.add_node(node as i64, Some(self.point(at.x, at.y))).unwrap();
            }
            for road in &model.roads {
                let [a, b] = road.ends.map(|end| positions[end]);
                let (bends, stray) = (rng.usize(..4), rng.choice([0.5, 0.5, 0.5, 6.0]).unwrap());
                let mut near = |value: f64| value + stray * (rng.f64() - 0.5);
                let mut line = vec![self.point(a.x, a.y)];
                line.extend((0..bends).map(|_| self.point(near(a.x), near(b.y))));
                line.push(self.point(b.x, b.y));
                let edge = Edge::new(road.ends[0] as i64, road.ends[1] as i64)
                    .two_way((1000.0 * self.length(&line)).round() as u64);
                loader.add_edge(edge.shape(&line[1..=bends])).unwrap();
                self.lines.push(line);
            }
        })
    }

    fn wrap(&self, x: f64) -> f64 {
        match self.coordinates {
            Coordinates::Planar => x,
            _ => (x + 540.0) % 360.0 - 180.0,
        }
    }

    fn point(&self, column: f64, row: f64) -> Point {
        Point::new(self.wrap(self.origin.x + column * self.step), self.origin.y + row * self.step)
    }

    fn random_point(&self, rng: &mut Rng) -> Point {
        let mut value = || (SIDE + 6) as f64 * rng.f64() - 3.0;
        self.point(value(), value())
    }

    /// A point in space. Over a few kilometres a chord of the Earth is as long as its arc.
    fn in_space(&self, point: Point) -> [f64; 3] {
        let (lon, lat) = (point.x.to_radians(), point.y.to_radians());
        match self.coordinates {
            Coordinates::Planar => [point.x, point.y, 0.0],
            _ => [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()].map(|x| x * 6_371_008.8),
        }
    }

    fn distance_to(&self, point: Point, line: &[Point]) -> f64 {
        let point = self.in_space(point);
        let dot = |a: [f64; 3], b: [f64; 3]| (0..3).map(|axis| a[axis] * b[axis]).sum::<f64>();
        let to_segment = |pair: &[Point]| {
            let (a, b) = (self.in_space(pair[0]), self.in_space(pair[1]));
            let [along, off] = [b, point].map(|to| [0, 1, 2].map(|axis| to[axis] - a[axis]));
            let share = (dot(along, off) / dot(along, along).max(1e-30)).clamp(0.0, 1.0);
            let gap = [0, 1, 2].map(|axis| off[axis] - share * along[axis]);
            dot(gap, gap).sqrt()
        };
        line.windows(2).map(to_segment).fold(f64::INFINITY, f64::min)
    }

    fn distance_to_any(&self, point: Point) -> f64 {
        self.lines.iter().map(|line| self.distance_to(point, line)).fold(f64::INFINITY, f64::min)
    }

    fn length(&self, line: &[Point]) -> f64 {
        line.windows(2).map(|pair| self.distance_to(pair[0], &[pair[1]; 2])).sum()
    }
}

/// Positions are stored to about a centimetre, and segments are straight in degrees, not in space.
#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() < 0.05 + expected / 2000.0, "{found} is not {expected}");
}

#[test]
fn a_coordinate_snaps_to_the_nearest_point_of_any_edge() {
    let rng = &mut Rng::with_seed(1);
    for (map, built) in Map::all(rng) {
        let mut query = built.open().query();
        for _ in 0..300 {
            let point = map.random_point(rng);
            let snap = query.snap(point).unwrap();
            assert_close(snap.distance, map.distance_to_any(point));
            assert_close(snap.distance, map.length(&[point, snap.point]));
            assert_close(map.distance_to_any(snap.point), 0.0);
        }
    }
}

#[test]
fn a_line_follows_its_edges_from_stop_to_stop() {
    let rng = &mut Rng::with_seed(2);
    for (map, built) in Map::all(rng) {
        let mut queries = every_method(&built.open());
        for round in 0..200 {
            let mut points: Vec<Point> = (0..rng.u8(2..5)).map(|_| map.random_point(rng)).collect();
            match round % 5 {
                0 => points[1] = Point::new(points[0].x, points[0].y + map.step / 10.0),
                1 => points[1] = points[0],
                _ => {}
            }
            let stops: Vec<Place> = points.iter().map(|&point| point.into()).collect();
            let query = &mut queries[round % 4];
            let route = query.route_via(&stops).unwrap().unwrap();
            let details = query.details(&route).unwrap();
            let line = &details.points;
            let snaps: Vec<Point> = route.snaps().iter().map(|snap| snap.unwrap().point).collect();
            assert!(points.iter().map(|&point| query.snap(point).unwrap().point).eq(snaps.clone()));
            assert_close(map.length(&[line[0], snaps[0]]), 0.0);
            assert_close(map.length(&[line[line.len() - 1], snaps[snaps.len() - 1]]), 0.0);
            let mut rest = &line[..];
            for &snap in &snaps {
                let at = rest.iter().position(|&point| map.length(&[point, snap]) < 0.05);
                rest = &rest[at.expect("the line misses a stop")..];
            }
            assert_close(map.length(line), route.cost().as_f64() / 1000.0);
            for leg in &details.legs {
                let stretch = &line[leg.points.clone()];
                let edge = &map.lines[leg.edge.as_i64().unwrap() as usize - 1];
                stretch.iter().for_each(|&point| assert_close(map.distance_to(point, edge), 0.0));
                assert_close(map.length(stretch), leg.cost.unwrap().as_f64() / 1000.0);
            }
            let parts = stops.windows(2).map(|pair| whole(query.cost_via(pair).unwrap()));
            assert_eq!(parts.sum::<Option<u64>>(), route.cost().as_u64());
        }
    }
}

/// A sketch on the Earth whose nodes lie so many thousandths of a degree from 13° east, 52° north.
fn town(edges: &str, nodes: &[(&str, f64, f64)]) -> Built {
    Built::with(&BuildOptions::new(), |loader| {
        nodes.iter().for_each(|&(id, x, y)| loader.add_node(id, Some(in_town(x, y))).unwrap());
        crate::support::feed_sketch(loader, edges);
    })
}

fn in_town(x: f64, y: f64) -> Point {
    Point::new(13.0 + x / 1000.0, 52.0 + y / 1000.0)
}

#[test]
fn an_island_gives_way_to_the_mainland_only_when_it_has_no_route() {
    let mainland = [("a", 0., 0.), ("b", 10., 0.), ("c", 20., 0.), ("d", 30., 0.)];
    let near = [("p", 0., 1.), ("q", 10., 1.), ("r", 20., 1.), ("s", 30., 1.)];
    let others = [("far", 0., 50.), ("away", 10., 50.), ("trap", 30., -10.), ("lone", 15., 0.1)];
    let built = town(
        "a-b 100, b-c 100, c-d 100, p-q 10, r-s 10, far-away 10, d>trap 100",
        &[mainland, near, others].concat(),
    );
    for mut query in every_method(&built.open()) {
        for (from, to, expected) in [
            ((2.0, 1.0), (8.0, 1.0), "6 by 4"),
            ((5.0, 1.0), (15.0, 0.1), "100 by 1 2"),
            ((15.0, 0.1), (5.0, 1.0), "100 by 2 1"),
            ((5.0, 1.0), (25.0, 1.0), "200 by 1 2 3"),
            ((25.0, 0.0), (30.0, -5.0), "100 by 3 7"),
            ((30.0, -5.0), (25.0, 0.0), "50 by 3"),
            ((5.0, 50.0), (15.0, 0.0), "none"),
        ] {
            let route = query.route(in_town(from.0, from.1), in_town(to.0, to.1)).unwrap();
            let found = route.map(|route| format!("{} by {}", route.cost(), names(route.edges())));
            assert_eq!(found.as_deref().unwrap_or("none"), expected, "{from:?} to {to:?}");
        }
        let moved = query.route(in_town(5.0, 1.0), "c").unwrap().unwrap();
        assert_close(moved.snaps()[0].unwrap().distance, 111.2);
        assert_eq!(moved.snaps()[1], None);
        // Only coordinates are vague. A node or an edge that was named stays where it is.
        assert_eq!(query.cost("p", "c").unwrap(), None);
        assert_eq!(query.cost(Place::on_edge(4, 0.5), "c").unwrap(), None);
    }
}

#[test]
fn far_swapped_and_impossible_coordinates_are_refused() {
    let database = town("a-b 1", &[("a", 0.0, 0.0), ("b", 10.0, 0.0)]).open();
    for (x, y, kind, swapped) in [
        (0.0, 0.0, ErrorKind::NotFound, false),
        (13.0, 52.1, ErrorKind::NotFound, false),
        (-167.0, -52.0, ErrorKind::NotFound, false),
        (13.0, 90.0, ErrorKind::NotFound, false),
        (52.0, 13.0, ErrorKind::NotFound, true),
        (373.0, 52.0, ErrorKind::Input, false),
        (f64::NAN, 52.0, ErrorKind::Input, false),
        (13.0, f64::INFINITY, ErrorKind::Input, false),
    ] {
        let error = database.query().cost(Point::new(x, y), "a").unwrap_err();
        assert_eq!((error.kind(), error.message().contains("swapped")), (kind, swapped), "{error}");
    }
    let snap = |reach: f64, y: f64| {
        database.query_with(&QueryOptions::new().snap_distance(reach))?.snap(in_town(5.0, y))
    };
    assert!(snap(112.0, 1.0).is_ok() && snap(110.0, 1.0).is_err() && snap(-1.0, 0.0).is_err());
    assert_close(snap(f64::INFINITY, 1000.0).unwrap().distance, 111_195.0);
}

#[test]
fn a_small_network_on_the_date_line_has_the_reach_of_a_small_network() {
    let built = Built::with(&BuildOptions::new(), |loader| {
        loader.add_node("a", Some(Point::new(179.999, 0.0))).unwrap();
        loader.add_node("b", Some(Point::new(-179.999, 0.0))).unwrap();
        loader.add_edge(Edge::new("a", "b").two_way(1)).unwrap();
    });
    let mut query = built.open().query();
    assert_eq!(query.snap(Point::new(179.0, 0.0)).unwrap_err().kind(), ErrorKind::NotFound);
    assert!(query.snap(Point::new(0.0, 180.0)).unwrap_err().message().contains("swapped"));
}

#[test]
fn a_fraction_of_a_shared_id_runs_over_all_its_pieces() {
    let built = Built::with(&BuildOptions::new().fragment_size(2), |loader| {
        loader.set_coordinates(Coordinates::Planar).unwrap();
        let stations = [0, 100, 400, 800];
        stations.iter().for_each(|&x| loader.add_node(x, Some(Point::new(x as f64, 0.0))).unwrap());
        for pair in stations.windows(2) {
            let edge = Edge::new(pair[0], pair[1]).id("high street");
            loader.add_edge(edge.two_way(pair[1] - pair[0])).unwrap();
        }
    });
    let mut query = built.open().query();
    for sixteenths in 0..=16 {
        let place = Place::on_edge("high street", sixteenths as f64 / 16.0);
        assert_eq!(whole(query.cost(0, place).unwrap()), Some(50 * sixteenths));
    }
}
