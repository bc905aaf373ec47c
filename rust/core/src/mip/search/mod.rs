//! The best solutions of a [`Program`], by branch and bound on its linear relaxation.
//!
//! After presolve, independent parts are solved apart. The number of rows decides between the two
//! simplexes, each of which has a search of its own.

mod anneal;
mod assignment;
mod dense;
mod floors;
mod nested;
mod parts;
mod proof;
mod sparse;
#[cfg(test)]
mod tests;

use crate::mip::lp::{Simplex, is_sparse};
use crate::mip::{NO_ITEM, Program};
use crate::search::{Controller, Open, Piece, Value};
use crate::watch::{Stoppable, Watch};

/// A share this close to 0 or 1 counts as whole.
const WHOLE: f64 = 1e-6;
/// An independent part is large with more than one in this many of the columns.
const LARGE_PART: usize = 10;

/// Searches, and leaves the results in `controller`.
pub fn solve(program: &Program, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
    let only_best = controller.options().keep == 1;
    program.offer_nothing(&mut controller.reporter());
    let Some(program) = program.presolved(only_best, watch)? else {
        controller.bound_rest(Value::MIN);
        return Ok(());
    };
    controller.bound_rest(program.ceiling());
    match only_best.then(|| program.parts()).flatten() {
        Some(parts) => parts::solve(parts, controller, watch),
        None => solve_whole(&program, controller, watch),
    }
}

/// About `count` pieces that hold all solutions above the cutoff, or at least an optimum if only that
/// is wanted. There is no answer for a program of independent parts, which each piece would solve again,
/// unless only one of them is large.
pub fn split(
    program: &Program,
    count: usize,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<Option<Vec<Piece>>> {
    let only_best = controller.options().keep == 1;
    let Some(program) = program.presolved(only_best, watch)? else { return Ok(Some(Vec::new())) };
    let is_large = |part: &&Program| LARGE_PART * part.items().len() > program.items().len();
    if only_best && program.parts().is_some_and(|parts| parts.iter().filter(is_large).count() != 1)
    {
        return Ok(None);
    }
    let split = if is_sparse(&program) { sparse::split } else { dense::split };
    split(&program, count, controller, watch).map(Some)
}

fn piece(program: &Program, open: &Open<impl Simplex>) -> Piece {
    let (domain, items) = (open.subproblem.domain(), program.items());
    let item = |entry: usize| items[domain.column(entry)];
    let chosen = domain.chosen().map(|column| items[column]).filter(|&item| item != NO_ITEM);
    let (mut allowed, mut required): (Vec<_>, Vec<_>) =
        (chosen.clone().collect(), chosen.collect());
    for own in domain.blocks().map(|block| domain.allowed(block).map(item)) {
        allowed.extend(own.clone().filter(|&item| item != NO_ITEM));
        required.extend(own.max().filter(|&item| item != NO_ITEM));
    }
    Piece { bound: open.bound, allowed, required }
}

fn solve_whole(program: &Program, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
    let solve = if is_sparse(program) { sparse::solve } else { dense::solve };
    solve(program, controller, watch)
}

/// Searches a small program for a better solution than the one that `controller` has.
fn solve_plainly(program: &Program, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
    let Some(program) = program.presolved(true, watch)? else { return Ok(()) };
    let solve = if is_sparse(&program) { sparse::solve_plainly } else { dense::solve_plainly };
    solve(&program, controller, watch)
}
