//! Stand-in positions for a network that has none, from hop distances to far-apart nodes.

use super::adjacency::Adjacency;
use crate::graph::Cell;

const UNSEEN: i32 = -1;

/// How far the nodes' own positions can be relied on to find small cuts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Trust {
    /// There are none, or they have proved useless.
    None,
    /// Many nodes share one, so stand-ins are tried too.
    Doubtful,
    /// Stand-ins are tried only if the cut is larger than a grid's would be.
    Full,
}

/// Positions under which nodes that are few hops apart lie close, and components lie apart.
pub(super) fn embed(graph: &Adjacency) -> Vec<Cell> {
    let mut cells = vec![[0; 2]; graph.len()];
    let mut hops = [(); 5].map(|()| vec![UNSEEN; graph.len()]);
    let (mut component, mut offset) = (Vec::new(), 0);
    for start in 0..graph.len() as u32 {
        if hops[0][start as usize] != UNSEEN {
            continue;
        }
        let [seen, west, east, south, north] = &mut hops;
        let far = spread(graph, start, seen, &mut component);
        let far = spread(graph, far, west, &mut component);
        spread(graph, far, east, &mut component);
        let aside = component
            .iter()
            .copied()
            .max_by_key(|&node| west[node as usize].min(east[node as usize]));
        let far = spread(graph, aside.unwrap_or(start), south, &mut component);
        spread(graph, far, north, &mut component);
        offset += component.len() as i32;
        for node in component.iter().map(|&node| node as usize) {
            cells[node] = [offset + west[node] - east[node], offset + south[node] - north[node]];
        }
        offset += component.len() as i32;
    }
    cells
}

/// Breadth-first search. Leaves the component in `order`, and returns its furthest node.
fn spread(graph: &Adjacency, start: u32, hops: &mut [i32], order: &mut Vec<u32>) -> u32 {
    order.clear();
    order.push(start);
    hops[start as usize] = 0;
    let mut next = 0;
    while let Some(&node) = order.get(next) {
        for &neighbour in graph.of(node) {
            if hops[neighbour as usize] == UNSEEN {
                hops[neighbour as usize] = hops[node as usize] + 1;
                order.push(neighbour);
            }
        }
        next += 1;
    }
    order[next - 1]
}
