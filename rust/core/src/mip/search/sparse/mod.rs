//! The search of a program with many rows, on the sparse simplex.
//!
//! The root gets cuts. Then the proof takes turns with the hunts for better plans.

mod cliques;
mod cuts;
mod dive;
mod halves;
mod hunts;
mod regions;
mod reliability;
mod root;
mod rounding;
mod set_rows;
mod splits;
mod tree;

use std::borrow::Cow;

use hunts::Hunts;
use root::first_node;
use tree::{Node, Search};

use super::proof::Proof;
use crate::mip::Program;
use crate::mip::lp::{Lp, SparseSimplex, SparseWorkspace};
use crate::search::{Controller, Frontier, Open, Piece, Value, spread};
use crate::watch::{Stoppable, Watch};

/// The first turn is as much work as the root was, and this much more. Each is longer by this factor.
const TURNS: [f64; 2] = [2e5, 1.3];
/// The end of the proof is in sight while it seems to need at most this many times its nodes so far,
/// or while its work is less than this, which is too little to tell.
const IN_SIGHT: (f64, u64) = (1000.0, 30_000_000);
/// The proof's weight while its end is in sight, against 1 for a hunt that has just found a plan; and
/// otherwise its share of a turn.
const PROOF_WEIGHT: f64 = 6.0;
const FAR_SHARE: f64 = 0.1;

/// Searches depth first, without cuts or hunts.
pub(super) fn solve_plainly(
    program: &Program,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let lp = Lp::new(program);
    let root = Open { bound: lp.ceiling(), subproblem: SparseSimplex::new(&lp) };
    Frontier::new(root).explore(&Search::new(&lp), u64::MAX, controller, watch)
}

/// The program with cuts and its first node, unless that has no solution.
fn root_with_cuts<'a>(
    program: &'a Program,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<Option<(Cow<'a, Program>, Node)>> {
    let start = watch.spent();
    let Some(mut root) = first_node(program, controller, watch)? else { return Ok(None) };
    let program = cuts::tighten(program, &mut root, watch.spent() - start, controller, watch)?;
    Ok(Some((program, root)))
}

pub(super) fn split(
    program: &Program,
    count: usize,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<Vec<Piece>> {
    let Some((program, root)) = root_with_cuts(program, controller, watch)? else {
        return Ok(Vec::new());
    };
    let open = spread(&Search::new(&Lp::new(&program)), root, count, controller, watch)?;
    Ok(open.iter().map(|open| super::piece(&program, open)).collect())
}

pub(super) fn solve(
    program: &Program,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let start = watch.spent();
    let Some((program, mut root)) = root_with_cuts(program, controller, watch)? else {
        controller.bound_rest(Value::MIN);
        return Ok(());
    };
    if controller.is_settled() {
        return Ok(());
    }
    let lp = Lp::new(&program);
    let (search, mut work) = (Search::new(&lp), SparseWorkspace::default());
    let mut turn = (watch.spent() - start) as f64 + TURNS[0];
    search.tighten(&mut root, controller.reporter().cutoff(), &mut work, watch)?;
    controller.bound_rest(root.bound);
    let mut hunts = Hunts::new(&search, controller.options().seed);
    let mut proof = Proof::new(&lp, &root, controller, watch)?;
    let (mut nodes, mut spent, mut share) = (0, 0, 1.0);
    while !controller.is_settled() {
        let ahead = proof.nodes_ahead(controller.reporter().cutoff());
        let is_far = controller.figures().value.is_some()
            && spent > IN_SIGHT.1
            && ahead > IN_SIGHT.0 * nodes as f64;
        // The estimate can swing, so the share comes back only by doubling.
        share = if is_far {
            FAR_SHARE
        } else {
            (PROOF_WEIGHT / (PROOF_WEIGHT + hunts.weight())).min(2.0 * share)
        };
        if hunts.run(&root, (1.0 - share, turn), controller, watch)? {
            search.tighten(&mut root, controller.reporter().cutoff(), &mut work, watch)?;
            controller.bound_rest(root.bound);
        }
        let end = watch.spent() + (turn * share) as u64;
        while watch.spent() < end && !controller.is_settled() {
            let before = (controller.nodes(), watch.spent());
            let likely = ((end - before.1) as f64 * nodes as f64 / (spent + 1) as f64) as u64;
            proof.advance(&search, &root, likely.min(nodes) + 1, controller, watch)?;
            (nodes, spent) =
                (nodes + controller.nodes() - before.0, spent + watch.spent() - before.1);
        }
        turn *= TURNS[1];
    }
    Ok(())
}
