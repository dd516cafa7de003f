//! Scripts written for a release keep working: its flags, exit statuses, JSON members and CSV
//! columns stay, and more may join them.
//!
//! Each folder `release-N` holds the frozen lists of one release. A new release adds a folder with a
//! `commands.txt` of command lines that show its new outputs, and then records the other lists:
//!
//! ```text
//! WAYFILE_NEW_RELEASE=release-2 cargo test -p wayfile-cli --test compatibility
//! ```

mod flags;
mod outputs;
#[allow(dead_code)]
#[path = "../../../../tests/remote/server.rs"]
mod server;

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

fn home() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/compatibility")
}

fn run(folder: &Path, arguments: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_wayfile"));
    command.args(arguments).current_dir(folder).stdin(Stdio::null()).output().unwrap()
}

/// The lines of a list, without comments and empty lines.
fn read_list(path: &Path) -> Vec<String> {
    let text = fs::read_to_string(path).unwrap_or_else(|error| panic!("{path:?}: {error}"));
    let lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let lines: Vec<_> = lines.map(String::from).collect();
    assert!(!lines.is_empty(), "{path:?} is empty");
    lines
}

/// Writes the list `name` of the release that `WAYFILE_NEW_RELEASE` names, if any. `make` gets the
/// release's folder. A list that exists is never replaced.
fn record(name: &str, make: impl FnOnce(&Path) -> String) {
    let Some(release) = std::env::var_os("WAYFILE_NEW_RELEASE") else { return };
    let folder = home().join(release);
    let (path, list) = (folder.join(name), make(&folder));
    let mut file = File::create_new(&path).unwrap_or_else(|error| panic!("{path:?}: {error}"));
    file.write_all(list.as_bytes()).unwrap();
}

/// Fails if `find_breaks` finds any in the list `name` of any release.
fn check_releases(name: &str, find_breaks: impl Fn(&[String]) -> Vec<String>) {
    let entries = fs::read_dir(home()).unwrap().map(|entry| entry.unwrap().file_name());
    let mut releases: Vec<_> = entries.map(|name| name.into_string().unwrap()).collect();
    releases.retain(|name| name.starts_with("release-"));
    assert!(!releases.is_empty());
    for release in releases {
        let breaks = find_breaks(&read_list(&home().join(&release).join(name)));
        assert!(breaks.is_empty(), "this breaks scripts for {release}:\n{}", breaks.join("\n"));
    }
}
