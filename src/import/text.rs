//! Decodes an input to UTF-8 as it is read.

use std::io::Read;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::source::{self, Source};
use crate::error::{Diagnostic, Error, Result, Term};

const CHUNK_BYTES: u64 = 64 << 10;

/// How far the reader looks past the first byte outside ASCII before it settles on an encoding.
const EVIDENCE_BYTES: u64 = 256 << 10;

/// A window on a file's text, which [`Text::fill`] extends and [`Text::advance`] shortens.
pub(super) struct Text {
    source: Source,
    raw: Vec<u8>,
    /// Absent for as long as the file has been plain ASCII.
    decoder: Option<Decoder>,
    window: String,
    start: usize,
    ended: bool,
    guessed: bool,
    damaged: bool,
}

impl Text {
    /// Reads `source` in the encoding that `label` names, or else in the one that it shows.
    pub fn new(mut source: Source, label: Option<&str>) -> Result<Self> {
        let mut raw = Vec::new();
        read(&mut source, &mut raw, CHUNK_BYTES)?;
        if raw.starts_with(b"\xff\xfe\0\0") || raw.starts_with(b"\0\0\xfe\xff") {
            return Err(Error::input("the file is in UTF-32; save it as UTF-8"));
        }
        let shown = Encoding::for_bom(&raw).map(|found| found.0).or_else(|| unmarked_utf16(&raw));
        let named = label.map(encoding_named).transpose()?;
        let is_utf16 = |encoding| encoding == UTF_16LE || encoding == UTF_16BE;
        if let (Some(shown), Some(named)) = (shown, named)
            && shown != named
            && !(is_utf16(shown) && is_utf16(named))
        {
            let (shown, named) = (shown.name(), named.name());
            return Err(Error::input(format!("the file is in {shown}, not {named}"))
                .advise("leave out {}", [Term::Option("encoding")]));
        }
        let decoder = shown.or(named).map(Encoding::new_decoder_with_bom_removal);
        let mut text = Self {
            source,
            raw,
            decoder,
            window: String::new(),
            start: 0,
            ended: false,
            guessed: false,
            damaged: false,
        };
        text.fill()?;
        Ok(text)
    }

    /// The text that has been decoded and not yet passed.
    #[inline]
    pub fn rest(&self) -> &str {
        &self.window[self.start..]
    }

    /// The [`rest`](Self::rest) as bytes, for readers that may stop inside a character.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.window.as_bytes()[self.start..]
    }

    #[inline]
    pub fn advance(&mut self, bytes: usize) {
        self.start += bytes;
    }

    /// Whether the window reaches the end of the file.
    pub fn ended(&self) -> bool {
        self.ended
    }

    /// Adds to the window. A long window doubles, so that scanning it anew stays linear.
    pub fn fill(&mut self) -> Result<()> {
        if self.ended {
            return Ok(());
        }
        if self.window.is_char_boundary(self.start) {
            self.window.drain(..std::mem::take(&mut self.start));
        }
        self.ended =
            read(&mut self.source, &mut self.raw, CHUNK_BYTES.max(self.window.len() as u64))?;
        if self.decoder.is_none() && !self.raw.is_ascii() {
            self.ended = self.ended || read(&mut self.source, &mut self.raw, EVIDENCE_BYTES)?;
            let encoding = likely_encoding(&self.raw, self.ended);
            self.guessed = encoding != UTF_8;
            self.decoder = Some(encoding.new_decoder_without_bom_handling());
        }
        match &mut self.decoder {
            None => self.window.push_str(&UTF_8.decode_without_bom_handling(&self.raw).0),
            Some(decoder) => {
                self.window
                    .reserve(decoder.max_utf8_buffer_length(self.raw.len()).unwrap_or_default());
                self.damaged |= decoder.decode_to_string(&self.raw, &mut self.window, self.ended).2;
            }
        }
        self.raw.clear();
        Ok(())
    }

    /// Refuses a piece of this text in which bytes could not be decoded.
    #[inline]
    pub fn check(&self, piece: &str) -> Result<()> {
        if self.damaged && piece.contains(char::REPLACEMENT_CHARACTER) {
            return Err(Error::input(format!(
                "some bytes are not {} like the rest",
                self.encoding()
            ))
            .advise("mend them, or name the file's encoding with {}", [Term::Option("encoding")]));
        }
        Ok(())
    }

    /// What to tell the user, if the encoding is a guess.
    pub fn note(&self, file: &std::path::Path) -> Option<Diagnostic> {
        self.guessed.then(|| {
            let note =
                format!("{} is not UTF-8 and was read as {}", file.display(), self.encoding());
            let advice = "if its text looks wrong, name the encoding with {}.";
            Diagnostic::from(note).advise(advice, [Term::Option("encoding")])
        })
    }

    fn encoding(&self) -> &'static str {
        self.decoder.as_ref().map_or(UTF_8, Decoder::encoding).name()
    }
}

/// How many lines end in `bytes`, given whether the byte before them was a carriage return.
pub(super) fn count_lines(bytes: &[u8], mut after_return: bool) -> u64 {
    let ends = bytes.iter().filter(|&&byte| {
        let ends = byte == b'\r' || (byte == b'\n' && !after_return);
        after_return = byte == b'\r';
        ends
    });
    ends.count() as u64
}

/// Appends up to `wanted` bytes, and says whether the file has ended.
fn read(source: &mut Source, raw: &mut Vec<u8>, wanted: u64) -> Result<bool> {
    let length =
        source.take(wanted).read_to_end(raw).map_err(|error| source::unreadable(&error))?;
    Ok((length as u64) < wanted)
}

pub(super) fn encoding_named(label: &str) -> Result<&'static Encoding> {
    let standard = match label.to_ascii_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "cp874" => "windows-874",
        "latin-1" => "latin1",
        _ => label,
    };
    Encoding::for_label_no_replacement(standard.as_bytes()).ok_or_else(|| {
        Error::input(format!(
            "the encoding {label:?} is unknown; use a name such as utf-8, windows-1252 or shift_jis"
        ))
    })
}

/// Digits and separators in UTF-16 leave a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(512);
    let mostly = |zero: usize| {
        2 * pairs().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count() > pairs().count()
    };
    [UTF_16BE, UTF_16LE].into_iter().zip(0..).find(|&(_, zero)| mostly(zero)).map(|found| found.0)
}

/// Text in a code page is seldom valid UTF-8 by chance, so mostly valid text is UTF-8 with faults.
pub(super) fn likely_encoding(bytes: &[u8], is_whole: bool) -> &'static Encoding {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    if valid >= invalid {
        return UTF_8;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, is_whole);
    detector.guess(None, Utf8Detection::Deny)
}
