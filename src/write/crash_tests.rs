//! Commits on a disk that fails at every possible moment, and then loses power.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use fastrand::Rng;
use parking_lot::Mutex;

use super::{WriteOptions, Writer};
use crate::contents::Contents;
use crate::store::{Device, Format, Rewrite, Store};
use crate::{
    Action, BuildOptions, Change, Constraints, Edge, IoMode, Loader, Point, Result, TurnCost,
};

#[derive(Default)]
struct State {
    /// What readers see, and what would survive a power cut.
    cached: Vec<u8>,
    durable: Vec<u8>,
    unsynced: Vec<(usize, Vec<u8>)>,
    operations: usize,
    /// The writes and syncs that fail.
    failing: Range<usize>,
}

struct Disk(Mutex<State>);

fn place(image: &mut Vec<u8>, offset: usize, bytes: &[u8]) {
    image.resize(image.len().max(offset + bytes.len()), 0);
    image[offset..offset + bytes.len()].copy_from_slice(bytes);
}

impl Disk {
    fn new(image: &[u8], failing: Range<usize>) -> Arc<Self> {
        Arc::new(Self(Mutex::new(State {
            cached: image.to_vec(),
            durable: image.to_vec(),
            failing,
            ..State::default()
        })))
    }

    /// What is on the disk after a power cut, which keeps any pieces of the unsynced writes, in any order.
    fn after_power_cut(&self, rng: &mut Rng, piece_bytes: usize) -> Vec<u8> {
        let state = self.0.lock();
        let mut pieces: Vec<_> = state
            .unsynced
            .iter()
            .flat_map(|(offset, bytes)| {
                (*offset..).step_by(piece_bytes).zip(bytes.chunks(piece_bytes))
            })
            .collect();
        rng.shuffle(&mut pieces);
        let (mut image, kept) = (state.durable.clone(), rng.choice([0.0, 0.5, 0.95, 1.0]).unwrap());
        pieces
            .into_iter()
            .filter(|_| rng.f32() < kept)
            .for_each(|(offset, bytes)| place(&mut image, offset, bytes));
        image
    }
}

impl State {
    fn attempt(&mut self) -> io::Result<()> {
        self.operations += 1;
        if self.failing.contains(&(self.operations - 1)) {
            Err(io::ErrorKind::StorageFull.into())
        } else {
            Ok(())
        }
    }
}

impl Device for Disk {
    fn read_at(&self, bytes: &mut [u8], offset: u64) -> io::Result<()> {
        let state = self.0.lock();
        bytes.copy_from_slice(
            state
                .cached
                .get(offset as usize..offset as usize + bytes.len())
                .ok_or(io::ErrorKind::UnexpectedEof)?,
        );
        Ok(())
    }

    fn write_at(&self, bytes: &[u8], offset: u64) -> io::Result<()> {
        let mut state = self.0.lock();
        // The write that fails may still have reached the disk in part. After it, the process is dead.
        if state.operations <= state.failing.start || state.operations >= state.failing.end {
            state.unsynced.push((offset as usize, bytes.to_vec()));
            place(&mut state.cached, offset as usize, bytes);
        }
        state.attempt()
    }

    fn sync(&self) -> io::Result<()> {
        let state = &mut *self.0.lock();
        state.attempt()?;
        state
            .unsynced
            .drain(..)
            .for_each(|(offset, bytes)| place(&mut state.durable, offset, &bytes));
        Ok(())
    }

    fn size(&self) -> io::Result<u64> {
        Ok(self.0.lock().cached.len() as u64)
    }

    fn file(&self) -> Option<&File> {
        None
    }

    fn held_generations(&self) -> Option<Vec<Range<u64>>> {
        Some(Vec::new())
    }
}

fn grid_image(folder: &Path, format: Format, prices_turns: bool) -> Vec<u8> {
    const SIDE: i32 = 17;
    let path = folder.join(format!("grid-{}.way", format.version()));
    let mut loader = Loader::new(&path, &BuildOptions::new()).unwrap();
    for node in 0..SIDE * SIDE {
        loader
            .add_node(node, Some(Point::new((node % SIDE).into(), (node / SIDE).into())))
            .unwrap();
        for next in [node + 1, node + SIDE]
            .into_iter()
            .filter(|&next| next < SIDE * SIDE && (next % SIDE > 0 || next == node + SIDE))
        {
            loader.add_edge(Edge::new(node, next).two_way(100 + (node * 37 % 90) as u64)).unwrap();
        }
    }
    for edge in (1..400_u64).filter(|_| prices_turns) {
        loader.add_turn_cost(TurnCost::new(edge, edge + 1, edge % 50).optional()).unwrap();
    }
    loader.finish().unwrap();
    let source = &Store::open(&path, IoMode::Read, 1 << 20).unwrap().newest().unwrap();
    assert!(source.section(source.require("weights:cost").unwrap()).is_packed());
    let (disk, codecs) = (Disk::new(&[], 0..0), crate::sections::codecs);
    Rewrite { source, format, codecs, memory: 1 << 20 }.write(disk.clone(), 1).unwrap();
    disk.0.lock().durable.clone()
}

/// Successive kinds of commit: the first edits, reuse of pages, a new metric, wider words, a removal.
fn commit(disk: &Arc<Disk>, number: u64) -> Result<u64> {
    let store = Store::on_device(Path::new("grid.way"), disk.clone(), 1 << 20);
    let has_turns = store.newest()?.require("turns").is_ok();
    let mut writer =
        Writer::on_device(Path::new("grid.way"), disk.clone(), &WriteOptions::new().threads(1))?;
    for edge in (1 + number..400).step_by(60) {
        writer.change(&Change::edge(edge).both(Action::Scale(3.0)))?;
        if has_turns {
            assert!(writer.change(&Change::turn(edge, edge, None).both(Action::Close))?);
        }
    }
    match number {
        2 => writer.add_metric("detour", "cost", &Constraints::new().avoid_edge(7))?,
        3 => _ = writer.change(&Change::edge(9).both(Action::Set((1 << 40).into())))?,
        4 => writer.remove_metric("detour")?,
        _ => {}
    }
    Ok(writer.commit()?.commit)
}

/// Every section's name, record and bytes, after a full check.
fn state_of(image: &[u8], allow_torn_slot: bool) -> Vec<(String, Vec<u8>, Vec<u8>)> {
    let contents = Contents::open(
        Store::on_device(Path::new("grid.way"), Disk::new(image, 0..0), 1 << 20).newest().unwrap(),
    )
    .unwrap();
    let problems = crate::inspect::check(&contents, 1 << 24).unwrap();
    assert!(
        problems.iter().all(|problem| allow_torn_slot && problem.page() < Some(2)),
        "{problems:?}"
    );
    assert_eq!(contents.warnings().len(), problems.len());
    let mut reader = crate::store::Reader::new(&contents.snapshot);
    let mut bytes = |name: &str, length: u64| {
        reader.view(contents.snapshot.require(name).unwrap(), 0, length as usize).unwrap().to_vec()
    };
    contents
        .snapshot
        .sections
        .iter()
        .map(|section| {
            (section.name.clone(), section.record.clone(), bytes(&section.name, section.length))
        })
        .collect()
}

#[test]
fn every_failure_leaves_the_old_or_the_new_state() {
    fail_at_every_moment(Format::One, false);
    fail_at_every_moment(Format::Two, true);
}

fn fail_at_every_moment(format: Format, prices_turns: bool) {
    let (rng, folder) = (&mut Rng::with_seed(1), tempfile::tempdir().unwrap());
    let mut image = grid_image(folder.path(), format, prices_turns);
    for number in 0..5 {
        let healthy = Disk::new(&image, usize::MAX..usize::MAX);
        commit(&healthy, number).unwrap();
        let next = healthy.after_power_cut(rng, 512);
        let operations = healthy.0.lock().operations;
        let (old, new) = (state_of(&image, false), state_of(&next, false));
        assert!(old != new && operations > 8);
        for (failure, last) in
            (0..operations).flat_map(|failure| [(failure, failure + 1), (failure, usize::MAX)])
        {
            let disk = Disk::new(&image, failure..last);
            let returned = commit(&disk, number).is_ok();
            // Sectors are whole on real disks. If even they tear, only a slot is lost, and the user is told.
            for piece_bytes in [4096, 512, 512, 17] {
                let found = state_of(&disk.after_power_cut(rng, piece_bytes), piece_bytes < 512);
                assert!(
                    found == new || (found == old && !returned),
                    "commit {number}, failure {failure}"
                );
            }
        }
        image = next;
    }
}

#[test]
fn a_writer_that_follows_a_dead_one_can_lose_power_too() {
    let (rng, folder) = (&mut Rng::with_seed(2), tempfile::tempdir().unwrap());
    let disk = Disk::new(&grid_image(folder.path(), Format::Two, false), usize::MAX..usize::MAX);
    commit(&disk, 0).unwrap();
    let image = disk.0.lock().cached.clone();
    let before = disk.0.lock().operations;
    commit(&disk, 1).unwrap();
    let operations = disk.0.lock().operations - before;
    // The states before and after the first writer's commit, each without and with the second's.
    let [old, new] = [image.clone(), disk.0.lock().cached.clone()].map(|image| {
        let healthy = Disk::new(&image, usize::MAX..usize::MAX);
        commit(&healthy, 5).unwrap();
        [&image, &healthy.0.lock().cached].map(|image| state_of(image, false))
    });
    assert!(old[0] != new[0] && old[0] != old[1] && new[0] != new[1] && old[1] != new[1]);
    // The first writer dies at one of its last steps, with the system's cache intact.
    for (first, second) in (operations - 5..operations)
        .flat_map(|first| (0..operations + 4).map(move |second| (first, second)))
    {
        let disk = Disk::new(&image, first..usize::MAX);
        let first_returned = commit(&disk, 1).is_ok();
        let seen = state_of(&disk.0.lock().cached, false);
        assert!(seen == new[0] || (seen == old[0] && !first_returned), "failure {first}");
        let [_, followed] = if seen == new[0] { &new } else { &old };
        let done = disk.0.lock().operations;
        disk.0.lock().failing = done + second..usize::MAX;
        let second_returned = commit(&disk, 5).is_ok();
        for _ in 0..3 {
            let found = state_of(&disk.after_power_cut(rng, 512), false);
            assert!(!found.is_empty());
            // What the second writer saw may not have been synced, unless the first one returned.
            let is_earlier = found == seen || (found == old[0] && !first_returned);
            assert!(
                found == *followed || (is_earlier && !second_returned),
                "failures {first} and {second}"
            );
        }
    }
}
