//! Lets push-relabel try a problem that is taking the kernel long.
//!
//! Long paths between costs and gains take the kernel quadratic time, and noisy ones take push-relabel
//! longer still. So neither is given up for good: each attempt is longer than the last.

use crate::flow::residual::Residual;
use crate::flow::{ArcFlow, Prefer, Solution, push_relabel};
use crate::graph::{Adjacency, Digraph, Direction, NO_NODE, NodeId};
use crate::number::Amount;
use crate::watch::{Stoppable, Watch};

/// Does what [`solve`](super::solve) does, from the start, unless that takes more than `steps`.
pub(super) fn attempt<W: Amount>(
    requires: &Adjacency,
    mut weights: Vec<W>,
    prefer: Prefer,
    original_arc: impl Fn([NodeId; 2]) -> Option<[NodeId; 2]>,
    steps: usize,
    watch: &mut Watch,
) -> Stoppable<Option<Solution>> {
    // Without parallel arcs, because a flow lists each pair of ends once.
    let mut arcs = Vec::with_capacity(requires.neighbours().len());
    let mut last_required_by = vec![NO_NODE; requires.nodes()];
    for node in 0..requires.nodes() as NodeId {
        let is_new = |&&other: &&NodeId| {
            std::mem::replace(&mut last_required_by[other as usize], node) != node
        };
        arcs.extend(requires.of(node).iter().filter(is_new).map(|&other| [other, node]));
        watch.tick(requires.of(node).len())?;
    }
    let graph = Digraph::derived(requires.nodes(), &arcs);
    let mut residual = Residual::new(graph, &[], vec![W::ZERO; arcs.len()], watch)?;
    if !push_relabel::send(&mut residual, &mut weights, Direction::Backward, steps, watch)? {
        return Ok(None);
    }
    let solution = residual.into_closure(&weights, Ok(()), prefer, watch);
    let carrying = arcs.iter().zip(solution.flow.amounts.iter()).filter(|&(_, amount)| amount > 0);
    let (arcs, amounts): (Vec<_>, Vec<_>) =
        carrying.filter_map(|(&arc, amount)| Some((original_arc(arc)?, W::narrow(amount)))).unzip();
    Ok(Some(Solution {
        flow: ArcFlow { arcs: Some(arcs), amounts: W::units(amounts) },
        ..solution
    }))
}
