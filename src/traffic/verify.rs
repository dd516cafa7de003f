//! Checking stored traffic, and all that is computed from it.

use std::sync::Arc;

use super::labels::{LabelPlan, Labels};
use super::lower::{compute, excess_of};
use super::windows::Windows;
use crate::error::{Error, Result};
use crate::graph::{ArcRef, Leaf, Timetable, Traffic};
use crate::search::ConstrainedMetric;
use crate::store::{Reader, Snapshot};
use crate::tree::{Table, Tables};

/// Checks a metric's profiles, and that its windows and labels are what those give.
pub(crate) fn verify(snapshot: &Arc<Snapshot>, tables: Tables<'_>, memory: usize) -> Result<()> {
    let (Tables { graph, metric, .. }, reader) = (tables, &mut Reader::for_scan(snapshot));
    let Some(traffic) = &metric.traffic else { return Ok(()) };
    let require = |is_right: bool, what: &str| match is_right {
        true => Ok(()),
        false => {
            Err(Error::damaged(format!("the {what} of the metric {:?} are wrong", metric.name)))
        }
    };
    require(metric.followed().is_some() || are_sound(reader, tables, traffic)?, "profiles")?;

    let windows = Windows::open(snapshot, tables)?;
    let lower = windows.tables(tables, windows.whole_day());
    let drift =
        windows.drift(reader, tables, &ConstrainedMetric::plain(metric), 0..graph.record.leaves)?;
    require(drift == windows.record.drift, "least times")?;
    let floors = &|reader: &mut Reader, _: u32, leaf: &Leaf, least: &mut [u64]| {
        windows.lower.copy_weights(reader, leaf, least)
    };
    let compare = &mut |table: Table, offset: u64, bytes: &[u8]| {
        require(
            *reader.view(lower.matrices.section(table), offset, bytes.len())? == *bytes,
            "windows",
        )
    };
    let mut record = windows.record.clone();
    let fits = compute(snapshot, tables, &mut record, floors, memory, compare)?;
    require(fits && record.peaks == windows.record.peaks, "windows")?;

    let Some(labels) = Labels::open(snapshot, &metric.name)? else { return Ok(()) };
    let (plan, mut offset) = (LabelPlan::new(reader, lower)?, 0);
    require(plan.partitions() == labels.partitions, "labels")?;
    plan.compute(&mut Reader::new(snapshot), memory, &mut |bytes| {
        let stored = reader.view(labels.section, offset, bytes.len())?;
        offset += bytes.len() as u64;
        require(*stored == *bytes, "labels")
    })
}

/// Whether each profile's bounds are true, and it never lets a later start arrive earlier.
fn are_sound(reader: &mut Reader, tables: Tables<'_>, traffic: &Traffic) -> Result<bool> {
    let mut times = Timetable::new(traffic);
    for leaf in 0..tables.graph.record.leaves {
        for arc in 0..tables.graph.leaf(reader, leaf)?.arcs() as u8 {
            let Some(curve) = times.curve(reader, ArcRef { leaf, index: arc })? else { continue };
            let excess = excess_of(reader, &mut times, &curve)?;
            let values = || excess.points.iter().map(|point| point.1);
            if values().min() != Some(0)
                || values().max() != Some(times.greatest_excess(reader, &curve)?)
                || excess.overtaking(traffic.second).is_some()
            {
                return Ok(false);
            }
        }
    }
    Ok(true)
}
