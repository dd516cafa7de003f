//! Packing one page of a section, alone. The packed form says how it was made, so a reader needs
//! to know nothing of the section.

mod columns;
mod huffman;
mod numbers;

use miniz_oxide::deflate::core::{self as deflate, CompressorOxide, TDEFLFlush, TDEFLStatus};
use miniz_oxide::inflate::TINFLStatus;
use miniz_oxide::inflate::core::{self as inflate, DecompressorOxide, inflate_flags};

use super::page::PAYLOAD;

// The first byte of a packed page.
const STORED: u8 = 0;
const DEFLATE: u8 = 1;
const COLUMNS: u8 = 2;

const DEFLATE_LEVEL: i32 = 6;

/// A way to pack a section's pages. One that does not suit the content only saves less.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Codec {
    Deflate,
    /// An array of records, whose fields are integers of so many bytes.
    Array(&'static [u8]),
    /// An array in which each page begins with a record.
    PagedArray(&'static [u8]),
}

/// Keeps the compressor's tables from page to page.
#[derive(Default)]
pub(super) struct Packer(Option<Box<CompressorOxide>>);

impl Packer {
    /// Page `index` of a section, in at most one byte more than it has. Zeros at its end are left out.
    pub fn pack(&mut self, codec: Codec, index: u64, page: &[u8]) -> Vec<u8> {
        let page = &page[..page.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)];
        let mut packed = vec![COLUMNS];
        match codec {
            Codec::Deflate => packed = self.deflate(page).unwrap_or_default(),
            Codec::Array(widths) => {
                let missing = index * PAYLOAD as u64 % columns::stride(widths) as u64;
                columns::pack(widths, missing as usize, page, &mut packed);
            }
            Codec::PagedArray(widths) => columns::pack(widths, 0, page, &mut packed),
        }
        if (1..=page.len()).contains(&packed.len()) { packed } else { [&[STORED], page].concat() }
    }

    fn deflate(&mut self, page: &[u8]) -> Option<Vec<u8>> {
        let compressor = self.0.get_or_insert_with(|| {
            let flags = deflate::create_comp_flags_from_zip_params(DEFLATE_LEVEL, 0, 0);
            Box::new(CompressorOxide::new(flags))
        });
        compressor.reset();
        let mut packed = vec![DEFLATE; PAYLOAD];
        let (status, _, length) =
            deflate::compress(compressor, page, &mut packed[1..], TDEFLFlush::Finish);
        packed.truncate(1 + length);
        (status == TDEFLStatus::Done).then_some(packed)
    }
}

/// Fills `page`, which is a payload of zeros. `None` if `packed` is malformed.
pub(super) fn unpack(packed: &[u8], page: &mut [u8]) -> Option<()> {
    match packed.split_first()? {
        (&STORED, bytes) => page.get_mut(..bytes.len()).map(|start| start.copy_from_slice(bytes)),
        (&DEFLATE, bytes) => {
            let flags = inflate_flags::TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF;
            let (status, ..) =
                inflate::decompress(&mut DecompressorOxide::new(), bytes, page, 0, flags);
            (status == TINFLStatus::Done).then_some(())
        }
        (&COLUMNS, bytes) => columns::unpack(bytes, page),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    const CODECS: [Codec; 7] = [
        Codec::Deflate,
        Codec::Array(&[1]),
        Codec::Array(&[2]),
        Codec::Array(&[4]),
        Codec::Array(&[8]),
        Codec::Array(&[4, 3, 6]),
        Codec::PagedArray(&[8, 4, 1]),
    ];

    /// Rows of words that follow earlier rows, with some noise and some extremes.
    fn page(rng: &mut Rng) -> Vec<u8> {
        let (bytes, row, noise) = (1 << rng.u8(..4), rng.usize(1..90), rng.f32().powi(3));
        let (infinity, mut words) = (u64::MAX >> (65 - 8 * bytes), Vec::<u64>::new());
        for at in 0..rng.choice([0, 1, 300, PAYLOAD, PAYLOAD, PAYLOAD]).unwrap() / bytes {
            words.push(match at.checked_sub(row) {
                Some(above) if rng.f32() > noise => {
                    words[above].wrapping_add(rng.u64(..8) / 6 * 77)
                }
                _ if rng.u8(..4) == 0 => infinity.wrapping_add(rng.u64(..3)),
                _ => rng.u64(..) >> rng.u8(..64),
            });
        }
        let mut page: Vec<u8> =
            words.iter().flat_map(|word| word.to_le_bytes().into_iter().take(bytes)).collect();
        page.resize(PAYLOAD, 0);
        page
    }

    #[test]
    fn every_codec_gives_back_every_page() {
        let (rng, mut packer) = (&mut Rng::with_seed(1), Packer::default());
        for index in 0..300 {
            let page =
                if index == 0 { (0..PAYLOAD).map(|_| rng.u8(1..)).collect() } else { page(rng) };
            for codec in CODECS {
                let (packed, mut found) = (packer.pack(codec, index, &page), vec![0; PAYLOAD]);
                assert!(
                    unpack(&packed, &mut found).is_some() && found == page,
                    "{index} {codec:?}"
                );
                assert!(packed.len() <= PAYLOAD + 1);
                assert_eq!(packed, Packer::default().pack(codec, index, &page));
            }
        }
    }

    #[test]
    fn rows_that_differ_by_a_constant_take_a_few_bytes_each() {
        let mut rng = Rng::with_seed(2);
        let [rows, columns] =
            [20, 50].map(|count| Vec::from_iter((0..count).map(|_| rng.u32(..1 << 20))));
        let sums = rows.iter().flat_map(|row| columns.iter().map(move |column| row + column));
        let page: Vec<u8> = sums.flat_map(u32::to_le_bytes).collect();
        assert!(Packer::default().pack(Codec::Array(&[4]), 0, &page).len() < 300);
    }

    #[test]
    fn changed_bytes_are_refused_or_give_some_page() {
        let (rng, mut packer, mut refused) = (&mut Rng::with_seed(3), Packer::default(), 0);
        for index in 0..400 {
            let packed = packer.pack(CODECS[index % CODECS.len()], index as u64, &page(rng));
            for _ in 0..50 {
                let mut changed = packed.clone();
                let reach = rng.choice([8, 60, PAYLOAD]).unwrap().min(packed.len());
                (0..rng.u8(1..4)).for_each(|_| changed[rng.usize(..reach)] = rng.u8(..));
                changed.truncate(rng.usize(..8 * packed.len()));
                refused += usize::from(unpack(&changed, &mut [0; PAYLOAD]).is_none());
            }
        }
        assert!((2000..20_000).contains(&refused), "{refused}");
    }
}
