//! A route round a few changed leaves, without recomputing anything.
//!
//! Only the regions above the changed leaves are wrong. Each of their other children is crossed in
//! one step, by its stored clique, and the changed leaves arc by arc. That is a graph of a few
//! thousand vertices whatever the network's size. A* runs on it from the target, because a
//! clique's rows belong to destinations, with the distances from the source as its potential.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::customize::WeightSource;
use super::derived::Derived;
use super::kernel::Block;
use super::lazy_distances::LazyDistances;
use super::region::{Child, malformed};
use super::shortcut::Cycles;
use super::tables::Tables;
use super::unpack::Unpacker;
use crate::error::Result;
use crate::graph::{Direction, Endpoint, NO_WAY, Path, Vertex, Word, check_cost};
use crate::store::Reader;

const NONE: u32 = u32::MAX;

/// How the weights differ from the stored ones.
pub(crate) struct Changes<'a> {
    /// The leaves in which they may.
    pub leaves: Vec<u32>,
    pub weights: &'a WeightSource<'a>,
    /// No weight is less than this share of the stored one, and if it is not 0, no closed arc opens.
    pub least_ratio: f64,
}

/// A cell of the overlay: a subtree that is crossed by its clique, or a leaf that is searched.
struct Piece {
    child: Child,
    /// Where its vertices' labels lie in `members`: all for a leaf that is searched, else the boundary's.
    members: Range<usize>,
    content: Content,
}

enum Content {
    /// Where a region's clique is, once it has been needed.
    Clique(Option<Block>),
    /// Where the arcs' weights start.
    Arcs(usize),
}

/// A vertex's copy in one piece. The copies of a vertex form a linked list.
#[derive(Clone, Copy)]
struct Member {
    label: u32,
    piece: u32,
    next: u32,
}

/// The way on from a vertex: from one member of a piece to another, by an arc if it has arcs.
#[derive(Clone, Copy)]
struct Hop {
    from: u32,
    to: u32,
    arc: u8,
}

#[derive(Clone, Copy)]
struct Label {
    potential: u64,
    first_member: u32,
    waiting: bool,
    hop: Option<Hop>,
}

#[derive(Default)]
pub(crate) struct OverlaySearch {
    pieces: Vec<Piece>,
    members: Vec<Member>,
    labels: Vec<Label>,
    /// Each label's cost to the target. They are apart, since most are only compared.
    costs: Vec<u64>,
    weights: Vec<u64>,
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    unpacker: Unpacker,
    /// How many vertices were settled, over all searches.
    pub settled: u64,
}

struct Job<'a> {
    tables: Tables<'a>,
    changes: Changes<'a>,
    lazy_distances: Option<&'a mut LazyDistances>,
}

impl OverlaySearch {
    /// The least cost from one endpoint to the other under `changes`. If there is a way, `path` gets it.
    pub fn route<'a>(
        &mut self,
        reader: &mut Reader,
        (tables, lazy_distances): (Tables<'a>, &'a mut LazyDistances),
        mut changes: Changes<'a>,
        [source, target]: [&Endpoint; 2],
        path: Option<&mut Path>,
    ) -> Result<Option<u64>> {
        changes.leaves.extend([source.leaf, target.leaf]);
        changes.leaves.sort_unstable();
        changes.leaves.dedup();
        let mut lazy_distances = (changes.least_ratio > 0.0).then_some(lazy_distances);
        if let Some(lazy_distances) = &mut lazy_distances {
            lazy_distances.init(reader, tables, source, Direction::Forward)?;
            // Asking for a leaf works out the regions above it, which are those that get opened.
            changes.leaves.iter().try_for_each(|&leaf| {
                lazy_distances.distance(reader, tables, Vertex { leaf, index: 0 }).map(drop)
            })?;
        }
        self.pieces.clear();
        self.members.clear();
        self.labels.clear();
        self.weights.clear();
        self.queue.clear();
        let job = &mut Job { tables, changes, lazy_distances };
        self.open(reader, job, tables.tree.root(), 0..tables.graph.record.leaves, Vec::new())?;
        self.costs.clear();
        self.costs.resize(self.labels.len(), NO_WAY);

        for access in target.open() {
            self.reach(self.label_of(target.leaf, access.vertex)?, access.cost, None);
        }
        let starts = source
            .open()
            .map(|access| Ok((self.label_of(source.leaf, access.vertex)?, access)))
            .collect::<Result<Vec<_>>>()?;
        let (mut best, mut first) = (NO_WAY, None);
        // A* against the arcs. A label may be settled again, since a scaled potential is rounded.
        while let Some(Reverse((bound, label))) = self.queue.pop().filter(|next| next.0.0 < best) {
            check_cost(bound)?;
            if !std::mem::take(&mut self.labels[label as usize].waiting) {
                continue;
            }
            for (_, access) in starts.iter().filter(|start| start.0 == label) {
                let total = self.costs[label as usize].saturating_add(access.cost);
                if total < best {
                    (best, first) = (total, Some((label, access.vertex)));
                }
            }
            if tables.matrices.wide {
                self.settle::<u64>(reader, tables, label)
            } else {
                self.settle::<u32>(reader, tables, label)
            }?;
        }
        if let (Some((label, index)), Some(path)) = (first, path) {
            let start = Vertex { leaf: source.leaf, index };
            path.restart(&tables.graph.leaf(reader, source.leaf)?, start);
            let last = self.trace(reader, tables, label, path)?;
            let end = target.open().find(|access| {
                self.label_of(target.leaf, access.vertex).is_ok_and(|label| label == last)
            });
            path.last = Vertex { leaf: target.leaf, index: end.ok_or_else(malformed)?.vertex };
        }
        Ok(first.map(|_| best))
    }

    fn new_label(&mut self, job: &Job<'_>, stored: u64) -> u32 {
        let potential = crate::graph::scale_bound(stored, job.changes.least_ratio);
        self.labels.push(Label { potential, first_member: NONE, waiting: false, hop: None });
        self.labels.len() as u32 - 1
    }

    /// Adds a subtree to the overlay, given the `labels` of its boundary. One that holds a changed
    /// leaf is replaced by its children.
    fn open(
        &mut self,
        reader: &mut Reader,
        job: &mut Job<'_>,
        top: Child,
        leaves: Range<u32>,
        mut labels: Vec<u32>,
    ) -> Result<()> {
        let (tables, changed) = (job.tables, &job.changes.leaves);
        let next_changed = changed.get(changed.partition_point(|&leaf| leaf < leaves.start));
        if next_changed.is_none_or(|&leaf| leaf >= leaves.end) {
            self.add_piece(top, &labels, Content::Clique(None));
            return Ok(());
        }
        if top.height == 0 {
            let (leaf, start) = (tables.graph.leaf(reader, top.first_leaf)?, self.weights.len());
            self.weights.resize(start + leaf.weights(), NO_WAY);
            (job.changes.weights)(reader, top.first_leaf, &leaf, &mut self.weights[start..])?;
            for index in labels.len()..leaf.vertices() {
                let vertex = Vertex { leaf: top.first_leaf, index: index as u8 };
                let stored = job.lazy_distances.as_mut().map_or(Ok(0), |lazy_distances| {
                    lazy_distances.distance(reader, tables, vertex)
                })?;
                labels.push(self.new_label(job, stored));
            }
            self.add_piece(top, &labels, Content::Arcs(start));
            return Ok(());
        }
        let region = tables.tree.region(reader, top.offset)?;
        if (region.boundary, region.height()) != (labels.len(), top.height) {
            return Err(malformed());
        }
        let known = job
            .lazy_distances
            .as_ref()
            .map_or_else(Vec::new, |lazy_distances| lazy_distances.known_in(tables, &region));
        for number in region.boundary..region.size() {
            labels.push(self.new_label(job, known.get(number).copied().unwrap_or(0)));
        }
        for (index, (child, leaves)) in region.children_of(leaves)?.into_iter().enumerate() {
            let boundary =
                region.checked_numbers(index)?.into_iter().map(|number| labels[number]).collect();
            self.open(reader, job, child, leaves, boundary)?;
        }
        Ok(())
    }

    fn add_piece(&mut self, child: Child, labels: &[u32], content: Content) {
        let (start, piece) = (self.members.len(), self.pieces.len() as u32);
        for (member, &label) in (start as u32..).zip(labels) {
            let next = std::mem::replace(&mut self.labels[label as usize].first_member, member);
            self.members.push(Member { label, piece, next });
        }
        self.pieces.push(Piece { child, members: start..self.members.len(), content });
    }

    /// The label of a vertex of a leaf that is searched. The pieces are in order of leaf.
    fn label_of(&self, leaf: u32, vertex: u8) -> Result<u32> {
        let index = self.pieces.partition_point(|piece| piece.child.first_leaf < leaf);
        let members = &self.members[self.pieces.get(index).ok_or_else(malformed)?.members.clone()];
        Ok(members.get(usize::from(vertex)).ok_or_else(malformed)?.label)
    }

    #[inline]
    fn relax(&mut self, hop: Hop, cost: u64) {
        self.reach(self.members[hop.from as usize].label, cost, Some(hop));
    }

    #[inline]
    fn reach(&mut self, label: u32, cost: u64, hop: Option<Hop>) {
        if cost < self.costs[label as usize] {
            self.costs[label as usize] = cost;
            let known = &mut self.labels[label as usize];
            (known.hop, known.waiting) = (hop, true);
            if known.potential != NO_WAY {
                let bound = cost.saturating_add(known.potential).min(NO_WAY - 1);
                self.queue.push(Reverse((bound, label)));
            }
        }
    }

    /// Relaxes the clique entries and arcs into a vertex, in each piece that has a copy of it.
    fn settle<L: Word>(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        label: u32,
    ) -> Result<()> {
        self.settled += 1;
        let (cost, Label { first_member: mut to, hop, .. }) =
            (self.costs[label as usize], self.labels[label as usize]);
        while let Some(&Member { piece, next, .. }) = self.members.get(to as usize) {
            let came_across = hop.is_some_and(|hop| hop.from == to);
            let Piece { child, members, content } = &mut self.pieces[piece as usize];
            let (members, index) = (members.clone(), to as usize - members.start);
            match content {
                // A leaf's clique obeys the triangle inequality, so crossing it twice running gains nothing.
                Content::Clique(_) if came_across && child.height == 0 => {}
                Content::Clique(block) => {
                    let length = members.len() * L::BYTES;
                    let view;
                    let row = if child.height == 0 {
                        view = Derived::Clique.of(
                            reader,
                            tables.graph,
                            tables.matrices,
                            child.first_leaf,
                        )?;
                        view.get(index * length..).ok_or_else(malformed)?
                    } else {
                        let block = match block {
                            Some(block) => block,
                            None => block.insert(
                                tables
                                    .matrices
                                    .clique::<L>(&tables.tree.region(reader, child.offset)?),
                            ),
                        };
                        view = reader.view(
                            block.section,
                            block.row_offset::<L>(index as u32),
                            length,
                        )?;
                        &view[..]
                    };
                    for (from, entry) in members.zip(row.chunks_exact(L::BYTES)) {
                        let hop = Hop { from: from as u32, to, arc: 0 };
                        self.relax(hop, cost.saturating_add(L::read(entry).widen()));
                    }
                }
                &mut Content::Arcs(start) => {
                    let leaf = tables.graph.leaf(reader, child.first_leaf)?;
                    for way in leaf.in_arcs(index as u8).flat_map(|arc| leaf.transitions_onto(arc))
                    {
                        let from =
                            members.clone().nth(way.from.into()).ok_or_else(malformed)? as u32;
                        let weight = way.weight(&self.weights[start..]);
                        self.relax(Hop { from, to, arc: way.arc }, cost.saturating_add(weight));
                    }
                }
            }
            to = next;
        }
        Ok(())
    }

    /// Appends the way from a label to the target, and returns the label at which it ends.
    fn trace(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        mut label: u32,
        path: &mut Path,
    ) -> Result<u32> {
        let mut cycles = Cycles::None;
        // A hop leads to a label that was settled earlier at no greater cost, so this ends.
        while let Some(Hop { from, to, arc }) = self.labels[label as usize].hop {
            let Piece { child, members, content } =
                &self.pieces[self.members[to as usize].piece as usize];
            cycles = cycles.max(match *content {
                Content::Arcs(start) => {
                    let leaf = tables.graph.leaf(reader, child.first_leaf)?;
                    path.push(&leaf, child.first_leaf, (from as usize - members.start) as u8, arc)?;
                    Cycles::possible_if(self.weights[start + usize::from(arc)] == 0)
                }
                Content::Clique(_) => self.unpacker.cross(
                    reader,
                    tables,
                    *child,
                    [from, to].map(|member| member as usize - members.start),
                    path,
                )?,
            });
            label = self.members[to as usize].label;
        }
        cycles.cut(reader, tables, path).map(|()| label)
    }
}
