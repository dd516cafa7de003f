//! Copying a snapshot to an empty file, with its sections packed. A build, a compaction and an
//! upgrade all end in this.
//!
//! The catalog and the directories come first, then the sections from the shortest to the longest,
//! so that the start of the file has as much as it can of what every query reads.

use std::ops::Range;
use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::catalog::{self, Section, SectionId};
use super::codec::{Codec, Packer};
use super::device::Device;
use super::format::Format;
use super::packed::{Directory, Packed, PackedWriter, directory_bytes};
use super::page::{PAGE_SIZE, PAYLOAD};
use super::page_map::Link;
use super::reader::Reader;
use super::run::RunWriter;
use super::snapshot::Snapshot;
use super::transaction::Transaction;
use crate::error::{Error, Result};
use crate::parallel;

/// The most pages of a section on which the codecs are tried.
const SAMPLES: u64 = 6;

/// A section whose pages pack to more than this stays as it is. Most would be split between two
/// pages of the file, so that a query would read more and not less.
const LARGEST_USEFUL: usize = PAYLOAD * 2 / 3;

const PAGES_PER_TASK: usize = 16;
const MOST_PAGES_AT_ONCE: usize = 1024;

pub(crate) struct Rewrite<'a> {
    pub source: &'a Arc<Snapshot>,
    pub format: Format,
    /// The codecs to try on a section. With none it is not packed.
    pub codecs: fn(&Section) -> &'static [Codec],
    /// The budget in bytes. It has no effect on what is written, and neither have the threads.
    pub memory: usize,
}

/// How a section is packed.
#[derive(Clone, Copy)]
struct Choice {
    best: Codec,
    /// A page that takes more is unlike the samples, and the `others` are tried on it.
    unusual: usize,
    others: &'static [Codec],
}

impl Choice {
    fn pack(self, packer: &mut Packer, index: u64, page: &[u8]) -> Vec<u8> {
        let packed = packer.pack(self.best, index, page);
        let others =
            self.others.iter().take(if packed.len() > self.unusual { usize::MAX } else { 0 });
        let others = others.map(|&codec| packer.pack(codec, index, page));
        others.fold(packed, |best, other| if other.len() < best.len() { other } else { best })
    }
}

/// A section on its way to the new file.
struct Job {
    id: SectionId,
    section: Section,
    choice: Option<Choice>,
    directory: Option<RunWriter>,
}

impl Rewrite<'_> {
    /// Writes the copy as commit `generation`, durably. Returns how many pages it has.
    pub fn write(&self, device: Arc<dyn Device>, generation: u32) -> Result<u64> {
        let (reader, mut jobs) = (&mut Reader::for_scan(self.source), Vec::new());
        for (index, section) in self.source.sections.iter().enumerate() {
            let (id, mut section) = (SectionId(index), section.clone());
            let choice = self.choose(reader, id)?;
            section.packed = choice.map(|_| Packed::blank(section.pages() as u32));
            jobs.push(Job { id, section, choice, directory: None });
        }
        let sections: Vec<Section> = jobs.iter().map(|job| job.section.clone()).collect();
        let catalog = catalog::encode(self.format, &sections)?;
        // The same content gives the same file. Another release may pack it in another way.
        let seed = self.source.fingerprint().wrapping_add(generation.into());
        let identity =
            xxh3_64_with_seed(&[env!("CARGO_PKG_VERSION").as_bytes(), &catalog].concat(), seed);
        let path = &self.source.store.path;
        let mut transaction = Transaction::create(path, device, self.format, generation, identity);
        transaction.reserve_catalog(catalog.len())?;
        for Job { section, directory, .. } in &mut jobs {
            if let Some(packed) = section.packed.as_ref().filter(|it| it.directory_run().is_some())
            {
                *directory = Some(transaction.reserve(directory_bytes(packed.pages))?);
            }
        }
        let mut shortest_first: Vec<&mut Job> = jobs.iter_mut().collect();
        shortest_first.sort_by_key(|job| job.section.length);
        for job in shortest_first {
            match job.choice {
                Some(choice) => self.pack(reader, &mut transaction, job, choice)?,
                None => self.copy(reader, &mut transaction, job)?,
            }
        }
        jobs.into_iter().for_each(|job| transaction.add_written(job.section));
        Ok(transaction.commit()?.1)
    }

    /// Some pages of a section, end to end.
    fn read(&self, reader: &mut Reader, id: SectionId, pages: Range<u64>) -> Result<Vec<u8>> {
        let (start, mut bytes) = (pages.start * PAYLOAD as u64, Vec::new());
        let end = self.source.section(id).length.min(pages.end * PAYLOAD as u64);
        bytes.reserve_exact((end - start) as usize);
        while start + (bytes.len() as u64) < end {
            bytes.extend_from_slice(&reader.view_towards(id, start + bytes.len() as u64, end)?);
        }
        Ok(bytes)
    }

    /// A section's pages, in as many at a time as the budget allows.
    fn batches(&self, section: &Section) -> impl Iterator<Item = Range<u64>> + use<> {
        let size = (self.memory / 16 / PAGE_SIZE).clamp(PAGES_PER_TASK, MOST_PAGES_AT_ONCE);
        let pages = section.pages();
        (0..pages).step_by(size).map(move |first| first..pages.min(first + size as u64))
    }

    fn choose(&self, reader: &mut Reader, id: SectionId) -> Result<Option<Choice>> {
        let section = self.source.section(id);
        let (pages, codecs) = (section.pages(), (self.codecs)(section));
        if self.format == Format::One || pages < 2 || codecs.is_empty() {
            return Ok(None);
        }
        if pages > u32::MAX.into() {
            return Err(Error::limit("a section would be larger than 16 TiB"));
        }
        let (count, mut sizes, mut packer) =
            (SAMPLES.min(pages.div_ceil(8)), vec![0; codecs.len()], Packer::default());
        // The last page is no sample, since it may be nearly empty.
        for index in (0..count).map(|sample| (2 * sample + 1) * (pages - 1) / (2 * count)) {
            let page = self.read(reader, id, index..index + 1)?;
            for (size, &codec) in sizes.iter_mut().zip(codecs) {
                *size += packer.pack(codec, index, &page).len();
            }
        }
        let means = sizes.into_iter().map(|size| size / count as usize).zip(codecs);
        let best = means.min_by_key(|&(mean, _)| mean).filter(|&(mean, _)| mean <= LARGEST_USEFUL);
        Ok(best.map(|(mean, &best)| Choice { best, unusual: mean + PAYLOAD / 3, others: codecs }))
    }

    fn copy(
        &self,
        reader: &mut Reader,
        transaction: &mut Transaction,
        job: &mut Job,
    ) -> Result<()> {
        let mut run = transaction.reserve(job.section.length)?;
        for pages in self.batches(&job.section) {
            run.append(&self.read(reader, job.id, pages)?)?;
        }
        job.section.root = Link::Run(transaction.finish(run)?);
        Ok(())
    }

    fn pack(
        &self,
        reader: &mut Reader,
        transaction: &mut Transaction,
        job: &mut Job,
        choice: Choice,
    ) -> Result<()> {
        // A new file has no free pages, so each run follows the one before.
        let (mut writer, mut first, mut file_pages) = (PackedWriter::default(), None, 0);
        let mut write = |payloads: &[u8]| -> Result<()> {
            if !payloads.is_empty() {
                let mut run = transaction.reserve(payloads.len() as u64)?;
                run.append(payloads)?;
                file_pages += run.pages() as u32;
                first = first.or(Some(transaction.finish(run)?));
            }
            Ok(())
        };
        for pages in self.batches(&job.section) {
            let bytes = self.read(reader, job.id, pages.clone())?;
            let tasks = bytes.chunks(PAGES_PER_TASK * PAYLOAD).enumerate();
            let packed = parallel::map(tasks, |(task, bytes)| {
                let (indexes, mut packer) =
                    (pages.start + (task * PAGES_PER_TASK) as u64.., Packer::default());
                let pack = |(index, page)| choice.pack(&mut packer, index, page);
                Vec::from_iter(indexes.zip(bytes.chunks(PAYLOAD)).map(pack))
            });
            packed.iter().flatten().for_each(|page| writer.push(page));
            write(&writer.take_full())?;
        }
        let (payloads, directory) = writer.finish();
        write(&payloads)?;
        let directory = match job.directory.take() {
            Some(mut run) => {
                run.append(&directory)?;
                Directory::Paged(transaction.finish(run)?)
            }
            None => Directory::Inline(directory),
        };
        let (pages, root) = (job.section.pages() as u32, Link::Run(first.unwrap_or_default()));
        job.section.root = Link::Packed;
        job.section.packed = Some(Packed { pages, replaced: 0, file_pages, root, directory });
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::damaged_pages;
    use crate::store::snapshot::Store;

    /// Mostly a few bytes, and now and then a run of pages that no codec shortens.
    fn page(index: usize) -> Vec<u8> {
        let mut page = vec![0; PAYLOAD];
        let noisy = match index {
            100..300 => PAYLOAD,
            _ if index.is_multiple_of(97) => index % PAYLOAD,
            _ => 3,
        };
        fastrand::Rng::with_seed(index as u64).fill(&mut page[..noisy]);
        page
    }

    #[test]
    fn a_section_with_pages_of_directory_is_read_changed_grown_and_removed() -> Result<()> {
        const PAGES: usize = 16_400;
        let (path, file) = ("".as_ref(), || Arc::new(tempfile::tempfile().unwrap()));
        let mut staging = Transaction::staging(path, file());
        let mut run = staging.reserve((PAGES * PAYLOAD) as u64)?;
        (0..PAGES).try_for_each(|index| run.append(&page(index)))?;
        staging.install(Section::new("long"), run)?;
        let (source, output) = (&staging.preview(1 << 20)?, file());
        let codecs = |_: &Section| &[Codec::Array(&[8])][..];
        Rewrite { source, format: Format::Two, codecs, memory: 1 << 24 }
            .write(output.clone(), 1)?;

        let store = Store::on_device(path, output, 256 << 10);
        let packed = store.newest()?;
        let directory = packed.sections[0].packed.as_ref().and_then(Packed::directory_run);
        assert!(matches!(directory, Some((first, 2)) if first.number == 3));
        assert_eq!(packed.sections[0].file_pages() + 3, packed.page_count());
        let (mut transaction, changed) = (Transaction::after(&packed)?, [0, 150, 16_399, PAGES]);
        for index in changed {
            transaction.write("long", (index * PAYLOAD) as u64, &[7; 8])?;
        }
        transaction.write("long", (PAGES * PAYLOAD + 8) as u64, &page(PAGES)[8..])?;
        // Four pages, the root table and two below it, the catalog, the free list and the header.
        assert_eq!(transaction.commit()?.1, 11);

        let updated = store.newest()?;
        assert_eq!(updated.sections[0].file_pages(), packed.sections[0].file_pages() + 4);
        let (mut reader, end) = (Reader::new(&updated), updated.sections[0].length);
        for index in 0..=PAGES {
            let mut expected = page(index);
            expected[..if changed.contains(&index) { 8 } else { 0 }].fill(7);
            assert!(*reader.view_towards(SectionId(0), (index * PAYLOAD) as u64, end)? == expected);
        }
        assert!(damaged_pages(&updated)?.is_empty());
        let mut transaction = Transaction::after(&updated)?;
        transaction.remove("long")?;
        transaction.commit()?;
        assert!(damaged_pages(&*store.newest()?)?.is_empty());
        Ok(())
    }
}
