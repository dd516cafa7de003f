//! Units of time, length and speed.

use super::cost::Cost;
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dimension {
    Time,
    Length,
    Speed,
}

impl Dimension {
    pub fn name(self) -> &'static str {
        match self {
            Self::Time => "time",
            Self::Length => "length",
            Self::Speed => "speed",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    /// Its symbol, and then its other spellings.
    names: &'static str,
    pub dimension: Dimension,
    /// In seconds, metres, or metres a second.
    pub size: f64,
}

const fn unit(names: &'static str, dimension: Dimension, size: f64) -> Unit {
    Unit { names, dimension, size }
}

impl Unit {
    pub const SECOND: Self = unit("s sec secs second seconds", Dimension::Time, 1.0);
    pub const HOUR: Self = unit("h hr hrs hour hours", Dimension::Time, 3600.0);
    pub const METRE: Self = unit("m meter meters metre metres", Dimension::Length, 1.0);
    pub const KMH: Self = unit("km/h kmh kph kmph km/hr", Dimension::Speed, 1.0 / 3.6);

    const ALL: [Self; 13] = [
        Self::SECOND,
        unit("ms msec millis milliseconds", Dimension::Time, 1e-3),
        unit("min mins minute minutes", Dimension::Time, 60.0),
        Self::HOUR,
        Self::METRE,
        unit("km kilometer kilometers kilometre kilometres", Dimension::Length, 1000.0),
        unit("ft foot feet", Dimension::Length, 0.3048),
        unit("yd yard yards", Dimension::Length, 0.9144),
        unit("mi mile miles", Dimension::Length, 1609.344),
        Self::KMH,
        unit("mph mi/h", Dimension::Speed, 0.44704),
        unit("m/s mps", Dimension::Speed, 1.0),
        unit("kn knot knots kt", Dimension::Speed, 1852.0 / 3600.0),
    ];

    pub fn named(name: &str) -> Option<Self> {
        let is_named = |unit: &Self| unit.names.split(' ').any(|it| it.eq_ignore_ascii_case(name));
        Self::ALL.into_iter().find(is_named)
    }

    pub fn symbol(self) -> &'static str {
        self.names.split(' ').next().unwrap_or_default()
    }

    /// A cost in this unit as one in another, to twelve digits.
    pub fn convert(self, cost: Cost, to: Self) -> Result<Cost> {
        match self == to {
            true => Ok(cost),
            false => format!("{:.11e}", cost.as_f64() * self.size / to.size).parse(),
        }
    }
}

/// What is known about the numbers in a column.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Quantity {
    #[default]
    Unknown,
    Of(Dimension),
    In(Unit),
}

impl Quantity {
    pub fn dimension(self) -> Option<Dimension> {
        match self {
            Self::Unknown => None,
            Self::Of(dimension) | Self::In(Unit { dimension, .. }) => Some(dimension),
        }
    }

    pub fn unit(self) -> Option<Unit> {
        if let Self::In(unit) = self { Some(unit) } else { None }
    }

    /// A cost of this kind for the `metric` whose unit has this symbol. Where either unit is not
    /// known, the cost stays as it is.
    pub fn for_metric(self, cost: Cost, metric: &str, symbol: &str) -> Result<Cost> {
        let (Some(dimension), Some(to)) = (self.dimension(), Unit::named(symbol)) else {
            return Ok(cost);
        };
        if dimension != to.dimension {
            return Err(Error::unsupported(format!(
                "the column holds a {}, and the metric {metric:?} a {} in {symbol}; choose another \
                 metric, or call the column cost",
                dimension.name(),
                to.dimension.name()
            )));
        }
        self.unit().map_or(Ok(cost), |unit| unit.convert(cost, to))
    }
}
