//! OpenStreetMap extracts, as PBF or XML.
//!
//! The file is read once, into an [`Extract`] that keeps what the profile needs in sorters and
//! spills. Sorting then joins the ways to their nodes, so that nothing in memory grows with the
//! file, and the order of the objects in it makes no difference.

mod driving_side;
mod edges;
mod extract;
mod join;
mod line;
mod marks;
mod members;
mod nodes;
mod object;
mod obstacles;
mod overpass;
mod overture;
mod pbf;
mod places;
mod profile;
mod records;
mod road;
mod turn_costs;
mod turns;
mod values;
mod xml;

pub(super) use overture::{is_overture, read as read_overture};
pub use places::Tag;
pub(super) use places::read_places;
pub use profile::ProfileRules;

use super::format::Format;
use super::{Import, source};
use crate::build::Loader;
use crate::error::{Diagnostic, Error, Result};
use crate::scratch::Sorter;
use driving_side::Sides;
use extract::Extract;
use line::Line;
use profile::{Reading, Rules};
use turn_costs::TurnModel;

const ATTRIBUTION: &str = "© OpenStreetMap contributors, ODbL 1.0";

/// The metrics and their units. Only a profile with preferences has the last.
const METRICS: [(&str, &str); 3] = [("time", "s"), ("distance", "m"), ("preferred", "")];

/// Sets up a build by the import's profile. There is a model if turns are to be priced.
fn prepare(import: &Import, loader: &mut Loader) -> Result<(Reading, Option<TurnModel>)> {
    let profile = import.profile.unwrap_or_default();
    let rules = Rules::parse(import.profile_rules.as_deref().unwrap_or(profile.text()))?;
    for (metric, unit) in &METRICS[..2 + usize::from(rules.preferred.is_some())] {
        loader.add_metric(metric)?;
        loader.set_unit(metric, unit)?;
    }
    loader.add_measure("distance");
    if rules.preferred.is_some() {
        ["time", "distance"].into_iter().for_each(|it| loader.add_measure_of("preferred", it));
    }
    loader.set_file(&import.network);
    let times = rules.turns.clone().filter(|_| !import.free_turns);
    if times.is_none() && import.driving_side.is_some() {
        let cause = "matters only to the turn costs of cars and bikes, and this build has none";
        return Err(Error::unsupported(Diagnostic::of_option("driving_side", cause)));
    }
    let model = times.map(|times| TurnModel { times, sides: Sides::new(import.driving_side) });
    let reading = Reading::new(rules, import.vehicle)?;
    loader.describe_roads(reading.vehicle);
    Ok((reading, model))
}

/// Ends the roads of a build that was [prepared](prepare).
fn conclude(reading: &Reading, model: Option<TurnModel>, loader: &mut Loader) {
    reading.note().into_iter().for_each(|note| loader.note(note));
    if let Some(model) = model {
        model.sides.note().into_iter().for_each(|note| loader.note(note));
        loader.set_turn_rule(model);
    }
}

pub(super) fn read(import: &Import, format: Format, loader: &mut Loader) -> Result<()> {
    let (profile, (reading, model)) =
        (import.profile.unwrap_or_default(), prepare(import, loader)?);
    loader.set_attribution(ATTRIBUTION);
    let mut extract = Extract::new(reading, loader.scratch(), loader.importer_memory());
    let source = source::open(&import.network, loader.reporter())?;
    let parsed = match format {
        Format::OsmPbf => pbf::parse(source, loader.importer_memory() / 4, &mut extract),
        Format::OsmJson => overpass::parse(&import.network, loader.reporter(), &mut extract),
        _ => xml::parse(source, &import.network, &mut extract),
    };
    let name = import.profile_rules.as_ref().map_or(profile.to_string(), |_| "given".into());
    parsed
        .and_then(|()| load(extract, &name, model, loader))
        .map_err(|error| error.in_file(&import.network))
}

fn load(
    extract: Extract,
    profile: &str,
    mut model: Option<TurnModel>,
    loader: &mut Loader,
) -> Result<()> {
    let Extract { nodes, obstacles, ways, members, relations, counts, mut reading } = extract;
    let members = members
        .roads(&mut reading, Sorter::new(loader.scratch(), loader.importer_memory() / 32))?;
    let joined = join::join(ways, members, nodes, loader)?;
    if joined.road_count == 0 {
        return Err(Error::input(format!(
            "the file is valid OpenStreetMap data but holds no roads for the {profile} profile \
             (nodes: {}, ways: {}, relations: {}); use another extract or profile",
            counts.nodes, counts.ways, counts.relations
        )));
    }
    let (prices_turns, has_preferred, usual) =
        (model.is_some(), reading.rules.preferred.is_some(), reading.usual());
    let line =
        Line::new(line::Settings { obstacles: &obstacles, prices_turns, has_preferred, usual });
    edges::load(joined, line, model.as_mut().map(|model| &mut model.sides), loader)?;
    conclude(&reading, model, loader);
    turns::load(relations, usual, prices_turns, loader)
}
