//! The sections of an older file, as a build would write them today.

use std::sync::Arc;

use crate::contents::Contents;
use crate::error::Result;
use crate::graph::{Leaf, PACKED_GEOMETRY, names, pack_geometry};
use crate::scratch::{Scratch, Spill};
use crate::sections::kind_of;
use crate::store::{Reader, RunWriter, Section, SectionId, Snapshot, Transaction};
use crate::tree::{self, Table};

/// Copies the sections to a temporary file, with packed geometry and without the leaves' rows and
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
    let packs_geometry =
        snapshot.section(snapshot.require(names::GEOMETRY)?).version < PACKED_GEOMETRY;
    for section in &snapshot.sections {
        let kind = kind_of(section).map_or("", |kind| kind.name);
        if matches!(kind, "rows" | "least-rows") || (kind == names::GEOMETRY && packs_geometry) {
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
        } else if kind == names::TOPOLOGY && packs_geometry {
            let mut packed = Spill::new(scratch, pool as usize);
            for number in 0..graph.record.leaves {
                let (leaf, geometry) = graph.leaf_with_geometry(reader, number)?;
                let field = graph.leaf_offset(reader, number)? + Leaf::GEOMETRY_OFFSET_AT;
                copy.patch(reader, field, &packed.len().to_le_bytes())?;
                packed.append(&pack_geometry(&leaf, &geometry)?)?;
            }
            packed
                .install(&mut staged, Section::new(names::GEOMETRY).of_version(PACKED_GEOMETRY))?;
        }
        copy.patch(reader, section.length, &[])?;
        staged.install(section.clone(), copy.to)?;
    }
    let mut record = tree.record.clone();
    record.lengths[Table::Rows as usize] = 0;
    staged.set_record(tree::names::REGIONS, &record)?;
    staged.preview(pool)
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
