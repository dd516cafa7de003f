//! The peak memory of every writing command and of `check`, against its budget.
//!
//! usage: budgets FOLDER [road|grid|links]...   (default: all)
//!
//! A command that refuses a budget is run again with the one that it advises. All but the road
//! network are synthetic, as are the changes, the traffic and the places.

use std::fmt::Write;
use std::path::Path;

use fastrand::Rng;
use wayfile_benches::command::Wayfile;
use wayfile_benches::{Network, Result};

const BUDGETS: [u32; 3] = [8, 32, 128];

/// What a command may take beyond its budget, in MiB.
const ALLOWANCE: f64 = 16.0;

const GRID_SIDE: u32 = 400;
const LONG_LINKS: usize = 3000;

const COMMANDS: [&str; 14] = [
    "build edges.csv -o db.way --force",
    "build edges.csv --nodes nodes.csv --restrictions restrictions.csv -o db.way --force",
    "build edges.csv --nodes nodes.csv -o db.way --force",
    "update db.way changes.csv",
    "metric add db.way detour --what-if changes.csv",
    "measure add db.way detour",
    "metric remove db.way detour",
    "places add db.way shops places.csv",
    "index db.way xhop",
    "traffic load db.way traffic.csv",
    "update db.way --reset",
    "check db.way",
    "compact db.way",
    "upgrade db.way",
];

/// Nodes are numbered from 0. Each edge is its two nodes and its seconds.
struct Roads {
    positions: Vec<[f32; 2]>,
    edges: Vec<[u32; 3]>,
}

impl Roads {
    fn named(name: &str) -> Result<Self> {
        let Network { tails, heads, weights, longitudes, latitudes, .. } = Network::named(name)?;
        let arcs =
            tails.into_iter().zip(heads).zip(weights).filter(|((tail, head), _)| tail < head);
        Ok(Self {
            positions: longitudes.into_iter().zip(latitudes).map(Into::into).collect(),
            edges: arcs.map(|((tail, head), length)| [tail, head, 1 + length / 140]).collect(),
        })
    }

    fn grid(rng: &mut Rng) -> Self {
        let (nodes, mut edges) = (0..GRID_SIDE * GRID_SIDE, Vec::new());
        for node in nodes.clone() {
            let before = [(node % GRID_SIDE > 0).then(|| node - 1), node.checked_sub(GRID_SIDE)];
            edges.extend(before.into_iter().flatten().map(|other| [other, node, rng.u32(5..20)]));
        }
        let position =
            |node: u32| [node % GRID_SIDE, node / GRID_SIDE].map(|it| it as f32 / 1000.0);
        Self { positions: nodes.map(position).collect(), edges }
    }

    fn with_long_links(mut self, rng: &mut Rng) -> Self {
        let nodes = self.positions.len() as u32;
        self.edges.extend((0..LONG_LINKS).map(|_| [rng.u32(..nodes), rng.u32(..nodes), 3600]));
        self
    }

    fn write(&self, folder: &Path, rng: &mut Rng) -> Result {
        let [mut nodes, mut edges, mut restrictions, mut changes, mut traffic, mut places] = [
            "id,lon,lat\n",
            "id,source,target,seconds,reverse_cost\n",
            "path\n",
            "edge,factor\n",
            "edge,00:00,08:00,10:00\n",
            "id,node\n",
        ]
        .map(String::from);
        for (node, [x, y]) in self.positions.iter().enumerate() {
            writeln!(nodes, "{node},{x},{y}")?;
        }
        let mut last_at = vec![None; self.positions.len()];
        for (id, &[source, target, seconds]) in self.edges.iter().enumerate() {
            writeln!(edges, "{id},{source},{target},{seconds},{seconds}")?;
            let before = last_at[source as usize].replace(id);
            match (rng.u32(..100), before) {
                (0..10, _) => writeln!(changes, "{id},1.5")?,
                (10..30, _) => writeln!(traffic, "{id},{seconds},{},{seconds}", seconds * 3 / 2)?,
                (30..60, Some(before)) => writeln!(restrictions, "{before} {id}")?,
                (60, _) => writeln!(places, "{id},{source}")?,
                _ => {}
            }
        }
        let names = ["nodes", "edges", "restrictions", "changes", "traffic", "places"];
        for (name, text) in names.iter().zip([nodes, edges, restrictions, changes, traffic, places])
        {
            std::fs::write(folder.join(format!("{name}.csv")), text)?;
        }
        Ok(())
    }
}

/// The budget in MiB that a refusal advises.
fn advised(refusal: &str) -> Option<u32> {
    refusal.rsplit_once("--memory ")?.1.split_once("MiB")?.0.parse().ok()
}

/// One cell of the table, and whether the command kept to its budget.
fn measure(wayfile: &Wayfile, folder: &Path, command: &str, budget: u32) -> Result<(String, bool)> {
    let run = |budget: u32| wayfile.run(folder, &format!("{command} --memory {budget}MiB"));
    let (done, other) = match run(budget) {
        Ok(done) => (done, None),
        Err(refusal) => {
            let budget = advised(&refusal.to_string()).ok_or(refusal)?;
            (run(budget)?, Some(budget))
        }
    };
    let is_kept = done.peak_mebibytes <= f64::from(other.unwrap_or(budget)) + ALLOWANCE;
    let advice = other.map(|budget| format!(" of {budget}")).unwrap_or_default();
    Ok((
        format!("{:.0}{advice}{}", done.peak_mebibytes, if is_kept { "" } else { " OVER" }),
        is_kept,
    ))
}

fn main() -> Result {
    let (wayfile, mut arguments) = (Wayfile::prepare()?, std::env::args().skip(1));
    let folder = std::path::absolute(arguments.next().ok_or("usage: budgets FOLDER")?)?;
    std::fs::create_dir_all(&folder)?;
    let (chosen, mut all_are_kept) = (Vec::from_iter(arguments), true);
    for name in ["road", "grid", "links"] {
        if !chosen.is_empty() && chosen.iter().all(|it| it != name) {
            continue;
        }
        let rng = &mut Rng::with_seed(1);
        let roads = match name {
            "road" => Roads::named("new-york")?,
            "grid" => Roads::grid(rng),
            _ => Roads::named("delaware")?.with_long_links(rng),
        };
        roads.write(&folder, rng)?;
        println!("\n{name}: peak MiB with budgets of {BUDGETS:?} MiB, or of the one advised");
        let mut rows = COMMANDS.map(|command| format!("{command:<84}"));
        for budget in BUDGETS {
            for (command, row) in COMMANDS.iter().zip(&mut rows) {
                let (cell, is_kept) = measure(&wayfile, &folder, command, budget)?;
                eprintln!("{budget} MiB, {command}: {cell}");
                write!(row, "{cell:>16}")?;
                all_are_kept &= is_kept;
            }
        }
        rows.iter().for_each(|row| println!("{row}"));
    }
    if all_are_kept { Ok(()) } else { Err("a command passed its budget".into()) }
}
