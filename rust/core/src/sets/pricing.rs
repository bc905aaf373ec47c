//! Pricing: the reduced costs of all sets at any duals, read straight from the family, and the safe
//! bound that they give.

use super::Sets;
use crate::mip::NO_ROW_BOUNDS;
use crate::mip::lp::float;
use crate::number::SafeSum;
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

impl Sets<'_> {
    /// What a set's value times `weight`, less its terms times `duals`, does not exceed.
    pub(super) fn reduced_cost(&self, set: u32, duals: &[f64], weight: f64) -> f64 {
        let mut sum = SafeSum::default();
        sum.add(weight * float(self.value(set)));
        self.family.of(set).iter().for_each(|&element| sum.add(-duals[element as usize]));
        for (row, coefficient) in self.side_terms(set) {
            sum.add(-duals[row as usize] * float(coefficient));
        }
        sum.upper()
    }

    /// A dual times the bound of `row` that it belongs to, less what is `used`.
    pub(super) fn worth(&self, row: usize, dual: f64, used: Value) -> f64 {
        let end = usize::from(dual > 0.0);
        match self.row_bounds[row][end] {
            _ if dual == 0.0 => 0.0,
            row_bound if row_bound == NO_ROW_BOUNDS[end] => f64::INFINITY,
            row_bound => dual * float(row_bound - used),
        }
    }

    /// The greatest value that a solution within `limit` can have.
    pub(super) fn at_most(&self, limit: f64) -> Value {
        let steps = limit / float(self.objective_step);
        let most = (crate::number::MAX_TOTAL as Value / self.objective_step) as f64;
        let steps = (steps + steps.abs() * 4.0 * f64::EPSILON).min(most * 2.0).max(-most * 2.0);
        steps.floor() as Value * self.objective_step
    }
}

/// What some duals prove about all sets.
#[derive(Clone, Debug)]
pub(super) struct Pricing {
    /// The reduced cost of each set; minus infinity if it is forbidden.
    pub reduced_costs: Vec<f64>,
    /// What no solution exceeds.
    pub total: f64,
}

impl Pricing {
    /// With a `weight` of 0 for the values, a total below zero proves that there is no solution.
    pub fn new(sets: &Sets, duals: &[f64], weight: f64, watch: &mut Watch) -> Stoppable<Self> {
        let (mut reduced_costs, mut sum) =
            (vec![f64::NEG_INFINITY; sets.family.count()], SafeSum::default());
        watch.for_each(&sets.allowed, |set| {
            let reduced_cost = sets.reduced_cost(set, duals, weight);
            reduced_costs[set as usize] = reduced_cost;
            sum.add(if reduced_cost < 0.0 { 0.0 } else { reduced_cost });
        })?;
        (0..sets.row_bounds.len()).for_each(|row| sum.add(sets.worth(row, duals[row], 0)));
        Ok(Self { reduced_costs, total: sum.upper() })
    }

    /// What the bound loses if `set` is taken: its reduced cost, or 0 if it gains. It is a little too low, so that
    /// sums of such penalties are too.
    pub fn penalty(&self, set: u32) -> f64 {
        (-self.reduced_costs[set as usize] * (1.0 - 1e-9)).max(0.0)
    }

    /// Sorts sets by their penalty, and then by their number.
    pub fn rank(&self, set: u32) -> (u64, u32) {
        (self.penalty(set).to_bits(), set)
    }

    /// What no solution exceeds that has this much penalty.
    pub fn bound(&self, sets: &Sets, penalty: f64) -> Value {
        sets.at_most(self.total - penalty)
    }

    /// The most penalty that a solution above `cutoff` can have.
    pub fn room(&self, sets: &Sets, cutoff: Value) -> f64 {
        if cutoff == Value::MIN {
            return f64::MAX;
        }
        let needed = float(
            cutoff
                + if sets.objective_step == 1 {
                    1
                } else {
                    sets.objective_step - cutoff.rem_euclid(sets.objective_step)
                },
        );
        self.total - needed + (self.total.abs() + needed.abs()) * 4.0 * f64::EPSILON
    }
}

/// Duals under which no set of a partitioning gains: each element's best share of a value.
pub(super) fn best_shares(sets: &Sets, watch: &mut Watch) -> Stoppable<Vec<f64>> {
    let mut duals = vec![f64::NEG_INFINITY; sets.row_bounds.len()];
    watch.for_each(&sets.allowed, |set| {
        let members = sets.family.of(set);
        let share = float(sets.value(set)) / members.len() as f64;
        for &element in members {
            let dual = &mut duals[element as usize];
            *dual = if share > *dual { share } else { *dual };
        }
    })?;
    Ok(duals.into_iter().map(|dual| if dual.is_finite() { dual } else { 0.0 }).collect())
}
