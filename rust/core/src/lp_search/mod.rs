//! The best solutions of a [`Program`], by branch and bound on its linear relaxation.
//!
//! A small program is simply searched. On a larger one, the proof takes turns with the hunt for
//! better plans. While its end is in sight, the proof gets most of the nodes, and otherwise few.

mod branching;
mod cores;
mod floors;
mod matching;
mod moves;
mod parts;
mod repair;
mod sums;
mod tree;

use cores::Cores;
use fastrand::Rng;
use floors::Floors;
use matching::Matching;
use repair::repair;
use tree::Search;

use crate::lp::{Lp, Simplex};
use crate::program::Program;
use crate::search::{Controller, Frontier, Open, Value};
use crate::watch::{Stoppable, Watch};

/// The nodes of the plain search at the start, beyond one for each block.
const FIRST_NODES: u64 = 150;
/// The end of the proof is in sight while it seems to need at most this many times the nodes so
/// far, or while those are fewer than this, which is too few to tell.
const IN_SIGHT: (f64, u64) = (100.0, 20_000);
/// The proof's share of the nodes while its end is in sight, and otherwise.
const PROOF_SHARES: [f64; 2] = [0.9, 0.1];

/// Searches, and leaves the results in `controller`.
pub fn solve(program: &Program, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
    let only_best = controller.options().keep == 1;
    program.offer_items(&[], &mut controller.reporter());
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

fn solve_whole(program: &Program, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
    let lp = Lp::new(program);
    let search = Search::new(&lp);
    let mut root = Open { bound: lp.ceiling(), subproblem: Simplex::new(&lp) };
    controller.bound_rest(root.bound);
    search.tighten_root(&mut root, controller, watch)?;
    let mut nodes = FIRST_NODES + program.blocks().len() as u64;
    Frontier::new(root.clone()).explore(&search, nodes, controller, watch)?;

    let mut random = Rng::with_seed(controller.options().seed);
    let (mut cores, mut matching) =
        (Cores::new(&search, random.fork()), Matching::new(&lp, random.fork()));
    let mut repairs_pay = true;
    let mut floors = Floors::new(&root);
    while !controller.is_settled() {
        search.tighten_root(&mut root, controller, watch)?;
        let (spent, ahead) =
            (controller.nodes(), floors.nodes_ahead(controller.reporter().cutoff()));
        let is_far = spent > IN_SIGHT.1 && ahead > IN_SIGHT.0 * spent as f64;
        let for_proof = (nodes as f64 * PROOF_SHARES[usize::from(is_far)]) as u64;
        let for_plans = nodes - for_proof;
        let before = controller.figures().value;
        let for_repair = if repairs_pay { for_plans } else { for_plans / 16 };
        repair(&lp, &root.subproblem, for_repair, &mut random, controller, watch)?;
        let value = controller.figures().value;
        repairs_pay = value.is_none() || value > before;
        if is_far && value.is_some() {
            matching.improve(&root.subproblem, for_plans, controller, watch)?;
        }
        cores.improve(&root, for_plans, controller, watch)?;
        floors.advance(&search, &root, for_proof, controller, watch)?;
        nodes += nodes / 4;
    }
    Ok(())
}
