//! The optimisations that can be switched off.

/// The optimisations of the `diskcp` methods. All are on by default, and none changes a cost.
///
/// ```
/// use wayfile::{DiskcpOptions, Method, QueryOptions};
/// let without = DiskcpOptions::new().dynamic_pruning(false);
/// let options = QueryOptions::new().method(Method::DiskcpXhop).diskcp(without);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct DiskcpOptions {
    pub(super) breadth_first: bool,
    pub(super) query_super_graph: bool,
    pub(super) successor_fragments: bool,
    pub(super) dynamic_pruning: bool,
    pub(super) packed_matrices: bool,
}

impl Default for DiskcpOptions {
    fn default() -> Self {
        Self {
            breadth_first: true,
            query_super_graph: true,
            successor_fragments: true,
            dynamic_pruning: true,
            packed_matrices: true,
        }
    }
}

impl DiskcpOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether pruning spreads from the source and stops at the sets that it drops. If not, it
    /// computes a lower bound for every boundary set.
    pub fn breadth_first(mut self, on: bool) -> Self {
        self.breadth_first = on;
        self
    }

    /// Whether the ends are joined to their fragments' boundaries by single arcs. If not, the
    /// search goes through the roads of both fragments, as on the augmented super graph.
    pub fn query_super_graph(mut self, on: bool) -> Self {
        self.query_super_graph = on;
        self
    }

    /// Whether a boundary node skips the arcs of the fragment across which it was reached.
    pub fn successor_fragments(mut self, on: bool) -> Self {
        self.successor_fragments = on;
        self
    }

    /// Whether a boundary set is dropped during the search, once it is too late to reach it.
    pub fn dynamic_pruning(mut self, on: bool) -> Self {
        self.dynamic_pruning = on;
        self
    }

    /// Whether the fragments' matrices come from the packed copy that is built with an index. If
    /// not, or if there is no fresh copy, they come from the tree, which takes more pages.
    pub fn packed_matrices(mut self, on: bool) -> Self {
        self.packed_matrices = on;
        self
    }
}
