//! What each kind of page holds, in words.

use crate::store::PageRun;

impl PageRun {
    /// What these pages hold, in a few words.
    pub fn holds(&self) -> &'static str {
        match self.owner.split(':').next().unwrap_or_default() {
            "header" => "the two header slots",
            "catalog" => "the list of sections",
            "free-list" => "the list of free pages",
            "free" => "nothing; later commits reuse it",
            _ if self.index.is_none() => "a table of where the section's pages lie",
            "topology" => "each leaf's arcs, node ids and edge ids",
            "leaf-offsets" => "where each leaf's topology starts",
            "links" => "the rings that join the copies of boundary nodes",
            "geometry" => "each leaf's positions, shapes, names and text ids",
            "boxes" => "the spatial index",
            "node-ids" => "the index from node id to leaf",
            "edge-ids" => "the index from edge id to leaf",
            "shape-ids" => "the index from the id of a bend to its edge",
            "regions" => "the separator tree",
            "leaves" => "each leaf's place in the tree",
            "fragments" => "the list of fragments",
            "weights" => "each arc's weight",
            "rows" => "distances between each leaf's nodes and its boundary",
            "matrices" => "distances between each region's separator and its boundary",
            "closures" => "distances across each region, boundary to boundary",
            "steps" => "the next hop of each stored distance",
            _ => "a section that this version does not know",
        }
    }
}
