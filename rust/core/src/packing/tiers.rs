//! Weights in two tiers, such as penalties of 10²⁰ beside costs of 0.02.
//!
//! If the large weights are multiples of a unit that outweighs all the others together, any other such
//! unit ranks the packings alike. With the least one, the floats of a relaxation see both tiers.

use crate::number::Amount;
use crate::program::common_divisor;
use crate::search::Value;

/// Floats cope with weights up to this, and a unit is only replaced by one this many times smaller.
const HARMLESS: Value = 1 << 32;
const LEAST_SAVING: Value = 1 << 10;

/// The unit of the upper tier, and the one that replaces it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tiers {
    given: Value,
    least: Value,
}

impl Tiers {
    pub const NONE: Self = Self { given: 1, least: 1 };

    pub fn of<W: Amount>(weights: &[W]) -> Self {
        if weights.iter().all(|&weight| weight.into() <= HARMLESS) {
            return Self::NONE;
        }
        let mut sorted: Vec<Value> = weights.iter().map(|&weight| weight.into()).collect();
        sorted.sort_unstable();
        let (mut tiers, mut best) =
            (Self { given: 0, least: sorted.iter().sum::<Value>() + 1 }, Self::NONE);
        while let Some(weight) = sorted.pop().filter(|_| tiers.given != 1) {
            tiers =
                Self { given: common_divisor(tiers.given, weight), least: tiers.least - weight };
            if tiers.given / tiers.least >= LEAST_SAVING.max(best.given / best.least) {
                best = tiers;
            }
        }
        best
    }

    /// The greatest value in the least unit that stands for no more than `value`.
    pub fn shrink(self, value: Value) -> Value {
        value.div_euclid(self.given) * self.least + value.rem_euclid(self.given).min(self.least - 1)
    }

    /// What a value in the least unit stands for.
    pub fn restore(self, value: Value) -> Value {
        (value / self.least).saturating_mul(self.given).saturating_add(value % self.least)
    }
}
