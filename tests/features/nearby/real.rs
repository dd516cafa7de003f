//! Real places on real networks.

use fastrand::Rng;
use wayfile::import::{PlaceFile, TableOptions, TrafficTable};
use wayfile::{BuildOptions, Import, Method, Place, Point, When, Writer};

use super::brute::{Places, Stop, assert_nearest};
use super::timed::{compare, every_method, load};
use super::{SET, ask};
use crate::support::{Built, shared};
use crate::traffic::manhattan::{self, rows};

/// Manhattan with its hourly times, and New York's places where they lie. For the oracle the same
/// places are also a set on their nearest nodes.
#[test]
fn manhattan_with_new_yorks_places() {
    let Some((folder, file)) = shared("manhattan").zip(shared("new-york/places.csv")) else {
        return;
    };
    let (built, traffic) = manhattan::build(&folder);
    let mut writer = Writer::open(&built.path).unwrap();
    let mut editor = writer.edit_places("all").unwrap();
    let read = PlaceFile::new(file).read_into(&mut editor).unwrap();
    assert_eq!((read.taken + read.left_out, editor.finish().unwrap().places), (16_936, read.taken));
    assert!(read.taken > 4000 && read.left_out > 4000 && read.reasons.len() == 20, "{read:?}");
    let profiles =
        TrafficTable::open(folder.join("traffic-weekday.csv"), &TableOptions::new(), None);
    load(&mut writer, &profiles.unwrap().map(|row| row.unwrap().1).collect::<Vec<_>>());
    writer.commit().unwrap();

    let stored: Vec<_> = built.open().places("all").unwrap().map(Result::unwrap).collect();
    let (nodes, mut places) = (rows(&folder.join("nodes.csv")), Places::default());
    let mut writer = Writer::open(&built.path).unwrap();
    let mut editor = writer.edit_places(SET).unwrap();
    for place in stored.iter().step_by(12) {
        let Point { x, y } = place.on_road.unwrap();
        let far =
            |node: &&Vec<f64>| (((node[2] - x).powi(2) + (node[1] - y).powi(2)) * 1e15) as u64;
        let node = nodes.iter().min_by_key(far).unwrap()[0] as usize;
        editor.put(&wayfile::NewPlace::new(&place.id, node as u64)).unwrap();
        places.0.insert(place.id.clone(), Stop::Node(node));
    }
    editor.finish().unwrap();
    writer.commit().unwrap();

    let (database, rng) = (built.open(), &mut Rng::with_seed(1));
    for from in (1..4092).step_by(700).map(Stop::Node) {
        let expected = places.ranked(&traffic.model, from);
        for query in &mut every_method(&database) {
            assert_nearest(query, rng, &from.place(&traffic.model), (&expected, 1), "manhattan");
        }
    }
    assert!(
        compare(rng, &mut every_method(&database), (&traffic, &places, false), "manhattan") > 1000
    );

    // Where they lie, brute force is a route to each place.
    for (from, time) in [(Place::node(77), None), (Place::point(-73.985, 40.758), Some("08:10"))] {
        let when = time.map(|time| When::Depart(time.parse().unwrap()));
        let mut router = ask(&database, Method::Auto);
        router.set_when(when).unwrap();
        let start = router.snap(Point::new(-73.985, 40.758)).unwrap().point;
        // Through traffic that takes a search each, so it leaves out those over 1 km away.
        let is_near = |at: Point| wayfile::Coordinates::Geographic.distance(start, at) < 1000.0;
        let candidates =
            stored.iter().filter(|place| when.is_none() || is_near(place.on_road.unwrap()));
        let mut expected: Vec<_> = candidates
            .filter_map(|place| Some((router.cost(&from, &place.at).unwrap()?, place.id.clone())))
            .collect();
        expected.sort();
        for mut query in every_method(&database) {
            query.set_when(when).unwrap();
            let found =
                query.nearest("all", &from, 50).unwrap().into_iter().map(|it| (it.cost, it.id));
            assert_eq!(found.collect::<Vec<_>>(), expected[..50], "{query:?}");
        }
    }
    assert!(database.check().unwrap().is_empty());
}

#[test]
fn places_by_tag_from_a_real_extract() {
    let Some(extract) = shared("osm/monaco.osm.pbf") else { return };
    let built = Built::empty();
    Import::new(&extract).build(&built.path, &BuildOptions::new()).unwrap();
    let mut writer = Writer::open(&built.path).unwrap();
    let mut editor = writer.edit_places(SET).unwrap();
    let file = PlaceFile::new(&extract).tag("amenity=parking".parse().unwrap());
    let read = file.read_into(&mut editor).unwrap();
    editor.finish().unwrap();
    writer.commit().unwrap();

    let (database, casino) = (built.open(), Point::new(7.4281, 43.7392));
    let ids: Vec<_> = database.places(SET).unwrap().map(|it| it.unwrap().id.to_string()).collect();
    assert!(
        read.taken > 10 && ['n', 'w'].iter().all(|&kind| ids.iter().any(|id| id.starts_with(kind)))
    );
    let answers = every_method(&database).map(|mut query| query.nearest(SET, casino, 8).unwrap());
    assert!(
        answers[0].len() == 8 && answers.iter().all(|answer| *answer == answers[0]),
        "{answers:?}"
    );
}
