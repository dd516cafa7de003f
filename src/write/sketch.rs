//! Building the indexes of the `diskcp` methods.

use super::Writer;
use crate::error::{Error, Result};
use crate::sketch::{Plan, Sketch};

impl Writer {
    /// Builds a metric's boundary-set distance matrix, for [`Method::DiskcpBsdm`](crate::Method).
    ///
    /// It takes 12 bytes for each pair of boundary sets, or 24 with 64-bit distances, and past 1 GiB is
    /// refused with [`ErrorKind::Limit`](crate::ErrorKind). Any later change of the metric makes it
    /// stale, until it is built again.
    ///
    /// ```
    /// use wayfile::{Method, QueryOptions, Writer};
    /// # let (database, path) = wayfile::sample::temporary_village()?;
    /// let mut writer = Writer::open(&path)?;
    /// writer.build_bsdm("time")?;
    /// writer.commit()?;
    /// let mut query = database.latest()?.query_with(&QueryOptions::new().method(Method::DiskcpBsdm))?;
    /// assert_eq!(query.cost("mill", "station")?, Some(110.into()));
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn build_bsdm(&mut self, metric: &str) -> Result<()> {
        self.build_bounds(metric, 0)
    }

    /// Builds a metric's x-hop sketch graphs, for [`Method::DiskcpXhop`](crate::Method), in place
    /// of any earlier ones.
    ///
    /// They hold bounds only for boundary sets at most `hops` apart, so their size is linear in the
    /// network's. Any later change of the metric makes them stale, until they are built again.
    pub fn build_xhop(&mut self, metric: &str, hops: u8) -> Result<()> {
        if hops == 0 {
            return Err(Error::input("an x-hop graph needs at least 1 hop"));
        }
        self.build_bounds(metric, hops)
    }

    fn build_bounds(&mut self, metric: &str, hops: u8) -> Result<()> {
        // A refusal comes before the stage, and so leaves the transaction usable.
        self.apply_pending()?;
        let contents = self.work.contents.clone();
        let metric = contents.metric_index(Some(metric))?;
        let sketch = Sketch::new(&contents.snapshot, contents.tables(metric));
        let plan =
            Plan::new(sketch, hops, self.work.memory).map_err(|error| contents.with_path(error))?;
        self.stage(|work| {
            plan.write_sketch(&mut work.transaction, sketch)?;
            Plan::write_packed(&mut work.transaction, sketch)?;
            work.refresh()?;
            let sketch = Sketch::new(&work.contents.snapshot, work.contents.tables(metric));
            plan.write(&mut work.transaction, sketch)?;
            work.refresh()?;
            let is_stale = |name: &String| {
                work.contents.indexes().any(|(section, fresh)| section.name == *name && !fresh)
            };
            work.report.stale_indexes.retain(is_stale);
            Ok(())
        })
    }
}
