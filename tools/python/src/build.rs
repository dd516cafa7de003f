//! Building a database, in a way that Ctrl-C can end.

use std::panic::resume_unwind;
use std::path::PathBuf;

use pyo3::prelude::*;
use wayfile::{BuildOptions, BuildReport, CancelToken, Coordinates, Import};

use crate::failure::Result;
use crate::options::{Reading, Resources, choose};
use crate::signals::until_interrupted;
use crate::wording::{Note, notes};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Plan {
    network: PathBuf,
    nodes: Option<PathBuf>,
    metrics: Vec<(String, PathBuf)>,
    measures: Vec<String>,
    restrictions: Option<PathBuf>,
    turn_costs: Option<PathBuf>,
    no_turn_costs: bool,
    driving_side: Option<String>,
    profile: Option<String>,
    profile_file: Option<PathBuf>,
    vehicle: Option<String>,
    coordinates: Option<String>,
    join_within: Option<f64>,
    reading: Reading,
    resources: Resources,
    fragment_size: Option<u32>,
    force: bool,
}

impl Plan {
    fn import(&self) -> Result<Import> {
        let mut import = Import::new(&self.network).tables(self.reading.options()?);
        import = self.nodes.iter().fold(import, Import::nodes);
        import = self.restrictions.iter().fold(import, Import::restrictions);
        import = self.metrics.iter().fold(import, |import, (name, file)| import.metric(name, file));
        import = self.turn_costs.iter().fold(import, Import::turn_costs);
        import = self.join_within.into_iter().fold(import, Import::join_within);
        if self.no_turn_costs {
            import = import.no_turn_costs();
        }
        if let Some(side) = &self.driving_side {
            import = import.driving_side(side.parse()?);
        }
        if let Some(profile) = &self.profile {
            import = import.profile(profile.parse()?);
        }
        if let Some(file) = &self.profile_file {
            import = import.profile_rules(wayfile::ProfileRules::read(file)?);
        }
        if let Some(vehicle) = &self.vehicle {
            import = import.vehicle(vehicle.parse()?);
        }
        if let Some(meaning) = &self.coordinates {
            let kinds = [("geographic", Coordinates::Geographic), ("planar", Coordinates::Planar)];
            import = import.coordinates(choose("coordinates", meaning, &kinds)?);
        }
        Ok(import)
    }

    fn options(&self) -> BuildOptions {
        let Resources { memory, threads, temp_dir } = &self.resources;
        let mut options = BuildOptions::new().overwrite(self.force);
        options = memory.iter().copied().fold(options, BuildOptions::memory);
        options = threads.iter().copied().fold(options, BuildOptions::threads);
        options = temp_dir.iter().fold(options, BuildOptions::temp_dir);
        options = self.measures.iter().fold(options, BuildOptions::measure);
        self.fragment_size.into_iter().fold(options, BuildOptions::fragment_size)
    }
}

/// Returns what the user should know about the input.
#[pyfunction]
pub fn build(py: Python<'_>, path: PathBuf, plan: Plan) -> Result<Vec<Note>> {
    let import = plan.import()?;
    let report = py.detach(|| {
        build_until_interrupted(plan.options(), |options| import.build(&path, options))
    })?;
    Ok(notes(&report.diagnostics))
}

/// A signal unwinds the build from its next report of progress, which drops the unfinished file.
fn build_until_interrupted(
    options: BuildOptions,
    build: impl FnOnce(&BuildOptions) -> wayfile::Result<BuildReport> + Send,
) -> Result<BuildReport> {
    let token = CancelToken::new();
    let watched = token.clone();
    let options = options.progress(move |_| {
        if watched.is_cancelled() {
            resume_unwind(Box::new(()));
        }
    });
    until_interrupted(&token, || build(&options))
}
