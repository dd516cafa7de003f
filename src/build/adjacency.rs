//! The graphs that the partitioner works on.

/// A graph in compressed rows.
pub(super) struct Adjacency {
    first: Vec<u32>,
    neighbours: Vec<u32>,
}

impl Adjacency {
    /// Each of `pairs` is stored in both directions.
    pub fn undirected(nodes: usize, pairs: impl Iterator<Item = [u32; 2]> + Clone) -> Self {
        Self::directed(nodes, pairs.filter(|[a, b]| a != b).flat_map(|[a, b]| [[a, b], [b, a]]))
    }

    pub fn directed(nodes: usize, arcs: impl Iterator<Item = [u32; 2]> + Clone) -> Self {
        let mut first = vec![0; nodes + 1];
        arcs.clone().for_each(|[tail, _]| first[tail as usize] += 1);
        (1..=nodes).for_each(|node| first[node] += first[node - 1]);
        let mut neighbours = vec![0; first[nodes] as usize];
        arcs.for_each(|[tail, head]| {
            first[tail as usize] -= 1;
            neighbours[first[tail as usize] as usize] = head;
        });
        Self { first, neighbours }
    }

    pub fn len(&self) -> usize {
        self.first.len() - 1
    }

    #[inline]
    pub fn of(&self, node: u32) -> &[u32] {
        &self.neighbours[self.first[node as usize] as usize..self.first[node as usize + 1] as usize]
    }
}
