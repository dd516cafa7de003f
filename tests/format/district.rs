//! A district of the sample city with every kind of section, to which the golden questions apply.

use std::path::Path;

use wayfile::sample::City;
use wayfile::{
    Action, Area, BuildOptions, Change, Constraints, Cost, Edge, Id, Loader, NewPlace, Place,
    Point, Restriction, Result, RoadKinds, Time, TrafficOptions, TravelTimes, TurnCost, Writer,
};

use crate::container::Container;
use crate::reader::{self, Graph, Weights};

/// Both banks of the river in the west, with a toll bridge.
const DISTRICT: [[f64; 2]; 2] = [[-30.045, 44.992], [-30.020, 45.006]];

pub fn write(path: &Path, prices_turns: bool) -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let city = folder.path().join("city.way");
    City::new().build(&city)?;
    let edges = build(&Container::read(&std::fs::read(city).unwrap()), path, prices_turns)?;
    add_everything(path, edges, prices_turns)
}

/// Every 25th id is text. The others leave gaps, so that their index is not dense.
fn id(letter: char, number: usize) -> Id {
    if number % 25 == 24 { format!("{letter}{number}").into() } else { (10 * number as i64).into() }
}

/// Returns the number of edges. Nodes are numbered from south to north, and edges by their nodes.
fn build(city: &Container, path: &Path, prices_turns: bool) -> Result<usize> {
    let [low, high] = DISTRICT;
    let is_inside = |at: &[f64; 2]| (0..2).all(|axis| (low[axis]..high[axis]).contains(&at[axis]));
    let mut edges = Graph::read(city).edges;
    edges.retain(|edge| edge.points.iter().all(is_inside));
    let ends = |edge: &reader::Edge| [edge.points[0], edge.points[edge.points.len() - 1]];
    let mut nodes: Vec<[f64; 2]> = edges.iter().flat_map(ends).collect();
    nodes.sort_by(|a, b| a[1].total_cmp(&b[1]).then(a[0].total_cmp(&b[0])));
    nodes.dedup();
    let ends = |edge: &_| ends(edge).map(|at| nodes.iter().position(|&node| node == at).unwrap());
    edges.sort_by_cached_key(|edge| (ends(edge), edge.id.clone()));
    // Many lanes at two junctions make fragments that are too large for one leaf, and so are regions.
    let lanes = edges.iter().filter(|edge| ends(edge).iter().any(|end| [110, 200].contains(end)));
    let lanes: Vec<_> = lanes.flat_map(|edge| vec![edge.clone(); 32]).collect();
    edges.extend(lanes);

    let mut loader = Loader::new(path, &BuildOptions::new().fragment_size(24))?;
    loader.set_attribution("Synthetic data");
    let metrics = [("time", "s"), ("distance", "m")];
    for (metric, unit) in metrics {
        loader.add_metric(metric)?;
        loader.set_unit(metric, unit)?;
    }
    for (number, &[x, y]) in nodes.iter().enumerate() {
        loader.add_node(id('n', number), Some(Point::new(x, y)))?;
    }
    let (weights, mut bend_ids) = (metrics.map(|it| Weights::read(city, it.0)), 1_000_000..);
    for (number, edge) in edges.iter().enumerate() {
        let [source, target] = ends(edge);
        let bends = &edge.points[1..edge.points.len() - 1];
        let bends: Vec<_> = bends.iter().map(|&[x, y]| Point::new(x, y)).collect();
        let bend_ids: Vec<_> = bend_ids.by_ref().take(bends.len()).collect();
        let kinds = [(1, RoadKinds::TOLL), (2, RoadKinds::MOTORWAY)].into_iter();
        let kinds = kinds.filter(|kind| edge.kinds & kind.0 > 0);
        // Two edges share the id 0.
        let mut new = Edge::new(id('n', source), id('n', target))
            .id(id('e', if number == 1 { 0 } else { number }))
            .name(&edge.name)
            .kinds(kinds.fold(RoadKinds::NONE, |all, kind| all | kind.1))
            .shape(&bends)
            .shape_ids(&bend_ids);
        for Weights { scale, of_arcs } in &weights {
            let cost = |arc: usize| Cost::from_f64(of_arcs[arc]? as f64 / *scale as f64).ok();
            new = new.costs(edge.arcs[0].and_then(cost), edge.arcs[1].and_then(cost));
        }
        loader.add_edge(new)?;
    }
    let all_ends: Vec<_> = edges.iter().map(ends).collect();
    let after = |&edge: &usize| all_ends.iter().position(|next| next[0] == all_ends[edge][1]);
    for first in (5..edges.len()).step_by(13) {
        let path: Vec<_> = std::iter::successors(Some(first), after).take(2 + first % 2).collect();
        if path.len() > 1 {
            let rule = if first % 5 == 0 { Restriction::only } else { Restriction::forbid };
            loader.add_restriction(rule(path.into_iter().map(|edge| id('e', edge))).optional())?;
        }
    }
    for from in (2..edges.len()).filter(|_| prices_turns) {
        let meets = |&to: &usize| all_ends[to].iter().any(|end| all_ends[from].contains(end));
        for to in (2..edges.len()).filter(meets) {
            let seconds = (7 * from + 3 * to) as u64 % 20;
            loader.add_turn_cost(TurnCost::new(id('e', from), id('e', to), seconds))?;
        }
    }
    loader.finish().map(|_| edges.len())
}

/// Two commits, so that the file has page tables, free pages, a stale index and repaired cells.
fn add_everything(path: &Path, edges: usize, prices_turns: bool) -> Result<()> {
    let (edge, node) = (|number| id('e', number), |number| id('n', number));
    let mut writer = Writer::open(path)?;
    let mut load = writer.load_traffic(&TrafficOptions::new().time_zone("UTC"))?;
    for number in (2..edges).step_by(2) {
        let time = |hour: u32| match number % 10 {
            0 => Time::of_week(3600 * (hour + 24)),
            _ => Time::of_day(3600 * hour),
        };
        let speeds = [(6, 40.0), (8, 6.0 + (number % 7) as f64), (11, 30.0), (17, 15.0)];
        let add = |times: TravelTimes, (hour, speed)| times.speed(time(hour), speed);
        load.add(&speeds.into_iter().fold(TravelTimes::edge(edge(number)), add))?;
    }
    load.finish()?;
    let corners = [(-30.031, 45.002), (-30.029, 45.002), (-30.030, 45.0035)];
    let calm = Constraints::new()
        .avoid(RoadKinds::TOLL)
        .max_edge_cost(Cost::from(90))
        .avoid_edge(edge(49))
        .avoid_node(node(60))
        .avoid_area(Area::new(vec![corners.map(|(x, y)| Point::new(x, y)).to_vec()])?)
        .what_if(Change::edge(edge(70)).both(Action::Scale(1.5)))
        .what_if(Change::edge(edge(74)).forward(Action::Set(Cost::from(7))));
    let turn = |from, to| Change::turn(edge(from), edge(to), None);
    let u_turn = prices_turns.then(|| turn(80, 80).both(Action::Close));
    let calm = u_turn.into_iter().fold(calm, Constraints::what_if);
    writer.add_metric("calm", "time", &calm)?;
    // This needs 64-bit lanes.
    writer.change_metric("distance", &Change::edge(edge(9)).both(Action::Scale(1e9)))?;
    writer.build_bsdm("calm")?;
    let mut shops = writer.edit_places("shops")?;
    for number in 0..12 {
        let step = number as f64;
        let at = match number % 3 {
            0 => Place::node(node(17 * number)),
            1 => Place::on_edge(edge(edges * number / 12), 0.25),
            _ => Place::point((12.0 * step - 300_350.0) / 1e4, (44_993.0 + step) / 1e3),
        };
        shops.put(&NewPlace::new(id('p', 20 + number), at).name(format!("Café {number}")))?;
    }
    shops.finish()?;
    writer.commit()?;

    let mut writer = Writer::open(path)?;
    let actions = [Action::Close, Action::Scale(1.05), Action::Scale(0.9)];
    for (number, action) in (20..edges).step_by(41).zip(actions.into_iter().cycle()) {
        writer.change(&Change::edge(edge(number)).forward(action))?;
        if prices_turns {
            writer.change(&turn(number - 2, number - 1).both(action))?;
        }
    }
    let mut halve = |bend| writer.change(&Change::segment(bend, bend + 1).both(Action::Scale(0.5)));
    assert!((1_000_050..1_000_100).any(|bend| halve(bend).unwrap()));
    writer.build_labels("time")?;
    writer.build_bsdm("time")?;
    writer.build_xhop("time", 2)?;
    writer.build_xhop("distance", 1)?;
    writer.commit().map(drop)
}
