//! The lines of the demo. A feature joins it with one function and one entry in [`STEPS`].

use std::path::PathBuf;

use wayfile::sample::City;
use wayfile::{
    Action, Change, Constraints, Database, IoStats, Leg, NewPlace, OpenOptions, Place,
    QueryOptions, RoadKinds, Writer,
};

use super::{many, service};
use crate::failure::Failure;
use crate::itinerary::spoken;
use crate::output::counted;

/// The smallest pool there is, and a fraction of the city's file.
pub const POOL: u64 = 256 << 10;

/// An answer of up to 64 letters, and what was read for it.
pub type Line = Result<(String, IoStats), Failure>;

/// Each step leaves the weights as it found them.
type Step = fn(&Tour) -> Line;

#[rustfmt::skip]
pub const STEPS: &[(&str, Step)] = &[
    ("fastest", fastest),
    ("shortest", shortest),
    ("no tolls", no_tolls),
    ("batch", many::batch),
    ("group", super::shared::group),
    ("table", many::table),
    ("reach", many::reach),
    ("service", service::service),
    ("update", update),
    ("nearest", nearest),
    ("traffic", super::traffic::rush_hour),
];

pub struct Tour {
    pub city: City,
    pub path: PathBuf,
}

impl Tour {
    /// The newest commit, with an empty pool.
    pub fn open(&self) -> wayfile::Result<Database> {
        OpenOptions::new().pool(POOL).open(&self.path)
    }

    pub fn stops(&self) -> [Place; 2] {
        [self.city.home().into(), self.city.work().into()]
    }

    fn drive(&self, options: QueryOptions) -> Result<Drive, Failure> {
        let database = self.open()?;
        let mut query = database.query_with(&options)?;
        let route = query.route_via(&self.stops())?;
        let route = route.ok_or_else(|| Failure::Usage("the demo's route is closed".into()))?;
        let (io, mut totals) = (query.last_io(), Vec::new());
        for metric in &database.info().metrics[..2] {
            totals.extend(query.measure(&route, &metric.name)?.map(|cost| spoken(metric, cost)));
        }
        let legs = query.details(&route)?.legs.into_iter();
        let bridges = legs.filter(|leg| leg.name.contains("Bridge")).collect();
        Ok(Drive { totals: totals.join(", "), bridges, io })
    }
}

/// A route from home to work.
struct Drive {
    /// Its time and its distance.
    totals: String,
    bridges: Vec<Leg>,
    io: IoStats,
}

impl Drive {
    fn line(self) -> Line {
        let bridge = self.bridges.first().map_or("no bridge", |leg| &leg.name);
        Ok((format!("{} over {bridge}", self.totals), self.io))
    }
}

fn fastest(tour: &Tour) -> Line {
    tour.drive(QueryOptions::new())?.line()
}

fn shortest(tour: &Tour) -> Line {
    tour.drive(QueryOptions::new().metric("distance"))?.line()
}

fn no_tolls(tour: &Tour) -> Line {
    tour.drive(QueryOptions::new().constraints(Constraints::new().avoid(RoadKinds::TOLL)))?.line()
}

/// Closes the bridge of the fastest route, and opens it again afterwards.
fn update(tour: &Tour) -> Line {
    let before = tour.drive(QueryOptions::new())?;
    let commit = |action| {
        let mut writer = Writer::open(&tour.path)?;
        for leg in &before.bridges {
            writer.change(&Change::edge(leg.edge.clone()).both(action))?;
        }
        writer.commit()
    };
    let pages = counted(commit(Action::Close)?.pages_written, "page");
    let after = tour.drive(QueryOptions::new())?;
    commit(Action::Reopen)?;
    Ok((format!("{} with the toll bridge shut; {pages} written", after.totals), after.io))
}

/// Puts a pharmacy on some of the junctions, and finds the three nearest to home.
fn nearest(tour: &Tour) -> Line {
    let nodes = tour.open()?.info().nodes;
    let mut writer = Writer::open(&tour.path)?;
    let mut pharmacies = writer.edit_places("pharmacies")?;
    for (node, number) in (1..=nodes).step_by(97).zip(1..) {
        pharmacies.put(&NewPlace::new(format!("p{number}"), node))?;
    }
    let count = pharmacies.finish()?.places;
    writer.commit()?;
    let database = tour.open()?;
    let (mut query, time) = (database.query(), &database.info().metrics[0]);
    let found = query.nearest("pharmacies", tour.city.home(), 3)?;
    let times: Vec<_> = found.iter().map(|place| spoken(time, place.cost)).collect();
    Ok((format!("3 of {count} pharmacies: {}", times.join(", ")), query.last_io()))
}
