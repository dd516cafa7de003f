//! Takes each road to the loader, a stretch without gaps at a time.

use rustc_hash::FxHashMap;

use super::driving_side::Sides;
use super::join::{Joined, REPORT_EVERY, Visit};
use super::line::Line;
use super::object;
use super::road::Road;
use crate::build::Loader;
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};
use crate::graph::Coordinates;
use crate::scratch::Spill;

/// `sides` is there if turns are to be priced.
pub(super) fn load(
    joined: Joined,
    mut line: Line<'_>,
    mut sides: Option<&mut Sides>,
    loader: &mut Loader,
) -> Result<()> {
    let (road_count, missing_nodes, reporter) =
        (joined.road_count, joined.missing_nodes, loader.reporter());
    let (mut done, mut clipped, mut edges) = (0, 0_u64, 0);
    let mut crossings = Crossings::new(loader);
    // `metres` is the length for which a ferry's duration holds, if that is known.
    let mut add = |way: i64, road: &Road<'_>, visits: &[Option<Visit>], metres: Option<f64>| {
        let timetable = metres.filter(|&it| it > 0.0).map(|it| it / f64::from(road.duration));
        for stretch in visits.split(Option::is_none).filter(|stretch| stretch.len() > 1) {
            line.set(stretch.iter().flatten().copied());
            sides.iter_mut().for_each(|sides| sides.observe(road, line.points()));
            edges += line.add_edges(way, road, timetable, loader)?;
        }
        Ok(())
    };
    joined.for_each(|way, road, visits| {
        let is_complete = visits.iter().all(Option::is_some);
        clipped += u64::from(!is_complete);
        if done % REPORT_EVERY == 0 {
            reporter.report("cutting ways into edges", done, road_count);
        }
        done += 1;
        // A duration is that of the whole crossing, so it says nothing about a part of unknown share.
        let metres = (is_complete && road.duration > 0).then(|| {
            let points = visits.iter().flatten().map(|visit| object::point(visit.node.cell));
            Coordinates::Geographic.length(&Vec::from_iter(points))
        });
        match metres.filter(|_| road.crossing.is_some()) {
            Some(metres) => crossings.hold(way, &road, visits, metres),
            None => add(way, &road, visits, metres),
        }
    })?;
    crossings.release(add)?;
    if edges == 0 {
        return Err(Error::input(format!(
            "the file holds roads but not their nodes (roads: {road_count}, missing nodes: {missing_nodes}); \
             export the ways together with their nodes"
        )));
    }
    if clipped > 0 {
        loader.note(format!(
            "Roads that name nodes which the file lacks were split at the gaps \
             (roads: {clipped}, missing nodes: {missing_nodes})."
        ));
    }
    Ok(())
}

/// The ferries that share a relation's duration, held until the lengths of all are known.
struct Crossings {
    ways: Spill,
    /// For each relation, how many of its ways have come, and their metres.
    totals: FxHashMap<i64, (u64, f64)>,
}

impl Crossings {
    fn new(loader: &Loader) -> Self {
        Self {
            ways: Spill::new(loader.scratch(), loader.importer_memory() / 64),
            totals: FxHashMap::default(),
        }
    }

    fn hold(
        &mut self,
        way: i64,
        road: &Road<'_>,
        visits: &[Option<Visit>],
        metres: f64,
    ) -> Result<()> {
        let total = self.totals.entry(road.crossing.map_or(0, |it| it.relation)).or_default();
        *total = (total.0 + 1, total.1 + metres);
        let mut record = Vec::new();
        record.put_signed(way);
        road.encode(&[], &mut record);
        for visit in visits.iter().flatten() {
            record.put_signed(visit.id);
            visit.encode(&mut record);
        }
        self.ways.push(&record)
    }

    fn release(
        self,
        mut add: impl FnMut(i64, &Road<'_>, &[Option<Visit>], Option<f64>) -> Result<()>,
    ) -> Result<()> {
        let mut records = self.ways.records();
        while let Some(record) = records.next()? {
            let (cursor, mut visits) = (&mut Cursor(record), Vec::new());
            let (way, road) = (cursor.signed()?, Road::decode(cursor)?);
            while !cursor.is_empty() {
                visits.push(Some(Visit::decode(cursor.signed()?, cursor)?));
            }
            let total = road.crossing.map(|it| (it.ways, self.totals[&it.relation]));
            add(
                way,
                &road,
                &visits,
                total.and_then(|(ways, (seen, metres))| (seen == ways).then_some(metres)),
            )?;
        }
        Ok(())
    }
}
