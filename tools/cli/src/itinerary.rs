//! A route in words.

use wayfile::{
    Coordinates, Cost, Database, Details, Info, Leg, MetricInfo, Place, Query, Route, Time,
};

use crate::failure::Failure;
use crate::output::{counted, grouped, printable, size};

/// A network without street names shows this many nodes from each end of a route.
const NODES_SHOWN: usize = 6;

/// An answer, with its question.
pub struct Trip<'a> {
    pub stops: &'a [Place],
    /// `None` is the default metric.
    pub metric: Option<&'a str>,
    pub cost: Option<Cost>,
    /// Those that were asked for, by name.
    pub measures: Vec<(&'a str, Option<Cost>)>,
    /// For a trip by the clock.
    pub departure: Option<Time>,
    pub route: Option<&'a Route>,
}

/// The legs, grouped by street.
pub fn streets(details: &Details) -> impl Iterator<Item = &[Leg]> {
    details.legs.chunk_by(|a, b| a.name == b.name)
}

pub fn metres(length: f64) -> String {
    if length < 999.5 { format!("{length:.0} m") } else { format!("{:.2} km", length / 1000.0) }
}

fn length(coordinates: Coordinates, length: f64) -> String {
    if coordinates == Coordinates::Geographic {
        metres(length)
    } else {
        ((length * 1000.0).round() / 1000.0).to_string()
    }
}

/// The metric that a query with this `--metric` minimises.
pub fn metric_named<'a>(info: &'a Info, name: Option<&str>) -> &'a MetricInfo {
    let named = info.metrics.iter().find(|metric| Some(metric.name.as_str()) == name);
    named.unwrap_or(&info.metrics[0])
}

/// A cost in its unit, the way people say it.
pub fn spoken(metric: &MetricInfo, cost: Cost) -> String {
    match (metric.unit.as_str(), cost.as_f64().round() as u64) {
        ("s", seconds @ 60..3600) => format!("{} min {} s", seconds / 60, seconds % 60),
        ("s", seconds @ 3600..) => {
            format!("{} h {} min", (seconds + 30) / 3600, (seconds + 30) / 60 % 60)
        }
        ("s", seconds) => format!("{seconds} s"),
        ("m", _) => metres(cost.as_f64()),
        ("", _) => cost.to_string(),
        (unit, _) => format!("{cost} {}", printable(unit)),
    }
}

impl Trip<'_> {
    pub fn describe(&self, database: &Database, query: &mut Query) -> Result<String, Failure> {
        let info = database.info();
        let metric = metric_named(&info, self.metric);
        let mut rows = vec![match self.cost {
            Some(cost) => (metric.name.clone(), spoken(metric, cost)),
            None => (
                "no route".into(),
                format!("from {} to {}", self.stops[0], self.stops[self.stops.len() - 1]),
            ),
        }];
        if let Some((cost, departure)) = self.cost.zip(self.departure) {
            rows.push(("depart".into(), departure.to_string()));
            rows.push(("arrive".into(), departure.plus(cost).to_string()));
        }
        for &(name, value) in self.measures.iter().filter(|_| self.cost.is_some()) {
            let text = value.map(|value| spoken(metric_named(&info, Some(name)), value));
            rows.push((name.into(), text.unwrap_or_else(|| "closes part of the route".into())));
        }
        if let Some(route) = self.route {
            let is_shown =
                |name| name == metric.name || self.measures.iter().any(|it| it.0 == name);
            for other in info.metrics.iter().filter(|other| !is_shown(other.name.as_str())) {
                rows.extend(
                    query
                        .measure(route, &other.name)?
                        .map(|cost| (other.name.clone(), spoken(other, cost))),
                );
            }
            let details = query.details(route)?;
            if let Some(coordinates) = info.coordinates {
                if info.metrics.iter().all(|metric| metric.unit != "m") {
                    rows.push((
                        "length".into(),
                        length(coordinates, coordinates.length(&details.points)),
                    ));
                }
                rows.extend(self.snaps(route, coordinates));
            }
            rows.extend(way(route, &details, info.coordinates));
        }
        let io = database.io().total();
        let requests = counted(io.pages_requested, "request");
        rows.push((
            "pages read".into(),
            format!("{} ({}) for {requests}", grouped(io.pages_read), size(io.bytes_read())),
        ));
        if io.blocks_derived > 0 {
            let blocks = counted(io.blocks_derived, "block");
            rows.push(("derived".into(), format!("{blocks} ({})", size(io.bytes_derived))));
        }
        Ok(rows
            .iter()
            .map(|(label, text)| format!("{:<11} {}\n", printable(label), printable(text)))
            .collect())
    }

    fn snaps(
        &self,
        route: &Route,
        coordinates: Coordinates,
    ) -> impl Iterator<Item = (String, String)> {
        route.snaps().iter().enumerate().filter_map(move |(index, snap)| {
            let snap = (*snap)?;
            let label = if index == 0 {
                "from"
            } else if index + 1 == self.stops.len() {
                "to"
            } else {
                "via"
            };
            Some((
                label.into(),
                format!(
                    "{}, {} from the point given",
                    Place::from(snap.point),
                    length(coordinates, snap.distance)
                ),
            ))
        })
    }
}

/// The streets in order, or the nodes where nothing has a name.
fn way(
    route: &Route,
    details: &Details,
    coordinates: Option<Coordinates>,
) -> Vec<(String, String)> {
    if details.legs.iter().all(|leg| leg.name.is_empty()) {
        let mut nodes: Vec<String> = route.nodes().map(|id| id.to_string()).collect();
        nodes
            .iter_mut()
            .zip(route.times())
            .for_each(|(node, time)| *node += &format!("@{time:.0}"));
        if nodes.len() > 3 * NODES_SHOWN {
            nodes.splice(NODES_SHOWN..nodes.len() - NODES_SHOWN, ["…".into()]);
        }
        return vec![(
            "nodes".into(),
            format!("{} ({})", nodes.join(" "), counted(route.edges().len() as u64, "edge")),
        )];
    }
    let mut clock = route.departure();
    let row = |(index, legs): (usize, &[Leg])| {
        let entered = clock.map(|time| format!("{time:.0}  ")).unwrap_or_default();
        clock = clock.map(|time| legs.iter().filter_map(|leg| leg.cost).fold(time, Time::plus));
        let name = if legs[0].name.is_empty() { "(no name)" } else { &legs[0].name };
        let line = &details.points[legs[0].points.start..legs[legs.len() - 1].points.end];
        let far = coordinates
            .map(|coordinates| format!("{:>9}  ", length(coordinates, coordinates.length(line))));
        (
            if index == 0 { "streets" } else { "" }.into(),
            format!("{entered}{}{name}", far.unwrap_or_default()),
        )
    };
    streets(details).enumerate().map(row).collect()
}
