//! Integer columns, which stand outside the blocks and take any whole value within their bounds.
//!
//! That value is a column's *level*, since "value" is what it adds to the objective. A solution stays a
//! set of items: each binary digit of a level that is 1 is an item, and so is a minus sign. Only
//! solutions are spelled so. The search knows a column by its two bounds, whatever lies between them.

use crate::search::Value;

/// The items that a column has, of which the last is its sign.
pub const DIGITS: u32 = Value::BITS;

/// An integer column of a [`Program`](super::Program).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Integer {
    /// Its least and its greatest level.
    pub bounds: [Value; 2],
    /// How far the items of its digits lie apart.
    pub stride: u32,
    /// Whether the LP makes it whole once all other columns are, so that it needs no branching.
    /// Solutions that differ only in such columns count as one.
    pub is_implied: bool,
}

/// The items that spell `level`, for a column whose lowest digit is the item `first`.
pub fn digits(level: Value, first: u32, stride: u32) -> impl Iterator<Item = u32> {
    let mut bits = level.unsigned_abs() | u128::from(level < 0) << (DIGITS - 1);
    std::iter::from_fn(move || {
        let digit = (bits != 0).then(|| bits.trailing_zeros())?;
        bits &= bits - 1;
        Some(first + digit * stride)
    })
}

/// The levels that `items` spell, for `count` columns whose stride is that count.
pub fn levels(items: &[u32], count: usize) -> Vec<Value> {
    let mut bits = vec![0_u128; count];
    items.iter().for_each(|&at| bits[at as usize % count] |= 1 << (at / count as u32 % DIGITS));
    let signed =
        |bits: u128| (bits as Value & Value::MAX) * if (bits as Value) < 0 { -1 } else { 1 };
    bits.into_iter().map(signed).collect()
}

/// The level within `bounds` that is nearest to zero. Floats count from there.
pub fn anchor([lower, upper]: [Value; 2]) -> Value {
    0.min(upper).max(lower)
}

/// The least and the most that `coefficient` times a level within `bounds` comes to.
pub(super) fn extremes(coefficient: Value, [lower, upper]: [Value; 2]) -> [Value; 2] {
    let ends = [coefficient * lower, coefficient * upper];
    if coefficient < 0 { [ends[1], ends[0]] } else { ends }
}
