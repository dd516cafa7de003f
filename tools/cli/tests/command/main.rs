//! The command as scripts see it: its outputs, its exit statuses, and what it leaves on disk.

mod drawing;
mod failures;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod faults;
mod manual;
mod many;
mod measures;
mod mistakes;
mod nearest;
mod network;
mod reading;
mod roads;
#[allow(dead_code)]
#[path = "../../../../tests/remote/server.rs"]
mod server;
mod service;
mod shared;
#[cfg(clippy)]
mod shim;
mod traffic;
mod turns;
mod writing;

use std::fmt::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::Value;

const WAYFILE: &str = env!("CARGO_BIN_EXE_wayfile");

/// A folder in which the command runs.
struct Desk(tempfile::TempDir);

#[derive(Debug)]
struct Done {
    status: i32,
    output: String,
    errors: String,
}

impl Done {
    fn of(command: &mut Command) -> Self {
        let done = command.output().unwrap();
        let [output, errors] =
            [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: done.status.code().unwrap(), output, errors }
    }

    fn json(&self) -> Value {
        serde_json::from_str(&self.output).unwrap_or_else(|_| panic!("{self:?}"))
    }
}

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// `db.way`: a chain a-b-c-d of costs 1, 2 and 4, a one-way bypass from a to d of 10.5, and an island.
    fn with_town() -> Self {
        let desk = Self::new();
        desk.write("edges.csv", "id,source,target,cost,reverse_cost\n1,a,b,1,1\n2,b,c,2,2\n3,c,d,4,4\n4,a,d,10.5,-1\n5,x,y,1,1\n");
        desk.write("nodes.csv", "id,lon,lat\na,-73,40\nb,-72.999,40.001\nc,-72.998,40.001\nd,-72.997,40\nx,-72.9,40\ny,-72.9,40.001\n");
        desk.succeed("build edges.csv --nodes nodes.csv -o db.way");
        desk
    }

    /// `grid.gr` and `grid.co`: two-way streets that all cost 100.
    fn with_grid(side: usize) -> Self {
        let (desk, mut arcs, mut nodes) = (Self::new(), String::new(), String::new());
        for node in 0..side * side {
            writeln!(nodes, "v {} {} {}", node + 1, node % side * 1000, node / side * 1000)
                .unwrap();
            for (next, exists) in
                [(node + 1, node % side + 1 < side), (node + side, node / side + 1 < side)]
            {
                if exists {
                    writeln!(arcs, "a {0} {1} 100\na {1} {0} 100", node + 1, next + 1).unwrap();
                }
            }
        }
        desk.write("grid.gr", &arcs);
        desk.write("grid.co", &nodes);
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    fn files(&self) -> Vec<String> {
        let mut names: Vec<String> = std::fs::read_dir(self.0.path())
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(WAYFILE);
        command.args(arguments.split(' ')).current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    fn run(&self, arguments: &str) -> Done {
        Done::of(&mut self.command(arguments))
    }

    #[track_caller]
    fn succeed(&self, arguments: &str) -> Done {
        let done = self.run(arguments);
        assert_eq!(done.status, 0, "{arguments}: {done:?}");
        done
    }

    #[track_caller]
    fn fail(&self, arguments: &str, status: i32, cause: &str) {
        let done = self.run(arguments);
        assert!(done.status == status && done.errors.contains(cause), "{arguments}: {done:?}");
    }

    /// The cost of a route in `db.way`, as JSON text.
    fn cost(&self, arguments: &str) -> String {
        self.run(&format!("route db.way --json {arguments}")).json()["cost"].to_string()
    }
}
