//! The sections of an older file, as a build would write them today.

use std::sync::Arc;

use crate::contents::Contents;
use crate::error::Result;
use crate::graph::{
    LeafDraft, PACKED_GEOMETRY, PACKED_TOPOLOGY, names, pack_geometry, pack_topology,
};
use crate::scratch::{Scratch, Spill};
use crate::sections::kind_of;
use crate::store::{Reader, RunWriter, Section, SectionId, Snapshot, Transaction};
use crate::tree::{self, Table};

const LEAF_SECTIONS: [&str; 3] = [names::TOPOLOGY, names::LEAF_OFFSETS, names::GEOMETRY];

/// Copies the sections to a temporary file, with packed leaves and without the leaves' rows and
/// next hops. The copy is read through a pool of `pool` bytes.
pub(super) fn modernise(
    contents: &Contents,
    scratch: &Scratch,
    pool: u64,
) -> Result<Arc<Snapshot>> {
    let Contents { snapshot, graph, tree, .. } = contents;
    let mut staged = Transaction::staging(&snapshot.store.path, Arc::new(scratch.file()?));
    // Each keeps its index in the catalog when it is replaced, and so the default metric stays first.
    snapshot.sections.iter().try_for_each(|section| staged.put(section.clone(), &[]))?;
    let reader = &mut Reader::for_scan(snapshot);
    pack_leaves(contents, reader, (scratch, pool as usize), &mut staged)?;
    for section in &snapshot.sections {
        let kind = kind_of(section).map_or("", |kind| kind.name);
        if matches!(kind, "rows" | "least-rows") || LEAF_SECTIONS.contains(&kind) {
            continue;
        }
        let (from, to) = (snapshot.require(&section.name)?, staged.reserve(section.length)?);
        let mut copy = PatchedCopy { from, to, done: 0 };
        if kind == Table::NextHops.kind() && tree.stores_leaf_tables() {
            // Zeros take next to no room once they are packed, and the regions' offsets stay true.
            for number in 0..graph.record.leaves {
                let entry = tree.leaf(reader, number)?;
                copy.patch(reader, entry.next_hops, &vec![0; 2 * entry.block() as usize])?;
            }
        }
        copy.patch(reader, section.length, &[])?;
        staged.install(section.clone(), copy.to)?;
    }
    let mut record = tree.record.clone();
    record.lengths[Table::Rows as usize] = 0;
    staged.set_record(tree::names::REGIONS, &record)?;
    staged.preview(pool)
}

/// Writes the [`LEAF_SECTIONS`] anew.
fn pack_leaves(
    Contents { graph, .. }: &Contents,
    reader: &mut Reader,
    (scratch, memory): (&Scratch, usize),
    staged: &mut Transaction,
) -> Result<()> {
    let [mut topology, mut offsets, mut geometry] =
        LEAF_SECTIONS.map(|_| Spill::new(scratch, memory / LEAF_SECTIONS.len()));
    for number in 0..graph.record.leaves {
        let (leaf, shapes) = graph.leaf_with_geometry(reader, number)?;
        let draft = LeafDraft { geometry_offset: geometry.len(), ..LeafDraft::of(&leaf)? };
        offsets.append(&topology.append_unsplit(&pack_topology(&draft))?.to_le_bytes())?;
        geometry.append(&pack_geometry(&leaf, &shapes)?)?;
    }
    let section = Section::new(names::TOPOLOGY).of_version(PACKED_TOPOLOGY);
    topology.install(staged, section.with_record(&graph.record)?)?;
    offsets.install(staged, Section::new(names::LEAF_OFFSETS))?;
    geometry.install(staged, Section::new(names::GEOMETRY).of_version(PACKED_GEOMETRY))
}

/// A section that is copied from first to last, with some bytes replaced.
struct PatchedCopy {
    from: SectionId,
    to: RunWriter,
    done: u64,
}

impl PatchedCopy {
    /// Copies up to `offset`, and puts `bytes` in place of what follows.
    fn patch(&mut self, reader: &mut Reader, offset: u64, bytes: &[u8]) -> Result<()> {
        while self.done < offset {
            let piece = reader.view_towards(self.from, self.done, offset)?;
            self.to.append(&piece)?;
            self.done += piece.len() as u64;
        }
        self.done += bytes.len() as u64;
        self.to.write(offset, bytes)
    }
}
