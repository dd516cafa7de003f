//! Prepared options, and the questions that are asked under them.

use numpy::PyArray1;
use pyo3::prelude::*;
use wayfile::fork::ForkSafeMutex;
use wayfile::import::{Conversion, RowTimes};
use wayfile::{
    BatchOptions, Cost, Degrees, FarSnaps, Info, Method, Place, Point, Query, ReachOptions,
    RouteOptions, When,
};

use crate::failure::{Failure, Result};
use crate::many::{self, Clocks, Pairs};
use crate::options::{Asking, TableFile};
use crate::tables::{Layout, Trips, read_trips};
use crate::values::{AnyId, Places, id_column, place};

type Column<'py, T> = Bound<'py, PyArray1<T>>;
type Line = Vec<(f64, f64)>;

#[pyclass(frozen)]
pub struct Router {
    /// Never asked, so that a thread can always have a clone at once.
    pattern: Query,
    idle: ForkSafeMutex<Vec<Query>>,
    method: Method,
    when: Option<When>,
    network: Info,
    degrees: Degrees,
    /// It has counted nothing, and each call takes a copy.
    far: FarSnaps,
    /// For single places, which have no CRS of their own.
    conversion: Conversion,
}

#[derive(IntoPyObject)]
pub struct Route {
    cost: f64,
    nodes: Vec<AnyId>,
    edges: Vec<AnyId>,
    streets: Vec<String>,
    coordinates: Line,
    /// The line as GeoJSON has it, if that is another.
    in_degrees: Option<Vec<Line>>,
    departure: Option<String>,
    arrival: Option<String>,
    times: Vec<String>,
    measures: Vec<Option<f64>>,
    roads: Option<Vec<Road>>,
}

#[derive(IntoPyObject)]
struct Road {
    road_class: String,
    reference: String,
    destination: String,
    exit: String,
    roundabout: bool,
    tunnel: bool,
    bridge: bool,
    pushed: bool,
    local: bool,
}

impl From<wayfile::RoadAttributes> for Road {
    fn from(road: wayfile::RoadAttributes) -> Self {
        Self {
            road_class: road.class,
            reference: road.reference,
            destination: road.destination,
            exit: road.exit,
            roundabout: road.is_roundabout,
            tunnel: road.is_tunnel,
            bridge: road.is_bridge,
            pushed: road.is_pushed,
            local: road.is_local,
        }
    }
}

/// A heading, and whether to go straight on at stops.
#[derive(FromPyObject)]
pub struct Steering(Option<f64>, bool);

impl Steering {
    fn options(&self) -> RouteOptions {
        self.0.into_iter().fold(RouteOptions::new().straight_on(self.1), RouteOptions::heading)
    }
}

/// The note on far snaps, if there is one.
fn told(far: &FarSnaps) -> Vec<String> {
    Vec::from_iter(far.note().map(|note| note.to_string()))
}

fn line(points: &[Point]) -> Line {
    points.iter().map(|point| (point.x, point.y)).collect()
}

impl Route {
    fn new(
        query: &mut Query,
        route: &wayfile::Route,
        degrees: &Degrees,
        with_roads: bool,
    ) -> Result<Self> {
        let lacking = || Failure::input("roads needs a network built from OpenStreetMap");
        let roads =
            with_roads.then(|| query.road_attributes(route)?.ok_or_else(lacking)).transpose()?;
        let details = query.details(route)?;
        let parts = Some(degrees.line(&details.points)?).filter(|parts| parts[0] != details.points);
        Ok(Self {
            roads: roads.map(|roads| roads.into_iter().map(Road::from).collect()),
            cost: route.cost().as_f64(),
            nodes: route.nodes().map(AnyId::from).collect(),
            edges: route.edges().map(AnyId::from).collect(),
            streets: details.legs.iter().map(|leg| leg.name.to_string()).collect(),
            coordinates: line(&details.points),
            in_degrees: parts.map(|parts| parts.iter().map(|part| line(part)).collect()),
            departure: route.departure().map(|time| time.to_string()),
            arrival: route.arrival().map(|time| time.to_string()),
            times: route.times().map(|time| time.to_string()).collect(),
            measures: route.measures().iter().map(|value| value.map(Cost::as_f64)).collect(),
        })
    }
}

fn columns(py: Python<'_>, columns: Vec<Vec<f64>>) -> Vec<Column<'_, f64>> {
    columns.into_iter().map(|column| PyArray1::from_vec(py, column)).collect()
}

impl Router {
    pub fn new(query: Query, asking: &Asking, network: Info) -> Result<Self> {
        let crs = asking.crs.as_deref().map(str::parse).transpose()?;
        Ok(Self {
            pattern: query,
            idle: ForkSafeMutex::default(),
            method: asking.method.parse()?,
            when: asking.when()?,
            degrees: Degrees::of(&network),
            far: FarSnaps::of(&network),
            conversion: Conversion::to_network(crs.as_ref(), &network)?,
            network,
        })
    }

    fn stops(&self, stops: &[Bound<'_, PyAny>]) -> Result<Vec<Place>> {
        stops.iter().map(|stop| Ok(self.conversion.place(place(stop)?)?)).collect()
    }

    /// Asks a query object that no other thread has, without the interpreter's lock.
    fn ask<T: Send>(
        &self,
        py: Python<'_>,
        measures: &[String],
        question: impl FnOnce(&mut Query) -> Result<T> + Send,
    ) -> Result<T> {
        py.detach(|| {
            let idle = self.idle.lock().pop();
            let mut query = idle.unwrap_or_else(|| self.pattern.clone());
            query.set_measures(measures)?;
            let answer = question(&mut query)?;
            self.idle.lock().push(query);
            Ok(answer)
        })
    }
}

#[pymethods]
impl Router {
    fn unmatched_what_ifs(&self) -> Vec<usize> {
        self.pattern.unmatched_what_ifs().to_vec()
    }

    fn read_trips(&self, py: Python<'_>, table: TableFile) -> Result<(Trips, Layout)> {
        self.ask(py, &[], |query| read_trips(&table, &self.network, RowTimes::for_query(query)))
    }

    fn cost(
        &self,
        py: Python<'_>,
        through: Vec<Bound<'_, PyAny>>,
        steering: Steering,
    ) -> Result<Option<f64>> {
        let through = self.stops(&through)?;
        self.ask(py, &[], |query| {
            Ok(query.cost_with(&through, &steering.options())?.map(Cost::as_f64))
        })
    }

    fn route(
        &self,
        py: Python<'_>,
        through: Vec<Bound<'_, PyAny>>,
        steering: Steering,
        measures: Vec<String>,
        with_roads: bool,
    ) -> Result<Option<Route>> {
        let through = self.stops(&through)?;
        self.ask(py, &measures, |query| {
            query
                .route_with(&through, &steering.options())?
                .map(|route| Route::new(query, &route, &self.degrees, with_roads))
                .transpose()
        })
    }

    /// The costs, whether each is approximate, the rows that failed with why, and each measure.
    #[allow(clippy::type_complexity)]
    fn batch<'py>(
        &self,
        py: Python<'py>,
        trips: Bound<'py, PyAny>,
        clocks: Option<(Bound<'py, PyAny>, bool)>,
        work: (usize, Option<f64>),
        strict: bool,
        measures: Vec<String>,
    ) -> Result<(
        Column<'py, f64>,
        Column<'py, bool>,
        Vec<(usize, String)>,
        Vec<Column<'py, f64>>,
        Vec<String>,
    )> {
        let read = trips.extract::<Py<Trips>>().ok();
        let pairs = match &read {
            Some(read) => Pairs::Read(&read.get().0),
            None => {
                let [from, to]: [Bound<'py, PyAny>; 2] = trips.extract()?;
                Pairs::Columns([Places::new(&from)?, Places::new(&to)?], Clocks::new(clocks)?)
            }
        };
        let (threads, error) = work;
        let options =
            error.into_iter().fold(BatchOptions::new().threads(threads), BatchOptions::error);
        let found = self.ask(py, &measures, |query| {
            many::batch(query, (self.method, measures.len()), pairs, &options, strict)
        })?;
        let (costs, approximate, mut far) = (found.costs, found.approximate, self.far.clone());
        far.extend(found.snap_distances.iter().flatten().map(|&it| (!it.is_nan()).then_some(it)));
        Ok((
            PyArray1::from_vec(py, costs),
            PyArray1::from_vec(py, approximate),
            found.failed,
            columns(py, found.measures.into_iter().chain(found.snap_distances).collect()),
            told(&far),
        ))
    }

    /// The cells of the costs and of each measure, row after row.
    fn table<'py>(
        &self,
        py: Python<'py>,
        ends: [Bound<'py, PyAny>; 2],
        threads: usize,
        measures: Vec<String>,
        snap_distances: bool,
    ) -> Result<(Vec<Column<'py, f64>>, Vec<String>)> {
        let mut far = self.far.clone();
        let (sources, targets) = (Places::new(&ends[0])?, Places::new(&ends[1])?);
        let is_quick = self.method == Method::Auto && self.when.is_none() && measures.is_empty();
        let cells = self.ask(py, &measures, |query| {
            let (sources, targets) = (sources.require_all()?, targets.require_all()?);
            many::table(
                query,
                [&sources, &targets],
                &BatchOptions::new().threads(threads),
                (measures.len(), snap_distances),
                is_quick,
                &mut far,
            )
        })?;
        Ok((columns(py, cells), told(&far)))
    }

    /// For each place found: the row that asked, its id, its name, and its [values](many::Neighbours::values).
    #[allow(clippy::type_complexity)]
    fn nearest<'py>(
        &self,
        py: Python<'py>,
        set: &str,
        from: Bound<'py, PyAny>,
        k: usize,
        within: Option<f64>,
        measures: Vec<String>,
    ) -> Result<(Column<'py, usize>, Py<PyAny>, Vec<String>, Column<'py, f64>, Vec<String>)> {
        let mut far = self.far.clone();
        let (from, within) = (Places::new(&from)?, within.map(Cost::from_f64).transpose()?);
        let found =
            self.ask(py, &measures, |query| many::nearest(query, set, &from, k, within, &mut far))?;
        let (rows, values) =
            (PyArray1::from_vec(py, found.rows), PyArray1::from_vec(py, found.values));
        Ok((rows, id_column(py, found.ids)?, found.names, values, told(&far)))
    }

    /// The ids, their costs, and the isochrone's polygons: as the network has them, and as GeoJSON does.
    #[allow(clippy::type_complexity)]
    fn reach<'py>(
        &self,
        py: Python<'py>,
        from: Bound<'py, PyAny>,
        within: f64,
        inbound: bool,
        isochrone: bool,
    ) -> Result<(Py<PyAny>, Column<'py, f64>, [Vec<Vec<Line>>; 2], Option<f64>, Vec<String>)> {
        let (from, within) = (self.conversion.place(place(&from)?)?, Cost::from_f64(within)?);
        let options = ReachOptions::new().inbound(inbound).isochrone(isochrone);
        let reach = self.ask(py, &[], |query| Ok(query.reach(from, within, &options)?))?;
        let (ids, costs): (_, Vec<_>) = reach.nodes().map(|(id, cost)| (id, cost.as_f64())).unzip();
        let rings = |rings: &[Vec<Point>]| rings.iter().map(|ring| line(ring)).collect();
        let polygons = [
            reach.isochrone().iter().map(|area| rings(area.rings())).collect(),
            self.degrees.polygons(reach.isochrone())?.iter().map(|it| rings(it)).collect(),
        ];
        let (mut far, moved) = (self.far.clone(), reach.snap().map(|snap| snap.distance));
        far.extend([moved]);
        Ok((id_column(py, ids)?, PyArray1::from_vec(py, costs), polygons, moved, told(&far)))
    }
}
