//! Metrics that are another metric under constraints: Chan and Zhang's stored query classes.

use super::Work;
use super::weights::Revision;
use crate::contents::Contents;
use crate::error::{Error, Result};
use crate::graph::{Derivation, Leaf, LeafCosts, Metric, MetricRecord};
use crate::scratch::matrix_memory;
use crate::search::{ConstrainedMetric, Constraints, WhatIfBudget};
use crate::sections::{self, Role};
use crate::store::Reader;
use crate::tree::{Customization, write_metric};

/// The catalog stays a few pages with this many.
const MOST_METRICS: usize = 256;

/// Whether a derived metric takes over the later changes of its base.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Updates {
    Followed,
    Ignored,
}

/// A new metric that has been checked, so that writing it can fail only through the disk.
pub(super) struct Plan<'a> {
    name: &'a str,
    base: usize,
    constraints: &'a Constraints,
    follows: bool,
}

impl<'a> Plan<'a> {
    pub fn new(
        work: &Work,
        name: &'a str,
        base: &str,
        constraints: &'a Constraints,
        updates: Updates,
    ) -> Result<Self> {
        let (contents, follows) = (&work.contents, updates == Updates::Followed);
        WhatIfBudget::Write(work.memory as u64).check(constraints.what_ifs.len())?;
        Metric::check_name(name)?;
        if contents.metric_index(Some(name)).is_ok() {
            return Err(Error::input(format!(
                "there is a metric {name:?} already; remove it first, or choose another name"
            )));
        }
        if contents.metrics.len() >= MOST_METRICS {
            return Err(Error::limit(format!("a database holds at most {MOST_METRICS} metrics")));
        }
        if follows && !constraints.can_be_stored() {
            return Err(Error::unsupported(
                "a predicate cannot be stored, so the metric could not follow updates; add it as a frozen one",
            ));
        }
        let base = contents.metric_index(Some(base))?;
        let constrained = ConstrainedMetric::new(
            &mut Reader::new(&contents.snapshot),
            &contents.graph,
            &contents.metrics[base].0,
            constraints,
        );
        match constrained.map_err(|error| contents.with_path(error))?.unmatched.first() {
            Some(index) => {
                Err(Error::not_found(format!("what-if number {} matches no road", index + 1)))
            }
            None => Ok(Self { name, base, constraints, follows }),
        }
    }

    pub fn write(self, work: &mut Work) -> Result<()> {
        let contents = work.contents.clone();
        let (Contents { snapshot, graph, tree, .. }, base) =
            (&*contents, &contents.metrics[self.base].0);
        let constrained =
            ConstrainedMetric::new(&mut Reader::new(snapshot), graph, base, self.constraints)?;
        let weights = &|reader: &mut Reader, number: u32, leaf: &Leaf, weights: &mut [u64]| {
            constrained.copy_weights(reader, graph, number, leaf, weights)
        };
        let job = Customization {
            snapshot,
            graph,
            tree,
            weights,
            dirty: None,
            memory: matrix_memory(work.memory),
        };
        let derivation = Derivation {
            base: base.name.clone(),
            follows: self.follows,
            summary: self.constraints.to_string(),
        };
        let revision = work.transaction.first_revision();
        let record = MetricRecord { revision, derivation: Some(derivation), ..base.record.clone() };
        write_metric(&mut work.transaction, &job, self.name, record)?;
        work.transaction
            .put(self.constraints.section(self.name, base)?, &self.constraints.encode())?;
        work.report.leaves_recomputed += u64::from(graph.record.leaves);
        work.refresh()?;

        // Costs of single segments are not in the weights, and are carried over apart.
        let (reader, mut leaves) = (&mut Reader::for_scan(snapshot), Vec::new());
        for number in 0..graph.record.leaves {
            if constrained.supposes(number)
                || LeafCosts::edits_offset(reader, base, number)?.is_some()
            {
                leaves.push(number);
            }
        }
        derive(work, contents.metrics.len(), &constrained, &leaves)?;
        super::windows::renew(work, contents.metrics.len())
    }
}

/// Gives some leaves of a metric the weights of `constrained`. That can still read its base's
/// sections, since new ones are added at the catalog's end.
fn derive(
    work: &mut Work,
    metric: usize,
    constrained: &ConstrainedMetric,
    leaves: &[u32],
) -> Result<()> {
    let (contents, mut revision) = (work.contents.clone(), Revision::new(work, metric));
    for &number in leaves {
        revision.change_leaf(work, number, |reader, costs| {
            *costs = constrained.costs(reader, &contents.graph, number)?;
            costs.make_original();
            Ok(())
        })?;
    }
    finish_with_followers(work, revision).map(drop)
}

/// Recomputes a revised metric and those that follow it. Returns whether anything changed.
pub(super) fn finish_with_followers(work: &mut Work, revision: Revision) -> Result<bool> {
    let (first, leaves) = (revision.index, revision.recompute(work)?);
    if leaves.is_empty() {
        return Ok(false);
    }
    // A metric comes after the one that it follows, so this cannot go round in circles.
    for index in first + 1..work.contents.metrics.len() {
        let contents = work.contents.clone();
        let (base, metric) = (&contents.metrics[first].0, &contents.metrics[index].0);
        let reader = &mut Reader::new(&contents.snapshot);
        if metric.followed() == Some(&base.name)
            && let Some((base, constraints)) =
                Constraints::of_follower(reader, metric, WhatIfBudget::Write(work.memory as u64))?
        {
            let constrained = ConstrainedMetric::new(reader, &contents.graph, base, &constraints)?;
            derive(work, index, &constrained, &leaves)?;
        }
    }
    Ok(true)
}

/// The names of all sections that a metric has or may have by the time it is removed.
pub(super) fn sections_to_remove(contents: &Contents, name: &str) -> Result<Vec<String>> {
    contents.metric_index(Some(name))?;
    if contents.metrics.len() == 1 {
        return Err(Error::input("a database needs at least one metric"));
    }
    if let Some((follower, _)) =
        contents.metrics.iter().find(|(metric, _)| metric.followed() == Some(name))
    {
        return Err(Error::input(format!(
            "the metric {:?} follows {name:?}; remove that one first",
            follower.name
        )));
    }
    Ok(sections::KINDS
        .iter()
        .filter(|kind| kind.role != Role::Network)
        .map(|kind| format!("{}:{name}", kind.name))
        .collect())
}
