//! The first node: what the rows rule out at once, and a relaxation that may take long.

use fastrand::Rng;

use super::set_rows::{Demand, SetRows};
use super::tree::Node;
use crate::mip::Program;
use crate::mip::lp::{Lp, SparseSimplex, SparseWorkspace};
use crate::mip::search::anneal::{self, anneal};
use crate::search::{Controller, Open};
use crate::watch::{Stoppable, Watch};

/// Rounds of banning blockers. Later ones find little.
const ROUNDS: usize = 2;
/// The pivots before the first pause, and the factor by which they grow.
const PIVOTS: (usize, f64) = (2000, 1.5);
/// In a pause, annealing gets this share of the work since the last.
const ANNEALING_SHARE: f64 = 0.25;

/// All columns but those that the rows rule out, unless they leave no solution. A relaxation that takes
/// long pauses now and then, to report its bound and to look for a plan at its prices.
pub(super) fn first_node(
    program: &Program,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<Option<Node>> {
    let lp = Lp::new(program);
    let mut simplex = SparseSimplex::new(&lp);
    let mut rows = SetRows::new(&lp, &Demand::of_rows(program), &simplex.domain, watch)?;
    for _ in 0..ROUNDS {
        if !(rows.settle() && rows.fix_blockers(watch)?) {
            return Ok(None);
        } else if rows.fixings.is_empty() {
            break;
        }
        rows.commit(&mut simplex.domain);
    }
    controller.visit()?;
    simplex.domain.compact(&lp);
    let (mut work, mut random) =
        (SparseWorkspace::default(), Rng::with_seed(controller.options().seed));
    let (mut pivots, mut start, mut bound) = (PIVOTS.0, watch.spent(), lp.ceiling());
    while !controller.is_complete() && simplex.approach(&lp, pivots, &mut work, watch)? {
        bound = bound.min(work.safe_bound.bound(&lp, &simplex.domain));
        controller.bound_rest(bound);
        if anneal::suits(&lp) {
            let length = (ANNEALING_SHARE * (watch.spent() - start) as f64)
                .max(anneal::least_work(&lp, &simplex.domain));
            anneal(&lp, &simplex, length as u64, &mut random, controller, watch)?;
        }
        (pivots, start) = ((pivots as f64 * PIVOTS.1) as usize, watch.spent());
    }
    Ok(Some(Open { bound, subproblem: simplex }))
}
