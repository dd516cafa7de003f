//! Pictures, read back by an XML parser and compared with the networks that they show.

use std::collections::{BTreeMap, BTreeSet};

use quick_xml::events::Event;
use wayfile::sample::City;
use wayfile::{
    BuildOptions, Constraints, Coordinates, Database, Edge, ErrorKind, Method, OpenOptions,
    Picture, Place, Point, QueryOptions, RoadKinds,
};

use crate::real_networks::new_york_built;
use crate::support::Built;
use crate::support::model::Model;

type Pixel = [f64; 2];
type Attributes = BTreeMap<String, String>;

struct Stroke {
    /// Its own attributes and those of the groups round it.
    attributes: Attributes,
    ends: [Pixel; 2],
}

#[derive(Default)]
struct Svg {
    bytes: usize,
    elements: BTreeSet<String>,
    text: String,
    strokes: Vec<Stroke>,
    stops: Vec<Pixel>,
}

fn numbers(text: &str) -> Vec<f64> {
    let text = text.replace('-', " -");
    text.split([' ', '(', ')']).filter_map(|number| number.parse().ok()).collect()
}

fn distance(a: Pixel, b: Pixel) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

impl Stroke {
    fn has(&self, name: &str, value: &str) -> bool {
        self.attributes.get(name).is_some_and(|found| found == value)
    }

    fn distance(&self, to: Pixel) -> f64 {
        let [a, b] = self.ends;
        let dot = (to[0] - a[0]) * (b[0] - a[0]) + (to[1] - a[1]) * (b[1] - a[1]);
        let share = (dot / distance(a, b).powi(2).max(1e-9)).clamp(0.0, 1.0);
        distance(to, [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis])))
    }
}

impl Svg {
    fn of(database: &Database, picture: &Picture) -> Self {
        let mut bytes = Vec::new();
        database.draw(picture, &mut bytes).unwrap();
        let text = String::from_utf8(bytes).unwrap();
        assert!(!text.contains(|c: char| (c.is_control() && c != '\n') || c == '\u{ffff}'));
        assert!(!text.contains("NaN") && !text.contains("inf"));
        let mut reader = quick_xml::Reader::from_str(&text);
        reader.config_mut().expand_empty_elements = true;
        let (mut svg, mut open) = (Self { bytes: text.len(), ..Self::default() }, Vec::new());
        loop {
            let start = reader.buffer_position() as usize;
            let event = reader.read_event().unwrap();
            let raw = &text[start..reader.buffer_position() as usize];
            match event {
                Event::Start(_) => open.push(svg.start(raw, open.last())),
                Event::End(_) => drop(open.pop()),
                Event::Eof => break,
                _ => svg.text += &quick_xml::escape::unescape(raw).unwrap(),
            }
        }
        assert!(open.is_empty());
        svg
    }

    fn start(&mut self, tag: &str, outer: Option<&Attributes>) -> Attributes {
        let (name, rest) = tag[1..].split_once([' ', '>']).unwrap();
        self.elements.insert(name.into());
        let (mut attributes, parts) =
            (outer.cloned().unwrap_or_default(), rest.split('"').collect::<Vec<_>>());
        for pair in parts.chunks_exact(2) {
            attributes.insert(pair[0].trim_matches([' ', '=']).into(), pair[1].into());
        }
        let transform = attributes.get("transform").map_or(Vec::new(), |text| numbers(text));
        if name == "circle" {
            self.stops.push([transform[0], transform[1]]);
        }
        if let (Some(data), [scale]) = (attributes.remove("d"), &transform[..]) {
            let mut at = [0.0; 2];
            for line in data.split('m') {
                for (index, step) in numbers(line).chunks(2).enumerate() {
                    let ends = [at, [at[0] + step[0] * scale, at[1] + step[1] * scale]];
                    at = ends[1];
                    self.strokes.extend(
                        (index > 0).then(|| Stroke { attributes: attributes.clone(), ends }),
                    );
                }
            }
        }
        attributes
    }

    fn with<'a>(&'a self, name: &'a str, value: &'a str) -> impl Iterator<Item = &'a Stroke> {
        self.strokes.iter().filter(move |stroke| stroke.has(name, value))
    }

    fn fragments<'a>(strokes: impl Iterator<Item = &'a Stroke>) -> BTreeSet<&'a str> {
        strokes.map(|stroke| &*stroke.attributes["data-fragment"]).collect()
    }
}

fn city() -> (City, Built) {
    let (city, built) = (City::new(), Built::empty());
    city.build(&built.path).unwrap();
    (city, built)
}

/// Two-way roads, each between two nodes of its own.
fn lines(coordinates: Coordinates, lines: &[[Pixel; 2]], attribution: &str) -> Built {
    Built::with(&BuildOptions::new().fragment_size(16), |loader| {
        loader.set_coordinates(coordinates).unwrap();
        loader.set_attribution(attribution);
        for (node, &[x, y]) in (0_i64..).zip(lines.as_flattened()) {
            loader.add_node(node, Some(Point::new(x, y))).unwrap();
            if node % 2 == 1 {
                loader.add_edge(Edge::new(node - 1, node).two_way(1)).unwrap();
            }
        }
    })
}

#[test]
fn every_road_is_drawn_where_it_lies_and_nothing_else_is() {
    // The first road spans a box of 1160 by 580, which fills the default width at one to one.
    let mut random = fastrand::Rng::with_seed(3);
    let mut roads = vec![[[0.0, 0.0], [1160.0, 580.0]]];
    roads.extend((0..200).map(|_| [(); 2].map(|()| [random.f64() * 1160.0, random.f64() * 580.0])));
    let svg = Svg::of(&lines(Coordinates::Planar, &roads, "").open(), &Picture::new());
    let expected = roads.iter().map(|road| Stroke {
        attributes: Attributes::new(),
        ends: road.map(|[x, y]| [20.0 + x, 600.0 - y]),
    });
    let expected: Vec<_> = expected.collect();
    for (these, those) in [(&expected, &svg.strokes), (&svg.strokes, &expected)] {
        for Stroke { ends: [a, b], .. } in these {
            for pixel in [*a, *b, [a[0].midpoint(b[0]), a[1].midpoint(b[1])]] {
                assert!(those.iter().any(|stroke| stroke.distance(pixel) < 1.5), "{pixel:?}");
            }
        }
    }
}

#[test]
fn turn_costs_change_no_road_and_leave_no_gap_in_a_route() {
    let rng = &mut fastrand::Rng::with_seed(4);
    let (mut model, options) = (Model::grid(rng, 12), BuildOptions::new().fragment_size(20));
    let plain = Svg::of(&model.build(&options).open(), &Picture::new());
    model.price_turns(rng, 1.0, 500);
    let database = model.build(&options).open();
    let turning = Svg::of(&database, &Picture::new());
    for (these, those) in [(&plain, &turning), (&turning, &plain)] {
        for Stroke { ends: [a, b], .. } in &these.strokes {
            let middle = [a[0].midpoint(b[0]), a[1].midpoint(b[1])];
            assert!(those.strokes.iter().any(|stroke| stroke.distance(middle) < 1.5), "{middle:?}");
        }
    }
    let trace = database.query().trace(&[0.into(), Place::on_edge(250, 0.5)]).unwrap();
    let svg = Svg::of(&database, &Picture::new().trace(trace));
    let route: Vec<_> = svg.with("id", "route").filter(|line| line.has("stroke", "#fff")).collect();
    assert!(route.windows(2).all(|pair| pair[0].ends[1] == pair[1].ends[0]));
    assert!(distance(route[0].ends[0], svg.stops[0]) < 0.5);
    assert!(distance(route[route.len() - 1].ends[1], svg.stops[1]) < 0.5);
}

#[test]
fn every_fragment_has_one_colour() {
    let database = city().1.open();
    let svg = Svg::of(&database, &Picture::new());
    let fragments = Svg::fragments(svg.with("id", "roads"));
    assert_eq!(fragments.len() as u64, database.info().fragments);
    let colour = |fragment| {
        let strokes = svg.with("data-fragment", fragment);
        let colours: BTreeSet<_> = strokes.map(|stroke| &stroke.attributes["stroke"]).collect();
        assert_eq!(colours.len(), 1);
        colours
    };
    assert!(fragments.into_iter().flat_map(colour).collect::<BTreeSet<_>>().len() >= 6);
    assert!(svg.text.contains("Synthetic data") && svg.text.contains("500 m"));
}

#[test]
fn a_route_runs_from_stop_to_stop_through_fragments_that_were_read() {
    let (city, built) = city();
    let (database, mut counts) = (built.open(), Vec::new());
    let stops = [city.home().into(), Place::on_edge(700, 0.5), city.work().into()];
    let no_tolls = Constraints::new().avoid(RoadKinds::TOLL);
    for method in [Method::Recompute, Method::Astar, Method::Dijkstra] {
        let options = QueryOptions::new().method(method).constraints(no_tolls.clone());
        let mut query = database.query_with(&options).unwrap();
        // What an earlier query left in the buffers must not hide anything.
        let cost = query.cost_via(&stops).unwrap();
        let trace = query.trace(&stops).unwrap();
        assert_eq!(trace.route().map(|route| route.cost()), cost);
        let picture = Picture::new().trace(trace);
        let svg = Svg::of(&database, &picture);

        let route: Vec<_> =
            svg.with("id", "route").filter(|line| line.has("stroke", "#fff")).collect();
        assert!(route.windows(2).all(|pair| pair[0].ends[1] == pair[1].ends[0]));
        assert!(distance(route[0].ends[0], svg.stops[0]) < 0.5);
        assert!(route.iter().any(|stroke| stroke.distance(svg.stops[1]) < 0.5));
        assert!(distance(route[route.len() - 1].ends[1], svg.stops[2]) < 0.5);
        for stroke in route {
            assert!(svg.with("class", "read").any(|road| road.distance(stroke.ends[0]) < 1.5));
        }
        let read = Svg::fragments(svg.with("class", "read")).len() as u64;
        assert_eq!(database.draw(&picture, std::io::sink()).unwrap().fragments_read, read);
        assert!(svg.text.contains(&format!("read: {read} of")));
        counts.push(read);
    }
    assert!(counts[0] < counts[2] && counts[1] < counts[2], "{counts:?}");
}

#[test]
fn a_zoomed_picture_keeps_to_its_canvas() {
    let (city, built) = city();
    let (database, home) = (built.open(), city.home());
    let stops = [home.into(), Place::point(home.x + 0.003, home.y)];
    let picture = Picture::new().trace(database.query().trace(&stops).unwrap());
    let [whole, near] = [false, true].map(|zoom| Svg::of(&database, &picture.clone().zoom(zoom)));
    let apart = |svg: &Svg| distance(svg.stops[0], svg.stops[1]);
    assert!(apart(&near) > 5.0 * apart(&whole));
    assert!((5..whole.strokes.len() / 10).contains(&near.with("id", "roads").count()));
    let mut values = near.strokes.iter().flat_map(|stroke| stroke.ends.as_flattened());
    assert!(values.all(|value| (0.0..=1200.0).contains(value)));
}

#[test]
fn text_stays_text() {
    let hostile = "</text><script>a&b</script>]]>";
    let attribution = format!("{hostile}\0\u{1b}\u{ffff} {}", "é".repeat(300));
    let database = lines(Coordinates::Planar, &[[[0.0, 0.0], [9.0, 1.0]]], &attribution).open();
    let trace = database.query().trace(&[0.into(), 1.into()]).unwrap();
    let svg = Svg::of(&database, &Picture::new().title(hostile).route_label(hostile).trace(trace));
    assert!(!svg.elements.contains("script"));
    // The title is there twice: for the window and under the map.
    assert_eq!(svg.text.matches(hostile).count(), 4);
    assert_eq!(svg.text.matches('é').count(), 300);
}

#[test]
fn odd_extents_are_drawn() {
    for (coordinates, road) in [
        (Coordinates::Planar, [[5.0, 5.0], [5.0, 5.0]]),
        (Coordinates::Planar, [[0.0, -1e12], [0.0, 1e12]]),
        (Coordinates::Planar, [[0.0, 0.0], [1e-6, 0.0]]),
        (Coordinates::Geographic, [[-10.0, 90.0], [10.0, 90.0]]),
    ] {
        let database = lines(coordinates, &[road], "").open();
        for (to, zoom) in [(0, false), (0, true), (1, false), (1, true)] {
            let trace = database.query().trace(&[0.into(), to.into()]).unwrap();
            let svg = Svg::of(&database, &Picture::new().trace(trace).zoom(zoom));
            assert_eq!(svg.stops.len(), 2);
            assert!(svg.stops.as_flattened().iter().all(|value| (0.0..1200.0).contains(value)));
            assert_eq!(svg.with("id", "roads").count() == 0, road[0] == road[1]);
        }
    }
}

#[test]
fn a_road_over_the_date_line_does_not_cross_the_map() {
    let built = lines(Coordinates::Geographic, &[[[170.0, 0.0], [-170.0, 10.0]]], "");
    let svg = Svg::of(&built.open(), &Picture::new());
    assert_eq!(svg.strokes.len(), 2);
    assert!(svg.strokes.iter().all(|stroke| distance(stroke.ends[0], stroke.ends[1]) < 50.0));
}

#[test]
fn what_cannot_be_drawn_is_refused_before_anything_is_written() {
    let (plain, (_, city)) = (Built::sketch("a-b 1").open(), city());
    let (city, trace) = (city.open(), plain.query().trace(&["a".into(), "b".into()]).unwrap());
    for (database, picture, cause) in [
        (&plain, Picture::new().trace(trace.clone()), "no coordinates"),
        (&city, Picture::new().trace(trace), "another database"),
        (&city, Picture::new().width(0), "600 to 4000"),
        (&city, Picture::new().zoom(true), "no route to zoom to"),
        (&city, Picture::new().backdrop([Point::new(f64::NAN, 0.0)], [0; 3]), "backdrop"),
    ] {
        let mut output = Vec::new();
        let error = database.draw(&picture, &mut output).unwrap_err();
        assert!(error.message().contains(cause) && output.is_empty(), "{error}");
    }
    let full = city.draw(&Picture::new(), &mut [0; 100][..]).unwrap_err();
    assert_eq!((full.kind(), full.file()), (ErrorKind::Input, None));
}

#[test]
fn new_york_stays_small() {
    let Some((_, built)) = new_york_built() else { return };
    let database = OpenOptions::new().pool(256 << 10).open(&built.path).unwrap();
    let svg = Svg::of(&database, &Picture::new());
    assert!((100_000..500_000).contains(&svg.bytes), "{}", svg.bytes);
    assert!(Svg::fragments(svg.with("id", "roads")).len() as u64 >= database.info().fragments - 2);
}
