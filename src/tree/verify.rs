//! Checking the tree's structure, and a metric's tables against its weights.

use std::sync::Arc;

use super::customize::{Customization, Sink};
use super::layout::{Matrices, Table, Tree};
use super::tables::Tables;
use crate::error::{Error, Result};
use crate::graph::{Graph, Leaf, LeafCosts, Metric};
use crate::store::{Reader, Snapshot};

/// Checks that parents and children agree, and that every table is what the weights give.
pub(crate) fn verify(
    snapshot: &Arc<Snapshot>,
    graph: &Graph,
    tree: &Tree,
    metrics: &[(Metric, Matrices)],
    memory: usize,
) -> Result<()> {
    let reader = &mut Reader::for_scan(snapshot);
    verify_structure(reader, graph, tree)?;
    for (metric, matrices) in metrics {
        let wrong = |what: &str| {
            Error::damaged(format!(
                "the {what} of the metric {:?} do not match its weights",
                metric.name
            ))
        };
        let compare = &mut |table: Table, offset: u64, bytes: &[u8]| {
            if *reader.view(matrices.section(table), offset, bytes.len())? == *bytes {
                Ok(())
            } else {
                Err(wrong(table.kind()))
            }
        };
        if !recompute(snapshot, Tables { graph, tree, metric, matrices }, memory, compare)? {
            return Err(wrong("bounds"));
        }
        for number in 0..graph.record.leaves {
            if LeafCosts::edits_offset(reader, metric, number)?.is_some()
                && !LeafCosts::load(reader, graph, metric, number)?.is_consistent()
            {
                return Err(wrong("edits"));
            }
        }
    }
    Ok(())
}

/// Computes a metric's tables from its stored weights. Returns whether its record's bounds hold.
pub(crate) fn recompute(
    snapshot: &Arc<Snapshot>,
    Tables { graph, tree, metric, matrices }: Tables<'_>,
    memory: usize,
    sink: &mut Sink<'_>,
) -> Result<bool> {
    let weights = &|reader: &mut Reader, _: u32, leaf: &Leaf, weights: &mut [u64]| {
        metric.copy_weights(reader, leaf, weights)
    };
    let job = Customization { snapshot, graph, tree, weights, dirty: None, memory };
    let mut peaks = metric.record.peaks.clone();
    Ok(job.run(matrices.wide, &mut peaks, sink)?.is_ok() && peaks == metric.record.peaks)
}

fn verify_structure(reader: &mut Reader, graph: &Graph, tree: &Tree) -> Result<()> {
    let wrong = |what: &str| Err(Error::damaged(format!("the tree does not match {what}")));
    let mut regions = vec![(tree.record.root, 0..graph.record.leaves)];
    while let Some((offset, leaves)) = regions.pop() {
        let region = tree.region(reader, offset)?;
        for (index, (child, leaves)) in region.children_of(leaves)?.into_iter().enumerate() {
            let slots = region.checked_numbers(index)?.len();
            if child.height > 0 {
                let inner = tree.region(reader, child.offset)?;
                if (inner.parent(), inner.boundary) != (Some((offset, index)), slots) {
                    return wrong("one of its regions");
                }
                regions.push((child.offset, leaves));
                continue;
            }
            let (entry, leaf) =
                (tree.leaf(reader, child.first_leaf)?, graph.leaf(reader, child.first_leaf)?);
            let agrees = (entry.parent, usize::from(entry.index_in_parent)) == (offset, index)
                && [usize::from(entry.boundary), leaf.boundary()] == [slots; 2]
                && [entry.vertices, child.vertices] == [leaf.vertices() as u8; 2];
            if !agrees {
                return wrong("one of its leaves");
            }
        }
    }
    let mut next_leaf = 0;
    for number in 0..tree.record.fragments {
        let fragment = tree.fragment(reader, number)?;
        if fragment.first_leaf != next_leaf {
            return wrong("its fragments");
        }
        next_leaf = next_leaf.saturating_add(fragment.leaves);
    }
    if next_leaf == graph.record.leaves { Ok(()) } else { wrong("its fragments") }
}
