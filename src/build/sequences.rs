//! Finding the sequences of directed edges that a turn restriction describes.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::edge::Restriction;
use super::facts::{Manoeuvre, Sign};
use super::record::{Spooled, SpooledRestriction};
use super::settings::Settings;
use crate::error::{Error, Result};
use crate::graph::{Id, Key};
use crate::scratch::{Spill, SpillMap};

/// How many pieces of road one restriction may try before it is refused as ambiguous.
const MOST_ATTEMPTS: usize = 1_000_000;

/// An edge in one direction.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct DirectedEdge {
    /// Twice the edge's number, plus one if it is taken backward.
    pub code: u64,
    tail: Key,
    pub head: Key,
    pub exists: bool,
    /// In degrees, as it sets out and as it arrives. Both are 0 if the importer gave none.
    bearings: [f64; 2],
}

/// Both directions of every edge whose id a restriction names, by that id.
pub(super) type NamedRoads = SpillMap<Key, Vec<DirectedEdge>>;

/// Leaves the one of a restriction's sequences that its sign means, and says whether that is clear.
/// There are several where a way runs through the junction, or begins and ends there.
pub(super) fn narrow(sequences: &mut Vec<Vec<DirectedEdge>>, sign: &Sign) -> bool {
    let ends = |sequence: &[DirectedEdge]| [sequence[0], sequence[sequence.len() - 1]];
    if sequences.len() > 1 || sign.is_doubtful {
        sequences.retain(|sequence| {
            let [first, last] = ends(sequence);
            sign.manoeuvre
                .fits((last.bearings[0] - first.bearings[1] + 180.0).rem_euclid(360.0) - 180.0)
        });
    }
    let drivable =
        sequences.iter().filter(|sequence| sequence.iter().all(|directed| directed.exists));
    let meanings =
        drivable.map(|sequence| match (sign.manoeuvre, ends(sequence).map(|it| it.code)) {
            (Manoeuvre::Entry, [_, last]) => [last; 2],
            (Manoeuvre::Exit, [first, _]) => [first; 2],
            (_, both) => both,
        });
    !sequences.is_empty() && FxHashSet::from_iter(meanings).len() <= 1
}

fn directions_of(edge: &Spooled<'_>) -> Result<[DirectedEdge; 2]> {
    let facts = edge.details()?.facts;
    Ok([0, 1].map(|backward| DirectedEdge {
        code: 2 * edge.number + backward as u64,
        tail: edge.ends[backward],
        head: edge.ends[1 - backward],
        exists: edge.directions()[backward],
        bearings: [facts.bearing(backward), facts.bearing(1 - backward) + 180.0],
    }))
}

pub(super) fn named_roads(
    settings: &Settings,
    restrictions: &Spill,
    edges: &Spill,
) -> Result<NamedRoads> {
    let (mut roads, mut records) = (settings.map(), restrictions.records());
    while let Some(record) = records.next()? {
        let (restriction, _) = SpooledRestriction::read(record)?;
        restriction.edges.iter().for_each(|id| roads.update(id.key(), |_: &mut Vec<_>| ()));
    }
    let mut records = edges.records();
    while let Some(record) = records.next()?.filter(|_| restrictions.len() > 0) {
        let edge = Spooled::read(record)?;
        if roads.get(edge.id).is_some() {
            let directions = directions_of(&edge)?;
            roads.update(edge.id, |road| road.extend(directions));
        }
    }
    Ok(roads)
}

/// Every sequence of directed edges that a restriction describes, drivable or not.
pub(super) fn sequences(
    restriction: &Restriction,
    roads: &NamedRoads,
) -> Result<Vec<Vec<DirectedEdge>>> {
    let ids = &restriction.edges;
    let road = |id: &Id| {
        roads.get(id.key()).filter(|road| !road.is_empty()).ok_or_else(|| {
            Error::not_found(format!("the restriction names edge {id}, which the network lacks"))
        })
    };
    let roads = ids.iter().map(road).collect::<Result<Vec<_>>>()?;
    let fits = |end: usize, directed: &DirectedEdge| {
        restriction.sides[end].is_none_or(|side| directed.code % 2 == side as u64)
    };
    let starts = roads[0].iter().filter(|directed| fits(0, directed)).filter(|directed| {
        restriction.junction.as_ref().is_none_or(|node| node.key() == directed.head)
    });
    // Each entry is a sequence, the road that it is on, and where in the sequence that road began.
    let mut open: Vec<(Vec<DirectedEdge>, usize, usize)> =
        starts.map(|&directed| (vec![directed], 0, 0)).collect();
    let (mut found, mut attempts) = (Vec::new(), 0);
    while let Some((sequence, index, began)) = open.pop() {
        if index + 1 == roads.len() {
            found.extend(fits(1, &sequence[sequence.len() - 1]).then_some(sequence));
            continue;
        }
        attempts += roads[index].len() + roads[index + 1].len() + sequence.len();
        if attempts > MOST_ATTEMPTS {
            return Err(Error::limit(
                "the restriction's edges join in too many ways; give each edge an id of its own",
            ));
        }
        let last = sequence[sequence.len() - 1];
        let with = |directed: &DirectedEdge| [&sequence[..], &[*directed]].concat();
        let same_edge = |a: &DirectedEdge, b: &DirectedEdge| a.code / 2 == b.code / 2;
        // Go on to the next road. One id twice in a row means a U-turn on the same edge.
        let onward = roads[index + 1].iter().filter(|directed| directed.tail == last.head);
        let onward =
            onward.filter(|directed| ids[index] != ids[index + 1] || same_edge(directed, &last));
        open.extend(onward.map(|directed| (with(directed), index + 1, sequence.len())));
        // Or stay on a via road that has several edges, taking none of them twice.
        if index > 0 {
            let further = roads[index].iter().filter(|directed| {
                directed.tail == last.head
                    && !sequence[began..].iter().any(|taken| same_edge(taken, directed))
            });
            open.extend(further.map(|directed| (with(directed), index, began)));
        }
    }
    if found.is_empty() {
        let list: Vec<String> = ids.iter().map(ToString::to_string).collect();
        return Err(Error::input(format!(
            "the restriction's edges {} do not follow each other",
            list.join(", ")
        )));
    }
    Ok(found)
}
