//! The measures that a build stores.

use std::sync::Arc;

use super::options::BuildReport;
use super::settings::Settings;
use crate::contents::Contents;
use crate::error::{Error, Result};
use crate::graph::MetricRecord;
use crate::store::{Snapshot, Transaction};

/// Fails if one of the `measures` is not among the `metrics`.
pub(super) fn check(measures: &[String], metrics: &[(String, MetricRecord)]) -> Result<()> {
    let names = Vec::from_iter(metrics.iter().map(|(name, _)| name.as_str()));
    match measures.iter().find(|measure| !names.contains(&measure.as_str())) {
        Some(measure) => Err(Error::not_found(format!(
            "there is no metric {measure:?} to store as a measure; the input has {}",
            names.join(", ")
        ))),
        None => Ok(()),
    }
}

/// Adds them to a transaction, of which `snapshot` shows everything else.
pub(super) fn write(
    transaction: &mut Transaction,
    snapshot: Arc<Snapshot>,
    Settings { measures, further_measures, .. }: &Settings,
    memory: usize,
    report: &mut BuildReport,
) -> Result<()> {
    let contents = Contents::open(snapshot)?;
    let of_first = measures.iter().map(|measure| [&contents.metrics[0].0.name, measure]);
    let pairs = Vec::from_iter(of_first.chain(further_measures.iter().map(<[_; 2]>::each_ref)));
    for (index, &[metric, measure]) in pairs.iter().enumerate() {
        if pairs[..index].contains(&[metric, measure]) {
            continue;
        }
        let pair = contents.measure_pair([metric, measure])?;
        if pair.fits() {
            pair.write(transaction, memory)?;
        } else {
            let note = format!(
                "The metric {metric:?} needs 64 bits, which leaves no room to store the measure {measure:?}. Queries find it by searching."
            );
            report.diagnostics.push(note.into());
        }
    }
    Ok(())
}
