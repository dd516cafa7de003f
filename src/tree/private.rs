//! Matrices for other weights than the stored ones, computed in memory and never written.

use std::sync::Arc;

use super::customize::Customization;
use super::layout::{Matrices, Table, Tree};
use super::tables::Tables;
use crate::error::Result;
use crate::graph::Metric;
use crate::store::{Overlay, Reader};

/// The pages of a metric's tables that differ under some other weights.
pub(crate) struct PrivateMatrices {
    overlay: Arc<Overlay>,
    metric: Metric,
    matrices: Matrices,
}

impl PrivateMatrices {
    /// Recomputes the dirty part of `metric`. `None` if that takes more than `limit` bytes, or if
    /// the distances outgrow the metric's words.
    pub fn compute(
        reader: &mut Reader,
        job: &Customization<'_>,
        (metric, stored): (&Metric, &Matrices),
        limit: usize,
    ) -> Result<Option<Self>> {
        if !job.fits_memory(if stored.wide { 8 } else { 4 })? {
            return Ok(None);
        }
        let (mut overlay, mut metric) =
            (Overlay::over(&Table::ALL.map(|table| stored.section(table))), metric.clone());
        let sink = &mut |table: Table, offset: u64, bytes: &[u8]| match overlay.bytes() > limit {
            true => Ok(()),
            false => overlay.write(reader, table as usize, offset, bytes),
        };
        let fits = job.run(stored.wide, &mut metric.record.peaks, sink)?.is_ok()
            && overlay.bytes() <= limit;
        let sections = std::array::from_fn(|table| Overlay::section(job.snapshot, table));
        metric.weights = sections[Table::Weights as usize];
        let matrices = Matrices::of_sections(sections, stored.wide);
        Ok(fits.then(|| Self { overlay: Arc::new(overlay), metric, matrices }))
    }

    /// Shows them to a reader, for which the result then stands in for the `stored` tables.
    #[inline]
    pub fn tables<'a>(&'a self, reader: &mut Reader, stored: Tables<'a>) -> Tables<'a> {
        reader.attach(&self.overlay);
        Tables { metric: &self.metric, matrices: &self.matrices, ..stored }
    }
}

impl Tree {
    /// A rough guess at the microseconds that recomputing some leaves and the regions above takes.
    pub fn recomputation_time(&self, leaves: usize) -> f64 {
        let one_path = f64::from(self.record.height)
            * f64::from(self.record.largest_region).powi(3)
            / 40_000.0;
        one_path * (leaves as f64).sqrt() + 8.0 * leaves as f64
    }
}
