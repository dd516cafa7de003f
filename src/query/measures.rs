//! A query's measures: other metrics, summed along the routes that it finds.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::context::Context;
use super::costs::CostModel;
use super::index::{Index, Workload};
use super::method::Method;
use crate::error::{Error, Result};
use crate::fork::ForkSafeMutex;
use crate::graph::{Cost, Leaf, Metric, NO_WAY};
use crate::parallel;
use crate::store::Reader;
use crate::tree::{Compound, CompoundJob, MeasurePair, Tables};

/// About the least that breaking a route's ties takes without a compound.
const MICROSECONDS_PER_ROUTE: f64 = 100.0;

/// The compounds of one metric under its constraints, by their measure's index. `None` is one that
/// does not fit.
#[derive(Default)]
struct Compounds(ForkSafeMutex<FxHashMap<usize, Option<Arc<Compound>>>>);

impl<'a> CostModel<'a> {
    /// The metrics that are measures, in the order in which they were asked for.
    #[inline]
    pub fn measure_metrics(&self) -> impl Iterator<Item = &'a Metric> + use<'a> {
        let metrics = &self.contents.metrics;
        self.measures.iter().map(move |&index| &metrics[index].0)
    }

    /// The measures' values, given them in their units. [`NO_WAY`] has none.
    pub fn measure_values(&self, units: &[u64]) -> Vec<Option<Cost>> {
        let value = |(metric, &units): (&Metric, _)| (units != NO_WAY).then(|| metric.cost(units));
        self.measure_metrics().zip(units).map(value).collect()
    }

    /// Fails if there are measures. `subject` is a kind of answer that has no room for them.
    pub fn refuse_measures(&self, subject: &str) -> Result<()> {
        match self.measures {
            [] => Ok(()),
            _ => Err(Error::unsupported(format!("{subject} cannot report a measure"))),
        }
    }

    /// These costs for the work of finding measures, which the methods for other kinds of query and
    /// those for batches leave to `auto`.
    pub fn for_measuring(&self) -> Self {
        let is_own = !self.method.finds_places() && !self.method.is_shared();
        Self { method: if is_own { self.method } else { Method::Auto }, ..*self }
    }

    /// The tables of the costs, and their compound with the only measure. That is the stored one, or
    /// one that is computed if it would pay for itself.
    ///
    /// A reader sees either private matrices or a compound, so under constraints there is none for
    /// single routes.
    pub fn compound(
        &self,
        context: &mut Context,
        workload: Workload,
    ) -> Result<Option<(Tables<'a>, Arc<Compound>)>> {
        let is_plain = self.constrained().is_plain();
        let &[index] = self.measures else { return Ok(None) };
        let routes = match workload {
            Workload::Routes(routes) => routes,
            Workload::OneSearch if is_plain => 0,
            Workload::OneSearch => return Ok(None),
        };
        let Index::Exact(costs) = self.index(context, workload)? else { return Ok(None) };
        let (snapshot, measure) = (&self.contents.snapshot, &self.contents.metrics[index].0);
        let (pair, compounds) =
            (MeasurePair { snapshot, costs, measure }, self.shared.cache::<Compounds>());
        if let Some(known) = compounds.0.lock().get(&index) {
            return Ok(known.clone().map(|compound| (costs, compound)));
        }
        let stored = if is_plain { pair.open()? } else { None };
        let time = 2.0 * costs.tree.recomputation_time(costs.graph.record.leaves as usize);
        let compound = match stored {
            None if pair.fits() && routes as f64 * MICROSECONDS_PER_ROUTE >= time => {
                self.compute_compound(context, pair)?
            }
            None => return Ok(None),
            stored => stored,
        };
        let compound = compounds.0.lock().entry(index).or_insert(compound.map(Arc::new)).clone();
        Ok(compound.map(|compound| (costs, compound)))
    }

    fn compute_compound(
        &self,
        context: &mut Context,
        MeasurePair { snapshot, costs, measure }: MeasurePair<'_>,
    ) -> Result<Option<Compound>> {
        let (interrupt, limit) = (context.reader.interrupt.clone(), self.options.memory_limit());
        let weights = &|reader: &mut Reader, number: u32, leaf: &Leaf, weights: &mut [u64]| {
            interrupt.check()?;
            self.constrained().copy_weights(reader, costs.graph, number, leaf, weights)
        };
        let memory = limit / 2;
        let job = CompoundJob { snapshot, costs, weights, measure, memory };
        let compound = parallel::with_threads(self.options.threads, || {
            Compound::compute(&mut context.reader, &job, limit)
        })?;
        let leaves = compound.as_ref().map_or(0, |_| costs.graph.record.leaves);
        context.counters.add([("leaves_recomputed", leaves.into())]);
        Ok(compound)
    }
}
