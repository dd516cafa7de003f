//! A million pairs on new-york, on one thread: by the library, from NumPy, and by pandana.
//!
//! It installs pandana and this checkout's Python package under `benches/target`. If `WHEEL` names
//! a wheel of the package, that is installed instead.

use std::path::Path;
use std::process::{Command, Stdio};

use wayfile::{BatchOptions, Cost, Database, Trip};
use wayfile_benches::{Network, Result, median, python, random_pairs, timed};

const PAIRS: usize = 1_000_000;

fn main() -> Result {
    let benches = Path::new(env!("CARGO_MANIFEST_DIR"));
    let interpreter = python::with_package(benches, python::PANDANA)?;
    let package = std::env::var_os("WHEEL").unwrap_or(benches.join("../tools/python").into());
    let install = ["-m", "pip", "install", "--quiet", "--no-deps", "--force-reinstall"];
    python::run(Command::new(&interpreter).args(install).arg(package))?;

    let (network, scratch) = (Network::named("new-york")?, tempfile::tempdir()?);
    let (folder, pairs) = (scratch.path(), random_pairs(network.nodes(), PAIRS, 1));
    network.build(&folder.join("network.way"))?;
    let (origins, destinations): (Vec<u32>, Vec<u32>) = pairs.iter().copied().unzip();
    write(&folder.join("pairs"), &[&origins, &destinations])?;
    write(&folder.join("arcs"), &[&network.tails, &network.heads, &network.weights])?;

    let mut query = Database::open(folder.join("network.way"))?.query();
    let trips: Vec<_> = pairs.iter().map(|&(from, to)| Trip::new(from + 1, to + 1)).collect();
    let mut ask = || timed(|| query.batch(&trips, &BatchOptions::new().threads(1)));
    let answers = ask().0?;
    let library = median((0..3).map(|_| ask().1).collect());

    let mut seconds = Vec::new();
    for name in ["wayfile", "pandana"] {
        let mut script = Command::new(&interpreter);
        script.arg(benches.join("python_batch.py")).arg(name).arg(folder);
        python::run(script.stdout(Stdio::null()))?;
        let bytes = std::fs::read(folder.join(name))?;
        let mut numbers = bytes.as_chunks().0.iter().map(|&number| f64::from_ne_bytes(number));
        seconds.extend(numbers.next());
        if !numbers.map(Some).eq(answers.iter().map(|answer| answer.cost().map(Cost::as_f64))) {
            return Err(format!("{name} from Python disagrees with the library").into());
        }
    }
    let [package, pandana] = seconds[..] else { return Err("a time is missing".into()) };
    println!("all agree on {PAIRS} pairs");
    println!(
        "library {library:.2} s, from NumPy {package:.2} s: {:.2} times its time",
        package / library
    );
    println!("pandana {pandana:.1} s: the package is {:.1} times as fast", pandana / package);
    Ok(())
}

fn write(path: &Path, columns: &[&Vec<u32>]) -> Result {
    let bytes = columns.iter().copied().flatten().flat_map(|number| number.to_ne_bytes());
    Ok(std::fs::write(path, bytes.collect::<Vec<u8>>())?)
}
