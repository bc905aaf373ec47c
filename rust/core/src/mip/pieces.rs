//! Splits the search of a program into pieces for other machines, by the engine's own branching.

use super::branching::Branching;
use super::lp::{DenseSimplex, Lp, Simplex, SparseSimplex, is_sparse};
use super::root::Root;
use super::tree::NodeProcessor;
use super::{NO_ITEM, Program};
use crate::search::{Controller, Open, Piece, spread};
use crate::watch::{Stoppable, Watch};

/// A component is large with more than one in this many of the columns.
const LARGE_COMPONENT: usize = 10;

/// About `count` pieces that hold all solutions above the cutoff, or at least an optimum if only that
/// is wanted. There is no answer for a program of several components, which each piece would solve
/// again, unless only one of them is large.
pub fn split(
    program: &Program,
    count: usize,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<Option<Vec<Piece>>> {
    let only_best = controller.options().keep == 1;
    let Some(program) = program.presolved(only_best, watch)? else { return Ok(Some(Vec::new())) };
    let is_large = |part: &&Program| LARGE_COMPONENT * part.items().len() > program.items().len();
    if only_best && program.components().is_some_and(|all| all.iter().filter(is_large).count() != 1)
    {
        return Ok(None);
    }
    let split = if is_sparse(&program) { pieces::<SparseSimplex> } else { pieces::<DenseSimplex> };
    split(&program, count, controller, watch).map(Some)
}

fn pieces<S: Branching>(
    program: &Program,
    count: usize,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<Vec<Piece>> {
    let lp = Lp::new(program);
    let Some(root) = Root::<S>::with_first_lp(&lp, controller, watch)? else {
        return Ok(Vec::new());
    };
    let (program, node) = root.with_first_cuts(controller, watch)?;
    let lp = Lp::new(&program);
    let open =
        spread(&NodeProcessor::new(&lp, controller.statistics()), node, count, controller, watch)?;
    Ok(open.iter().map(|open| piece(&program, open)).collect())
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
    let integers = program.integer_columns().zip(program.integers()).zip(domain.bounds());
    let narrowed = integers.filter(|((_, own), bounds)| own.bounds != **bounds);
    let bounds = narrowed.map(|((column, _), &bounds)| (items[column], bounds)).collect();
    Piece { bound: open.bound, allowed, required, bounds }
}
