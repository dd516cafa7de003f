//! Well-known binary, with the variants of ISO, PostGIS, GeoPackage and SpatiaLite.

use super::{CURVED, Fault, Geometry, MAX_DEPTH, Vertex};

const BROKEN: Fault = "is not a whole geometry in well-known binary";

struct Binary<'a> {
    bytes: &'a [u8],
    big_endian: bool,
    /// SpatiaLite writes a mark where a part's byte order would stand.
    has_marks: bool,
}

/// Which numbers follow `x` and `y`.
#[derive(Clone, Copy)]
struct Dimensions {
    height: bool,
    measure: bool,
}

impl Binary<'_> {
    fn take<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        let (bytes, rest) = self.bytes.split_first_chunk().ok_or(BROKEN)?;
        let mut bytes = *bytes;
        self.bytes = rest;
        if self.big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn count(&mut self) -> Result<u32, Fault> {
        self.take().map(u32::from_le_bytes)
    }

    fn vertex(&mut self, dimensions: Dimensions) -> Result<Vertex, Fault> {
        let mut number = || self.take().map(f64::from_le_bytes);
        let (x, y) = (number()?, number()?);
        let height = dimensions.height.then(&mut number).transpose()?;
        dimensions.measure.then(number).transpose()?;
        Ok(Vertex::new(x, y, height))
    }

    fn line(&mut self, dimensions: Dimensions) -> Result<Vec<Vertex>, Fault> {
        (0..self.count()?).map(|_| self.vertex(dimensions)).collect()
    }

    fn add_to(&mut self, geometry: &mut Geometry, depth: usize) -> Result<(), Fault> {
        match self.take()? {
            _ if self.has_marks => {}
            [order @ (0 | 1)] => self.big_endian = order == 0,
            _ => return Err(BROKEN),
        }
        // PostGIS marks height, measure and reference system in the top bits; ISO counts in thousands.
        let flags = self.count()?;
        let code = flags & 0x0fff_ffff;
        let dimensions = Dimensions {
            height: flags >> 31 == 1 || matches!(code / 1000, 1 | 3),
            measure: flags >> 30 & 1 == 1 || matches!(code / 1000, 2 | 3),
        };
        if flags >> 29 & 1 == 1 {
            geometry.srid = Some(self.count()?).filter(|&srid| srid > 0);
        }
        match code % 1000 {
            _ if code >= 1_000_000 => return Err("is compressed; store it uncompressed"),
            1 => {
                let point = self.vertex(dimensions)?.point;
                geometry.points.extend((!point.x.is_nan()).then_some(point));
            }
            2 => geometry.lines.push(self.line(dimensions)?),
            3 => {
                let rings = (0..self.count()?).map(|_| self.line(dimensions));
                geometry.add_polygon(rings.collect::<Result<_, _>>()?);
            }
            // A compound curve and a multi-curve are lines too, unless one of their parts is an arc.
            4..=7 | 9 | 11 | 12 if depth < MAX_DEPTH => {
                (0..self.count()?).try_for_each(|_| self.add_to(geometry, depth + 1))?;
            }
            8 | 10 | 13..=17 => return Err(CURVED),
            _ => return Err(BROKEN),
        }
        Ok(())
    }

    fn whole(mut self) -> Result<Geometry, Fault> {
        let mut geometry = Geometry::default();
        self.add_to(&mut geometry, 0)?;
        if self.bytes.is_empty() { geometry.checked() } else { Err(BROKEN) }
    }
}

impl Geometry {
    pub fn from_binary(bytes: &[u8]) -> Result<Self, Fault> {
        let plain = |bytes| Binary { bytes, big_endian: false, has_marks: false }.whole();
        match bytes {
            [b'G', b'P', _, flags, ..] => {
                let envelope =
                    [0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 7)).ok_or(BROKEN)?;
                plain(bytes.get(8 + envelope..).ok_or(BROKEN)?)
            }
            [0, order @ (0 | 1), body @ .., 0xfe] if body.get(36) == Some(&0x7c) => {
                let spatialite =
                    Binary { bytes: &body[36..], big_endian: *order == 0, has_marks: true };
                plain(bytes).or_else(|_| spatialite.whole())
            }
            _ => plain(bytes),
        }
    }
}
