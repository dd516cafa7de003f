//! The roads' conditions, decided for one vehicle and one moment.

use super::constraints::Constraints;
use crate::error::{Diagnostic, Error, Result};
use crate::graph::{Circumstances, Graph, LeafCosts, Metric, Moment};
use crate::store::Reader;

/// For each of the file's conditions, whether it closes. Empty if there is neither a vehicle nor a
/// moment, so that nothing need be read.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Verdicts(Vec<bool>);

impl Verdicts {
    /// Fails if the constraints have a vehicle, and the network knows no limits.
    pub fn new(
        reader: &mut Reader,
        graph: &Graph,
        metric: &Metric,
        constraints: &Constraints,
        moment: Option<Moment>,
    ) -> Result<Self> {
        let has_limits = graph.conditions.as_ref().is_some_and(|it| it.record.vehicle.is_some());
        if constraints.vehicle.is_some() && !has_limits {
            let cause = "needs limits on the roads, and this network has none; \
                         build it from OpenStreetMap for a car or a truck";
            return Err(Error::unsupported(Diagnostic::of_option("vehicle", cause)));
        }
        if constraints.vehicle.is_none() && moment.is_none() {
            return Ok(Self::default());
        }
        let vehicle = constraints.vehicle.unwrap_or_default();
        Self::decide(reader, graph, metric, Circumstances { vehicle, moment })
    }

    /// What is not said of the vehicle is the metric's, and then the build's.
    fn decide(
        reader: &mut Reader,
        graph: &Graph,
        metric: &Metric,
        given: Circumstances,
    ) -> Result<Self> {
        let Some(conditions) = &graph.conditions else { return Ok(Self::default()) };
        let bases = metric.vehicle.into_iter().chain(conditions.record.vehicle);
        let given = Circumstances {
            vehicle: bases.fold(given.vehicle, |own, base| own.over(base)),
            ..given
        };
        Ok(Self(conditions.all(reader)?.iter().map(|it| it.closes(&given)).collect()))
    }
}

/// How some verdicts differ from those that a metric's weights hold.
pub(super) struct Deviation {
    now: Verdicts,
    stored: Verdicts,
    /// The leaves that have a condition on which they differ, ascending.
    pub leaves: Vec<u32>,
    /// Whether any condition closes no longer.
    pub opens: bool,
    /// Which of the stored open weights is the metric's.
    column: Option<usize>,
}

impl Deviation {
    /// `None` if they do not.
    pub fn new(
        reader: &mut Reader,
        graph: &Graph,
        metric: &Metric,
        now: Verdicts,
    ) -> Result<Option<Self>> {
        let Some(conditions) = graph.conditions.as_ref().filter(|_| !now.0.is_empty()) else {
            return Ok(None);
        };
        let stored = Verdicts::decide(reader, graph, metric, Circumstances::default())?;
        let (mut leaves, mut opens) = (Vec::new(), false);
        for number in (0..now.0.len()).filter(|&number| now.0[number] != stored.0[number]) {
            conditions.add_leaves(reader, number, &mut leaves)?;
            opens |= stored.0[number];
        }
        leaves.sort_unstable();
        leaves.dedup();
        let column = metric.column_in(conditions);
        Ok((!leaves.is_empty()).then_some(Self { now, stored, leaves, opens, column }))
    }

    /// Opens what it opens in the leaf with this `number`, and returns the indexes of the weights that
    /// it closes. A metric that follows another takes the weights from those of its `base`.
    pub fn open(
        &self,
        reader: &mut Reader,
        graph: &Graph,
        number: u32,
        base: Option<&LeafCosts>,
        costs: &mut LeafCosts,
    ) -> Result<Vec<usize>> {
        let (Some(conditions), mut closed) = (&graph.conditions, Vec::new()) else {
            return Ok(Vec::new());
        };
        for found in conditions.in_leaf(reader, number, costs.weights.len())? {
            match [&self.stored, &self.now].map(|verdicts| found.is_closed(&verdicts.0)) {
                [false, true] => closed.push(found.index),
                [true, false] => {
                    let own = self.column.and_then(|column| found.open_weights.get(column));
                    let weight = own.or(base.map(|base| &base.weights[found.index]));
                    weight.into_iter().for_each(|&weight| costs.open(found.index, weight));
                }
                _ => {}
            }
        }
        Ok(closed)
    }
}
