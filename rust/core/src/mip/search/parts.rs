//! Blocks that share no row are solved apart, since a joint search multiplies their nodes.

use crate::mip::Program;
use crate::search::{Controller, Solution, Value};
use crate::watch::{Stop, Stoppable, Watch};

/// The parts take turns, so that all have a plan early. A turn starts its search anew, with this
/// many nodes at first, and this many times more each round.
const TURN: [u64; 2] = [2_000, 8];

struct Part {
    program: Program,
    best: Option<Solution>,
    bound: Value,
}

impl Part {
    fn is_open(&self) -> bool {
        self.best.as_ref().is_none_or(|best| best.value < self.bound)
    }
}

/// Finds the best solution of the program that `programs` are the parts of.
pub(super) fn solve(
    programs: Vec<Program>,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let part = |program: Program| Part { bound: program.ceiling(), best: None, program };
    let (mut parts, mut nodes): (Vec<_>, _) = (programs.into_iter().map(part).collect(), TURN[0]);
    while !controller.is_settled() {
        let mut open = parts.iter_mut().filter(|part| part.is_open());
        let stop = open.try_for_each(|part| take_turn(part, nodes, controller, watch));
        let bests: Option<Vec<_>> = parts.iter().map(|part| part.best.as_ref()).collect();
        if let Some(bests) = bests {
            let items = || bests.iter().flat_map(|best| best.items.clone()).collect();
            controller.reporter().offer(bests.iter().map(|best| best.value).sum(), items);
        }
        let bounds = parts.iter().map(|part| part.bound);
        let is_infeasible = bounds.clone().any(|bound| bound == Value::MIN);
        controller.bound_rest(if is_infeasible { Value::MIN } else { bounds.sum() });
        stop?;
        nodes = nodes.saturating_mul(TURN[1]);
    }
    Ok(())
}

fn take_turn(
    part: &mut Part,
    nodes: u64,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let (own, left) = (controller.for_other(0.0, nodes), controller.nodes_left());
    if let Some(best) = &part.best {
        own.reporter().offer(best.value, || best.items.clone());
    }
    let stop = super::solve_whole(&part.program, &own, watch);
    controller.add_nodes(own.nodes());
    part.bound = own.figures().bound.map_or(part.bound, |bound| bound.min(part.bound));
    part.best = own.incumbent();
    if stop == Err(Stop::NodeLimit) && nodes < left { Ok(()) } else { stop }
}
