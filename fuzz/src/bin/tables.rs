//! Every reader of CSV files, and WKT.
#![no_main]

use std::io::Write;
use std::path::Path;

use wayfile::import::{
    ChangeTable, DecimalMark, PlaceFile, Row, Table, TableOptions, TrafficTable, TrafficUnit,
};
use wayfile::{Coordinates, Import, Profile, QueryOptions, Result, Time, TrafficOptions, When};
use wayfile_fuzz::{file, import, parts, read_places, scratch, seed, sow, with_writer};

libfuzzer_sys::fuzz_target!(init: sow(seeds), |input: &[u8]| run(input));

fn run(input: &[u8]) {
    let [reader, choice, input @ ..] = input else { return };
    let (parts, options) = (parts(input), options(*choice));
    let (path, variant) = (file("table.csv", parts[0]), usize::from(choice >> 5));
    match reader % 8 {
        0 | 1 => network(Import::new(path).tables(options), &parts[1..], variant),
        2 => gmns(&parts, variant),
        3 => drop(with_writer(|writer| {
            let mut changes = ChangeTable::open(path, &options)?;
            changes.try_for_each(|change| writer.change(&change?.1).map(drop))
        })),
        4 | 5 => traffic(&path, &options, variant),
        6 => read_places(&PlaceFile::new(path).tables(options)),
        _ => drop(cells(&path, &options)),
    }
}

fn options(choice: u8) -> TableOptions {
    let options = TableOptions::new();
    match choice % 32 {
        1 => options.decimal_mark(DecimalMark::Comma),
        2 => options.decimal_mark(DecimalMark::Point),
        3 => options.encoding("shift_jis"),
        4 => options.encoding("utf-16le"),
        5 => options.encoding("cp1250"),
        6 => options.column("cost", "c"),
        7 => options.column("reverse_cost", "cost"),
        8 => options.column("lon", "a").column("lat", "b"),
        _ => options,
    }
}

fn network(mut network: Import, others: &[&[u8]], variant: usize) {
    let other =
        |at: usize, name| others.get(at).filter(|it| !it.is_empty()).map(|it| file(name, it));
    if let Some(path) = other(0, "nodes.csv") {
        network = network.nodes(path);
    }
    if let Some(path) = other(1, "turns.csv") {
        network = network.restrictions(path);
    }
    if let Some(path) = other(2, "times.csv") {
        network = network.metric("time", path);
    }
    import(&match variant {
        1 => network.coordinates(Coordinates::Planar),
        2 => network.coordinates(Coordinates::Geographic),
        _ => network,
    });
}

fn gmns(parts: &[&[u8]], variant: usize) {
    let folder = scratch("gmns");
    drop(std::fs::remove_dir_all(&folder));
    std::fs::create_dir(&folder).unwrap();
    for (name, bytes) in ["link.csv", "node.csv", "config.csv"].iter().zip(parts) {
        std::fs::write(folder.join(name), bytes).unwrap();
    }
    let profile = [Profile::Car, Profile::Bike, Profile::Foot].get(variant).copied();
    import(&profile.into_iter().fold(Import::new(folder), Import::profile));
}

fn traffic(path: &Path, options: &TableOptions, variant: usize) {
    let unit = [None, Some(TrafficUnit::Seconds), Some(TrafficUnit::Speed), None][variant % 4];
    let changed = with_writer(|writer| {
        let mut table = TrafficTable::open(path, options, unit)?;
        let mut load = writer.load_traffic(&TrafficOptions::new().repair(variant >= 4))?;
        table.try_for_each(|times| load.add(&times?.1).map(drop))?;
        load.finish().map(drop)
    });
    for when in [When::Depart, When::Arrive].map(|when| when(Time::of_week(8 * 3600))) {
        let query = changed.as_ref().map(|it| it.query_with(&QueryOptions::new().when(when)));
        drop(query.map(|query| query?.route(1, 9)));
    }
}

/// Reads each cell as everything, and goes on after a bad row, as a batch does.
fn cells(path: &Path, options: &TableOptions) -> Result<()> {
    let (mut table, mut row) = (Table::open_or_assume(path, options, &["from", "to"])?, Row::new());
    let ends = ["from", "to", ""].map(|end| table.place_columns(end).ok());
    while table.read(&mut row)? {
        ends.iter().flatten().for_each(|&end| drop(row.place(end)));
        for column in table.columns() {
            drop((row.id(column), row.number(column), row.cost(column), row.cost_or_none(column)));
        }
    }
    drop(table.notes());
    Ok(())
}

fn seeds() -> Vec<Vec<u8>> {
    let edges = "id,source,target,cost,reverse_cost,name\n1,1,2,1.5,-1,High St\n2,2,3,2,2,\"A, b\"\n3,3,x,7e1,0,\n";
    let nodes = "id,lon,lat\n1,8.001,49.001\n2,8.002,49.001\n3,8.002,49.003\nx,8.1,49.2\n";
    let lines = "u;v;length;oneway;geometry\n1;2;1,5;yes;LINESTRING (0 0, 1 1, 2 0)\n\
        2;3;1.234,5;TF;SRID=4326;MULTILINESTRING Z ((2 0 1, 3 0 1), (3 0 1, 4 4 1))\n"
        .replace("SRID=4326;", "");
    let hex = "source,target,cost,the_geom\n1,2,3,0102000020E610000002000000000000000000F03F\
        000000000000F03F00000000000000400000000000000040\n\
        2,3,3,01050000000100000001020000000200000000000000000000400000000000000040\
        00000000000008400000000000000840\n3,4,1,\"SRID=4326;LINESTRING(3 3,4 4)\"\n";
    let links = "link_id,from_node_id,to_node_id,directed,length,free_speed,allowed_uses,dir_flag,geometry\n\
        1,1,2,true,0.5,30,auto,1,\"LINESTRING (0 0, 1 1)\"\n2,2,3,false,1,20,\"bike, walk\",-1,\n";
    let gmns_nodes = "node_id,x_coord,y_coord\n1,0,0\n2,1,1\n3,2,1\n";
    let wide: Vec<u8> =
        format!("\u{feff}{edges}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    packed.write_all(edges.as_bytes()).unwrap();
    vec![
        seed([0, 0], &[edges]),
        seed([0, 0], &[edges, nodes, "path\n{1,2}\n\"2 2 1\"\n", "id,time\n1,4\n2,5\n3,6\n"]),
        seed(
            [0, 0],
            &[edges, nodes, "path\n{1,2,3}\n{2,2}\n", "cost,reverse_cost\n4,-1\n5,5\n6,1\n"],
        ),
        seed([0, 0], &[&lines]),
        seed([0, 32], &[&lines, "id\tx\ty\n1\t2\t0\n2\t0\t0\n3\t4\t4\n"]),
        seed([0, 0], &[hex]),
        seed(
            [0, 0],
            &[
                "sep=|\r\nRoads\r\n\r\nfrom|to|Cost (s)|x1|y1|x2|y2\r\n4.2e+01|７|1 234,5|0|0|5e5|6e6\r\n",
            ],
        ),
        seed([0, 0], &[wide]),
        seed([0, 0], &[packed.finish().unwrap()]),
        seed([0, 5], &[b"source target cost name\n1 2 3 \xe8esk\xe1\n"]),
        seed([2, 0], &[links, gmns_nodes, "long_length,speed,crs\nmile,mph,EPSG:4326\n"]),
        seed(
            [3, 0],
            &["edge,cost,reverse_cost\n1,5.25,closed\n2,reset,\n3,open,-1\n4,99999999999,0\n"],
        ),
        seed([3, 0], &["source,target,factor,speed\n1,2,1.5,\n2,3,,30\n"]),
        seed([3, 0], &["1,101,30\n101,2,0\n"]),
        seed([4, 0], &["edge,direction,07:00,08:00,21:30:15\n1,forward,20,45.5,20\n2,,25,,90\n"]),
        seed([4, 128], &["source,target,day,time,speed\n1,2,Mon,07:00,30\n1,2,Tue,8:00 pm,5\n"]),
        seed([4, 64], &["from_osm_node,to_osm_node,Mon 07:00,Sun 23:59\n1,101,30,5\n101,2,9,50\n"]),
        seed([6, 0], &["id,name,lon,lat\n1,Bakery,0.0005,0.0001\nb,,0.002,0.0015\n"]),
        seed([6, 0], &["edge,fraction,title\n1,0.25,x\n7,1,y\n"]),
        seed([6, 0], &["id,node\n1,5\n2,103\n"]),
        seed([7, 0], &["from,to_lon,to_lat\n\"8.1,49.2\",1,2\nedge:17@0.25,3,4\nTotal,4,6\n"]),
    ]
}
