//! The R-trees over the tight cells and over the loose ones.
//!
//! They share their shape, which is packed in the order of the places' leaves. That order is
//! spatial and never changes, so an update rewrites one path and splits nothing.

use std::collections::BTreeMap;

use super::records::{CellRecord, Site, malformed};
use super::section::CellIndex;
use super::slots::Levels;
use crate::error::Result;
use crate::graph::{BOX_FAN_OUT, Bounds};
use crate::places::values::CellKind;
use crate::store::Reader;

/// A box round some tight cells, and one round their loose cells.
pub(super) type Pair = [Bounds; 2];

type Node = [Pair; BOX_FAN_OUT as usize];

pub(super) fn cover(pairs: impl IntoIterator<Item = Pair>) -> Pair {
    let mut whole = Pair::default();
    for pair in pairs {
        whole.iter_mut().zip(pair).for_each(|(whole, part)| whole.cover(part));
    }
    whole
}

fn decode(bytes: &[u8]) -> Result<Node> {
    let mut node = Node::default();
    if !bytes.is_empty() && bytes.len() != node.as_flattened().len() * Bounds::BYTES {
        return Err(malformed());
    }
    for (bounds, bytes) in node.as_flattened_mut().iter_mut().zip(bytes.chunks(Bounds::BYTES)) {
        *bounds = Bounds::decode(bytes);
    }
    Ok(node)
}

impl Levels {
    /// Emits the nodes above some leaves whose places' cells have new boxes.
    pub fn update(
        &self,
        reader: &mut Reader,
        old: Option<&CellIndex>,
        mut changed: BTreeMap<u64, Pair>,
        emit: &mut dyn FnMut(u64, &[u8]) -> Result<()>,
    ) -> Result<()> {
        for &first in &self.0[..self.0.len() - 1] {
            let below: Vec<_> = std::mem::take(&mut changed).into_iter().collect();
            for children in below.chunk_by(|a, b| a.0 / BOX_FAN_OUT == b.0 / BOX_FAN_OUT) {
                let index = children[0].0 / BOX_FAN_OUT;
                let stored = old.map(|old| old.read(reader, first + index, decode));
                let mut node = stored.transpose()?.unwrap_or_default();
                children
                    .iter()
                    .for_each(|&(child, pair)| node[(child % BOX_FAN_OUT) as usize] = pair);
                let boxes = node.as_flattened().iter().filter(|_| node != Node::default());
                emit(first + index, &boxes.flat_map(Bounds::encode).collect::<Vec<_>>())?;
                changed.insert(index, cover(node));
            }
        }
        Ok(())
    }
}

impl CellIndex {
    /// The places whose cells of one kind have boxes that meet a window.
    pub fn meeting(
        &self,
        reader: &mut Reader,
        window: Bounds,
        kind: CellKind,
    ) -> Result<Vec<(Site, CellRecord)>> {
        let meets = |pair: &Pair| pair[kind as usize].meets(window);
        let mut found = vec![0];
        for level in self.slots.levels.0.windows(2).rev() {
            for index in std::mem::take(&mut found) {
                if level[0] + index >= level[1] {
                    return Err(malformed());
                }
                let children =
                    (index * BOX_FAN_OUT..).zip(self.read(reader, level[0] + index, decode)?);
                found.extend(children.filter(|child| meets(&child.1)).map(|child| child.0));
            }
        }
        let mut cells = Vec::new();
        for leaf in found {
            let here = self.cells_of(reader, leaf as u32)?;
            cells.extend(here.into_iter().filter(|cell| meets(&cell.1.bounds)));
        }
        Ok(cells)
    }
}
