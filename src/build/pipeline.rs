//! The stages of a build, in order.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::band::EdgeRun;
use super::chunk::Chunk;
use super::crowds::Crowds;
use super::embed::Trust;
use super::join::Join;
use super::junction::{Junctions, MOST_WAYS};
use super::leaf_graph::Homes;
use super::leaf_writer::LeafWriter;
use super::measures;
use super::options::BuildReport;
use super::partition::Partitioner;
use super::pieces::Pieces;
use super::restrictions::Automaton;
use super::road_writer::RoadWriter;
use super::settings::Settings;
use super::spool::Spool;
use super::tree_writer::{Level, Subtree, TreeWriter};
use super::turn_costs::TurnCosts;
use super::turn_rule::RuledTurns;
use super::zones::Zones;
use crate::error::{Error, Result};
use crate::graph::{Cell, Graph, GraphRecord, Leaf, MetricRecord, Point, TurnsRecord, names};
use crate::scratch::matrix_memory;
use crate::sections;
use crate::store::{Format, PAGE_SIZE, Reader, Rewrite, SMALLEST_POOL, Section, Transaction};
use crate::tree::{Customization, Tree, write_metric};

/// How long a finished build waits for a writer of the database that it replaces.
const WAIT_FOR_WRITER: std::time::Duration = std::time::Duration::from_secs(600);

/// The input, joined and ready to be partitioned.
struct Network {
    run: EdgeRun,
    /// The positions that many nodes share.
    crowded: FxHashSet<Cell>,
    record: GraphRecord,
    turns: Option<TurnsRecord>,
    automaton: Automaton,
    homes: Homes,
    roads: Option<RoadWriter>,
    ruled_turns: Option<RuledTurns>,
    turn_costs: Option<TurnCosts>,
}

pub(super) fn run(settings: Settings, mut spool: Spool) -> Result<BuildReport> {
    spool.ensure_metric();
    if let Some(rule) = &spool.turn_rule {
        let priced = spool.metrics.iter_mut().enumerate().filter(|(index, _)| rule.prices(*index));
        priced.for_each(|(_, it)| it.expect(rule.cost_per_approach(), 2 * spool.edge_count));
    }
    let metrics: Vec<(String, MetricRecord)> =
        spool.metrics.iter().map(|costs| (costs.name.clone(), costs.record())).collect();
    measures::check(&settings.measures, &metrics)?;
    let mut report = BuildReport::default();
    for (name, record) in metrics.iter().filter(|(_, record)| record.rounded) {
        report.diagnostics.push(
            format!(
                "The costs of the metric {name:?} are rounded to {} decimals.",
                record.decimals
            )
            .into(),
        );
    }
    let network = join_edges(&settings, spool, &mut report)?;
    let path = settings.path.clone();
    write_file(settings, network, metrics, &mut report).map_err(|error| error.in_file(&path))?;
    Ok(report)
}

fn join_edges(settings: &Settings, spool: Spool, report: &mut BuildReport) -> Result<Network> {
    let grid = spool.grid();
    let Spool {
        edges,
        edge_count,
        mentions,
        restrictions,
        turn_costs,
        turn_rule,
        marks,
        mut conditions,
        text_ids,
        kinds,
        attribution,
        files,
        ..
    } = spool;
    settings.reporter.report("joining", 0, 4 * edge_count);
    let automaton =
        Automaton::compile(settings, &restrictions, (&edges, &files), conditions.as_mut())?;
    drop(restrictions);
    let zones =
        if conditions.is_some() { Zones::find(settings, &edges, edge_count)? } else { Zones::NONE };
    let (are_split, restricted, timed) = (turn_costs.is_some(), settings.map(), settings.map());
    let mut junctions = Junctions {
        automaton: &automaton,
        zones,
        are_split,
        restricted,
        timed,
        plain: 0,
        first_full: None,
    };
    let mut crowds = Crowds::new(grid.as_ref());
    let (run, nodes) = Join { settings, edges: &edges, files: &files, grid }.run(
        mentions.finish()?,
        edge_count,
        &mut junctions,
        &mut crowds,
    )?;
    automaton.check()?;
    if nodes == 0 {
        return Err(Error::input("the network has no nodes"));
    }
    let crowds = crowds.finish();
    if let (Some(&(cell, count)), Some(grid)) = (crowds.first(), &grid) {
        let (Point { x, y }, more) =
            (grid.point(cell), if count == nodes { "all" } else { "at least" });
        report.diagnostics.push(
            format!(
                "One position, {x},{y}, is that of {more} {count} nodes. If it stands for an unknown one, then snapping, lines and lengths are wrong there."
            )
            .into(),
        );
    }
    if automaton.unmatched > 0 {
        report.diagnostics.push(
            format!(
                "Turn restrictions whose roads are missing or do not join were left out: {}.",
                automaton.unmatched
            )
            .into(),
        );
    }
    if automaton.ambiguous > 0 {
        let count = automaton.ambiguous;
        let note = format!(
            "Turn restrictions that fit none or several of their roads' turns were left out: {count}."
        );
        report.diagnostics.push(note.into());
    }
    if let Some(node) = &junctions.first_full {
        let count = automaton.crowded_out;
        let note = format!(
            "Turn restrictions were left out where too many meet at one junction, such as node {node}: {count}."
        );
        report.diagnostics.push(note.into());
    }
    if junctions.plain > 0 {
        let count = junctions.plain;
        let note = format!(
            "Turns are free at junctions with {MOST_WAYS} or more ways in and out: {count}."
        );
        report.diagnostics.push(note.into());
    }
    (report.nodes, report.edges) = (nodes, edge_count);
    (report.restrictions, report.unmatched_restrictions) =
        (automaton.compiled, automaton.unmatched + automaton.ambiguous + automaton.crowded_out);
    Ok(Network {
        run,
        crowded: crowds.into_iter().map(|(cell, _)| cell).collect(),
        turns: are_split.then_some(TurnsRecord { turns: 0, plain_junctions: junctions.plain }),
        homes: Homes::new(junctions.restricted),
        roads: conditions.map(|table| RoadWriter::new(settings, table, junctions.timed)),
        ruled_turns: turn_rule.map(|rule| RuledTurns { rule, marks }),
        turn_costs: turn_costs.map(|spooled| TurnCosts { spooled, files }),
        record: GraphRecord {
            nodes,
            edges: edge_count,
            restrictions: automaton.compiled,
            text_ids,
            grid,
            attribution,
            kinds: kinds.0,
            ..GraphRecord::default()
        },
        automaton,
    })
}

fn write_file(
    settings: Settings,
    Network { run, crowded, record, turns, automaton, homes, mut roads, ruled_turns, turn_costs }: Network,
    metrics: Vec<(String, MetricRecord)>,
    report: &mut BuildReport,
) -> Result<()> {
    // A section is packed once it is complete, so all are first written to a temporary file.
    let mut transaction = Transaction::staging(&settings.path, Arc::new(settings.scratch.file()?));
    let records: Vec<MetricRecord> = metrics.iter().map(|(_, record)| record.clone()).collect();
    let trust = match record.grid {
        None => Trust::None,
        Some(_) if crowded.is_empty() => Trust::Full,
        Some(_) => Trust::Doubtful,
    };
    let partitioner =
        Partitioner { fragment_size: settings.fragment_size, crowded, has_turns: turns.is_some() };
    let mut leaves = LeafWriter::new(&settings, record, turns, homes, &records);
    leaves.roads = roads.as_mut();
    let tree = TreeWriter::new(&settings, leaves);
    let mut bisection = RecursiveBisection {
        settings: &settings,
        automaton,
        partitioner,
        trust,
        tree,
        done: 0,
        total: run.count,
    };
    let top = bisection.divide(run)?;
    settings.reporter.report("indexing", 0, 0);
    let mut weights = bisection.tree.install(&mut transaction, top)?;

    let pool = (settings.memory as u64 / 16).min(16 << 20);
    let snapshot = &transaction.preview(pool)?;
    let (graph, tree) = (&Graph::open(snapshot)?, &Tree::open(snapshot)?);
    report.turns = graph.turns.map(|record| record.turns);
    report.pieces = Pieces::of(&mut Reader::new(snapshot), graph)?;
    report.diagnostics.extend(report.pieces.note(report.nodes));
    if let Some(crs) = settings.crs.as_ref().filter(|_| graph.record.grid.is_some()) {
        transaction.put(Section::new(names::CRS).optional().with_record(crs)?, &[])?;
    }
    if let Some(ruled_turns) = ruled_turns {
        ruled_turns.apply(
            &settings,
            (&mut Reader::new(snapshot), graph),
            &records,
            &mut weights,
        )?;
    }
    if let Some(turn_costs) = turn_costs {
        let graph = (&mut Reader::new(snapshot), graph);
        turn_costs.apply(&settings, graph, &records, &mut weights, report)?;
    }
    if let Some(roads) = roads {
        let names = metrics.iter().map(|(name, _)| name.clone()).collect();
        roads.install(&settings, &mut transaction, names, &mut weights)?;
    }
    let (count, leaves) = (metrics.len() as u64, u64::from(graph.record.leaves));
    for (index, ((name, record), spill)) in (0..).zip(metrics.into_iter().zip(weights)) {
        let weights = &|_: &mut Reader, number: u32, leaf: &Leaf, weights: &mut [u64]| {
            if number.is_multiple_of(4096) {
                settings.reporter.report(
                    "computing matrices",
                    index * leaves + u64::from(number),
                    count * leaves,
                );
            }
            spill.read_words(weights, 8 * leaf.first_arc())
        };
        let job = Customization {
            snapshot,
            graph,
            tree,
            weights,
            dirty: None,
            memory: matrix_memory(settings.memory),
        };
        write_metric(&mut transaction, &job, &name, record)?;
    }
    if !settings.measures.is_empty() {
        settings.reporter.report("computing measures", 0, 0);
        let (written, memory) = (transaction.preview(pool)?, matrix_memory(settings.memory));
        measures::write(&mut transaction, written, &settings, memory, report)?;
    }
    settings.reporter.report("packing", 0, 0);
    let rewrite = Rewrite {
        source: &transaction.preview(SMALLEST_POOL)?,
        format: Format::default(),
        codecs: if settings.pack { sections::codecs } else { |_| &[] },
        memory: settings.memory,
    };
    report.file_bytes = rewrite.write(settings.output.file.clone(), 1)? * PAGE_SIZE as u64;
    (report.fragments, report.spilled_bytes) =
        (tree.record.fragments, settings.scratch.spilled_bytes());
    settings.output.publish(Some(WAIT_FOR_WRITER))
}

struct RecursiveBisection<'a> {
    settings: &'a Settings,
    automaton: Automaton,
    partitioner: Partitioner,
    trust: Trust,
    tree: TreeWriter<'a>,
    done: u64,
    total: u64,
}

impl RecursiveBisection<'_> {
    /// Halves a run of edges until its parts fit in memory, and writes its subtree.
    fn divide(&mut self, run: EdgeRun) -> Result<Subtree> {
        self.settings.reporter.report("partitioning", self.done, self.total);
        if run.count > 1 && run.budget_needed() > self.settings.memory as u64 {
            let [left, right] = run.halve(self.settings, self.trust)?;
            let children = vec![self.divide(left)?, self.divide(right)?];
            return self.tree.join(children);
        }
        self.done += run.count;
        let (chunk, piece) = Chunk::load(run, &self.automaton)?;
        self.automaton.check()?;
        self.tree.write(&chunk, self.partitioner.plan(piece, self.trust), Level::AboveFragments)
    }
}
