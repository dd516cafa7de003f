//! How ways become edges, whatever the form and the order of the file.

use wayfile::Profile::Car;
use wayfile::{Id, Place, Point};

use super::map::{Built, Map, corner, random_town, refusal};
use super::pbf_writer::{self, Style};

#[test]
fn a_chain_of_bends_is_one_edge_with_its_line() {
    let built =
        Map::row(4).node(5, [3, 1], "").street(70, &[1, 2, 2, 3, 4]).street(80, &[3, 5]).build(Car);
    assert_eq!((built.report.nodes, built.report.edges), (4, 3));
    let mut query = built.database.query();
    let route = query.route(1, 5).unwrap().unwrap();
    assert_eq!(route.nodes().collect::<Vec<_>>(), [1, 3, 5].map(Id::from));
    assert_eq!(route.edges().collect::<Vec<_>>(), [70, 80].map(Id::from));
    let line =
        [(0.001, 0.0), (0.002, 0.0), (0.003, 0.0), (0.003, 0.001)].map(|(x, y)| Point::new(x, y));
    assert_eq!(query.details(&route).unwrap().points, line);
    assert_eq!(built.cost("distance", 1, 5), Some(333.6));
    assert_eq!(built.squares(Place::on_edge(70, 1.0 / 3.0), 4), Some(2));
}

#[test]
fn a_reversed_way_goes_only_from_its_end() {
    let built = Map::row(3).way(1, &[1, 2, 3], "highway=residential,oneway=-1").build(Car);
    assert_eq!([built.squares(1, 3), built.squares(3, 1)], [None, Some(2)]);
}

#[test]
fn a_lone_roundabout_goes_round() {
    let nodes = Map::row(2).node(3, [2, 1], "").node(4, [1, 1], "");
    let built = nodes.way(1, &[1, 2, 3, 4, 1], "highway=primary,junction=roundabout").build(Car);
    assert_eq!(
        [built.squares(corner(2, 0), 1), built.squares(1, corner(2, 0))],
        [Some(3), Some(1)]
    );
}

#[test]
fn a_way_that_crosses_itself_has_a_junction_there() {
    let built = Map::row(3)
        .node(4, [3, 1], "")
        .node(5, [2, -1], "")
        .street(1, &[1, 2, 3, 4, 2, 5])
        .build(Car);
    assert_eq!(built.squares(1, 5), Some(2));
}

#[test]
fn a_clipped_way_is_split_at_the_gap() {
    let built = Map::row(5).street(1, &[1, 2, 90, 3, 4, 91, 5]).build(Car);
    assert_eq!(
        [built.squares(1, 2), built.squares(3, 4), built.squares(2, 3)],
        [Some(1), Some(1), None]
    );
    assert_eq!(built.report.nodes, 4);
    assert!(built.has_note("roads: 1, missing nodes: 2"), "{:?}", built.report.notes);
    assert!(refusal(Map::default().street(1, &[1, 2]).xml()).contains("roads but not their nodes"));
}

#[test]
fn ids_take_all_64_bits() {
    let ids = [i64::MAX, -1, i64::MIN, 1 << 40, 0];
    let nodes = (0..).zip(ids).fold(Map::default(), |map, (x, id)| map.node(id, [x, 0], ""));
    let map = nodes.street(i64::MIN, &ids[..3]).street(i64::MAX, &ids[2..]);
    for bytes in [
        map.xml().into_bytes(),
        pbf_writer::blocks(&map, Style { dense: true, ..Style::default() }).concat(),
    ] {
        let route = Built::from_bytes(&bytes, Car)
            .unwrap()
            .database
            .query()
            .route(i64::MAX, 0)
            .unwrap()
            .unwrap();
        assert_eq!(route.nodes().collect::<Vec<_>>(), [i64::MAX, i64::MIN, 0].map(Id::from));
        assert_eq!(route.edges().collect::<Vec<_>>(), [i64::MIN, i64::MAX].map(Id::from));
    }
}

#[test]
fn order_repeats_and_encoding_make_no_difference() {
    for seed in 0..16_u64 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut map = random_town(&mut rng, 15);
        let expected = map.build(Car).bytes();
        for _ in 0..30 {
            let mut copy = map.0[rng.usize(..map.0.len())].clone();
            copy.tags.retain(|_| seed % 3 > 0);
            map.0.push(copy);
        }
        rng.shuffle(&mut map.0);
        assert!(map.build(Car).bytes() == expected, "XML, seed {seed}");
        let [dense, compressed, locations_on_ways, rescaled] =
            [1, 2, 4, 8].map(|bit| seed & bit > 0);
        let pbf =
            pbf_writer::blocks(&map, Style { dense, compressed, locations_on_ways, rescaled })
                .concat();
        assert!(Built::from_bytes(&pbf, Car).unwrap().bytes() == expected, "PBF, seed {seed}");
    }
}

#[test]
fn copies_that_disagree_are_refused() {
    let map = Map::row(3).street(7, &[1, 2]);
    assert!(refusal(map.clone().node(2, [9, 9], "").xml()).contains("node 2 appears twice"));
    assert!(refusal(map.clone().street(7, &[1, 3]).xml()).contains("way 7 appears twice"));
    assert!(refusal(map.way(7, &[1, 2], "highway=construction").xml()).contains("history file"));
}

#[test]
fn reads_what_overpass_and_josm_write() {
    let text = "\u{feff}<osm version='0.6'><note>From Overpass</note><meta/>
        <way id='-1' action='modify'><bounds minlat='0'/><nd ref='1' lon='0.001' lat='0'/>
          <nd ref='2' lon='0.003' lat='0'/><tag k='highway' v='service'/></way>
        <way id='-2' action='delete'><nd ref='2'/><nd ref='1'/><tag k='highway' v='primary'/></way>
        <relation id='1'><member type='way' ref='-1' role=''><nd lon='0.001' lat='0'/></member></relation></osm>";
    let built = Built::from_bytes(text.as_bytes(), Car).unwrap();
    assert_eq!((built.report.edges, built.squares(1, 2)), (1, Some(2)));
}
