//! OpenStreetMap's XML, as networks and as places, and GraphML.
#![no_main]

use wayfile::import::PlaceFile;
use wayfile::{Coordinates, Import, Profile};
use wayfile_fuzz::{file, import, read_places, seed, sow};

libfuzzer_sys::fuzz_target!(init: sow(seeds), |input: &[u8]| run(input));

fn run(input: &[u8]) {
    let [reader, _, input @ ..] = input else { return };
    let path = file("map.xml", input);
    let network = Import::new(&path);
    match reader % 8 {
        1 => import(&network.profile(Profile::Bike)),
        2 => import(&network.profile(Profile::Foot)),
        3 => read_places(&PlaceFile::new(path).tag("shop".parse().unwrap())),
        4 => import(&network.coordinates(Coordinates::Planar)),
        _ => import(&network),
    }
}

const OSM: &str = r#"<?xml version="1.0" encoding="UTF-8"?><osm version="0.6"><bounds minlat="0"/>
<node id="1" lon="0" lat="0"><tag k="shop" v="a;b"/></node><node id="2" lon="0.001" lat="0"/>
<node id="3" lon="0.002" lat="0.0000001"><tag k="barrier" v="gate"/></node>
<node id="-4" lon="0.001" lat="1e-3"><tag k="highway" v="traffic_signals"/></node>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/><tag k="maxspeed" v="30 mph"/>
<tag k="name" v="A &amp; &#66;"/><tag k="shop" v="x"/></way>
<way id="2"><nd ref="2"/><nd ref="3"/><nd ref="-4"/><tag k="highway" v="service"/><tag k="oneway" v="no"/></way>
<way id="3"><nd ref="-4"/><nd ref="1"/><tag k="route" v="ferry"/><tag k="motorcar" v="yes"/><tag k="duration" v="PT1H5M"/></way>
<way id="4"><nd ref="2" lon="0.001" lat="0"/><nd ref="-4"/><tag k="route" v="ferry"/><tag k="duration" v="01:30:10"/></way>
<relation id="1"><member type="way" ref="1" role="from"/><member type="node" ref="2" role="via"/><member type="way" ref="2" role="to"/>
<tag k="type" v="restriction"/><tag k="restriction" v="no_left_turn"/><tag k="except" v="bicycle"/><tag k="shop" v="mall"/></relation>
<relation id="2"><member type="way" ref="1" role="from"/><member type="way" ref="2" role="via"/><member type="way" ref="3" role="to"/>
<tag k="type" v="restriction"/><tag k="restriction" v="only_straight_on"/></relation></osm>"#;

const OSMNX: &str = r#"<?xml version='1.0' encoding='utf-8'?><graphml xmlns="x">
<key id="c" for="graph" attr.name="crs"/><key id="x" for="node" attr.name="x"/><key id="y" for="node" attr.name="y"/>
<key id="l" for="edge" attr.name="length"><default>1</default></key><key id="g" for="edge" attr.name="geometry"/>
<key id="n" for="edge" attr.name="name"/><key id="h" for="edge" attr.name="highway"/>
<graph edgedefault="directed"><data key="c">epsg:4326</data>
<node id="1"><data key="x">8.001</data><data key="y">49.5</data></node>
<node id="b"><data key="x">8.002</data><data key="y">49.5</data></node>
<edge source="1" target="b" id="0"><data key="l">12.5</data><data key="n">['A &lt;', "B"]</data><data key="h">motorway</data>
<data key="g"><![CDATA[LINESTRING (8.001 49.5, 8 49, 8.002 49.5)]]></data></edge>
<edge source="b" target="1" directed="false"/></graph></graphml>"#;

const NETWORKX: &str = r#"<!DOCTYPE graphml [<!ENTITY a "b">]><!-- c --><g:graphml><key id="w" for="all" attr.name="weight"/>
<key id="i" for="edge" attr.name="id"/><graph edgedefault="undirected"><node id="a"/><node id="b"/>
<edge source="a" target="b"><data key="w">3e2</data><data key="i">e1</data></edge></graph></g:graphml>"#;

fn seeds() -> Vec<Vec<u8>> {
    let osm = (0..4).map(|reader| seed([reader, 0], &[OSM]));
    osm.chain([(0, OSMNX), (4, OSMNX), (0, NETWORKX)].map(|it| seed([it.0, 0], &[it.1]))).collect()
}
