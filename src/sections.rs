//! Every kind of section that this version knows.

use std::ops::RangeInclusive;

use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Metric, PACKED_GEOMETRY, PACKED_TOPOLOGY};
use crate::store::{Codec, Need, PageRun, Section, Snapshot};

/// What a section belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// The database as a whole.
    Network,
    /// The metric after the colon in its name, with which it is removed.
    Metric,
    /// A metric, of which it is an optional index. Its record begins with the metric's revision, as a `u64`, and it is
    /// stale once the metric has another.
    Index,
}

pub(crate) struct Kind {
    pub name: &'static str,
    pub role: Role,
    holds: &'static str,
    /// The versions of its layout that can be read.
    versions: RangeInclusive<u32>,
}

const fn kind(name: &'static str, role: Role, holds: &'static str) -> Kind {
    Kind { name, role, holds, versions: 1..=1 }
}

impl Kind {
    const fn up_to(self, version: u32) -> Self {
        Self { versions: 1..=version, ..self }
    }
}

pub(crate) const KINDS: &[Kind] = &[
    kind("topology", Role::Network, "each leaf's arcs, node ids and edge ids")
        .up_to(PACKED_TOPOLOGY),
    kind("leaf-offsets", Role::Network, "where each leaf's topology starts"),
    kind("links", Role::Network, "the rings that join the copies of boundary nodes"),
    kind("geometry", Role::Network, "each leaf's positions, shapes, names and text ids")
        .up_to(PACKED_GEOMETRY),
    kind("boxes", Role::Network, "the spatial index"),
    kind("node-ids", Role::Network, "the index from node id to leaf"),
    kind("edge-ids", Role::Network, "the index from edge id to leaf"),
    kind("shape-ids", Role::Network, "the index from the id of a bend to its edge"),
    kind("turns", Role::Network, "nothing; it says that the leaves have turns"),
    kind("crs", Role::Network, "nothing; it names the positions' reference system"),
    kind("conditions", Role::Network, "the roads and turns that depend on the vehicle or the time"),
    kind("road-attributes", Role::Network, "each road's class, number and signs"),
    kind("regions", Role::Network, "the separator tree"),
    kind("leaves", Role::Network, "each leaf's place in the tree"),
    kind("fragments", Role::Network, "the list of fragments"),
    kind("sketch", Role::Network, "each fragment's boundary sets"),
    kind("places", Role::Network, "the places of a set, by leaf").up_to(2),
    kind("cells", Role::Network, "the tight and loose cells of a set in a metric").up_to(2),
    kind("measures", Role::Network, "a measure for each entry of a metric's matrices"),
    kind("measure-closures", Role::Network, "a measure for each entry of a metric's closures"),
    kind("weights", Role::Metric, "each arc's weight, and each turn's"),
    kind("rows", Role::Metric, "distances between each leaf's nodes and its boundary"),
    kind("matrices", Role::Metric, "distances between each region's separator and its boundary"),
    kind("closures", Role::Metric, "distances across each region, boundary to boundary"),
    kind("steps", Role::Metric, "the next hop of each stored distance"),
    kind("edit-offsets", Role::Metric, "where each leaf's edits start"),
    kind("edits", Role::Metric, "changed edges' imported weights, closures and segment costs"),
    kind("rule", Role::Metric, "the constraints from which the metric is derived")
        .up_to(Metric::RULE_WITH_VEHICLE),
    kind("traffic", Role::Metric, "where each arc's travel-time profile lies"),
    kind("profiles", Role::Metric, "travel times by the time of day"),
    kind("least-times", Role::Metric, "each arc's least time through traffic"),
    kind("least-rows", Role::Metric, "least times between each leaf's nodes and its boundary"),
    kind("windows", Role::Metric, "each region's least times, for some windows of the day"),
    kind("labels", Role::Metric, "least times to, between and from the borders of partitions"),
    kind("dmdb", Role::Index, "a packed copy of the distances across each fragment"),
    kind("bsdm", Role::Index, "bounds on the distances between all boundary sets"),
    kind("xhop", Role::Index, "bounds on the distances between nearby boundary sets"),
];

/// `None` for a kind or a version from a later Wayfile.
pub(crate) fn kind_of(section: &Section) -> Option<&'static Kind> {
    KINDS.iter().find(|kind| {
        kind.versions.contains(&section.version) && kind.name == section.kind_and_owner().0
    })
}

/// The codecs that may suit a section. Packing tries them on a few pages, and takes the best.
pub(crate) fn codecs(section: &Section) -> &'static [Codec] {
    use Codec::{Array, Deflate, PagedArray};
    match section.kind_and_owner().0 {
        // An index is dense or has keys, and then has pages of keys alone.
        "node-ids" => &[Array(&[4, 1, 1]), PagedArray(&[8, 4, 1, 1]), Array(&[8])],
        "edge-ids" | "shape-ids" => &[Array(&[4, 1]), PagedArray(&[8, 4, 1]), Array(&[8])],
        "links" => &[Array(&[4, 1])],
        "boxes" => &[Array(&[4, 4, 4, 4])],
        "leaves" => &[Array(&[8, 8, 1, 1, 2, 8]), Array(&[4]), Array(&[2])],
        "fragments" => &[Array(&[4, 4, 4, 4, 8])],
        "topology" | "geometry" => &[Deflate],
        _ => &[Array(&[4]), Array(&[8]), Array(&[2]), Deflate],
    }
}

/// Fails on a section from a later Wayfile, unless its need is one of the `harmless`.
pub(crate) fn refuse_unknown(snapshot: &Snapshot, harmless: &[Need], verb: &str) -> Result<()> {
    let mut unknown = snapshot.sections.iter().filter(|section| kind_of(section).is_none());
    let Some(section) = unknown.find(|it| !harmless.contains(&it.need)) else { return Ok(()) };
    let Section { name, version, .. } = section;
    let what = match KINDS.iter().find(|kind| kind.name == section.kind_and_owner().0) {
        Some(kind) => {
            let known = Vec::from_iter(kind.versions.clone().map(|version| version.to_string()));
            let known = known.join(" or ");
            format!(
                "version {version} of the section {name:?}, and this Wayfile knows version {known}"
            )
        }
        None => format!("the section {name:?}, which this Wayfile does not know"),
    };
    let cause = format!("the file has {what}; use a newer Wayfile to {verb} it");
    Err(Error::new(ErrorKind::NewerFormat, cause))
}

impl PageRun {
    /// What these pages hold, in a few words.
    pub fn holds(&self) -> &'static str {
        match self.owner.split(':').next().unwrap_or_default() {
            "header" => "the two header slots",
            "catalog" => "the list of sections",
            "free-list" => "the list of free pages",
            "free" => "nothing; later commits reuse it",
            _ if self.index.is_none() => "a table of where the section's pages lie",
            name => KINDS
                .iter()
                .find(|kind| kind.name == name)
                .map_or("a section that this version does not know", |kind| kind.holds),
        }
    }
}
