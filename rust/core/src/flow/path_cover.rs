//! The fewest paths through all nodes, or through all arcs.
//!
//! Paths that may share nodes are the units of a least flow: the dual of a largest antichain for
//! nodes, and of a largest front for arcs. Disjoint paths are a matching of heads to tails. The
//! closure kernel leaves each of these as its proof, and no transitive closure is needed.

use super::closure;
use super::fixed::Fixed;
use super::walks::Approach;
use super::{AntichainMethod, Method, Prefer, Solution, antichain, front, walks};
use crate::graph::{Condensation, Digraph, NO_NODE, NodeId};
use crate::watch::{Stoppable, Watch};

/// What the paths must pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cover {
    /// Every node.
    Nodes,
    /// Every node exactly once. The digraph must be acyclic.
    NodesOnce,
    /// Every arc.
    Arcs,
    /// Every arc that lies on no cycle.
    AcyclicArcs,
}

/// A least cover. Where there are cycles, its paths are walks.
#[derive(Clone, Debug)]
pub struct PathCover {
    /// The nodes of all paths, end to end.
    pub nodes: Vec<NodeId>,
    /// Where in `nodes` each path ends.
    pub ends: Vec<usize>,
    /// Whether a path uses each arc.
    pub used: Vec<bool>,
    /// Nodes that show that no fewer paths will do. For [`Cover::Nodes`] they are an antichain, and
    /// for arcs the source side of a front, as large as the cover but for the components that
    /// no arc enters or leaves. For [`Cover::NodesOnce`] they outnumber their predecessors by that much.
    pub witness: Vec<bool>,
}

/// A cover, or why there is none.
#[derive(Clone, Debug)]
pub enum Covered {
    /// A least one.
    Found(PathCover),
    /// The nodes that the source reaches, which leave out something that must be passed.
    Unreachable(Vec<bool>),
}

/// Finds a least cover. Its walks start at any `source`, which does not go with [`Cover::NodesOnce`].
pub fn min_path_cover(
    graph: Digraph,
    cover: Cover,
    source: Option<NodeId>,
    watch: &mut Watch,
) -> Stoppable<Covered> {
    let parts = Condensation::new(graph, watch)?;
    let approach = source.map(|source| Approach::new(graph, &parts, source, watch)).transpose()?;
    if let Some(approach) = &approach {
        let reached = approach.reached();
        let is_missed = |&arc: &[NodeId; 2]| {
            !reached[arc[0] as usize] && (cover == Cover::Arcs || !parts.on_cycle(arc))
        };
        if graph.arcs().iter().any(is_missed) || (cover == Cover::Nodes && reached.contains(&false))
        {
            return Ok(Covered::Unreachable(reached));
        }
    }
    let (method, prefer, free) = (Method::Pseudoflow, Prefer::Smallest, Fixed::default());
    let (witness, flow) = match cover {
        Cover::Nodes => {
            let method = AntichainMethod::Pseudoflow;
            finished(
                antichain::solve(graph, &parts, |_| 1_i64, method, prefer, watch)?,
                graph,
                watch,
            )?
        }
        Cover::Arcs | Cover::AcyclicArcs => {
            let balances = front::balances::<i64, i64>(graph, &vec![1; graph.arcs().len()], watch)?;
            let side = closure::solve(graph, balances, &free, method, prefer, watch)?;
            let (side, mut flow) = finished(side, graph, watch)?;
            flow.iter_mut().for_each(|flow| *flow += 1);
            (side, flow)
        }
        Cover::NodesOnce => {
            assert!(!parts.has_cycles(), "disjoint paths need an acyclic digraph");
            matching(graph, watch)?
        }
    };
    let paths = walks::decompose(graph, &parts, flow, cover, approach, watch)?;
    Ok(Covered::Found(PathCover { witness, ..paths }))
}

/// A largest matching of heads to tails as a flow of 0 or 1, and the nodes that show it.
///
/// Each head has a unit to send, and each tail wants one. The heads of a maximum closure outnumber
/// the tails that they require by as many as stay unmatched.
fn matching(graph: Digraph, watch: &mut Watch) -> Stoppable<(Vec<bool>, Vec<i64>)> {
    // Only ends that arcs have become nodes: all tails, and then all heads.
    let mut ids = vec![[NO_NODE; 2]; graph.nodes()];
    watch.for_each(graph.arcs(), |[u, v]| (ids[u as usize][0], ids[v as usize][1]) = (0, 0))?;
    let mut weights = Vec::with_capacity(2 * graph.nodes());
    for (end, weight) in [(0, -1_i64), (1, 1)] {
        for id in ids.iter_mut().map(|ids| &mut ids[end]).filter(|id| **id != NO_NODE) {
            *id = weights.len() as NodeId;
            weights.push(weight);
            watch.tick(1)?;
        }
    }
    let arcs = watch.collect(graph.arcs().len(), |at| {
        let [u, v] = graph.arcs()[at];
        [ids[u as usize][0], ids[v as usize][1]]
    })?;
    let ends = Digraph::derived(weights.len(), &arcs);
    let unmatched = closure::solve(
        ends,
        weights,
        &Fixed::default(),
        Method::Pseudoflow,
        Prefer::Smallest,
        watch,
    )?;
    let (members, mut flow) = finished(unmatched, ends, watch)?;

    // Units that found no free end may have gathered at a taken one.
    let mut matched = vec![false; ends.nodes()];
    for (arc, flow) in arcs.iter().zip(&mut flow).filter(|(_, flow)| **flow > 0) {
        *flow = i64::from(arc.iter().all(|&end| !matched[end as usize]));
        arc.iter().for_each(|&end| matched[end as usize] |= *flow > 0);
        watch.tick(1)?;
    }
    let is_witness = |&[_, head]: &[NodeId; 2]| head == NO_NODE || members[head as usize];
    Ok((ids.iter().map(is_witness).collect(), flow))
}

fn finished(
    solution: Solution,
    graph: Digraph,
    watch: &mut Watch,
) -> Stoppable<(Vec<bool>, Vec<i64>)> {
    solution.stop.map_or(Ok(()), Err)?;
    Ok((solution.members, solution.flow.per_arc(graph, watch)?))
}
