//! A node that the simplex is too coarse for is solved as a program of its own.
//!
//! That is one whose bound is within the simplex's tolerance of the cutoff, or one whose huge coefficients
//! are all decided. Ties at the twelfth digit, or small costs among huge ones, would otherwise be enumerated.

use crate::mip::Program;
use crate::mip::lp::{Lp, Remedy, SafeBound, Simplex};
use crate::mip::solve::solve_presolved;
use crate::search::{Open, Reporter};
use crate::watch::{Stoppable, Watch};

/// Solves a node whose bound is within its tolerance of the cutoff. It then returns what is left of the
/// node: nothing, unless the search has stopped short.
pub(super) fn settle_ties<S: Simplex>(
    lp: &Lp,
    node: &Open<S>,
    safe_bound: &SafeBound,
    reporter: &mut Reporter,
    watch: &mut Watch,
) -> Stoppable<Option<Vec<Open<S>>>> {
    let (simplex, cutoff) = (&node.subproblem, reporter.cutoff());
    if !safe_bound.is_within_tolerance(lp, node.bound, cutoff) || reporter.is_within_gap(node.bound)
    {
        return Ok(None);
    }
    let program = simplex.domain().finer(lp, simplex.duals(), cutoff);
    program.map(|program| solve(&program, node, reporter, watch)).transpose()
}

/// How a node goes on whose LP solution is integral, but has not reached its bound.
pub(super) enum Onward<S> {
    /// With what is left of it.
    With(Vec<Open<S>>),
    /// By branching, on this block if it matters which.
    ByBranching(Option<usize>),
}

/// For such a node, whose LP solution has these `lp_values`.
pub(super) fn onward<S: Simplex>(
    lp: &Lp,
    node: &Open<S>,
    lp_values: &[f64],
    reporter: &mut Reporter,
    watch: &mut Watch,
) -> Stoppable<Onward<S>> {
    let domain = node.subproblem.domain();
    Ok(match domain.remedy(lp, domain.columns_with(|block| domain.favourite(block, lp_values))) {
        Some(Remedy::Rescale(program)) => Onward::With(solve(&program, node, reporter, watch)?),
        Some(Remedy::Split(block)) => Onward::ByBranching(Some(block)),
        None => Onward::ByBranching(None),
    })
}

fn solve<S: Simplex>(
    program: &Program,
    node: &Open<S>,
    reporter: &mut Reporter,
    watch: &mut Watch,
) -> Stoppable<Vec<Open<S>>> {
    let Some(program) = program.presolved(reporter.wants_only_best(), watch)? else {
        return Ok(Vec::new());
    };
    let controller = reporter.for_subproblem();
    controller.bound_rest(program.ceiling());
    if !controller.is_complete() {
        solve_presolved(&program, &controller, watch)?;
    }
    Ok(if controller.is_complete() { Vec::new() } else { vec![node.clone()] })
}
