//! Turning a repair into records: patches, neighbour lists, boxes and tiles.

use std::collections::{BTreeMap, BTreeSet};

use super::boxes::cover;
use super::quad::Dot;
use super::records::{CellRecord, LeafCells, Mask, contested, malformed};
use super::repair::{CellRepair, Emit};
use super::slots::{Slots, Tiling};
use crate::bytes::Put;
use crate::error::Result;
use crate::graph::{Bounds, NO_WAY};

/// What all cells in a leaf need to know of it.
#[derive(Clone, Copy)]
struct Summary {
    contested: Mask,
    /// One vertex of each node, over all leaves.
    nodes: Mask,
    bounds: Bounds,
}

/// Buffers for describing one cell after another.
#[derive(Default)]
struct Notes {
    /// By labelled leaf.
    summaries: Vec<Option<Summary>>,
    /// For each place, the last one of which it was found a neighbour.
    listed_by: Vec<u32>,
}

impl CellRepair<'_> {
    /// Emits every record that may have changed.
    pub fn emit(mut self, emit: &mut Emit<'_>) -> Result<()> {
        let slots = Slots::new(self.labelling.graph);
        let changed = self.emit_patches(emit)?;
        let mut by_home = BTreeMap::<u32, BTreeSet<u32>>::new();
        let members = changed.iter().flat_map(|&number| &self.labelling.leaves[number].members);
        for place in members.map(|member| member.0).chain(self.grown.keys().copied()) {
            by_home
                .entry(self.labelling.places[place as usize].site.leaf)
                .or_default()
                .insert(place);
        }
        // A place that had no cell is in no patch, and its record goes with it all the same.
        self.dirty.iter().for_each(|&leaf| _ = by_home.entry(leaf).or_default());
        let (mut boxes, notes) = (BTreeMap::new(), &mut Notes::default());
        for (leaf, places) in by_home {
            let stored =
                self.labelling.old.map(|old| old.cells_of(&mut self.labelling.reader, leaf));
            let mut stored = BTreeMap::from_iter(stored.transpose()?.unwrap_or_default());
            let (mut bytes, mut pairs) = (Vec::new(), Vec::new());
            for place in self.labelling.residents(leaf)? {
                let site = self.labelling.places[place as usize].site;
                let cell = match (self.grown.remove(&place), stored.remove(&site)) {
                    (Some(leaves), _) => self.describe(place, leaves, notes)?,
                    (_, Some(old)) if places.contains(&place) => {
                        self.describe(place, old.leaves, notes)?
                    }
                    (_, old) => old.ok_or_else(malformed)?,
                };
                bytes.put_signed(site.key);
                bytes.put_slice(&cell.encode());
                pairs.push(cell.bounds);
            }
            emit(slots.cells_of(leaf), &bytes)?;
            boxes.insert(leaf.into(), cover(pairs));
        }
        slots.levels.update(&mut self.labelling.reader, self.labelling.old, boxes, emit)?;
        slots.tiling.map_or(Ok(()), |tiling| self.emit_tiles(tiling, &changed, emit))
    }

    /// Returns the labelled leaves whose cells, weights or places have changed.
    fn emit_patches(&mut self, emit: &mut Emit<'_>) -> Result<Vec<usize>> {
        let (labelling, mut changed, mut bytes) = (&mut self.labelling, Vec::new(), Vec::new());
        let mut order: Vec<usize> = (0..labelling.leaves.len()).collect();
        order.sort_unstable_by_key(|&number| labelling.leaves[number].leaf);
        for number in order {
            let (labels, site) =
                (&labelling.leaves[number], |place: u32| labelling.places[place as usize].site);
            let mut members: Vec<_> =
                labels.members.iter().map(|&(place, mask)| (site(place), mask)).collect();
            members.sort_unstable_by_key(|member| member.0);
            let owners = labels.owners.iter().map(|&(ceiling, place)| match ceiling {
                NO_WAY => Ok((NO_WAY, 0)),
                _ => match members.binary_search_by_key(&site(place), |member| member.0) {
                    Ok(owner) => Ok((ceiling, owner)),
                    Err(_) => Err(malformed()),
                },
            });
            bytes.clear();
            LeafCells { owners: owners.collect::<Result<_>>()?, members }.encode(&mut bytes);
            let is_same =
                match labelling.old.filter(|_| self.dirty.binary_search(&labels.leaf).is_err()) {
                    Some(old) => {
                        old.read(&mut labelling.reader, labels.leaf.into(), |old| Ok(old == bytes))?
                    }
                    None => false,
                };
            if !is_same {
                emit(labels.leaf.into(), &bytes)?;
                changed.push(number);
            }
        }
        Ok(changed)
    }

    fn summary(&mut self, number: usize, notes: &mut Notes) -> Result<Summary> {
        notes.summaries.resize(self.labelling.leaves.len(), None);
        if let Some(summary) = notes.summaries[number] {
            return Ok(summary);
        }
        let (graph, at) = (self.labelling.graph, self.labelling.leaves[number].leaf);
        let (leaf, roads) =
            (graph.leaf(&mut self.labelling.reader, at)?, self.labelling.roads(at)?);
        // The ring of a node's copies ascends, so only the last one leads back.
        let nodes = leaf.nodes().filter(|&vertex| {
            roads.links.get(usize::from(vertex)).is_none_or(|next| next.leaf <= at)
        });
        Ok(*notes.summaries[number].insert(Summary {
            contested: contested(
                self.labelling.leaves[number].members.iter().map(|member| member.1),
            ),
            nodes: nodes.collect(),
            bounds: graph.leaf_bounds(&mut self.labelling.reader, at)?,
        }))
    }

    /// A place's neighbours are those that a trip out of its loose cell can meet next: their loose
    /// cells overlap it or lie one arc on, or they are approached from inside it.
    fn describe(&mut self, place: u32, leaves: Vec<u32>, notes: &mut Notes) -> Result<CellRecord> {
        let home = self.labelling.places[place as usize].site.leaf;
        let bounds = self.labelling.graph.leaf_bounds(&mut self.labelling.reader, home)?;
        let mut cell = CellRecord { bounds: [bounds; 2], ..CellRecord::default() };
        for &leaf in &leaves {
            let (number, roads) = (self.labelling.labels(leaf)?, self.labelling.roads(leaf)?);
            let summary = self.summary(number, notes)?;
            let labels = &self.labelling.leaves[number];
            let loose =
                labels.members.iter().find(|member| member.0 == place).ok_or_else(malformed)?.1;
            for (kind, mask) in [loose.without(summary.contested), loose].into_iter().enumerate() {
                cell.nodes[kind] += mask.and(summary.nodes).count();
                if mask != Mask::default() {
                    cell.bounds[kind].cover(summary.bounds);
                }
            }
            let leaving = (roads.arcs.iter().zip(&roads.heads))
                .filter(|(arc, _)| loose.has(arc.tail) && arc.costs[0] != NO_WAY);
            let reach = loose.or(leaving.map(|(_, &head)| head).collect());
            let met = (labels.members.iter().filter(|member| member.1.meets(reach)))
                .chain(labels.entrances.iter().filter(|entrance| entrance.1.meets(loose)));
            notes.listed_by.resize(self.labelling.places.len(), u32::MAX);
            for &(other, _) in met.filter(|other| other.0 != place) {
                if std::mem::replace(&mut notes.listed_by[other as usize], place) != place {
                    cell.neighbours.push(self.labelling.places[other as usize].site);
                }
            }
        }
        cell.neighbours.sort_unstable();
        Ok(CellRecord { leaves, ..cell })
    }

    fn emit_tiles(&mut self, tiling: Tiling, changed: &[usize], emit: &mut Emit<'_>) -> Result<()> {
        let (mut tiles, mut dots) = (BTreeSet::new(), Vec::new());
        for &number in changed {
            self.add_dots(self.labelling.leaves[number].leaf, &mut dots)?;
            tiles.extend(dots.drain(..).filter_map(|dot| tiling.tile(dot.0)));
        }
        for tile in tiles {
            for leaf in self
                .labelling
                .graph
                .leaves_meeting(&mut self.labelling.reader, tiling.bounds(tile))?
            {
                self.add_dots(leaf, &mut dots)?;
            }
            dots.retain(|dot| tiling.tile(dot.0) == Some(tile));
            emit(tile, &tiling.encode(&mut dots))?;
            dots.clear();
        }
        Ok(())
    }

    fn add_dots(&mut self, at: u32, dots: &mut Vec<Dot>) -> Result<()> {
        let number = self.labelling.labels(at)?;
        let (leaf, geometry) =
            self.labelling.graph.leaf_with_geometry(&mut self.labelling.reader, at)?;
        let labels = &self.labelling.leaves[number];
        let contested = contested(labels.members.iter().map(|member| member.1));
        for (vertex, &(ceiling, owner)) in (0..=u8::MAX).zip(&labels.owners) {
            if leaf.history(vertex) == 0 {
                let is_tight = ceiling != NO_WAY && !contested.has(vertex);
                let site = is_tight.then(|| self.labelling.places[owner as usize].site);
                dots.push((geometry.position(vertex)?, site));
            }
        }
        Ok(())
    }
}
