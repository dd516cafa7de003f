//! OpenStreetMap extracts, as PBF or XML.
//!
//! The file is read once, into an [`Extract`] that keeps what the profile needs in sorters and
//! spills. Sorting then joins the ways to their nodes, so that nothing in memory grows with the
//! file, and the order of the objects in it makes no difference.

mod driving_side;
mod edges;
mod extract;
mod join;
mod marks;
mod nodes;
mod object;
mod overpass;
mod pbf;
mod places;
mod profile;
mod records;
mod road;
mod tables;
mod turn_costs;
mod turns;
mod values;
mod xml;

pub use places::Tag;
pub(super) use places::read_places;

use super::format::Format;
use super::{Import, Profile, source};
use crate::build::Loader;
use crate::error::{Diagnostic, Error, Result};
use driving_side::Sides;
use extract::Extract;
use turn_costs::TurnModel;

const ATTRIBUTION: &str = "© OpenStreetMap contributors, ODbL 1.0";

pub(super) fn read(import: &Import, format: Format, loader: &mut Loader) -> Result<()> {
    for (metric, unit) in [("time", "s"), ("distance", "m")] {
        loader.add_metric(metric)?;
        loader.set_unit(metric, unit)?;
    }
    loader.add_measure("distance");
    loader.set_attribution(ATTRIBUTION);
    loader.set_file(&import.network);
    let profile = import.profile.unwrap_or_default();
    let times = profile.rules().turns.as_ref().filter(|_| !import.free_turns);
    if times.is_none() && import.driving_side.is_some() {
        let cause = "matters only to the turn costs of cars and bikes, and this build has none";
        return Err(Error::unsupported(Diagnostic::of_option("driving_side", cause)));
    }
    let model = times.map(|times| TurnModel { times, sides: Sides::new(import.driving_side) });
    let mut extract = Extract::new(profile, loader.scratch(), loader.importer_memory());
    let source = source::open(&import.network, loader.reporter())?;
    let parsed = match format {
        Format::OsmPbf => pbf::parse(source, loader.importer_memory() / 4, &mut extract),
        Format::OsmJson => overpass::parse(&import.network, loader.reporter(), &mut extract),
        _ => xml::parse(source, &import.network, &mut extract),
    };
    parsed
        .and_then(|()| load(extract, profile, model, loader))
        .map_err(|error| error.in_file(&import.network))
}

fn load(
    extract: Extract,
    profile: Profile,
    mut model: Option<TurnModel>,
    loader: &mut Loader,
) -> Result<()> {
    let Extract { nodes, ways, relations, counts, .. } = extract;
    let joined = join::join(ways, nodes, loader)?;
    if joined.road_count == 0 {
        return Err(Error::input(format!(
            "the file is valid OpenStreetMap data but holds no roads for the {profile} profile \
             (nodes: {}, ways: {}, relations: {}); use another extract or profile",
            counts.nodes, counts.ways, counts.relations
        )));
    }
    edges::load(joined, model.as_mut().map(|model| &mut model.sides), loader)?;
    if let Some(model) = model {
        model.sides.note().into_iter().for_each(|note| loader.note(note));
        loader.set_turn_rule(model);
    }
    turns::load(relations, loader)
}
