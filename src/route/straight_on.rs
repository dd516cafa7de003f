//! Choosing the direction in which a trip passes each of its stops.
//!
//! How a stop is best reached depends on the legs after it. So every way through every stop is
//! priced, and a dynamic programme takes the cheapest chain.

use smallvec::smallvec;

use super::leg::{Output, leg};
use crate::error::Result;
use crate::graph::{Direction, RoadPosition, Way};
use crate::query::{Context, CostModel};
use crate::store::Reader;

/// A position, and the only way by which a trip may pass it.
pub(super) type Pass = (RoadPosition, Option<Way>);

/// The passes of the best trip through some `stops` that turns round at none. A stop on a node
/// becomes two: the end of one edge and the start of another, so that the turn is paid for.
pub(super) fn choose(
    context: &mut Context,
    costs: &CostModel<'_>,
    stops: &[Pass],
) -> Result<Option<Vec<Pass>>> {
    let mut layers = vec![Layer::of(vec![stops[0].clone()])];
    for (position, _) in &stops[1..stops.len() - 1] {
        add_layers(&mut context.reader, costs, position, &mut layers)?;
    }
    layers.push(Layer::of(stops[stops.len() - 1..].to_vec()));
    let is_backward = costs.clock.is_some_and(|clock| clock.direction == Direction::Backward);
    if is_backward {
        layers.reverse();
    }

    // For each pass of the last layer, the least cost so far and the choices that lead there.
    let mut best = vec![Some((0_u64, vec![0]))];
    for pair in layers.windows(2) {
        let mut next = vec![None::<(u64, Vec<usize>)>; pair[1].passes.len()];
        for (first, reached) in best.iter().enumerate() {
            let Some((so_far, choices)) = reached else { continue };
            let clock = costs
                .clock
                .map(|clock| clock.after(costs.metric(), *so_far, clock.direction))
                .transpose()?;
            for (second, next) in next.iter_mut().enumerate() {
                let (mut ends, later) = (
                    [&pair[0].passes[first], &pair[1].passes[second]],
                    &pair[usize::from(!is_backward)],
                );
                if later.bars_turning_back && first == second {
                    continue;
                }
                if is_backward {
                    ends.reverse();
                }
                let costs = &CostModel { clock, ways: ends.map(|end| end.1), ..*costs };
                let Some(found) = leg(context, costs, &ends[0].0, &ends[1].0, Output::Cost)? else {
                    continue;
                };
                let total = so_far.saturating_add(found.cost);
                if next.as_ref().is_none_or(|known| total < known.0) {
                    *next = Some((total, [&choices[..], &[second]].concat()));
                }
            }
        }
        best = next;
    }
    Ok(best.pop().flatten().map(|(_, choices)| {
        let chosen = layers.iter().zip(choices).map(|(layer, index)| layer.passes[index].clone());
        if is_backward { chosen.rev().collect() } else { chosen.collect() }
    }))
}

/// The passes of which a trip takes one.
struct Layer {
    passes: Vec<Pass>,
    /// Whether each is the way back of the one with its index in the layer before.
    bars_turning_back: bool,
}

impl Layer {
    fn of(passes: Vec<Pass>) -> Self {
        Self { passes, bars_turning_back: false }
    }
}

fn add_layers(
    reader: &mut Reader,
    costs: &CostModel<'_>,
    position: &RoadPosition,
    layers: &mut Vec<Layer>,
) -> Result<()> {
    let pass = |leaf: u32, edge: u8, fraction: f64, reversed: bool| {
        (RoadPosition::Edges(leaf, smallvec![(edge, fraction)]), Some(Way { edge, reversed }))
    };
    let vertex = match position {
        RoadPosition::Node(vertex, _) => vertex,
        RoadPosition::Edges(leaf, edges) => {
            let both =
                |&(edge, at): &(u8, f64)| [false, true].map(|back| pass(*leaf, edge, at, back));
            layers.push(Layer::of(edges.iter().flat_map(both).collect()));
            return Ok(());
        }
    };
    let graph = costs.graph();
    let (leaf, geometry) = graph.leaf_with_geometry(reader, vertex.leaf)?;
    let (node, mut arriving, mut leaving) =
        (geometry.node_id(&leaf, vertex.index)?, Vec::new(), Vec::new());
    for edge in graph.edges_at(reader, &node)?.unwrap_or_default() {
        let (leaf, geometry) = graph.leaf_with_geometry(reader, edge.leaf)?;
        edge.arc_in(&geometry)?;
        for (is_target, end) in [false, true].into_iter().zip(geometry.edge(edge.index).ends) {
            if leaf.node_key(end) == node.key() {
                arriving.push(pass(edge.leaf, edge.index, f64::from(is_target), !is_target));
                leaving.push(pass(edge.leaf, edge.index, f64::from(is_target), is_target));
            }
        }
    }
    // At a dead end there is no other way on.
    if arriving.len() < 2 {
        layers.push(Layer::of(vec![(position.clone(), None)]));
    } else {
        layers.extend([Layer::of(arriving), Layer { passes: leaving, bars_turning_back: true }]);
    }
    Ok(())
}
