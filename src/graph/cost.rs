//! Exact decimal costs.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};

/// The most digits kept after the decimal point.
pub(crate) const MAX_DECIMALS: u8 = 18;

/// A non-negative cost in the input's own units, held exactly as a decimal number.
///
/// ```
/// use wayfile::Cost;
/// let cost: Cost = "12.50".parse()?;
/// assert_eq!(cost.to_string(), "12.5");
/// assert!(cost > Cost::from(12));
/// # Ok::<(), wayfile::Error>(())
/// ```
#[derive(Clone, Copy, Default)]
pub struct Cost {
    units: u64,
    decimals: u8,
}

impl Cost {
    /// `units` × 10^-`decimals`, where `decimals` is at most [`MAX_DECIMALS`].
    #[inline]
    pub(crate) fn from_units(units: u64, decimals: u8) -> Self {
        Self { units, decimals }
    }

    /// The cost that `value` prints as. Fails for negative, infinite and undefined values.
    pub fn from_f64(value: f64) -> Result<Self> {
        format!("{value:e}").parse()
    }

    /// The nearest floating-point number.
    pub fn as_f64(self) -> f64 {
        self.units as f64 / 10_f64.powi(self.decimals.into())
    }

    /// The cost as an integer, if it is a whole number.
    #[inline]
    pub fn as_u64(self) -> Option<u64> {
        let (units, decimals) = self.parts();
        (decimals == 0).then_some(units)
    }

    /// The difference from a lesser cost of the same metric.
    pub(crate) fn minus(self, other: Self) -> Self {
        Self { units: self.units.saturating_sub(other.units), ..self }
    }

    /// Digits and decimal places, without trailing zeros.
    #[inline]
    pub(crate) fn parts(self) -> (u64, u8) {
        let Self { mut units, mut decimals } = self;
        while decimals > 0 && units % 10 == 0 {
            units /= 10;
            decimals -= 1;
        }
        (units, decimals)
    }

    /// The cost in steps of 10^-`decimals`, rounded half up.
    #[inline]
    pub(crate) fn in_units(self, decimals: u8) -> u128 {
        let units = u128::from(self.units);
        if decimals >= self.decimals {
            units * 10_u128.pow((decimals - self.decimals).into())
        } else {
            let step = 10_u128.pow((self.decimals - decimals).into());
            (units + step / 2) / step
        }
    }

    /// The cost as a weight in steps of 10^-`decimals`. One that is positive stays so.
    #[inline]
    pub(crate) fn as_weight(self, decimals: u8) -> u128 {
        self.in_units(decimals).max(u128::from(self.units > 0))
    }
}

impl From<u64> for Cost {
    fn from(units: u64) -> Self {
        Self { units, decimals: 0 }
    }
}

impl FromStr for Cost {
    type Err = Error;

    /// Reads `12`, `0.5` or `5.02e-4`. Digits past the 19th are rounded away, but never to zero.
    fn from_str(text: &str) -> Result<Self> {
        if let Ok(units) = text.parse::<u64>() {
            return Ok(units.into());
        }
        let not_a_number = || Error::input(format!("the cost {text:?} is not a number"));
        let too_large = || Error::input(format!("the cost {text} is too large"));
        let (number, exponent) = match text.split_once(['e', 'E']) {
            Some((number, exponent)) => {
                (number, exponent.parse::<i16>().map_err(|_| not_a_number())?)
            }
            None => (text, 0),
        };
        let unsigned = number.strip_prefix(['+', '-']).unwrap_or(number);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = || whole.bytes().chain(fraction.bytes());
        if digits().next().is_none() || !digits().all(|byte| byte.is_ascii_digit()) {
            return Err(not_a_number());
        }
        let mut decimals = fraction.len() as i64 - i64::from(exponent);
        let mut units: u128 = 0;
        for digit in digits() {
            if units < 10_u128.pow(30) {
                units = units * 10 + u128::from(digit - b'0');
            } else {
                decimals -= 1;
            }
        }
        if units == 0 {
            return Ok(Self::default());
        }
        if number.starts_with('-') {
            return Err(Error::input(format!("the cost {text} is negative")));
        }
        let mut round_up = false;
        while decimals > MAX_DECIMALS.into() || (decimals > 0 && units >= u64::MAX.into()) {
            round_up = units % 10 >= 5;
            units /= 10;
            decimals -= 1;
        }
        units = (units + u128::from(round_up)).max(1);
        for _ in decimals..0 {
            units = units.checked_mul(10).ok_or_else(too_large)?;
        }
        Ok(Self {
            units: units.try_into().map_err(|_| too_large())?,
            decimals: decimals.max(0) as u8,
        })
    }
}

impl PartialEq for Cost {
    fn eq(&self, other: &Self) -> bool {
        self.parts() == other.parts()
    }
}

impl Eq for Cost {}

impl PartialOrd for Cost {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Cost {
    fn cmp(&self, other: &Self) -> Ordering {
        let decimals = self.decimals.max(other.decimals);
        self.in_units(decimals).cmp(&other.in_units(decimals))
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.parts() {
            (units, 0) => units.fmt(f),
            (units, decimals) => {
                let (step, width) = (10_u64.pow(decimals.into()), usize::from(decimals));
                let (whole, fraction) = (units / step, units % step);
                match f.width().is_some() || f.sign_plus() {
                    true => f.pad_integral(true, "", &format!("{whole}.{fraction:0width$}")),
                    false => write!(f, "{whole}.{fraction:0width$}"),
                }
            }
        }
    }
}

impl fmt::Debug for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_and_prints_decimals() {
        for (text, shown) in [
            ("7", "7"),
            ("7.", "7"),
            (".50", "0.5"),
            ("-0.0", "0"),
            ("5.02e-4", "0.000502"),
            ("1E3", "1000"),
            ("1e-30", "0.000000000000000001"),
            ("204.97600000000003", "204.97600000000003"),
            ("0.12345678901234567891234567890123456789", "0.123456789012345679"),
        ] {
            assert_eq!(text.parse::<Cost>().unwrap().to_string(), shown);
        }
        for text in ["", ".", "-1", "1e", "1,5", "NaN", "inf", "1e30", "18446744073709551616"] {
            assert!(text.parse::<Cost>().is_err(), "{text}");
        }
    }

    #[test]
    fn decimal_costs_are_padded_as_whole_ones_are() {
        let (whole, decimal) = (Cost::from(12), Cost::from_units(105, 2));
        assert_eq!(format!("{whole:6}|{decimal:6}|{decimal:<6}|"), "    12|  1.05|1.05  |");
    }
}
