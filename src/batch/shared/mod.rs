//! Batches without the tree: the shared-execution methods of Li et al. and of Mahmud et al.
//!
//! They read only the graph and its weights, so they cost the same on any snapshot of them. A batch
//! is first divided into subsets (`decompose`), and then each subset is answered (`answer`).

mod answer;
mod decompose;
mod plan;
mod searcher;
mod space;
mod survey;
mod trip;

use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::{Answer, BatchOptions, Trip};
use crate::error::{Error, Result};
use crate::query::{Method, Query, Router};
use answer::{PathCache, Shelf};
use plan::Batch;
use space::Space;
use survey::Survey;
use trip::Trips;

/// What is kept from batch to batch. It belongs to the prepared constraints, and so goes when the
/// weights change.
#[derive(Default)]
struct Kept {
    survey: OnceLock<Survey>,
    shelf: Mutex<Shelf>,
    global: Mutex<PathCache>,
}

impl Kept {
    /// Refuses what the method cannot do, and surveys the weights if that is still to be done.
    fn prepare(router: &mut Router) -> Result<Arc<Self>> {
        let (method, graph) = (router.method(), &router.contents.graph);
        let kept = router.prepared.companion::<Self>();
        match Space::of(graph) {
            Some(space) if kept.survey.get().is_none() => {
                let survey = Survey::new(&mut router.reader, graph, &router.prepared.rule, space)?;
                kept.survey.get_or_init(|| survey);
            }
            None if method != Method::GlobalCache => {
                return Err(Error::unsupported(format!(
                    "the method `{method}` needs coordinates, and the network has none; use `auto`, or build it with a nodes file"
                )));
            }
            _ => {}
        }
        Ok(kept)
    }
}

/// Places the trips, and gives them to `work` with the answers of those that could not be placed.
fn with_batch<T>(
    router: &mut Router,
    asked: &[Trip],
    options: &BatchOptions,
    work: impl FnOnce(&mut Router, Batch<'_>) -> Result<T>,
) -> Result<T> {
    let kept = &Kept::prepare(router)?;
    let mut answers: Vec<Answer> = asked.iter().map(|_| Answer::default()).collect();
    let trips = &Trips::place(router, asked, &mut answers, options.thread_count())?;
    let (method, answers) = (router.method(), Mutex::new(answers));
    work(router, Batch { method, options, kept, asked, trips, answers })
}

/// Answers a batch by the router's method, which is one of these.
pub(super) fn answer(
    router: &mut Router,
    trips: &[Trip],
    options: &BatchOptions,
) -> Result<Vec<Answer>> {
    with_batch(router, trips, options, |router, batch| batch.answer(router))
}

impl Query {
    /// The subsets into which this query's method would divide a batch, without answering it.
    ///
    /// Each lists trips by their places in `trips`, longest first. A trip with an end that cannot
    /// be found is in none. Subsets share no work, so they can go to different machines. Only the
    /// shared-execution methods, such as [`Method::SearchSpace`], divide batches.
    pub fn decompose(&mut self, trips: &[Trip], options: &BatchOptions) -> Result<Vec<Vec<usize>>> {
        options.check()?;
        self.ask(|router| {
            let method = router.method();
            if !method.is_shared() {
                return Err(method.refusal("does not divide a batch"));
            }
            options.check_sharing(method)?;
            with_batch(router, trips, options, |_, batch| {
                let row = |trip: u32| batch.trips.rows[trip as usize] as usize;
                let subsets = batch.decompose().into_iter();
                Ok(subsets.map(|subset| subset.members.into_iter().map(row).collect()).collect())
            })
        })
    }
}
