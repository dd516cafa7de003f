//! Strongly connected components, by which snapping tells the mainland from islands.

use super::adjacency::Adjacency;

/// Components of this many nodes or more are all in the highest class.
pub(super) const LARGE: u32 = 1024;

const UNSEEN: u32 = u32::MAX;

/// The component class of so many nodes, which are at least one.
pub(super) fn class_of_size(nodes: u32) -> u8 {
    nodes.min(LARGE).ilog2() as u8 + 1
}

pub(super) struct Components {
    of_node: Vec<u32>,
    sizes: Vec<u32>,
}

impl Components {
    /// Tarjan's algorithm, with a stack of its own.
    pub fn new(graph: &Adjacency) -> Self {
        let (mut of_node, mut sizes) = (vec![UNSEEN; graph.len()], Vec::new());
        // A node's position on the stack `open` serves as its index, and `low` is its low-link.
        let mut low = vec![UNSEEN; graph.len()];
        let (mut open, mut calls) = (Vec::new(), Vec::new());
        for root in 0..graph.len() as u32 {
            let mut entering = (low[root as usize] == UNSEEN).then_some(root);
            loop {
                if let Some(node) = entering.take() {
                    low[node as usize] = open.len() as u32;
                    calls.push((node, open.len() as u32, 0_u32));
                    open.push(node);
                }
                // Each call holds a node, its index, and the next of its arcs to follow.
                let Some((node, index, arc)) = calls.last_mut() else { break };
                match graph.of(*node).get(*arc as usize) {
                    Some(&next) if low[next as usize] == UNSEEN => entering = Some(next),
                    Some(&next) => {
                        // A visited node without a component is still on the stack.
                        if of_node[next as usize] == UNSEEN {
                            low[*node as usize] = low[*node as usize].min(low[next as usize]);
                        }
                        *arc += 1;
                    }
                    None => {
                        // The node is the root of a component: all that lies above it on the stack.
                        if low[*node as usize] == *index {
                            sizes.push(open.len() as u32 - *index);
                            open.drain(*index as usize..).for_each(|member| {
                                of_node[member as usize] = sizes.len() as u32 - 1
                            });
                        }
                        calls.pop();
                    }
                }
            }
        }
        Self { of_node, sizes }
    }

    /// The number and the size of the component that holds both nodes, if one does.
    pub fn holding(&self, nodes: [u32; 2]) -> Option<(u32, u32)> {
        let [a, b] = nodes.map(|node| self.of_node[node as usize]);
        (a == b).then(|| (a, self.sizes[a as usize]))
    }

    /// The bit length of the size of the component that holds both nodes, or 0 if none does.
    pub fn class_of(&self, nodes: [u32; 2]) -> u8 {
        self.holding(nodes).map_or(0, |(_, size)| class_of_size(size))
    }
}
