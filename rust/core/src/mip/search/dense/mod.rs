//! The search of a program with few rows, on the dense simplex.
//!
//! A small program is simply searched. On a larger one, the proof takes turns with the hunt for
//! better plans. While its end is in sight, the proof gets most of the nodes, and otherwise few.

mod branching;
mod cores;
mod matching;
mod moves;
mod sums;
mod tree;

use cores::Cores;
use fastrand::Rng;
use matching::Matching;
use tree::Search;

use super::anneal::{self, anneal};
use super::proof::Proof;
use crate::mip::Program;
use crate::mip::lp::{DenseSimplex, Lp};
use crate::search::{Controller, Frontier, Open, Piece, spread};
use crate::watch::{Stoppable, Watch};

/// The nodes of the plain search at the start, beyond one for each block.
const FIRST_NODES: u64 = 150;
/// With more blocks than this, that search takes so long that annealing comes first.
const MANY_BLOCKS: usize = 500;
/// The end of the proof is in sight while it seems to need at most this many times the nodes so
/// far, or while those are fewer than this, which is too few to tell.
const IN_SIGHT: (f64, u64) = (100.0, 20_000);
/// The proof's share of the nodes while its end is in sight, and otherwise.
const PROOF_SHARES: [f64; 2] = [0.9, 0.1];
/// A node is about this much work, and one on knapsacks as much as this many nodes.
const WORK_PER_NODE: u64 = 200;
const NODES_PER_KNAPSACK_NODE: u64 = 8;

/// Searches depth first, without any hunt.
pub(super) fn solve_plainly(
    program: &Program,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let lp = Lp::new(program);
    let root = Open { bound: lp.ceiling(), subproblem: DenseSimplex::new(&lp) };
    Frontier::new(root).explore(&Search::new(&lp), u64::MAX, controller, watch)
}

pub(super) fn split(
    program: &Program,
    count: usize,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<Vec<Piece>> {
    let lp = Lp::new(program);
    let root = Open { bound: lp.ceiling(), subproblem: DenseSimplex::new(&lp) };
    let open = spread(&Search::new(&lp), root, count, controller, watch)?;
    Ok(open.iter().map(|open| super::piece(program, open)).collect())
}

pub(super) fn solve(
    program: &Program,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let lp = Lp::new(program);
    let search = Search::new(&lp);
    let mut root = Open { bound: lp.ceiling(), subproblem: DenseSimplex::new(&lp) };
    controller.bound_rest(root.bound);
    search.tighten_root(&mut root, controller, watch)?;
    let mut random = Rng::with_seed(controller.options().seed);
    if program.blocks().len() > MANY_BLOCKS && anneal::suits(&lp) && !controller.is_settled() {
        let work = anneal::least_work(&lp, &root.subproblem.domain);
        anneal(&lp, &root.subproblem, work as u64, &mut random, controller, watch)?;
    }
    let mut nodes = FIRST_NODES + program.blocks().len() as u64;
    Frontier::new(root.clone()).explore(&search, nodes, controller, watch)?;
    if controller.is_settled() {
        return Ok(());
    }

    let (mut cores, mut matching) =
        (Cores::new(&search, random.fork()), Matching::new(&lp, random.fork()));
    let mut annealing_pays = true;
    let mut proof = Proof::new(&lp, &root, controller, watch)?;
    let weight = if matches!(proof, Proof::Linear(_)) { 1 } else { NODES_PER_KNAPSACK_NODE };
    while !controller.is_settled() {
        search.tighten_root(&mut root, controller, watch)?;
        let (spent, ahead) =
            (controller.nodes(), proof.nodes_ahead(controller.reporter().cutoff()));
        let is_far = spent > IN_SIGHT.1 && ahead > IN_SIGHT.0 * spent as f64;
        let for_proof = (nodes as f64 * PROOF_SHARES[usize::from(is_far)]) as u64;
        let for_plans = nodes - for_proof;
        let before = controller.figures().value;
        let for_annealing = if annealing_pays { for_plans } else { for_plans / 16 };
        anneal(
            &lp,
            &root.subproblem,
            for_annealing * WORK_PER_NODE,
            &mut random,
            controller,
            watch,
        )?;
        let value = controller.figures().value;
        annealing_pays = value.is_none() || value > before;
        if is_far && value.is_some() {
            matching.improve(&root.subproblem, for_plans, controller, watch)?;
        }
        cores.improve(&root, for_plans, controller, watch)?;
        proof.advance(&search, &root, for_proof / weight + 1, controller, watch)?;
        nodes += nodes / 4;
    }
    Ok(())
}
