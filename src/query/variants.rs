//! One set of constraints, with the roads' conditions as of different times.

use std::sync::Arc;

use parking_lot::Mutex;

use super::shared::SharedState;
use crate::error::Result;
use crate::graph::{Graph, When};
use crate::search::{ConstrainedMetric, Constraints, Verdicts};
use crate::store::Reader;

/// How many are kept, each perhaps with private matrices.
const KEPT: usize = 16;

pub(crate) struct Variants {
    constraints: Constraints,
    untimed: Arc<SharedState>,
    /// The last used first. All moments at which the same conditions close share one.
    timed: Mutex<Vec<(Verdicts, Arc<SharedState>)>>,
}

impl Variants {
    pub fn new(constraints: Constraints, untimed: Arc<SharedState>) -> Arc<Self> {
        Arc::new(Self { constraints, untimed, timed: Mutex::default() })
    }

    pub fn at(
        &self,
        reader: &mut Reader,
        graph: &Graph,
        when: Option<When>,
    ) -> Result<Arc<SharedState>> {
        let Some(when) = when.filter(|_| graph.has_timed_conditions()) else {
            return Ok(self.untimed.clone());
        };
        let metric = &self.untimed.constrained.metric;
        let zone = metric.traffic.as_ref().and_then(|traffic| traffic.record.time_zone.as_deref());
        let moment = Some(when.time().moment(zone)?);
        let verdicts = Verdicts::new(reader, graph, metric, &self.constraints, moment)?;
        let mut timed = self.timed.lock();
        match timed.iter().position(|(known, _)| *known == verdicts) {
            Some(index) => timed[..=index].rotate_right(1),
            None => {
                let constrained =
                    ConstrainedMetric::at(reader, graph, metric, &self.constraints, moment)?;
                timed.truncate(KEPT - 1);
                timed.insert(0, (verdicts, SharedState::new(constrained, self.untimed.metric)));
            }
        }
        Ok(timed[0].1.clone())
    }
}
