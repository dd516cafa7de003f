//! What a database holds, from its catalog.

use crate::contents::Contents;
use crate::graph::{Coordinates, Cost, Point, RoadKinds};
use crate::places::{CellIndex, PlaceSet, PlaceSetInfo};
use crate::store::PAGE_SIZE;
use crate::tree::stored_measures;

/// A database's counts and sizes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Info {
    /// The version of the file format.
    pub format_version: u32,
    /// The commit's number. A build is commit 1.
    pub commit: u64,
    /// A hash of all that was written up to this commit. Copies of a file have the same.
    pub fingerprint: u64,
    /// The nodes.
    pub nodes: u64,
    /// The edges, whether they go one way or both.
    pub edges: u64,
    /// The turn restrictions compiled into the graph.
    pub restrictions: u64,
    /// The turns that have a cost in each metric, even if that is 0. `None` if the database was
    /// built without turn costs.
    pub turns: Option<u64>,
    /// In a database with turn costs: the junctions that have too many roads, where turns are free.
    pub free_junctions: u64,
    /// The fragments.
    pub fragments: u64,
    /// The leaves of the separator tree.
    pub leaves: u64,
    /// The regions above the leaves.
    pub regions: u64,
    /// The most regions between a leaf and the root, the root included.
    pub tree_height: u32,
    /// The most vertices in one region's separator and boundary.
    pub largest_region: u32,
    /// What positions mean, if there are any.
    pub coordinates: Option<Coordinates>,
    /// The positions' reference system, if the input named one: an EPSG code such as `EPSG:32632`,
    /// or else its definition.
    pub crs: Option<String>,
    /// The south-west and north-east corners of the box round all edges.
    pub bounds: Option<[Point; 2]>,
    /// The kinds of road that some edge is marked as. Avoiding another kind changes nothing.
    pub road_kinds: RoadKinds,
    /// The credit that the data's licence asks for. It may be empty.
    pub attribution: String,
    /// The bytes in a page.
    pub page_size: u32,
    /// The pages in the file, free ones included.
    pub pages: u64,
    /// The metrics. The first is the default.
    pub metrics: Vec<MetricInfo>,
    /// The place sets.
    pub place_sets: Vec<PlaceSetInfo>,
    /// The sections, in the catalog's order.
    pub sections: Vec<SectionInfo>,
}

/// One set of weights with its matrices.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MetricInfo {
    /// The name by which queries choose it.
    pub name: String,
    /// `s` for seconds, `m` for metres, or whatever the loader was told. It may be empty.
    pub unit: String,
    /// The smallest difference between two costs.
    pub resolution: Cost,
    /// Whether the input had digits beyond the resolution.
    pub rounded: bool,
    /// 32 or 64.
    pub lane_bits: u32,
    /// How it was derived from another, if it was.
    pub derived: Option<DerivedInfo>,
    /// Its traffic, if it has any.
    pub traffic: Option<TrafficInfo>,
    /// The metrics whose sums along its routes are [stored](crate::Writer::add_measure).
    pub measures: Vec<String>,
}

/// How a metric comes from another: see [`Writer::add_metric`](crate::Writer::add_metric).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DerivedInfo {
    /// The name of the other metric.
    pub base: String,
    /// The constraints, in a few words for people.
    pub rule: String,
    /// Whether it follows the changes of its base.
    pub follows: bool,
}

/// A metric's travel times by the time of day.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TrafficInfo {
    /// The directions of edges that have a profile.
    pub profiles: u64,
    /// The shapes that those have.
    pub shapes: u64,
    /// Whether the traffic comes round in a week and not in a day.
    pub weekly: bool,
    /// The IANA name of its time zone, if it was given one.
    pub time_zone: Option<String>,
}

/// One named part of the file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SectionInfo {
    /// `kind`, or `kind:owner` for a part of a metric.
    pub name: String,
    /// The version of its layout.
    pub version: u32,
    /// The pages of the file that hold its content.
    pub pages: u64,
    /// Whether it was packed. Pages that have changed since are not, until the next compaction.
    pub packed: bool,
    /// The length of its content, before any packing.
    pub bytes: u64,
    /// Whether it is an index whose metric has changed since. It is not used until it is rebuilt.
    pub stale: bool,
}

impl Info {
    pub(crate) fn new(contents: &Contents) -> Self {
        let (snapshot, graph, tree) =
            (&contents.snapshot, &contents.graph.record, &contents.tree.record);
        let metrics = contents.metrics.iter().map(|(metric, _)| MetricInfo {
            name: metric.name.clone(),
            unit: metric.record.unit.clone(),
            resolution: metric.cost(1),
            rounded: metric.record.rounded,
            lane_bits: if metric.record.wide { 64 } else { 32 },
            derived: metric.record.derivation.clone().map(|derivation| DerivedInfo {
                base: derivation.base,
                rule: derivation.summary,
                follows: derivation.follows,
            }),
            measures: stored_measures(snapshot)
                .filter(|[owner, _]| *owner == metric.name)
                .map(|[_, measure]| measure.to_owned())
                .collect(),
            traffic: metric.traffic.as_ref().map(|traffic| TrafficInfo {
                profiles: traffic.record.profiles,
                shapes: traffic.record.shapes,
                weekly: traffic.record.weekly,
                time_zone: traffic.record.time_zone.clone(),
            }),
        });
        let sections = snapshot.sections.iter().map(|section| SectionInfo {
            name: section.name.clone(),
            version: section.version,
            pages: section.file_pages(),
            packed: section.is_packed(),
            bytes: section.length,
            stale: contents.indexes().any(|(index, fresh)| index.name == section.name && !fresh),
        });
        let describe_set = |name: &str| {
            let set = PlaceSet::open(snapshot, name).ok()?;
            let metrics = contents.metrics.iter().map(|(metric, _)| metric);
            let cells = metrics.filter(|metric| CellIndex::open(contents, name, metric).is_ok());
            Some(PlaceSetInfo {
                name: name.to_owned(),
                places: set.record.places,
                cells: cells.map(|metric| metric.name.clone()).collect(),
            })
        };
        let corners = [graph.bounds.low, graph.bounds.high];
        Self {
            format_version: snapshot.format().version(),
            commit: snapshot.generation().into(),
            fingerprint: snapshot.fingerprint(),
            nodes: graph.nodes,
            edges: graph.edges,
            restrictions: graph.restrictions,
            turns: contents.graph.turns.map(|record| record.turns),
            free_junctions: contents.graph.turns.map_or(0, |record| record.plain_junctions),
            fragments: tree.fragments,
            leaves: graph.leaves.into(),
            regions: tree.regions,
            tree_height: tree.height.into(),
            largest_region: tree.largest_region,
            coordinates: graph.grid.map(|grid| grid.coordinates),
            crs: contents.graph.crs.clone(),
            bounds: graph
                .grid
                .filter(|_| !graph.bounds.is_empty())
                .map(|grid| corners.map(|cell| grid.point(cell))),
            road_kinds: RoadKinds(graph.kinds & 15),
            attribution: graph.attribution.clone(),
            page_size: PAGE_SIZE as u32,
            pages: snapshot.page_count(),
            metrics: metrics.collect(),
            place_sets: PlaceSet::names(snapshot).filter_map(describe_set).collect(),
            sections: sections.collect(),
        }
    }
}
