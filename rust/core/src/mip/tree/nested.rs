//! A node that the simplex is too coarse for is solved as a program of its own.
//!
//! That is one whose bound is within the simplex's tolerance of the cutoff, or one whose huge coefficients
//! are all decided. Ties at the twelfth digit, or small costs among huge ones, would otherwise be enumerated.

use crate::mip::lp::{Lp, Region, Simplex, Workspace};
use crate::mip::solve::solve_presolved;
use crate::mip::{ENTRY_WORK, Program};
use crate::search::{Open, Reporter, Value};
use crate::watch::{Stoppable, Watch};

/// The passes over the matrix that an exact bound takes.
const EXACT_PASSES: usize = 4;

/// Solves a node whose bound is within its tolerance of the cutoff. It then returns what is left of the
/// node: nothing, unless the search has stopped short.
pub(super) fn settle_ties<S: Simplex>(
    lp: &Lp,
    node: &Open<S>,
    workspace: &mut S::Workspace,
    reporter: &mut Reporter,
    watch: &mut Watch,
) -> Stoppable<Option<Vec<Open<S>>>> {
    let (simplex, cutoff) = (&node.subproblem, reporter.cutoff());
    let is_near =
        workspace.safe_bound().is_within_tolerance(lp, simplex.domain(), node.bound, cutoff);
    if !is_near || reporter.is_within_gap(node.bound) {
        return Ok(None);
    } else if is_closed_exactly(lp, simplex, cutoff, workspace, watch)? {
        return Ok(Some(Vec::new()));
    }
    let program = simplex.domain().finer(lp, simplex.duals(), cutoff);
    program.map(|program| solve(&program, node, reporter, watch)).transpose()
}

/// Whether the exact bound closes a node that has integer columns.
pub(super) fn is_closed_exactly<S: Simplex>(
    lp: &Lp,
    simplex: &S,
    cutoff: Value,
    workspace: &mut S::Workspace,
    watch: &mut Watch,
) -> Stoppable<bool> {
    if !lp.program().has_integers() {
        return Ok(false);
    }
    watch.tick(EXACT_PASSES * ENTRY_WORK * lp.program().nonzeros())?;
    let (program, domain) = (lp.program(), simplex.domain());
    let region =
        Region { program, blocks: &Vec::from_iter(domain.columns()), bounds: domain.bounds() };
    Ok(region.bound(&simplex.precise_duals(lp, workspace)) <= cutoff)
}

/// Offers only the best solution of `program`, for a search that keeps several.
pub(super) fn solve_for_best(
    program: &Program,
    reporter: &mut Reporter,
    watch: &mut Watch,
) -> Stoppable<()> {
    let own = reporter.for_subproblem().for_other(0.0).above(reporter.cutoff());
    let stop = crate::mip::solve(program, &own, watch);
    own.incumbent().into_iter().for_each(|found| reporter.offer(found.value, || found.items));
    stop
}

/// Searches `program` in place of `node`, and returns what is left of that.
pub(super) fn solve<S: Simplex>(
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
