//! Peers that are Python packages.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Result;

/// The release of pandana that is measured.
pub const PANDANA: &str = "pandana==0.8";

/// Runs a command, which must succeed.
pub fn run(command: &mut Command) -> Result {
    match command.status()?.success() {
        true => Ok(()),
        false => Err(format!("{command:?} failed; does PYTHON name Python 3.12 or later?").into()),
    }
}

/// The interpreter of a virtual environment under `benches/target` that has `NAME==VERSION`.
pub fn with_package(benches: &Path, package: &str) -> Result<PathBuf> {
    let environment = benches.join("target").join(package.replace("==", "-"));
    let (python, mark) = (environment.join("bin/python"), environment.join("installed"));
    if !mark.exists() {
        let base = std::env::var_os("PYTHON").unwrap_or("python3".into());
        run(Command::new(base).args(["-m", "venv", "--clear"]).arg(&environment))?;
        run(Command::new(&python).args([
            "-m",
            "pip",
            "install",
            "--quiet",
            "--only-binary=:all:",
            package,
        ]))?;
        std::fs::write(mark, "")?;
    }
    Ok(python)
}
