//! The questions in `golden-1.txt`, and the library's answers to them. The fuzzer asks them too.

use std::fmt::Display;

use wayfile::{
    BatchOptions, CellKind, Constraints, Cost, Database, Method, Place, Point, Query, QueryOptions,
    ReachOptions, Result, RoadKinds, Trip, When,
};

/// `KIND METRIC PLACE... OPTION=VALUE... => ANSWER`
pub struct Question<'a> {
    /// All before the answer.
    pub text: &'a str,
    pub kind: &'a str,
    pub metric: &'a str,
    pub places: Vec<&'a str>,
    /// Each must give the answer.
    pub methods: Vec<Method>,
    pub answer: &'a str,
}

pub fn all() -> Vec<Question<'static>> {
    include_str!("golden-1.txt").lines().filter_map(Question::parse).collect()
}

pub fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

pub fn or_none(value: Option<impl Display>) -> String {
    value.map_or("none".into(), |value| value.to_string())
}

impl<'a> Question<'a> {
    /// `None` for a comment or an empty line.
    pub fn parse(line: &'a str) -> Option<Self> {
        let (text, answer) = line.split_once(" => ").unwrap_or((line, ""));
        let mut words = text.split(' ').filter(|word| !word.contains('='));
        let (kind, metric) = (words.next().filter(|&word| word != "#")?, words.next()?);
        let mut new = Self { text, kind, metric, places: words.collect(), methods: vec![], answer };
        let methods = new.option("by").unwrap_or("auto").split(',');
        new.methods = methods.map(|name| name.parse().unwrap()).collect();
        Some(new)
    }

    pub fn option(&self, name: &str) -> Option<&'a str> {
        self.text.split(' ').find_map(|word| word.strip_prefix(name)?.strip_prefix('='))
    }

    fn options(&self, method: Method) -> Result<QueryOptions> {
        let mut options = QueryOptions::new().metric(self.metric).method(method);
        if let Some(time) = self.option("depart") {
            options = options.when(When::Depart(time.parse()?));
        }
        if let Some(time) = self.option("arrive") {
            options = options.when(When::Arrive(time.parse()?));
        }
        Ok(options.constraints(match self.option("avoid") {
            None => Constraints::new(),
            Some("toll") => Constraints::new().avoid(RoadKinds::TOLL),
            Some(node) => Constraints::new().avoid_node(node),
        }))
    }

    pub fn ask(&self, database: &Database, method: Method) -> Result<String> {
        let query = &mut database.query_with(&self.options(method)?)?;
        let places =
            self.places.iter().map(|place| place.parse()).collect::<Result<Vec<Place>>>()?;
        let pairs = || places.iter().flat_map(|from| places.iter().map(move |to| (from, to)));
        let one_thread = BatchOptions::new().threads(1);
        Ok(match self.kind {
            "cost" => or_none(query.cost_via(&places)?),
            "route" => or_none(query.route_via(&places)?.map(|route| route.cost())),
            "streets" => streets(query, &places)?,
            "table" => list(query.table(&places, &places, &one_thread)?.costs().map(or_none)),
            "batch" => {
                let trips: Vec<_> = pairs().map(|(from, to)| Trip::new(from, to)).collect();
                let answers =
                    query.batch(&trips, &one_thread.paths(self.option("paths").is_some()))?;
                list(answers.iter().map(|answer| or_none(answer.cost())))
            }
            "reach" => {
                let within: Cost = self.option("within").unwrap().parse()?;
                let options =
                    ReachOptions::new().isochrone(true).inbound(self.option("inbound").is_some());
                let mut nodes: Vec<_> =
                    query.reach(&places[0], within, &options)?.nodes().collect();
                nodes.sort_by_cached_key(|(id, cost)| (*cost, id.to_string()));
                list(nodes.iter().map(|(id, cost)| format!("{id} {cost}")))
            }
            "nearest" => {
                let found = query.nearest("shops", &places[0], 4)?;
                list(found.iter().map(|shop| format!("{} {}", shop.id, shop.cost)))
            }
            "places" => {
                let mut shops = database.places("shops")?.collect::<Result<Vec<_>>>()?;
                shops.sort_by(|a, b| a.id.cmp(&b.id));
                list(shops.iter().map(|shop| format!("{} {} at {}", shop.id, shop.name, shop.at)))
            }
            "cells" => cells(query, &places[0])?,
            "bounds" => {
                let bounds = query.time_bounds(&places[0], &places[1])?;
                or_none(bounds.map(|bounds| list([bounds.least, bounds.greatest])))
            }
            "departures" => {
                let window = ["Tue 07:00".parse()?, "Tue 09:00".parse()?];
                list(query.departures(&places, window, Cost::from(3600))?.iter().map(|it| it.cost))
            }
            "info" => info(database, self.metric),
            kind => panic!("there is no question {kind:?}"),
        })
    }
}

fn streets(query: &mut Query, stops: &[Place]) -> Result<String> {
    let Some(route) = query.route_via(stops)? else { return Ok("none".into()) };
    let (details, metres) = (query.details(&route)?, query.measure(&route, "distance")?);
    let mut names: Vec<_> = details.legs.iter().map(|leg| &leg.name).collect();
    names.dedup();
    let snaps =
        route.snaps().iter().flatten().map(|it| format!("{:.6} {:.6}", it.point.x, it.point.y));
    let (nodes, points) = (list(route.nodes()), details.points.len());
    Ok(format!("{}; {nodes}; {points} points; {} m; {}", list(names), or_none(metres), list(snaps)))
}

fn cells(query: &mut Query, place: &Place) -> Result<String> {
    let (mut cells, &Place::Point(point)) = (query.cells("shops")?, place) else { unreachable!() };
    let (mut holding, block) = (cells.holding(place)?, cells.block_at(point)?);
    let mut met =
        cells.meeting(CellKind::Loose, [point, Point::new(point.x + 0.003, point.y + 0.003)])?;
    holding.sort();
    met.sort_by(|a, b| a.place.id.cmp(&b.place.id));
    let met = met.iter().map(|cell| {
        let counts = [cell.tight_nodes, cell.loose_nodes, cell.neighbours.len() as u64];
        Ok(format!("{} {counts:?} {}", cell.place.id, cells.edges(cell)?.len()))
    });
    let met = list(met.collect::<Result<Vec<_>>>()?);
    Ok(format!("in {}; block {}; near {met}", list(holding), or_none(block)))
}

fn info(database: &Database, metric: &str) -> String {
    let info = database.info();
    let metric = info.metrics.iter().find(|it| it.name == metric).map(|it| {
        let traffic = it.traffic.as_ref().map(|it| (it.profiles, it.weekly, &it.time_zone));
        format!(
            "steps of {} {} in {} bits; traffic {traffic:?}",
            it.resolution, it.unit, it.lane_bits
        )
    });
    let stale = info.sections.iter().filter(|section| section.stale).map(|section| &section.name);
    let (counts, stale) = ([info.nodes, info.edges, info.restrictions, info.leaves], list(stale));
    format!("{counts:?} {}; stale {stale}; {}", info.attribution, or_none(metric))
}
