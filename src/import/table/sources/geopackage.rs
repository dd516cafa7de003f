//! A layer of a GeoPackage, or a table of SpatiaLite or plain SQLite.

use std::collections::VecDeque;

use rusqlite::limits::Limit;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, ErrorCode, OpenFlags};

use super::input::Input;
use crate::crs::Crs;
use crate::error::{Diagnostic, Error, Result, Term};
use crate::import::coordinates::Stated;
use crate::import::table::options::TableOptions;
use crate::import::table::row::excerpt;
use crate::import::table::rows::{
    Head, MAX_FEATURE_BYTES, Opened, Record, Rows, Subject, feature_too_long,
};

/// About how many bytes of rows are fetched at a time.
const PAGE_BYTES: usize = 64 << 10;

/// For each kind of file: a table that marks it, and the query for each layer's name, geometry
/// column, type of geometry and CRS.
const CATALOGS: [(&str, &str); 2] = [
    (
        "gpkg_geometry_columns",
        "SELECT table_name, column_name, geometry_type_name,
            CASE WHEN upper(organization) = 'EPSG' THEN 'EPSG:' || organization_coordsys_id END,
            CASE WHEN srs_id > 0 THEN definition END
        FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)",
    ),
    (
        "geometry_columns",
        "SELECT f_table_name, f_geometry_column,
            CASE WHEN typeof(geometry_type) = 'text' THEN geometry_type
                WHEN geometry_type % 1000 IN (1, 4) THEN 'POINT'
                WHEN geometry_type % 1000 IN (2, 5) THEN 'LINESTRING'
                WHEN geometry_type % 1000 IN (3, 6) THEN 'POLYGON' ELSE 'GEOMETRY' END,
            CASE WHEN srid > 0 THEN 'EPSG:' || srid END, NULL
        FROM geometry_columns",
    ),
];

#[derive(Clone, Default)]
struct Layer {
    name: String,
    geometry: String,
    kind: String,
    code: Option<String>,
    definition: Option<String>,
}

impl Layer {
    fn suits(&self, subject: Subject) -> bool {
        let words: &[&str] = match subject {
            Subject::Any => return true,
            Subject::Roads => &["LINE", "CURVE"],
            Subject::Nodes | Subject::Places => &["POINT"],
            Subject::Areas => &["POLYGON", "SURFACE"],
        };
        self.kind == "GEOMETRY" || words.iter().any(|word| self.kind.contains(word))
    }

    fn stated(&self) -> Stated {
        let is_defined = |text: &&String| *text != "undefined" && !text.contains("Undefined SRS");
        let names = self.code.iter().chain(self.definition.iter().filter(is_defined));
        let systems: Vec<Crs> = names.map(|name| Crs::named(name)).collect();
        let known = systems.iter().find(|crs| crs.coordinates().is_some());
        known.or(systems.first()).cloned().map_or(Stated::Nothing, Stated::Crs)
    }
}

fn failed(error: rusqlite::Error) -> Error {
    match error.sqlite_error_code() {
        Some(ErrorCode::TooBig) => feature_too_long(),
        _ => Error::input(format!("cannot read the file as a GeoPackage: {error}")),
    }
}

fn connect(input: &Input) -> rusqlite::Result<Connection> {
    let (path, flags) = (input.location(), OpenFlags::SQLITE_OPEN_READ_ONLY);
    let mut log = path.as_os_str().to_owned();
    log.push("-wal");
    // A reader would otherwise leave a log beside the file, or fail in a folder that is read-only.
    let connection = if std::path::Path::new(&log).exists() {
        Connection::open_with_flags(path, flags)?
    } else {
        let bytes = path.as_os_str().as_encoded_bytes().iter();
        let escaped: String = bytes.map(|byte| format!("%{byte:02x}")).collect();
        Connection::open_with_flags(
            format!("file:{escaped}?immutable=1"),
            flags | OpenFlags::SQLITE_OPEN_URI,
        )?
    };
    connection.set_limit(Limit::SQLITE_LIMIT_LENGTH, MAX_FEATURE_BYTES as i32)?;
    connection.execute_batch(
        "PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON; PRAGMA cache_size = 16",
    )?;
    Ok(connection)
}

/// The layers with geometry come first. Views are left out, as one may never end.
fn layers(connection: &Connection) -> rusqlite::Result<Vec<Layer>> {
    let tables = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0";
    let mut tables: Vec<String> =
        connection.prepare(tables)?.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?;
    let has = |name: &str| tables.iter().any(|table| table.eq_ignore_ascii_case(name));
    let is_whole = |marker| has(marker) && (marker != CATALOGS[0].0 || has("gpkg_spatial_ref_sys"));
    let mut layers = Vec::new();
    if let Some((_, query)) = CATALOGS.iter().find(|catalog| is_whole(catalog.0)) {
        let layer = |row: &rusqlite::Row<'_>| {
            let (name, geometry, kind) =
                (row.get(0)?, row.get(1)?, row.get::<_, String>(2)?.to_uppercase());
            Ok(Layer { name, geometry, kind, code: row.get(3)?, definition: row.get(4)? })
        };
        layers = connection
            .prepare(query)?
            .query_map([], layer)?
            .take(10_000)
            .collect::<Result<_, _>>()?;
        layers.retain(|layer| has(&layer.name));
    }
    let is_internal =
        |name: &str| ["gpkg_", "rtree_", "sqlite_", "idx_"].iter().any(|it| name.starts_with(it));
    tables.retain(|name| {
        !is_internal(name) && layers.iter().all(|it| !it.name.eq_ignore_ascii_case(name))
    });
    layers.extend(tables.into_iter().map(|name| Layer { name, ..Layer::default() }));
    Ok(layers)
}

fn choose<'a>(layers: &'a [Layer], options: &TableOptions) -> Result<&'a Layer> {
    let drawn: Vec<&Layer> = layers.iter().filter(|layer| !layer.geometry.is_empty()).collect();
    let listed = if drawn.is_empty() { layers.iter().collect() } else { drawn };
    let found: Vec<&Layer> = match &options.layer {
        Some(name) => {
            layers.iter().filter(|layer| layer.name.eq_ignore_ascii_case(name)).take(1).collect()
        }
        None if listed.len() == 1 => listed.clone(),
        None => listed.iter().copied().filter(|layer| layer.suits(options.subject)).collect(),
    };
    if let [layer] = found[..] {
        return Ok(layer);
    }
    let describe =
        |layer: &&Layer| format!("{} {}", excerpt(&layer.name), layer.kind.to_lowercase());
    let list =
        listed.iter().take(20).map(describe).map(|it| it.trim_end().to_owned()).collect::<Vec<_>>();
    let cause = match &options.layer {
        _ if list.is_empty() => {
            return Err(Error::input("the file has no table of features; views are not read"));
        }
        Some(name) => {
            format!("there is no layer {}: the file has {}", excerpt(name), list.join(", "))
        }
        None => format!("the file has the layers {}", list.join(", ")),
    };
    Err(Error::input(cause).advise("choose one with {}", [Term::Option("layer")]))
}

pub(super) fn open(input: Input, options: &TableOptions) -> Result<Opened> {
    let connection = connect(&input).map_err(failed)?;
    let layers = layers(&connection).map_err(failed)?;
    let layer = choose(&layers, options)?;
    let table = layer.name.replace('"', "\"\"");
    let query = format!("SELECT _rowid_, * FROM \"{table}\" WHERE _rowid_ >= ?1 ORDER BY _rowid_");
    let header: Vec<String> = connection
        .prepare(&query)
        .map_err(failed)?
        .column_names()
        .skip(1)
        .map(Into::into)
        .collect();
    let geometry = header.iter().position(|name| name.eq_ignore_ascii_case(&layer.geometry));
    let is_chosen =
        options.layer.is_none() && layers.iter().filter(|it| !it.geometry.is_empty()).count() > 1;
    let note = is_chosen.then(|| {
        let note =
            format!("{}: of its layers, {} is read", input.path.display(), excerpt(&layer.name));
        Diagnostic::from(note).advise("{} takes another.", [Term::Option("layer")])
    });
    let head = Head { header, geometry, stated: layer.stated(), notes: note.into_iter().collect() };
    let rows = Pages {
        input,
        connection,
        query,
        geometry,
        next: Some(i64::MIN),
        count: 0,
        page: VecDeque::new(),
    };
    Ok(Opened { head, rows: Box::new(rows) })
}

/// A statement borrows its connection, so the rows are fetched a few at a time, by their row id.
struct Pages {
    input: Input,
    connection: Connection,
    query: String,
    geometry: Option<usize>,
    /// The least row id that is still to come.
    next: Option<i64>,
    count: u64,
    page: VecDeque<Record>,
}

impl Pages {
    fn fetch(&mut self, first: i64) -> rusqlite::Result<()> {
        let mut statement = self.connection.prepare(&self.query)?;
        let width = statement.column_count() - 1;
        let (mut rows, mut bytes) = (statement.query([first])?, 0);
        self.next = None;
        while let Some(row) = rows.next()? {
            // Only a damaged tree gives a row id out of order, and then the next page would repeat this.
            let id: i64 = row.get(0)?;
            if id < first {
                return Err(rusqlite::Error::InvalidQuery);
            }
            let mut record = Record::default();
            self.count += 1;
            record.begin(width, self.count);
            for column in 0..width {
                match row.get_ref(column + 1)? {
                    ValueRef::Null => {}
                    ValueRef::Integer(number) => record.cells.set(column, number),
                    ValueRef::Real(number) => record.cells.set(column, number),
                    ValueRef::Text(text) => record.cells.set(column, String::from_utf8_lossy(text)),
                    ValueRef::Blob(blob) => {
                        bytes += blob.len();
                        record.set_bytes(column, blob, self.geometry == Some(column));
                    }
                }
            }
            bytes += record.cells.text.len() + 8 * width + size_of::<Record>();
            self.page.push_back(record);
            if bytes > PAGE_BYTES {
                self.next = id.checked_add(1);
                break;
            }
        }
        Ok(())
    }
}

impl Rows for Pages {
    fn read(&mut self, record: &mut Record) -> Result<bool> {
        if let (true, Some(first)) = (self.page.is_empty(), self.next) {
            self.input.reporter.report("reading", self.count, 0);
            self.fetch(first).map_err(failed)?;
        }
        Ok(self.page.pop_front().map(|next| *record = next).is_some())
    }

    fn reopen(&self) -> Result<Box<dyn Rows>> {
        Ok(Box::new(Self {
            input: self.input.clone(),
            connection: connect(&self.input).map_err(failed)?,
            query: self.query.clone(),
            geometry: self.geometry,
            next: Some(i64::MIN),
            count: 0,
            page: VecDeque::new(),
        }))
    }
}
