//! The maximum closure (Picard, 1976): the heaviest set of nodes that no arc enters.

use super::fixed::Fixed;
use super::pseudoflow::Pseudoflow;
use super::residual::Residual;
use super::{Method, Prefer, Solution, layered, pseudoflow};
use crate::graph::{Adjacency, Digraph, Direction, NodeId, Order, Sweep};
use crate::number::{Amount, Units, with_sums};
use crate::watch::{Stoppable, Watch};

/// From this many nodes and arcs on, a topological numbering saves more than sorting costs.
const SORTING_PAYS_FROM: usize = 100_000;

/// The heaviest node set that holds the tail of each arc whose head it holds, and none of
/// `forbidden`. The flow on an arc is what its head pays towards its tail.
pub fn max_closure(
    graph: Digraph,
    weights: &Units,
    forbidden: &[NodeId],
    prefer: Prefer,
    watch: &mut Watch,
) -> Stoppable<Solution> {
    assert_eq!(weights.len(), graph.nodes(), "one weight for each node");
    let fixed = Fixed::forbidding(graph, forbidden, watch)?;
    with_sums!(weights, |weights, W| {
        let weights = weights.iter().map(|&weight| W::from(weight)).collect();
        solve(graph, weights, &fixed, Method::Pseudoflow, prefer, watch)
    })
}

/// Solves with some nodes fixed. Weighing nothing, they are indifferent to the kernel, and can be
/// moved to their side afterwards.
pub(super) fn solve<W: Amount>(
    graph: Digraph,
    mut weights: Vec<W>,
    fixed: &Fixed,
    method: Method,
    prefer: Prefer,
    watch: &mut Watch,
) -> Stoppable<Solution> {
    let mut clear = |&node: &NodeId| std::mem::replace(&mut weights[node as usize], W::ZERO);
    let settled: W = fixed.inside.iter().map(&mut clear).sum();
    fixed.outside.iter().for_each(|node| _ = clear(node));

    // Excess that finds no deficit is the slow kind. Where it would abound, the complement is
    // sought instead: a maximum closure of the reversed graph under negated weights.
    let total: W = weights.iter().copied().sum();
    let mut solution = if method == Method::Layered {
        solve_layered(graph, weights, prefer, watch)?
    } else if total > W::ZERO && fixed.inside.is_empty() {
        let opposite = if prefer == Prefer::Largest { Prefer::Smallest } else { Prefer::Largest };
        weights.iter_mut().for_each(|weight| *weight = -*weight);
        let mut complement = solve_ranked(graph, Direction::Forward, &weights, opposite, watch)?;
        complement.members.iter_mut().for_each(|member| *member = !*member);
        complement.raised_by(total)
    } else {
        solve_ranked(graph, Direction::Backward, &weights, prefer, watch)?
    };
    fixed.inside.iter().for_each(|&node| solution.members[node as usize] = true);
    fixed.outside.iter().for_each(|&node| solution.members[node as usize] = false);
    Ok(solution.raised_by(settled))
}

/// Runs the kernel under a numbering in which required nodes come first, where that pays.
fn solve_ranked<W: Amount>(
    graph: Digraph,
    requires: Direction,
    weights: &[W],
    prefer: Prefer,
    watch: &mut Watch,
) -> Stoppable<Solution> {
    let oriented =
        |[u, v]: [NodeId; 2]| Some(if requires == Direction::Backward { [u, v] } else { [v, u] });
    let sweep = Sweep::along(graph, requires);
    let small = graph.nodes() + graph.arcs().len() < SORTING_PAYS_FROM;
    if small || sweep.is_topological(graph, requires) {
        let adjacency = Adjacency::new(graph, requires, watch)?;
        let weights = weights.iter().copied();
        return pseudoflow::solve(&adjacency, weights, sweep, prefer, oriented, watch);
    }
    let order = Order::new(graph, requires, watch)?;
    let rank = order.ranks(watch)?;
    let entry = |arc: [NodeId; 2]| requires.follow(arc.map(|end| rank[end as usize]));
    let ranked = Adjacency::group(graph.nodes(), graph.arcs(), entry, watch)?;
    let weights = order.nodes.iter().map(|&node| weights[node as usize]);
    let original = |arc: [NodeId; 2]| oriented(arc.map(|rank| order.nodes[rank as usize]));
    let mut solution = pseudoflow::solve(&ranked, weights, Sweep::Rising, prefer, original, watch)?;
    solution.members = rank.iter().map(|&rank| solution.members[rank as usize]).collect();
    Ok(solution)
}

/// Think of a source and a sink that are joined to every node. The lower bounds behind `weights`
/// are then a feasible flow, which starts at the positive nodes and ends at the negative ones.
/// Layered networks lower it by joining ends to starts.
fn solve_layered<W: Amount>(
    graph: Digraph,
    mut weights: Vec<W>,
    prefer: Prefer,
    watch: &mut Watch,
) -> Stoppable<Solution> {
    let no_flow = watch.collect(graph.arcs().len(), |_| W::ZERO)?;
    let mut residual = Residual::new(graph, &[], no_flow, watch)?;
    let sent = layered::send(&mut residual, &mut weights, Direction::Backward, watch);
    Ok(residual.into_closure(&weights, sent, prefer, watch))
}

/// Maximum closures of one digraph under changing weights, each from the flow of the one before.
pub struct Reweighed<'a> {
    kernel: Pseudoflow<'a, i64, Adjacency>,
    sweep: Sweep,
}

impl<'a> Reweighed<'a> {
    /// `requires` lists the tails of the arcs of `graph` at their heads.
    pub fn new(graph: Digraph, requires: &'a Adjacency, watch: &mut Watch) -> Stoppable<Self> {
        let kernel = Pseudoflow::new(requires, std::iter::repeat(0), watch)?;
        Ok(Self { kernel, sweep: Sweep::along(graph, Direction::Backward) })
    }

    /// Whether each node is in the smallest. The sum of the weights' magnitudes must fit.
    pub fn solve(&mut self, weights: &[i64], watch: &mut Watch) -> Stoppable<Vec<bool>> {
        self.kernel.reweigh(weights, watch)?;
        self.kernel.finish(self.sweep, watch).map(|()| self.kernel.members())
    }
}

impl Solution {
    pub(super) fn raised_by(self, constant: impl Amount) -> Self {
        Self { value: self.value + constant.into(), bound: self.bound + constant.into(), ..self }
    }
}
