//! Choosing a metric's fixed-point unit from its costs.

use crate::error::{Error, Result};
use crate::graph::{Cost, MAX_DECIMALS, MetricRecord};

/// The most that a metric's weights may add up to, in its units. It leaves 64-bit distances room for
/// the sums that a query forms.
const LARGEST_TOTAL: f64 = (1_u64 << 56) as f64;

/// While the weights add up to less than this, 32-bit distances suffice and finer units cost nothing.
const CHEAP_TOTAL: f64 = (1_u64 << 26) as f64;

/// What has been seen of one metric's costs.
pub(super) struct Costs {
    pub name: String,
    pub unit: String,
    total: f64,
    decimals: u8,
    /// How many positive costs have each power of ten as their first digit's, from 10^-18.
    magnitudes: [u64; 40],
}

impl Costs {
    pub fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            unit: String::new(),
            total: 0.0,
            decimals: 0,
            magnitudes: [0; 40],
        }
    }

    /// Fails if the cost cannot be added to those before it.
    pub fn admit(&self, cost: Cost) -> Result<()> {
        if self.total + cost.as_f64() < LARGEST_TOTAL {
            return Ok(());
        }
        let cause = format!(
            "the cost {cost} is too large: a metric's costs must add up to less than 2^56; use a larger unit"
        );
        Err(Error::limit(cause))
    }

    pub fn add(&mut self, cost: Cost) {
        let (units, decimals) = cost.parts();
        self.total += cost.as_f64();
        self.decimals = self.decimals.max(decimals);
        if let Some(digits) = units.checked_ilog10() {
            self.magnitudes[digits as usize + usize::from(MAX_DECIMALS - decimals)] += 1;
        }
    }

    /// Allows for `count` costs of about this size that are not known yet.
    pub fn expect(&mut self, cost: Cost, count: u64) {
        self.total += cost.as_f64() * count as f64;
        self.decimals = self.decimals.max(cost.parts().1);
    }

    /// The power of ten of the positive cost that has one in so many `parts` of them below it.
    fn quantile(&self, parts: u64) -> i32 {
        let mut left = self.magnitudes.iter().sum::<u64>().saturating_sub(1) / parts;
        let found = (self.magnitudes.iter())
            .position(|&count| left.checked_sub(count).map(|rest| left = rest).is_none());
        found.map_or(0, |index| index as i32 - i32::from(MAX_DECIMALS))
    }

    /// The input is kept exactly unless a typical cost has more than eight digits, which is the
    /// noise of floating point; then it keeps six, and the small costs at least four. Coarse costs
    /// get spare digits, for fractions of an edge and for scaling.
    pub fn record(&self) -> MetricRecord {
        let for_digits = |digits: i32| digits - 1 - self.quantile(2);
        let within = |total: f64| (total / self.total).log10().floor().min(99.0) as i32;
        let exact = i32::from(self.decimals);
        let needed = if exact <= for_digits(8) { exact.max(for_digits(3)) } else { for_digits(6) };
        let decimals = needed
            .max(exact.min(3 - self.quantile(100)))
            .max(within(CHEAP_TOTAL).min(for_digits(8)))
            .min(within(LARGEST_TOTAL))
            .clamp(0, MAX_DECIMALS.into());
        MetricRecord {
            decimals: decimals as u8,
            rounded: decimals < exact,
            unit: self.unit.clone(),
            ..MetricRecord::default()
        }
    }
}
