//! The formats other than delimited text, each of which only yields rows.

#[cfg(feature = "shapefile")]
mod dbase;
mod geojson;
#[cfg(feature = "geopackage")]
mod geopackage;
mod graphml;
mod graphml_elements;
mod input;
#[cfg(feature = "parquet")]
mod parquet;
#[cfg(feature = "parquet")]
mod parquet_values;
#[cfg(feature = "parquet")]
mod projjson;
#[cfg(feature = "shapefile")]
mod shapefile;
pub(super) mod tntp;

use std::path::Path;

use self::input::{Input, crs_beside};
use super::options::TableOptions;
use super::rows::{Head, Opened};
use crate::build::Reporter;
use crate::error::{Error, Result};
use crate::import::format::Format;
use crate::import::source::Source;

pub(super) fn open(
    format: Format,
    path: &Path,
    source: Source,
    options: &TableOptions,
    reporter: &Reporter,
) -> Result<Opened> {
    let is_text = matches!(format, Format::GeoJson | Format::GraphMl | Format::Tntp);
    let input = Input::new(path, source, is_text, options, reporter)?;
    match format {
        Format::GeoJson => geojson::open(input),
        Format::GraphMl => graphml::open(input, options.subject),
        Format::Tntp => tntp::open(input),
        #[cfg(feature = "geopackage")]
        Format::GeoPackage => geopackage::open(input, options),
        #[cfg(feature = "parquet")]
        Format::Parquet => parquet::open(input),
        #[cfg(feature = "shapefile")]
        Format::Shapefile => shapefile::open(input),
        _ if format.is_osm() => {
            Err(Error::unsupported("the file is OpenStreetMap data, and a table is needed here"))
        }
        _ => Err(Error::unsupported(format!(
            "the file is {}, which this program was compiled without; it needs the cargo feature gis",
            format.name()
        ))),
    }
}

/// A `.prj` file beside a text file names its CRS, as it does for GDAL.
pub(super) fn beside_text(path: &Path) -> Result<Head> {
    Ok(Head { stated: crs_beside(path)?, ..Head::default() })
}
