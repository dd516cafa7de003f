//! Finds the points at which lines end or meet.

use super::road::{Level, Road};
use crate::build::Loader;
use crate::bytes::{Cursor, Put};
use crate::error::Result;
use crate::graph::Coordinates;
use crate::scratch::{Sorted, Sorter, Spill};

/// The most levels that are told apart at one position.
const MOST_LEVELS: usize = 16;

/// Where the lines of a file are cut.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::import) enum Cuts {
    /// Only where they truly meet another, as OpenStreetMap's ways are.
    AtJunctions,
    /// Perhaps also where they only cross, so two ends on one level may be a road that passes.
    Anywhere,
}

struct Member {
    /// Its place among the points of all roads.
    index: i64,
    number: i64,
    is_end: bool,
    level: Level,
}

/// For each such point by its index, the id of its node. Also counts the crossings that are not joined.
pub(super) fn find(
    roads: &Spill,
    coordinates: Coordinates,
    cuts: Cuts,
    loader: &Loader,
) -> Result<(Sorted, u64)> {
    let mut points = Sorter::new(loader.scratch(), loader.importer_memory() / 2);
    let (mut records, mut record, mut index) = (roads.records(), Vec::new(), 0);
    while let Some(road) = records.next()? {
        for part in Road::read(road)?.parts {
            for (at, bend) in part.iter().enumerate() {
                record.clear();
                record.put_signed(index);
                record.put_signed(bend.number);
                record.push(u8::from(at == 0 || at + 1 == part.len()));
                bend.level.write(&mut record);
                points.push(bend.key(coordinates), &record)?;
                index += 1;
            }
        }
    }
    let (mut points, mut members, mut crossings) = (points.finish()?, Vec::new(), 0);
    let mut junctions = Sorter::new(loader.scratch(), loader.importer_memory() / 4);
    while let Some((position, record)) = points.peek() {
        let cursor = &mut Cursor(record);
        let (index, number, is_end) = (cursor.signed()?, cursor.signed()?, cursor.u8()? == 1);
        members.push(Member { index, number, is_end, level: Level::read(cursor)? });
        points.advance()?;
        if points.peek().is_none_or(|next| next.0 != position) {
            if members.len() > 1 || is_end {
                let groups = group(&members, cuts);
                crossings += u64::from(groups.len() > 1);
                for group in groups.iter().filter(|group| group.len() > 1 || group[0].is_end) {
                    group
                        .iter()
                        .try_for_each(|it| junctions.push((it.index, group[0].number), &[]))?;
                }
            }
            members.clear();
        }
    }
    Ok((junctions.finish()?, crossings))
}

/// Those that meet, each in the file's order. Roads that pass through on different levels do not.
/// One that merely ends here, as a bridge does on the ground, meets the nearest level.
fn group(members: &[Member], cuts: Cuts) -> Vec<Vec<&Member>> {
    let mut levels: Vec<Vec<&Member>> = Vec::new();
    for member in members {
        let found = levels.iter().position(|level| level[0].level.meets(member.level));
        match found.or((levels.len() == MOST_LEVELS).then_some(0)) {
            Some(at) => levels[at].push(member),
            None => levels.push(vec![member]),
        }
    }
    let passes = |level: &Vec<&Member>| {
        level.iter().any(|it| !it.is_end) || (cuts == Cuts::Anywhere && level.len() > 1)
    };
    let (mut passing, ending): (Vec<_>, Vec<_>) = levels.into_iter().partition(passes);
    if passing.len() < 2 {
        return vec![members.iter().collect()];
    }
    for level in ending {
        let own = level[0].level;
        let gap = |other: &&mut Vec<&Member>| {
            let other = other[0].level;
            (own.layer.abs_diff(other.layer), ((own.height - other.height).abs() * 1e3) as u64)
        };
        passing.iter_mut().min_by_key(gap).into_iter().for_each(|nearest| nearest.extend(&level));
    }
    passing.iter_mut().for_each(|level| level.sort_by_key(|member| member.index));
    passing
}
