//! Tables whose sources leave at times at which different roads are open.

use std::ops::Range;

use super::costs::CostTable;
use super::job::Job;
use crate::batch::BatchOptions;
use crate::error::Result;
use crate::graph::{Place, Time, When};
use crate::query::{Context, CostModel, Timed};

pub(super) struct TimedRows {
    /// They snap anew for each set of open roads.
    sources: Vec<Place>,
    targets: Vec<Place>,
    /// One for each source, or none at all.
    pub times: Vec<Option<Time>>,
}

impl TimedRows {
    pub fn new(sources: &[Place], targets: &[Place]) -> Self {
        Self { sources: sources.to_vec(), targets: targets.to_vec(), times: Vec::new() }
    }

    /// Some rows, of which there is at least one. Those with the same roads are a table together.
    pub fn band(
        &self,
        context: &mut Context,
        costs: &CostModel<'_>,
        rows: Range<usize>,
        options: &BatchOptions,
    ) -> Result<CostTable> {
        let mut groups: Vec<(Option<Timed>, Vec<usize>)> = Vec::new();
        for row in rows.clone() {
            let timed =
                self.times[row].map(|time| costs.at(&mut context.reader, When::Depart(time)));
            let timed = timed.transpose()?;
            let is_alike = |known: &Option<Timed>| match (known, &timed) {
                (Some(known), Some(timed)) => timed.has_roads_of(&known.apply(costs)),
                (known, timed) => known.is_none() && timed.is_none(),
            };
            match groups.iter_mut().find(|group| is_alike(&group.0)) {
                Some(group) => group.1.push(row),
                None => groups.push((timed, vec![row])),
            }
        }
        let (mut band, width) = (None::<CostTable>, self.targets.len());
        for (timed, members) in &groups {
            let costs = &timed.as_ref().map_or(*costs, |timed| timed.apply(costs));
            let sources = Vec::from_iter(members.iter().map(|&row| self.sources[row].clone()));
            let mut job = Job::new(context, costs, &sources, &self.targets, options)?;
            job.depart(costs, &Vec::from_iter(members.iter().map(|&row| self.times[row])))?;
            let part = job.band(context, costs, 0, |_| members.len())?;
            let band = band.get_or_insert_with(|| blank(&part, &rows));
            for (row, snaps) in members.iter().zip(part.snaps) {
                band.snaps[row - rows.start] = snaps;
            }
            let layers = band.measures.iter_mut().map(|measure| &mut measure.cells);
            let found = part.measures.iter().map(|measure| &measure.cells);
            for (cells, found) in layers.zip(found).chain([(&mut band.cells, &part.cells)]) {
                for (index, row) in members.iter().enumerate() {
                    let place = (row - rows.start) * width;
                    cells[place..][..width].copy_from_slice(&found[index * width..][..width]);
                }
            }
        }
        Ok(band.expect("a band has a row"))
    }
}

/// A table with the columns and measures of another, and room for some `rows`.
fn blank(like: &CostTable, rows: &Range<usize>) -> CostTable {
    CostTable {
        sources: rows.clone(),
        targets: like.targets,
        decimals: like.decimals,
        cells: vec![0; rows.len() * like.targets],
        measures: like.measures.iter().map(|measure| blank(measure, rows)).collect(),
        snaps: vec![Default::default(); if like.snaps.is_empty() { 0 } else { rows.len() }],
    }
}
