//! `wayfile table`

mod list;

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use serde_json::{Value, json};
use wayfile::import::{RowTimes, Table};
use wayfile::{BatchOptions, Cost, CostTable, Query, TableBands, parallel};

use self::list::List;
use crate::failure::Outcome;
use crate::measures::Measures;
use crate::options::{Asking, Open, Threads, output_path};
use crate::output::io_json;
use crate::progress::Bar;
use crate::snaps::Snaps;
use crate::stats;
use crate::tables::{Writer, push_cell};

/// About how many cells are turned into text between two writes.
const CELLS_AT_ONCE: usize = 1 << 18;

const SNAP_DISTANCES: [&str; 2] = ["source_snap_distance", "target_snap_distance"];

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    open: Open,
    /// A table with node, or lon and lat, and optionally id and depart
    #[arg(long, value_name = "FILE")]
    sources: PathBuf,
    /// A table with node, or lon and lat, and optionally id
    #[arg(long, value_name = "FILE")]
    targets: PathBuf,
    /// The targets' layer, if it is not that of --layer
    #[arg(long, value_name = "NAME")]
    target_layer: Option<String>,
    /// Write here and not to standard output
    #[arg(short, long, value_name = "FILE", value_parser = output_path())]
    output: Option<PathBuf>,
    /// Write one JSON object, with an array of costs for each source
    #[arg(long)]
    json: bool,
    /// Add columns with how far each source and target was moved to reach a road
    #[arg(long)]
    snap_distances: bool,
    /// Leave the costs of a place that is unreadable or off the network empty, and go on
    #[arg(long)]
    keep_going: bool,
    /// Take no times from the table's rows
    #[arg(long)]
    ignore_times: bool,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    asking: Asking,
    #[command(flatten)]
    measures: Measures,
}

pub fn run(arguments: Arguments) -> Outcome {
    arguments.threads.run(|| answer(&arguments))
}

fn answer(arguments: &Arguments) -> Outcome {
    let Arguments { open, asking, measures, keep_going, .. } = arguments;
    let reading = &asking.reading;
    let (database, threads) = (open.open()?, parallel::threads());
    let (mut query, options) =
        (measures.apply(asking.query_for_table(&database)?)?, BatchOptions::new().threads(threads));
    // What the method refuses is no fault of any row.
    query.table(&[], &[], &options)?;
    // --layer is for whichever file has layers, and is refused with the sources if neither has.
    let for_targets = reading.layer().filter(|_| Table::has_layers(&arguments.targets));
    let for_sources = reading.layer().filter(|_| {
        for_targets.is_none()
            || arguments.target_layer.is_some()
            || Table::has_layers(&arguments.sources)
    });
    let tables =
        |layer, without| reading.options_in(layer, without).of_places().network(&database.info());
    let times = Asking::row_times(&query, arguments.ignore_times);
    let mut lists = [
        List::read(&arguments.sources, &tables(for_sources, ""), times)?,
        List::read(
            &arguments.targets,
            &tables(arguments.target_layer.as_deref().or(for_targets), "depart"),
            RowTimes::Ignored,
        )?,
    ];
    if lists[0].departures.iter().any(Option::is_some) {
        Asking::check_times(&query, &arguments.sources)?;
    }
    let (mut start, mut checker) = (Instant::now(), query.clone());
    for list in &mut lists {
        if *keep_going {
            list.sift(&mut checker, &options)?;
            list.tell_faults();
        } else {
            list.refuse_faults()?;
        }
    }
    let mut bands = match bands(&mut query, &lists, &options) {
        Err(error) if !error.kind().is_fatal() => {
            for list in &mut lists {
                list.sift(&mut checker, &options)?;
                list.refuse_faults()?;
            }
            return Err(error.into());
        }
        bands => bands?,
    };
    let mut time = start.elapsed();

    let inputs =
        [&*arguments.sources, &arguments.targets, &open.database].into_iter().chain(asking.files());
    let mut writer = Writer::create(arguments.output.as_deref(), arguments.json, inputs)?;
    let mut snaps = Snaps::of(&database);
    let formatter = CostFormatter::new(&lists, arguments, &snaps);
    let mut furthest = [Vec::new(), vec![None; lists[1].places.len()]];
    let bar = Bar::beside(arguments.output.is_none());
    // In JSON the measures follow all costs, and a table may not fit in memory.
    let spools = measures.names().filter(|_| arguments.json).map(|_| tempfile::tempfile());
    let mut spools = spools.collect::<io::Result<Vec<_>>>()?;
    let ([sources, targets], mut written) = (&lists, 0);
    formatter.begin(&mut writer)?;
    loop {
        bar.show("table", written as u64, sources.labels.len() as u64);
        start = Instant::now();
        let band = bands.next().transpose()?;
        time += start.elapsed();
        let end = band
            .as_ref()
            .map_or(sources.labels.len(), |band| sources.rows[band.sources().end - 1] + 1);
        let rows = std::mem::replace(&mut written, end)..end;
        formatter.write(|text| writer.text(text), rows.clone(), band.as_ref())?;
        for (index, spool) in spools.iter_mut().enumerate() {
            let values = band.as_ref().map(|band| &band.measures()[index]);
            formatter.write(|text| spool.write_all(text), rows.clone(), values)?;
        }
        let Some([of_sources, of_targets]) = band.map(|band| band.furthest_snaps()) else { break };
        furthest[0].extend(of_sources);
        for (known, distance) in furthest[1].iter_mut().zip(of_targets) {
            *known = if distance > *known { distance } else { *known };
        }
    }
    if arguments.json {
        writer.text(b"\n]")?;
        write_measures(&mut writer, measures, spools)?;
        for ((name, list), distances) in SNAP_DISTANCES.iter().zip(&lists).zip(&furthest) {
            if distances.iter().any(Option::is_some) {
                let all =
                    Value::from_iter(list.spread(distances).into_iter().map(|it| snaps.json(it)));
                writer.text(format!(r#","{name}":{all}"#).as_bytes())?;
            }
        }
        writer.text(format!(",\"io\":{}}}\n", io_json(database.io().total())).as_bytes())?;
    }
    writer.finish()?;
    bar.clear();
    snaps.count(furthest.into_iter().flatten());
    snaps.tell();
    if asking.stats {
        let cells = sources.labels.len() as u64 * targets.labels.len() as u64;
        stats::print(&database, cells, time, [&query, &checker]);
    }
    Ok(ExitCode::SUCCESS)
}

fn bands<'a>(
    query: &'a mut Query,
    [sources, targets]: &[List; 2],
    options: &BatchOptions,
) -> wayfile::Result<TableBands<'a>> {
    query.table_bands(&sources.places, &targets.places, options)?.departing(&sources.departures)
}

/// Writes the member `measures`, if there are any, from the rows of each.
fn write_measures(writer: &mut Writer, measures: &Measures, spools: Vec<File>) -> io::Result<()> {
    let mut buffer = vec![0; 1 << 16];
    for (index, (name, mut spool)) in measures.names().zip(spools).enumerate() {
        let before = if index == 0 { r#","measures":{"# } else { "," };
        writer.text(format!("{before}{}:[", json!(name)).as_bytes())?;
        spool.rewind()?;
        while let length @ 1.. = spool.read(&mut buffer)? {
            writer.text(&buffer[..length])?;
        }
        writer.text(if index + 1 == measures.names().len() { b"\n]}" } else { b"\n]" })?;
    }
    Ok(())
}

/// Turns costs into text.
struct CostFormatter<'a> {
    lists: &'a [List; 2],
    measures: &'a Measures,
    json: bool,
    /// Only if there are to be columns of snap distances.
    snaps: Option<&'a Snaps>,
    /// Each source's and each target's cell of CSV, with the comma after it.
    cells: [Vec<Vec<u8>>; 2],
}

impl<'a> CostFormatter<'a> {
    fn new(lists: &'a [List; 2], arguments: &'a Arguments, snaps: &'a Snaps) -> Self {
        let cell = |label: &String| {
            let mut cell = Vec::new();
            push_cell(&mut cell, label);
            cell.push(b',');
            cell
        };
        Self {
            lists,
            measures: &arguments.measures,
            json: arguments.json,
            snaps: (arguments.snap_distances && !arguments.json).then_some(snaps),
            cells: lists.each_ref().map(|list| list.labels.iter().map(cell).collect()),
        }
    }

    fn begin(&self, writer: &mut Writer) -> io::Result<()> {
        if !self.json {
            let header = ["source", "target", "cost"].into_iter().chain(self.measures.names());
            return writer
                .row(header.chain(SNAP_DISTANCES.into_iter().filter(|_| self.snaps.is_some())));
        }
        let [sources, targets] = self.lists.each_ref().map(|list| json!(list.labels));
        writer.text(format!(r#"{{"sources":{sources},"targets":{targets},"costs":["#).as_bytes())
    }

    /// Writes some rows of the sources' file. Those that have a place are in `band`.
    fn write(
        &self,
        mut sink: impl FnMut(&[u8]) -> io::Result<()>,
        rows: Range<usize>,
        band: Option<&CostTable>,
    ) -> io::Result<()> {
        let rows_at_once = (CELLS_AT_ONCE / self.cells[1].len().max(1)).max(1);
        let mut texts = vec![Vec::new(); rows_at_once.min(rows.len())];
        for first in rows.clone().step_by(rows_at_once) {
            let texts = &mut texts[..rows_at_once.min(rows.end - first)];
            let render = |(row, text): (usize, &mut Vec<u8>)| self.render(first + row, band, text);
            parallel::map(texts.iter_mut().enumerate(), render)
                .into_iter()
                .collect::<io::Result<()>>()?;
            texts.iter().try_for_each(|text| sink(text))?;
        }
        Ok(())
    }

    fn render(&self, row: usize, band: Option<&CostTable>, text: &mut Vec<u8>) -> io::Result<()> {
        let [sources, targets] = self.lists;
        let source = band.zip(sources.rows.binary_search(&row).ok());
        let costs = source.map(|(band, at)| band.row(at)).into_iter().flatten();
        let mut costs = targets.rows.iter().zip(costs.enumerate()).peekable();
        text.clear();
        if self.json {
            text.extend(if row > 0 { &b",\n["[..] } else { b"\n[" });
        }
        for (column, target) in self.cells[1].iter().enumerate() {
            let cell = costs.next_if(|next| *next.0 == column).map(|next| next.1);
            let cost: Option<Cost> = cell.and_then(|(_, cost)| cost);
            if self.json {
                text.extend((column > 0).then_some(b','));
                text.extend(if cost.is_none() { &b"null"[..] } else { b"" });
            } else {
                text.extend_from_slice(&self.cells[0][row]);
                text.extend_from_slice(target);
            }
            cost.map_or(Ok(()), |cost| write!(text, "{cost}"))?;
            for index in (0..self.measures.names().len()).filter(|_| !self.json) {
                text.push(b',');
                let value = source.zip(cell).and_then(|((band, source), (target, _))| {
                    band.measures()[index].get(source, target)
                });
                value.map_or(Ok(()), |value| write!(text, "{value}"))?;
            }
            if let Some(snaps) = self.snaps {
                let found =
                    source.zip(cell).map(|((band, at), cell)| band.snap_distances(at, cell.0));
                let [from, to] = found.unwrap_or_default().map(|it| snaps.cell(it));
                write!(text, ",{from},{to}")?;
            }
            text.extend((!self.json).then_some(b'\n'));
        }
        text.extend(self.json.then_some(b']'));
        Ok(())
    }
}
