//! Bounds as literals (as in lazy clause generation: Ohrimenko, Stuckey and Codish, 2009).

use std::ops::Not;

const VIEW_BITS: u32 = 24;
/// So that a view fits its bits.
pub const MOST_VARIABLES: usize = 1 << (VIEW_BITS - 1);
/// So that a bound fits the others, with room to negate it.
pub const MOST_LEVEL: i64 = 1 << (62 - VIEW_BITS);

/// Twice a variable's number, and one more for its negative. An upper bound is a lower one of that.
pub type View = usize;

/// The view of `variable` that rises with `coefficient` times it.
pub fn view_of(variable: u32, coefficient: i64) -> View {
    2 * variable as usize + usize::from(coefficient < 0)
}

/// That a view is at least some bound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(i64);

impl Literal {
    pub fn new(view: View, bound: i64) -> Self {
        Self(bound << VIEW_BITS | view as i64)
    }

    pub fn at_least(variable: usize, level: i64) -> Self {
        Self::new(2 * variable, level)
    }

    pub fn at_most(variable: usize, level: i64) -> Self {
        Self::new(2 * variable + 1, -level)
    }

    /// That a view of a 0-1 variable has the greater of its two levels.
    pub fn of_binary(view: View) -> Self {
        Self::new(view, 1 - (view & 1) as i64)
    }

    pub fn view(self) -> View {
        (self.0 & ((1 << VIEW_BITS) - 1)) as usize
    }

    pub fn variable(self) -> usize {
        self.view() / 2
    }

    pub fn bound(self) -> i64 {
        self.0 >> VIEW_BITS
    }

    /// Whether it is a lower bound of its variable.
    pub fn is_up(self) -> bool {
        self.view() & 1 == 0
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self::new(self.view() ^ 1, 1 - self.bound())
    }
}
