//! `wayfile route`

use std::io::Write;
use std::process::ExitCode;
use std::time::Instant;

use serde_json::{Value, json};
use wayfile::{Cost, Database, Place, Query, RoadAttributes, Route, RouteOptions, Time, When};

use crate::departures::Window;
use crate::failure::{Failure, NO_ROUTE, Outcome};
use crate::geojson::Geometries;
use crate::itinerary;
use crate::measures::Measures;
use crate::options::{Asking, Open};
use crate::output::{cost_json, ids_json, io_json, print_json};
use crate::stats;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    open: Open,
    #[command(flatten)]
    stops: Stops,
    /// The direction of travel at the start, in degrees clockwise from north
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true, conflicts_with = "until")]
    heading: Option<f64>,
    /// Go on from each --via stop, and never turn round there
    #[arg(long, conflicts_with = "until")]
    straight_on: bool,
    /// Add to the JSON what OpenStreetMap says of each edge: its class, number and signs
    #[arg(long, requires = "output", conflicts_with_all = ["cost_only", "until"])]
    roads: bool,
    /// Find only the cost, which is several times quicker
    #[arg(long)]
    cost_only: bool,
    /// Write one JSON object
    #[arg(long, group = "output")]
    json: bool,
    /// Write the route as a GeoJSON feature
    #[arg(long, group = "output", conflicts_with_all = ["cost_only", "json"])]
    geojson: bool,
    #[command(flatten)]
    asking: Asking,
    #[command(flatten)]
    measures: Measures,
    #[command(flatten)]
    window: Window,
}

#[derive(clap::Args)]
struct Stops {
    /// Where to start: a node id, lon,lat or edge:ID@FRACTION
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true, value_parser = str::parse::<Place>)]
    from: Place,
    /// Where to end
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true, value_parser = str::parse::<Place>)]
    to: Place,
    /// A stop on the way; may be repeated
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true, value_parser = str::parse::<Place>)]
    via: Vec<Place>,
}

pub fn run(arguments: Arguments) -> Outcome {
    let database = arguments.open.open()?;
    if arguments.geojson && database.info().coordinates.is_none() {
        return Err(Failure::Usage(
            "--geojson needs coordinates, and the network has none; build it with --nodes".into(),
        ));
    }
    let mut query = arguments.measures.apply(arguments.asking.query(&database)?)?;
    let Stops { from, to, via } = arguments.stops;
    let stops =
        arguments.asking.reading.places(&database, [&from].into_iter().chain(&via).chain([&to]))?;
    let start = Instant::now();
    if let (Some(When::Depart(first)), Some(last)) =
        (arguments.asking.when(), arguments.window.until)
    {
        let table = query.departures(&stops, [first, last], arguments.window.step)?;
        let time = start.elapsed();
        arguments.window.print(&database, &table, arguments.json)?;
        if arguments.asking.stats {
            stats::print(&database, table.len() as u64, time, [&query]);
        }
        return Ok(if table.is_empty() { NO_ROUTE.into() } else { ExitCode::SUCCESS });
    }
    let options = RouteOptions::new().straight_on(arguments.straight_on);
    let options = arguments.heading.into_iter().fold(options, RouteOptions::heading);
    let (cost, route) = match arguments.cost_only {
        true => (query.cost_with(&stops, &options)?, None),
        false => query
            .route_with(&stops, &options)
            .map(|route| (route.as_ref().map(Route::cost), route))?,
    };
    let (time, departure) = (start.elapsed(), query.last_departure());
    let (measures, values) = (&arguments.measures, query.last_measures().to_vec());
    let roads = route
        .as_ref()
        .filter(|_| arguments.roads)
        .map(|route| roads_json(&mut query, route))
        .transpose()?;
    let complete = |object: Value| {
        let mut object = measures.add_to(object, &values);
        roads.into_iter().for_each(|roads| object["roads"] = roads);
        object
    };

    if arguments.geojson {
        let mut feature = feature(&database, &mut query, cost, route.as_ref())?;
        feature["properties"] = complete(feature["properties"].take());
        print_json(&feature)?;
    } else if arguments.json {
        let object = to_json(&database, cost, departure, route.as_ref(), !arguments.cost_only);
        print_json(&complete(object))?;
    } else {
        let trip = itinerary::Trip {
            stops: &stops,
            metric: arguments.asking.metric.as_deref(),
            cost,
            measures: measures.named(&values).collect(),
            departure,
            route: route.as_ref(),
        };
        terminal::stdout().write_all(trip.describe(&database, &mut query)?.as_bytes())?;
    }
    if arguments.asking.stats {
        stats::print(&database, 1, time, [&query]);
    }
    Ok(if cost.is_some() { ExitCode::SUCCESS } else { NO_ROUTE.into() })
}

fn roads_json(query: &mut Query, route: &Route) -> Result<Value, Failure> {
    let roads = query.road_attributes(route)?;
    let roads = roads
        .ok_or_else(|| Failure::Usage("--roads needs a network built from OpenStreetMap".into()))?;
    let to_json = |road: RoadAttributes| {
        json!({
            "class": road.class, "ref": road.reference, "destination": road.destination, "exit": road.exit,
            "roundabout": road.is_roundabout, "tunnel": road.is_tunnel, "bridge": road.is_bridge,
            "pushed": road.is_pushed, "local": road.is_local,
        })
    };
    Ok(roads.into_iter().map(to_json).collect())
}

fn to_json(
    database: &Database,
    cost: Option<Cost>,
    departure: Option<Time>,
    route: Option<&Route>,
    with_path: bool,
) -> Value {
    let mut object = json!({"cost": cost_json(cost)});
    if with_path {
        object["nodes"] = ids_json(route.into_iter().flat_map(Route::nodes));
        object["edges"] = ids_json(route.into_iter().flat_map(Route::edges));
    }
    if let Some((cost, departure)) = cost.zip(departure) {
        object["depart"] = departure.to_string().into();
        object["arrive"] = departure.plus(cost).to_string().into();
        if let Some(route) = route {
            object["times"] = route.times().map(|time| time.to_string()).collect();
            object["elapsed"] =
                route.times().map(|time| cost_json(time.since(departure))).collect();
        }
    }
    if let Some(snaps) = route.map(Route::snaps).filter(|snaps| snaps.iter().any(Option::is_some)) {
        let to_json = |snap: wayfile::Snap| json!({"point": [snap.point.x, snap.point.y], "distance": snap.distance});
        object["snapped"] = snaps.iter().map(|snap| snap.map(to_json)).collect();
    }
    object["io"] = io_json(database.io().total());
    object
}

fn feature(
    database: &Database,
    query: &mut Query,
    cost: Option<Cost>,
    route: Option<&Route>,
) -> Result<Value, Failure> {
    let details = route.map(|route| query.details(route)).transpose()?;
    let geometries = Geometries::of(database);
    let geometry = details.as_ref().map(|details| geometries.line(&details.points)).transpose()?;
    let mut properties = to_json(database, cost, route.and_then(Route::departure), route, true);
    properties["streets"] =
        details.iter().flat_map(itinerary::streets).map(|legs| &*legs[0].name).collect();
    if let attribution = database.info().attribution
        && !attribution.is_empty()
    {
        properties["attribution"] = attribution.into();
    }
    Ok(json!({"type": "Feature", "geometry": geometry, "properties": properties}))
}
