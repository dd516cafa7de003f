//! Orders of work in which neighbours share pages.

use crate::graph::{Graph, Place};

/// A position on the Z-order curve, which keeps points together that are near in both numbers.
#[inline]
pub(super) fn interleave(pair: [u32; 2]) -> u64 {
    let [high, low] = pair.map(|number| {
        let mut bits = u64::from(number);
        bits = (bits | bits << 16) & 0x0000_ffff_0000_ffff;
        bits = (bits | bits << 8) & 0x00ff_00ff_00ff_00ff;
        bits = (bits | bits << 4) & 0x0f0f_0f0f_0f0f_0f0f;
        bits = (bits | bits << 2) & 0x3333_3333_3333_3333;
        (bits | bits << 1) & 0x5555_5555_5555_5555
    });
    high << 1 | low
}

/// The places' numbers in an order for locating them: ids as their index has them, and coordinates
/// along a curve. Equal places are neighbours, as a rule.
pub(crate) fn of_places<'a>(graph: &Graph, places: impl Iterator<Item = &'a Place>) -> Vec<usize> {
    let unsigned = |number: i32| number.cast_unsigned() ^ 1 << 31;
    let key = |place: &Place| match place {
        Place::Node(id) | Place::OnEdge(id, _) => id.key().cast_unsigned(),
        Place::Point(point) => {
            graph.record.grid.map_or(0, |grid| interleave(grid.cell(*point).map(unsigned)))
        }
    };
    by_key(places.map(key).enumerate().map(|(index, key)| (key, index)).collect())
}

/// The numbers in order of their keys.
pub(super) fn by_key(mut keyed: Vec<(u64, usize)>) -> Vec<usize> {
    keyed.sort_unstable_by_key(|&(key, _)| key);
    keyed.into_iter().map(|(_, number)| number).collect()
}
