//! Both trees, and the beam search in each, on programs that are small enough to enumerate.

use fastrand::Rng;

use super::{Assignment, Beam, Covering, Node};
use crate::mip::covering::is_covering;
use crate::mip::lp::{Bound, Lp, SafeBound, Simplex, SparseSimplex, Workspace};
use crate::mip::tests::check;
use crate::mip::{NO_ITEM, NO_ROW_BOUNDS, Program};
use crate::search::{Controller, Frontier, Open, Tree, Value};
use crate::watch::Watch;

/// Jobs and agents. A job may be optional, and may have two ways to use one agent.
fn assignments(random: &mut Rng) -> Program {
    let (agents, jobs) = (random.u32(2..4), random.i128(2..8));
    let [weight, value] = [(); 2].map(|()| [1, 1000, 1 << 70][random.usize(..3)]);
    let capacity = |_| [NO_ROW_BOUNDS[0], random.i128(3..8) * jobs * weight / Value::from(agents)];
    let mut program = Program::new((0..agents).map(capacity).collect());
    for _ in 0..jobs {
        for agent in (0..agents).chain(random.bool().then_some(0)) {
            let (item, coefficient) =
                (program.values().len() as u32, random.i128(weight..10 * weight));
            program.push(item, random.i128(-9 * value..20 * value), [(agent, coefficient)]);
        }
        if random.usize(..4) == 0 {
            program.push(NO_ITEM, 0, []);
        }
        program.end_block();
    }
    program
}

/// Sets of any cost, some of them free or empty, and rows that need up to three.
fn coverings(random: &mut Rng) -> Program {
    let (rows, most) = (random.u32(3..14), random.i128(1..4));
    let (least, top) = [(1, 2), (0, 9), (5, 9), (1 << 69, 1 << 70)][random.usize(..4)];
    let need = |_| [random.i128(1..=most), NO_ROW_BOUNDS[1]];
    let mut program = Program::new((0..rows).map(need).collect());
    for set in 0..random.u32(6..12) {
        let cost = random.i128(least..top);
        program.push_optional(set, -cost, (0..rows).filter(|_| random.bool()).map(|row| (row, 1)));
    }
    program
}

fn solved(lp: &Lp) -> Option<Open<SparseSimplex>> {
    let mut simplex = SparseSimplex::new(lp);
    match simplex.reoptimize(lp, Value::MIN, &mut Workspace::new(lp), &mut Watch::default()) {
        Ok(Bound::AtMost(bound)) => Some(Open { bound, subproblem: simplex }),
        _ => None,
    }
}

/// A beam that has forgotten nothing is a whole search too.
fn search(
    (tree, root): (impl Tree<Subproblem = Node>, Open<Node>),
    by_beam: bool,
    controller: &Controller,
) -> bool {
    let watch = &mut Watch::default();
    if !by_beam {
        return Frontier::new(root).explore(&tree, u64::MAX, controller, watch).is_ok();
    }
    let stop = Beam::default().advance(&tree, &root, u64::MAX, controller, watch);
    controller.bound_rest(Value::MIN);
    stop.is_ok()
}

#[test]
fn the_searches_on_knapsacks_find_the_best_solutions() {
    for by_beam in [false, true] {
        let solvable = check(assignments, |program, controller| {
            let (lp, watch) = (Lp::new(program), &mut Watch::default());
            let Some(root) = solved(&lp) else { return false };
            let (safe_bound, reporter) =
                (SafeBound::of(&lp, &root.subproblem), &mut controller.reporter());
            let tighter = Assignment::if_tighter(&lp, &root, &safe_bound, reporter, watch);
            tighter.unwrap().is_some_and(|own| search(own, by_beam, controller))
        });
        assert!(solvable > 600, "{solvable} were solvable");
    }
}

#[test]
fn the_searches_of_a_covering_find_the_best_solution() {
    for by_beam in [false, true] {
        let solvable = check(coverings, |program, controller| {
            assert!(is_covering(program));
            let lp = Lp::new(program);
            let Some(root) = solved(&lp).filter(|_| controller.options().keep == 1) else {
                return false;
            };
            let dense = Covering::if_dense(&lp, &root, 0, &mut Watch::default());
            dense.unwrap().is_some_and(|own| search(own, by_beam, controller))
        });
        assert!(solvable > 300, "{solvable} were solvable");
    }
}
