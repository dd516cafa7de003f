//! What the benchmarks share: the real networks, seeded pairs, and timing.

pub mod command;
pub mod osrm;
pub mod python;

use std::fs::File;
use std::hint::black_box;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::time::Instant;

use wayfile::{BuildOptions, Import};

pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A path under `../shared`, beside the repository.
pub fn shared(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared").join(path)
}

/// The arcs and the coordinates of the synthetic `side` by `side` mosaic of New York, made in
/// `folder` unless they are there.
pub fn mosaic(folder: &Path, side: u32) -> Result<(PathBuf, PathBuf)> {
    let prefix = folder.join(format!("m{side}"));
    let files = (prefix.with_extension("gr"), prefix.with_extension("co"));
    let inputs =
        ["tools/tile_network.py", "data/new-york/distance.gr.gz", "data/new-york/nodes.co.gz"]
            .map(shared);
    let mut generate = std::process::Command::new("python3");
    generate.args(inputs).arg(side.to_string()).arg(prefix);
    if (files.0.exists() && files.1.exists()) || generate.status()?.success() {
        Ok(files)
    } else {
        Err("cannot make the mosaic".into())
    }
}

/// A DIMACS network in memory. Nodes are numbered from 0, one below their ids.
pub struct Network {
    pub arcs_file: PathBuf,
    pub nodes_file: PathBuf,
    pub tails: Vec<u32>,
    pub heads: Vec<u32>,
    pub weights: Vec<u32>,
    pub longitudes: Vec<f32>,
    pub latitudes: Vec<f32>,
}

fn for_each_record(path: &Path, tag: &str, mut visit: impl FnMut([i64; 3])) -> Result {
    let file = File::open(path).map_err(|error| format!("{}: {error}", path.display()))?;
    let zipped = path.extension().is_some_and(|extension| extension == "gz");
    let source: Box<dyn Read> =
        if zipped { Box::new(flate2::read::GzDecoder::new(file)) } else { Box::new(file) };
    for line in BufReader::new(source).lines() {
        if let Some(fields) = line?.strip_prefix(tag) {
            let mut numbers = fields.split_whitespace().map(str::parse);
            let mut next = || -> Result<i64> { Ok(numbers.next().ok_or("a short line")??) };
            visit([next()?, next()?, next()?]);
        }
    }
    Ok(())
}

impl Network {
    /// The distances of one of the shared networks.
    pub fn named(name: &str) -> Result<Self> {
        Self::read(
            shared(&format!("data/{name}/distance.gr.gz")),
            shared(&format!("data/{name}/nodes.co.gz")),
        )
    }

    pub fn read(arcs_file: PathBuf, nodes_file: PathBuf) -> Result<Self> {
        let (mut tails, mut heads, mut weights, mut longitudes, mut latitudes) =
            (vec![], vec![], vec![], vec![], vec![]);
        for_each_record(&arcs_file, "a ", |[tail, head, weight]| {
            tails.push(tail as u32 - 1);
            heads.push(head as u32 - 1);
            weights.push(weight as u32);
        })?;
        for_each_record(&nodes_file, "v ", |[_, x, y]| {
            longitudes.push(x as f32 / 1e6);
            latitudes.push(y as f32 / 1e6);
        })?;
        Ok(Self { arcs_file, nodes_file, tails, heads, weights, longitudes, latitudes })
    }

    pub fn nodes(&self) -> u32 {
        self.longitudes.len() as u32
    }

    /// Builds a database from the files, on two threads.
    pub fn build(&self, path: &Path) -> Result {
        Import::new(&self.arcs_file)
            .nodes(&self.nodes_file)
            .build(path, &BuildOptions::new().threads(2).overwrite(true))?;
        Ok(())
    }

    /// RoutingKit's hierarchy, by its inertial-flow order.
    pub fn routingkit(&self) -> routingkit_cch::CCH {
        let order = routingkit_cch::compute_order_inertial(
            self.nodes(),
            &self.tails,
            &self.heads,
            &self.latitudes,
            &self.longitudes,
        );
        routingkit_cch::CCH::new(&order, &self.tails, &self.heads, |_| {}, false)
    }
}

/// Uniformly random pairs of node numbers.
pub fn random_pairs(nodes: u32, count: usize, seed: u64) -> Vec<(u32, u32)> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..count).map(|_| (rng.u32(..nodes), rng.u32(..nodes))).collect()
}

/// A result, and the seconds that it took.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    let result = black_box(work());
    (result, start.elapsed().as_secs_f64())
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
