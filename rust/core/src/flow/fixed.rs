//! Nodes whose side of a closure is settled beforehand.

use super::Terminals;
use crate::graph::{Adjacency, Digraph, Direction, NodeId, Reach};
use crate::watch::{Stoppable, Watch};

#[derive(Debug, Default)]
pub(super) struct Fixed {
    /// These are in the closure, and so are their predecessors.
    pub inside: Vec<NodeId>,
    /// These are not, nor are their successors.
    pub outside: Vec<NodeId>,
}

impl Fixed {
    /// Keeps `forbidden` out.
    pub fn forbidding(graph: Digraph, forbidden: &[NodeId], watch: &mut Watch) -> Stoppable<Self> {
        if forbidden.is_empty() {
            return Ok(Self::default());
        }
        let successors = Adjacency::new(graph, Direction::Forward, watch)?;
        let outside = Reach::new(&successors, forbidden, watch)?.nodes().collect();
        Ok(Self { inside: Vec::new(), outside })
    }

    /// Keeps the source in and the sink out, or fails with a path from the sink to the source.
    pub fn between(
        graph: Digraph,
        terminals: Option<Terminals>,
        watch: &mut Watch,
    ) -> Stoppable<Result<Self, Vec<NodeId>>> {
        let Some(Terminals { source, sink }) = terminals else { return Ok(Ok(Self::default())) };
        let before = reach(graph, source, Direction::Backward, watch)?;
        if let Some(path) = before.path_back(sink) {
            return Ok(Err(path));
        }
        let after = reach(graph, sink, Direction::Forward, watch)?;
        Ok(Ok(Self { inside: before.nodes().collect(), outside: after.nodes().collect() }))
    }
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
