//! The one driver: presolve, components, the root LP, the cut loop, and the portfolio.

use super::branching::Branching;
use super::cuts::cut_loop;
use super::knapsack::KnapsackSearch;
use super::learning::{Share, beside};
use super::lp::{DenseSimplex, Lp, SparseSimplex, is_sparse};
use super::root::Root;
use super::tree::lagrangian::BeamSearch;
use super::tree::{self, NodeProcessor, TreeSearch};
use super::{ENTRY_WORK, Program, heuristics};
use crate::search::{
    Components, Controller, Frontier, Portfolio, Restarted, Schedule, Task, Value,
};
use crate::watch::{Stoppable, Watch};

/// The first turn is this share of the work of the root, and this much more. The tree search then gets
/// about as much in the first round as the root has had.
const FIRST_TURN_SHARE: f64 = 0.125;
const FIRST_TURN_WORK: f64 = 2e5;
/// Tasks resume where they paused, so turns can grow slowly and follow success closely.
const TURN_GROWTH: f64 = 1.3;

/// Cheap nodes end most searches sooner than cuts are found, so the cut loop waits for this much work.
/// It then gets a tenth of that.
const WORK_BEFORE_CUTS: u64 = 100_000_000;
/// Cuts make those nodes dearer, and the search starts anew, so they must close this share of the gap
/// that the search has left.
const LEAST_GAP_CLOSED: f64 = 0.25;

/// Searches, and leaves the results in `controller`.
pub fn solve(program: &Program, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
    let host = |watch: &mut Watch| solve_by_blocks(program, controller, watch);
    beside(host, |_| Ok(program.clone()), Share::beside_blocks(program), controller, watch)
}

/// The same without the learning search.
pub fn solve_by_blocks(
    program: &Program,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let only_best = controller.options().keep == 1;
    program.offer_nothing(&mut controller.reporter());
    let Some(program) = program.presolved(only_best, watch)? else {
        controller.bound_rest(Value::MIN);
        return Ok(());
    };
    controller.bound_rest(program.ceiling());
    let Some(programs) = only_best.then(|| program.components()).flatten() else {
        return solve_presolved(&program, controller, watch);
    };
    let mut components = Components::new(0);
    for program in programs {
        let (bound, size) = (program.ceiling(), program.items().len() + program.nonzeros());
        let search =
            move |own: &Controller, watch: &mut Watch| solve_presolved(&program, own, watch);
        components.push(Restarted::new(search, ENTRY_WORK * size), None, bound);
    }
    components.solve(u32::MAX, |items| items, program.items().len() as u64, controller, watch)
}

/// The same without presolve and components.
pub(super) fn solve_presolved(
    program: &Program,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    if is_sparse(program) {
        branch_and_cut::<SparseSimplex>(program, controller, watch)
    } else {
        branch_and_cut::<DenseSimplex>(program, controller, watch)
    }
}

pub(super) fn branch_and_cut<S: Branching>(
    program: &Program,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let (lp, start) = (Lp::new(program), watch.spent());
    let Some(mut root) = Root::<S>::with_first_lp(&lp, controller, watch)? else { return Ok(()) };
    if !S::HAS_CHEAP_NODES {
        let (with_cuts, node) = root.with_first_cuts(controller, watch)?;
        return search(Root::new(&Lp::new(&with_cuts), node, start, controller), controller, watch);
    }

    let mut portfolio = portfolio(&mut root, controller, watch)?;
    while !controller.is_complete() && watch.spent() - start < WORK_BEFORE_CUTS {
        portfolio.run_round(&mut root, controller, watch)?;
    }
    if !controller.is_complete() && root.takes_cuts() {
        let proved = controller.own_bound().unwrap_or(root.node.bound);
        let (with_cuts, node) =
            cut_loop(program, root.node.clone(), WORK_BEFORE_CUTS / 10, controller, watch)?;
        if closes_gap(proved, node.bound, controller.reporter().cutoff()) {
            return search(
                Root::new(&Lp::new(&with_cuts), node, start, controller),
                controller,
                watch,
            );
        }
    }
    while !controller.is_complete() {
        portfolio.run_round(&mut root, controller, watch)?;
    }
    Ok(())
}

/// Without an incumbent, any fall of the bound counts.
fn closes_gap(before: Value, after: Value, cutoff: Value) -> bool {
    let gap = if cutoff == Value::MIN { 0 } else { before - cutoff };
    after < before && before.saturating_sub(after) as f64 >= LEAST_GAP_CLOSED * gap as f64
}

fn search<S: Branching>(
    mut root: Root<S>,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let mut portfolio = portfolio(&mut root, controller, watch)?;
    while !controller.is_complete() {
        portfolio.run_round(&mut root, controller, watch)?;
    }
    Ok(())
}

/// Solves the root, and returns the primal heuristics and the exact searches.
fn portfolio<'a, S: Branching>(
    root: &mut Root<'a, S>,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<Portfolio<'a, Root<'a, S>>> {
    root.tighten(controller, watch)?;
    let first_turn = FIRST_TURN_SHARE * root.work_so_far(watch) as f64 + FIRST_TURN_WORK;
    let tree_search: Box<dyn Task<_>> = Box::new(TreeSearch::default());
    let knapsack: Box<dyn Task<_>> = Box::new(KnapsackSearch::default());
    let heuristics = heuristics::tasks(controller.options().seed);
    let tasks = [knapsack].into_iter().chain(heuristics).chain([tree_search, Box::new(BeamSearch)]);
    Ok(Portfolio::new(Schedule { first_turn, growth: TURN_GROWTH }, tasks, root))
}

/// For the small programs of heuristics: presolve and depth-first search, and nothing else.
pub(super) fn solve_depth_first(
    program: &Program,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let Some(program) = program.presolved(true, watch)? else { return Ok(()) };
    if is_sparse(&program) {
        depth_first::<SparseSimplex>(&program, controller, watch)
    } else {
        depth_first::<DenseSimplex>(&program, controller, watch)
    }
}

pub(super) fn depth_first<S: Branching>(
    program: &Program,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let lp = Lp::new(program);
    let processor = NodeProcessor::<S>::new(&lp, controller.statistics());
    Frontier::new(tree::whole(&lp)).explore(&processor, u64::MAX, controller, watch)
}
