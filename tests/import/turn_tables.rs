//! Tables of turns: `--turn-costs`, GMNS's movements, and changes.

use wayfile::import::{ChangeTable, DecimalMark, Profile, TableOptions};
use wayfile::{Database, Import, Result, Writer};

use crate::support::inputs::{Inputs, cost};

/// Three roads of cost 10 meet at 2. Edges 7 and 8 both join 4 and 5.
const EDGES: &str = "id,source,target,cost,reverse_cost
1,1,2,10,10\n2,2,3,10,10\n3,2,4,10,10\n7,4,5,1,1\n8,4,5,50,50\n";

fn with_turns(turns: impl AsRef<[u8]>) -> (Inputs, Import) {
    let inputs = Inputs::new(&[("edges.csv", EDGES.as_bytes()), ("turns.csv", turns.as_ref())]);
    let import = inputs.import("edges.csv").turn_costs(inputs.path("turns.csv"));
    (inputs, import)
}

/// From 1 to 3, and back.
fn there_and_back(database: &Database, metric: &str) -> [String; 2] {
    [cost(database, metric, 1, 3), cost(database, metric, 3, 1)]
}

#[test]
fn a_turn_is_named_by_edges_or_by_nodes() {
    for turns in [
        "from_edge,to_edge,cost\n1,2,2.5\n",
        "from_edge,to_edge,via_node,cost\n1,2,2,2.5\n2,3,,0\n",
        "Turns\n\nFrom Link;To Link;Penalty (s)\n1;2;2,5\n",
        "from_node,via_node,to_node,turn_cost\n1,2,3,2.5\n",
    ] {
        let (inputs, import) = with_turns(turns);
        assert_eq!(there_and_back(&inputs.build(import), "cost"), ["22.5", "20"], "{turns}");
    }
}

#[test]
fn a_forbidden_turn_is_so_in_every_metric() {
    for word in ["forbidden", "Closed", "inf"] {
        let (inputs, import) = with_turns(format!("from_edge,to_edge,cost\n1,2,{word}\n3,3,5\n"));
        let database = inputs.build(import.metric("again", inputs.path("edges.csv")));
        // By way of 4, where a U-turn costs 5 in the first metric, or of 5, where it is free.
        assert_eq!(there_and_back(&database, "cost"), ["42", "20"]);
        assert_eq!(there_and_back(&database, "again"), ["40", "20"]);
    }
}

#[test]
fn the_table_options_reach_the_turns() {
    let (inputs, import) = with_turns(b"von;nach;Geb\xfchr;Notiz\n1;2;1.250;x\n1;3;1.250;y\n");
    let options = TableOptions::new().encoding("windows-1252").decimal_mark(DecimalMark::Comma);
    let options = options.column("from_edge", "von").column("to_edge", "nach");
    let options = options.column("turn_cost", "Gebühr");
    let report = inputs.try_build(import.tables(options.clone())).unwrap();
    assert!(report.notes.iter().any(|note| note.contains("not read: \"Notiz\"")), "{report:?}");
    assert_eq!((report.turn_costs, cost(&inputs.0.open(), "cost", 1, 3)), (2, "1270".into()));
    let error = inputs.try_build(inputs.import("edges.csv").tables(options)).unwrap_err();
    assert!(error.message().contains("a column of the turn costs"), "{error}");
}

#[test]
fn a_bad_row_is_named() {
    for (row, words) in [
        ("1,2,,-3", "is negative"),
        ("1,2,,soon", "nor the word forbidden"),
        ("1,2,,", "is empty"),
        ("1,9,,3", "edge 9, which the network lacks"),
        ("1,7,,3", "do not meet"),
        ("1,2,4,3", "do not meet at node 4"),
        ("7,8,4,2", "another cost before"),
    ] {
        let (inputs, import) =
            with_turns(format!("from_edge,to_edge,via_node,cost\n7,8,,1\n{row}\n"));
        inputs.assert_refused(import, "turns.csv, line 3", words);
    }
    let (inputs, import) = with_turns("from_edge,to_edge\n1,2\n");
    inputs.assert_refused(import, "turns.csv, line 1", "no column cost");
}

/// Links of 10 s and 100 m. Link 1 leads to node 2, where 2 and 3 go on; 4 leads there from 5.
fn gmns(movements: &str) -> Inputs {
    let links = "link_id,from_node_id,to_node_id,directed,length,free_speed,allowed_uses
1,1,2,1,100,36,\n2,2,3,1,100,36,\n3,2,4,1,100,36,\n4,5,2,1,100,36,\n";
    let header = "mvmt_id,node_id,ib_link_id,ob_link_id,type,penalty,allowed_uses\n";
    Inputs::new(&[
        ("link.csv", links),
        ("config.csv", "long_length,speed\nm,kph\n"),
        ("movement.csv", &format!("{header}{movements}")),
    ])
}

#[test]
fn a_link_with_movements_leads_on_only_by_them() {
    let inputs = gmns("1,2,1,2,thru,7,auto\n2,2,1,2,thru,4.5,auto\n");
    let trips = |import: Import, metric: &str| {
        let database = inputs.build(import);
        [(1, 3), (1, 4), (5, 4)].map(|(from, to)| cost(&database, metric, from, to))
    };
    let import = || inputs.import("link.csv");
    assert_eq!(trips(import(), "time"), ["24.5", "none", "20"]);
    assert_eq!(trips(import(), "distance"), ["200", "none", "200"]);
    assert_eq!(trips(import().profile(Profile::Bike), "distance"), ["none", "none", "200"]);
    assert_eq!(trips(import().profile(Profile::Foot), "distance"), ["200"; 3]);
    assert_eq!(trips(import().no_turn_costs(), "time"), ["20"; 3]);
    std::fs::write(inputs.path("turns.csv"), "from_edge,to_edge,cost\n1,2,9\n").unwrap();
    assert_eq!(trips(import().turn_costs(inputs.path("turns.csv")), "time"), ["29", "none", "20"]);
}

#[test]
fn movements_that_cannot_be_honoured_are_reported() {
    let inputs = gmns("1,2,1,2,thru,NaN,\n2,2,1,99,left,,\n3,2,1,3,left,3,\n");
    std::fs::remove_file(inputs.path("config.csv")).unwrap();
    let notes = inputs.try_build(inputs.import("link.csv")).unwrap().notes.join("\n");
    assert!(notes.contains("penalties are left out"), "{notes}");
    assert!(notes.contains("left out: 1, such as movement.csv, line 3"), "{notes}");
    assert_eq!(cost(&inputs.0.open(), "distance", 1, 4), "200");

    let inputs = gmns("1,2,1,2,thru,-2,\n");
    inputs.assert_refused(inputs.import("link.csv"), "movement.csv, line 2", "is negative");
    let inputs = gmns("1,2,1,2,thru,#DIV/0!,\n");
    inputs.assert_refused(inputs.import("link.csv"), "movement.csv, line 2", "is not a number");
    let inputs = gmns("");
    assert_eq!(inputs.build(inputs.import("link.csv")).info().turns, None);
}

/// Commits a table of changes, and says which rows matched.
fn update(inputs: &Inputs, metric: &str, changes: &str) -> Result<Vec<bool>> {
    std::fs::write(inputs.path("changes.csv"), changes).unwrap();
    let table = ChangeTable::open(inputs.path("changes.csv"), &TableOptions::new())?;
    let table = table.for_network(&mut inputs.0.open().query())?;
    let mut writer = Writer::open(&inputs.0.path)?;
    let matched = table.map(|row| writer.change_metric(metric, &row?.1)).collect::<Result<_>>()?;
    writer.commit().map(|_| matched)
}

#[test]
fn a_table_of_changes_names_turns() {
    let (inputs, import) = with_turns("from_edge,to_edge,cost\n1,2,2\n");
    inputs.build(import);
    for (changes, matched, expected) in [
        ("from_edge,to_edge,factor\n1,2,3\n1,7,3\n", &[true, false][..], ["26", "20"]),
        ("from_edge,to_edge,cost\n1,2,forbidden\n2,1,1\n", &[true, true], ["40", "21"]),
        ("from_edge,to_edge,via_node,cost\n1,2,2,open\n", &[true], ["26", "21"]),
        ("source,via,target,penalty\n1,2,3,reset\n", &[true], ["22", "21"]),
        ("1,2,3,4.5\n3,2,1,0,7\n1,2,99,5\n", &[true, true, false], ["24.5", "20"]),
    ] {
        assert_eq!(update(&inputs, "cost", changes).unwrap(), matched, "{changes}");
        assert_eq!(there_and_back(&inputs.0.open(), "cost"), expected, "{changes}");
    }
    for (changes, words) in [
        ("1,2,3,-4\n", "is negative"),
        ("from_edge,to_edge,speed\n1,2,30\n", "no column cost or factor"),
        ("from_edge,to_edge,cost,factor\n1,2,3,4\n", "more than one"),
    ] {
        let error = update(&inputs, "cost", changes).unwrap_err();
        assert!(error.message().contains(words), "{error}");
    }
}

#[test]
fn osrm_s_two_files_are_told_apart() {
    for first in [1, 5_000_000_001_i64] {
        let [a, b, c] = [first, first + 1, first + 2];
        let node = |id: i64| format!("<node id='{id}' lat='0' lon='0.00{}'/>", id - first);
        let way = |id, from, to| {
            let tags = "<tag k='highway' v='primary'/><tag k='maxspeed' v='36'/>";
            format!("<way id='{id}'><nd ref='{from}'/><nd ref='{to}'/>{tags}</way>")
        };
        let objects = [node(a), node(b), node(c), way(1, a, b), way(2, b, c)].concat();
        let inputs = Inputs::new(&[
            ("map.osm", format!("<osm version='0.6'>{objects}</osm>")),
            ("penalties.csv", format!("{a},{b},{c},3\n")),
        ]);
        inputs.build(inputs.import("map.osm").turn_costs(inputs.path("penalties.csv")));
        let time = || cost(&inputs.0.open(), "time", a, c).parse::<f64>().unwrap().round();
        // A car does 0.85 of the limit, and takes 13.1 s for each way.
        assert_eq!(time(), 29.0);
        update(&inputs, "time", &format!("{a},{b},{c},10\n")).unwrap();
        assert_eq!(time(), 36.0);
        update(&inputs, "time", &format!("{a},{b},18,5\n")).unwrap();
        assert_eq!(time(), 45.0);
        let error = update(&inputs, "distance", &format!("{a},{b},{c},10\n")).unwrap_err();
        assert!(error.message().contains("holds a time"), "{error}");
    }
}
