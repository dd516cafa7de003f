//! Finding a stretch of a long road: a segment by its OpenStreetMap nodes, or one of the edges that
//! share an id by its distance along them.
//!
//! Each needs a table of the whole road. That of a long road is kept as a derived block, so that
//! many look-ups take little longer than one.

use super::geometry::Geometry;
use super::id::{Id, Key};
use super::leaf::Leaf;
use super::network::{EdgeRef, Graph};
use super::word::Word;
use crate::bytes::Put;
use crate::error::{Error, Result};
use crate::store::{DerivedKey, Reader, View};

/// A table is rows of four words.
const ROW_BYTES: usize = 32;

/// A shorter table is not worth keeping.
const FEWEST_KEPT: usize = 16;

type Row = [u8; ROW_BYTES];

/// The stretch of an edge between two neighbouring points of its shape.
pub(super) struct Segment {
    /// From the edge's source. `None` if it is the whole edge.
    pub index: Option<u32>,
    /// Whether it was named against the edge's direction.
    pub flipped: bool,
    pub length: f64,
}

fn table(
    reader: &mut Reader,
    key: DerivedKey,
    is_wanted: impl Fn(&[u8]) -> bool,
    make: impl FnOnce(&mut Reader) -> Result<Vec<[u64; 4]>>,
) -> Result<View> {
    let kept = reader.derived_if_present(key);
    if let Some(table) = kept.clone().filter(|table| is_wanted(table)) {
        return Ok(table);
    }
    let (rows, mut bytes) = (make(reader)?, Vec::new());
    rows.iter().flatten().for_each(|&word| bytes.put_u64(word));
    match kept.is_none() && rows.len() >= FEWEST_KEPT {
        true => reader.derived(key, |_| Ok(bytes)),
        false => Ok(View::of(&bytes)),
    }
}

impl Graph {
    /// An edge's segments between two nodes or bends, in the edge's order.
    pub(super) fn segments_between(
        &self,
        reader: &mut Reader,
        (leaf, geometry): (&Leaf, &Geometry),
        edge: EdgeRef,
        ids: [i64; 2],
    ) -> Result<Vec<Segment>> {
        let key_of = |id: i64| Id::from(id).key();
        // A row is a segment's two keys, its index and its length, in order of the keys.
        let make = |_: &mut Reader| {
            let Some(bends) = geometry.shape_ids(edge.index)? else { return Ok(Vec::new()) };
            let [source, target] = geometry.edge(edge.index).ends.map(|end| leaf.node_key(end));
            let keys = Vec::from_iter(
                [source].into_iter().chain(bends.into_iter().map(key_of)).chain([target]),
            );
            let mut lengths = self.segment_lengths(geometry, edge.index)?.into_iter();
            let row = |(index, pair): (u64, &[Key])| {
                [pair[0] as u64, pair[1] as u64, index, lengths.next().unwrap_or(0.0).to_bits()]
            };
            let mut rows = Vec::from_iter((0..).zip(keys.windows(2)).map(row));
            rows.sort_unstable();
            Ok(rows)
        };
        let key =
            DerivedKey { section: self.shape_ids.section(), kind: edge.index, number: edge.leaf };
        let table = table(reader, key, |_| true, make)?;
        let (rows, [from, to]) =
            (table.as_chunks::<ROW_BYTES>().0, ids.map(|id| key_of(id) as u64));
        let (ends, mut found) = (|row: &Row| [u64::at(row, 0), u64::at(row, 1)], Vec::new());
        for (wanted, flipped) in [([from, to], false), ([to, from], true)] {
            let first = rows.partition_point(|row| ends(row) < wanted);
            let same = rows[first..].iter().take_while(|row| ends(row) == wanted);
            found.extend(same.filter(|_| !flipped || from != to).map(|row| Segment {
                index: (rows.len() > 1).then_some(u64::at(row, 2) as u32),
                flipped,
                length: f64::from_bits(u64::at(row, 3)),
            }));
        }
        found.sort_by_key(|segment| segment.index);
        Ok(found)
    }

    /// Empty if the network has no coordinates.
    pub(super) fn segment_lengths(&self, geometry: &Geometry, edge: u8) -> Result<Vec<f64>> {
        let (Some(grid), mut line) = (&self.record.grid, Vec::new()) else { return Ok(Vec::new()) };
        geometry.line(edge, &mut line).map(|()| grid.segment_lengths(&line).collect())
    }

    /// The edge that lies a `fraction` of the way along those with an id, and the fraction of that.
    pub(super) fn piece_at(
        &self,
        reader: &mut Reader,
        id: &Id,
        fraction: f64,
    ) -> Result<(EdgeRef, f64)> {
        // A row is the id's key, an edge's leaf and index, and the length up to its end.
        let make = |reader: &mut Reader| {
            let (edges, mut rows, mut end) = (self.find_edges(reader, id)?, Vec::new(), 0.0);
            for edge in &edges {
                let (_, geometry) = self.leaf_with_geometry(reader, edge.leaf)?;
                edge.arc_in(&geometry)?;
                end += match edges.len() > 1 && self.record.grid.is_some() {
                    true => self.segment_lengths(&geometry, edge.index)?.iter().sum(),
                    false => 1.0,
                };
                rows.push([
                    id.key() as u64,
                    edge.leaf.into(),
                    edge.index.into(),
                    f64::to_bits(end),
                ]);
            }
            Ok(rows)
        };
        let number = (id.key() ^ id.key() >> 32) as u32;
        let key = DerivedKey { section: self.edge_ids.section(), kind: 0, number };
        let table = table(reader, key, |table| u64::read(table) == id.key() as u64, make)?;
        let (rows, end) =
            (table.as_chunks::<ROW_BYTES>().0, |row: &Row| f64::from_bits(u64::at(row, 3)));
        let Some(last) = rows.len().checked_sub(1) else {
            return Err(Error::not_found(format!("the network has no edge {id}")));
        };
        let edge = |at: usize| EdgeRef { leaf: u32::at(&rows[at], 2), index: rows[at][16] };
        if last == 0 || fraction == 1.0 {
            return Ok((edge(last), fraction));
        }
        let along = fraction * end(&rows[last]);
        let at = rows[..last].partition_point(|row| end(row) < along);
        let start = at.checked_sub(1).map_or(0.0, |before| end(&rows[before]));
        let length = end(&rows[at]) - start;
        Ok((edge(at), if length > 0.0 { (along - start) / length } else { 0.0 }))
    }
}
