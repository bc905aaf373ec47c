//! The engine: branch and cut on integer programs, in exact integers.
//!
//! [`solve`] presolves a [`Program`], solves its root LP, adds cuts, and then lets the tree search
//! and the primal heuristics take turns. Floats steer and never decide: only a safe bound prunes a
//! node, cuts and reductions are derived in integers, and every solution is checked exactly.

mod branching;
mod covering;
mod cuts;
mod heuristics;
mod integers;
mod knapsack;
pub mod learning;
pub mod lp;
mod model;
mod pieces;
mod presolve;
mod propagation;
mod root;
mod solve;
#[cfg(test)]
mod tests;
mod tree;

use integers::extremes;
pub use integers::{DIGITS, Integer, anchor, digits, levels};
pub use model::{NO_ITEM, NO_ROW_BOUNDS, Program, Row, Term};
pub(crate) use model::{common_divisor, divided, less, meets, row_activities};
pub use pieces::split;
pub use solve::{solve, solve_by_blocks};

/// The work of one entry of a vector or a matrix, with its share of all that goes uncounted around it.
pub(crate) const ENTRY_WORK: usize = 16;
/// An LP value this close to 0 or 1 counts as integral.
const INTEGRALITY_TOLERANCE: f64 = 1e-6;

fn is_fractional(lp_value: f64) -> bool {
    (INTEGRALITY_TOLERANCE..1.0 - INTEGRALITY_TOLERANCE).contains(&lp_value)
}

/// The names of the techniques that can be switched off.
pub fn techniques() -> Vec<&'static str> {
    let others = [&[propagation::NAME, knapsack::NAME][..], &tree::lagrangian::NAMES].concat();
    [learning::names(), heuristics::names(), cuts::names(), branching::NAMES.into(), others]
        .concat()
}
