//! A shapefile: shapes in `.shp`, their offsets in `.shx`, attributes in `.dbf` and the CRS in `.prj`.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};

use encoding_rs::Encoding;
use shapefile::{PolygonRing, ReadableShape, Shape};

use super::dbase::Attributes;
use super::input::{Input, beside, crs_beside};
use crate::error::{Error, Result};
use crate::graph::Point;
use crate::import::geometry::{Fault, Geometry, Vertex};
use crate::import::source::unreadable;
use crate::import::table::rows::{Head, MAX_FEATURE_BYTES, Opened, Record, Rows, feature_too_long};

const HEADER_BYTES: i64 = 100;

struct Shapes {
    input: Input,
    file: BufReader<File>,
    /// An edited file may have gaps between its shapes, which only the index tells.
    index: Option<BufReader<File>>,
    position: i64,
    attributes: Attributes,
    width: usize,
    count: u64,
    bytes: Vec<u8>,
}

fn attributes_path(input: &Input) -> Result<std::path::PathBuf> {
    beside(&input.path, "dbf").ok_or_else(|| {
        Error::not_found(
            "the shapefile's .dbf is not beside it; keep its files together, and unpacked",
        )
    })
}

pub(super) fn open(input: Input) -> Result<Opened> {
    if input.path.extension().is_some_and(|it| it.eq_ignore_ascii_case("shx")) {
        return Err(Error::input("this is a shapefile's index; give the .shp file beside it"));
    }
    let (encoding, note) =
        Attributes::encoding_of(&attributes_path(&input)?, input.encoding.as_deref())?;
    let stated = crs_beside(&input.path)?;
    let shapes = Shapes::open(input, encoding)?;
    let header = [shapes.attributes.header(), vec!["geometry".into()]].concat();
    let head = Head {
        geometry: Some(header.len() - 1),
        header,
        stated,
        notes: note.into_iter().collect(),
    };
    Ok(Opened { head, rows: Box::new(shapes) })
}

/// Two lengths or offsets, which the file counts in words of two bytes.
fn read_pair(file: &mut impl Read) -> io::Result<[i64; 2]> {
    let mut bytes = [[0; 4]; 2];
    file.read_exact(bytes.as_flattened_mut())?;
    Ok(bytes.map(|word| 2 * i64::from(u32::from_be_bytes(word))))
}

impl Shapes {
    fn open(input: Input, encoding: &'static Encoding) -> Result<Self> {
        let attributes = Attributes::open(&attributes_path(&input)?, encoding)?;
        let after_header = |path: &std::path::Path| {
            let mut file = BufReader::new(File::open(path)?);
            file.seek_relative(HEADER_BYTES).map(|()| file)
        };
        let file = after_header(input.location()).map_err(|error| unreadable(&error))?;
        let index = beside(&input.path, "shx");
        let indexed = index.as_ref().and_then(|index| index.metadata().ok());
        if indexed.is_some_and(|it| {
            it.len().saturating_sub(HEADER_BYTES as u64) / 8 != u64::from(attributes.count)
        }) {
            return Err(mismatch());
        }
        let index =
            index.map(|it| after_header(&it).map_err(|error| unreadable(&error).in_file(&it)));
        let (index, width) = (index.transpose()?, attributes.header().len() + 1);
        Ok(Self {
            input,
            file,
            index,
            position: HEADER_BYTES,
            attributes,
            width,
            count: 0,
            bytes: Vec::new(),
        })
    }

    fn next_shape(&mut self) -> io::Result<Result<()>> {
        if let Some(index) = &mut self.index {
            let [offset, _] = read_pair(index)?;
            self.file.seek_relative(offset - std::mem::replace(&mut self.position, offset))?;
        }
        let [_, length] = read_pair(&mut self.file)?;
        if length > MAX_FEATURE_BYTES as i64 {
            return Ok(Err(feature_too_long()));
        }
        self.position += 8 + length;
        self.bytes.resize(length as usize, 0);
        self.file.read_exact(&mut self.bytes).map(Ok)
    }
}

fn mismatch() -> Error {
    Error::input("the shapefile has another number of shapes than its .dbf has records")
}

impl Rows for Shapes {
    fn read(&mut self, record: &mut Record) -> Result<bool> {
        while self.attributes.advance()? {
            self.count += 1;
            if self.count.is_multiple_of(4096) {
                self.input.reporter.report(
                    "reading",
                    self.count,
                    self.count + u64::from(self.attributes.count),
                );
            }
            let shape = self.next_shape().map_err(|error| unreadable(&error)).flatten();
            shape.map_err(|error| error.at(&self.input.path, self.count))?;
            if !self.attributes.is_deleted() {
                record.begin(self.width, self.count);
                self.attributes.fill(record);
                record.set_geometry(self.width - 1, parse(&self.bytes));
                return Ok(true);
            }
        }
        let has_more = self.index.is_none() && read_pair(&mut self.file).is_ok();
        if has_more { Err(mismatch()) } else { Ok(false) }
    }

    fn reopen(&self) -> Result<Box<dyn Rows>> {
        Ok(Box::new(Self::open(self.input.clone(), self.attributes.encoding)?))
    }
}

fn parse(bytes: &[u8]) -> Result<Geometry, Fault> {
    const BROKEN: Fault = "is not a whole shape";
    // The crate reserves room for as many parts and points as a record claims.
    let word = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let counts: &[usize] = match word(0).ok_or(BROKEN)? % 10 {
        3 | 5 => &[36, 40],
        8 => &[36],
        _ => &[],
    };
    if word(0) == Some(31) {
        return Err("is a multipatch, which is not read");
    }
    if counts.iter().any(|&at| word(at).is_none_or(|count| count > bytes.len())) {
        return Err(BROKEN);
    }
    let shape =
        crate::unwind::catch(|| Shape::read_from(&mut Cursor::new(bytes), bytes.len() as i32));
    let mut geometry = Geometry::default();
    macro_rules! flat {
        ($points:expr) => {
            $points.iter().map(|it| Point::new(it.x, it.y)).collect::<Vec<_>>()
        };
    }
    macro_rules! lines {
        ($shape:expr, $point:ident => $height:expr) => {
            geometry.lines = ($shape.parts().iter())
                .map(|part| {
                    part.iter().map(|$point| Vertex::new($point.x, $point.y, $height)).collect()
                })
                .collect()
        };
    }
    macro_rules! rings {
        ($shape:expr) => {
            add_rings(
                &mut geometry,
                $shape.rings().iter().map(|ring| match ring {
                    PolygonRing::Outer(points) => PolygonRing::Outer(flat!(points)),
                    PolygonRing::Inner(points) => PolygonRing::Inner(flat!(points)),
                }),
            )
        };
    }
    match shape.and_then(Result::ok).ok_or(BROKEN)? {
        Shape::NullShape | Shape::Multipatch(_) => {}
        Shape::Point(point) => geometry.points = flat!([point]),
        Shape::PointM(point) => geometry.points = flat!([point]),
        Shape::PointZ(point) => geometry.points = flat!([point]),
        Shape::Multipoint(shape) => geometry.points = flat!(shape.points()),
        Shape::MultipointM(shape) => geometry.points = flat!(shape.points()),
        Shape::MultipointZ(shape) => geometry.points = flat!(shape.points()),
        Shape::Polyline(shape) => lines!(shape, point => None),
        Shape::PolylineM(shape) => lines!(shape, point => None),
        Shape::PolylineZ(shape) => lines!(shape, point => Some(point.z)),
        Shape::Polygon(shape) => rings!(shape),
        Shape::PolygonM(shape) => rings!(shape),
        Shape::PolygonZ(shape) => rings!(shape),
    }
    geometry.checked()
}

/// Rings come in any order. A hole goes to the last outer ring round it, or else is one itself.
fn add_rings(geometry: &mut Geometry, rings: impl Iterator<Item = PolygonRing<Point>>) {
    let (outers, holes): (Vec<_>, Vec<_>) =
        rings.partition(|ring| matches!(ring, PolygonRing::Outer(_)));
    geometry.polygons = outers.into_iter().map(|ring| vec![ring.into_inner()]).collect();
    for hole in holes.into_iter().map(PolygonRing::into_inner) {
        let is_round = |rings: &&mut Vec<Vec<Point>>| {
            hole.iter().take(2).any(|&it| crate::crs::ring_contains(&rings[0], it))
        };
        match geometry.polygons.iter_mut().rev().find(is_round) {
            Some(rings) => rings.push(hole),
            None => geometry.polygons.push(vec![hole]),
        }
    }
}
