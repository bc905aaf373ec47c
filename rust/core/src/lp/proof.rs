//! The Lagrangian bound of any prices, with a rigorous allowance for rounding.
//!
//! Costs are rounded up, and scaled coefficients are at most 1. So with Y the sum of the prices'
//! magnitudes, a reduced value is at most (rows + 2) ε Y too low. The sums over blocks and over rows
//! each err by at most their length times ε times the sum of their terms' magnitudes.

use super::{Domain, Lp, float};
use crate::search::Value;

/// Covers the few roundings between a bound and its use.
const OUTWARD: f64 = 1.0 + 8.0 * f64::EPSILON;

/// What some prices prove about a domain.
#[derive(Clone, Debug, Default)]
pub struct Appraisal {
    /// The reduced value of each entry, or minus infinity if it is banned.
    gains: Vec<f64>,
    /// The best of each open block.
    best: Vec<f64>,
    /// What the costs of the open blocks cannot exceed.
    total: f64,
    /// The part of that which allows for rounding.
    allowance: f64,
}

impl Appraisal {
    /// Works out the bound of `prices`.
    pub fn update(&mut self, lp: &Lp, domain: &Domain, prices: &[f64]) {
        self.weigh(lp, domain, prices, 1.0);
    }

    /// Whether no choice meets the sum of the rows under the weights `ray`.
    pub(super) fn refutes(&mut self, lp: &Lp, domain: &Domain, ray: &[f64]) -> bool {
        self.weigh(lp, domain, ray, 0.0);
        self.total < 0.0
    }

    fn weigh(&mut self, lp: &Lp, domain: &Domain, prices: &[f64], cost_weight: f64) {
        lp.matrix.products(prices, &domain.entries, &mut self.gains);
        self.best.clear();
        self.best.resize(domain.blocks.len(), f64::NEG_INFINITY);
        for (gain, entry) in self.gains.iter_mut().zip(&domain.entries) {
            let own = cost_weight * lp.costs[entry.column as usize] - *gain;
            *gain = if entry.loss < f64::INFINITY { own } else { f64::NEG_INFINITY };
            let best = &mut self.best[entry.block as usize];
            *best = if *gain > *best { *gain } else { *best };
        }
        let (mut total, mut magnitude) = (0.0, 0.0);
        for best in &self.best {
            (total, magnitude) = (total + best, magnitude + best.abs());
        }
        let blocks = lp.program.blocks().len() as f64;
        for ((&price, sides), usage) in prices.iter().zip(&lp.sides).zip(&domain.usage) {
            let side = if price == 0.0 { 0.0 } else { sides[usize::from(price > 0.0)] };
            total += price * (side - usage);
            magnitude += price.abs() * (side.abs() + 2.0 * blocks);
        }
        self.allowance = magnitude * (blocks + lp.sides.len() as f64 + 8.0) * f64::EPSILON;
        self.total = total + self.allowance;
        if !self.total.is_finite() {
            let is_void = domain.blocks().any(|block| domain.allowed(block).next().is_none());
            self.total = if is_void { f64::NEG_INFINITY } else { f64::INFINITY };
        }
    }

    /// The bound on the costs of the open blocks, which is what prices should make small.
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

    /// The same for solutions that have an entry of this [`distance`](Self::distance) or more.
    pub fn bound_beyond(&self, lp: &Lp, domain: &Domain, distance: f64) -> Value {
        lp.bound_of(domain, self.total - distance / OUTWARD)
    }

    /// The reduced value of an entry, counted from the best value in its block.
    pub fn gain(&self, entry: usize) -> f64 {
        self.gains[entry]
    }

    /// How far an entry's reduced value is below the best in its block.
    pub fn distance(&self, domain: &Domain, entry: usize) -> f64 {
        self.best[domain.block_of(entry)] - self.gains[entry]
    }

    /// The first entry of a block that has its best reduced value.
    pub fn leader(&self, domain: &Domain, block: usize) -> usize {
        let entries = domain.blocks[block].entries();
        entries
            .clone()
            .find(|&entry| self.gains[entry] == self.best[block])
            .unwrap_or(entries.start)
    }

    /// Bans the entries that no solution above `cutoff` has.
    pub fn fix(&self, lp: &Lp, domain: &mut Domain, cutoff: Value) {
        let room = (self.total - lp.needed(domain, cutoff)) * OUTWARD;
        for (entry, gain) in domain.entries.iter_mut().zip(&self.gains) {
            let is_too_far = self.best[entry.block as usize] - gain > room;
            entry.loss = if is_too_far { f64::INFINITY } else { entry.loss };
        }
    }
}

impl Lp<'_> {
    /// What no solution in `domain` exceeds, if the costs of its open blocks cannot exceed `total`.
    pub fn bound_of(&self, domain: &Domain, total: f64) -> Value {
        let grains = (total / self.grain_cost / OUTWARD).min(0.0);
        // Rounding down is truncation, less one if that has moved the number.
        let whole = if grains > i64::MIN as f64 {
            Value::from(grains as i64 - i64::from(grains as i64 as f64 > grains))
        } else {
            grains as Value
        };
        domain.ceiling.saturating_add(whole.saturating_mul(self.grain))
    }

    /// The least that the costs of the open blocks must come to, for a solution above `cutoff`.
    pub fn needed(&self, domain: &Domain, cutoff: Value) -> f64 {
        let room = domain.ceiling - cutoff.max(self.worst - 1) - 1;
        let grains = if self.grain == 1 { room } else { room.div_euclid(self.grain) };
        -float(grains) * self.grain_cost * OUTWARD
    }
}
