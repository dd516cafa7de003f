//! Writing the tree bottom-up, and laying out the tables that every metric will have.

use super::chunk::Chunk;
use super::leaf_graph::{BoundaryNode, Side, port_counts};
use super::leaf_writer::LeafWriter;
use super::partition::{Content, Plan};
use super::settings::Settings;
use crate::error::{Error, Result};
use crate::scratch::{Spill, unsplit};
use crate::store::{Section, Transaction};
use crate::tree::{Child, Fragment, HopLayout, LeafEntry, RegionDraft, Table, TreeRecord, names};

/// The most vertices in a region. Computing one takes cubic time.
const LARGEST_REGION: usize = 16_000;

/// A leaf or region that is written, and waits for its parent.
pub(super) struct Subtree {
    child: Child,
    /// In the order of its vertices.
    boundary: Vec<BoundaryNode>,
}

/// Where the parent of a subtree lies in the tree.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Level {
    AboveFragments,
    InFragment,
}

fn vertices(nodes: &[BoundaryNode]) -> usize {
    nodes.iter().map(|node| usize::from(node.vertices)).sum()
}

pub(super) struct TreeWriter<'a> {
    settings: &'a Settings,
    pub leaves: LeafWriter<'a>,
    record: TreeRecord,
    regions: Spill,
    entries: Spill,
    fragments: Spill,
}

impl<'a> TreeWriter<'a> {
    pub fn new(settings: &'a Settings, leaves: LeafWriter<'a>) -> Self {
        let spill = || Spill::new(&settings.scratch, settings.memory / 512);
        Self {
            settings,
            leaves,
            record: TreeRecord::default(),
            regions: spill(),
            entries: spill(),
            fragments: spill(),
        }
    }

    /// Sets bytes aside in a table, and returns their offset.
    fn lay_out(&mut self, table: Table, bytes: usize) -> u64 {
        let length = &mut self.record.lengths[table as usize];
        // A query reads most of a region's matrices, so small ones are kept on one page.
        let offset = if table == Table::Matrices { unsplit(*length, bytes) } else { *length };
        *length = offset + bytes as u64;
        offset
    }

    /// Writes what was planned for a chunk.
    pub fn write(&mut self, chunk: &Chunk, plan: Plan, level: Level) -> Result<Subtree> {
        let is_fragment =
            level == Level::AboveFragments && plan.nodes <= self.settings.fragment_size;
        let subtree = match plan.content {
            Content::Leaf(links) => {
                let leaf = self.leaves.write(&chunk.edges(&links)?)?;
                let entry = LeafEntry {
                    vertices: leaf.vertices,
                    boundary: vertices(&leaf.boundary) as u8,
                    ..LeafEntry::default()
                };
                self.entries.append(&entry.encode())?;
                let child = Child::leaf(leaf.number, leaf.vertices);
                Subtree { child, boundary: leaf.boundary }
            }
            Content::Region(plans) => {
                let level = if is_fragment { Level::InFragment } else { level };
                let children = plans
                    .into_iter()
                    .map(|plan| self.write(chunk, plan, level))
                    .collect::<Result<_>>()?;
                self.join(children)?
            }
        };
        if is_fragment {
            let Child { first_leaf, offset: region, .. } = subtree.child;
            let (leaves, boundary) =
                (self.leaves.record.leaves - first_leaf, vertices(&subtree.boundary) as u32);
            self.fragments.append(
                &Fragment { first_leaf, leaves, nodes: plan.nodes, boundary, region }.encode(),
            )?;
            self.record.fragments += 1;
        }
        Ok(subtree)
    }

    /// Writes the region whose children are the latest subtrees written.
    pub fn join(&mut self, children: Vec<Subtree>) -> Result<Subtree> {
        let mut nodes: Vec<BoundaryNode> =
            children.iter().flat_map(|child| &child.boundary).copied().collect();
        let slots = vertices(&nodes);
        nodes.sort_unstable_by_key(|node| node.name);
        nodes.dedup_by(|next, node| {
            let same = next.name == node.name;
            node.inside += if same { next.inside } else { 0 };
            same
        });
        let on_boundary = |node: &BoundaryNode| node.inside < node.degree;
        let mut order: Vec<usize> = (0..nodes.len()).collect();
        // The separator's ports are in order of the child that they enter, so that a query can
        // read just the columns for its target's child.
        let mut entered = vec![0; nodes.len()];
        for (index, child) in children.iter().enumerate() {
            for port in child.boundary.iter().filter(|node| node.side == Side::Entry) {
                entered[nodes.partition_point(|known| known.name < port.name)] = index;
            }
        }
        order.sort_by_key(|&at| match on_boundary(&nodes[at]) {
            true => (0, nodes[at].side as usize),
            false => (1, entered[at]),
        });
        let boundary: Vec<BoundaryNode> =
            order.iter().map(|&at| nodes[at]).take_while(on_boundary).collect();
        let (size, outer) = (vertices(&nodes), vertices(&boundary));
        Self::check_size(size, slots)?;

        let (mut firsts, mut next) = (vec![0; nodes.len()], 0);
        for at in order {
            firsts[at] = next;
            next += usize::from(nodes[at].vertices);
        }
        let numbers = |child: &Subtree| -> Vec<u16> {
            let first = |node: &BoundaryNode| {
                firsts[nodes.partition_point(|known| known.name < node.name)] as u16
            };
            child
                .boundary
                .iter()
                .flat_map(|node| (first(node)..).take(node.vertices.into()))
                .collect()
        };
        let ports = port_counts(&boundary);
        let highest = children.iter().map(|child| child.child.height).max().unwrap_or(0);
        let draft = RegionDraft {
            separator: size - outer,
            boundary: outer,
            ports,
            height: highest
                .checked_add(1)
                .filter(|&height| height < u8::MAX)
                .ok_or_else(|| Error::limit("the network cannot be divided evenly"))?,
            matrices: self.lay_out(
                Table::Matrices,
                4 * (size - outer) * (size + outer - ports.exits - ports.entries),
            ),
            clique: self.lay_out(Table::Cliques, 4 * outer * outer),
            next_hops: self.lay_out(
                Table::NextHops,
                HopLayout::new(outer, size - outer, ports, slots).bytes(),
            ),
            children: children.iter().map(|child| (child.child, numbers(child))).collect(),
        };
        let offset = self.regions.append_unsplit(&draft.encode())?;
        for (index, Subtree { child, .. }) in (0_u16..).zip(&children) {
            let parent = [&index.to_le_bytes()[..], &offset.to_le_bytes()].concat();
            match child.height {
                0 => self.entries.write_at(
                    &parent,
                    u64::from(child.first_leaf) * LeafEntry::BYTES + LeafEntry::PARENT_AT,
                )?,
                _ => self.regions.write_at(&parent, child.offset + RegionDraft::PARENT_AT)?,
            }
        }
        self.record.regions += 1;
        self.record.largest_region = self.record.largest_region.max(size as u32);
        let child = Child {
            offset,
            first_leaf: children[0].child.first_leaf,
            height: draft.height,
            vertices: 0,
        };
        Ok(Subtree { child, boundary })
    }

    fn check_size(size: usize, slots: usize) -> Result<()> {
        if size > LARGEST_REGION || slots >= usize::from(u16::MAX) {
            let cause = format!(
                "the network has no small separators, as roads do: one region has {size} junctions on its borders"
            );
            return Err(Error::limit(format!("{cause}, and the limit is {LARGEST_REGION}")));
        }
        Ok(())
    }

    /// Installs the graph and the tree, and returns each metric's weights.
    pub fn install(mut self, transaction: &mut Transaction, top: Subtree) -> Result<Vec<Spill>> {
        let root = if top.child.height == 0 { self.join(vec![top])? } else { top }.child;
        (self.record.root, self.record.height) = (root.offset, root.height);
        self.record.lengths[Table::Weights as usize] = 4 * self.leaves.record.arcs;
        let weights = self.leaves.install(transaction)?;
        self.regions
            .install(transaction, Section::new(names::REGIONS).with_record(&self.record)?)?;
        self.entries.install(transaction, Section::new(names::LEAVES))?;
        self.fragments.install(transaction, Section::new(names::FRAGMENTS))?;
        Ok(weights)
    }
}
