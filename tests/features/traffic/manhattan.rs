//! Manhattan with its hourly times, as the library and as the oracle read it.

use std::path::Path;

use wayfile::{BuildOptions, Import};

use super::oracle::{DAY, Profile, Traffic};
use crate::support::Built;
use crate::support::model::{Model, Road};

pub fn rows(path: &Path) -> Vec<Vec<f64>> {
    let row = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
    std::fs::read_to_string(path).unwrap().lines().skip(1).map(row).collect()
}

/// The database, still without traffic, and the oracle.
pub fn build(folder: &Path) -> (Built, Traffic) {
    let built = Built::empty();
    let import = Import::new(folder.join("edges.csv")).nodes(folder.join("nodes.csv"));
    import.build(&built.path, &BuildOptions::new()).unwrap();

    let road = |row: Vec<f64>| Road {
        ends: [row[1] as usize, row[2] as usize],
        costs: [Some(row[3] as u64), None],
    };
    let roads: Vec<_> = rows(&folder.join("edges.csv")).into_iter().map(road).collect();
    let mut profiles = vec![[None, None]; roads.len()];
    for row in rows(&folder.join("traffic-weekday.csv")) {
        let points = (0..).step_by(3600).zip(row[1..].iter().map(|&time| time as i64)).collect();
        profiles[row[0] as usize - 1][0] = Some(Profile { period: DAY, points });
    }
    // The model counts nodes from 0, and the file has no node 0.
    let model = Model { nodes: 4092, roads, ..Model::default() };
    let ticks = (1.0 / built.open().info().metrics[0].resolution.as_f64()).round() as i64;
    (built, Traffic { model, profiles, ticks })
}
