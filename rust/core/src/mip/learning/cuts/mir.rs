//! Complemented mixed-integer rounding of a knapsack (Marchand and Wolsey, 2001).

use super::Round;
use super::aggregation::{Knapsack, Origin};
use super::justification::Rounding;
use crate::mip::lp::float;

/// The capacity is at least so far from a multiple of the divisor, as a share of that.
const LEAST_FRACTION: f64 = 0.005;
/// The divisors that are tried, and the items that are tried from their other bound.
const MOST_DIVISORS: usize = 8;
const MOST_FLIPS: usize = 8;
/// So many of the items at their bounds count towards the length of a rounding.
const MOST_AT_BOUNDS: usize = 50;
/// An item counts as off its bound from this level on.
const OFF_BOUND: f64 = 1e-6;
/// Rounding multiplies by this at most.
const FINEST: i128 = 1 << 44;

/// The violation of the rounded knapsack over its length, counting only the items of `inner`.
fn merit(inner: &[(f64, f64, f64)], capacity: f64, divisor: f64) -> f64 {
    let whole = (capacity / divisor).floor();
    let fraction = capacity / divisor - whole;
    if !(LEAST_FRACTION..1.0 - LEAST_FRACTION).contains(&fraction) || whole.abs() > 1e9 {
        return 0.0;
    }
    let (mut violation, mut squares) = (-whole, 1e-9);
    for &(weight, level, length) in inner {
        let down = (weight / divisor + 1e-12).floor();
        let rounded = down + ((weight / divisor - down - fraction) / (1.0 - fraction)).max(0.0);
        violation += rounded * level;
        // An item at its bound only matters if it loosens the cut.
        squares += if level > 0.0 || rounded < 0.0 { (rounded * length).powi(2) } else { 0.0 };
    }
    violation / squares.sqrt()
}

impl Round<'_> {
    /// Offers the best rounding of `knapsack`, with `first` among the divisors. Returns whether it is of use.
    pub(super) fn offer_rounded(
        &mut self,
        mut knapsack: Knapsack,
        first: Option<i128>,
        work: &mut usize,
    ) -> bool {
        let is_off = |at: &usize| knapsack.items[*at].level > OFF_BOUND;
        let mut off: Vec<_> = (0..knapsack.items.len()).filter(is_off).collect();
        let largest = off
            .iter()
            .map(|&at| float(knapsack.items[at].weight.abs()) * knapsack.items[at].length)
            .fold(0.0, f64::max);
        off.retain(|&at| {
            float(knapsack.items[at].weight.abs()) * knapsack.items[at].level > 1e-9 * largest
        });
        off.sort_by_key(|&at| knapsack.items[at].range);
        let rest = (0..knapsack.items.len()).filter(|at| !is_off(at)).take(MOST_AT_BOUNDS);
        let described = |at: usize, level: f64| {
            (float(knapsack.items[at].weight), level, knapsack.items[at].length)
        };
        let mut inner: Vec<_> = off
            .iter()
            .map(|&at| described(at, knapsack.items[at].level))
            .chain(rest.map(|at| described(at, 0.0)))
            .collect();
        let mut divisors = Vec::from_iter(first);
        for item in off
            .iter()
            .map(|&at| &knapsack.items[at])
            .filter(|item| matches!(item.origin, Origin::Variable { .. }))
        {
            if divisors.len() < MOST_DIVISORS && !divisors.contains(&item.weight.abs()) {
                divisors.push(item.weight.abs());
            }
        }
        let mut capacity = float(knapsack.capacity);
        let best_of = |divisors: &[i128]| {
            let merits =
                divisors.iter().rev().map(|&own| (merit(&inner, capacity, float(own)), own));
            merits.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 > 0.0)
        };
        *work += 10 * inner.len() * divisors.len();
        let Some((_, divisor)) = best_of(&divisors) else { return false };
        // Halves of the divisor are whole once the knapsack is eight times as large.
        let Some((mut best, eighths)) = [8, 4, 2, 1]
            .into_iter()
            .rev()
            .map(|eighths| {
                (merit(&inner, capacity, float(divisor) * f64::from(eighths) / 8.0), eighths)
            })
            .max_by(|a, b| a.0.total_cmp(&b.0))
        else {
            return false;
        };
        let flippable = off
            .iter()
            .enumerate()
            .filter(|own| matches!(knapsack.items[*own.1].origin, Origin::Variable { .. }));
        for (place, at) in
            flippable.map(|(place, &at)| (place, at)).take(MOST_FLIPS).collect::<Vec<_>>()
        {
            let ((weight, level, length), range) = (inner[place], knapsack.items[at].range as f64);
            inner[place] = (-weight, range - level, length);
            let own =
                merit(&inner, capacity - weight * range, float(divisor) * f64::from(eighths) / 8.0);
            if own > best * 1.001 {
                (best, capacity) = (own, capacity - weight * range);
                knapsack.flip(at);
            } else {
                inner[place] = (weight, level, length);
            }
            *work += 10 * inner.len();
        }
        *work += 40 * knapsack.items.len();
        let factor = (8 / eighths).into();
        let written =
            self.is_certified().then(|| Rounding { knapsack: knapsack.clone(), divisor, factor });
        let finest = if written.is_some() { divisor } else { FINEST };
        let cut = round(&mut knapsack, (divisor, factor), finest)
            .and_then(|()| self.cut(&knapsack, work));
        let number = cut.and_then(|cut| self.offer(cut));
        number
            .zip(written)
            .into_iter()
            .for_each(|(number, own)| self.justify_rounding(number, &own));
        number.is_some()
    }
}

/// Rounds `factor` times the knapsack by `divisor`, which must leave a remainder. It multiplies by `finest` at most.
fn round(knapsack: &mut Knapsack, (divisor, factor): (i128, i128), finest: i128) -> Option<()> {
    let remainder =
        Some((factor * knapsack.capacity).rem_euclid(divisor)).filter(|&own| own > 0)?;
    let step = (divisor - remainder).min(finest);
    let rounded = |weight: i128| {
        let whole = (factor * weight).div_euclid(divisor);
        let beyond = (factor * weight - whole * divisor - remainder).max(0);
        let part = if step == divisor - remainder {
            beyond
        } else {
            beyond.checked_mul(step)? / (divisor - remainder)
        };
        whole.checked_mul(step)?.checked_add(part)
    };
    for item in &mut knapsack.items {
        item.weight = rounded(item.weight)?;
    }
    knapsack.capacity = rounded(knapsack.capacity).filter(|own| own.abs() < i128::MAX >> 4)?;
    Some(())
}
