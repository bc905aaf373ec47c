//! The safe dual bound (Neumaier and Shcherbina, 2004), and Farkas proofs.
//!
//! The bound is the Lagrangian value of any duals, whether or not they are optimal. In place of the
//! source's directed rounding, it adds a bound on the error. Costs are rounded up, and scaled
//! coefficients are at most 1. So with Y the sum of the duals' magnitudes, a Lagrangian cost is at most
//! (rows + 2) ε Y too low.

use super::{Domain, Lp, Simplex, float};
use crate::number::SafeSum;
use crate::search::Value;

/// Covers the few roundings between a bound and its use.
pub(super) const OUTWARD: f64 = 1.0 + 8.0 * f64::EPSILON;

/// What some duals prove about a domain.
#[derive(Clone, Debug, Default)]
pub struct SafeBound {
    /// Each entry's cost less its column times the duals, or minus infinity if it is fixed to zero.
    pub(super) lagrangian_costs: Vec<f64>,
    /// The best of each open block.
    pub(super) best: Vec<f64>,
    /// That of each integer column, for a unit of the LP.
    pub(super) slopes: Vec<f64>,
    /// What the costs of the open blocks and the integer columns cannot exceed.
    pub(super) total: f64,
    /// The part of that which allows for rounding.
    allowance: f64,
}

impl SafeBound {
    /// That of the duals that a simplex has, with its entries as they are numbered now.
    pub fn of(lp: &Lp, simplex: &impl Simplex) -> Self {
        let mut safe_bound = Self::default();
        safe_bound.update(lp, simplex.domain(), simplex.duals());
        safe_bound
    }

    /// Works out the bound of `duals`.
    pub fn update(&mut self, lp: &Lp, domain: &Domain, duals: &[f64]) {
        self.weigh(lp, domain, duals, 1.0);
    }

    /// Whether no choice meets the sum of the rows under the weights `farkas`.
    pub(super) fn proves_infeasible(&mut self, lp: &Lp, domain: &Domain, farkas: &[f64]) -> bool {
        self.weigh(lp, domain, farkas, 0.0);
        self.total < 0.0
    }

    fn weigh(&mut self, lp: &Lp, domain: &Domain, duals: &[f64], cost_weight: f64) {
        lp.matrix.products(duals, &domain.entries, &mut self.lagrangian_costs);
        self.best.clear();
        self.best.resize(domain.blocks.len(), f64::NEG_INFINITY);
        for (lagrangian_cost, entry) in self.lagrangian_costs.iter_mut().zip(&domain.entries) {
            let own = cost_weight * lp.costs[entry.column as usize] - *lagrangian_cost;
            *lagrangian_cost =
                if entry.reduced_cost < f64::INFINITY { own } else { f64::NEG_INFINITY };
            let best = &mut self.best[entry.block as usize];
            *best = if *lagrangian_cost > *best { *lagrangian_cost } else { *best };
        }
        let blocks = lp.program.blocks().len();
        let mut sum = SafeSum::after_roundings(blocks + lp.row_bounds.len());
        self.best.iter().for_each(|&best| sum.add(best));
        self.slopes.clear();
        for ((column, scaling), bounds) in
            lp.program.integer_columns().zip(&lp.scalings).zip(&domain.bounds)
        {
            let mut slope = cost_weight * lp.costs[column];
            let mut magnitude = slope.abs();
            lp.matrix.visit(column, |row, coefficient| {
                let charge = duals[row as usize] * coefficient;
                (slope, magnitude) = (slope - charge, magnitude + charge.abs());
            });
            let [lower, upper] = bounds.map(|level| scaling.scaled(level));
            let best = if slope > 0.0 { upper } else { lower };
            sum.add_difference(slope * best, magnitude * upper.max(-lower));
            self.slopes.push(slope);
        }
        for ((&dual, bounds), activity) in duals.iter().zip(&lp.row_bounds).zip(&domain.activities)
        {
            let bound = if dual == 0.0 { 0.0 } else { bounds[usize::from(dual > 0.0)] };
            // Each block adds at most 1 to the activity, and as much to the Lagrangian costs.
            let magnitude = dual.abs() * (bound.abs() + 2.0 * blocks as f64);
            sum.add_difference(dual * (bound - activity), magnitude);
        }
        (self.total, self.allowance) = (sum.upper(), sum.error());
        if !self.total.is_finite() {
            let is_void = domain.blocks().any(|block| domain.allowed(block).next().is_none());
            self.total = if is_void { f64::NEG_INFINITY } else { f64::INFINITY };
        }
    }

    /// The bound on the costs of the open blocks, which is what duals should make small.
    pub fn total(&self) -> f64 {
        self.total
    }

    pub(super) fn open_blocks(&self) -> usize {
        self.best.len()
    }

    pub(super) fn allowance(&self) -> f64 {
        self.allowance
    }

    /// What no solution in the domain exceeds.
    pub fn bound(&self, lp: &Lp, domain: &Domain) -> Value {
        self.bound_beyond(lp, domain, 0.0)
    }

    /// The same for solutions that have an entry of this [`reduced_cost`](Self::reduced_cost) or more.
    pub fn bound_beyond(&self, lp: &Lp, domain: &Domain, reduced_cost: f64) -> Value {
        lp.bound_of(domain, self.total - reduced_cost / OUTWARD)
    }

    /// An entry's cost less its column times the duals.
    pub fn lagrangian_cost(&self, entry: usize) -> f64 {
        self.lagrangian_costs[entry]
    }

    /// What the bound loses if an entry is chosen: how far its Lagrangian cost is below its block's best.
    pub fn reduced_cost(&self, domain: &Domain, entry: usize) -> f64 {
        self.best[domain.block_of(entry)] - self.lagrangian_costs[entry]
    }

    /// The first entry of a block that has its best Lagrangian cost.
    pub fn leader(&self, domain: &Domain, block: usize) -> usize {
        let entries = domain.blocks[block].entries();
        entries
            .clone()
            .find(|&entry| self.lagrangian_costs[entry] == self.best[block])
            .unwrap_or(entries.start)
    }
}

impl Lp<'_> {
    /// What no solution in `domain` exceeds, if the costs of its open blocks cannot exceed `total`.
    pub fn bound_of(&self, domain: &Domain, total: f64) -> Value {
        let steps = raised(total / self.step_cost);
        // Rounding down is truncation, less one if that has moved the number.
        let whole = if steps.abs() < i64::MAX as f64 {
            Value::from(steps as i64 - i64::from(steps as i64 as f64 > steps))
        } else {
            steps as Value
        };
        domain.base.saturating_add(whole.saturating_mul(self.objective_step).min(self.headroom))
    }

    /// The same as an estimate, and not rounded.
    pub fn value_of(&self, domain: &Domain, total: f64) -> f64 {
        float(domain.base) + self.in_units(total)
    }

    /// The least that the costs of the open blocks must come to, for a solution above `cutoff`.
    pub fn needed(&self, domain: &Domain, cutoff: Value) -> f64 {
        let room = domain.base - cutoff.max(self.worst - 1) - 1;
        let steps =
            if self.objective_step == 1 { room } else { room.div_euclid(self.objective_step) };
        -raised(float(steps) * self.step_cost)
    }
}

#[inline]
fn raised(number: f64) -> f64 {
    if number < 0.0 { number / OUTWARD } else { number * OUTWARD }
}
