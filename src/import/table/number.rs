//! Numbers as people write them: with either decimal mark, and with their thousands set apart.

use std::borrow::Cow;

use crate::error::{Error, Result, Term};

/// What stands between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

impl DecimalMark {
    fn letter(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }

    /// `text` in the spelling that Rust parses, if it is a number with this mark.
    fn read(self, text: &str) -> Option<String> {
        let text: &str = &narrow(text);
        let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        let (sign, unsigned) = match text.strip_prefix('-') {
            Some(unsigned) => ("-", unsigned),
            None => ("", text.strip_prefix('+').unwrap_or(text)),
        };
        let (number, exponent) =
            unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
        let (whole, fraction) = number.split_once(self.letter()).unwrap_or((number, ""));
        let gaps = [self.other().letter(), ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];
        let groups: Vec<&str> = whole.split(gaps).collect();
        let grouped = matches!(groups[0].as_bytes(), [b'1'..=b'9', rest @ ..] if rest.len() < 3)
            && groups[1..].iter().all(|group| group.len() == 3);
        let whole = groups.concat();
        let plain = format!("{sign}{whole}.{fraction}{exponent}");
        ((groups.len() == 1 || grouped)
            && digits(&whole)
            && digits(fraction)
            && plain.parse::<f64>().is_ok())
        .then_some(plain)
    }
}

/// East Asian keyboards give full-width digits, which lie at a fixed distance from ASCII's.
pub(super) fn narrow(text: &str) -> String {
    let narrow = |letter| match letter {
        '＋'..='９' => char::from((u32::from(letter) - 0xfee0) as u8),
        '\u{2212}' => '-',
        _ => letter,
    };
    text.chars().map(narrow).collect()
}

/// Whether `text` is a number with either mark.
pub(super) fn is_number(text: &str) -> bool {
    DecimalMark::Point.read(text).or_else(|| DecimalMark::Comma.read(text)).is_some()
}

/// The marks that some numbers have shown beyond doubt.
#[derive(Clone, Copy, Default)]
pub(super) struct Evidence([bool; 2]);

impl Evidence {
    pub fn observe(&mut self, text: &str) {
        let may_tell = |mark: DecimalMark| {
            !self.0[mark as usize]
                && (text.contains(mark.letter()) || text.matches(mark.other().letter()).count() > 1)
        };
        if may_tell(DecimalMark::Point) || may_tell(DecimalMark::Comma) {
            match [DecimalMark::Point, DecimalMark::Comma].map(|mark| mark.read(text).is_some()) {
                [true, false] => self.0[0] = true,
                [false, true] => self.0[1] = true,
                _ => {}
            }
        }
    }

    pub fn merge(self, other: Self) -> Self {
        Self([self.0[0] || other.0[0], self.0[1] || other.0[1]])
    }

    fn only(self) -> Option<DecimalMark> {
        match self.0 {
            [true, false] => Some(DecimalMark::Point),
            [false, true] => Some(DecimalMark::Comma),
            _ => None,
        }
    }
}

/// How the numbers of one column are read.
#[derive(Clone, Copy, Debug)]
pub(super) enum Rule {
    /// The user named the mark.
    Given(DecimalMark),
    /// The column shows its mark, and the other one sets thousands apart.
    Shown(DecimalMark),
    /// The rest of the table suggests a mark: enough to read a fraction, but not thousands.
    Likely(DecimalMark),
    /// Longitudes and latitudes have no thousands, so either mark is a decimal one.
    Degrees,
    Unknown,
}

impl Rule {
    pub fn infer(heading: &str, column: Evidence, table: Evidence, separator: u8) -> Self {
        let is_angle = |word: &str| {
            ["lon", "lng", "lat", "longitude", "latitude"]
                .iter()
                .any(|it| it.eq_ignore_ascii_case(word))
        };
        match (column.only(), table.only()) {
            (Some(mark), _) => Self::Shown(mark),
            _ if heading.split(|letter: char| !letter.is_alphabetic()).any(is_angle) => {
                Self::Degrees
            }
            _ if column.0 == [true; 2] => Self::Unknown,
            _ if !matches!(separator, b';' | b'\t') => Self::Likely(DecimalMark::Point),
            (_, Some(mark)) => Self::Likely(mark),
            _ => Self::Unknown,
        }
    }

    /// `text` in the spelling that Rust parses, or the end of a sentence that says what is wrong.
    #[inline]
    pub fn plain(self, text: &str) -> Result<Cow<'_, str>> {
        use DecimalMark::{Comma, Point};
        let mut marks = text.bytes().filter(|&byte| !byte.is_ascii_digit() && byte != b'-');
        match (marks.next(), marks.next(), self) {
            (None, ..)
            | (Some(b'.'), None, Self::Given(Point) | Self::Shown(Point) | Self::Likely(Point)) => {
                return Ok(text.into());
            }
            (Some(b','), None, Self::Given(Comma) | Self::Shown(Comma) | Self::Likely(Comma)) => {
                return Ok(text.replace(',', ".").into());
            }
            _ => {}
        }
        let plain = match (self, Point.read(text), Comma.read(text)) {
            (_, None, None) => return Err(Error::input("is not a number")),
            (Self::Given(Point), None, _) | (Self::Given(Comma), _, None) => {
                let error = Error::input("does not have the decimal mark that was given");
                return Err(error.advise("check {}", [Term::Option("decimal")]));
            }
            (_, Some(only), None) | (_, None, Some(only)) => only,
            (_, Some(one), Some(other)) if one == other => one,
            (Self::Given(Point) | Self::Shown(Point), Some(plain), _) => plain,
            (Self::Given(Comma) | Self::Shown(Comma), _, Some(plain)) => plain,
            (Self::Likely(Point) | Self::Degrees, Some(plain), _) if text.contains(['.', '．']) => {
                plain
            }
            (Self::Likely(Comma) | Self::Degrees, _, Some(plain)) if text.contains([',', '，']) => {
                plain
            }
            _ => {
                let marks = ["point", "comma"].map(|mark| Term::Setting("decimal", mark.into()));
                let error = Error::input("may have a decimal mark or a thousands separator");
                return Err(error.advise("pass {} or {}", marks));
            }
        };
        Ok(plain.into())
    }
}
