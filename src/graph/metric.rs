//! A metric's weights.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::conditions::Conditions;
use super::cost::{Cost, MAX_DECIMALS};
use super::leaf::{Leaf, Transition};
use super::traffic::Traffic;
use super::vehicle::Vehicle;
use super::word::Word;
use crate::error::{Error, Result};
use crate::store::{Reader, Section, SectionId, Snapshot, View, decode_record};

/// The catalog record of a metric's `weights` section.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct MetricRecord {
    /// One stored unit is 10^-`decimals` of the input's.
    pub decimals: u8,
    /// Whether the input had digits beyond that.
    pub rounded: bool,
    /// Whether words have 64 bits and not 32.
    pub wide: bool,
    /// Goes up whenever a weight changes. An index made from another revision is stale.
    pub revision: u64,
    pub unit: String,
    /// Upper bounds on the finite weights, then on the finite entries at each height of the tree.
    pub peaks: Vec<u64>,
    pub derivation: Option<Derivation>,
}

/// Where a metric that was not imported comes from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Derivation {
    pub base: String,
    /// Whether changes of the base are carried over.
    pub follows: bool,
    /// Its constraints in a few words. The `rule` section has them in full.
    pub summary: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Metric {
    pub name: String,
    pub record: MetricRecord,
    pub weights: SectionId,
    /// The sections of [`Metric::EDIT_KINDS`], once an edge has been changed.
    pub edits: Option<[SectionId; 2]>,
    /// Its own, or that of the metric that it follows.
    pub traffic: Option<Arc<Traffic>>,
    /// The one that it is for, if that is not the build's.
    pub vehicle: Option<Vehicle>,
    /// What it is made from, if it follows another metric.
    pub origin: Option<Arc<Origin>>,
}

/// The metric that another follows, and the section and length of that one's constraints.
#[derive(Debug)]
pub(crate) struct Origin {
    pub base: Metric,
    pub rule: SectionId,
    pub length: usize,
}

impl Metric {
    /// The kind of the section that holds a metric's weights and its record.
    pub const KIND: &str = "weights";

    /// The kinds of the sections that say where each leaf's edits are, and that hold them.
    pub const EDIT_KINDS: [&str; 2] = ["edit-offsets", "edits"];

    /// The version of a `rule` section whose record is a vehicle.
    pub const RULE_WITH_VEHICLE: u32 = 2;

    /// The name of the section that holds a derived metric's constraints.
    pub fn rule_name(metric: &str) -> String {
        format!("rule:{metric}")
    }

    /// Every metric, in the order in which they were made.
    pub fn all(snapshot: &Snapshot) -> Result<Vec<Self>> {
        let sections =
            snapshot.sections.iter().filter(|section| section.kind_and_owner().0 == Self::KIND);
        let open = |section: &Section| {
            let record: MetricRecord = decode_record(&section.record)?;
            if record.decimals > MAX_DECIMALS {
                return Err(Error::damaged("a metric's resolution is impossible"));
            }
            let name = section.kind_and_owner().1.to_owned();
            let [offsets, records] =
                Self::EDIT_KINDS.map(|kind| snapshot.find(&format!("{kind}:{name}")));
            let rule = snapshot.find(&Self::rule_name(&name)).map(|rule| snapshot.section(rule));
            let rule = rule.filter(|rule| rule.version == Self::RULE_WITH_VEHICLE);
            Ok(Self {
                vehicle: rule.map(|rule| decode_record(&rule.record)).transpose()?,
                origin: None,
                traffic: Traffic::open(snapshot, &name, record.decimals)?,
                name,
                record,
                weights: snapshot.require(&section.name)?,
                edits: offsets.zip(records).map(Into::into),
            })
        };
        let mut metrics: Vec<Self> = sections.map(open).collect::<Result<_>>()?;
        for index in 0..metrics.len() {
            let is_base = |base: &&Self| metrics[index].followed() == Some(&base.name);
            if let Some(base) = metrics[..index].iter().find(is_base) {
                if base.record.decimals != metrics[index].record.decimals {
                    return Err(Error::damaged("a metric's resolution is not that of its base"));
                }
                let (base, rule) =
                    (base.clone(), snapshot.require(&Self::rule_name(&metrics[index].name))?);
                let length = snapshot.section(rule).length as usize;
                metrics[index].traffic = base.traffic.clone();
                metrics[index].origin = Some(Arc::new(Origin { base, rule, length }));
            }
        }
        Ok(metrics)
    }

    pub fn check_name(name: &str) -> Result<()> {
        let allowed = |c: char| c.is_alphanumeric() || matches!(c, '_' | '-' | '.');
        if name.is_empty() || name.len() > 64 || !name.chars().all(allowed) {
            let rule = "use up to 64 letters, digits, '_', '-' and '.'";
            return Err(Error::input(format!("{name:?} cannot be a metric's name; {rule}")));
        }
        Ok(())
    }

    /// The metric whose changes this one follows.
    pub fn followed(&self) -> Option<&str> {
        self.record
            .derivation
            .as_ref()
            .filter(|derivation| derivation.follows)
            .map(|derivation| derivation.base.as_str())
    }

    /// Which of the conditions' open weights is its own, if it is one of the build's metrics.
    pub fn column_in(&self, conditions: &Conditions) -> Option<usize> {
        let column = conditions.record.metrics.iter().position(|name| *name == self.name);
        column.filter(|_| self.record.derivation.is_none())
    }

    /// No arc costs more, with the turn into it.
    #[inline]
    pub fn largest_weight(&self) -> u64 {
        self.record.peaks.first().copied().unwrap_or(0)
    }

    #[inline]
    pub fn cost(&self, units: u64) -> Cost {
        Cost::from_units(units, self.record.decimals)
    }

    /// The weights of a leaf's arcs and turns.
    #[inline(always)]
    pub fn weights(&self, reader: &mut Reader, leaf: &Leaf) -> Result<LeafWeights> {
        self.weights_of(reader, leaf, 0..leaf.weights())
    }

    /// The weights of some of a leaf's arcs. A few seldom span two pages, as a whole leaf's may.
    #[inline(always)]
    pub fn weights_of(
        &self,
        reader: &mut Reader,
        leaf: &Leaf,
        arcs: Range<usize>,
    ) -> Result<LeafWeights> {
        let bytes = if self.record.wide { u64::BYTES } else { u32::BYTES };
        let offset =
            leaf.first_arc().saturating_add(arcs.start as u64).saturating_mul(bytes as u64);
        Ok(LeafWeights {
            view: reader.view(self.weights, offset, arcs.len() * bytes)?,
            first: arcs.start,
            wide: self.record.wide,
        })
    }

    /// Says that a leaf's weights will be read soon.
    #[inline]
    pub fn hint_weights(&self, reader: &Reader, leaf: &Leaf) {
        let bytes = if self.record.wide { u64::BYTES } else { u32::BYTES };
        let offset = leaf.first_arc().saturating_mul(bytes as u64);
        reader.hint(self.weights, offset, leaf.weights() * bytes);
    }

    /// Copies the weights of a leaf's arcs and turns.
    pub fn copy_weights(
        &self,
        reader: &mut Reader,
        leaf: &Leaf,
        weights: &mut [u64],
    ) -> Result<()> {
        let stored = self.weights(reader, leaf)?;
        (0..leaf.weights()).zip(weights).for_each(|(index, weight)| *weight = stored.at(index));
        Ok(())
    }
}

/// One leaf's weights.
pub(crate) struct LeafWeights {
    view: View,
    first: usize,
    wide: bool,
}

impl LeafWeights {
    /// The weight of one of these arcs, or [`NO_WAY`](super::NO_WAY).
    #[inline(always)]
    pub fn get(&self, arc: u8) -> u64 {
        self.at(arc.into())
    }

    /// The weight of an arc with the turn into it.
    #[inline]
    pub fn of(&self, way: Transition) -> u64 {
        self.get(way.arc).saturating_add(way.turn.map_or(0, |turn| self.at(turn.into())))
    }

    /// The weight of an arc or a turn, by its index among the leaf's weights.
    #[inline(always)]
    pub fn at(&self, index: usize) -> u64 {
        let (bytes, index) = (self.view.padded(), index - self.first);
        if self.wide { u64::at(bytes, index).widen() } else { u32::at(bytes, index).widen() }
    }
}
