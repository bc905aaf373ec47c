//! The heaviest set of nodes with no two on a path.
//!
//! Split each node into an entry and an exit, joined by an arc that carries the node's weight. The
//! antichains of positive nodes are then what fronts cut of those arcs. A strong component acts as
//! its heaviest node, and a node without positive weight is never chosen.

use super::closure;
use super::fixed::Fixed;
use super::{ArcFlow, Labelling, Method, Prefer, Solution, pseudoflow};
use crate::graph::{Adjacency, Condensation, Digraph, Direction, NO_NODE, NodeId, Sweep};
use crate::number::{Amount, Units, with_sums};
use crate::watch::{Stoppable, Watch};

/// How to find an antichain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AntichainMethod {
    /// The closure kernel, on the split graph.
    Pseudoflow,
    /// A maximum front of the split graph, by layered networks.
    Front,
    /// [`Labelling`] of the digraph itself.
    Labelling,
}

/// The antichain of the greatest weight. The smallest source side gives the earliest one.
///
/// The flow is that of chains which pass each strong component as often as its heaviest node
/// weighs. It is given for the arcs between components, and chains start and end where it changes.
pub fn max_antichain(
    graph: Digraph,
    weights: &Units,
    method: AntichainMethod,
    prefer: Prefer,
    watch: &mut Watch,
) -> Stoppable<Solution> {
    assert_eq!(weights.len(), graph.nodes(), "one weight for each node");
    let parts = Condensation::new(graph, watch)?;
    with_sums!(weights, |weights, W| {
        let weight = |node: NodeId| W::from(weights[node as usize]).max(W::ZERO);
        solve(graph, &parts, weight, method, prefer, watch)
    })
}

/// Solves for weights that are not negative.
pub(super) fn solve<W: Amount>(
    graph: Digraph,
    parts: &Condensation,
    weight: impl Fn(NodeId) -> W,
    method: AntichainMethod,
    prefer: Prefer,
    watch: &mut Watch,
) -> Stoppable<Solution> {
    if !parts.has_cycles() {
        return solve_acyclic(parts, weight, method, prefer, watch);
    }
    let mut heaviest = vec![NO_NODE; parts.graph().nodes()];
    for node in 0..graph.nodes() as NodeId {
        let best = &mut heaviest[parts.of(node) as usize];
        if *best == NO_NODE || weight(node) > weight(*best) {
            *best = node;
        }
    }
    let solution =
        solve_acyclic(parts, |part| weight(heaviest[part as usize]), method, prefer, watch)?;

    let mut members = vec![false; graph.nodes()];
    for (&node, &member) in heaviest.iter().zip(&solution.members) {
        members[node as usize] = member;
    }
    let mut between = solution.flow.per_arc::<W>(parts.graph(), &mut Watch::default())?.into_iter();
    let on_arc = |&arc| if parts.on_cycle(arc) { None } else { between.next() }.unwrap_or(W::ZERO);
    let flow = ArcFlow::dense(graph.arcs().iter().map(on_arc).collect());
    Ok(Solution { members, flow, ..solution })
}

fn solve_acyclic<W: Amount>(
    parts: &Condensation,
    weight: impl Fn(NodeId) -> W,
    method: AntichainMethod,
    prefer: Prefer,
    watch: &mut Watch,
) -> Stoppable<Solution> {
    match method {
        AntichainMethod::Pseudoflow => by_pseudoflow(parts, weight, prefer, watch),
        AntichainMethod::Front => by_front(parts.graph(), weight, prefer, watch),
        AntichainMethod::Labelling => by_labelling(parts.graph(), weight, prefer, watch),
    }
}

/// The half of a split node at which its arcs arrive.
pub(super) fn entry(node: NodeId) -> NodeId {
    2 * node
}

/// The half from which they leave.
pub(super) fn exit(node: NodeId) -> NodeId {
    2 * node + 1
}

/// The arcs of the split graph: those of `graph` in their order, and then one inside each node.
pub(super) fn split_arcs(graph: Digraph, watch: &mut Watch) -> Stoppable<Vec<[NodeId; 2]>> {
    let outer = graph.arcs();
    watch.collect(outer.len() + graph.nodes(), |at| match outer.get(at) {
        Some(&[tail, head]) => [exit(tail), entry(head)],
        None => [entry, exit].map(|half| half((at - outer.len()) as NodeId)),
    })
}

/// Each half's capacity out minus its capacity in, given the weights of the nodes in order.
pub(super) fn split_balances<W: Amount>(
    nodes: usize,
    weight: impl Fn(NodeId) -> W + Clone,
) -> impl Iterator<Item = W> + Clone {
    (0..2 * nodes as NodeId)
        .map(move |half| if half == entry(half / 2) { weight(half / 2) } else { -weight(half / 2) })
}

fn is_cut(side: &[bool], node: NodeId) -> bool {
    side[entry(node) as usize] & !side[exit(node) as usize]
}

/// Builds the kernel's adjacency in topological order at once, with no list of the split arcs.
fn by_pseudoflow<W: Amount>(
    parts: &Condensation,
    weight: impl Fn(NodeId) -> W,
    prefer: Prefer,
    watch: &mut Watch,
) -> Stoppable<Solution> {
    let (graph, order, rank) = (parts.graph(), &parts.order().nodes, parts.order().ranks(watch)?);
    let inner = (0..graph.nodes() as NodeId).map(|rank| (exit(rank), entry(rank)));
    let outer = |[tail, head]: [NodeId; 2]| (entry(rank[head as usize]), exit(rank[tail as usize]));
    let split = Adjacency::group_after(2 * graph.nodes(), inner, graph.arcs(), outer, watch)?;
    let balances = split_balances(graph.nodes(), |rank| weight(order[rank as usize]));
    let between_nodes = |arc: [NodeId; 2]| {
        (arc[0] == exit(arc[0] / 2)).then(|| arc.map(|half| order[half as usize / 2]))
    };
    let side = pseudoflow::solve(&split, balances, Sweep::Rising, prefer, between_nodes, watch)?;
    let chosen = |(node, &rank)| is_cut(&side.members, rank) & (weight(node) > W::ZERO);
    Ok(Solution { members: (0..).zip(&rank).map(chosen).collect(), ..side })
}

fn by_front<W: Amount>(
    graph: Digraph,
    weight: impl Fn(NodeId) -> W,
    prefer: Prefer,
    watch: &mut Watch,
) -> Stoppable<Solution> {
    let arcs = split_arcs(graph, watch)?;
    let split = Digraph::derived(2 * graph.nodes(), &arcs);
    let balances = split_balances(graph.nodes(), &weight).collect();
    let side = closure::solve(split, balances, &Fixed::default(), Method::Layered, prefer, watch)?;
    let chosen = |node| is_cut(&side.members, node) && weight(node) > W::ZERO;
    let members = (0..graph.nodes() as NodeId).map(chosen).collect();
    let mut flow = side.flow.per_arc::<W>(split, &mut Watch::default())?;
    flow.truncate(graph.arcs().len());
    Ok(Solution { members, flow: ArcFlow::dense(flow), ..side })
}

fn by_labelling<W: Amount>(
    graph: Digraph,
    weight: impl Fn(NodeId) -> W,
    prefer: Prefer,
    watch: &mut Watch,
) -> Stoppable<Solution> {
    let direction =
        if prefer == Prefer::Largest { Direction::Forward } else { Direction::Backward };
    let mut labelling = Labelling::new(graph, direction, watch)?;
    let nodes = 0..graph.nodes() as NodeId;
    nodes.clone().for_each(|node| labelling.set_weight(node, weight(node)));
    let stop = labelling.solve(watch).err();
    let bound = labelling.chains().into();
    Ok(Solution {
        members: nodes.map(|node| stop.is_none() && labelling.is_chosen(node)).collect(),
        value: if stop.is_none() { bound } else { 0 },
        bound,
        flow: ArcFlow::dense(labelling.into_flow()),
        stop,
    })
}
