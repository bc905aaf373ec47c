//! Integer columns in floats.
//!
//! The LP counts a level from its column's anchor, so that the rows' bounds are moved exactly. A wide
//! column counts in larger steps, which keeps the tolerances of the simplex small beside its range.

use super::{Domain, Lp, float};
use crate::mip::{INTEGRALITY_TOLERANCE, Integer, anchor};
use crate::search::Value;

/// A scaled range has about so many bits at most. More resolve whole levels in a wider range, and let
/// the errors of the duals weaken the bound more. An implied column need not be resolved.
const RANGE_BITS: u32 = 16;
const IMPLIED_RANGE_BITS: u32 = 8;
/// What a scaled LP value may be off by.
const NOISE: f64 = 1e-8;
/// A cost is perturbed as if its column's range were this at most, so that the bound loses little.
const PERTURBED_RANGE: f64 = 16.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Scaling {
    pub anchor: Value,
    /// The levels in one unit of the LP, which is a power of two.
    pub scale: f64,
    /// The share of the perturbation that its cost gets.
    pub damping: f64,
}

impl Scaling {
    pub fn of(&Integer { bounds, is_implied, .. }: &Integer) -> Self {
        let range = bounds[1] - bounds[0];
        let bits = if is_implied { IMPLIED_RANGE_BITS } else { RANGE_BITS };
        let scale = float(1 << range.max(1).ilog2().saturating_sub(bits));
        let damping = (PERTURBED_RANGE * scale / float(range)).min(1.0);
        Self { anchor: anchor(bounds), scale, damping }
    }

    pub fn scaled(&self, level: Value) -> f64 {
        float(level - self.anchor) / self.scale
    }
}

impl Lp<'_> {
    /// Whether an integer column's level in the LP is further from a whole one than it may be off.
    pub fn is_fractional(&self, integer: usize, lp_level: f64) -> bool {
        let tolerance = INTEGRALITY_TOLERANCE.max(NOISE * self.scalings[integer].scale);
        (lp_level - lp_level.round()).abs() > tolerance
    }

    /// The level of each integer column that is nearest to the LP's, within the domain.
    pub fn rounded(&self, domain: &Domain, lp_levels: &[f64]) -> Vec<Value> {
        let each = self
            .scalings
            .iter()
            .zip(lp_levels.iter().chain(std::iter::repeat(&0.0)))
            .zip(domain.bounds());
        each.map(|((scaling, lp_level), &[lower, upper])| {
            scaling.anchor.saturating_add(lp_level.round() as Value).clamp(lower, upper)
        })
        .collect()
    }

    /// The integer columns that are worth branching on: each with the level above the LP's, and the
    /// fraction by which that exceeds the level below.
    pub fn fractional_levels(
        &self,
        domain: &Domain,
        lp_levels: &[f64],
    ) -> impl Iterator<Item = (usize, Value, f64)> {
        self.open_integers(domain, false).filter_map(move |integer| {
            let (scaling, lp_level) = (self.scalings[integer], lp_levels[integer]);
            let above = scaling.anchor.saturating_add(lp_level.ceil() as Value);
            let [lower, upper] = domain.bounds()[integer];
            (self.is_fractional(integer, lp_level) && lower < above && above <= upper)
                .then(|| (integer, above, lp_level - lp_level.floor()))
        })
    }

    /// The integer columns that have a choice left, and that are `implied` or are not.
    pub fn open_integers(&self, domain: &Domain, implied: bool) -> impl Iterator<Item = usize> {
        let each = self.program.integers().iter().zip(domain.bounds()).enumerate();
        each.filter(move |(_, (own, bounds))| own.is_implied == implied && bounds[0] < bounds[1])
            .map(|(integer, _)| integer)
    }
}
