//! A metric's travel-time functions, read from their pages.
//!
//! An arc's time is its *least* time plus a periodic, piecewise-linear *excess* that touches zero.
//! The least time is the arc's weight plus a constant *lift*. So a later change of the weight moves
//! the whole profile up or down, which can never make a later start arrive earlier.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::leaf::Leaf;
use super::path::ArcRef;
use super::time::{DAY, WEEK};
use super::word::{NO_WAY, Word};
use crate::error::{Error, Result};
use crate::store::{PAYLOAD, Reader, SectionId, Snapshot, View, decode_record};

/// A leaf's pointers take a quarter of a page, so that none spans two.
pub(crate) const POINTERS_PER_LEAF: u64 = PAYLOAD as u64 / 4;

/// Traffic needs a metric whose unit is at least a nanosecond.
pub(crate) const FINEST_TIME: u8 = 9;

/// No time of a profile is greater, in a metric's units. Floating point holds these exactly.
pub(crate) const LONGEST_TIME: u64 = 1 << 52;

/// The catalog record of a metric's `traffic` section.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct TrafficRecord {
    /// Whether any profile comes round in a week and not in a day.
    pub weekly: bool,
    pub time_zone: Option<String>,
    /// The directions of edges that have a profile, and the different shapes among those.
    pub profiles: u64,
    pub shapes: u64,
}

#[derive(Debug)]
pub(crate) struct Traffic {
    pub record: TrafficRecord,
    /// The metric's units in a second.
    pub second: u64,
    pointers: SectionId,
    words: SectionId,
}

impl Traffic {
    /// The kinds of the sections that point from each arc to its profile, and that hold those.
    pub const KINDS: [&str; 2] = ["traffic", "profiles"];

    /// The traffic that was loaded for a metric, if any was.
    pub fn open(snapshot: &Snapshot, metric: &str, decimals: u8) -> Result<Option<Arc<Self>>> {
        let [pointers, words] = Self::KINDS.map(|kind| format!("{kind}:{metric}"));
        let Some(pointers) = snapshot.find(&pointers) else { return Ok(None) };
        if decimals > FINEST_TIME {
            return Err(malformed());
        }
        Ok(Some(Arc::new(Self {
            record: decode_record(&snapshot.section(pointers).record)?,
            second: 10_u64.pow(decimals.into()),
            pointers,
            words: snapshot.require(&words)?,
        })))
    }

    /// The seconds after which all profiles come round.
    pub fn period(&self) -> u32 {
        if self.record.weekly { WEEK } else { DAY }
    }
}

#[cold]
fn malformed() -> Error {
    Error::damaged("a travel-time profile is malformed")
}

/// One arc's profile.
#[derive(Clone, Copy)]
pub(crate) struct Curve {
    pub lift: i64,
    /// Where its times and its values lie, in words.
    pub axis: u32,
    pub shape: u32,
    /// The units of time that a value of 1 stands for.
    pub scale: f32,
    /// A value has 2 to the power of this many bytes.
    pub width: u8,
}

impl Curve {
    pub fn words(&self) -> [u64; 3] {
        let pair = |low: u32, high: u32| u64::from(low) | u64::from(high) << 32;
        [
            self.lift as u64,
            pair(self.axis, self.shape),
            pair(self.scale.to_bits(), self.width.into()),
        ]
    }

    /// The arc's least time, given its weight.
    #[inline]
    pub fn least(&self, weight: u64) -> u64 {
        if weight == NO_WAY { NO_WAY } else { weight.saturating_add_signed(self.lift) }
    }
}

/// The excess that a shape's value stands for.
#[inline]
pub(crate) fn scaled_value(value: u64, scale: f32) -> u64 {
    let product = value.min(LONGEST_TIME) as i64 as f64 * f64::from(scale);
    ((product + 0.5) as i64).clamp(0, LONGEST_TIME as i64) as u64
}

/// The value `gone` into a stretch of `length` between two values, rounded half up.
#[inline]
pub(crate) fn interpolate([from, to]: [u64; 2], gone: i64, length: i64) -> u64 {
    let rise = to as i64 - from as i64;
    let change = match rise.checked_mul(gone).and_then(|area| area.checked_add(length / 2)) {
        Some(area) => area.div_euclid(length),
        None => {
            let area = i128::from(rise) * i128::from(gone) + i128::from(length / 2);
            area.div_euclid(length.into()) as i64
        }
    };
    from.saturating_add_signed(change)
}

/// The stretch between two neighbouring points of an axis, in units from a Monday's midnight.
#[derive(Clone, Copy, Default)]
struct Span {
    axis: u32,
    start: i64,
    end: i64,
    points: [u32; 2],
}

/// Reads profiles. It pins two pages while it lives, so make one for each search.
pub(crate) struct Timetable<'a> {
    traffic: &'a Traffic,
    leaf: Option<(u32, View)>,
    /// A page of words, with the number of its first.
    page: Option<(u64, View)>,
    /// Most profiles have one axis, and a search stays long between two of its points.
    span: Span,
}

impl<'a> Timetable<'a> {
    pub fn new(traffic: &'a Traffic) -> Self {
        Self { traffic, leaf: None, page: None, span: Span::default() }
    }

    #[inline(always)]
    fn word(&mut self, reader: &mut Reader, number: u64) -> Result<u64> {
        if let Some((first, page)) = &self.page
            && let Some(word) = page.as_chunks().0.get(number.wrapping_sub(*first) as usize)
        {
            return Ok(u64::from_le_bytes(*word));
        }
        self.turn_page(reader, number)
    }

    fn turn_page(&mut self, reader: &mut Reader, number: u64) -> Result<u64> {
        let first = number - number % (PAYLOAD as u64 / 8);
        let page = reader.view(self.traffic.words, 8 * first, PAYLOAD)?;
        Ok(u64::at(&self.page.insert((first, page)).1, (number - first) as usize))
    }

    /// One of the numbers of 2^`width` bytes that begin at word `first`.
    #[inline(always)]
    fn number(&mut self, reader: &mut Reader, first: u32, width: u8, index: u64) -> Result<u64> {
        let byte = index << width;
        let word = self.word(reader, u64::from(first) + byte / 8)?;
        Ok(word >> (byte % 8 * 8) & u64::MAX >> (64 - (8 << width)))
    }

    /// The addresses of a leaf's arcs' profiles.
    #[inline(always)]
    fn pointers(&mut self, reader: &mut Reader, leaf: u32) -> Result<&View> {
        if self.leaf.as_ref().is_some_and(|pinned| pinned.0 != leaf) {
            self.leaf = None;
        }
        Ok(match &mut self.leaf {
            Some((_, pointers)) => pointers,
            none => {
                let offset = u64::from(leaf) * POINTERS_PER_LEAF;
                let view =
                    reader.view(self.traffic.pointers, offset, POINTERS_PER_LEAF as usize)?;
                &none.insert((leaf, view)).1
            }
        })
    }

    /// Says that the profiles of a leaf's first `arcs` will be read soon. They lie together, with
    /// the shapes that no earlier leaf has.
    pub fn hint(&mut self, reader: &mut Reader, leaf: u32, arcs: usize) -> Result<()> {
        let addresses = self.pointers(reader, leaf)?.as_chunks().0.iter().take(arcs);
        // 0 stands for no profile, and wraps out of the way.
        let (before, last) = addresses
            .map(|&address| u32::from_le_bytes(address))
            .fold((u32::MAX, 0), |(low, high), at| (low.min(at.wrapping_sub(1)), high.max(at)));
        if let Some(words) = last.checked_sub(before) {
            reader.hint(self.traffic.words, 8 * u64::from(before), 8 * (words as usize + 3));
        }
        Ok(())
    }

    /// An arc's profile, if it has one.
    #[inline(always)]
    pub fn curve(&mut self, reader: &mut Reader, arc: ArcRef) -> Result<Option<Curve>> {
        let at = u64::from(u32::at(self.pointers(reader, arc.leaf)?.padded(), arc.index.into()));
        if at == 0 {
            return Ok(None);
        }
        let (lift, addresses, size) =
            (self.word(reader, at)?, self.word(reader, at + 1)?, self.word(reader, at + 2)?);
        Ok(Some(Curve {
            lift: lift as i64,
            axis: addresses as u32,
            shape: (addresses >> 32) as u32,
            scale: f32::from_bits(size as u32),
            width: (size >> 32) as u8 & 3,
        }))
    }

    /// The least time of an arc or a turn that has this `weight`, by its `index` among the weights
    /// of `leaf`, which has the given `number`.
    pub fn least(
        &mut self,
        reader: &mut Reader,
        number: u32,
        leaf: &Leaf,
        index: usize,
        weight: u64,
    ) -> Result<u64> {
        if index >= leaf.arcs() {
            return Ok(weight);
        }
        let curve = self.curve(reader, ArcRef { leaf: number, index: index as u8 })?;
        Ok(curve.map_or(weight, |curve| curve.least(weight)))
    }

    /// The greatest excess is a shape's first value, and those of its points follow.
    #[inline(always)]
    fn value(&mut self, reader: &mut Reader, curve: &Curve, index: u64) -> Result<u64> {
        Ok(scaled_value(self.number(reader, curve.shape, curve.width, index)?, curve.scale))
    }

    pub fn greatest_excess(&mut self, reader: &mut Reader, curve: &Curve) -> Result<u64> {
        self.value(reader, curve, 0)
    }

    /// The excess for a start `at` so many units after a Monday's midnight.
    #[inline(always)]
    pub fn excess(&mut self, reader: &mut Reader, curve: &Curve, at: i64) -> Result<u64> {
        if self.span.axis != curve.axis || !(self.span.start..self.span.end).contains(&at) {
            self.span = self.span_at(reader, curve.axis, at)?;
        }
        let Span { start, end, points: [from, to], .. } = self.span;
        let values = [
            self.value(reader, curve, u64::from(from) + 1)?,
            self.value(reader, curve, u64::from(to) + 1)?,
        ];
        Ok(interpolate(values, at - start, end - start))
    }

    /// An axis is its number of points, its period, and the second of each point.
    fn axis(&mut self, reader: &mut Reader, axis: u32) -> Result<(u32, u32)> {
        let header = self.word(reader, axis.into())?;
        match (header as u32, (header >> 32) as u32) {
            (points, period @ (DAY | WEEK)) if (1..=period).contains(&points) => {
                Ok((points, period))
            }
            _ => Err(malformed()),
        }
    }

    fn second_of(&mut self, reader: &mut Reader, axis: u32, point: u32) -> Result<u32> {
        Ok(self.number(reader, axis, 2, u64::from(point) + 2)? as u32)
    }

    #[inline(never)]
    fn span_at(&mut self, reader: &mut Reader, axis: u32, at: i64) -> Result<Span> {
        let ((count, period), second) = (self.axis(reader, axis)?, self.traffic.second as i64);
        let period = i64::from(period) * second;
        let within = at.rem_euclid(period);
        let mut time =
            |point: u32| Ok::<_, Error>(i64::from(self.second_of(reader, axis, point)?) * second);
        let (mut passed, mut high) = (0, count);
        while passed < high {
            let middle = passed.midpoint(high);
            if time(middle)? <= within { passed = middle + 1 } else { high = middle }
        }
        let points = [(passed + count - 1) % count, passed % count];
        let start = time(points[0])? - if passed == 0 { period } else { 0 };
        let end = time(points[1])? + if passed == count { period } else { 0 };
        if start > within || end <= within || end - start > period {
            return Err(malformed());
        }
        Ok(Span { axis, start: at - within + start, end: at - within + end, points })
    }

    /// Lists each point's second and excess, and returns the period in seconds.
    pub fn points(
        &mut self,
        reader: &mut Reader,
        curve: &Curve,
        points: &mut Vec<(u32, u64)>,
    ) -> Result<u32> {
        let (count, period) = self.axis(reader, curve.axis)?;
        points.clear();
        for point in 0..count {
            points.push((self.second_of(reader, curve.axis, point)?, 0));
        }
        for (index, point) in (1..).zip(&mut *points) {
            point.1 = self.value(reader, curve, index)?;
        }
        let ascends = points.is_sorted_by(|a, b| a.0 < b.0) && points[points.len() - 1].0 < period;
        if ascends && period <= self.traffic.period() { Ok(period) } else { Err(malformed()) }
    }
}
