//! Positive fractions, for the steps of a grid. An operation that overflows has no result.

use crate::mip::common_divisor;
use crate::search::Value;

/// A numerator and a denominator in lowest terms. Zero is a multiple of every step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ratio(pub Value, pub Value);

impl Ratio {
    pub(super) const ZERO: Self = Self(0, 1);
    pub(super) const ONE: Self = Self(1, 1);

    /// The magnitude of an integer.
    pub(super) fn of(number: Value) -> Self {
        Self(number.abs(), 1)
    }

    pub(super) fn times(self, other: Self) -> Option<Self> {
        let [left, right] = [common_divisor(self.0, other.1), common_divisor(other.0, self.1)];
        let numerator = (self.0 / left).checked_mul(other.0 / right)?;
        Some(Self(numerator, (self.1 / right).checked_mul(other.1 / left)?))
    }

    /// `other` is not zero.
    pub(super) fn over(self, other: Self) -> Option<Self> {
        self.times(Self(other.1, other.0))
    }

    /// The greatest step that both are multiples of.
    pub(super) fn common_step(self, other: Self) -> Option<Self> {
        Some(Self(common_divisor(self.0, other.0), common_multiple(self.1, other.1)?))
    }
}

pub(super) fn common_multiple(first: Value, second: Value) -> Option<Value> {
    (first / common_divisor(first, second)).checked_mul(second)
}
