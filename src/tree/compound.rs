//! Tables of compound words: a cost in the high half, and a measure in the low half.
//!
//! A shortest path in such words has the least cost, and the least measure among the paths of that
//! cost. So the ordinary climbs and products find both at once, as long as the measure fits its half.
//!
//! Only the low halves of the matrices and cliques are stored. The words are put together in the pool,
//! from those and from the two metrics' own sections. There are no next hops, and so no paths.
//!
//! An entry is left out, as infinite, if none of its cheapest paths has a measure that fits. Any sum
//! is still that of a real path. So a result whose high half is the least cost has the right measure,
//! and where nothing [can have been lost](Compound::is_complete) every result has.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::customize::{Customization, WeightSource};
use super::kernel::bytes_of;
use super::layout::{Matrices, Table};
use super::tables::Tables;
use crate::error::{Error, Result};
use crate::graph::{Endpoint, LARGEST_COST, Leaf, LeafCosts, Metric, MetricRecord, NO_WAY, Word};
use crate::store::{DerivedSection, Fetch, Overlay, Reader, SectionId, Snapshot};

/// The low half of an entry that is left out.
const NO_MEASURE: u32 = u32::MAX;

/// The tables that a compound has, in the order of its overlay's layers.
const LAYERS: [Table; 3] = [Table::Weights, Table::Matrices, Table::Cliques];

/// Takes a table's words from an index on. Each table's indexes ascend.
pub(super) type WordSink<'a> = dyn FnMut(Table, u64, &[u64]) -> Result<()> + 'a;

/// One metric's costs with another as their measure, on the tree.
pub(crate) struct Compound {
    overlay: Arc<Overlay>,
    metric: Metric,
    matrices: Matrices,
    /// No entry's measure is greater, nor that of all a leaf's weights together. It is [`NO_WAY`] if
    /// anything was left out.
    peak: u64,
}

/// One computation of a compound's words. The costs must have narrow words.
pub(crate) struct CompoundJob<'a> {
    pub snapshot: &'a Arc<Snapshot>,
    pub costs: Tables<'a>,
    /// The weights from which those tables were computed.
    pub weights: &'a WeightSource<'a>,
    pub measure: &'a Metric,
    /// About how many bytes of output may wait for the sink.
    pub memory: usize,
}

impl Compound {
    /// The word for a cost and a measure, or [`NO_WAY`] if either does not fit.
    #[inline]
    pub fn pack(cost: u64, measure: u64) -> u64 {
        let fits = cost < u32::INFINITY.into() && measure < NO_MEASURE.into();
        if fits { cost << 32 | measure } else { NO_WAY }
    }

    /// The two halves of a word. Both are [`NO_WAY`] if either is out of range.
    #[inline]
    pub fn unpack(word: u64) -> (u64, u64) {
        let (cost, measure) = (word >> 32, word & u64::from(u32::MAX));
        if Self::pack(cost, measure) == NO_WAY { (NO_WAY, NO_WAY) } else { (cost, measure) }
    }

    fn new(
        snapshot: &Snapshot,
        costs: Tables<'_>,
        sections: Vec<DerivedSection>,
        peak: u64,
    ) -> Self {
        let [weights, matrices, cliques] = [0, 1, 2].map(|layer| Overlay::section(snapshot, layer));
        // A sum that overflows is only left out, so the tree is told of no weight that it would
        // refuse or check for.
        let peaks = vec![LARGEST_COST / 256];
        let record = MetricRecord { wide: true, peaks, ..MetricRecord::default() };
        let name = costs.metric.name.clone();
        Self {
            overlay: Arc::new(Overlay::of_derived(snapshot, sections)),
            metric: Metric {
                name,
                record,
                weights,
                edits: None,
                traffic: None,
                vehicle: None,
                origin: None,
            },
            matrices: Matrices::of_sections([weights, weights, matrices, cliques, cliques], true),
            peak,
        }
    }

    /// The compound whose matrices and cliques have their low halves in two sections.
    pub(super) fn of_halves(
        snapshot: &Snapshot,
        costs: Tables<'_>,
        measure: &Metric,
        [matrices, cliques]: [SectionId; 2],
        peak: u64,
    ) -> Self {
        let weight: fn(&[u8], usize) -> u64 = match measure.record.wide {
            true => |bytes, index| u64::at(bytes, index).widen(),
            false => |bytes, index| u32::at(bytes, index).widen(),
        };
        let entry: fn(&[u8], usize) -> u64 = |bytes, index| u32::at(bytes, index).into();
        let lows = [
            (measure.weights, if measure.record.wide { 8 } else { 4 }, weight),
            (matrices, 4, entry),
            (cliques, 4, entry),
        ];
        let sections = LAYERS.into_iter().zip(lows).map(|(table, (low, low_bytes, read_low))| {
            let high = costs.matrices.section(table);
            let derive = move |fetch: &mut Fetch<'_>, bytes: Range<u64>| {
                let words = |width: u64| bytes.start / 8 * width..bytes.end / 8 * width;
                let (highs, lows) = (fetch(high, words(4))?, fetch(low, words(low_bytes))?);
                let word = |at| Self::pack(u32::at(&highs, at).widen(), read_low(&lows, at));
                Ok(bytes_of(&Vec::from_iter((0..highs.len() / 4).map(word).map(u64::saturating))))
            };
            DerivedSection {
                counted_with: low,
                sources: vec![high, low],
                length: costs.tree.length(table, true),
                derive: Box::new(derive),
            }
        });
        Self::new(snapshot, costs, sections.collect(), peak)
    }

    /// Computes one in memory. `None` if that takes more than `limit` bytes.
    pub fn compute(
        reader: &mut Reader,
        job: &CompoundJob<'_>,
        limit: usize,
    ) -> Result<Option<Self>> {
        let lengths = [Table::Weights, Table::Matrices].map(|it| job.costs.tree.length(it, true));
        if lengths[0].saturating_add(lengths[1]) > limit as u64 {
            return Ok(None);
        }
        let mut tables = lengths.map(|length| vec![0; length as usize / 8]);
        let peak = job.run(reader, None, &mut |table, first, words| {
            if table != Table::Cliques {
                let table = &mut tables[usize::from(table == Table::Matrices)];
                let place = table.get_mut(first as usize..first as usize + words.len());
                let place = place.ok_or_else(|| Error::damaged("a matrix lies outside its table"));
                place?.copy_from_slice(words);
            }
            Ok(())
        })?;
        // Only an update reads cliques.
        let sections = tables.into_iter().chain([Vec::new()]).map(|words| DerivedSection {
            counted_with: job.measure.weights,
            sources: Vec::new(),
            length: 8 * words.len() as u64,
            derive: Box::new(move |_, bytes| {
                Ok(bytes_of(&words[bytes.start as usize / 8..bytes.end as usize / 8]))
            }),
        });
        Ok(Some(Self::new(job.snapshot, job.costs, sections.collect(), peak)))
    }

    /// Shows it to a reader, in place of any private matrices, and returns its tables on the tree
    /// of `other`.
    #[inline]
    pub fn tables<'a>(&'a self, reader: &mut Reader, other: Tables<'a>) -> Tables<'a> {
        reader.attach(&self.overlay);
        Tables { metric: &self.metric, matrices: &self.matrices, ..other }
    }

    /// Whether the words hold the best route between any two [covered](Self::endpoint) endpoints. On
    /// each side of its highest vertex, that is an access arc, a path in a leaf and an entry of each height.
    pub fn is_complete(&self, costs: Tables<'_>) -> bool {
        let pieces = 2 * (u64::from(costs.tree.record.height) + 2);
        self.peak.saturating_mul(pieces) < NO_MEASURE.into()
    }

    /// An endpoint of `costs` in compound words, and whether it is covered: none of its access arcs
    /// is greater than a whole arc may be.
    pub fn endpoint(
        &self,
        reader: &mut Reader,
        costs: Tables<'_>,
        measure: &Metric,
        endpoint: &Endpoint,
    ) -> Result<(Endpoint, bool)> {
        let (mut endpoint, mut is_covered) = (endpoint.clone(), costs.can_start_at(endpoint));
        if endpoint.accesses.iter().any(|access| access.part.is_some()) {
            let measures = LeafCosts::load(reader, costs.graph, measure, endpoint.leaf)?;
            for access in endpoint.accesses.iter_mut().filter(|access| access.cost != NO_WAY) {
                let units = access.part.map_or(Ok(0), |part| measures.cost_of(part))?;
                is_covered &= units <= self.peak;
                access.cost = Self::pack(access.cost, units);
            }
        }
        Ok((endpoint, is_covered))
    }
}

impl CompoundJob<'_> {
    /// Sends the words to `sink`, and returns their peak. With `dirty` leaves it computes only those and
    /// the regions above, and takes the other cliques from the compound that is given.
    pub(super) fn run(
        &self,
        reader: &mut Reader,
        dirty: Option<(&[u32], &Compound)>,
        sink: &mut WordSink<'_>,
    ) -> Result<u64> {
        let (Tables { graph, tree, matrices, .. }, peak) = (self.costs, AtomicU64::new(0));
        let weights = &|reader: &mut Reader, number: u32, leaf: &Leaf, weights: &mut [u64]| {
            (self.weights)(reader, number, leaf, weights)?;
            let (measures, mut sums) = (self.measure.weights(reader, leaf)?, [0_u64; 2]);
            for (index, weight) in weights.iter_mut().enumerate().filter(|it| *it.1 != NO_WAY) {
                let measure = measures.at(index);
                sums = [sums[0].saturating_add(*weight), sums[1].saturating_add(measure)];
                *weight = Compound::pack(*weight, measure);
            }
            // A path inside the leaf adds two access arcs to at most that cost.
            let longest =
                sums[0].saturating_add(self.costs.metric.largest_weight().saturating_mul(2));
            peak.fetch_max(if longest < u32::INFINITY.into() { sums[1] } else { NO_WAY }, Relaxed);
            Ok(())
        };
        let mut words = Vec::new();
        let check = &mut |table: Table, offset: u64, bytes: &[u8]| {
            if !LAYERS.contains(&table) {
                return Ok(());
            }
            words.clear();
            words.extend(bytes.chunks_exact(8).map(u64::read));
            if table != Table::Weights {
                let least = reader.view(matrices.section(table), offset / 2, 4 * words.len())?;
                peak.fetch_max(keep_cheapest(&mut words, &least), Relaxed);
            }
            sink(table, offset / 8, &words)
        };
        let job = Customization {
            snapshot: self.snapshot,
            graph,
            tree,
            weights,
            dirty: dirty.map(|(leaves, compound)| (leaves, compound.matrices)),
            memory: self.memory,
        };
        let overlay = dirty.map_or_else(|| Arc::new(Overlay::over(&[])), |it| it.1.overlay.clone());
        job.run_compound(&overlay, check)?;
        Ok(peak.into_inner())
    }
}

/// Leaves out the words whose cost is not that in the narrow entries `least`. Returns their peak.
fn keep_cheapest(words: &mut [u64], least: &[u8]) -> u64 {
    let mut peak = 0;
    for (word, least) in words.iter_mut().zip(least.chunks_exact(4).map(u32::read)) {
        let (cost, measure) = Compound::unpack(*word);
        let measure = if cost == least.widen() { measure } else { NO_WAY };
        *word = u64::saturating(Compound::pack(cost, measure));
        peak = peak.max(if least.widen() == NO_WAY { 0 } else { measure });
    }
    peak
}
