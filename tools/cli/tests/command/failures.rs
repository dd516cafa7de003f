//! Processes that are killed, and files that cannot grow.

use std::fmt::Write;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::{Desk, Done, WAYFILE};

const BUILD: &str = "build grid.gr --nodes grid.co -o db.way";

/// Starts the command and kills it after `delay`. Returns whether it had succeeded by then.
fn killed(desk: &Desk, arguments: &str, delay: Duration) -> bool {
    let mut child =
        desk.command(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    std::thread::sleep(delay);
    child.kill().unwrap();
    child.wait().unwrap().success()
}

/// Sets every edge of a grid to one cost, so that a mix of two commits gives a cost of neither.
fn write_changes(desk: &Desk, side: usize, cost: usize) {
    let mut table = "edge,cost\n".to_owned();
    (1..=4 * side * (side - 1)).for_each(|edge| writeln!(table, "{edge},{cost}").unwrap());
    desk.write("changes.csv", &table);
}

#[test]
fn a_writer_killed_at_any_moment_leaves_one_commit_to_its_readers() {
    const SIDE: usize = 30;
    let (desk, over) = (Desk::with_grid(SIDE), AtomicBool::new(false));
    desk.succeed(BUILD);
    let per_edge = || {
        let options = ["auto", "dijkstra"]
            .map(|method| format!("--from 1 --to {} --method {method} --pool 256KiB", SIDE * SIDE));
        options.map(|options| desk.cost(&options).parse::<f64>().unwrap() / (2 * SIDE - 2) as f64)
    };
    write_changes(&desk, SIDE, 200);
    let start = Instant::now();
    desk.succeed("update db.way changes.csv");
    let (mut span, mut rng) = (start.elapsed(), fastrand::Rng::with_seed(1));
    std::thread::scope(|scope| {
        let reader = scope.spawn(|| {
            while !over.load(Ordering::Relaxed) {
                assert!(per_edge().iter().all(|cost| cost % 100.0 == 0.0));
            }
        });
        let writer = scope.spawn(|| {
            let mut current = 200.0;
            for round in 3..60 {
                write_changes(&desk, SIDE, 100 * round);
                let compacts = round % 8 == 0;
                let returned = killed(
                    &desk,
                    if compacts { "compact db.way" } else { "update db.way changes.csv" },
                    span.mul_f64(0.5 + rng.f64() / 2.0),
                );
                // The kills home in on the end of the command, where the commit is.
                span = span.mul_f64(if compacts {
                    1.0
                } else if returned {
                    0.9
                } else {
                    1.1
                });
                let ([found, again], new) =
                    (per_edge(), if compacts { current } else { 100.0 * round as f64 });
                assert!(
                    found == again && (found == new || (found == current && !returned)),
                    "round {round}: {found}"
                );
                desk.succeed("check db.way");
                current = found;
            }
        });
        let outcome = writer.join();
        over.store(true, Ordering::Relaxed);
        outcome.and(reader.join()).unwrap();
    });
}

#[cfg(target_os = "linux")]
#[test]
fn a_build_that_is_killed_leaves_no_file() {
    let desk = Desk::with_grid(200);
    for milliseconds in [20, 100, 250] {
        let finished = killed(
            &desk,
            &format!("{BUILD} --memory 256KiB --force"),
            Duration::from_millis(milliseconds),
        );
        assert!(finished || desk.files() == ["grid.co", "grid.gr"], "{:?}", desk.files());
    }
}

#[test]
fn a_file_that_cannot_grow_leaves_the_database_as_it_was() {
    let desk = Desk::with_grid(40);
    desk.succeed(BUILD);
    write_changes(&desk, 40, 200);
    let (before, files) = (std::fs::read(desk.path("db.way")).unwrap(), desk.files());
    for arguments in [
        &format!("{BUILD} --force"),
        &format!("{BUILD} --force --memory 256KiB"),
        "update db.way changes.csv",
        "compact db.way",
    ] {
        let script = format!("ulimit -f 100; exec \"$0\" {arguments}");
        let done =
            Done::of(Command::new("sh").args(["-c", &script, WAYFILE]).current_dir(desk.path(".")));
        assert!(done.status == 3 && done.errors.contains("cannot write"), "{arguments}: {done:?}");
        assert!(std::fs::read(desk.path("db.way")).unwrap() == before && desk.files() == files);
    }
}
