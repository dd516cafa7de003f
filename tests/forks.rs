//! Forked children beside their parent: each keeps its own commit, and neither holds up the other.
//!
//! A child inherits the files of every thread, so this program has one test.
#![cfg(target_os = "linux")]

mod support;

use std::io::{PipeWriter, Read, pipe};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use fastrand::Rng;
use nix::sys::wait::{WaitStatus, waitpid};
use nix::unistd::{ForkResult, Pid, alarm};
use support::Built;
use support::model::Model;
use wayfile::{
    Action, BatchOptions, BuildOptions, Change, Constraints, Database, OpenOptions, Place,
    WriteOptions, Writer,
};

const SIDE: u64 = 24;

/// A process that waits to be told to run.
struct Child(Pid, PipeWriter);

/// Each process gets its own copy of `value`.
#[allow(unsafe_code)]
fn fork<T>(value: T, work: impl FnOnce(T)) -> (Child, T) {
    let (mut reader, writer) = pipe().unwrap();
    // SAFETY: the child does what a host program's would, which is what is being tested.
    match unsafe { nix::unistd::fork() }.unwrap() {
        ForkResult::Parent { child } => (Child(child, writer), value),
        ForkResult::Child => {
            drop(writer);
            reader.read_to_end(&mut Vec::new()).unwrap();
            alarm::set(60);
            let failed = catch_unwind(AssertUnwindSafe(|| work(value))).is_err();
            // SAFETY: it ends the process without running the test program's own handlers.
            unsafe { nix::libc::_exit(failed.into()) }
        }
    }
}

impl Child {
    #[track_caller]
    fn run(self) {
        drop(self.1);
        assert_eq!(waitpid(self.0, None).unwrap(), WaitStatus::Exited(self.0, 0));
    }
}

fn grid() -> Built {
    Model::grid(&mut Rng::with_seed(1), SIDE as usize).build(&BuildOptions::new())
}

/// Enough commits to reuse every page that nobody holds.
fn churn(built: &Built) {
    for _ in 0..4 {
        let mut writer = WriteOptions::new().wait(Duration::ZERO).open(&built.path).unwrap();
        for edge in 1..SIDE * SIDE {
            writer.change(&Change::edge(edge).both(Action::Scale(1.1))).unwrap();
        }
        writer.commit().unwrap();
    }
}

fn assert_sound(database: Database) {
    assert_eq!(format!("{:?}", database.check().unwrap()), "[]");
}

#[test]
fn a_fork_changes_nothing_for_either_process() {
    let built = grid();
    churn(&built);
    a_child_cannot_give_up_the_commit_of_its_parent(&built);
    a_parent_cannot_give_up_the_commit_of_its_child(&built);
    a_child_neither_keeps_nor_ends_nor_uses_a_writers_lock(&built);
    a_child_answers_whatever_other_threads_were_doing(&built);
}

fn a_child_cannot_give_up_the_commit_of_its_parent(built: &Built) {
    for work in [drop, |database: Database| drop(database.latest().unwrap())] {
        let (child, database) = fork(built.open(), work);
        churn(built);
        child.run();
        churn(built);
        assert_sound(database);
    }
}

fn a_parent_cannot_give_up_the_commit_of_its_child(built: &Built) {
    let (child, database) = fork(built.open(), assert_sound);
    churn(built);
    drop((database.latest().unwrap(), database));
    churn(built);
    child.run();
    let size = built.path.metadata().unwrap().len();
    churn(built);
    assert!(built.path.metadata().unwrap().len() < size + size / 20, "pages are reused again");
}

fn a_child_neither_keeps_nor_ends_nor_uses_a_writers_lock(built: &Built) {
    let (child, mut writer) = fork(Writer::open(&built.path).unwrap(), drop);
    child.run();
    assert!(WriteOptions::new().wait(Duration::ZERO).open(&built.path).is_err());
    writer.change(&Change::edge(1).both(Action::Close)).unwrap();
    let (child, writer) = fork(writer, |writer| {
        assert!(writer.commit().unwrap_err().message().contains("forked"));
    });
    writer.commit().unwrap();
    churn(built);
    child.run();
    assert_sound(built.open());
}

fn a_child_answers_whatever_other_threads_were_doing(built: &Built) {
    let database = OpenOptions::new().pool(256 << 10).open(&built.path).unwrap();
    let places = Vec::from_iter((0..SIDE * SIDE).step_by(23).map(Place::node));
    let table = |database: &Database| {
        let mut query = database.query();
        query.set_constraints(&Constraints::new().avoid_edge(77)).unwrap();
        let table = query.table(&places, &places, &BatchOptions::new().threads(2)).unwrap();
        table.get(0, places.len() - 1).unwrap()
    };
    let (expected, is_over) = (table(&database), AtomicBool::new(false));
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !is_over.load(Ordering::Relaxed) {
                drop((database.query(), database.io()));
            }
        });
        let forks = catch_unwind(AssertUnwindSafe(|| {
            (0..30).for_each(|_| fork(&database, |it| assert_eq!(table(it), expected)).0.run());
        }));
        is_over.store(true, Ordering::Relaxed);
        forks.unwrap();
    });
}
