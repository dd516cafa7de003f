//! Parquet and GeoParquet, a page of each column at a time.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::sync::Arc;

use parquet::basic::LogicalType;
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::reader::RowIter;
use parquet::schema::types::{Type, TypePtr};
use serde_json::Value;

use super::input::Input;
use super::parquet_values::Meaning;
use super::projjson;
use crate::crs::Crs;
use crate::error::{Error, Result};
use crate::import::coordinates::Stated;
use crate::import::source::unreadable;
use crate::import::table::rows::{Head, MAX_FEATURE_BYTES, Opened, Record, Rows, feature_too_long};

/// The footer is held in memory. That of a file of Overture's has a few hundred kilobytes.
const MAX_FOOTER_BYTES: u32 = 64 << 20;

/// The schema is parsed by recursion, and one level takes at least seven bytes of the footer.
const STACK_BYTES_PER_FOOTER_BYTE: usize = 1 << 10;

const MAX_DEPTH: usize = 64;

/// Runs the crate's code, which panics on some damaged files.
fn guarded<T>(read: impl FnOnce() -> Result<T, ParquetError>) -> Result<T> {
    let cause = match crate::unwind::catch(read) {
        Some(Ok(value)) => return Ok(value),
        Some(Err(error)) => error.to_string().chars().take(200).collect(),
        None => String::from("it is damaged"),
    };
    let advice =
        if cause.contains("Disabled feature") { "; save it with Snappy, gzip or zstd" } else { "" };
    Err(Error::input(format!("cannot read the file as Parquet: {cause}{advice}")))
}

fn is_too_deep(schema: &Type, depth: usize) -> bool {
    schema.is_group()
        && (depth > MAX_DEPTH || schema.get_fields().iter().any(|it| is_too_deep(it, depth + 1)))
}

fn reader(input: &Input) -> Result<SerializedFileReader<File>> {
    let open = || {
        let (mut file, mut length) = (File::open(input.location())?, [0; 4]);
        file.seek(SeekFrom::End(-8)).and_then(|_| file.read_exact(&mut length))?;
        let mut magic = [0; 4];
        file.read_exact(&mut magic)?;
        let is_whole = magic.starts_with(b"PAR");
        is_whole
            .then_some((file, u32::from_le_bytes(length)))
            .ok_or(std::io::ErrorKind::UnexpectedEof.into())
    };
    let (file, footer) = open().map_err(|error| unreadable(&error))?;
    if footer > MAX_FOOTER_BYTES {
        return Err(Error::limit("the Parquet file's footer is longer than 64 MiB"));
    }
    let stack =
        (footer as usize).saturating_mul(STACK_BYTES_PER_FOOTER_BYTE).clamp(2 << 20, 1 << 30);
    let parse = || {
        let reader = guarded(|| SerializedFileReader::new(file))?;
        match is_too_deep(reader.metadata().file_metadata().schema(), 0) {
            true => Err(Error::limit("the Parquet file's columns nest more than 64 deep")),
            false => Ok(reader),
        }
    };
    crate::parallel::with_stack(stack, parse).map_err(|error| Error::io("start a thread", error))?
}

pub(super) fn open(input: Input) -> Result<Opened> {
    let reader = reader(&input)?;
    let metadata = reader.metadata().file_metadata();
    let pairs = metadata.key_value_metadata().into_iter().flatten();
    let geo = pairs.filter(|pair| pair.key == "geo").find_map(|pair| pair.value.as_deref());
    let geo: Value = serde_json::from_str(geo.unwrap_or("null")).map_err(|_| {
        Error::input("the GeoParquet metadata is not JSON, so the CRS is not known")
    })?;
    let fields = guarded(|| Ok(metadata.schema().get_fields().to_vec()))?;
    let (mut head, mut meanings) = (Head::default(), Vec::new());
    for (index, field) in fields.iter().enumerate() {
        let (described, logical) =
            (&geo["columns"][field.name()], field.get_basic_info().logical_type_ref());
        let own = match logical {
            Some(LogicalType::Geometry(it)) => Some(it.crs.as_deref()),
            Some(LogicalType::Geography(it)) => Some(it.crs.as_deref()),
            _ => None,
        };
        let stated = match (described.get("crs"), own) {
            (Some(Value::Null), _) => Stated::Nothing,
            (Some(crs), _) => Stated::Crs(projjson::crs(crs)),
            (None, Some(Some(name))) => Stated::Crs(match serde_json::from_str(name) {
                Ok(json @ Value::Object(_)) => projjson::crs(&json),
                _ => Crs::named(name.trim_start_matches("srid:")),
            }),
            (None, _) => Stated::Degrees,
        };
        let encoding = described["encoding"].as_str().or(own.map(|_| "WKB"));
        if encoding.is_some() {
            let name = |stated: &Stated| {
                if let Stated::Crs(crs) = stated {
                    crs.name().to_owned()
                } else {
                    Crs::wgs84().name().into()
                }
            };
            if head.geometry.is_some() && name(&head.stated) != name(&stated) {
                return Err(Error::unsupported(
                    "the columns of geometries have different CRSs; give them one",
                ));
            }
            if head.geometry.is_none() || geo["primary_column"] == field.name() {
                (head.geometry, head.stated) = (Some(index), stated);
            }
        }
        head.header.push(field.name().to_owned());
        meanings.push(Meaning::of(logical, encoding));
    }
    let (total, selected) = (metadata.num_rows() as u64, (0..fields.len()).collect());
    let rows = Columns { input, fields, meanings, selected, rows: None, count: 0, total };
    Ok(Opened { head, rows: Box::new(rows) })
}

struct Columns {
    input: Input,
    fields: Vec<TypePtr>,
    meanings: Vec<Meaning>,
    selected: Vec<usize>,
    /// Absent until the first row is read.
    rows: Option<RowIter<'static>>,
    count: u64,
    total: u64,
}

impl Columns {
    fn begin(&self) -> Result<RowIter<'static>> {
        let reader = reader(&self.input)?;
        let name = reader.metadata().file_metadata().schema().name().to_owned();
        let fields = self.selected.iter().map(|&index| Arc::clone(&self.fields[index])).collect();
        guarded(|| {
            let projection = Type::group_type_builder(&name).with_fields(fields).build()?;
            Ok(RowIter::from_file_into(Box::new(reader))
                .project(Some(projection))?
                .with_batch_size(256))
        })
    }
}

impl Rows for Columns {
    fn read(&mut self, record: &mut Record) -> Result<bool> {
        // Without a column, nothing would bound the rows that a footer claims.
        if self.selected.is_empty() {
            return Ok(false);
        }
        let mut rows = self.rows.take().map_or_else(|| self.begin(), Ok)?;
        let found = guarded(|| {
            let Some(row) = rows.next().transpose()? else { return Ok(false) };
            record.begin(self.fields.len(), self.count + 1);
            for (&column, (_, field)) in self.selected.iter().zip(row.get_column_iter()) {
                self.meanings[column].write(field, column, record);
            }
            Ok(true)
        })?;
        (self.rows, self.count) = (Some(rows), self.count + u64::from(found));
        if self.count.is_multiple_of(4096) {
            self.input.reporter.report("reading", self.count, self.total);
        }
        match found {
            true if record.cells.text.len() > MAX_FEATURE_BYTES => {
                Err(feature_too_long().at(&self.input.path, self.count))
            }
            _ if self.count > self.total || (!found && self.count < self.total) => {
                Err(Error::input(
                    "cannot read the file as Parquet: it has not the rows that its footer counts",
                ))
            }
            found => Ok(found),
        }
    }

    fn reopen(&self) -> Result<Box<dyn Rows>> {
        let Self { input, fields, meanings, selected, total, .. } = self;
        let (input, fields, meanings, selected) =
            (input.clone(), fields.clone(), meanings.clone(), selected.clone());
        Ok(Box::new(Self {
            input,
            fields,
            meanings,
            selected,
            rows: None,
            count: 0,
            total: *total,
        }))
    }

    fn select(&mut self, columns: &[usize]) -> Result<()> {
        self.selected = columns.to_vec();
        Ok(())
    }
}
