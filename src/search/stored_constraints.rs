//! How a derived metric remembers its constraints.

use super::area::Area;
use super::constraints::Constraints;
use super::what_if_budget::WhatIfBudget;
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};
use crate::graph::{Action, Change, Id, Metric, Point, RoadKinds, Target, TurnTarget};
use crate::store::{Reader, Section};

fn put_list<T>(bytes: &mut Vec<u8>, items: &[T], mut put: impl FnMut(&mut Vec<u8>, &T)) {
    bytes.put_varint(items.len() as u64);
    items.iter().for_each(|item| put(bytes, item));
}

fn list<'a, T>(
    cursor: &mut Cursor<'a>,
    mut take: impl FnMut(&mut Cursor<'a>) -> Result<T>,
) -> Result<Vec<T>> {
    (0..cursor.varint()?).map(|_| take(cursor)).collect()
}

fn put_text(bytes: &mut Vec<u8>, value: &impl ToString) {
    bytes.put_slice(value.to_string().as_bytes());
}

fn id(cursor: &mut Cursor<'_>) -> Result<Id> {
    cursor.text().map(Id::from)
}

fn malformed() -> Error {
    Error::damaged("a metric's rule is malformed")
}

fn parsed<T: std::str::FromStr>(cursor: &mut Cursor<'_>) -> Result<T> {
    cursor.text()?.parse().map_err(|_| malformed())
}

fn put_change(bytes: &mut Vec<u8>, change: &Change) {
    let (tag, ids): (u8, Vec<Id>) = match &change.target {
        Target::Edge(id) => (0, vec![id.clone()]),
        Target::Between(ids) => (1, ids.to_vec()),
        Target::Segment(ids) => (2, ids.map(Id::from).to_vec()),
        Target::Turn(TurnTarget::Edges(ids, None)) => (3, ids.to_vec()),
        Target::Turn(TurnTarget::Edges([from, to], Some(via))) => {
            (4, [from, to, via].map(Id::clone).to_vec())
        }
        Target::Turn(TurnTarget::Nodes(ids)) => (5, ids.to_vec()),
    };
    bytes.extend([tag, change.either_way.into()]);
    ids.iter().for_each(|id| put_text(bytes, id));
    for action in change.actions {
        let (tag, value) = match action {
            None => (0, String::new()),
            Some(Action::Set(cost)) => (1, cost.to_string()),
            Some(Action::Scale(factor)) => (2, factor.to_string()),
            Some(Action::Speed(speed)) => (3, speed.to_string()),
            Some(Action::Close) => (4, String::new()),
            Some(Action::Reopen) => (5, String::new()),
            Some(Action::Reset) => (6, String::new()),
        };
        bytes.push(tag);
        put_text(bytes, &value);
    }
}

fn action(cursor: &mut Cursor<'_>) -> Result<Option<Action>> {
    match cursor.u8()? {
        1 => Ok(Some(Action::Set(parsed(cursor)?))),
        2 => Ok(Some(Action::Scale(parsed(cursor)?))),
        3 => Ok(Some(Action::Speed(parsed(cursor)?))),
        tag @ (0 | 4..=6) => cursor.text().map(|_| {
            tag.checked_sub(4)
                .map(|index| [Action::Close, Action::Reopen, Action::Reset][usize::from(index)])
        }),
        _ => Err(malformed()),
    }
}

fn change(cursor: &mut Cursor<'_>) -> Result<Change> {
    let (tag, either_way) = (cursor.u8()?, cursor.u8()? != 0);
    let target = match tag {
        0 => Target::Edge(id(cursor)?),
        1 => Target::Between([id(cursor)?, id(cursor)?]),
        2 => Target::Segment([parsed(cursor)?, parsed(cursor)?]),
        3 => Target::Turn(TurnTarget::Edges([id(cursor)?, id(cursor)?], None)),
        4 => Target::Turn(TurnTarget::Edges([id(cursor)?, id(cursor)?], Some(id(cursor)?))),
        5 => Target::Turn(TurnTarget::Nodes([id(cursor)?, id(cursor)?, id(cursor)?])),
        _ => return Err(malformed()),
    };
    Ok(Change {
        target,
        actions: [action(cursor)?, action(cursor)?],
        either_way,
        quantity: Default::default(),
    })
}

impl Constraints {
    /// The metric that a `metric` follows, if it does, and the constraints that make it of that one.
    pub(crate) fn of_follower<'a>(
        reader: &mut Reader,
        metric: &'a Metric,
        budget: WhatIfBudget,
    ) -> Result<Option<(&'a Metric, Self)>> {
        let Some(origin) = &metric.origin else { return Ok(None) };
        let stored = Self::decode(&reader.view(origin.rule, 0, origin.length)?, budget)?;
        Ok(Some((&origin.base, Self { vehicle: metric.vehicle, ..stored })))
    }

    /// The section that stores them for the metric `name`, which is derived from `base`.
    pub(crate) fn section(&self, name: &str, base: &Metric) -> Result<Section> {
        let section = Section::new(Metric::rule_name(name));
        let own = self.vehicle.map(|vehicle| vehicle.over(base.vehicle.unwrap_or_default()));
        match own.or(base.vehicle) {
            Some(vehicle) => section.of_version(Metric::RULE_WITH_VEHICLE).with_record(&vehicle),
            None => Ok(section),
        }
    }

    /// A predicate is the host's code, and cannot be stored.
    pub(crate) fn can_be_stored(&self) -> bool {
        self.predicates.is_empty()
    }

    /// Everything but the predicates and the vehicle.
    pub(crate) fn encode(&self) -> Vec<u8> {
        let mut bytes = vec![self.kinds.0];
        put_list(&mut bytes, self.max_edge_cost.as_slice(), put_text);
        put_list(&mut bytes, &self.edges, put_text);
        put_list(&mut bytes, &self.nodes, put_text);
        let put_point = |bytes: &mut Vec<u8>, point: &Point| {
            [point.x, point.y].into_iter().for_each(|value| bytes.put_f64(value))
        };
        put_list(&mut bytes, &self.areas, |bytes, area| {
            put_list(bytes, &area.rings, |bytes, ring| put_list(bytes, ring, put_point))
        });
        put_list(&mut bytes, &self.what_ifs, put_change);
        bytes
    }

    fn decode(bytes: &[u8], budget: WhatIfBudget) -> Result<Self> {
        let cursor = &mut Cursor(bytes);
        let ring = |cursor: &mut Cursor<'_>| {
            list(cursor, |cursor| Ok(Point::new(cursor.f64()?, cursor.f64()?)))
        };
        Ok(Self {
            kinds: RoadKinds(cursor.u8()?),
            max_edge_cost: list(cursor, parsed)?.pop(),
            edges: list(cursor, id)?,
            nodes: list(cursor, id)?,
            areas: list(cursor, |cursor| Area::new(list(cursor, ring)?).map_err(|_| malformed()))?,
            what_ifs: {
                budget.check(list(&mut Cursor(cursor.0), |it| change(it).map(drop))?.len())?;
                list(cursor, change)?
            },
            ..Self::new()
        })
    }
}
