//! Exact weights.
//!
//! A vector of numbers becomes a vector of integers, its [`Units`], times a power of ten. Solvers
//! see only the integers, and add them in `i64` unless their total needs `i128`.

mod decimal;
mod lexicographic;
mod safe_sum;
mod scale;

use std::borrow::Cow;
use std::fmt::Debug;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Neg, Sub, SubAssign};

pub use decimal::{Decimal, Float};
pub use lexicographic::Lexicographic;
pub(crate) use lexicographic::narrow_row;
pub use safe_sum::SafeSum;
pub use scale::{RangeError, Scaled, Scaler, round_floats, scale_floats};

/// Spare bits above a vector's total, for reductions that count each weight a few times.
const HEADROOM_BITS: u32 = 3;

/// The largest total of magnitudes that a vector of [`Units`] may have.
pub const MAX_TOTAL: u128 = i128::MAX as u128 >> HEADROOM_BITS;

/// The same for sums in `i64`.
pub(crate) const MAX_NARROW_TOTAL: u128 = MAX_TOTAL >> i64::BITS;

/// An integer type that solvers add in.
pub trait Amount:
    Copy
    + Ord
    + Debug
    + Send
    + Sync
    + From<i64>
    + Into<i128>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + Sum
    + 'static
{
    /// Nothing.
    const ZERO: Self;

    /// The same number, which must fit.
    fn narrow(value: i128) -> Self;

    /// Erases the type of a vector.
    fn units(values: Vec<Self>) -> Units<'static>;

    /// The entries, which must fit. They are copied only if they are borrowed or of another type.
    fn from_units(units: Units) -> Vec<Self>;
}

impl Amount for i64 {
    const ZERO: Self = 0;

    fn narrow(value: i128) -> Self {
        debug_assert!(Self::try_from(value).is_ok());
        value as Self
    }

    fn units(values: Vec<Self>) -> Units<'static> {
        Units::Narrow(values.into())
    }

    fn from_units(units: Units) -> Vec<Self> {
        if let Units::Narrow(values) = units { values.into_owned() } else { units.to_vec() }
    }
}

impl Amount for i128 {
    const ZERO: Self = 0;

    fn narrow(value: i128) -> Self {
        value
    }

    fn units(values: Vec<Self>) -> Units<'static> {
        Units::Wide(values.into())
    }

    fn from_units(units: Units) -> Vec<Self> {
        if let Units::Wide(values) = units { values.into_owned() } else { units.to_vec() }
    }
}

/// A vector of exact integers, whose magnitudes add up to [`MAX_TOTAL`] at most.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Units<'a> {
    /// Each fits in 64 bits. Their sum may not.
    Narrow(Cow<'a, [i64]>),
    /// Some may need more.
    Wide(Cow<'a, [i128]>),
}

impl<'a> From<&'a [i64]> for Units<'a> {
    fn from(values: &'a [i64]) -> Self {
        Self::Narrow(values.into())
    }
}

impl Units<'_> {
    /// The number of entries.
    pub fn len(&self) -> usize {
        match self {
            Self::Narrow(values) => values.len(),
            Self::Wide(values) => values.len(),
        }
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The same entries, without a copy.
    pub fn borrowed(&self) -> Units<'_> {
        match self {
            Self::Narrow(values) => Units::Narrow(Cow::Borrowed(values)),
            Self::Wide(values) => Units::Wide(Cow::Borrowed(values)),
        }
    }

    /// The entry at `index`.
    pub fn get(&self, index: usize) -> i128 {
        match self {
            Self::Narrow(values) => values[index].into(),
            Self::Wide(values) => values[index],
        }
    }

    /// The entries, in order.
    pub fn iter(&self) -> impl Iterator<Item = i128> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// The sum of all magnitudes, saturating.
    pub fn total(&self) -> u128 {
        self.iter().fold(0, |total, value| total.saturating_add(value.unsigned_abs()))
    }

    /// Whether `i64` is wide enough to add the entries in.
    pub(crate) fn sums_are_narrow(&self) -> bool {
        self.total_is_within(MAX_NARROW_TOTAL)
    }

    /// Whether the entries are narrow, and their magnitudes add up to `limit` at most.
    pub(crate) fn total_is_within(&self, limit: u128) -> bool {
        let Self::Narrow(values) = self else { return false };
        let ceiling = values.iter().fold(0, |bits, value| bits | value.unsigned_abs());
        u128::from(ceiling) * values.len() as u128 <= limit || self.total() <= limit
    }

    /// A copy in a type that holds every entry.
    pub(crate) fn to_vec<W: Amount>(&self) -> Vec<W> {
        match self {
            Self::Narrow(values) => values.iter().map(|&value| value.into()).collect(),
            Self::Wide(values) => values.iter().map(|&value| W::narrow(value)).collect(),
        }
    }
}

/// Evaluates `$body` with `$values` bound to the slice in `$units`, and `$sum` naming the
/// narrowest [`Amount`] that they can be added in. No entry is copied.
macro_rules! with_sums {
    ($units:expr, |$values:ident, $sum:ident| $body:expr) => {
        match $units {
            units @ $crate::number::Units::Narrow(values) if units.sums_are_narrow() => {
                type $sum = i64;
                let $values: &[i64] = values;
                $body
            }
            $crate::number::Units::Narrow(values) => {
                type $sum = i128;
                let $values: &[i64] = values;
                $body
            }
            $crate::number::Units::Wide(values) => {
                type $sum = i128;
                let $values: &[i128] = values;
                $body
            }
        }
    };
}
pub(crate) use with_sums;
