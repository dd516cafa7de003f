//! The command with the tables and GIS files that people have.

#[path = "../../../../tests/support/data.rs"]
mod data;

mod batch;
mod cases;
mod columns;
mod formats;
mod overture;
mod snaps;

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

/// The exit status, standard output and standard error of a command run in `folder`.
fn run(folder: &TempDir, arguments: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_wayfile"));
    let output = command.current_dir(folder).args(arguments.split(' ')).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests")
}

/// A folder with links to the small inputs: `cases`, and `gis` as real tools wrote them.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, target) in [("cases", "cases/tables"), ("gis", "gis")] {
            std::os::unix::fs::symlink(fixtures().join(target), folder.path().join(name)).unwrap();
        }
        Self(folder)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), content).unwrap();
    }

    /// Standard output and standard error.
    #[track_caller]
    fn succeed(&self, arguments: &str) -> (String, String) {
        let (status, output, errors) = run(&self.0, arguments);
        assert_eq!(status, 0, "{arguments}: {errors}");
        (output, errors)
    }

    #[track_caller]
    fn refuse(&self, arguments: &str, words: &str) {
        let (status, _, errors) = run(&self.0, arguments);
        assert!(status == 2 && errors.contains(words), "{arguments}: {status} {errors}");
    }

    /// Builds `db`, and gives the notes.
    #[track_caller]
    fn build(&self, arguments: &str) -> String {
        self.succeed(&format!("build {arguments} -o db --force")).1
    }

    #[track_caller]
    fn json(&self, arguments: &str) -> Value {
        let (_, output, errors) = run(&self.0, arguments);
        serde_json::from_str(&output).unwrap_or_else(|_| panic!("{arguments}: {errors}"))
    }

    /// The cost of a route in `db`. Options may follow `to`.
    #[track_caller]
    fn cost(&self, from: &str, to: &str) -> Option<f64> {
        self.json(&format!("route db --json --from {from} --to {to}"))["cost"].as_f64()
    }

    /// One column of a command's CSV.
    #[track_caller]
    fn column(&self, arguments: &str, name: &str) -> Vec<String> {
        let output = self.succeed(arguments).0;
        let mut reader = csv::Reader::from_reader(output.as_bytes());
        let at = reader.headers().unwrap().iter().position(|heading| heading == name);
        let at = at.unwrap_or_else(|| panic!("no column {name}: {output}"));
        reader.records().map(|row| row.unwrap()[at].to_owned()).collect()
    }
}

#[track_caller]
fn assert_near(found: Option<f64>, expected: f64, slack: f64) {
    assert!(found.is_some_and(|it| (it - expected).abs() <= slack), "{found:?} is not {expected}");
}

#[track_caller]
fn assert_says(text: &str, words: &str) {
    assert!(text.contains(words), "{words:?} is not in: {text}");
}
