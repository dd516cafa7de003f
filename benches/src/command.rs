//! Running the real `wayfile` command, and measuring its time and memory.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use nix::sys::resource::{UsageWho, getrusage};

use crate::{Result, timed};

/// The first argument with which a benchmark starts itself as a go-between.
const GO_BETWEEN: &str = "--measure";

pub struct Measured {
    pub seconds: f64,
    pub peak_mebibytes: f64,
    pub output: String,
    /// The JSON object that `--stats` wrote, or `null`.
    pub stats: serde_json::Value,
}

pub struct Wayfile(PathBuf);

impl Wayfile {
    /// Builds the command, unless `WAYFILE` names one. Call this first in `main`: in a go-between
    /// it does that job and exits.
    pub fn prepare() -> Result<Self> {
        let arguments: Vec<String> = std::env::args().skip(1).collect();
        if let [flag, program, rest @ ..] = &arguments[..]
            && flag == GO_BETWEEN
        {
            // A child's peak counts its parent's size at the fork, so the parent must be small.
            let status = Command::new(program).args(rest).status()?;
            eprintln!("{}", getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss());
            std::process::exit(status.code().unwrap_or(1));
        }
        if let Some(program) = std::env::var_os("WAYFILE") {
            return Ok(Self(program.into()));
        }
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        if !Command::new("cargo")
            .args(["build", "--quiet", "--release"])
            .current_dir(&root)
            .status()?
            .success()
        {
            return Err("cannot build the wayfile command".into());
        }
        Ok(Self(root.join("target/release/wayfile")))
    }

    /// Runs the command in `folder`. The arguments are separated by spaces.
    pub fn run(&self, folder: &Path, arguments: &str) -> Result<Measured> {
        let mut command = Command::new(std::env::current_exe()?);
        command
            .arg(GO_BETWEEN)
            .arg(&self.0)
            .args(arguments.split(' '))
            .current_dir(folder)
            .stdin(Stdio::null());
        let (done, seconds) = timed(|| command.output());
        let done = done?;
        let errors = String::from_utf8(done.stderr)?;
        if !done.status.success() {
            return Err(format!("wayfile {arguments} failed: {errors}").into());
        }
        let mut lines = errors.lines().rev();
        let peak_mebibytes = lines.next().unwrap_or_default().parse::<f64>()? / 1024.0;
        let stats =
            lines.next().and_then(|line| serde_json::from_str(line).ok()).unwrap_or_default();
        Ok(Measured { seconds, peak_mebibytes, output: String::from_utf8(done.stdout)?, stats })
    }
}
