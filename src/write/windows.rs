//! Keeping a metric's lower bounds for traffic true, and close.

use super::Work;
use crate::contents::Contents;
use crate::error::Result;
use crate::scratch::matrix_memory;
use crate::search::ConstrainedMetric;
use crate::store::{Reader, Section};
use crate::traffic::{LabelPlan, Labels, Windows, write_windows};

/// The bounds are computed again once roads have got faster by this many seconds in all, or slower
/// by this many thousandths of all their time. Until then searches allow for it.
const MOST_SECONDS_GAINED: u64 = 20;
const MOST_THOUSANDTHS_LOST: u64 = 10;

pub(super) fn write_labels(work: &mut Work, index: usize) -> Result<()> {
    let contents = work.contents.clone();
    let (real, reader) = (contents.tables(index), &mut Reader::new(&contents.snapshot));
    let windows = Windows::open(&contents.snapshot, real)?;
    let plan = LabelPlan::new(reader, windows.tables(real, windows.whole_day()))?;
    let mut run = work.transaction.reserve(plan.length)?;
    plan.compute(reader, work.memory / 2, &mut |bytes| run.append(bytes))?;
    let section = Section::new(Labels::section_name(&real.metric.name));
    work.transaction.install(section.with_record(&plan.partitions())?, run)?;
    work.refresh()
}

/// Computes a metric's windows, and its labels if it has any. Without traffic, removes both.
pub(super) fn renew(work: &mut Work, index: usize) -> Result<()> {
    let contents = work.contents.clone();
    let (snapshot, tables) = (&contents.snapshot, contents.tables(index));
    let labels = Labels::section_name(&tables.metric.name);
    if tables.metric.traffic.is_none() {
        let mut names = Windows::section_names(&tables.metric.name).into_iter().chain([labels]);
        return names.try_for_each(|name| work.transaction.remove(&name));
    }
    write_windows(&mut work.transaction, snapshot, tables, matrix_memory(work.memory))?;
    work.refresh()?;
    if snapshot.find(&labels).is_some() { write_labels(work, index) } else { Ok(()) }
}

/// Allows for a change of some leaves' weights since the state `before`.
pub(super) fn follow(
    work: &mut Work,
    before: &Contents,
    index: usize,
    leaves: &[u32],
) -> Result<()> {
    let contents = work.contents.clone();
    let metric = &contents.metrics[index].0;
    let [.., name] = Windows::section_names(&metric.name);
    // A derived metric that is being made has no windows yet.
    let (Some(traffic), Some(_)) = (&metric.traffic, contents.snapshot.find(&name)) else {
        return Ok(());
    };
    let measure = |contents: &Contents| {
        let (tables, reader) = (contents.tables(index), &mut Reader::new(&contents.snapshot));
        let windows = Windows::open(&contents.snapshot, tables)?;
        let drift = windows.drift(
            reader,
            tables,
            &ConstrainedMetric::plain(tables.metric),
            leaves.iter().copied(),
        );
        drift.map(|drift| (windows.record, drift))
    };
    let ((_, old), (mut record, new)) = (measure(before)?, measure(&contents)?);
    record.drift = record.drift.minus(old).plus(new);
    if record.drift.down > MOST_SECONDS_GAINED * traffic.second
        || record.drift.up > record.total / 1000 * MOST_THOUSANDTHS_LOST
    {
        return renew(work, index);
    }
    work.transaction.set_record(&name, &record)?;
    work.refresh()
}
