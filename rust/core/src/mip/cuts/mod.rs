//! Cutting planes: a [`Separator`] for each family, one to a file, the active cuts, and the cut loop.
//!
//! Every cut is derived in integers from the program's rows. Floats only choose which.

mod active_cuts;
mod clique;
mod cut_loop;
mod zero_half;

pub(super) use cut_loop::cut_loop;

use super::lp::{Domain, Lp, SafeBound};
use super::propagation::SetRows;
use crate::watch::{Stoppable, Watch};

/// A new family is one more line here.
const SEPARATORS: &[&dyn Separator] = &[&clique::Clique, &zero_half::ZeroHalf];

pub(super) fn names() -> Vec<&'static str> {
    SEPARATORS.iter().map(|separator| separator.name()).collect()
}

trait Separator {
    fn name(&self) -> &'static str;

    /// Cuts that `point` violates, and that all solutions in its domain meet.
    fn separate(&self, point: &LpSolution, watch: &mut Watch) -> Stoppable<Vec<Cut>>;
}

/// The point to cut off.
struct LpSolution<'a> {
    lp: &'a Lp<'a>,
    domain: &'a Domain,
    /// Of each entry.
    lp_values: Vec<f64>,
    safe_bound: SafeBound,
    /// The set rows, with what the domain has left of them.
    set_rows: SetRows,
}

/// A row over the entries of a domain.
struct Cut {
    terms: Vec<(u32, i64)>,
    upper: i64,
    /// By how much the LP solution exceeds that.
    violation: f64,
}

impl Cut {
    /// Its distance from the LP solution.
    fn efficacy(&self) -> f64 {
        let squares: f64 = self.terms.iter().map(|term| (term.1 as f64).powi(2)).sum();
        self.violation / squares.max(1.0).sqrt()
    }
}
