//! No command hides how far it moved a coordinate.

use serde_json::Value;

use crate::{Desk, assert_near, assert_says};

/// From the island to the street: 0.008° of latitude.
const MOVED: f64 = 889.56;

fn assert_cells(cells: Vec<String>, expected: &[f64]) {
    assert_eq!(cells.len(), expected.len(), "{cells:?}");
    cells.iter().zip(expected).for_each(|(cell, &it)| assert_near(cell.parse().ok(), it, 0.05));
}

fn island() -> Desk {
    let desk = Desk::new();
    desk.build("cases/island.geojson");
    desk
}

#[test]
fn a_batch_has_the_distance_in_the_row_and_counts_the_far_ones() {
    let desk = island();
    let trips = "batch db cases/island-trips.csv";
    assert_cells(desk.column(trips, "from_snap_distance"), &[0.0]);
    assert_says(
        &desk.succeed(trips).1,
        "more than 100 m to reach a road: 1 of 2, the furthest by 890 m",
    );
    assert_near(
        desk.json(&format!("{trips} --json"))["rows"][0]["to_snap_distance"].as_f64(),
        MOVED,
        0.05,
    );

    // So many rows are answered together. A trip within the island stays on it.
    let rows = "8,49.0001,8.004,49.008\n8.005,49.008,8.004,49.008\n".repeat(40);
    desk.write("trips.csv", format!("from_lon,from_lat,to_lon,to_lat\n{rows}"));
    for method in ["auto", "dijkstra", "zigzag", "auto --paths"] {
        let batch = format!("batch db trips.csv --method {method}");
        assert_cells(desk.column(&batch, "from_snap_distance"), &[11.12, 0.0].repeat(40));
        assert_cells(desk.column(&batch, "to_snap_distance"), &[MOVED, 0.0].repeat(40));
    }
    desk.write("nodes.csv", "from,to\n1,2\n");
    assert!(!desk.succeed("batch db nodes.csv").0.contains("snap"));
}

#[test]
fn a_table_has_the_distances_of_each_cell() {
    let desk = island();
    desk.write("at.csv", "lon,lat\n8,49.0001\n8.004,49.008\n");
    let table = "table db --sources at.csv --targets at.csv";
    let (output, notes) = desk.succeed(table);
    assert!(output.starts_with("source,target,cost\n"));
    assert_says(&notes, "2 of 4, the furthest by 890 m");
    let wide = format!("{table} --snap-distances");
    assert_cells(desk.column(&wide, "source_snap_distance"), &[11.12, 11.12, MOVED, 0.0]);
    assert_cells(desk.column(&wide, "target_snap_distance"), &[11.12, MOVED, 11.12, 0.0]);
    let found = desk.json(&format!("{table} --json"));
    for name in ["source_snap_distance", "target_snap_distance"] {
        let cells = found[name].as_array().unwrap().iter().map(Value::to_string);
        assert_cells(cells.collect(), &[11.12, MOVED]);
    }
}

#[test]
fn nearest_and_reach_say_where_they_began() {
    let desk = island();
    desk.write("shops.csv", "id,lon,lat\nshop,8.001,49\n");
    desk.succeed("places add db shops shops.csv");
    for command in ["nearest db shops", "reach db --within 150"] {
        let command = format!("{command} --from 8.004,49.008");
        assert_says(&desk.succeed(&command).1, "moved by 890 m");
        assert_near(desk.json(&format!("{command} --json"))["snap_distance"].as_f64(), MOVED, 0.05);
    }
    desk.write("at.csv", "lon,lat\n8,49.0001\n8.004,49.008\n");
    let queries = "nearest db shops --queries at.csv";
    assert_says(&desk.succeed(queries).1, "1 of 2");
    assert_cells(
        desk.column(&format!("{queries} --snap-distances"), "snap_distance"),
        &[11.12, MOVED],
    );
}
