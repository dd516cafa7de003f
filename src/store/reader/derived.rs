//! Blocks that are computed from the file and kept in the pool beside its pages.

use std::ops::Range;
use std::sync::Arc;

use super::{DerivedKey, MOST_HINTED, Reader, View};
use crate::error::Result;
use crate::store::catalog::SectionId;
use crate::store::pool::{Access, Frame, Key, SLACK};
use crate::store::shortcuts::Shortcuts;

/// As many as one step of a query uses together, such as a very long edge's shape and its segments.
const MOST_OVERSIZED: usize = 3;

impl Reader {
    /// A derived block. If the pool does not have it, `derive` computes it.
    #[inline(always)]
    pub fn derived(
        &mut self,
        key: DerivedKey,
        derive: impl FnOnce(&mut Self) -> Result<Vec<u8>>,
    ) -> Result<View> {
        match self.derived_if_present(key) {
            Some(view) => Ok(view),
            None => self.derive(key, derive),
        }
    }

    #[inline(never)]
    fn derive(
        &mut self,
        key: DerivedKey,
        derive: impl FnOnce(&mut Self) -> Result<Vec<u8>>,
    ) -> Result<View> {
        self.check_interrupt()?;
        let was_deriving = std::mem::replace(&mut self.is_deriving, true);
        let block = derive(self);
        self.is_deriving = was_deriving;
        Ok(self.keep(key, &block?, self.access))
    }

    /// Offers the pool a block that queries can do without. It is made only if it was offered lately
    /// too, and once the pool is full, such blocks have a small share of it.
    pub fn offer(&mut self, key: DerivedKey, block: impl FnOnce() -> Vec<u8>) {
        if self.snapshot.store.pool.doorkeeper.is_repeated(self.pool_key(key)) {
            self.keep(key, &block(), Access::Transient);
        }
    }

    fn keep(&mut self, key: DerivedKey, block: &[u8], access: Access) -> View {
        let frame = Frame::new(block);
        self.admit_derived(self.extents[key.section.0].base, self.pool_key(key), &frame, access);
        if self.snapshot.store.pool.capacity_for(&frame) == 0 {
            self.oversized.truncate(MOST_OVERSIZED - 1);
            self.oversized.push_front(frame.clone());
        }
        self.remember_block(key, &frame);
        View::whole(frame)
    }

    #[cold]
    fn note(&mut self, key: DerivedKey) {
        self.seen.insert(key.number);
    }

    /// A derived block, if the pool has it.
    #[inline(always)]
    pub fn derived_if_present(&mut self, key: DerivedKey) -> Option<View> {
        self.counts[self.extents[key.section.0].base.0].blocks_requested += 1;
        if self.watched == Some(key.section) {
            self.note(key);
        }
        let known = self.shortcuts_of(key).and_then(|table| table.get(key.number.into()));
        known.or_else(|| self.block_from_pool(key)).map(View::whole)
    }

    /// Says that some bytes of a derived block will be viewed soon. It derives nothing.
    #[inline(always)]
    pub fn hint_derived(&self, key: DerivedKey, bytes: Range<usize>) {
        if let Some(table) = self.shortcuts_of(key) {
            table.hint(key.number.into(), bytes.start..bytes.end.min(bytes.start + MOST_HINTED));
        }
    }

    #[inline(always)]
    fn shortcuts_of(&self, key: DerivedKey) -> Option<&Shortcuts> {
        self.block_shortcuts.get(key.section.0)?.get(usize::from(key.kind))
    }

    fn pool_key(&self, DerivedKey { section, kind, number }: DerivedKey) -> Key {
        let source = match self.layer(section) {
            Some(layer) => layer.serial,
            None => self.snapshot.content_hashes[section.0],
        };
        Key::Derived { source, kind, number }
    }

    #[inline(never)]
    fn block_from_pool(&mut self, key: DerivedKey) -> Option<Arc<Frame>> {
        let frame = self.snapshot.store.pool.get(self.pool_key(key), self.access)?;
        self.remember_block(key, &frame);
        Some(frame)
    }

    pub(super) fn admit_derived(
        &mut self,
        section: SectionId,
        key: Key,
        frame: &Arc<Frame>,
        access: Access,
    ) {
        let counts = &mut self.counts[section.0];
        counts.blocks_derived += 1;
        counts.bytes_derived += (frame.bytes.len() - SLACK) as u64;
        counts.evictions += self.snapshot.store.pool.insert(key, frame.clone(), access);
    }

    fn remember_block(&mut self, key: DerivedKey, frame: &Arc<Frame>) {
        self.block_shortcuts.resize_with(self.extents.len(), Vec::new);
        let (kinds, kind) = (&mut self.block_shortcuts[key.section.0], usize::from(key.kind));
        kinds.resize_with(kinds.len().max(kind + 1), Shortcuts::default);
        kinds[kind].insert(key.number.into(), frame, self.snapshot.store.pool.capacity_for(frame));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::catalog::Section;
    use crate::store::overlay::Overlay;
    use crate::store::snapshot::Store;
    use crate::store::transaction::Transaction;

    #[test]
    fn a_block_is_served_only_while_its_section_is_the_same() -> Result<()> {
        let (path, file) = ("".as_ref(), Arc::new(tempfile::tempfile().unwrap()));
        let mut transaction = Transaction::staging(path, file.clone());
        transaction.put(Section::new("changes"), &[1])?;
        transaction.put(Section::new("stays"), &[2])?;
        transaction.commit()?;
        let store = Store::on_device(path, file, 1 << 20);
        let first = store.newest()?;
        let key = |section| DerivedKey { section, kind: 1, number: 70 };
        let doubled = |reader: &mut Reader, section| {
            let derive = |reader: &mut Reader| Ok(reader.view(section, 0, 1)?.repeat(2));
            reader.derived(key(section), derive).unwrap().to_vec()
        };
        let (changes, stays, mut reader) = (SectionId(0), SectionId(1), Reader::new(&first));
        let blocks = [changes, stays, changes].map(|section| doubled(&mut reader, section));
        assert_eq!(blocks, [[1, 1], [2, 2], [1, 1]]);
        let counts = reader.query_stats().total();
        assert_eq!(
            [counts.blocks_requested, counts.blocks_derived, counts.bytes_derived],
            [3, 2, 4]
        );

        for value in [5, 6] {
            let mut overlay = Overlay::over(&[changes]);
            overlay.write(&mut reader, 0, 0, &[value])?;
            reader.attach(&Arc::new(overlay));
            assert_eq!(doubled(&mut reader, Overlay::section(&first, 0)), [value; 2]);
        }

        let mut transaction = Transaction::after(&first)?;
        transaction.write("changes", 0, &[3])?;
        transaction.commit()?;
        let mut later = Reader::new(&store.newest()?);
        assert!(later.derived_if_present(key(stays)).is_some());
        assert!(later.derived_if_present(key(changes)).is_none());
        assert_eq!([doubled(&mut later, changes), doubled(&mut reader, changes)], [[3, 3], [1, 1]]);
        Ok(())
    }
}
