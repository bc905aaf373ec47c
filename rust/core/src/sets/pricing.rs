//! The Lagrangian bound of any prices over all sets, read straight from the family.
//!
//! A sum of floats errs by at most its length times ε times the sum of its terms' magnitudes. Every
//! reduced value and the bound are raised by that much.

use super::Sets;
use crate::lp::float;
use crate::program::NO_SIDES;
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

impl Sets<'_> {
    /// What a set's value times `weight`, less its terms times `prices`, does not exceed.
    pub(super) fn gain(&self, set: u32, prices: &[f64], weight: f64) -> f64 {
        let value = weight * float(self.value(set));
        let (mut gain, mut magnitude, members) = (value, value.abs(), self.family.of(set));
        for &element in members {
            (gain, magnitude) =
                (gain - prices[element as usize], magnitude + prices[element as usize].abs());
        }
        for (row, amount) in self.side_terms(set) {
            let cost = prices[row as usize] * float(amount);
            (gain, magnitude) = (gain - cost, magnitude + cost.abs());
        }
        gain + magnitude
            * (members.len() + self.sides.len() - self.family.elements + 4) as f64
            * f64::EPSILON
    }

    /// A price times the side of `row` that it belongs to, less what is `used`.
    pub(super) fn worth(&self, row: usize, price: f64, used: Value) -> f64 {
        let end = usize::from(price > 0.0);
        match self.sides[row][end] {
            _ if price == 0.0 => 0.0,
            side if side == NO_SIDES[end] => f64::INFINITY,
            side => price * float(side - used),
        }
    }

    /// The greatest value that a solution within `limit` can have.
    pub(super) fn at_most(&self, limit: f64) -> Value {
        let grains = limit / float(self.grain);
        let most = (crate::number::MAX_TOTAL as Value / self.grain) as f64;
        let grains = (grains + grains.abs() * 4.0 * f64::EPSILON).min(most * 2.0).max(-most * 2.0);
        grains.floor() as Value * self.grain
    }
}

/// A sum of floats that knows how far it may be off.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sum {
    total: f64,
    magnitude: f64,
    terms: usize,
}

impl Sum {
    pub fn add(&mut self, term: f64) {
        if term != 0.0 {
            *self = Self {
                total: self.total + term,
                magnitude: self.magnitude + term.abs(),
                terms: self.terms + 1,
            };
        }
    }

    /// What the true sum does not exceed, even if each term was rounded a few times.
    pub fn upper(&self) -> f64 {
        let upper = self.total + self.magnitude * (self.terms + 8) as f64 * f64::EPSILON;
        if upper.is_nan() { f64::INFINITY } else { upper }
    }
}

/// What some prices prove about all sets.
#[derive(Clone, Debug)]
pub(super) struct Pricing {
    /// The reduced value of each set; minus infinity if it is forbidden.
    pub gains: Vec<f64>,
    /// What no solution exceeds.
    pub total: f64,
}

impl Pricing {
    /// With a `weight` of 0 for the values, a total below zero proves that there is no solution.
    pub fn new(sets: &Sets, prices: &[f64], weight: f64, watch: &mut Watch) -> Stoppable<Self> {
        let (mut gains, mut sum) = (vec![f64::NEG_INFINITY; sets.family.count()], Sum::default());
        watch.for_each(&sets.allowed, |set| {
            let gain = sets.gain(set, prices, weight);
            gains[set as usize] = gain;
            sum.add(if gain < 0.0 { 0.0 } else { gain });
        })?;
        (0..sets.sides.len()).for_each(|row| sum.add(sets.worth(row, prices[row], 0)));
        Ok(Self { gains, total: sum.upper() })
    }

    /// What a solution falls short of the total by having `set`. It is a little too low, so that
    /// sums of such losses are too.
    pub fn loss(&self, set: u32) -> f64 {
        (-self.gains[set as usize] * (1.0 - 1e-9)).max(0.0)
    }

    /// Sorts sets by their loss, and then by their number.
    pub fn rank(&self, set: u32) -> (u64, u32) {
        (self.loss(set).to_bits(), set)
    }

    /// What no solution exceeds that has this much loss.
    pub fn bound(&self, sets: &Sets, loss: f64) -> Value {
        sets.at_most(self.total - loss)
    }

    /// The most loss that a solution above `cutoff` can have.
    pub fn room(&self, sets: &Sets, cutoff: Value) -> f64 {
        if cutoff == Value::MIN {
            return f64::MAX;
        }
        let needed = float(
            cutoff + if sets.grain == 1 { 1 } else { sets.grain - cutoff.rem_euclid(sets.grain) },
        );
        self.total - needed + (self.total.abs() + needed.abs()) * 4.0 * f64::EPSILON
    }
}

/// Prices under which no set of a partitioning gains: each element's best share of a value.
pub(super) fn best_shares(sets: &Sets, watch: &mut Watch) -> Stoppable<Vec<f64>> {
    let mut prices = vec![f64::NEG_INFINITY; sets.sides.len()];
    watch.for_each(&sets.allowed, |set| {
        let members = sets.family.of(set);
        let share = float(sets.value(set)) / members.len() as f64;
        for &element in members {
            let price = &mut prices[element as usize];
            *price = if share > *price { share } else { *price };
        }
    })?;
    Ok(prices.into_iter().map(|price| if price.is_finite() { price } else { 0.0 }).collect())
}
