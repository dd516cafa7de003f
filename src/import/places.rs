//! Files of places: tables, layers of features and OpenStreetMap.

use std::path::{Path, PathBuf};

use super::format::Format;
use super::osm;
use super::osm::Tag;
use super::place_sink::{PlaceSink, PlacesRead};
use super::table::{Column, Row, Table, TableOptions};
use crate::error::{Diagnostic, Error, Result, Term};
use crate::places::NewPlace;
use crate::write::PlaceEditor;

/// A file of places for a set. Its format is recognised by content.
///
/// A table has `id` with `node`, `lon` and `lat`, or `edge` and `fraction`, and may have `name`.
/// A file of features has one for each place. From OpenStreetMap, places are chosen by [`tag`](Self::tag).
#[derive(Clone, Debug)]
#[must_use]
pub struct PlaceFile {
    path: PathBuf,
    tables: TableOptions,
    tags: Vec<Tag>,
}

impl PlaceFile {
    /// The file.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), tables: TableOptions::new(), tags: Vec::new() }
    }

    /// How a table or a layer is read.
    pub fn tables(mut self, options: TableOptions) -> Self {
        self.tables = options;
        self
    }

    /// Takes the OpenStreetMap objects that have this tag, beside those that other tags choose.
    pub fn tag(mut self, tag: Tag) -> Self {
        self.tags.push(tag);
        self
    }

    /// Fails if the file's format does not go with the options. This reads only its first bytes.
    pub fn check(&self) -> Result<()> {
        self.format().map(drop)
    }

    fn format(&self) -> Result<Format> {
        // A pipe can be read only once, and is taken for a table.
        let is_pipe = self.path.metadata().is_ok_and(|file| !file.is_file());
        let format = if is_pipe { Format::Table } else { Format::of(&self.path)? };
        let (is_osm, tables) = (format.is_osm(), &self.tables);
        let cause = match format {
            Format::GraphMl | Format::Tntp => {
                "places cannot be read from a network's file; use CSV or GeoJSON"
            }
            _ if is_osm && self.tags.is_empty() => {
                let error =
                    Error::unsupported("nothing says which objects are places").in_file(&self.path);
                return Err(error.advise(
                    "choose them by a tag, as with {}",
                    [Term::Setting("tag", "amenity=fuel".into())],
                ));
            }
            _ if !is_osm && !self.tags.is_empty() => {
                "tags choose places only from OpenStreetMap data, and this is none"
            }
            _ if is_osm
                && (tables.encoding.is_some()
                    || tables.decimal_mark.is_some()
                    || tables.layer.is_some()
                    || tables.crs.is_some()
                    || !tables.columns.is_empty()) =>
            {
                "the table options do not apply to OpenStreetMap data; leave them out"
            }
            _ => return Ok(format),
        };
        Err(Error::unsupported(cause).in_file(&self.path))
    }

    /// Puts the file's places into a set. A place that lies on no road is left out and reported;
    /// anything unreadable is an error.
    pub fn read_into(&self, editor: &mut PlaceEditor<'_>) -> Result<PlacesRead> {
        let (path, mut sink) = (&self.path, PlaceSink { editor, read: PlacesRead::default() });
        match self.format()? {
            format if format.is_osm() => osm::read_places(path, format, &self.tags, &mut sink)
                .map_err(|error| error.in_file(path)),
            _ => read_table(path, &self.tables, &mut sink),
        }?;
        sink.read.notes = sink.read.diagnostics.iter().map(Diagnostic::to_string).collect();
        Ok(sink.read)
    }
}

fn read_table(path: &Path, options: &TableOptions, sink: &mut PlaceSink<'_, '_>) -> Result<()> {
    let options = options.clone().of_places().network(&sink.editor.network());
    let mut table = Table::open(path, &options)?;
    let (ids, may_lack) = (id_columns(&mut table)?, table.has_features() && !table.is_given("id"));
    // The synonyms of `name` are those of a street's.
    let has_name = table.has_heading("name") || table.is_given("name");
    let name = table.first_column(if has_name { &["name"] } else { &["title", "label"] })?;
    let (at, mut row) = (table.place_columns("")?, Row::new());
    while table.read(&mut row)? {
        let id = match ids.iter().find(|&&id| !may_lack || !row.is_missing(id).unwrap_or(false)) {
            Some(&column) => row.id(column)?,
            None => sink
                .number("add a column id, or name one with {}")
                .map_err(|it| it.in_file(path))?,
        };
        let geometry = at.geometry().map(|column| row.geometry(column)).transpose()?;
        if geometry.as_ref().is_some_and(|geometry| geometry.is_empty()) {
            sink.leave_out(&id, Some(row.line()), "it has no position");
            continue;
        }
        let place = NewPlace::new(id, row.place(at)?).name(row.optional(name)?.unwrap_or_default());
        let place = place.outline(geometry.iter().flat_map(|it| it.polygons.concat()));
        sink.put(&place, Some(row.line())).map_err(|error| row.blame(error))?;
    }
    sink.read.diagnostics.extend(table.diagnostics());
    Ok(())
}

/// The column of the ids. Features take the first of several that they have a value in.
fn id_columns(table: &mut Table) -> Result<Vec<Column>> {
    const NAMES: [&str; 7] = ["id", "feature id", "place", "place_id", "poi_id", "osm_id", "fid"];
    if !table.has_features() || table.is_given("id") {
        return Ok(table.first_column(&NAMES)?.into_iter().collect());
    }
    // Among OpenStreetMap's tags, `place` is a kind of settlement.
    let names = NAMES.iter().filter(|&&name| name != "place");
    let columns: Vec<Column> = names.filter_map(|name| table.headed(name)).collect();
    columns.iter().for_each(|&column| table.set_role(column, "id"));
    Ok(columns)
}
