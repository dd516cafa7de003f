//! Adding, moving and removing places.

use std::fmt;

use super::place_merge::{Merged, PUT, PlacesReport, REMOVE, add_entry};
use super::{Work, Writer, cells};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Coordinates, Id, LeafCosts, Metric, Place, RoadPosition, Snapper};
use crate::places::{CellIndex, NewPlace, Outline, PlaceSet, SetRecord};
use crate::scratch::Sorter;
use crate::store::{Format, Reader};

/// The catalog stays small with this many.
const MOST_SETS: usize = 256;

const LONGEST_TEXT: usize = 4096;

/// By default a place may lie this share as far from a road as a query's coordinate.
const REACH_SHARE: f64 = 0.1;

/// Within this many metres a coordinate is taken to mean that very road.
const ON_ROAD_METRES: f64 = 0.5;

/// Where a place meets the network.
struct Lying {
    position: RoadPosition,
    /// From its coordinate, if it has one.
    distance: f64,
    /// Whether that is on the mainland in place of an island.
    is_moved: bool,
}

/// Changes to one place set. They join the transaction at [`finish`](Self::finish).
///
/// ```
/// use wayfile::{NewPlace, Writer};
/// # let (database, path) = wayfile::sample::temporary_village()?;
/// let mut writer = Writer::open(&path)?;
/// let mut wells = writer.edit_places("wells")?;
/// wells.put(&NewPlace::new("deep", "farm"))?;
/// wells.remove("old")?;
/// assert_eq!(wells.finish()?.places, 2);
/// writer.commit()?;
/// # Ok::<(), wayfile::Error>(())
/// ```
#[must_use = "changes count only after `finish`"]
pub struct PlaceEditor<'a> {
    writer: &'a mut Writer,
    name: String,
    old: Option<PlaceSet>,
    reach: Option<f64>,
    has_cells: bool,
    /// By key: a tag, and a place's entries with their leaves or the text of its id.
    edits: Sorter,
    entry: Vec<u8>,
    report: PlacesReport,
}

impl Writer {
    /// Begins to change a place set, or to make it if there is none of that name.
    pub fn edit_places(&mut self, set: &str) -> Result<PlaceEditor<'_>> {
        PlaceEditor::check_name(set)?;
        let Work { contents, scratch, memory, .. } = &self.work;
        let old =
            PlaceSet::find(&contents.snapshot, set).map_err(|error| contents.with_path(error))?;
        if old.is_none() && PlaceSet::names(&contents.snapshot).count() >= MOST_SETS {
            return Err(Error::limit(format!("a database holds at most {MOST_SETS} place sets")));
        }
        Ok(PlaceEditor {
            name: set.to_owned(),
            old,
            reach: None,
            has_cells: old.is_none_or(|old| old.record.has_cells),
            edits: Sorter::new(scratch, memory / 4),
            entry: Vec::new(),
            report: PlacesReport::default(),
            writer: self,
        })
    }

    /// Removes a place set with its cells.
    pub fn remove_place_set(&mut self, set: &str) -> Result<()> {
        PlaceSet::open(&self.work.contents.snapshot, set)?;
        self.stage(|work| {
            cells::remove(work, |name, _| name == set)?;
            work.transaction.remove(&PlaceSet::section_name(set))
        })
    }
}

impl PlaceEditor<'_> {
    /// Fails if a set cannot have this name.
    #[doc(hidden)]
    pub fn check_name(set: &str) -> Result<()> {
        let rule = "use up to 64 letters, digits, '_', '-' and '.'";
        Metric::check_name(set)
            .map_err(|_| Error::input(format!("{set:?} cannot be a place set's name; {rule}")))
    }

    /// Where an importer may spill, and the memory that it may take.
    #[cfg(feature = "import")]
    pub(crate) fn room(&self) -> (crate::scratch::Scratch, usize) {
        (self.writer.work.scratch.clone(), self.writer.work.memory / 2)
    }

    /// The network that the places are for.
    #[cfg(feature = "import")]
    pub(crate) fn network(&self) -> crate::inspect::Info {
        crate::inspect::Info::new(&self.writer.work.contents)
    }

    /// Whether the set is being made, and was not there before.
    pub fn is_new(&self) -> bool {
        self.old.is_none()
    }

    /// The furthest that a coordinate may lie from a road, in metres or planar units. The default
    /// is a tenth of a [query's](crate::QueryOptions::snap_distance): for most networks, 1 km.
    pub fn set_snap_distance(&mut self, distance: f64) -> Result<()> {
        if distance.is_nan() || distance < 0.0 {
            return Err(Error::input("the snap distance must be zero or more"));
        }
        self.reach = Some(distance);
        Ok(())
    }

    /// Whether to keep the set's tight and loose cells, as a new set does. Only the method `cells`
    /// and the questions about cells need them.
    pub fn set_cells(&mut self, keep: bool) {
        self.has_cells = keep;
    }

    /// Adds a place, or replaces the one with its id.
    ///
    /// A coordinate too far from any road, and a node or an edge that does not exist, give
    /// [`ErrorKind::NotFound`](crate::ErrorKind). After an error the call has had no effect.
    pub fn put(&mut self, place: &NewPlace) -> Result<()> {
        if place.id.text().is_some_and(str::is_empty) {
            return Err(Error::input("a place's id is empty"));
        }
        if place.name.len().max(place.id.text().map_or(0, str::len)) > LONGEST_TEXT {
            return Err(Error::input(format!(
                "a place's id or name is longer than {LONGEST_TEXT} bytes"
            )));
        }
        let positions =
            self.locate_all(place).map_err(|error| self.writer.work.contents.with_path(error))?;
        let mut record = vec![PUT];
        for (entrance, position) in positions.iter().enumerate() {
            PlaceSet::encode(place, entrance, position, &mut self.entry);
            add_entry(&mut record, position.leaf(), &self.entry);
        }
        self.edits.push((place.id.key(), 1), &record)
    }

    /// Removes a place. The report tells if there was none with this id.
    pub fn remove(&mut self, id: impl Into<Id>) -> Result<()> {
        let id = id.into();
        self.edits.push((id.key(), 1), &[&[REMOVE], id.to_string().as_bytes()].concat())
    }

    /// Where a place lies, or an area's entrances, the nearest to a road first.
    fn locate_all(&mut self, place: &NewPlace) -> Result<Vec<RoadPosition>> {
        let contents = self.writer.work.contents.clone();
        let outline =
            contents.graph.record.grid.map(|grid| Outline::new(grid.coordinates, &place.outline));
        let mut found = Vec::new();
        for &point in outline.iter().flat_map(|outline| &outline.points) {
            match self.locate(&Place::Point(point)) {
                Err(error) if error.kind() == ErrorKind::NotFound => {}
                entrance => found.push(entrance?),
            }
        }
        if found.is_empty() {
            found.push(self.locate(&place.at)?);
        }
        found.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        // A file of format 1 stays one that the first release reads.
        let slack =
            outline.and_then(|it| it.slack).filter(|_| contents.snapshot.format() != Format::One);
        let mut positions = vec![found[0].position.clone()];
        for Lying { position, distance, .. } in &found {
            let is_near = slack.is_some_and(|slack| *distance <= found[0].distance + slack);
            positions.extend((is_near && !positions.contains(position)).then(|| position.clone()));
        }
        self.report.moved_off_islands += u64::from(found[0].is_moved);
        Ok(positions)
    }

    /// Closed roads count as open, so a place lies where it would in a fresh build.
    fn locate(&mut self, place: &Place) -> Result<Lying> {
        let Writer { work, reader, .. } = &mut *self.writer;
        let graph = &work.contents.graph;
        let leaf_costs = &|reader: &mut Reader, leaf: u32| LeafCosts::all_open(reader, graph, leaf);
        let mut snapper = Snapper { graph, reach: None, leaf_costs };
        let grid = graph.record.grid.as_ref();
        snapper.reach = self.reach.or(grid.map(|grid| REACH_SHARE * snapper.reach(grid)));
        let (mut found, mut is_moved) = (snapper.locate(reader, place)?, false);
        let on_road = grid.map_or(0.0, |grid| match grid.coordinates {
            Coordinates::Geographic => ON_ROAD_METRES,
            Coordinates::Planar => 2.0 / grid.cells_per_unit,
        });
        if found.snap.is_some_and(|snap| snap.distance > on_road)
            && let Some(moved) = snapper.on_mainland(reader, place, &found)?
        {
            (found, is_moved) = (moved, true);
        }
        let distance = found.snap.map_or(0.0, |snap| snap.distance);
        let lying = |position| Lying { position, distance, is_moved };
        let RoadPosition::Node(vertex, _) = found.position else {
            return Ok(lying(found.position));
        };
        // A boundary node has a copy in several leaves, and places on it must agree on one.
        let (leaf, geometry) = graph.leaf_with_geometry(reader, vertex.leaf)?;
        Ok(lying(
            snapper.locate(reader, &Place::Node(geometry.node_id(&leaf, vertex.index)?))?.position,
        ))
    }

    /// Writes the set as it is now.
    pub fn finish(self) -> Result<PlacesReport> {
        let Self { writer, name, old, has_cells, edits, mut report, .. } = self;
        let merged = Merged::new(&writer.work, old, edits, &mut report)
            .map_err(|error| writer.work.contents.with_path(error))?;
        let contents = &writer.work.contents;
        let lacks_cells = contents
            .metrics
            .iter()
            .any(|(metric, _)| CellIndex::open(contents, &name, metric).is_err());
        let is_as_asked =
            old.is_some_and(|old| old.record.has_cells == has_cells) && !(has_cells && lacks_cells);
        if merged.touched.is_empty() && is_as_asked {
            return Ok(report);
        }
        if merged.touched.is_empty() {
            writer.stage(|work| cells::try_again(work, &name))?;
        }
        let first = writer.work.transaction.first_revision();
        let revision = old.map_or(first, |old| old.record.revision.wrapping_add(1));
        let record = SetRecord { places: report.places, revision, has_cells };
        writer.stage(|work| merged.write(work, &name, record)).map(|()| report)
    }
}

impl fmt::Debug for PlaceEditor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PlaceEditor").field("set", &self.name).finish_non_exhaustive()
    }
}
