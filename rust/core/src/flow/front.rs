//! The maximum front (Voitishin, 1992): all the arcs that leave a node set which no arc enters.
//!
//! The capacity of a front is the sum, over its source side, of capacity out minus capacity in. So
//! a maximum front is a maximum closure under those balances.

use super::closure;
use super::fixed::Fixed;
use super::{Method, Prefer, Solution, Terminals};
use crate::graph::{Digraph, NodeId};
use crate::number::{Amount, Units, with_sums};
use crate::watch::{Stoppable, Watch};

/// The answer to a front problem.
#[derive(Clone, Debug)]
pub enum Front {
    /// There is a front.
    Found {
        /// Whether each arc is in it.
        arcs: Vec<bool>,
        /// Its source side. The flow is what each arc carries above its capacity.
        side: Solution,
    },
    /// There is none, because these nodes form a path from the sink to the source.
    Blocked(Vec<NodeId>),
}

/// The front of the greatest total capacity.
pub fn max_front(
    graph: Digraph,
    capacities: &Units,
    terminals: Option<Terminals>,
    method: Method,
    prefer: Prefer,
    watch: &mut Watch,
) -> Stoppable<Front> {
    assert_eq!(capacities.len(), graph.arcs().len(), "one capacity for each arc");
    let fixed = match Fixed::between(graph, terminals, watch)? {
        Ok(fixed) => fixed,
        Err(path) => return Ok(Front::Blocked(path)),
    };
    let side = with_sums!(capacities, |capacities, W| {
        let balances = balances::<_, W>(graph, capacities, watch)?;
        closure::solve(graph, balances, &fixed, method, prefer, watch)?
    });
    let members = &side.members[..];
    let inside = move |node: NodeId| members[node as usize];
    let arcs = graph.arcs().iter().map(|&[tail, head]| inside(tail) & !inside(head)).collect();
    Ok(Front::Found { arcs, side })
}

/// Each node's capacity out minus its capacity in.
pub(super) fn balances<C: Copy + Into<W>, W: Amount>(
    graph: Digraph,
    capacities: &[C],
    watch: &mut Watch,
) -> Stoppable<Vec<W>> {
    let mut balances = vec![W::ZERO; graph.nodes()];
    let sums = &mut balances[..];
    watch.for_blocks(capacities.len(), |block| {
        for (&[tail, head], &capacity) in graph.arcs()[block.clone()].iter().zip(&capacities[block])
        {
            sums[tail as usize] += capacity.into();
            sums[head as usize] -= capacity.into();
        }
    })?;
    Ok(balances)
}
