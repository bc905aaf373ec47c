//! The heaviest front: all the arcs that leave a node set which no arc enters.
//!
//! The capacity of a front is the sum, over its source side, of capacity out minus capacity in. So
//! a maximum front is a maximum closure under those balances.

use super::closure::{self, Fixed};
use super::{Prefer, Solution};
use crate::graph::{Adjacency, Digraph, Direction, NodeId, Reach};
use crate::number::{Amount, Units, with_sums};
use crate::watch::{Stoppable, Watch};

/// Two distinct nodes that a front must separate.
#[derive(Clone, Copy, Debug)]
pub struct Terminals {
    /// Lies on the source side.
    pub source: NodeId,
    /// Does not.
    pub sink: NodeId,
}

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
    prefer: Prefer,
    watch: &mut Watch,
) -> Stoppable<Front> {
    assert_eq!(capacities.len(), graph.arcs().len(), "one capacity for each arc");
    let mut fixed = Fixed::default();
    if let Some(Terminals { source, sink }) = terminals {
        let before = reach(graph, source, Direction::Backward, watch)?;
        if let Some(path) = before.path_back(sink) {
            return Ok(Front::Blocked(path));
        }
        fixed.inside.extend(before.nodes());
        fixed.outside.extend(reach(graph, sink, Direction::Forward, watch)?.nodes());
    }
    let side = with_sums!(capacities, |capacities, W| {
        let balances = balances::<_, W>(graph, capacities, watch)?;
        closure::solve(graph, balances, &fixed, prefer, watch)?
    });
    let members = &side.members[..];
    let inside = move |node: NodeId| members[node as usize];
    let arcs = graph.arcs().iter().map(|&[tail, head]| inside(tail) & !inside(head)).collect();
    Ok(Front::Found { arcs, side })
}

/// All that `start` leads to. A source mostly has no arc in and a sink none out, and then this
/// needs no adjacency.
fn reach(
    graph: Digraph,
    start: NodeId,
    direction: Direction,
    watch: &mut Watch,
) -> Stoppable<Reach> {
    let leaving_end = usize::from(direction == Direction::Backward);
    let leads_on = graph.arcs().iter().any(|arc| arc[leaving_end] == start);
    let graph = if leads_on { graph } else { Digraph::derived(graph.nodes(), &[]) };
    Reach::new(&Adjacency::new(graph, direction, watch)?, &[start], watch)
}

/// Each node's capacity out minus its capacity in.
fn balances<C: Copy + Into<W>, W: Amount>(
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
