//! The metrics that an edge table gives, and a row's costs in each.

use smallvec::SmallVec;

use super::dialect::Dialect;
use super::gmns::Config;
use super::quantities::Pair;
use super::survey::Survey;
use crate::build::Loader;
use crate::error::{Error, Result};
use crate::graph::{Cost, Dimension, Quantity, Unit};
use crate::import::direction::Directions;
use crate::import::format::Format;
use crate::import::record::rounded;
use crate::import::table::{Row, Table, excerpt};
use crate::import::{Import, Profile};

pub(super) type RowCosts = SmallVec<[[Option<Cost>; 2]; 3]>;

/// The attributes of GraphML that become metrics, in order, each with the metric's name.
const OF_GRAPHML: [(&str, &str); 4] =
    [("cost", "cost"), ("weight", "weight"), ("travel_time", "time"), ("length", "distance")];

#[derive(Clone, Copy)]
enum Origin {
    Columns(Pair),
    /// The length of the row's line.
    Measured,
    /// The metric `distance` at these speeds.
    Speeds(Pair),
}

struct Metric {
    name: &'static str,
    unit: Option<Unit>,
    origin: Origin,
}

/// The columns that could give a metric, before any row is seen.
pub(super) struct Candidates {
    /// The column `cost` or its one synonym. Two synonyms are an error that may not matter.
    cost: Result<Option<Pair>>,
    /// Whether it is called so, or was given.
    is_named: bool,
    pub pairs: Vec<Pair>,
}

impl Candidates {
    pub fn find(table: &mut Table, dialect: Dialect, config: Option<&Config>) -> Result<Self> {
        let is_named = table.is_given("cost") || table.has_heading("cost");
        let cost = match table.column("cost") {
            Err(error) if is_named => return Err(error),
            Ok(Some(column)) => Ok(Some(Pair::of_cost(table, dialect, column)?)),
            other => other.map(|_| None),
        };
        let mut pairs = Pair::all(table, dialect);
        if let Ok(Some(cost)) = &cost {
            pairs.retain(|pair| pair.forward != cost.forward);
            pairs.push(*cost);
        }
        if let Some(column) =
            table.headed("weight").filter(|&it| pairs.iter().all(|pair| pair.forward != it))
        {
            pairs.push(Pair::new(table, dialect, column, None));
        }
        for pair in &mut pairs {
            let unit = config.and_then(|config| config.unit_of(pair.quantities[0]));
            pair.quantities = unit.map_or(pair.quantities, |unit| [Quantity::In(unit); 2]);
        }
        Ok(Self { cost, is_named, pairs })
    }

    /// Whether the choice among them depends on the rows.
    pub fn need_survey(&self) -> bool {
        self.pairs.len() > usize::from(matches!(self.cost, Ok(Some(_))))
    }
}

/// What the choice of metrics depends on.
pub(super) struct Setting<'a> {
    pub import: &'a Import,
    pub dialect: Dialect,
    pub survey: &'a Survey,
    pub has_topology: bool,
    /// Whether every road has a line, and then the unit in which it is measured.
    pub measured: Option<Option<Unit>>,
}

pub(super) struct Costs {
    metrics: Vec<Metric>,
    /// The length that the table states.
    pub length: Option<Pair>,
}

impl Costs {
    pub fn choose(
        candidates: Candidates,
        table: &mut Table,
        setting: &Setting<'_>,
    ) -> Result<Self> {
        let Candidates { cost, is_named, pairs } = candidates;
        let Setting { import, dialect, survey, has_topology, measured } = *setting;
        let is_whole = |pair: &Pair| survey.lacking(pair).is_none();
        // Of several, only one that alone has a unit is taken.
        let only = |dimension| {
            let mut found: Vec<Pair> = pairs
                .iter()
                .copied()
                .filter(|it| it.dimension() == dimension && is_whole(it))
                .collect();
            if found.len() > 1 {
                found.retain(|pair| pair.unit().is_some());
            }
            if let [pair] = found[..] { Some(pair) } else { None }
        };
        let [time, length, speed] =
            [Dimension::Time, Dimension::Length, Dimension::Speed].map(|it| only(Some(it)));
        let headed = |name: &str| {
            table.headed(name).and_then(|it| pairs.iter().copied().find(|pair| pair.forward == it))
        };
        let (is_text, mut costs) =
            (table.format() == Format::Table, Self { metrics: Vec::new(), length });
        let mut wanted = Vec::new();

        if table.format() == Format::GraphMl && !table.is_given("cost") {
            for (pair, name) in
                OF_GRAPHML.iter().filter_map(|(attribute, name)| Some((headed(attribute)?, *name)))
            {
                // A value that is there and no number is an error at its line.
                let lacks_value = |line| lacks(table, &pair, line);
                match survey.lacking(&pair).filter(|&line| lacks_value(line)) {
                    None => costs.add(name, pair.unit(), Origin::Columns(pair)),
                    Some(_) => wanted.push((name, pair)),
                }
            }
        } else if let Some(length) = headed("length")
            .filter(|it| dialect == Dialect::Gmns && !is_named && survey.has_any(it))
        {
            costs.length = Some(length);
            costs.add("distance", length.unit(), Origin::Columns(length));
        } else {
            let is_time_first =
                time.is_some_and(|time| time.is_sided || table.format() == Format::Tntp);
            let cost = match cost {
                Ok(Some(pair)) if is_named => {
                    Some(pair).filter(|it| is_text || table.is_given("cost") || survey.has_any(it))
                }
                // The lines' own length is the better one for cutting them.
                Ok(Some(pair)) if is_time_first || (!has_topology && Some(pair) == length) => None,
                Ok(Some(pair)) => Some(pair).filter(|it| {
                    is_whole(it)
                        || (is_text && has_topology && survey.has_any(it))
                        || measured.is_none()
                }),
                Ok(None) => pairs
                    .iter()
                    .copied()
                    .find(|it| it.is_sided && it.dimension().is_none() && is_whole(it)),
                Err(error) => {
                    let has_others =
                        table.has_heading("weight") || table.has_heading("reverse_cost");
                    if is_text && has_topology && (time.is_none() || length.is_none() || has_others)
                    {
                        return Err(error);
                    }
                    None
                }
            };
            cost.into_iter().for_each(|pair| costs.add("cost", pair.unit(), Origin::Columns(pair)));
        }

        let is_first = costs.metrics.is_empty();
        let is_new =
            |costs: &Self, pair: &Pair| costs.pairs().all(|used| used.forward != pair.forward);
        if let Some(time) =
            time.filter(|it| (is_first || it.unit().is_some()) && is_new(&costs, it))
        {
            costs.add("time", time.unit().map(|_| Unit::SECOND), Origin::Columns(time));
        }
        let is_better =
            |it: &Pair| has_topology && (it.unit().is_some() || (is_first && measured.is_none()));
        if let Some(length) = length.filter(|it| is_better(it) && is_new(&costs, it)) {
            costs.add("distance", length.unit().map(|_| Unit::METRE), Origin::Columns(length));
        }
        measured.into_iter().for_each(|unit| costs.add("distance", unit, Origin::Measured));

        // A speed is that of motor traffic.
        let by_car = !matches!(import.profile, Some(Profile::Bike | Profile::Foot));
        let is_timed = costs.metrics.iter().any(|it| {
            it.name == "time" || it.unit.is_some_and(|it| it.dimension == Dimension::Time)
        });
        if by_car && !is_timed {
            match speed.filter(|it| it.unit().is_some() && costs.distance().is_some()) {
                Some(speed) => costs.add("time", Some(Unit::SECOND), Origin::Speeds(speed)),
                None => wanted.extend(headed("free_speed").map(|pair| ("time", pair))),
            }
        }
        if dialect == Dialect::Gmns && !is_named {
            costs.metrics.sort_by_key(|metric| metric.name != "time");
        }
        costs.make_room(import);
        for (name, pair) in wanted {
            let heading = excerpt(&table.header()[pair.forward.index()]);
            table.note(match survey.lacking(&pair) {
                _ if !survey.has_any(&pair) && dialect != Dialect::Gmns => continue,
                Some(line) => format!("There is no metric {name}, as the edge on line {line} has no {heading}."),
                None => "There is no metric time, as no config.csv gives the units long_length and speed.".into(),
            });
        }
        if costs.metrics.is_empty() {
            return Err(match table.format() {
                Format::GraphMl => Error::input("the graph needs edges that all have a length, a travel_time, a weight or a cost").in_file(table.path()),
                _ => table.missing("cost", "cost"),
            });
        }
        Ok(costs)
    }

    fn add(&mut self, name: &'static str, unit: Option<Unit>, origin: Origin) {
        if self.metrics.iter().all(|metric| metric.name != name) {
            self.metrics.push(Metric { name, unit, origin });
        }
    }

    /// Gives way to the metrics that have files of their own.
    fn make_room(&mut self, import: &Import) {
        let is_taken =
            |name: &str| name != "cost" && import.metrics.iter().any(|metric| metric.0 == name);
        let leading = self.metrics.iter().position(|it| !matches!(it.origin, Origin::Speeds(_)));
        if let Some(metric) = leading.map(|at| &mut self.metrics[at]).filter(|it| is_taken(it.name))
        {
            metric.name = "cost";
        }
        self.metrics.retain(|metric| !is_taken(metric.name));
        let has_distance = self.distance().is_some();
        self.metrics.retain(|metric| has_distance || !matches!(metric.origin, Origin::Speeds(_)));
    }

    /// The first metric that is a length, with its unit.
    fn distance(&self) -> Option<(usize, Unit)> {
        let units = self
            .metrics
            .iter()
            .map(|it| it.unit.filter(|unit| unit.dimension == Dimension::Length));
        units.enumerate().find_map(|(index, unit)| Some((index, unit?)))
    }

    fn pairs(&self) -> impl Iterator<Item = Pair> {
        self.metrics
            .iter()
            .filter_map(|it| if let Origin::Columns(pair) = it.origin { Some(pair) } else { None })
    }

    /// The first columns of costs. A direction that they close is closed in every metric.
    pub fn leading(&self) -> Option<Pair> {
        self.pairs().next()
    }

    pub fn measured(&self) -> Option<usize> {
        self.metrics.iter().position(|metric| matches!(metric.origin, Origin::Measured))
    }

    pub fn is_time_first(&self) -> bool {
        self.metrics[0].unit == Some(Unit::SECOND)
    }

    /// Adds the metrics to the build, and tells the table what its columns are read as.
    pub fn declare(&self, table: &mut Table, loader: &mut Loader) -> Result<()> {
        self.length
            .iter()
            .for_each(|length| table.set_role(length.forward, "a check on the positions"));
        for Metric { name, unit, origin } in &self.metrics {
            loader.add_metric(name)?;
            loader.set_unit(name, unit.map_or("", Unit::symbol))?;
            let (pair, name) = match origin {
                Origin::Columns(pair) => (pair, *name),
                Origin::Speeds(pair) => (pair, "speed"),
                Origin::Measured => continue,
            };
            let sides = [
                (Some(pair.forward), ""),
                (pair.backward.filter(|&it| it != pair.forward), "reverse_"),
            ];
            for ((column, side), quantity) in sides.into_iter().zip(pair.quantities) {
                let Some(column) = column else { continue };
                table.quantity(column);
                let unit = quantity
                    .unit()
                    .map(|unit| format!(" in {}", unit.symbol()))
                    .unwrap_or_default();
                table.set_role(column, format!("{side}{name}{unit}"));
            }
        }
        Ok(())
    }

    /// A row's costs, with the directions that they leave open. `length` is that of its line.
    #[inline]
    pub fn read(
        &self,
        row: &Row,
        mut open: Directions,
        length: Option<Cost>,
    ) -> Result<(RowCosts, Directions)> {
        let (mut costs, mut is_leading) =
            (RowCosts::from_elem([None; 2], self.metrics.len()), true);
        for (metric, costs) in self.metrics.iter().zip(&mut costs) {
            if let Origin::Columns(pair) = metric.origin {
                *costs = pair.read(row, open, metric.unit)?;
                open = if std::mem::take(&mut is_leading) { Directions::of(*costs) } else { open };
            }
        }
        self.measured().into_iter().for_each(|index| costs[index] = open.costs(length));
        for (index, metric) in self.metrics.iter().enumerate() {
            if let (Origin::Speeds(pair), Some((distance, unit))) = (metric.origin, self.distance())
            {
                let scale = unit.size / pair.unit().map_or(1.0, |unit| unit.size);
                for (side, speed) in pair.read(row, open, pair.unit())?.into_iter().enumerate() {
                    let seconds = |(length, speed): (Cost, Cost)| {
                        rounded(length.as_f64() * scale / speed.as_f64(), 3)
                    };
                    let both =
                        costs[distance][side].zip(speed.filter(|speed| *speed > Cost::default()));
                    costs[index][side] =
                        both.map(seconds).transpose().map_err(|error| row.blame(error))?;
                }
            }
        }
        Ok((costs, open))
    }
}

/// Whether the row on a line has nothing at all in a pair's column.
fn lacks(table: &Table, pair: &Pair, line: u64) -> bool {
    let (Ok(mut table), mut row) = (table.reopen(), Row::new()) else { return true };
    while table.read(&mut row).unwrap_or(false) && row.line() <= line {
        if row.line() == line && !pair.is_filled(&row) {
            return row.is_missing(pair.forward).unwrap_or(false);
        }
    }
    true
}
