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

use parking_lot::Mutex;

use super::answer::{Answer, Trip};
use super::options::BatchOptions;
use crate::error::Result;
use crate::query::{Context, CostModel, Query};
use kept::Retained;
use plan::Batch;
use trip::Trips;

/// Places the trips, and gives them to `work` with the answers of those that could not be placed.
fn with_batch<T>(
    context: &mut Context,
    costs: &CostModel<'_>,
    asked: &[Trip],
    options: &BatchOptions,
    work: impl FnOnce(&mut Context, Batch<'_>) -> Result<T>,
) -> Result<T> {
    let kept = &Retained::prepare(&mut context.reader, costs)?;
    let mut answers: Vec<Answer> = asked.iter().map(|_| Answer::default()).collect();
    let trips = &Trips::locate(context, costs, asked, &mut answers)?;
    work(context, Batch { costs, options, kept, trips, answers: Mutex::new(answers) })
}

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
        answers.extend(with_batch(context, costs, trips, options, |context, batch| {
            batch.answer(context)
        })?);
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
                with_batch(context, costs, trips, options, |_, batch| {
                    let row = |trip: u32| batch.trips.rows[trip as usize] as usize;
                    let subsets = batch.decompose().into_iter();
                    Ok(subsets
                        .map(|subset| subset.members.into_iter().map(row).collect())
                        .collect())
                })
            })
        })
    }
}
