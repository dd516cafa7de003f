//! System calls that fail, file systems that lack some, and outputs that cannot be written.

use std::fs::File;
use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use crate::{Desk, Done, WAYFILE};

const REBUILD: &str = "build edges.csv --nodes nodes.csv -o db.way --force";
const UPDATE: &str = "update db.way double.csv";

static SHIM: LazyLock<PathBuf> = LazyLock::new(|| {
    let library = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("libshim.so");
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/command/shim.rs");
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.args(["--edition=2024", "--crate-type=cdylib", source, "-o"]).arg(&library);
    assert!(rustc.status().unwrap().success());
    library
});

impl Desk {
    /// The town, and a table that doubles the cost from a to b, which is 1.
    fn with_changes() -> Self {
        let desk = Self::with_town();
        desk.write("double.csv", "edge,factor\n1,2\n");
        desk
    }

    pub fn with_fault(&self, fault: &str, arguments: &str) -> Command {
        let mut command = self.command(arguments);
        command.env("LD_PRELOAD", &*SHIM).env("FAULT", fault);
        command
    }

    fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn in_shell(&self, script: &str) -> Done {
        Done::of(Command::new("sh").args(["-c", script, WAYFILE]).current_dir(self.path(".")))
    }
}

#[test]
fn whichever_write_or_sync_fails_the_status_tells_what_became_of_the_file() {
    let desk = Desk::with_changes();
    desk.succeed(UPDATE);
    let (before, files) = (desk.bytes("db.way"), desk.files());
    for arguments in ["compact db.way", "upgrade db.way", REBUILD, UPDATE] {
        let mut statuses = std::collections::BTreeSet::new();
        for fault in (0..).flat_map(|call| [format!("once {call}"), format!("from {call}")]) {
            std::fs::write(desk.path("db.way"), &before).unwrap();
            let done = Done::of(&mut desk.with_fault(&fault, arguments));
            let is_changed = match arguments {
                UPDATE => desk.cost("--from a --to b") == "4",
                _ => desk.bytes("db.way") != before,
            };
            assert_eq!(is_changed, [0, 6].contains(&done.status), "{arguments}, {fault}: {done:?}");
            assert_eq!(desk.files(), files);
            if is_changed {
                desk.succeed("check db.way");
            }
            statuses.insert(done.status);
            if !done.errors.contains("(fault)") {
                break;
            }
        }
        assert_eq!(Vec::from_iter(statuses), [0, 3, 6], "{arguments}");
    }
}

#[test]
fn what_a_killed_compaction_leaves_is_gone_after_the_next_write() {
    let desk = Desk::with_changes();
    let files = desk.files();
    for (fault, next) in [("kill", UPDATE), ("network kill", "compact db.way"), ("kill", REBUILD)] {
        assert_eq!(desk.with_fault(fault, "compact db.way").output().unwrap().status.code(), None);
        assert_eq!(desk.files().len(), files.len() + 1, "{fault}");
        desk.succeed(next);
        assert_eq!(desk.files(), files, "{fault}");
    }
}

#[test]
fn every_write_works_on_a_network_file_system_and_keeps_the_permissions() {
    let desk = Desk::with_changes();
    std::fs::set_permissions(desk.path("db.way"), PermissionsExt::from_mode(0o640)).unwrap();
    let files = desk.files();
    for (fault, arguments) in ["network", ""]
        .iter()
        .flat_map(|fault| [REBUILD, UPDATE, "compact db.way"].map(|it| (fault, it)))
    {
        let done = Done::of(&mut desk.with_fault(fault, arguments));
        assert_eq!((done.status, &desk.files()), (0, &files), "{arguments}: {done:?}");
        assert_eq!(desk.path("db.way").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    }
    assert_eq!(desk.cost("--from a --to b"), "2");
}

#[test]
fn a_change_that_cannot_be_reported_is_a_success() {
    let desk = Desk::with_changes();
    desk.write("shops.csv", "id,node\nB,b\n");
    let others = ["compact db.way --json", "upgrade db.way", "places add db.way shops shops.csv"];
    for arguments in [REBUILD, UPDATE].into_iter().chain(others) {
        let done = Done::of(desk.command(arguments).stdout(File::create("/dev/full").unwrap()));
        assert!(done.status == 0 && done.errors.contains("the change is made"), "{done:?}");
    }
    assert_eq!(desk.cost("--from a --to b"), "2");
}

#[test]
fn a_failed_output_says_why_and_leaves_the_earlier_file() {
    let desk = Desk::with_town();
    desk.write("pairs.csv", &format!("source,target\n{}", "a,d\n".repeat(20_000)));
    desk.write("nodes.txt", &format!("node\n{}", "a\n".repeat(100)));
    desk.write("out", "earlier");
    let files = desk.files();
    for arguments in [
        "batch db.way pairs.csv",
        "table db.way --sources nodes.txt --targets nodes.txt",
        "draw db.way",
    ] {
        let done = desk.in_shell(&format!("ulimit -f 1; exec \"$0\" {arguments} -o out"));
        assert!(done.status == 2 && done.errors.contains("out: File too large"), "{done:?}");
        assert_eq!((desk.bytes("out"), desk.files()), (b"earlier".into(), files.clone()));
    }
    let done = desk.in_shell("ulimit -f 1; exec \"$0\" compact db.way");
    assert!(done.status == 3 && done.errors.contains("limits a file's size"), "{done:?}");
    desk.succeed("batch db.way pairs.csv -o out");
    assert_eq!(
        desk.bytes("out"),
        desk.succeed("batch db.way pairs.csv -o /dev/stdout").output.as_bytes()
    );
}

#[test]
fn a_mapped_file_that_is_cut_short_is_an_error() {
    let desk = Desk::with_town();
    assert!(desk.in_shell("mkfifo pairs.csv").status == 0);
    let mut batch = desk.command("batch db.way pairs.csv --io mmap");
    let batch = batch.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    // It opens the database before the table.
    let mut pairs = File::create(desk.path("pairs.csv")).unwrap();
    File::create(desk.path("db.way")).unwrap();
    std::io::Write::write_all(&mut pairs, b"source,target\na,d\n").unwrap();
    drop(pairs);
    let done = batch.wait_with_output().unwrap();
    let errors = String::from_utf8_lossy(&done.stderr);
    assert!(done.status.code() == Some(3) && errors.contains("was cut short"), "{done:?}");
}

#[test]
fn escapes_in_ids_and_names_reach_a_file_and_never_a_terminal() {
    let (desk, id) = (Desk::new(), "x\x1b]0;hi\x07\u{9b}y");
    desk.write("edges.csv", &format!("source,target,cost,name\na,{id},1,{id}\n"));
    desk.write("pairs.csv", &format!("source,target\na,{id}\na,{id}!\n"));
    desk.write("shops.csv", &format!("id,name,node\n{id},{id},{id}\n"));
    desk.succeed("build edges.csv -o db.way");
    desk.succeed("places add db.way shops shops.csv");
    assert!(desk.succeed("batch db.way pairs.csv").output.contains(id));
    let routes = ["", " --json", "!"].map(|more| format!("route db.way --from a --to {id}{more}"));
    let others = [
        "batch db.way pairs.csv --paths",
        "reach db.way --from a --within 9",
        "places list db.way shops",
    ];
    for arguments in routes.iter().map(String::as_str).chain(others) {
        let terminal = nix::pty::openpty(None, None).unwrap();
        let mut command = desk.command(arguments);
        command
            .env("TERM", "dumb")
            .stdout(terminal.slave.try_clone().unwrap())
            .stderr(terminal.slave);
        command.status().unwrap();
        drop(command);
        let mut shown = String::new();
        // It ends with an error, once the other side is closed.
        let _ = File::from(terminal.master).read_to_string(&mut shown);
        assert!(
            shown.contains("hi") && !shown.contains(['\x1b', '\x07', '\u{9b}']),
            "{arguments}: {shown:?}"
        );
    }
}
