//! Bringing cells up to date after some leaves' weights or places have changed.
//!
//! A first build is the repair of nothing, with every leaf changed.

use std::collections::{BTreeMap, BTreeSet};

use super::flood::{Flood, Growth};
use super::labels::{BYTES_PER_MEMBER, Labelling, UNREACHED};
use super::records::Mask;
use super::section::CellIndex;
use crate::contents::Contents;
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Metric, NO_WAY};
use crate::places::set::PlaceSet;
use crate::store::Reader;

/// Takes a record's slot and its bytes.
pub(crate) type Emit<'a> = dyn FnMut(u64, &[u8]) -> Result<()> + 'a;

/// The cells round some changes, worked out anew.
pub(crate) struct CellRepair<'a> {
    pub(super) labelling: Labelling<'a>,
    /// The places whose loose cells were grown, each with the leaves that it has now.
    pub(super) grown: BTreeMap<u32, Vec<u32>>,
    /// The leaves that were said to have changed.
    pub(super) dirty: Vec<u32>,
}

impl<'a> CellRepair<'a> {
    /// `old` is the cells before the changes, with the leaves that changed. The repair takes at
    /// most `budget` bytes, and fails with [`ErrorKind::Limit`] if that is too little.
    pub fn new(
        contents: &'a Contents,
        metric: &Metric,
        set: PlaceSet,
        old: Option<(&'a CellIndex, Vec<u32>)>,
        budget: usize,
    ) -> Result<Self> {
        let (old, dirty) = old.unzip();
        let labelling = Labelling::new(contents, metric, set, old, budget);
        let dirty = dirty.unwrap_or_else(|| (0..contents.graph.record.leaves).collect());
        let mut repair = Self { labelling, grown: BTreeMap::new(), dirty };
        repair.find_owners()?;
        repair.unsettled()?.into_iter().try_for_each(|place| repair.grow(place))?;
        Ok(repair)
    }

    /// How many loose cells were grown.
    pub fn cells_grown(&self) -> u64 {
        self.grown.len() as u64
    }

    /// The leaves of a place's loose cell as it is stored.
    pub(super) fn stored_leaves(&mut self, place: u32) -> Result<Vec<u32>> {
        let Labelling { old, reader, places, .. } = &mut self.labelling;
        old.map_or(Ok(Vec::new()), |old| Ok(old.cell(reader, places[place as usize].site)?.leaves))
    }

    /// Finds each vertex's owner again. A place that owns a vertex of a changed leaf loses all its
    /// vertices, in every leaf. The flood then refills those, and goes on wherever a label improves.
    fn find_owners(&mut self) -> Result<()> {
        let (mut doubted, mut leaves) = (BTreeSet::new(), BTreeSet::from_iter(self.dirty.clone()));
        for &leaf in &self.dirty {
            let number = self.labelling.labels(leaf)?;
            let owners = self.labelling.leaves[number].owners.iter();
            doubted.extend(owners.filter(|owner| owner.0 != NO_WAY).map(|owner| owner.1));
        }
        for &place in &doubted {
            leaves.extend(self.stored_leaves(place)?);
        }
        let (labelling, mut flood) = (&mut self.labelling, Flood::new(Growth::Owners));
        for &leaf in &leaves {
            let number = labelling.labels(leaf)?;
            for vertex in 0..labelling.leaves[number].owners.len() {
                match labelling.leaves[number].owners[vertex] {
                    (NO_WAY, _) => {}
                    (_, owner) if doubted.contains(&owner) => {
                        labelling.leaves[number].owners[vertex] = UNREACHED;
                    }
                    (cost, _) => flood.wake(labelling, number, vertex as u8, cost),
                }
            }
        }
        for leaf in leaves {
            labelling.residents(leaf)?.try_for_each(|place| flood.seed(labelling, place))?;
        }
        flood.run(labelling)
    }

    /// The places that lie, or have loose cells, where a weight, a place or a ceiling has changed.
    /// No other cell can grow or shrink: its first new or lost vertex would be in such a leaf.
    fn unsettled(&mut self) -> Result<BTreeSet<u32>> {
        let (labelling, mut places) = (&mut self.labelling, BTreeSet::new());
        for number in 0..labelling.leaves.len() {
            let (leaf, vertices) =
                (labelling.leaves[number].leaf, labelling.leaves[number].owners.len());
            if self.dirty.binary_search(&leaf).is_ok()
                || labelling.stored(leaf, vertices)?.0 != labelling.leaves[number].owners
            {
                let labels = &labelling.leaves[number];
                places
                    .extend(labels.members.iter().chain(&labels.entrances).map(|member| member.0));
            }
        }
        Ok(places)
    }

    fn grow(&mut self, place: u32) -> Result<()> {
        // A loose cell that has any vertex has one in its place's leaf.
        let home = self.labelling.labels(self.labelling.places[place as usize].site.leaf)?;
        if self.labelling.leaves[home].members.iter().any(|member| member.0 == place) {
            for leaf in self.stored_leaves(place)? {
                let number = self.labelling.labels(leaf)?;
                self.labelling.leaves[number].members.retain(|member| member.0 != place);
            }
        }
        let (labelling, mut flood) = (&mut self.labelling, Flood::new(Growth::Loose(place)));
        flood.seed(labelling, place)?;
        flood.run(labelling)?;
        labelling.charge(flood.reached.len() * BYTES_PER_MEMBER)?;
        let mut leaves = Vec::with_capacity(flood.reached.len());
        for number in flood.reached {
            let labels = &mut labelling.leaves[number];
            let costs = (0..=u8::MAX).zip(std::mem::take(&mut labels.trial));
            let mask: Mask =
                costs.filter(|vertex| vertex.1 != NO_WAY).map(|vertex| vertex.0).collect();
            labels.members.push((place, mask));
            leaves.push(labels.leaf);
        }
        leaves.sort_unstable();
        self.grown.insert(place, leaves);
        Ok(())
    }
}

/// Works out a set's cells afresh, and compares them with the stored ones. Of cells too large for
/// that, it only reads each leaf's records.
pub(crate) fn verify(
    contents: &Contents,
    metric: &Metric,
    cells: &CellIndex,
    memory: usize,
) -> Result<()> {
    let reader = &mut Reader::for_scan(&contents.snapshot);
    let mut unseen = vec![true; cells.slots.count() as usize];
    let compare = |reader: &mut Reader, slot: u64, expected: &[u8]| {
        let wrong = || Error::damaged("a place set's cells do not match its places and metric");
        cells.read(reader, slot, |stored| if stored == expected { Ok(()) } else { Err(wrong()) })
    };
    let emit: &mut Emit<'_> = &mut |slot, bytes| {
        unseen[slot as usize] = false;
        compare(reader, slot, bytes)
    };
    let afresh = CellRepair::new(contents, metric, cells.set, None, memory);
    match afresh.and_then(|all| all.emit(emit)) {
        Ok(()) => (0..)
            .zip(unseen)
            .filter(|slot| slot.1)
            .try_for_each(|slot| compare(reader, slot.0, &[])),
        Err(error) if error.kind() == ErrorKind::Limit => (0..contents.graph.record.leaves)
            .try_for_each(|leaf| {
                cells.patch(reader, leaf).and(cells.cells_of(reader, leaf)).map(drop)
            }),
        Err(error) => Err(error),
    }
}
