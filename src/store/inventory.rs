//! What every page of a file is for, and whether it is intact.

use super::catalog::Pages;
use super::counters::IoCounts;
use super::device::read_pages;
use super::free;
use super::header::{self, SLOTS};
use super::page::{self, PAGE_SIZE, PageId, pages_for};
use super::snapshot::Snapshot;
use crate::error::{Error, ErrorKind, Result};

const PAGES_PER_READ: u64 = 64;

/// Consecutive pages with one use.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PageRun {
    /// The first page's number in the file.
    pub first: u64,
    /// How many pages there are.
    pub count: u64,
    /// A section's name, or `header`, `catalog`, `free-list` or `free`.
    pub owner: String,
    /// The first page's index in its section, or among the section's packed pages. `None` for the
    /// section's page tables and directory, and for pages of no section.
    pub index: Option<u64>,
    /// Whether the pages are packed, so that each holds several of the section's.
    pub packed: bool,
    /// The commit that wrote the pages. `None` for the header and for free pages.
    pub commit: Option<u64>,
    stamp: u32,
}

/// Every page's use, in the order of the file. Tables that cannot be read go to `problems`.
pub(crate) fn page_runs(snapshot: &Snapshot, problems: &mut Vec<Error>) -> Vec<PageRun> {
    let (store, header) = (&snapshot.store, &snapshot.slots.newest);
    let unstamped = |first: u32, count: u32, owner: &str| PageRun {
        first: first.into(),
        count: count.into(),
        owner: owner.into(),
        index: None,
        commit: None,
        packed: false,
        stamp: 0,
    };
    let stamped = |Pages { first, count, index, packed }, owner: &str| PageRun {
        first: first.number.into(),
        count,
        owner: owner.into(),
        index,
        packed,
        commit: Some(first.generation.into()),
        stamp: first.stamp,
    };
    let mut runs = vec![unstamped(0, SLOTS, "header")];
    for (extent, owner) in [(header.catalog, "catalog"), (header.free_list, "free-list")] {
        let (first, count) = (header.first_page(extent), pages_for(extent.bytes.into()));
        runs.push(stamped(Pages { first, count, index: None, packed: false }, owner));
    }
    for section in &snapshot.sections {
        let (name, visit) = (&section.name, &mut |pages| runs.push(stamped(pages, &section.name)));
        problems.extend(
            section.walk(header.format, &mut |id| store.read_unpooled(id, name), visit).err(),
        );
    }
    let free_list = store.read_extent(header, header.free_list, "free-list");
    match free_list.and_then(|bytes| free::decode(&bytes, header.page_count)) {
        Ok(free) => runs.extend(
            free.iter().map(|run| unstamped(run.pages.start, run.pages.len() as u32, "free")),
        ),
        Err(error) => problems.push(error),
    }
    runs.retain(|run| run.count > 0);
    runs.sort_by_key(|run| run.first);
    runs.dedup_by(|next, run| {
        let joins = (run.first + run.count, &run.owner, run.commit, run.stamp, run.packed)
            == (next.first, &next.owner, next.commit, next.stamp, next.packed)
            && run.index.map(|index| index + run.count) == next.index;
        run.count += if joins { next.count } else { 0 };
        joins
    });
    runs
}

/// Checks that every page has exactly one use, and the checksum of each that is not free.
/// The reads go round the pool.
pub(crate) fn damaged_pages(snapshot: &Snapshot) -> Result<Vec<Error>> {
    let mut problems = Vec::new();
    let runs = page_runs(snapshot, &mut problems);
    let (complete, mut end) = (problems.is_empty(), 0);
    for run in &runs {
        if run.first < end || run.first + run.count > snapshot.page_count() {
            let cause =
                format!("{} claims a page that has another use or is not in the file", run.owner);
            problems.push(Error::damaged(cause).on_page(run.first as u32));
            continue;
        }
        if complete && run.first > end {
            problems.push(Error::damaged("the page is neither used nor free").on_page(end as u32));
        }
        end = run.first + run.count;
        if run.owner != "free" {
            check_run(snapshot, run, &mut problems)?;
        }
    }
    if complete && end < snapshot.page_count() {
        problems.push(Error::damaged("the page is neither used nor free").on_page(end as u32));
    }
    problems.sort_by_key(Error::page);
    problems.dedup_by(|a, b| a.page().is_some() && a.page() == b.page());
    Ok(problems)
}

fn check_run(snapshot: &Snapshot, run: &PageRun, problems: &mut Vec<Error>) -> Result<()> {
    let (store, end) = (&snapshot.store, run.first + run.count);
    let mut bytes = Vec::new();
    for first in (run.first..end).step_by(PAGES_PER_READ as usize) {
        let count = PAGES_PER_READ.min(end - first);
        bytes.resize(count as usize * PAGE_SIZE, 0);
        read_pages(&*store.device, first as u32, &mut bytes)?;
        store.ledger.add(&run.owner, IoCounts::unpooled(count));
        for (number, page) in (first as u32..).zip(bytes.chunks_exact_mut(PAGE_SIZE)) {
            if let Some(commit) = run.commit {
                let id = PageId { number, generation: commit as u32, stamp: run.stamp };
                problems.extend(page::verify(page, id).err());
            } else if !header::slot_is_intact(page, number) {
                // A writer may have been replacing the slot just then.
                read_pages(&*store.device, number, page)?;
                if !header::slot_is_intact(page, number) {
                    let cause = "this header slot is damaged; the next commit rewrites it";
                    problems.push(Error::new(ErrorKind::Damaged, cause).on_page(number));
                }
            }
        }
    }
    Ok(())
}
