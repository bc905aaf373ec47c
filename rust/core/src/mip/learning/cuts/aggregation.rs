//! A sum of rows with integer multipliers, as a knapsack; and the way from a cut of that back to the variables.
//!
//! Every row is whole on whole levels, so its slack is an integer too. The knapsack's items are the slacks, and
//! each variable's distance from its nearer bound.

use super::Round;
use crate::mip::common_divisor;
use crate::mip::learning::system::{Constraint, FREE, MOST_ACTIVITY};
use crate::mip::lp::float;

/// Multipliers with small denominators become whole under this factor: the least multiple of 1 to 16.
const COMMON_DENOMINATOR: f64 = 720_720.0;
/// Others are rounded so that the largest has so many bits.
const MULTIPLIER_BITS: f64 = 52.0;
/// The same where a proof has to write them.
const WRITTEN_BITS: f64 = 40.0;
/// No sum exceeds this, which leaves room for the rounding.
pub const LARGEST_SUM: f64 = 1e33;
/// A cut keeps the digits that it takes to lose only about one in so many of its violation.
const PRECISION: f64 = 4096.0;

#[derive(Clone, Copy, Debug)]
pub enum Origin {
    /// A variable, counted down from its upper bound or up from its lower one.
    Variable { variable: u32, is_flipped: bool },
    /// An active row, counted down from its upper bound or up from its lower one.
    Slack { slot: u32, is_flipped: bool },
}

/// A whole number from 0 to `range`, which the LP has at `level`.
#[derive(Clone, Copy, Debug)]
pub struct Item {
    pub weight: i128,
    pub range: i64,
    pub level: f64,
    /// What a unit is among the LP's variables, or about that for a slack.
    pub length: f64,
    pub origin: Origin,
}

/// The items times their weights come to the capacity at most.
#[derive(Clone, Debug, Default)]
pub struct Knapsack {
    pub items: Vec<Item>,
    pub capacity: i128,
    /// For a proof: the active equations that it is a sum of, and their multipliers.
    pub equations: Vec<(u32, i128)>,
}

impl Knapsack {
    /// Counts a variable from its other bound.
    pub fn flip(&mut self, at: usize) {
        let item = &mut self.items[at];
        if let Origin::Variable { is_flipped, .. } = &mut item.origin {
            self.capacity -= item.weight * i128::from(item.range);
            (*is_flipped, item.weight, item.level) =
                (!*is_flipped, -item.weight, item.range as f64 - item.level);
        }
    }
}

/// A dense sum over the variables, which is empty between uses.
#[derive(Clone, Debug, Default)]
pub struct Aggregation {
    sums: Vec<i128>,
    support: Vec<u32>,
    /// For a proof: the last cut, with all its digits.
    pub exact: ExactCut,
}

#[derive(Clone, Debug, Default)]
pub struct ExactCut {
    pub terms: Vec<(u32, i128)>,
    pub upper: i128,
    /// What it was then divided by.
    pub divisor: i128,
}

impl Aggregation {
    fn add(&mut self, variable: u32, amount: i128) {
        let sum = &mut self.sums[variable as usize];
        if *sum == 0 {
            self.support.push(variable);
        }
        *sum += amount;
    }

    fn drain(&mut self) -> impl Iterator<Item = (u32, i128)> {
        let taken = self
            .support
            .drain(..)
            .map(|variable| (variable, std::mem::take(&mut self.sums[variable as usize])));
        taken.filter(|term| term.1 != 0)
    }
}

impl Round<'_> {
    /// The sum of some active rows times about these multipliers, and what a multiplier of 1 has become.
    pub(super) fn knapsack(
        &mut self,
        multipliers: &[(usize, f64)],
        work: &mut usize,
    ) -> Option<(Knapsack, f64)> {
        let is_certified = self.is_certified();
        let bits = if is_certified { WRITTEN_BITS } else { MULTIPLIER_BITS };
        let (lp, trail, sum) = (&*self.lp, &self.propagator.trail, &mut *self.aggregation);
        let row = |slot: usize| &lp.pool.rows[lp.active[slot] as usize];
        let largest = multipliers.iter().fold(0.0, |most: f64, own| most.max(own.1.abs()));
        let size: f64 = multipliers.iter().map(|&(slot, own)| own.abs() * row(slot).size).sum();
        let is_whole = |factor: f64| {
            let is_near = |own: f64| own.abs() > 0.5 && (own - own.round()).abs() < 1e-5;
            factor * largest < 1e12 && multipliers.iter().all(|own| is_near(factor * own.1))
        };
        let rounded =
            || (bits - largest.log2()).min((LARGEST_SUM / size).log2() - 1.0).floor().exp2();
        let factor = [1.0, COMMON_DENOMINATOR]
            .into_iter()
            .find(|&factor| is_whole(factor))
            .unwrap_or_else(rounded);
        if (factor * size).is_nan() || factor * size >= LARGEST_SUM {
            return None;
        }
        sum.sums.resize(lp.levels.len(), 0);
        let mut knapsack = Knapsack::default();
        for &(slot, multiplier) in multipliers {
            let (own, multiplier) = (row(slot), i128::from((factor * multiplier).round() as i64));
            let ([lower, upper], activity) = (own.constraint.bounds, self.activities[slot]);
            let is_flipped = lower == FREE[0]
                || (upper != FREE[1] && upper as f64 - activity <= activity - lower as f64);
            let bound = if is_flipped { upper } else { lower };
            knapsack.capacity += multiplier * i128::from(bound);
            own.constraint
                .terms
                .iter()
                .for_each(|&(variable, own)| sum.add(variable, multiplier * i128::from(own)));
            *work += 4 * own.constraint.terms.len() + 20;
            if lower < upper && multiplier != 0 {
                knapsack.items.push(Item {
                    weight: if is_flipped { multiplier } else { -multiplier },
                    range: if is_flipped {
                        upper - own.reach[0].max(lower)
                    } else {
                        own.reach[1].min(upper) - lower
                    }
                    .max(0),
                    level: (activity - bound as f64).abs(),
                    length: own.norm,
                    origin: Origin::Slack { slot: slot as u32, is_flipped },
                });
            } else if is_certified && multiplier != 0 {
                knapsack.equations.push((slot as u32, multiplier));
            }
        }
        for (variable, weight) in sum.drain() {
            let ([lower, upper], level) =
                (trail.root_bounds(variable as usize), lp.levels[variable as usize]);
            let is_flipped = upper as f64 - level < level - lower as f64;
            let bound = if is_flipped { upper } else { lower };
            knapsack.capacity -= weight * i128::from(bound);
            knapsack.items.extend((lower < upper).then(|| Item {
                weight: if is_flipped { -weight } else { weight },
                range: upper - lower,
                level: (level - bound as f64).abs(),
                length: lp.pool.units[variable as usize],
                origin: Origin::Variable { variable, is_flipped },
            }));
        }
        *work += 30 * knapsack.items.len();
        Some((knapsack, factor))
    }

    /// A knapsack that all solutions meet, as a row with few digits. There is none if the LP meets it too.
    pub(super) fn cut(&mut self, knapsack: &Knapsack, work: &mut usize) -> Option<Constraint> {
        let is_certified = self.is_certified();
        let (lp, trail, sum) = (&*self.lp, &self.propagator.trail, &mut *self.aggregation);
        let row = |slot: u32| &lp.pool.rows[lp.active[slot as usize] as usize];
        let size = |item: &Item| match item.origin {
            Origin::Variable { variable, .. } => trail.root_bounds(variable as usize)[1] as f64,
            Origin::Slack { slot, .. } => row(slot).size,
        };
        let items = knapsack.items.iter().filter(|item| item.weight != 0);
        let violation = items.clone().map(|item| float(item.weight) * item.level).sum::<f64>()
            - float(knapsack.capacity);
        if violation <= 0.0
            || items.clone().map(|item| float(item.weight.abs()) * size(item)).sum::<f64>()
                > 1e3 * LARGEST_SUM
        {
            return None;
        }
        let mut upper = knapsack.capacity;
        for item in items {
            let (Origin::Variable { is_flipped, .. } | Origin::Slack { is_flipped, .. }) =
                item.origin;
            let (weight, end) =
                (if is_flipped { -item.weight } else { item.weight }, usize::from(is_flipped));
            match item.origin {
                Origin::Variable { variable, .. } => {
                    sum.add(variable, weight);
                    upper += weight * i128::from(trail.root_bounds(variable as usize)[end]);
                }
                Origin::Slack { slot, .. } => {
                    let own = &row(slot).constraint;
                    own.terms
                        .iter()
                        .for_each(|&(variable, own)| sum.add(variable, weight * i128::from(own)));
                    upper += weight * i128::from(own.bounds[end]);
                    *work += 4 * own.terms.len();
                }
            }
        }
        let mut terms: Vec<_> = sum.drain().collect();
        let exact = is_certified.then(|| (terms.clone(), upper));
        *work += 60 * terms.len();
        // Terms that can add next to nothing are left out.
        let negligible = violation / PRECISION / 4.0;
        let (mut ranges, mut most, mut divisor) = (0.0, 0, 0);
        terms.retain(|&(variable, weight)| {
            let bounds = trail.root_bounds(variable as usize);
            let is_kept = float(weight.abs()) * (bounds[1] - bounds[0]) as f64 > negligible;
            if is_kept {
                (ranges, divisor) =
                    (ranges + (bounds[1] - bounds[0]) as f64, common_divisor(divisor, weight));
                most += weight * i128::from(bounds[usize::from(weight > 0)]);
            } else {
                upper -= weight * i128::from(bounds[usize::from(weight < 0)]);
            }
            is_kept
        });
        let excess = most - upper;
        if terms.is_empty() || excess <= 0 {
            return None;
        }
        let coarse = (violation / PRECISION / ranges.sqrt()) as i128;
        let divisor = if divisor >= coarse { divisor } else { 1 << coarse.ilog2() };
        terms.sort_unstable_by_key(|term| term.0);
        let (mut cut, mut size) = (Vec::with_capacity(terms.len()), 0_i128);
        for (variable, weight) in terms {
            let ([lower, most], level) =
                (trail.root_bounds(variable as usize), lp.levels[variable as usize]);
            let tighter = if is_certified { weight } else { weight.clamp(-excess, excess) };
            upper -= (weight - tighter) * i128::from(if weight > 0 { most } else { lower });
            // Rounding loses nothing at the nearer bound.
            let is_high = most as f64 - level < level - lower as f64;
            let rounded =
                if is_high { -(-tighter).div_euclid(divisor) } else { tighter.div_euclid(divisor) };
            upper += (rounded * divisor - tighter) * i128::from(if is_high { most } else { lower });
            size = size.saturating_add(rounded.abs().saturating_mul(most.into()));
            cut.extend((rounded != 0).then_some((variable, rounded as i64)));
        }
        let upper = upper.div_euclid(divisor);
        if size.max(upper.abs()) > (MOST_ACTIVITY >> 8).into() || cut.is_empty() {
            return None;
        }
        let common = cut.iter().fold(0, |common, term| common_divisor(common, term.1));
        cut.iter_mut().for_each(|term| term.1 /= common);
        if let Some((terms, upper)) = exact {
            self.aggregation.exact =
                ExactCut { terms, upper, divisor: divisor * i128::from(common) };
        }
        Some(Constraint::at_most(cut, (upper as i64).div_euclid(common)))
    }
}
