//! The heaviest set of nodes with no two on a path.
//!
//! Split each node into an entry and an exit, joined by an arc that carries the node's weight. The
//! antichains of positive nodes are then what fronts cut of those arcs. A strong component acts as
//! its heaviest node, and a node without positive weight is never chosen.

use super::{Prefer, Solution, pseudoflow};
use crate::graph::{Adjacency, Components, Digraph, Direction, NO_NODE, NodeId, Order, Sweep};
use crate::number::{Amount, Units, with_sums};
use crate::watch::{Stoppable, Watch};

/// The antichain of the greatest weight. The smallest source side gives the earliest one.
///
/// The flow is that of chains which pass each strong component as often as its heaviest node
/// weighs. It is given for the arcs between components, and chains start and end where it changes.
pub fn max_antichain(
    graph: Digraph,
    weights: &Units,
    prefer: Prefer,
    watch: &mut Watch,
) -> Stoppable<Solution> {
    assert_eq!(weights.len(), graph.nodes(), "one weight for each node");
    with_sums!(weights, |weights, W| {
        let weight = |node: NodeId| W::from(weights[node as usize]).max(W::ZERO);
        solve(graph, weight, prefer, watch)
    })
}

fn solve<W: Amount>(
    graph: Digraph,
    weight: impl Fn(NodeId) -> W,
    prefer: Prefer,
    watch: &mut Watch,
) -> Stoppable<Solution> {
    let order = Order::new(graph, Direction::Backward, watch)?;
    if order.acyclic {
        return solve_acyclic(graph, &order, weight, prefer, watch);
    }
    let components = Components::new(&Adjacency::new(graph, Direction::Backward, watch)?, watch)?;
    solve_condensed(graph, &components, weight, prefer, watch)
}

fn solve_condensed<W: Amount>(
    graph: Digraph,
    components: &Components,
    weight: impl Fn(NodeId) -> W,
    prefer: Prefer,
    watch: &mut Watch,
) -> Stoppable<Solution> {
    let mut heaviest = vec![NO_NODE; components.count];
    for (node, &component) in (0..).zip(&components.of) {
        let best = &mut heaviest[component as usize];
        if *best == NO_NODE || weight(node) > weight(*best) {
            *best = node;
        }
    }
    let arcs = components.condense(graph, watch)?;
    let condensed = Digraph::derived(components.count, &arcs);
    let order = Order::new(condensed, Direction::Backward, watch)?;
    let weight = |component: NodeId| weight(heaviest[component as usize]);
    let mut solution = solve_acyclic(condensed, &order, weight, prefer, watch)?;

    let mut members = vec![false; graph.nodes()];
    for (&node, &member) in heaviest.iter().zip(&solution.members) {
        members[node as usize] = member;
    }
    let mut flow_arcs = solution.flow.arcs.clone();
    let mut originals = graph.arcs().iter().filter(|&&arc| components.across(arc).is_some());
    let mut passed = 0;
    solution.flow.locate(condensed, &mut Watch::default(), |entry, arc| {
        flow_arcs[entry] = *originals.nth(arc - passed).expect("each condensed arc has one");
        passed = arc + 1;
    })?;
    solution.flow.arcs = flow_arcs;
    Ok(Solution { members, ..solution })
}

fn solve_acyclic<W: Amount>(
    graph: Digraph,
    order: &Order,
    weight: impl Fn(NodeId) -> W,
    prefer: Prefer,
    watch: &mut Watch,
) -> Stoppable<Solution> {
    let (entry, exit) = (|rank: NodeId| 2 * rank, |rank: NodeId| 2 * rank + 1);
    let rank = order.ranks();
    let halves = 0..2 * graph.nodes() as NodeId;
    let inner = (0..graph.nodes() as NodeId).map(|rank| (exit(rank), entry(rank)));
    let outer = |[tail, head]: [NodeId; 2]| (entry(rank[head as usize]), exit(rank[tail as usize]));
    let split = Adjacency::group_after(halves.len(), inner, graph.arcs(), outer, watch)?;
    let weights = halves.map(|half| {
        let weight = weight(order.nodes[half as usize / 2]);
        if half == entry(half / 2) { weight } else { -weight }
    });

    let between_nodes = |arc: [NodeId; 2]| {
        (arc[0] == exit(arc[0] / 2)).then(|| arc.map(|half| order.nodes[half as usize / 2]))
    };
    let mut solution =
        pseudoflow::solve(&split, weights, Sweep::Rising, prefer, between_nodes, watch);
    let inside = |half: NodeId| solution.members[half as usize];
    let chosen =
        |(node, &rank)| inside(entry(rank)) & !inside(exit(rank)) & (weight(node) > W::ZERO);
    solution.members = (0..).zip(&rank).map(chosen).collect();
    Ok(solution)
}
