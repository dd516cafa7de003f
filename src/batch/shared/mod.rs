//! Batches without the tree: the shared-execution methods of Li et al. and of Mahmud et al.
//!
//! They read only the graph and its weights, so they cost the same on any snapshot of them. A batch
//! is first divided into subsets (`decompose`), and then each subset is answered (`answer`).

mod answer;
mod decompose;
mod euclidean;
mod kept;
mod plan;
mod searcher;
mod space;
mod trip;

use super::answer::{Answer, Trip};
use super::options::BatchOptions;
use crate::error::Result;
use crate::query::{Context, CostModel, Query};
use kept::Retained;
use plan::Batch;

/// Answers a batch by the query's method, which is one of these.
pub(super) fn answer(
    context: &mut Context,
    costs: &CostModel<'_>,
    trips: &[Trip],
    options: &BatchOptions,
) -> Result<Vec<Answer>> {
    // Even an empty batch tells whether the method suits the network.
    Retained::prepare(&mut context.reader, costs)?;
    let mut answers = Vec::new();
    for trips in trips.chunks(BatchOptions::SHARED_TRIPS) {
        answers.extend(Batch::new(context, costs, trips, options)?.answer(context)?);
    }
    Ok(answers)
}

impl Query {
    /// The subsets into which this query's method would divide a batch, without answering it.
    ///
    /// Each lists trips by their indexes in `trips`, longest first. A trip with an end that cannot
    /// be found is in none. Subsets share no work, so they can go to different machines. Only the
    /// shared-execution methods, such as [`Method::SearchSpace`](crate::Method), divide batches.
    pub fn decompose(&mut self, trips: &[Trip], options: &BatchOptions) -> Result<Vec<Vec<usize>>> {
        options.check()?;
        self.ask(|context, costs| {
            options.run(costs, || {
                let method = costs.method;
                if !method.is_shared() {
                    return Err(method.refusal("does not divide a batch"));
                }
                options.check_sharing(method)?;
                let batch = Batch::new(context, costs, trips, options)?;
                let row = |trip: u32| batch.trips.rows[trip as usize] as usize;
                let subsets = batch.decompose().into_iter();
                Ok(subsets.map(|subset| subset.members.into_iter().map(row).collect()).collect())
            })
        })
    }
}
