//! The native half of the Python package. It takes plain values and arrays, and holds no algorithm.
//! Data frames, defaults and documentation are in the Python half.

mod build;
mod database;
mod failure;
mod many;
mod options;
mod router;
mod signals;
mod tables;
mod values;
mod wording;
mod writer;

use pyo3::prelude::*;

#[pyfunction]
fn parse_size(text: &str) -> failure::Result<u64> {
    Ok(wayfile::parse_size(text)?)
}

#[pyfunction]
fn profile(name: &str) -> failure::Result<&'static str> {
    Ok(name.parse::<wayfile::Profile>()?.text())
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(parse_size, module)?)?;
    module.add_function(wrap_pyfunction!(profile, module)?)?;
    module.add_function(wrap_pyfunction!(build::build, module)?)?;
    module.add_function(wrap_pyfunction!(writer::compact, module)?)?;
    module.add_function(wrap_pyfunction!(writer::upgrade, module)?)?;
    module.add_class::<database::Snapshot>()?;
    module.add_class::<router::Router>()?;
    module.add_class::<tables::Trips>()?;
    module.add_class::<writer::Transaction>()
}
